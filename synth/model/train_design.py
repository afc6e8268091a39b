"""A train as a user describes it: wheels, planet counts, and the duty it is put to."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from synth._base import arguments
from synth._base.checks import excerpt, whole
from synth._base.errors import InputError
from synth._base.notes import note
from synth.model.controls import Controls
from synth.model.gearing import Gearing, Rim
from synth.model.materials import material_of
from synth.model.train import CUT, MOST_PLANETS, MOST_TEETH, Train, Wheel, planet_axes
from synth.structure import epicyclic
from synth.structure.model import Structure

MOST_LINKS = 40


@dataclass(frozen=True)
class Duty:
    """The links that are held, that drive and that are driven, and known speeds in rev/min."""

    fixed: tuple[int, ...] = ()
    inputs: tuple[int, ...] = ()
    outputs: tuple[int, ...] = ()
    speeds: Mapping[int, float] = field(default_factory=dict)
    torque: float | None = None

    @property
    def terminals(self) -> tuple[int, ...]:
        return self.fixed + self.inputs + self.outputs

    def amended(
        self,
        links: Sequence[str],
        *,
        fixed: object,
        input: object,
        output: object,
        speeds: object,
        torque: object,
    ) -> "Duty":
        """The duty with each part replaced that is not None.

        A link that takes a new role loses its old one.
        """
        roles = {"fixed": fixed, "input": input, "output": output}
        given = {
            role: links_named(role, names, links)
            for role, names in roles.items()
            if names is not None
        }
        taken = [link for found in given.values() for link in found]
        if twice := [link for link in taken if taken.count(link) > 1]:
            raise InputError(f"link {links[twice[0]]} is named twice among fixed, input and output")
        held, inputs, outputs = (
            given.get(role, tuple(link for link in old if link not in taken))
            for role, old in zip(roles, (self.fixed, self.inputs, self.outputs), strict=True)
        )
        known = (
            dict(self.speeds)
            if not given
            else {link: n for link, n in self.speeds.items() if link in inputs}
        )
        if speeds is not None:
            if not isinstance(speeds, Mapping):
                raise InputError("speeds must give each link its speed, as in { sun = 1500 }")
            for name, speed in speeds.items():
                known[links_named("speeds", name, links)[0]] = arguments.number(
                    f"the speed of {name}", speed
                )
        if moving := [link for link in held if known.get(link)]:
            raise InputError(f"link {links[moving[0]]} is fixed, so it cannot have a speed")
        return Duty(
            held,
            inputs,
            outputs,
            known,
            self.torque if torque is None else arguments.positive("torque", torque),
        )


@dataclass(frozen=True)
class Design:
    """``counts`` has the number of copies of each planet set, and ``efficiencies`` what meshes
    state themselves.
    """

    train: Train
    counts: tuple[int, ...]
    duty: Duty
    efficiencies: Mapping[int, float] = field(default_factory=dict)
    name: str | None = None
    controls: Controls | None = None

    @property
    def planets(self) -> dict[int, int]:
        """The count of each link that is off the main axis."""
        return {
            link: count
            for one, count in zip(planet_axes(self.train), self.counts, strict=True)
            for link in one.own
        }

    @property
    def is_cut(self) -> bool:
        """Whether any wheel says how it is made."""
        return any(getattr(wheel, key) is not None for wheel in self.train.wheels for key in CUT)

    @property
    def gearing(self) -> Gearing:
        """What a drawing of the structure shows of the design."""
        train, duty = self.train, self.duty
        roles = {"fixed": duty.fixed, "input": duty.inputs, "output": duty.outputs}
        meshes = [(train.wheels[a], train.wheels[b]) for a, b in train.meshes]
        return gearing_of(meshes, roles, self.planets)

    def with_planets(self, planets: int | Iterable[int]) -> "Design":
        """One count for all sets that orbit an axis of three or more links, or one for each."""
        counts, sets = (
            arguments.wholes("planets", planets, 1, MOST_PLANETS),
            planet_axes(self.train),
        )
        if len(counts) == 1:
            orbiting = [
                one.centre == self.train.main and len(self.train.axes[one.centre]) > 2
                for one in sets
            ]
            counts = [counts[0] if orbits else 1 for orbits in orbiting]
        if len(counts) != len(sets):
            raise InputError(
                f"this train has {len(sets)} planet sets: give one planet count, or one for each"
            )
        return replace(self, counts=tuple(counts))


def gearing_of(
    meshes: Iterable[Sequence[Wheel]], roles: Mapping[str, tuple[int, ...]], planets: Iterable[int]
) -> Gearing:
    """The wheels of each mesh, the links of each role and the planets, as a drawing takes them."""
    rims = {
        (wheel.link, mate.link): Rim(
            wheel.name, wheel.teeth or 0, wheel.internal, bool(wheel.bevel)
        )
        for mesh in meshes
        for wheel, mate in (mesh, mesh[::-1])
    }
    return Gearing(
        rims if any(rim.teeth or rim.internal for rim in rims.values()) else {},
        {role: links for role, links in roles.items() if links},
        frozenset(planets),
    )


def differentials(train: Train) -> list[list[int]]:
    """Planes in which one wheel joins two equal external wheels of one axis.

    As spur wheels these would only turn together, so they are taken for a bevel differential.
    """
    found = []
    for plane in train.planes:
        sides = [wheel for wheel in plane if sum(wheel in mesh for mesh in train.meshes) == 1]
        if len(plane) == 3 and len(sides) == 2:
            alike = len({(train.wheels[w].teeth, train.wheel_axes[w]) for w in sides}) == 1
            if alike and not any(train.wheels[wheel].internal for wheel in plane):
                found.append(plane)
    return found


def with_bevels(train: Train) -> Train:
    """Mark every wheel of each plane that has a bevel wheel, or that can only be a differential."""
    wheels, possible = list(train.wheels), differentials(train)
    for plane in train.planes:
        own = [wheels[wheel] for wheel in plane]
        said, names = {wheel.bevel for wheel in own} - {None}, ", ".join(w.name for w in own)
        if said == {False} or not (said or (plane in possible and own[0].teeth)):
            continue
        pair = len(plane) == 2 and not any(wheel.internal for wheel in own)
        if False in said or not (pair or plane in possible) or any(wheel.helix for wheel in own):
            raise InputError(
                f"wheels {names}: bevel wheels have straight external teeth, and come as a pair "
                "or as a spider between two equal side wheels"
            )
        if not said:
            note(
                f"{names} are taken for a bevel differential; bevel = false makes them spur wheels"
            )
        for wheel in plane:
            wheels[wheel] = wheels[wheel]._replace(bevel=True)
    return replace(train, wheels=tuple(wheels))


def links_named(what: str, names: object, links: Sequence[str]) -> tuple[int, ...]:
    found = []
    for name in arguments.several(names):
        if str(name).strip() not in links:
            raise InputError(
                f"{what}: there is no link {excerpt(name)}; the links are {', '.join(links)}"
            )
        found.append(links.index(str(name).strip()))
    return tuple(found)


def check_structure(structure: Structure) -> None:
    if structure.size > MOST_LINKS:
        raise InputError(f"a train may have {MOST_LINKS} links at most, not {structure.size}")
    if reason := epicyclic.fault(structure):
        raise InputError(f"this is not a gear train: {reason}")


def main_axis(
    axes: Sequence[Sequence[int]], terminals: Sequence[int], planets: Iterable[int] = ()
) -> int:
    """The axis without planets that has all the terminals, or else the most links."""
    planets = set(planets)
    fitness = [
        (planets.isdisjoint(links), set(terminals) <= set(links), len(links)) for links in axes
    ]
    return fitness.index(max(fitness))


def link_names(structure: Structure) -> tuple[str, ...]:
    return structure.names or tuple(map(str, range(structure.size)))


def mesh_order(structure: Structure) -> str:
    """The links of each mesh, written as their teeth are."""
    links = link_names(structure)
    return ",".join(f"{links[mesh.a]}:{links[mesh.b]}" for mesh in epicyclic.meshes(structure))


def of_structure(
    structure: Structure, duty: Duty, teeth: str | Iterable[Sequence[int]] | None
) -> Design:
    """Give a structure wheels: two counts a mesh, negative if internal.

    A planet's equal counts are one wheel.
    """
    axes, paths = epicyclic.axes(structure), epicyclic.meshes(structure)
    links = link_names(structure)
    main = main_axis(axes, duty.terminals)
    counts: Sequence[Sequence[int | None]] = (
        [(None, None)] * len(paths) if teeth is None else _tooth_pairs(teeth)
    )
    if len(counts) != len(paths):
        raise InputError(
            f"teeth must be {len(paths)} pairs, for the links {mesh_order(structure)}; "
            f"found {len(counts)}"
        )
    wheels: dict[object, Wheel] = {}
    pairs = []
    for path, pair in zip(paths, counts, strict=True):
        numbers = []
        for link, mate, axis, count in (
            (path.a, path.b, path.axis_a, pair[0]),
            (path.b, path.a, path.axis_b, pair[1]),
        ):
            central = axis == main and len(axes[main]) > 2
            key = (link, mate) if count is None or central else (link, axis, count)
            name = f"{links[link]}_{links[mate]}"
            wheels.setdefault(
                key,
                Wheel(name, link) if count is None else Wheel(name, link, count < 0, abs(count)),
            )
            numbers.append(list(wheels).index(key))
        pairs.append((numbers[0], numbers[1]))
    train = Train(links, axes, tuple(wheels.values()), tuple(pairs), main)
    check_meshes(train)
    return Design(train, (), duty).with_planets(3)


def check_meshes(train: Train) -> None:
    for mesh, wheels in enumerate(train.meshes):
        pinion, ring = sorted(
            (train.wheels[wheel] for wheel in wheels), key=lambda wheel: wheel.internal
        )
        if pinion.internal:
            raise InputError(
                f"mesh {train.mesh_name(mesh)}: two wheels with internal teeth cannot mesh"
            )
        if ring.internal and ring.teeth and pinion.teeth and ring.teeth <= pinion.teeth:
            raise InputError(
                f"mesh {train.mesh_name(mesh)}: "
                "the internal wheel must have more teeth than its pinion"
            )


def cut_value(key: str, value: object, what: str) -> Any:
    """One of the values in `CUT`, checked. The hand of a helix does not matter."""
    if key == "material":
        return material_of(value, what)
    if key == "helix":
        return abs(arguments.number(what, value, -45, 45))
    return arguments.number(what, value, *((-3, 3) if key == "shift" else (0.001, 1e6)))


def check_cut(train: Train) -> None:
    """Refuse sizes that wheels in mesh cannot have."""
    for plane in train.planes:
        own = [train.wheels[wheel] for wheel in plane]
        for key in ("module", "helix"):
            if len({getattr(wheel, key) for wheel in own} - {None}) > 1:
                names = ", ".join(wheel.name for wheel in own)
                raise InputError(f"wheels: {names} mesh together, so they need the same {key}")
        for wheel in own:
            if wheel.tip and not train.in_plane(plane[0], "module"):
                raise InputError(f"wheels.{wheel.name} has a tip diameter, so it needs a module")


def signed_teeth(name: str, count: object) -> int:
    found = whole(count, name, -MOST_TEETH, MOST_TEETH)
    if not found:
        raise InputError(f"{name} cannot be 0")
    return found


def _tooth_pairs(teeth: str | Iterable[Sequence[int]]) -> list[list[int]]:
    pairs: list[Iterable[object]] = [arguments.several(pair) for pair in arguments.several(teeth)]
    if isinstance(teeth, str):
        words = re.split(r"[\s,;]+", teeth.strip().replace("−", "-"))
        pairs = [
            [int(z) if re.fullmatch(r"-?\d{1,9}", z) else z for z in word.split(":")]
            for word in words
        ]
    found = [[signed_teeth("a tooth count", count) for count in pair] for pair in pairs]
    if any(len(pair) != 2 for pair in found):
        raise InputError(
            "teeth are two counts for each mesh, negative if internal, as in 18:27,27:-72"
        )
    return found
