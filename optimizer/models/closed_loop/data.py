"""A closed-loop network as arrays, indexed by facility, part and lane.

`evaluate` reads only the fields, which hold what is typed.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optimizer.core.results import Tables
from optimizer.modeling.blocks.sites import Sizes, site_rows, sizes_of
from optimizer.modeling.plan_rows import plan_rows
from optimizer.models.closed_loop.schema import LEGS, SHARES
from optimizer.tables.network import Network

_RATES = (
    "transport_rate",
    "holding_factor",
    "holding_cost",
    "repair_order_cost",
    "distribution_order_cost",
    "safety_factor",
)


@dataclass(frozen=True)
class Data:
    # By facility; 0 where a value does not apply to its role.
    role: np.ndarray
    returns: np.ndarray
    unit_cost: np.ndarray
    supplier_distance: np.ndarray
    supplier_lead_time: np.ndarray
    demand: np.ndarray
    demand_sd: np.ndarray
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
    holding_factor: float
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

    @cached_property
    def variability(self) -> np.ndarray:
        """By facility: the standard deviation of demand for each unit of its mean."""
        return self.demand_sd / np.where(self.demand > 0, self.demand, np.inf)

    @cached_property
    def largest(self) -> np.ndarray:
        """By facility: what it can give or take, with each site in its largest size."""
        disposal = np.where(self.role == "disposal", np.inf, 0)
        return self.sizes.largest_capacity + self.returns + self.demand + disposal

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
    leg_between = {roles: leg for leg, roles in LEGS.items()}
    ends = zip(role[lanes["origin"]], role[lanes["destination"]], strict=True)
    whole = sum(map(network.setting, SHARES))
    return Data(
        role=role,
        returns=filled["returns"],
        unit_cost=filled["unit_cost"],
        supplier_distance=filled["supplier_distance"],
        supplier_lead_time=filled["supplier_lead_time"],
        demand=filled["demand_mean"],
        demand_sd=filled["demand_sd"],
        sizes=sizes_of(network),
        usage=np.where(repairs.dense("repair_cost", -1.0) >= 0, parts["usage"], 0.0),
        repair_cost=repairs.dense("repair_cost"),
        part_holding_cost=repairs.dense("holding_cost"),
        part_transport_rate=parts["transport_rate"],
        origin=lanes["origin"],
        destination=lanes["destination"],
        leg=np.array([leg_between[pair] for pair in ends], dtype=str),
        distance=lanes["distance"],
        lead_time=np.nan_to_num(lanes["lead_time"]),
        shares={name.removesuffix("_share"): network.setting(name) / whole for name in SHARES},
        **{name: network.setting(name) for name in _RATES},
    )


def plan_tables(network: Network, flows: np.ndarray, design: np.ndarray) -> Tables:
    """A plan's tables, from the flow on every lane and the sizes that open."""
    data, used = data_of(network), np.flatnonzero(flows > 0)
    ends = {"origin": data.origin[used], "destination": data.destination[used]}
    rows = plan_rows(network, **ends, quantity=flows[used])
    return {"sites": site_rows(network, design), "flows": rows}
