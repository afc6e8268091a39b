"""Notes on a sketch that may not say what its author meant, and on a cam that cannot be made."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from synth.model.linkage import GROUND, GUIDES, SLOT, Linkage, LinkageJoint
from synth.model.spatial_linkage import SpatialLinkage
from synth.planar.geometry import Array, Geometry, cross
from synth.structure.pair_types import HINGE

ROUGH = 1e-3  # a length that is drawn so far from its stated value shows a rough sketch
SLIGHT = 0.02  # of the linkage's size: an offset that nobody would design


def sketch_remarks(geometry: Geometry) -> Iterator[str]:
    """Undercut cams, idle rollers, and offsets from a guide that only the sketch gives."""
    for name, profile in geometry.profiles.items():
        if len(profile.undercut):
            yield _undercut(geometry, geometry.linkage.joint[name])
    for link in geometry.idle:
        name = geometry.names[link]
        yield f"the spin of {name} is idle: it moves nothing else, so its angle is left out"
    for guide in geometry.linkage.joints:
        if guide.type in GUIDES and geometry.linkage.lengths:
            for name in guide.links[: 1 if guide.type == SLOT else 2]:
                if name != GROUND and (text := _offset(geometry, guide, geometry.number[name])):
                    yield text


def spans_of(values: Array, chosen: Array) -> list[tuple[float, float]]:
    """The first and the last value of each run of chosen rows."""
    edges = np.flatnonzero(np.diff(chosen.astype(int), prepend=0, append=0)).reshape(-1, 2)
    return [(float(values[first]), float(values[end - 1])) for first, end in edges]


def spans_text(spans: Sequence[tuple[float, float]]) -> str:
    texts = [" to ".join(dict.fromkeys(f"{end + 0.0:.5g}" for end in span)) for span in spans[:6]]
    return ", ".join(texts) + ", …" * (len(spans) > 6)


def _undercut(geometry: Geometry, joint: LinkageJoint) -> str:
    profile = geometry.profiles[joint.name]
    if profile.angles is None:
        origin = geometry.shapes[geometry.number[joint.links[0]]].origin
        at = origin + profile.pieces[profile.undercut[len(profile.undercut) // 2], 0]
        return (
            f"the cam {joint.name} has a hollow near ({at.real:.4g}, {at.imag:.4g}) that its "
            f"{'roller' if joint.radius else 'flat face'} cannot enter; the follower bridges it, "
            "and its speed jumps there"
        )
    order = np.argsort(profile.angles)
    spans = spans_of(profile.angles[order].round(1), np.isin(order, profile.undercut))
    return (
        f"the cam {joint.name} is undercut at {spans_text(spans)} degrees of its turn, so a real "
        "cam would not give the lift that is shown; draw the follower further out"
        f"{', take a smaller roller' * bool(joint.radius)} or choose a gentler law"
    )


def _offset(geometry: Geometry, guide: LinkageJoint, link: int) -> str | None:
    linkage, name = geometry.linkage, geometry.names[link]
    lengths = geometry.parts_in(linkage, link)[1]
    hinges = [j for j in geometry.joints_of[link] if j.is_point_of(name) and len(j.links) > 1]
    if not hinges or any(guide.name in length[:2] for length in lengths):
        return None
    start, along = geometry.point(guide, link), geometry.direction(guide, link)
    offset, hinge = min(
        (abs(cross(along, geometry.point(j, link) - start)), j.name) for j in hinges
    )
    is_rough = any(
        abs(abs(linkage.joint[first].at - linkage.joint[second].at) - value) > ROUGH * value
        for first, second, value in linkage.lengths
    )
    doubtful = offset < SLIGHT * geometry.size or (is_rough and len(hinges) == 1)
    if offset < 1e-6 * geometry.size or not linkage.lengths or not doubtful:
        return None
    size = f"{offset:.3g} {linkage.length_unit or ''}".rstrip()
    return (
        f"{hinge} is drawn {size} off the guide {guide.name}, and {name} keeps that offset; "
        f"to remove it, add the line {hinge}-{guide.name} = 0 under [lengths]"
    )


def angle_remark(linkage: Linkage, columns: Collection[str]) -> str | None:
    """How those angles are measured whose axis does not start at the pivot on the ground."""
    if isinstance(linkage, SpatialLinkage):  # its angles are measured from the drawn pose
        return None
    named = {axis.link for axis in linkage.axes}
    measured, advice = [], ""
    for link in () if linkage.is_coaxial else linkage.links[1:]:
        points = [joint for joint in linkage.joints if joint.is_point_of(link)]
        pivot = next((j for j in points if j.type == HINGE and GROUND in j.links), None)
        if pivot and link not in named and f"{link}.angle" in columns and pivot.at != points[0].at:
            aim = next(joint for joint in points if joint.at != points[0].at)
            measured.append(f"{link}.angle is the direction from {points[0].name} to {aim.name}")
            advice = advice or f'{link} = {{ axis = ["{pivot.name}", "{points[0].name}"] }}'
    if not measured:
        return None
    return f"{', '.join(measured)}; to measure from the pivot, add {advice} under [links]"
