"""A question written as one mixed-integer programme on the scaled model."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

# With more matrix entries than this, branching takes seconds, and waits until every plan is found.
LARGE = 20_000
# How far from a whole number still counts as whole.
WHOLE = 1e-6
# How far a row may be missed, a little over HiGHS's own tolerance.
_FEASIBLE = 3e-7
_ZERO = 1e-9


@dataclass(frozen=True, eq=False)
class Program:
    """The model's columns and rows, then any that the question adds.

    A solution's score is `costs @ x / scale + constant`. An integer column moves in steps of
    `1 / units`, and a row is missed by `row_units` times as much in the user's units.
    """

    costs: np.ndarray
    scale: float
    constant: float
    rows: sparse.csc_array
    row_lower: np.ndarray
    row_upper: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    integer: np.ndarray
    usually_whole: np.ndarray
    units: np.ndarray
    row_units: np.ndarray
    model_rows: int
    model_columns: int

    @cached_property
    def design(self) -> np.ndarray:
        """Which columns are the integer decisions that need searching."""
        return self.integer & ~self.usually_whole

    @property
    def large(self) -> bool:
        return bool(self.rows.indptr[self.model_columns] > LARGE)

    @property
    def has_own_rows(self) -> bool:
        return self.rows.shape[0] > self.model_rows

    def without_own_rows(self, costs: np.ndarray) -> "Program":
        """The model's rows and columns alone, at other costs."""
        count = self.model_rows
        return replace(
            self,
            costs=costs,
            rows=self.rows[:count],
            row_lower=self.row_lower[:count],
            row_upper=self.row_upper[:count],
            row_units=self.row_units[:count],
        ).keeping(np.arange(len(costs)) < self.model_columns, np.zeros(len(costs)))

    def with_cuts(self, cuts: sparse.csc_array) -> "Program":
        """With further rows that must be at most 0."""
        count = cuts.shape[0]
        return replace(
            self,
            rows=sparse.vstack([self.rows, cuts], format="csc"),
            row_lower=np.append(self.row_lower, np.full(count, -np.inf)),
            row_upper=np.append(self.row_upper, np.zeros(count)),
            row_units=np.append(self.row_units, np.ones(count)),
        )

    def keeping(self, columns: np.ndarray, solution: np.ndarray) -> "Program":
        """Only the marked columns, with the others held at their values in `solution`."""
        held = self.rows @ np.where(columns, 0.0, solution)
        return replace(
            self,
            costs=self.costs[columns],
            rows=self.rows[:, columns],
            row_lower=self.row_lower - held,
            row_upper=self.row_upper - held,
            lower=self.lower[columns],
            upper=self.upper[columns],
            integer=self.integer[columns],
            usually_whole=self.usually_whole[columns],
            units=self.units[columns],
            model_columns=int(columns[: self.model_columns].sum()),
        )

    def fixing(self, columns: np.ndarray, solution: np.ndarray) -> "Program":
        """With the marked integer columns fixed at their values in `solution`."""
        values = self.whole(solution)
        lower, upper = (np.where(columns, values, bound) for bound in (self.lower, self.upper))
        return replace(self, lower=lower, upper=upper)

    def score(self, cost: float) -> float:
        return cost / self.scale + self.constant

    def cost(self, solution: np.ndarray | None) -> float:
        return np.inf if solution is None else float((self.costs * solution).sum())

    def whole(self, solution: np.ndarray) -> np.ndarray:
        """With each integer column at its nearest whole number of the user's units."""
        return np.where(self.integer, np.round(solution * self.units) / self.units, solution)

    def fractional(self, solution: np.ndarray) -> np.ndarray:
        apart = np.abs(solution - self.whole(solution))
        return apart > np.maximum(WHOLE / self.units, _ZERO)

    def rounded(self, solution: np.ndarray) -> np.ndarray | None:
        """The solution with its integers exact and its noise removed, if it keeps every row."""
        exact = np.where(np.abs(solution) < _ZERO, 0.0, solution)
        exact = self.whole(np.clip(exact, self.lower, self.upper))
        activity = self.rows @ exact
        excess = np.maximum(self.row_lower - activity, activity - self.row_upper)
        allowed = _FEASIBLE / np.maximum(self.row_units, 1.0)
        if (excess > allowed).any():
            size = abs(self.rows) @ np.abs(exact)
            allowed = np.maximum(np.clip(1e-9 * size, allowed, _FEASIBLE), 1e-12 * size)
        return None if (excess > allowed).any() else exact
