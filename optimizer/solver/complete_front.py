"""`points="all"`: every non-dominated point of an integer problem."""

import numpy as np

from optimizer.core.errors import InputError, Problem
from optimizer.core.options import MOST_POINTS
from optimizer.solver.questions import Question
from optimizer.solver.search import Search
from optimizer.solver.search_region import SearchRegion

# Two values of an objective count as different from this share of its range.
_RESOLUTION = 1e-6
# Boxes far apart seldom yield the same plan, and a longer batch keeps every thread busy.
_AT_ONCE = 8


def complete_front(search: Search) -> None:
    """Search each box of objective space that no plan dominates, until all are proven empty."""
    search.stage = "Finding every plan"
    units = search.units(search.finds)
    step = _steps(search.points(search.finds), units)
    regions = SearchRegion(len(units))
    for point in search.points(search.finds):
        regions.add(point)
    # The first objective leads, so that each bound also closes the boxes below it in that one.
    weights = np.where(np.arange(len(units)) == 0, 1.0, 1e-3) / units
    closed: set[bytes] = set()
    # Plans with the same integer decisions but different objectives lie on a continuum.
    designs: dict[bytes, np.ndarray] = {}
    while True:
        corners = np.array([corner for corner in regions.corners if corner.tobytes() not in closed])
        corners = corners.reshape(-1, len(units))
        tops = np.minimum(np.minimum(corners - step, search.limits), 1e100)
        room = np.minimum(search.proofs.room(tops, units), (tops - search.ideal).min(axis=1) + 1e-9)
        closed.update(corner.tobytes() for corner in corners[room <= 0])
        corners, tops = corners[room > 0], tops[room > 0]
        if not len(corners) or search.control.should_stop():
            return
        search.fraction = len(closed) / (len(closed) + 3 * len(corners))
        order = np.lexsort(np.minimum(tops, 1e99).T)
        picks = np.unique(order[np.linspace(0, len(order) - 1, _AT_ONCE).astype(int)])
        questions = [
            Question.weighted(weights, np.where(top < 1e100, top, np.inf)) for top in tops[picks]
        ]
        for pick, (_, find) in zip(picks, search.ask(questions, np.inf), strict=True):
            closed.add(corners[pick].tobytes())
            if find is not None and find.answer.settled:
                _refuse_endless(search, designs, find.answer.design, find.point, step)
                search.finds.append(find)
                regions.add(find.point)


def _steps(payoff: np.ndarray, units: np.ndarray) -> np.ndarray:
    """The least difference that counts in each objective; never more than 1 in a whole one."""
    whole = np.all(payoff == np.round(payoff), axis=0)
    step = np.minimum(_RESOLUTION * units, np.where(whole, 0.5, np.inf))
    return np.maximum(step, 1e-10 * np.abs(payoff).max(axis=0))


def _refuse_endless(
    search: Search,
    designs: dict[bytes, np.ndarray],
    design: bytes | None,
    point: np.ndarray,
    step: np.ndarray,
) -> None:
    message = None
    if design is None or np.any(np.abs(designs.setdefault(design, point) - point) > step / 4):
        message = "This front is continuous, so it has no last plan. Give a number of points."
    elif len(search.finds) > 2 * MOST_POINTS:
        message = f"This front has more than {MOST_POINTS:,} plans. Give a number of points."
    if message:
        raise InputError([Problem("options", None, "points", message)])
