"""A distribution network as arrays. An item is one grade of one product: an entry of `grades`.

`evaluate` reads only what is typed: neither `room` nor `charge`.
"""

from dataclasses import dataclass

import numpy as np

from optimizer.core.results import Tables
from optimizer.modeling.arrays import find, summed
from optimizer.modeling.plan_rows import plan_rows
from optimizer.tables.network import Network


@dataclass(frozen=True)
class Data:
    # By facility. `room` is the sum of its stores' capacities.
    role: np.ndarray
    room: np.ndarray
    # By item.
    items: list[str]
    product: np.ndarray
    grade: np.ndarray
    worth: np.ndarray
    # By facility, item and period. Capacity is 0 where there is no offer.
    price: np.ndarray
    capacity: np.ndarray
    # By facility, product and period.
    handling: np.ndarray
    demand: np.ndarray
    # By product and period.
    transport_rate: np.ndarray
    holding_cost: np.ndarray
    # By facility and period; inf where there is none.
    budget: np.ndarray
    # By lane.
    origin: np.ndarray
    destination: np.ndarray
    distance: np.ndarray

    @property
    def delivers(self) -> np.ndarray:
        """Which lanes end at a customer."""
        return self.role[self.destination] == "customer"

    def by_product(self, amounts: np.ndarray) -> np.ndarray:
        """Amounts by facility, item and period, summed over each product's grades."""
        totals = summed(self.demand.swapaxes(0, 1).shape, (self.product,), amounts.swapaxes(0, 1))
        return totals.swapaxes(0, 1)

    def charge(self, lane: np.ndarray, product: np.ndarray, period: np.ndarray) -> np.ndarray:
        """Transport and handling for one unit: on a lane to a customer, what the customer pays."""
        transport = self.distance[lane] * self.transport_rate[product, period]
        return transport + self.handling[self.origin[lane], product, period]


def data_of(network: Network) -> Data:
    return network.derived(_arrays)


def _arrays(network: Network) -> Data:
    grades, offers, rates, lanes, stores = (
        network.expanded(table) for table in ("grades", "offers", "rates", "lanes", "stores")
    )
    role = network.expanded("facilities")["role"]
    shape = (len(role), len(grades), len(network.names("periods")))
    cells = (offers["facility"], find(grades, offers["product"], offers["grade"]), offers["period"])
    return Data(
        role=role,
        room=summed(role.shape, (stores["facility"],), stores["capacity"]),
        items=[f"{row['product']} ({row['grade']})" for row in grades.records()],
        product=grades["product"],
        grade=grades["grade"],
        worth=grades["worth"],
        price=summed(shape, cells, offers["price"]),
        capacity=summed(shape, cells, offers["capacity"]),
        handling=network.expanded("handling").dense("unit_cost"),
        demand=network.expanded("demand").dense("quantity"),
        transport_rate=rates.dense("transport_rate"),
        holding_cost=rates.dense("holding_cost"),
        budget=network.expanded("budgets").dense("amount", np.inf),
        origin=lanes["origin"],
        destination=lanes["destination"],
        distance=lanes["distance"],
    )


def plan_tables(
    network: Network, lane: np.ndarray, item: np.ndarray, period: np.ndarray, quantities: np.ndarray
) -> Tables:
    """A plan's tables, from the lane, item, period and quantity of each flow."""
    data = data_of(network)
    ends = {"origin": data.origin[lane], "destination": data.destination[lane]}
    goods = {"product": data.product[item], "grade": data.grade[item]}
    return {"flows": plan_rows(network, **ends, **goods, period=period, quantity=quantities)}
