"""Higher pairs and compound hinges, derived in Python from the fast path's structures of simple
hinges.
"""

from itertools import combinations

import pytest

import synth
from synth import Structure
from synth.structure.sparsity import rigid_part


def ids(kind, **selectors):
    return sorted(structure.id for structure in synth.structures(kind, **selectors))


def with_higher_pairs(structure, count):
    """A binary link with its two hinges does the work of a class-4 pair."""
    ends = {
        link: [a + b - link for a, b in structure.edges if link in (a, b)]
        for link in range(structure.size)
    }
    binary = [link for link in ends if len(ends[link]) == 2 and link != structure.frame]
    for gone in combinations(binary, count):
        if any(end in gone for link in gone for end in ends[link]):
            continue
        number = {
            link: place for place, link in enumerate(link for link in ends if link not in gone)
        }
        joints = [(number[a], number[b]) for a, b in structure.edges if a in number and b in number]
        joints += [(*map(number.get, ends[link]), "p4") for link in gone]
        frame = number.get(structure.frame)
        inner = [frozenset(joint[:2]) for joint in joints if frame not in joint[:2]]
        if len(set(inner)) == len(inner):
            yield Structure(joints, family=structure.family, frame=frame).id


def with_one_more_compound(structure):
    """Two hinges of one link move to the same point."""
    for first, second in combinations(structure.joints, 2):
        if len({*first.links} & {*second.links}) == 1:
            others = [joint for joint in structure.joints if joint not in (first, second)]
            merged = structure.replace(joints=[*others, tuple({*first.links, *second.links})])
            closed = all(
                sum(link in joint.links for joint in merged.joints) > 1
                for link in range(merged.size)
            )
            if closed and len(rigid_part(merged) or ()) == (0 if merged.dof else merged.size):
                yield merged.id


@pytest.mark.parametrize(
    ("kind", "links", "p4", "selectors"),
    [
        ("chains", 8, 2, {}),
        ("chains", 7, 3, {"dof": 3}),
        ("chains", 9, 2, {"family": 2}),
        ("chains", 11, 1, {"family": 0}),
        ("groups", 4, 4, {}),
        ("groups", 6, 2, {}),
        ("trusses", 8, 1, {}),
        pytest.param("chains", 15, 2, {"family": 0}, marks=pytest.mark.slow),
        pytest.param("groups", 8, 2, {}, marks=pytest.mark.slow),
    ],
)
def test_higher_pairs(kind, links, p4, selectors):
    simple = synth.structures(kind, links=links + p4, **selectors)
    expected = sorted({id for structure in simple for id in with_higher_pairs(structure, p4)})
    assert expected
    assert ids(kind, links=links, p4=p4, **selectors) == expected


@pytest.mark.parametrize(
    ("kind", "selectors"),
    [
        ("chains", {"links": 8}),
        ("chains", {"links": 10, "dof": 5}),
        ("trusses", {"links": 9}),
        ("groups", {"links": 6}),
        pytest.param("chains", {"links": 10}, marks=pytest.mark.slow),
        pytest.param("groups", {"links": 8}, marks=pytest.mark.slow),
    ],
)
def test_compound_hinges(kind, selectors):
    level, compound = ids(kind, **selectors), 0
    while level:
        level = sorted(
            {more for id in level for more in with_one_more_compound(Structure.from_id(id))}
        )
        compound += 1
        assert ids(kind, compound=compound, **selectors) == level
    assert compound > 2
