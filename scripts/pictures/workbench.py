"""The screens of docs/workbench.md. They need Playwright and Chromium."""

import io
import queue
import shutil
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from PIL import Image
from playwright.sync_api import sync_playwright

import synth


def tour(page: Any) -> Iterator[str]:
    """Yield the name of each screen when it is ready."""

    def press(name: str) -> None:
        page.get_by_role("button", name=name, exact=True).click()

    page.locator(".card").first.wait_for()
    yield "browse"

    press("Draw")
    for point in [(230, 590), (190, 490), (450, 370), (520, 590)]:
        page.mouse.click(*point)
    press("Ground")
    page.mouse.click(520, 590)
    press("Point")
    page.mouse.click(320, 430)
    page.mouse.click(310, 250)
    press("Bar")
    page.mouse.click(310, 250)
    page.mouse.click(700, 290)
    press("Slider")
    page.mouse.click(700, 290)
    yield "draw"

    press("Move")
    page.get_by_label("Examples").last.select_option("jansen")
    page.get_by_role("heading", name="Jansen").wait_for()
    page.locator("[data-joint=O1]").wait_for()
    page.get_by_label("Position of the input").fill("22")
    yield "move"

    press("Fit")
    press("Step")
    press("Find linkages")
    page.locator(".card").first.wait_for()
    yield "fit"

    press("Gears")
    press("Find designs")
    page.locator(".wheels").wait_for()
    yield "gears"


def photograph(address: str, images: Path) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        size = {"width": 1280, "height": 760}
        page = browser.new_page(viewport=size, reduced_motion="reduce", locale="en")
        page.set_default_timeout(90_000)
        page.goto(address)
        for name in tour(page):
            page.wait_for_timeout(500)
            page.locator("[aria-busy=true]").first.wait_for(state="detached")
            page.mouse.move(0, 0)
            screen = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
            screen.save(images / f"workbench-{name}.png", optimize=True)


def main(images: Path) -> None:
    addresses, stop = queue.Queue[str](), threading.Event()
    options = {"port": 0, "open": False, "ready": addresses.put, "cancel": stop}
    server = threading.Thread(target=synth.workbench, kwargs=options)
    server.start()
    try:
        photograph(addresses.get(timeout=60), images)
    finally:
        stop.set()
        server.join()
