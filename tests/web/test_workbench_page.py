"""Each journey in a real browser."""

import base64
import re
import shutil
import zlib
from pathlib import Path

import numpy as np
import pytest

import synth

sync_api = pytest.importorskip("playwright.sync_api")
expect = sync_api.expect
EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture(scope="module")
def browser(require):
    executable = require(shutil.which("chromium"), "Debian's chromium")
    expect.set_options(timeout=60_000)
    with sync_api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable)


@pytest.fixture
def page(browser, address):
    """The workbench, which must raise no error and ask no other server for anything."""
    size = {"width": 1366, "height": 768}
    context = browser.new_context(viewport=size, reduced_motion="reduce", locale="en")
    context.grant_permissions(["clipboard-read", "clipboard-write"])
    context.set_default_timeout(60_000)
    faults, own = [], (address.split("?")[0], "data:", "blob:")
    context.on("weberror", lambda error: faults.append(error.error))
    context.on("request", lambda asked: asked.url.startswith(own) or faults.append(asked.url))
    context.on("console", lambda line: "Content Security" in line.text and faults.append(line.text))
    page = context.new_page()
    view = zlib.compress(b'{"view": "gears"}')  # which starts no work of its own
    page.goto(f"{address}#{base64.urlsafe_b64encode(view).decode()}")
    button(page, "Find designs").wait_for()
    yield page
    context.close()
    assert not faults


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def fact(page, name):
    return page.locator(f"dt:text-is('{name}') + dd")


def settle(page):
    expect(page.locator("[aria-busy=true]")).to_have_count(0)


def saved(page, name):
    with page.expect_download() as download:
        button(page, name).click()
    return Path(download.value.path()).read_bytes()


def centre(page, joint):
    box = page.locator(f"[data-joint='{joint}'] circle").bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def stroke(page, points):
    page.mouse.move(*points[0])
    page.mouse.down()
    for point in points[1:]:
        page.mouse.move(*point)
    page.mouse.up()


def drop(page, content):
    page.evaluate(
        """(text) => {
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([text], "file"));
            dispatchEvent(new DragEvent("drop", { dataTransfer }));
        }""",
        content,
    )


def test_browse(page):
    button(page, "Browse").click()
    expect(page.locator(".counts [aria-pressed=true]")).to_have_text("71")
    button(page, "Next").click()
    expect(page.get_by_text("13–24")).to_be_visible()
    button(page, "17").click()
    expect(page.locator(".commands").first).to_contain_text("--links 8 --tau 3 --contour 5")
    page.get_by_label("Links", exact=True).fill("6")
    page.keyboard.press("Enter")
    page.get_by_label("Source").select_option("db")
    expect(page.locator(".commands").first).to_contain_text("synth query mechanisms --links 6")
    page.locator(".card", has_text="watt-1").click()
    expect(fact(page, "In the catalogue")).to_have_text("motion")
    button(page, "Play").click()
    before = page.locator("output").inner_text()
    expect(page.locator("output")).not_to_have_text(before)
    button(page, "Open in Move").click()
    expect(page.locator(".handle")).to_have_count(7)
    page.go_back()
    expect(page.locator("nav [aria-current]")).to_have_text("Browse")


def test_draw(page):
    button(page, "Draw").click()
    for point in [(300, 550), (330, 470), (600, 330), (650, 550)]:
        page.mouse.click(*point)
    expect(page.locator(".verdict")).to_contain_text("The chain is open")
    button(page, "Ground").click()
    page.mouse.click(650, 550)
    expect(fact(page, "Name")).to_have_text("four-bar-mechanism")
    expect(fact(page, "Assur groups")).to_have_text("II link2, link3")
    button(page, "Bar").click()
    stroke(page, [(330, 470), (500, 500), (650, 550)])
    expect(fact(page, "Mobility")).to_have_text("0")
    expect(fact(page, "Rigid part")).to_contain_text("link4")
    button(page, "Undo").click()
    expect(fact(page, "Mobility")).to_have_text("1")
    button(page, "Point").click()
    page.mouse.click(465, 400)
    page.mouse.click(420, 280)
    button(page, "Erase").click()
    page.mouse.click(650, 550)
    button(page, "Slider").click()
    page.mouse.click(600, 330)
    expect(fact(page, "Name")).to_have_text("slider-crank")
    linkage = synth.Linkage.load(saved(page, "TOML"))
    assert linkage.joint["E"].links == ("link2",)
    assert linkage.structure.id == fact(page, "Id").inner_text()


def test_the_keyboard_alone_draws_and_moves(page):
    def press(*keys):
        for key in keys:
            page.keyboard.press(key)

    press("2")
    while page.evaluate("document.activeElement.getAttribute('role')") != "application":
        press("Tab")
    right, up, down = "Shift+ArrowRight", "Shift+ArrowUp", "Shift+ArrowDown"
    press("Enter", *["ArrowUp"] * 3, "Enter", right, up, "Enter", down, "Enter", "g", "Enter")
    expect(page.locator(".verdict")).to_contain_text("ready to move")
    press("3")
    page.locator("[data-joint=C]").focus()
    before = centre(page, "C")
    press(up)
    settle(page)
    assert (centre(page, "C") - before)[1] < -10
    press("Control+z")
    settle(page)
    assert centre(page, "C") == pytest.approx(before, abs=0.1)


def test_move(page):
    button(page, "Move").click()
    button(page, "Jansen’s leg").click()
    page.locator("[data-joint=F]").wait_for()
    page.get_by_label("Position of the input").fill("60")
    curve = page.locator(".chart polyline").first
    before, start, other = curve.get_attribute("points"), centre(page, "F"), centre(page, "B")
    stroke(page, [start, start + 10, start + np.array([40, -20])])
    settle(page)
    assert centre(page, "F") - start == pytest.approx([40, -20], abs=0.5)
    assert centre(page, "B") == pytest.approx(other, abs=0.1)
    assert curve.get_attribute("points") != before
    assert len(curve.get_attribute("points").split()) == len(before.split())  # no draft is left
    lengths = synth.Linkage.load(saved(page, "TOML")).to_dict()["lengths"]
    assert (lengths["A-B"], "C-F" in lengths) == (50, False)
    button(page, "Undo").click()
    expect(curve).to_have_attribute("points", before)

    button(page, "Add a load").click()
    expect(page.locator(".chart")).to_have_count(4)
    columns = synth.analyze(saved(page, "TOML"))
    assert columns["O1.drive"] * 2 * np.pi == pytest.approx(100 * columns["F.vy"] / 1000, abs=1e-5)

    page.get_by_label("Examples").last.select_option("four-bar")
    expect(page.locator(".handle")).to_have_count(5)
    page.get_by_label("Assembly mode").select_option("2")
    expect(page.locator(".commands")).to_contain_text("--mode 2")
    assert centre(page, "C")[1] > centre(page, "D")[1]
    page.get_by_label("Input", exact=True).select_option("D (ground – rocker)")
    expect(fact(page, "The input turns fully")).to_have_text("no")
    assert saved(page, "CSV").startswith(b"input,A.x")

    button(page, "Copy link").click()
    button(page, "Copied").wait_for()
    link = page.evaluate("navigator.clipboard.readText()")
    assert "token" not in link
    second = page.context.new_page()
    second.goto(link)
    expect(second.get_by_label("Input", exact=True)).to_have_value("D (ground – rocker)")
    expect(second.locator(".handle")).to_have_count(5)


def test_fit(page):
    button(page, "Fit").click()
    turn = np.linspace(0, 6.1, 14)
    stroke(page, np.column_stack([480 + 220 * np.cos(turn), 430 + 110 * np.sin(turn)]))
    page.get_by_label("Seconds").fill("300")
    button(page, "Find linkages").click()
    page.locator(".card").first.wait_for()
    expect(page.locator(".commands")).to_contain_text("synth fit curve target.csv --links 4-6")
    button(page, "Stop").click()
    assert saved(page, "Download CSV").startswith(b"x,y\n")
    page.locator(".card").first.click()
    expect(page.get_by_label("Joint or link")).to_have_value("T")
    expect(page.locator(".target")).to_be_visible()


def test_gears(page):
    button(page, "Gears").click()
    page.get_by_label("Ratio").fill("5")
    for key in ("Tab", "Tab", "Tab", "1"):  # Tab selects a box's text, and no change may undo that
        page.keyboard.press(key)
    expect(page.get_by_label("Most stages")).to_have_value("1")
    button(page, "Find designs").click()
    wheel = page.locator(".wheel").first
    before = wheel.get_attribute("transform")
    button(page, "Play").click()
    expect(wheel).not_to_have_attribute("transform", before)
    button(page, "Pause").click()
    assert synth.gears.analyze(saved(page, "TOML"))["ratio"] == pytest.approx(5, rel=0.01)
    assert saved(page, "CSV").count(b"\n") == page.locator(".designs tr").count()


def test_names_stay_text_and_the_page_speaks_russian(page):
    markup = "<img src=x onerror=alert(1)>"
    text = (EXAMPLES / "four-bar.toml").read_text().replace("Four-bar", markup)
    text = text.replace('"coupler"', f'"{markup}"').replace("\nP =", '\n"__proto__" =')
    drop(page, text.replace("\nC =", "\n1 ="))
    expect(fact(page, "Assur groups")).to_contain_text(markup)
    assert list(synth.Linkage.load(saved(page, "TOML")).joint) == ["A", "B", "1", "D", "__proto__"]
    button(page, "Русский").click()
    expect(fact(page, "Подвижность")).to_have_text("1")
    button(page, "Движение").click()
    expect(page.get_by_role("heading", name=markup)).to_be_visible()
    expect(page.locator(".handle")).to_have_count(5)
    assert page.locator("img").count() == 0
    drop(page, "[joints]\nA = 1")
    expect(page.get_by_role("alert")).to_contain_text("joints.A")


@pytest.mark.slow
def test_a_spatial_linkage_plays_in_a_frame(page):
    drop(page, (EXAMPLES / "spatial" / "rssr.toml").read_text())
    expect(page.frame_locator("iframe").get_by_role("button", name="Play")).to_be_visible()


@pytest.mark.slow
def test_a_damaged_link_or_a_lost_token_is_explained(page, address):
    page.goto(re.sub(r"\?.*", "#abc", address))
    expect(page.get_by_role("alert")).to_have_text("This link is damaged.")
    page.evaluate("localStorage.clear()")
    page.reload()
    expect(page.get_by_role("alert")).to_contain_text("Open the address")


@pytest.mark.slow
@pytest.mark.parametrize("width", [768, 1024, 1366])
def test_no_screen_is_wider_than_the_window(page, width):
    page.set_viewport_size({"width": width, "height": 900})
    drop(page, (EXAMPLES / "press.toml").read_text())
    fact(page, "Mobility").wait_for()
    button(page, "Русский").click()
    for key in "12345":
        page.keyboard.press(key)
        settle(page)
        overflow = """[...document.querySelectorAll("body, header, .columns, .side, .panel")]
            .filter((box) => box.scrollWidth > box.clientWidth + 1).map((box) => box.className)"""
        assert page.evaluate(overflow) == []
