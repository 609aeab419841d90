"""Measures for comparing fronts of one network.

`compare` takes results. The single measures take points: one row a plan, every objective minimised.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import moocore
import numpy as np
from scipy.spatial import Delaunay, KDTree, QhullError

from optimizer.core.dominance import NOISE, minimised
from optimizer.core.results import Result

REFERENCE_POINT = 1.1
# Neighbouring exact plans this many times further apart than usual have a gap between them.
_JUMP = 3.0


@dataclass(frozen=True)
class Measure:
    name: str
    label: str
    better: Literal["higher", "lower"]
    kind: Literal["count", "number", "share", "seconds"]
    help: str


MEASURES = (
    Measure("plans", "Plans", "higher", "count", "How many plans the front has."),
    Measure(
        "hypervolume",
        "Hypervolume",
        "higher",
        "number",
        "The volume that the front dominates, up to 1.1 times the reference front's range.",
    ),
    Measure(
        "hypervolume_ratio",
        "Hypervolume ratio",
        "higher",
        "share",
        "Its hypervolume as a share of the reference front's.",
    ),
    Measure(
        "igd_plus",
        "IGD+",
        "lower",
        "number",
        "How far, on average, the nearest plan falls short of each plan of the reference front.",
    ),
    Measure(
        "cost_error",
        "Cost error",
        "lower",
        "share",
        "How much worse the first objective is than on the exact front, the others being equal.",
    ),
    Measure(
        "quality",
        "Quality",
        "higher",
        "share",
        "The share of its plans that no plan of the other fronts beats.",
    ),
    Measure(
        "ideal_distance",
        "Distance from ideal",
        "lower",
        "number",
        "The mean distance of its plans from the best value seen in every objective.",
    ),
    Measure("spread", "Spread", "higher", "number", "The diagonal of the box around its plans."),
    Measure(
        "spacing",
        "Spacing",
        "lower",
        "number",
        "How much the distance to the nearest plan varies. 0 is perfectly even.",
    ),
    Measure("seconds", "Time", "lower", "seconds", "How long the run took."),
)


def compare(
    results: Sequence[Result], exact: Result | None = None
) -> list[dict[str, float | None]]:
    """Each result's measures by name, None where one is undefined. Plans need no tables.

    The reference front is `exact`, or else the best plans of all the results together.
    """
    fronts = [_own_points(result) for result in results]
    proven = _own_points(exact) if exact is not None and exact.plans else None
    rows: list[dict[str, float | None]] = [
        dict.fromkeys(each.name for each in MEASURES)
        | {"plans": len(front), "seconds": result.seconds}
        for result, front in zip(results, fronts, strict=True)
    ]
    if not any(len(front) for front in fronts):
        return rows
    union = np.vstack(fronts)
    reference = union[moocore.is_nondominated(union)] if proven is None else proven
    goal = scaled(reference, reference, union)
    for row, front in zip(rows, fronts, strict=True):
        volume = hypervolume(scaled(front, reference, union))
        row.update(hypervolume=volume, hypervolume_ratio=volume / hypervolume(goal))
        if len(front):
            among_all = scaled(front, union)
            row.update(
                igd_plus=igd_plus(scaled(front, reference, union), goal),
                cost_error=None if proven is None else cost_error(front, proven),
                quality=quality(front, union),
                ideal_distance=ideal_distance(among_all),
                spread=spread(among_all),
                spacing=spacing(among_all),
            )
    return rows


def hypervolume_ratio(result: Result, reference: Result) -> float:
    """That one measure alone, against a reference that has plans."""
    front, goal = _own_points(result), _own_points(reference)
    return hypervolume(scaled(front, goal, front)) / hypervolume(scaled(goal, goal, front))


def _own_points(result: Result) -> np.ndarray:
    """A heuristic gets no credit for the solver's plan that stands in when it finds none."""
    return minimised([] if result.details.get("stand_in") else result.plans, result.objectives)


def scaled(points: np.ndarray, frame: np.ndarray, wider: np.ndarray | None = None) -> np.ndarray:
    """Points on a scale from 0 at the frame's best to 1 at its worst.

    Where the frame has no range, that of `wider` is used, and failing that the value's size.
    """
    size = np.abs(frame).max(axis=0)
    unit = np.where(size > 0, size, 1.0)
    for each in [frame] if wider is None else [np.vstack([frame, wider]), frame]:
        extent = np.ptp(each, axis=0)
        unit = np.where(extent > NOISE * size, extent, unit)
    return (points - frame.min(axis=0)) / unit


def ideal_distance(points: np.ndarray) -> float:
    """Mean Euclidean distance from the origin, which is the ideal of scaled points."""
    return float(np.linalg.norm(points, axis=1).mean())


def spread(points: np.ndarray) -> float:
    return float(np.linalg.norm(np.ptp(points, axis=0)))


def spacing(points: np.ndarray) -> float | None:
    """Schott's: the sample deviation of each point's L1 distance to its nearest neighbour."""
    if len(points) < 2:
        return None
    distances, _ = KDTree(points).query(points, k=2, p=1)
    return float(distances[:, 1].std(ddof=1))


def quality(points: np.ndarray, union: np.ndarray) -> float:
    """The share of the points that nothing in the union dominates."""
    noise = NOISE * np.abs(union).max(axis=0)
    best = union[moocore.is_nondominated(union)]
    beaten = [
        np.any(np.all(best <= point + noise, axis=1) & np.any(best < point - noise, axis=1))
        for point in points
    ]
    return 1 - float(np.mean(beaten))


def hypervolume(points: np.ndarray) -> float:
    inside = points[np.all(points < REFERENCE_POINT, axis=1)]
    corner = np.full(points.shape[1], REFERENCE_POINT)
    return float(moocore.hypervolume(inside, ref=corner)) if len(inside) else 0.0


def igd_plus(points: np.ndarray, reference: np.ndarray) -> float:
    return float(moocore.igd_plus(points, ref=reference))


def cost_error(points: np.ndarray, exact: np.ndarray) -> float | None:
    """The mean relative excess of the first objective over the least that `exact` needs.

    The exact plans are a sample, so the front is taken as flat between neighbours, except across
    its gaps, and a point below it has no error. Points that it cannot match, or matches at a cost
    of 0, are left out.
    """
    pieces = _pieces(scaled(exact, exact))
    least = np.array([_least_cost(point, exact, pieces) for point in points])
    known = np.isfinite(least) & (least != 0)
    if not known.any():
        return None
    return float(np.mean(np.maximum(points[known, 0] - least[known], 0) / np.abs(least[known])))


def _pieces(front: np.ndarray) -> np.ndarray:
    """The segments or triangles that join neighbouring plans, as rows of positions."""
    count, objectives = front.shape
    order = np.argsort(front[:, 0])
    pieces = np.column_stack([order[:-1], order[1:]])
    if objectives == 3 and count >= 3:
        with suppress(QhullError):  # Raised when the plans lie on a line.
            pieces = Delaunay(front[:, 1:]).simplices
    if not len(pieces):
        return pieces
    sides = front[pieces] - front[np.roll(pieces, 1, axis=1)]
    longest = np.linalg.norm(sides, axis=2).max(axis=1)
    return pieces[longest <= _JUMP * np.median(longest)]


def _least_cost(point: np.ndarray, exact: np.ndarray, pieces: np.ndarray) -> float:
    """The least first objective on the pieces, where the others are at least as good.

    It lies at a plan, where a side meets one of the point's values, or directly under the point.
    """
    noise = NOISE * np.abs(exact).max(axis=0)
    if np.all(point <= exact + noise, axis=1).any():
        return float(point[0])  # As good as an exact plan, even in a hollow of the front.
    candidates = [exact]
    for first, second in combinations(range(pieces.shape[1]), 2):
        start, step = exact[pieces[:, first]], exact[pieces[:, second]] - exact[pieces[:, first]]
        for axis in range(1, len(point)):
            along = (point[axis] - start[:, axis]) / np.where(step[:, axis], step[:, axis], np.inf)
            candidates.append(start + np.clip(along, 0, 1)[:, None] * step)
    if pieces.shape[1] == 3:
        corners = exact[pieces]
        ahead, behind = (np.roll(corners - point, shift, axis=1) for shift in (1, 2))
        areas = ahead[..., 1] * behind[..., 2] - ahead[..., 2] * behind[..., 1]
        under = np.all(areas > 0, axis=1) | np.all(areas < 0, axis=1)
        shares = areas[under] / areas[under].sum(axis=1, keepdims=True)
        candidates.append((shares[..., None] * corners[under]).sum(axis=1))
    found = np.vstack(candidates)
    return float(found[np.all((found <= point + noise)[:, 1:], axis=1), 0].min(initial=np.inf))
