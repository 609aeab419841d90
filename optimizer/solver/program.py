"""A question written as one scaled linear programme."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from optimizer.solver.matrices import Matrices
from optimizer.solver.questions import Question

# Solver tolerances are absolute, so costs are scaled to a typical size, and the value of an
# objective's row is kept small enough for those tolerances to be above rounding noise.
_TYPICAL_COST = 100.0
_LARGEST_COST = 1e13
_LARGEST_ROW_VALUE = 1e7
WHOLE = 1e-6
# With more matrix entries than this, branching takes seconds, and waits until every plan is found.
LARGE = 20_000


@dataclass(frozen=True, eq=False)
class Program:
    """The model's columns and rows, then any that the question adds.

    A solution's score is `costs @ x / scale + constant`.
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
        ).keeping(np.arange(len(costs)) < self.model_columns, np.zeros(len(costs)))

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
            model_columns=int(columns[: self.model_columns].sum()),
        )

    def score(self, cost: float) -> float:
        return cost / self.scale + self.constant

    def cost(self, solution: np.ndarray | None) -> float:
        return np.inf if solution is None else float((self.costs * solution).sum())

    def fractional(self, solution: np.ndarray) -> np.ndarray:
        return self.integer & (np.abs(solution - np.round(solution)) > WHOLE)

    def rounded(self, solution: np.ndarray) -> np.ndarray | None:
        """The solution with its integers exact, if it then keeps every row."""
        exact = np.clip(solution, self.lower, self.upper)
        exact = np.where(self.integer, np.round(exact), exact)
        activity = self.rows @ exact
        excess = np.maximum(self.row_lower - activity, activity - self.row_upper)
        suspect = excess > 3e-7
        if suspect.any():
            size = abs(self.rows) @ np.abs(exact)
            suspect &= excess > 1e-12 * size
        return None if suspect.any() else exact


def pose(matrices: Matrices, question: Question) -> Program:
    pulled = np.flatnonzero(question.pull > 0)
    corner = (question.pull * (question.corner - matrices.offsets))[pulled]
    mixture = ((question.weights + question.pull)[:, None] * np.abs(matrices.objectives)).sum(0)
    scale = min(
        _TYPICAL_COST / _typical(mixture),
        _LARGEST_COST / max(mixture.max(initial=0), 1e-200),
        _LARGEST_ROW_VALUE / max(np.abs(corner).max(initial=0), 1e-200),
    )
    costs = scale * (question.weights[:, None] * matrices.objectives).sum(axis=0)

    added, limits = [], []
    for objective in np.flatnonzero(np.isfinite(question.limits)):
        limit = question.limits[objective] - matrices.offsets[objective]
        factors = matrices.objectives[objective]
        unit = max(_typical(factors) / _TYPICAL_COST, abs(limit) / _LARGEST_ROW_VALUE)
        added.append(factors / unit)
        limits.append(limit / unit)
    added += [scale * question.pull[each] * matrices.objectives[each] for each in pulled]
    limits += list(scale * corner)

    rows, lower, upper = matrices.rows, matrices.lower, matrices.upper
    integer, usually_whole = matrices.integer, matrices.usually_whole
    if added:
        rows = sparse.vstack([rows, sparse.csc_array(np.array(added))], format="csc")
    if pulled.size:
        # One more column stands for the largest pull.
        largest = np.zeros((rows.shape[0], 1))
        largest[-pulled.size :] = -1.0
        rows = sparse.hstack([rows, sparse.csc_array(largest)], format="csc")
        costs, lower, upper = (
            np.append(costs, 1.0),
            np.append(lower, -np.inf),
            np.append(upper, np.inf),
        )
        integer, usually_whole = np.append(integer, False), np.append(usually_whole, False)
    return Program(
        costs=costs,
        scale=scale,
        constant=float(question.weights @ matrices.offsets),
        rows=rows,
        row_lower=np.append(matrices.row_lower, np.full(len(limits), -np.inf)),
        row_upper=np.append(matrices.row_upper, limits),
        lower=lower,
        upper=upper,
        integer=integer,
        usually_whole=usually_whole,
        model_rows=matrices.rows.shape[0],
        model_columns=matrices.rows.shape[1],
    )


def extended(matrices: Matrices, question: Question, program: Program, x: np.ndarray) -> np.ndarray:
    """A solution of the model, with the value of the question's own column if it has one."""
    if len(program.costs) == len(x):
        return x
    point = (matrices.objectives * x).sum(axis=1) + matrices.offsets
    largest = (question.pull * (point - question.corner))[question.pull > 0].max()
    return np.append(x, program.scale * largest)


def _typical(factors: np.ndarray) -> float:
    sizes = np.abs(factors[factors != 0])
    return float(np.median(sizes[:: len(sizes) // 2000 + 1])) if sizes.size else 1.0
