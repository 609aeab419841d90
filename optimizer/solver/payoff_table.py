"""The payoff table: the best plan for each objective, with ties broken by the others."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optimizer.core.control import Stopped
from optimizer.core.results import Infeasible
from optimizer.solver.highs import SolverError
from optimizer.solver.questions import Question
from optimizer.solver.search import Find, Search

# Below this gap, weights small enough to break ties would drown in the solver's tolerances.
_STRICT_BELOW = 1e-5


def payoff_table(search: Search, strict: bool = False) -> list[Find]:
    """Leave one find for each objective in `search.finds`, and return them.

    The strict way optimises one objective after another, each time holding the earlier ones.
    Otherwise the others get small weights, which keeps a network's structure and is far quicker.
    """
    search.stage = "Finding the best plan for each objective"
    strict = strict or search.options.gap < _STRICT_BELOW
    _best_alone(search, "full" if strict else "first")
    if not strict and not search.ranges(search.finds).all():
        # Rough answers may coincide by chance, and would then hide a trade-off.
        _best_alone(search, "full")
    if strict:
        _hold_in_turn(search)
    elif search.ranges(search.finds).any():
        for _ in range(3):
            units = search.units(search.finds)
            _weigh_in_others(search, units)
            if np.all(search.units(search.finds) > units / 1.8):
                break
    return list(search.finds)


def _best_alone(search: Search, effort: str) -> None:
    count, gap = len(search.objectives), search.options.gap
    earlier = {find.best_in: find for find in search.finds}
    wanted = [k for k in range(count) if k not in earlier or not earlier[k].answer.settled]
    questions = [
        replace(Question.weighted(np.eye(count)[k], search.limits, 0.0, gap / 2), effort=effort)  # type: ignore[arg-type]
        for k in wanted
    ]
    starts = [earlier[k].answer.start if k in earlier else None for k in wanted]
    seconds = search.share_of_time(count * (2 if gap < _STRICT_BELOW else 10))
    infeasible = False
    for k, (answer, find) in zip(wanted, search.ask(questions, seconds, starts), strict=True):
        infeasible |= answer.bound == np.inf
        search.ideal[k] = max(search.ideal[k], answer.bound)
        _put(search, k, find)
    if not search.finds:
        if infeasible:
            raise Infeasible
        raise Stopped if search.control.should_stop() else SolverError("No plan could be found.")


def _put(search: Search, objective: int, find: Find | None) -> None:
    if find is not None:
        find.best_in = objective
        others = [other for other in search.finds if other.best_in != objective]
        search.finds = sorted([*others, find], key=lambda each: each.best_in or 0)


def _weigh_in_others(search: Search, units: np.ndarray) -> None:
    gap, earlier = search.options.gap, list(search.finds)
    questions = []
    for find in earlier:
        own = np.arange(len(units)) == find.best_in
        # Within the gap of its size as well as of its range, whichever way a reader takes it.
        size = np.clip(np.abs(find.point), units / 10, units)
        weights = np.where(own, 1 / size, min(gap, 0.01) / 20 / units)
        questions.append(
            replace(Question.weighted(weights, search.limits, gap / 2), effort="first")
        )
    _improve(search, earlier, questions)

    # The solver's tolerance is larger than the small weights, so a tie may still be open.
    tied = [find for find in search.finds if find.absolute_gap > gap * min(gap, 0.01) / 20]
    questions = [
        replace(_holding(search, find, [find.best_in or 0], 1 / units, gap), effort="optional")
        for find in tied
    ]
    starts = [find.answer.start for find in tied]
    seconds = search.share_of_time(10 * search.options.threads * len(units))
    for old, (_, new) in zip(tied, search.ask(questions, seconds, starts), strict=True):
        if new is not None and old.question.score(new.point) < old.question.score(old.point):
            old.plan, old.point = new.plan, new.point
            old.answer = replace(old.answer, start=new.answer.start)


def _hold_in_turn(search: Search) -> None:
    count = len(search.objectives)
    for turn in range(1, count):
        earlier, units = list(search.finds), search.units(search.finds)
        questions = []
        for find in earlier:
            order = [find.best_in or 0, *(k for k in range(count) if k != find.best_in)]
            weights = np.eye(count)[order[turn]] / units
            questions.append(_holding(search, find, order[:turn], weights, search.options.gap / 2))
        firsts = [(find.question, find.answer) for find in earlier]
        _improve(search, earlier, questions)
        # Each is still judged by its own objective, should it have to be proven further.
        for find, (question, answer) in zip(search.finds, firsts, strict=True):
            find.question, find.answer = question, replace(answer, start=find.answer.start)


def _holding(
    search: Search, find: Find, held: list[int], weights: np.ndarray, tolerance: float
) -> Question:
    limits = search.limits.copy()
    limits[held] = find.point[held]
    return Question.weighted(weights, limits, tolerance)


def _improve(search: Search, earlier: Sequence[Find], questions: Sequence[Question]) -> None:
    strict = search.options.gap < _STRICT_BELOW
    seconds = search.share_of_time(len(earlier) * (4 if strict else 10))
    starts = [find.answer.start for find in earlier]
    for old, (_, new) in zip(earlier, search.ask(questions, seconds, starts), strict=True):
        if new is not None and new.question.score(old.point) < new.question.score(new.point):
            new.plan, new.point = old.plan, old.point
        _put(search, old.best_in or 0, new)
