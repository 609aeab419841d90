"""Flows replaced by their binaries, and the strong formulation, against enumeration."""

from itertools import product

import numpy as np
import pyomo.environ as pyo
import pytest

import optimizer
from optimizer.core.control import Control
from optimizer.core.results import Objective, Plan
from optimizer.solver import mip, program
from optimizer.solver.formulation import Formulation
from optimizer.solver.questions import Question
from tests.optimizer.solver.fronts import figures

SITES, CUSTOMERS, PRODUCTS = range(3), range(5), range(2)


def single_sourced(fees, rates, demand, capacity):
    model = pyo.ConcreteModel()
    model.open = pyo.Var(SITES, domain=pyo.Binary)
    model.serves = pyo.Var(SITES, CUSTOMERS, domain=pyo.Binary)
    model.flow = pyo.Var(SITES, CUSTOMERS, PRODUCTS, domain=pyo.NonNegativeIntegers)
    model.rules = pyo.ConstraintList()
    for (site, customer, goods), flow in model.flow.items():
        model.rules.add(flow == demand[customer, goods] * model.serves[site, customer])
    for customer, goods in product(CUSTOMERS, PRODUCTS):
        model.rules.add(sum(model.flow[:, customer, goods]) == demand[customer, goods])
    for site in SITES:
        model.rules.add(sum(model.flow[site, :, :]) <= capacity * model.open[site])
    freight = sum(rates[lane] * flow for lane, flow in model.flow.items())
    model.cost = pyo.Objective(expr=freight + sum(fees[site] * model.open[site] for site in SITES))
    return model


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_single_sourcing_finds_the_best_assignment(seed, large, monkeypatch):
    monkeypatch.setattr(program, "LARGE", 0 if large else program.LARGE)
    random = np.random.default_rng(seed)
    fees, rates = random.uniform(100, 400, 3), random.uniform(1, 9, (3, 5, 2))
    demand = random.integers(5, 30, (5, 2))
    capacity = 0.55 * demand.sum()
    least = min(
        fees[list(set(origins))].sum() + (rates[origins, CUSTOMERS] * demand).sum()
        for origins in product(SITES, repeat=5)
        if np.bincount(origins, demand.sum(axis=1)).max() <= capacity
    )
    model = single_sourced(fees, rates, demand, capacity)
    formulation = Formulation(
        model,
        lambda values: {
            "flows": values[model.flow].reshape(rates.shape),
            "open": values[model.open],
        },
        usually_whole=[model.flow, model.serves],
    )

    def price(tables):
        return Plan({"cost": fees @ tables["open"] + (rates * tables["flows"]).sum()}, None, tables)

    oracle = formulation.oracles([Objective("cost", "min")], price, Control(), {})()
    answer = oracle.answer(Question.weighted(np.ones(1), np.full(1, np.inf), 1e-4), np.inf)
    assert len(oracle.structure.matrices.substitution.replaced) == rates.size
    assert [answer.plan.objectives["cost"], answer.bound] == pytest.approx([least, least], abs=1e-3)
    assert answer.plan.tables["flows"].max(axis=0).tolist() == demand.tolist()


def test_a_flow_that_could_not_be_whole_keeps_its_binary_off():
    model = pyo.ConcreteModel()
    model.on, model.flow = pyo.Var(domain=pyo.Binary), pyo.Var(domain=pyo.NonNegativeIntegers)
    model.rule = pyo.Constraint(expr=2 * model.flow == 5e6 * model.on + model.on)
    model.most = pyo.Objective(expr=model.flow, sense=pyo.maximize)
    assert figures(optimizer.pareto_front(model, gap=0)).tolist() == [[0]]


def test_whole_flows_between_two_tight_limits_need_no_search(monkeypatch):
    """Without a margin, HiGHS would be given all 1,700 flows as integers, and take minutes."""
    solve = mip._solve

    def only_decisions(programme, goal, known):
        assert (programme.integer == programme.design).all()
        return solve(programme, goal, known)

    monkeypatch.setattr(mip, "_solve", only_decisions)
    limits = {"agility": 12657.3, "values": 9652.7}
    network = optimizer.generate("contracts", 4)
    ranges = [1e8, 0, 0]
    [plan] = optimizer.solve(network, "weighted", limits=limits, ranges=ranges, gap=0.01).plans
    assert all(plan.objectives[name] >= limit for name, limit in limits.items())
