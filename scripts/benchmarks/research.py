"""Roles from a rules file against a search with NetworkX, and generalised chains against geng."""

import shutil
from itertools import permutations

import networkx as nx
from harness import ROOT, SYNTH, Report, best_time, process

import synth


def engines_by_networkx(links: int) -> int:
    """What a researcher would write: try all choices, and drop the isomorphic ones."""
    total = 0
    for chain in synth.chains(links=links):
        plain, kept = chain.to_networkx(), list[nx.Graph]()
        for frame in plain:
            for crank, piston in permutations(plain[frame], 2):
                if plain.degree[piston] == 2:
                    graph = plain.copy()
                    nx.set_node_attributes(graph, {frame: 1, crank: 2, piston: 3}, "role")
                    if not any(nx.vf2pp_is_isomorphic(graph, other, "role") for other in kept):
                        kept.append(graph)
        total += len(kept)
    return total


def run(report: Report) -> None:
    links, rules = 8 if report.quick else 10, ROOT / "examples" / "rules" / "engine.toml"
    engines = len(synth.specialize(rules, links=links, jobs=1))
    ours = best_time(lambda: synth.specialize(rules, links=links, jobs=1), repeat=1)
    peer = best_time(lambda: engines_by_networkx(links), repeat=1)
    report.figure(f"engines of {links} links, with their ids", engines / ours, "a second")
    report.figure("faster than a search with NetworkX", peer / ours, "times")
    if geng := shutil.which("geng") or shutil.which("nauty-geng"):
        links, joints = (12, 16) if report.quick else (14, 19)
        selection = ["generalised-chains", "--links", links, "--p5", joints, "--jobs", 1]
        ours = process([*SYNTH, "count", *selection]).seconds
        peer = process([geng, "-Cu", links, f"{joints}:{joints}"]).seconds
        report.figure(f"generalised chains of {links} links and {joints} joints", ours, "s")
        report.figure("as fast as geng", peer / ours, "times")
