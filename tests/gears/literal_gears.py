"""Gear trains worked out singly from the textbook rules, sharing no code with the package."""

import cmath
import itertools
import math
from fractions import Fraction

import networkx as nx


def solve(rows):
    """Gauss–Jordan elimination of a square system whose last column is the right side; None if
    singular.
    """
    rows = [list(row) for row in rows]
    for column in range(len(rows)):
        pivot = max(range(column, len(rows)), key=lambda row: abs(rows[row][column]))
        if abs(rows[pivot][column]) < 1e-13:
            return None
        rows[column], rows[pivot] = rows[pivot], rows[column]
        rows[column] = [value / rows[column][column] for value in rows[column]]
        for row in range(len(rows)):
            if row != column:
                rows[row] = [
                    a - rows[row][column] * b for a, b in zip(rows[row], rows[column], strict=True)
                ]
    return [row[-1] for row in rows]


def simple_faults(sun, planet, ring, count):
    checks = {
        "coaxiality": ring == sun + 2 * planet,
        "assembly": (sun + ring) % count == 0,
        "neighbour": count == 1 or (sun + planet) * math.sin(math.pi / count) > planet + 2 + 1e-9,
    }
    return {name for name, holds in checks.items() if not holds}


def stepped_faults(z1, z2, z3, z4, count):
    """Internal teeth are negative."""
    a12, a34 = (z1 + z2) * (1 if z1 > 0 else -1), (z3 + z4) * (1 if z4 > 0 else -1)
    checks = {
        "coaxiality": a12 == a34 > 0,
        "assembly": (z1 * z3 - z2 * z4) % (count * math.gcd(z2, z3)) == 0,
        "neighbour": count == 1 or a12 * math.sin(math.pi / count) > max(z2, z3) + 2 + 1e-9,
    }
    return {name for name, holds in checks.items() if not holds}


def paired_faults(z1, z2, z3, z4, count):
    """Internal teeth are negative."""
    a12, a23, a34 = (
        (a + b) / 2 * (1 if min(a, b) > 0 else -1) for a, b in ((z1, z2), (z2, z3), (z3, z4))
    )
    if min(a12, a23, a34) <= 0 or not abs(a12 - a34) <= a23 <= a12 + a34:
        return {"coaxiality"}
    external = sum(min(pair) > 0 for pair in ((z1, z2), (z2, z3), (z3, z4)))
    faults = {"assembly"} if (abs(z1) - (-1) ** external * abs(z4)) % count else set()
    delta = math.acos(max(-1, min(1, (a12**2 + a34**2 - a23**2) / (2 * a12 * a34))))
    gaps = [2 * a * math.sin(math.pi / count) - abs(z) - 2 for a, z in ((a12, z2), (a34, z3))]
    for j in range(1, count):
        square = a12**2 + a34**2 - 2 * a12 * a34 * math.cos(2 * math.pi * j / count - delta)
        gaps.append(math.sqrt(max(square, 0)) - (abs(z2) + abs(z3)) / 2 - 2)
    return faults | ({"neighbour"} if count > 1 and min(gaps) <= 1e-9 else set())


class Gearing:
    """The tables of a train file, with a fixed, an input and an output link on the main axis."""

    def __init__(self, tables):
        self.axes = [tuple(axis) for axis in tables["axes"]]
        self.links = sorted({link for axis in self.axes for link in axis})
        self.teeth = {name: wheel["teeth"] for name, wheel in tables["wheels"].items()}
        self.owner = {name: wheel["link"] for name, wheel in tables["wheels"].items()}
        (self.fixed,), (self.input,), (self.output,) = (
            tables["fixed"],
            tables["input"],
            tables["output"],
        )
        self.counts = tables["planets"]
        self.tree = nx.Graph((axis, link) for axis in self.axes for link in axis)
        self.main = next(
            axis for axis in self.axes if {self.fixed, self.input, self.output} <= set(axis)
        )
        self.meshes, self.centre = [], {}
        for a, b in tables["meshes"]:
            _, self.centre[a], carrier, self.centre[b], _ = nx.shortest_path(
                self.tree, self.owner[a], self.owner[b]
            )
            self.meshes.append((a, b, carrier))

    def row(self, mesh, scale=1):
        a, b, carrier = mesh
        za, zb = Fraction(self.teeth[a]), Fraction(self.teeth[b]) * scale
        return dict.fromkeys(self.links, Fraction(0)) | {
            self.owner[a]: za,
            self.owner[b]: zb,
            carrier: -za - zb,
        }

    def speeds(self):
        others = [link for link in self.links if link not in (self.fixed, self.output)]
        found = solve(
            [*(row[link] for link in others), -row[self.output]]
            for row in map(self.row, self.meshes)
        )
        return found and dict(zip(others, found, strict=True)) | {self.fixed: 0, self.output: 1}

    def ratio(self):
        speeds = self.speeds()
        return speeds and speeds[self.input]

    def forces(self, rows):
        loaded = [link for link in self.links if link not in (self.fixed, self.input)]
        return solve([*(row[link] for row in rows), -(link == self.output)] for link in loaded)

    def efficiency(self, external=0.98, internal=0.99):
        """The best over all directions of power that agree with themselves; 0 if there are none."""
        speeds, best = self.speeds(), 0
        losses = [
            internal if min(self.teeth[a], self.teeth[b]) < 0 else external
            for a, b, _ in self.meshes
        ]
        for directions in itertools.product((1, -1), repeat=len(self.meshes)):
            rows = [
                self.row(mesh, loss**d)
                for mesh, loss, d in zip(self.meshes, losses, directions, strict=True)
            ]
            forces = self.forces(rows) or [math.nan] * len(rows)
            powers = [
                force * self.teeth[a] * (speeds[self.owner[a]] - speeds[carrier])
                for force, (a, _, carrier) in zip(forces, self.meshes, strict=True)
            ]
            if all(power * d >= -1e-12 for power, d in zip(powers, directions, strict=True)):
                torque = sum(
                    force * row[self.input] for force, row in zip(forces, rows, strict=True)
                )
                best = max(best, 1 / (torque * speeds[self.input]))
        return best

    def copies(self, axis):
        path = nx.shortest_path(self.tree, self.main, axis)
        return math.prod(
            self.counts[next(link for link in on if link != by)]
            for by, on in zip(path[1::2], path[2::2], strict=True)
        )

    def planes(self):
        return list(nx.connected_components(nx.Graph(mesh[:2] for mesh in self.meshes)))

    def mass(self, torque, k0=3.0, density=7.85e-6):
        """With a module of 1 mm, on which the mass does not depend."""
        width = dict.fromkeys(self.teeth, 0)
        for (a, b, _), force in zip(
            self.meshes, self.forces([self.row(mesh) for mesh in self.meshes]), strict=True
        ):
            small, large = sorted((abs(self.teeth[a]), abs(self.teeth[b])))
            i, sign = large / small, -1 if min(self.teeth[a], self.teeth[b]) < 0 else 1
            paths = max(self.copies(self.centre[a]), self.copies(self.centre[b]))
            needed = (
                2 * abs(force) * small * torque * 1000 * (i + sign) / (i * paths * k0) / small**2
            )
            width[a] = max(width[a], needed)
        return sum(
            density
            * math.pi
            / 4
            * self.teeth[wheel] ** 2
            * max(width[other] for other in plane)
            * (0.3 if self.teeth[wheel] < 0 else 1)
            * self.copies(self.centre[wheel])
            for plane in self.planes()
            for wheel in plane
        )

    def distance(self, mesh):
        za, zb = self.teeth[mesh[0]], self.teeth[mesh[1]]
        return (za + zb) / 2 if min(za, zb) > 0 else -(za + zb) / 2

    def faults(self):
        found = set()
        for carrier in {mesh[2] for mesh in self.meshes}:
            own = nx.shortest_path(self.tree, self.main, carrier)[-2]
            held = nx.Graph()
            for mesh in (mesh for mesh in self.meshes if mesh[2] == carrier):
                ends = self.centre[mesh[0]], self.centre[mesh[1]]
                if self.distance(mesh) <= 0 or held.get_edge_data(
                    *ends, {"a": self.distance(mesh)}
                )["a"] != self.distance(mesh):
                    return {"coaxiality"}
                held.add_edge(*ends, a=self.distance(mesh))
            for axes in nx.connected_components(held.subgraph(set(held) - {own})):
                found |= self.set_faults(carrier, own, axes, held)
        return found

    def set_faults(self, carrier, own, axes, held):
        count = self.counts[next(link for link in min(axes) if link != carrier)]
        beyond = self.tree.subgraph(set(self.tree) - {carrier})
        rides = {node: axis for axis in axes for node in nx.node_connected_component(beyond, axis)}
        found = set() if self.assembles(carrier, rides, count) else {"assembly"}
        places = list(self.placements({own: 0}, axes, held))
        if not places:
            return {"coaxiality"}
        return (
            found
            if count == 1 or any(self.clear(at, rides, count) for at in places)
            else found | {"neighbour"}
        )

    def assembles(self, carrier, rides, count):
        """Turn the central wheels by 1/count; the planets must follow if the meshes may slip by
        whole teeth.
        """
        planets = [link for link in self.links if link in rides]
        rows = [
            self.row(mesh)
            for mesh in self.meshes
            if {self.centre[mesh[0]], self.centre[mesh[1]]} & set(rides)
        ]
        turned = [
            sum(z for link, z in row.items() if link not in rides and link != carrier) / count
            for row in rows
        ]
        for chosen in itertools.combinations(range(len(rows)), len(planets)):
            square = [[rows[n][link] for link in planets] for n in chosen]
            if solve([*row, 0] for row in square) is None:
                continue
            others = [n for n in range(len(rows)) if n not in chosen]

            def phases(right, square=square, others=others):
                angles = solve([*row, value] for row, value in zip(square, right, strict=True))
                return [
                    sum(rows[n][link] * angle for link, angle in zip(planets, angles, strict=True))
                    for n in others
                ]

            start = phases([-turned[n] for n in chosen])
            start = tuple((phase + turned[n]) % 1 for phase, n in zip(start, others, strict=True))
            slips = [phases([Fraction(n == slipping) for n in chosen]) for slipping in chosen]
            # The phases that one slip after another reaches; one mesh to spare makes them a cyclic
            # group.
            if len(others) == 1:
                return (
                    start[0] * math.lcm(*(slip[0].denominator for slip in slips))
                ).denominator == 1
            reached, queue = {start}, [start]
            for state in queue:
                if not any(state):
                    return True
                fresh = {
                    tuple((a + b) % 1 for a, b in zip(state, slip, strict=True)) for slip in slips
                } - reached
                reached |= fresh
                queue += fresh
            return False
        raise AssertionError("a planet is loose")

    def placements(self, at, axes, held):
        waiting = sorted(
            axes - set(at),
            key=lambda axis: (-len(set(held[axis]) & set(at)), next(iter(at)) not in held[axis]),
        )
        if not waiting:
            yield at
            return
        axis = waiting[0]
        (first, a), *others = (
            (at[other], held[axis][other]["a"]) for other in held[axis] if other in at
        )
        angles = [math.radians(degrees) for degrees in range(0, 360, 2)] if len(at) > 1 else [0]
        if others:
            second, b = others[0]
            apart = abs(second - first)
            cosine = (apart**2 + a**2 - b**2) / (2 * apart * a) if apart > 1e-9 else 1
            angles = [
                cmath.phase(second - first) + side * math.acos(max(-1, min(1, cosine)))
                for side in (1, -1)
            ]
        for place in (first + cmath.rect(a, angle) for angle in angles):
            if all(abs(abs(place - other) - length) < 1e-6 for other, length in others):
                yield from self.placements(at | {axis: place}, axes, held)

    def clear(self, at, rides, count):
        lengths = nx.Graph(
            (self.centre[mesh[0]], self.centre[mesh[1]], {"weight": self.distance(mesh)})
            for mesh in self.meshes
        )
        meshing = {frozenset(mesh[:2]) for mesh in self.meshes}
        for plane in self.planes():
            discs = [
                (
                    wheel,
                    copy,
                    at[rides[axis]] * cmath.exp(2j * math.pi * copy / count),
                    abs(self.teeth[wheel]) / 2
                    + 1
                    + nx.dijkstra_path_length(lengths, axis, rides[axis]),
                )
                for wheel in plane
                if (axis := self.centre[wheel]) in rides
                for copy in range(count)
            ]
            for (a, copy_a, at_a, radius_a), (b, copy_b, at_b, radius_b) in itertools.combinations(
                discs, 2
            ):
                together = {a, b} in meshing or rides[self.centre[a]] == rides[self.centre[b]]
                if (
                    not (copy_a == copy_b and together)
                    and abs(at_a - at_b) <= radius_a + radius_b + 1e-10
                ):
                    return False
        return True


def stage(teeth, count, roles=("last", "first", "carrier"), *, paired=False):
    """A simple stage (three counts), or a stepped or paired one (four)."""
    owners = (
        ["first", "p", "last"]
        if len(teeth) == 3
        else ["first", "p", "q" if paired else "p", "last"]
    )
    meshes = [(0, 1), (1, 2)] if len(teeth) == 3 else [(0, 1), *[(1, 2)] * paired, (2, 3)]
    planets = sorted(set(owners[1:-1]))
    return Gearing(
        {
            "axes": [["first", "last", "carrier"], *(["carrier", planet] for planet in planets)],
            "meshes": meshes,
            "wheels": {
                n: {"link": link, "teeth": z}
                for n, (link, z) in enumerate(zip(owners, teeth, strict=True))
            },
            "planets": dict.fromkeys(planets, count),
        }
        | {role: [link] for role, link in zip(("fixed", "input", "output"), roles, strict=True)}
    )
