"""Define a class of mechanisms, count it by τ and contour, and catalogue it.

Call a mechanism *dyadic* if it falls into dyads whichever of its frame pairs is driven. Its
positions then have a closed form for every choice of input.

    python examples/new_class.py --links 10 --db dyadic.db
"""

import argparse
import os
import sys

import networkx as nx

import synth


def on_frame(roles: synth.Roles) -> bool:
    return roles.distance("input", "frame") == 0


def is_dyadic(mechanism: synth.Structure) -> bool:
    """The class, as a predicate."""
    return all(
        roles.marked().assur_class == 2
        for roles in synth.assign_roles(mechanism, pairs="input", rules=on_frame)
    )


def reach(mechanism: synth.Structure) -> int:
    """A field of our own: how many pairs lie between the frame and the farthest link."""
    return int(nx.eccentricity(mechanism.to_networkx(), mechanism.frame))


def main() -> None:
    parser = argparse.ArgumentParser(description="Count and catalogue the dyadic mechanisms.")
    parser.add_argument("--links", default="8", help="a number, list or range (default: 8)")
    parser.add_argument(
        "--db", default="dyadic.db", help="the catalogue to fill (default: dyadic.db)"
    )
    options = parser.parse_args()

    counts = synth.count("mechanisms", links=options.links, predicate=is_dyadic, by="tau,contour")
    print("tau  contour  dyadic")
    for (tau, contour), count in counts.items():
        print(f"{tau:3}  {contour:7}  {count:6}")
    total = synth.count("mechanisms", links=options.links)
    print(f"{sum(counts.values())} of {total} mechanisms are dyadic.")

    with synth.Catalog(options.db) as catalog:
        catalog.build(
            "mechanisms",
            links=options.links,
            predicate=is_dyadic,
            named="dyadic",
            fields={"reach": reach},
        )
        far = catalog.query("mechanisms", links=options.links, named="dyadic", where="reach >= 4")
    print(f"{len(far)} of them have a link four or more pairs from the frame. To see them:")
    selection = f"mechanisms --links {options.links} --named dyadic"
    print(f"  synth query {selection} --where 'reach >= 4' --db {options.db}")


if __name__ == "__main__":
    try:
        main()
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Python would try to flush again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
