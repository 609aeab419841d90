"""Priorities and consistency of one set of pairwise comparisons.

A matrix holds ratios: entry (i, j) says that i is that many times as good as j, and NaN that the
pair was not compared.
"""

from dataclasses import dataclass

import numpy as np

SCALE = (*(1 / step for step in range(9, 1, -1)), *range(1, 10))
ACCEPTABLE_RATIO = 0.1
# Saaty's 2005 table, from 3 items to 15.
_RANDOM_INDEX = (0.52, 0.89, 1.11, 1.25, 1.35, 1.40, 1.45, 1.49, 1.52, 1.54, 1.56, 1.58, 1.59)
_REVISIONS_TRIED = 8


@dataclass(frozen=True)
class RandomIndex:
    value: float
    name: str


@dataclass(frozen=True)
class Priorities:
    """`weights` add up to 1. `checked` is False where no answer could contradict another."""

    weights: np.ndarray
    eigenvalue: float
    consistency_ratio: float
    random_index: RandomIndex
    checked: bool

    @property
    def consistent(self) -> bool:
        return self.consistency_ratio <= ACCEPTABLE_RATIO


@dataclass(frozen=True)
class Revision:
    """Changing this one judgment to `suggested` would give `consistency_ratio`."""

    first: int
    second: int
    given: float
    # What the other judgments imply, and the step of the scale that is nearest to it.
    implied: float
    suggested: float
    consistency_ratio: float


def random_index(items: int) -> RandomIndex:
    """The mean inconsistency of random answers to every pair of so many items."""
    if items < 3 + len(_RANDOM_INDEX):
        return RandomIndex(_RANDOM_INDEX[items - 3] if items >= 3 else 0.0, "Saaty 2005")
    # A line fitted to the mean eigenvalue of random matrices of 16 to 100 items.
    return RandomIndex((1.753 * items - 4.07) / (items - 1), "simulated")


def islands(matrix: np.ndarray) -> list[list[int]]:
    """The sets of items that comparisons link, directly or through others."""
    linked, left, found = ~np.isnan(matrix), np.ones(len(matrix), bool), []
    while left.any():
        island = [int(left.argmax())]
        left[island] = False
        for item in island:
            reached = np.flatnonzero(linked[item] & left)
            left[reached] = False
            island.extend(reached.tolist())
        found.append(sorted(island))
    return found


def priorities(matrix: np.ndarray) -> Priorities:
    """The principal eigenvector, by Harker's method where pairs are missing."""
    if len(islands(matrix)) != 1:
        raise ValueError("The comparisons do not link every item.")
    size = len(matrix)
    given = ~np.isnan(matrix) & ~np.eye(size, dtype=bool)
    logs = np.log(np.where(given, matrix, 1.0))
    # Dividing out a first estimate leaves entries near 1, however far apart the items are.
    estimate = np.linalg.solve(np.diag(given.sum(axis=1)) - given + 1.0, logs.sum(axis=1))
    balanced = np.exp(np.where(given, logs - estimate[:, None] + estimate, -np.inf))
    values, vectors = np.linalg.eig(balanced + np.diag(size - given.sum(axis=1)))
    principal = values.real.argmax()
    weights = np.abs(vectors[:, principal]) * np.exp(estimate - estimate.max())
    eigenvalue = float(values[principal].real)

    index = random_index(size)
    # Only answers beyond a chain through the items can contradict, so chance does less with fewer.
    spare, most_spare = int(given.sum()) // 2 - (size - 1), (size - 1) * (size - 2) // 2
    if 0 < spare < most_spare:
        name = f"{index.name}, scaled to the pairs answered"
        index = RandomIndex(index.value * spare / most_spare, name)
    ratio = round(max(eigenvalue - size, 0) / (size - 1) / index.value, 12) if spare else 0.0
    return Priorities(weights / weights.sum(), eigenvalue, ratio, index, spare > 0)


def revisions(matrix: np.ndarray, most: int = 3) -> list[Revision]:
    """The judgments most worth revisiting, best first. Each is an alternative to the others."""
    now = priorities(matrix) if len(islands(matrix)) == 1 else None
    if now is None or now.consistent:
        return []
    logs = np.log(np.maximum(now.weights, np.finfo(float).tiny))
    strain = np.triu(np.nan_to_num(np.abs(np.log(matrix) - logs[:, None] + logs)), 1)
    worst = np.argsort(-strain, axis=None, kind="stable")[:_REVISIONS_TRIED]
    pairs = [divmod(int(cell), len(matrix)) for cell in worst if strain.flat[cell] > 0]
    found = (_revised(matrix, first, second) for first, second in pairs)
    better = [each for each in found if each and each.consistency_ratio < now.consistency_ratio]
    return sorted(better, key=lambda each: round(each.consistency_ratio, 9))[:most]


def _revised(matrix: np.ndarray, first: int, second: int) -> Revision | None:
    changed = matrix.copy()
    changed[first, second] = changed[second, first] = np.nan
    if len(islands(changed)) > 1:
        return None
    weights = np.maximum(priorities(changed).weights, np.finfo(float).tiny)
    implied = float(weights[first] / weights[second])
    suggested = min(SCALE, key=lambda step: abs(np.log(step) - np.log(implied)))
    changed[first, second], changed[second, first] = suggested, 1 / suggested
    after = priorities(changed).consistency_ratio
    return Revision(first, second, float(matrix[first, second]), implied, suggested, after)
