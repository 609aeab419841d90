"""What one question's work leaves for the next, on any thread: cuts, patterns and pseudocosts."""

import threading

import numpy as np

from optimizer.solver.location.branching import Pseudocosts
from optimizer.solver.location.covers import standing_rows
from optimizer.solver.location.cuts import Features
from optimizer.solver.location.problem import Problem
from optimizer.solver.location.routing import Router
from optimizer.solver.questions import Question

_MOST_ROWS_RECALLED = 1200
_MOST_NUMBERS_KEPT = 20_000_000


class Memory:
    def __init__(self, problem: Problem) -> None:
        self.features = Features(problem, Router(problem))
        self.standing = standing_rows(self.features)
        self.pseudocosts = Pseudocosts(problem.sites)
        self._lock = threading.Lock()
        self._cuts: list[tuple[np.ndarray, np.ndarray]] = []
        self._patterns: list[np.ndarray] = []
        self._points: list[np.ndarray] = []

    def _direction(self, weights: np.ndarray) -> np.ndarray:
        weights = weights * self.features.units
        return weights / (weights.sum() or 1.0)

    def keep_cuts(self, weights: np.ndarray, rows: np.ndarray) -> None:
        with self._lock:
            self._cuts.append((self._direction(weights), rows))
            while sum(rows.size for _, rows in self._cuts[1:]) > _MOST_NUMBERS_KEPT:
                del self._cuts[0]

    def cuts_near(self, weights: np.ndarray) -> np.ndarray:
        """The cuts made for the most similar weights, and of those the latest."""
        direction = self._direction(weights)
        with self._lock:
            batches = self._cuts[::-1]
        batches.sort(key=lambda each: np.abs(each[0] - direction).sum())
        chosen: dict[bytes, np.ndarray] = {}
        for _, rows in batches:
            if len(chosen) >= _MOST_ROWS_RECALLED:
                break
            chosen.update((row.tobytes(), row) for row in rows)
        return np.array([*chosen.values()]).reshape(-1, self.features.width)

    def keep_pattern(self, pattern: np.ndarray, point: np.ndarray) -> None:
        """`point` may have only the objectives."""
        with self._lock:
            self._patterns.append(pattern)
            self._points.append(np.pad(point, (0, len(self.features.units) - len(point))))

    def patterns_for(self, question: Question, count: int) -> list[np.ndarray]:
        """The patterns whose known solutions score best, counting a broken limit against them."""
        with self._lock:
            patterns, points = list(self._patterns), list(self._points)
        units = self.features.units
        size = self.features.size_of(question)
        merits = [
            question.score(point)
            + 3 * size * (np.maximum(point - question.limits, 0) / units).sum()
            for point in points
        ]
        ranked = {patterns[at].tobytes(): patterns[at] for at in np.argsort(merits, kind="stable")}
        return [*ranked.values()][:count]
