"""The two ways to find the losses and the mass of one design: the classic and the rated model."""

from collections.abc import Sequence

import numpy as np

from synth.gears.equations import Equations, Friction
from synth.gears.rated import report
from synth.gears.rated.loading import Gearset, Loading
from synth.gears.rated.parts import Gearbox
from synth.gears.sizing import Material, Sizing
from synth.model.train import Array, Record
from synth.model.train_design import Design, Duty

MODELS = ("rated", "classic")


def _equations(design: Design, usual: Sequence[float]) -> Equations:
    own = [design.efficiencies.get(mesh, value) for mesh, value in enumerate(usual)]
    return Equations.of(design.train, design.train.teeth, own)


class ClassicModel:
    """Unshifted wheels alone, sized for contact, with a set efficiency for each kind of mesh."""

    name = "classic"

    def __init__(self, design: Design, friction: Friction, material: Material) -> None:
        self.design, self.material = design, material
        self.equations = _equations(design, friction.of(design.train))

    def _sizing(self, forces: Array) -> Sizing:
        train = self.design.train
        return Sizing(train, train.teeth, self.design.counts, forces, self.material)

    def mass(self, forces: Array, _: Duty) -> float:
        return float(self._sizing(forces).masses.sum())

    def sizes(self, forces: Array, duty: Duty) -> Record:
        """The mass and diameter, and under "wheels" further columns for their rows."""
        sizing = self._sizing(forces)
        columns = np.hstack([sizing.modules, sizing.sections / sizing.modules**2, sizing.masses])
        keys = "module", "width", "mass"
        return {
            "mass": self.mass(forces, duty),
            "diameter": float(sizing.diameter[0]),
            "wheels": [dict(zip(keys, row, strict=True)) for row in columns.tolist()],
        }


class RatedModel:
    """The whole gearbox, sized by ISO 6336, with losses from the teeth."""

    name = "rated"

    def __init__(self, design: Design, gears: Gearset) -> None:
        self.gears = gears
        self.equations = _equations(design, [float(own[0]) for own in gears.efficiencies])
        self.loading = Loading(gears, list(np.zeros((len(design.train.meshes), 1))))
        """The load that `sizes` was last asked about; none at first."""

    def _gearbox(self, forces: Array, duty: Duty) -> Gearbox:
        return Gearbox(Loading(self.gears, list(forces)), duty.fixed, duty.inputs, duty.outputs)

    def mass(self, forces: Array, duty: Duty) -> float:
        return float(self._gearbox(forces, duty).mass[0])

    def sizes(self, forces: Array, duty: Duty) -> Record:
        """The mass, diameter and safety, and further columns for "wheels" and "meshes"."""
        box = self._gearbox(forces, duty)
        self.loading = box.loading
        wheels = report.wheel_loads(box.loading)
        for row, mass in zip(wheels, box.wheel_masses, strict=True):
            row["mass"] = float(mass[0])
        return {
            "mass": float(box.mass[0]),
            "diameter": float(box.diameter[0]),
            **report.verdict(wheels, self.gears.rules),
            "parts": {name: float(mass[0]) for name, mass in box.parts.items()},
            "wheels": wheels,
            "meshes": report.mesh_loads(box.loading),
        }
