"""One heuristic run: it scores genes for pymoo, keeps the best plans and reports them."""

import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem

from optimizer.core.options import Options
from optimizer.core.results import Plan
from optimizer.heuristics.archive import Archive, Entry, distinct_best, extremes, points_of, thinned
from optimizer.heuristics.decoding import Decoder, excess
from optimizer.heuristics.stand_in import StandIn
from optimizer.solver.formulation import Instance

# A population is decoded in slices of this many cells, to bound memory and the wait for a cancel.
_SLICE_CELLS = 1_000_000
# Every feasible plan scores below this, so it dominates every infeasible one.
_INFEASIBLE = 1e9
# After a stop, plans not yet shown are still priced for this long.
_GRACE_SECONDS = 0.5
# With no feasible plan after this many, the solver is asked whether there is any.
_PATIENCE = 1000

Scores = Callable[[np.ndarray], np.ndarray]


class _Genes(Problem):
    def __init__(self, genes: int, objectives: int, scores: Scores) -> None:
        super().__init__(n_var=genes, n_obj=objectives, xl=0.0, xu=1.0)
        self.scores = scores

    def _evaluate(self, x: np.ndarray, out: dict, *args: object, **kwargs: object) -> None:
        out["F"] = self.scores(x)


class Search:
    def __init__(self, instance: Instance, decoder: Decoder, options: Options) -> None:
        self.decoder, self.options, self.control = decoder, options, decoder.control
        self.instance = instance
        self.archive = Archive(max(3 * int(options.points), 300), self.protected)
        self.stand_in = StandIn(instance, options, self.control)
        # What the result records about the search.
        self.facts: dict[str, Any] = {"evaluations": 0}
        self._limits = np.array(
            [
                each.sign * options.limits[each.name] if each.name in options.limits else np.inf
                for each in instance.objectives
            ]
        )
        self._shown: list[Entry] = []
        self._next_showing, self._deadline = 0.0, np.inf
        self._progress, self._last_gain = ("", 0.0), 0
        self._scale: tuple[np.ndarray, np.ndarray] | None = None

    def protected(self, points: np.ndarray) -> list[int]:
        """The rows that the archive must not lose."""
        return extremes(points)

    def chosen(self, points: np.ndarray) -> list[int]:
        """The rows to return, the most important first."""
        ends, count = extremes(points), int(self.options.points)
        kept = thinned(points, count, ends if len(set(ends)) <= count else []).tolist()
        return sorted(kept, key=lambda position: position not in ends)

    def evolve(
        self,
        algorithm: Algorithm,
        rounds: int,
        stage: str,
        span: tuple[float, float] = (0.0, 1.0),
        score: Scores | None = None,
    ) -> None:
        """Run an algorithm on the objectives, or on one `score` of them. Raises Stopped."""
        objectives = 1 if score else max(len(self._limits), 2)
        self._progress = stage, span[0]
        problem = _Genes(self.decoder.genes, objectives, lambda genes: self._scores(genes, score))
        algorithm.setup(problem, termination=("n_gen", rounds + 1), seed=self.options.seed)
        self._last_gain = self.facts["evaluations"]
        while algorithm.has_next() and not self._stalled():
            algorithm.next()
            if not self.archive.entries and self.facts["evaluations"] >= _PATIENCE:
                self.stand_in.look_early()
            done = (algorithm.n_iter - 1) / (rounds + 1)
            self._progress = stage, span[0] + done * (span[1] - span[0])
            self._report()

    def _stalled(self) -> bool:
        return self.facts["evaluations"] - self._last_gain > self.decoder.patience

    def _scores(self, genes: np.ndarray, score: Scores | None) -> np.ndarray:
        step = max(_SLICE_CELLS // self.decoder.cells, 1)
        slices = [self._decode(genes[at : at + step]) for at in range(0, len(genes), step)]
        points, violation = (np.concatenate(parts) for parts in zip(*slices, strict=True))
        if self._scale is None:
            extent = np.maximum(np.ptp(points, axis=0), 1e-4 * np.abs(points).max(axis=0))
            self._scale = points.min(axis=0), np.where(extent > 0, extent, 1.0)
        scores = score(points)[:, None] if score else (points - self._scale[0]) / self._scale[1]
        if not score and len(self._limits) == 1:
            # The front methods need two objectives, so a lone one counts twice.
            scores = np.tile(scores, 2)
        penalty = _INFEASIBLE * (2 + violation[:, None])
        return np.where(violation[:, None] > 0, penalty, np.minimum(scores, _INFEASIBLE))

    def _decode(self, genes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        self.control.check()
        decoded = self.decoder.decode(genes)
        violation = decoded.violation + excess(decoded.points, self._limits)
        self.facts["evaluations"] += len(genes)
        if self.archive.add(decoded, np.flatnonzero(violation == 0)):
            self._last_gain = self.facts["evaluations"]
        if time.monotonic() > self._next_showing + 1:
            self._report()
        return decoded.points, violation

    def _report(self) -> None:
        if self.control.on_progress is None:
            return
        began = time.monotonic()
        if self.archive.entries and began >= self._next_showing:
            self.plans()
            # Showing plans gets at most a tenth of the time.
            self._next_showing = time.monotonic() + max(9 * (time.monotonic() - began), 0.5)
        self.control.report(*self._progress, _plans_of(self._shown))

    def plans(self) -> list[Plan]:
        """The front so far, each plan checked and priced by the model's evaluation."""
        entries = self.archive.entries
        if not entries:
            return []
        wanted = [entries[position] for position in self.chosen(points_of(entries))]
        for entry in (entry for entry in wanted if entry.plan is None):
            if self._deadline == np.inf and self.control.should_stop():
                self._deadline = time.monotonic() + _GRACE_SECONDS
            late = time.monotonic() > self._deadline
            if late and (priced := [each for each in [*wanted, *self._shown] if each.plan]):
                priced = [priced[position] for position in distinct_best(points_of(priced))]
                wanted = [priced[position] for position in self.chosen(points_of(priced))]
                break
            entry.plan = self.instance.price(entry.maker())
        self._shown = wanted
        return _plans_of(wanted)


def _plans_of(entries: Sequence[Entry]) -> list[Plan]:
    return [entry.plan for entry in entries if entry.plan]
