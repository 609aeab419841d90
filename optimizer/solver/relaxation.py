"""A programme's linear relaxation, solved by column generation from a warm start.

Most lanes of a large network carry nothing in any good plan. Only promising columns are loaded;
the rest are priced with the duals and brought in if they would help, so the bound holds for the
whole programme.
"""

from typing import Any

import numpy as np

from optimizer.core.control import Control
from optimizer.solver.highs import Status, basis_of, basis_statuses, load, new_highs, run
from optimizer.solver.program import Program
from optimizer.solver.structure import Structure
from optimizer.solver.warm_start import BASIC, FREE, LOWER, UPPER, Basis, choose_warm_start, lowest

# HiGHS's codes for the two simplex methods, and for its usual scaling.
_DUAL, _PRIMAL, _EQUILIBRATE = 1, 4, 2
# Past so many cuts, a programme with no more columns than this has them all loaded.
_LOAD_ALL_PAST_CUTS, _MOST_LOADED_AT_ONCE = 1000, 60_000
# A column is brought in if its reduced cost is below this.
_WORTHWHILE = -1e-7


class Unsolved(Exception):
    """The relaxation was stopped, is unbounded, or met numerical trouble."""


class Relaxation:
    def __init__(
        self, program: Program, structure: Structure, control: Control, basis: Basis | None
    ) -> None:
        self.program, self.structure, self.control = program, structure, control
        self.lower, self.upper = program.lower.copy(), program.upper.copy()
        self.solution = np.zeros(len(program.costs))
        self._reduced_costs = program.costs
        self.bound = -np.inf
        # Pricing stops once the columns outside could save no more than this.
        self.negligible = 0.0
        self.cuts = np.zeros(0, dtype=int)
        self._rescaled = False
        self._transposed = program.rows.T
        self._highs = new_highs(
            presolve="off", simplex_scale_strategy=0, simplex_dual_edge_weight_strategy=1
        )
        start = choose_warm_start(program, structure, basis)
        self._columns, self._shortest = start.columns, start.shortest
        self._places = np.full(len(program.costs), -1, dtype=np.int32)
        self._places[self._columns] = np.arange(len(self._columns))
        bounds = (self.lower[self._columns], self.upper[self._columns])
        rows, row_bounds = program.rows[:, self._columns], (program.row_lower, program.row_upper)
        load(self._highs, program.costs[self._columns], bounds, rows, row_bounds)
        if start.basis is not None:
            self._start_from(start.basis)
        # A neighbour's basis is feasible but not optimal, which suits the primal simplex. Shortest
        # paths are optimal but may break capacities, which suits the dual.
        self._strategy = _DUAL if basis is None or start.by_paths else _PRIMAL

    def _start_from(self, basis: Basis) -> None:
        program = self.program
        if len(basis.tight_links):
            self.add_cuts(basis.tight_links)
        lower, upper = self.lower[self._columns], self.upper[self._columns]
        columns = np.where(lower > -np.inf, LOWER, np.where(upper < np.inf, UPPER, FREE))
        columns[self._places[basis.columns]] = basis.statuses
        rows = np.full(self._highs.getNumRow(), UPPER)
        rows[: len(program.row_upper)][program.row_upper == np.inf] = LOWER
        rows[basis.basic_rows] = BASIC
        # The free column for a question's largest pull must be basic if a row of it is tight.
        if (rows[program.model_rows : len(program.row_upper)] != BASIC).any():
            columns[self._places[program.model_columns :]] = BASIC
        incomplete = bool((columns == BASIC).sum() + (rows == BASIC).sum() != len(rows))
        self._highs.setBasis(basis_of(basis_statuses(columns), basis_statuses(rows), incomplete))

    def basis(self) -> Basis:
        program, count = self.program, len(self.program.row_upper)
        # HiGHS solves a matrix with no entries without a basis, and crashes if asked for one.
        basic = -1 - np.arange(count)
        if self._highs.getNumNz():
            basic = self._highs.getBasicVariables()[1]
        full = (self.solution >= self.upper) & (self.solution > self.lower)
        statuses = np.where(full, UPPER, LOWER).astype(np.int8)
        statuses[(self.lower == -np.inf) & (statuses == LOWER)] = FREE
        statuses[self._columns[basic[basic >= 0]]] = BASIC
        basic_rows = -1 - basic[basic < 0]
        tight = np.delete(self.cuts, basic_rows[basic_rows >= count] - count)
        kept = statuses != LOWER
        if len(tight):
            kept[self.structure.links.flow[tight]] = True
        columns = np.flatnonzero(kept[: program.model_columns])
        return Basis(
            columns,
            statuses[columns],
            basic_rows[basic_rows < count],
            tight,
            self._duals,
            int(np.count_nonzero(statuses[self._shortest] != BASIC)),
        )

    def mark(self) -> Any:
        """Where the last solve ended, for `return_to`. Far cheaper than `basis`."""
        return self._highs.getBasis(), self._highs.getNumCol(), self._highs.getNumRow()

    def return_to(self, mark: Any) -> None:
        start, columns, rows = mark
        new_columns, new_rows = self._highs.getNumCol() - columns, self._highs.getNumRow() - rows
        if new_columns or new_rows:
            start = basis_of(
                start.col_status + basis_statuses(np.full(new_columns, LOWER)),
                start.row_status + basis_statuses(np.full(new_rows, BASIC)),
            )
        start.alien = False
        self._highs.setBasis(start)

    def restrict(self, columns: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        """Set the bounds of design columns."""
        self.lower[columns], self.upper[columns] = lower, upper
        bounds = self.lower[columns], self.upper[columns]
        self._highs.changeColsBounds(len(columns), self._places[columns], *bounds)

    def add_cuts(self, chosen: np.ndarray) -> None:
        links = self.structure.links
        self._add_columns(np.unique(links.flow[chosen][self._places[links.flow[chosen]] < 0]))
        # So many cuts send most flows elsewhere. With every column loaded, the dual simplex follows
        # them in one go, where pricing would take many rounds.
        many = len(self.cuts) + len(chosen) > _LOAD_ALL_PAST_CUTS
        if many and len(self._places) <= _MOST_LOADED_AT_ONCE:
            self._add_columns(np.flatnonzero(self._places < 0))
        count = len(chosen)
        places = self._places[np.column_stack([links.flow[chosen], links.switch[chosen]]).ravel()]
        factors = np.column_stack([np.ones(count), -links.most[chosen]]).ravel()
        starts = np.arange(0, 2 * count, 2, dtype=np.int32)
        self._highs.addRows(
            count, np.full(count, -np.inf), np.zeros(count), 2 * count, starts, places, factors
        )
        self.cuts = np.append(self.cuts, chosen)

    def solve(self) -> float:
        """The least cost found, or inf if there is no solution. Sets `solution` and `bound`."""
        while True:
            status = self._run()
            if status not in (Status.kOptimal, Status.kInfeasible):
                raise Unsolved
            result = self._highs.getSolution()
            self._duals = np.fromiter(result.row_dual, float, len(self.program.row_upper))
            reduced = self._reduced_costs = self.program.costs - self._transposed @ self._duals
            helpful = np.flatnonzero((reduced < _WORTHWHILE) & (self._places < 0))
            most = self.structure.matrices.most[helpful] if len(helpful) else 0.0
            saving = -(reduced[helpful] * most).sum()
            if status == Status.kOptimal and saving <= self.negligible:
                self.solution = np.zeros(len(self._places))
                self.solution[self._columns] = np.fromiter(result.col_value, float)
                cost = self._highs.getObjectiveValue()
                self.bound = cost - saving
                return cost
            # Columns that would nearly help come too, as the next round would want them.
            if len(helpful):
                outside = np.where(self._places < 0, reduced, np.inf)
                helpful = lowest(outside, min(2 * len(helpful) + 50, len(self._duals)))
            if status == Status.kInfeasible:
                # The loaded columns have no solution, but others might give one.
                needed = self._columns_against_infeasibility()
                if not len(needed):
                    self.bound = np.inf
                    return np.inf
                helpful = np.union1d(helpful, needed)
            else:
                self._strategy = _PRIMAL
            self._add_columns(helpful)

    def _run(self) -> Any:
        if self.control.should_stop():
            raise Unsolved
        self._highs.setOptionValue("simplex_strategy", self._strategy)
        self._strategy = _DUAL
        # Short slices let a cancel through without a callback on every iteration.
        while True:
            self._highs.setOptionValue(
                "time_limit", self._highs.getRunTime() + min(2.0, self.control.remaining + 0.01)
            )
            status = run(self._highs)
            if status == Status.kUnknown and not self._rescaled:
                # Rounding errors have piled up: begin afresh, with HiGHS's own scaling as well.
                self._rescaled = True
                self._highs.clearSolver()
                self._highs.setOptionValue("simplex_scale_strategy", _EQUILIBRATE)
                continue
            if status != Status.kTimeLimit or self.control.should_stop():
                return status

    def _columns_against_infeasibility(self) -> np.ndarray:
        """Farkas pricing: the unloaded columns that the proof of infeasibility does not cover."""
        outside = np.flatnonzero(self._places < 0)
        if not len(outside):
            return outside
        _, exists, ray = self._highs.getDualRay()
        if not exists:
            return outside
        gain = self._transposed @ ray[: self.program.rows.shape[0]]
        helps = (gain > 1e-9) & (self._places < 0)
        scores = np.where(helps, self._reduced_costs / np.maximum(gain, 1e-9), np.inf)
        return lowest(scores, len(ray) // 4 + 20)

    def _add_columns(self, columns: np.ndarray) -> None:
        if not len(columns):
            return
        added = self.program.rows[:, columns]
        self._highs.addCols(
            len(columns),
            self.program.costs[columns],
            self.lower[columns],
            self.upper[columns],
            added.nnz,
            added.indptr[:-1].astype(np.int32),
            added.indices.astype(np.int32),
            added.data,
        )
        self._places[columns] = len(self._columns) + np.arange(len(columns))
        self._columns = np.append(self._columns, columns)
