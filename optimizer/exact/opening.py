"""Where a relaxation begins: which columns are loaded, and which of them are basic."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from optimizer.exact.program import Program
from optimizer.exact.structure import Structure

LOWER, BASIC, UPPER, FREE = range(4)
_FEW_COLUMNS = 1500
_NONE = np.zeros(0, dtype=int)


@dataclass(frozen=True)
class Basis:
    """Where a solve ended, in the model's own columns and rows, to start a similar one from."""

    columns: np.ndarray
    statuses: np.ndarray
    basic_rows: np.ndarray
    tight_links: np.ndarray
    duals: np.ndarray
    # How many places were not supplied by their shortest path, as something was in the way.
    detours: int


@dataclass(frozen=True)
class Opening:
    columns: np.ndarray
    basis: Basis | None
    # The best lane into each place, with capacities ignored.
    shortest: np.ndarray


def choose_opening(program: Program, structure: Structure, near: Basis | None) -> Opening:
    """From a neighbour's basis, or from the shortest paths if those look closer to the optimum."""
    if len(program.costs) <= max(_FEW_COLUMNS, 2 * program.rows.shape[0]):
        return Opening(np.arange(len(program.costs)), near, _NONE)
    routes, count = structure.routes, program.model_rows
    shortest, extra_costs = routes.cheapest(program.costs)
    if near is not None and _is_closer(near, program, shortest):
        duals = np.pad(near.duals, (0, program.rows.shape[0] - count))
        extra_costs = routes.cheapest(program.costs - program.rows.T @ duals)[1]
        return Opening(_promising(program, near.columns, extra_costs, count // 2), near, shortest)
    columns = _promising(program, shortest, extra_costs, count)
    if near is None:
        columns = np.union1d(columns, _cheapest_in_each_row(program.rows, extra_costs, 2))
    statuses, slack_rows = np.full(len(shortest), BASIC), np.delete(np.arange(count), routes.places)
    return Opening(columns, Basis(shortest, statuses, slack_rows, _NONE, _NONE, 0), shortest)


def _is_closer(near: Basis, program: Program, shortest: np.ndarray) -> bool:
    # Paths know nothing of cuts, or of the column that a box question minimises.
    if len(near.tight_links) or len(program.costs) > program.model_columns:
        return True
    moved = np.count_nonzero(~np.isin(shortest, near.columns[near.statuses == BASIC]))
    return bool(moved <= 3 * near.detours)


def _promising(program: Program, used: np.ndarray, costs: np.ndarray, count: int) -> np.ndarray:
    """The columns used, those that are always loaded, and the `count` next cheapest."""
    wanted = program.design | (program.lower != 0) | (np.diff(program.rows.indptr) <= 1)
    wanted[used] = True
    wanted[lowest(np.where(wanted, np.inf, costs), count)] = True
    return np.flatnonzero(wanted)


def lowest(scores: np.ndarray, count: int) -> np.ndarray:
    """The positions of the lowest finite scores."""
    count = min(count, len(scores) - 1)
    positions = np.argpartition(scores, count)[: count + 1]
    return np.sort(positions[scores[positions] < np.inf])


def _cheapest_in_each_row(rows: sparse.csc_array, costs: np.ndarray, count: int) -> np.ndarray:
    """The cheapest columns that add to each row, and the cheapest that take from it."""
    entries = sparse.coo_array(rows)
    side = 2 * entries.row + (entries.data > 0)
    # Ties are scattered, or every row would choose the same first few partners.
    scatter = (entries.col.astype(np.int64) * 2654435761) % 1000003
    order = np.lexsort((scatter, costs[entries.col], side))
    rank = np.arange(len(order)) - np.searchsorted(side[order], side[order])
    return entries.col[order][rank < count]
