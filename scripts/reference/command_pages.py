"""The reference of commands, from their --help."""

import inspect
import re
import textwrap
from collections.abc import Iterator, Sequence

import click
from prose import GENERATED, fenced, inline, table

from synth.cli.main import LazyGroup, synth
from synth.cli.options import KIND_HELP, selector_options

SELECTORS = click.command()(selector_options(lambda **selectors: None)).params
OPENING = """\
Every command with its options, as `synth COMMAND --help` gives them.
[Counting and listing](../commands.md) explains what all commands share: output formats, exit codes
and selectors."""


def page() -> str:
    top = click.Context(synth, info_name="synth")
    parts = [
        "# Commands",
        GENERATED.format("help of the commands"),
        OPENING,
        table(["Command", "Purpose"], _summaries(top)),
        "## Selectors",
        "Every command that works on a selection of structures takes these. " + inline(KIND_HELP),
        _options(SELECTORS, top),
        *_sections(top),
    ]
    return "\n\n".join(parts) + "\n"


def _children(context: click.Context) -> Iterator[tuple[str, str, click.Context]]:
    """The task, summary and context of each command below a group."""
    for task, summaries in context.command.sections.items():
        for name, summary in summaries.items():
            child = click.Context(context.command.get_command(context, name), context, name)
            if isinstance(child.command, LazyGroup):
                yield from ((task, text, inner) for _, text, inner in _children(child))
            else:
                yield task, summary, child


def _summaries(top: click.Context) -> Iterator[list[str]]:
    for _, summary, context in _children(top):
        name = context.command_path
        yield [f"[`{name.removeprefix('synth ')}`](#{name.replace(' ', '-')})", inline(summary)]


def _sections(top: click.Context) -> Iterator[str]:
    last_task = None
    for task, _, context in _children(top):
        if task != last_task:
            yield f"## {task}"
        last_task = task
        yield from _command(context)


def _command(context: click.Context) -> Iterator[str]:
    command = context.command
    yield f"### {context.command_path}"
    yield fenced("text", " ".join([context.command_path, *command.collect_usage_pieces(context)]))
    yield from _paragraphs(command.help)
    options = [one for one in command.params if isinstance(one, click.Option) and not one.hidden]
    shared = {(one.name, one.help) for one in SELECTORS}
    own = [one for one in options if (one.name, one.help) not in shared]
    if len(options) - len(own) > len(SELECTORS) / 2:
        yield "It takes the [selectors](#selectors), and these options:"
        options = own
    if options:
        yield _options(options, context)
    yield from _paragraphs((command.epilog or "").replace(KIND_HELP, ""))


def _paragraphs(text: str) -> Iterator[str]:
    """Click keeps the lines of a paragraph that starts with a backspace, and wraps the others."""
    for paragraph in filter(None, inspect.cleandoc(text).split("\n\n")):
        if not paragraph.startswith("\b"):
            yield inline(paragraph)
            continue
        lines = paragraph.removeprefix("\b\n")
        if lines.startswith("Example"):
            examples = textwrap.dedent(lines.partition("\n")[2])
            yield fenced("console", re.sub(r"^(?=\S)", "$ ", examples, flags=re.MULTILINE))
        else:
            yield fenced("text", lines)


def _options(options: Sequence[click.Parameter], context: click.Context) -> str:
    records = (option.get_help_record(context) for option in options)
    return table(["Option", "Meaning"], ([f"`{name}`", _meaning(text)] for name, text in records))


def _meaning(text: str) -> str:
    """The help of an option, with Click's bracketed remarks as sentences."""

    def sentences(brackets: re.Match[str]) -> str:
        said = re.sub(r"\bx>=(\S+?)(?=;|$)", r"at least \1", brackets[1])
        said = re.sub(r"(\S+)<=x<=(\S+?)(?=;|$)", r"from \1 to \2", said)
        return f" {said[0].upper()}{said[1:]}."

    return inline(re.sub(r"(?:^|  )\[([^\]]+)\]", sentences, text))
