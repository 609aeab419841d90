"""A linear programme whose coefficients follow parameters, and whose lazy rows join if broken."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from optimizer.core.control import Control
from optimizer.solver.highs import Status, load, new_highs, run

_BROKEN = 1e-6
# A term is Sums, a matrix of rows by columns, or one with the parameter that multiplies each row.
Term = Any


@dataclass(frozen=True)
class Sums:
    """`count` rows, to which each column adds its value times a parameter of its own."""

    count: int
    rows: np.ndarray
    columns: np.ndarray
    parameters: np.ndarray


class Template:
    """Declares columns, parameters and rows. Every column is declared before the first row."""

    def __init__(self) -> None:
        self.width = 0
        self.parameter_count = 1  # The first is the constant 1.
        self._entries: list[tuple[np.ndarray, ...]] = []
        self._rows: list[np.ndarray] = []

    @property
    def height(self) -> int:
        return sum(block.shape[1] for block in self._rows)

    def columns(self, count: int) -> np.ndarray:
        self.width += count
        return np.arange(self.width - count, self.width)

    def parameters(self, count: int) -> np.ndarray:
        self.parameter_count += count
        return np.arange(self.parameter_count - count, self.parameter_count)

    def value(self, columns: np.ndarray) -> sparse.csr_array:
        """The expressions that are just these columns."""
        count = len(columns)
        return sparse.csr_array((np.ones(count), (np.arange(count), columns)), (count, self.width))

    def equal(self, *terms: Term) -> None:
        """The terms sum to 0."""
        self._add(terms, 0.0, 0.0, False)

    def at_least(self, *terms: Term, limit: Any = 0.0, lazy: bool = False) -> None:
        self._add(terms, limit, np.inf, lazy)

    def _add(self, terms: tuple[Term, ...], low: Any, high: float, lazy: bool) -> None:
        first = self.height
        for term in terms:
            if isinstance(term, Sums):
                count, cells = term.count, (term.rows, term.columns, term.parameters)
                values = np.ones(len(term.rows))
            else:
                matrix, parameters = term if isinstance(term, tuple) else (term, None)
                count, entries = matrix.shape[0], matrix.tocoo()
                by = 0 * entries.row if parameters is None else parameters[entries.row]
                cells, values = (entries.row, entries.col, by), entries.data
            self._entries.append((first + cells[0], *cells[1:], values))
        self._rows.append(np.array([np.broadcast_to(each, count) for each in (low, high, lazy)]))

    def finish(self) -> "Rows":
        rows, columns, parameters, values = map(np.concatenate, zip(*self._entries, strict=True))
        low, high, lazy = np.hstack(self._rows)
        cells, entry = np.unique(rows.astype(np.int64) * self.width + columns, return_inverse=True)
        recipe = sparse.csr_array((values, (entry, parameters)), (len(cells), self.parameter_count))
        row, column = np.divmod(cells, self.width)
        varying = np.unique(entry[parameters > 0])
        matrix = sparse.csr_array(
            (
                recipe @ np.ones(self.parameter_count),
                column,
                np.searchsorted(row, range(len(low) + 1)),
            ),
            (len(low), self.width),
        )
        return Rows(matrix, low, high, lazy > 0, varying, row[varying], recipe[varying])


@dataclass(frozen=True)
class Rows:
    matrix: sparse.csr_array
    low: np.ndarray
    high: np.ndarray
    lazy: np.ndarray
    # The matrix's entries that depend on parameters, their rows, and their values by parameter.
    varying: np.ndarray
    varying_row: np.ndarray
    recipe: sparse.csr_array


class Program:
    """One live solver, which starts each solve from the last one's basis."""

    def __init__(
        self, rows: Rows, costs: np.ndarray, parameters: np.ndarray, control: Control
    ) -> None:
        self._rows, self._matrix, self._control = rows, rows.matrix.copy(), control
        self._matrix.data[rows.varying] = rows.recipe @ parameters
        self._bounds = np.zeros(len(costs)), np.full(len(costs), np.inf)
        # Where a plan must use an absurdly dear lane, costs are shrunk by this power of 2.
        self._shrinking = -int(np.log2(max(np.abs(costs).max() / 1e5, 1)))
        self._highs = new_highs(presolve="off")
        present = np.flatnonzero(~rows.lazy)
        # Each row's place in the solver, or -1.
        self._place = np.full(len(rows.low), -1)
        self._place[present] = np.arange(len(present))
        limits = rows.low[present], rows.high[present]
        load(self._highs, costs, self._bounds, self._matrix[present].tocsc(), limits)

    def change(self, parameters: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        rows, values = self._rows, self._rows.recipe @ parameters
        places = self._place[rows.varying_row]
        changed = np.flatnonzero((values != self._matrix.data[rows.varying]) & (places >= 0))
        self._matrix.data[rows.varying] = values
        columns = self._matrix.indices[rows.varying[changed]]
        for cell in zip(
            places[changed].tolist(), columns.tolist(), values[changed].tolist(), strict=True
        ):
            self._highs.changeCoeff(*cell)
        moved = np.flatnonzero((lower != self._bounds[0]) | (upper != self._bounds[1]))
        self._highs.changeColsBounds(len(moved), moved.astype(np.int32), lower[moved], upper[moved])
        self._bounds = lower, upper

    def solve(self, cutoff: float = np.inf) -> tuple[float, np.ndarray | None]:
        """A lower bound, with the optimum unless it is past the cutoff or there is none.

        The bound is -inf if the solver fails or the run's time is up.
        """
        highs = self._highs
        for attempt, exponent in enumerate((0, 0, self._shrinking)):
            if attempt:
                highs.clearSolver()
            highs.setOptionValue("user_objective_scale", exponent)
            highs.setOptionValue("objective_bound", np.inf if exponent else cutoff)
            highs.setOptionValue("time_limit", highs.getRunTime() + self._control.remaining)
            status = run(highs)
            if status == Status.kOptimal:
                solution = np.array(highs.getSolution().col_value)
                # Shrinking the costs widens the solver's tolerance on them as much.
                margin = _BROKEN * (2.0**-exponent - 1) * np.abs(solution).sum()
                return highs.getObjectiveValue() - margin, solution
            if status == Status.kObjectiveBound:
                return cutoff, None
            if status == Status.kInfeasible:
                return np.inf, None
        return -np.inf, None

    @property
    def height(self) -> int:
        return self._highs.getNumRow()

    def prices(self, rows: int) -> np.ndarray:
        """By column: how fast the optimum rises with it on account of the template's first rows."""
        duals = np.append(self._highs.getSolution().row_dual, 0.0)[self._place]
        duals[rows:] = 0
        return -(duals @ self._matrix)

    def add_broken(self, solution: np.ndarray) -> bool:
        rows = self._rows
        broken = np.flatnonzero((self._matrix @ solution < rows.low - _BROKEN) & (self._place < 0))
        if len(broken):
            self._place[broken] = self.height + np.arange(len(broken))
            self.add(self._matrix[broken], rows.low[broken])
        return bool(len(broken))

    def add(self, rows: sparse.csr_array, low: np.ndarray) -> None:
        """Rows that hold from now on: each is at least its `low`."""
        starts, columns = rows.indptr[:-1].astype(np.int32), rows.indices.astype(np.int32)
        high = np.full(len(low), np.inf)
        self._highs.addRows(len(low), low, high, rows.nnz, starts, columns, rows.data)
