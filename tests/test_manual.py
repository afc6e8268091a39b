"""The manual's examples run, and it leaves nothing public out."""

import doctest
import importlib
import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import click
import pytest

import synth
from synth.cli.main import synth as top

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(python|sh)\n(.*?)^```", re.MULTILINE | re.DOTALL)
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


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=lambda p: p.name
)
def test_the_examples_of_a_page_run(page, scratch):
    names = {"__name__": "example"}
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        if language == "sh":
            done = subprocess.run(["sh", "-e", "-c", code], capture_output=True, text=True)
            assert done.returncode == 0, f"{code}\n{done.stderr}"
        elif code.startswith(">>> "):
            example = doctest.DocTestParser().get_doctest(code, names, page.name, None, 0)
            assert (
                doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
                .run(example, clear_globs=False)
                .failed
                == 0
            )
            names = example.globs
        else:
            exec(compile(code, page.name, "exec"), names)


@pytest.mark.parametrize("path", WITH_DOCTESTS, ids=lambda path: path.stem)
def test_the_examples_in_docstrings_hold(path, scratch):
    module = importlib.import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
    outcome = doctest.testmod(module, extraglobs={"synth": synth}, optionflags=doctest.ELLIPSIS)
    only_shown = "doctest: +SKIP" in path.read_text("utf-8")  # a server never returns
    assert outcome.failed == 0 and (outcome.attempted or only_shown)


def test_every_command_has_an_example_and_an_entry(cli):
    manual = (ROOT / "docs" / "commands.md").read_text("utf-8")
    for words, _ in commands():
        code, out, _ = cli(*words, "--help")
        assert code == 0
        assert f"synth {' '.join(words)}" in out.partition("Example")[2], words
        assert f"`{' '.join(words)}" in manual


def test_every_public_name_and_field_is_in_the_manual():
    api, fields = ((ROOT / "docs" / name).read_text("utf-8") for name in ("api.md", "fields.md"))
    assert [
        name
        for name in [*synth.__all__, *synth.gears.__all__]
        if not re.search(rf"`(\w+\.)?{name}\b", api)
    ] == []
    assert runpy.run_path(ROOT / "scripts" / "field_table.py")["table"]() in fields


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(
        r"\]\((?!https?:)([^)#\s]+\.\w+|[^)#\s]+/)(?:#[^)]*)?\)", page.read_text("utf-8")
    )
    assert [target for target in targets if not (page.parent / target).exists()] == []
    assert page.name == "README.md" or f"docs/{page.name}" in PAGES[0].read_text("utf-8")
