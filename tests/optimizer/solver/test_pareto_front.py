import json
from itertools import product

import numpy as np
import pyomo.environ as pyo
import pytest

import optimizer
from tests.cases import shared_path
from tests.optimizer.solver.fronts import coverage, figures, knapsack, menu, textbook, true_gaps


def test_all_35_published_points_of_2kp50():
    case = json.loads(shared_path("public/2kp50.json").read_text())
    result = optimizer.pareto_front(knapsack(case), points="all", gap=0)
    assert figures(result).tolist() == case["pareto"]
    assert {plan.gap for plan in result.plans} == {0}


@pytest.mark.parametrize("method", ["exact", "epsilon"])
@pytest.mark.parametrize("gap", [0, 0.001])
def test_the_textbook_front_is_an_evenly_divided_line(method, gap):
    points = figures(optimizer.pareto_front(textbook(), method, points=9, gap=gap))
    wanted = np.linspace([10, -130], [40, -250], 9)
    assert points == pytest.approx(wanted, abs=1e-4)


def test_the_callers_model_is_left_as_it_was():
    model = textbook()
    model.second.deactivate()
    result = optimizer.pareto_front(model, points=2)
    assert (model.first.active, model.second.active, model.x1.value) == (True, False, None)
    assert {row["name"]: row["value"] for row in result.plans[0].tables["variables"]} == {
        "x1": pytest.approx(40),
        "x2": pytest.approx(10),
    }


def test_constants_fixed_variables_and_maximising():
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(domain=pyo.Integers, bounds=(-1, 1)), pyo.Var()
    model.y.fix(5)
    model.low = pyo.Objective(expr=model.x + model.y + 100)
    model.high = pyo.Objective(expr=2 * model.x - 7, sense=pyo.maximize)
    result = optimizer.pareto_front(model, points="all")
    assert figures(result).tolist() == [[104, -9], [105, -7], [106, -5]]


@pytest.mark.parametrize(("objectives", "points", "within"), [(2, 20, 1 / 20), (3, 25, 1 / 5)])
def test_a_wholly_concave_front_is_covered(objectives, points, within):
    """No weighted sum reaches anything but the ends of a sphere that bulges outward."""
    directions = np.abs(np.random.default_rng(0).normal(size=(150, objectives)))
    directions = np.vstack([directions, np.eye(objectives)])
    sphere = directions / np.linalg.norm(directions, axis=1, keepdims=True)
    result = optimizer.pareto_front(menu(sphere), points=points)
    assert len(result.plans) == points
    assert coverage(result, sphere) <= 1.25 * within
    assert np.all(true_gaps(result, sphere) <= 1e-9)


def test_a_hollow_in_a_convex_front_is_filled():
    along = np.linspace(0, 1, 201)
    height = (1 - np.sqrt(1 - (1 - along) ** 2)) + 0.07 * np.exp(-(((along - 0.3) / 0.08) ** 2))
    curve = np.column_stack([along, height])
    result = optimizer.pareto_front(menu(curve), points=30)
    assert coverage(result, curve) <= 1 / 30


def test_a_front_with_a_jump_gets_both_of_its_pieces():
    model = pyo.ConcreteModel()
    model.x, model.far = pyo.Var(bounds=(0, 1)), pyo.Var(domain=pyo.Binary)
    model.first = pyo.Objective(expr=model.x + 4 * model.far)
    model.second = pyo.Objective(expr=-model.x - 4 * model.far)
    along = figures(optimizer.pareto_front(model, points=18))[:, 0]
    steps = np.sort(np.diff(along))
    assert len(along) == 18
    assert steps[-1] == pytest.approx(3, abs=0.01)
    assert 0.03 < steps[0] <= steps[-2] < 0.26


def test_an_objective_that_varies_only_between_the_ends():
    points = [[0, 10, 0], [10, 0, 0], [2, 2, 5], [6, 6, 0]]
    result = optimizer.pareto_front(menu(points), points=10)
    assert figures(result).tolist() == sorted(points)


@pytest.mark.parametrize(("objectives", "items"), [(2, 12), (3, 9), (4, 8)])
def test_a_complete_front_agrees_with_enumeration(objectives, items):
    random = np.random.default_rng(3)
    weights, profits = random.integers(1, 20, items), random.integers(1, 20, (objectives, items))
    case = {
        "name": "items",
        "weights": [weights.tolist()],
        "capacities": [40],
        "profits": profits.tolist(),
    }
    every = {
        tuple(profits @ take) for take in product((0, 1), repeat=items) if weights @ take <= 40
    }
    front = {p for p in every if not any(q != p and min(np.subtract(q, p)) >= 0 for q in every)}
    for points in ("all", 100):
        result = optimizer.pareto_front(knapsack(case), points=points, gap=0)
        assert set(map(tuple, figures(result))) == front


def test_weights_apply_to_objectives_scaled_by_their_ranges():
    model = menu([[0, 1000], [0.3, 300], [1, 0]])
    for weights, wanted in [((1, 1), [0.3, 300]), ((8, 2), [0, 1000]), ((0, 1), [1, 0])]:
        assert figures(optimizer.pareto_front(model, "weighted", weights=weights)).tolist() == [
            wanted
        ]


def test_th_trades_the_least_satisfaction_against_the_weighted_one():
    """With theta (0.9, 0.1) the ends score 0.9 (1 - eta) at most, and the middle 0.4."""
    model = menu([[0, 10], [6, 6], [10, 0]])
    for eta, wanted in [(0.5, [0, 10]), (0.6, [6, 6])]:
        result = optimizer.pareto_front(model, "th", weights=(0.9, 0.1), eta=eta)
        assert figures(result).tolist() == [wanted]


def test_limits_cut_the_front_or_say_that_nothing_meets_them():
    points = figures(optimizer.pareto_front(textbook(), points=3, limits={"second": -170}))
    assert points == pytest.approx(np.array([[20, -170], [30, -210], [40, -250]]), abs=1e-4)
    result = optimizer.pareto_front(textbook(), limits={"first": 15, "second": -170})
    assert (result.status, result.plans) == ("infeasible", [])
    assert "first at most 15 and second at most -170" in result.diagnosis[0].message


def test_models_without_a_finite_linear_front_are_refused():
    with pytest.raises(optimizer.InputError, match="continuous"):
        optimizer.pareto_front(textbook(), points="all")
    model = textbook()
    model.rule.deactivate()
    with pytest.raises(optimizer.InputError, match="without limit"):
        optimizer.pareto_front(model)
    model.first.expr = model.x1 * model.x2
    with pytest.raises(optimizer.InputError, match="linear"):
        optimizer.pareto_front(model)


def test_a_constant_objective_proves_nothing_about_the_others():
    model = textbook()
    model.constant = pyo.Objective(expr=7)
    points = figures(optimizer.pareto_front(model, points=5))
    assert points == pytest.approx(np.linspace([10, -130, 7], [40, -250, 7], 5), abs=1e-4)
