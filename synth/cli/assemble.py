from typing import Any

import click

from synth._base.errors import InputError
from synth._base.notes import note
from synth.api.planar.analysis import assemble
from synth.api.planar.modes import complex_modes
from synth.api.planar.source import named_structure, resolve
from synth.cli import linkages
from synth.cli.choices import choice_options
from synth.cli.options import format_option
from synth.cli.output import print_record
from synth.planar.mode_counts import has_modes
from synth.planar.remarks import angle_remark


@click.command()
@linkages.linkage_argument
@click.option(
    "--at", metavar="V", help="The value of the input; V,V for several.  [default: as drawn]"
)
@click.option(
    "--complex",
    "count",
    is_flag=True,
    help="Count the structure's complex modes in general position instead.",
)
@click.option(
    "--db",
    metavar="FILE",
    help="Attach the modes, and the number of complex ones, to the structure in this catalogue.",
)
@linkages.tolerance_option
@choice_options
@format_option()
def command(
    linkage: str, at: str | None, count: bool, db: str | None, format: str, **options: Any
) -> None:
    """List every real assembly mode, the nearest to the sketch first.

    `synth analyze --mode K` takes row K. The ID of a truss or group has no dimensions, so its
    complex modes are counted.

    \b
    Examples:
      synth assemble examples/triad.toml
      synth assemble examples/triad.toml --complex
    """
    structure = named_structure(linkage)
    if count or (structure and structure.kind in ("trusses", "groups") and not options["input"]):
        if at is not None:
            raise InputError(
                "the number of complex modes is the same at every input; leave out --at"
            )
        structure = structure or resolve(linkage, **options).structure
        print_record({"id": structure.id, "complex": complex_modes(structure, db=db)}, format)
        return
    resolved = resolve(linkage, planar_only="assemble", **options)
    modes = assemble(resolved.linkage, at=at, db=db)
    if db is not None and has_modes(resolved.linkage.structure):
        complex_modes(resolved.linkage, db=db)
    if format == "table" and (remark := angle_remark(resolved.linkage, modes)):
        note(remark)
    linkages.print_columns(modes, format)
