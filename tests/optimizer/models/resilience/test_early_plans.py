"""A large network's plans come before its scenario optima are proven, and are still robust."""

import threading

import pytest

import optimizer
from optimizer.models.resilience import formulation, optima
from optimizer.models.resilience.presentation import PRESENTATION
from tests.optimizer.models.checks import changed
from tests.optimizer.models.resilience.bikes import bikes, out


@pytest.fixture(autouse=True)
def as_if_large(monkeypatch):
    monkeypatch.setattr(formulation, "FEW_LANES", 0)
    monkeypatch.setattr(optima, "_known", {})


def mill_fire(robustness):
    """Far holds only 8, so with Mill out the best NPV is 1000 - 20 - 150 - 20 - 40 = 770.

    The relaxation opens Far and a fifth of Near, and promises 792. With a share s of Sure's steel,
    the regrets 40 s / 770 and 0.4 (1 - s) / 0.9 meet at 2 / 43, or 0.04651.
    """
    edits = ("sizes", 4, {"capacity": 8}), *out("Mill")
    return optimizer.parse(changed(bikes(), *edits, robustness=robustness))


def test_a_run_stopped_before_the_proof_keeps_plans_that_are_robust(monkeypatch):
    network, cancel, prove = mill_fire(0.6), threading.Event(), optima.scenario_optima

    def cancelled(*arguments):
        cancel.set()
        return prove(*arguments)

    monkeypatch.setattr(formulation, "scenario_optima", cancelled)
    result = optimizer.solve(network, points=3, cancel=cancel)
    [recorded], plan = result.details["scenario_optima"], result.plans[0]
    assert (result.status, plan.objectives["npv"]) == ("cancelled", pytest.approx(770))
    assert "npv" not in recorded
    assert recorded["npv_at_most"] == pytest.approx(792)
    assert plan.summary["regret_is_bound"]
    assert "not proven" in {v.name: v for v in PRESENTATION.views(network, plan)}["regret"].help

    optima._known.clear()
    on_a_page = PRESENTATION.evaluate(network, plan.tables, result.details)
    assert on_a_page.summary == plan.summary
    optima._known.clear()
    proven = optimizer.evaluate(network, plan)
    assert proven.feasible
    assert proven.tables["outcomes"][0]["best"] == pytest.approx(770)


def test_a_finished_run_shows_regret_against_the_proven_optima():
    result = optimizer.solve(mill_fire(0.6), points=3)
    assert result.details["scenario_optima"][0]["npv"] == pytest.approx(770)
    for plan in result.plans:
        assert "regret_is_bound" not in plan.summary
        assert plan.tables["outcomes"][0]["best"] == pytest.approx(770)


@pytest.mark.parametrize(("robustness", "has_plans"), [(0.0466, True), (0.0465, False)])
def test_a_design_that_only_the_proven_optimum_allows_is_found(robustness, has_plans):
    result = optimizer.solve(mill_fire(robustness), points=2)
    assert bool(result.plans) == has_plans
    if not has_plans:
        assert result.diagnosis[0].amount == pytest.approx(2 / 43)
