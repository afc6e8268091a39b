"""The pictures of docs/tutorials. Most are what the tutorials' own commands write.

It needs Playwright with Chromium, and pdftoppm.
"""

import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import networkx as nx
from exchange import render_dxf
from playwright.sync_api import Page, sync_playwright
from structures import plate

import synth


@contextmanager
def followed(tutorial: str) -> Iterator[Path]:
    """A folder in which the commands of a tutorial have been run."""
    page = Path(f"docs/tutorials/{tutorial}.md").read_text("utf-8")
    with tempfile.TemporaryDirectory() as folder:
        for code in re.findall(r"^```sh\n(.*?)^```", page, re.MULTILINE | re.DOTALL):
            subprocess.run(["sh", "-e", "-c", code], cwd=folder, check=True, capture_output=True)
        yield Path(folder)


@contextmanager
def opened(path: Path, height: int = 720) -> Iterator[Page]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1200, "height": height})
        page.goto(path.as_uri())
        yield page
        browser.close()


def photograph_entry(page: Page, id: str, path: Path) -> None:
    page.goto(f"{page.url}#{id}")
    page.wait_for_timeout(4000)  # an animation starts in a frame of its own
    page.screenshot(path=path)


def atlas(images: Path) -> None:
    with followed("atlas") as folder:
        with opened(folder / "mechanisms.html") as page:
            page.screenshot(path=images / "tutorial-atlas.png")
            photograph_entry(page, "m3n8-mn7973", images / "tutorial-entry.png")
        first_page = ["pdftoppm", "-png", "-singlefile", "-r", "80", folder / "wedges.pdf"]
        subprocess.run([*first_page, images / "tutorial-wedges"], check=True)


def catalogue(images: Path) -> None:
    hardest = [(drive.id, drive, None) for drive in synth.drives(links=8, assur_class=6)]
    plate(images / "tutorial-class6.png", 2, hardest, 44)
    with followed("catalogue") as folder, opened(folder / "six-bars.html", 1250) as page:
        photograph_entry(page, "d3n6-q94xg-c", images / "tutorial-survey.png")


def curve_to_linkage(images: Path) -> None:
    with followed("curve-to-linkage") as folder:
        for name in ("four-bar", "six-bar", "torque"):
            shutil.copyfile(folder / f"{name}.png", images / f"tutorial-{name}.png")
        render_dxf((folder / "leg.dxf").read_text("utf-8"), images / "tutorial-dxf.png")


def drives_of(mechanism: synth.Structure) -> list[synth.Structure]:
    on_frame = [joint.links for joint in mechanism.joints if mechanism.frame in joint.links]
    return [mechanism.replace(inputs=[pair]) for pair in on_frame]


def new_class(images: Path) -> None:
    drives = drives_of(synth.Structure.from_id("stephenson-3"))
    entries = [(f"Link {drive.inputs[0][1]} drives", drive, None) for drive in drives]
    plate(images / "tutorial-drives.png", 3, entries, 44)
    compact = [
        (mechanism.id, mechanism, None)
        for mechanism in synth.mechanisms(links="4-8")
        if all(drive.assur_class == 2 for drive in drives_of(mechanism))
        and nx.eccentricity(mechanism.to_networkx(), mechanism.frame) == 2
    ]
    plate(images / "tutorial-dyadic.png", 4, compact, 38)


def main(images: Path) -> None:
    for draw in (atlas, catalogue, new_class, curve_to_linkage):
        draw(images)
