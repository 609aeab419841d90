"""A contracts plan priced from its tables, without the formulation."""

from typing import Any

import numpy as np

from optimizer.core.results import Evaluation, Tables
from optimizer.modeling.arrays import picked, schedule
from optimizer.modeling.cost_to_serve import cost_to_serve_rows
from optimizer.models.contracts.cost_to_serve import cost_to_serve
from optimizer.models.contracts.data import Data, data_of, quantity_rows
from optimizer.models.contracts.facts import Facts, facts_of
from optimizer.models.contracts.goals import goals_of
from optimizer.models.contracts.lanes import lanes_of
from optimizer.models.contracts.optional_tables import PARTNERS
from optimizer.models.contracts.violations import violations
from optimizer.tables.expansion import Expanded
from optimizer.tables.network import Network


def evaluate(network: Network, plan: dict[str, Expanded]) -> Evaluation:
    data, facts = data_of(network), facts_of(network, plan)
    tables: Tables = {"costs": _cost_parts(network, facts)}
    if data.stock.held.any():
        tables["stock"] = quantity_rows(network, "facility", facts.stock)
    if data.may_fall_short.any():
        tables["shortages"] = quantity_rows(network, "customer", facts.short)
    tables["cost_to_serve"] = cost_to_serve_rows(network, cost_to_serve(network, facts))
    cost = sum(part["amount"] for part in tables["costs"])
    figures = {
        each.name: cost if each.name == "cost" else float(_measure(network, facts, each.name))
        for each in goals_of(network).reported
    }
    broken = list(violations(network, facts, figures))
    return Evaluation(figures, broken, tables, _summary(network, facts))


def _cost_parts(network: Network, facts: Facts) -> list[dict[str, Any]]:
    """The paper's eight parts, then each further one that the network has costs for."""
    data, flows = data_of(network), facts.flows
    carried = _on_lanes(network, facts, "unit_cost", "cost_per_distance")
    days = picked(lanes_of(network).delay_days, facts.lanes)
    delayed = network.setting("delay_cost_per_day") * days * flows["quantity"]
    papers = {
        "sign": data.sign_cost * (facts.contracted & ~facts.before),
        "cancel": data.cancel_cost * (facts.before & ~facts.contracted),
        "transport": np.bincount(flows["origin"], carried, len(data.role)),
        "delay": np.bincount(flows["origin"], delayed, len(data.role)),
    }
    tiers = {
        "producer": data.is_producer,
        "distributor": data.is_distributor,
        "customer": data.is_customer,
    }
    parts = [(role, *part) for role in PARTNERS for part in papers.items()]
    sized = np.isin(np.arange(len(data.role)), data.sizes.facility)
    further = (
        ("keep", data.keep_cost, data.keep_cost * facts.contracted),
        ("size", sized, picked(data.sizes.keep_cost, facts.size)),
        ("work", data.work_cost, data.work_cost * facts.work),
        ("holding", data.stock.held, data.stock.holding_cost[:, :, None] * facts.stock),
    )
    parts += [
        (role, part, amounts)
        for role in PARTNERS
        for part, rates, amounts in further
        if rates[tiers[role]].any()
    ]
    if data.may_fall_short.any():
        parts.append(("customer", "shortage", np.nan_to_num(data.shortage_cost) * facts.short))
    return [
        {"role": role, "part": part, "amount": float(amounts[tiers[role]].sum())}
        for role, part, amounts in parts
    ]


def _on_lanes(network: Network, facts: Facts, per_unit: str, per_distance: str) -> np.ndarray:
    """What each flow costs or emits. One that has no lane counts for nothing."""
    lanes, quantity = lanes_of(network), facts.flows["quantity"]
    amounts = picked(lanes.cells(per_unit), facts.lanes) * quantity
    if (rate := picked(lanes.cells(per_distance), facts.lanes)).any():
        load = quantity * data_of(network).weight[facts.flows["product"]]
        amounts += rate * load * np.nan_to_num(picked(lanes.distance, facts.lanes))
    return amounts


def _measure(network: Network, facts: Facts, name: str) -> float:
    data, flows = data_of(network), facts.flows
    delivered = flows["quantity"] * data.is_customer[flows["destination"]]
    if name == "shortage":
        return facts.short.sum()
    if name == "distance":
        travelled = np.nansum(picked(lanes_of(network).distance, facts.lanes) * delivered)
        return travelled / data.demand.sum() if data.demand.any() else 0.0
    if name == "emissions":
        return (
            _on_lanes(network, facts, "emissions", "emissions_per_distance").sum()
            + (data.work_emissions * facts.work).sum()
            + data.contract_emissions[facts.contracted].sum()
        )
    score = data.agility if name == "agility" else data.values
    deliverers = score[flows["origin"], flows["product"], flows["period"]]
    return (score * facts.made).sum() + deliverers @ delivered


def _summary(network: Network, facts: Facts) -> dict[str, Any]:
    data = data_of(network)
    summary = {
        "delivered": float(facts.received[data.is_customer].sum()),
        "signings": int((facts.contracted & ~facts.before).sum()),
        "cancellations": int((facts.before & ~facts.contracted).sum()),
        "schedule": schedule(network, facts.contracted, data.partners),
    }
    if len(data.sizes.facility):
        summary["sizes"] = _sizes(network.names("facilities"), data, facts)
    if data.may_fall_short.any():
        summary["short"] = float(facts.short.sum())
    return summary


def _sizes(names: list[str], data: Data, facts: Facts) -> dict[str, list[str | None]]:
    chosen = picked(data.sizes.name, facts.size, None)
    return {names[at]: chosen[at].tolist() for at in np.unique(data.sizes.facility)}
