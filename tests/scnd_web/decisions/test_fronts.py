"""Narrowing, understanding, and asking for more. `three_plans` works the figures by hand."""

import pytest

import optimizer
from scnd_web.networks.services import load_document
from tests.cases import two_producers
from tests.optimizer.analysis.choices import three_plans, today
from tests.support.runs import queued_run, solved_run, work_off


def costs(front, flag=None):
    return [plan["objectives"]["cost"] for plan in front["plans"] if not flag or plan[flag]]


def test_the_front_opens_on_named_plans_and_says_the_trade_off(run, plans, manager):
    front = manager("get", f"runs/{run.pk}/front/")
    assert costs(front) == [75, 128, 145]
    names = [plan["names"] for plan in front["plans"]]
    assert names == [["Cheapest"], ["Balanced"], ["Most agile", "Best values"]]
    assert front["recommended"] == plans[2]
    assert [each["sentence"] for each in front["trade_offs"]] == [
        "70.7% more cost buys 175% more agility and 10% higher values; "
        "cancel Thrift in Feb, sign Swift in Feb."
    ]
    assert front["plans"][1]["measures"] == pytest.approx(
        {"agility_per_unit": 0.55, "values_per_unit": 0.55, "changes": 4}
    )
    verdicts = {row["facility"]: row["verdict"] for row in front["agreement"]}
    assert verdicts == {"Thrift": "open", "Swift": "open", "Hub": "always"}
    assert front["proof"].startswith("It is proven that no possible plan beats any of these")


def test_limits_priorities_and_partners_move_the_recommendation(run, plans, manager):
    for query, kept, recommended in [
        ("limit_cost=127", [75], 1),
        ("limit_agility=12", [145], 3),
        ("priority_cost=0", [75, 128, 145], 3),
        ("priority_agility=0&priority_values=0", [75, 128, 145], 1),
        ("with=Thrift&with=Swift", [128], 2),
        ("without=Thrift", [145], 3),
        ("limit_changes=3", [75, 145], 3),
        ("limit_cost=100&limit_agility=5", [], None),
    ]:
        front = manager("get", f"runs/{run.pk}/front/?{query}")
        assert (costs(front, "matches"), front["recommended"]) == (kept, plans.get(recommended))


def test_a_filter_that_cannot_be_understood_is_reported(run, manager, client_as):
    query = "limit_cost=nan&limit_speed=1&priority_cost=101&with=Thrif&limit_values=11"
    errors = manager("get", f"runs/{run.pk}/front/?{query}", status=400)["errors"]
    assert [e["column"] for e in errors] == ["limit_cost", "limit_speed", "priority_cost", "with"]
    page = client_as("viewer").get(f"/runs/{run.pk}/front/?{query}")
    assert "Did you mean &quot;Thrift&quot;" in page.text
    assert costs(page.context["data"], "matches") == [128, 145]


def test_a_heuristic_front_claims_no_proof(run, plans, manager):
    run.plans.update(gap=None)
    assert "not proven" in manager("get", f"runs/{run.pk}/front/")["proof"]
    assert "Nothing is proven" in manager("get", f"plans/{plans[1]}/explanation/")["proof"]


def test_the_gap_is_put_in_money(run, plans, manager):
    run.plans.update(gap=0.1)
    proof = manager("get", f"plans/{plans[1]}/explanation/")["proof"]
    assert proof.endswith("by more than 10% of the range from best to worst (for cost, 7\xa0EUR).")


def test_plans_are_compared_in_schedule_cost_and_flows(run, plans, manager):
    manager("put", f"networks/{run.network_id}/current-plan/", {"tables": today()})
    route = f"runs/{run.pk}/comparison/?plan=current&plan={plans[2]}&plan={plans[3]}"
    compared = manager("get", route + "&period=Jan")
    assert compared["trade_offs"][0]["sentence"].startswith(
        "0.78% less cost, with nothing given up"
    )
    schedule, parts, flows = compared["views"]
    swift = [row["marks"] for row in schedule["rows"] if row["group"] == "Swift"]
    assert [[mark and mark["text"] for mark in marks] for marks in swift] == [
        ["Sign", "Cancel"],
        [None, "Sign"],
        ["Sign", "Keep"],
    ]
    assert "Hub" not in [row["group"] for row in schedule["rows"]]
    assert parts["rows"][1] == {
        "part": "Cancelling, Producers",
        "plan_1": 4,
        "plan_2": 3,
        "plan_3": 0,
    }
    assert [list(row.values()) for row in flows["rows"]] == [
        ["Swift", "Hub", 10, 0, 10, 10],
        ["Thrift", "Hub", 0, 10, 0, 10],
    ]


def test_a_comparison_takes_two_to_four_plans_of_the_network(run, plans, manager):
    foreign = solved_run(three_plans(), method="weighted").plans.get().pk
    for keys in ([plans[1]], [plans[1]] * 2, range(5), [plans[1], foreign], [plans[1], "current"]):
        query = "&".join(f"plan={key}" for key in keys)
        errors = manager("get", f"runs/{run.pk}/comparison/?{query}", status=400)["errors"]
        assert errors[0]["column"] == "plan"


def test_the_best_plan_within_limits_is_added_once(db, manager, client_as):
    run = solved_run(three_plans(), method="weighted", gap=0)
    for _ in range(2):
        asked = {"limits": {"cost": 130}, "weights": [0, 1, 0]}
        addition = manager("post", f"runs/{run.pk}/additions/", asked, 202)
        work_off()
    assert addition["label"] == "Best agility with cost at most 130\xa0EUR"
    front = manager("get", f"runs/{run.pk}/front/")
    assert (costs(front), costs(front, "added")) == ([145, 128], [128])
    page = client_as("viewer").get(f"/runs/{addition['id']}/", follow=True)
    assert "Added as Plan 2." in page.text
    assert "That is Plan 2, which was already here." in page.text
    decision = manager("post", f"plans/{front['plans'][1]['id']}/choose/", {"note": "Fits."}, 201)
    assert decision["plan_label"] == "Plan 2"


def test_an_added_plan_keeps_the_runs_own_limits(db, manager):
    run = solved_run(three_plans(), gap=0, limits={"cost": 130})
    addition = manager("post", f"runs/{run.pk}/additions/", {"limits": {"cost": 500}}, 202)
    assert addition["options"]["limits"] == {"cost": 130}


@pytest.mark.parametrize(
    ("query", "label", "cost"),
    [
        ("with=Swift", "Best cost with Swift in Feb", 128),
        (
            "with=Swift&limit_agility=12",
            "Best cost with agility at least 12\xa0points, with Swift throughout",
            145,
        ),
        ("without=Thrift&limit_changes=0", "Best cost without Thrift", 145),
    ],
)
def test_the_best_plan_obeys_the_pages_partner_filters(query, label, cost, run, client_as):
    client_as("manager").post(f"/runs/{run.pk}/front/add-plan/", {"query": query, "best": "cost"})
    work_off()
    addition = run.children.get()
    assert (addition.label, addition.plans.get().objectives["cost"]) == (label, cost)


def test_a_filter_never_lifts_a_rule_of_the_network(db, manager):
    document = two_producers()
    document["tables"]["contract_terms"].append(
        {"facility": "Hub", "period": "Feb", "rule": "required"}
    )
    run = solved_run(document, method="weighted", weights=[1, 0, 0])
    route = f"runs/{run.pk}/additions/"
    # Swift is excluded in Jan, and in no plan so far.
    assert (
        manager("post", route, {"with": ["Swift"]}, 202)["label"] == "Best plan with Swift in Feb"
    )
    for asked, column, words in [
        ({"without": ["Hub"]}, "without", 'The network requires "Hub"'),
        ({"with": ["Swiftt"]}, "with", 'Did you mean "Swift"'),
        ({"limits": {"speed": 1}}, "limits", "is not one of"),
    ]:
        (error,) = manager("post", route, asked, 400)["errors"]
        assert (error["column"], words in error["message"]) == (column, True)


def test_the_best_plan_begins_from_the_nearest_plans_and_the_fronts_ranges(
    run, manager, monkeypatch
):
    given, solve = {}, optimizer.solve

    def watched(network, start, **options):
        given.update(options, start=list(start))
        return solve(network, start=given["start"], **options)

    monkeypatch.setattr(optimizer, "solve", watched)
    manager("post", f"runs/{run.pk}/additions/", {"limits": {"cost": 130}, "with": ["Thrift"]}, 202)
    work_off()
    assert [plan.objectives["cost"] for plan in given["start"]] == [75, 128]
    assert given["start"][0].tables["flows"] and given["ranges"] == pytest.approx([70, 14, 2])


def test_limits_that_no_plan_meets_are_explained(run, manager, client_as):
    manager("post", f"runs/{run.pk}/additions/", {"limits": {"cost": 74}}, 202)
    work_off()
    assert "No plan has cost at most 74" in client_as("viewer").get(f"/runs/{run.pk}/front/").text


@pytest.mark.parametrize(
    ("question", "label", "expected"),
    [
        ({"exclude": ["Thrift"]}, "Without Thrift", [145]),
        ({"require": ["Thrift"]}, "With Thrift", [75]),
        # Twelve units: Hub costs 5 + 24, Thrift 24 a period and Swift 60.
        ({"demand_change": 20}, "Demand up 20%", [87, 146, 169]),
    ],
)
def test_a_what_if_has_its_own_front_and_changes_nothing(run, manager, question, label, expected):
    before = load_document(run.network)
    variant = manager("post", f"runs/{run.pk}/variants/", question, 202)
    work_off()
    assert variant["label"] == label
    assert costs(manager("get", f"runs/{variant['id']}/front/")) == expected
    assert load_document(run.network) == before


def test_a_misspelt_question_is_refused(run, manager):
    asked = {"exclude": ["Swift"], "demand": 20}
    errors = manager("post", f"runs/{run.pk}/variants/", asked, 400)["errors"]
    assert 'Did you mean "demand_change"' in errors[0]["message"]
    manager("post", f"runs/{run.pk}/additions/", {"limits": {"speed": 1}}, 400)
    assert not run.children.exists()


def test_a_what_if_with_no_plan_gives_the_cause(run, client_as):
    asked = {"rule": "exclude", "partner": "Hub", "query": "limit_cost=130"}
    page = client_as("manager").post(f"/runs/{run.pk}/front/what-if/", asked, follow=True)
    assert "Without Hub: no plan exists." in page.text
    assert "limit_cost=130" in page.redirect_chain[-1][0]


def test_a_run_under_way_has_no_front_to_decide_on(db, manager, client_as):
    run = queued_run(three_plans())
    manager("get", f"runs/{run.pk}/front/", status=409)
    assert client_as("viewer").get(f"/runs/{run.pk}/front/").url == f"/runs/{run.pk}/"
