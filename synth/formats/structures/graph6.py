"""McKay's graph6 and sparse6.

Networkx reads them too, but takes longer to load than these take for 50,000 lines.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

from synth._base.checks import excerpt
from synth.formats.structures.draft import Draft, Pair, Reading
from synth.formats.table import is_comment
from synth.structure.pair_types import HINGE

_LINE = re.compile(r"(?:>>(?:graph6|sparse6|digraph6)<<)?([:;&]?)([?-~]*)")
_BITS = {63 + value: format(value, "06b") for value in range(64)}


def _split_size(code: str) -> tuple[int, str]:
    start, end = (0, 1) if code[0] != "~" else (1, 4) if code[1:2] != "~" else (2, 8)
    return int("0" + code[start:end].translate(_BITS), 2), code[end:]


def _length(size: int) -> int:
    return (size * (size - 1) // 2 + 5) // 6


def looks_like(line: str) -> bool:
    """Whether a line is a graph in either format.

    A plain word seldom has the length that its first letter demands.
    """
    match = _LINE.fullmatch(line)
    if match is None or not match[2]:
        return line.startswith((">>graph6<<", ">>sparse6<<"))
    size, body = _split_size(match[2])
    return bool(match[1]) or line[0] in ">~" or len(body) == _length(size)


def is_file(lines: Sequence[str]) -> bool:
    """Whether the first lines of a file are graphs, or so like them that a fault in one is worth
    naming.
    """
    if any(map(looks_like, lines[:3])):
        return 2 * sum(" " in line or "," in line or ";" in line for line in lines) <= len(lines)
    return bool(lines) and all(
        _LINE.fullmatch(line) and not line.isalpha() and line[0] not in "[{" for line in lines
    )


@lru_cache(maxsize=8)
def _cells(size: int) -> list[tuple[int, int]]:
    return [(a, b) for b in range(size) for a in range(b)]


def _dense(size: int, bits: str) -> Iterator[tuple[int, int]]:
    cells = _cells(size)
    at = bits.find("1", 0, len(cells))
    while at >= 0:
        yield cells[at]
        at = bits.find("1", at + 1, len(cells))


def _sparse(size: int, bits: str) -> Iterator[tuple[int, int]]:
    width = max(1, (size - 1).bit_length())
    current = 0
    for at in range(0, len(bits) - width, width + 1):
        current += bits[at] == "1"
        other = int(bits[at + 1 : at + 1 + width], 2)
        if other >= size or current >= size:
            return
        if other > current:
            current = other
        else:
            yield other, current


def _is_title(line: str) -> bool:
    first, *rest = line.split()
    return bool(rest) and not (looks_like(first) and not first.isalpha())


def drafts(lines: Iterable[tuple[int, str]], reading: Reading) -> Iterator[Draft]:
    """One structure for each line."""
    started = False
    for at, line in lines:
        line = line.strip()
        match = _LINE.fullmatch(line)
        if match is None:
            # nauty's programs report on lines that start with >A and >Z.
            if (
                is_comment(line)
                or line.startswith((">A ", ">Z "))
                or (not started and _is_title(line))
            ):
                continue
            reading.fail(
                at,
                f"{excerpt(line)} is not graph6 or sparse6, "
                "which use only the characters from ? to ~",
            )
        if match[1] in (";", "&"):
            reading.fail(at, "digraph6 and incremental sparse6 are not read; use graph6 or sparse6")
        if not match[2]:
            continue
        started = True
        size, body = _split_size(match[2])
        reading.check_size(at, links=size)
        if not match[1] and len(body) != _length(size):
            reading.fail(
                at,
                f"graph6 for {size} links needs {_length(size)} characters after the size, "
                f"not {len(body)}",
            )
        pairs: list[Pair] = []
        for links in (_sparse if match[1] else _dense)(size, body.translate(_BITS)):
            pairs.append((at, links, HINGE))
            if len(pairs) % 1024 == 0:
                reading.check_size(at, pairs=len(pairs))
        yield Draft(at, pairs, links=range(size))


def encode(size: int, edges: Iterable[tuple[int, int]]) -> str:
    """The graph6 line of a simple graph."""
    body = bytearray(_length(size))
    for a, b in edges:
        a, b = min(a, b), max(a, b)
        at = b * (b - 1) // 2 + a
        body[at // 6] |= 32 >> at % 6
    head = [size] if size < 63 else [63, size >> 12, size >> 6 & 63, size & 63]
    return "".join(chr(63 + value) for value in (*head, *body))
