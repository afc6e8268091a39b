"""Poses in space, and the lists of numbers that spell them in XML."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element, indent, tostring

import numpy as np

from synth.formats.linkages.documents import DocumentValue
from synth.formats.linkages.multibody.description import Array, Inertia, Multibody

TENSOR_KEYS = ("ixx", "iyy", "izz", "ixy", "ixz", "iyz")


class Pose(NamedTuple):
    """Where a frame's origin is, and its axes as the columns of a matrix."""

    origin: Array
    axes: Array

    def then(self, inner: "Pose") -> "Pose":
        """The pose of a frame that is given in this one."""
        return Pose(self.point(inner.origin), self.axes @ inner.axes)

    def point(self, local: Array) -> Array:
        return self.origin + self.axes @ local

    def inertia(self, mass: float, tensor: Array) -> Inertia:
        """A mass at this frame's origin, whose tensor is given in its axes."""
        return Inertia(mass, self.origin, self.axes @ tensor @ self.axes.T)


IDENTITY = Pose(np.zeros(3), np.eye(3))


def numbers(text: DocumentValue, default: Sequence[float], counts: Sequence[int] = ()) -> Array:
    """A list parted by blanks, as long as the default unless `counts` allows other lengths."""
    words = str(text.value or "").replace(",", " ").split(maxsplit=10)
    if words and len(words) not in (counts or [len(default)]):
        text.expected(f"{len(default)} numbers")
    values = [DocumentValue(word, text.source, text.path).number() for word in words]
    return np.array([*values, *default[len(values) :]], dtype=float)


def position(model: Multibody, text: DocumentValue, count: int = 3) -> Array:
    """As `numbers`, and the model learns how many decimals the file has."""
    values = numbers(text, [0] * count)
    for value in values.tolist():
        digits = np.format_float_positional(value).partition(".")[2]
        model.decimals = max(model.decimals, len(digits))
    return values


def unit(vector: Array, place: DocumentValue) -> Array:
    length = math.hypot(*vector)
    if length < 1e-100:
        place.fail("a direction cannot be zero")
    return vector / length


def from_quaternion(quaternion: Array) -> Array:
    """The rotation of a unit quaternion, given as w, x, y, z."""
    w, x, y, z = quaternion
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    return np.array(np.eye(3) + 2 * w * cross + 2 * cross @ cross)


def about(axis: Array, angle: float) -> Array:
    return from_quaternion(np.array([math.cos(angle / 2), *(math.sin(angle / 2) * axis)]))


def from_euler(angles: Iterable[float], sequence: str = "XYZ") -> Array:
    """Capitals are fixed axes and small letters moving ones, so XYZ is roll, pitch and yaw."""
    axes = np.eye(3)
    for letter, angle in zip(sequence, angles, strict=True):
        if angle:
            turn = about(np.eye(3)["xyz".index(letter.lower())], angle)
            axes = turn @ axes if letter.isupper() else axes @ turn
    return axes


def with_z_along(direction: Array) -> Array:
    """The least rotation that takes z to a unit vector."""
    across = np.array([-direction[1], direction[0], 0.0])
    sine = math.hypot(*across)
    return about(across / sine if sine > 1e-12 else np.eye(3)[0], math.atan2(sine, direction[2]))


def tensor_of(entries: Iterable[float]) -> Array:
    """The matrix of six entries in the order of `TENSOR_KEYS`."""
    xx, yy, zz, xy, xz, yz = entries
    return np.array([[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]])


def tensor_entries(tensor: Array) -> Array:
    return tensor[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]]


def spaced(*values: float) -> str:
    return " ".join(f"{value + 0.0:.15g}" for value in values)


def xml_text(root: Element) -> str:
    indent(root)
    return '<?xml version="1.0" encoding="utf-8"?>\n' + tostring(root, encoding="unicode") + "\n"
