"""What a sourcing plan shows, and how a manager varies the question."""

import math
from functools import partial
from typing import Any

from optimizer.core.errors import amount_text
from optimizer.core.results import Plan
from optimizer.modeling.causes import listed
from optimizer.modeling.presentation import Document, Measure, Presentation, Words
from optimizer.modeling.standard_views import (
    cost_bars,
    exclude,
    flow_diagram,
    listing,
    per_unit,
    require,
    roles,
    selector,
)
from optimizer.modeling.views import Bars, Field, Mark, Timeline, View
from optimizer.models.sourcing.schema import PLAN_TABLES
from optimizer.tables.network import Network

_ORDER_COLUMNS = (
    *map(Field, ("period", "supplier", "product")),
    Field("quantity", "units"),
    Field("vehicles"),
    Field("fill", "share", "Vehicle fill"),
    Field("cost", "money"),
)


def views(network: Network, plan: Plan) -> list[View]:
    selectors = selector(network, "period"), selector(network, "product")
    purchases = [
        row | {"origin": row["supplier"], "destination": row["product"]}
        for row in plan.tables["deliveries"]
    ]
    kinds = dict.fromkeys(network.names("products"), "product") | roles(network)
    return [
        _calendar(network, plan),
        _stock(network, plan),
        _vehicles(network, plan),
        cost_bars(plan),
        flow_diagram(network, purchases, *selectors, title="Who supplies what", roles=kinds),
        listing(
            plan,
            "deliveries",
            PLAN_TABLES,
            *selectors,
            name="orders",
            title="Orders",
            help="An order's cost is its goods, its vehicles and placing it.",
            columns=_ORDER_COLUMNS,
        ),
    ]


def _calendar(network: Network, plan: Plan) -> Timeline:
    periods = network.names("periods")
    marks = {
        (row["product"], row["supplier"], row["period"]): Mark(
            "event", amount_text(row["quantity"]), _load(row)
        )
        for row in plan.tables["deliveries"]
    }
    used = {key[:2] for key in marks}
    rows = [
        {
            "label": supplier,
            "group": product,
            "marks": [marks.get((product, supplier, period)) for period in periods],
        }
        for product in network.names("products")
        for supplier in network.names("facilities")
        if (product, supplier) in used
    ]
    return Timeline(
        name="calendar",
        title="Order calendar",
        help="Units ordered. They arrive at the start of the period.",
        row_label="Supplier",
        periods=periods,
        rows=rows,
        brief=True,
    )


def _load(order: dict[str, Any]) -> str:
    vehicles = f"{order['vehicles']:,} vehicle{'s' * (order['vehicles'] != 1)}"
    return vehicles if order["fill"] is None else f"{vehicles}, {order['fill']:.0%} full"


def _stock(network: Network, plan: Plan) -> Bars:
    periods, capacity = network.names("periods"), network.setting("storage_capacity")
    space = {(row["product"], row["period"]): row["space"] for row in plan.tables["stock"]}
    return Bars(
        name="stock",
        title="Stock against storage capacity",
        help="The space in use just after each period's orders arrive.",
        category_label="Period",
        unit="space",
        rows=[
            {"category": period, "series": product, "value": space.get((product, period), 0.0)}
            for product in network.names("products")
            for period in periods
        ],
        limits=[{"category": p, "value": capacity} for p in periods if math.isfinite(capacity)],
        limit_label="Storage capacity",
        brief=True,
    )


def _vehicles(network: Network, plan: Plan) -> Bars:
    rows = [
        {
            "category": order["supplier"],
            "series": series,
            "value": order["vehicles"] * share,
            "period": order["period"],
            "product": order["product"],
        }
        for order in plan.tables["deliveries"]
        if order["fill"] is not None
        for series, share in (("Loaded", order["fill"]), ("Empty", max(1 - order["fill"], 0.0)))
    ]
    return Bars(
        name="vehicle-fill",
        title="Vehicle fill",
        help="A vehicle costs the same however full. Those with no stated capacity are left out.",
        category_label="Supplier",
        unit="vehicles",
        rows=rows,
        selectors=(selector(network, "period"), selector(network, "product")),
        horizontal=True,
    )


def actions(network: Network, plan: Plan) -> list[dict[str, Any]]:
    return [
        {"period": order["period"], "action": "Order from", "facility": order["supplier"]}
        | {column: order[column] for column in ("product", "quantity", "vehicles", "cost")}
        for order in plan.tables["deliveries"]
    ]


def carry_over(document: Document, plan: Plan) -> str:
    last = list(dict.fromkeys(row["name"] for row in document["tables"]["periods"]))[-1]
    left = {row["product"]: row["closing"] for row in plan.tables["stock"] if row["period"] == last}
    for row in document["tables"]["products"]:
        row["opening_stock"] = round(left.get(row["name"], 0), 6)
    stock = [f"{amount_text(amount)} of {name}" for name, amount in left.items() if amount > 1e-6]
    return f"Opening stock: {listed(stock, 12)}." if stock else "There is no opening stock."


PRESENTATION = Presentation(
    views=views,
    words=Words(
        noun="supplier",
        heading="Suppliers",
        on="gets an order",
        off="gets no order",
        start="order from",
        keep="keep ordering from",
        stop="stop ordering from",
    ),
    measures=(
        Measure("quality_per_unit", "Quality per unit", partial(per_unit, "quality"), "points"),
        Measure("orders", "Orders", lambda plan: plan.summary["orders"], limit=True),
        Measure("vehicles", "Vehicles", lambda plan: plan.summary["vehicles"], limit=True),
    ),
    partner_roles=("supplier",),
    require=require,
    exclude=partial(exclude, "offers", "supplier"),
    carry_over=carry_over,
    actions=actions,
)
