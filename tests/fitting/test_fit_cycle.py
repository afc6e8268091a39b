"""`fit cycle`."""

import pytest
from fit_cases import EXAMPLES

import synth
from synth.fitting.exact import four_bar

pytestmark = pytest.mark.filterwarnings("ignore::synth.SynthWarning")
PRESS = EXAMPLES / "press.toml"


def test_stroke_and_time_ratio(cli):
    ranges, wanted = ["--vary", "A-B=50:150", "S.y=0:150"], ["stroke=180", "time_ratio=1.1"]
    files = ["--save", "new.toml", "--plot", "new.svg", "--db", "c.db"]
    assert cli("fit", "cycle", PRESS, *ranges, "--want", *wanted, *files).code == 0
    figures, linkage = synth.cycle("new.toml"), synth.Linkage.load("new.toml")
    assert (figures["stroke"], figures["time_ratio"]) == pytest.approx((180, 1.1))
    assert linkage.masses == synth.Linkage.load(PRESS).masses and linkage.loads


@pytest.mark.parametrize("vary", [{"D.x": (3, 5)}, {"D.radius": (3, 5)}])
def test_a_moved_pivot_keeps_the_lengths_of_its_links(vary):
    drawn = four_bar("", [0, 1j, 3 + 3j, 4])
    swing = synth.cycle(drawn.adjusted({"C-D": 10**0.5, "D.x": 4.6}))["swing"]
    (design,) = synth.fit("cycle", drawn, vary=vary, want={"swing": swing})
    assert design["error"] < 1e-7
    assert design["linkage"]["lengths"] == pytest.approx({"D-C": 10**0.5})
    assert synth.cycle(design["linkage"])["swing"] == pytest.approx(swing)


def test_what_binds_is_named():
    designs = synth.fit("cycle", PRESS, vary="A-B=50:150", want="stroke=500", effort=0.05)
    assert designs[0]["dimensions"]["A-B"] == pytest.approx(150, abs=0.01)
    assert "--vary A-B" in synth.notes(designs)[0]
    call = {"vary": "A-B=50:150", "want": "stroke=290", "effort": 0.05}
    (design,) = synth.fit("cycle", PRESS, **call, min_transmission=70)
    assert design["binds"] == ["min_transmission"] and design["transmission"] >= 70
    with pytest.raises(synth.WorkError, match="breaks --min-transmission"):
        synth.fit("cycle", PRESS, **call, min_transmission=88)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vary": "A-B=1:2"}, "needs --want"),
        ({"vary": "A-B=1", "want": "stroke=1"}, "a low end and a high end"),
        ({"vary": "A-Z=1:2", "want": "stroke=1"}, "no joint 'Z'"),
        ({"vary": "A-B=1:2", "want": "strok=1"}, "did you mean 'stroke'"),
        ({"vary": "A-B=1:2", "want": "stroke=1", "links": 4}, "--links has no meaning"),
    ],
)
def test_wrong_calls(options, message):
    with pytest.raises(synth.InputError, match=message):
        synth.fit("cycle", PRESS, **options)
