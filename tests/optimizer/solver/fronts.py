"""Pyomo models with known fronts, and the promises of a front checked from their definitions."""

import numpy as np
import pyomo.environ as pyo


def textbook():
    """Its front is the line from (10, -130) to (40, -250)."""
    model = pyo.ConcreteModel("textbook")
    model.x1, model.x2 = pyo.Var(bounds=(20, None)), pyo.Var(bounds=(10, 40))
    model.rule = pyo.Constraint(expr=model.x1 - model.x2 <= 30)
    model.first = pyo.Objective(expr=model.x2)
    model.second = pyo.Objective(expr=-3 * model.x1 - model.x2)
    return model


def knapsack(case):
    model = pyo.ConcreteModel(case["name"])
    model.take = pyo.Var(range(len(case["weights"][0])), domain=pyo.Binary)
    model.room, model.profit = pyo.ConstraintList(), pyo.ObjectiveList()
    for weights, capacity in zip(case["weights"], case["capacities"], strict=True):
        model.room.add(sum(w * model.take[item] for item, w in enumerate(weights)) <= capacity)
    for profits in case["profits"]:
        profit = sum(p * model.take[item] for item, p in enumerate(profits))
        model.profit.add(profit, sense=pyo.maximize)
    return model


def menu(points):
    """A model whose feasible points are exactly these, all minimised."""
    model = pyo.ConcreteModel("menu")
    model.pick = pyo.Var(range(len(points)), domain=pyo.Binary)
    model.one = pyo.Constraint(expr=sum(model.pick.values()) == 1)
    model.aim = pyo.ObjectiveList()
    for values in np.transpose(points).tolist():
        model.aim.add(sum(value * model.pick[at] for at, value in enumerate(values)))
    return model


def figures(result):
    names = [objective.name for objective in result.objectives]
    return np.array([[plan.objectives[name] for name in names] for plan in result.plans])


def to_minimise(result, points=None):
    signs = [1 if objective.sense == "min" else -1 for objective in result.objectives]
    return (figures(result) if points is None else np.array(points)) * signs


def leads(result, feasible):
    """By how much of each range every feasible point is ahead of every plan, in each objective."""
    found = to_minimise(result)
    ranges = np.ptp(found, axis=0)
    units = np.where(ranges > 1e-9, ranges, np.maximum(np.abs(found).max(axis=0), 1))
    return (found[:, None] - to_minimise(result, feasible)[None]) / units


def true_gaps(result, feasible):
    """For each plan, the most by which one feasible point beats it in every objective."""
    return leads(result, feasible).min(axis=2).max(axis=1)


def coverage(result, feasible):
    """How well the worst-matched feasible point is matched by some plan, in all objectives."""
    return leads(result, feasible).max(axis=2).min(axis=0).max()
