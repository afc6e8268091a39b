"""`burmester`, `freudenstein` and `cognates`: the exact answers for four-bars."""

from typing import Any

from synth._base.calls import public_call
from synth._base.errors import InputError
from synth.api.planar.source import LinkageSource, resolve
from synth.fitting import exact
from synth.fitting.jobs import Limits, ScaledJob
from synth.formats.targets import TargetSource, read_target
from synth.model.linkage import Linkage
from synth.model.target import FUNCTION, POSES
from synth.planar.mode_choice import branch_for


@public_call
def burmester(poses: TargetSource) -> list[dict[str, Any]]:
    """Find every dyad that guides a body exactly through five poses. There are 0, 2 or 4.

    Args:
        poses: A table of x, y and angle, as `fit` takes it.

    Returns:
        For each dyad its `type`. "RR" is a link from the pivot `fixed` to the body's point
        `moving`, of length `radius`. In "PR" that point slides along a fixed line in the direction
        `axis`, and in "RP" such a line of the body slides through the pivot. All is given in the
        first pose.

    Raises:
        InputError: There are not five poses, or endlessly many dyads guide them.

    Example:
        >>> import synth
        >>> [round(dyad["radius"], 3) for dyad in synth.burmester("examples/fit/poses5.csv")]
        [7.999, 13.972]

    References:
        Burmester (1888).
    """
    target = read_target(POSES, poses)
    if len(target.points) != 5:
        raise InputError(f"Burmester's problem has five poses, not {len(target.points)}")
    return exact.burmester_dyads(ScaledJob(target._replace(inputs=()), Limits()))


@public_call
def freudenstein(function: TargetSource) -> dict[str, Any]:
    """Find the four-bar whose crank and rocker stand exactly at three pairs of angles.

    Both angles are measured from the frame, which runs from the crank's pivot to the rocker's.

    Args:
        function: A table of input and output, as `fit` takes it.

    Returns:
        `k1`, `k2` and `k3` of k1 cos(output) - k2 cos(input) + k3 = cos(input - output); the
        lengths `frame`, `crank`, `coupler` and `rocker`, of which a negative one points the other
        way; `one_mode`, whether the three poses have one assembly mode; and the `linkage`.

    Raises:
        InputError: There are not three pairs of angles, or no four-bar has them.

    Example:
        >>> import synth
        >>> round(synth.freudenstein([(30, 60), (60, 75), (90, 95)])["crank"], 3)
        0.156

    References:
        Freudenstein (1955).
    """
    target = read_target(FUNCTION, function)
    if len(target.inputs) != 3 or target.input_slides or target.output_slides:
        raise InputError("Freudenstein's problem has three pairs of angles")
    return exact.freudenstein_four_bar(target)


@public_call
def cognates(linkage: LinkageSource, *, point: str | None = None) -> list[Linkage]:
    """Give the three four-bars that trace the same coupler curve.

    Args:
        linkage: A four-bar of hinges with a point on its coupler, as `analyze` takes it.
        point: The name of that point; `T` or else the first by default.

    Returns:
        The four-bar itself, the cognate whose crank turns in step with its crank, and the third.

    Raises:
        InputError: The linkage is no such four-bar.

    Example:
        >>> import synth
        >>> (design,) = synth.fit("points", "examples/fit/line6.csv", links=4, effort=0.05)
        >>> [one.name for one in synth.cognates(design["linkage"])[1:]]
        ['timed cognate', 'third cognate']

    References:
        Roberts (1875) and Chebyshev (1878).
    """
    return exact.cognates_of(
        branch_for(resolve(linkage, planar_only="cognates").linkage, None), point
    )
