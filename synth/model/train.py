"""A gear train: a structure together with its wheels."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from synth._base.errors import InputError
from synth.model.materials import GearMaterial
from synth.structure import epicyclic
from synth.structure.joint import Joint
from synth.structure.model import Structure
from synth.structure.pair_types import HINGE, MESH

MOST_TEETH = 100_000
MOST_PLANETS = 100

Record: TypeAlias = dict[str, Any]
"""A result: plain values under the keys that ``--format json`` prints."""
Array: TypeAlias = NDArray[Any]
Teeth: TypeAlias = NDArray[Any]
"""Tooth counts, a row for each wheel and a column for each design.

Internal teeth count as negative.
"""


class Wheel(NamedTuple):
    """Lengths are in mm, the helix in degrees, the shift in modules. What is None is left open."""

    name: str
    link: int
    internal: bool = False
    teeth: int | None = None
    shift: float | None = None
    module: float | None = None
    width: float | None = None
    helix: float | None = None
    tip: float | None = None
    """The diameter of the tip circle."""
    material: GearMaterial | None = None
    bevel: bool | None = None


CUT = ("shift", "module", "width", "helix", "tip", "material")
"""What a wheel may say of the way it is made."""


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
                        f"the meshes of wheel {self.wheels[wheel].name} centre it on two "
                        "different axes"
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

    def with_helix(self, helix: float) -> "Train":
        """The train with this helix angle on every spur wheel that has none of its own."""
        wheels = (
            wheel._replace(helix=helix)
            if helix and not wheel.bevel and self.in_plane(number, "helix") is None
            else wheel
            for number, wheel in enumerate(self.wheels)
        )
        return replace(self, wheels=tuple(wheels))

    def in_plane(self, wheel: int, key: str) -> float | None:
        """The first value of a key that a wheel of this one's plane has."""
        plane = next(plane for plane in self.planes if wheel in plane)
        values = (getattr(self.wheels[other], key) for other in plane)
        return next((value for value in values if value is not None), None)

    def mesh_teeth(self, mesh: int, teeth: Sequence[Any] | Teeth) -> tuple[Any, Any]:
        """The factors of a mesh's equation: its signed teeth.

        The second side wheel of a bevel differential lies across the spider from the first, as a
        ring lies across a planet from the sun, so it takes a ring's sign.
        """
        a, b = self.meshes[mesh]
        across = self.wheels[a].bevel and any({a, b} & set(one) for one in self.meshes[:mesh])
        return teeth[a], -teeth[b] if across else teeth[b]

    def mesh_name(self, mesh: int) -> str:
        return "–".join(self.wheels[wheel].name for wheel in self.meshes[mesh])


@dataclass(frozen=True)
class PlanetAxes:
    """Axes of one carrier that mesh with one another, and so are repeated together round the
    carrier's own axis.
    """

    train: Train
    carrier: int
    centre: int
    axes: tuple[int, ...]
    riders: dict[int, int]
    """For every axis that travels with the set, the set's axis that it rides on."""

    @cached_property
    def own(self) -> list[int]:
        """The links that turn on the set's own axes."""
        return sorted(
            {link for axis in self.axes for link in self.train.axes[axis]} - {self.carrier}
        )

    @cached_property
    def planets(self) -> list[int]:
        """Those links, and the links that ride on them."""
        return sorted(
            {link for axis in self.riders for link in self.train.axes[axis]} - {self.carrier}
        )

    @cached_property
    def spans(self) -> dict[frozenset[int], list[int]]:
        """The meshes that the carrier holds, by their two axes."""
        found: dict[frozenset[int], list[int]] = {}
        for mesh, path in enumerate(self.train.paths):
            if path.carrier == self.carrier and (
                path.axis_a in self.axes or path.axis_b in self.axes
            ):
                found.setdefault(frozenset((path.axis_a, path.axis_b)), []).append(mesh)
        return found


@lru_cache(maxsize=4096)
def planet_axes(train: Train) -> tuple[PlanetAxes, ...]:
    """The planet sets of a train, each before those that ride on it."""

    def held(link: int, own: int) -> list[int]:
        return [axis for axis, links in enumerate(train.axes) if link in links and axis != own]

    def beyond(axis: int, carrier: int) -> Iterator[int]:
        yield axis
        for link in set(train.axes[axis]) - {carrier}:
            for further in held(link, axis):
                yield from beyond(further, link)

    found = []
    carriers = [(link, train.main) for link in train.axes[train.main]]
    for carrier, centre in carriers:
        joins = [(path.axis_a, path.axis_b) for path in train.paths if path.carrier == carrier]
        for axes in components(held(carrier, centre), joins):
            riders = {rider: axis for axis in axes for rider in beyond(axis, carrier)}
            found.append(PlanetAxes(train, carrier, centre, tuple(axes), riders))
            carriers += [
                (link, axis) for axis in axes for link in train.axes[axis] if link != carrier
            ]
    return tuple(found)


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
    """Two central wheels joined by a "simple", "bevel", "stepped" or "paired" planet.

    The wheels are in order along that path. Links 0 and 1 bear the first and the last wheel, and
    link 2 is the carrier.
    """
    owners, meshes = {
        "simple": ((0, 3, 1), ((0, 1), (1, 2))),
        "bevel": ((0, 3, 1), ((0, 1), (1, 2))),
        "stepped": ((0, 3, 3, 1), ((0, 1), (2, 3))),
        "paired": ((0, 3, 4, 1), ((0, 1), (1, 2), (2, 3))),
    }[form]
    planets = range(3, max(owners) + 1)
    return Train(
        ("first", "last", "carrier", *(f"planet {link - 2}" for link in planets)),
        ((0, 1, 2), *((2, link) for link in planets)),
        tuple(
            Wheel(f"z{n}", link, inner, bevel=form == "bevel" or None)
            for n, (link, inner) in enumerate(zip(owners, internal, strict=True), 1)
        ),
        meshes,
    )


def spur_stages(count: int) -> Train:
    """Spur pairs in series. Link 0 is the frame, and links 1 onward are the shafts in order."""
    shafts = range(1, count + 2)
    return Train(
        ("frame", *(f"shaft {shaft}" for shaft in shafts)),
        tuple((0, shaft) for shaft in shafts),
        tuple(Wheel(f"z{wheel + 1}", (wheel + 3) // 2) for wheel in range(2 * count)),
        tuple((2 * stage, 2 * stage + 1) for stage in range(count)),
    )
