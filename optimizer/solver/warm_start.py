"""A relaxation's warm start: which columns are loaded first, and which of them are basic."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from optimizer.solver.program import Program
from optimizer.solver.structure import Structure

LOWER, BASIC, UPPER, FREE = range(4)
_FEW_COLUMNS = 1500
_NONE = np.zeros(0, dtype=int)


@dataclass(frozen=True)
class Basis:
    """Where a solve ended, to start a similar one from. It has only the model's own columns."""

    columns: np.ndarray
    statuses: np.ndarray
    basic_rows: np.ndarray
    tight_links: np.ndarray
    duals: np.ndarray
    # How many places were not supplied by their shortest path, as something was in the way.
    detours: int

    def fitted(self, program: Program) -> "Basis":
        """For a programme with another number of rows of its own, those start out slack."""
        count, total = program.model_rows, program.rows.shape[0]
        if len(self.duals) == total:
            return self
        basic_rows = np.append(self.basic_rows[self.basic_rows < count], np.arange(count, total))
        duals = np.pad(self.duals[:count], (0, total - count))
        return replace(self, basic_rows=basic_rows, duals=duals)


@dataclass(frozen=True)
class WarmStart:
    columns: np.ndarray
    basis: Basis | None
    # The best lane into each place, with capacities ignored.
    shortest: np.ndarray
    by_paths: bool = False


def choose_warm_start(program: Program, structure: Structure, near: Basis | None) -> WarmStart:
    """From a neighbour's basis, or from the shortest paths if those look closer to the optimum."""
    near = near and near.fitted(program)
    if not has_many_columns(program):
        return WarmStart(np.arange(len(program.costs)), near, _NONE)
    routes, count = structure.routes, program.model_rows
    shortest, extra_costs = routes.cheapest(program.costs)
    if near is not None and _is_closer(near, program, shortest):
        extra_costs = routes.cheapest(program.costs - program.rows.T @ near.duals)[1]
        columns = _promising(program, near.columns, extra_costs, count // 2)
        return WarmStart(columns, near, shortest)
    columns = _promising(program, shortest, extra_costs, count)
    if near is None:
        columns = np.union1d(columns, _cheapest_in_each_row(program.rows, extra_costs, 2))
    slack_rows = np.delete(np.arange(program.rows.shape[0]), routes.places)
    paths = Basis(shortest, np.full(len(shortest), BASIC), slack_rows, _NONE, _NONE, 0)
    return WarmStart(columns, paths, shortest, by_paths=True)


def has_many_columns(program: Program) -> bool:
    return len(program.costs) > max(_FEW_COLUMNS, 2 * program.rows.shape[0])


def _is_closer(near: Basis, program: Program, shortest: np.ndarray) -> bool:
    """Whether the neighbour's basis should need fewer pivots than the shortest paths."""
    # Paths ignore cuts and limits on objectives, so with those they start far from the optimum.
    if len(near.tight_links) or program.has_own_rows:
        return True
    moved = np.count_nonzero(~np.isin(shortest, near.columns[near.statuses == BASIC]))
    return bool(moved <= 3 * near.detours)


def _promising(program: Program, used: np.ndarray, costs: np.ndarray, count: int) -> np.ndarray:
    """The columns used, those that are always loaded, and the `count` next cheapest."""
    wanted = program.design | (program.lower != 0) | (np.diff(program.rows.indptr) <= 1)
    closed = (program.upper == 0) & (program.lower == 0) & ~program.design
    wanted &= ~closed
    wanted[used] = True
    wanted[lowest(np.where(wanted | closed, np.inf, costs), count)] = True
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
    # A hash breaks ties, or every row would choose the same first few partners.
    scatter = (entries.col.astype(np.int64) * 2654435761) % 1000003
    order = np.lexsort((scatter, costs[entries.col], side))
    rank = np.arange(len(order)) - np.searchsorted(side[order], side[order])
    return entries.col[order][rank < count]
