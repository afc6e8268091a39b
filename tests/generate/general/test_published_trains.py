"""Gear trains against Yang and Ding (2019), who also count rotation graphs: the meshes and
carriers, without axes.
"""

import igraph
import pytest

import synth
from synth.structure import epicyclic


def rotation_graph(train):
    colours, edges = [0] * train.size, []
    for a, b, carrier, *_ in epicyclic.meshes(train):
        mesh = len(colours)
        colours += [1, 2]
        edges += [(mesh, a), (mesh, b), (mesh, mesh + 1), (mesh + 1, carrier)]
    graph = igraph.Graph(edges, vertex_attrs={"colour": colours})
    graph = graph.permute_vertices(graph.canonical_permutation(color=colours))
    return tuple(graph.vs["colour"]), tuple(sorted(graph.get_edgelist()))


@pytest.mark.parametrize(
    ("links", "trains", "rotations"),
    # The last row is ours: docs/generators.md says how it differs from the paper's.
    [
        (6, 81, 27),
        (7, 647, 152),
        (8, 6360, 1070),
        pytest.param(9, 71_833, 8652, marks=pytest.mark.slow),
    ],
)
def test_trains_and_their_rotation_graphs(links, trains, rotations):
    found = [rotation_graph(train) for train in synth.gear_trains(links=links)]
    assert (len(found), len(set(found))) == (trains, rotations)
