"""The forms of one planetary stage, and the tooth counts that each can have."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from synth._base import arguments
from synth._base.errors import InputError
from synth.model.train import Array, Teeth, Train, planetary

FORMS = ("simple", "stepped", "paired", "bevel")
CENTRAL = ("sun-ring", "ring-sun", "sun-sun", "ring-ring")
ROLES = ("first", "last", "carrier")
# By how many teeth the last wheel may differ from what closes without shifts.
_SLACK = {"simple": (0, 1, 2, 3, -1), "stepped": (0, 1, -1)}


@dataclass(frozen=True)
class Stage:
    """A form of planetary stage with the links that are fixed, input and output."""

    form: str
    train: Train
    roles: tuple[int, int, int] = (1, 0, 2)
    slack: tuple[int, ...] = (0,)
    """Teeth by which a ring may be too large, or a last sun too small, to close unshifted."""

    @property
    def central(self) -> str:
        return "-".join("ring" if self.train.wheels[end].internal else "sun" for end in (0, -1))

    def fraction(self, teeth: Teeth) -> tuple[Array, Array]:
        """The numerator and denominator of the ratio."""
        # Speeds of the first wheel, the last wheel and the carrier, with the carrier held.
        first, last = np.ones((2, teeth.shape[1]), dtype=np.int64)
        for mesh in range(len(self.train.meshes)):
            za, zb = self.train.mesh_teeth(mesh, teeth)
            first, last = first * zb, last * -za
        fixed, source, output = ((first, last, 0)[link] for link in self.roles)
        return np.asarray(source - fixed), np.asarray(output - fixed)

    def error(self, teeth: Teeth, ratio: Fraction) -> Array:
        """The relative error of the ratio; infinite where the input or the output stands still."""
        above, below = self.fraction(teeth)
        error = np.divide(above, below, out=np.full(len(above), np.inf), where=above * below != 0)
        return np.asarray(error / float(ratio) - 1)

    def ends(self, counts: range) -> Iterator[Teeth]:
        """Batches of every choice of the counts that decide the ratio.

        Simple and stepped stages close by coaxiality. The planets of a paired stage are left at the
        least count.
        """
        signs = self.train.signs
        z = np.array(counts)
        a, b = (grid.ravel() for grid in np.meshgrid(z, z, indexing="ij"))
        if self.form == "paired":
            yield signs * np.array([a, np.full_like(a, z[0]), np.full_like(a, z[0]), b])
            return
        if self.form == "bevel":
            yield np.array([a, b, a])
            return
        simple = self.form == "simple"
        distance = a + signs[0] * b
        for rim in [b] if simple else (np.full_like(a, count) for count in z):
            rims, found = [b] if simple else [b, rim], []
            for slack in self.slack:
                last = distance - signs[-1] * (rim + slack)
                keep = (distance > 0) & (last >= z[0]) & (last <= z[-1]) & ((rim != b) | simple)
                found.append(np.array([a[keep], *(own[keep] for own in rims), last[keep]]))
            yield signs * np.hstack(found)

    def misfit(self, teeth: Teeth) -> Array:
        """By how many teeth each design fails to close without shifts."""
        if self.slack == (0,):
            return np.zeros(teeth.shape[1])
        return np.asarray(abs(abs(teeth[0] + teeth[1]) - abs(teeth[-1] + teeth[-2])))

    def completed(self, ends: Teeth, counts: range) -> Iterator[Teeth]:
        """Batches of the designs that share those counts."""
        if self.form != "paired":
            yield ends
            return
        planets = np.array(list(itertools.product(counts, repeat=2))).T * self.train.signs[1:3]
        for first, _, _, last in ends.T:
            yield np.array(
                [np.full(planets.shape[1], first), *planets, np.full(planets.shape[1], last)]
            )


def stages_of(
    form: str, central: str | None, fixed: str, source: str, *, shifted: bool = False
) -> list[Stage]:
    """The stages that the words name. With ``shifted`` their teeth need not close exactly."""
    form = arguments.choice("form", form, FORMS)
    held, driven = (
        ROLES.index(arguments.choice(*given, ROLES))
        for given in (("fixed", fixed), ("input", source))
    )
    if held == driven:
        raise InputError(f"{ROLES[held]} cannot be both fixed and the input")
    possible = {"simple": CENTRAL[:2], "bevel": ("sun-sun",)}.get(form, CENTRAL)
    slack = _SLACK.get(form, (0,)) if shifted else (0,)
    default = possible[:1] if form == "simple" else possible
    stages = []
    for name in (
        default
        if central is None
        else [arguments.choice(f"central, for {form} planets,", central, possible)]
    ):
        first, last = (wheel == "ring" for wheel in name.split("-"))
        rims = [False] * (1 if form in ("simple", "bevel") else 2)
        stages.append(
            Stage(
                form,
                planetary(form, [first, *rims, last]),
                (held, driven, 3 - held - driven),
                slack,
            )
        )
    return stages
