"""The five heuristics through `optimizer.solve`."""

import subprocess
import sys
import threading

import pytest

import optimizer
from optimizer import InputError
from optimizer.core.parameters import PARAMETERS
from optimizer.models import all_models, get_model
from tests.cases import case, expected, two_producers
from tests.optimizer.heuristics.awkward import awkward

SHORT = {
    "population": 12,
    "archive": 6,
    "generations": 3,
    "memeplexes": 4,
    "frogs": 3,
    "shuffles": 2,
    "local_steps": 1,
}
FRONT_METHODS = ["nsga2", "sfla", "spea2", "pso"]


def solve(network, method, longer=None, **options):
    short = {each.name: SHORT[each.name] for each in PARAMETERS[method] if each.name in SHORT}
    return optimizer.solve(network, method, parameters=short | (longer or {}), **options)


def values(result):
    return [tuple(plan.objectives.values()) for plan in result.plans]


@pytest.fixture(scope="module", params=all_models())
def network(request):
    return awkward(
        request.param, {"contracts": 6, "distribution": 7, "resilience": 15}.get(request.param, 0)
    )


@pytest.mark.parametrize("preset", ["default", "paper"])
@pytest.mark.parametrize("method", PARAMETERS)
def test_every_method_gives_feasible_plans_on_every_model(network, method, preset):
    result = solve(network, method, preset=preset, points=3)
    assert result.status == "complete" and "stand_in" not in result.details
    assert 1 <= len(result.plans) <= (1 if method == "ga" else 3)
    for plan in result.plans:
        evaluation = optimizer.evaluate(network, plan)
        assert evaluation.feasible and evaluation.objectives == plan.objectives
        assert plan.gap is None


@pytest.mark.parametrize("method", FRONT_METHODS)
def test_both_plans_of_a_hand_solved_network_are_found(method):
    result = solve(optimizer.parse(two_producers()), method)
    assert values(result) == [pytest.approx((75, 4, 10)), pytest.approx((128, 11, 11))]


@pytest.mark.parametrize(("weights", "cost"), [((1, 0, 0), 75), ((1, 1, 1), 128)])
def test_ga_follows_the_weights(weights, cost):
    # Either plan leaves some objective wholly unsatisfied, so theta alone decides.
    result = solve(optimizer.parse(two_producers()), "ga", weights=weights)
    assert [plan.objectives["cost"] for plan in result.plans] == [cost]


def test_ga_comes_near_the_exact_compromise():
    network = case("contracts-1")
    (proven,) = optimizer.solve(network, "th", weights=(0.75, 0.2, 0.05)).plans
    longer = {"population": 30, "generations": 15}
    (found,) = solve(network, "ga", longer, weights=(0.75, 0.2, 0.05)).plans
    assert found.objectives == pytest.approx(proven.objectives, rel=0.05)


@pytest.mark.parametrize("name", ["contracts-1", "sourcing-published"])
def test_the_best_value_of_each_objective_is_nearly_reached(name):
    result = solve(case(name), "nsga2", {"population": 40, "generations": 20}, points=5)
    for objective in result.objectives:
        best = min(objective.sign * plan.objectives[objective.name] for plan in result.plans)
        assert objective.sign * best == pytest.approx(
            expected(name)["best"][objective.name], rel=0.005
        )


@pytest.mark.parametrize("proven", expected("closed-loop-3")["cheapest_plan"])
def test_the_cheapest_loop_at_a_shortage_is_nearly_reached(proven):
    limits = {"shortage": proven["shortage_at_most"]}
    cheapest = optimizer.solve(case("closed-loop-3"), "nsga2", limits=limits, points=2).plans[0]
    assert proven["cost_at_least"] <= cheapest.objectives["cost"] <= 1.01 * proven["cost_at_most"]


@pytest.mark.parametrize("method", PARAMETERS)
def test_the_seed_alone_decides_the_front(method):
    network = case("sourcing-3x4x6")
    first, watched, other = (
        solve(network, method, seed=seed, on_progress=listener, points=10)
        for seed, listener in ((1, None), (1, lambda progress: None), (2, None))
    )
    assert first.plans == watched.plans
    assert values(first) != values(other)


@pytest.mark.parametrize("method", PARAMETERS)
def test_limits_hold(method):
    limits = {"cost": 85_000, "quality": 2_340}
    result = solve(case("sourcing-3x4x6"), method, {"mutation": 1}, limits=limits, points=10)
    assert result.plans and "stand_in" not in result.details
    assert all(cost <= 85_000 and quality >= 2_340 for cost, quality in values(result))


@pytest.mark.parametrize("method", PARAMETERS)
def test_a_cancel_keeps_the_plans_that_progress_has_shown(method):
    cancel, reports = threading.Event(), []

    def listen(progress):
        reports.append(progress)
        if len(reports) > 3:
            cancel.set()

    endless = {"shuffles" if method == "sfla" else "generations": 100_000}
    result = solve(
        case("contracts-1"), method, endless, on_progress=listen, cancel=cancel, points=5
    )
    assert result.status == "cancelled" and 1 <= len(result.plans) <= 5
    assert reports[-1].plans and 0 < reports[-1].fraction < 0.01


def test_a_stop_does_not_wait_for_every_plan_to_be_priced(monkeypatch):
    monkeypatch.setattr("optimizer.heuristics.search._GRACE_SECONDS", -1)
    cancel, shown = threading.Event(), []

    def listen(progress):
        shown.append(progress.plans)
        if len(shown) > 3:
            cancel.set()

    longer = {"generations": 100}
    result = solve(case("sourcing-3x4x6"), "nsga2", longer, on_progress=listen, cancel=cancel)
    assert result.plans == sorted(shown[-1], key=lambda plan: plan.objectives["cost"])


def test_progress_rises_to_the_end():
    fractions = []
    solve(
        case("contracts-1"), "ga", on_progress=lambda progress: fractions.append(progress.fraction)
    )
    assert fractions == sorted(fractions) and fractions[-1] == pytest.approx(1)


def test_the_time_limit_ends_a_search_and_keeps_its_plans():
    network = case("contracts-1")
    solve(network, "nsga2")  # The imports must not use up the limit.
    result = solve(network, "nsga2", {"generations": 100_000}, time_limit=1, points=5)
    assert result.status == "time_limit" and result.plans
    assert solve(network, "nsga2", time_limit=1e-9).plans == []


def test_only_the_solver_says_that_no_plan_exists():
    result = solve(optimizer.parse(two_producers()), "nsga2", limits={"cost": 74})
    assert result.status == "infeasible"
    assert "cost at most 74" in result.diagnosis[0].message


def test_an_impossible_network_is_diagnosed_without_the_whole_search():
    longer = {"population": 500, "generations": 100_000}
    result = solve(awkward("contracts", 0), "nsga2", longer)
    assert result.status == "infeasible" and result.diagnosis


def test_a_search_that_finds_nothing_says_so_and_borrows_a_plan():
    limit = 1.02 * expected("contracts-1")["best"]["cost"]
    result = solve(case("contracts-1"), "nsga2", preset="paper", limits={"cost": limit})
    assert result.status == "complete" and result.details["stand_in"]
    assert "exact solver" in result.details["notice"]
    assert [plan.objectives["cost"] <= limit for plan in result.plans] == [True]


@pytest.mark.parametrize(
    ("model", "method", "published"),
    [
        (
            "contracts",
            "nsga2",
            {"population": 50, "generations": 100, "crossover": 0.8, "mutation": 0.2},
        ),
        (
            "contracts",
            "sfla",
            {"memeplexes": 10, "frogs": 25, "shuffles": 10, "local_steps": 3, "leap": 2},
        ),
        ("closed_loop", "nsga2", {"population": 50, "crossover": 0.6, "mutation": 0.3}),
        (
            "closed_loop",
            "spea2",
            {"population": 90, "archive": 50, "crossover": 0.7, "mutation": 0.3},
        ),
        ("sourcing", "nsga2", {"population": 30, "generations": 100}),
        ("resilience", "ga", {"population": 200, "generations": 100}),
    ],
)
def test_the_paper_preset_has_the_published_values(model, method, published):
    assert published.items() <= get_model(model).preset_values(method, "paper").items()


def test_a_result_records_its_search():
    facts = solve(case("sourcing-3x4x6"), "nsga2", preset="paper", points=2).details["heuristic"]
    parameters = {"population": 12, "generations": 3, "crossover": 0.8, "mutation": 0.2}
    assert facts == {"preset": "paper", "parameters": parameters, "evaluations": 12 + 3 * 12}


def test_every_fault_in_the_options_is_named():
    parameters = {"populaton": 10, "generations": 2.5, "mutation": float("nan"), "crossover": True}
    with pytest.raises(InputError) as error:
        optimizer.solve(case("contracts-1"), "nsga2", preset="best", parameters=parameters)
    assert [problem.column for problem in error.value.problems] == ["preset", *["parameters"] * 4]
    assert 'Did you mean "population"?' in str(error.value)


def test_a_population_too_large_for_memory_is_refused(monkeypatch):
    monkeypatch.setattr("optimizer.heuristics.methods.MOST_GENES", 1000)
    with pytest.raises(InputError, match="passes the limit of 1,000 genes"):
        optimizer.solve(case("contracts-1"), "sfla", preset="paper")


def test_the_run_form_can_read_presets_without_pymoo():
    code = (
        "import sys, optimizer.models as m;"
        "[each.preset_values('nsga2', 'paper') for each in m.all_models().values()];"
        "sys.exit(bool({'pymoo', 'pyomo.core'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
