"""A closed-loop plan priced by the true formula and checked, from its tables alone."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from optimizer.core.results import Cause, Evaluation
from optimizer.modeling.arrays import cost_rows, faults, find, picked, row_faults, summed
from optimizer.modeling.blocks.sites import design_of, site_rows, size_faults
from optimizer.modeling.common import differs, exceeds
from optimizer.models.closed_loop.data import Data, data_of
from optimizer.models.closed_loop.schema import LEGS, ROLES, SITES
from optimizer.tables.expansion import Expanded
from optimizer.tables.network import Network


@dataclass(frozen=True)
class _Facts:
    flows: Expanded
    lanes: np.ndarray  # The lane of each flow, or -1.
    design: np.ndarray
    # By facility.
    shipped: np.ndarray
    received: np.ndarray


@dataclass(frozen=True)
class _Stock:
    """One entry for each part at a repair centre, or for the goods at a distribution centre."""

    facility: np.ndarray
    part: list[str | None]
    yearly_flow: np.ndarray
    lead_time: np.ndarray
    safety_stock: np.ndarray
    holding_cost: np.ndarray
    order_cost: float

    @property
    def cycle_cost(self) -> np.ndarray:
        return np.sqrt(2 * self.order_cost * self.holding_cost * self.yearly_flow)

    @property
    def safety_cost(self) -> np.ndarray:
        return self.holding_cost * self.safety_stock


def evaluate(network: Network, plan: dict[str, Expanded]) -> Evaluation:
    data, flows = data_of(network), plan["flows"]
    facts = _Facts(
        flows,
        find(network.expanded("lanes"), flows["origin"], flows["destination"]),
        design_of(network, plan["sites"]),
        summed(data.role.shape, (flows["origin"],), flows["quantity"]),
        summed(data.role.shape, (flows["destination"],), flows["quantity"]),
    )
    parts, goods = _stocks(network, facts)
    repairs = data.usage * facts.received[:, None]
    costs = cost_rows(
        {
            "sites": data.sizes.fixed_cost[facts.design],
            "handling": data.unit_cost * facts.received,
            "transport": data.transport_rate
            * picked(data.distance, facts.lanes)
            * flows["quantity"],
            "repairs": repairs * data.repair_cost,
            "parts transport": repairs * np.outer(data.supplier_distance, data.part_transport_rate),
            "parts cycle stock": parts.cycle_cost,
            "parts safety stock": parts.safety_cost,
            "goods cycle stock": goods.cycle_cost,
            "goods safety stock": goods.safety_cost,
        }
    )
    delivered = float(facts.received[data.role == "secondary_customer"].sum())
    demand = float(data.demand.sum())
    # The difference of two sums would otherwise leave a trace of 1e-13, or one below 0.
    shortage = demand - delivered if demand - delivered > 1e-12 * demand else 0.0
    site = data.sizes.facility
    opened = data.sizes.by_facility(facts.design) > 0
    tables = {
        "site_use": site_rows(
            network,
            facts.design,
            role=data.role[site],
            capacity=data.sizes.capacity,
            throughput=facts.received[site],
        ),
        "stock": [*_stock_rows(network, parts), *_stock_rows(network, goods)],
        "costs": costs,
    }
    summary = {
        "sites": {row["facility"]: row["size"] for row in tables["site_use"]},
        "delivered": delivered,
        "collected": float(facts.received[data.role == "collection"].sum()),
        "sites_opened": int(opened.sum()),
        **{f"{role}_sites": int(opened[data.role == role].sum()) for role in SITES},
    }
    objectives = {"cost": sum(row["amount"] for row in costs), "shortage": shortage}
    violations = [*size_faults(network, facts.design), *_faults(network, facts)]
    return Evaluation(objectives, violations, tables, summary)


def _stocks(network: Network, facts: _Facts) -> tuple[_Stock, _Stock]:
    data, shape = data_of(network), facts.received.shape
    origin, destination, quantity = (facts.flows[c] for c in ("origin", "destination", "quantity"))
    throughput = np.where(facts.received > 0, facts.received, np.inf)
    met = quantity / np.where(data.demand > 0, data.demand, np.inf)[destination]
    deviation = summed(shape, (origin,), met * data.demand_sd[destination])
    share = quantity / throughput[destination]
    lead_time = summed(shape, (destination,), picked(data.lead_time, facts.lanes) * share)
    variance = summed(shape, (origin,), (share * deviation[destination]) ** 2)

    centre, part = np.nonzero(data.usage * facts.received[:, None])
    usage, wait = data.usage[centre, part], data.supplier_lead_time[centre]
    parts = _Stock(
        centre,
        [network.names("parts")[each] for each in part],
        usage * facts.received[centre],
        wait,
        data.safety_factor * np.sqrt(wait * usage * variance[centre]),
        data.holding_factor * data.part_holding_cost[centre, part],
        data.repair_order_cost,
    )
    centre = np.flatnonzero((data.role == "distribution") & (facts.received > 0))
    goods = _Stock(
        centre,
        [None] * len(centre),
        facts.received[centre],
        lead_time[centre],
        data.safety_factor * np.sqrt(lead_time[centre]) * deviation[centre],
        np.full(len(centre), data.holding_factor * data.holding_cost),
        data.distribution_order_cost,
    )
    return parts, goods


def _stock_rows(network: Network, stock: _Stock) -> Iterator[dict[str, Any]]:
    names, cycle_cost = network.names("facilities"), stock.cycle_cost
    for at, (centre, part) in enumerate(zip(stock.facility, stock.part, strict=True)):
        flow, safety = stock.yearly_flow[at], stock.safety_stock[at]
        holding = stock.holding_cost[at]
        yield {
            "facility": names[centre],
            "part": part,
            "yearly_flow": float(flow),
            # Where holding is free, no order is too large.
            "order_quantity": float(cycle_cost[at] / holding) if holding else None,
            "lead_time": float(stock.lead_time[at]),
            "safety_stock": float(safety),
            "reorder_point": float(flow * stock.lead_time[at] + safety),
            "cost": float(cycle_cost[at] + holding * safety),
        }


def _faults(network: Network, facts: _Facts) -> Iterator[Cause]:
    data, flows = data_of(network), facts.flows
    yield from row_faults(
        "lane",
        (facts.lanes < 0) & exceeds(flows["quantity"], 0.0),
        "{origin} ships {quantity} to {destination}, but there is no such lane.",
        flows,
    )
    axes = {"facility": network.names("facilities")}
    for rule, roles, broken, actual, due, wording in _rules(data, facts):
        sentence = f"{{facility}} {wording}."
        yield from faults(rule, np.isin(data.role, roles) & broken, sentence, axes, actual, due)


def _rules(data: Data, facts: _Facts) -> Iterator[tuple]:
    shipped, received, flows = facts.shipped, facts.received, facts.flows
    capacity = data.sizes.by_facility(facts.design * data.sizes.capacity)
    opened, over = data.sizes.by_facility(facts.design) > 0, exceeds(received, capacity)
    yield "closed", SITES, ~opened & over, received, 0.0, "takes in {actual} but is not open"
    wording = "takes in {actual} but its capacity is {due}"
    yield "capacity", SITES, opened & over, received, capacity, wording
    wording = "returns {actual} but has only {due} to return"
    yield "returns", ROLES[:1], exceeds(shipped, data.returns), shipped, data.returns, wording
    wording = "receives {actual} but its demand is {due}"
    yield "demand", ROLES[-1:], exceeds(received, data.demand), received, data.demand, wording
    wording = "ships {actual} but receives {due}"
    yield "balance", SITES[1:], differs(shipped, received), shipped, received, wording
    for leg, share in data.shares.items():
        role = LEGS[leg][1]
        on_leg = flows["quantity"] * (data.role[flows["destination"]] == role)
        sent, due = summed(shipped.shape, (flows["origin"],), on_leg), share * received
        wording = f"sends {{actual}} to {role} but its {leg} share is {{due}}"
        yield "share", SITES[:1], differs(sent, due), sent, due, wording
