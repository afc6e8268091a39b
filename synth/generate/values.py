"""A selector's value, as typed on the command line or given in Python or TOML."""

import os
import re
from collections.abc import Iterable
from itertools import groupby, islice
from typing import Any

from synth._base.checks import did_you_mean, excerpt, whole
from synth._base.errors import InputError
from synth.generate.named_pairs import read_letters
from synth.structure.classify import FREEDOMS
from synth.structure.fields import CYCLE, FLAG, NUMBER, NUMBERS, Field
from synth.structure.model import Structure, as_structure
from synth.structure.names import ids_by_name, is_id_or_name

LARGEST = 1000
# These can exceed LARGEST, so all of a range counts, and its length is limited.
_UNBOUNDED, _LONGEST_RANGE = ("symmetry", "order_number"), 100_000
_CODES = {
    "code": (r"S[0-4] V\d+ K(1|\d+/\d+)( P\d+(-\d+)*)?", "S3 V3 K4/1"),
    "paper_code": (r"S[0-4] V\d+/\d+ K(1|\d+/\d+) P\d+", "S4 V3/2 K1 P1"),
}
_PARENT_KINDS = {"chain": "chains", "mechanism": "mechanisms", "truss": "trusses"}
_RANGE = re.compile(r"([0-9]{1,30})(?:\s*(?:-|–|\.\.)\s*([0-9]{1,30}))?")


def option(name: str) -> str:
    return "--" + name.replace("_", "-")


def allowed(field: Field, value: Any) -> tuple[frozenset[Any], str]:
    """The values that a field's selector allows, and the text that reads back as them."""
    if field.form is NUMBER:
        found = numbers(field.name, value)
        return found, spell(found)
    if field.form is FLAG:
        yes = flag(field.name, value)
        return frozenset([yes]), "yes" if yes else "no"
    if field.form is NUMBERS:
        sizes = _contours(value) if field.name == "contours" else _assortment(value)
        return frozenset([sizes]), field.cell(sizes) or "none"
    if field.form is CYCLE:
        orders = _orders(value)
        return orders, ",".join(map(field.cell, sorted(orders)))
    # A formula has commas of its own.
    items = [value] if field.name == "formula" else _items(field.name, value)
    texts = frozenset(_text(field.name, item) for item in items)
    return texts, ",".join(sorted(texts))


def parts(name: str, value: Any) -> frozenset[str]:
    """The ids of the structures that --contains or --without names: by id, name or file."""
    ids = set()
    for given in [value] if isinstance(value, str) else _items(name, value):
        listed = isinstance(given, str) and not os.path.isfile(given)  # a path may have commas
        ids |= {_part_id(name, item) for item in (_items(name, given) if listed else [given])}
    return frozenset(ids)


def _part_id(name: str, item: Any) -> str:
    if isinstance(item, Structure) or (isinstance(item, str) and is_id_or_name(item)):
        return _structure(name, item).id
    if not isinstance(item, str | os.PathLike) or not os.path.exists(item):
        hint = did_you_mean(item, ids_by_name())
        raise InputError(f"{option(name)} {excerpt(item)} is no id, name or file{hint}")
    from synth.formats.structures.reader import read_one

    return read_one(item).id


def _items(name: str, value: Any) -> list[Any]:
    """The members of a collection, or of a text with commas between them."""
    if isinstance(value, str):
        items: list[Any] = [item.strip() for item in value.split(",") if item.strip()]
    else:
        items = list(value) if isinstance(value, Iterable) else [value]
    if not items:
        raise InputError(f"{option(name)} is empty")
    return items


def _structure(name: str, item: Any) -> Structure:
    try:
        return as_structure(item)
    except InputError as error:
        raise InputError(f"{option(name)}: {error}") from None


def _text(name: str, item: Any) -> str:
    """One value of a text field, spelt as structures spell it."""
    text = " ".join(str(item).split())
    if name in _CODES:
        pattern, example = _CODES[name]
        text = " ".join(re.findall(r"[A-Z]?[^A-Z ]+|[A-Z]", text.upper()))
        if not re.fullmatch(pattern, text):
            raise InputError(f"{option(name)} takes a code like '{example}', not {excerpt(item)}")
    elif name == "pair_set":
        text = read_letters(option(name), text)
    elif name == "freedom":
        text = text.lower()
        if text not in FREEDOMS:
            raise InputError(f"--freedom takes total, partial or fractionated, not {excerpt(item)}")
    elif name == "formula":
        text = " → ".join(re.split("->|→", text.replace(" ", "").upper()))
        if not text.startswith(("I(", "G(", "II")):
            raise InputError(f"--formula takes one like 'I(0,2) -> II(1,3)', not {excerpt(item)}")
    elif name == "skeleton":
        from synth.structure.skeleton import skeleton_of

        text = skeleton_of(item).id
    else:
        text = _reference(name, _structure(name, item))
    return text


def _reference(name: str, structure: Structure) -> str:
    """The value of a field that names a structure."""
    if name == "name":
        if structure.name is None:
            raise InputError(f"--name: {structure.id} has no name; use --id")
        return structure.name
    if name in _PARENT_KINDS and structure.kind != _PARENT_KINDS[name]:
        own = getattr(structure, name)
        hint = f"; its {name} is {own}" if own else ""
        raise InputError(f"{option(name)}: {structure.id} is no {name}{hint}")
    return structure.id


def _assortment(value: Any) -> tuple[int, ...]:
    counts = sequence("assortment", value)
    while len(counts) > 1 and counts[-1] == 0:
        counts = counts[:-1]
    return counts


def _contours(value: Any) -> tuple[int, ...]:
    """Sizes in any order, written 3,4 or as the paper's 3+4; `none` or 0 for no contour."""
    if isinstance(value, str):
        value = "0" if value.strip().lower() in ("", "none") else value.replace("+", ",")
    elif isinstance(value, tuple | list) and not value:
        return ()
    return tuple(sorted(size for size in sequence("contours", value) if size))


def _orders(value: Any) -> frozenset[tuple[int, ...]]:
    """Cycles such as 2-3-2-4, each turned into its least rotation or reflection."""
    items = _items("order", value)
    if all(str(item).isdigit() for item in items):
        items = [items]  # the numbers of one cycle
    cycles = []
    for item in items:
        text = "-".join(map(str, item)) if isinstance(item, tuple | list) else str(item)
        if not re.fullmatch(r"[0-9]{1,9}([-–][0-9]{1,9}){0,99}", text):
            raise InputError(f"--order takes a cycle such as 2-3-2-4, not {excerpt(text)}")
        cycle = tuple(map(int, re.split("[-–]", text)))
        turns = (way[at:] + way[:at] for way in (cycle, cycle[::-1]) for at in range(len(cycle)))
        cycles.append(min(turns))
    return frozenset(cycles)


def numbers(name: str, value: Any) -> frozenset[int]:
    """A number, a collection of them, or text such as `4,8` or `4-12`.

    Of a huge range, only the two ends count.
    """
    found: set[int] = set()
    if isinstance(value, str):
        for part in value.split(","):
            match = _RANGE.fullmatch(part.strip())
            if match is None:
                raise InputError(
                    f"{option(name)} takes whole numbers from 0, such as 6, 4,8 or 4-12, "
                    f"not {value!r}"
                )
            low, high = int(match[1]), int(match[2] or match[1])
            if low > high:
                raise InputError(
                    f"{option(name)} {part.strip()} is an empty range; write {high}-{low}"
                )
            if name in _UNBOUNDED and high - low > _LONGEST_RANGE:
                raise InputError(f"{option(name)} takes a range of {_LONGEST_RANGE} values at most")
            found.update(range(low, high if name in _UNBOUNDED else min(high, LARGEST)), [high])
    elif isinstance(value, range) and name in _UNBOUNDED and value.step == 1 and value:
        return numbers(name, f"{value[0]}-{value[-1]}")
    elif isinstance(value, Iterable) and getattr(value, "ndim", None) != 0:
        for item in islice(value, _LONGEST_RANGE if name in _UNBOUNDED else LARGEST + 2):
            found |= numbers(name, item)
    else:
        found.add(whole(value, option(name)))
    if not found:
        raise InputError(f"{option(name)} is empty")
    if min(found) < 0:
        raise InputError(f"{option(name)} cannot be negative")
    return frozenset(found)


def sequence(name: str, value: Any) -> tuple[int, ...]:
    """Numbers whose order matters."""
    if isinstance(value, str):
        if not re.fullmatch(r"\s*[0-9]{1,9}(\s*,\s*[0-9]{1,9})*\s*", value):
            raise InputError(
                f"{option(name)} takes whole numbers with commas between, such as 5,2,1, "
                f"not {value!r}"
            )
        return tuple(map(int, value.split(",")))
    found = tuple(
        whole(item, option(name)) for item in (value if isinstance(value, Iterable) else [value])
    )
    if not found or min(found) < 0:
        raise InputError(f"{option(name)} takes one or more whole numbers from 0")
    return found


def flag(name: str, value: object) -> bool:
    word = str(value).strip().lower()
    if word not in ("yes", "true", "1", "no", "false", "0"):
        raise InputError(f"{option(name)} takes yes or no, not {value!r}")
    return word in ("yes", "true", "1")


def shard(value: Any) -> tuple[int, int]:
    text = "/".join(map(str, value)) if isinstance(value, tuple | list) else str(value)
    match = re.fullmatch(r"\s*([0-9]{1,9})\s*/\s*([0-9]{1,9})\s*", text)
    if match is None or int(match[1]) >= int(match[2]):
        raise InputError(f"--shard takes I/N with I from 0 to N − 1, such as 0/8, not {value!r}")
    return int(match[1]), int(match[2])


def spell(values: Iterable[int]) -> str:
    """The text that numbers() reads back."""
    runs = [
        [value for _, value in run]
        for _, run in groupby(enumerate(sorted(values)), lambda at: at[1] - at[0])
    ]
    return ",".join(
        f"{run[0]}-{run[-1]}" if len(run) > 2 else ",".join(map(str, run)) for run in runs
    )
