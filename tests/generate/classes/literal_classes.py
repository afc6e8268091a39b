"""Slow, literal versions of the definitions, and random structures to try them on."""

import random
from fractions import Fraction
from itertools import combinations, permutations, product

import networkx as nx

from synth import Joint, Structure
from synth.structure.pair_types import PAIR_CLASS
from synth.structure.sparsity import is_degenerate


def subsets(items, least=2):
    return (
        set(part) for size in range(least, len(items) + 1) for part in combinations(items, size)
    )


def formula_mobility(structure, links, locked=()):
    total = (6 - structure.family) * (len(links) - 1) - sum(
        a in links and b in links for a, b in locked
    )
    for on, kind in structure.joints:
        total -= max(0, len(links.intersection(on)) - 1) * (PAIR_CLASS[kind] - structure.family)
    return total


def least_mobility(structure, locked=()):
    return min(formula_mobility(structure, part, locked) for part in subsets(range(structure.size)))


def plane_motions(structure, locked=(), without=None):
    """A basis of the velocities (ω, vx, vy) of the links, in exact fractions, for randomly placed
    real joints.
    """
    rng = random.Random(1)
    rows = []

    def force(a, b, x, y, fx, fy, couple=0):
        row = [Fraction(0)] * (3 * structure.size)
        for link, sign in ((a, 1), (b, -1)):
            row[3 * link : 3 * link + 3] = [
                Fraction(sign * v) for v in (x * fy - y * fx + couple, fx, fy)
            ]
        rows.append(row)

    for links, kind in structure.joints:
        x, y, fx, fy = (rng.randrange(1, 10**6) for _ in range(4))
        links = [link for link in links if link != without]
        for other in links[1:]:
            force(links[0], other, x, y, fx, fy)
            if kind == "R":
                force(links[0], other, x, y, -fy, fx)
            elif kind == "P":
                force(links[0], other, 0, 0, 0, 0, 1)
        for a, b in locked:
            if a in links and b in links and kind in "RP":
                force(a, b, *((0, 0, 0, 0, 1) if kind == "R" else (x, y, -fy, fx)))
    basis = [
        [Fraction(i == j) for j in range(3 * structure.size)] for i in range(3 * structure.size)
    ]
    for row in rows:
        work = [sum(r * v for r, v in zip(row, motion, strict=True) if r) for motion in basis]
        pivot = next((i for i, value in enumerate(work) if value), None)
        if pivot is not None:
            basis = [
                [v - work[i] / work[pivot] * p for v, p in zip(motion, basis[pivot], strict=True)]
                if work[i]
                else motion
                for i, motion in enumerate(basis)
                if i != pivot
            ]
    return basis


def has_locked_links(structure, without=None):
    basis = plane_motions(structure, without=without)
    twists = {
        tuple(tuple(motion[3 * link : 3 * link + 3]) for motion in basis)
        for link in range(structure.size)
    }
    return len(twists) < structure.size


def sliders_fit(structure):
    if len(plane_motions(structure)) - 3 != structure.dof:
        return False
    removed = {"groups": [structure.frame], "trusses": range(structure.size)}.get(
        structure.kind, [None]
    )
    return not any(has_locked_links(structure, link) for link in removed)


def groups(structure):
    """The smallest sets of links that what is known holds still, one after another."""
    known, found = {structure.frame}, set()
    while len(known) < structure.size:
        rest = sorted(set(range(structure.size)) - known)
        group = next(
            s
            for s in subsets(rest, 1)
            if formula_mobility(structure, known | s, structure.inputs) == 0
        )
        found.add(frozenset(group))
        known |= group
    return found


def group_class(structure):
    graph = nx.Graph()
    for index, (links, kind) in enumerate(structure.joints):
        # Every joint is a node, so a cycle passes twice as many nodes as links.
        paths = [[link, ("joint", index)] for link in links]
        if kind == "p4":
            paths = [[links[0], ("a", index), -1 - index, ("b", index), links[1]]]
        for path in paths:
            nx.add_path(graph, path)
    graph.remove_node(structure.frame)
    if sum(isinstance(node, int) for node in graph) == 2:
        return 2
    return max([3, *(len(cycle) // 2 for cycle in nx.minimum_cycle_basis(graph))])


def merged(structure, links, kept=None):
    """The structure with `links` as one link, and only the `kept` links if they are given."""
    kept = range(structure.size) if kept is None else kept
    body = {link: min(links) if link in links else link for link in kept}
    new = {link: sorted(set(body.values())).index(body[link]) for link in kept}
    joints = [
        Joint(tuple({new[link] for link in on if link in new}), kind)
        for on, kind in structure.joints
    ]
    joints = [joint for joint in joints if len(joint.links) > 1]
    inputs = [
        (new[a], new[b]) for a, b in structure.inputs if a in new and b in new and new[a] != new[b]
    ]
    return Structure(joints, frame=new[structure.frame], inputs=inputs) if joints else None


def drive_class(drive):
    """Weld the inputs. Then weld, one by one, the smallest set that the frame holds, or first a
    truss within it.
    """
    highest = 1
    while drive and drive.inputs:
        drive = merged(drive, drive.inputs[0])
    while drive:
        rigid = [part for part in subsets(range(drive.size)) if formula_mobility(drive, part) == 0]
        held = next(part for part in rigid if drive.frame in part)
        truss = next(part for part in rigid if part <= held)
        bases = [drive.frame] if truss == held else truss
        highest = max(
            highest,
            min(group_class(merged(drive.replace(frame=base), [base], truss)) for base in bases),
        )
        drive = merged(drive, truss)
    return highest


def random_structure(rng, size, family=3, types=("R",), compound=0.0, extra=None):
    """A connected structure: a random tree, and more joints on it.

    Its mobility is near 0 unless `extra` is given.
    """
    joints = [Joint((rng.randrange(link), link), rng.choice(types)) for link in range(1, size)]
    goal = rng.randint(-2, 3)
    while (
        len(joints) < size - 1 + extra
        if extra is not None
        else Structure(joints, family=family).dof > goal
    ):
        at = rng.randrange(len(joints))
        outside = sorted(set(range(size)) - set(joints[at].links))
        if rng.random() < compound and joints[at].type == "R" and outside:
            joints[at] = Joint((*joints[at].links, rng.choice(outside)))
        else:
            joints.append(Joint(tuple(rng.sample(range(size), 2)), rng.choice(types)))
    return Structure(joints, family=family)


def random_mechanisms(seed, count, family=3, types=("R",), compound=0.0):
    rng = random.Random(seed)
    while count:
        structure = random_structure(rng, rng.randint(3, 8), family, types, compound)
        if structure.dof > 0 and not is_degenerate(structure):
            count -= 1
            yield structure.replace(frame=rng.randrange(structure.size))


def embeddings(mechanism):
    """Every cyclic order at every link and compound hinge, plane or not."""

    def cycles(items):
        return [(items[0], *rest) for rest in permutations(items[1:])]

    on = [
        [at for at, joint in enumerate(mechanism.joints) if link in joint.links]
        for link in range(mechanism.size)
    ]
    for joints in product(
        *([Joint(links, kind) for links in cycles(links)] for links, kind in mechanism.joints)
    ):
        for embedding in product(*map(cycles, on)):
            yield mechanism.replace(joints=joints, embedding=embedding)


def shuffled(structure, rng):
    """The same structure with its links and joints in another order."""
    new = rng.sample(range(structure.size), structure.size)
    joints = [Joint(tuple(new[link] for link in links), kind) for links, kind in structure.joints]
    return Structure(
        rng.sample(joints, len(joints)),
        family=structure.family,
        frame=None if structure.frame is None else new[structure.frame],
        inputs=[(new[a], new[b]) for a, b in structure.inputs],
    )
