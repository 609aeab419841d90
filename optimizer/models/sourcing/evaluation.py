"""A sourcing plan priced and checked from its orders, without the formulation."""

from collections.abc import Iterator

import numpy as np

from optimizer.core.results import Cause, Evaluation, Tables
from optimizer.modeling.arrays import cost_rows, faults, find, picked, row_faults, schedule, summed
from optimizer.modeling.common import exceeds, named_rows
from optimizer.models.sourcing.data import data_of, order_rows
from optimizer.tables.expansion import Expanded
from optimizer.tables.network import Network


def evaluate(network: Network, plan: dict[str, Expanded]) -> Evaluation:
    data, orders = data_of(network), plan["orders"]
    offer = find(network.expanded("offers"), orders["supplier"], orders["product"])
    offered = offer >= 0
    quantities = summed(
        data.quality.shape, (offer[offered], orders["period"][offered]), orders["quantity"][offered]
    )
    received = summed(data.demand.shape, (orders["product"], orders["period"]), orders["quantity"])
    closing = data.opening_stock[:, None] + (received - data.demand).cumsum(axis=1)
    on_hand = np.maximum(closing + data.demand, 0)
    placed, vehicles = quantities > 0, data.vehicles(quantities)
    earlier_orders = placed.cumsum(axis=1) - placed
    spent = {
        "purchases": data.price[:, None] * quantities,
        "ordering": np.take_along_axis(data.order_cost, earlier_orders, axis=1) * placed,
        "vehicles": data.vehicle_cost[:, None] * vehicles,
    }
    costs = cost_rows(spent | {"holding": data.holding_cost[:, None] * on_hand / 2})
    objectives = {
        "cost": sum(part["amount"] for part in costs),
        "quality": float((data.quality * quantities).sum()),
    }
    shape = (len(data.required), quantities.shape[1])
    supplied = summed(shape, (orders["supplier"], orders["period"]), orders["quantity"])
    unused = data.required & exceeds(1.0, supplied.sum(axis=1))
    sentence = "{supplier} is required to supply at least one unit but supplies {actual}."
    suppliers = {"supplier": network.names("facilities")}
    violations = [
        *faults("required", unused, sentence, suppliers, supplied.sum(axis=1), 1.0),
        *_order_faults(network, orders, offer, vehicles),
        *_stock_faults(network, received, on_hand),
    ]
    tables: Tables = {
        "costs": costs,
        "deliveries": order_rows(
            network, quantities, fill=_fill(network, quantities), cost=np.sum([*spent.values()], 0)
        ),
        "stock": _stock_rows(network, received, on_hand),
    }
    summary = {
        "delivered": float(received.sum()),
        "orders": int(placed.sum()),
        "vehicles": int(vehicles.sum()),
        "suppliers": int(supplied.any(axis=1).sum()),
        "schedule": schedule(network, supplied > 0, np.arange(len(supplied))),
    }
    return Evaluation(objectives, violations, tables, summary)


def _fill(network: Network, quantities: np.ndarray) -> np.ndarray:
    """The share of its vehicles' room that each order takes; None where room is unlimited."""
    data = data_of(network)
    room = np.maximum(data.vehicles(quantities), 1) * data.vehicle_capacity[:, None]
    fill = (data.space[data.product, None] * quantities / room).astype(object)
    fill[np.isinf(room)] = None
    return fill


def _stock_rows(network: Network, received: np.ndarray, on_hand: np.ndarray) -> list[dict]:
    data = data_of(network)
    cells = product, period = np.nonzero(exceeds(on_hand, 0.0))
    return named_rows(
        network,
        {"product": ("products", product), "period": ("periods", period)},
        received=received[cells],
        on_hand=on_hand[cells],
        closing=np.maximum(on_hand - data.demand, 0)[cells],
        space=(data.space[:, None] * on_hand)[cells],
    )


def _order_faults(
    network: Network, orders: Expanded, offer: np.ndarray, vehicles: np.ndarray
) -> Iterator[Cause]:
    data, quantity = data_of(network), orders["quantity"]
    order = "{product}, {period}: {quantity} is ordered from {supplier}, "
    unoffered = (offer < 0) & exceeds(quantity, 0.0)
    yield from row_faults("offer", unoffered, order + "which does not sell it.", orders)
    fractional = data.whole_units & (np.abs(quantity - np.round(quantity)) > 1e-6)
    yield from row_faults("whole_units", fractional, order + "which is not a whole number.", orders)
    most = picked(data.capacity, offer, np.inf)
    sentence = order + "but its capacity is {most}."
    yield from row_faults(
        "capacity", exceeds(quantity, most), sentence, orders, most=most, excess=quantity - most
    )
    needed = picked(vehicles.ravel(), np.maximum(offer * vehicles.shape[1] + orders["period"], -1))
    missing = needed - orders["vehicles"]
    sentence = order + "which needs {needed} vehicles but has {given}."
    amounts = {"needed": needed, "given": orders["vehicles"], "excess": missing}
    yield from row_faults("vehicles", missing > 1e-6, sentence, orders, **amounts)


def _stock_faults(network: Network, received: np.ndarray, on_hand: np.ndarray) -> Iterator[Cause]:
    data = data_of(network)
    products, periods = {"product": network.names("products")}, {"period": network.names("periods")}
    supply = data.opening_stock[:, None] + received.cumsum(axis=1)
    used = data.demand.cumsum(axis=1)
    sentence = "{product}, {period}: supply so far is {actual} but demand so far is {due}."
    yield from faults("demand", exceeds(used, supply), sentence, products | periods, supply, used)
    ordered, needed = received.sum(axis=1), np.maximum(used[:, -1] - data.opening_stock, 0)
    sentence = "{product}: {actual} is ordered in all but only {due} is needed."
    yield from faults("surplus", exceeds(ordered, needed), sentence, products, ordered, needed)
    space, room = data.space @ on_hand, data.storage_capacity
    sentence = "{period}: stock takes {actual} of space but storage holds {due}."
    yield from faults("storage", exceeds(space, room), sentence, periods, space, room)
