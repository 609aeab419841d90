"""`points="all"`: every non-dominated point of an integer problem, by searching boxes."""

import numpy as np

from optimizer.core.errors import InputError, Problem
from optimizer.core.options import MOST_POINTS
from optimizer.core.results import Plan
from optimizer.solver.payoff_table import payoff_table
from optimizer.solver.questions import Question
from optimizer.solver.search import Search
from optimizer.solver.search_region import SearchRegion

CONTINUOUS = "This front is continuous, so it has no last plan. Give a number of points."
# Two values of an objective count as different from this share of its range, or of their size.
_RESOLUTION = 1e-6
# Boxes far apart seldom yield the same plan, and a longer batch keeps every thread busy.
_AT_ONCE = 8
_NO_LIMIT = 1e100


def complete_front(search: Search) -> list[Plan]:
    search.stage = "Finding every plan"
    if hasattr(search.oracle, "every_plan"):
        plans = search.oracle.every_plan(search.limits)
        if plans is not None:
            return list(plans)
    payoff_table(search, strict=True)
    search.stage = "Finding every plan"
    _search_boxes(search)
    if search.failures:
        # A box that could not be searched may hold a plan, so the front is not complete.
        raise search.failures[0]
    search.finish_model()
    return search.plans()


def _search_boxes(search: Search) -> None:
    """Search each box of objective space that no plan dominates, until all are proven empty."""
    payoff = list(search.incumbents)
    units, sizes = search.units(payoff), search.sizes(payoff)
    whole = np.all(search.points(payoff) == np.round(search.points(payoff)), axis=0)

    def steps(values: np.ndarray) -> np.ndarray:
        """The least difference that counts at these values; at most 1 in a whole objective."""
        size = np.where(np.isfinite(values), np.abs(values), 0.0)
        step = _RESOLUTION * np.minimum(units, np.maximum(size, sizes))
        return np.maximum(np.minimum(step, np.where(whole, 0.5, np.inf)), 1e-10 * size)

    region = SearchRegion(len(units))
    for point in search.points(search.front()):
        region.add(point)
    # The first objective leads, so that each bound also closes the boxes below it in that one.
    weights = np.where(np.arange(len(units)) == 0, 1 / np.minimum(units, sizes), 1e-3 / units)
    closed: set[bytes] = set()
    # Plans with the same integer decisions but different objectives lie on a continuum.
    designs: dict[bytes | None, np.ndarray] = {}
    while not search.failures:
        corners = np.array([corner for corner in region.corners if corner.tobytes() not in closed])
        corners = corners.reshape(-1, len(units))
        tops = np.minimum(np.minimum(corners - steps(corners), search.limits), _NO_LIMIT)
        reachable = np.all(tops + steps(corners) / 1000 >= search.ideal, axis=1)
        open_ = reachable & (search.proofs.room(tops, units) > 0)
        closed.update(corner.tobytes() for corner in corners[~open_])
        corners, tops = corners[open_], tops[open_]
        if not len(corners) or search.control.should_stop():
            return
        search.fraction = len(closed) / (len(closed) + 3 * len(corners))
        order = np.lexsort(tops.T)
        picks = np.unique(order[np.linspace(0, len(order) - 1, _AT_ONCE).astype(int)])
        limits = np.where(tops[picks] < _NO_LIMIT, tops[picks], np.inf)
        questions = [Question.weighted(weights, each) for each in limits]
        for pick, (answer, new) in zip(picks, search.ask(questions, np.inf), strict=True):
            closed.add(corners[pick].tobytes())
            if new is None or not answer.settled:
                continue
            moved = np.abs(designs.setdefault(answer.design, new.point) - new.point)
            if answer.design is None or np.any(moved > steps(new.point) / 4):
                raise refusal(CONTINUOUS)
            if len(search.incumbents) > 2 * MOST_POINTS:
                raise refusal(
                    f"This front has more than {MOST_POINTS:,} plans. Give a number of points."
                )
            search.incumbents.append(new)
            region.add(new.point)


def refusal(message: str) -> InputError:
    return InputError([Problem("options", None, "points", message)])
