"""What all views share: the options and the colours of Assur groups."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from synth.drawing.figure import BLACK, SHADE, Ink
from synth.structure import assur
from synth.structure.model import Structure
from synth.structure.sparsity import rigid_part


class Tint(NamedTuple):
    line: str
    fill: str


PLAIN = Tint(BLACK, SHADE)
# After Okabe and Ito's colours, which readers with any colour vision tell apart; neighbours differ
# in lightness too.
COLOURS = (
    Tint("#0061a0", "#9ccbec"),
    Tint("#c24e00", "#fde0c5"),
    Tint("#007a59", "#8fd3bb"),
    Tint("#a8447c", "#f5dcea"),
    Tint("#806600", "#e6d26b"),
    Tint("#54469b", "#dfdaf5"),
)
GREYS = (
    Tint(BLACK, "#ffffff"),
    Tint(BLACK, "#b0b0b0"),
    Tint(BLACK, "#efefef"),
    Tint(BLACK, "#c6c6c6"),
)


@dataclass(frozen=True)
class Look:
    labels: bool = True
    colour: bool = True


def hangs_free(structure: Structure) -> bool:
    """Whether it is an Assur group, drawn with loose outer pairs.

    Anything else of mobility 0 stands on its frame.
    """
    return structure.kind == "assur-graphs" or (
        structure.kind == "groups"
        and len(rigid_part(structure) or ()) == structure.size
        and not structure.fractionated
    )


def link_roles(structure: Structure) -> dict[str, tuple[int, ...]]:
    """The links of each role that links have, under its name in words."""
    return {
        name.replace("_", " "): bearers
        for name, bearers in structure.roles.items()
        if isinstance(bearers[0], int)
    }


def pair_roles(structure: Structure) -> dict[tuple[int, int], str]:
    """The roles of each pair that has any, in words."""
    roles: dict[tuple[int, int], list[str]] = {}
    for name, bearers in structure.roles.items():
        for a, b, *_ in () if isinstance(bearers[0], int) else bearers:
            roles.setdefault((a, b), []).append(name.replace("_", " "))
    return {pair: ", ".join(names) for pair, names in roles.items()}


class Palette:
    """A tint for each link, by its Assur group or else its role, and the key to the groups."""

    def __init__(self, structure: Structure, look: Look) -> None:
        self.tints = [PLAIN] * structure.size
        self.groups = (
            assur.decompose(structure) if structure.inputs and assur.is_drive(structure) else ()
        )
        tinted = [group.links for group in self.groups] or list(link_roles(structure).values())
        for links, tint in zip(tinted, itertools.cycle(COLOURS if look.colour else GREYS)):
            for link in links:
                self.tints[link] = tint

    def key(self, labels: Sequence[str]) -> list[tuple[str, Ink | None]]:
        entries: list[tuple[str, Ink | None]] = []
        for group in self.groups:
            tint = self.tints[group.links[0]]
            links = ", ".join(
                sorted(
                    (labels[link] for link in group.links), key=lambda label: (len(label), label)
                )
            )
            entries.append(
                (
                    f"{assur.roman(group.assur_class or 0) or 'G'}({links})",
                    Ink("key", tint.line, fill=tint.fill),
                )
            )
        return entries
