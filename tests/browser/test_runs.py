"""Starting, watching and cancelling a run, with a real worker."""

import re

from playwright.sync_api import expect

from tests.support.browser import assert_accessible
from tests.support.staged import eleven_plans


def test_plans_appear_while_a_run_goes_on_and_a_cancel_keeps_them(site, page):
    (site.folder / "data/held in a browser").touch()
    network = site.upload(eleven_plans("held in a browser"))
    site.admit(page, "analyst")
    page.goto(f"{site.url}/networks/{network}/")
    page.get_by_role("link", name="Start a run").click()
    expect(page.get_by_text("passes the check")).to_be_visible()

    page.get_by_label("NSGA-II").check()
    page.get_by_label(re.compile("^Paper")).check()
    expect(page.get_by_role("textbox", name="Population")).to_have_attribute("placeholder", "50")
    expect(page.get_by_label("Gap (%)")).to_be_hidden()
    assert_accessible(page)

    page.get_by_label("Exact front").check()
    page.get_by_label("Number of plans").fill("all")
    page.get_by_role("button", name="Start the run").click()
    expect(page.locator("#live-sketch circle").first).to_be_attached()
    expect(
        page.locator("#live-chart[data-plans] canvas, #live-chart[data-plans] .point").first
    ).to_be_visible()
    expect(page.locator("#live-sketch")).to_be_hidden()
    found = int(page.locator("#plans-found").inner_text())
    assert 0 < found < 11
    assert_accessible(page)

    page.get_by_role("button", name="Cancel the run").click()
    page.wait_for_url("**/front/")
    run = site.api().get(f"networks/{network}/runs/").json()["results"][0]
    assert (run["status"], run["plan_count"] >= found) == ("cancelled", True)
