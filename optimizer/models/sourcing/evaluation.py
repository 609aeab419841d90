"""A sourcing plan priced and checked order by order, from the network's tables alone."""

from collections.abc import Iterator

import numpy as np

from optimizer.core.results import Cause, Evaluation, Tables
from optimizer.modeling.arrays import cost_rows, faults, find, picked, row_faults, schedule, summed
from optimizer.modeling.common import TOLERANCE, exceeds
from optimizer.modeling.plan_rows import plan_rows
from optimizer.tables.expansion import Expanded
from optimizer.tables.network import Network


def evaluate(network: Network, plan: dict[str, Expanded]) -> Evaluation:
    orders, offers, products = plan["orders"], *map(network.expanded, ("offers", "products"))
    quantity, period = orders["quantity"], orders["period"]
    offer = find(offers, orders["supplier"], orders["product"])
    terms = {each.name: picked(offers[each.name], offer) for each in offers.table.values}
    placed = (quantity > 0) & (offer >= 0)
    vehicles, fill = _vehicles(network, orders, picked(offers["vehicle_capacity"], offer, np.inf))
    vehicles *= placed
    # The rows are sorted by supplier, product and period, so an offer's orders come in turn.
    nth = np.zeros(len(orders))
    nth[placed] = 1 + np.arange(placed.sum()) - np.searchsorted(offer[placed], offer[placed])
    spent = {
        "purchases": terms["price"] * quantity,
        "ordering": terms["order_cost"] * np.exp(-terms["order_cost_decay"] * nth) * placed,
        "vehicles": terms["vehicle_cost"] * vehicles,
    }
    demand = network.expanded("demand").dense("quantity")
    received = summed(demand.shape, (orders["product"], period), quantity)
    closing = products["opening_stock"][:, None] + (received - demand).cumsum(axis=1)
    on_hand = np.maximum(closing + demand, 0)
    costs = cost_rows(spent | {"holding": products["holding_cost"][:, None] * on_hand / 2})
    quality = terms["quality"] * np.exp(terms["quality_growth"] * (period + 1)) * quantity
    objectives = {"cost": sum(part["amount"] for part in costs), "quality": float(quality.sum())}

    shape = len(network.names("facilities")), demand.shape[1]
    supplied = summed(shape, (orders["supplier"], period), quantity)
    violations = [
        *_supplier_faults(network, supplied.sum(axis=1)),
        *_order_faults(network, orders, offer, vehicles),
        *_stock_faults(network, demand, received, on_hand),
    ]
    columns = {key: orders[key] for key in ("supplier", "product", "period", "quantity")}
    columns |= {"vehicles": vehicles, "fill": fill, "cost": np.sum([*spent.values()], axis=0)}
    in_turn = np.flatnonzero(placed)[np.argsort(period[placed], kind="stable")]
    held = np.nonzero(exceeds(on_hand, 0.0))
    tables: Tables = {
        "costs": costs,
        "deliveries": plan_rows(network, **{name: v[in_turn] for name, v in columns.items()}),
        "stock": plan_rows(
            network,
            product=held[0],
            period=held[1],
            received=received[held],
            on_hand=on_hand[held],
            closing=np.maximum(closing, 0)[held],
            space=products["space"][held[0]] * on_hand[held],
        ),
    }
    summary = {
        "delivered": float(received.sum()),
        "orders": int(placed.sum()),
        "vehicles": int(vehicles.sum()),
        "suppliers": int(supplied.any(axis=1).sum()),
        "schedule": schedule(network, supplied > 0, np.arange(len(supplied))),
    }
    return Evaluation(objectives, violations, tables, summary)


def _vehicles(
    network: Network, orders: Expanded, room: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The vehicles that each order needs, and the share of their room that it takes, if limited."""
    loads = network.expanded("products")["space"][orders["product"]] * orders["quantity"] / room
    # Rounding noise must not call out one more vehicle.
    noise = 1e-9 if network.setting("whole_units") else TOLERANCE
    needed = np.where(np.isinf(room), 1, np.maximum(np.ceil(loads - noise), loads > 0))
    fill = (loads / np.maximum(needed, 1)).astype(object)
    fill[np.isinf(room)] = None
    return needed.astype(int), fill


def _supplier_faults(network: Network, supplied: np.ndarray) -> Iterator[Cause]:
    unused = network.expanded("facilities")["required"] & exceeds(1.0, supplied)
    sentence = "{supplier} is required to supply at least one unit but supplies {actual}."
    names = {"supplier": network.names("facilities")}
    return faults("required", unused, sentence, names, supplied, 1.0)


def _order_faults(
    network: Network, orders: Expanded, offer: np.ndarray, needed: np.ndarray
) -> Iterator[Cause]:
    quantity = orders["quantity"]
    order = "{product}, {period}: {quantity} is ordered from {supplier}, "
    unoffered = (offer < 0) & exceeds(quantity, 0.0)
    yield from row_faults("offer", unoffered, order + "which does not sell it.", orders)
    fractional = network.setting("whole_units") & (np.abs(quantity - np.round(quantity)) > 1e-6)
    yield from row_faults("whole_units", fractional, order + "which is not a whole number.", orders)
    most = picked(network.expanded("offers")["capacity"], offer, np.inf)
    sentence = order + "but its capacity is {most}."
    yield from row_faults(
        "capacity", exceeds(quantity, most), sentence, orders, most=most, excess=quantity - most
    )
    missing = needed - orders["vehicles"]
    sentence = order + "which needs {needed} vehicles but has {given}."
    amounts = {"needed": needed, "given": orders["vehicles"], "excess": missing}
    yield from row_faults("vehicles", missing > 1e-6, sentence, orders, **amounts)


def _stock_faults(
    network: Network, demand: np.ndarray, received: np.ndarray, on_hand: np.ndarray
) -> Iterator[Cause]:
    opening = network.expanded("products")["opening_stock"]
    products, periods = {"product": network.names("products")}, {"period": network.names("periods")}
    supply, used = opening[:, None] + received.cumsum(axis=1), demand.cumsum(axis=1)
    sentence = "{product}, {period}: supply so far is {actual} but demand so far is {due}."
    yield from faults("demand", exceeds(used, supply), sentence, products | periods, supply, used)
    ordered, needed = received.sum(axis=1), np.maximum(used[:, -1] - opening, 0)
    sentence = "{product}: {actual} is ordered in all but only {due} is needed."
    yield from faults("surplus", exceeds(ordered, needed), sentence, products, ordered, needed)
    space, room = (
        network.expanded("products")["space"] @ on_hand,
        network.setting("storage_capacity"),
    )
    sentence = "{period}: stock takes {actual} of space but storage holds {due}."
    yield from faults("storage", exceeds(space, room), sentence, periods, space, room)
