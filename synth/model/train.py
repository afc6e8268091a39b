"""A gear train: a structure together with its wheels."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from synth._base.errors import InputError
from synth.structure import epicyclic
from synth.structure.joint import Joint
from synth.structure.model import Structure
from synth.structure.pair_types import HINGE, MESH

Array: TypeAlias = NDArray[Any]
Teeth: TypeAlias = NDArray[Any]
"""Tooth counts, a row for each wheel and a column for each design. Internal teeth count as negative."""


class Wheel(NamedTuple):
    name: str
    link: int
    internal: bool = False
    teeth: int | None = None


@dataclass(frozen=True)
class Train:
    """``meshes`` are pairs of wheels. The ``main`` axis is the one that planets orbit."""

    links: tuple[str, ...]
    axes: tuple[tuple[int, ...], ...]
    wheels: tuple[Wheel, ...]
    meshes: tuple[tuple[int, int], ...]
    main: int = 0

    @cached_property
    def structure(self) -> Structure:
        joints = [Joint(links, HINGE) for links in self.axes]
        joints += [Joint((self.wheels[a].link, self.wheels[b].link), MESH) for a, b in self.meshes]
        return Structure(tuple(joints), names=self.links)

    @cached_property
    def paths(self) -> tuple[epicyclic.Mesh, ...]:
        """The links, carrier and axes of each mesh, in the order of its wheels."""
        by_links = {}
        for mesh in epicyclic.meshes(self.structure):
            by_links[mesh.a, mesh.b] = mesh
            by_links[mesh.b, mesh.a] = epicyclic.Mesh(
                mesh.b, mesh.a, mesh.carrier, mesh.axis_b, mesh.axis_a
            )
        return tuple(by_links[self.wheels[a].link, self.wheels[b].link] for a, b in self.meshes)

    @cached_property
    def wheel_axes(self) -> dict[int, int]:
        """The axis on which each wheel is centred."""
        found: dict[int, int] = {}
        for wheels, path in zip(self.meshes, self.paths, strict=True):
            for wheel, axis in zip(wheels, (path.axis_a, path.axis_b), strict=True):
                if found.setdefault(wheel, axis) != axis:
                    raise InputError(
                        f"the meshes of wheel {self.wheels[wheel].name} centre it on two different axes"
                    )
        return found

    @cached_property
    def planes(self) -> list[list[int]]:
        """Sets of wheels that meshes join, and that therefore lie in one plane."""
        return components(range(len(self.wheels)), self.meshes)

    @cached_property
    def signs(self) -> Array:
        """The column that turns plain tooth counts into `Teeth`."""
        return np.array([[-1 if wheel.internal else 1] for wheel in self.wheels], dtype=np.int16)

    @property
    def teeth(self) -> Teeth:
        """The train's own counts, as one design in unbounded integers."""
        return np.asarray(
            np.array([[wheel.teeth] for wheel in self.wheels], dtype=object)
            * self.signs.astype(object)
        )

    def with_teeth(self, counts: Iterable[int]) -> "Train":
        wheels = (
            wheel._replace(teeth=abs(int(z))) for wheel, z in zip(self.wheels, counts, strict=True)
        )
        return replace(self, wheels=tuple(wheels))

    def mesh_name(self, mesh: int) -> str:
        return "–".join(self.wheels[wheel].name for wheel in self.meshes[mesh])


def components(items: Iterable[int], joins: Iterable[Sequence[int]]) -> list[list[int]]:
    """The classes of the items under the joins, in order of their least members."""
    classes = [{item} for item in items]
    for join in joins:
        joined = [members for members in classes if not members.isdisjoint(join)]
        if joined:
            classes = [members for members in classes if members.isdisjoint(join)] + [
                set().union(*joined)
            ]
    return sorted(sorted(members) for members in classes)


def planetary(form: str, internal: Sequence[bool]) -> Train:
    """Two central wheels joined by a "simple", "stepped" or "paired" planet; its wheels in order along that path.

    Links 0 and 1 bear the first and the last wheel, and link 2 is the carrier.
    """
    owners, meshes = {
        "simple": ((0, 3, 1), ((0, 1), (1, 2))),
        "stepped": ((0, 3, 3, 1), ((0, 1), (2, 3))),
        "paired": ((0, 3, 4, 1), ((0, 1), (1, 2), (2, 3))),
    }[form]
    planets = range(3, max(owners) + 1)
    return Train(
        ("first", "last", "carrier", *(f"planet {link - 2}" for link in planets)),
        ((0, 1, 2), *((2, link) for link in planets)),
        tuple(
            Wheel(f"z{n}", link, inner)
            for n, (link, inner) in enumerate(zip(owners, internal, strict=True), 1)
        ),
        meshes,
    )
