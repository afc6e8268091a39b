"""What a gear train's file says beyond the structure, as far as a drawing needs it."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from synth.model.train_design import Design


class Rim(NamedTuple):
    """A wheel. Its teeth are 0 if the file has no counts."""

    name: str
    teeth: int
    internal: bool
    bevel: bool = False


class Gearing(NamedTuple):
    """Links go by position."""

    rims: Mapping[tuple[int, int], Rim]
    """The wheel of the first link that meshes with the second.

    Empty if the file tells no rings from suns.
    """
    roles: Mapping[str, tuple[int, ...]]
    """The fixed, input and output links."""
    planets: frozenset[int]
    transmission: "Design | None" = None
    """The whole design, if it has brakes or clutches."""

    @property
    def fixed(self) -> tuple[int, ...]:
        return self.roles.get("fixed", ())

    @property
    def terminals(self) -> set[int]:
        return {link for links in self.roles.values() for link in links}

    def renumbered(self, new: Mapping[int, int]) -> "Gearing":
        return Gearing(
            {(new[link], new[mate]): rim for (link, mate), rim in self.rims.items()},
            {role: tuple(new[link] for link in links) for role, links in self.roles.items()},
            frozenset(new[link] for link in self.planets),
        )


BARE = Gearing({}, {}, frozenset())
"""A structure and nothing more."""
