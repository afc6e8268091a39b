"""The HTML atlas and the catalogue's server, in a real browser."""

import shutil
import signal
import sqlite3
import subprocess
import sys
from urllib.parse import urlsplit

import pytest
from pictures import Picture
from PIL import Image

import synth
from synth import Structure

MARKUP = "</script><img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def browser(require):
    executable = require(shutil.which("chromium"), "Debian's chromium")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("atlas")
    with synth.Catalog(folder / "catalog.db") as catalog:
        catalog.build("mechanisms", links=8)
        catalog.attach(
            next(synth.mechanisms(links=8, contour=7)), "motion", {"note": MARKUP}, {"stroke": 1.25}
        )
    synth.atlas("mechanisms", folder / "atlas.html", links=8, db=folder / "catalog.db")
    return folder


@pytest.fixture
def visit(browser):
    """Open a page. At the end of the test it must have raised no error and asked nothing of another
    place.
    """
    faults, contexts = [], []

    def open_page(address, **options):
        contexts.append(browser.new_context(**options))
        page = contexts[-1].new_page()
        page.on(
            "console",
            lambda message: message.type in ("error", "warning") and faults.append(message.text),
        )
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: (faults.append("a script ran"), dialog.dismiss()))
        own = ("data:", "blob:", address.split("#")[0])
        page.on(
            "request", lambda request: request.url.startswith(own) or faults.append(request.url)
        )
        page.goto(address)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not faults


@pytest.fixture
def page(visit, folder):
    return visit((folder / "atlas.html").as_uri(), offline=True)


def shown(page):
    return sorted(page.locator(".card:not([hidden]) .id").all_text_contents())


def ids(**selectors):
    return sorted(one.id for one in synth.mechanisms(links=8, **selectors))


def test_entries_are_grouped_with_counts(page):
    counts = synth.count("mechanisms", links=8, by="tau,contour")
    assert page.locator("section .count").all_text_contents() == [
        f"({count})" for count in counts.values()
    ]
    assert page.locator("section h2").first.text_content().startswith("τ = 3, no contour")
    assert shown(page) == ids()


def test_filters_and_search(page):
    page.select_option("[name=tau]", "4")
    page.select_option("[name=contour]", "5")
    assert shown(page) == ids(tau=4, contour=5) and page.text_content("#shown") == "13 of 71 shown"
    page.click("#clear")
    for words, expected in [
        (ids()[9].upper(), ids()[9:10]),
        ("V4 K5", ids(tau=4, contour=5)),
        ("outputs=4", ids(outputs=4)),
        ("motion", ids(contour=7)),
        ("(", []),
    ]:
        page.fill("#search", words)
        assert shown(page) == expected
    assert page.is_visible("#nothing")


def test_the_view_switches_and_only_drawings_near_the_screen_exist(page):
    page.locator(".card svg").first.wait_for()
    assert page.locator(".card svg").count() < 71
    page.check("[value=graph]")
    assert page.locator(".card svg title").first.text_content().startswith("Graph")
    page.locator(".card").last.scroll_into_view_if_needed()
    page.locator(".card").last.locator("svg").wait_for()


def test_the_detail_has_fields_groups_relatives_and_results(page):
    [mechanism] = synth.mechanisms(links=8, contour=7)
    page.click(f".card:has-text('{mechanism.id}')")
    assert page.url.endswith(mechanism.id)
    assert "Contour class7" in page.text_content("#fields") and "I(0," in page.text_content(
        "#groups"
    )
    assert MARKUP in page.text_content("#results") and "stroke1.25" in page.text_content("#results")
    relatives = [
        one.id
        for one in synth.mechanisms(links=8)
        if one.chain == mechanism.chain and one != mechanism
    ]
    assert page.locator("#related button").count() == len(relatives)
    page.locator("#related button").first.click()
    assert page.text_content("#id") in relatives


def test_an_address_opens_its_entry_and_drawings_download(visit, folder):
    page = visit(f"{(folder / 'atlas.html').as_uri()}#{ids()[3]}")
    with page.expect_download() as download:
        page.get_by_label("Download the graph as SVG").click()
    assert download.value.path().read_text() == synth.svg(ids()[3], view="graph")
    with page.expect_download() as download:
        page.get_by_label("Download the sketch as PNG").click()
    with Image.open(download.value.path()) as image:
        assert image.width > 600 and image.convert("L").getextrema() == (0, 255)


def test_the_keyboard_reaches_everything(page):
    page.keyboard.press("/")
    page.keyboard.type("tau=3")
    for key in ("Enter", "ArrowRight", "ArrowDown", "Home", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    assert page.text_content("#name").startswith("No. 2 ")
    page.keyboard.press("ArrowRight")
    assert page.text_content("#name").startswith("No. 3 ")
    page.keyboard.press("Escape")
    page.locator(".card:focus b", has_text="3").wait_for()
    assert not page.is_visible("#detail")


def test_it_fits_a_phone(visit, folder):
    page = visit(
        (folder / "atlas.html").as_uri(), viewport={"width": 340, "height": 640}, has_touch=True
    )
    assert page.evaluate("document.documentElement.scrollWidth") <= 340
    page.locator(".card").first.tap()
    assert page.evaluate(
        "document.getElementById('detail').scrollWidth"
    ) <= 340 and page.is_visible("#close")


def test_names_stay_text_and_labels_stay_inside_their_drawing(visit, tmp_path):
    names = ["<script>", "a_b%", MARKUP, "{{ 7*7 }} & <!--"]
    named = Structure([(0, 1), (1, 2), (2, 3), (3, 0)], frame=0, names=names)
    synth.atlas([named], tmp_path / "named.html", title=MARKUP)
    page = visit((tmp_path / "named.html").as_uri())
    page.fill("#search", "a_b%")
    page.click(".card")
    assert page.title() == page.text_content("h1") == MARKUP
    for part in ("#pairs", "figure svg"):
        assert all(name in page.locator(part).first.text_content() for name in names)
    assert page.locator("img").count() == 0 and page.locator("script").count() == 2
    assert page.evaluate(
        """[...document.querySelectorAll("figure text")].every((text) => {
            const box = text.getBBox();
            return box.x >= 0 && box.x + box.width <= text.ownerSVGElement.viewBox.baseVal.width;
        })"""
    )


@pytest.fixture(scope="module")
def server(folder):
    pytest.importorskip("datasette")
    words = [sys.executable, "-m", "synth", "serve", "--db", folder / "catalog.db", "--port", "0"]
    with subprocess.Popen(
        words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        try:
            yield next(
                word
                for word in process.stdout.readline().split()
                if word.startswith("http://127.0.0.1:")
            )
        finally:
            process.send_signal(signal.SIGINT)
        assert process.wait(20) == 0 and "Traceback" not in process.stderr.read()


def test_the_server_shows_facets_and_drawings(visit, server):
    page = visit(server)
    page.goto(f"{server}catalog/mechanisms?contour=6")
    assert page.locator("td img").count() == 8
    assert page.locator(".facet-info[data-column=tau] li").count() == 2
    page.locator("td img").first.scroll_into_view_if_needed()
    page.wait_for_function("document.querySelector('td img').naturalWidth > 0")
    page.goto(f"{server}catalog/results")
    assert page.locator("td img").count() == 1 and "onerror" in page.text_content("table")
    assert (
        len(
            Picture(
                page.request.get(f"{server}-/drawing/{ids()[0]}.svg?view=graph").text()
            ).centres("link")
        )
        == 8
    )
    assert page.request.get(f"{server}-/drawing/nonsense.svg").status == 404
    # And no file is opened.
    assert "is not an id" in page.request.get(f"{server}-/drawing/catalog.db.svg").text()
    assert (
        page.goto(f"{server}catalog/mechanisms")
        and page.locator("tbody tr").first.bounding_box()["height"] < 250
    )


def test_the_server_only_reads_and_answers_only_to_its_own_address(visit, server, folder):
    request = visit(server).request
    assert (
        request.get(f"{server}catalog.json", params={"sql": "delete from mechanisms"}).status == 400
    )
    assert request.get(server, headers={"Host": "other.invalid"}).status == 403
    with sqlite3.connect(folder / "catalog.db") as connection:
        assert connection.execute("select count(*) from mechanisms").fetchone() == (71,)


def test_serving_fails_clearly(cli, server, folder, monkeypatch):
    missing = cli("serve")
    assert missing.code == 2 and "catalog.db" in missing.err
    taken = cli("serve", "--db", folder / "catalog.db", "--port", urlsplit(server).port)
    assert taken.code == 1 and "choose another with --port" in taken.err
    monkeypatch.setitem(sys.modules, "datasette", None)
    assert "pip install datasette" in cli("serve", "--db", folder / "catalog.db").err
