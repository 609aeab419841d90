"""Spend the time that is left on the plans whose gaps are still too wide, widest first."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from optimizer.solver.parts import Part
from optimizer.solver.payoff_table import break_ties
from optimizer.solver.search import NO_GAP, Incumbent, Search

_MOST_TRIES = 12
# With no more plans than this, a round takes all the time that is left.
_FEW_PLANS = 10


def close_gaps(
    search: Search, part: Part | None = None, refill: Callable[[], None] | None = None
) -> None:
    """Ask each plan's question again with a smaller tolerance, which may also improve the plan.

    An improved plan can dominate its neighbours, so `refill` is called between rounds.
    """
    search.finish_model()
    target = search.options.gap
    tries: dict[Incumbent, int] = {}
    while True:
        gaps = {
            each: gap
            for each, gap in _gaps(search).items()
            if gap > target + NO_GAP
            and (part is None or part.holds(each.point))
            and tries.get(each, 0) < _MOST_TRIES
        }
        if not gaps or search.control.should_stop():
            return
        # Halving the widest gaps first leaves the best worst case if time runs out.
        widest = search.urgency = min(max(gaps.values()), 1.0)
        if part is not None and part.helping.help_with_wider(widest):
            continue
        level = widest / 2 if 0 < 3 * target < widest else target
        wide = sorted((each for each in gaps if gaps[each] > level), key=lambda each: -gaps[each])
        wide = wide or list(gaps)
        search.stage = "Proving the gaps"
        search.fraction = 1 - 0.1 * len(gaps) / len(search.incumbents)
        questions = [
            replace(
                each.question,
                tolerance=_tolerance(each, gaps[each], level),
                relative=0.0,
                effort="full",
            )
            for each in wide
        ]
        starts = [each.answer.start for each in wide]
        seconds = search.share_of_time(len(wide))
        if refill is not None and len(search.incumbents) > _FEW_PLANS and _is_early(search):
            seconds *= 2 / 3
        answers = search.ask(questions, seconds, starts)
        improved_bests = []
        for old, question, (answer, new) in zip(wide, questions, answers, strict=True):
            # Settled without tolerance, only the solver's rounding is left.
            spent = answer.settled and question.tolerance == 0
            tries[old] = _MOST_TRIES if spent else tries.get(old, 0) + 1
            bound = max(old.answer.bound, answer.bound if answer.bound < np.inf else -np.inf)
            if new is not None and _is_better(new, old):
                old.adopt(new)
                improved_bests += [old] if old.best_in is not None else []
            if not answer.settled or new is not None:
                start = answer.start if new is not None else old.answer.start
                old.answer = replace(answer, bound=bound, start=start)
        break_ties(search, improved_bests)
        if refill is not None and _is_early(search):
            refill()


def _is_early(search: Search) -> bool:
    """Whether there would still be time to prove a new plan."""
    return search.control.remaining >= search.control.time_limit / 8


def _is_better(new: Incumbent, old: Incumbent) -> bool:
    """By more than rounding, or a best plan would lose its broken ties to an equal one."""
    noise = 1e-11 * old.question.weights @ np.abs(old.point)
    return old.question.score(new.point) < old.question.score(old.point) - noise


def _gaps(search: Search) -> dict[Incumbent, float]:
    """Each plan's gap; for the best in an objective, how far from the best it may be."""
    front = search.front()
    gaps = dict(zip(front, search.gaps(front).tolist(), strict=True))
    shares = search.shortfalls(front) / np.minimum(search.sizes(front), search.units(front))
    for each in search.incumbents:
        if each.best_in is not None and not (each.answer.settled and search.options.gap == 0):
            gaps[each] = max(gaps.get(each, 0.0), shares[each.best_in])
    return {each: gap for each, gap in gaps.items() if each not in search.elsewhere}


def _tolerance(incumbent: Incumbent, gap: float, level: float) -> float:
    """The absolute gap in the question's own score that corresponds to a gap of `level`."""
    if np.isfinite(gap) and np.isfinite(incumbent.absolute_gap):
        return 0.95 * level * max(incumbent.absolute_gap, 0.0) / gap
    return incumbent.question.tolerance
