"""A decoder for any linear model: genes steer a dive through its linear relaxation.

The genes weigh the objectives, may cap some of them, and avoid or favour each yes-or-no decision.
The dive then rounds what is still fractional and solves again, until the plan is whole. Genes only
change costs, so hardly any of them leads to an infeasible plan.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from optimizer.core.control import Control
from optimizer.core.results import Tables
from optimizer.heuristics.decoding import Decoded, Recipe, WeighingDecoder
from optimizer.solver.highs import Status, load, new_highs, run
from optimizer.solver.matrices import Matrices, Values
from optimizer.solver.scaling import scale
from optimizer.tables.network import Network

# A gene below the first avoids its decision, and one above the second favours it.
_AVOID, _FAVOUR = 0.3, 0.8
# What avoiding or favouring counts for, as a multiple of a whole plan's score.
_PREFERENCE = 20.0
# A dive gives up after this many solves.
_MOST_SOLVES = 120
# The solver looks up after this many pivots, so that a run can be stopped.
_PIVOTS = 500
# Plans are remembered up to about this many numbers in all.
_REMEMBERED = 10_000_000


class _Found(NamedTuple):
    point: np.ndarray
    columns: np.ndarray
    values: np.ndarray


class Diving(WeighingDecoder):
    """`switches` are the columns of binaries by (decision, period), in the order to round them.

    The limits of the network and of the run must already be rows of the matrices.
    """

    patience = 1500

    def __init__(
        self,
        network: Network,
        control: Control,
        matrices: Matrices,
        switches: Sequence[np.ndarray],
        tables: Callable[[Values], Tables],
    ) -> None:
        super().__init__(network, control)
        # A dive costs as much as routing many times its columns.
        self.cells = 20 * max(len(matrices.lower), 1000)
        self._matrices, self._tables, self._switches = matrices, tables, np.vstack(switches)
        self._varies = matrices.objectives.any(axis=1)
        self._dive = _Dive(matrices, switches, control)
        remembered = max(_REMEMBERED // (matrices.rows.shape[0] + self._switches.size + 1), 16)
        self._found = lru_cache(remembered)(self._find)
        decisions, periods = self._switches.shape
        count = len(matrices.objectives)
        self.calibrate(count, decisions * (periods + (periods > 1)), further_steering=count)

    def decode(self, genes: np.ndarray) -> Decoded:
        weights = self.weights(genes) * self._varies
        # Plans are remembered by their rounded weights and caps, so near repeats cost nothing.
        shares = weights * self.units
        shares /= np.maximum(shares.max(axis=1, keepdims=True), 1e-300)
        mantissas, exponents = np.frexp(shares)
        shares = np.ldexp(np.round(mantissas * 16) / 16, exponents)
        asked = zip(
            shares / self.units, self._caps(genes, shares), self._leanings(genes), strict=True
        )
        found = [self._found(*(part.tobytes() for part in parts)) for parts in asked]
        nowhere = self.corners.max(axis=0)

        def recipe(position: int) -> Recipe:
            return partial(self._tables_of, found[position])

        points = np.array([nowhere if each is None else each.point for each in found])
        return Decoded(points, np.array([float(each is None) for each in found]), recipe)

    def _caps(self, genes: np.ndarray, shares: np.ndarray) -> np.ndarray:
        """Weights alone reach only a front's corners. A gene above 0.5 caps an objective, from its
        worst value down to its best, unless it is the one that counts most."""
        depth = np.round(2 * genes[:, shares.shape[1] : self.steering] - 1, 2)
        best, worst = self.corners.min(axis=0), self.corners.max(axis=0)
        capped = (depth > 0) & (worst > best)
        capped[np.arange(len(genes)), shares.argmax(axis=1)] = False
        return np.where(capped, worst - depth * (worst - best), np.inf)

    def _leanings(self, genes: np.ndarray) -> np.ndarray:
        """By plan, decision and period: 1 to avoid, -1 to favour. A gene for the whole horizon
        comes first, and each period's own can overrule a neutral one."""
        decisions, periods = self._switches.shape
        own = genes[:, self.steering :].reshape(len(genes), decisions, periods + (periods > 1))
        leaning = (own < _AVOID).astype(np.int8) - (own > _FAVOUR)
        return np.where(leaning[:, :, :1] != 0, leaning[:, :, :1], leaning[:, :, -periods:])

    def _find(self, weighing: bytes, caps: bytes, leanings: bytes) -> _Found | None:
        weights, matrices = np.frombuffer(weighing), self._matrices
        costs = np.append(weights @ matrices.objectives, 0.0)
        size = weights @ np.abs(self.corners).max(axis=0) or np.abs(costs).max() or 1.0
        costs[self._switches.ravel()] += _PREFERENCE * size * np.frombuffer(leanings, np.int8)
        solution = self._dive.whole_solution(costs[:-1], np.frombuffer(caps) - matrices.offsets)
        if solution is None:
            return None
        columns = np.flatnonzero(solution)
        point = matrices.objectives @ solution + matrices.offsets
        return _Found(point, columns, solution[columns])

    def _tables_of(self, found: _Found | None) -> Tables:
        solution = np.zeros(len(self._matrices.lower))
        if found is not None:
            solution[found.columns] = found.values
        return self._tables(Values(self._matrices, solution))


class _Dive:
    """One relaxation, kept in the solver so that each solve starts from the last one's basis."""

    def __init__(
        self, matrices: Matrices, switches: Sequence[np.ndarray], control: Control
    ) -> None:
        self._control, self._matrices = control, matrices
        self._model = model = scale(matrices)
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

    def whole_solution(self, costs: np.ndarray, caps: np.ndarray) -> np.ndarray | None:
        """A good solution in the model's own units, or None. A cap is kept only roughly."""
        model, self._solves = self._model, 0
        costs = costs * model.units
        columns = np.arange(len(costs), dtype=np.int32)
        self._highs.changeColsCost(len(costs), columns, 10 * costs / _usual(costs))
        changed = np.flatnonzero((self._lower != model.lower) | (self._upper != model.upper))
        self._bound(changed, model.lower[changed], model.upper[changed])
        self._cap(caps)
        if not (self._solve() and self._round(self._design)):
            loose = np.full(len(caps), np.inf)
            return self.whole_solution(costs / model.units, loose) if (caps < loose).any() else None
        design = np.concatenate(self._design)
        self._bound(design, *[np.round(self._solution[design])] * 2)
        if len(self._fractional(self._quantities)) and not self._round_quantities(caps):
            return None
        solution = self._solution * model.units
        return np.where(model.integer, np.round(solution), solution)

    def _round_quantities(self, caps: np.ndarray) -> bool:
        """Between the whole numbers next to each, a network's flows come out whole unasked."""
        columns, model = self._quantities, self._model
        amounts, units = self._solution[columns] * model.units[columns], model.units[columns]
        self._cap(np.full(len(caps), np.inf))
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

    def _cap(self, caps: np.ndarray) -> None:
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
