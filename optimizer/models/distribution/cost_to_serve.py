"""A distribution plan's cost, followed down to the customers and products that it is spent on."""

import numpy as np

from optimizer.modeling.cost_to_serve import Served, served_from
from optimizer.modeling.tracing import Moves, traced
from optimizer.models.distribution.data import data_of
from optimizer.models.distribution.evaluation import Facts
from optimizer.tables.network import Network


def cost_to_serve(network: Network, facts: Facts) -> Served:
    """The pools are by facility, item and period, so that each grade keeps its own price."""
    data, (lane, item, period, quantity) = data_of(network), facts.flows
    origin, product = data.origin[lane], data.product[item]
    pool = np.arange(facts.held.size).reshape(facts.held.shape)
    arriving, held = pool[data.destination[lane], item, period], facts.held
    moves = (
        Moves(pool[origin, item, period], arriving, quantity),
        Moves(pool[:, :, :-1].ravel(), pool[:, :, 1:].ravel(), held[:, :, :-1].ravel()),
    )
    rates = {
        "purchases": data.price[origin, item, period],
        "transport": data.distance[lane] * data.transport_rate[product, period],
        "handling": data.handling[origin, product, period],
    }
    costs = [np.bincount(arriving, rate * quantity, pool.size) for rate in rates.values()]
    # Stock is paid for by the goods that are still there in the next period.
    paid = data.holding_cost[data.product] * held
    costs.append(np.dstack([np.zeros(pool.shape[:2]), paid[:, :, :-1]]).ravel())
    rested = traced(np.array(costs), moves).reshape(-1, *pool.shape)
    kinds = dict(zip([*rates, "holding"], map(data.by_product, rested), strict=True))
    customers = data.role == "customer"
    kinds["holding"][customers] += (data.holding_cost * facts.stock)[customers]
    return served_from(kinds, facts.delivered, customers, {"closing stock": paid[:, :, -1].sum()})
