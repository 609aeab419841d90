"""What a closed-loop plan shows, and how a manager varies the question."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from optimizer.core.results import Plan
from optimizer.modeling.arrays import find, picked, summed
from optimizer.modeling.blocks.sites import site_rows
from optimizer.modeling.causes import listed
from optimizer.modeling.cost_to_serve import cost_to_serve_views
from optimizer.modeling.distance_bands import demand_by_distance
from optimizer.modeling.presentation import SITE_WORDS, Measure, Presentation
from optimizer.modeling.standard_views import (
    cost_bars,
    exclude,
    flow_diagram,
    keep_sites,
    listing,
    own_tables,
    per_unit,
    require,
)
from optimizer.modeling.views import Field, Figure, Figures, Listing, View
from optimizer.models.closed_loop.cost_to_serve import cost_to_serve
from optimizer.models.closed_loop.data import data_of
from optimizer.models.closed_loop.pricing import pricing_of
from optimizer.models.closed_loop.schema import PLAN_TABLES, SITES
from optimizer.tables.network import Network

_STOCK_COLUMNS = (
    Field("facility", label="Centre"),
    Field("item"),
    Field("yearly_flow", "units"),
    Field("order_quantity", "units"),
    Field("safety_stock", "units"),
    Field("reorder_point", "units"),
    Field("cost", "money", "Yearly cost"),
)


def views(network: Network, plan: Plan) -> list[View]:
    stock = [row | {"item": row["part"] or "Goods for resale"} for row in plan.tables["stock"]]
    return [
        _figures(network, plan),
        _sites(plan),
        flow_diagram(network, plan.tables["flows"], title="The loop", brief=True),
        Listing(
            name="stock",
            title="Stock policy",
            help="Each centre orders its order quantity when stock falls to its reorder point.",
            columns=_STOCK_COLUMNS,
            rows=stock,
        ),
        cost_bars(plan),
        *_integration(network, plan),
        *_customers(network, plan),
        listing(plan, "flows", PLAN_TABLES),
    ]


def _customers(network: Network, plan: Plan) -> list[View]:
    data, tables = data_of(network), own_tables(network, plan, PLAN_TABLES)
    flows = tables["flows"]
    lanes = find(network.expanded("lanes"), flows["origin"], flows["destination"])
    sold = flows["quantity"] * (data.role[flows["destination"]] == "secondary_customer")
    return [
        *cost_to_serve_views(network, cost_to_serve(network, plan, tables, lanes)),
        *demand_by_distance(picked(data.distance, lanes, np.nan), sold, data.demand.sum()),
    ]


def _share(part: float, whole: float) -> float | None:
    return float(part / whole) if whole else None


def _figures(network: Network, plan: Plan) -> Figures:
    data, summary = data_of(network), plan.summary
    figures = [
        Figure("Demand met", _share(summary["delivered"], data.demand.sum()), "share"),
        Figure("Returns collected", _share(summary["collected"], data.returns.sum()), "share"),
        Figure("Cost per unit sold", per_unit("cost", plan), "money"),
    ]
    if summary.get("cost_gap") is not None:
        help = "The most by which this plan's cost can exceed the least possible at its shortage."
        figures.append(Figure("Cost proven within", summary["cost_gap"], "share", help))
    return Figures(name="figures", title="At a glance", figures=figures)


def _sites(plan: Plan) -> Listing:
    rows = [
        row | {"role": row["role"].capitalize(), "use": _share(row["throughput"], row["capacity"])}
        for row in sorted(plan.tables["site_use"], key=lambda row: SITES.index(row["role"]))
    ]
    columns = (
        Field("facility", label="Site"),
        Field("role"),
        Field("size"),
        Field("throughput", "units"),
        Field("capacity", "units"),
        Field("use", "share", "Capacity used"),
    )
    return Listing(name="sites", title="Sites that open", columns=columns, rows=rows, brief=True)


def _integration(network: Network, plan: Plan) -> list[Figures]:
    """Only the exact methods solve the second problem that this compares with."""
    saving = plan.summary.get("integration_saving")
    if saving is None:
        return []
    first = {row["facility"]: row["size"] for row in plan.tables["sites_located_first"]}
    own, cost = plan.summary["sites"], plan.objectives["cost"]
    added = [f"{name} ({size})" for name, size in first.items() if own.get(name) != size]
    dropped = [f"{name} ({size})" for name, size in own.items() if first.get(name) != size]
    if not saving:
        change = "Here that gives a plan of the same cost."
    elif added and dropped:
        change = f"That would open {listed(added)} instead of {listed(dropped)}."
    elif added or dropped:
        change = f"That would {'also' if added else 'not'} open {listed(added or dropped)}."
    else:
        change = "That would open the same sites, but route the goods differently."
    figures = (
        Figure("Locating first, then adding stock", cost + saving, "money"),
        Figure("This plan", cost, "money"),
        Figure("Saved", saving, "money"),
        Figure("Share saved", _share(saving, cost + saving), "share"),
    )
    help = f"The alternative is to choose sites and flows without regard to stock. {change}"
    title = "What planning stock with location saved"
    return [Figures(name="integration", title=title, help=help, figures=figures)]


def complete(network: Network, tables: Mapping[str, Any]) -> dict[str, Any]:
    """With flows alone, each site that is used opens in its cheapest size that fits."""
    if tables.get("sites"):
        return dict(tables)
    flows = network.read_tables(PLAN_TABLES[1:], {"flows": tables.get("flows")})["flows"]
    pricing = pricing_of(network)
    inflow = summed(pricing.cycle.shape, (flows["destination"],), flows["quantity"])
    return {**tables, "sites": site_rows(network, pricing.sizes_for(inflow))}


PRESENTATION = Presentation(
    views=views,
    words=SITE_WORDS,
    measures=(
        Measure("cost_per_unit", "Cost per unit", partial(per_unit, "cost"), "money"),
        Measure("sites_opened", "Sites", lambda plan: plan.summary["sites_opened"], limit=True),
    ),
    demand=(("facilities", "demand_mean"), ("facilities", "demand_sd")),
    partner_roles=SITES,
    require=require,
    exclude=partial(exclude, "sizes", "facility"),
    carry_over=keep_sites,
    complete=complete,
)
