"""What a run does when the formulation, the evaluation or HiGHS is wrong."""

from dataclasses import replace

import numpy as np
import pytest

import optimizer
from optimizer import Options
from optimizer.core.control import Control
from optimizer.core.results import BrokenBound, BrokenPlan, SolverError
from optimizer.solver import highs, methods, mip, relaxation
from tests.optimizer.solver.fronts import figures, menu, textbook
from tests.optimizer.solver.test_measures import COST, SPEED, modes


def pricing(instance, change):
    return replace(instance, price=lambda tables: change(instance.price(tables)))


@pytest.mark.parametrize("method", ["exact", "epsilon", "weighted", "th"])
def test_a_plan_that_beats_its_bound_is_an_error(method):
    def cheaper(plan):
        return replace(plan, objectives=plan.objectives | {"cost": plan.objectives["cost"] - 0.01})

    with pytest.raises(BrokenBound, match="cost 9.99, speed 1 is better than the solver proved"):
        methods.run(pricing(modes(COST, SPEED), cheaper), Options(method), Control())


def test_a_saved_plan_that_the_formulation_lacks_is_an_error():
    barge = optimizer.Plan({"cost": 8, "smoke": 1, "speed": 0}, None, {})
    with pytest.raises(BrokenBound):
        methods.run(modes(COST), Options(), Control(), start=[barge])


def test_a_plan_that_is_dearer_than_the_formulation_says_keeps_its_gap():
    def dearer(plan):
        return replace(plan, objectives=plan.objectives | {"cost": plan.objectives["cost"] * 1.25})

    [plan] = methods.run(pricing(modes(COST), dearer), Options(), Control())
    assert plan.gap == pytest.approx(2.5 / 12.5)


def rejecting(*costs):
    def check(plan):
        if plan.objectives["cost"] in costs:
            raise BrokenPlan("It is too slow.")
        return plan

    return pricing(modes(COST, SPEED), check)


def test_a_rejected_plan_is_left_out_with_a_notice():
    control = Control()
    plans = methods.run(rejecting(18), Options(), control)
    assert {10, 40} <= {plan.objectives["cost"] for plan in plans} <= {10, 14, 40}
    assert "failed on part of the search" in control.details["notice"]


def test_a_front_with_a_rejected_plan_is_never_called_complete():
    with pytest.raises(BrokenPlan, match="separate check of its rules. It is too slow."):
        methods.run(rejecting(18), Options(points="all"), Control())


def failing(monkeypatch, times):
    left = iter(range(times))

    def run(solver):
        return highs.run(solver) if next(left, None) is None else highs.Status.kUnknown

    monkeypatch.setattr(mip, "run", run)
    monkeypatch.setattr(relaxation, "run", run)


def test_a_failure_of_highs_is_tried_again(monkeypatch):
    failing(monkeypatch, times=4)
    result = optimizer.pareto_front(textbook(), points=2, threads=1)
    assert (figures(result).tolist(), result.details) == ([[10, -130], [40, -250]], {})


def test_a_lasting_failure_of_highs_is_explained(monkeypatch):
    failing(monkeypatch, times=1000)
    with pytest.raises(SolverError, match="too far apart in size"):
        optimizer.pareto_front(textbook())


@pytest.mark.parametrize("method", ["weighted", "th"])
@pytest.mark.parametrize("seed", range(6))
def test_a_compromise_is_proven_where_the_payoff_table_hides_an_objective(method, seed):
    """The third objective is 50 in all its best plans, and worse in the plans between them."""
    random = np.random.default_rng(seed)
    between = np.column_stack([random.uniform(1, 9, (12, 2)), random.choice([50, 55, 90], 12)])
    points = np.vstack([[0, 10, 50], [10, 0, 50], between])
    result = optimizer.pareto_front(menu(points), method, gap=0.05)
    leads = (figures(result)[0] - points)[:, :2].min(axis=1) / 10
    rivals = points[:, 2] <= figures(result)[0, 2]
    assert leads[rivals].max() <= result.plans[0].gap + 1e-9 <= 0.051
