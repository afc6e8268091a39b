"""The one place where users' files become clean text.

Clean text has ``\\n`` line ends, composed accents, and no byte-order marks, no-break spaces or
terminal colours.
"""

import codecs
import contextlib
import io
import os
import re
import sys
import tomllib
import unicodedata
from collections.abc import Iterable, Iterator
from typing import IO, Any, TypeAlias

from synth._base.checks import excerpt
from synth._base.errors import InputError
from synth._base.files import is_sealed
from synth._base.notes import note
from synth.formats import codepage

Source: TypeAlias = str | os.PathLike[str] | bytes | IO[bytes] | IO[str]
"""A path, ``"-"`` for standard input, the contents as bytes, or an open file."""

MAX_BYTES = 16 << 20
"""Limit of a file that is read whole."""
MAX_LINE = 16 << 20
CHUNK = 1 << 16

_INVISIBLE = re.compile(
    '\x1b\\[[0-9;]*m|[\ufeff\u200b\u200e\u200f\u2060\xad\x1a]|\0+(?=[\n,;\t"]|\\Z)'
)
_SPACES = re.compile("[\xa0\u2000-\u200a\u202f\u3000\x0b\x0c]")
_CONTROL = re.compile("[\0-\x08\x0e-\x1f\x7f\ud800-\udfff]")
_PLAIN = bytes([9, 10, *range(32, 127)])
_WIDE_SIGNS = str.maketrans("，；：（）［］｛｝", ",;:()[]{}")
_FENCE = re.compile(r"^ *```[\w+-]* *$", re.MULTILINE)


def source_name(source: Source) -> str:
    """What messages call the source."""
    if isinstance(source, str | os.PathLike):
        return "standard input" if source == "-" else os.fspath(source)
    name = getattr(source, "name", None)
    return name if isinstance(name, str) else "the input"


def byte_chunks(source: Source) -> Iterator[bytes]:
    """The bytes of a source, a piece at a time.

    A text stream gives UTF-8 with a byte-order mark.
    """
    try:
        with contextlib.ExitStack() as stack:
            stream: IO[Any]
            if isinstance(source, bytes):
                stream = io.BytesIO(source)
            elif is_sealed.get() and not hasattr(source, "read"):
                raise InputError(
                    f"the file {excerpt(source_name(source))} is not opened here; "
                    "write its numbers in place of its name, or use the command line"
                )
            elif source == "-":
                if sys.stdin is None:
                    raise InputError("standard input is closed")
                stream = getattr(sys.stdin, "buffer", sys.stdin)
            elif isinstance(source, str | os.PathLike):
                if "\0" in os.fspath(source) or "\n" in os.fspath(source):
                    raise InputError(
                        f"{excerpt(source)} is not a file name; give a file's contents as bytes"
                    )
                stream = stack.enter_context(open(source, "rb"))
            elif hasattr(source, "read"):
                stream = source
            else:
                raise InputError(
                    f"expected a file name, bytes or an open file, not {type(source).__name__}"
                )
            mark = codecs.BOM_UTF8
            while chunk := stream.read(CHUNK):
                yield mark + chunk.encode("utf-8", "replace") if isinstance(chunk, str) else chunk
                mark = b""
    except OSError as error:
        name = source_name(source)
        lacks_examples = name.startswith("examples/") and not os.path.exists("examples")
        advice = "; get the manual's files with: synth examples" if lacks_examples else ""
        raise InputError(f"cannot read {name}: {error.strerror or error}{advice}") from None
    except UnicodeError as error:
        raise InputError(
            f"cannot read {source_name(source)}: {error}; open it in binary mode"
        ) from None


def gather(chunks: Iterable[bytes], name: str, limit: int = MAX_BYTES) -> bytes:
    """All the bytes, refused as soon as they pass the limit."""
    data = bytearray()
    for chunk in chunks:
        data += chunk
        if len(data) > limit:
            raise InputError(
                f"{name} is larger than {limit / (1 << 20):g} MB, the limit for this kind of file"
            )
    return bytes(data)


def decode(
    chunks: Iterable[bytes], name: str, encoding: str | None = None, *, option: bool = False
) -> Iterator[str]:
    """Clean text, a piece at a time. With ``option``, messages may point to ``--encoding``."""
    if encoding is not None and not codepage.is_known(encoding):
        raise InputError(
            f"unknown encoding {excerpt(encoding)}; try utf-8, cp1251, cp1252, cp866 or koi8-r"
        )
    remedy = "save it as UTF-8" + " or name its encoding with --encoding" * option
    decoder = None
    line, held = 1, ""
    for chunk, last in _with_end(chunks):
        if decoder is None:
            if line == 1 and not held:
                encoding = codepage.marked(chunk) or encoding or codepage.declared(chunk)
            # ASCII reads the same in every candidate, so the choice waits for the first other byte.
            if encoding is None and not chunk.isascii():
                encoding = _choose(chunk, name, line, remedy)
            if encoding is not None:
                decoder = codecs.getincrementaldecoder(encoding)()
        try:
            text = held + (decoder.decode(chunk, last) if decoder else chunk.decode("ascii"))
        except UnicodeError as error:
            line += chunk[: getattr(error, "start", 0)].count(b"\n")
            raise InputError(
                f"{name}, line {line}: this is not {encoding} text; {remedy}"
            ) from None
        # Hold back an unfinished line: CR LF, an accent or a colour code may straddle two pieces.
        end = len(text) if last else max(text.rfind("\n"), text.rfind("\r", 0, -1)) + 1
        if not end and len(text) > CHUNK:
            end = len(text) - 1
        text, held = _clean(text[:end], name, line), text[end:]
        line += text.count("\n")
        if text:
            yield text


def _with_end(chunks: Iterable[bytes]) -> Iterator[tuple[bytes, bool]]:
    for chunk in chunks:
        yield chunk, False
    yield b"", True


def _choose(data: bytes, name: str, line: int, remedy: str) -> str:
    try:
        codecs.getincrementaldecoder("utf-8")().decode(data, len(data) < CHUNK)
    except UnicodeDecodeError as error:
        place = line + data[: error.start].count(b"\n")
    else:
        return "utf-8"
    _clean(data.decode("latin-1"), name, line)  # binary junk is not a matter of encoding
    if codepage.is_damaged_utf8(data):
        raise InputError(
            f"{name}, line {place}: this line is not UTF-8, though other text is; {remedy}"
        )
    page = codepage.windows_page(data)
    if page is None:
        guess = codepage.likely(data)
        hint = f" (it may be {guess})" if guess else ""
        raise InputError(f"{name}, line {place}: cannot tell the encoding{hint}; {remedy}")
    note(f"{name} was read as Windows-{page[2:]}; if names look wrong, {remedy}")
    return page


def _clean(text: str, name: str, line: int) -> str:
    if "\r" in text:
        # CR CR LF is what Python's csv leaves on Windows.
        text = re.sub(r"\r{1,2}\n|\r", "\n", text)
    if not text.isascii() or text.encode().translate(None, _PLAIN):
        text = _SPACES.sub(" ", _INVISIBLE.sub("", text) if "\0" * 256 not in text else text)
        if control := _CONTROL.search(text):
            line += text.count("\n", 0, control.start())
            raise InputError(
                f"{name}, line {line}: binary data (byte {ord(control[0]):#04x}), "
                "where text is expected"
            )
        text = unicodedata.normalize("NFC", re.sub("[\u2028\u2029]", "\n", text))
    return _FENCE.sub("", text) if "```" in text else text


def split_lines(pieces: Iterable[str], name: str) -> Iterator[tuple[int, str]]:
    """Lines with their numbers, from 1."""
    number, held = 1, ""
    for piece in pieces:
        if "\n" not in piece:
            held += piece
            if len(held) > MAX_LINE:
                raise InputError(
                    f"{name}, line {number}: longer than {MAX_LINE >> 20} MB, the limit for a line"
                )
            continue
        *lines, held = (held + piece).split("\n")
        yield from enumerate(lines, number)
        number += len(lines)
    if held:
        yield number, held


def narrowed(text: str) -> str:
    """Text with plain signs for the wide ones of East Asian keyboards."""
    return text if text.isascii() else text.translate(_WIDE_SIGNS)


def read_text(source: Source, *, encoding: str | None = None, limit: int = MAX_BYTES) -> str:
    """The whole of a file as clean text."""
    name = source_name(source)
    data = gather(byte_chunks(source), name, limit)
    return "".join(
        decode((data[at : at + CHUNK] for at in range(0, len(data), CHUNK)), name, encoding)
    )


def parse_toml(text: str, name: str) -> dict[str, Any]:
    """Parse clean text as TOML; an error shows its line."""
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{name}: not valid TOML: brackets are nested too deeply") from None
    except ValueError as error:
        match = re.fullmatch(
            r"(.*) \(at (?:line (\d+), column \d+|end of document)\)", str(error), re.DOTALL
        )
        if match is None:
            raise InputError(f"{name}: not valid TOML: {error}") from None
        lines = text.rstrip().split("\n")
        number = min(int(match[2] or len(lines)), len(lines))
        cause = match[1][0].lower() + match[1][1:]
        shown = lines[number - 1]
        raise InputError(
            f"{name}, line {number}: not valid TOML: {cause}, "
            f"in {excerpt(shown, 80)}{_toml_hint(shown, cause)}"
        ) from None


def _toml_hint(line: str, cause: str) -> str:
    if "overwrite" in cause or "twice" in cause or "uplicate" in cause:
        return "; a key or table is given twice"
    if re.search("[“”‘’«»]", line):
        return "; use straight quotes"
    if "−" in line:
        return "; write the minus sign as -"
    if re.search(r"=\s*-?\d+,\d", line):
        return "; write decimals with a point"
    if re.search(r"[=\[,]\s*-?(\.\d|\d+\.(?!\d))", line):
        return "; a decimal point needs a digit on each side"
    if not line.partition("=")[0].isascii():
        return "; a key with letters beyond ASCII needs quotes"
    if re.search(r"=\s*[^\W\d]", line) and "invalid value" in cause:
        return "; text needs quotes"
    return ""


def load_toml(
    source: Source, *, encoding: str | None = None, limit: int = MAX_BYTES
) -> dict[str, Any]:
    """Read a TOML file, however it was saved."""
    return parse_toml(read_text(source, encoding=encoding, limit=limit), source_name(source))
