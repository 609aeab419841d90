"""The contracts model as a mixed-integer linear programme."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from optimizer.core.control import Control
from optimizer.core.results import Tables
from optimizer.modeling.arrays import summed
from optimizer.modeling.builder import Builder, Parts, Sense, family_of, in_one_row, solved
from optimizer.models.contracts.data import Data, data_of, plan_tables
from optimizer.models.contracts.facts import facts_of
from optimizer.models.contracts.goals import goals_of
from optimizer.models.contracts.lanes import lanes_of
from optimizer.models.contracts.measures import MEASURES
from optimizer.models.contracts.rules import Remedies, Variables, add_rules, add_service
from optimizer.models.contracts.schema import PLAN_TABLES
from optimizer.solver.formulation import Formulation
from optimizer.solver.matrices import Values
from optimizer.tables.network import Network


def formulate(network: Network, control: Control) -> Formulation:
    return build(network, goals_of(network).limits)[0]


def build(network: Network, limits: Mapping[str, float]) -> tuple[Formulation, Variables]:
    builder = Builder(network.name)
    variables = add_model(builder, network, data_of(network), {})
    add_limits(builder, network, variables, limits, {})
    for measure in goals_of(network).reported:
        builder.objective(measure.name, parts_of(network, variables, measure.name), measure.sense)
    tables = partial(tables_of, network, variables)
    decisions = partial(_decisions, network, variables)
    whole = builder.usually_whole
    return Formulation(builder.model, tables, usually_whole=whole, decisions=decisions), variables


def add_model(builder: Builder, network: Network, data: Data, remedies: Remedies) -> Variables:
    """Every rule but the limits on measures."""
    variables = add_rules(builder, data, remedies)
    if len(data.service_share):
        distance = lanes_of(network).distance[variables.lanes]
        add_service(builder, data, variables.flows, distance, remedies.get("service"))
    return variables


def add_limits(
    builder: Builder,
    network: Network,
    variables: Variables,
    limits: Mapping[str, float],
    remedies: Remedies,
) -> None:
    for measure in (each for each in MEASURES if each.name in limits):
        name, limit = f"{measure.name}_limit", limits[measure.name]
        terms = in_one_row(parts_of(network, variables, measure.name))
        sense: Sense = "<=" if measure.sense == "min" else ">="
        builder.rule(name, terms, sense, limit, remedies.get(name))


def parts_of(network: Network, variables: Variables, measure: str) -> Parts:
    """A measure as a linear expression."""
    data, lanes = data_of(network), variables.lanes
    flow, work, short = variables.flows.variables, variables.work, variables.short
    contracts, partners = variables.contracts, data.partners
    delivers = data.is_customer[data.destination[lanes]]
    match measure:
        case "cost":
            return [
                (flow, (data.unit_cost + data.delay_cost)[lanes]),
                (contracts.sign, data.sign_cost[partners]),
                (contracts.cancel, data.cancel_cost[partners]),
                (contracts.on, data.keep_cost[partners]),
                (variables.size, data.sizes.keep_cost[:, None]),
                (work.variables, data.work_cost[work.cells]),
                (variables.stock.variables, data.stock.holding_cost[variables.stock.cells[:2]]),
                (short.variables, data.shortage_cost[short.cells]),
            ]
        case "emissions":
            return [
                (flow, data.lane_emissions[lanes]),
                (work.variables, data.work_emissions[work.cells]),
                (contracts.on, data.contract_emissions[partners]),
            ]
        case "distance":
            distance = np.where(delivers, lanes_of(network).distance[lanes], 0.0)
            return [(flow, distance / (data.demand.sum() or 1.0))]
        case "shortage":
            return [(short.variables, 1.0)]
    score = {"agility": data.agility, "values": data.values}[measure]
    return [
        (work.variables, score[work.cells] * data.is_producer[work.cells[0]]),
        (flow, score[variables.flows.source] * delivers),
    ]


def tables_of(network: Network, variables: Variables, values: Values) -> Tables:
    data, flows = data_of(network), variables.flows
    contracted = np.zeros(data.rule.shape, dtype=bool)
    contracted[data.partners] = solved(values, variables.contracts.on) > 0.5
    quantities = solved(values, flows.variables)
    quantities[quantities <= (0.5 if data.whole_units else 1e-9)] = 0.0
    made = None
    if data.plans_production:
        made = summed(data.demand.shape, flows.source, quantities)
        made[data.planned] = 0.0
        made[variables.made.cells] = solved(values, variables.made.variables)
        made[~data.is_producer[:, None, None] | (made <= 1e-9)] = 0.0
    carrying, sized = np.flatnonzero(quantities), solved(values, variables.size) > 0.5
    lanes = variables.lanes[carrying]
    return plan_tables(network, lanes, quantities[carrying], contracted, sized, made)


def _decisions(
    network: Network, variables: Variables, tables: Tables
) -> list[tuple[Any, np.ndarray]]:
    """A saved plan's contracts and sizes, for a warm start."""
    data, given = data_of(network), {table.name: tables.get(table.name) for table in PLAN_TABLES}
    facts = facts_of(network, network.read_tables(PLAN_TABLES, given))
    sized = facts.size[data.sizes.facility] == np.arange(len(data.sizes.facility))[:, None]
    chosen = (variables.contracts.on, facts.contracted[data.partners]), (variables.size, sized)
    return [(family_of(each), 1.0 * values.ravel()) for each, values in chosen if each.size]
