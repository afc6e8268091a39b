from collections.abc import Callable
from typing import Any

import click

from synth._base.errors import InputError
from synth._base.notes import note
from synth.api.fitting.exact import burmester, cognates, freudenstein
from synth.api.fitting.searches import fit
from synth.cli.options import F, format_option, jobs_option, selector_options
from synth.cli.output import print_record, print_rows
from synth.model.target import CYCLE, FUNCTION, POSES

_FOR_PEOPLE = ("id", "links", "assur_class", "error", "worst", "transmission", "ratio", "full_turn")


def _text_option(name: str, metavar: str, meaning: str) -> Callable[[F], F]:
    return click.option(name, metavar=metavar, help=meaning)


@click.command()
@click.argument("task", metavar="points|curve|poses|function|cycle")
@click.argument("target")
@click.argument("more", metavar="[ID]…", nargs=-1)
@_text_option("--seconds", "S", "The most time to take.")
@_text_option("--effort", "E", "The work to do, the same on any cores; 1 is about a second of one.")
@click.option("--seed", type=int, default=0, metavar="N", help="Chooses the random candidates.")
@click.option("--limit", type=int, metavar="K", help="List the K best drives.  [default: 10]")
@_text_option("--min-transmission", "DEG", "The least transmission angle.  [default: 30]")
@_text_option("--max-ratio", "R", "Of the longest bar to the shortest.  [default: 10]")
@_text_option(
    "--max-reach", "K", "Keep the joints within K diagonals of the target.  [default: 10]"
)
@_text_option("--pivot-box", "X1,Y1,X2,Y2", "Keep the ground pivots in this box.")
@_text_option("--box", "X1,Y1,X2,Y2", "Keep the whole linkage in this box as it moves.")
@click.option(
    "--rocking/--full-turn", default=None, help="The input need not turn fully, or it must."
)
@click.option("--open", is_flag=True, help="curve: the target is a stretch, not a closed curve.")
@_text_option("--length", "L", "poses: the distance that counts as much as a radian.")
@click.option(
    "--exact",
    is_flag=True,
    help="No search: Burmester's dyads for five poses, Freudenstein's four-bar for three points "
    "of a function, or for curve the cognates of the four-bar in the file TARGET.",
)
@click.option("--vary", metavar="NAME=LO:HI", multiple=True, help="cycle: A-B, D.x, D.y or S.axis.")
@click.option("--want", metavar="FIGURE=VALUE", multiple=True, help="cycle: such as stroke=200.")
@_text_option("--about", "JOINT|X,Y", "cycle: the pole of D.radius and D.angle.  [default: 0,0]")
@_text_option("--output", "NAME", "cycle: the quantity that is measured, as in `synth cycle`.")
@_text_option("--tolerance", "T", "cycle: the width of the band of a dwell.")
@_text_option("--window", "W", "cycle: the span of the input for dwell_error.")
@click.option("--save", metavar="FILE", help="Write the best design as a linkage file.")
@click.option("--plot", metavar="FILE", help="Draw it with the target: .png, .svg or .pdf.")
@click.option("--animate", metavar="FILE", help="Move it: .gif or .html.")
@click.option("--db", metavar="FILE", help="Keep each drive's best design in this catalogue.")
@click.option("--job", metavar="NAME", default="fit", help="Their name there.  [default: fit]")
@jobs_option
@format_option()
@selector_options
def command(
    task: str, target: str, more: tuple[str, ...], exact: bool, format: str, **options: Any
) -> None:
    """Find the linkages that pass points, trace a curve, guide a body or give a function.

    TARGET is a table of x,y[,input], of x,y,angle, or of input,output; a curve may be an SVG or
    DXF file. Every selected drive is searched, by default those of 4 to 8 links. Ids may stand for
    the selectors. Ctrl-C gives the best designs so far. The task cycle changes some dimensions of
    the linkage TARGET until its cycle has the wanted figures.

    \b
    Examples:
      synth fit curve examples/fit/heart.csv --min-transmission 10 --seconds 10 --plot heart.png
      synth fit points examples/fit/line6.csv --links 4 --save line.toml
      synth fit cycle examples/press.toml --vary A-B=50:150 --vary S.y=0:150 \\
          --want stroke=180 --want time_ratio=1.1
    """
    if exact:
        _print_exact(task, target, format, options)
        return
    for name, is_range in (("vary", True), ("want", False)):  # several may follow one option
        loose = [word for word in more if task == CYCLE and (":" in word) == is_range]
        options[name] = [*options[name], *loose] or None
    ids = () if task == CYCLE else more
    designs = fit(task, target, ids[0] if len(ids) == 1 else ids or None, **options)
    if format in ("json", "jsonl"):
        print_rows(designs, format)
        return
    for dyad in designs[0].get("dyads", ()):
        if dyad["type"] == "RR":
            x, y = dyad["fixed"]
            note(f"a Burmester dyad: fixed pivot ({x:.6g}, {y:.6g}), radius {dyad['radius']:.6g}")
    print_rows(map(_row, designs), format)


def _row(design: dict[str, Any]) -> dict[str, Any]:
    row = {name: design[name] for name in _FOR_PEOPLE if name in design}
    row |= design.get("dimensions", {})
    shown = ("stroke", "swing", "time_ratio", "dwell", "dwell_error")
    row |= {name: value for name, value in design.get("figures", {}).items() if name in shown}
    return row | {"binds": " ".join(design["binds"]) or None}


def _print_exact(task: str, target: str, format: str, options: dict[str, Any]) -> None:
    for name in ("save", "plot", "animate", "db"):
        if options[name] is not None:
            raise InputError(f"--exact only prints, so it takes no --{name}")
    is_json = format in ("json", "jsonl")
    if task == POSES:
        if not (dyads := burmester(target)):
            note("no real dyad guides a body through these poses")
        print_rows(dyads, format)
    elif task == FUNCTION:
        found = freudenstein(target)
        print_record({key: found[key] for key in found if is_json or key != "linkage"}, format)
    elif task in ("curve", "points"):
        rows = [
            {"linkage": one.to_dict()}
            if is_json
            else {"cognate": at, "joint": j.name, "links": j.links, "x": j.at.real, "y": j.at.imag}
            for at, one in enumerate(cognates(target), 1)
            for j in one.joints[: 1 if is_json else None]
        ]
        print_rows(rows, format)
    else:
        raise InputError("--exact is for poses, function and curve")
