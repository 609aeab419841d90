"""Causes that arise only together, among capacities, stores and budgets."""

from collections.abc import Iterator

import numpy as np

from optimizer.core.control import Control
from optimizer.core.results import Cause
from optimizer.modeling.causes import Change, Remedy, entry_links, links, lowered, raised
from optimizer.modeling.elastic import Elastic
from optimizer.models.distribution.data import data_of
from optimizer.models.distribution.formulation import add_rules
from optimizer.tables.network import Network


def conflicts(network: Network, control: Control) -> Iterator[Cause]:
    elastic = Elastic(_remedies(network))
    add_rules(elastic, data_of(network))
    return elastic.explain(control)


def _remedies(network: Network) -> dict[str, Remedy]:
    data = data_of(network)
    names, products, grades, periods = map(
        network.names, ("facilities", "products", "grades", "periods")
    )

    def less_demand(customer: int, product: int, period: int, amount: float) -> Change:
        what = f"the demand of {names[customer]} for {products[product]} in {periods[period]}"
        rows = links(network, "demand", "quantity", customer, product, period)
        return lowered(what, data.demand[customer, product, period], amount, rows)

    def more_capacity(producer: int, item: int, period: int, amount: float) -> Change:
        product, grade = data.product[item], data.grade[item]
        goods = f"{products[product]} ({grades[grade]})"
        what = f"the capacity of {names[producer]} for {goods} in {periods[period]}"
        rows = links(network, "offers", "capacity", producer, product, grade, period)
        return raised(what, data.capacity[producer, item, period], amount, rows)

    def more_room(holder: int, amount: float) -> Change:
        stores = np.flatnonzero(network.expanded("stores")["facility"] == holder)
        rows = entry_links(network, "stores", "capacity", stores)
        return raised(f"the room in the stores of {names[holder]}", data.room[holder], amount, rows)

    def more_budget(customer: int, period: int, amount: float) -> Change:
        what = f"the budget of {names[customer]} for {periods[period]}"
        rows = links(network, "budgets", "amount", customer, period)
        return raised(what, data.budget[customer, period], amount, rows)

    return {
        "demand": Remedy("demand", less_demand, weight=1000),
        "capacity": Remedy("producers' capacities", more_capacity),
        "storage": Remedy("stores", more_room, axes=(0,)),
        "budget": Remedy("budgets", more_budget),
    }
