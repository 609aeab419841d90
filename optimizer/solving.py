"""From a document to a network, and from a network to a result."""

import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from optimizer.core.control import Control, Progress, Stopped
from optimizer.core.dominance import minimised, non_dominated
from optimizer.core.errors import InputError
from optimizer.core.methods import METHODS
from optimizer.core.options import Options, check_ranges, parse_options
from optimizer.core.outcome import finished, unexplained
from optimizer.core.results import BrokenPlan, Cause, Evaluation, Infeasible, Plan, Result, Status
from optimizer.dear_lanes import dear_lane_notice
from optimizer.modeling.spec import ModelSpec
from optimizer.models import get_model
from optimizer.solver import methods as exact_methods
from optimizer.solver.formulation import Instance
from optimizer.solver.notes import Exchange
from optimizer.tables.network import Network, RowNumbers, build_network

# Explaining why there is no plan may take this long, even when the search used up its time.
_DIAGNOSIS_SECONDS = 20.0


def parse(document: object, row_numbers: RowNumbers | None = None) -> Network:
    """Validate a network document. Raises InputError with every problem found."""
    if not isinstance(document, Mapping):
        raise InputError('A network document is an object with "model" and "tables".')
    return build_network(get_model(document.get("model")).schema, document, row_numbers)


def generate(model: str, size: str | int | None = None, seed: int = 0) -> Network:
    """A random network after the tables of the model's paper, or the demo that `size` names."""
    spec = get_model(model)
    if isinstance(size, str) and size in spec.demos:
        return spec.demo(size)
    return spec.generate(None if size is None else str(size), seed)


def check(network: Network) -> list[Cause]:
    """Causes of infeasibility that need no solver. Raises InputError if tables are missing."""
    if problems := network.missing():
        raise InputError(problems)
    return get_model(network.model).precheck(network)


def evaluate(network: Network, plan: Plan | Mapping[str, Any]) -> Evaluation:
    """A plan's objectives and the rules it breaks. `plan` is a Plan, its document or its tables."""
    if problems := network.missing():
        raise InputError(problems)
    return get_model(network.model).evaluate(network, _tables_of(plan))


def _tables_of(plan: Plan | Mapping[str, Any]) -> Mapping[str, Any]:
    tables = (
        plan.get("tables", plan) if isinstance(plan, Mapping) else getattr(plan, "tables", None)
    )
    if not isinstance(tables, Mapping):
        raise InputError('A plan is an object with "tables".')
    return tables


def solve(
    network: Network,
    method: str = "exact",
    *,
    on_progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
    start: Iterable[Plan | Mapping[str, Any]] = (),
    ranges: Sequence[float] | None = None,
    exchange: Exchange | None = None,
    **options: Any,
) -> Result:
    """Find the network's Pareto front. The options are the fields of `Options`.

    An exact method begins from those plans of `start` that are feasible on this network.
    `ranges`, one for each objective, spare `weighted` its payoff table. Through `exchange` the
    parts of a split front share their bounds and plans. Raises SolverError if no sound answer can
    be found.
    """
    model = get_model(network.model)
    goals = model.goals(network)
    chosen = parse_options({"method": method, **options}, goals.objectives, goals.measures)
    check_ranges(ranges, goals.objectives)
    control = Control(chosen.time_limit, cancel, on_progress)
    network = model.for_run(network, chosen.limits)
    plans: list[Plan] = []
    causes = check(network)
    if model.details:
        control.details.update(model.details(network))
    if not causes:
        try:
            if METHODS[chosen.method].heuristic:
                plans = _heuristic_plans(model, network, chosen, control)
            else:
                instance = model.instance(network)
                saved = _repriced(instance, start, control)
                plans = exact_methods.run(instance, chosen, control, saved, ranges, exchange)
        except Stopped:
            pass
        except Infeasible as error:
            causes = error.causes or _explain(model, network, chosen, control)
    result = finished(model.name, goals.objectives, chosen, control, plans, causes)
    if notice := dear_lane_notice(network, result.plans):
        control.add_notice(notice)
    return result


def _repriced(
    instance: Instance, plans: Iterable[Plan | Mapping[str, Any]], control: Control
) -> Iterator[Plan]:
    for plan in plans:
        if control.should_stop():
            return
        with suppress(BrokenPlan, InputError):
            yield instance.price(dict(_tables_of(plan)))


def _heuristic_plans(
    model: ModelSpec, network: Network, options: Options, control: Control
) -> list[Plan]:
    from optimizer.heuristics.methods import run_heuristic  # pymoo is slow to import.

    values = model.preset_values(options.method, options.preset) | {**options.parameters}
    control.report("Preparing the search", 0.0)
    decoder = model.encoding(options.preset).decoder(network, control)
    return run_heuristic(model.instance(network), decoder, values, options)


def _explain(model: ModelSpec, network: Network, options: Options, control: Control) -> list[Cause]:
    clock = Control(max(control.remaining, _DIAGNOSIS_SECONDS), control.cancel)
    with suppress(Stopped):
        if causes := model.diagnose(network, clock):
            return causes
    instance = model.instance(network)
    clock = Control(min(clock.remaining, _DIAGNOSIS_SECONDS), control.cancel)
    best = exact_methods.best_values(instance, options.limits, clock)
    return [unexplained(instance.measures, options, best)]


def merge(parts: Sequence[Result]) -> Result:
    """Join the results of `solve(part=...)` into one front."""
    objectives = parts[0].objectives
    front = non_dominated([plan for part in parts for plan in part.plans], objectives)
    statuses = {part.status for part in parts}
    worst_first: tuple[Status, ...] = ("infeasible", "cancelled", "time_limit", "complete")
    # A gap is a share of the ranges that its part saw, so it grows if the front is narrower.
    ranges = np.ptp(minimised(front, objectives), axis=0) if front else np.zeros(len(objectives))
    plans = []
    for part in parts:
        seen = np.array(part.details.get("ranges", ranges))
        stretch = float(np.max(seen[ranges > 0] / ranges[ranges > 0], initial=1))
        plans += [replace(plan, gap=plan.gap and plan.gap * stretch) for plan in part.plans]
    details = {name: fact for name, fact in parts[0].details.items() if name != "ranges"}
    if notices := [part.details["notice"] for part in parts if "notice" in part.details]:
        details["notice"] = max(notices, key=len)
    return replace(
        parts[0],
        status=next(status for status in worst_first if status in statuses),
        seconds=max(part.seconds for part in parts),
        plans=non_dominated(plans, objectives),
        diagnosis=next((part.diagnosis for part in parts if part.diagnosis), []),
        details=details,
    )
