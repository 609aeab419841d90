"""Scenarios that cannot be served, and the smallest robustness that some design meets."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optimizer.core.control import Control
from optimizer.core.results import Cause, RowLink
from optimizer.modeling.blocks.capacity import add_capacity
from optimizer.modeling.blocks.sites import add_sites
from optimizer.modeling.builder import Builder, Term, answered, solved
from optimizer.modeling.causes import entry_links, gathered, raising
from optimizer.modeling.elastic import Elastic
from optimizer.models.resilience import rules
from optimizer.models.resilience.data import data_of
from optimizer.models.resilience.optima import scenario_optima
from optimizer.models.resilience.precheck import scenario_rows
from optimizer.solver.matrices import compile_model
from optimizer.solver.questions import Question
from optimizer.tables.network import Network

ROBUSTNESS = (RowLink("settings", None, "robustness"),)


def diagnose(network: Network, control: Control) -> list[Cause]:
    disruptions = range(1, len(data_of(network).scenarios))
    return (
        gathered(_unserved(network, 0, control))
        or gathered(cause for at in disruptions for cause in _unserved(network, at, control))
        or gathered(_too_strict(network, control) if disruptions else ())
    )


def _unserved(network: Network, scenario: int, control: Control) -> Iterator[Cause]:
    """If any design serves a scenario, the one with every site at its largest does."""
    control.check()
    data, elastic, names = data_of(network), Elastic(), network.names("facilities")
    sizes, load = data.sizes, rules.add_scenario(elastic, network, scenario).load
    larger = raising(
        "sites' capacities",
        sizes.largest_capacity,
        lambda site: f"the largest capacity of {names[site]}",
        lambda at: entry_links(
            network, "sizes", "capacity", sizes.largest & (sizes.facility == at)
        ),
        axes=(0,),
    )
    capacity = np.repeat(sizes.largest_capacity[:, None], data.need.shape[1], axis=1)
    add_capacity(elastic, "capacity", [load], capacity, larger)
    for cause in elastic.explain(control, f'In "{data.scenarios[scenario]}"' if scenario else ""):
        yield replace(cause, rows=scenario_rows(network, scenario) + cause.rows)


def _too_strict(network: Network, control: Control) -> Iterator[Cause]:
    """Robustness is itself the slack: the largest regret, made as small as any design allows."""
    data, builder, optima = data_of(network), Builder(), scenario_optima(network, control)
    sites, regret = add_sites(builder, data.sizes), builder.variables("robustness", [np.inf])
    # A design that serves a disruption serves the normal scenario with the same flows.
    for at, (best, limits) in enumerate(zip(optima.best, optima.limits(0), strict=True), 1):
        scenario = rules.add_scenario(builder, network, at, f"_{at}")
        rules.add_capacities(builder, sites, scenario)
        allowed = Term((np.arange(len(best)),), regret, -np.abs(best))
        rules.add_regrets(builder, sites, scenario, limits, allowed)
    rules.add_covers(builder, data, sites, list(range(1, len(data.scenarios))))
    builder.objective("largest_regret", [(regret, 1.0)])
    matrices = compile_model(builder.model, ["largest_regret"])
    question = Question.weighted(np.ones(1), np.full(1, np.inf), tolerance=1e-7)
    found = answered(matrices, question, control)
    if found is None:
        message = (
            "No robustness is enough: in some disruption the best NPV is exactly 0, which allows "
            "no regret at all, and no design that reaches it can withstand the rest."
        )
        yield Cause("robustness", message, None, ROBUSTNESS)
        return
    least = float(solved(found.values, regret)[0])
    if least > data.robustness + 1e-8:
        enough = max(math.ceil(least * 1e4 - 1e-6), math.floor(data.robustness * 1e4) + 1) / 1e4
        message = (
            f"No design keeps every disruption within a robustness of {data.robustness:g}. "
            f"The smallest robustness that has a design is {enough:.10g}."
            if found.settled
            else f"No design was found within a robustness of {data.robustness:g}. A robustness of "
            f"{enough:.10g} has one; time ran out before a smaller one was found or ruled out."
        )
        yield Cause("robustness", message, least, ROBUSTNESS)
