import csv
import io
import json
from itertools import product

import pytest

import synth


def shapes(rows):
    return [
        (row["p"], row["tau"], {k: v for k, v in row.items() if k[0] == "n" and v}) for row in rows
    ]


def test_wedge_mechanisms():
    assert shapes(synth.system(family=4, moving=4)) == [
        (7, 3, {"n1": 2, "n2": 1}),
        (7, 4, {"n1": 3}),
    ]
    assert shapes(synth.system(family=4, links=6)) == [
        (9, 3, {"n1": 2, "n2": 2}),
        (9, 4, {"n1": 3, "n2": 1}),
        (9, 5, {"n1": 4}),
    ]


def test_planar_mechanisms_of_ternary_links():
    rows = synth.system(tau=3, moving="1-201")
    assert [(row["moving"], row["n2"], row["n1"]) for row in rows] == [
        (n, (n - 5) // 2, (n + 3) // 2) for n in range(5, 202, 2)
    ]


@pytest.mark.parametrize("n", range(2, 8))
def test_gear_and_cam_groups(n):
    assert [
        (row["moving"], row["n1"], row["n2"]) for row in synth.system(dof=0, tau=3, p5=n, p4=n)
    ] == [(n, 1, n - 2)]


def test_three_link_joints():
    rows = synth.system(family=0, moving=2, tau=2, dof="6-12", classes="1-5")
    assert sorted((row["dof"], row["pairs"]) for row in rows) == [
        (6, "3p2"),
        (6, "p3+p2+p1"),
        (6, "p4+2p1"),
        (7, "2p2+p1"),
        (7, "p3+2p1"),
        (8, "p2+2p1"),
        (9, "3p1"),
    ]
    assert [
        row["dof"] for row in synth.system(family=0, moving=2, tau=2, dof="0-9", p5=1, p1=2)
    ] == [5]


@pytest.mark.parametrize(
    ("family", "moving", "dof"), [(0, 2, 3), (1, 1, 0), (2, 3, 1), (3, 4, 0), (3, 4, 2), (4, 6, 1)]
)
def test_against_trying_every_number(family, moving, dof):
    classes = range(5, family, -1)
    removed = (6 - family) * moving - dof
    expected = []
    for counts in product(*(range(removed // (k - family) + 1) for k in classes)):
        if sum((k - family) * count for k, count in zip(classes, counts, strict=True)) == removed:
            for tau in range(1, sum(counts) + 1):
                added = {
                    tuple(sorted(one))
                    for one in product(range(1, tau), repeat=moving - 1)
                    if tau + sum(one) == sum(counts)
                }
                expected += [(counts, tau, tuple(map(one.count, range(1, tau)))) for one in added]
    found = [
        (
            tuple(row[f"p{k}"] for k in classes),
            row["tau"],
            tuple(row[f"n{i}"] for i in range(1, row["tau"])),
        )
        for row in synth.system(family=family, moving=moving, dof=dof, classes=classes)
    ]
    assert sorted(found) == sorted(expected) != []


def test_a_subfamily_uses_each_of_its_classes():
    assert {row["pairs"] for row in synth.system(moving=3, subfamily="5,4")} == {
        "3p5+2p4",
        "2p5+4p4",
        "p5+6p4",
    }


def test_formats(cli):
    words = ("system", "--family", 4, "--moving", 5)
    assert json.loads(cli(*words, "--format", "json").out) == synth.system(family=4, moving=5)
    rows = list(csv.DictReader(io.StringIO(cli(*words, "--format", "csv").out)))
    assert [(row["tau"], row["n2"], row["n4"]) for row in rows] == [
        ("3", "2", ""),
        ("4", "1", ""),
        ("5", "0", "0"),
    ]
    assert len(cli(*words, "--limit", 2).out.splitlines()) == 3


def test_no_solution_is_a_result(cli):
    outcome = cli("system", "--links", 7, "--format", "json")
    assert (outcome.code, json.loads(outcome.out)) == (0, [])
    assert "no solution" in outcome.err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "say how many links"),
        ("--links 6 --contour 4", "--contour has no meaning"),
        ("--links 6 --sliders any", "--sliders has no meaning"),
        ("--links 6 --p3 1", "class 3 pairs have no meaning in the plane"),
        ("--links 5000", "2 to 1000 links"),
        ("--moving 0", "2 to 1000 links"),
        ("--links 200", "over 100,000 solutions"),
    ],
)
def test_refusals(cli, words, message):
    outcome = cli("system", *words.split())
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err
