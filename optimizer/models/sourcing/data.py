"""A sourcing network as arrays for the formulation and the decoders. `evaluate` reads none."""

from dataclasses import dataclass

import numpy as np

from optimizer.core.results import Tables
from optimizer.modeling.common import TOLERANCE
from optimizer.modeling.plan_rows import plan_rows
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
    # By offer. `load` is the units that fill a vehicle, inf if none do.
    supplier: np.ndarray
    product: np.ndarray
    price: np.ndarray
    vehicle_cost: np.ndarray
    load: np.ndarray
    needs_vehicles: np.ndarray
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

    def usable(self, amounts: np.ndarray) -> np.ndarray:
        """The whole part of amounts, where only whole units are ordered."""
        return np.floor(amounts * (1 + 1e-13) + 1e-9) if self.whole_units else amounts

    def vehicles(self, quantities: np.ndarray) -> np.ndarray:
        """The vehicles that orders need; the last two axes are offer and period."""
        noise = 1e-9 if self.whole_units else TOLERANCE
        needed = np.ceil(quantities / self.load[:, None] - noise)
        return np.maximum(needed, (quantities > 0) & self.needs_vehicles[:, None])


def data_of(network: Network) -> Data:
    return network.derived(_arrays)


def _arrays(network: Network) -> Data:
    products, offers = network.expanded("products"), network.expanded("offers")
    counts = np.arange(1, len(network.names("periods")) + 1)
    space, room = products["space"][offers["product"]], offers["vehicle_capacity"]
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
        load=np.divide(room, space, out=np.full(len(room), np.inf), where=space > 0),
        needs_vehicles=(space > 0) | np.isinf(room),
        capacity=offers["capacity"],
        quality=offers["quality"][:, None] * np.exp(np.outer(offers["quality_growth"], counts)),
        order_cost=offers["order_cost"][:, None]
        * np.exp(-np.outer(offers["order_cost_decay"], counts)),
        storage_capacity=network.setting("storage_capacity"),
        whole_units=network.setting("whole_units"),
    )


def plan_tables(network: Network, quantities: np.ndarray) -> Tables:
    """A plan's tables, from the quantity ordered by offer and period."""
    data = data_of(network)
    if data.whole_units:
        quantities = np.round(quantities).astype(np.int64)
    period, offer = np.nonzero(quantities.T > 0)
    orders = plan_rows(
        network,
        supplier=data.supplier[offer],
        product=data.product[offer],
        period=period,
        quantity=quantities[offer, period],
        vehicles=data.vehicles(quantities)[offer, period].astype(int),
    )
    return {"orders": orders}
