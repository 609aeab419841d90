"""Causes that arise only together, as when short suppliers force more stock than fits."""

from collections.abc import Iterator

import numpy as np

from optimizer.core.control import Control
from optimizer.core.results import Cause
from optimizer.modeling.builder import each
from optimizer.modeling.causes import Change, Remedy, entry_links, links, lowered, raised
from optimizer.modeling.elastic import Elastic
from optimizer.models.sourcing.data import data_of
from optimizer.models.sourcing.diagnosis import STORAGE
from optimizer.models.sourcing.formulation import add_stock_rules
from optimizer.tables.network import Network


def conflicts(network: Network, control: Control) -> Iterator[Cause]:
    data, elastic = data_of(network), Elastic(_remedies(network))
    capacity = np.broadcast_to(data.usable_capacity[:, None], data.quality.shape)
    order = elastic.variables("order", np.full(capacity.shape, np.inf), data.whole_units)
    add_stock_rules(elastic, data, order)
    elastic.rule("capacity", [each(order)], "<=", capacity)
    return elastic.explain(control)


def _remedies(network: Network) -> dict[str, Remedy]:
    data = data_of(network)
    suppliers, products, periods = map(network.names, ("facilities", "products", "periods"))

    def less_demand(product: int, period: int, amount: float) -> Change:
        what = f"the demand for {products[product]} in {periods[period]}"
        rows = links(network, "demand", "quantity", product, period)
        return lowered(what, data.demand[product, period], amount, rows)

    def more_capacity(offer: int, amount: float) -> Change:
        what = (
            f"the capacity of {suppliers[data.supplier[offer]]} for {products[data.product[offer]]}"
        )
        amount += data.usable_capacity[offer] - data.capacity[offer]
        rows = entry_links(network, "offers", "capacity", np.array([offer]))
        return raised(what, data.capacity[offer], amount, rows)

    def more_storage(amount: float) -> Change:
        return raised("the storage capacity", data.storage_capacity, amount, STORAGE)

    def free(supplier: int, _: float) -> Change:
        rows = links(network, "facilities", "required", supplier)
        return Change(f"stop requiring {suppliers[supplier]}", rows)

    return {
        "demand": Remedy("demand", less_demand, data.whole_units, weight=10),
        "capacity": Remedy("suppliers' capacities", more_capacity, data.whole_units, axes=(0,)),
        "storage": Remedy("storage capacity", more_storage, axes=()),
        "required": Remedy("required suppliers", free, True),
    }
