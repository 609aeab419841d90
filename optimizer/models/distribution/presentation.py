"""What a distribution plan shows, and how a manager varies the question."""

from collections import defaultdict
from functools import partial
from typing import Any

from optimizer.core.results import Plan
from optimizer.modeling.capacities import capacity_use
from optimizer.modeling.cost_to_serve import cost_to_serve_views
from optimizer.modeling.distance_bands import demand_by_distance
from optimizer.modeling.presentation import Measure, Presentation
from optimizer.modeling.standard_views import (
    cost_bars,
    flow_diagram,
    listing,
    per_unit,
    roles,
    selector,
)
from optimizer.modeling.views import Bars, Field, Listing, Selector, View
from optimizer.models.distribution.capacities import capacities_of, capacity_worth, flow_count
from optimizer.models.distribution.cost_to_serve import cost_to_serve
from optimizer.models.distribution.data import data_of
from optimizer.models.distribution.evaluation import plan_facts
from optimizer.models.distribution.schema import PLAN_TABLES
from optimizer.tables.network import Network


def views(network: Network, plan: Plan) -> list[View]:
    selectors = [selector(network, column) for column in ("period", "product", "grade")]
    spending, facts, data = _spending(network, plan), plan_facts(network, plan), data_of(network)
    lane, *_, quantity = facts.flows
    return [
        _grade_mix(network, plan),
        cost_bars(plan, brief=True),
        *cost_to_serve_views(network, cost_to_serve(network, facts)),
        *demand_by_distance(data.distance[lane], quantity * data.delivers[lane], data.demand.sum()),
        *([_stores(network, plan)] if network.names("stores") else []),
        *capacity_use(capacities_of(network, facts), network.names("periods")),
        _budget_bars(network, spending),
        _budget_listing(network, spending),
        flow_diagram(network, plan.tables["flows"], *selectors),
        listing(plan, "flows", PLAN_TABLES, *selectors),
    ]


def _grade_mix(network: Network, plan: Plan) -> Bars:
    none = [
        {"category": grade["product"], "series": grade["grade"], "value": 0.0}
        for grade in network.expanded("grades").records()
    ]
    rows = [
        {"category": row["product"], "series": row["grade"], "value": row["quantity"]}
        | {"period": row["period"]}
        for row in plan.tables["grade_mix"]
    ]
    return Bars(
        name="grade-mix",
        title="Grade mix",
        help="What customers receive, by grade.",
        category_label="Product",
        unit="units",
        rows=none + rows,
        selectors=(selector(network, "period"),),
        horizontal=True,
        brief=True,
    )


def _stores(network: Network, plan: Plan) -> Bars:
    stores = list(network.expanded("stores").records())
    held = {
        (r["facility"], r["store"], r["period"]): r["quantity"] for r in plan.tables["store_use"]
    }
    periods = network.names("periods")
    # No stock is left after the last period.
    periods = periods[:-1] or periods

    def label(store: dict[str, Any]) -> str:
        return f"{store['facility']}: {store['store']}"

    return Bars(
        name="stores",
        title="Stock by store",
        help="Stock at the end of the period. A facility fills its stores one after another.",
        section="Capacity",
        category_label="Store",
        unit="units",
        rows=[
            {"category": label(store), "period": period}
            | {"value": held.get((store["facility"], store["store"], period), 0.0)}
            for store in stores
            for period in periods
        ],
        selectors=(Selector("period", periods, total=False),),
        limits=[{"category": label(store), "value": store["capacity"]} for store in stores],
        limit_label="Capacity",
        horizontal=True,
    )


def _customers(network: Network) -> list[str]:
    return [name for name, role in roles(network).items() if role == "customer"]


def _spending(network: Network, plan: Plan) -> list[dict[str, Any]]:
    """What every customer pays in every period, beside its budget."""
    paid = {(row["customer"], row["period"]): row["amount"] for row in plan.tables["spending"]}
    budgets = {
        (r["customer"], r["period"]): r["amount"] for r in network.expanded("budgets").records()
    }
    rows = []
    for customer in _customers(network):
        for period in network.names("periods"):
            amount, budget = paid.get((customer, period), 0.0), budgets.get((customer, period))
            used = amount / budget if budget else None
            amounts = {"paid": amount, "budget": budget, "used": used}
            rows.append({"customer": customer, "period": period} | amounts)
    return rows


def _budget_bars(network: Network, spending: list[dict[str, Any]]) -> Bars:
    def amounts(column: str) -> list[dict[str, Any]]:
        return [
            {"category": row["customer"], "period": row["period"], "value": row[column]}
            for row in spending
            if row[column] is not None
        ]

    return Bars(
        name="budgets",
        title="Budget use",
        help="What each customer pays for transport and handling in the period.",
        section="Cost",
        category_label="Customer",
        unit="money",
        rows=amounts("paid"),
        selectors=(selector(network, "period", total=False),),
        limits=amounts("budget"),
        limit_label="Budget",
        horizontal=True,
    )


def _budget_listing(network: Network, spending: list[dict[str, Any]]) -> Listing:
    return Listing(
        name="spending",
        title="Budgets by customer and period",
        section="In detail",
        rows=spending,
        selectors=(Selector("customer", _customers(network)), selector(network, "period")),
        columns=(
            Field("customer"),
            Field("period"),
            Field("paid", "money"),
            Field("budget", "money"),
            Field("used", "share"),
        ),
    )


def actions(network: Network, plan: Plan) -> list[dict[str, Any]]:
    """The purchases to make."""
    role_of = roles(network)
    periods = {name: at for at, name in enumerate(network.names("periods"))}
    bought: dict[tuple[str, ...], float] = defaultdict(float)
    for row in sorted(plan.tables["flows"], key=lambda row: periods[row["period"]]):
        if role_of[row["origin"]] == "producer":
            bought[row["period"], row["origin"], row["product"], row["grade"]] += row["quantity"]
    return [
        {"period": period, "action": "Buy from", "facility": producer}
        | {"product": product, "grade": grade, "quantity": quantity}
        for (period, producer, product, grade), quantity in bought.items()
    ]


PRESENTATION = Presentation(
    views=views,
    capacity_worth=capacity_worth,
    flow_count=flow_count,
    measures=(
        Measure("quality_per_unit", "Quality per unit", partial(per_unit, "quality"), "points"),
        Measure("peak_stock", "Peak stock", lambda plan: plan.summary["peak_stock"], "units", True),
    ),
    partner_roles=("producer", "distributor"),
    exclude_from=("offers", "lanes"),
    actions=actions,
)
