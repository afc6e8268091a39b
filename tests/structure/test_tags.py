"""The extension of ids, against a search through every permutation."""

import random
from itertools import combinations, permutations

import pytest

import synth
from synth import InputError, Structure

SYMMETRIC = [
    Structure([(k, (k + 1) % 6) for k in range(6)]),
    Structure([(a, b) for a in (0, 1) for b in range(2, 6)]),
    Structure([(a, b) for a in range(3) for b in range(3, 6)]),
    Structure(list(combinations(range(5), 2)), frame=2),
    Structure([(0, 1, 2, 3), (4, 1, "P"), (4, 2, "P"), (4, 3), (4, 5), (5, 0)]),
    Structure([(0, 1), (1, 2), (2, 3), (3, 0), (0, 4), (4, 2)], frame=0, inputs=[(0, 4)]),
]


def renumbered(structure, new):
    def move(bearer):
        return new[bearer] if isinstance(bearer, int) else tuple(sorted(new[a] for a in bearer))

    return Structure(
        sorted((tuple(sorted(new[a] for a in links)), kind) for links, kind in structure.joints),
        frame=None if structure.frame is None else new[structure.frame],
        inputs=sorted(map(move, structure.inputs)),
        roles={name: list(map(move, own)) for name, own in structure.roles.items()},
    )


@pytest.mark.parametrize("plain", SYMMETRIC, ids=lambda one: one.id)
def test_the_id_holds_the_least_image_of_the_roles(plain):
    rng = random.Random(1)
    plain = renumbered(plain.canonical(), range(plain.size))
    orders = list(permutations(range(plain.size)))
    symmetries = [new for new in orders if renumbered(plain, new) == plain]
    pairs = [pair for links, _ in plain.joints for pair in combinations(links, 2)]
    for _ in range(12):
        roles = {
            name: rng.sample(rng.choice([range(plain.size), pairs]), rng.randint(1, 3))
            for name in rng.sample("abc", rng.randint(1, 3))
        }
        given = plain.replace(roles=roles)
        least = min(list(renumbered(given, new).roles.items()) for new in symmetries)
        shuffled = renumbered(given, rng.choice(orders))
        assert list(Structure.from_id(shuffled.id).roles.items()) == least
        assert given.symmetry == sum(renumbered(given, new) == given for new in symmetries)
        assert (shuffled.id, shuffled.plain) == (given.id, plain.id)
        assert renumbered(shuffled, shuffled._numbering).roles == dict(least)


def test_ids_that_must_last():
    engine = Structure.from_id("four-bar-mechanism").replace(
        roles={"Swing arm": 2, "spring": [(2, 3)], "шатун": 3}
    )
    assert engine.id == "m3n4-mk--r-spring-1t3-swing-arm-1-0xd188d0b0d182d183d0bd-3"
    assert synth.show(engine.id.upper())["roles"] == {
        "spring": [[1, 3]],
        "swing_arm": [1],
        "шатун": [3],
    }
    assert (engine.chain, engine.kind) == ("c3n4-mk", "mechanisms")


def test_two_pairs_of_the_same_links():
    planet = Structure([(0, 1, "p4"), (0, 1, "p4"), (0, 1, "p4")], frame=0)
    first, last = (planet.replace(roles={"sun": [place]}).id for place in [(0, 1), (0, 1, 2)])
    assert first == last == Structure.from_id(first).id
    assert len(list(synth.assign_roles(planet, pairs=["a", "b"], shared=True))) == 2


def test_great_symmetry_is_no_obstacle():
    star = Structure([(0, link) for link in range(1, 40)], frame=0)
    roles = {"a": range(20, 30), "b": range(25, 35)}
    assert star.replace(roles=roles).canonical().roles["b"] == (1, 2, 3, 4, 5, 11, 12, 13, 14, 15)


@pytest.mark.parametrize(
    "ending",
    [
        "r-a-2",
        "r-a",
        "r-1",
        "r-a-9",
        "r-a-0t3",
        "r-b-1-a-2",
        "r-a-1-a-2",
        "r-a-01",
        "q-a-1",
        "r-0x61-1",
        "r-0xff-1",
        "r-0x6-1",
        "r-a-1--r-b-2",
        "r-a-1-1",
        "r-a-1-0t1",
    ],
)
def test_only_the_canonical_spelling_is_an_id(ending):
    assert Structure.from_id("m3n4-mk--r-a-1").roles == {"a": (1,)}
    with pytest.raises(InputError, match="is not an id"):
        Structure.from_id(f"m3n4-mk--{ending}")
