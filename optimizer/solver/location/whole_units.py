"""Whole flows near fractional ones. Only a mixture of network flows has fractions, on few lanes."""

from typing import Any

import numpy as np
from scipy import sparse

from optimizer.solver.highs import load, new_highs, run
from optimizer.solver.location.problem import Problem
from optimizer.solver.questions import Question

_MOST_NODES = 200


def in_whole_units(
    problem: Problem,
    question: Question,
    schedules: np.ndarray,
    lanes: np.ndarray,
    amounts: np.ndarray,
) -> tuple[np.ndarray, np.ndarray] | None:
    """The lanes and amounts of whole flows that keep every rule, if HiGHS finds some close by."""
    rounded = np.round(amounts)
    split = np.abs(amounts - rounded) > 1e-7
    if split.any():
        rows, low, high = _rules(problem, question, schedules, lanes)
        # First only the fractions move. If that fails, so does every flow of their commodities.
        commodities = problem.commodity[lanes]
        for reach, free in ((0, split), (2, np.isin(commodities, commodities[split]))):
            base = np.where(split, np.floor(amounts), rounded)
            used = rows @ base
            bounds = np.maximum(-reach, -base[free]), (split + reach)[free].astype(float)
            costs = (question.weights + question.pull) @ problem.rates[:, lanes[free]]
            moves = _solve(costs, bounds, rows[:, free], low - used, high - used)
            if moves is not None:
                rounded = base
                rounded[free] += moves
                break
        else:
            return None
    return lanes[rounded > 0], rounded[rounded > 0]


def _rules(
    problem: Problem, question: Question, schedules: np.ndarray, lanes: np.ndarray
) -> tuple[sparse.csc_array, np.ndarray, np.ndarray]:
    """Every rule on these lanes' flows, as rows with their least and most."""
    sites, ends = problem.sites, problem.sites + problem.demand.shape[1]
    commodity, tail, head = problem.commodity[lanes], problem.tail[lanes], problem.head[lanes]

    def summing(rows: np.ndarray, count: int, factors: np.ndarray) -> sparse.csc_array:
        return sparse.csc_array((factors, (rows, np.arange(len(lanes)))), (count, len(lanes)))

    ones, states = np.ones(len(lanes)), np.maximum(schedules.T - 1, 0)
    due = np.hstack([np.zeros(problem.use.shape), problem.demand]).ravel()
    balance = summing(commodity * ends + head, due.size, ones)
    balance -= summing(commodity * ends + tail, due.size, ones * ~problem.source[tail])
    by_commodity = np.repeat(states, problem.products, axis=0)[:, :, None]
    capacity = np.take_along_axis(problem.capacity, by_commodity, axis=2).ravel()
    cells = commodity // problem.products * sites + tail
    shared = problem.shared[np.arange(sites), states].ravel()
    minimum = ((schedules.T > 0) * problem.minimum).ravel()
    fixed = problem.fixed(np.arange(sites), schedules).sum(axis=0)
    parts: list[tuple[Any, ...]] = [
        (balance, due, due),
        (summing(commodity * sites + tail, capacity.size, ones), -np.inf, capacity),
        (summing(cells, shared.size, problem.use[commodity, tail]), -np.inf, shared),
        (summing(cells, shared.size, ones), minimum, np.inf),
        (sparse.csc_array(problem.rates[:, lanes]), -np.inf, question.limits - fixed),
    ]
    low, high = (
        np.concatenate([np.broadcast_to(part[side], part[0].shape[:1]) for part in parts])
        for side in (1, 2)
    )
    return sparse.vstack([part[0] for part in parts], format="csc"), low, high


def _solve(
    costs: np.ndarray,
    bounds: tuple[np.ndarray, np.ndarray],
    rows: sparse.csc_array,
    low: np.ndarray,
    high: np.ndarray,
) -> np.ndarray | None:
    sizes = abs(rows).max(axis=1).toarray().ravel()
    touched = np.flatnonzero(sizes)
    scaled = sparse.csc_array(sparse.diags_array(1 / sizes[touched]) @ rows.tocsr()[touched])
    limits = low[touched] / sizes[touched], high[touched] / sizes[touched]
    highs = new_highs(mip_rel_gap=0.0, mip_abs_gap=1.0, mip_max_nodes=_MOST_NODES)
    highs.setOptionValue("mip_feasibility_tolerance", 1e-9)
    costs = costs / (np.abs(costs).max() or 1.0)
    load(highs, costs, bounds, scaled, limits, np.ones(len(costs)))
    run(highs)
    solution = highs.getSolution()
    return np.round(solution.col_value) if solution.value_valid else None
