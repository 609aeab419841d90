"""A contracts network as arrays, indexed by facility, product and period."""

from dataclasses import dataclass

import numpy as np

from optimizer.core.results import Tables
from optimizer.modeling.common import named_rows
from optimizer.models.contracts.scores import scores
from optimizer.tables.network import Network


@dataclass(frozen=True)
class Data:
    # By facility.
    role: np.ndarray
    min_shipment: np.ndarray
    under_contract: np.ndarray
    # By facility and period.
    sign_cost: np.ndarray
    cancel_cost: np.ndarray
    rule: np.ndarray
    # By facility, product and period. Capacity is 0 where there is no capability.
    capacity: np.ndarray
    agility: np.ndarray
    values: np.ndarray
    demand: np.ndarray
    # By entry of the expanded lanes.
    origin: np.ndarray
    destination: np.ndarray
    product: np.ndarray
    period: np.ndarray
    unit_cost: np.ndarray
    delay_cost: np.ndarray
    whole_units: bool

    @property
    def partners(self) -> np.ndarray:
        return np.flatnonzero(self.role != "customer")

    def before(self, contracted: np.ndarray) -> np.ndarray:
        """Whether each facility was under contract in the period before each period."""
        return np.column_stack([self.under_contract, contracted[:, :-1]])


def usable_capacity(data: Data) -> np.ndarray:
    return np.floor(data.capacity + 1e-9) if data.whole_units else data.capacity


def usable_minimum(data: Data) -> np.ndarray:
    return np.ceil(data.min_shipment - 1e-9) if data.whole_units else data.min_shipment


def data_of(network: Network) -> Data:
    return network.derived(_arrays)


def _arrays(network: Network) -> Data:
    facilities, terms = network.expanded("facilities"), network.expanded("contract_terms")
    capabilities, lanes = network.expanded("capabilities"), network.expanded("lanes")
    capacity = capabilities.dense("capacity")
    score = {}
    for name, entries in scores(network).items():
        score[name] = np.zeros_like(capacity)
        score[name][tuple(capabilities[key] for key in capabilities.labels)] = entries
    return Data(
        role=facilities["role"],
        min_shipment=facilities["min_shipment"],
        under_contract=facilities["under_contract"],
        sign_cost=terms.dense("sign_cost"),
        cancel_cost=terms.dense("cancel_cost"),
        rule=terms.dense("rule", "free"),
        capacity=capacity,
        agility=score["agility"],
        values=score["values"],
        demand=network.expanded("demand").dense("quantity"),
        origin=lanes["origin"],
        destination=lanes["destination"],
        product=lanes["product"],
        period=lanes["period"],
        unit_cost=lanes["unit_cost"],
        delay_cost=lanes["delay_days"] * network.setting("delay_cost_per_day"),
        whole_units=network.setting("whole_units"),
    )


def plan_tables(
    network: Network, lanes: np.ndarray, quantities: np.ndarray, contracted: np.ndarray
) -> Tables:
    """A plan's tables, from the lanes used and who is under contract by facility and period."""
    data = data_of(network)
    flow_keys = {
        "origin": ("facilities", data.origin[lanes]),
        "destination": ("facilities", data.destination[lanes]),
        "product": ("products", data.product[lanes]),
        "period": ("periods", data.period[lanes]),
    }
    if data.whole_units:
        quantities = np.round(quantities).astype(np.int64)
    before = data.before(contracted)
    events = np.where(contracted, np.where(before, "keep", "sign"), "cancel")
    facility, period = np.nonzero(contracted | before)
    contract_keys = {"facility": ("facilities", facility), "period": ("periods", period)}
    return {
        "flows": named_rows(network, flow_keys, quantity=quantities),
        "contracts": named_rows(network, contract_keys, event=events[facility, period]),
    }
