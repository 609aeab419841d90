"""A resilience plan priced and checked from its tables. Only the scenario optima need a solver."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from optimizer.core.errors import InputError, Problem, amount_text, quoted, suggestion
from optimizer.core.results import Cause, Evaluation, Infeasible, Tables
from optimizer.modeling.arrays import cost_rows, faults, find, row_faults, summed
from optimizer.modeling.blocks.sites import design_of, site_rows, size_faults
from optimizer.modeling.common import differs, exceeds, named_rows
from optimizer.models.resilience.data import Data, data_of
from optimizer.models.resilience.optima import optima_known, scenario_optima
from optimizer.models.resilience.schema import NORMAL, OBJECTIVES
from optimizer.tables.expansion import Expanded
from optimizer.tables.network import Network

_PAYMENTS = ("tax", "purchases", "handling", "transport")


def evaluate(network: Network, plan: dict[str, Expanded], may_solve: bool = True) -> Evaluation:
    """Without `may_solve`, regret is judged only if the scenario optima are already known."""
    data, table = data_of(network), plan["flows"]
    named = [name or NORMAL for name in table.labels["scenario"]]
    table = replace(table, labels=table.labels | {"scenario": named})
    design = design_of(network, plan["sites"])
    scenario, lane = _scenarios(data, table), _lanes(network, table)
    sound = lane >= 0
    shape = (len(data.scenarios), len(data.lanes))
    flows = summed(shape, (scenario[sound], lane[sound]), table["quantity"][sound])
    values = np.array([_objectives(data, design, each) for each in flows])
    # A plan may leave out a disruption: that is one fault, not one for each customer.
    planned = np.asarray(flows.any(axis=1) | ~data.demand.any())
    planned[0] = True

    sentence = (
        "{item}, {period}, {scenario}: {origin} ships {quantity} to {destination}, "
        "but there is no such lane."
    )
    violations = [
        *size_faults(network, design),
        *row_faults("lane", ~sound & exceeds(table["quantity"], 0.0), sentence, table),
    ]
    for each, name in enumerate(data.scenarios):
        if planned[each]:
            violations += _flow_faults(network, design, each, flows[each])
        else:
            violations.append(Cause("scenario", f"{name}: the plan has no flows for it."))
    outcomes = _outcomes(network, values, planned) if may_solve or optima_known(network) else []
    violations += _regret_faults(data, outcomes)

    cash = _cash(data, flows[0])
    parts = {name: cash[name] * data.discount for name in _PAYMENTS}
    tables: Tables = {
        "costs": cost_rows({"investment": data.investment[design], **parts}),
        "cash_flow": _cash_rows(network, cash, data.investment[design].sum()),
        "site_use": _site_use(network, design, flows),
        "outcomes": outcomes,
    }
    summary = {
        "delivered": float(flows[0, data.role[data.lanes.destination] == "customer"].sum()),
        "sites": {row["facility"]: row["size"] for row in tables["site_use"]},
        "sites_opened": int(design.sum()),
        "investment": float(data.investment[design].sum()),
        "worst_regret": max((row["regret"] or 0.0 for row in outcomes), default=0.0)
        if outcomes or len(flows) == 1
        else None,
    }
    objectives = {each.name: float(v) for each, v in zip(OBJECTIVES, values[0], strict=True)}
    return Evaluation(objectives, violations, tables, summary)


def _scenarios(data: Data, table: Expanded) -> np.ndarray:
    known = {name: at for at, name in enumerate(data.scenarios)}
    positions = []
    for code, name in enumerate(table.labels["scenario"]):
        if name not in known and name.casefold() != NORMAL:
            row = int(table.row_numbers[table["scenario"] == code].min())
            message = f"{quoted(name)} is not in disruptions, and is not normal."
            raise InputError([Problem("flows", row, "scenario", message + suggestion(name, known))])
        positions.append(known.get(name, 0))
    return np.array(positions, dtype=int)[table["scenario"]]


def _lanes(network: Network, table: Expanded) -> np.ndarray:
    """The lane of each flow, or -1. A material and a product may share a name."""
    found = []
    for lanes, items in (("supply_lanes", "materials"), ("lanes", "products")):
        known = {name: at for at, name in enumerate(network.names(items))}
        item = np.array([known.get(name, -1) for name in table.labels["item"]])[table["item"]]
        keys = table["origin"], table["destination"], item, table["period"]
        found.append(find(network.expanded(lanes), *keys))
    return np.where(found[1] >= 0, found[1] + len(network.expanded("supply_lanes")), found[0])


def _cash(data: Data, flows: np.ndarray) -> dict[str, np.ndarray]:
    """Sales, each kind of payment, and the cash that is left, by period."""
    cash = {
        name: summed(data.discount.shape, (data.lanes.period,), getattr(data.lanes, name) * flows)
        for name in ("sales", *_PAYMENTS)
    }
    return cash | {"cash": cash["sales"] - sum(cash[name] for name in _PAYMENTS)}


def _objectives(data: Data, design: np.ndarray, flows: np.ndarray) -> list[float]:
    lanes = data.lanes
    npv = (_cash(data, flows)["cash"] * data.discount).sum() - data.investment[design].sum()
    sure = summed(
        data.need.shape, (lanes.item, lanes.period), data.reliability[lanes.origin] * flows
    )
    in_use = np.nonzero(data.need[: data.materials] > 0)
    shares = sure[in_use] / data.need[in_use]
    return [npv, (lanes.days_late * flows).sum(), shares.mean() if shares.size else 0.0]


def _load(data: Data, flows: np.ndarray) -> np.ndarray:
    """The capacity in use, by facility and period."""
    return (data.use[:, :, None] * summed(data.demand.shape, data.lanes.source, flows)).sum(axis=1)


def _flow_faults(
    network: Network, design: np.ndarray, scenario: int, flows: np.ndarray
) -> Iterator[Cause]:
    data, name = data_of(network), data_of(network).scenarios[scenario]
    periods = [f"{period}, {name}" if scenario else period for period in network.names("periods")]
    axes = {"site": network.names("facilities"), "item": data.items, "when": periods}
    shipped, received = (
        summed(data.demand.shape, end, flows) for end in (data.lanes.source, data.lanes.target)
    )
    used = np.einsum("fit,im->fmt", shipped, data.recipe)
    role = data.role[:, None, None]
    passes_on = (role == "distribution") | (role == "warehouse")
    for rule, where, test, actual, due, wording in (
        ("demand", role == "customer", differs, received, data.demand, "receives {} but needs {}"),
        ("balance", passes_on, differs, shipped, received, "ships {} but receives {}"),
        ("recipe", role == "plant", differs, received, used, "receives {} but its output uses {}"),
        ("offer", role == "supplier", exceeds, shipped, data.offered, "ships {} but offers {}"),
    ):
        sentence = "{item}, {when}: {site} " + wording.format("{actual}", "{due}") + "."
        yield from faults(rule, where & test(actual, due), sentence, axes, actual, due)

    del axes["item"]
    total, load = shipped.sum(axis=1), _load(data, flows)
    capacity = data.sizes.by_facility(design * data.sizes.capacity)[:, None]
    out = data.out[scenario][:, None]
    closed = (data.sites & (data.sizes.by_facility(design) == 0))[:, None] & ~out
    for rule, where, why in (("out", out, "it is out"), ("closed", closed, "it is not open")):
        sentence = "{when}: {site} ships {actual} but " + why + "."
        yield from faults(rule, where & exceeds(total, 0.0), sentence, axes, total)
    sentence = "{when}: {site} needs a capacity of {actual} but has {due}."
    over = ~out & ~closed & exceeds(load, capacity)
    yield from faults("capacity", over, sentence, axes, load, capacity)


def _outcomes(network: Network, values: np.ndarray, planned: np.ndarray) -> list[dict[str, Any]]:
    """Each objective in each disruption, against the best that a design for it alone could do."""
    if not planned[1:].any():
        return []
    try:
        optima = scenario_optima(network)
    except Infeasible:
        return []  # Some scenario cannot be served, so the plan breaks a plainer rule.
    rows = []
    for scenario in np.flatnonzero(planned)[1:]:
        for at, objective in enumerate(OBJECTIVES):
            value, best = float(values[scenario, at]), float(optima[scenario - 1, at])
            regret: float | None = 0.0
            if exceeds(objective.sign * value, objective.sign * best):
                regret = abs((value - best) / best) if best else None
            name = data_of(network).scenarios[scenario]
            row = {"scenario": name, "objective": objective.name, "value": value, "best": best}
            rows.append(row | {"regret": regret})
    return rows


def _regret_faults(data: Data, outcomes: list[dict[str, Any]]) -> Iterator[Cause]:
    objectives = {each.name: each for each in OBJECTIVES}
    for row in outcomes:
        objective = objectives[row["objective"]]
        worst = row["best"] + objective.sign * data.robustness * abs(row["best"])
        if exceeds(objective.sign * row["value"], objective.sign * worst):
            value, best, allowed = (amount_text(x) for x in (row["value"], row["best"], worst))
            message = (
                f"{row['scenario']}: {objective.label} is {value}, but the best possible is {best} "
                f"and a robustness of {data.robustness:g} allows no worse than {allowed}."
            )
            yield Cause("robustness", message, abs(row["value"] - worst))


def _cash_rows(network: Network, cash: dict[str, np.ndarray], investment: float) -> list[dict]:
    present = cash["cash"] * data_of(network).discount
    keys = {"period": ("periods", np.arange(len(present)))}
    return named_rows(
        network, keys, **cash, present_value=present, npv_so_far=present.cumsum() - investment
    )


def _site_use(network: Network, design: np.ndarray, flows: np.ndarray) -> list[dict]:
    data = data_of(network)
    peaks = np.array([_load(data, each).max(axis=1) for each in flows])[:, data.sizes.facility]
    return site_rows(
        network,
        design,
        role=data.role[data.sizes.facility],
        investment=data.investment,
        capacity=data.sizes.capacity,
        normal_peak=peaks[0],
        highest_peak=peaks.max(axis=0),
    )
