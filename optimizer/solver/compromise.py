"""One plan for a planner's weights: a weighted sum, or Torabi and Hassini's (2008) compromise."""

from dataclasses import replace

import numpy as np

from optimizer.core.control import Stopped
from optimizer.core.results import Infeasible, Plan
from optimizer.solver.gap_closing import close_gaps
from optimizer.solver.payoff_table import payoff_table, saved_start
from optimizer.solver.questions import Question
from optimizer.solver.search import Incumbent, Search


def compromise(search: Search, eta: float) -> list[Plan]:
    """Maximise `eta * min(mu) + (1 - eta) * sum(theta * mu)`; a weighted sum when eta is 0.

    Satisfaction mu falls from 1 at the payoff table's best value to 0 at its worst. A weighted sum
    whose ranges are given needs no payoff table.
    """
    payoff = payoff_table(search) if search.fixed_ranges is None else []
    if payoff and not search.ranges(payoff).any():
        # One plan is the best in everything, unless proving it finds a better one.
        close_gaps(search)
        if not search.ranges(payoff).any():
            return search.plans()[:1]
    known = payoff + search.saved
    question = _question(search, payoff, eta)
    best = min(known, key=lambda each: question.score(each.point), default=None)
    start = saved_start(search, question) if best is None else best.answer.start
    search.stage, search.fraction = "Finding the compromise", 0.5
    search.fixed_ranges, search.saved = search.ranges(payoff), []
    search.incumbents = [] if best is None else [replace(best, best_in=None)]
    [(answer, new)] = search.ask([question], np.inf, [start])
    if new is not None and (best is None or question.score(new.point) < question.score(best.point)):
        best = new
    if best is None:
        if search.failures:
            raise search.failures[0]
        raise Infeasible if answer.bound == np.inf else Stopped
    search.incumbents = [Incumbent(question, answer, best.plan, best.point)]
    close_gaps(search)
    return search.plans()


def _question(search: Search, payoff: list[Incumbent], eta: float) -> Question:
    ranges, options = search.ranges(payoff), search.options
    # A trace of every objective keeps a weight of 0 from returning a dominated plan.
    weights = np.maximum((1 - eta) * np.array(options.shares(len(ranges))), 1e-6)
    if not payoff:
        weights = np.divide(weights, ranges, out=np.zeros(len(ranges)), where=ranges > 0)
        return Question.weighted(weights, search.limits, 0.9 * options.gap)
    points, units = search.points(payoff), search.units(payoff)
    limits = np.minimum(search.limits, points.max(axis=0)) if eta else search.limits
    pull = np.where(ranges > 0, eta / units, 0.0)
    return Question(weights / units, limits, pull, points.min(axis=0), 0.9 * options.gap)
