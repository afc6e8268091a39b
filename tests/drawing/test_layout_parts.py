"""The layout's searches and its kernel, against literal versions."""

import itertools
import math
import random
from array import array

import networkx as nx
import numpy as np
from pictures import crossings, gap, sides

from synth._ext import relax
from synth.drawing.structures.rotations import embeddings, incidence, opened_out, planar_part


def faces(rotation):
    embedding, seen = nx.PlanarEmbedding(), set()
    embedding.set_data(rotation)
    return [embedding.traverse_face(a, b, seen) for a, b in embedding.edges if (a, b) not in seen]


def is_plane(rotation):
    return len(rotation) - sum(map(len, rotation.values())) // 2 + len(faces(rotation)) == 2


def up_to_mirror(rotation):
    def least(star):
        return min(tuple(star[k:] + star[:k]) for k in range(len(star)))

    return min(
        tuple(least(list(rotation[node])[::sense]) for node in sorted(rotation))
        for sense in (1, -1)
    )


def small_graphs():
    for graph in nx.graph_atlas_g()[3:209]:
        if (
            nx.is_connected(graph)
            and math.prod(math.factorial(degree - 1) for _, degree in graph.degree) <= 100
        ):
            yield incidence(list(graph.edges))


def test_embeddings_are_all_the_plane_rotations():
    for graph in small_graphs():
        stars = [
            [[star[0], *rest] for rest in itertools.permutations(star[1:])]
            for star in graph.values()
        ]
        rotations = (dict(zip(graph, choice, strict=True)) for choice in itertools.product(*stars))
        expected = {up_to_mirror(rotation) for rotation in rotations if is_plane(rotation)}
        found = {up_to_mirror(rotation) for rotation in embeddings(graph, 1000)}
        # At a cut vertex the search leaves out some ways to put one part inside another.
        assert (
            found == expected if nx.is_biconnected(nx.Graph(graph)) else found and found <= expected
        )


def test_the_planar_part_is_maximal():
    for seed in range(10):
        edges = list(nx.gnm_random_graph(8, 22, seed).edges)
        part = nx.Graph(planar_part(edges))
        assert nx.is_planar(part) and nx.is_connected(part)
        assert not any(
            nx.is_planar(nx.Graph([*part.edges, edge]))
            for edge in edges
            if not part.has_edge(*edge)
        )


def test_a_ladder_is_opened_out_flat():
    rotation = opened_out(incidence(list(nx.ladder_graph(30).edges)), None)
    assert is_plane(rotation) and max(map(len, faces(rotation))) == 120


def test_the_kernel_counts_crossings():
    rng = np.random.default_rng(0)
    xy, walls = rng.random((12, 2)), [rng.choice(12, 2, replace=False) for _ in range(20)]
    lines = [[complex(*xy[point]) for point in wall] for wall in walls]
    assert relax.crossings(xy, array("d", np.ravel(walls))) == crossings(lines) > 0


def test_the_kernel_measures_clearances():
    rng = random.Random(0)
    for _ in range(300):
        a, b, centre = (complex(rng.uniform(-2, 2), rng.uniform(-2, 2)) for _ in range(3))
        w, h = rng.random(), rng.random()
        box = sides([centre + complex(x, y) for x, y in ((w, h), (-w, h), (-w, -h), (w, -h))])
        within = abs((a - centre).real) < w and abs((a - centre).imag) < h
        expected = 0 if within else min(gap(side, (a, b)) for side in box)
        boxes, strokes = (centre.real, centre.imag, w, h), (a.real, a.imag, b.real, b.imag, 0.1)
        assert math.isclose(
            relax.clearances(array("d", boxes), array("d", strokes))[0],
            expected - 0.1,
            abs_tol=1e-9,
        )


def test_a_spring_cannot_pull_a_point_through_a_wall():
    xy, none = np.array([[-5.0, 0], [5, 0], [0, 1], [0, -1]]), array("d")
    springs = array("d", [0, 1, 10, 100, 2, 3, 0.01, 20])
    relax.relax(xy, springs, none, none, array("d", [0, 1]), array("d", [0.5] * 4), none, 300, 0)
    assert xy[3, 1] < xy[0, 1] < xy[2, 1] < 0.5
