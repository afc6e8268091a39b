"""Linkages in space for the tests, and ways to read their columns."""

import copy
import math
from pathlib import Path

import numpy as np

import synth
from synth._base.notes import withheld

EXAMPLES = Path(__file__).parents[2] / "examples" / "spatial"
NAMES = sorted(path.stem for path in EXAMPLES.glob("*.toml"))
# Single loops of one freedom, which between them hold every type of pair, each way round.
LOOPS = [
    "RSSR",
    "RUSP",
    "HSUR",
    "RCCC",
    "RESR",
    "RBU",
    "PLU",
    "RFR",
    "RRF",
    "RUL",
    "RUB",
    "RRRRRRR",
]


def example(name):
    return synth.Linkage.load(EXAMPLES / f"{name}.toml").to_dict()


def analyze(tables, **options):
    with withheld() as notes:
        motion = synth.analyze(tables, **options)
    motion.said = " ".join(notes)
    return motion


def vectors(motion, prefix):
    """The three columns that start so, by row."""
    return np.column_stack([motion[prefix + axis] for axis in "xyz"])


def rotations(motion, link):
    if link == "ground":
        return np.tile(np.eye(3), (len(motion["input"]), 1, 1))
    return np.array([rotation(vector) for vector in np.radians(vectors(motion, f"{link}.r"))])


def rotation(vector):
    angle = np.linalg.norm(vector)
    across = np.cross(np.eye(3), vector / (angle or 1))
    return np.eye(3) + math.sin(angle) * across + (1 - math.cos(angle)) * across @ across


def spins(motion, link, letter="w"):
    return (
        0 * vectors(motion, "shaking.f")
        if link == "ground"
        else vectors(motion, f"{link}.{letter}")
    )


def random_loop(letters, seed):
    """Any points and axes close a loop as it is drawn."""
    random, joints = np.random.default_rng(seed), {}
    links = ["ground", *(f"l{at}" for at in range(1, len(letters))), "ground"]
    for at, letter in enumerate(letters):
        point, axis, other = random.normal(size=(3, 3))
        joint = {"type": letter, "links": links[at : at + 2], "at": point.tolist()}
        joint |= {"axis": axis.tolist()} if letter != "S" else {}
        joint |= {"axis2": np.cross(axis, other).tolist()} if letter in "UL" else {}
        joints[f"J{at}"] = joint | ({"lead": 1.5} if letter == "H" else {})
    return {"joints": joints, "inputs": [{"joint": "J0", "speed": 3, "acceleration": -2}]}


def with_masses(tables, seed=0):
    """A mass with a full tensor on each link, but a slender rod between two balls."""
    tables, random = copy.deepcopy(tables), np.random.default_rng(seed)
    linkage = synth.Linkage.from_dict(tables)
    tables |= {"links": {}, "gravity": [1, -2, -9], "loads": [], "springs": []}
    square = (linkage.size * linkage.metre) ** 2
    for link in linkage.links[1:]:
        own = [joint for joint in linkage.joints if link in joint.links]
        spread = random.normal(size=(3, 3)) / 5
        tensor = square * ((spread * spread).sum() * np.eye(3) - spread @ spread.T)
        centre = np.array(own[0].at) + linkage.size * random.normal(size=3) / 5
        if [joint.type for joint in own] == ["S", "S"]:
            along = np.subtract(own[1].at, own[0].at)
            tensor = square * (0.1 * np.eye(3) - 0.09 * np.outer(along, along) / (along @ along))
            centre = own[0].at + 0.4 * along
        keys = {"mass": 1 + random.random(), "inertia": tensor.tolist(), "centre": centre.tolist()}
        tables["links"][link] = keys | {"axes": "ground"}
    return tables


def hinges(points, **keys):
    """A loop of hinges about z through points of the plane, driven at the first."""
    links = ["ground", *(f"l{at}" for at in range(1, len(points))), "ground"]
    joints = {
        name: {"links": links[at : at + 2], "at": [*point, 0], "axis": [0, 0, 1]}
        for at, (name, point) in enumerate(zip("ABCDEFG", points, strict=False))
    }
    return {"joints": joints, "inputs": [{"joint": "A"}], **keys}
