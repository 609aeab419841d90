import json
import re

from playwright.sync_api import expect

import optimizer
from tests.browser.fronts import drawn_chart, listed_plans, point_at, timeline, traces
from tests.cases import two_producers
from tests.optimizer.analysis.choices import three_plans
from tests.support.programs import wait_for

CAMERA = "(chart) => chart._fullLayout.scene._scene.getCamera().eye"
NO_WEBGL = """const getContext = HTMLCanvasElement.prototype.getContext;
HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
  return kind.includes("webgl") ? null : getContext.call(this, kind, ...rest);
};"""


def test_from_an_upload_to_the_schedule_behind_a_point_on_the_surface(site, page, tmp_path):
    upload = tmp_path / "network.json"
    upload.write_text(json.dumps(two_producers() | {"name": "From upload to schedule"}))
    site.admit(page, "analyst")
    page.goto(f"{site.url}/networks/upload/")
    page.set_input_files("#id_file", upload)
    page.get_by_role("button", name="Create network").click()
    page.get_by_role("link", name="Start a run").first.click()
    page.get_by_role("button", name="Start the run").click()
    page.wait_for_url(re.compile(r"/runs/\d+/front/"), timeout=240_000)
    expect(listed_plans(page)).to_have_text(["Plan 1", "Plan 2"])
    assert "scatter3d" in traces(page, "type")

    # A drag that starts on a point turns the surface, and opens nothing.
    front, eye = page.url, drawn_chart(page).evaluate(CAMERA)
    x, y = point_at(page, "Plan 1", [75, 4, 10])
    expect(page.locator("#plans tr.pointed")).to_contain_text("Cheapest")
    page.mouse.down()
    page.mouse.move(x - 30, y, steps=3)
    page.mouse.up()
    page.wait_for_timeout(500)
    assert drawn_chart(page).evaluate(CAMERA) != eye
    assert page.url == front

    page.mouse.click(*point_at(page, "Plan 2", [128, 11, 11]))
    page.wait_for_url(re.compile(r"/plans/\d+/$"))
    assert timeline(page) == {
        "Thrift": ["Sign", "Cancel"],
        "Swift": ["", "Sign"],
        "Hub": ["Sign", "Keep"],
    }
    expect(page.locator(".key-figures dd")).to_have_text(["128", "11 points", "11 points"])
    diagram = page.locator("#flow-diagram")
    diagram.scroll_into_view_if_needed()
    diagram.get_by_label("Period").select_option("Feb")
    expect(diagram.locator(".node-label")).to_have_text(["Swift", "Hub", "Shop"])


def test_a_plan_inside_the_surface_can_be_clicked(site, page):
    network = site.upload(optimizer.generate("contracts", 2).to_document())
    run = site.solve(network, points=12, gap=0.05)
    front = site.api().get(f"runs/{run['id']}/front/").json()
    balanced = next(plan for plan in front["plans"] if "Balanced" in plan["names"])
    site.admit(page, "viewer")
    page.goto(f"{site.url}/runs/{run['id']}/")
    assert "mesh3d" in traces(page, "type")
    listed_plans(page).first.focus()
    wait_for(lambda: "Pointed at" in traces(page), "the row's plan to be ringed")
    page.mouse.click(*point_at(page, "balanced", list(balanced["objectives"].values())))
    page.wait_for_url(f"{site.url}/plans/{balanced['id']}/")


def test_without_webgl_a_tablet_gets_flat_charts_in_which_names_stay_text(site, new_page):
    document = json.loads(json.dumps(three_plans()).replace("EUR", "<b>E</b>"))
    run = site.solve(site.upload(document))
    page = new_page(viewport={"width": 768, "height": 1024})
    page.add_init_script(NO_WEBGL)
    site.admit(page, "viewer")
    page.goto(f"{site.url}/runs/{run['id']}/")
    expect(page.get_by_role("heading", level=1)).to_contain_text("3 plans")
    expect(page.locator("#chart-help")).to_contain_text("no WebGL")
    expect(drawn_chart(page).locator(".xtitle")).to_have_text("Cost (<b>E</b>)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 768
    page.mouse.click(*point_at(page, "Plan 3", [145, 18]))
    page.wait_for_url(re.compile(r"/plans/\d+/$"))
    assert timeline(page)["Swift"] == ["Sign", "Keep"]
    assert page.evaluate("document.documentElement.scrollWidth") <= 768
