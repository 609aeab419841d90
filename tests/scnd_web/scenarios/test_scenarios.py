"""Scenarios over REST and in pages. The figures follow from those of `two_producers`."""

import csv
import io
from types import SimpleNamespace

import pytest

import optimizer
from optimizer.model_files import read_network
from scnd_web.runs.models import Run
from scnd_web.scenarios import running, services
from scnd_web.scenarios.models import Scenario
from tests.cases import two_producers
from tests.support.runs import work_off

DOUBLE_FEB = {"action": "scale", "target": "demand.quantity", "value": 2}
DOUBLE_FEB |= {"where": {"customer": "Shop", "period": "Feb"}}
NO_SWIFT = {"action": "exclude", "partner": "Swift"}
NO_LANE = {"action": "close", "where": {"origin": "Hub"}}


@pytest.fixture
def net(api_as):
    api = api_as("analyst")
    pk = api.post("/api/v1/networks/", two_producers()).json()["id"]
    url = f"/api/v1/networks/{pk}/"

    def add(name, *changes):
        answer = api.post(f"{url}scenarios/", {"name": name, "changes": changes})
        assert answer.status_code == 201, answer.text
        return f"/api/v1/scenarios/{answer.json()['id']}/"

    def run(**body):
        answer = api.post(f"{url}scenarios/runs/", body)
        assert answer.status_code == 202, answer.text

    def rows():
        return {row["name"]: row for row in api.get(f"{url}scenarios/comparison/").json()["rows"]}

    def row_url(table, **keys):
        found = api.get(f"{url}tables/{table}/").json()["results"]
        return f"{url}tables/{table}/{next(r for r in found if keys.items() <= r.items())['id']}/"

    return SimpleNamespace(api=api, pk=pk, url=url, add=add, run=run, rows=rows, row_url=row_url)


def best(row, field="value"):
    return {each["objective"]: each[field] for each in row["best"]}


def test_several_scenarios_are_run_at_once_and_compared_with_the_base(net):
    dear = {"action": "set", "target": "lanes.unit_cost", "value": 20}
    net.add("=Peak", DOUBLE_FEB)
    net.add("No Swift", NO_SWIFT)
    net.add("Cut off", NO_LANE)
    net.add("Dear", dear | {"where": {"origin": "Thrift", "period": "Feb"}})
    net.run(options={"gap": 0, "points": 5})
    assert net.api.get(f"{net.url}scenarios/comparison/").json()["active"]
    work_off()
    rows = net.rows()
    assert best(rows["Base network"]) == pytest.approx({"cost": 75, "agility": 11, "values": 11})
    # Ten more fridges in Feb: from Thrift at 2 + 1 each, or from Swift with 0.9 and 0.6 each.
    assert best(rows["=Peak"], "difference") == pytest.approx(
        {"cost": 30, "agility": 9, "values": 6}
    )
    assert best(rows["No Swift"], "share")["agility"] == pytest.approx(-7 / 11)
    assert (rows["No Swift"]["differences"], best(rows["Dear"])["cost"]) == ([], 128)
    assert "sign Swift in Feb" in "; ".join(rows["Dear"]["differences"])
    assert (rows["Cut off"]["status"], rows["Cut off"]["best"]) == ("infeasible", [])
    assert net.api.get(net.url).json()["tables"]["demand"] == two_producers()["tables"]["demand"]

    text = net.api.get(f"{net.url}scenarios/export/csv/").content.decode("utf-8-sig")
    peak = list(csv.DictReader(io.StringIO(text)))[1]
    assert (peak["name"], float(peak["cost"]), float(peak["cost_difference"])) == (
        "'=Peak",
        105,
        30,
    )


def test_results_go_stale_and_only_what_is_stale_runs_again(net):
    peak, _ = net.add("Peak", DOUBLE_FEB), net.add("No Swift", NO_SWIFT)
    own = net.api.post(f"{net.url}runs/", {"method": "weighted", "weights": [1, 0, 0]}).json()["id"]
    net.run()
    work_off()
    net.run()
    assert (net.rows()["Base network"]["run"], Run.objects.count()) == (own, 3)

    net.api.patch(peak, {"name": "Peak", "changes": [DOUBLE_FEB | {"value": 3}]})
    assert [row["stale"] for row in net.rows().values()] == [None, "scenario", None]
    net.run()
    assert Run.objects.count() == 4

    assert net.api.patch(net.row_url("demand"), {"quantity": 20}).status_code == 200
    assert [row["stale"] for row in net.rows().values()] == ["network"] * 3
    net.run(scenarios=[Scenario.objects.first().pk])
    assert Run.objects.filter(status="cancelled").count() == 1
    work_off()
    rows = net.rows()
    # 15 to sign, and 20 + 60 fridges at 3.
    assert best(rows["Peak"])["cost"] == 255
    assert (best(rows["No Swift"])["cost"], best(rows["No Swift"], "share")["cost"]) == (75, None)


def test_a_scenario_follows_a_rename_and_says_when_a_name_is_gone(net, client_as):
    scenario = net.add("Lean", NO_SWIFT, DOUBLE_FEB)
    net.api.patch(net.row_url("facilities", name="Shop"), {"name": "Store"})
    assert (
        net.api.delete(net.row_url("facilities", name="Swift") + "?cascade=true").status_code < 300
    )
    gone, renamed = net.api.get(scenario).json()["effects"]
    assert (renamed["sentence"], renamed["rows"]) == ("Multiply demand for Store in Feb by 2.", 1)
    assert (gone["applies"], gone["problem"]) == (False, '"Swift" is not a partner of the network.')
    kept = net.api.get(scenario).json()["changes"]
    assert net.api.patch(scenario, {"changes": kept[::-1]}).status_code == 200
    net.run(options={"method": "weighted"})
    assert net.rows()["Lean"]["skipped"] == [f"Exclude Swift. {gone['problem']}"]
    viewer = client_as("viewer")
    assert "No longer applies" in viewer.get(scenario.removeprefix("/api/v1")).text
    assert "1 change no longer applies" in viewer.get(f"/networks/{net.pk}/scenarios/").text


@pytest.mark.parametrize(
    ("body", "place", "words"),
    [
        ({"name": " "}, [None, None, "name"], "Give the scenario a name"),
        ({"name": "Peak"}, [None, None, "name"], "is taken"),
        ({"name": "A", "change": []}, [None, None, None], 'Did you mean "changes"'),
        ({"name": "A", "changes": [NO_SWIFT] * 101}, ["changes", None, None], "limit is 100"),
        (
            {"name": "A", "changes": [NO_SWIFT, DOUBLE_FEB | {"where": {"period": "Fbe"}}]},
            ["changes", 2, "where"],
            'Did you mean "Feb"',
        ),
    ],
)
def test_a_bad_scenario_is_refused_and_not_saved(net, body, place, words):
    net.add("Peak")
    (error,) = net.api.post(f"{net.url}scenarios/", body).json()["errors"]
    assert [error["table"], error["row"], error["column"]] == place
    assert words in error["message"]
    assert Scenario.objects.count() == 1


def test_one_scenario_that_breaks_a_rule_or_a_limit_starts_nothing(net, monkeypatch):
    net.add("Peak", DOUBLE_FEB)
    odd = net.add("Odd", {"action": "set", "target": "demand.quantity", "value": 2.5})
    assert "not a whole number" in net.api.get(odd).json()["problems"][0]["message"]
    assert net.api.get(f"{odd}network/").status_code == 400

    def refusal(**body):
        return net.api.post(f"{net.url}scenarios/runs/", body).json()["errors"][0]["message"]

    assert refusal().startswith("Odd: changes, row 1, column value: In demand")
    assert refusal(scenarios=[0]) == "This network has no scenario 0."
    monkeypatch.setattr(running, "MOST_ROWS_AT_ONCE", 1)
    assert "can start 1 at a time" in refusal()
    assert not Run.objects.exists()
    monkeypatch.setattr(services, "MOST_SCENARIOS", 2)
    assert "at most 2" in net.api.post(f"{net.url}scenarios/", {"name": "Third"}).text


def test_an_edit_from_an_old_reading_is_refused(net, client_as):
    scenario = net.add("Peak", DOUBLE_FEB, NO_SWIFT)
    assert net.api.patch(scenario, {"name": "A"}, headers={"If-Match": '"1"'})["ETag"] == '"2"'
    assert net.api.patch(scenario, {"name": "B"}, headers={"If-Match": '"1"'}).status_code == 409
    page, client = scenario.removeprefix("/api/v1"), client_as("manager")
    assert client.post(f"{page}arrange/", {"remove": 1, "revision": 1}).status_code == 409
    client.post(f"{page}arrange/", {"up": 2, "revision": 2})
    client.post(f"{page}arrange/", {"remove": 2, "revision": 3})
    client.post(f"{page}copy/")
    stored = Scenario.objects.values_list("name", "changes")
    assert list(stored) == [("A", [NO_SWIFT]), ("A (2)", [NO_SWIFT])]


def test_a_copy_of_the_network_has_the_scenarios_and_a_deleted_one_leaves_its_runs(net, client_as):
    scenario, client = net.add("Peak", DOUBLE_FEB), client_as("viewer")
    net.run()
    cancelled = net.api.post(f"{net.url}scenarios/cancel/").json()
    assert [row["status"] for row in cancelled["rows"]] == ["cancelled"] * 2
    copy = net.api.post(f"{net.url}copy/", {}).json()["id"]
    assert net.api.delete(scenario).status_code == 204
    run = Run.objects.get(kind="scenario")
    assert "since deleted" in client.get(run.get_absolute_url(), follow=True).text

    (kept,) = net.api.get(f"/api/v1/networks/{copy}/scenarios/").json()["results"]
    workbook = client.get(f"/scenarios/{kept['id']}/workbook/").content
    changed = read_network(workbook, "changed.xlsx").network
    assert changed.expanded("demand")["quantity"].tolist() == [10, 20]


@pytest.mark.parametrize(
    ("objectives", "kind", "axes"),
    [("cost", "scatter", "x"), ("cost, agility", "scatter", "xy"), (None, "scatter3d", "xyz")],
)
def test_one_chart_has_every_front(net, client_as, objectives, kind, axes):
    net.api.put(net.url, two_producers() | {"settings": {"objectives": objectives}})
    net.add("<b>Peak", DOUBLE_FEB)
    net.run(options={"points": 2})
    work_off()
    client, url = client_as("viewer"), f"/networks/{net.pk}/scenarios/"
    base, peak = (each for each in client.get(f"{url}chart/").json()["data"] if "marker" in each)
    assert (base["type"], min(base["x"]), min(peak["x"]), peak["name"]) == (
        kind,
        75,
        105,
        "&lt;b&gt;Peak",
    )
    assert {*axes} <= base.keys()
    assert client.get(f"{url}chart/?hide={Scenario.objects.get().pk}").json()["fronts"] == 1
    assert "+40%" in client.get(url).text


@pytest.mark.parametrize("model", ["resilience", "closed_loop", "sourcing", "distribution"])
def test_the_form_offers_every_change_of_the_other_models(api_as, client_as, model):
    api, client = api_as("analyst"), client_as("analyst")
    pk = api.post("/api/v1/networks/", optimizer.generate(model, "demo").to_document()).json()["id"]
    page = client.post(f"/networks/{pk}/scenarios/", {"name": "Peak"})["Location"]
    for action in api.get(f"/api/v1/models/{model}/changes/").json()["actions"]:
        assert (
            f'value="{action}" checked' in client.post(f"{page}preview/", {"action": action}).text
        )
    client.post(f"{page}change/", {"action": "scale", "shape": "scale", "value": "-10%"})
    assert "Lower demand by 10%." in client.get(page).text
