import numpy as np
import pytest
from linkage_checks import check_lengths, example, four_bar, point

import synth

pytestmark = pytest.mark.filterwarnings("ignore::synth.SynthWarning")


def test_the_triad_has_six_real_modes_and_each_can_be_chosen():
    angles = synth.assemble(example("triad"))["plate.angle"]
    assert np.allclose(sorted(angles), [-56.549, -2.712, 14.055, 33.557, 57.413, 122.206], 0, 1e-3)
    for mode, angle in enumerate(angles, 1):
        assert synth.analyze(example("triad"), mode=mode)["plate.angle"] == pytest.approx(angle)
    with pytest.raises(synth.InputError, match="no mode 7: the linkage has 6"):
        synth.analyze(example("triad"), mode=7)


def test_complex_modes():
    def counts(kind, links):
        return sorted(map(synth.complex_modes, synth.structures(kind, links=links)))

    assert (counts("groups", 2), counts("groups", 4), counts("trusses", 7)) == (
        [2],
        [6, 6],
        [14, 16, 18],
    )
    assert synth.complex_modes(example("jansen")) == 8
    dyads = [("RRP", 2), ("RPR", 2), ("PRP", 1), ("RPP", 1)]
    for (a, b, c), expected in dyads:
        assert (
            synth.complex_modes(synth.Structure([(0, 1, a), (1, 2, b), (2, 0, c)], frame=0))
            == expected
        )


@pytest.mark.slow
def test_the_count_of_a_truss_is_the_same_from_every_frame():
    for truss in synth.structures("trusses", links=9):
        assert len({synth.complex_modes(truss.replace(frame=link)) for link in (0, 4, 8)}) == 1


def scanned(legs, base, plate):
    """The plate angles of a triad, from the sign changes of its third leg's error on a grid."""
    turn = np.exp(1j * np.linspace(-np.pi, np.pi, 200001))[:, None]
    centres = base - turn * plate  # the plate's origin lies on a circle about each
    rows, right = 2 * (centres[:, 1:] - centres[:, :1]), abs(centres) ** 2 - legs**2
    right = right[:, 1:] - right[:, :1]
    determinant = (rows[:, 0].conj() * rows[:, 1]).imag
    origin = 1j * (right[:, 1] * rows[:, 0] - right[:, 0] * rows[:, 1])
    error = abs(origin - determinant * centres[:, 0]) ** 2 - (determinant * legs[0]) ** 2
    return np.degrees(np.angle(turn[np.flatnonzero(np.diff(error > 0)), 0]))


@pytest.mark.parametrize("seed", range(8))
def test_random_triads_against_a_scan(seed):
    base, corners = np.random.default_rng(seed).normal(size=(2, 3, 2)) @ [1, 1j]
    tables = example("triad").to_dict() | {"lengths": {}}
    for name, at in zip(tables["joints"], [*base, *corners], strict=True):
        tables["joints"][name]["at"] = [at.real, at.imag]
    plate = (corners - corners[0]) * np.exp(-1j * np.angle(corners[1] - corners[0]))
    expected = scanned(abs(corners - base), base, plate)
    assert sorted(synth.assemble(tables)["plate.angle"]) == pytest.approx(
        sorted(expected), abs=0.01
    )


def test_modes_are_numbered_at_the_first_input_of_a_run():
    modes = synth.assemble(example("jansen"), at=100)
    assert len(modes["mode"]) == len(np.unique(point(modes, "F").round(6))) >= 4
    for mode, foot in enumerate(point(modes, "F"), 1):
        motion = synth.analyze(example("jansen"), mode=mode, from_=100, to=110, steps=3)
        assert point(motion, "F")[0] == pytest.approx(foot)
        check_lengths(motion)


def test_two_modes_are_one_at_a_limit_and_none_beyond():
    linkage = four_bar(4, 3, 3, 2, b=(2, 2))
    assert [len(synth.assemble(linkage, at=at)["mode"]) for at in (89.999, 90)] == [2, 1]
    with pytest.raises(synth.WorkError, match=r"at input 90.001: the group \{coupler, rocker\}"):
        synth.assemble(linkage, at=90.001)


def test_wheels_keep_their_phase():
    assert point(synth.assemble(example("hypocycloid"), at=60), "C") == pytest.approx([30])
