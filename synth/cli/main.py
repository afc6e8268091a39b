"""The `synth` command: finds the subcommand, and turns errors into one message and an exit code."""

import gc
import os
import sys
import warnings
from collections.abc import Mapping, Sequence
from contextvars import copy_context
from functools import cache
from importlib import import_module
from typing import Any, NoReturn

import click

from synth._base import notes, progress
from synth._base.checks import nearest
from synth._base.errors import InputError, SynthError
from synth._base.version import VERSION
from synth.cli.bars import show_progress

# The commands by task. Each is `command` in the module of its name, loaded only when it is called.
COMMANDS = {
    "Work in a web browser": {
        "workbench": "Browse, draw, move and fit mechanisms, and design gears.",
    },
    "Enumerate structures": {
        "count": "Count the structures of a kind.",
        "census": "Print Dvornikov's table of mechanisms, and store it.",
        "list": "Stream the structures of a kind.",
        "show": "Describe the structure of an id.",
        "specialize": "Give roles to links and pairs under the rules of a file.",
        "system": "Solve the universal structural system.",
    },
    "Keep a catalogue": {
        "build": "Fill the catalogue.",
        "query": "Read the catalogue.",
        "verify": "Check a catalogue without the enumerator.",
        "merge": "Join the catalogues of shards.",
        "serve": "Browse the catalogue in Datasette, with drawings.",
    },
    "Identify your own structures": {
        "identify": "Say what each structure of a file is.",
        "compare": "Map the links of two structures, or say why they differ.",
        "convert": "Write the structures of a file in another format.",
    },
    "Draw": {
        "draw": "Draw one structure as SVG, PDF, PNG or TikZ.",
        "atlas": "Draw a selection as an HTML or PDF atlas.",
    },
    "Move and load linkages": {
        "dimension": "Find dimensions with which a mechanism moves.",
        "analyze": "Find the motion and forces of a linkage.",
        "assemble": "List the assembly modes of a linkage.",
        "cycle": "Give a linkage's stroke, time ratio, dwell and pressure angle.",
        "sweep": "Map those figures over one or two dimensions.",
        "relieve": "List the self-aligning choices of pairs for a planar linkage.",
        "flywheel": "Size a flywheel.",
        "survey": "Analyse a whole selection into the catalogue.",
    },
    "Design linkages": {
        "fit": "Find the linkages that trace a path, guide a body or give a function.",
    },
    "Design gear trains": {
        "gears": "Analyse and design gear trains.",
    },
    "Learn": {
        "examples": "Copy the manual's example files into a folder.",
    },
}


class LazyGroup(click.Group):
    """A group whose commands are modules of `package`. --help lists `sections` and loads none."""

    def __init__(
        self,
        *arguments: Any,
        package: str,
        sections: Mapping[str, Mapping[str, str]],
        **options: Any,
    ) -> None:
        super().__init__(*arguments, **options)
        self.package, self.sections = package, sections
        self.names = [name for section in sections.values() for name in section]

    def list_commands(self, ctx: click.Context) -> list[str]:
        return self.names

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.names:
            if ctx.resilient_parsing:
                return None
            match = nearest(cmd_name, self.names)
            near = f" Did you mean {match!r}?" if match else ""
            ctx.fail(f"No such command {cmd_name!r}.{near}")
        command: click.Command = import_module(
            f"{self.package}.{cmd_name.replace('-', '_')}"
        ).command
        command.name = cmd_name
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.names))
        for task, summaries in self.sections.items():
            with formatter.section(task):
                formatter.write_dl([(name.ljust(width), text) for name, text in summaries.items()])


@click.group(
    cls=LazyGroup,
    package="synth.cli",
    sections=COMMANDS,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
@click.version_option(VERSION, prog_name="mechsynth")
def synth() -> None:
    """Structural synthesis of mechanisms.

    \b
    Example:
      synth count chains --links 12
    """


def run(arguments: Sequence[str]) -> int:
    """Run one command line and return its exit code."""
    return copy_context().run(_run, arguments)


def _run(arguments: Sequence[str]) -> int:
    progress.display.set(show_progress if sys.stderr.isatty() else None)
    notes.announcer.set(cache(lambda text: click.echo(f"Note: {text}", err=True)))  # each once
    try:
        with synth.make_context("synth", list(arguments), obj=tuple(arguments)) as context:
            synth.invoke(context)
        sys.stdout.flush()
    except click.exceptions.Exit as end:
        return end.exit_code
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except SynthError as error:
        return _fail(str(error), 2 if isinstance(error, InputError) else 1)
    except (KeyboardInterrupt, click.Abort):
        click.echo("Interrupted.", err=True)
        return 130
    except BrokenPipeError:
        _discard_output()
    except OSError as error:
        _discard_output()
        return _fail(
            f"{error.filename}: {error.strerror}"
            if error.filename
            else error.strerror or str(error),
            1,
        )
    except MemoryError:
        return _fail("out of memory", 1)
    return 0


def _fail(message: str, code: int) -> int:
    click.echo(f"Error: {message}", err=True)
    return code


def _discard_output() -> None:
    """Keep Python from failing again when it flushes on its way out."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def main() -> NoReturn:
    # Results are UTF-8 whatever the locale: they hold Greek letters and users' own names.
    # They are buffered even under PYTHONUNBUFFERED, which would make a system call of every row.
    sys.stdout = open(1, "w", encoding="utf-8", errors="backslashreplace", closefd=False)  # noqa: SIM115
    warnings.filterwarnings("ignore", module="openpyxl")  # styles that a workbook lacks, and such
    # Most objects here are modules and rows, with no cycles to find. Seeking them less often, and
    # not at all on the way out, saves a tenth of a short command's time.
    gc.set_threshold(50_000)
    code = run(sys.argv[1:])
    gc.freeze()
    sys.exit(code)
