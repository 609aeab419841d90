"""A contracts network as plain arrays, indexed by facility, product and period."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from optimizer.core.results import Tables
from optimizer.modeling.arrays import find
from optimizer.modeling.common import named_rows
from optimizer.models.contracts.lanes import lanes_of
from optimizer.models.contracts.optional_data import (
    Recipes,
    SiteCounts,
    Sizes,
    Stores,
    recipes_of,
    site_counts_of,
    sizes_of,
    stores_of,
)
from optimizer.models.contracts.scores import scores
from optimizer.tables.network import Network


@dataclass(frozen=True)
class Data:
    """The network's own limits are not here but in its `Goals`, since a run may replace them."""

    # By facility.
    role: np.ndarray
    min_shipment: np.ndarray
    under_contract: np.ndarray
    facility_capacity: np.ndarray
    # By product.
    weight: np.ndarray
    # By facility and period.
    sign_cost: np.ndarray
    cancel_cost: np.ndarray
    keep_cost: np.ndarray
    contract_emissions: np.ndarray
    rule: np.ndarray
    # By facility, product and period. Capacity is 0 where there is no capability, and the
    # shortage cost is NaN where all must be delivered.
    capable: np.ndarray
    capacity: np.ndarray
    capacity_use: np.ndarray
    work_cost: np.ndarray
    work_emissions: np.ndarray
    agility: np.ndarray
    values: np.ndarray
    demand: np.ndarray
    shortage_cost: np.ndarray
    # By lane of `lanes_of`, which also has the distances. The figures are all in, for one unit.
    origin: np.ndarray
    destination: np.ndarray
    product: np.ndarray
    period: np.ndarray
    mode: np.ndarray
    unit_cost: np.ndarray
    delay_cost: np.ndarray
    lane_emissions: np.ndarray
    # The entry of `lane_limits` that caps each lane, or -1, and each entry's capacity.
    lane_limit: np.ndarray
    lane_capacity: np.ndarray
    sizes: Sizes
    stock: Stores
    recipes: Recipes
    site_counts: SiteCounts
    # By entry of `service`.
    service_within: np.ndarray
    service_share: np.ndarray
    whole_units: bool
    single_source: bool

    @cached_property
    def is_producer(self) -> np.ndarray:
        return self.role == "producer"

    @cached_property
    def is_distributor(self) -> np.ndarray:
        return self.role == "distributor"

    @cached_property
    def is_customer(self) -> np.ndarray:
        return self.role == "customer"

    @cached_property
    def partners(self) -> np.ndarray:
        return np.flatnonzero(~self.is_customer)

    @cached_property
    def may_fall_short(self) -> np.ndarray:
        return ~np.isnan(self.shortage_cost)

    @cached_property
    def firm_demand(self) -> np.ndarray:
        """The demand that must be delivered."""
        return np.where(self.may_fall_short, 0.0, self.demand)

    @cached_property
    def planned(self) -> np.ndarray:
        """By facility and product: whether a producer stocks it or has it in a recipe."""
        planned, (facility, product, material, _) = self.stock.held.copy(), self.recipes
        planned[facility, product] = planned[facility, material] = True
        return planned & self.is_producer[:, None]

    @property
    def plans_production(self) -> bool:
        """Whether a plan must say what is made, because that does not follow from its flows."""
        return bool(self.stock.held.any() or len(self.recipes.facility))

    def before(self, contracted: np.ndarray) -> np.ndarray:
        """Whether each facility was under contract in the period before each period."""
        return np.column_stack([self.under_contract, contracted[:, :-1]])

    def in_period(self, period: int) -> "Data":
        """One period as a network of its own. It has a meaning only without stock."""
        lanes, now, counts = self.period == period, slice(period, period + 1), self.site_counts
        changes: dict[str, Any] = {name: getattr(self, name)[..., now] for name in _BY_PERIOD}
        changes |= {name: getattr(self, name)[lanes] for name in _BY_LANE}
        counts = counts._replace(least=counts.least[:, now], most=counts.most[:, now])
        return replace(self, **changes, period=np.zeros(lanes.sum(), int), site_counts=counts)


_BY_PERIOD = (
    *("sign_cost", "cancel_cost", "keep_cost", "contract_emissions", "rule", "capable", "capacity"),
    *("capacity_use", "work_cost", "work_emissions", "agility", "values", "demand"),
    "shortage_cost",
)
_BY_LANE = (
    *("origin", "destination", "product", "mode", "unit_cost", "delay_cost", "lane_emissions"),
    "lane_limit",
)


def usable_capacity(data: Data) -> np.ndarray:
    return np.floor(data.capacity + 1e-9) if data.whole_units else data.capacity


def usable_minimum(data: Data) -> np.ndarray:
    return np.ceil(data.min_shipment - 1e-9) if data.whole_units else data.min_shipment


def data_of(network: Network) -> Data:
    return network.derived(_arrays)


def _arrays(network: Network) -> Data:
    facilities, terms, capabilities, demand, lane_limits, service = map(
        network.expanded,
        ("facilities", "contract_terms", "capabilities", "demand", "lane_limits", "service"),
    )
    lanes, capacity = lanes_of(network), capabilities.dense("capacity")
    able = tuple(capabilities[key] for key in capabilities.labels)
    capable, score = np.zeros(capacity.shape, dtype=bool), {}
    capable[able] = True
    for name, entries in scores(network).items():
        score[name] = np.zeros_like(capacity)
        score[name][able] = entries
    return Data(
        role=facilities["role"],
        min_shipment=facilities["min_shipment"],
        under_contract=facilities["under_contract"],
        facility_capacity=facilities["capacity"],
        weight=network.expanded("products")["weight"],
        sign_cost=terms.dense("sign_cost"),
        cancel_cost=terms.dense("cancel_cost"),
        keep_cost=terms.dense("keep_cost"),
        contract_emissions=terms.dense("emissions"),
        rule=terms.dense("rule", "free"),
        capable=capable,
        capacity=capacity,
        capacity_use=capabilities.dense("capacity_use"),
        work_cost=capabilities.dense("unit_cost"),
        work_emissions=capabilities.dense("emissions"),
        agility=score["agility"],
        values=score["values"],
        demand=demand.dense("quantity"),
        shortage_cost=demand.dense("shortage_cost", np.nan),
        origin=lanes.origin,
        destination=lanes.destination,
        product=lanes.product,
        period=lanes.period,
        mode=lanes.mode,
        unit_cost=lanes.unit_cost,
        delay_cost=lanes.delay_cost,
        lane_emissions=lanes.emissions,
        lane_limit=find(lane_limits, lanes.origin, lanes.destination, lanes.mode, lanes.period),
        lane_capacity=lane_limits["capacity"],
        sizes=sizes_of(network),
        stock=stores_of(network),
        recipes=recipes_of(network),
        site_counts=site_counts_of(network),
        service_within=np.array(service.labels["within"], dtype=float)[service["within"]],
        service_share=service["share"],
        whole_units=network.setting("whole_units"),
        single_source=network.setting("single_source"),
    )


def plan_tables(
    network: Network,
    lanes: np.ndarray,
    quantities: np.ndarray,
    contracted: np.ndarray,
    sized: np.ndarray | None = None,
    made: np.ndarray | None = None,
) -> Tables:
    """A plan's tables, from the lanes used and who is under contract by facility and period.

    A network with sizes needs `sized`, true for each (size, period) in force. One that plans its
    production needs `made`, by facility, product and period.
    """
    data = data_of(network)
    flow_keys = {
        "origin": ("facilities", data.origin[lanes]),
        "destination": ("facilities", data.destination[lanes]),
        "product": ("products", data.product[lanes]),
        "period": ("periods", data.period[lanes]),
    }
    if network.names("modes"):
        flow_keys["mode"] = "modes", data.mode[lanes]
    before = data.before(contracted)
    columns = {"event": np.where(contracted, np.where(before, "keep", "sign"), "cancel")}
    if sized is not None and len(sized):
        size, period = np.nonzero(sized)
        columns["size"] = np.full(contracted.shape, None)
        columns["size"][data.sizes.facility[size], period] = data.sizes.name[size]
    listed = np.nonzero(contracted | before)
    contract_keys = {"facility": ("facilities", listed[0]), "period": ("periods", listed[1])}
    contract_cells = {name: cells[listed] for name, cells in columns.items()}
    tables = {
        "flows": named_rows(network, flow_keys, quantity=_units(data, quantities)),
        "contracts": named_rows(network, contract_keys, **contract_cells),
    }
    if made is not None and data.plans_production:
        tables["production"] = quantity_rows(network, "facility", _units(data, made))
    return tables


def quantity_rows(network: Network, who: str, amounts: np.ndarray) -> list[dict[str, Any]]:
    """A row for each positive amount, by facility, product and period."""
    cells = facility, product, period = np.nonzero(amounts > 0)
    keys = {
        who: ("facilities", facility),
        "product": ("products", product),
        "period": ("periods", period),
    }
    return named_rows(network, keys, quantity=amounts[cells])


def _units(data: Data, quantities: np.ndarray) -> np.ndarray:
    return np.round(quantities).astype(np.int64) if data.whole_units else quantities
