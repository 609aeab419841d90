"""The four exact methods, each on any source of oracles."""

from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from pyomo.common.gc_manager import PauseGC
from threadpoolctl import threadpool_limits

from optimizer.core.control import Control, Stopped
from optimizer.core.options import Options
from optimizer.core.results import Infeasible, Plan
from optimizer.solver.adaptive_front import AdaptiveFront
from optimizer.solver.complete_front import complete_front
from optimizer.solver.compromise import compromise
from optimizer.solver.concave_front import concave_front
from optimizer.solver.epsilon_grid import epsilon_grid
from optimizer.solver.formulation import Instance
from optimizer.solver.gap_closing import close_gaps
from optimizer.solver.notes import Exchange
from optimizer.solver.parts import Part
from optimizer.solver.payoff_table import payoff_table
from optimizer.solver.saved_plans import adopt_saved, start_from
from optimizer.solver.search import Search


def _exact(search: Search, part: Part) -> list[Plan]:
    if getattr(search.oracle, "concave", False):
        return concave_front(search, to_jumps=True)
    if search.options.points == "all":
        return complete_front(search)
    payoff_table(search)
    adopt_saved(search)
    return AdaptiveFront(search, part, search.options.points).run()


def _epsilon(search: Search, part: Part) -> list[Plan]:
    if getattr(search.oracle, "concave", False):
        return concave_front(search, to_jumps=False)
    if search.options.points == "all":
        return complete_front(search)
    payoff_table(search, strict=True)
    epsilon_grid(search, search.options.points)
    adopt_saved(search)
    close_gaps(search)
    return search.plans()


METHODS: dict[str, Callable[[Search, Part], list[Plan]]] = {
    "exact": _exact,
    "epsilon": _epsilon,
    "weighted": lambda search, part: compromise(search, 0.0),
    "th": lambda search, part: compromise(search, search.options.eta),
}


def run(
    instance: Instance,
    options: Options,
    control: Control,
    start: Iterable[Plan] = (),
    ranges: Sequence[float] | None = None,
    exchange: Exchange | None = None,
) -> list[Plan]:
    """`start` holds feasible plans, as `instance.price` prices them. See `solve` for the rest."""
    search = _search(instance, options, control)
    if ranges is not None and options.method == "weighted" and any(ranges):
        search.fixed_ranges = np.array(ranges, dtype=float)
    start_from(search, start, instance.measures)
    return run_method(search, exchange)


def run_method(search: Search, exchange: Exchange | None = None) -> list[Plan]:
    # The search brings its own threads. NumPy's would only spin on the same cores.
    with threadpool_limits(1, "blas"):
        plans = METHODS[search.options.method](search, Part(search, exchange))
    if search.failures:
        search.control.add_notice(
            "The solver failed on part of the search, so plans may be missing or less well proven "
            f"than asked. The plans and gaps shown are sound. {search.failures[0]}"
        )
    return plans


def _search(instance: Instance, options: Options, control: Control) -> Search:
    control.report("Building the model", 0.0)
    chosen = {each.name for each in instance.objectives}
    side_limits = {
        each: options.limits[each.name]
        for each in instance.measures
        if each.name in options.limits and each.name not in chosen
    }
    # Building makes many objects and no garbage, so collecting would only double its time.
    with PauseGC():
        formulation = instance.formulate(control)
        control.check()
        oracles = formulation.oracles(instance.objectives, instance.price, control, side_limits)
    return Search(instance.objectives, oracles, options, control)


def payoff_plans(instance: Instance, options: Options, control: Control) -> list[Plan]:
    """The best plan for each objective, in the objectives' order."""
    search = _search(instance, options, control)
    return search.plans(payoff_table(search))


def best_values(instance: Instance, names: Collection[str], control: Control) -> dict[str, float]:
    """The best value found for each named measure alone, for as many as time allows."""
    wanted = [each for each in instance.measures if each.name in names]
    groups: list[tuple] = [(each,) for each in wanted if each not in instance.objectives]
    groups += [instance.objectives] if len(groups) < len(wanted) else []
    best = {}
    with suppress(Stopped, Infeasible):
        for objectives in groups:
            plans = payoff_plans(replace(instance, objectives=objectives), Options(), control)
            for each in set(objectives) & set(wanted):
                values = [each.sign * plan.objectives[each.name] for plan in plans]
                best[each.name] = each.sign * min(values)
    return best
