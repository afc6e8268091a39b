"""Every gear train of a size, straight from the definition."""

import functools
import itertools

from synth import Structure
from synth.structure import epicyclic


def trees(links):
    """Each further link joins an existing axis, or starts a new one with an earlier link."""
    if links == 1:
        yield []
        return
    new = links - 1
    for axes in trees(new):
        for number in range(len(axes)):
            yield [(*axis, new) if n == number else axis for n, axis in enumerate(axes)]
        for link in range(new):
            yield [*axes, (link, new)]


def possible_meshes(axes):
    for one, other in itertools.combinations(axes, 2):
        for carrier in set(one) & set(other):
            yield from ((a, b, carrier) for a in one for b in other if carrier not in (a, b))


def smallest_locked(meshes):
    """The fewest links of any j meshes that involve fewer than j + 2; None if there are no such
    meshes.
    """
    subsets = (
        some
        for count in range(1, len(meshes) + 1)
        for some in itertools.combinations(meshes, count)
    )
    return min(
        (links for some in subsets if (links := len(set().union(*some))) < len(some) + 2),
        default=None,
    )


def candidates(links, dof=1):
    """Trees with the right number of meshes, sound or not, and the meshes with their carriers."""
    for axes in {Structure(axes).id: axes for axes in trees(links)}.values():
        for meshes in itertools.combinations(possible_meshes(axes), links - 1 - dof):
            yield Structure([*axes, *((a, b, "G") for a, b, _ in meshes)]), meshes


@functools.cache
def trains(links, dof=1):
    return {s.id for s, _ in candidates(links, dof) if epicyclic.fault(s) is None}
