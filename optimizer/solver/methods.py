"""The four exact methods, each on any source of oracles."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace

import numpy as np

from optimizer.core.control import Control, Stopped
from optimizer.core.options import Options
from optimizer.core.results import Infeasible, Plan
from optimizer.solver.adaptive_front import AdaptiveFront
from optimizer.solver.complete_front import complete_front
from optimizer.solver.epsilon_grid import epsilon_grid
from optimizer.solver.formulation import Instance
from optimizer.solver.gap_closing import close_gaps
from optimizer.solver.payoff_table import payoff_table
from optimizer.solver.questions import Question
from optimizer.solver.search import Search


def _every_plan(search: Search) -> list[Plan]:
    payoff_table(search, strict=True)
    complete_front(search)
    return search.plans()


def _exact(search: Search) -> list[Plan]:
    if search.options.points == "all":
        return _every_plan(search)
    payoff_table(search)
    return AdaptiveFront(search, search.options.points).run()


def _epsilon(search: Search) -> list[Plan]:
    if search.options.points == "all":
        return _every_plan(search)
    payoff_table(search, strict=True)
    epsilon_grid(search, search.options.points)
    close_gaps(search)
    return search.plans()


def _compromise(search: Search, eta: float) -> list[Plan]:
    """Maximise `eta * min(mu) + (1 - eta) * sum(theta * mu)`; a weighted sum when eta is 0.

    Satisfaction mu falls from 1 at the payoff table's best value to 0 at its worst.
    """
    payoff = payoff_table(search)
    points, ranges, units = search.points(payoff), search.ranges(payoff), search.units(payoff)
    search.stage, search.fraction = "Finding the compromise", 0.5
    theta = np.array(search.options.shares(len(units)))
    # A trace of every objective keeps a weight of 0 from returning a dominated plan.
    weights = np.maximum((1 - eta) * theta, 1e-6) / units
    limits = np.minimum(search.limits, points.max(axis=0)) if eta else search.limits
    pull = np.where(ranges > 0, eta / units, 0.0)
    question = Question(weights, limits, pull, points.min(axis=0), 0.9 * search.options.gap)
    nearest = min(payoff, key=lambda find: question.score(find.point))
    finds = [nearest]
    if ranges.any():
        answers = search.ask([question], np.inf, [nearest.answer.start])
        finds = [find for _, find in answers if find] + finds
    search.finds = [min(finds, key=lambda find: question.score(find.point))]
    search.fixed_ranges = ranges
    close_gaps(search)
    return search.plans()


RUNNERS: dict[str, Callable[[Search], list[Plan]]] = {
    "exact": _exact,
    "epsilon": _epsilon,
    "weighted": lambda search: _compromise(search, 0.0),
    "th": lambda search: _compromise(search, search.options.eta),
}


def _search(instance: Instance, options: Options, control: Control) -> Search:
    from pyomo.common.gc_manager import PauseGC

    control.report("Building the model", 0.0)
    # Building makes many objects and no garbage, so collecting would only double its time.
    with PauseGC():
        formulation = instance.formulate(control)
        control.check()
        chosen = {each.name for each in instance.objectives}
        side_limits = {
            each: options.limits[each.name]
            for each in instance.measures
            if each.name in options.limits and each.name not in chosen
        }
        arguments = [side_limits] if side_limits else []
        oracles = formulation.oracles(instance.objectives, instance.price, control, *arguments)
    return Search(instance.objectives, oracles, options, control)


def run(instance: Instance, options: Options, control: Control) -> list[Plan]:
    return RUNNERS[options.method](_search(instance, options, control))


def payoff_plans(instance: Instance, options: Options, control: Control) -> list[Plan]:
    """The best plan for each objective, in the objectives' order."""
    search = _search(instance, options, control)
    return search.plans(payoff_table(search))


def best_values(instance: Instance, names: Collection[str], control: Control) -> dict[str, float]:
    """The best value found for each named measure alone, for as many as time allows."""
    wanted = [each for each in instance.measures if each.name in names]
    groups = [(each,) for each in wanted if each not in instance.objectives]
    groups += [instance.objectives] if len(groups) < len(wanted) else []
    best = {}
    with suppress(Stopped, Infeasible):
        for objectives in groups:
            plans = payoff_plans(replace(instance, objectives=objectives), Options(), control)
            for each in set(objectives) & set(wanted):
                values = [each.sign * plan.objectives[each.name] for plan in plans]
                best[each.name] = each.sign * min(values)
    return best
