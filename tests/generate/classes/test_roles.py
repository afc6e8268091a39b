import random
from itertools import combinations, permutations

import literal_classes as literal
import pytest

import synth
from synth import InputError, Joint, Structure, assign_roles

FOUR_BAR = Structure([(0, 1), (1, 2), (2, 3), (3, 0)])


def on_frame(roles):
    return roles.distance("input", "frame") == 0


def test_frames_and_inputs_as_roles_give_the_mechanisms_and_drives():
    chains = list(synth.chains(links=8))
    assert sum(len(list(assign_roles(chain, links="frame"))) for chain in chains) == 71
    found = [
        roles
        for chain in chains
        for roles in assign_roles(chain, links="frame", pairs="input", rules=on_frame)
    ]
    assert sorted(roles.marked().id for roles in found) == sorted(
        drive.id for drive in synth.drives(links=8)
    )


def test_against_every_permutation_of_the_links():
    rng = random.Random(4)
    for _ in range(25):
        structure = literal.random_structure(
            rng, rng.randint(4, 6), 3, ("R", "R", "R", "P"), 0.3, extra=1
        )

        def moved(joints, new):
            return sorted((sorted(new[link] for link in links), kind) for links, kind in joints)

        same = range(structure.size)
        symmetries = [
            new
            for new in permutations(same)
            if moved(structure.joints, new) == moved(structure.joints, same)
        ]

        def least(one, two, pair, symmetries=symmetries):
            return repr(
                min(
                    (new[one], sorted(new[link] for link in two), moved([pair], new))
                    for new in symmetries
                )
            )

        pairs = [
            Joint(pair, kind) for links, kind in structure.joints for pair in combinations(links, 2)
        ]
        expected = {
            least(one, two, pair)
            for one in same
            for two in combinations(set(same) - {one}, 2)
            for pair in pairs
            if one not in pair.links
        }
        found = assign_roles(
            structure,
            links={"a": 1, "b": 2},
            pairs="c",
            rules=lambda roles: roles.distance("a", "c"),
        )
        assert sorted(least(*roles.values()) for roles in found) == sorted(expected)


def test_a_rule_may_tell_symmetric_links_apart():
    found = assign_roles(
        FOUR_BAR, links=["a", "b"], rules=lambda roles: roles["b"] == 0 and roles["a"] > 1
    )
    assert [dict(roles) for roles in found] == [{"a": 2, "b": 0}, {"a": 3, "b": 0}]


def test_a_mechanism_keeps_its_frame():
    mechanism = FOUR_BAR.replace(frame=2, names=["coupler", "crank", "ground", "rocker"])
    assert list(map(repr, assign_roles(mechanism, links="output"))) == [
        "<Roles frame=ground, output=coupler>",
        "<Roles frame=ground, output=crank>",
    ]
    assert len(list(assign_roles(mechanism.id, links="output", shared=True))) == 3
    assert len(list(assign_roles(mechanism.replace(inputs=[(1, 2)]), links="output"))) == 3


def test_a_rule_may_count_on_those_before_it():
    rules = [
        lambda roles: roles.distance("input", "frame") == roles.degree("output") - 1,
        lambda roles: roles.marked(),
    ]
    found = list(assign_roles(FOUR_BAR, links=["frame", "input", "output"], rules=rules))
    assert [roles.marked().formula for roles in found] == ["I(0,1) → II(2,3)"] * 2
    with pytest.raises(KeyError, match="no role 'outptu'"):
        list(assign_roles(FOUR_BAR, links="output", rules=lambda roles: roles["outptu"]))


def test_symmetry_cuts_the_search_short():
    star = Structure([(0, link) for link in range(1, 30)])
    assert len(list(assign_roles(star, links=list("abcde")))) == 6


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "at least one role"),
        ({"links": ["a"], "pairs": ["a"]}, "named twice"),
        ({"links": {"frame": 2}}, "exactly one link"),
        ({"pairs": "frame"}, "exactly one link"),
        ({"links": {"a": -1}}, "negative"),
        ({"links": {"a": "two"}}, "whole number"),
        ({"links": 3}, "names of roles"),
        ({"links": [1]}, "text"),
        ({"links": "a", "rules": ["a > 1"]}, "function"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        assign_roles(FOUR_BAR, **options)
