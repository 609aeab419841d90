"""How quickly a front and a plan open: `python -m benchmarks.pages [--size 7] [--points 100]`.

The baseline is the same page for the smallest network. "Readable" is from the start of navigation
until the figures and tables are painted; the charts follow. Without a graphics card, the browser
draws the surface in software, which is much slower than on a planner's machine.
"""

import argparse
import statistics
import tempfile
import time
from urllib.parse import urljoin

from playwright.sync_api import sync_playwright

import optimizer
from tests.support.browser import launch
from tests.support.site import Site

REPEATS = 7
# Notes when a page's last table has been painted, and when its first chart is drawn.
STOPWATCH = """
const note = (name) => (document.documentElement.dataset[name] ??= performance.now() / 1000);
new MutationObserver(() => {
  if (document.querySelector(".chart[data-drawn]")) note("charted");
}).observe(document, { subtree: true, attributeFilter: ["data-drawn"] });
document.addEventListener("DOMContentLoaded", () => {
  requestAnimationFrame(() => setTimeout(() => note("readable")));
});
"""


def answer_seconds(page, url):
    began = time.perf_counter()
    assert page.request.get(url).ok
    return time.perf_counter() - began


def browser_seconds(page, url):
    # Taking down the last page's chart is no part of opening this one.
    page.goto(urljoin(url, "/runs/"))
    page.goto(url)
    root = page.locator("html[data-readable]")
    root.wait_for()
    page.locator(".chart").first.evaluate("(chart) => chart.scrollIntoView({behavior: 'instant'})")
    page.locator("html[data-charted]").wait_for(timeout=120_000)
    return [float(root.get_attribute(f"data-{name}")) for name in ("readable", "charted")]


def addresses(site, size, points):
    network = site.upload(optimizer.generate("contracts", size).to_document())
    run = site.solve(network, points=points, time_limit=90)["id"]
    plans = site.api().get(f"runs/{run}/plans/").json()["results"]
    return {
        "front": f"{site.url}/runs/{run}/front/",
        "plan": f"{site.url}/plans/{plans[len(plans) // 2]['id']}/",
        "a slider's move": f"{site.url}/runs/{run}/front/narrowing/?priority_cost=80",
    }


def measured(site, page, size, points):
    small, large = addresses(site, 1, 2), addresses(site, size, points)
    site.stop()
    for name, url in large.items():
        # A fresh server has not read the network. Without workers, nothing else is starting.
        site.start(workers=0)
        baseline = statistics.median(answer_seconds(page, small[name]) for _ in range(REPEATS))
        cells = ["", "", ""]
        if "?" not in url:
            browser_seconds(page, small[name])
            first, *later = (browser_seconds(page, url) for _ in range(4))
            medians = map(statistics.median, zip(*later, strict=True))
            cells = [f"{seconds:.2f}" for seconds in (first[0], *medians)]
        median = statistics.median(answer_seconds(page, url) for _ in range(REPEATS))
        site.stop()
        yield name, [f"{median:.3f}", f"{median / baseline:.1f}", *cells]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", default="7", help="as for `scnd generate contracts`")
    parser.add_argument("--points", type=int, default=100)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        site = Site(folder)
        try:
            site.start()
            page = launch(playwright).new_page(viewport={"width": 1366, "height": 900})
            page.add_init_script(STOPWATCH)
            site.login(page, "manager")
            rows = list(measured(site, page, options.size, options.points))
        finally:
            site.stop()
    print(
        f"| contracts-{options.size} | server (s) | times the smallest network's "
        "| readable, first visit (s) | readable, later (s) | first chart (s) |"
    )
    print("|---|--:|--:|--:|--:|--:|")
    for name, cells in rows:
        print(f"| {name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
