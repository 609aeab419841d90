"""A plan's contracts and sizes held fixed, on its own network or on a changed one."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from optimizer.core.control import Control
from optimizer.core.errors import InputError, quoted
from optimizer.modeling.builder import Builder
from optimizer.modeling.holding import Flowed, Holding, Yielding, flowed
from optimizer.modeling.presentation import Document
from optimizer.models.contracts.data import Data, data_of
from optimizer.models.contracts.evaluation import evaluate
from optimizer.models.contracts.formulation import add_limits, add_model, parts_of, tables_of
from optimizer.models.contracts.goals import goals_of
from optimizer.models.contracts.measures import MEASURES
from optimizer.models.contracts.rules import Remedies, Variables
from optimizer.models.contracts.schema import PLAN_TABLES
from optimizer.tables.network import Network

Summary = Mapping[str, Any]
_COST = MEASURES[0]
# Fixed contracts can make these impossible to keep. Each is counted in units of goods.
_GIVING = ("min_shipment", "service", "closing", "stock_contract", "stock_capacity")


def add_held(
    builder: Builder, network: Network, data: Data, summary: Summary, remedies: Remedies
) -> Variables:
    """The rules of `add_model`, with the contracts and sizes of a plan's summary.

    Where the network excludes or requires a partner, it overrules the plan. Site counts are left
    out, since flows cannot change them. Raises InputError if the plan does not fit the network.
    """
    planned = _schedule(network, summary)
    on = (planned | (data.rule == "required")) & (data.rule != "excluded")
    rule = np.where(on, "required", "excluded")
    rule[data.is_customer] = data.rule[data.is_customer]
    counts = data.site_counts
    counts = counts._replace(least=0 * counts.least, most=np.full(counts.most.shape, np.inf))
    variables = add_model(builder, network, replace(data, rule=rule, site_counts=counts), remedies)
    for size, period in _sizes(network, summary, on):
        variables.size[size, period].setlb(1)
    return variables


def _schedule(network: Network, summary: Summary) -> np.ndarray:
    """By facility and period: whether the plan has it under contract."""
    data, names = data_of(network), network.names("facilities")
    partners = {names[at]: at for at in data.partners}
    planned = np.zeros(data.rule.shape, dtype=bool)
    for name, marks in summary["schedule"].items():
        if len(marks) != len(network.names("periods")):
            raise InputError("The plan was made for other periods than the network's.")
        if "1" not in marks:
            continue
        if name not in partners:
            raise InputError(f"The plan signs {quoted(name)}, which is not in the network.")
        planned[partners[name]] = [mark == "1" for mark in marks]
    return planned


def _sizes(network: Network, summary: Summary, on: np.ndarray) -> list[tuple[int, int]]:
    """The entry of `sizes` and a period, for each contract. A size lasts as long as it does."""
    sizes, names, held = data_of(network).sizes, network.names("facilities"), []
    entries = {key: at for at, key in enumerate(zip(sizes.facility, sizes.name, strict=True))}
    for partner in np.unique(sizes.facility):
        fixed = False
        for period, size in enumerate(summary.get("sizes", {}).get(names[partner], ())):
            fixed = fixed and on[partner, period]
            if fixed or size is None or not on[partner, period]:
                continue
            if (partner, size) not in entries:
                raise InputError(f"{quoted(names[partner])} no longer has the size {quoted(size)}.")
            held.append((entries[partner, size], period))
            fixed = True
    return held


def _overruled(network: Network, summary: Summary) -> list[str]:
    rule, planned = data_of(network).rule, _schedule(network, summary)
    names = network.names("facilities")
    return [
        f"{word} {names[at]}"
        for word, cells in (
            ("without", planned & (rule == "excluded")),
            ("with", ~planned & (rule == "required")),
        )
        for at in np.flatnonzero(cells.any(axis=1))
    ]


def flows(
    network: Network, summary: Summary | None, control: Control, gap: float, seconds: float
) -> Flowed:
    data, limits = data_of(network), goals_of(network).limits
    demand = float(data.demand.sum())
    # Missing a limit by some share of it counts as much as that share of all demand.
    weights = {f"{name}_limit": (demand or 1.0) / (limit or 1.0) for name, limit in limits.items()}
    builder = Yielding(dict.fromkeys(_GIVING, 1.0) | weights)
    if summary is None:
        variables = add_model(builder, network, data, builder.giving)
    else:
        variables = add_held(builder, network, data, summary, builder.giving)
    add_limits(builder, network, variables, limits, {})
    found = builder.best(parts_of(network, variables, _COST.name), control, gap, seconds)
    tables = tables_of(network, variables, found.values)
    given = {table.name: tables.get(table.name) for table in PLAN_TABLES}
    evaluation = evaluate(network, network.read_tables(PLAN_TABLES, given))
    overruled = [] if summary is None else _overruled(network, summary)
    return flowed(tables, evaluation, demand, found, overruled)


def _lose_stock(document: Document, partner: str) -> None:
    if rows := document["tables"].get("stock"):
        document["tables"]["stock"] = [row for row in rows if row["facility"] != partner]


HOLDING = Holding(_COST, flows, _lose_stock)
