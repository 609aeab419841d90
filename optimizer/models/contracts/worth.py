"""What one more unit of each capacity is worth to a plan, with its contracts and sizes held."""

from dataclasses import replace

import numpy as np

from optimizer.core.control import Control
from optimizer.core.results import Plan
from optimizer.modeling.capacities import Worth
from optimizer.modeling.standard_views import own_tables
from optimizer.modeling.worth import Widened, Widening
from optimizer.models.contracts.capacities import capacities_of, limited_lanes
from optimizer.models.contracts.data import data_of
from optimizer.models.contracts.facts import Facts, facts_of
from optimizer.models.contracts.formulation import add_limits, parts_of
from optimizer.models.contracts.goals import goals_of
from optimizer.models.contracts.holding import add_held
from optimizer.models.contracts.schema import PLAN_TABLES
from optimizer.tables.network import Network


def capacity_worth(network: Network, plan: Plan, control: Control) -> Worth:
    data, goals = data_of(network), goals_of(network)
    facts = facts_of(network, own_tables(network, plan, PLAN_TABLES))
    builder = Widened(_widenings(network, facts))
    # Leaving out the lanes of partners without a contract makes the programme far smaller.
    capable = data.capable & (facts.contracted[:, None] | data.stock.held[:, :, None])
    held = replace(data, capable=capable)
    variables = add_held(builder, network, held, plan.summary, builder.giving)
    limits = {name: value for name, value in goals.all_limits.items() if name != "cost"}
    add_limits(builder, network, variables, limits, {})
    kept = [each for each in goals.objectives if each.name != "cost"]
    builder.objective("cost", parts_of(network, variables, "cost"))
    for each in kept:
        builder.objective(each.name, parts_of(network, variables, each.name), each.sense)
    sources = builder.model.component("serves")
    return builder.worth(plan, network.names("periods"), kept, control, sources)


def _widenings(network: Network, facts: Facts) -> list[Widening]:
    data, (shared, work, stock, lanes) = data_of(network), capacities_of(network, facts)
    by_partner = len(data.partners), *data.demand.shape[1:]
    stores = np.full(data.demand.shape, -1)
    stores[data.partners] = stock.positions.reshape(by_partner)
    limits = limited_lanes(network)[1], network.expanded("lane_limits")["period"]
    return [
        # Raising both by one raises whichever is less.
        Widening(shared, dict.fromkeys(("facility_capacity", "size_capacity"), shared.positions)),
        Widening(work, {"capacity": work.positions.reshape(by_partner)}),
        Widening(stock, {"stock_capacity": stores}),
        Widening(lanes, {"lane_limit": lanes.positions[limits]}),
    ]
