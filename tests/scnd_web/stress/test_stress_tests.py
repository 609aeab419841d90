"""Stress tests of `depots`, whose figures are worked by hand."""

from io import BytesIO

import pytest
from openpyxl import load_workbook

import optimizer
from scnd_web.networks.services import create_network
from scnd_web.runs.models import Run
from scnd_web.scenarios.models import Scenario
from scnd_web.stress import services
from scnd_web.stress.models import Case, StressTest
from tests.support.depots import depots
from tests.support.runs import solved_run, work_off

pytestmark = pytest.mark.django_db


def more_demand(factor, **where):
    return [{"action": "scale", "target": "demand.quantity", "value": factor, "where": where}]


class Desk:
    """Someone with Near alone (200) and Far alone (310) on the shortlist, in that order."""

    def __init__(self, api):
        document = depots() | {"settings": {"objectives": "cost, agility"}}
        document["tables"]["capabilities"][1]["agility"] = 1
        self.api, self.run = api, solved_run(document, points=2, gap=0)
        self.network = self.run.network
        self.near, *_, self.far = self.run.plans.values_list("pk", flat=True)
        self.peak = self.network.scenarios.create(name="Peak", changes=more_demand(1.6))
        self.base = f"/api/v1/networks/{self.network.pk}"
        for plan in (self.near, self.far):
            assert api.put(f"/api/v1/plans/{plan}/shortlist/").status_code < 300

    def start(self, **body):
        return self.api.post(f"{self.base}/stress-tests/", {"gap": 0} | body)

    def tested(self, **body):
        started = self.start(**body)
        assert started.status_code == 202, started.text
        work_off()
        return self.api.get(started["Location"]).json()

    def shortlist(self, query=""):
        return self.api.get(f"{self.base}/shortlist/{query}").json()["results"]

    def edit(self, table, cells):
        rows = f"{self.base}/tables/{table}/"
        row = self.api.get(rows).json()["results"][0]
        answer = self.api.patch(f"{rows}{row['id']}/", cells)
        assert answer.status_code == 200, answer.text

    def refusal(self, **body):
        answer = self.start(**body)
        assert answer.status_code == 400 and not StressTest.objects.exists()
        return " ".join(each["message"] for each in answer.json()["errors"])


@pytest.fixture
def desk(api_as):
    return Desk(api_as("admin"))


def test_the_shortlist_meets_each_scenario_and_each_loss(desk):
    test = desk.tested()
    assert (test["status"], test["measure"], test["stale"]) == ("complete", "cost", [])
    assert {
        case["name"]: [
            case["best"]["value"],
            *((each["value"], each["shortage"], each["regret"]) for each in case["outcomes"]),
        ]
        for case in test["cases"]
    } == {
        "No change": [200, (200, 0, 0), (310, 0, 110)],
        "Peak": [380, (220, 20, None), (460, 0, 80)],
        "Loss of Near": [310, (0, 50, None), (310, 0, 0)],
        "Loss of Far": [200, (200, 0, 0), (0, 50, None)],
    }
    book = load_workbook(
        BytesIO(desk.api.get(f"/api/v1/stress-tests/{test['id']}/workbook/").content)
    )
    heads, *rows = book["outcomes"].values
    peak = dict(zip(heads, rows[3], strict=True))
    assert [peak[name] for name in ("case", "best", "cost", "regret")] == ["Peak", 380, 460, 80]
    best = desk.api.get(f"/api/v1/plans/{test['cases'][1]['best']['plan']}/").json()
    assert {row["facility"] for row in best["tables"]["contracts"]} == {"Near", "Far"}
    front = desk.api.get(f"/api/v1/runs/{test['cases'][1]['run']}/front/").json()
    assert front["plans"][0]["names"] == []


def test_the_shortlist_sorts_by_worst_regret_with_the_short_plan_last(desk, client_as):
    assert [each["worst"] for each in desk.shortlist("?sort=worst_regret")] == [None, None]
    desk.tested(losses=False)
    assert [each["id"] for each in desk.shortlist()] == [desk.near, desk.far]
    far, near = desk.shortlist("?sort=worst_regret")
    assert (far["id"], far["rank"], near["rank"]) == (desk.far, 1, 2)
    assert (far["worst"]["regret"], far["worst"]["regret_in"]) == (110, "No change")
    assert (near["worst"]["regret"], near["worst"]["avoidable"]) == (None, 20)
    page = client_as("manager").get(f"/networks/{desk.network.pk}/decisions/?sort=worst_regret")
    assert page.text.index("<strong>110") < page.text.index("20 units short")
    assert desk.api.get(f"{desk.base}/shortlist/?sort=cost").status_code == 400

    # A test that is still going does not replace the last one, and an untested plan comes last.
    desk.start(plans=[desk.near], scenarios=[], losses=False)
    assert desk.shortlist()[0]["rank"] == 2
    work_off()
    assert [each["rank"] for each in desk.shortlist("?sort=worst_regret")] == [1, None]


def test_todays_plan_is_tested_too_and_every_later_edit_is_named(desk):
    def enter(**shipped):
        ends = {"destination": "Shop", "product": "Box"}
        flows = [ends | {"origin": name, "quantity": units} for name, units in shipped.items()]
        desk.api.put(f"{desk.base}/current-plan/", {"tables": {"flows": flows}})

    enter(Near=10, Far=40)
    test = desk.tested(plans=[desk.near, "current"], losses=False)
    assert [case["outcomes"][1]["regret"] for case in test["cases"]] == [60, 0]
    assert [plan["rank"] for plan in test["plans"]] == [2, 1]

    enter(Near=50)
    Scenario.objects.update(changes=more_demand(2))
    desk.network.scenarios.create(name="Slump", changes=more_demand(0.5))
    desk.edit("demand", {"quantity": 55})
    assert desk.shortlist()[0]["stale"] == [
        "The network has been edited.",
        'The scenario "Peak" has been edited.',
        'The scenario "Slump" is new.',
        "Today's plan has been changed.",
    ]
    assert desk.tested(scenarios=[], losses=False)["cases"][0]["outcomes"][0]["value"] == 210


def test_a_scenario_without_a_plan_and_a_lapsed_change_are_shown(desk, client_as):
    Scenario.objects.update(changes=more_demand(4) + more_demand(2, customer=["Gone"]))
    test = desk.tested(losses=False)
    peak = test["cases"][1]
    assert (peak["status"], peak["best"]["shortage"]) == ("infeasible", 40)
    assert [(each["shortage"], each["avoidable"]) for each in peak["outcomes"]] == [
        (140, 100),
        (100, 60),
    ]
    page = client_as("manager").get(f"/decisions/stress-tests/{test['id']}/").text
    assert "No plan exists" in page and "has no customer &quot;Gone&quot;" in page


def test_a_case_that_was_cancelled_or_deleted_leaves_no_worst_regret(desk):
    test = desk.tested(losses=False)
    desk.api.delete(f"/api/v1/runs/{test['cases'][1]['run']}/")
    worst = desk.shortlist()[0]["worst"]
    assert (worst["regret"], worst["cases_unanswered"]) == (None, 1)

    started = desk.start()
    assert [plan["rank"] for plan in started.json()["plans"]] == [None, None]
    cancelled = desk.api.post(f"{started['Location']}cancel/").json()
    assert cancelled["status"] == "cancelled"
    assert cancelled["cases"][0]["outcomes"][0]["problem"] == "Cancelled."
    for test in StressTest.objects.all():
        assert desk.api.delete(f"/api/v1/stress-tests/{test.pk}/").status_code == 204
    assert not Case.objects.exists() and list(Run.objects.all()) == [desk.run]


def test_what_cannot_be_tested_is_refused_whole(desk, monkeypatch):
    other = solved_run(depots())
    assert "No ended run here has it" in desk.refusal(plans=[other.plans.get().pk])
    assert "has not been entered" in desk.refusal(plans=["current"])
    assert "1 to 10 plans" in desk.refusal(plans=[])
    assert "no scenario 999" in desk.refusal(scenarios=[999])
    assert "Did you mean" in desk.refusal(plan=[desk.near])
    assert "at most" in desk.refusal(time_limit=1e6)
    with monkeypatch.context() as patch:
        patch.setattr(services, "MOST_CASES", 3)
        assert "at most 3 cases, and this one has 4" in desk.refusal()

    desk.edit("facilities", {"name": "Nigh"})
    assert 'uses "Near", which is no longer a partner' in desk.refusal()
    desk.edit("periods", {"name": "Next"})
    assert "periods have changed" in desk.refusal(plans=[desk.far])


def test_a_model_with_nothing_to_hold_says_so(db, api_as, client_as):
    network = create_network(optimizer.generate("sourcing", "demo"), None)
    said = "no meaning in the sourcing model"
    address = f"/api/v1/networks/{network.pk}/stress-tests/"
    assert said in api_as("analyst").post(address, {}).text
    assert said in client_as("analyst").get(f"/networks/{network.pk}/decisions/stress-tests/").text


def test_the_form_starts_a_test_and_keeps_its_ticks_after_a_refusal(desk, client_as):
    client, address = client_as("analyst"), f"/networks/{desk.network.pk}/decisions/stress-tests/"
    given = {"plans": [desk.far], "scenarios": [desk.peak.pk], "gap": 1}
    refused = client.post(address, given | {"time_limit": 1e6}).text
    assert "allows a run at most" in refused
    assert f'value="{desk.far}" checked' in refused
    assert f'name="plans" value="{desk.near}">' in refused
    assert client.post(address, given).url == StressTest.objects.get().get_absolute_url()
    assert [(case.name, case.run.options["gap"]) for case in Case.objects.all()] == [
        ("No change", 0.01),
        ("Peak", 0.01),
    ]
