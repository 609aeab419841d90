from playwright.sync_api import expect
from pytest import approx

from tests.support.browser import assert_accessible

TOWNS = """Chicago 900
Dallas 700
Atlanta 600
Denver 300
Portland 200
Our quarry 50
Springfield 40"""


def click_map(page, latitude, longitude):
    chart = page.locator("[data-map]")
    chart.scroll_into_view_if_needed()
    spot = "(map, at) => map._fullLayout.geo._subplot.projection(at)"
    x, y = chart.evaluate(spot, [longitude, latitude])
    box = chart.bounding_box()
    page.mouse.click(box["x"] + x, box["y"] + y)


def test_an_analyst_goes_from_a_customer_list_to_a_front_and_to_more_sites(site, page):
    site.admit(page, "analyst")
    page.goto(f"{site.url}/networks/new/")
    page.get_by_role("link", name="start from a customer list").click()
    page.get_by_label("Towns and their demand").fill(TOWNS)
    page.get_by_label("Country or region").fill("US")
    page.get_by_role("button", name="Find the towns").click()
    page.locator("[data-map][data-drawn]").wait_for()
    page.locator(".scattergeo .point").last.wait_for()
    click_map(page, 45.5, -122.6)
    expect(page.get_by_label("Portland").locator(":checked")).to_contain_text("Oregon")
    expect(page.get_by_label("Our quarry")).to_have_attribute("aria-current", "true")
    expect(page.locator(".legendtext", has_text="Could be")).to_have_count(0)
    click_map(page, 36, -106)
    page.get_by_label("Springfield").select_option(index=2)
    page.get_by_label("Candidate sites").fill("3")
    page.get_by_label("Running cost").fill("60000")
    page.get_by_label("Freight to customers").fill("0.05")
    page.get_by_label("Where the goods come from").fill("Houston")
    page.get_by_label("Freight to the sites").fill("0.02")
    assert_accessible(page)
    page.get_by_role("button", name="Create the network and run").click()
    page.wait_for_url("**/runs/**")
    run = site.finished(page.url.split("/runs/")[1].split("/")[0])
    assert run["status"] == "complete"

    facilities = f"networks/{run['network']}/tables/facilities/"
    quarry = next(r for r in site.api().get(facilities).json()["results"] if "quarry" in r["name"])
    assert (quarry["latitude"], quarry["longitude"]) == approx((36, -106), abs=0.3)
    moved = {"name": "<b>Quarry</b>", "latitude": 30, "longitude": -60}
    site.api().patch(f"{facilities}{quarry['id']}/", json=moved)
    page.goto(f"{site.url}/networks/{run['network']}/")
    expect(page.locator("#mistakes")).to_contain_text('"<b>Quarry</b>" is in the sea')
    page.locator("#input").scroll_into_view_if_needed()
    expect(page.locator("#input .chart")).to_contain_text("<b>Quarry</b>")
    assert_accessible(page)

    page.get_by_role("link", name="Where should sites go?").click()
    page.get_by_label("Chicago site").first.check()
    page.get_by_role("button", name="Propose sites").click()
    page.get_by_role("radio", name="0 new sites").check()
    expect(page.get_by_role("button", name="Add as candidates")).to_be_disabled()
    point = page.locator("#curve .scatterlayer .point").nth(3)
    point.scroll_into_view_if_needed()
    point.hover(force=True)
    expect(page.locator("#curve .hovertext")).to_contain_text("3 new")
    point.click(force=True)
    expect(page.get_by_role("radio", name="3 new sites")).to_be_checked()
    expect(page.get_by_role("checkbox", name="Dallas site is already there")).not_to_be_checked()
    expect(page.locator("#proposed")).to_contain_text("Denver site")
    assert_accessible(page)
    page.get_by_role("button", name="Add as candidates").click()
    expect(page.get_by_text("Added as candidates")).to_contain_text("Denver site")
    assert len(site.api().get(facilities).json()["results"]) == 7 + 1 + 3 + 1
