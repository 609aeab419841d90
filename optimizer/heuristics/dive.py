"""From a linear relaxation to a whole solution, by rounding a part and solving again."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse

from optimizer.core.control import Control
from optimizer.solver.highs import Status, load, new_highs, run
from optimizer.solver.matrices import Matrices
from optimizer.solver.scaling import scale

# A dive gives up after this many solves.
_MOST_SOLVES = 120
# The solver looks up after this many pivots, so that a run can be stopped.
_PIVOTS = 500


class Dive:
    """One relaxation, kept in the solver so that each solve starts from the last one's basis."""

    def __init__(
        self, matrices: Matrices, switches: Sequence[np.ndarray], control: Control
    ) -> None:
        self._control, self._whole = control, matrices.integer
        # A switch that no rule or objective uses has the column -1.
        self._switches = np.vstack(switches).ravel()
        self._model = model = scale(matrices)
        self._sites = switches[0][(switches[0] >= 0).all(axis=1)]
        first = [columns[columns >= 0] for columns in switches]
        design = np.flatnonzero(model.integer & ~model.usually_whole)
        self._design = [*first, np.setdiff1d(design, np.concatenate(first))]
        self._quantities = np.flatnonzero(model.integer & model.usually_whole)
        self._cap_units = np.array([_usual(row) for row in model.objectives])
        self._cap_rows = model.rows.shape[0] + np.arange(len(model.objectives), dtype=np.int32)
        caps = model.objectives / self._cap_units[:, None] * (len(model.objectives) > 1)
        free = np.full(len(caps), np.inf)
        rows = sparse.vstack([model.rows, sparse.csc_array(caps)], format="csc")
        row_bounds = np.append(model.row_lower, -free), np.append(model.row_upper, free)
        self._lower, self._upper = model.lower.copy(), model.upper.copy()
        self._highs = new_highs(presolve="off", simplex_iteration_limit=_PIVOTS)
        load(self._highs, np.zeros(rows.shape[1]), (self._lower, self._upper), rows, row_bounds)
        self._solution, self._solves = np.zeros(rows.shape[1]), 0

    def whole_solution(
        self, weights: np.ndarray, tolls: np.ndarray, caps: np.ndarray, kept: float
    ) -> np.ndarray | None:
        """A good solution in the model's own units, or None.

        The objectives have `weights`, and `caps` that are kept only roughly. Each switch has a
        toll. `kept` is the share of the relaxation's sites that stay in the running.
        """
        model = self._model
        costs = np.append(weights @ model.objectives, 0.0)
        size = _usual(costs) / 10
        costs[self._switches] += tolls
        columns = np.arange(len(costs) - 1, dtype=np.int32)
        self._highs.changeColsCost(len(columns), columns, costs[:-1] / size)
        caps = caps - model.offsets
        decided = self._decide(caps, kept) or np.isfinite(caps).any() and self._decide(np.inf, kept)
        if not decided:
            return None
        if len(self._fractional(self._quantities)) and not self._round_quantities():
            return None
        solution = model.original(self._solution)
        return np.where(self._whole, np.round(solution), solution)

    def _decide(self, caps: np.ndarray | float, kept: float) -> bool:
        """Start afresh, and fix every yes-or-no decision."""
        model, self._solves = self._model, 0
        changed = np.flatnonzero((self._lower != model.lower) | (self._upper != model.upper))
        self._bound(changed, model.lower[changed], model.upper[changed])
        self._cap(caps)
        if not (self._solve() and self._thin(kept) and self._round(self._design)):
            return False
        design = np.concatenate(self._design)
        decided = np.round(self._solution[design])
        self._bound(design, decided, decided)
        return True

    def _thin(self, kept: float) -> bool:
        """Close the least used sites, a third at a time, while a solution remains.

        A relaxation pays for only the part of a site that it fills, and so uses too many.
        """
        sites = self._sites[~self._model.lower[self._sites].any(axis=1)]
        wanted = int(np.ceil(kept * self._solution[sites].any(axis=1).sum()))
        while kept < 1 and len(sites) > wanted and self._solves < _MOST_SOLVES // 4:
            use = self._solution[sites].mean(axis=1)
            sites, used = sites[np.argsort(use, kind="stable")], int(np.count_nonzero(use))
            closing = len(sites) - max(2 * used // 3, wanted)
            columns = sites[:closing].ravel()
            self._bound(columns, self._lower[columns], self._lower[columns])
            if not self._solve():
                self._bound(columns, self._lower[columns], self._model.upper[columns])
                return self._solve()
            sites = sites[closing:]
        return True

    def _round_quantities(self) -> bool:
        """Between the whole numbers next to each, a network's flows come out whole unasked."""
        columns, model = self._quantities, self._model
        amounts, units = self._solution[columns] * model.units[columns], model.units[columns]
        self._cap(np.inf)
        self._bound(columns, np.floor(amounts + 1e-6) / units, np.ceil(amounts - 1e-6) / units)
        if self._solve() and self._round([columns]):
            return True
        self._bound(columns, model.lower[columns], model.upper[columns])
        self._solves = 0
        return self._solve() and self._round([columns])

    def _round(self, stages: Sequence[np.ndarray]) -> bool:
        """Bound fractional columns away until none is left, backing up from a dead end."""
        columns = next((found for each in stages if len(found := self._fractional(each))), None)
        if columns is None:
            return True
        for chosen, lower, upper in self._roundings(columns):
            before = self._lower[chosen], self._upper[chosen]
            self._bound(chosen, lower, upper)
            if self._solves < _MOST_SOLVES and self._solve() and self._round(stages):
                return True
            self._bound(chosen, *before)
        return False

    def _roundings(
        self, columns: np.ndarray
    ) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """New bounds to try: for the surest half, for fewer, for one, and for it the other way.

        Decisions round up, since a relaxation takes only the sliver of each that it needs.
        """
        units = self._model.units[columns]
        amounts = self._solution[columns] * units
        up = ~self._model.usually_whole[columns] | (amounts % 1 >= 0.5)
        order = np.argsort(np.where(up, -amounts % 1, amounts % 1), kind="stable")
        counts = dict.fromkeys(-(-len(columns) // part) for part in (2, 8, len(columns)))
        for at, way in [*((order[:count], up) for count in counts), (order[:1], ~up)]:
            lower = np.where(way[at], np.ceil(amounts[at]) / units[at], self._lower[columns[at]])
            upper = np.where(way[at], self._upper[columns[at]], np.floor(amounts[at]) / units[at])
            yield columns[at], lower, upper

    def _fractional(self, columns: np.ndarray) -> np.ndarray:
        """A sliver of a decision can carry real goods. Rounding a huge quantity breaks no rule."""
        amounts = self._solution[columns] * self._model.units[columns]
        tolerance = np.where(self._model.usually_whole[columns], 1e-6 + 1e-8 * amounts, 1e-11)
        loose = self._lower[columns] < self._upper[columns]
        return columns[loose & (np.abs(amounts - np.round(amounts)) > tolerance)]

    def _bound(self, columns: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        order = np.argsort(columns)
        self._lower[columns], self._upper[columns] = lower, upper
        bounds = lower[order], upper[order]
        self._highs.changeColsBounds(len(columns), columns[order].astype(np.int32), *bounds)

    def _cap(self, caps: np.ndarray | float) -> None:
        for row, cap in zip(self._cap_rows, caps / self._cap_units, strict=True):
            self._highs.changeRowBounds(row, -np.inf, cap)

    def _solve(self) -> bool:
        self._solves += 1
        self._control.check()
        while (status := run(self._highs)) == Status.kIterationLimit:
            self._control.check()
        if status in (Status.kOptimal, Status.kModelEmpty):
            self._solution = np.clip(self._highs.getSolution().col_value, self._lower, self._upper)
            return True
        if status != Status.kInfeasible:
            self._highs.clearSolver()
        return False


def _usual(factors: np.ndarray) -> float:
    """The size of the smaller factors, which a few prohibitive ones do not move."""
    sizes = np.sort(np.abs(factors[factors != 0]))
    return float(max(sizes[len(sizes) // 4], 1e-9 * sizes[-1])) if len(sizes) else 1.0
