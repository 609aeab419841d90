"""Where a front is thinnest, and the scalarizations that would put a plan there.

Weighted sums are quick, because they keep a network's structure, but reach only the convex hull.
An augmented Chebyshev distance within a box reaches every plan, and proves where there is none.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from optimizer.solver.questions import Question
from optimizer.solver.search import Incumbent, Search
from optimizer.solver.search_region import SearchRegion

# A weight that only breaks ties.
_TIE_WEIGHT = 1e-3
# A box with no limit in an objective is taken to reach this many ranges past the best value.
_FAR = 10.0
# Tolerances are a little under the gap, as ranges may still shrink.
_SHARE_OF_GAP = 0.9


@dataclass(frozen=True)
class Hole:
    """A stretch of the front without a plan. `centre` and `size` are in the frame's coordinates.

    `near` is the plan to start from. For a box, `key` identifies it, and `depth` is the most by
    which a plan inside it could be unmatched by the front.
    """

    question: Question
    centre: np.ndarray
    size: float
    near: Incumbent
    depth: float = 0.0
    key: bytes = b""


class Frame:
    """Coordinates in which the present front spans 0 to 1 in each objective that varies."""

    def __init__(self, search: Search) -> None:
        self.front = search.front()
        self.units = search.units(self.front)
        self.varying = np.flatnonzero(search.ranges(self.front))
        self.origin = search.points(self.front).min(axis=0)
        self.points = self.place(search.points(self.front))

    def place(self, points: np.ndarray) -> np.ndarray:
        return ((points - self.origin) / self.units)[..., self.varying]

    def raw(self, placed: np.ndarray) -> np.ndarray:
        """The inverse of `place`."""
        return self.origin + self.widen(placed, 0.0) * self.units

    def widen(self, values: np.ndarray, others: float) -> np.ndarray:
        """Values for the varying objectives, with `others` filled in for the rest."""
        wide = np.full((*values.shape[:-1], len(self.units)), others)
        wide[..., self.varying] = values
        return wide


def distances(points: np.ndarray, others: np.ndarray) -> np.ndarray:
    return np.sqrt(((points[:, None] - others[None]) ** 2).sum(axis=2))


Within = Callable[[np.ndarray], np.ndarray]


def weighted_holes(
    search: Search,
    frame: Frame,
    samples: list[Incumbent],
    barren: np.ndarray,
    most: int,
    within: Within,
) -> list[Hole]:
    """The midpoints, furthest from any plan, between plans whose weights are neighbours.

    `barren` holds the points at which a weighted sum has already found nothing new.
    """
    weights = np.array([each.question.weights * frame.units for each in samples])[:, frame.varying]
    usable = np.flatnonzero(weights.sum(axis=1) > 0)
    weights = weights[usable] / weights[usable].sum(axis=1, keepdims=True)
    points = frame.place(search.points(samples))[usable]
    edges, rim = _edges(weights)
    if not len(edges):
        return []
    centres = points[edges].mean(axis=1)
    sizes = distances(centres, np.vstack([frame.points, frame.place(barren)])).min(axis=1)
    # The rim of the front is covered from one side only, so its plans stand closer.
    urgency = np.where(rim, 1.2, 1.0)
    sizes *= urgency
    sizes[~within(frame.raw(centres))] = 0.0
    holes: list[Hole] = []
    # Much smaller holes wait for a later round, when more is known about the large ones.
    least = max(sizes.max() * 0.55, 1e-5)
    while len(holes) < most and sizes.max() > least:
        pick = sizes.argmax()
        first, second = edges[pick]
        mixed = _tie(weights[first], weights[second], points[second] - points[first])
        mixed = frame.widen(np.maximum(mixed, _TIE_WEIGHT / 100), _TIE_WEIGHT) / frame.units
        question = Question.weighted(mixed, search.limits, _SHARE_OF_GAP * search.options.gap)
        holes.append(Hole(question, centres[pick], float(sizes[pick]), samples[usable[first]]))
        sizes = np.minimum(sizes, urgency * distances(centres, centres[[pick]])[:, 0])
    return holes


def _tie(first: np.ndarray, second: np.ndarray, step: np.ndarray) -> np.ndarray:
    """The mixture of two weightings under which their two plans score alike."""
    rise, fall = first @ step, -second @ step
    share = np.clip(rise / (rise + fall), 0.05, 0.95) if rise + fall > 0 else 0.5
    return (1 - share) * first + share * second


def _edges(weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Neighbouring pairs of weightings, and whether both leave the same objective out."""
    edges = [_neighbours(weights)]
    for ignoring in (weights < _TIE_WEIGHT).T if weights.shape[1] > 2 else ():
        edges.append(np.flatnonzero(ignoring)[_neighbours(weights[ignoring])])
    return np.vstack(edges), np.arange(sum(map(len, edges))) >= len(edges[0])


def _neighbours(weights: np.ndarray) -> np.ndarray:
    """Pairs of weightings with no other between them: the Gabriel graph of their square roots.

    Roots stretch the small weights, where plans change fastest.
    """
    squared = distances(np.sqrt(weights), np.sqrt(weights)) ** 2
    if len(weights) < 40:
        pairs = np.array(list(combinations(range(len(weights)), 2)), dtype=int).reshape(-1, 2)
    else:
        nearest = np.argsort(squared, axis=1)[:, 1:25]
        pairs = np.column_stack([np.repeat(np.arange(len(weights)), 24), nearest.ravel()])
        pairs = np.unique(np.sort(pairs, axis=1), axis=0)
    detour = (squared[pairs[:, 0]] + squared[pairs[:, 1]]).min(axis=1, initial=np.inf)
    length = squared[pairs[:, 0], pairs[:, 1]]
    # A little more than Gabriel's test lets through, so that obtuse triangles keep their sides.
    return pairs[(detour > 0.8 * length) & (length > 1e-10)]


def box_holes(search: Search, frame: Frame, asked: set[bytes], within: Within) -> list[Hole]:
    """The boxes that may still hold a plan, largest first."""
    regions = SearchRegion(len(frame.varying))
    for point in search.points(frame.front)[:, frame.varying]:
        regions.add(point)
    corners = np.array([corner for corner in regions.corners if corner.tobytes() not in asked])
    if not len(corners):
        return []
    placed = np.minimum((corners - frame.origin[frame.varying]) / frame.units[frame.varying], _FAR)
    ranges = frame.widen(frame.units[frame.varying], 0.0)
    depths = np.minimum(search.proofs.room(frame.raw(placed), ranges), placed.min(axis=1))
    deep = np.flatnonzero(depths > max(search.options.gap, 2e-6))
    corners, placed, depths = corners[deep], placed[deep], depths[deep]
    sides = np.column_stack(
        [
            search.proofs.room(frame.raw(placed), ranges * (np.arange(len(ranges)) == objective))
            for objective in frame.varying
        ]
    )
    shown = np.minimum(placed, 1.0)
    sides = np.where(np.isinf(corners), depths[:, None], np.minimum(sides, placed))
    sides = np.maximum(sides, depths[:, None])
    sizes = sides.prod(axis=1) ** (1 / len(frame.varying))
    centres = shown - sides / len(frame.varying)
    nearest = distances(centres, frame.points).argmin(axis=1) if len(deep) else deep
    inside = within(frame.raw(centres))
    return [
        Hole(
            _box_question(search, frame, corners[box], sides[box]),
            centres[box],
            float(sizes[box]),
            frame.front[nearest[box]],
            float(depths[box]),
            corners[box].tobytes(),
        )
        for box in np.argsort(-sizes, kind="stable")
        if inside[box]
    ]


def _box_question(search: Search, frame: Frame, corner: np.ndarray, sides: np.ndarray) -> Question:
    """The plan furthest down the box's diagonal, which must be inside it by a margin."""
    bounded = np.isfinite(corner)
    margin = frame.widen(np.maximum(np.minimum(search.options.gap, sides / 20), 1e-6), 0.0)
    limits = np.minimum(search.limits, frame.widen(corner, np.inf) - margin * frame.units)
    return Question(
        weights=_TIE_WEIGHT / frame.units,
        limits=limits,
        pull=frame.widen(np.where(bounded, sides[bounded].max() / sides, 0.0), 0.0) / frame.units,
        corner=frame.widen(np.where(bounded, corner, 0.0), 0.0),
        tolerance=_SHARE_OF_GAP * search.options.gap,
    )
