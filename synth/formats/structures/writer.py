"""Write structures in the formats that other programs read."""

import json
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any, NamedTuple

from synth._base.calls import public_call
from synth._base.errors import InputError
from synth._base.files import replacing
from synth._base.notes import note
from synth.formats.structures import dot, graph6, graphml, words
from synth.formats.structures.attributed import may_be_driven
from synth.structure.link_names import link_names, plain_names
from synth.structure.model import Structure, as_structure
from synth.structure.pair_types import HINGE

_FEATURES: dict[str, Callable[[Structure], object]] = {
    "pair types": lambda s: s.family != 4 and any(joint.type != HINGE for joint in s.named_joints),
    "the frame": lambda s: s.frame is not None,
    "inputs": lambda s: s.inputs,
    "the family": lambda s: s.family != 3,
    "the embedding": lambda s: s.embedding,
}


def _quoted(name: str) -> str:
    """A CSV cell that reads back the same, and that a spreadsheet will not run as a formula."""
    if re.fullmatch(r"\w+", name):
        return name
    return '"' + "'" * bool(words.FORMULA.match(name)) + name.replace('"', '""') + '"'


def _ids(structures: Iterable[Structure], file: IO[str]) -> None:
    file.writelines(structure.id + "\n" for structure in structures)


def _edges(structures: Iterable[Structure], file: IO[str]) -> None:
    for structure in structures:
        names = plain_names(structure)
        typed = any(kind != HINGE or len(links) > 2 for links, kind in structure.named_joints)
        pairs = [
            [*(names[link] for link in links), *[kind] * typed]
            for links, kind in structure.named_joints
        ]
        file.write(json.dumps(pairs, ensure_ascii=False) + "\n")


def _records(structures: Iterable[Structure]) -> Iterator[str]:
    for structure in structures:
        named = {"names": plain_names(structure)} if structure.names else {}
        yield json.dumps(structure.record() | named, ensure_ascii=False)


def _jsonl(structures: Iterable[Structure], file: IO[str]) -> None:
    file.writelines(record + "\n" for record in _records(structures))


def _json(structures: Iterable[Structure], file: IO[str]) -> None:
    file.write("[")
    file.writelines(
        "," * bool(at) + "\n" + record for at, record in enumerate(_records(structures))
    )
    file.write("\n]\n")


def _pair_rows(structure: Structure) -> Iterator[dict[str, object]]:
    names = [_quoted(name) for name in link_names(structure)]
    inputs = {frozenset(pair): at for at, pair in enumerate(structure.inputs, 1)}
    marks = {
        "frame": "" if structure.frame is None else names[structure.frame],
        "family": structure.family,
    }
    for axis, (links, kind) in enumerate(structure.named_joints, 1):
        pairs = [(links[0], link) for link in links[1:]]
        pairs += [
            pair for pair in structure.inputs if links[0] not in pair and set(pair) < set(links)
        ]
        for a, b in pairs:
            ends = frozenset((a, b))
            is_input = ends in inputs and may_be_driven(structure, (a, b), kind)
            driven = inputs.pop(ends) if is_input else ""
            row = {
                "link1": names[a],
                "link2": names[b],
                "type": kind,
                "axis": axis if len(links) > 2 else "",
            }
            yield row | {"input": driven} | marks


def _pairs(structures: Iterable[Structure], file: IO[str]) -> None:
    """One structure gets only the columns it needs; several get all, since later ones are not yet
    known.
    """
    rest = iter(structures)
    head = list(islice(rest, 2))
    columns = ["structure", "link1", "link2", "type", "axis", "input", "frame", "family"]
    if len(head) == 1:
        rows = list(_pair_rows(head[0]))
        columns = [key for key in columns[1:-1] if any(row[key] for row in rows)] + columns[-1:] * (
            head[0].family != 3
        )
    file.write(",".join(columns) + "\n")
    for number, structure in enumerate(chain(head, rest), 1):
        file.writelines(
            ",".join(str(row.get(key, number)) for key in columns) + "\n"
            for row in _pair_rows(structure)
        )


def _require_simple(structure: Structure, format: str) -> None:
    if structure.compound or len({frozenset(edge) for edge in structure.edges}) < len(
        structure.edges
    ):
        what = "a compound hinge" if structure.compound else "two pairs between the same links"
        raise InputError(
            f"{structure.id} has {what}, which the format {format} cannot hold; "
            "use pairs or graphml"
        )


def _matrix(structures: Iterable[Structure], file: IO[str]) -> None:
    for at, structure in enumerate(structures):
        _require_simple(structure, "matrix")
        names = [_quoted(name) for name in link_names(structure)]
        typed = _FEATURES["pair types"](structure)
        cells = [["0"] * structure.size for _ in names]
        for (a, b), kind in structure.named_joints:
            cells[a][b] = cells[b][a] = kind if typed else "1"
        rows = [["", *names], *([name, *row] for name, row in zip(names, cells, strict=True))]
        file.write("\n" * bool(at) + "".join(",".join(row) + "\n" for row in rows))


def _graph6(structures: Iterable[Structure], file: IO[str]) -> None:
    for structure in structures:
        _require_simple(structure, "graph6")
        file.write(graph6.encode(structure.size, structure.edges) + "\n")


class _Format(NamedTuple):
    write: Callable[[Iterable[Structure], IO[str]], None]
    suffixes: tuple[str, ...]
    loses: tuple[str, ...] = ()


_MARKS = ("the frame", "inputs", "the family", "the embedding")
FORMATS = {
    "edges": _Format(_edges, (".txt", ".edges"), _MARKS),
    "pairs": _Format(_pairs, (".csv",), _MARKS[-1:]),
    "matrix": _Format(_matrix, (), _MARKS),
    "graph6": _Format(_graph6, (".g6", ".graph6"), ("pair types", *_MARKS)),
    "graphml": _Format(graphml.write, (".graphml", ".xml"), _MARKS[-1:]),
    "dot": _Format(dot.write, (".dot", ".gv"), _MARKS[-1:]),
    "ids": _Format(_ids, (".ids",)),
    "json": _Format(_json, (".json",)),
    "jsonl": _Format(_jsonl, (".jsonl",)),
}


@public_call
def write(
    structures: Structure | str | Iterable[Structure | str],
    out: str | os.PathLike[str] | IO[str],
    *,
    format: str | None = None,
    canonical: bool = False,
    unique: bool = False,
) -> int:
    """Write structures to a file in a format that other programs read.

    A note names whatever the format cannot hold. A file takes the place of an old one only when
    it is complete.

    Args:
        structures: A structure or an id, or any number of them.
        out: A path, an open text file, or `"-"` for standard output.
        format: "edges", "pairs", "matrix", "graph6", "graphml", "dot", "ids", "json" or "jsonl".
            By default the path's suffix tells, and a stream gets "edges".
        canonical: Number the links as the id does.
        unique: Leave out a structure that is isomorphic to an earlier one.

    Returns:
        The number of structures written.

    Raises:
        InputError: The format is unknown, or cannot hold a structure at all.

    Example:
        >>> synth.write("c3n4-mk", "four-bar.graphml")
        1
    """
    stream: Any = sys.stdout if out == "-" else out
    format = _choose(format, stream)
    count = 0

    def selected() -> Iterator[Structure]:
        nonlocal count
        seen: set[str] = set()
        losses = FORMATS[format].loses
        for structure in map(
            as_structure, [structures] if isinstance(structures, Structure | str) else structures
        ):
            if unique:
                if structure.id in seen:
                    continue
                seen.add(structure.id)
            if lost := [feature for feature in losses if _FEATURES[feature](structure)]:
                losses = tuple(feature for feature in losses if feature not in lost)
                note(f"the format {format} leaves out {' and '.join(lost)}")
            count += 1
            yield structure.canonical().replace(names=None) if canonical else structure

    if hasattr(stream, "write"):
        FORMATS[format].write(selected(), stream)
    else:
        with (
            replacing(stream) as temporary,
            temporary.open("w", encoding="utf-8", newline="\n") as file,
        ):
            FORMATS[format].write(selected(), file)
    return count


def _choose(format: str | None, out: Any) -> str:
    known = ", ".join(FORMATS)
    if format is not None:
        if str(format).lower() not in FORMATS:
            raise InputError(f"there is no format {format!r}; the formats are {known}")
        return format.lower()
    if hasattr(out, "write"):
        return "edges"
    suffix = Path(out).suffix.lower()
    for name, candidate in FORMATS.items():
        if suffix in candidate.suffixes:
            return name
    raise InputError(
        f"cannot tell the format from the name {os.fspath(out)}; give --format, one of {known}"
    )
