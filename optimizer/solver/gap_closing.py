"""Spend the time that is left on the plans whose gaps are still too wide, widest first."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from optimizer.solver.search import NO_GAP, Find, Search

_MOST_TRIES = 12


def close_gaps(search: Search, mine: Callable[[Find], bool] = lambda find: True) -> None:
    target = search.options.gap
    tries: dict[Find, int] = {}
    while True:
        gaps = {
            find: gap
            for find, gap in _gaps(search).items()
            if gap > target + NO_GAP and mine(find) and tries.get(find, 0) < _MOST_TRIES
        }
        if not gaps or search.control.should_stop():
            return
        # Halving the widest gaps first leaves the best worst case if time runs out.
        widest = min(max(gaps.values()), 1.0)
        level = widest / 2 if 0 < 3 * target < widest else target
        finds = sorted((find for find in gaps if gaps[find] > level), key=lambda f: -gaps[f])
        search.stage = "Proving the gaps"
        search.fraction = 1 - 0.1 * len(gaps) / len(search.finds)
        questions = [
            replace(
                find.question,
                tolerance=_tolerance(find, gaps[find], level),
                relative=0.0,
                effort="full",
            )
            for find in finds
        ]
        starts = [find.answer.start for find in finds]
        answers = search.ask(questions, search.share_of_time(len(finds)), starts)
        for find, question, (answer, new) in zip(finds, questions, answers, strict=True):
            # Settled without tolerance, only the solver's rounding is left.
            spent = answer.settled and question.tolerance == 0
            tries[find] = _MOST_TRIES if spent else tries.get(find, 0) + 1
            bound = max(find.answer.bound, answer.bound if answer.bound < np.inf else -np.inf)
            if new is not None and question.score(new.point) < question.score(find.point):
                find.plan, find.point = new.plan, new.point
            if not answer.settled or new is not None:
                start = answer.start if new is not None else find.answer.start
                find.answer = replace(answer, bound=bound, start=start)
            if find.best_in is not None and np.count_nonzero(question.weights) == 1:
                search.ideal[find.best_in] = bound / question.weights[find.best_in]


def _gaps(search: Search) -> dict[Find, float]:
    """Each plan's gap; for the best in an objective, how far from the best it may be."""
    front = search.front()
    gaps = dict(zip(front, search.gaps(front).tolist(), strict=True))
    units = search.units(front)
    for find in search.finds:
        if find.best_in is not None and not (find.answer.settled and search.options.gap == 0):
            own = find.absolute_gap / (find.question.weights * units)[find.best_in]
            gaps[find] = max(gaps.get(find, 0.0), own)
    return gaps


def _tolerance(find: Find, gap: float, level: float) -> float:
    """The doubt in the question's own score that corresponds to a gap of `level`."""
    if np.isfinite(gap) and np.isfinite(find.absolute_gap):
        return 0.95 * level * max(find.absolute_gap, 0.0) / gap
    return find.question.tolerance
