"""synth gears transmission"""

from typing import Any

import click

from synth._base.errors import WorkError
from synth.api.gears.transmissions import transmission
from synth.cli.gears.options import OptionSpec, options_of, wholes
from synth.cli.gears.shifts import PLOT, print_shift_table
from synth.cli.output import print_record, print_rows
from synth.model.train import Record

_COLUMNS = (
    *("error", "sets", "elements", "extra_changes", "mass", "efficiency", "circulating", "slip"),
    *("score", "forms", "id"),
)


def _in_words(design: Record) -> Record:
    """The parts of a design that are too large for a cell, each as a line."""
    return {
        "forms": " + ".join(design["forms"]),
        "ratios": " ".join(f"{ratio:.4g}" for ratio in design["ratios"]),
        "teeth": " ".join(f"{name}={count}" for name, count in design["teeth"].items()),
        "planets": " ".join(map(str, design["planets"])),
        "brakes": " ".join(f"{name}={link}" for name, link in design["brakes"].items()),
        "clutches": " ".join(f"{name}={a}+{b}" for name, (a, b) in design["clutches"].items()),
    }


@click.command()
@options_of(
    transmission,
    ratios=OptionSpec("The ratio of each gear; a reverse is negative.", str, "RATIO,RATIO…"),
    tolerance="Relative error allowed in each ratio.",
    torque="Input torque, N·m.",
    sets=OptionSpec("Planetary sets allowed; Ravigneaux's counts as two.", wholes, "N-N"),
    elements=OptionSpec("Numbers of brakes and clutches allowed.", wholes, "N-N"),
    transverse="Lead the output through the side, not in line with the input.",
    planets=OptionSpec("Planet counts allowed; each set takes the most that fit.", wholes, "K,K…"),
    effort="Work to spend where the search cannot be exhaustive.",
    pick="Which design to show in full, save, draw and plot.",
    save=OptionSpec("Write that design as a train file.", str, "FILE"),
    draw=OptionSpec("Draw its half-section: .svg, .png, .pdf or .tex.", str, "FILE"),
    plot=PLOT,
    db=OptionSpec("Attach the designs to their trains in this catalogue.", str, "FILE"),
    jobs=OptionSpec("Cores to use.  [default: all]", int, "N"),
)
def command(format: str, **options: Any) -> None:
    """Find planetary transmissions for a list of ratios.

    Searches trains of two and three planetary sets, the places of brakes and clutches, and the
    teeth. Lists the designs with the fewest elements, best first, and shows one in full. If the
    ratios cannot be reached, near designs are listed and the exit code is 1.

    \b
    Examples:
      synth gears transmission --ratios 2.45,1.45,1,-2.2 --draw three-speed.svg
      synth gears transmission --ratios 4.17,2.34,1.52,1.14,0.87,0.69,-3.40 --save six-speed.toml
    """
    designs = transmission(**options)
    rows = [{"design": place} | one | _in_words(one) for place, one in enumerate(designs, 1)]
    if format == "table":
        print_rows(rows, format, ["design", *_COLUMNS])
        chosen = designs[options["pick"] - 1]
        print()
        print_record({"design": options["pick"]} | _in_words(chosen), format)
        print()
        print_shift_table(chosen["gears"], format)
    elif format.startswith("json"):
        print_rows(designs, format)
    else:
        print_rows(rows, format, list(dict.fromkeys(["design", *_COLUMNS, *_in_words(designs[0])])))
    if not designs[0]["within_tolerance"]:
        raise WorkError("the ratios were not reached")
