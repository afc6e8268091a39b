"""Dvornikov's atlases of wedge mechanisms and of gear and cam groups, and the faces of single
schemes.
"""

import networkx as nx
import pytest

import synth
from synth.structure import embedding


def atlas(**selectors):
    return sorted(
        (one.tau, one.contours, one.order) for one in synth.schemes(family=4, **selectors)
    )


def test_the_twelve_wedge_schemes_with_four_moving_links():
    assert atlas(moving=4) == [
        (3, (), (2, 2, 2, 4)),
        (3, (), (2, 3, 2, 3)),
        (3, (3,), (2, 3, 3)),
        (3, (3, 3), (3, 3)),
        (3, (4,), (2, 2, 3)),
        (4, (), (2, 2, 3, 3)),
        (4, (3,), (2, 2, 4)),
        (4, (3,), (2, 3, 3)),
        (4, (3, 3), (2, 4)),
        (4, (3, 3), (3, 3)),
        (4, (3, 4), (2, 3)),
        (4, (3, 4), (2, 3)),
    ]


def test_the_seven_wedge_schemes_with_five_moving_links_at_most_ternary():
    assert atlas(moving=5, tau=3) == [
        (3, (), (2, 2, 2, 2, 5)),
        (3, (), (2, 2, 3, 2, 4)),
        (3, (), (2, 3, 2, 3, 3)),
        (3, (3,), (2, 3, 2, 4)),
        (3, (3, 4), (2, 3, 3)),
        (3, (4,), (2, 2, 3, 3)),
        (3, (5,), (2, 2, 2, 3)),
    ]
    assert synth.count("schemes", family=4, moving=5, by="tau") == {3: 7, 4: 53, 5: 29}


def test_codes():
    assert synth.count("schemes", family=4, moving=1, by="code") == {"S4 V1 K1 P1": 1}
    assert synth.count("schemes", family=4, moving=5, tau=3, by="code")["S4 V3 K3/1 P2-3-2-4"] == 1


def test_gear_and_cam_groups():
    assert [synth.count("groups", links=n, p5=n, p4=n, tau=3) for n in range(2, 6)] == [
        1,
        5,
        15,
        38,
    ]


@pytest.mark.parametrize(
    "selectors", [{"family": 4, "moving": 5}, {"links": 8}, {"links": 6, "compound": "any"}]
)
def test_branches_are_outputs_and_contours(selectors):
    for scheme in synth.schemes(**selectors):
        assert len(scheme.edges) - (scheme.moving - 1) == scheme.outputs + scheme.alpha


def test_every_structure_has_a_solution_of_the_system():
    for selectors in ({"family": 4, "moving": 6}, {"links": 10}, {"links": 5, "classes": "5,4"}):
        solved = {(row["tau"], row["p5"], row["p4"]) for row in synth.system(**selectors)}
        assert (
            set(synth.count("mechanisms", by="tau,p5,p4", fractionated="no", **selectors)) <= solved
        )


def test_just_the_planar_mechanisms_have_schemes():
    drawn = {scheme.mechanism for scheme in synth.schemes(family=4, moving=6)}
    mechanisms = list(synth.mechanisms(family=4, moving=6))
    assert drawn == {one.id for one in mechanisms if nx.is_planar(one.to_networkx())}
    assert len(drawn) < len(mechanisms)


def test_faces_are_those_of_networkx():
    for scheme in synth.schemes(family=4, moving=5):
        plane = nx.PlanarEmbedding()
        plane.set_data(
            {
                link: [sum(scheme.edges[at]) - link for at in on]
                for link, on in enumerate(scheme.embedding)
            }
        )
        plane.check_structure()
        expected = {frozenset(plane.traverse_face(*dart)) for dart in plane.edges}
        assert {frozenset(link for link, _ in face) for face in embedding.faces(scheme)} == expected


def test_only_a_scheme_has_faces():
    with pytest.raises(synth.InputError, match="no embedding"):
        embedding.faces(next(synth.mechanisms(links=4)))
