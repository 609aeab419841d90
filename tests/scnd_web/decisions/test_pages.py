import json
import re

import pytest
from django.core.cache import cache
from django.db import connection
from django.test.utils import CaptureQueriesContext

import optimizer
from optimizer.models import all_models
from tests.optimizer.analysis.choices import three_plans, today
from tests.support.runs import solved_run, work_off


def cells(html):
    """The text of each table row."""
    rows = re.findall(r"<tr.*?</tr>", html, re.DOTALL)
    return [" ".join(re.sub("<[^>]*>", " ", row).split()) for row in rows]


def test_a_plan_shows_its_schedule_its_eight_cost_parts_and_its_flows(plans, client_as):
    rows = cells(client_as("viewer").get(f"/plans/{plans[2]}/").text)
    assert {"Thrift Sign Cancel", "Swift Sign", "Hub Sign Keep"} < set(rows)
    assert {"Signing 30 5 35", "Cancelling 3 0 3", "Transport 70 20 90", "Delay 0 0 0"} < set(rows)
    assert "Swift Hub Fridge Feb 10" in rows


def test_a_view_is_filtered_and_sorted(plans, client_as):
    client, views = client_as("viewer"), f"/plans/{plans[2]}/views/"
    assert cells(client.get(f"{views}flows/?period=Feb&sort=origin").text)[1:] == [
        "Hub Shop Fridge Feb 10",
        "Swift Hub Fridge Feb 10",
    ]
    periods = [row.split()[3] for row in cells(client.get(f"{views}flows/?sort=-period").text)[1:]]
    assert periods == ["Feb", "Feb", "Jan", "Jan"]
    lanes = client.get(f"{views}map/?period=Jan").context["card"]["chart"]["lanes"]
    assert lanes == [["Thrift", "Hub", 10, ""], ["Hub", "Shop", 10, ""]]
    assert client.get(f"{views}none/").status_code == 404


def test_names_and_notes_stay_text(db, client_as):
    text = json.dumps(three_plans())
    for name in ("Swift", "Feb", "EUR", "Three plans"):
        text = text.replace(name, f"<b>{name}</b>")
    run, client = solved_run(json.loads(text), gap=0), client_as("manager")
    plan = run.plans.get(number=2).pk
    client.post(f"/plans/{plan}/choose/", {"note": "<b>Why</b>"})
    for url in (
        *(f"/runs/{run.pk}/{page}/" for page in ("front", "front/narrowing", "compare")),
        *(f"/plans/{plan}/{page}" for page in ("", "brief/", "actions/")),
        "/decisions/",
    ):
        page = client.get(url).text
        assert "&lt;b&gt;" in page, url
        assert "<b>" not in page, url


def test_queries_do_not_grow_with_the_data(run, client_as, manager):
    def furnish(run, extras):
        first = run.plans.first()
        manager("put", f"networks/{run.network_id}/current-plan/", {"tables": first.tables})
        for number, plan in enumerate(run.plans.all()[:extras]):
            manager("put", f"plans/{plan.pk}/shortlist/", status=204)
            manager("post", f"plans/{first.pk}/choose/", {"note": f"Take {number}"}, 201)
            manager("post", f"runs/{run.pk}/variants/", {"demand_change": -1 - number}, 202)
            manager("post", f"runs/{run.pk}/additions/", {}, 202)
        work_off()
        return [f"/runs/{run.pk}/front/", f"/runs/{run.pk}/front/narrowing/", f"/plans/{first.pk}/"]

    def queries(url):
        cache.clear()
        client.get(url)
        with CaptureQueriesContext(connection) as captured:
            assert client.get(url).status_code == 200
        return [query["sql"] for query in captured]

    client = client_as("manager")
    larger = solved_run(optimizer.generate("contracts", 2).to_document(), points=8, gap=0.1)
    assert larger.plans.count() > 2 * run.plans.count()
    small, large = ([queries(url) for url in furnish(*each)] for each in ((run, 1), (larger, 2)))
    assert [len(each) for each in small] == [len(each) for each in large]
    assert not any("plantables" in sql for sql in large[0]), "a front needs summaries only"


def test_a_front_of_one_plan_has_nothing_to_narrow(db, client_as, manager):
    run = solved_run(three_plans(), method="weighted")
    manager("put", f"networks/{run.network_id}/current-plan/", {"tables": today()})
    page = client_as("viewer").get(f"/runs/{run.pk}/front/")
    assert page.context["sliders"] == []
    assert "No plan here beats today&#x27;s on every objective." in page.text


@pytest.mark.parametrize("name", all_models())
def test_every_model_goes_from_front_to_next_horizon(db, client_as, manager, name):
    run = solved_run(all_models()[name].demo().to_document(), points=2, gap=0.3, threads=1)
    client, network = client_as("manager"), run.network_id
    first, last = run.plans.first(), run.plans.last()

    current = manager("put", f"networks/{network}/current-plan/", {"tables": last.tables})
    assert current["pricing"]["objectives"] == pytest.approx(last.objectives)
    assert current["pricing"]["violations"] == []
    front = manager("get", f"runs/{run.pk}/front/")
    assert any(row["verdict"] != "never" for row in front["agreement"])
    assert re.match(r".* buys? .*; ", front["trade_offs"][-1]["sentence"])
    kinds = {view["kind"] for view in manager("get", f"plans/{last.pk}/views/")["views"]}
    assert kinds >= {"flows", "map", "listing"}
    assert manager("get", f"plans/{last.pk}/actions/")["actions"]
    for url in (
        *(
            f"/runs/{run.pk}/{page}"
            for page in ("front/", f"compare/?plan=current&plan={first.pk}")
        ),
        *(f"/plans/{first.pk}/{page}" for page in ("", "brief/", "actions/", "workbook/")),
        *(f"/networks/{network}/current-plan/{page}" for page in ("", "enter/", "template/")),
    ):
        assert client.get(url).status_code == 200, url

    partners = client.get(f"/runs/{run.pk}/front/").context["front"].outline.partners
    for question in ({"exclude": partners[:1]}, {"demand_change": 10}):
        variant = manager("post", f"runs/{run.pk}/variants/", question, 202)
        assert run.children.get(pk=variant["id"]).input_id != run.input_id
    started = manager("post", f"plans/{last.pk}/next-horizon/", {"name": "Next"}, 201)
    assert manager("get", f"networks/{started['id']}/")["model"] == name
