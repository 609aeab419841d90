"""What the bounds gathered so far prove about any point."""

import numpy as np

from optimizer.solver.questions import Proof

_ROUNDING = 1e-12


class Proofs:
    def __init__(self) -> None:
        self.all: list[Proof] = []

    def add(self, proof: Proof) -> None:
        if proof.bound > -np.inf:
            self.all.append(proof)

    def room(self, points: np.ndarray, step: np.ndarray, since: int = 0) -> np.ndarray:
        """For each point, the least g proven such that no plan is below `point - g * step`.

        A plan below that would lie within a question's limits and score under its bound. With the
        objectives' ranges as the step, this is a plan's gap, or the depth of a hole in the front.
        """
        proofs = self.all[since:]
        if not proofs or not len(points):
            return np.full(len(points), np.inf)
        weights, limits, pull, corner = (
            np.array([getattr(proof.question, part) for proof in proofs])
            for part in ("weights", "limits", "pull", "corner")
        )
        bounds = np.array([proof.bound for proof in proofs])
        counted = (pull > 0) | ~(pull > 0).any(axis=1, keepdims=True)
        slope = pull * step + (weights * step).sum(axis=1, keepdims=True)
        rooms = []
        for chunk in np.array_split(points, len(points) * len(proofs) // 200_000 + 1):
            at = chunk[:, None, :]
            noise = _ROUNDING * ((weights + pull) * np.abs(at)).sum(axis=2)
            above = (weights * at).sum(axis=2) - bounds - noise
            to_bound = _steps(above[..., None] + pull * (at - corner), slope)
            # A bound on objectives that take no step says nothing about the others.
            to_bound[:, (slope == 0) & np.isfinite(bounds)[:, None]] = np.inf
            to_limits = _steps(at - limits - 10 * _ROUNDING * np.abs(at), step)
            needed = np.maximum(np.where(counted, to_bound, 0.0), to_limits)
            rooms.append(needed.max(axis=2).min(axis=1))
        return np.concatenate(rooms)


def _steps(distance: np.ndarray, speed: np.ndarray) -> np.ndarray:
    """How many steps close a distance: none if it is closed, and inf at no speed."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(distance > 0, distance / speed, 0.0)
