import json

import numpy as np
import pytest

import optimizer
from tests.cases import case, case_document, expected, shared_path, two_producers
from tests.optimizer.solver.fronts import figures, to_minimise


def best(result):
    least = to_minimise(result).min(axis=0)
    return dict(zip(result.plans[0].objectives, np.abs(least), strict=True))


@pytest.mark.parametrize(
    "name", ["contracts-1", "contracts-tight-3", "contracts-4", "contracts-tight-4"]
)
def test_best_values_match_a_separate_implementation(name):
    result = optimizer.solve(case(name), points=3, gap=0)
    assert best(result) == pytest.approx(expected(name)["best"], rel=1e-9)
    assert [plan.gap for plan in result.plans] == [0, 0, 0]


@pytest.mark.parametrize(
    ("name", "optimum"),
    [("cap41", 1_040_444.375), ("cap74", 1_034_976.975), ("cap124", 946_051.325)],
)
def test_or_library_optima(name, optimum):
    result = optimizer.solve(optimizer.read(shared_path(f"public/{name}.json")), gap=0)
    assert figures(result) == pytest.approx(np.array([[optimum, 0, 0]]), abs=1e-3)


REAL = [
    "german-carbon-cap",
    "holmberg-p1",
    "jump-factory-schedule",
    "jump-new-zealand",
    "mexican-steel",
    "saci-cross-docks",
    "saci-world-plants",
    "scm275-us-warehouses",
    "watson-three-warehouses",
    "williams-depots-1",
]


def published(name):
    answers = json.loads(shared_path("public/real/expected.json").read_text())
    answer = next(each for each in answers if each["file"] == f"{name}.json")
    return optimizer.read(shared_path(f"public/real/{name}.json")), answer


@pytest.mark.parametrize("name", REAL)
def test_published_planning_cases(name):
    network, answer = published(name)
    [plan] = optimizer.solve(network, gap=0).plans
    assert plan.objectives["cost"] == pytest.approx(answer["cost"], rel=1e-8)


def test_the_published_curve_of_cost_against_emissions():
    network, answer = published("german-carbon-cap")
    curve = {int(limit): cost for limit, cost in answer["cost_by_emissions_limit"].items()}
    document = network.to_document()
    document["settings"]["objectives"] = "cost"
    network = optimizer.parse(document)
    runs = {cap: optimizer.solve(network, gap=0, limits={"emissions": cap}) for cap in curve}
    assert len(curve) == 58
    assert {cap: run.plans[0].objectives["cost"] for cap, run in runs.items()} == curve


def test_the_largest_case_in_whole_units():
    document = case_document("contracts-7")
    document["settings"]["whole_units"] = True
    result = optimizer.solve(optimizer.parse(document), points=12)
    assert (result.status, len(result.plans)) == ("complete", 12)
    assert max(plan.gap for plan in result.plans) <= 0.001
    assert best(result) == pytest.approx(expected("contracts-7")["best"], rel=0.001)
    assert all(type(row["quantity"]) is int for row in result.plans[5].tables["flows"])


def test_the_schedule_and_cost_parts_worked_by_hand():
    cheap, agile = optimizer.solve(optimizer.parse(two_producers())).plans
    assert cheap.objectives == pytest.approx({"cost": 75, "agility": 4, "values": 10})
    assert agile.objectives == pytest.approx({"cost": 128, "agility": 11, "values": 11})
    assert [tuple(row.values()) for row in agile.tables["contracts"]] == [
        ("Thrift", "Jan", "sign"),
        ("Thrift", "Feb", "cancel"),
        ("Swift", "Feb", "sign"),
        ("Hub", "Jan", "sign"),
        ("Hub", "Feb", "keep"),
    ]
    assert [row["amount"] for row in agile.tables["costs"]] == [30, 3, 70, 0, 5, 0, 20, 0]


def test_without_demand_contracts_with_a_minimum_are_cancelled():
    document = two_producers()
    del document["tables"]["demand"]
    document["tables"]["facilities"][0]["under_contract"] = True
    (plan,) = optimizer.solve(optimizer.parse(document)).plans
    assert (plan.objectives, plan.gap) == ({"cost": 3, "agility": 0, "values": 0}, 0)
    assert plan.tables["contracts"] == [{"facility": "Thrift", "period": "Jan", "event": "cancel"}]


def test_a_network_of_customers_alone_has_the_empty_plan():
    tables = {name: two_producers()["tables"][name] for name in ("periods", "products")}
    tables["facilities"] = [{"name": "Shop", "role": "customer"}]
    result = optimizer.solve(optimizer.parse({"model": "contracts", "tables": tables}))
    assert figures(result).tolist() == [[0, 0, 0]]


@pytest.mark.parametrize("method", ["exact", "epsilon", "weighted", "th"])
def test_one_feasible_plan(method):
    document = two_producers()
    document["tables"]["contract_terms"][2].pop("period")
    result = optimizer.solve(optimizer.parse(document), method)
    assert figures(result) == pytest.approx(np.array([[75, 4, 10]]))
    assert result.plans[0].gap == 0


def test_an_objective_that_never_varies():
    document = two_producers()
    document["tables"]["capabilities"][1]["values"] = 0.5
    result = optimizer.solve(optimizer.parse(document))
    assert figures(result) == pytest.approx(np.array([[75, 4, 10], [128, 11, 10]]))


def test_a_small_difference_survives_beside_costs_of_1e10():
    document = two_producers()
    document["tables"]["lanes"][2]["unit_cost"] = 1e10
    result = optimizer.solve(optimizer.parse(document))
    assert [plan.objectives["cost"] for plan in result.plans] == [2e11 + 55, 2e11 + 108]


def test_a_huge_demand_cannot_slip_through_an_unsigned_contract():
    document = two_producers()
    tables = document["tables"]
    tables["facilities"] += [{"name": "Kiosk", "role": "customer"}]
    tables["facilities"] += [{"name": "Van", "role": "distributor"}]
    tables["capabilities"] += [{"facility": "Van"}]
    tables["contract_terms"] += [{"facility": "Van", "sign_cost": 1000}]
    tables["demand"] = [{"customer": "Shop", "quantity": 1e8}, {"customer": "Kiosk", "quantity": 1}]
    tables["lanes"] += [
        {"origin": "Thrift", "destination": "Van", "unit_cost": 2},
        {"origin": "Van", "destination": "Shop", "unit_cost": 9},
        {"origin": "Van", "destination": "Kiosk", "unit_cost": 1},
    ]
    result = optimizer.solve(optimizer.parse(document), points=3, gap=0)
    assert result.plans[0].objectives["cost"] == 2 * 3 * (1e8 + 1) + 10 + 5 + 1000
