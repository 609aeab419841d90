"""How pages speak of a contracts plan, and how what-ifs and the next horizon change a network."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from optimizer.core.errors import amount_text
from optimizer.core.results import Plan
from optimizer.modeling.causes import listed
from optimizer.modeling.presentation import Document, Measure, Presentation, Words
from optimizer.modeling.standard_views import per_unit, roles
from optimizer.models.contracts.lanes import lanes_of
from optimizer.models.contracts.presentation_entry import COMPLETION, complete, entry_tables
from optimizer.models.contracts.schema import PARTNERS
from optimizer.models.contracts.views import views
from optimizer.models.contracts.worth import capacity_worth
from optimizer.tables.network import Network

_NAMES_SAID = 12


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


def _require_during(
    network: Network, document: Document, partner: str, periods: Sequence[str]
) -> list[str]:
    terms = [
        row for row in network.expanded("contract_terms").records() if row["facility"] == partner
    ]
    excluded = {row["period"] for row in terms if row["rule"] == "excluded"}
    bound = [period for period in periods or network.names("periods") if period not in excluded]
    rows = document["tables"].setdefault("contract_terms", [])
    own = {row.get("period") for row in rows if row["facility"] == partner}
    rows += [{"facility": partner, "period": period} for period in bound if period not in own]
    for row in rows:
        if row["facility"] == partner and row.get("period") in bound:
            row["rule"] = "required"
    return bound


def _required(network: Network) -> set[str]:
    terms, names = network.expanded("contract_terms"), network.names("facilities")
    return {names[at] for at in terms["facility"][terms["rule"] == "required"]}


def carry_over(document: Document, plan: Plan) -> str:
    kept = [name for name, periods in plan.summary["schedule"].items() if periods.endswith("1")]
    for row in document["tables"]["facilities"]:
        if row["role"] in PARTNERS:
            row["under_contract"] = row["name"] in kept
    named = ", ".join(kept) if len(kept) <= _NAMES_SAID else listed(kept, _NAMES_SAID)
    contracts = f"Contracts in force at the start: {named}."
    sentences = (
        contracts if kept else "No contract is in force at the start.",
        _carry_sizes(document["tables"], plan),
        _carry_stock(document["tables"], plan),
    )
    return " ".join(filter(None, sentences))


def _carry_sizes(tables: Document, plan: Plan) -> str:
    """A partner keeps its size while under contract, so its other sizes are dropped."""
    sizes = {name: each[-1] for name, each in plan.summary.get("sizes", {}).items() if each[-1]}
    if not sizes:
        return ""
    rows = tables["sizes"]
    tables["sizes"] = [
        row for row in rows if sizes.get(row["facility"], row["size"]) == row["size"]
    ]
    named = listed([f"{name} ({size})" for name, size in sizes.items()], _NAMES_SAID)
    return f"These keep their size, and their other sizes are removed: {named}."


def _carry_stock(tables: Document, plan: Plan) -> str:
    """What is left after the last period replaces the opening stock."""
    if not tables.get("stock"):
        return ""
    rows = {(row["facility"], row.get("product")): row for row in tables["stock"]}
    for row in rows.values():
        row.pop("opening", None)
    left = [row for row in plan.tables["stock"] if row["period"] == tables["periods"][-1]["name"]]
    for each in left:
        keys = {name: each[name] for name in ("facility", "product")}
        # Rounding noise must not push the stock past its capacity, or off a whole number.
        rows.setdefault((*keys.values(),), keys)["opening"] = float(f"{each['quantity']:.10g}")
    tables["stock"] = list(rows.values())
    total = sum(each["quantity"] for each in left)
    return (
        f"The opening stock is {amount_text(total)} units in all."
        if left
        else "There is no opening stock."
    )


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
            size = {"size": row.get("size")} if network.rows("sizes") else {}
            rows.append(action | {"role": role_of[name], **size, "cost": fee})
    return sorted(rows, key=lambda row: periods.index(row["period"]))


PRESENTATION = Presentation(
    views=views,
    capacity_worth=capacity_worth,
    flow_count=lambda network: len(lanes_of(network)),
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
        *(
            Measure(
                f"{name}_per_unit",
                f"{name.capitalize()} per unit",
                partial(per_unit, name),
                "points",
                sense="max",
            )
            for name in ("agility", "values")
        ),
        Measure("changes", "Contract changes", _changes, limit=True),
    ),
    in_force=in_force,
    partner_roles=PARTNERS,
    require=partial(_set_rule, "required"),
    exclude=partial(_set_rule, "excluded"),
    require_during=_require_during,
    required=_required,
    carry_over=carry_over,
    actions=actions,
    complete=complete,
    completion=COMPLETION,
    entry_tables=entry_tables,
)
