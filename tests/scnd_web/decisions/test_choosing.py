"""Deciding, and taking the plan away."""

import hashlib

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from scnd_web.decisions.models import Decision
from scnd_web.runs.models import Run


def test_a_later_choice_supersedes_and_both_stay(run, plans, manager, api_as):
    first = manager("post", f"plans/{plans[1]}/choose/", {"note": "Cheapest."}, 201)
    for _ in range(2):
        second = manager("post", f"plans/{plans[3]}/choose/", {"note": "Agility first."}, 201)
    record = manager("get", f"networks/{run.network_id}/decisions/")["results"]
    assert [(d["id"], d["plan_label"], d["note"], d["superseded_by"]) for d in record] == [
        (second["id"], "Plan 3", "Agility first.", None),
        (first["id"], "Plan 1", "Cheapest.", second["id"]),
    ]
    frozen = api_as("viewer").get(f"/api/v1/runs/{first['run']}/input/").content
    assert first["input_digest"] == hashlib.sha256(frozen).hexdigest()
    assert first["chosen_by"] == "manager"


@pytest.mark.parametrize("body", [{}, {"note": " "}, {"note": "x" * 2001}, {"note": "\0"}, []])
def test_a_choice_needs_a_note(plans, manager, body):
    manager("post", f"plans/{plans[1]}/choose/", body, 400)
    assert not Decision.objects.exists()


def test_an_analyst_neither_shortlists_nor_chooses(plans, api_as):
    analyst = api_as("analyst")
    assert analyst.post(f"/api/v1/plans/{plans[1]}/choose/", {"note": "Mine."}).status_code == 403
    assert analyst.put(f"/api/v1/plans/{plans[1]}/shortlist/").status_code == 403


def test_nothing_is_chosen_while_the_run_may_replace_it(run, plans, manager, client_as):
    Run.objects.filter(pk=run.pk).update(status="running")
    manager("post", f"plans/{plans[1]}/choose/", {"note": "Early."}, 409)
    manager("put", f"plans/{plans[1]}/shortlist/", status=409)
    page = client_as("manager").get(f"/plans/{plans[1]}/")
    assert "still going" in page.text
    assert "Choose this plan" not in page.text


def test_the_shortlist_holds_each_plan_once(run, plans, manager):
    for number in (3, 1, 3, 2):
        manager("put", f"plans/{plans[number]}/shortlist/", status=204)
    manager("delete", f"plans/{plans[1]}/shortlist/", status=204)
    listed = manager("get", f"networks/{run.network_id}/shortlist/")["results"]
    assert [each["plan_label"] for each in listed] == ["Plan 3", "Plan 2"]


def test_a_chosen_plan_is_deleted_only_after_its_record_is_erased(run, plans, manager, api_as):
    manager("post", f"plans/{plans[2]}/choose/", {"note": "Balanced."}, 201)
    admin, network = api_as("admin"), f"/api/v1/networks/{run.network_id}/"
    assert admin.delete(f"/api/v1/runs/{run.pk}/").status_code == 409
    assert admin.delete(network).status_code == 409
    assert admin.post(f"{network}decisions/erase/", {"confirm": "yes"}).status_code == 400
    assert run.plans.count() == 3
    assert admin.post(f"{network}decisions/erase/", {"confirm": "Three plans"}).status_code == 204
    assert admin.delete(network).status_code == 204


def test_the_action_list_is_in_time_order_with_fees(plans, manager, client_as):
    actions = manager("get", f"plans/{plans[2]}/actions/")["actions"]
    assert [(a["period"], a["action"], a["facility"], a["cost"]) for a in actions] == [
        ("Jan", "Sign", "Thrift", 10),
        ("Jan", "Sign", "Hub", 5),
        ("Feb", "Cancel", "Thrift", 3),
        ("Feb", "Sign", "Swift", 20),
    ]
    assert (
        "Feb,Cancel,Thrift"
        in client_as("viewer").get(f"/plans/{plans[2]}/actions/?format=csv").text
    )


def test_the_workbook_reads_back_as_the_same_plan(run, plans, manager, api_as):
    manager("post", f"plans/{plans[2]}/choose/", {"note": "=1+1"}, 201)
    answer = api_as("viewer").get(f"/api/v1/plans/{plans[2]}/workbook/")
    assert "Three plans, Plan 2.xlsx" in answer["Content-Disposition"]
    upload = {"file": SimpleUploadedFile("plan.xlsx", answer.content)}
    current = manager("put", f"networks/{run.network_id}/current-plan/", upload, format="multipart")
    assert current["pricing"]["objectives"] == {"cost": 128, "agility": 11, "values": 11}
    assert current["pricing"]["violations"] == []


def test_the_next_horizon_starts_with_the_contracts_in_force(run, plans, manager):
    started = manager("post", f"plans/{plans[2]}/next-horizon/", {}, 201)
    assert started["name"] == "Three plans, next horizon"
    assert started["carried_over"] == "Contracts in force at the start: Swift, Hub."

    def in_force(network):
        rows = manager("get", f"networks/{network}/")["tables"]["facilities"]
        return [row["name"] for row in rows if row.get("under_contract")]

    assert (in_force(started["id"]), in_force(run.network_id)) == (["Swift", "Hub"], [])
