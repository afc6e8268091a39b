"""Gear materials: a few named ones, and the user's own."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from synth._base import arguments
from synth._base.checks import did_you_mean, excerpt
from synth._base.errors import InputError


class GearMaterial(NamedTuple):
    """Endurance limits σHlim and σFlim of ISO 6336-5 and the modulus, all in MPa."""

    contact: float
    root: float
    modulus: float = 206_000.0
    poisson: float = 0.3

    @property
    def written(self) -> str | dict[str, float]:
        """What `material_of` reads back."""
        return next((name for name, own in MATERIALS.items() if own == self), self._asdict())


# Typical values for the middle grade of quality, MQ.
MATERIALS = {
    "case-hardened": GearMaterial(1500, 460),
    "nitrided": GearMaterial(1250, 420),
    "induction-hardened": GearMaterial(1160, 360),
    "through-hardened": GearMaterial(760, 310),
    "nodular-iron": GearMaterial(570, 205, 173_000),
    "grey-iron": GearMaterial(340, 60, 118_000),
}
MATERIAL = "case-hardened"


def material_of(given: object, what: str = "material") -> GearMaterial:
    """A material by its name, or from its limits: a mapping, or text as "contact=1400,root=400"."""
    if isinstance(given, str) and "=" in given:
        fields: dict[str, Any] = {}
        for item in given.split(","):
            name, _, text = item.partition("=")
            fields[name.strip()] = text
            with suppress(ValueError):
                fields[name.strip()] = float(text)
        given = fields
    if not isinstance(given, Mapping):
        if (name := str(given).strip().lower()) not in MATERIALS:
            hint = did_you_mean(name, MATERIALS, listing="the materials are")
            raise InputError(f"{what}: there is no material {excerpt(given)}{hint}")
        return MATERIALS[name]
    if not {"contact", "root"} <= set(given) <= set(GearMaterial._fields):
        raise InputError(
            f"{what}: a material of your own has the endurance limits contact and root, "
            "and may have modulus and poisson"
        )
    ranges = {"contact": (1, 1e4), "root": (1, 1e4), "modulus": (100, 1e6), "poisson": (0, 0.5)}
    return GearMaterial(
        **{key: arguments.number(f"{what}.{key}", given[key], *ranges[key]) for key in given}
    )
