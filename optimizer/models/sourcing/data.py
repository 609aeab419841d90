"""A sourcing network as arrays, indexed by offer, product and period."""

from dataclasses import dataclass

import numpy as np

from optimizer.core.results import Tables
from optimizer.modeling.common import named_rows
from optimizer.tables.network import Network


@dataclass(frozen=True)
class Data:
    # By supplier.
    required: np.ndarray
    # By product.
    holding_cost: np.ndarray
    space: np.ndarray
    opening_stock: np.ndarray
    # By product and period.
    demand: np.ndarray
    # By entry of the expanded offers.
    supplier: np.ndarray
    product: np.ndarray
    price: np.ndarray
    vehicle_cost: np.ndarray
    vehicle_capacity: np.ndarray
    capacity: np.ndarray
    # By offer and period: the quality of a unit. By offer and n: the cost of its (n + 1)-th order.
    quality: np.ndarray
    order_cost: np.ndarray
    storage_capacity: float
    whole_units: bool

    @property
    def net_demand(self) -> np.ndarray:
        """The demand, by product and period, that opening stock does not cover."""
        uncovered = np.maximum(self.demand.cumsum(axis=1) - self.opening_stock[:, None], 0)
        return np.diff(uncovered, axis=1, prepend=0)

    @property
    def usable_capacity(self) -> np.ndarray:
        return np.floor(self.capacity + 1e-9) if self.whole_units else self.capacity

    def vehicles(self, quantities: np.ndarray) -> np.ndarray:
        """The vehicles that orders need; the last two axes are offer and period."""
        load = self.space[self.product, None] * quantities
        # Rounding noise must not call out one more vehicle.
        needed = np.ceil((load * (1 - 1e-12) - 1e-6) / self.vehicle_capacity[:, None])
        travels = np.where(np.isinf(self.vehicle_capacity[:, None]), quantities > 0, load > 0)
        return np.maximum(needed, travels)


def data_of(network: Network) -> Data:
    return network.derived(_arrays)


def _arrays(network: Network) -> Data:
    products, offers = network.expanded("products"), network.expanded("offers")
    counts = np.arange(1, len(network.names("periods")) + 1)
    return Data(
        required=network.expanded("facilities")["required"],
        holding_cost=products["holding_cost"],
        space=products["space"],
        opening_stock=products["opening_stock"],
        demand=network.expanded("demand").dense("quantity"),
        supplier=offers["supplier"],
        product=offers["product"],
        price=offers["price"],
        vehicle_cost=offers["vehicle_cost"],
        vehicle_capacity=offers["vehicle_capacity"],
        capacity=offers["capacity"],
        quality=offers["quality"][:, None] * np.exp(np.outer(offers["quality_growth"], counts)),
        order_cost=offers["order_cost"][:, None]
        * np.exp(-np.outer(offers["order_cost_decay"], counts)),
        storage_capacity=network.setting("storage_capacity"),
        whole_units=network.setting("whole_units"),
    )


def order_rows(network: Network, quantities: np.ndarray, **values: np.ndarray) -> list[dict]:
    """A row for each order. The quantities and further values are by offer and period."""
    data = data_of(network)
    period, offer = np.nonzero(quantities.T > 0)
    keys = {
        "supplier": ("facilities", data.supplier[offer]),
        "product": ("products", data.product[offer]),
        "period": ("periods", period),
    }
    values = {"quantity": quantities, "vehicles": data.vehicles(quantities).astype(int), **values}
    return named_rows(network, keys, **{name: v[offer, period] for name, v in values.items()})


def plan_tables(network: Network, quantities: np.ndarray) -> Tables:
    """A plan's tables, from the quantity ordered by offer and period."""
    if data_of(network).whole_units:
        quantities = np.round(quantities).astype(np.int64)
    return {"orders": order_rows(network, quantities)}
