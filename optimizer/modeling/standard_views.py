"""Views and what-ifs that several models' presentations share."""

import math
from collections.abc import Sequence
from typing import Any

from optimizer.core.results import Plan
from optimizer.modeling.causes import listed
from optimizer.modeling.presentation import Document
from optimizer.modeling.views import SECTIONS, Bars, Field, Flows, Listing, Selector
from optimizer.tables.expansion import Expanded
from optimizer.tables.network import Network
from optimizer.tables.schema import Table


def selector(network: Network, column: str, table: str = "", total: bool = True) -> Selector:
    """A drop-down of a table's names: `selector(network, "period")` lists the periods."""
    return Selector(column, network.names(table or f"{column}s"), total)


def roles(network: Network) -> dict[str, str]:
    return dict(
        zip(network.names("facilities"), network.expanded("facilities")["role"], strict=True)
    )


def places(network: Network) -> dict[str, list[float]]:
    return {
        row["name"]: [row["latitude"], row["longitude"]]
        for row in network.expanded("facilities").records()
        if not math.isnan(row["latitude"] + row["longitude"])
    }


def own_tables(network: Network, plan: Plan, declared: Sequence[Table]) -> dict[str, Expanded]:
    """The tables that define the plan, as arrays."""
    return network.read_tables(
        declared, {each.name: plan.tables.get(each.name) for each in declared}
    )


def flow_diagram(
    network: Network, rows: Sequence[dict[str, Any]], *selectors: Selector, **details: Any
) -> Flows:
    defaults: dict[str, Any] = {
        "name": "flow-diagram",
        "title": "Flow diagram",
        "roles": roles(network),
    }
    return Flows(rows=rows, selectors=selectors, **defaults | details)


def listing(
    plan: Plan, table: str, declared: Sequence[Table], *selectors: Selector, **details: Any
) -> Listing:
    """One of the plan's tables as it stands, with the units that the model declares."""
    rows = plan.tables.get(table, [])
    columns = [column for each in declared if each.name == table for column in each.columns]
    units = {column.name: column.unit for column in columns}
    defaults: dict[str, Any] = {
        "name": table.replace("_", "-"),
        "title": table.replace("_", " ").capitalize(),
        "section": "In detail" if table == "flows" else SECTIONS[0],
        "columns": [Field(name, units.get(name, "")) for name in (rows[0] if rows else units)],
    }
    return Listing(rows=rows, selectors=selectors, **defaults | details)


def cost_bars(plan: Plan, **details: Any) -> Bars:
    """The plan's `costs` table, of `part` and `amount`."""
    rows = [
        {"category": row["part"].capitalize(), "value": row["amount"]}
        for row in plan.tables["costs"]
    ]
    defaults: dict[str, Any] = {
        "name": "costs",
        "title": "Where the money goes",
        "category_label": "Cost",
        "section": "Cost",
    }
    return Bars(rows=rows, unit="money", horizontal=True, **defaults | details)


def per_unit(objective: str, plan: Plan) -> float | None:
    delivered = plan.summary["delivered"]
    total = plan.objectives.get(objective)
    return total / delivered if delivered and total is not None else None


def require(document: Document, facility: str, required: bool = True) -> None:
    """For a model whose facilities have the flag `required`."""
    for row in document["tables"]["facilities"]:
        if row["name"] == facility:
            row["required"] = required


def exclude(table: str, column: str, document: Document, facility: str) -> None:
    """Drop the rows that let a facility be used, and any requirement to use it."""
    require(document, facility, False)
    rows = document["tables"].get(table, [])
    document["tables"][table] = [row for row in rows if row[column] != facility]


def keep_sites(document: Document, plan: Plan, costs: tuple[str, ...] = ("fixed_cost",)) -> str:
    """Start the next horizon with the plan's sites already paid for, in their present sizes."""
    sites = plan.summary["sites"]
    for row in document["tables"].get("sizes", []):
        if sites.get(row["facility"]) == row["size"]:
            row.update(dict.fromkeys(costs, 0))
    if not sites:
        return "No site is open at the start."
    return f"Already paid for in their present sizes: {listed([*sites], 12)}."
