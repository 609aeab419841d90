"""docs/tutorial.md, step by step."""

import csv
import re

from playwright.sync_api import expect
from pyproj import Geod
from pytest import approx

from tests.browser.grid import Grid
from tests.support.site import ROOT

FILES = ROOT / "docs/tutorial"


def rows(name):
    return list(csv.DictReader((FILES / name).read_text().splitlines()))


def pallet_kilometres(depots):
    """With every city served from the nearest of the depots."""

    def km(depot, city):
        ends = (float(place[axis]) for place in (depot, city) for axis in ("Lon", "Lat"))
        return Geod(ellps="WGS84").inv(*ends)[2] / 1000

    cities = rows("customers.csv")
    return sum(int(city["Pallets"]) * min(km(each, city) for each in depots) for city in cities)


def test_from_two_sheets_to_a_chosen_plan(site, page):
    site.login(page, "admin")
    page.get_by_role("link", name="Upload", exact=True).click()
    page.get_by_label("Choose a file").set_input_files(FILES / "customers.csv")
    page.get_by_role("button", name="Create network").click()
    page.get_by_role("button", name="Manage").click()
    page.get_by_role("link", name="Import a file").click()
    page.get_by_label("Choose a file").set_input_files(FILES / "depots.csv")
    page.get_by_role("button", name="Import", exact=True).click()

    grid, depots = Grid(page), rows("depots.csv")
    names = "\n".join(depot["Depot"] for depot in depots)
    for table, cells in {"Periods": "2027", "Products": "Pallet", "Capabilities": names}.items():
        grid.open(table)
        expect(grid.cell(1, 1)).to_be_focused()
        if "\n" in cells:
            grid.paste(cells)
        else:
            grid.type(f"{cells}\n")
        expect(grid.column(1)).to_have_text(cells.split("\n"))
        grid.saved()
    page.get_by_role("link", name="Add more").click()
    page.get_by_role("link", name="Lane rules").click()
    expect(grid.cell(1, 1)).to_be_focused()
    grid.type("p\tc\t\t\t0.2\n")
    grid.saved()
    page.get_by_role("link", name="Settings").click()
    page.get_by_label("Second objective").select_option("Distance")
    page.get_by_label("Third objective").select_option("None")
    page.get_by_role("button", name="Save settings").click()
    expect(page.locator("#verdict")).to_contain_text("Ready to run")

    page.get_by_role("link", name="Start a run").click()
    page.get_by_role("button", name="Start the run").click()
    page.wait_for_url("**/front/*")
    run = re.search(r"/runs/(\d+)/", page.url)[1]
    plans = site.api().get(f"runs/{run}/plans/").json()["results"]
    assert plans[0]["objectives"]["cost"] == approx(170_000 + 0.2 * pallet_kilometres(depots[1:2]))
    assert plans[-1]["objectives"]["distance"] == approx(pallet_kilometres(depots) / 6300)

    page.get_by_role("link", name="Balanced").first.click()
    page.get_by_label("Why this plan").fill("Far closer for a seventh more.")
    page.get_by_role("button", name="Choose this plan").click()
    page.get_by_role("navigation", name="Main").get_by_role("link", name="Decisions").click()
    expect(page.get_by_text("Far closer for a seventh more.")).to_be_visible()
