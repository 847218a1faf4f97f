"""The page in Chromium, against importing surpyval.

    python benchmarks/page.py

Times are taken within the browser, from the user's act until the figures are in the page.
"""

import shutil
import subprocess
import sys
from pathlib import Path

from command import python
from playwright.sync_api import sync_playwright
from timing import fastest

EXAMPLES = Path(__file__).parent.parent / "examples"
ROUNDS = 5
# Notes the time of the next event of a kind, and then of the first match of a selector.
STOPWATCH = """([kind, selector]) => {
    window.seconds = null;
    document.addEventListener(kind, () => {
        const start = performance.now();
        const observer = new MutationObserver(() => {
            if (!document.querySelector(selector)) return;
            window.seconds = (performance.now() - start) / 1000;
            observer.disconnect();
        });
        observer.observe(document.body, {subtree: true, childList: true, attributes: true});
    }, {once: true, capture: true});
}"""


def seconds_until(page, kind, selector, act):
    page.evaluate(STOPWATCH, [kind, selector])
    act()
    page.wait_for_selector("body:not([aria-busy]) #answer:not(.stale) h1")
    return page.evaluate("seconds")


def first_figures(page, name):
    page.click("#home")
    path = EXAMPLES / name
    return seconds_until(
        page, "change", "#answer .answers", lambda: page.set_input_files("#file", path)
    )


def new_estimate(page, field, cost):
    drawn = "#answer.provisional:not(.stale) .plot:not(.stale) img[src]"
    return seconds_until(page, "input", drawn, lambda: page.fill(field, str(cost)))


def measure(page):
    page.wait_for_timeout(3000)  # a user takes at least this long to find a file
    for name in ("aarset.csv", "bench.csv", "drives.csv"):
        yield f"First figures, {name}", [first_figures(page, name) for _ in range(ROUNDS)]
    page.click("#home")
    page.click("[data-example=warranty]")
    page.wait_for_selector("body:not([aria-busy]) #answer:not(.stale) h1")
    times = [new_estimate(page, "#value-cost", 80 + i) for i in range(ROUNDS)]
    yield "A new cost, forecast of returns.csv", times
    for name in ("aarset.csv", "drives.csv"):
        first_figures(page, name)
        page.click("#ask-replacement")
        page.fill("#value-planned_cost", "1")
        page.wait_for_selector("body:not([aria-busy]) #answer:not(.stale)")
        times = [new_estimate(page, "#value-failure_cost", 10 + i) for i in range(ROUNDS)]
        yield f"A new cost, replacement of {name}", times


if __name__ == "__main__":
    (usual,), _ = fastest(python("-c", "import surpyval"))
    command = [sys.executable, "-m", "lifetick", "app", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            with sync_playwright() as playwright:
                browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
                page = browser.new_page()
                page.goto(server.stdout.readline().strip())
                for name, times in measure(page):
                    least, first = min(times) / usual, times[0] / usual
                    print(f"{name}: {least:.2f}x ({usual:.2f} s); the first time, {first:.2f}x")
        finally:
            server.terminate()
