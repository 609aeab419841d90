"""A manager's whole path, on the network that `three_plans` works by hand."""

import re

from playwright.sync_api import expect

from tests.browser.fronts import drawn_chart, listed_plans, traces
from tests.optimizer.analysis.choices import three_plans
from tests.support.browser import assert_accessible

PASTE = """(input, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  const options = { clipboardData, bubbles: true, cancelable: true };
  input.dispatchEvent(new ClipboardEvent("paste", options));
}"""


def test_a_manager_goes_from_a_front_to_a_signed_plan(site, page):
    document = three_plans()
    document["tables"]["facilities"][2]["capacity"] = 40
    run = site.solve(site.upload(document), gap=0)
    site.login(page, "manager")
    page.goto(f"{site.url}/runs/{run['id']}/")
    narrow(page)
    compare_with_today(page)
    ask_for_more(page)
    compare_plans(page)
    understand(page)
    decide(page)
    take_it_away(page)


def narrow(page):
    names = ["Cheapest Plan 1", "Most agile, Best values Plan 3", "Balanced Plan 2"]
    expect(page.locator(".named-plan h2")).to_have_text(names)
    advice = page.locator("#recommendation")
    expect(advice).to_contain_text("70.7% more cost buys 175% more agility")
    assert "scatter3d" in traces(page, "type")

    page.get_by_role("button", name="Parallel").click()
    axis = page.locator(
        "#front-chart[data-kind=parallel][data-drawn] .axis-brush .background"
    ).first
    box = axis.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 0.2 * box["height"])
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 0.5 * box["height"], steps=3)
    page.mouse.up()
    expect(listed_plans(page)).to_have_text(["Plan 1"])
    page.get_by_role("button", name="2-D views").click()
    page.get_by_role("button", name="Reset", exact=True).click()

    page.get_by_label("Priority of Cost").press("Home")
    expect(advice.get_by_role("heading")).to_have_text("Recommended Plan 3")
    page.get_by_label("Limit on cost").press("ArrowLeft")
    expect(advice.get_by_role("heading")).to_have_text("Recommended Plan 2")
    page.locator("#plans").get_by_role("button", name="Cost").dblclick()
    expect(listed_plans(page)).to_have_text(["Plan 2", "Plan 1"])
    page.get_by_label("Never uses").select_option("Swift")
    expect(page.locator("#agreement")).to_contain_text("In no plan (1)")
    page.wait_for_url(
        re.compile("limit_cost=144&priority_cost=0&without=Swift&chart=flat&sort=-cost")
    )
    page.reload()
    expect(listed_plans(page)).to_have_text(["Plan 1"])
    expect(page.get_by_label("Cost at most")).to_have_value("144")
    page.get_by_label("Never uses").select_option("")
    expect(listed_plans(page)).to_have_count(2)


def compare_with_today(page):
    page.get_by_role("link", name="Add today's plan").click()
    page.get_by_role("link", name="Type or paste it").click()
    page.wait_for_load_state()
    rows = (
        "Swift\tHub\tFridge\tJan\t10\r\nThrift\tHub\tFridge\tFeb\t10\r\nHub\tShop\tFridge\t\t9\r\n"
    )
    page.get_by_label("Origin").evaluate(PASTE, rows)
    assert_accessible(page)
    page.get_by_role("button", name="Save and price it").click()
    expect(page.locator("#broken-rules")).to_contain_text("Shop receives 9 but its demand is 10")
    page.get_by_role("link", name="Edit the rows").click()
    page.get_by_label("Quantity").nth(2).fill("10")
    page.get_by_role("button", name="Save and price it").click()
    expect(page.locator("#broken-rules")).to_have_text("It breaks no rule.")
    assert_accessible(page)
    page.get_by_role("link", name="See it among the plans").click()
    expect(page.locator("#today")).to_contain_text("Plan 2 saves 1 EUR (0.78%)")
    expect(page.locator("#plans tr", has_text="Beats today")).to_contain_text("Plan 2")
    assert "Today" in traces(page)


def ask_for_more(page):
    page.get_by_label("Best in").select_option("agility")
    page.get_by_role("button", name="Best plan within these limits").click()
    expect(page.locator("#asked")).to_contain_text("That is Plan 2, which was already here.")
    drawn_chart(page)
    page.get_by_label("Demand changes by").fill("20")
    page.get_by_role("button", name="Run the what-if").click()
    expect(page.locator("#asked")).to_contain_text("87 EUR +16% worse")
    assert "Demand up 20%" in traces(page)
    assert_accessible(page)


def compare_plans(page):
    for label in ("Plan 1", "Plan 2"):
        page.get_by_role("button", name=f"Shortlist {label}").press("Enter")
        expect(page.get_by_role("button", name=f"Shortlist {label}", pressed=True)).to_be_visible()
        page.get_by_role("checkbox", name=f"Compare {label}").press("Space")
    page.get_by_role("button", name="Compare", exact=True).click()
    expect(page.locator("#side-by-side")).to_contain_text("cancel Thrift in Feb, sign Swift in Feb")
    flows = page.locator("#flow-differences")
    expect(flows.locator("tbody tr")).to_have_text(["ThriftHub201010", "SwiftHub01010"])
    assert_accessible(page)
    page.get_by_role("link", name="Plan 2").click()


def understand(page):
    parts = page.get_by_role("navigation", name="On this page")
    parts.get_by_role("link", name="Cost").click()
    # Cancelling Thrift falls on its January fridges, so all 128 reach the Shop.
    expect(page.locator("#cost-to-serve tbody")).to_contain_text("ShopFridge206.4128")
    page.locator("#cost-to-serve-map").scroll_into_view_if_needed()
    expect(page.locator("#cost-to-serve-map .legend")).to_contain_text("EUR a unit")
    parts.get_by_role("link", name="Capacity").click()
    expect(page.locator("#capacity-use tbody")).to_contain_text("HubAll products208025%")
    page.locator("#worth").scroll_into_view_if_needed()
    expect(page.locator("#capacity-worth")).to_contain_text("No capacity is full")


def decide(page):
    atlas = page.locator("#map")
    atlas.scroll_into_view_if_needed()
    atlas.get_by_label("Period").select_option("Feb")
    expect(atlas.locator(".legend")).to_contain_text("Not used")
    expect(atlas.locator(".layer.land path")).to_be_attached()
    assert_accessible(page)
    page.get_by_label("Why this plan?").fill("It costs less than today.")
    page.get_by_role("button", name="Choose this plan").click()
    page.get_by_role("link", name="See the record").click()
    expect(page.locator("#decisions")).to_contain_text("In force Chosen by manager")
    expect(page.locator("#shortlist tbody tr")).to_have_count(2)
    assert_accessible(page)
    page.locator("#decisions").get_by_role("link", name="Plan 2").click()


def take_it_away(page):
    def take(name):
        page.wait_for_load_state()
        page.get_by_role("button", name="Take it away").click()
        page.locator(".dropdown-menu").get_by_text(name).click()

    with page.expect_download() as download:
        take("Workbook")
    assert download.value.suggested_filename == "Three plans, Plan 2.xlsx"
    take("Action list")
    expect(page.locator(".action-period").last).to_contain_text(
        "Feb Cancel Thrift producer, cost 3 EUR"
    )
    page.go_back()
    take("One-page brief")
    expect(page.locator(".brief .chart[data-drawn]")).to_have_count(2)
    expect(page.locator(".brief")).to_contain_text("It costs less than today.")
    assert_accessible(page)
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) == 1
    page.go_back()
    take("Start the next horizon")
    expect(page.get_by_role("heading", level=1)).to_have_text("Three plans, next horizon")
    expect(page.locator("main")).to_contain_text("Contracts in force at the start: Swift, Hub.")
