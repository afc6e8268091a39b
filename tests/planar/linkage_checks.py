"""Small linkages, and checks that use nothing but the printed columns."""

from itertools import combinations
from pathlib import Path

import numpy as np

import synth

EXAMPLES = Path(__file__).parents[2] / "examples"


def example(name):
    return synth.Linkage.load(EXAMPLES / f"{name}.toml")


def joint(links, x, y, type="R", axis=None):
    return {"links": links.split(), "at": [x, y], "type": type} | (
        {} if axis is None else {"axis": axis}
    )


def mesh(links, centres, *teeth):
    return {
        "links": links.split(),
        "type": "gear",
        "centres": centres.split(),
        "teeth": list(teeth),
    }


def driven(joints, input="A", **more):
    return {"joints": joints, "inputs": [{"joint": name} for name in input.split()], **more}


def four_bar(ground, crank, coupler, rocker, b=None, c=None, **more):
    joints = {
        "A": joint("ground crank", 0, 0),
        "B": joint("crank coupler", *(b or (0, crank))),
        "C": joint("coupler rocker", *(c or (ground, rocker))),
        "D": joint("ground rocker", ground, 0),
    }
    return driven(joints, lengths={"A-B": crank, "B-C": coupler, "C-D": rocker}, **more)


def point(motion, name, rate=""):
    return motion[f"{name}.{rate}x"] + 1j * motion[f"{name}.{rate}y"]


def cross(u, v):
    return (np.conj(u) * v).imag


def hinges_of(linkage, link):
    return [joint.name for joint in linkage.joints if joint.is_point_of(link)]


def check_lengths(motion):
    linkage = motion.linkage
    assert all(np.isfinite(values).all() for values in motion.values())
    for link in linkage.links:
        for a, b in combinations(hinges_of(linkage, link), 2):
            assert np.ptp(abs(point(motion, a) - point(motion, b))) < 1e-9
    for a, b, value in linkage.lengths:
        assert abs(abs(point(motion, a) - point(motion, b)) - value).max() < 1e-9


def check_rates(linkage, at, **options):
    """Rates against five-point differences of position."""
    drive = linkage.inputs[0]
    turning = linkage.joint[drive.joint].type in "RH"
    step = 0.02 if turning else 0.005
    motion = synth.analyze(linkage, from_=at - 2 * step, to=at + 2 * step, steps=5, **options)
    time = (np.radians(step) if turning else step) / drive.speed
    for name in motion:
        owner, _, part = name.rpartition(".")
        if part in ("x", "y", "angle") and (part != "angle" or owner in linkage.links):
            values = np.radians(motion[name]) if part == "angle" else motion[name]
            first, second = ("omega", "alpha") if part == "angle" else (f"v{part}", f"a{part}")
            speed = values @ [1, -8, 0, 8, -1] / (12 * time)
            acceleration = (
                values @ [-1, 16, -30, 16, -1] / (12 * time**2)
                + speed * drive.acceleration / drive.speed
            )
            assert np.isclose(
                motion[f"{owner}.{first}"][2], speed, 1e-5, 1e-6 * abs(drive.speed)
            ), name
            assert np.isclose(
                motion[f"{owner}.{second}"][2], acceleration, 1e-3, 1e-3 * drive.speed**2
            ), name


def check_equilibrium(motion):
    """Newton's and Euler's laws for each link, and the balance of power.

    Hinges and sliders, constant loads.
    """
    linkage, metre = motion.linkage, motion.linkage.metre
    masses, total_power, scale = {mass.link: mass for mass in linkage.masses}, 0, 0
    for link in linkage.links[1:]:
        own = hinges_of(linkage, link) or [
            next(j.name for j in linkage.joints if j.links[-1] == link)
        ]
        origin, velocity, acceleration = (
            point(motion, own[0], rate) * metre for rate in ("", "v", "a")
        )
        turn = np.exp(1j * np.radians(motion[f"{link}.angle"]))
        omega, alpha = motion[f"{link}.omega"], motion[f"{link}.alpha"]
        terms = [
            (load.at * turn * metre, load.force, load.torque)
            for load in linkage.loads
            if load.link == link
        ]
        if link in masses:
            _, mass, inertia, centre = masses[link]
            arm = centre * turn * metre
            terms.append(
                (
                    arm,
                    mass * (linkage.gravity - acceleration - (1j * alpha - omega**2) * arm),
                    -inertia * alpha,
                )
            )
        for arm, force, torque in terms:
            power = (np.conj(force) * (velocity + 1j * omega * arm)).real + torque * omega
            total_power, scale = total_power + power, scale + abs(power)
        for pair in linkage.joints:
            if link in pair.links and len(pair.links) > 1:
                arm, sign = (
                    point(motion, pair.name) * metre - origin,
                    1 if link == pair.links[1] else -1,
                )
                if len(pair.links) > 2:
                    terms.append((arm, point(motion, f"{pair.name}.{link}", "f"), 0))
                else:
                    terms.append(
                        (
                            arm,
                            sign * point(motion, pair.name, "f"),
                            sign * motion.get(f"{pair.name}.m", 0),
                        )
                    )
        for drive in linkage.inputs:
            if link in drive.links:
                effort, pair = (
                    motion[f"{drive.joint}.drive"] * (1 if link == drive.links[1] else -1),
                    linkage.joint[drive.joint],
                )
                if pair.type == "R":
                    terms.append((0, 0, effort))
                else:
                    arm = point(motion, pair.name) * metre - origin
                    drawn = (
                        np.angle(linkage.joint[own[1]].at - linkage.joint[own[0]].at)
                        if len(own) > 1
                        else 0
                    )
                    terms.append(
                        (arm, effort * turn * np.exp(1j * (np.radians(pair.axis) - drawn)), 0)
                    )
        size = 1 + sum(abs(force) + abs(torque) for _, force, torque in terms)
        assert np.all(abs(sum(force for _, force, _ in terms)) < 1e-8 * size), link
        assert np.all(
            abs(sum(cross(arm, force) + torque for arm, force, torque in terms)) < 1e-8 * size
        ), link
    for drive in linkage.inputs:
        unit = 1 if linkage.joint[drive.joint].type == "R" else metre
        total_power = total_power + motion[f"{drive.joint}.drive"] * drive.speed * unit
    total_power = total_power - motion.get("loss", 0)
    assert np.all(abs(total_power) <= 1e-8 * scale + 1e-10)
