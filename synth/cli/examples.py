"""synth examples"""

import click

from synth.api.example_files import examples


@click.command()
@click.argument("folder", default="examples")
def command(folder: str) -> None:
    """Copy the example files that the manual uses into FOLDER, which is `examples` by default.

    A file that is already there is never overwritten.

    \b
    Example:
      synth examples
    """
    count = len(examples(folder))
    click.echo(f"Wrote {count} file{'s' * (count != 1)} in {folder}.", err=True)
