"""What a user may choose when dimensions are invented."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

from synth._base.checks import did_you_mean, excerpt, whole
from synth._base.errors import InputError
from synth.model.linkage import CAM, GEAR, RACK, SLOT
from synth.structure.model import Structure

CONTACTS = (SLOT, CAM, GEAR, RACK)
WEDGES, SCREWS, PLANE, SPHERE = "wedges", "screws", "plane", "sphere"
SPACES = {WEDGES: 4, SCREWS: 4, PLANE: 3, SPHERE: 3}
"""The spaces of the families that have more than one, each with its family."""

ContactNames: TypeAlias = str | Iterable[str] | Mapping[Any, str]


class Choices(NamedTuple):
    """A seed, and how the pairs are to be built."""

    seed: int = 0
    contacts: tuple[tuple[str, str], ...] = ()
    """Each is a pair such as "1-2", or "" for all the others, and one of CONTACTS."""
    space: str | None = None

    @staticmethod
    def of(
        seed: int = 0, contacts: ContactNames | None = None, space: str | None = None
    ) -> "Choices":
        """Check a user's arguments."""
        return Choices(
            whole(seed, "seed", 0),
            () if contacts is None else _contacts(contacts),
            None if space is None else _word(space, SPACES, "space"),
        )

    def check(self, structure: Structure) -> None:
        if self.space and SPACES[self.space] != structure.family:
            raise InputError(
                f"the space {self.space} is of family {SPACES[self.space]}, "
                f"but {structure.id} is of family {structure.family}"
            )

    def parameters(self) -> dict[str, Any]:
        """Those that were made, as a result in the catalogue names them."""
        contacts = ",".join(f"{pair}={type}" if pair else type for pair, type in self.contacts)
        made = {"contacts": contacts, "space": self.space}
        return {"seed": self.seed} | {name: value for name, value in made.items() if value}


def _word(given: object, known: Iterable[str], option: str) -> str:
    """One of the known words, in the singular or the plural."""
    text = str(given).strip().lower()
    for word in known:
        if text.removesuffix("s") == word.removesuffix("s"):
            return word
    hint = did_you_mean(text, list(known), listing="choose from")
    raise InputError(f"{option}: there is no choice {excerpt(given)}{hint}")


def _contacts(given: ContactNames) -> tuple[tuple[str, str], ...]:
    if isinstance(given, Mapping):
        given = [
            f"{'-'.join(map(str, pair)) if isinstance(pair, tuple) else pair}={type}"
            for pair, type in given.items()
        ]
    texts = [given] if isinstance(given, str) or not isinstance(given, Iterable) else given
    found: dict[str, str] = {}
    for word in (word for text in texts for word in str(text).split(",")):
        pair, _, type = (part.strip() for part in word.rpartition("="))
        type = _word(type, CONTACTS, "contacts")
        if found.setdefault(pair, type) != type:
            raise InputError(
                f"contacts: {excerpt(pair) if pair else 'a pair'} cannot be both a {found[pair]} "
                f"and a {type}; name single pairs by their links, as in 1-2={type}"
            )
    return tuple(sorted(found.items()))
