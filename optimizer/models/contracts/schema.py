"""The tables, settings and objectives of the contracts model."""

from optimizer.core.results import Objective
from optimizer.modeling.common import (
    CURRENCY,
    PERIOD,
    PLAN_PERIOD,
    PLAN_PRODUCT,
    PRODUCT,
    WHOLE_UNITS,
    facilities_table,
    periods_table,
    products_table,
    whole_units_rule,
)
from optimizer.models.contracts import judgments, scores
from optimizer.tables.schema import UNLIMITED, Column, Matrix, Schema, Table, number, reference

PARTNERS = ("producer", "distributor")
_PARTNER = reference("facility", "facilities", "A producer or distributor.", roles=PARTNERS)
_ORIGIN = reference("origin", "facilities", "Who ships.", roles=PARTNERS)
_DESTINATION = reference(
    "destination", "facilities", "Who receives.", roles=("distributor", "customer")
)

FACILITIES = facilities_table(
    (*PARTNERS, "customer"),
    number(
        "min_shipment",
        "The least it ships in a period under contract, over all products.",
        "units",
        default=0,
        for_roles=PARTNERS,
    ),
    Column(
        "under_contract",
        "flag",
        "Whether a contract is in force before the first period.",
        default=False,
        for_roles=PARTNERS,
    ),
)

CONTRACT_TERMS = Table(
    "contract_terms",
    "What it costs to sign or cancel with a partner, and whether you are free to.",
    (
        _PARTNER,
        PERIOD,
        number("sign_cost", "Paid when a contract starts.", "money", default=0),
        number("cancel_cost", "Paid when a contract ends.", "money", default=0),
        Column(
            "rule",
            "choice",
            "Required: must be under contract. Excluded: must not be.",
            choices=("free", "required", "excluded"),
            default="free",
        ),
    ),
    need="optional",
)

_SCORE_HELP = "Blank takes the score from the experts' judgments, or else 0."
CAPABILITIES = Table(
    "capabilities",
    "What each partner can ship. Without a row, it cannot ship that product.",
    (
        _PARTNER,
        PRODUCT,
        PERIOD,
        number("capacity", "The most it ships in a period.", "units", default=UNLIMITED),
        number("agility", f"How agile it is. {_SCORE_HELP}", "points per unit", default=None),
        number(
            "values", f"How it lives your values. {_SCORE_HELP}", "points per unit", default=None
        ),
    ),
)

LANES = Table(
    "lanes",
    "Routes from producers to distributors, and on to customers. Without a row, there is no lane.",
    (
        _ORIGIN,
        _DESTINATION,
        PRODUCT,
        PERIOD,
        number("unit_cost", "The cost of shipping one unit.", "money per unit"),
        number("delay_days", "How late shipments arrive.", "days", default=0),
    ),
    legs=(("producer", "distributor"), ("distributor", "customer")),
    matrix=Matrix("origin", "destination", "unit_cost"),
)

DEMAND = Table(
    "demand",
    "What each customer must receive. Without a row, it needs nothing.",
    (
        reference("customer", "facilities", "Who orders.", roles=("customer",)),
        PRODUCT,
        PERIOD,
        number("quantity", "How much is ordered.", "units"),
    ),
    matrix=Matrix("customer", "period", "quantity"),
)

SCHEMA = Schema(
    model="contracts",
    tables=(
        periods_table(),
        products_table(),
        FACILITIES,
        CONTRACT_TERMS,
        CAPABILITIES,
        LANES,
        DEMAND,
        *judgments.TABLES,
    ),
    settings=(
        number(
            "delay_cost_per_day",
            "What one day of delay costs for one unit.",
            "money per unit and day",
            default=0,
        ),
        WHOLE_UNITS,
        CURRENCY,
    ),
    rules=(whole_units_rule("demand", "quantity"), *judgments.RULES),
    needs=(scores.missing_comparisons,),
)

OBJECTIVES = (
    Objective("cost", "min", "money", "Signing, cancelling, transport and delay.", "Cheapest"),
    Objective("agility", "max", "points", "Each shipper's agility times its units.", "Most agile"),
    Objective("values", "max", "points", "Each shipper's values times its units.", "Best values"),
)

PLAN_TABLES = (
    Table(
        "flows",
        "What is shipped on each lane.",
        (
            reference("origin", "facilities", "Who ships."),
            reference("destination", "facilities", "Who receives."),
            PLAN_PRODUCT,
            PLAN_PERIOD,
            number("quantity", "How much.", "units"),
        ),
    ),
    Table(
        "contracts",
        "What happens to each contract. Without a row, the partner is not under contract.",
        (
            _PARTNER,
            PLAN_PERIOD,
            Column("event", "choice", "What happens.", choices=("sign", "keep", "cancel")),
        ),
    ),
)
