"""What a contracts plan shows, and how a manager varies the question."""

from collections import defaultdict
from collections.abc import Mapping
from functools import partial
from typing import Any

from optimizer.core.results import Plan
from optimizer.modeling.presentation import Document, Measure, Presentation, Words
from optimizer.modeling.standard_views import flow_diagram, listing, roles, selector
from optimizer.modeling.views import Bars, Mark, Timeline, View
from optimizer.models.contracts.schema import PARTNERS, PLAN_TABLES
from optimizer.tables.network import Network

_MARKS = {
    "sign": Mark("start", "Sign"),
    "keep": Mark("on", "Keep"),
    "cancel": Mark("stop", "Cancel"),
}
_PARTS = {"sign": "Signing", "cancel": "Cancelling", "transport": "Transport", "delay": "Delay"}


def views(network: Network, plan: Plan) -> list[View]:
    selectors = selector(network, "period"), selector(network, "product")
    return [
        _schedule(network, plan),
        _costs(plan),
        flow_diagram(network, plan.tables["flows"], *selectors),
        listing(plan, "flows", PLAN_TABLES, *selectors),
    ]


def _schedule(network: Network, plan: Plan) -> Timeline:
    periods, role_of = network.names("periods"), roles(network)
    events = {(row["facility"], row["period"]): row["event"] for row in plan.tables["contracts"]}
    rows = [
        {
            "label": name,
            "group": f"{role.capitalize()}s",
            "marks": [_MARKS.get(events.get((name, period), "")) for period in periods],
        }
        for role in PARTNERS
        for name in role_of
        if role_of[name] == role
    ]
    return Timeline(
        name="schedule",
        title="Contract schedule",
        help="A cancelled contract is no longer in force in the period that says Cancel.",
        row_label="Partner",
        periods=periods,
        rows=rows,
        brief=True,
    )


def _costs(plan: Plan) -> Bars:
    rows = [
        {
            "category": _PARTS[row["part"]],
            "series": f"{row['role'].capitalize()}s",
            "value": row["amount"],
        }
        for row in plan.tables["costs"]
    ]
    return Bars(
        name="costs",
        title="Where the money goes",
        category_label="Cost",
        unit="money",
        rows=rows,
        horizontal=True,
        brief=True,
    )


def _per_unit(objective: str, plan: Plan) -> float | None:
    delivered = plan.summary["delivered"]
    return plan.objectives[objective] / delivered if delivered else None


def _changes(plan: Plan) -> int:
    return plan.summary["signings"] + plan.summary["cancellations"]


def in_force(network: Network) -> set[str]:
    facilities = network.expanded("facilities").records()
    return {row["name"] for row in facilities if row["under_contract"]}


def _set_rule(rule: str, document: Document, partner: str) -> None:
    """The rule holds in every period, whatever the partner's own terms said."""
    terms = document["tables"].setdefault("contract_terms", [])
    for row in terms:
        if row["facility"] == partner:
            row["rule"] = rule
    if not any(row["facility"] == partner and "period" not in row for row in terms):
        terms.append({"facility": partner, "rule": rule})


def carry_over(document: Document, plan: Plan) -> str:
    kept = [name for name, periods in plan.summary["schedule"].items() if periods.endswith("1")]
    for row in document["tables"]["facilities"]:
        if row["role"] in PARTNERS:
            row["under_contract"] = row["name"] in kept
    if not kept:
        return "No contract is in force at the start."
    return f"Contracts in force at the start: {', '.join(kept)}."


def actions(network: Network, plan: Plan) -> list[dict[str, Any]]:
    periods, role_of = network.names("periods"), roles(network)
    terms = network.expanded("contract_terms")
    fees = {"sign": terms.dense("sign_cost"), "cancel": terms.dense("cancel_cost")}
    facilities = {name: position for position, name in enumerate(network.names("facilities"))}
    rows = []
    for row in plan.tables["contracts"]:
        name, event = row["facility"], row["event"]
        if event in fees:
            fee = float(fees[event][facilities[name], periods.index(row["period"])])
            action = {"period": row["period"], "action": event.capitalize(), "facility": name}
            rows.append(action | {"role": role_of[name], "cost": fee})
    return sorted(rows, key=lambda row: periods.index(row["period"]))


def complete(network: Network, tables: Mapping[str, Any]) -> dict[str, Any]:
    """With flows alone, a partner is taken to be under contract exactly when it ships."""
    if tables.get("contracts"):
        return dict(tables)
    flows = network.read_tables(PLAN_TABLES[:1], {"flows": tables.get("flows")})["flows"]
    shipping = defaultdict(set)
    for row in flows.records():
        if row["quantity"] > 0:
            shipping[row["origin"]].add(row["period"])
    at_start, rows = in_force(network), []
    for name in [name for name, role in roles(network).items() if role in PARTNERS]:
        before = name in at_start
        for period in network.names("periods"):
            now = period in shipping[name]
            if now or before:
                event = "cancel" if not now else "keep" if before else "sign"
                rows.append({"facility": name, "period": period, "event": event})
            before = now
    return {**tables, "contracts": rows}


PRESENTATION = Presentation(
    views=views,
    words=Words(
        noun="partner",
        heading="Contracts",
        on="under contract",
        off="not under contract",
        start="sign",
        keep="keep",
        stop="cancel",
        skip="do without",
        lasting=True,
    ),
    measures=(
        Measure("agility_per_unit", "Agility per unit", partial(_per_unit, "agility"), "points"),
        Measure("values_per_unit", "Values per unit", partial(_per_unit, "values"), "points"),
        Measure("changes", "Contract changes", _changes, limit=True),
    ),
    in_force=in_force,
    partner_roles=PARTNERS,
    require=partial(_set_rule, "required"),
    exclude=partial(_set_rule, "excluded"),
    carry_over=carry_over,
    actions=actions,
    complete=complete,
    completion="Leave this empty, and a partner is under contract exactly when it ships.",
)
