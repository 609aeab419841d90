"""The best plans that a search has met, and the choice of a few that stand for them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import moocore
import numpy as np

from optimizer.core.metrics import REFERENCE_POINT, scaled
from optimizer.core.results import Plan
from optimizer.heuristics.decoding import Decoded, TablesMaker


@dataclass(eq=False)
class Entry:
    point: np.ndarray
    maker: TablesMaker
    # Made only when the entry is shown, since tables cost far more than decoding.
    plan: Plan | None = None


def points_of(entries: Sequence[Entry]) -> np.ndarray:
    return np.array([entry.point for entry in entries])


def extremes(points: np.ndarray) -> list[int]:
    """The best row for each objective, with ties broken by the others."""
    count = points.shape[1]
    return [int(np.lexsort((*points.T[::-1], points[:, own]))[0]) for own in range(count)]


def thinned(points: np.ndarray, count: int, protected: Sequence[int]) -> np.ndarray:
    """Positions of `count` non-dominated rows: the least useful to the hypervolume go first."""
    kept, unit_points = np.arange(len(points)), scaled(points, points)
    bonus = np.isin(kept, protected) * 10.0
    corner = np.full(points.shape[1], REFERENCE_POINT)
    while len(kept) > count:
        worth = moocore.hv_contributions(unit_points[kept], ref=corner) + bonus[kept]
        # Rows that go together may be each other's only stand-in, so few go at once.
        leaving = min(len(kept) - count, 1 + len(kept) // 150)
        kept = np.delete(kept, np.argsort(worth, kind="stable")[:leaving])
    return kept


def distinct_best(points: np.ndarray) -> np.ndarray:
    """Positions of the non-dominated rows, the first of any that differ only by rounding."""
    size = np.abs(points).max(axis=0)
    rounded = np.round(points / np.where(size > 0, size, 1), 11) + 0.0
    if points.shape[1] == 1:
        return rounded.argmin(axis=0)
    firsts = np.sort(np.unique(rounded, axis=0, return_index=True)[1])
    return firsts[moocore.is_nondominated(rounded[firsts])]


class Archive:
    def __init__(self, size: int, protected: Callable[[np.ndarray], list[int]]) -> None:
        self.entries: list[Entry] = []
        self._size, self._protected = size, protected

    def add(self, decoded: Decoded, admitted: np.ndarray) -> bool:
        """Whether any of the admitted plans was kept."""
        if not len(admitted):
            return False
        old = self.entries
        points = np.array([*(entry.point for entry in old), *decoded.points[admitted]])
        kept = distinct_best(points)
        if len(kept) > self._size:
            kept = kept[thinned(points[kept], self._size, self._protected(points[kept]))]
        self.entries = [
            old[at]
            if at < len(old)
            else Entry(points[at].copy(), decoded.maker(int(admitted[at - len(old)])))
            for at in kept.tolist()
        ]
        return bool(kept.max() >= len(old))
