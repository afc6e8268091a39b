"""synth gears analyze"""

from typing import Any

import click

from synth.api.gears.analysis import analyze
from synth.cli.gears.options import OptionSpec, assignment, choice, options_of, wholes
from synth.cli.gears.report import print_report
from synth.cli.output import print_rows


def _speed(text: str) -> tuple[str, float]:
    link, speed = assignment(text)
    return link, click.FLOAT(speed)


@click.command()
@click.argument("train", metavar="FILE|ID")
@options_of(
    analyze,
    train=None,
    model=choice(
        "The model of mass and loss.  [default: rated if the file sizes a wheel, else both]",
        ("rated", "classic"),
    ),
    teeth=OptionSpec(
        "For an id: the two counts of each mesh, negative if internal.", str, "ZA:ZB,…"
    ),
    planets=OptionSpec(
        "Planets in every set, or in each.  [default: the file's; 3 for an id]", wholes, "K,K…"
    ),
    fixed=OptionSpec("A link that is held.", str, "LINK", "fixed"),
    input=OptionSpec("A link that drives.", str, "LINK", "input"),
    output=OptionSpec("A link that is driven; the first takes the torque.", str, "LINK", "output"),
    speeds=OptionSpec(
        "A known speed, rev/min.  [default: 1000 for a single input]", _speed, "LINK=N", "speed"
    ),
    torque=OptionSpec("Output torque, N·m.  [default: the file's, else 1000]", float),
)
def command(train: str, format: str, **options: Any) -> None:
    """Analyse a gear train, from a train file or an id.

    Without an input and an output it lists the ratio of every choice of fixed, input and output
    links. With them it solves the train at work; --fixed, --input, --output and --speed may be
    repeated. CSV holds the ratios only.

    \b
    Examples:
      synth gears analyze examples/gears/wolfrom.toml --model rated --animate wolfrom.html
      synth gears analyze examples/gears/simple.toml
      synth gears analyze examples/gears/simple.toml --input sun --input ring --output carrier \\
        --speed sun=1000 --speed ring=200
    """
    options["speeds"] = dict(options["speeds"])
    result = analyze(
        train, **{name: value for name, value in options.items() if value not in ((), {})}
    )
    if format == "csv":
        print_rows(result["ratios"], format)
    else:
        print_report(result, format)
