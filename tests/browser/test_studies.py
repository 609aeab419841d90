"""A study, a comparison and a scenario, from their forms to their results, with a real worker."""

import csv
import io
import re

import pytest
from playwright.sync_api import expect

from optimizer.models import get_model
from tests.cases import two_producers
from tests.support.browser import assert_accessible

PATIENCE = 180_000


@pytest.fixture(scope="module")
def demo(site):
    return site.upload(get_model("contracts").demo().to_document())


def exported(page):
    page.get_by_role("button", name="Export").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV file").click()
    return list(csv.DictReader(io.StringIO(download.value.path().read_text("utf-8-sig"))))


def test_a_study_charts_its_steps_and_explains_the_one_without_a_plan(site, page, demo):
    site.login(page, "analyst")
    page.goto(f"{site.url}/networks/{demo}/studies/")
    assert_accessible(page)
    page.get_by_role("link", name="Demand growth").click()
    expect(page.get_by_label("Steps", exact=True)).to_have_value(re.compile("^1; 1.15; "))
    assert_accessible(page)
    page.get_by_label("Steps", exact=True).fill("1; 500; 1.3")
    page.get_by_role("button", name="Start the study").click()

    expect(page.locator("#progress")).to_contain_text("3 of 3 runs ended", timeout=PATIENCE)
    steps = page.locator("#steps tbody tr")
    expect(steps.nth(1)).to_contain_text(re.compile("No plan exists.*demand is", re.S))
    cost = page.locator('[data-objective="cost"]')
    expect(cost.locator(".point")).to_have_count(2)
    expect(cost).to_contain_text("No plan")
    expect(page.locator("#counts-chart")).to_contain_text("Cancellations")
    assert_accessible(page)

    first, hopeless, last = exported(page)
    assert (hopeless["status"], hopeless["cost"]) == ("infeasible", "")
    assert float(last["cost"]) > 1.15 * float(first["cost"])
    expect(steps.nth(2)).to_contain_text(f"{float(last['cost']):,.0f}")
    page.get_by_role("link", name="×1.3").click()
    expect(page.get_by_role("heading", name="Contract schedule")).to_be_visible()


def test_a_comparison_overlays_and_measures_a_picked_run_and_launched_seeds(site, page, demo):
    site.solve(demo, points=12, label="Proven <b>front</b>")
    site.login(page, "manager")
    page.goto(f"{site.url}/networks/{demo}/studies/")
    page.get_by_role("link", name="New comparison").click()
    page.get_by_label("Proven <b>front</b>").check()
    page.get_by_label("NSGA-II").check()
    page.get_by_label("Seeds").fill("2")
    page.get_by_label("Number of plans").fill("12")
    page.get_by_label("Time limit").fill("4")
    assert_accessible(page)
    page.get_by_role("button", name="Compare").click()

    expect(page.locator("#progress")).to_contain_text("3 of 3 runs ended", timeout=PATIENCE)
    fronts = page.locator("#fronts")
    expect(fronts).to_have_attribute("data-fronts", "2")
    expect(fronts.locator(".legend")).to_contain_text("Proven <b>front</b>")
    page.get_by_label("2-D views").check()
    page.get_by_label("Every seed").check()
    expect(fronts.locator(".legend")).to_contain_text("NSGA-II, seed 1")
    expect(page.locator("#measures tbody tr")).to_have_count(2)
    expect(page.locator("#measures thead")).to_contain_text("IGD+")
    assert_accessible(page)

    exact, *seeds = exported(page)
    assert (float(exact["hypervolume_ratio"]), float(exact["igd_plus"])) == (1, 0)
    assert [row["seed"] for row in seeds] == ["0", "1"]
    assert all(float(row["hypervolume"]) > 0 for row in seeds)


def test_a_scenario_is_read_back_as_it_is_written_then_run_and_compared(site, page):
    network = site.upload(two_producers())
    site.login(page, "manager")
    page.goto(f"{site.url}/networks/{network}/scenarios/")
    page.get_by_label("Name of a new scenario").fill("Busy <b>Feb</b>")
    page.get_by_role("button", name="New scenario").click()
    page.wait_for_load_state()
    page.get_by_label("By (%)").fill("50")
    page.get_by_label("Period", exact=True).select_option("Jan")
    page.get_by_role("button", name="Another period").click()
    expect(page.get_by_role("checkbox", name="Jan")).to_be_checked()
    page.get_by_label("Period", exact=True).select_option("Feb")
    expect(page.locator("#preview")).to_contain_text("Raise demand in Jan and Feb by 50%.")
    page.get_by_role("checkbox", name="Jan").uncheck()
    expect(page.locator("#preview")).to_contain_text(re.compile("in Feb by.*1 row.*10 → 15", re.S))
    page.get_by_role("button", name="Add the change").click()
    page.wait_for_load_state()
    page.get_by_text("Exclude a partner").click()
    page.get_by_label("Partner", exact=True).select_option("Swift")
    page.get_by_role("button", name="Add the change").click()
    page.get_by_role("link", name="Edit change 1").click()
    page.get_by_label("By (%)").fill("80")
    page.get_by_role("button", name="Save the change").click()
    sentences = page.locator("#changes .effect-sentence")
    expect(sentences).to_have_text(["Raise demand in Feb by 80%.", "Exclude Swift."])
    assert_accessible(page)

    page.get_by_role("button", name="Run and compare").click()
    # Eight more fridges at 3 each, on a cost of 75.
    row = page.get_by_role("row", name="Busy <b>Feb</b>")
    expect(row).to_contain_text("99+32% worse", timeout=PATIENCE)
    expect(page.locator("#fronts")).to_have_attribute("data-fronts", "2")
    row.get_by_role("checkbox").uncheck()
    expect(page.locator("#fronts")).to_have_attribute("data-fronts", "1")
    assert_accessible(page)
    row.get_by_role("link", name="99").click()
    expect(page.get_by_text("This is the scenario Busy <b>Feb</b>")).to_be_visible()
