"""Identifying: time against the number of structures and of links, beside a script of networkx and
igraph.
"""

import random
import tempfile
from collections import deque
from functools import partial
from pathlib import Path

import igraph
import networkx as nx
from harness import SYNTH, Report, best_time, process

import synth


def random_chain(links: int, draw: random.Random) -> synth.Structure:
    """A four-bar with dyads added at random, which has one freedom and no rigid part."""
    pairs = [(0, 1), (1, 2), (2, 3), (3, 0)]
    for link in range(4, links, 2):
        a, b = draw.sample(range(link), 2)
        pairs += [(a, link), (link, link + 1), (link + 1, b)]
    number = draw.sample(range(links), links)
    return synth.Structure([(number[a], number[b]) for a, b in pairs])


def chains_file(folder: Path, links: int, count: int) -> Path:
    draw = random.Random(links)
    path = folder / f"{links}-{count}.g6"
    distinct = min(
        count, 1000
    )  # nothing is remembered between structures, so repeats cost the same
    synth.write((random_chain(links, draw) for _ in range(distinct)), path)
    path.write_bytes(path.read_bytes() * (count // distinct))
    return path


def identify_all(path: Path, fields: list[str] | None = None) -> None:
    deque(synth.identify(path, fields=fields), 0)


def peer(path: Path) -> None:
    """Canonical forms as a user would get them without this package."""
    for line in path.read_bytes().split():
        graph = igraph.Graph(list(nx.from_graph6_bytes(line).edges))
        sorted(graph.permute_vertices(graph.canonical_permutation()).get_edgelist())


def run(report: Report) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        each = {}
        for links, count in ((20, 1000), (200, 50)):
            path = chains_file(folder, links, count)
            each[links] = best_time(partial(identify_all, path)) / count
            ids = best_time(partial(identify_all, path, ["id"]))
            report.figure(f"whole record, {links} links", 1000 * each[links], "ms")
            report.figure(f"id alone, {links} links", 1000 * ids / count, "ms")
            report.figure(
                "  times faster than networkx and igraph", best_time(partial(peer, path)) / ids, "×"
            )
        report.figure("time for 200 links over time for 20", each[200] / each[20], "×", at_most=30)

        few, many = (2000, 20_000) if report.quick else (100_000, 1_000_000)
        small, large = (
            process([*SYNTH, "identify", chains_file(folder, 12, count), "--format", "ids"])
            for count in (few, many)
        )
        report.figure(f"ids of {many:,} chains of 12 links", large.seconds, "s")
        report.figure(
            f"  time over that for {few:,}", large.seconds / small.seconds, "×", at_most=12
        )
        report.figure(
            f"  peak memory over that for {few:,}",
            large.megabytes / small.megabytes,
            "×",
            at_most=1.2,
        )
