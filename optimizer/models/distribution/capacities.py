"""The offers and stores that a distribution plan works within, and what more of each is worth."""

import numpy as np

from optimizer.core.control import Control
from optimizer.core.results import Plan
from optimizer.modeling.capacities import Capacities, Worth
from optimizer.modeling.worth import Widened, Widening
from optimizer.models.distribution.data import data_of
from optimizer.models.distribution.evaluation import Facts, plan_facts
from optimizer.models.distribution.formulation import build
from optimizer.models.distribution.schema import OBJECTIVES
from optimizer.tables.network import Network


def capacities_of(network: Network, facts: Facts) -> tuple[Capacities, Capacities]:
    """Offers, by facility and item, and stores, by facility."""
    data, names = data_of(network), network.names("facilities")
    periods = data.budget.shape[1]
    offered = np.where(data.capacity > 0, data.capacity, np.inf)
    room = np.repeat(np.where(data.room > 0, data.room, np.inf)[:, None], periods, axis=1)
    # No stock is left after the last period.
    room[:, -1] = np.inf
    return (
        Capacities(
            [(name, item) for name in names for item in data.items],
            facts.shipped.reshape(-1, periods),
            offered.reshape(-1, periods),
        ),
        Capacities([(name, "Stock") for name in names], facts.stock.sum(axis=1), room),
    )


def capacity_worth(network: Network, plan: Plan, control: Control) -> Worth:
    offers, stores = capacities_of(network, plan_facts(network, plan))
    builder = Widened(
        [
            Widening(offers, {"capacity": offers.positions.reshape(data_of(network).price.shape)}),
            Widening(stores, {"storage": stores.positions}),
        ]
    )
    build(builder, network)
    return builder.worth(plan, network.names("periods"), OBJECTIVES[1:], control)


def flow_count(network: Network) -> int:
    data = data_of(network)
    return len(data.origin) * len(data.items) * data.budget.shape[1]
