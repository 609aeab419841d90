"""The rules that decide whether orders are feasible, each with the way in which it may give."""

import numpy as np

from optimizer.core.results import RowLink
from optimizer.modeling.blocks.capacity import add_capacity
from optimizer.modeling.blocks.flows import add_demand
from optimizer.modeling.blocks.stock import Stock, add_stock
from optimizer.modeling.builder import Builder, Term, each
from optimizer.modeling.causes import Change, Remedy, entry_links, links, lowering, raising
from optimizer.models.sourcing.data import data_of
from optimizer.tables.network import Network

STORAGE = (RowLink("settings", None, "storage_capacity"),)


def add_rules(builder: Builder, network: Network, order: np.ndarray) -> Stock:
    """`order` has a variable for each offer and period."""
    data = data_of(network)
    suppliers, products, periods = map(network.names, ("facilities", "products", "periods"))
    period = np.arange(len(periods))
    most = np.full(data.demand.shape, np.inf)
    most[:, -1] = data.opening_stock - data.demand.sum(axis=1)
    stock = add_stock(builder, most, data.opening_stock)

    less_demand = lowering(
        "demand",
        data.demand,
        lambda product, at: f"the demand for {products[product]} in {periods[at]}",
        lambda *cell: links(network, "demand", "quantity", *cell),
        whole=data.whole_units,
        weight=10,
    )
    arrivals = Term((data.product[:, None], period), order)
    add_demand(builder, [arrivals, *stock.released], data.demand - stock.opening, less_demand)

    more_capacity = raising(
        "suppliers' capacities",
        data.capacity,
        lambda at: (
            f"the capacity of {suppliers[data.supplier[at]]} for {products[data.product[at]]}"
        ),
        lambda offer: entry_links(network, "offers", "capacity", np.array([offer])),
        usable=data.usable(data.capacity),
        whole=data.whole_units,
        axes=(0,),
    )
    capacity = np.broadcast_to(data.usable(data.capacity)[:, None], order.shape)
    add_capacity(builder, "capacity", [each(order)], capacity, more_capacity)

    room = np.array(data.storage_capacity)
    more_room = raising(
        "storage capacity", room, lambda: "the storage capacity", lambda: STORAGE, axes=()
    )
    (product, opened), carried, _ = stock.before()
    on_hand = [
        Term((opened,), carried, data.space[product]),
        Term((period,), order, data.space[data.product, None]),
    ]
    add_capacity(builder, "storage", on_hand, room - data.space @ stock.opening, more_room)

    def optional(supplier: int, _: float) -> Change:
        rows = links(network, "facilities", "required", supplier)
        return Change(f"stop requiring {suppliers[supplier]}", rows)

    supplied, least = Term((data.supplier[:, None],), order), np.where(data.required, 1, -np.inf)
    builder.rule("required", [supplied], ">=", least, Remedy("required suppliers", optional, True))
    return stock
