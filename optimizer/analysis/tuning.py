"""Tuning a heuristic's parameters on one network, by a Taguchi design."""

import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from optimizer.analysis import taguchi
from optimizer.core import metrics
from optimizer.core.control import Progress, Stopped
from optimizer.core.dominance import minimised, non_dominated
from optimizer.core.errors import InputError, Problem, quoted
from optimizer.core.methods import METHODS
from optimizer.core.options import Options, parse_options
from optimizer.core.parameters import PARAMETERS, Parameter, parameter_faults
from optimizer.core.results import Infeasible, Plan, Result
from optimizer.heuristics.archive import extremes
from optimizer.heuristics.compromise import shortfall
from optimizer.models import get_model
from optimizer.solving import solve
from optimizer.tables.network import Network

MOST_REPEATS = 100
Levels = Mapping[str, Sequence[Any]]


def tune(
    network: Network,
    method: str,
    levels: Levels | None = None,
    repeats: int = 2,
    *,
    on_progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
    **given: Any,
) -> dict[str, Any]:
    """Run each trial on `repeats` seeds, and the best levels once more to confirm them.

    Without `levels`, every parameter that `parameters` does not fix is tried around its preset.
    The other options are those of `solve`. Raises Infeasible, and Stopped on a cancel.
    """
    if method not in PARAMETERS:
        message = f"{quoted(method)} is not one of {', '.join(PARAMETERS)}."
        raise InputError([Problem("options", None, "method", message)])
    goals = get_model(network.model).goals(network)
    options = parse_options({"method": method, **given}, goals.objectives, goals.measures)
    levels = levels or _levels_around(options, network.model)
    _check(levels, repeats, options)
    design = taguchi.orthogonal_array(len(levels), len(next(iter(levels.values()))))

    def settings(row: Sequence[int]) -> dict[str, Any]:
        return {name: levels[name][level] for name, level in zip(levels, row, strict=True)}

    def trial(number: int, row: Sequence[int]) -> Iterator[Result]:
        for repeat in range(repeats):
            if on_progress is not None:
                done = (number * repeats + repeat) / ((len(design) + 1) * repeats)
                on_progress(Progress(f"Trial {number + 1} of {len(design) + 1}", done, ()))
            parameters, seed = (
                {**options.parameters, **settings(row)},
                (options.seed + repeat) % 2**32,
            )
            yield _run(network, replace(options, parameters=parameters, seed=seed), cancel)

    runs = [[*trial(number, row)] for number, row in enumerate(design)]
    respond = _response([result for results in runs for result in results], options)
    trials = [
        _row(settings(row), results, respond) for row, results in zip(design, runs, strict=True)
    ]
    ratios = taguchi.level_means(design, [each["signal_to_noise"] for each in trials])
    seconds = taguchi.level_means(design, [each["seconds"] for each in trials])
    best = ratios.argmax(axis=1).tolist()
    ranks = (-np.ptp(ratios, axis=1)).argsort(kind="stable").argsort() + 1
    return {
        "format": 1,
        "method": method,
        "preset": options.preset,
        "design": f"L{len(design)}",
        "response": "th_satisfaction" if METHODS[method].one_plan else "hypervolume_ratio",
        "trials": trials,
        "factors": [
            {
                "name": name,
                "levels": list(levels[name]),
                "signal_to_noise": ratios[at].tolist(),
                "seconds": seconds[at].tolist(),
                "delta": float(np.ptp(ratios[at])),
                "rank": int(ranks[at]),
            }
            for at, name in enumerate(levels)
        ],
        "best": _row(settings(best), [*trial(len(design), best)], respond),
    }


def _levels_around(options: Options, model: str) -> Levels:
    values = get_model(model).preset_values(options.method, options.preset)
    free = [each for each in PARAMETERS[options.method] if each.name not in options.parameters]
    return {each.name: _three_levels(each, values[each.name]) for each in free}


def _three_levels(parameter: Parameter, value: float) -> list[float]:
    """Evenly spaced with the value in the middle, or as near to that as its range allows."""
    step = max(value // 2, 1) if parameter.whole else (parameter.greatest - parameter.least) / 5
    middle = min(max(value, parameter.least + step), parameter.greatest - step)
    return [round(middle + offset * step, 2) for offset in (-1, 0, 1)]


def _check(levels: Levels, repeats: int, options: Options) -> None:
    faults = [] if levels else ["Every parameter is fixed, so there is nothing to tune."]
    counts = {len(values) for values in levels.values()}
    if len(counts) > 1 or not counts <= set(taguchi.LEVEL_COUNTS):
        faults.append("Give every parameter the same number of levels, from 2 to 5.")
    for name, values in levels.items():
        if name in options.parameters:
            faults.append(f"{name} is given both levels and a fixed value.")
        if len(set(values)) < len(values):
            faults.append(f"{name} has the same level twice.")
        for value in values:
            found = parameter_faults(options.method, options.preset, {name: value})
            faults += [message for _, message in found]
    problems = [Problem("options", None, "levels", fault) for fault in dict.fromkeys(faults)]
    if not 1 <= repeats <= MOST_REPEATS:
        problems.append(Problem("options", None, "repeats", f"Give from 1 to {MOST_REPEATS}."))
    if problems:
        raise InputError(problems)


def _run(network: Network, options: Options, cancel: threading.Event | None) -> Result:
    result = solve(network, cancel=cancel, **options.to_document())
    if result.status == "infeasible":
        raise Infeasible(result.diagnosis)
    if result.status == "cancelled":
        raise Stopped
    own = [] if result.details.get("stand_in") else result.plans
    return replace(result, plans=[replace(plan, tables={}) for plan in own])


def _response(results: Sequence[Result], options: Options) -> Callable[[Result], float]:
    """A run's quality, about 1 at best, against all that the trials found together."""
    objectives, plans = results[0].objectives, [plan for each in results for plan in each.plans]
    if not plans:
        raise InputError("No trial found a plan. Allow more time, or loosen the limits.")
    if not METHODS[options.method].one_plan:
        reference = replace(results[0], plans=non_dominated(plans, objectives), details={})
        return lambda result: metrics.hypervolume_ratio(result, reference)
    rows = [row for each in results for row in each.details.get("heuristic", {}).get("payoff", ())]
    points = minimised([*plans, *(Plan(row, None, {}) for row in rows)], objectives)
    payoff = points[extremes(points)]
    return lambda result: (
        1 - shortfall(minimised(result.plans, objectives), payoff, options).min(initial=1)
    )


def _row(
    parameters: dict[str, Any], results: Sequence[Result], respond: Callable[[Result], float]
) -> dict[str, Any]:
    responses = [float(respond(result)) for result in results]
    return {
        "parameters": parameters,
        "responses": responses,
        "signal_to_noise": taguchi.signal_to_noise(responses),
        "seconds": float(np.mean([result.seconds for result in results])),
    }
