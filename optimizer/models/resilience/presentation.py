"""What a resilience plan shows, and how a manager varies the question."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from optimizer.core.results import Evaluation, Plan, Tables
from optimizer.modeling.cost_to_serve import cost_to_serve_views
from optimizer.modeling.presentation import SITE_WORDS, Measure, Presentation
from optimizer.modeling.standard_views import (
    cost_bars,
    exclude,
    flow_diagram,
    keep_sites,
    listing,
    per_unit,
    require,
    selector,
)
from optimizer.modeling.views import Bars, Field, Listing, Selector, View
from optimizer.models.resilience.cost_to_serve import cost_to_serve
from optimizer.models.resilience.evaluation import evaluate
from optimizer.models.resilience.optima import recall
from optimizer.models.resilience.schema import NORMAL, OBJECTIVES, PLAN_TABLES, SITES
from optimizer.tables.network import Network

_ROLES = {"plant": "Plant", "distribution": "Distribution centre", "warehouse": "Warehouse"}
_UNPROVEN = " The best NPV is not proven yet: it, and the regret in NPV, may be a little smaller."
_NORMAL_COSTS = "At present value, with nothing out."
_MONEY = ("sales", "tax", "purchases", "handling", "transport", "cash", "present_value")


def views(network: Network, plan: Plan) -> list[View]:
    items = list(dict.fromkeys((*network.names("products"), *network.names("materials"))))
    selectors = (
        Selector("scenario", [NORMAL, *network.names("disruptions")], total=False),
        selector(network, "period"),
        Selector("item", items),
    )
    flows = [row | {"scenario": _scenario(row)} for row in plan.tables["flows"]]
    columns = [*map(Field, ("origin", "destination", "item", "period")), Field("quantity", "units")]
    cash_columns = [Field("period"), *(Field(name, "money") for name in _MONEY)]
    cash_columns.append(Field("npv_so_far", "money", "NPV so far"))
    return [
        _sites(plan),
        _cash_flow(plan),
        cost_bars(plan, help=_NORMAL_COSTS),
        *cost_to_serve_views(network, cost_to_serve(network, plan), _NORMAL_COSTS),
        listing(
            plan,
            "cash_flow",
            PLAN_TABLES,
            title="Cash flow in detail",
            section="In detail",
            columns=cash_columns,
        ),
        *([_regrets(network, plan), _outcomes(network, plan)] if plan.tables["outcomes"] else []),
        flow_diagram(network, flows, *selectors),
        Listing(
            name="flows",
            title="Flows",
            section="In detail",
            rows=flows,
            selectors=selectors,
            columns=columns,
        ),
    ]


def _scenario(flow: dict[str, Any]) -> str:
    name = flow.get("scenario") or NORMAL
    return NORMAL if name.casefold() == NORMAL else name


def _sites(plan: Plan) -> Listing:
    rows = [
        row
        | {"role": _ROLES[row["role"]]}
        | {
            peak: row[peak] / row["capacity"] if row["capacity"] else None
            for peak in ("normal_peak", "highest_peak")
        }
        for row in sorted(plan.tables["site_use"], key=lambda row: SITES.index(row["role"]))
    ]
    return Listing(
        name="sites",
        title="Sites and sizes",
        help="Use is the share of capacity taken in the busiest period.",
        rows=rows,
        columns=(
            Field("facility", label="Site"),
            Field("role"),
            Field("size"),
            Field("capacity", "units"),
            Field("investment", "money"),
            Field("normal_peak", "share", "Normal use"),
            Field("highest_peak", "share", "Highest use in any scenario"),
        ),
        brief=True,
    )


def _cash_flow(plan: Plan) -> Bars:
    invested = -plan.summary["investment"]
    amounts = [("Before the start", invested, invested)] + [
        (row["period"], row["cash"], row["npv_so_far"]) for row in plan.tables["cash_flow"]
    ]
    return Bars(
        name="cash",
        title="Cash flow by period",
        help="With nothing out. NPV so far is the discounted cash to date, less the investment.",
        category_label="Period",
        unit="money",
        rows=[
            {"category": period, "series": series, "value": value}
            for period, cash, so_far in amounts
            for series, value in (("Cash flow", cash), ("NPV so far", so_far))
        ],
        stacked=False,
        brief=True,
    )


def _regrets(network: Network, plan: Plan) -> Bars:
    labels = {objective.name: objective.label for objective in OBJECTIVES}
    scenarios = dict.fromkeys(row["scenario"] for row in plan.tables["outcomes"])
    return Bars(
        name="regret",
        title="Regret in each disruption",
        help="How far each objective falls short of a network designed for that disruption alone."
        + _UNPROVEN * ("regret_is_bound" in plan.summary),
        category_label="Disruption",
        unit="share",
        rows=[
            {
                "category": row["scenario"],
                "series": labels[row["objective"]],
                "value": row["regret"],
            }
            for row in plan.tables["outcomes"]
            if row["regret"] is not None
        ],
        stacked=False,
        limits=[{"category": name, "value": network.setting("robustness")} for name in scenarios],
        limit_label="Robustness",
    )


def _outcomes(network: Network, plan: Plan) -> Listing:
    out: dict[str, list[str]] = {}
    for row in network.expanded("disruptions").records():
        out.setdefault(row["scenario"], []).append(row["facility"])
    rows: dict[str, dict[str, Any]] = {}
    for outcome in plan.tables["outcomes"]:
        name, objective = outcome["scenario"], outcome["objective"]
        row = rows.setdefault(name, {"scenario": name, "out": ", ".join(out[name])})
        row |= {objective: outcome["value"], f"{objective}_best": outcome["best"]}
    columns = [Field("scenario", label="Disruption"), Field("out")]
    for each in OBJECTIVES:
        columns.append(Field(each.name, each.unit, each.label))
        columns.append(Field(f"{each.name}_best", each.unit, "Best possible"))
    return Listing(
        name="outcomes",
        title="Outcome of each disruption",
        help="The sites stay as they are, and flows are planned anew for the least regret."
        + _UNPROVEN * ("regret_is_bound" in plan.summary),
        rows=list(rows.values()),
        columns=columns,
    )


def _evaluate(network: Network, tables: Tables, details: Mapping[str, Any]) -> Evaluation:
    recall(network, details)
    plan = network.read_tables(PLAN_TABLES, {t.name: tables.get(t.name) for t in PLAN_TABLES})
    return evaluate(network, plan, may_solve=False)


PRESENTATION = Presentation(
    views=views,
    words=SITE_WORDS,
    measures=(
        Measure("days_late", "Days late per unit", partial(per_unit, "lateness"), "days"),
        Measure("investment", "Investment", lambda plan: plan.summary["investment"], "money", True),
        Measure("regret", "Worst regret", lambda plan: plan.summary["worst_regret"], "share", True),
    ),
    partner_roles=SITES,
    require=require,
    exclude=partial(exclude, "sizes", "facility"),
    carry_over=partial(keep_sites, costs=("fixed_cost", "capacity_cost")),
    evaluate=_evaluate,
)
