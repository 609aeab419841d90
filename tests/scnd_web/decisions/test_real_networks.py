"""Networks with their own objectives and measures, from the page, REST and the command line."""

import io
import json
import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from openpyxl import load_workbook
from typer.testing import CliRunner

import optimizer
from optimizer.modeling.views import Flows
from scnd_web.cli import build_app
from scnd_web.decisions.view_context import card
from scnd_web.networks.editing import edit_rows
from scnd_web.networks.models import Name, Network
from scnd_web.networks.row_edit import Change
from scnd_web.networks.services import change_settings, create_network
from scnd_web.runs.models import Run
from scnd_web.runs.services import start_run
from tests.cases import shared_path
from tests.optimizer.analysis.choices import bakery, bakery_flows
from tests.support.runs import solved_run, work_off

pytestmark = pytest.mark.django_db
PUBLISHED = """
    german-carbon-cap holmberg-p1 jump-factory-schedule jump-new-zealand mexican-steel
    saci-cross-docks saci-world-plants scm275-us-warehouses watson-three-warehouses
    williams-depots-1
"""


@pytest.fixture(params=["bakery", *PUBLISHED.split()])
def known(request, tmp_path):
    """A network's file, and its least cost."""
    if request.param == "bakery":
        (tmp_path / "bakery.json").write_text(json.dumps(bakery()))
        return tmp_path / "bakery.json", 152
    path = shared_path(f"public/real/{request.param}.json")
    answers = json.loads(path.with_name("expected.json").read_text())
    return path, next(each["cost"] for each in answers if each["file"] == path.name)


def test_the_page_rest_and_the_command_give_the_known_cost(known, client_as, api_as, tmp_path):
    (path, cost), page, rest = known, client_as("analyst"), api_as("analyst")
    upload = {"file": SimpleUploadedFile(path.name, path.read_bytes())}
    network = rest.post("/api/v1/networks/", upload, format="multipart").json()["id"]
    started = page.post(f"/networks/{network}/runs/new/", {"method": "exact"})
    work_off()

    shown = page.get(started.url, follow=True)
    assert shown.resolver_match.view_name == "decisions:plan"
    assert [figure["name"] for figure in shown.context["figures"]] == ["cost"]
    headline = re.search(r"Cost</dt><dd>([\d,.]+)", shown.text)[1]
    assert float(headline.replace(",", "")) == pytest.approx(cost)
    assert "has lower cost" in shown.text
    assert "gility" not in shown.text
    (plan,) = rest.get(f"/api/v1{started.url}result/").json()["plans"]
    assert plan["objectives"]["cost"] == pytest.approx(cost)
    command = ["solve", str(path), "--output", str(tmp_path / "result.json")]
    assert CliRunner().invoke(build_app(), command).exit_code == 0
    (plan,) = json.loads((tmp_path / "result.json").read_text())["plans"]
    assert plan["objectives"]["cost"] == pytest.approx(cost)


def test_a_run_keeps_its_objectives_when_the_network_chooses_others(manager, client_as):
    first = solved_run(bakery(), limits={"emissions": 70})
    change_settings(first.network, {"objectives": "emissions, cost"})
    second = start_run(first.network, None, {"method": "weighted", "weights": [0, 1]})
    work_off()
    front = manager("get", f"runs/{first.pk}/front/")
    assert [each["name"] for each in front["objectives"]] == ["cost"]
    assert front["proof"] == "It is proven that no plan within the limits set has lower cost."
    assert front["plans"][0]["names"] == ["Cheapest"]
    assert front["plans"][0]["objectives"] == {
        "cost": 162,
        "emissions": 70,
        "distance": 9,
        "shortage": 2,
    }
    assert {"name": "distance", "label": "Distance", "unit": "km"} in front["measures"]
    assert "Emissions at most 70" in client_as("viewer").get(f"/runs/{first.pk}/about/").text

    plans = [run.plans.get().pk for run in (first, second)]
    for plan in plans:
        manager("put", f"plans/{plan}/shortlist/", status=204)
    shortlist = (
        client_as("viewer").get(f"/networks/{first.network_id}/decisions/").context["shortlist"]
    )
    assert [[each["value"] for each in row["figures"]] for row in shortlist] == [
        [162, 70],
        [152, 80],
    ]
    compared = manager("get", f"runs/{second.pk}/comparison/?plan={plans[0]}&plan={plans[1]}")
    assert compared["trade_offs"][0]["sentence"].startswith(
        "14.3% higher emissions buys 6.2% less cost"
    )
    route = f"networks/{first.network_id}/comparisons/"
    refusal = manager("post", route, {"runs": [first.pk, second.pk]}, 400)
    assert "same objectives" in refusal["errors"][0]["message"]


def test_a_run_stored_without_goals_has_those_of_its_model(run, manager):
    Run.objects.update(goals={})
    front = manager("get", f"runs/{run.pk}/front/")
    assert [each["name"] for each in front["objectives"]] == ["cost", "agility", "values"]


@pytest.mark.parametrize(("objectives", "warns"), [("cost", False), ("cost, distance", True)])
def test_the_form_takes_a_limit_on_any_measure_and_warns_of_serving_nobody(
    objectives, warns, client_as
):
    network, client = create_network(optimizer.parse(bakery(objectives))), client_as("analyst")
    page = client.get(f"/networks/{network.pk}/runs/new/").text
    assert ("least distance comes from serving nobody" in page) == warns
    assert page.count('name="limits-shortage"') == 1 and "agility" not in page
    typed = {"method": "weighted", "limits-shortage": "0", "weights-cost": "2"}
    client.post(f"/networks/{network.pk}/runs/new/", typed)
    options = Run.objects.get().options
    assert (options["limits"], options["weights"]) == ({"shortage": 0}, [2, 0] if warns else None)


def test_a_limit_on_a_measure_without_data_is_refused(manager):
    network = create_network(optimizer.parse(bakery()))
    refusal = manager("post", f"networks/{network.pk}/runs/", {"limits": {"agility": 1}}, 400)
    assert "cost, emissions, distance, shortage" in refusal["errors"][0]["message"]


def test_a_front_is_filtered_and_drawn_by_its_own_objectives_and_measures(manager, client_as):
    run = solved_run(bakery("cost, shortage"), gap=0)
    # A loaf for Village costs 50 + 4 less its shortage of 3, and needs the large oven.
    plans = manager("get", f"runs/{run.pk}/front/?limit_emissions=84")["plans"]
    assert [
        (p["objectives"]["shortage"], p["measures"]["emissions"], p["matches"]) for p in plans
    ] == [
        (2, 80, True),
        (1, 84, True),
        (0, 88, False),
    ]
    figure = (
        client_as("viewer").get(f"/runs/{run.pk}/front/narrowing/?chart=surface").json()["figure"]
    )
    assert figure["layout"]["yaxis"]["title"]["text"] == "Shortage (units), lower is better"


def test_a_flow_diagram_joins_the_smallest_of_many_destinations():
    rows = [{"origin": "Hub", "destination": f"C{n}", "quantity": n} for n in range(1, 42)]
    lanes = card(Flows(name="flows", title="Flows", rows=rows), "")["chart"]["lanes"]
    assert (len(lanes), lanes[0]) == (21, ["Hub", "21 others", 21 * 22 / 2, ""])


def test_one_plan_has_a_chart_only_beside_todays(manager, client_as):
    run, viewer = solved_run(bakery()), client_as("viewer")
    pages = f"/runs/{run.pk}/front/", f"/plans/{run.plans.get().pk}/brief/"
    assert not any('id="front-chart"' in viewer.get(url).text for url in pages)
    manager(
        "put", f"networks/{run.network_id}/current-plan/", {"tables": {"flows": bakery_flows()}}
    )
    assert all('id="front-chart"' in viewer.get(url).text for url in pages)
    assert "Plan 1 saves 50\xa0EUR" in manager("get", f"runs/{run.pk}/front/")["against_current"]


@pytest.mark.parametrize("dropped", [(), ("recipes", "stock")])
def test_a_workbook_has_every_table_and_serves_as_todays_plan(dropped, manager, api_as):
    document = bakery()
    document["tables"] = {n: rows for n, rows in document["tables"].items() if n not in dropped}
    document["tables"]["lanes"] = document["tables"]["lanes"][2 if dropped else 0 :]
    plan = solved_run(document).plans.get()
    content = api_as("viewer").get(f"/api/v1/plans/{plan.pk}/workbook/").content
    if not dropped:
        book = load_workbook(io.BytesIO(content))
        assert {"production", "stock", "shortages", "costs"} < set(book.sheetnames)
        assert list(book["emissions"].values)[1:] == [("Transport by road", 80)]
        assert ("Distance", 9, "km") in book["summary"].values
    upload = {"file": SimpleUploadedFile("plan.xlsx", content)}
    saved = manager(
        "put", f"networks/{plan.run.network_id}/current-plan/", upload, format="multipart"
    )
    assert (saved["pricing"]["objectives"], saved["pricing"]["violations"]) == (plan.objectives, [])


def test_todays_plan_follows_a_renamed_mode_and_one_sites_renamed_size(manager):
    document = bakery()
    document["tables"]["sizes"].append({"facility": "Mill", "size": "large", "capacity": 99})
    network: Network = create_network(optimizer.parse(document))
    signed = {"period": "Jan", "event": "sign", "size": "large"}
    contracts = [signed | {"facility": name} for name in ("Mill", "Bakery")]
    route = f"networks/{network.pk}/current-plan/"
    manager("put", route, {"tables": {"flows": bakery_flows(), "contracts": contracts}})
    for table, old, cells in (
        ("modes", "rail", {"name": "train"}),
        ("sizes", "large", {"size": "big"}),
    ):
        row = Name.objects.of(network).filter(table=table, name=old).order_by("position").first()
        edit_rows(network, table, [Change(row.pk, cells)], None)
    tables = manager("get", route)["tables"]
    assert tables["flows"][0]["mode"] == "train"
    assert [row["size"] for row in tables["contracts"]] == ["large", "big"]


def test_a_runs_looser_limit_also_frees_todays_plan_from_the_networks(manager):
    document = bakery()
    document["tables"]["limits"] = [{"measure": "cost", "value": 100}]
    run = solved_run(document, limits={"cost": 500})
    today = manager(
        "put", f"networks/{run.network_id}/current-plan/", {"tables": {"flows": bakery_flows()}}
    )
    assert [each["rule"] for each in today["pricing"]["violations"]] == ["closing", "cost_limit"]
    current = manager("get", f"runs/{run.pk}/front/")["current"]
    assert [each["rule"] for each in current["violations"]] == ["closing"]


def test_a_further_plan_keeps_the_networks_limit_and_takes_one_on_any_measure(manager):
    document = bakery()
    document["tables"]["limits"] = [{"measure": "emissions", "value": 70}]
    run = solved_run(document)
    for limit in (80, 50):
        manager("post", f"runs/{run.pk}/additions/", {"limits": {"emissions": limit}}, 202)
    work_off()
    plans = manager("get", f"runs/{run.pk}/front/")["plans"]
    assert [each["objectives"]["cost"] for each in plans] == [162, 182]
