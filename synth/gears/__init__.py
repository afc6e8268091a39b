"""Gear trains: ratios, torques, whole tooth counts, strength and least mass.

The modules here are the solvers. The public functions live in `synth.api.gears`, and load on first
use. Each returns plain dictionaries, with the keys that its command prints as JSON.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

# Add a name here and under _TYPE_CHECKING. No module of this package may have such a name.
_HOMES = {
    "analyze": "analysis",
    "design": "entries",
    "lightest": "searches",
    "paired": "least_mass",
    "rack": "parts",
    "rate": "rating",
    "roller": "parts",
    "shifts": "transmissions",
    "spur": "least_mass",
    "teeth": "stages",
    "transmission": "transmissions",
    "two_flow": "two_flows",
    "worm": "parts",
}
__all__ = sorted(_HOMES)

if _TYPE_CHECKING:
    from synth.api.gears.analysis import analyze as analyze
    from synth.api.gears.entries import design as design
    from synth.api.gears.least_mass import paired as paired
    from synth.api.gears.least_mass import spur as spur
    from synth.api.gears.parts import rack as rack
    from synth.api.gears.parts import roller as roller
    from synth.api.gears.parts import worm as worm
    from synth.api.gears.rating import rate as rate
    from synth.api.gears.searches import lightest as lightest
    from synth.api.gears.stages import teeth as teeth
    from synth.api.gears.transmissions import shifts as shifts
    from synth.api.gears.transmissions import transmission as transmission
    from synth.api.gears.two_flows import two_flow as two_flow
else:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'synth.gears' has no attribute {name!r}")
        return getattr(_import_module(f"synth.api.gears.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
