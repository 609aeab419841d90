"""A warm start for a question that has rows of its own, such as limits on objectives.

Those rows hold every lane, so each pivot with them is slow, and a start far from the optimum takes
thousands. With the right Lagrange multipliers they can be dropped: the question is then a weighted
sum with nearly the same optimum. The multipliers are found on the shortest paths, by Dantzig-Wolfe
decomposition. Nothing here is trusted: the question is still solved with all its rows.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from optimizer.solver.highs import Status, load, new_highs, run
from optimizer.solver.program import Program
from optimizer.solver.relaxation import Relaxation
from optimizer.solver.shortest_paths import Routes
from optimizer.solver.warm_start import LOWER, Basis

_MOST_ROUNDS = 30
# What breaking a row costs. Rows are scaled so that a usual price is near 1.
_HIGHEST_PRICE = 1e3


def priced_basis(
    program: Program,
    routes: Routes,
    known: np.ndarray | None,
    relax: Callable[[Program], Relaxation],
) -> Basis | None:
    """None where it would not help. `known` is a solution of the programme, if there is one."""
    count, width = program.model_rows, program.model_columns
    own_rows, limits = program.rows[count:].toarray(), program.row_upper[count:]
    # If two limits already bind the known solution, the optimum is near it: keep its basis.
    if known is not None and np.isclose(own_rows @ known, limits, rtol=1e-9).sum() > 1:
        return None
    prices = row_prices(np.vstack([program.costs, own_rows]), limits, routes, width)
    costs = program.costs + prices @ own_rows
    relaxation = relax(program.without_own_rows(costs))
    if relaxation.solve() == np.inf:
        return None
    basis = relaxation.basis()
    # With the known solution's columns, the loaded ones are sure to hold a solution.
    more = np.setdiff1d(np.flatnonzero([] if known is None else known[:width]), basis.columns)
    return replace(
        basis,
        columns=np.append(basis.columns, more),
        statuses=np.append(basis.statuses, np.full(len(more), LOWER)),
        basic_rows=np.append(basis.basic_rows, count + np.arange(len(limits))),
        duals=np.append(basis.duals, -prices),
    )


def row_prices(factors: np.ndarray, limits: np.ndarray, routes: Routes, width: int) -> np.ndarray:
    """The duals of `factors[1:] @ x <= limits`, when `factors[0] @ x` is least over all paths.

    Columns from `width` on are the question's own, and are free.
    """
    own, prices = factors[:, width:], np.zeros(len(limits))
    tried: list[np.ndarray] = []
    least = np.inf
    for _ in range(_MOST_ROUNDS):
        weights = np.append(1.0, prices)
        lanes, amounts = routes.flows(weights @ factors)
        tried.append(factors[:, lanes] @ amounts - np.append(0.0, limits))
        size = max(np.abs(tried).max() / 1e4, 1.0)
        if weights @ tried[-1] > least - 1e-3 * size:
            break
        if (mixed := _best_mixture(np.transpose(tried) / size, own)) is None:
            break
        least, prices = mixed[0] * size, mixed[1]
    return prices


def _best_mixture(tried: np.ndarray, own: np.ndarray) -> tuple[float, np.ndarray] | None:
    """The cost of the best average of the paths tried, and the price of each row there.

    A column of `tried` is a cost, and then by how much each row is broken.
    """
    count, paths = len(tried) - 1, tried.shape[1]
    breaches = np.vstack([np.full(count, _HIGHEST_PRICE), -np.eye(count)])
    table = np.hstack([tried, breaches, own])
    column = np.arange(table.shape[1])
    rows = sparse.csc_array(np.vstack([table[1:], column < paths]))
    bounds = np.where(column < paths + count, 0.0, -np.inf), np.full(len(column), np.inf)
    row_bounds = np.append(np.full(count, -np.inf), 1.0), np.append(np.zeros(count), 1.0)
    highs = new_highs(presolve="off")
    load(highs, table[0], bounds, rows, row_bounds)
    if run(highs) != Status.kOptimal:
        return None
    return highs.getObjectiveValue(), -np.array(highs.getSolution().row_dual[:count])
