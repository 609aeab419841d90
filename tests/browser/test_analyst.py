"""The analyst's whole path, and each model's example from its forms to a plan."""

import json
import re

import pytest
from playwright.sync_api import expect

from optimizer.models import all_models, get_model
from tests.browser.grid import Grid
from tests.cases import two_producers
from tests.support.browser import assert_accessible

SOLVING_MS = 240_000


def start_run(page, fields):
    page.get_by_role("link", name="Start a run").click()
    for label, text in fields.items():
        page.get_by_label(label, exact=True).fill(text)
    page.get_by_role("button", name="Start the run").click()
    page.wait_for_url(re.compile(r"/runs/\d+/"))


def test_from_nothing_to_a_front_checked_by_hand(site, page):
    site.login(page, "analyst")
    page.get_by_role("link", name="New network").click()
    page.get_by_role("radio", name="Which producers and distributors").check()
    page.get_by_label("Name", exact=True).fill("From nothing")
    page.get_by_role("button", name="Create network").click()
    expect(page.locator("#checklist li")).to_have_count(6)
    assert_accessible(page)
    overview = page.url
    page.get_by_role("link", name="Fill in periods").click()
    page.get_by_role("link", name="Add several periods").click()
    page.get_by_label("Starting").fill("2027-01-01")
    page.get_by_label("How many").fill("2")
    expect(page.locator("#period-names .chip")).to_have_text(["Jan 2027", "Feb 2027"])
    page.get_by_role("button", name="Add periods").click()

    # The network of `two_producers`, but for its agility scores and a hub that is too small.
    grid = Grid(page)
    typed = {
        "Products": "Fridge\n",
        "Facilities": "Thrift\tprod\t10\nSwift\tprod\t10\nHub\tdist\nShop\tcust\n",
        "Contract terms": "Th\t\t10\t3\nSw\t\t20\t4\nSw\tJan\t\t\tex\nHub\t\t5\n",
        "Capabilities": "Th\t\t\t\t\t0.5\nSw\t\t\t\t\t0.6\nHub\t\t\t8\n",
        "Lanes": "Th\nHub\n2\nSw\nHub\n5\nHub\nShop\n1\n",
        "Demand": "Shop\n10\n",
    }
    for table, keys in typed.items():
        grid.open(table)
        expect(grid.cell(1, 1)).to_be_focused()
        grid.type(keys)
        grid.saved()

    page.get_by_role("navigation", name="This network").get_by_role("link", name="Experts").click()
    page.get_by_label("Expert's name or post").fill("Buyer")
    page.get_by_role("button", name="Add expert").click()
    page.get_by_label("New criterion of agility").fill("Speed")
    page.get_by_role("button", name="Add criterion of agility").click()
    page.get_by_role("button", name="Create link for Buyer").click()
    page.goto(page.locator("#secret").input_value())
    page.get_by_role("link", name="Start").click()
    page.wait_for_load_state()
    page.get_by_role("radio", name="Swift", exact=True).check()
    page.get_by_role("radio", name="3,").check()
    expect(page.locator("#saving")).to_contain_text("Saved")

    page.goto(overview)
    cause = page.get_by_role("listitem").filter(has_text=re.compile(r"demand is 10 but .* 8"))
    cause.first.get_by_role("link", name="Capabilities, row 3").click()
    expect(grid.cell(3, 4)).to_be_focused()
    grid.type("10\n")
    expect(page.locator("#verdict")).to_contain_text("Ready to run")

    start_run(page, {"Gap (%)": "0"})
    # Costs and values are those of `two_producers`. Swift is three times as agile as Thrift, so
    # they score 0.75 and 0.25, and Hub, with no rival, scores 1. Of 20 units, all pass Hub, and
    # Swift ships none (20 + 5) or February's ten (20 + 2.5 + 7.5).
    plans = page.locator("#plans tbody tr")
    expect(plans).to_have_count(2, timeout=SOLVING_MS)
    figures = [plans.nth(row).locator(".num").all_inner_texts()[:3] for row in (0, 1)]
    assert [[float(text) for text in row] for row in figures] == [[75, 25, 10], [128, 30, 11]]


def test_a_network_from_coordinates_and_rates_is_built_by_need(site, page):
    network = site.upload(
        {"model": "contracts", "settings": {"currency": "EUR"}}
        | {"tables": {"periods": [{"name": "2027"}], "products": [{"name": "Salt"}]}}
    )
    site.admit(page, "analyst")
    page.goto(f"{site.url}/networks/{network}/")
    grid = Grid(page)
    page.locator("#checklist").get_by_role("link", name="lane rules").click()
    expect(grid.cell(1, 1)).to_be_focused()
    grid.type("p\tc\t\t\t0.5\n")
    grid.saved()
    grid.open("Facilities")
    grid.paste(
        "Name\tRole\tLatitude\tLongitude\nNear\tproducer\t0\t1\nFar\tproducer\t0\t3\n"
        "Town\tcustomer\t0\t0\n"
    )
    grid.saved()
    grid.open("Capabilities")
    page.get_by_label("Show more columns").select_option("Pay for making and handling")
    grid.paste("Facility\tUnit cost\nNear\t2\nFar\t1\n")
    expect(grid.column(7)).to_have_text(["2", "1"])
    grid.saved()
    grid.open("Demand")
    grid.type("T\n10\n")
    grid.saved()
    page.get_by_role("link", name="Add more").click()
    assert_accessible(page)
    page.get_by_role("link", name="Choose a size for each site").click()
    expect(grid.cell(1, 1)).to_be_focused()
    grid.type("N\tSmall\t6\t20\n")
    page.get_by_role("link", name="Settings").click()
    page.get_by_label("Second objective").select_option("None")
    page.get_by_label("Third objective").select_option("None")
    assert_accessible(page)
    page.get_by_role("button", name="Save settings").click()
    expect(page.locator("#verdict")).to_contain_text("Ready to run")

    (plan,) = site.api().get(f"runs/{site.solve(network, gap=0)['id']}/result/").json()["plans"]
    # A degree of the equator is 111.3195 km. Near makes the 6 that it can, and Far the other 4.
    by_hand = 20 + 6 * (2 + 0.5 * 111.3195) + 4 * (1 + 0.5 * 3 * 111.3195)
    assert plan["objectives"]["cost"] == pytest.approx(by_hand)


@pytest.mark.parametrize("model", all_models())
def test_each_example_goes_from_its_forms_to_a_plan(site, page, model):
    demo, grid = get_model(model).demo(), Grid(page)
    network = site.upload(demo.to_document())
    table = demo.schema.by_name["lanes" if "lanes" in demo.schema.by_name else "offers"]
    value = table.by_name[table.matrix.value]
    site.admit(page, "analyst")
    grid.visit(f"{site.url}/networks/{network}/data/{table.name}/")
    expect(grid.cell(1, 1)).to_have_text(demo.rows(table.name)[0][table.keys[0].name])
    grid.select(1, [each for each in table.columns if not each.purpose].index(value) + 1)
    grid.type("41 / 42 / 43\n" if value.kind == "fuzzy" else "42\n")
    page.get_by_role("link", name="Matrix").click()
    expect(page.locator(".is-matrix").get_by_role("gridcell", name="42").first).to_be_attached()
    expect(page.locator("#verdict")).to_contain_text("Ready to run")

    start_run(page, {"Number of plans": "3", "Gap (%)": "10"})
    run = site.api().get(f"networks/{network}/runs/").json()["results"][0]["id"]
    assert site.finished(run)["status"] == "complete", site.log
    page.locator(".named-plan").first.click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Plan")
    solved = site.api().get(f"runs/{run}/input/").json()
    assert solved["tables"][table.name][0][value.name] in (42, [41, 42, 43])


def test_a_file_is_mended_previewed_and_saved(site, page):
    def choose(document):
        content = json.dumps(document | {"name": "Mended upload"}).encode()
        page.set_input_files("#id_file", {"name": "n.json", "mimeType": "", "buffer": content})

    site.login(page, "analyst")
    page.get_by_role("link", name="Upload", exact=True).click()
    faulty = two_producers()
    faulty["tables"]["lanes"][0]["unit_cost"] = "abc"
    faulty["tables"]["demand"][0]["customer"] = "Shoq"
    page.wait_for_load_state()
    choose(faulty)
    expect(page.get_by_role("alert").get_by_role("listitem")).to_have_count(2)
    choose(two_producers())
    page.locator("summary", has_text="Lanes").click()
    expect(page.get_by_role("row", name="Swift Hub 5")).to_be_visible()
    assert_accessible(page)
    page.get_by_role("button", name="Create network").click()
    expect(page.get_by_text("Ready to run")).to_be_visible()
