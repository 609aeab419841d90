"""The short cuts that only a large model takes, forced on models small enough to enumerate."""

from itertools import product
from unittest.mock import Mock

import numpy as np
import pyomo.environ as pyo
import pytest
from scipy.optimize import linprog

from optimizer import Plan
from optimizer.core.control import Control
from optimizer.solver import branch_and_cut, oracle, program, warm_start
from optimizer.solver.limit_prices import row_prices
from optimizer.solver.matrices import compile_model
from optimizer.solver.questions import Question
from optimizer.solver.shortest_paths import find_routes

SITES, CUSTOMERS = 7, 14


def depots(seed):
    """Capacities bind, so many designs are infeasible, and opening costs as much as shipping."""
    random = np.random.default_rng(seed)
    demand = random.integers(5, 40, CUSTOMERS)
    capacity = (demand.sum() * random.uniform(0.18, 0.4, SITES)).round()
    return (
        random.uniform(300, 900, SITES),
        random.uniform(1, 30, (SITES, CUSTOMERS)),
        capacity,
        demand,
    )


def compiled(opening_cost, unit_cost, capacity, demand, delay=None):
    model = pyo.ConcreteModel()
    model.open = pyo.Var(range(SITES), domain=pyo.Binary)
    model.flow = pyo.Var(range(SITES), range(CUSTOMERS), domain=pyo.NonNegativeReals)
    model.rules = pyo.ConstraintList()
    for customer, quantity in enumerate(demand):
        model.rules.add(sum(model.flow[:, customer]) == quantity)
    for site, most in enumerate(capacity):
        model.rules.add(sum(model.flow[site, :]) <= most * model.open[site])
    model.cost = pyo.Objective(
        expr=sum(unit_cost[lane] * flow for lane, flow in model.flow.items())
        + sum(opening_cost[site] * opened for site, opened in model.open.items())
    )
    if delay is None:
        return compile_model(model, ["cost"])
    model.delay = pyo.Objective(expr=sum(delay[lane] * flow for lane, flow in model.flow.items()))
    return compile_model(model, ["cost", "delay"])


def least_by_enumeration(opening_cost, unit_cost, capacity, demand, delay=0, most_delay=0):
    rows = np.vstack([np.kron(np.eye(SITES), np.ones(CUSTOMERS)), np.resize(delay, unit_cost.size)])
    received, costs = np.tile(np.eye(CUSTOMERS), SITES), []
    for opened in product((0, 1), repeat=SITES):
        if capacity @ opened >= demand.sum():
            best = linprog(
                unit_cost.ravel(), rows, [*capacity * opened, most_delay], received, demand
            )
            costs += [opening_cost @ opened + best.fun] if best.success else []
    return min(costs, default=np.inf)


def forced_large(matrices, monkeypatch):
    monkeypatch.setattr(program, "LARGE", 0)
    monkeypatch.setattr(warm_start, "_FEW_COLUMNS", 0)

    def read(values):
        return Plan({"cost": matrices.objectives[0] @ values.solution}, None, {})

    return oracle.LinearOracle(matrices, read, Control())


# With the seeds left out, the root alone proves the optimum.
@pytest.mark.parametrize("seed", [2, 3, 4, 6, 7, 8])
def test_pricing_and_the_resumed_tree_close_in_on_the_optimum(seed, monkeypatch):
    monkeypatch.setattr(
        branch_and_cut, "branch", lambda *_: pytest.fail("The tree left it to HiGHS.")
    )
    matrices, least = compiled(*depots(seed)), least_by_enumeration(*depots(seed))
    answering, start = forced_large(matrices, monkeypatch), None
    for tolerance in (400, 100, 30, 5, 0.01):
        question = Question.weighted(np.ones(1), np.full(1, np.inf), tolerance)
        answer = answering.answer(question, np.inf, start)
        cost, start = answer.plan.objectives["cost"], answer.start
        assert answer.bound - 1e-6 <= least <= cost + 1e-6
        assert cost - answer.bound <= tolerance + 1e-6
    assert start.state.tree.splits > 0


@pytest.mark.parametrize("seed", range(4))
def test_an_aimed_start_keeps_the_optimum_within_a_limit(seed, monkeypatch):
    aim = Mock(wraps=branch_and_cut.priced_basis)
    monkeypatch.setattr(branch_and_cut, "priced_basis", aim)
    delay = np.random.default_rng(seed + 100).uniform(1, 9, (SITES, CUSTOMERS))
    matrices, demand = compiled(*depots(seed), delay), depots(seed)[3]
    answering, start = forced_large(matrices, monkeypatch), None
    # No lane has a delay under 1, so the last limit cannot be kept.
    for most_delay in np.array([3, 4, 2.5, 0.9]) * demand.sum():
        least = least_by_enumeration(*depots(seed), delay, most_delay)
        question = Question.weighted(np.array([1.0, 0.0]), np.array([np.inf, most_delay]), 0.01)
        answer = answering.answer(question, np.inf, start)
        cost = answer.plan.objectives["cost"] if answer.plan else np.inf
        assert [answer.bound, cost] == pytest.approx([least, least], abs=0.011)
        start = answer.start or start
    assert (least, aim.call_count) == (np.inf, 4)


def test_a_limit_is_priced_at_what_the_dearer_lane_adds_for_each_day_saved():
    # Air costs 12 more than sea and saves 4 days. Half must fly to keep 30 days in all.
    model = pyo.ConcreteModel()
    flow = model.flow = pyo.Var(["sea", "air"], domain=pyo.NonNegativeReals)
    model.shop = pyo.Constraint(expr=flow["sea"] + flow["air"] == 10)
    model.cost = pyo.Objective(expr=2 * flow["sea"] + 14 * flow["air"])
    model.days = pyo.Objective(expr=5 * flow["sea"] + flow["air"])
    matrices = compile_model(model, ["cost", "days"])
    for most_days, price in ((30.0, 12 / 4), (60.0, 0)):
        prices = row_prices(matrices.objectives, np.array([most_days]), find_routes(matrices), 2)
        assert prices == pytest.approx([price])


def test_routes_take_the_shortest_path_and_not_the_cheapest_last_leg():
    # The shop is 1 from the far hub and 4 from the near one, but those are 9 and 2 from the plant.
    costs = {"plant-far": 9, "plant-near": 2, "far-shop": 1, "near-shop": 4}
    model = pyo.ConcreteModel()
    flow = model.flow = pyo.Var([*costs], domain=pyo.NonNegativeReals)
    model.hub = pyo.Constraint(
        ["far", "near"], rule=lambda _, hub: flow[f"plant-{hub}"] - flow[f"{hub}-shop"] == 0
    )
    model.shop = pyo.Constraint(expr=flow["far-shop"] + flow["near-shop"] == 10)
    model.cost = pyo.Objective(expr=sum(cost * flow[lane] for lane, cost in costs.items()))
    matrices = compile_model(model, ["cost"])
    columns = dict(zip(costs, matrices.layout(flow)[0], strict=True))

    best, extra = find_routes(matrices).cheapest(matrices.objectives[0])

    assert set(best) == {columns[lane] for lane in ("plant-far", "plant-near", "near-shop")}
    assert extra[columns["far-shop"]] == (9 + 1) - (2 + 4)
    carried = dict(zip(*find_routes(matrices).flows(matrices.objectives[0]), strict=True))
    assert [carried.get(columns[lane], 0) for lane in costs] == [0, 10, 0, 10]
