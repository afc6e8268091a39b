"""The workbench: from a move of the pointer on a joint of the Jansen leg to the next picture."""

import queue
import shutil
import statistics
import threading
from typing import Any

from harness import Report

import synth

# The clock runs from the event until the frame with the new paths and diagrams has been painted.
TIMER = """() => {
    window.times = [];
    let start = 0;
    addEventListener("pointerrawupdate", (event) => { start = event.timeStamp; }, true);
    const stop = () => times.push(performance.now() - start);
    new MutationObserver(() => requestAnimationFrame(() => setTimeout(stop)))
        .observe(document.querySelector(".pieces"), { childList: true });
}"""


def drag(report: Report, page: Any, name: str, target: float | None = 50) -> None:
    page.locator("[aria-busy=true]").first.wait_for(state="detached")
    box = page.locator("[data-joint=B] circle").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.evaluate("times.length = 0")
    for step in range(10 if report.quick else 60):
        page.mouse.move(x + 5 + step % 8, y + step % 5)
        page.wait_for_function(f"() => times.length > {step}", polling=5)
    page.mouse.up()
    times = page.evaluate("times")
    slow = statistics.quantiles(times, n=10)[-1]
    report.figure(f"{name}: median", statistics.median(times), "ms", at_most=target)
    report.figure(f"{name}: nine in ten within", slow, "ms")
    page.keyboard.press("Control+z")


def measure(report: Report, chromium: str, address: str) -> None:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        size = {"width": 1366, "height": 768}
        context = browser.new_context(viewport=size, reduced_motion="reduce", locale="en")
        page = context.new_page()
        page.goto(address)
        page.locator(".card").first.wait_for()
        page.get_by_role("button", name="Move", exact=True).click()
        page.get_by_role("button", name="Jansen").click()
        page.get_by_text("Time ratio").wait_for()
        page.evaluate(TIMER)
        drag(report, page, "redraw a dragged Jansen leg")
        page.get_by_role("button", name="Add a load").click()
        page.get_by_text("Driving torque").first.wait_for()
        drag(report, page, "the same with a load and its forces")

        other = context.new_page()
        other.goto(address)
        other.get_by_role("button", name="Fit", exact=True).click()
        other.get_by_role("button", name="Heart").click()
        other.get_by_label("Seconds").fill("300")
        other.get_by_role("button", name="Find linkages").click()
        other.locator(".card").first.wait_for()
        page.bring_to_front()
        drag(report, page, "the same while another tab fits on all cores", target=None)


def run(report: Report) -> None:
    if not (chromium := shutil.which("chromium")):
        print("  skipped: there is no chromium")
        return
    addresses, stop = queue.Queue[str](), threading.Event()
    options = {"port": 0, "open": False, "ready": addresses.put, "cancel": stop}
    server = threading.Thread(target=synth.workbench, kwargs=options)
    server.start()
    try:
        measure(report, chromium, addresses.get(timeout=60))
    finally:
        stop.set()
        server.join()
