"""A plan's explanation in its page, its workbook and REST."""

import io

import pytest
from openpyxl import load_workbook
from pytest import approx

from optimizer.files import json_bytes
from scnd_web.decisions import worth
from scnd_web.runs.fields import pack
from scnd_web.runs.models import PlanTables, Run
from tests.optimizer.analysis.choices import bakery
from tests.optimizer.models.contracts.depots import NEAR, depots, edit
from tests.optimizer.models.resilience.bikes import bikes
from tests.support.runs import solved_run, work_off


@pytest.fixture
def plan(db):
    return solved_run(bakery(), gap=0).plans.get()


@pytest.fixture
def large(monkeypatch):
    monkeypatch.setattr(worth, "QUICK_FLOWS", 0)


def sheets(client, plan):
    book = load_workbook(io.BytesIO(client.get(f"/plans/{plan.pk}/workbook/").content))
    return {sheet.title: list(sheet.values) for sheet in book}


def savings(answer):
    return [(row["period"], row["saving"]) for row in answer["rows"]]


def test_the_workbook_explains_even_a_plan_stored_without_its_cost_to_serve(plan, client_as):
    del plan.tables["cost_to_serve"]
    PlanTables.objects.update(packed=pack(json_bytes(plan.tables)))
    book = sheets(client_as("viewer"), plan)
    assert [row[:3] for row in book["cost_to_serve"]] == [
        ("customer", "product", "amount"),
        ("Town", "Bread", approx(131.25)),
        (None, None, approx(152 - 131.25)),
    ]
    assert book["cost_not_carried"][1:] == [("Shortage", 6), ("Closing stock", approx(14.75))]
    assert ("8 to 10 km", 0.9, 0.9) in book["demand_by_distance"]
    assert book["capacity_use"][1] == ("Bakery", "All products", 20, 20, 1, 1, 2)
    assert book["capacity_worth"][1] == ("Bakery", "All products", "Feb", 10, 10, 1)
    assert book["emissions_by_site"][1] == ("Mill", 80, 80)


def test_a_small_plan_is_explained_to_a_viewer_with_no_worker(plan, client_as, api_as):
    viewer, api = client_as("viewer"), api_as("viewer")
    sections = dict(viewer.get(f"/plans/{plan.pk}/").context["sections"])
    assert [*sections] == ["The plan", "Cost", "Service", "Capacity", "Emissions", "In detail"]
    january = viewer.get(f"/plans/{plan.pk}/views/capacity-worth/?period=Jan")
    assert [row[-1][0] for row in january.context["card"]["rows"]] == ["0"]
    answer = api.get(f"/api/v1/plans/{plan.pk}/capacity-worth/").json()
    assert (answer["status"], savings(answer)) == ("complete", [("Feb", 1), ("Jan", 0)])
    assert api.get(f"/api/v1/plans/{plan.pk}/").json()["tables"]["cost_to_serve"][0] == approx(
        {"customer": "Town", "product": "Bread", "amount": 131.25}
    )
    assert Run.objects.count() == 1


def test_a_large_plans_worth_is_left_to_a_worker(plan, large, manager, client_as):
    route, viewer = f"plans/{plan.pk}/capacity-worth/", client_as("viewer")
    assert manager("get", route)["status"] == "not_started"
    assert "by an analyst or a manager" in viewer.get(f"/{route}").text
    book = sheets(viewer, plan)
    assert "capacity_worth" not in book and "Not worked out yet" in book["summary"][-1][1]

    assert "Queued" in client_as("analyst").post(f"/{route}").text
    assert manager("post", route, status=202)["run"] == plan.run.children.get().pk
    work_off()
    assert savings(manager("post", route)) == [("Feb", 1), ("Jan", 0)]
    assert sheets(viewer, plan)["capacity_worth"][1][-1] == 1
    assert viewer.get(plan.run.children.get().get_absolute_url()).url == f"/plans/{plan.pk}/"
    assert "Worth of capacity" not in viewer.get("/runs/").text


def test_work_that_was_cancelled_can_be_asked_for_again(plan, large, manager, client_as):
    route = f"plans/{plan.pk}/capacity-worth/"
    first = manager("post", route, status=202)["run"]
    manager("post", f"runs/{first}/cancel/")
    assert "Try again" in client_as("analyst").get(f"/{route}").text
    assert manager("post", route, status=202)["run"] != first


def test_quick_work_that_runs_out_of_time_is_left_to_a_worker(plan, manager, monkeypatch):
    monkeypatch.setattr(worth, "QUICK_SECONDS", 0)
    assert manager("get", f"plans/{plan.pk}/capacity-worth/")["status"] == "not_started"


def test_a_worker_keeps_the_limits_of_the_plans_run(db, large, manager):
    document = depots(edit("capabilities", NEAR, capacity=12, emissions=1))
    plan = solved_run(document, gap=0, limits={"emissions": 24}).plans.get()
    manager("post", f"plans/{plan.pk}/capacity-worth/", status=202)
    work_off()
    assert savings(manager("get", f"plans/{plan.pk}/capacity-worth/")) == [("Jan", 0), ("Feb", 0)]


def test_a_model_that_does_not_price_capacity_says_so(db, manager):
    plan = solved_run(bikes(), points=1).plans.first()
    refusal = manager("get", f"plans/{plan.pk}/capacity-worth/", status=409)
    assert "does not price its capacities" in str(refusal)
