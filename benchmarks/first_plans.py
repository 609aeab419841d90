"""From "Start the run" on the demo to plans on screen: `python -m benchmarks.first_plans`.

The baseline is the engine's own time to its first plan, with no site, queue or browser.
The site is new, with nothing compiled by numba. An argument names another demo: `demo`.
"""

import statistics
import sys
import tempfile
import threading
import time

from playwright.sync_api import sync_playwright

import optimizer
from tests.support.browser import launch
from tests.support.site import Site

REPEATS = 5
# A run that ends before the live page has shown anything goes straight to its front.
FIRST = "#live-sketch circle, #front-chart[data-drawn]"
TEN = "#live-sketch circle:nth-of-type(10), #front-chart[data-drawn]"


def engine_alone(demo):
    found, began, enough = [], time.monotonic(), threading.Event()

    def note(now):
        if now.plans:
            found.append(time.monotonic())
            enough.set()

    optimizer.solve(demo, on_progress=note, cancel=enough)
    return found[0] - began


def in_browser(site, page, network):
    page.goto(f"{site.url}/networks/{network}/runs/new/")
    page.get_by_text("passes the check").wait_for()
    began = time.monotonic()
    page.get_by_role("button", name="Start the run").click(no_wait_after=True)
    times = []
    for selector in (FIRST, TEN):
        page.locator(selector).first.wait_for(state="attached", timeout=120_000)
        times.append(time.monotonic() - began)
    run = site.api().get(f"networks/{network}/runs/").json()["results"][0]["id"]
    site.api().post(f"runs/{run}/cancel/")
    page.wait_for_url("**/front/", timeout=120_000)
    return times


def main():
    demo = optimizer.generate("contracts", sys.argv[1] if sys.argv[1:] else "seasons")
    engine = min(engine_alone(demo) for _ in range(2))
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        site = Site(folder, NUMBA_CACHE_DIR=f"{folder}/numba")
        try:
            site.start()
            network = site.upload(demo.to_document())
            site.solve(network, points=1)  # until the pool has started
            page = launch(playwright).new_page(viewport={"width": 1366, "height": 900})
            site.login(page, "analyst")
            first, ten = zip(
                *(in_browser(site, page, network) for _ in range(REPEATS)), strict=True
            )
        finally:
            site.stop()
    print(
        "| first plans | median (s) | first visit (s) | times the engine alone |\n|---|--:|--:|--:|"
    )
    print(f"| found by the engine alone | {engine:.2f} | | 1 |")
    for label, times in (("the first one drawn", first), ("ten drawn", ten)):
        median = statistics.median(times)
        print(f"| {label} | {median:.2f} | {times[0]:.2f} | {median / engine:.1f} |")


if __name__ == "__main__":
    main()
