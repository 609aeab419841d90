"""The payoff table: the best plan for each objective, with ties broken by the others.

Each row's question is its objective alone, so that its bound does not depend on any range. Breaking
ties only swaps the row's plan for a better-balanced one.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations
from typing import Any

import numpy as np

from optimizer.core.control import Stopped
from optimizer.core.results import Infeasible, SolverError
from optimizer.solver.questions import NO_ANSWER, Effort, Question
from optimizer.solver.search import Incumbent, Search

# Below this gap, weights small enough to break ties would drown in the solver's tolerances.
_STRICT_BELOW = 1e-5
# Breaking a tie can shrink a range a millionfold, and then the ties are broken again.
_MOST_ROUNDS = 6
_LEAST_SECOND_TURN = 2.0


def payoff_table(search: Search, strict: bool = False) -> list[Incumbent]:
    """Leave one incumbent for each objective in `search.incumbents`, and return them.

    The strict way is lexicographic: one objective after another, holding the earlier ones.
    Otherwise the others get small weights, which keeps a network's structure and is far quicker.
    """
    search.stage = "Finding the best plan for each objective"
    strict = strict or search.options.gap < _STRICT_BELOW
    best_alone(search, "full" if strict else "first")
    if not strict and len(search.objectives) > 1:
        # Every other plan is placed between these, and planners look at them first. So they get
        # a short second turn now, and are proven with the rest of the front.
        best_alone(search, "full", max(search.control.elapsed, _LEAST_SECOND_TURN))
    for _ in range(_MOST_ROUNDS):
        units = search.units(search.incumbents)
        break_ties(search, search.incumbents, strict)
        if np.all(search.units(search.incumbents) > units / (100 if strict else 1.8)):
            break
    return list(search.incumbents)


def best_alone(search: Search, effort: Effort, most_seconds: float = np.inf) -> None:
    """Make each objective's best plan an incumbent, with its ties left open."""
    count, gap = len(search.objectives), search.options.gap
    rows = {row.best_in: row for row in search.incumbents}
    wanted = [k for k in range(count) if k not in rows or not rows[k].answer.settled]
    questions = [
        replace(Question.weighted(np.eye(count)[k], search.limits, 0.0, gap / 2), effort=effort)
        for k in wanted
    ]
    starts = [
        rows[k].answer.start if k in rows else saved_start(search, question)
        for k, question in zip(wanted, questions, strict=True)
    ]
    seconds = search.share_of_time(len(wanted) * (2 if gap < _STRICT_BELOW else 10))
    seconds = min(seconds, most_seconds)
    infeasible = False
    answers = search.ask(questions, seconds, starts)
    for k, question, (answer, new) in zip(wanted, questions, answers, strict=True):
        infeasible |= answer.bound == np.inf
        known = [each for each in (new, rows.get(k), *search.saved) if each is not None]
        if known:
            best = min(known, key=lambda each: each.point[k])
            answer = answer if new else replace(NO_ANSWER, start=best.answer.start)
            rows[k] = Incumbent(question, answer, best.plan, best.point, k)
            search.incumbents = [rows[k] for k in range(count) if k in rows]
    if not search.incumbents:
        if infeasible:
            raise Infeasible
        if search.failures:
            raise search.failures[0]
        raise Stopped if search.control.should_stop() else SolverError("No plan could be found.")


def saved_start(search: Search, question: Question) -> Any:
    """A start from the saved plan that scores best, or else from the one nearest to the limits."""
    if search.saved:
        return min(search.saved, key=lambda each: question.score(each.point)).answer.start
    if not search.near_misses:
        return None
    beyond = np.maximum(search.points(search.near_misses) - search.limits, 0.0)
    nearest = (beyond / search.units(search.near_misses)).sum(axis=1).argmin()
    return search.near_misses[nearest].answer.start


def break_ties(search: Search, rows: Sequence[Incumbent], strict: bool = False) -> None:
    """Improve these rows of the payoff table in the other objectives."""
    table = [each for each in search.incumbents if each.best_in is not None]
    # An objective that never varies has an arbitrary plan, which another row will dominate.
    for row, other in permutations(table, 2):
        if np.all(other.point <= row.point) and np.any(other.point < row.point):
            row.adopt(other)
            row.answer = replace(row.answer, start=other.answer.start)
    if not rows or not search.ranges(search.front()).any():
        return
    if strict or search.options.gap < _STRICT_BELOW:
        _hold_in_turn(search, rows)
    else:
        _weigh_in_others(search, rows)


def _weigh_in_others(search: Search, rows: Sequence[Incumbent]) -> None:
    gap, units = search.options.gap, search.units(search.front())
    # A row may lose a tenth of the gap in its own objective, of its range or of its size.
    small, own = min(gap, 0.01) / 20, np.minimum(search.sizes(search.incumbents), units)
    # A best value of 0 has no size of which to lose a share.
    own[search.points(search.incumbents).min(axis=0) == 0] *= 1e-3
    questions = [
        replace(
            Question.weighted(
                np.where(np.arange(len(units)) == row.best_in, 1 / own, small / units),
                search.limits,
                gap / 2,
            ),
            effort="first",
        )
        for row in rows
    ]
    starts = [row.answer.start for row in rows]
    answers = search.ask(questions, search.share_of_time(10 * len(units)), starts)
    tied = []
    for row, question, (answer, new) in zip(rows, questions, answers, strict=True):
        _take_if_better(row, new, question)
        # The tolerance is larger than the small weights, so a tie may still be open.
        if question.score(row.point) - answer.bound > gap * small:
            tied.append((row, question))

    questions = [
        replace(_holding(search, row, [row.best_in or 0], 1 / units, gap), effort="optional")
        for row, _ in tied
    ]
    seconds = search.share_of_time(10 * search.options.threads * len(units))
    answers = search.ask(questions, seconds, [row.answer.start for row, _ in tied])
    for (row, question), (_, new) in zip(tied, answers, strict=True):
        _take_if_better(row, new, question)


def _hold_in_turn(search: Search, rows: Sequence[Incumbent]) -> None:
    count, gap = len(search.objectives), search.options.gap
    for turn in range(1, count):
        units, questions = search.units(search.front()), []
        for row in rows:
            order = [row.best_in or 0, *(k for k in range(count) if k != row.best_in)]
            weights = np.eye(count)[order[turn]] / units
            questions.append(_holding(search, row, order[:turn], weights, gap / 2))
        seconds = search.share_of_time(count * (4 if gap < _STRICT_BELOW else 10))
        answers = search.ask(questions, seconds, [row.answer.start for row in rows])
        for row, question, (_, new) in zip(rows, questions, answers, strict=True):
            _take_if_better(row, new, question)


def _holding(
    search: Search, row: Incumbent, held: list[int], weights: np.ndarray, tolerance: float
) -> Question:
    limits = search.limits.copy()
    limits[held] = row.point[held]
    return Question.weighted(weights, limits, tolerance)


def _take_if_better(row: Incumbent, new: Incumbent | None, question: Question) -> None:
    if new is not None and question.weights @ (new.point - row.point) < 0:
        row.adopt(new)
        row.answer = replace(row.answer, start=new.answer.start)
