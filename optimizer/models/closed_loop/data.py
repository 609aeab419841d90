"""A closed-loop network as arrays, indexed by facility, part and lane."""

from dataclasses import dataclass

import numpy as np

from optimizer.core.results import Tables
from optimizer.modeling.blocks.sites import Sizes, site_rows, sizes_of
from optimizer.modeling.common import named_rows
from optimizer.models.closed_loop.schema import LEGS, SHARES
from optimizer.tables.network import Network


@dataclass(frozen=True)
class Data:
    # By facility; 0 where a value does not apply to its role.
    role: np.ndarray
    returns: np.ndarray
    unit_cost: np.ndarray
    supplier_distance: np.ndarray
    supplier_lead_time: np.ndarray
    demand: np.ndarray
    # The standard deviation of demand for each unit of its mean.
    variability: np.ndarray
    sizes: Sizes
    # By facility and part. Usage is 0 where a facility does not use the part.
    usage: np.ndarray
    repair_cost: np.ndarray
    part_holding_cost: np.ndarray
    # By part.
    part_transport_rate: np.ndarray
    # By entry of the expanded lanes. `leg` is a key of LEGS.
    origin: np.ndarray
    destination: np.ndarray
    leg: np.ndarray
    distance: np.ndarray
    lead_time: np.ndarray
    # By leg out of collection: reuse, repair and scrap.
    shares: dict[str, float]
    transport_rate: float
    # Both holding costs include the holding factor.
    holding_cost: float
    repair_order_cost: float
    distribution_order_cost: float
    safety_factor: float

    @property
    def sold_share(self) -> float:
        return self.shares["reuse"] + self.shares["repair"]

    @property
    def loads(self) -> np.ndarray:
        """The throughput of collection, repair and distribution for each unit delivered."""
        return np.array([1.0, self.shares["repair"], self.sold_share]) / (self.sold_share or 1.0)

    def having(self, role: str) -> np.ndarray:
        return np.flatnonzero(self.role == role)

    def lanes(self, leg: str) -> np.ndarray:
        return np.flatnonzero(self.leg == leg)


def data_of(network: Network) -> Data:
    return network.derived(_arrays)


def _arrays(network: Network) -> Data:
    facilities, lanes = network.expanded("facilities"), network.expanded("lanes")
    parts, repairs = network.expanded("parts"), network.expanded("repairs")
    role = facilities["role"]
    filled = {
        column.name: np.nan_to_num(facilities[column.name])
        for column in facilities.table.values
        if column.for_roles
    }
    demand = filled["demand_mean"]
    leg_between = {roles: leg for leg, roles in LEGS.items()}
    ends = zip(role[lanes["origin"]], role[lanes["destination"]], strict=True)
    factor, whole = network.setting("holding_factor"), sum(map(network.setting, SHARES))
    return Data(
        role=role,
        returns=filled["returns"],
        unit_cost=filled["unit_cost"],
        supplier_distance=filled["supplier_distance"],
        supplier_lead_time=filled["supplier_lead_time"],
        demand=demand,
        variability=filled["demand_sd"] / np.where(demand > 0, demand, np.inf),
        sizes=sizes_of(network),
        usage=np.where(repairs.dense("repair_cost", -1.0) >= 0, parts["usage"], 0.0),
        repair_cost=repairs.dense("repair_cost"),
        part_holding_cost=factor * repairs.dense("holding_cost"),
        part_transport_rate=parts["transport_rate"],
        origin=lanes["origin"],
        destination=lanes["destination"],
        leg=np.array([leg_between[pair] for pair in ends], dtype=str),
        distance=lanes["distance"],
        lead_time=np.nan_to_num(lanes["lead_time"]),
        shares={name.removesuffix("_share"): network.setting(name) / whole for name in SHARES},
        transport_rate=network.setting("transport_rate"),
        holding_cost=factor * network.setting("holding_cost"),
        repair_order_cost=network.setting("repair_order_cost"),
        distribution_order_cost=network.setting("distribution_order_cost"),
        safety_factor=network.setting("safety_factor"),
    )


def plan_tables(network: Network, flows: np.ndarray, design: np.ndarray) -> Tables:
    """A plan's tables, from the flow on every lane and the sizes that open."""
    data, used = data_of(network), np.flatnonzero(flows > 0)
    keys = {
        "origin": ("facilities", data.origin[used]),
        "destination": ("facilities", data.destination[used]),
    }
    return {
        "sites": site_rows(network, design),
        "flows": named_rows(network, keys, quantity=flows[used]),
    }
