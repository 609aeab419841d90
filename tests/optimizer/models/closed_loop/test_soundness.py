"""The branch and bound with absurd figures, a failing solver and a wrong relaxation."""

import itertools
from dataclasses import replace

import pytest

import optimizer
from optimizer.core.results import BrokenBound, SolverError
from optimizer.models.closed_loop.search import program, relaxation
from optimizer.solver.highs import Status
from tests.optimizer.models.closed_loop.loops import HAND_COST, brute_force, crossed, one_path, row
from tests.optimizer.solver.magnitudes import forbidding, generated


def solved(document, **options):
    return optimizer.solve(optimizer.parse(document), **{"points": 2, "threads": 1} | options)


def with_far_customers(document, distance):
    """So many customers, and so far away, that most lanes are theirs."""
    tables = document["tables"]
    centres = [each["name"] for each in tables["facilities"] if each["role"] == "collection"]
    for name in (f"Far {number}" for number in range(120)):
        tables["facilities"].append({"name": name, "role": "primary_customer", "returns": 5})
        tables["lanes"] += [
            {"origin": name, "destination": centre, "distance": distance} for centre in centres
        ]
    return document


@pytest.mark.parametrize("distance", [999_999, 9e13])
def test_forbidding_most_lanes_by_their_length_changes_no_cost(distance):
    document = crossed(2, 60)
    least, _ = brute_force(document, 400)
    demand = sum(each.get("demand_mean", 0) for each in document["tables"]["facilities"])
    result = solved(with_far_customers(document, distance), limits={"shortage": demand - 400})
    plan = result.plans[0]
    assert plan.objectives["cost"] == pytest.approx(least, rel=0.002)
    assert plan.summary["cost_gap"] <= 0.001


def test_a_front_that_needs_an_absurd_lane_prices_it():
    document = one_path()
    lane, rate = document["tables"]["lanes"][-1], document["settings"]["transport_rate"]
    further, lane["distance"] = 1e12 - lane["distance"], 1e12
    cost = solved(document).plans[-1].objectives["cost"]
    assert cost == pytest.approx(HAND_COST + 100 * rate * further, rel=1e-12)


def test_plans_that_need_some_of_many_absurd_lanes_are_still_proven():
    _, dear = forbidding(generated("closed_loop", 0, "1"), 0, 9e13, share=0.3)
    plans = solved(dear, points=4, limits={"shortage": 669.52}).plans
    assert plans[0].objectives["cost"] < 1e6 < 1e15 < plans[1].objectives["cost"]
    assert max(plan.summary["cost_gap"] for plan in plans) <= 0.005


def test_an_absurdly_dear_size_is_left_closed():
    document = one_path()
    dear = row(document, "sizes", "Depot") | {"size": "Vast", "fixed_cost": 9e13, "capacity": 9e13}
    document["tables"]["sizes"].append(dear)
    assert solved(document).plans[-1].objectives["cost"] == pytest.approx(HAND_COST)


def fail_after(monkeypatch, solves):
    run, calls = program.run, itertools.count()
    monkeypatch.setattr(
        program, "run", lambda highs: run(highs) if next(calls) < solves else Status.kUnknown
    )


def test_boxes_that_the_solver_fails_on_keep_their_bounds(monkeypatch):
    document = crossed(2, 60)
    fail_after(monkeypatch, 12)
    plan = solved(document).plans[-1]
    least, _ = brute_force(document, plan.summary["delivered"] * (1 - 1e-9))
    assert plan.summary["cost_gap"] > 0.005
    assert plan.objectives["cost"] / (1 + plan.summary["cost_gap"]) <= least


def test_a_solver_that_always_fails_is_explained(monkeypatch):
    fail_after(monkeypatch, 0)
    with pytest.raises(SolverError, match="too far apart"):
        solved(one_path())


def test_a_relaxation_that_overprices_is_an_error_and_no_gap_of_0(monkeypatch):
    sites_of = relaxation.sites_of

    def overpriced(pricing, unit):
        sites = sites_of(pricing, unit)
        return replace(sites, fixed_cost=1.1 * sites.fixed_cost)

    monkeypatch.setattr(relaxation, "sites_of", overpriced)
    with pytest.raises(BrokenBound):
        solved(one_path())
