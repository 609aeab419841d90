"""A contracts plan priced and checked from its tables, without the formulation."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from optimizer.core.results import Cause, Evaluation
from optimizer.modeling.arrays import faults, find, row_faults, schedule, summed
from optimizer.modeling.common import differs, exceeds
from optimizer.models.contracts.data import Data, data_of
from optimizer.models.contracts.schema import PARTNERS
from optimizer.tables.expansion import Expanded
from optimizer.tables.network import Network


@dataclass(frozen=True)
class _Facts:
    """What a plan does, by facility, (product,) and period."""

    flows: Expanded
    lanes: np.ndarray  # The lane of each flow, or -1.
    shipped: np.ndarray
    received: np.ndarray
    events: np.ndarray
    contracted: np.ndarray
    before: np.ndarray


def evaluate(network: Network, plan: dict[str, Expanded]) -> Evaluation:
    data = data_of(network)
    facts = _facts(network, plan)
    parts = _cost_parts(data, facts)
    objectives = {
        "cost": sum(part["amount"] for part in parts),
        "agility": float((data.agility * facts.shipped).sum()),
        "values": float((data.values * facts.shipped).sum()),
    }
    violations = [*_flow_faults(network, facts), *_contract_faults(network, facts)]
    return Evaluation(objectives, violations, {"costs": parts}, _summary(network, facts))


def _facts(network: Network, plan: dict[str, Expanded]) -> _Facts:
    data, flows = data_of(network), plan["flows"]
    when = (flows["product"], flows["period"])
    lanes = find(network.expanded("lanes"), flows["origin"], flows["destination"], *when, 0)
    shipped, received = (
        summed(data.demand.shape, (flows[end], *when), flows["quantity"])
        for end in ("origin", "destination")
    )
    events = plan["contracts"].dense("event", "")
    contracted = (events == "sign") | (events == "keep")
    return _Facts(flows, lanes, shipped, received, events, contracted, data.before(contracted))


def _cost_parts(data: Data, facts: _Facts) -> list[dict[str, Any]]:
    signed, cancelled = facts.contracted & ~facts.before, facts.before & ~facts.contracted
    parts = []
    for role in PARTNERS:
        tier = data.role == role
        theirs = tier[facts.flows["origin"]] & (facts.lanes >= 0)
        lanes, quantities = facts.lanes[theirs], facts.flows["quantity"][theirs]
        amounts = {
            "sign": (data.sign_cost * signed)[tier].sum(),
            "cancel": (data.cancel_cost * cancelled)[tier].sum(),
            "transport": (data.unit_cost[lanes] * quantities).sum(),
            "delay": (data.delay_cost[lanes] * quantities).sum(),
        }
        parts += [{"role": role, "part": part, "amount": float(a)} for part, a in amounts.items()]
    return parts


def _summary(network: Network, facts: _Facts) -> dict[str, Any]:
    data = data_of(network)
    return {
        "delivered": float(facts.received[data.role == "customer"].sum()),
        "signings": int((facts.contracted & ~facts.before).sum()),
        "cancellations": int((facts.before & ~facts.contracted).sum()),
        "schedule": schedule(network, facts.contracted, data.partners),
    }


def _flow_faults(network: Network, facts: _Facts) -> Iterator[Cause]:
    data, quantity = data_of(network), facts.flows["quantity"]
    shipment = "{product}, {period}: {origin} ships {quantity} to {destination}, "
    off_lane = (facts.lanes < 0) & exceeds(quantity, 0.0)
    yield from row_faults("lane", off_lane, shipment + "but there is no such lane.", facts.flows)
    split = data.whole_units & (np.abs(quantity - np.round(quantity)) > 1e-6)
    yield from row_faults("whole_units", split, shipment + "not a whole number.", facts.flows)

    axes = {"who": "facilities", "product": "products", "period": "periods"}
    names = {axis: network.names(table) for axis, table in axes.items()}
    role, shipped, received = data.role[:, None, None], facts.shipped, facts.received
    unmet = (role == "customer") & differs(received, data.demand)
    unbalanced = (role == "distributor") & differs(shipped, received)
    over = exceeds(shipped, data.capacity)
    for rule, broken, actual, due, wording in (
        ("demand", unmet, received, data.demand, "receives {actual} but its demand is {due}."),
        ("balance", unbalanced, shipped, received, "ships {actual} but receives {due}."),
        ("capacity", over, shipped, data.capacity, "ships {actual} but its capacity is {due}."),
    ):
        yield from faults(rule, broken, "{product}, {period}: {who} " + wording, names, actual, due)


def _contract_faults(network: Network, facts: _Facts) -> Iterator[Cause]:
    data = data_of(network)
    names = {"who": network.names("facilities"), "period": network.names("periods")}
    on, before, total = facts.contracted, facts.before, facts.shipped.sum(axis=1)
    least = data.min_shipment[:, None]
    uncontracted = ~on & exceeds(total, 0.0) & (data.role != "customer")[:, None]
    short = on & exceeds(least, total)
    for rule, broken, actual, due, wording in (
        ("contract", uncontracted, total, 0, "ships {actual} without a contract."),
        ("min_shipment", short, total, least, "ships {actual} but its minimum is {due}."),
        ("required", ~on & (data.rule == "required"), 1, 0, "is required but has no contract."),
        ("excluded", on & (data.rule == "excluded"), 1, 0, "is excluded but has a contract."),
        ("event", before & (facts.events == "sign"), 1, 0, "is signed while under contract."),
        ("event", before & (facts.events == ""), 1, 0, "is neither kept nor cancelled."),
        ("event", ~before & (facts.events == "keep"), 1, 0, "is kept but was never signed."),
        ("event", ~before & (facts.events == "cancel"), 1, 0, "has no contract to cancel."),
    ):
        yield from faults(rule, broken, "{period}: {who} " + wording, names, actual, due)
