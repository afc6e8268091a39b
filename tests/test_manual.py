"""The manual's examples run and print what it shows, its links hold, and its reference is current.

The examples of a page run in order, in a folder that holds only examples/ and catalogs/:

- A `sh` or `python` block must succeed. A `text` block directly after it is what it prints.
- A `python` block that starts with >>> is a doctest.
- In a `console` block, each `$ synth` command must be a valid call. One that is followed by its
  output is also run, and must print that. The others take long or never end, except in the
  README, where all are run.

In an output, `...` stands for any text.
"""

import contextlib
import doctest
import functools
import importlib
import io
import itertools
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import click
import pytest

import synth
from synth.cli.main import synth as top

ROOT = Path(__file__).parents[1]
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text("utf-8")
    for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
}
BLOCK = re.compile(r"^```(python|sh|console)\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", re.M | re.S)
SESSION = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.M)
LINK = re.compile(r"\]\((?!https?:)([^)#\s]*)(?:#([^)\s]*))?\)")
PLAIN_CALL = re.compile(r"""synth (?:[^|<>$&;*"']|"[^"$]*"|'[^']*')*""")
SERVERS = ("synth serve", "synth workbench")
LOOSELY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
WITH_DOCTESTS = [
    path for path in sorted(ROOT.glob("synth/**/*.py")) if ">>> " in path.read_text("utf-8")
]


def commands(group=top, words=()):
    for name in group.list_commands(None):
        command = group.get_command(None, name)
        yield (*words, name), command
        if isinstance(command, click.Group):
            yield from commands(command, (*words, name))


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """A user's folder, with the examples in it and `synth` on the PATH."""
    for folder in ("examples", "catalogs"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    (tmp_path / "bin").mkdir()
    for name, words in (("synth", "-m synth"), ("python", "")):
        (tmp_path / "bin" / name).write_text(f'#!/bin/sh\nexec "{sys.executable}" {words} "$@"\n')
        (tmp_path / "bin" / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"), prepend=os.pathsep)
    monkeypatch.setenv("PYTHONPATH", str(Path(synth.__file__).parents[1]))
    monkeypatch.delenv("SYNTH_DB", raising=False)
    monkeypatch.chdir(tmp_path)


def shell(code):
    return subprocess.run(["sh", "-e", "-c", code], capture_output=True, encoding="utf-8")


def shortcut(code, cli):
    """Plain `synth` commands run in this process, which saves loading NumPy and SciPy for each."""
    lines = code.replace("\\\n", " ").splitlines()
    if not all(PLAIN_CALL.fullmatch(line) for line in lines):
        return shell(code)
    printed = ""
    for line in lines:
        status, out, err = cli(*shlex.split(line, comments=True)[1:])
        printed += out
        if status:
            break
    return subprocess.CompletedProcess(code, status, printed, err)


def assert_prints(code, shown, printed):
    same = doctest.OutputChecker().check_output(shown, printed, LOOSELY)
    assert same, f"{code}\nprints:\n{printed}"


def assert_is_a_valid_call(line):
    words = shlex.split(line.replace("\\\n", " "), comments=True)[1:]
    words = list(itertools.takewhile(lambda word: word not in ("|", ">", "&"), words))
    command = top
    while isinstance(command, click.Group) and not words[0].startswith("-"):
        command = command.get_command(click.Context(command), words.pop(0))
    with contextlib.suppress(click.exceptions.Exit):  # as after --help
        command.make_context("synth", words)


def run_session(code, run, run_all):
    for line, shown in SESSION.findall(code):
        if line.startswith("synth "):
            assert_is_a_valid_call(line)
            if (run_all or shown.strip()) and not line.startswith(SERVERS):
                done, fails = run(line), "Error:" in shown
                assert bool(done.returncode) == fails, f"{line}\n{done.stderr}"
                assert_prints(line, shown.strip() or "...", done.stderr if fails else done.stdout)


@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(PAGES[page])])
def test_the_examples_of_a_page_run(page, scratch, cli):
    run = functools.partial(shortcut, cli=cli)
    if page.startswith(("README", "docs/tutorials")):  # they must work in an empty folder
        for folder in ("examples", "catalogs"):
            shutil.rmtree(folder)
    names = {"__name__": "example"}
    for language, code, shown in BLOCK.findall(PAGES[page]):
        if language == "console":
            run_session(code, run, run_all=page == "README.md")
        elif language == "sh":
            done = run(code)
            assert done.returncode == 0, f"{code}\n{done.stderr}"
            assert_prints(code, shown or "...", done.stdout)
        elif code.startswith(">>> "):
            example = doctest.DocTestParser().get_doctest(code, names, page, None, 0)
            runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
            assert runner.run(example, clear_globs=False).failed == 0
            names = example.globs
        else:
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                exec(compile(code, page, "exec"), names)
            assert_prints(code, shown or "...", printed.getvalue())


@pytest.mark.parametrize("path", WITH_DOCTESTS, ids=lambda path: path.stem)
def test_the_examples_in_docstrings_hold(path, scratch):
    module = importlib.import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
    outcome = doctest.testmod(module, extraglobs={"synth": synth}, optionflags=doctest.ELLIPSIS)
    assert outcome.attempted > outcome.failed == 0


def test_every_command_has_an_example_and_an_entry(cli):
    for words, command in commands():
        code, out, _ = cli(*words, "--help")
        assert code == 0
        assert f"synth {' '.join(words)}" in out.partition("Example")[2], words
        if not isinstance(command, click.Group):
            assert f"### synth {' '.join(words)}\n" in PAGES["docs/reference/commands.md"]


def test_the_generated_pages_are_current(scratch):
    done = shell(f"python {shlex.quote(str(ROOT / 'scripts' / 'reference'))} --check")
    assert done.returncode == 0, done.stderr


def test_the_notebook_holds_the_code_of_its_page():
    cells = json.loads((ROOT / "examples" / "new-class.ipynb").read_text("utf-8"))["cells"]
    code = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    blocks = BLOCK.findall(PAGES["docs/tutorials/new-class.md"])
    in_python = [block.strip() for language, block, _ in blocks if language == "python"]
    assert in_python and [cell for cell in code if not cell.startswith("!")] == in_python


def prose(text):
    return re.sub(r"^```.*?^```|`[^`\n]*`", "", text, flags=re.M | re.S)


def anchors(path):
    """Those of its headings, as GitHub makes them."""
    text = re.sub(r"^```.*?^```", "", path.read_text("utf-8"), flags=re.M | re.S)
    headings = re.findall(r"^#+ (.*)", text, re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    broken = []
    for name, anchor in LINK.findall(prose(PAGES[page])):
        target = (ROOT / page).parent / name if name else ROOT / page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(f"{name}#{anchor}")
    assert broken == []


def test_every_page_can_be_found():
    navigation = (ROOT / "mkdocs.yml").read_text("utf-8")
    names = {page.removeprefix("docs/") for page in PAGES} - {"README.md", "index.md"}
    assert {name for name in names if f"- {name}\n" not in navigation} == set()
    assert {name for name in names if f"(docs/{name})" not in PAGES["README.md"]} == set()
    assert {name for name in names if f"({name})" not in PAGES["docs/index.md"]} == set()


def test_every_picture_is_shown():
    manual = "".join(PAGES.values())
    pictures = [path.name for path in (ROOT / "docs" / "images").iterdir()]
    assert [name for name in pictures if f"images/{name})" not in manual] == []
