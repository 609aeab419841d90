"""The fronts of a model's components in two objectives, and what they add up to.

A solution's *image* is its two objectives, followed by what it adds to each linking row.
"""

import threading
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from optimizer.core.control import Control
from optimizer.core.results import Plan
from optimizer.solver.matrices import Matrices
from optimizer.solver.oracle import LinearOracle
from optimizer.solver.questions import Proof, Question

# The sum's second objective is cut into this many steps. Each component's bound may lose one.
_STEPS = 2500
_MOST_SUMS = 1500


def scores(question: Question, points: np.ndarray) -> np.ndarray:
    """The question's score of each row, or inf where it is past a limit."""
    pulls = (question.pull * (points - question.corner))[:, question.pull > 0]
    score = points @ question.weights + (pulls.max(axis=1) if pulls.size else 0)
    allowed = points - 1e-12 * np.abs(points) <= question.limits
    return np.where(allowed.all(axis=1), score, np.inf)


def unlinked(question: Question) -> Question:
    """Without its limits on the linking rows."""
    own = np.arange(len(question.limits)) < 2
    return replace(question, limits=np.where(own, question.limits, np.inf))


class Component:
    """One component's programme, whose objectives are its image, and what is known of its front."""

    def __init__(self, matrices: Matrices, columns: np.ndarray, control: Control) -> None:
        self.columns, self._factors, self._lock = columns, matrices.objectives, threading.Lock()
        self._oracle = LinearOracle(matrices, lambda values: self.add(values.solution), control)
        self.solutions: list[np.ndarray] = []
        self.images = np.zeros((0, len(self._factors)))
        self._proofs: list[Proof] = []
        # The least that each objective can be.
        self.ideal = np.full(2, -np.inf)

    def add(self, solution: np.ndarray) -> Plan:
        image = self._factors @ solution
        with self._lock:
            if not np.isclose(self.images, image, rtol=1e-12, atol=0).all(axis=1).any():
                self.solutions.append(solution)
                self.images = np.vstack([self.images, image])
        return Plan({}, None, {})

    def solve(self, question: Question, seconds: float) -> float:
        """Adds the best solution that it finds, and returns its bound."""
        known = scores(question, self.images)
        allowed = known.min(initial=np.inf) < np.inf
        start = self._oracle.start_at(self.solutions[known.argmin()]) if allowed else None
        bound = self._oracle.answer(replace(question, effort="full"), seconds, start).bound
        if np.isinf(question.limits).all() and np.isfinite(bound):
            weights = question.weights[:2]
            if weights.all():
                self._proofs.append(Proof(question, bound))
            else:
                self.ideal[weights > 0] = np.maximum(self.ideal, bound / weights.sum())[weights > 0]
        return bound

    def slide(self, question: Question, solution: int) -> None:
        """Add the best solution that keeps this one's design, which takes no branching."""
        matrices, held = self._oracle.matrices, self.solutions[solution]
        lower, upper = (
            np.where(matrices.design, held, x) for x in (matrices.lower, matrices.upper)
        )
        fixed = replace(matrices, lower=lower, upper=upper)
        LinearOracle(fixed, self._oracle.read, self._oracle.control).answer(question, 0.0)

    def least_first(self, values: np.ndarray) -> np.ndarray:
        """A bound on the first objective wherever the second is at most each of these values."""
        least = np.full(len(values), self.ideal[0])
        for proof in self._proofs:
            question = proof.question
            weights, pull, corner = question.weights, question.pull, question.corner
            # The score reaches its bound by the first objective's pull, or by the second's.
            rest = proof.bound - weights[1] * values
            by_first = (rest + pull[0] * corner[0]) / (weights[0] + pull[0])
            by_second = (rest - pull[1] * (values - corner[1])) / weights[0]
            least = np.maximum(least, np.minimum(by_first, by_second))
        return least


def best_sum(question: Question, pools: Sequence[np.ndarray]) -> tuple[np.ndarray, float]:
    """A row of each pool of images, such that their sum scores well, and that score."""
    sums, picks = pools[0], np.arange(len(pools[0]))[:, None]
    for pool in pools[1:]:
        order = np.lexsort((sums[:, 0], sums[:, 1]))
        front = order[sums[order, 0] <= np.minimum.accumulate(sums[order, 0])]
        if len(front) > _MOST_SUMS:
            front = front[np.linspace(0, len(front) - 1, _MOST_SUMS).astype(int)]
        old, new = np.repeat(front, len(pool)), np.tile(np.arange(len(pool)), len(front))
        sums, picks = sums[old] + pool[new], np.column_stack([picks[old], new])
    score = scores(question, sums)
    return picks[score.argmin()], float(score.min())


def ranges(pools: Sequence[np.ndarray]) -> np.ndarray:
    """Each objective's range between the sums that are best in each."""
    ends = [
        sum(pool[np.lexsort(pool[:, keys].T)[0], :2] for pool in pools) for keys in ([1, 0], [0, 1])
    ]
    return np.abs(ends[0] - ends[1])


def least_sum(
    question: Question, components: Sequence[Component]
) -> tuple[float, np.ndarray, float]:
    """A bound on the score of any sum, the point of each component that gives it, and the step.

    Each component's front lies above a staircase, and these add up by min-plus convolution.
    """
    lows = np.array([component.ideal[1] for component in components])
    highs = np.array(
        [component.images[component.images[:, 0].argmin(), 1] for component in components]
    )
    step = max((highs - lows).sum() / _STEPS, 1e-9 * np.abs(lows).sum(), 1e-300)
    stairs, totals = [], [np.zeros(1)]
    for component, low, high in zip(components, lows, highs, strict=True):
        ends = low + step * np.arange(1, max(high - low, 0) / step + 1)
        # The last step has no end.
        stairs.append(np.append(component.least_first(ends), component.ideal[0]))
        padded = np.pad(totals[-1], len(ends), constant_values=np.inf)
        totals.append((sliding_window_view(padded, len(ends) + 1) + stairs[-1][::-1]).min(axis=1))
    points = np.zeros((len(totals[-1]), len(question.weights)))
    points[:, 0], points[:, 1] = totals[-1], lows.sum() + step * np.arange(len(points))
    score = scores(unlinked(question), points)
    at, corners = int(score.argmin()), np.zeros((len(components), 2))
    for k in reversed(range(len(components))):
        own = np.arange(max(at - len(totals[k]) + 1, 0), min(at + 1, len(stairs[k])))
        taken = own[(totals[k][at - own] + stairs[k][own]).argmin()]
        at, corners[k] = at - taken, (stairs[k][taken], lows[k] + step * taken)
    return float(score.min()), corners, step
