"""Starting from the plans of an earlier run, which come without their questions or bounds."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from optimizer.core.results import Objective, Plan
from optimizer.solver.questions import NO_ANSWER, Question
from optimizer.solver.search import Incumbent, Search, start_for

_WEIGHTINGS = 2000
# A limit may be missed by this share of its size, as any rule may.
_TOLERANCE = 1e-9


def start_from(search: Search, plans: Iterable[Plan], measures: Sequence[Objective]) -> None:
    """Give the search feasible plans, priced on its own network. They may break its limits."""
    limits = search.options.limits
    unasked = Question.weighted(np.zeros(len(search.objectives)), search.limits)
    for plan in plans:
        answer = replace(NO_ANSWER, start=start_for(search.oracle, plan))
        if all(
            each.sign * (plan.objectives[each.name] - limits[each.name])
            <= _TOLERANCE * abs(limits[each.name])
            for each in measures
            if each.name in limits
        ):
            search.saved.append(search.incumbent(unasked, answer, plan))
        else:
            point = [each.sign * plan.objectives[each.name] for each in search.objectives]
            search.near_misses.append(Incumbent(unasked, answer, plan, np.array(point)))
    search.report(now=True)


def adopt_saved(search: Search) -> None:
    """Make incumbents of the saved plans on the front, each with a question that can prove it.

    That is the weighted sum under which it leads the others by most. A plan that leads under no
    weights gets the Chebyshev distance from itself.
    """
    front = search.front()
    saved = [at for at, each in enumerate(front) if each in search.saved]
    search.saved = []
    if not saved:
        return
    points, units = search.points(front), search.units(front)
    varying, gap = search.ranges(front) > 0, search.options.gap
    shares = np.random.default_rng(0).dirichlet(np.full(len(units), 0.5), _WEIGHTINGS) * varying
    weights = np.maximum(shares / np.maximum(shares.sum(axis=1, keepdims=True), 1e-9), 1e-5) / units
    scores = weights @ (points - points.min(axis=0)).T
    ranked = np.sort(scores, axis=1)[:, :2]
    for at in saved:
        lead = np.where(scores[:, at] == ranked[:, 0], ranked[:, -1], ranked[:, 0]) - scores[:, at]
        question = Question.weighted(weights[lead.argmax()], search.limits, 0.9 * gap)
        if lead.max() < -gap:
            question = replace(
                question, weights=1e-3 / units, pull=varying / units, corner=points[at]
            )
        front[at].question = question
        search.incumbents.append(front[at])
