"""The enumeration of named spatial pairs, and their ids."""

import random
import re
from collections import Counter

import literal_pairs
import pytest

import synth
from synth import Structure
from synth.catalog.soundness import fault

LOWER = "R,P,H,C,U,S,E"
SLOW = pytest.mark.slow
TABLE = [  # links, W, family, pairs, chains, mechanisms, those with one idle freedom
    (3, 1, 0, LOWER, 6, 14, 0),
    (4, 1, 0, "R,C", 1, 2, 0),
    (4, 1, 0, "R,U,S", 5, 13, 0),
    (4, 2, 0, "R,S", 2, 4, 2),
    (4, 1, 0, LOWER, 104, 351, 0),
    (5, 2, 0, "R,S", 4, 15, 11),
    (6, 1, 0, "R,S", 14, 59, 0),
    (7, 1, 0, "R,P", 9, 36, 0),
    (5, 1, 2, "R,P,H", 33, 121, 0),
]
RSSR = [(0, 1), (1, 2, "S"), (2, 3, "S"), (3, 0)]
RESR = [(0, 1), (1, 2, "E"), (2, 3, "S"), (3, 0)]


@pytest.mark.parametrize(("links", "dof", "family", "pairs", "chains", "framed", "idle"), TABLE)
def test_known_counts(links, dof, family, pairs, chains, framed, idle):
    selectors = {"links": links, "dof": dof, "family": family, "pairs": pairs, "jobs": 1}
    assert synth.count("chains", **selectors) == chains
    assert synth.count("mechanisms", **selectors) == framed
    assert synth.count("mechanisms", idle=1, **selectors) == idle


@pytest.mark.parametrize(
    ("links", "dof", "family", "pairs"),
    [
        *(pytest.param(*row[:4], marks=[SLOW] * (row[0] > 5 or row[4] > 20)) for row in TABLE),
        (3, 2, 0, "R,P,H,C,U,S,E,B,L,F"),
        (3, 4, 0, "P,S,E,B,L,F"),
        (3, 2, 2, "R,P,H,C,E"),
        pytest.param(4, 2, 2, "R,P,H,C,E", marks=SLOW),
        (4, 3, 0, "R,S,F"),
    ],
)
def test_against_the_literal_enumeration(links, dof, family, pairs):
    selectors = {"links": links, "dof": dof, "family": family, "pairs": pairs, "jobs": 1}
    chains = literal_pairs.chains(links, dof, family, pairs.split(","))
    assert synth.count("chains", **selectors) == len(chains)
    idle = Counter(literal_pairs.mechanisms(chains).values())
    assert synth.count("mechanisms", by="idle", **selectors) == idle
    for inputs in ("frame", "any") if links < 6 and len(chains) < 100 else ():
        drives = literal_pairs.drives(chains, dof, inputs == "any")
        assert synth.count("drives", inputs=inputs, **selectors) == len(drives)


@pytest.mark.parametrize(
    ("kind", "selectors"),
    [
        ("chains", {"links": 5, "dof": 2, "pairs": "P,U,S,E"}),
        ("mechanisms", {"links": "2-4", "pairs": "R,P,H,S,F"}),
        ("drives", {"links": 5, "dof": 2, "pairs": "R,P,S", "inputs": "any"}),
        ("drives", {"links": 4, "dof": 2, "pairs": "any", "family": 2}),
        ("drives", {"links": 7, "pairs": "R,P,H"}),
        ("groups", {"links": "1-2", "pairs": "R,P,U,S,E,B,L"}),
        ("trusses", {"links": "3-4", "pairs": "R,P,C,S"}),
    ],
)
def test_the_kernel_spells_what_python_does(kind, selectors):
    selectors = {"family": 0, "jobs": 1} | selectors
    found = list(synth.structures(kind, **selectors))
    assert len({one.id for one in found}) == len(found) == synth.count(kind, **selectors) > 0
    by = ("pair_set", "idle", "sliders", "tau")
    counted = Counter(tuple(getattr(one, name) for name in by) for one in found)
    assert synth.count(kind, by=by, **selectors) == counted
    source = random.Random(1)
    for one in source.sample(found, min(len(found), 80)):
        new = source.sample(range(one.size), one.size)
        joints = [(new[a], new[b], kind) for (a, b), kind in one.named_joints]
        source.shuffle(joints)
        frame = None if one.frame is None else new[one.frame]
        inputs = [(new[a], new[b]) for a, b in one.inputs]
        again = Structure(joints, family=one.family, frame=frame, inputs=inputs)
        assert again.id == one.id == one.typed_id == Structure.from_id(one.id).id
        assert fault(one) is None


def test_ids_are_lasting():
    rssr, resr = (Structure(joints, family=0) for joints in (RSSR, RESR))
    assert rssr.plain == resr.plain == "c0n4-mk-kk"
    assert (rssr.id, resr.id) == ("c0n4-mk-kk--p-s-0t1-0t2", "c0n4-mk-kk--p-e-0t1-s-0t2")
    assert rssr.pair_types == resr.pair_types == ("R", "p3", "p3", "R")
    assert (resr.pairs, resr.pair_set, resr.idle) == (("R", "E", "S", "R"), "RSE", 1)
    assert (rssr.symmetry, resr.symmetry) == (2, 1)
    assert rssr.replace(frame=0).chain == rssr.id
    assert rssr.replace(roles={"rod": 2}).typed_id == rssr.id
    assert Structure.from_networkx(resr.to_networkx()).id == resr.id


@pytest.mark.parametrize("tail", ["s-0t2", "c-0t1-0t2", "x-0t1", "s-1", "r-1t3", "e-0t1-s-0t1"])
def test_a_wrong_extension_is_no_id(tail):
    with pytest.raises(synth.InputError, match="not an id"):
        Structure.from_id(f"c0n4-mk-kk--p-{tail}")


def test_identify_keeps_the_id_of_a_file():
    text = b"a b R\nb c S\nc d S\nd a R\n"
    [found] = synth.identify(text, family=0, frame="a", inputs=["b"])
    assert found["typed_id"] == Structure(RSSR, family=0, frame=0, inputs=[(0, 1)]).id
    assert found["id"] == found["typed_id"].partition("--")[0]
    assert (found["pair_types"], found["pairs"]) == (["R", "p3", "p3", "R"], list("RSSR"))
    assert (found["idle"], found["mobility"], found["fault"]) == (1, 2, None)
    assert found["drives"] == [{"frame": "a", "inputs": [["a", "b"]]}]
    [chain] = synth.identify(text.replace(b"c S", b"c E"), family=0)
    assert (chain["id"], len(chain["frames"])) == ("c0n4-mk-kk", 4)
    [planes] = synth.identify(b"a b R\nb c E\nc a E\n", family=0)
    assert "lock" in planes["fault"]


@pytest.mark.parametrize(
    ("codes", "pairs"),
    [
        ("В Ц С Ви", "RCSH"),
        ("R B L F", "RBLF"),
        ("B B П Ц", "RRPC"),
        ("hinge ball planar U", "RSEU"),
    ],
)
def test_the_words_of_a_file(codes, pairs):
    lines = [f"{at} {(at + 1) % 4} {code}" for at, code in enumerate(codes.split())]
    [found] = synth.identify("\n".join(lines).encode(), family=0)
    assert "".join(found["pairs"]) == pairs


def test_a_catalogue_keeps_names_and_classes_apart(tmp_path):
    named = {"links": 4, "dof": 2, "family": 0, "pairs": "R,P,H,S"}
    classes = {"links": 4, "dof": 2, "family": 0, "classes": "5,3"}
    with synth.Catalog(tmp_path / "pairs.db") as catalog:
        for selectors in (named, classes):
            catalog.build("drives", jobs=1, **selectors)
        for kind in ("chains", "mechanisms", "drives"):
            for selectors in (named, classes, named | {"pairs": "R,S", "idle": 1}):
                assert catalog.count(kind, **selectors) == synth.count(kind, jobs=1, **selectors)
        assert not catalog.verify().faults


def test_in_the_plane_pairs_are_sliders():
    assert synth.count("mechanisms", links=4, pairs="R,P") == 7
    assert synth.count("mechanisms", links=6, pairs="R") == 5


@pytest.mark.parametrize(
    ("kind", "selectors", "message"),
    [
        ("chains", {"pairs": "R,S"}, "--family 0"),
        ("chains", {"pairs": "R", "family": 1}, "no one space"),
        ("chains", {"pairs": "R,S", "family": 2}, "parallel"),
        ("chains", {"pairs": "R,X", "family": 0}, "no pair 'X'"),
        ("chains", {"idle": 1, "family": 0}, "--idle needs"),
        ("chains", {"pairs": "R,S", "family": 0, "p4": 1}, "no pair of that class"),
        ("schemes", {"pairs": "R,S", "family": 0}, "no meaning for schemes"),
    ],
)
def test_refusals(kind, selectors, message):
    with pytest.raises(synth.InputError, match=re.escape(message)):
        synth.count(kind, links=4, **selectors)
