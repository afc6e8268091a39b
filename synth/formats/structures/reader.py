"""Read structures from a file of any known format, or from Python objects."""

import itertools
import json
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from synth._base.calls import public_call
from synth._base.checks import excerpt
from synth._base.errors import InputError
from synth._base.notes import note
from synth.formats.structures import detect, words
from synth.formats.structures.assembly import Marks, assemble
from synth.formats.structures.draft import Draft, Name, Reading
from synth.formats.text import source_name
from synth.model.gearing import BARE, Gearing
from synth.structure.model import Structure
from synth.structure.names import is_id_or_name

_MOST_NOTES = 10


class Entry(NamedTuple):
    """A structure and its place in the source."""

    structure: Structure
    line: int | None
    title: str | None
    gearing: Gearing = BARE


@public_call
def read(
    source: object,
    *,
    frame: Name | None = None,
    inputs: Sequence[Name | Sequence[Name]] = (),
    family: int | None = None,
    encoding: str | None = None,
    read_as: str | None = None,
    pair_codes: Mapping[Any, str] | str | None = None,
    number_from: int | None = None,
    exact_names: bool = False,
    skip_bad: bool = False,
) -> Iterator[Structure]:
    """Read the structures of a file or of a Python object, one at a time.

    The format of a file is told from its content. Where a file leaves a doubt, the error or the
    note names the argument that settles it.

    Args:
        source: A path, `"-"` for standard input, an open file, a file's contents as bytes, an id
            or a name, a structure or several, a list of pairs, an adjacency or incidence matrix,
            a record, or a networkx or igraph graph.
        frame: The fixed link, by its name in the source. It overrides what the source says.
        inputs: The driven pairs, each as `("a", "b")`, `"a-b"` or the name of a linkage's joint.
        family: The family, from 0 to 4, if it is not the source's own or 3.
        encoding: The code page of a text that is not Unicode, if it is not recognised.
        read_as: What a table holds: "edges", "joints", "matrix", "triangle", "links-by-joints",
            "joints-by-links" or "graph6".
        pair_codes: What the file's own codes stand for, as in `"1=R,2=P"`.
        number_from: The number of the first link, 0 or 1, where the links have no names.
        exact_names: Keep apart links whose names differ only in case, such as Crank and crank.
        skip_bad: Pass over an unsound structure, such as a disconnected one, with a note.

    Returns:
        An iterator of structures, which keep the source's names of the links.

    Raises:
        InputError: The source cannot be read. The message names the line.

    Example:
        >>> text = b"frame crank\\ncrank rod\\nrod rocker\\nrocker frame"
        >>> [four_bar] = synth.read(text, frame="frame")
        >>> four_bar.kind, four_bar.names
        ('mechanisms', ('frame', 'crank', 'rod', 'rocker'))
    """
    options = (frame, inputs, family, encoding, read_as, pair_codes, number_from, exact_names)
    return (entry.structure for entry in entries(source, *options, skip_bad=bool(skip_bad)))


def entries(
    source: object,
    frame: Name | None = None,
    inputs: Sequence[Name | Sequence[Name]] = (),
    family: int | None = None,
    encoding: str | None = None,
    read_as: str | None = None,
    pair_codes: Mapping[Any, str] | str | None = None,
    number_from: int | None = None,
    exact_names: bool = False,
    skip_bad: bool | None = None,
) -> Iterator[Entry]:
    """As `read`, with each structure's place.

    `skip_bad` is None if the caller does not offer it.
    """
    if family is not None and (isinstance(family, bool) or family not in range(5)):
        raise InputError(f"the family is a number from 0 to 4, not {family!r}")
    if read_as is not None and read_as not in detect.READ_AS:
        raise InputError(f"read_as is one of {', '.join(detect.READ_AS)}, not {read_as!r}")
    if number_from not in (None, 0, 1):
        raise InputError(f"links are numbered from 0 or 1, not {number_from!r}")
    marks = Marks(frame, _inputs(inputs), family)
    reading = Reading("the input", read_as, _pair_codes(pair_codes), number_from, exact_names)
    return _entries(source, reading, marks, encoding, skip_bad)


def read_one(source: Any, **options: Any) -> Structure:
    """The only structure of a source."""
    return only_entry(source, **options).structure


def only_entry(source: Any, **options: Any) -> Entry:
    found = list(itertools.islice(entries(source, **options), 2))
    if len(found) != 1:
        raise InputError(
            f"{source_name(source)} holds {'several' if found else 'no'} structures, "
            "but one is needed"
        )
    return found[0]


def _inputs(inputs: object) -> tuple[Name | Sequence[Name], ...]:
    given: list[Any] = (
        [inputs] if isinstance(inputs, str) or not isinstance(inputs, Iterable) else list(inputs)
    )
    for pair in given:
        if (
            pair is not None
            and not isinstance(pair, str)
            and not (isinstance(pair, Sequence) and len(pair) == 2)
        ):
            raise InputError(
                f"each input is a pair of links, as in inputs=[(0, 1)], not {excerpt(pair)}"
            )
    return tuple(pair for pair in given if pair is not None)


def _pair_codes(codes: Mapping[Any, str] | str | None) -> dict[str, str]:
    if isinstance(codes, str):
        codes = {code: kind for code, _, kind in (part.partition("=") for part in codes.split(","))}
    known = {}
    for code, word in (codes or {}).items():
        kind = words.pair_type(str(word))
        if kind is None or not str(code).strip():
            raise InputError(
                f"cannot read the pair code {excerpt(f'{code}={word}')}; "
                f"write them as 1=R,2=P, with the types {words.TYPE_LIST}"
            )
        known[words.plain(str(code))] = kind
    return known


def _entries(
    source: Any, reading: Reading, marks: Marks, encoding: str | None, skip_bad: bool | None
) -> Iterator[Entry]:
    if isinstance(source, str) and not os.path.lexists(source) and is_id_or_name(source):
        source = Structure.from_id(source.strip())
    if isinstance(source, Structure):
        source = [source]
    if isinstance(source, str | os.PathLike | bytes) or hasattr(source, "read"):
        reading.name = source_name(source)
    else:
        source = _plain(source)
    if isinstance(source, Iterator) and not hasattr(source, "read"):
        for structure in source:
            if not isinstance(structure, Structure):
                raise InputError(
                    f"expected a structure, like those before it, not {excerpt(structure)}"
                )
            yield Entry(assemble(Draft(0, [], ready=structure), reading, marks), None, None)
        return
    total = skipped = 0
    for draft, part in detect.drafts(source, reading, encoding):
        total += 1
        try:
            structure = assemble(draft, part, marks)
        except InputError as error:
            if not skip_bad:
                may_skip = total > 1 and skip_bad is not None
                advice = "; --skip-bad passes over such structures" if may_skip else ""
                raise InputError(f"{error}{advice}") from None
            skipped += 1
            if skipped <= _MOST_NOTES:
                note(f"passed over {error}")
        else:
            yield Entry(structure, draft.line, draft.title, draft.gearing)
    if not total:
        raise InputError(f"{reading.name} holds no structure")
    if skipped > _MOST_NOTES:
        note(f"passed over {skipped} of {total} structures in all")


def _plain(source: Any) -> bytes | Iterator[Any]:
    """Structures as an iterator, and any other Python object as the JSON that a file would hold."""
    if hasattr(source, "adj"):
        return iter([Structure.from_networkx(source)])
    if hasattr(source, "get_edgelist"):
        return iter([Structure.from_igraph(source)])
    if hasattr(source, "to_csv"):
        return str(source.to_csv(index=source.shape[0] == source.shape[1])).encode()
    if hasattr(source, "tolist"):
        source = source.tolist()
    elif isinstance(source, Iterable) and not isinstance(source, Mapping):
        rest = iter(source)
        first = next(rest, None)
        if isinstance(first, Structure):
            return (structure for part in ([first], rest) for structure in part)
        source = [] if first is None else [first, *rest]
    if not isinstance(source, list | Mapping):
        raise InputError(
            f"expected a file, an id, a structure or a list of pairs, not {type(source).__name__}"
        )
    try:
        return json.dumps(source, default=_jsonable).encode()
    except (TypeError, ValueError, RecursionError) as error:
        raise InputError(
            f"cannot read this {type(source).__name__} as a structure: {error}"
        ) from None


def _jsonable(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return value.tolist()
    return list(value) if isinstance(value, Iterable) else str(value)
