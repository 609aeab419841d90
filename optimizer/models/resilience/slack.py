"""Scenarios that cannot be served, and the smallest robustness that some design meets."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optimizer.core.control import Control
from optimizer.core.results import Cause, RowLink
from optimizer.modeling.builder import Builder, answered
from optimizer.modeling.causes import Change, Remedy, entry_links, links, lowered, raised
from optimizer.modeling.elastic import Elastic
from optimizer.models.resilience import rules
from optimizer.models.resilience.data import data_of
from optimizer.models.resilience.diagnosis import scenario_rows
from optimizer.models.resilience.optima import scenario_optima
from optimizer.solver.matrices import compile_model
from optimizer.solver.questions import Question
from optimizer.tables.network import Network

ROBUSTNESS = (RowLink("settings", None, "robustness"),)


def conflicts(network: Network, control: Control) -> Iterator[Cause]:
    served = True
    for scenario in range(len(data_of(network).scenarios)):
        for cause in _unserved(network, scenario, control):
            served = False
            yield replace(cause, rows=scenario_rows(network, scenario) + cause.rows)
        if not (served or scenario):
            return
    if served and len(data_of(network).scenarios) > 1:
        yield from _too_strict(network, control)


def _unserved(network: Network, scenario: int, control: Control) -> Iterator[Cause]:
    """If any design serves a scenario, the one with every site at its largest does."""
    control.check()
    data, elastic = data_of(network), Elastic(_remedies(network))
    flows = rules.add_flows(elastic, data, scenario)
    capacity = data.sizes.by_facility(data.sizes.largest * data.sizes.capacity)
    limits = np.repeat(capacity[:, None], len(data.discount), axis=1)
    elastic.rule("capacity", [rules.load_of(data, flows)], "<=", limits)
    return elastic.explain(control, f'In "{data.scenarios[scenario]}"' if scenario else "")


def _remedies(network: Network) -> dict[str, Remedy]:
    data, names, periods = data_of(network), network.names("facilities"), network.names("periods")

    def less_demand(customer: int, item: int, period: int, amount: float) -> Change:
        what = f"the demand planned for {names[customer]} ({data.items[item]}, {periods[period]})"
        rows = links(network, "demand", "quantity", customer, item - data.materials, period)
        return lowered(what, data.demand[customer, item, period], amount, rows)

    def more_supply(supplier: int, item: int, period: int, amount: float) -> Change:
        what = f"the capacity of {names[supplier]} for {data.items[item]} in {periods[period]}"
        rows = links(network, "offers", "capacity", supplier, item, period)
        return raised(what, data.offered[supplier, item, period], amount, rows)

    def more_capacity(site: int, amount: float) -> Change:
        largest = data.sizes.largest & (data.sizes.facility == site)
        rows = entry_links(network, "sizes", "capacity", largest)
        capacity = data.sizes.capacity[largest].sum()
        return raised(f"the largest capacity of {names[site]}", capacity, amount, rows)

    return {
        "demand": Remedy("demand", less_demand, weight=1000),
        "capacity": Remedy("sites' capacities", more_capacity, axes=(0,)),
        "offer": Remedy("suppliers' capacities", more_supply),
    }


def _too_strict(network: Network, control: Control) -> Iterator[Cause]:
    """Robustness is itself the slack: the largest regret, made as small as any design allows."""
    data, builder, optima = data_of(network), Builder(), scenario_optima(network, control)
    design, regret = rules.add_design(builder, data), builder.variables("robustness", [np.inf])
    # A design that serves a disruption serves the normal scenario with the same flows.
    for scenario, best in enumerate(optima, 1):
        flows = rules.add_flows(builder, data, scenario, f"_{scenario}")
        rules.add_capacities(builder, data, design, flows)
        rules.add_cover(builder, data, design, scenario)
        rules.add_regrets(builder, data, design, flows, best, regret)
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
    least = float(found.values[builder.model.robustness][0])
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
