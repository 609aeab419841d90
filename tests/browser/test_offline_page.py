"""The page that `scnd solve --output front.html` writes, opened from a file with no network."""

import json
import sys

import pytest
from playwright.sync_api import expect

import optimizer
from optimizer.analysis.schedules import facilities_used
from optimizer.models import all_models
from scnd_web.decisions.offline_page import offline_page
from tests.browser.fronts import point_at, timeline
from tests.optimizer.analysis.choices import three_plans
from tests.support.browser import assert_accessible
from tests.support.site import Site

AWKWARD = "</script><img src=x onerror=alert(1)> & <b>Co</b>"


@pytest.fixture
def open_offline(new_page, console_errors):
    def opened(path):
        page = new_page(offline=True)
        page.goto(path.as_uri())
        # Any other request stays among the errors, and fails the test.
        console_errors.remove(f"request to another site: {path.as_uri()}")
        return page

    return opened


def test_a_click_on_a_point_shows_its_schedule_and_names_stay_text(open_offline, tmp_path):
    document = json.dumps(three_plans())
    for name in ("Swift", "EUR", "Three plans"):
        document = document.replace(name, AWKWARD)
    (tmp_path / "network.json").write_text(document)
    command = ["-c", "from scnd_web.cli import main; main()", "solve", "network.json"]
    done = Site(tmp_path).run(sys.executable, *command, "--output", "front.html")
    assert done.returncode == 0, done.stderr
    assert not (tmp_path / "data").exists()

    page = open_offline(tmp_path / "front.html")
    expect(page.get_by_role("heading", level=1)).to_have_text(f"{AWKWARD}: 3 plans to choose from")
    assert timeline(page) == {"Thrift": ["Sign", "Keep"], "Hub": ["Sign", "Keep"]}
    page.mouse.click(*point_at(page, "Plan 3", [145, 18, 12]))
    expect(page.locator("#plan h2")).to_contain_text("Plan 3")
    assert timeline(page) == {AWKWARD: ["Sign", "Keep"], "Hub": ["Sign", "Keep"]}

    page.get_by_label("2-D views").check()
    expect(page.locator(".xtitle")).to_have_text(f"Cost ({AWKWARD})")
    page.mouse.click(*point_at(page, "Plan 2", [128, 11]))
    expect(page.locator("#plan h2")).to_contain_text("Plan 2")
    page.get_by_role("button", name="Plan 1").press("Enter")
    expect(page.locator("#costs")).to_contain_text("Transport")
    expect(page.locator("#plan dd").first).to_have_text(f"75 {AWKWARD}")
    assert page.locator("img, b").count() == 0
    assert_accessible(page)


@pytest.mark.parametrize("model", all_models())
def test_every_models_page_holds_each_plans_tables(model):
    network = optimizer.generate(model)
    result = optimizer.solve(network, points=3, gap=0.2, time_limit=20)
    plans = offline_page(network, result).decode().split("<template id=")[1:]
    assert len(plans) == len(result.plans) > 0
    shown = plans[-1].partition("</template>")[0]
    assert any(
        f"<bdi>{name}</bdi>" in shown
        for name in facilities_used(result.plans[-1]) or network.names("facilities")
    )


def test_one_plan_is_shown_whole_without_a_chart_and_no_plan_with_its_cause():
    network = optimizer.parse(three_plans())
    page = offline_page(network, optimizer.solve(network, limits={"cost": 80})).decode()
    assert 'id="flows"' in page and 'id="front-chart"' not in page
    page = offline_page(network, optimizer.solve(network, limits={"cost": 8})).decode()
    assert "No plan has cost at most 8" in page
