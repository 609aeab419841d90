"""A distribution plan priced and checked from its flows, without the formulation."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from optimizer.core.results import Cause, Evaluation, Plan, Tables
from optimizer.modeling.arrays import cost_rows, faults, find, row_faults, schedule, summed, within
from optimizer.modeling.common import exceeds
from optimizer.modeling.plan_rows import plan_rows
from optimizer.modeling.standard_views import own_tables
from optimizer.models.distribution.data import data_of
from optimizer.models.distribution.schema import PLAN_TABLES
from optimizer.tables.expansion import Expanded
from optimizer.tables.network import Network


@dataclass(frozen=True)
class Facts:
    # The lane, item, period and quantity of each flow that has a lane and a grade.
    flows: tuple[np.ndarray, ...]
    # By facility, item and period. Only a distributor's stock is held by grade.
    shipped: np.ndarray
    received: np.ndarray
    held: np.ndarray
    # By facility, product and period. A customer's stock has no grade, as demand takes any.
    delivered: np.ndarray
    stock: np.ndarray
    # By facility and period: transport and handling of what it receives.
    transport: np.ndarray
    handling: np.ndarray


def evaluate(network: Network, plan: dict[str, Expanded]) -> Evaluation:
    data, flows = data_of(network), plan["flows"]
    (lane, item), facts = _lanes_and_items(network, flows), _facts(network, flows)
    customers, distributors = data.role == "customer", data.role == "distributor"
    costs = cost_rows(
        {
            "purchases": data.price * facts.shipped,
            "transport to distributors": facts.transport[distributors],
            "transport to customers": facts.transport[customers],
            "handling": facts.handling,
            "holding": data.holding_cost * facts.stock,
        }
    )
    mix = facts.received[customers].sum(axis=0)
    objectives = {
        "cost": sum(part["amount"] for part in costs),
        "quality": float((data.worth[:, None] * mix).sum()),
    }
    flow = "{product} ({grade}), {period}: {origin} ships {quantity} to {destination}, but "
    moving = exceeds(flows["quantity"], 0.0)
    violations = [
        *row_faults("lane", moving & (lane < 0), flow + "there is no such lane.", flows),
        *row_faults("grade", moving & (item < 0), flow + "the product has no such grade.", flows),
        *_supply_faults(network, facts),
        *_customer_faults(network, facts),
    ]
    tables: Tables = {
        "costs": costs,
        "grade_mix": _mix_rows(network, mix),
        "stock": _stock_rows(network, facts.stock),
        "store_use": _store_rows(network, facts.stock.sum(axis=1)),
        "spending": _spending_rows(network, facts.transport + facts.handling),
    }
    summary = {
        "delivered": float(mix.sum()),
        "schedule": schedule(
            network, exceeds(facts.shipped.sum(axis=1), 0.0), np.flatnonzero(~customers)
        ),
        "peak_stock": float(facts.stock.sum(axis=(0, 1)).max()),
    }
    return Evaluation(objectives, violations, tables, summary)


def _lanes_and_items(network: Network, flows: Expanded) -> tuple[np.ndarray, np.ndarray]:
    return (
        find(network.expanded("lanes"), flows["origin"], flows["destination"]),
        find(network.expanded("grades"), flows["product"], flows["grade"]),
    )


def plan_facts(network: Network, plan: Plan) -> Facts:
    return _facts(network, own_tables(network, plan, PLAN_TABLES)["flows"])


def _facts(network: Network, flows: Expanded) -> Facts:
    data, (lane, item) = data_of(network), _lanes_and_items(network, flows)
    sound = within((lane, item, flows["period"], flows["quantity"]), (lane >= 0) & (item >= 0))
    lane, item, period, quantity = sound
    origin, destination, product = data.origin[lane], data.destination[lane], data.product[item]
    shipped = summed(data.price.shape, (origin, item, period), quantity)
    received = summed(data.price.shape, (destination, item, period), quantity)
    delivered = summed(
        data.demand.shape, (destination, product, period), quantity * data.delivers[lane]
    )
    stock = _left(delivered, data.demand)
    distributors = (data.role == "distributor")[:, None, None]
    held = _left(received, shipped) * distributors
    stock += data.by_product(held)
    transport = data.distance[lane] * data.transport_rate[product, period] * quantity
    handling = data.handling[origin, product, period] * quantity
    paid = (
        summed(data.budget.shape, (destination, period), each) for each in (transport, handling)
    )
    return Facts(sound, shipped, received, held, delivered, stock, *paid)


def _left(inward: np.ndarray, outward: np.ndarray) -> np.ndarray:
    """Closing stock, without shortages and without rounding noise."""
    came, went = inward.cumsum(axis=-1), outward.cumsum(axis=-1)
    return np.where(came - went > 1e-9 * np.maximum(came, 1), came - went, 0.0)


def _stock_faults(
    rules: tuple[str, str], sentence: str, axes: dict, inward: np.ndarray, outward: np.ndarray
) -> Iterator[Cause]:
    """Stock may never be negative, and none may be left after the last period."""
    came, went = inward.cumsum(axis=-1), outward.cumsum(axis=-1)
    yield from faults(rules[0], exceeds(went, came), sentence + ".", axes, came, went)
    left = exceeds(came, went) & (np.arange(came.shape[-1]) == came.shape[-1] - 1)
    yield from faults(rules[1], left, sentence + ", so stock is left at the end.", axes, came, went)


def _supply_faults(network: Network, facts: Facts) -> Iterator[Cause]:
    data = data_of(network)
    axes = {
        "site": network.names("facilities"),
        "item": data.items,
        "period": network.names("periods"),
    }
    role = data.role[:, None, None]
    over = (role == "producer") & exceeds(facts.shipped, data.capacity)
    sentence = "{item}, {period}: {site} ships {actual} but its capacity is {due}."
    yield from faults("capacity", over, sentence, axes, facts.shipped, data.capacity)
    sentence = "{item}, {period}: {site} has received {actual} so far and shipped {due}"
    moved = (amounts * (role == "distributor") for amounts in (facts.received, facts.shipped))
    yield from _stock_faults(("balance", "surplus"), sentence, axes, *moved)


def _customer_faults(network: Network, facts: Facts) -> Iterator[Cause]:
    data = data_of(network)
    sites, periods = {"site": network.names("facilities")}, {"period": network.names("periods")}
    axes = sites | {"product": network.names("products")} | periods
    sentence = "{product}, {period}: {site} has received {actual} so far for a demand of {due}"
    yield from _stock_faults(("demand", "surplus"), sentence, axes, facts.delivered, data.demand)
    stores = network.expanded("stores")
    held, room = (
        facts.stock.sum(axis=1),
        summed(data.role.shape, (stores["facility"],), stores["capacity"]),
    )
    # Stock is a difference of flows, so its rounding is of their size.
    through = facts.received.sum(axis=1).cumsum(axis=1) - held
    full = exceeds(through + held, through + room[:, None])
    sentence = "{period}: {site} keeps {actual} in stock but its stores hold {due}."
    yield from faults("storage", full, sentence, sites | periods, held, room[:, None])
    paid = facts.transport + facts.handling
    sentence = "{period}: {site} pays {actual} but its budget is {due}."
    over = exceeds(paid, data.budget)
    yield from faults("budget", over, sentence, sites | periods, paid, data.budget)


def _mix_rows(network: Network, mix: np.ndarray) -> list[dict]:
    data, (item, period) = data_of(network), np.nonzero(mix)
    goods = {"product": data.product[item], "grade": data.grade[item]}
    return plan_rows(network, **goods, period=period, quantity=mix[item, period])


def _stock_rows(network: Network, stock: np.ndarray) -> list[dict]:
    cells = site, product, period = np.nonzero(stock)
    return plan_rows(network, facility=site, product=product, period=period, quantity=stock[cells])


def _store_rows(network: Network, held: np.ndarray) -> list[dict]:
    """A facility's stores are interchangeable, so they are filled one after another."""
    stores = network.expanded("stores")
    site, capacity = stores["facility"], stores["capacity"]
    before = capacity.cumsum() - capacity
    before -= before[np.searchsorted(site, site)]
    filled = np.clip(held[site] - before[:, None], 0, capacity[:, None])
    store, period = np.nonzero(exceeds(filled, 0.0))
    keys = {"facility": site[store], "store": stores["store"][store], "period": period}
    return plan_rows(network, **keys, quantity=filled[store, period], capacity=capacity[store])


def _spending_rows(network: Network, paid: np.ndarray) -> list[dict]:
    data = data_of(network)
    cells = site, period = np.nonzero((data.role == "customer")[:, None] & (paid > 0))
    budget = data.budget.astype(object)
    budget[np.isinf(data.budget)] = None
    return plan_rows(
        network, customer=site, period=period, amount=paid[cells], budget=budget[cells]
    )
