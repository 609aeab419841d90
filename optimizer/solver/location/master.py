"""The Benders master problem of one question: a linear programme over the sites' schedules.

Its columns are schedules, priced by dynamic programming as they are needed, so a site that keeps
one contract throughout is one variable however many periods there are. The bound is the Lagrangian
value of the rows' multipliers over all schedules, and so does not rest on the solve being exact.
"""

from dataclasses import dataclass

import numpy as np

from optimizer.solver.location.cuts import Features
from optimizer.solver.location.programme import Stack, Vertex, solve
from optimizer.solver.location.schedules import cheapest_schedules
from optimizer.solver.questions import Question

_ROUNDING = 1e-13
_MOST_PRICINGS = 100


@dataclass(frozen=True, eq=False)
class Region:
    """The schedules left at a node: states by site and period, and the sites that must open."""

    allowed: np.ndarray
    needed: np.ndarray


@dataclass(frozen=True, eq=False)
class Relaxed:
    """The master's solution in a region. Shares and states are fractions."""

    bound: float
    # By site, period and size.
    opened: np.ndarray
    # By site: how far it is ever open, and what the bound rises by if it is, or is not.
    ever: np.ndarray
    rise_if_open: np.ndarray
    rise_if_closed: np.ndarray
    # By measure: what the contracts add.
    fixed: np.ndarray
    basis: np.ndarray


class Master:
    def __init__(self, features: Features, question: Question, rows: np.ndarray) -> None:
        self.features, self.problem = features, features.problem
        self.size = features.size_of(question)
        pulled = question.pull > 0
        least, most = (
            (question.pull * (point - question.corner))[pulled].max() if pulled.any() else 0.0
            for point in (features.floor, features.ceiling)
        )
        # No solution scores above this, so a bound beyond it proves that there is none.
        self.ceiling = question.weights @ features.ceiling + most + self.size
        self.lower = np.append(features.low, least / self.size)
        self.upper = np.append(features.high, most / self.size)
        self.objective = features.of_measures(question.weights / self.size)
        self.objective[features.pull] = 1.0

        self.continuous = slice(features.flows.start, features.pull + 1)
        self.columns = np.eye(len(self.lower), features.width, features.flows.start)
        self.sites = np.zeros(0, dtype=int)
        self.schedules = np.zeros((0, self.problem.periods), dtype=int)
        self.known: set[tuple[int, bytes]] = set()
        self.table = Stack(np.vstack([self._one_schedule_each(), *self._own_rows(question), rows]))
        self.least = Stack(self.table.array[:, -1])
        self.matrix = Stack(self.table.array[:, self.continuous])
        # Which rows have held up a bound, and so are worth keeping for other questions.
        self.useful: set[int] = set()
        states = features.widest @ np.arange(1, self.problem.sizes + 1)
        openable = np.flatnonzero(states.any(axis=1))
        self.add_columns(openable, states[openable].astype(int))

    def _one_schedule_each(self) -> np.ndarray:
        """At least one schedule for a site that must open, and at most one for any."""
        sites = self.problem.sites
        rows = self.features.rows(2 * sites)
        rows[:, self.features.ever] = np.vstack([np.eye(sites), -np.eye(sites)])
        rows[sites:, -1] = -1.0
        return rows

    def _own_rows(self, question: Question) -> list[np.ndarray]:
        features, rows = self.features, []
        for measure, alone in enumerate(np.eye(len(features.units))):
            if question.limits[measure] < np.inf:
                rows.append(features.of_measures(-alone / features.units))
                rows[-1][-1] -= question.limits[measure] / features.units[measure] + 1e-11
            if (pull := question.pull[measure] / self.size) > 0:
                rows.append(features.of_measures(-alone * pull))
                rows[-1][features.pull] = 1.0
                rows[-1][-1] -= pull * question.corner[measure]
        return rows

    def add_rows(self, rows: np.ndarray) -> None:
        self.table.append(rows)
        self.least.append(rows[:, -1])
        self.matrix.append(rows @ self.columns.T)

    def add_columns(self, sites: np.ndarray, schedules: np.ndarray) -> bool:
        """Add those that are new, and say whether there were any."""
        keys = [(site, row.tobytes()) for site, row in zip(sites.tolist(), schedules, strict=True)]
        new = [at for at, key in enumerate(keys) if key not in self.known]
        if new:
            self.known.update(keys)
            columns = self.features.of_columns(sites[new], schedules[new])
            self.sites = np.append(self.sites, sites[new])
            self.schedules = np.vstack([self.schedules, schedules[new]])
            self.columns = np.vstack([self.columns, columns])
            self.matrix = Stack(np.hstack([self.matrix.array, self.table.array @ columns.T]))
        self.costs = self.columns @ self.objective
        return bool(new)

    def solve(
        self, region: Region, basis: np.ndarray | None, enough: float, tolerance: float = 0.0
    ) -> Relaxed:
        """Solve in a region to within `tolerance`, or only until the bound is `enough`."""
        problem, features, count = self.problem, self.features, len(self.lower)
        needed = region.needed | ~region.allowed[:, :, 0].all(axis=1)
        self.least.array[: problem.sites] = needed
        enough = min(enough, self.ceiling) / self.size
        periods = np.arange(problem.periods)
        for _ in range(_MOST_PRICINGS):
            usable = region.allowed[self.sites[:, None], periods, self.schedules].all(axis=1)
            bounds = np.append(self.lower, np.zeros(len(self.sites))), np.append(self.upper, usable)
            stop = enough + self.objective[-1] + 1e-7
            vertex = solve(self.costs, bounds, self.matrix.array, self.least.array, basis, stop)
            basis = vertex.basis
            bound, reduced = self._lagrangian(vertex)
            schedules, if_open = self._price(reduced, region)
            if_closed = np.where(needed, np.inf, 0.0)
            best = np.minimum(if_open, if_closed)
            bound += best.sum()
            if bound >= enough:
                break
            offered = if_closed.copy()
            np.minimum.at(offered, self.sites[usable], (self.columns[count:] @ reduced)[usable])
            savings = np.subtract(
                offered, if_open, out=np.zeros(len(best)), where=if_open < offered
            )
            # Every column slows every later solve, so only the best are added.
            better = np.flatnonzero(savings >= savings.max() / 3)
            solved = vertex.finished and savings.sum() < tolerance / self.size
            if solved or savings.max() < 1e-11 or not self.add_columns(better, schedules[better]):
                break
        self.useful.update(vertex.rows.tolist())
        shares = np.clip(vertex.x[count:], 0, bounds[1][count:])
        point = np.where(shares > 1e-9, shares, 0.0) @ self.columns[count : len(vertex.x)]
        best[best == np.inf] = 0.0
        return Relaxed(
            bound * self.size if bound * self.size < self.ceiling else np.inf,
            point[features.opened].reshape(features.widest.shape),
            point[features.ever],
            (if_open - best) * self.size,
            (if_closed - best) * self.size,
            point[features.fixed] * features.units + features.idle.sum(axis=0),
            vertex.basis,
        )

    def _lagrangian(self, vertex: Vertex) -> tuple[float, np.ndarray]:
        """The bound without the sites' part, and each feature's reduced cost."""
        priced = vertex.rows >= 2 * self.problem.sites
        rows, duals = self.table.array[vertex.rows[priced]], vertex.duals[priced]
        reduced = self.objective - duals @ rows
        rates = reduced[self.continuous]
        bound = np.minimum(rates * self.lower, rates * self.upper).sum() - reduced[-1]
        return float(bound - _ROUNDING * (1 + duals @ np.abs(rows[:, -1]))), reduced

    def _price(self, reduced: np.ndarray, region: Region) -> tuple[np.ndarray, np.ndarray]:
        """Each site's best schedule, and its reduced cost as against staying closed."""
        problem, features = self.problem, self.features
        weights = reduced[features.fixed] / features.units
        keep = problem.keep @ weights + reduced[features.opened].reshape(features.widest.shape)
        schedules, costs = np.empty(keep.shape[:2], dtype=np.int64), np.empty(problem.sites)
        sign, cancel = problem.sign @ weights, problem.cancel @ weights
        cheapest_schedules(keep, sign, cancel, problem.initial, region.allowed, schedules, costs)
        return schedules, costs - features.idle @ weights
