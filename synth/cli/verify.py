"""synth verify"""

import click

from synth._base.errors import WorkError
from synth._base.notes import note
from synth.api.catalogs import verify
from synth.cli import options
from synth.cli.output import print_rows


@click.command()
@options.db_option
@options.format_option()
@options.jobs_option
def command(db: str, format: str, jobs: int | None) -> None:
    """Check a catalogue without the enumerator, and exit with 1 if anything is wrong.

    Each structure is tested against its definition, its fields are found again, igraph looks for
    isomorphic copies, and counts are compared with those recorded and those known.

    \b
    Example:
      synth verify --db catalog.db
    """
    report = verify(db=db, jobs=jobs)
    rows = [
        {"check": name, "checked": checked, "faults": report.failed[name]}
        for name, checked in report.checked.items()
    ]
    print_rows(rows, format)
    for selection in report.unfinished:
        note(f"the build of {selection} is unfinished; run it again to go on")
    if not report:
        total = sum(report.failed.values())
        unlisted = [f"and {total - len(report.faults)} more"] * (total > len(report.faults))
        raise WorkError(
            "\n  ".join([f"{db} has {total} fault{'s' * (total > 1)}:", *report.faults, *unlisted])
        )
