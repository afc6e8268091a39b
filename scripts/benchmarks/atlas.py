"""Atlases: the time to build them, a drawing against a plain NetworkX plot, and the page in a
browser.
"""

import io
import shutil
import tempfile
import time
from pathlib import Path

import networkx as nx
from harness import SYNTH, Report, best_time, process
from matplotlib.figure import Figure

import synth


def plot(structure: synth.Structure) -> None:
    graph, figure = structure.to_networkx(), Figure()
    nx.draw_networkx(graph, nx.kamada_kawai_layout(graph), ax=figure.add_subplot())
    figure.savefig(io.StringIO(), format="svg")


def browse(report: Report, atlas: Path, entries: int) -> None:
    if not (chromium := shutil.which("chromium")):
        return
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        start = time.perf_counter()
        page.goto(atlas.as_uri())
        page.locator(".card svg").first.wait_for()
        report.figure(
            f"open the page of {entries:,} entries", time.perf_counter() - start, "s", at_most=3
        )

        def narrow_and_clear() -> None:
            for words in ("tau=4", ""):
                page.fill("#search", words)
                page.evaluate(
                    "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
                )

        report.figure("search it", best_time(narrow_and_clear) / 2, "s", at_most=0.5)


def run(report: Report) -> None:
    links = 8 if report.quick else 10
    mechanisms = list(synth.mechanisms(links=links))
    sample = mechanisms[:: len(mechanisms) // 40]
    plot(sample[0])
    # Once, as layouts are cached.
    ours = best_time(lambda: [synth.svg(one) for one in sample], repeat=1)
    peer = best_time(lambda: [plot(one) for one in sample], repeat=1)
    report.figure(f"a sketch of {links} links as SVG", 1000 * ours / len(sample), "ms")
    report.figure("faster than a NetworkX and Matplotlib plot of the graph", peer / ours, "times")
    with tempfile.TemporaryDirectory() as folder:
        for suffix in ("pdf", "html"):
            out = Path(folder, f"atlas.{suffix}")
            usage = process([*SYNTH, "atlas", "mechanisms", "--links", links, "--out", out])
            name = f"{suffix.upper()} atlas of {len(mechanisms):,} mechanisms"
            report.figure(name, usage.seconds, "s", at_most=60)
            report.figure(f"{name}, size", out.stat().st_size / 1e6, "MB")
        browse(report, out, len(mechanisms))
