"""Dominance among plans."""

from collections.abc import Sequence

import numpy as np

from optimizer.core.results import Objective, Plan

# Values that differ by less than this share of their size count as equal: it is rounding noise.
NOISE = 1e-11


def minimised(plans: Sequence[Plan], objectives: Sequence[Objective]) -> np.ndarray:
    """One row a plan, with maximised objectives negated."""
    rows = [[each.sign * plan.objectives[each.name] for each in objectives] for plan in plans]
    return np.array(rows, dtype=float).reshape(len(plans), len(objectives))


def efficient(points: np.ndarray) -> list[int]:
    """Positions of the distinct, non-dominated rows, best first by the first objective."""
    sizes = np.abs(points)
    # Near 0, the noise is that of the sums that cancelled; but one huge value must not set it.
    least = 1e-4 * NOISE * sizes.max(axis=0, initial=0)
    noises = np.maximum(NOISE * sizes, np.minimum(least, 1e-9))
    kept = np.zeros(0, dtype=int)
    for position in np.lexsort(points.T[::-1]):
        point, noise, others = points[position], noises[position], points[kept]
        if not np.all(others <= point + noise, axis=1).any():
            kept = np.append(kept[~np.all(point <= others + noise, axis=1)], position)
    return kept.tolist()


def non_dominated(plans: Sequence[Plan], objectives: Sequence[Objective]) -> list[Plan]:
    return [plans[position] for position in efficient(minimised(plans, objectives))]
