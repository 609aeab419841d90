"""A small linear programme that grows by rows and columns between solves."""

from dataclasses import dataclass

import numpy as np

from optimizer.solver.location.dual_simplex import minimise


@dataclass(frozen=True, eq=False)
class Vertex:
    """A solve's point, the rows with a multiplier, those multipliers, and the basis."""

    x: np.ndarray
    rows: np.ndarray
    duals: np.ndarray
    basis: np.ndarray
    # False if there is no solution, or the objective passed what was enough.
    finished: bool


class Stack:
    """An array that rows are appended to, in amortised constant time."""

    def __init__(self, first: np.ndarray) -> None:
        self._store = self.array = np.ascontiguousarray(first, dtype=float)

    def append(self, rows: np.ndarray) -> None:
        old, new = len(self.array), len(self.array) + len(rows)
        if new > len(self._store):
            self._store = np.empty((2 * new, *self.array.shape[1:]))
            self._store[:old] = self.array
        self._store[old:new] = rows
        self.array = self._store[:new]


def solve(
    costs: np.ndarray,
    bounds: tuple[np.ndarray, np.ndarray],
    rows: np.ndarray,
    least: np.ndarray,
    basis: np.ndarray | None = None,
    enough: float = 1e12,
) -> Vertex:
    """Minimise with `rows @ x >= least`. `basis` may date from before the last columns came."""
    start = -1 - np.arange(len(costs))
    if basis is not None:
        start[: len(basis)] = basis
    size, length = len(costs), 3 * len(costs) + len(least)
    x, duals = np.empty((2, size))
    space = np.empty((size, size)), np.empty(length), np.empty(length, dtype=np.int64)
    unmet, step = minimise(costs, *bounds, rows, least, float(enough), start, x, duals, *space)
    tight = start >= 0
    if unmet < 0:
        return Vertex(x, start[tight], duals[tight], start, not step and costs @ x <= enough)
    return Vertex(x, np.append(start[tight], unmet), np.append(duals[tight], step), start, False)
