"""What the bounds gathered so far prove about any point."""

from collections.abc import Sequence

import numpy as np

from optimizer.core.errors import amount_text
from optimizer.core.results import BrokenBound, Objective
from optimizer.solver.questions import Proof

_ROUNDING = 1e-12
# A plan may miss each rule by a millionth, and so may beat a bound by a few millionths.
_BEATEN_BY = 1e-5
_WITHIN_BY = 1e-7


class Proofs:
    def __init__(self, objectives: Sequence[Objective]) -> None:
        self.objectives = objectives
        self.all: list[Proof] = []
        # By proof: its question's weights, limits, pull and corner, and its bound.
        self._questions = np.zeros((4, 0, len(objectives)))
        self._bounds = np.zeros(0)
        self._checked = np.zeros((0, len(objectives)))

    def add(self, proof: Proof) -> None:
        """Raises BrokenBound if a plan seen earlier beats the bound."""
        if proof.bound > -np.inf:
            question = proof.question
            parts = np.array([question.weights, question.limits, question.pull, question.corner])
            self.all.append(proof)
            self._questions = np.concatenate([self._questions, parts[:, None]], axis=1)
            self._bounds = np.append(self._bounds, proof.bound)
            self._refuse_beaten(self._checked, slice(-1, None))

    def check(self, point: np.ndarray) -> None:
        """Raises BrokenBound if a feasible plan's point beats a bound, now or in a later `add`."""
        self._checked = np.vstack([self._checked, point])
        self._refuse_beaten(point[None], slice(None))

    def _refuse_beaten(self, points: np.ndarray, proofs: slice) -> None:
        (weights, limits, pull, corner), at = self._questions[:, proofs], points[:, None]
        pulled = np.where(_counted(pull), pull * (at - corner), -np.inf).max(axis=2)
        allowed = _BEATEN_BY * ((weights + pull) * (np.abs(at) + 1e-4)).sum(axis=2)
        below = (weights * at).sum(axis=2) + pulled + allowed < self._bounds[proofs]
        within = np.all(at + _WITHIN_BY * (np.abs(at) + 1e-2) <= limits, axis=2)
        for point in points[(below & within).any(axis=1)]:
            figures = ", ".join(
                f"{each.name} {amount_text(each.sign * value + 0.0)}"
                for each, value in zip(self.objectives, point.tolist(), strict=True)
            )
            raise BrokenBound(
                f"A plan with {figures} is better than the solver proved possible, so no gap of "
                "this run can be trusted. Look for a figure that is many millions of times larger "
                "than the others; if there is none, please report this network."
            )

    def room(self, points: np.ndarray, step: np.ndarray) -> np.ndarray:
        """For each point, the least g proven such that no plan is below `point - g * step`.

        A plan below that would lie within a question's limits and score under its bound. With the
        objectives' ranges as the step, this is a plan's gap, or the depth of a hole in the front.
        """
        if not self.all or not len(points):
            return np.full(len(points), np.inf)
        (weights, limits, pull, corner), bounds = self._questions, self._bounds
        counted = _counted(pull)
        slope = pull * step + (weights * step).sum(axis=1, keepdims=True)
        rooms = []
        for chunk in np.array_split(points, len(points) * len(bounds) // 200_000 + 1):
            at = chunk[:, None, :]
            noise = _ROUNDING * ((weights + pull) * np.abs(at)).sum(axis=2)
            above = (weights * at).sum(axis=2) - bounds - noise
            to_bound = _steps(above[..., None] + pull * (at - corner), slope)
            # If the score does not fall along the step, a better plan could score just the bound.
            to_bound[:, (slope == 0) & np.isfinite(bounds)[:, None]] = np.inf
            to_limits = _steps(at - limits - 10 * _ROUNDING * np.abs(at), step)
            needed = np.maximum(np.where(counted, to_bound, 0.0), to_limits)
            rooms.append(needed.max(axis=2).min(axis=1))
        return np.concatenate(rooms)


def _counted(pull: np.ndarray) -> np.ndarray:
    """The objectives over which each question takes its largest pull; all, where it has none."""
    return (pull > 0) | ~(pull > 0).any(axis=1, keepdims=True)


def _steps(distance: np.ndarray, speed: np.ndarray) -> np.ndarray:
    """How many steps close a distance: none if it is closed, and inf at no speed."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(distance > 0, distance / speed, 0.0)
