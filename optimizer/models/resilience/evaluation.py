"""A resilience plan priced and checked from the network's tables. Only the optima need a solver."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from optimizer.core.errors import InputError, Problem, quoted, suggestion
from optimizer.core.results import Cause, Evaluation, Plan, Tables
from optimizer.modeling.arrays import Cells, cost_rows, faults, find, row_faults, summed, within
from optimizer.modeling.blocks.sites import design_of, site_rows, size_faults, sizes_of
from optimizer.modeling.common import differs, exceeds
from optimizer.modeling.plan_rows import plan_rows
from optimizer.modeling.standard_views import own_tables
from optimizer.models.resilience.regret import outcome_rows, regret_faults
from optimizer.models.resilience.schema import NORMAL, OBJECTIVES, PLAN_TABLES, SITES
from optimizer.tables.expansion import Expanded
from optimizer.tables.network import Network

_PAYMENTS = ("tax", "purchases", "handling", "transport")
# A fuzzy number's corners times these are its expected value.
_MEAN = np.array([0.25, 0.5, 0.25])


@dataclass(frozen=True)
class _Facts:
    """Totals of a plan's flows, each by scenario first."""

    # Then by facility, item and period. Items are the materials and then the products.
    shipped: np.ndarray
    received: np.ndarray
    # Then by period: sales, each of the payments, and the days late times the units.
    amounts: dict[str, np.ndarray]
    # By row of the plan's flows.
    on_lane: np.ndarray
    scenario: np.ndarray
    item: np.ndarray
    paid: dict[str, np.ndarray]


def evaluate(network: Network, plan: dict[str, Expanded], may_solve: bool = True) -> Evaluation:
    """Without `may_solve`, regret is judged only if the scenario optima are already known."""
    flows, scenarios = _named(plan["flows"]), [NORMAL, *network.names("disruptions")]
    design, facts = design_of(network, plan["sites"]), _facts(network, flows, scenarios)
    sizes, role = network.expanded("sizes"), network.expanded("facilities")["role"]
    investment = sizes["fixed_cost"] + sizes["capacity_cost"] * sizes["capacity"]
    invested = float(investment[design].sum())

    periods, growth = np.arange(len(network.names("periods"))), _growth(network)
    money = {name: facts.amounts[name] for name in ("sales", *_PAYMENTS)}
    money["cash"] = money["sales"] - sum(money[name] for name in _PAYMENTS)
    money["present_value"] = money["cash"] / growth
    money["npv_so_far"] = money["present_value"].cumsum(axis=1) - invested
    lateness, reliability = facts.amounts["late"].sum(axis=1), _reliability(network, facts)
    values = np.column_stack([money["npv_so_far"][:, -1], lateness, reliability])

    sentence = "{item}, {period}, {scenario}: {origin} ships {quantity} to {destination}, but "
    astray = ~facts.on_lane & exceeds(flows["quantity"], 0.0)
    violations = [
        *size_faults(network, design),
        *row_faults("lane", astray, sentence + "there is no such lane.", flows),
    ]
    # A plan may leave out a disruption: that is one fault, not one for each customer.
    planned = np.asarray(facts.shipped.any(axis=(1, 2, 3)) | ~_demand(network).any())
    planned[0], load = True, _load(network, facts)
    for at, name in enumerate(scenarios):
        if planned[at]:
            violations += _flow_faults(network, design, facts, load[at], at)
        else:
            violations.append(Cause("scenario", f"{name}: the plan has no flows for it."))
    outcomes, proven = outcome_rows(network, values, np.flatnonzero(planned)[1:], may_solve)
    violations += regret_faults(network.setting("robustness"), outcomes)

    site, peak = sizes["facility"], load.max(axis=2)
    paid = {name: money[name][0] / growth for name in _PAYMENTS}
    tables: Tables = {
        "costs": cost_rows({"investment": invested, **paid}),
        "cash_flow": plan_rows(network, period=periods, **{k: v[0] for k, v in money.items()}),
        "site_use": site_rows(
            network,
            design,
            role=role[site],
            investment=investment,
            capacity=sizes["capacity"],
            normal_peak=peak[0, site],
            highest_peak=peak.max(axis=0)[site],
        ),
        "outcomes": outcomes,
    }
    regrets = [row["regret"] or 0.0 for row in outcomes]
    summary = {
        "delivered": float(facts.received[0, role == "customer"].sum()),
        "sites": {row["facility"]: row["size"] for row in tables["site_use"]},
        "sites_opened": int(design.sum()),
        "investment": invested,
        "worst_regret": max(regrets, default=0.0 if len(scenarios) == 1 else None),
    } | ({} if proven else {"regret_is_bound": True})
    objectives = {each.name: float(v) for each, v in zip(OBJECTIVES, values[0], strict=True)}
    return Evaluation(objectives, violations, tables, summary)


def discounted_flows(network: Network, plan: Plan) -> tuple[Cells, dict[str, np.ndarray]]:
    """The origin, destination, item, period and quantity of each flow with nothing out, and each
    of its payments at present value."""
    flows = _named(own_tables(network, plan, PLAN_TABLES)["flows"])
    facts = _facts(network, flows, [NORMAL, *network.names("disruptions")])
    normal = facts.on_lane & (facts.scenario == 0) & (flows["quantity"] > 0)
    growth = _growth(network)[flows["period"]]
    keys = flows["origin"], flows["destination"], facts.item, flows["period"], flows["quantity"]
    return within(keys, normal), {name: (facts.paid[name] / growth)[normal] for name in _PAYMENTS}


def _named(flows: Expanded) -> Expanded:
    named = [name or NORMAL for name in flows.labels["scenario"]]
    return replace(flows, labels=flows.labels | {"scenario": named})


def _growth(network: Network) -> np.ndarray:
    """By period: what an amount is divided by for its present value."""
    rates = (1 + np.dot(network.setting(f"{x}_rate"), _MEAN) for x in ("interest", "inflation"))
    return np.divide(*rates) ** (np.arange(len(network.names("periods"))) + 1)


def _facts(network: Network, flows: Expanded, scenarios: list[str]) -> _Facts:
    origin, destination, period = (flows[key] for key in ("origin", "destination", "period"))

    def positions(table: str) -> np.ndarray:
        known = {name: at for at, name in enumerate(network.names(table))}
        return np.array([known.get(name, -1) for name in flows.labels["item"]], int)[flows["item"]]

    def corners(table: str, column: str, *keys: np.ndarray) -> np.ndarray:
        entries = network.expanded(table)
        values = np.vstack([entries[column].reshape(-1, 3), np.zeros(3)])
        return np.nan_to_num(values[find(entries, *keys, period)])

    # A material and a product may share a name, and then the lane tells which is meant.
    supply = origin, destination, positions("materials")
    bought = find(network.expanded("supply_lanes"), *supply, period) >= 0
    product = np.where(bought, -1, positions("products"))
    lane = origin, destination, product
    on_lane = bought | (find(network.expanded("lanes"), *lane, period) >= 0)
    price = corners("lanes", "price", *lane)
    per_unit = {
        "sales": price,
        "tax": price * network.expanded("periods")["tax_rate"][period],
        "purchases": corners("offers", "price", origin, supply[2]),
        "handling": corners("handling", "unit_cost", origin, product),
        "transport": corners("supply_lanes", "unit_cost", *supply)
        + corners("lanes", "unit_cost", *lane),
        "late": corners("lanes", "delivery_days", *lane)
        - corners("demand", "expected_days", destination, product),
    }
    scenario, quantity = _scenarios(flows, scenarios), flows["quantity"] * on_lane
    shape = len(scenarios), *_demand(network).shape
    item = np.where(bought, supply[2], product + len(network.names("materials")))
    shipped, received = (
        summed(shape, (scenario, end, item, period), quantity) for end in (origin, destination)
    )
    paid = {name: np.maximum(each @ _MEAN, 0) * quantity for name, each in per_unit.items()}
    amounts = {name: summed(shape[::3], (scenario, period), each) for name, each in paid.items()}
    return _Facts(shipped, received, amounts, on_lane, scenario, item, paid)


def _scenarios(flows: Expanded, scenarios: list[str]) -> np.ndarray:
    known = {name: at for at, name in enumerate(scenarios)}
    for code, name in enumerate(flows.labels["scenario"]):
        if name not in known and name.casefold() != NORMAL:
            row = int(flows.row_numbers[flows["scenario"] == code].min())
            message = f"{quoted(name)} is not in disruptions, and is not normal."
            raise InputError([Problem("flows", row, "scenario", message + suggestion(name, known))])
    return np.array([known.get(name, 0) for name in flows.labels["scenario"]], int)[
        flows["scenario"]
    ]


def _demand(network: Network) -> np.ndarray:
    """By facility, item and period."""
    caution, materials = network.setting("feasibility"), len(network.names("materials"))
    crisp = network.expanded("demand").dense("quantity") @ [(1 - caution) / 2, 0.5, caution / 2]
    return np.pad(crisp, ((0, 0), (materials, 0), (0, 0)))


def _materials_for(network: Network, made: np.ndarray) -> np.ndarray:
    """What making these amounts uses. Both are by facility, item and period."""
    recipes = network.expanded("recipes").dense("quantity")
    used = recipes.T @ made[:, recipes.shape[1] :]
    return np.pad(used, ((0, 0), (0, len(recipes)), (0, 0)))


def _reliability(network: Network, facts: _Facts) -> np.ndarray:
    needed = _materials_for(network, _demand(network)).sum(axis=0)
    reliability = np.nan_to_num(network.expanded("facilities")["reliability"])
    sure = np.einsum("sfit,f->sit", facts.shipped, reliability)
    return (sure[:, needed > 0] / needed[needed > 0]).sum(axis=1) / max((needed > 0).sum(), 1)


def _load(network: Network, facts: _Facts) -> np.ndarray:
    """The capacity in use, by scenario, facility and period."""
    role, products = network.expanded("facilities")["role"], network.expanded("products")
    use = sum(np.outer(role == tier, products[f"{tier}_use"]) for tier in SITES)
    return np.einsum("sfpt,fp->sft", facts.shipped[:, :, -len(products) :], use)


def _flow_faults(
    network: Network, design: np.ndarray, facts: _Facts, load: np.ndarray, scenario: int
) -> Iterator[Cause]:
    during = f", {network.names('disruptions')[scenario - 1]}" if scenario else ""
    axes = {
        "site": network.names("facilities"),
        "item": [*network.names("materials"), *network.names("products")],
        "when": [period + during for period in network.names("periods")],
    }
    shipped, received = facts.shipped[scenario], facts.received[scenario]
    offers, role = network.expanded("offers"), network.expanded("facilities")["role"]
    offered = summed(shipped.shape, tuple(offers[key] for key in offers.labels), offers["capacity"])
    demand, used = _demand(network), _materials_for(network, shipped)
    for rule, roles, test, actual, due, wording in (
        ("demand", "customer", differs, received, demand, "receives {} but needs {}"),
        ("balance", SITES[1:], differs, shipped, received, "ships {} but receives {}"),
        ("recipe", "plant", differs, received, used, "receives {} but its output uses {}"),
        ("offer", "supplier", exceeds, shipped, offered, "ships {} but offers {}"),
    ):
        sentence = "{item}, {when}: {site} " + wording.format("{actual}", "{due}") + "."
        broken = np.isin(role, roles)[:, None, None] & test(actual, due)
        yield from faults(rule, broken, sentence, axes, actual, due)

    del axes["item"]
    sizes, down, total = sizes_of(network), network.expanded("disruptions"), shipped.sum(axis=1)
    out = np.isin(np.arange(len(role)), down["facility"][down["scenario"] == scenario - 1])
    closed = np.isin(role, SITES) & (sizes.by_facility(design) == 0) & ~out
    for rule, where, why in (("out", out, "it is out"), ("closed", closed, "it is not open")):
        sentence = "{when}: {site} ships {actual} but " + why + "."
        yield from faults(rule, where[:, None] & exceeds(total, 0.0), sentence, axes, total)
    capacity = sizes.by_facility(design * sizes.capacity)[:, None]
    sentence = "{when}: {site} needs a capacity of {actual} but has {due}."
    over = ~(out | closed)[:, None] & exceeds(load, capacity)
    yield from faults("capacity", over, sentence, axes, load, capacity)
