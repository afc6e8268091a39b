"""What every reader shares: the options and messages of one reading, and a structure before it is
checked.
"""

import itertools
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NoReturn, TypeAlias

from synth._base.checks import excerpt
from synth._base.errors import InputError
from synth._base.notes import note
from synth.formats.structures import words
from synth.model.gearing import BARE, Gearing
from synth.structure.checks import MAX_LINKS, MAX_PAIRS
from synth.structure.link_names import Name as Name
from synth.structure.model import Structure
from synth.structure.pair_types import BALL_IN_GROOVE, CLASS_TYPES, HIGHER, HINGE, SLIDER

_ONLY_LATIN = frozenset("RSUEHLF")  # letters of pairs that stand for no Russian one
Pair: TypeAlias = tuple[int, tuple[Name, ...], str]
"""Line, links and type of a pair or compound hinge."""


@dataclass
class Draft:
    """A structure as a file gives it, in the file's names."""

    line: int
    pairs: list[Pair]
    links: Sequence[Name] | None = None
    """All the links, if the format lists them apart from the pairs; a range if they have only
    positions, not names.
    """
    frame: Name | None = None
    inputs: Sequence[tuple[Name, Name]] = ()
    family: int | None = None
    embedding: Sequence[Sequence[int]] | None = None
    title: str | None = None
    ready: Structure | None = None
    """The structure itself, where the file gives an id."""
    gearing: Gearing = BARE
    joints: Mapping[str, Sequence[Name]] = field(default_factory=dict)
    """The links of each joint that has a name, by which an input may be given."""


@dataclass
class Reading:
    """One file, or one sheet of it, and what the user said about how to read it."""

    name: str
    read_as: str | None = None
    pair_codes: Mapping[str, str] = field(default_factory=dict)
    number_from: int | None = None
    exact_names: bool = False
    noted: set[str] = field(default_factory=set)

    def fail(self, line: int, cause: str) -> NoReturn:
        """Line 0 stands for a structure that came as an object or an id."""
        raise InputError(f"{self.name}, line {line}: {cause}" if line else cause) from None

    def note(self, line: int, topic: str, text: str) -> None:
        """Warn once a topic, so that a million structures do not bring a million notes."""
        if topic not in self.noted:
            self.noted.add(topic)
            note(f"{self.name}, line {line}: {text}")

    def check_size(self, line: int, *, links: int = 0, pairs: int = 0) -> None:
        if links > MAX_LINKS:
            self.fail(line, f"more than {MAX_LINKS} links, the limit for a structure")
        if pairs > MAX_PAIRS:
            self.fail(line, f"more than {MAX_PAIRS} pairs, the limit for a structure")

    def code_type(self, code: str, codes: Collection[str]) -> str | None:
        """The pair type of a code, given all the structure's codes; None if it is not plain."""
        value = words.whole(code)
        given = self.pair_codes.get(words.plain(code) if value is None else str(value))
        if given or value is None:
            return given or (self._b(codes) if code == BALL_IN_GROOVE else words.pair_type(code))
        numbers = {words.whole(other) for other in codes} - {None}
        if value == 1 and (numbers == {1} or self.pair_codes):
            return HINGE
        return CLASS_TYPES[value] if numbers in ({5}, {4, 5}) else None

    def _b(self, codes: Collection[str]) -> str:
        """A Latin B is the Russian hinge on the wrong keyboard, unless others are clearly Latin."""
        latin = not _ONLY_LATIN.isdisjoint(codes)
        return BALL_IN_GROOVE if latin else HINGE

    def pair_type(self, line: int, code: str, codes: Collection[str]) -> str:
        """As ``code_type``, but no code is a hinge and an unclear one is an error."""
        kind = self.code_type(code, codes) if code else HINGE
        if kind is None and words.whole(code) is not None:
            self.fail(
                line,
                f"pair type {code} may be a class, a number of freedoms or a code; "
                f"say what each stands for, as in {self.codes_option(codes)}",
            )
        if kind is None:
            self.fail(
                line,
                f"unknown pair type {excerpt(code)}; the types are {words.TYPE_LIST}, "
                "and --pair-codes adds others",
            )
        return kind

    def codes_option(self, codes: Iterable[str]) -> str:
        """An option for a message. It covers every numbered code, so that it works as it stands."""
        numbers = sorted(
            {words.whole(code) or 0 for code in codes if words.whole(code) is not None}
        )
        guesses = itertools.chain([HINGE, SLIDER], itertools.repeat(HIGHER))
        known = dict(zip(map(str, numbers[:12]), guesses, strict=False)) | dict(self.pair_codes)
        return "--pair-codes " + ",".join(f"{code}={kind}" for code, kind in known.items())

    def family(self, line: int, value: object) -> int | None:
        """The family that a file gives, if any."""
        if value is None:
            return None
        family = words.whole(str(value))
        if family not in range(5):
            self.fail(line, f"the family is a number from 0 to 4, not {excerpt(value)}")
        return family
