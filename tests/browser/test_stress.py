"""A stress test from the shortlist to its answer, with a real worker."""

from playwright.sync_api import expect

from tests.support.browser import assert_accessible
from tests.support.depots import depots

PATIENCE = 180_000
PEAK = {"name": "Peak", "changes": [{"action": "scale", "target": "demand.quantity", "value": 1.6}]}


def test_a_stress_test_fills_in_live_and_sorts_the_shortlist(site, page):
    document = depots() | {"settings": {"objectives": "cost, agility"}}
    document["tables"]["capabilities"][1]["agility"] = 1
    network = site.upload(document)
    run = site.solve(network, points=2, gap=0)["id"]
    site.api().post(f"networks/{network}/scenarios/", json=PEAK).raise_for_status()
    for plan in site.api().get(f"runs/{run}/plans/").json()["results"]:
        site.api().put(f"plans/{plan['id']}/shortlist/")
    site.login(page, "manager")
    page.goto(f"{site.url}/networks/{network}/decisions/")
    page.get_by_role("link", name="Which plan holds up?").click()
    page.get_by_label("The loss of each partner").uncheck()
    assert_accessible(page)
    page.get_by_role("button", name="Start the stress test").click()

    expect(page.locator("#progress")).to_contain_text("2 of 2 runs ended", timeout=PATIENCE)
    peak = page.locator("#cases tbody tr").nth(1).locator("td")
    expect(peak).to_contain_text(["380", "Cost 460", "20 short"])
    assert_accessible(page)
    page.get_by_role("link", name="Shortlist").click()
    rows = page.locator("#shortlist tbody tr")
    expect(rows).to_contain_text(["110", "20 units short"])
    page.get_by_role("link", name="Worst regret").click()
    expect(rows).to_contain_text(["20 units short", "110"])
