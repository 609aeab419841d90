"""Why a distribution network has no plan: first the certain causes that sums alone can show."""

from collections.abc import Iterator

import numpy as np

from optimizer.core.control import Control
from optimizer.core.errors import amount_text
from optimizer.core.results import Cause
from optimizer.modeling.arrays import summed
from optimizer.modeling.causes import entry_links, gathered, links, stranded
from optimizer.modeling.common import exceeds
from optimizer.modeling.elastic import Elastic
from optimizer.models.distribution.data import data_of
from optimizer.models.distribution.formulation import build
from optimizer.tables.network import Network


def precheck(network: Network) -> list[Cause]:
    return gathered(_causes(network))


def diagnose(network: Network, control: Control) -> list[Cause]:
    elastic = Elastic()
    build(elastic, network)
    return gathered(elastic.explain(control))


def _causes(network: Network) -> Iterator[Cause]:
    data = data_of(network)
    capacity = data.by_product(data.capacity)
    # By facility, product and period: whether the product could be there by then.
    reached = np.logical_or.accumulate(capacity > 0, axis=2)
    for _ in ("distributors", "customers"):
        reached |= summed(reached.shape, (data.destination,), reached[data.origin]) > 0
    supply, demand = capacity.sum(axis=0).cumsum(axis=1), data.demand.sum(axis=0).cumsum(axis=1)
    short = np.asarray(exceeds(demand, supply).any(axis=1))
    for product in np.flatnonzero(short).tolist():
        yield _short_supply(network, product, demand[product], supply[product])
    laneless = ~np.isin(np.arange(len(data.role)), data.destination)[:, None, None]
    yield from stranded(network, data.demand * laneless, "no lane brings it there")
    cut_off = data.demand * (~reached & ~laneless & ~short[:, None])
    yield from stranded(network, cut_off, "no producer that offers it by then has lanes to there")
    yield from _short_budgets(network, reached)


def _short_supply(network: Network, product: int, demand: np.ndarray, supply: np.ndarray) -> Cause:
    period, offers = int(np.argmax(demand - supply)), network.expanded("offers")
    message = (
        f"{network.names('products')[product]}, {network.names('periods')[period]}: "
        f"demand{' so far' * bool(period)} is {amount_text(demand[period])} "
        f"but producers can ship {amount_text(supply[period])}."
    )
    rows = entry_links(
        network, "offers", "capacity", (offers["product"] == product) & (offers["period"] <= period)
    )
    customers = np.arange(len(data_of(network).role))[:, None]
    rows += links(network, "demand", "quantity", customers, product, np.arange(period + 1))
    return Cause("capacity", message, float(demand[period] - supply[period]), rows)


def _short_budgets(network: Network, reached: np.ndarray) -> Iterator[Cause]:
    """Even by the cheapest lane, and bought in the cheapest period if it can be stored."""
    data = data_of(network)
    lane = np.flatnonzero(data.delivers)
    products, periods = map(np.arange, data.transport_rate.shape)
    charge = data.charge(lane[:, None, None], products[:, None], periods)
    cheapest = np.full(data.demand.shape, np.inf)
    np.minimum.at(
        cheapest, data.destination[lane], np.where(reached[data.origin[lane]], charge, np.inf)
    )
    stores = data.room > 0
    cheapest[stores] = np.minimum.accumulate(cheapest[stores], axis=2)
    bill = (np.where(np.isinf(cheapest), 0.0, cheapest) * data.demand).sum(axis=1)
    budget = data.budget.copy()
    bill[stores], budget[stores] = bill[stores].cumsum(axis=1), budget[stores].cumsum(axis=1)
    over = exceeds(bill, budget)
    over[stores] &= np.arange(bill.shape[1]) == np.argmax(bill - budget, axis=1)[stores, None]
    for cell in map(tuple, np.argwhere(over)):
        customer, last = cell
        first = 0 if stores[customer] else last
        so_far = " so far" * bool(first < last)
        message = (
            f"{network.names('periods')[last]}: {network.names('facilities')[customer]} must "
            f"pay at least {amount_text(bill[cell])} for its demand{so_far}, "
            f"but its budget{so_far} is {amount_text(budget[cell])}."
        )
        rows = links(network, "budgets", "amount", customer, np.arange(first, last + 1))
        yield Cause("budget", message, float(bill[cell] - budget[cell]), rows)
