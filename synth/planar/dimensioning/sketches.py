"""From a structure and a point for each of its joints to a linkage."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import count, islice

import numpy as np

from synth._ext.designs import spread_points
from synth.model.linkage import GROUND, GUIDES, Input, Linkage, LinkageJoint
from synth.planar.geometry import Array
from synth.structure.joint import Pair
from synth.structure.model import Structure
from synth.structure.pair_types import HINGE, PAIR_CLASS

BAR = 60.0  # the usual distance between two joints of a link
CRANK = 18.0


def rounded(point: complex) -> complex:
    """The point without the noise in its last digits, which a file would show."""
    return complex(round(point.real, 9), round(point.imag, 9))


def link_names(structure: Structure) -> list[str]:
    """The user's own names, but for the frame, which a linkage file calls the ground.

    Link 2 becomes link2.
    """
    frame = structure.frame
    if structure.names is None:
        return [GROUND if link == frame else f"link{link}" for link in range(structure.size)]
    names = [name.strip() for name in structure.names]
    if all(name.isdigit() for name in names):
        names = [f"link{name}" for name in names]
    spare = next(name for name in (f"{GROUND}{number}" for number in count(1)) if name not in names)
    return [
        GROUND if link == frame else spare if name == GROUND else name
        for link, name in enumerate(names)
    ]


def pair_text(structure: Structure, links: Iterable[int]) -> str:
    """Some links as the user would name them in an option."""
    return "-".join(structure.names[link] if structure.names else str(link) for link in links)


def joint_between(structure: Structure, pair: Pair) -> int:
    """The number of the joint of two links; one of class 5 if they have several."""
    found = [at for at, joint in enumerate(structure.joints) if set(pair) <= set(joint.links)]
    return max(found, key=lambda at: PAIR_CLASS[structure.joints[at].type])


def joints_at(structure: Structure, points: Array, axes: Array) -> list[LinkageJoint]:
    """The joints A, B, C and so on, in the structure's order and with its types."""
    names, frame = link_names(structure), structure.frame
    letters = (chr(ord("A") + number % 26) + str(number // 26 or "") for number in count())
    # B.angle must mean one thing, so no joint has the name of a link.
    free = islice((name for name in letters if name not in names), len(structure.joints))
    return [
        LinkageJoint(
            name,
            tuple(names[link] for link in sorted(links, key=lambda n: (n != frame, n))),
            type,
            complex(point),
            float(axis) * (type != HINGE),
        )
        for name, (links, type), point, axis in zip(
            free, structure.joints, points.tolist(), axes.tolist(), strict=True
        )
    ]


def driven(structure: Structure, joints: Sequence[LinkageJoint], inputs: Iterable[Pair]) -> Linkage:
    """The linkage of these joints. Its inputs that turn come before those that slide."""
    names, drives = link_names(structure), []
    for pair in inputs:
        joint, ends = joints[joint_between(structure, pair)], {names[link] for link in pair}
        speed = CRANK / 10 if joint.type in GUIDES else 1.0
        drives.append(Input(joint.name, tuple(link for link in joint.links if link in ends), speed))
    drives.sort(key=lambda drive: drive.speed)
    return Linkage(tuple(joints), inputs=tuple(drives), name=structure.id, length_unit="mm")


def paced(linkage: Linkage, speed: float, span: tuple[float, ...] = ()) -> Linkage:
    """The nth input gets an nth of this speed, so that no pair rests by symmetry."""
    drives = [
        drive._replace(speed=speed / number, range=span if number == 1 else ())
        for number, drive in enumerate(linkage.inputs, 1)
    ]
    return replace(linkage, inputs=tuple(drives))


def sketched(structure: Structure, inputs: Sequence[Pair], points: Array, axes: Array) -> Linkage:
    """The linkage of a structure of hinges and sliders, drawn with these points and guides."""
    return driven(structure, joints_at(structure, points, axes), inputs)


def distances(size: int, bars: Array) -> Array:
    """How far apart some points should be, if each of the bars between them has the length BAR."""
    apart = np.where(np.eye(size), 0, np.inf)
    apart[bars[:, 0], bars[:, 1]] = apart[bars[:, 1], bars[:, 0]] = BAR
    for middle in range(size):
        np.minimum(apart, apart[:, middle, None] + apart[middle], out=apart)
    return np.asarray(np.minimum(apart, apart[np.isfinite(apart)].max() + BAR))


def spread(points: Array, apart: Array, rounds: int = 15) -> Array:
    """Rows of points brought nearer to these distances by stress majorisation, so that few of
    their bars cross.
    """
    points = np.array(points, complex, order="C")
    spread_points(points, apart, rounds)
    return points
