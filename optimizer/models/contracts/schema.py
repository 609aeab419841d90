"""The contracts model's input and plan: the tables that every network needs, and its settings."""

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
from optimizer.models.contracts import input_checks, judgments, optional_tables, scores
from optimizer.models.contracts.measures import MEASURES, OBJECTIVES
from optimizer.models.contracts.optional_tables import (
    BY_DISTANCE,
    COST_PER_DISTANCE,
    DESTINATION,
    EMISSIONS,
    EMISSIONS_PER_DISTANCE,
    MODE,
    ORIGIN,
    PARTNER,
    PARTNERS,
    ROLES,
    SITE_COUNTS,
)
from optimizer.tables.schema import UNLIMITED, Column, Matrix, Schema, Table, number, reference

_SHARED = "Share a capacity between products"

PRODUCTS = products_table(
    number(
        "weight",
        "What a unit weighs, for lane rates and limits.",
        "weight per unit",
        default=1,
        purpose=BY_DISTANCE,
    )
)

FACILITIES = facilities_table(
    ROLES,
    number(
        "min_shipment",
        "The least it makes, or as a distributor ships, in a period under contract.",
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
    number(
        "capacity",
        "The most it makes, or as a distributor ships, in a period, all products together.",
        "units",
        default=UNLIMITED,
        for_roles=PARTNERS,
        purpose=_SHARED,
    ),
    Column(
        "group",
        "text",
        "A label, such as a region, for site counts.",
        default=None,
        purpose=SITE_COUNTS.purpose,
    ),
)

CONTRACT_TERMS = Table(
    "contract_terms",
    "What it costs to sign, keep or cancel with a partner, and whether you are free to.",
    (
        PARTNER,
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
        number("keep_cost", "Paid for each period under contract.", "money", default=0),
        number(
            "emissions",
            "Emitted in each period under contract.",
            "emissions",
            default=0,
            purpose=EMISSIONS,
        ),
    ),
    need="optional",
)

_SCORE_HELP = "Blank takes the score from the experts' judgments, or else 0."
CAPABILITIES = Table(
    "capabilities",
    "What each producer can make and each distributor can ship. Without a row, it cannot.",
    (
        PARTNER,
        PRODUCT,
        PERIOD,
        number("capacity", "The most it makes or ships in a period.", "units", default=UNLIMITED),
        number("agility", f"How agile it is. {_SCORE_HELP}", "points per unit", default=None),
        number(
            "values", f"How it lives your values. {_SCORE_HELP}", "points per unit", default=None
        ),
        number(
            "unit_cost",
            "The cost of making or handling a unit.",
            "money per unit",
            default=0,
            purpose="Pay for making and handling",
        ),
        number(
            "emissions",
            "Emitted in making or handling it.",
            "emissions per unit",
            default=0,
            purpose=EMISSIONS,
        ),
        number(
            "capacity_use",
            "How much of the facility's capacity a unit takes.",
            default=1,
            purpose=_SHARED,
        ),
    ),
)

LANES = Table(
    "lanes",
    "Routes from partners to customers and to other partners. A row overrides a lane rule.",
    (
        ORIGIN,
        DESTINATION,
        PRODUCT,
        PERIOD,
        MODE,
        number(
            "unit_cost",
            "The cost of shipping one unit. Needed unless the lane is closed, has a cost per "
            "distance or is made by a rule.",
            "money per unit",
            default=None,
        ),
        number("delay_days", "How late shipments arrive.", "days", default=0),
        number(
            "distance",
            "Blank takes it from the coordinates.",
            "distance",
            default=None,
            purpose=BY_DISTANCE,
        ),
        COST_PER_DISTANCE,
        number(
            "emissions",
            "Emitted in shipping one unit.",
            "emissions per unit",
            default=0,
            purpose=EMISSIONS,
        ),
        EMISSIONS_PER_DISTANCE,
        Column(
            "closed", "flag", "Nothing may be shipped on it.", default=False, purpose="Close a lane"
        ),
    ),
    legs=tuple((start, end) for start in PARTNERS for end in ROLES),
    matrix=Matrix("origin", "destination", "unit_cost"),
    instead=("lane_rules",),
)

DEMAND = Table(
    "demand",
    "What each customer must receive. Without a row, it needs nothing.",
    (
        reference("customer", "facilities", "Who orders.", roles=("customer",)),
        PRODUCT,
        PERIOD,
        number("quantity", "How much is ordered.", "units"),
        number(
            "shortage_cost",
            "Paid for each unit not delivered. Blank means that all must be delivered.",
            "money per unit",
            default=None,
            purpose="Leave demand unmet at a cost",
        ),
    ),
    matrix=Matrix("customer", "period", "quantity"),
)

SETTINGS = (
    number(
        "delay_cost_per_day",
        "What one day of delay costs for one unit.",
        "money per unit and day",
        default=0,
    ),
    WHOLE_UNITS,
    CURRENCY,
    Column(
        "objectives",
        "text",
        f"One, two or three of {', '.join(each.name for each in MEASURES)}, with commas between.",
        default=", ".join(each.name for each in OBJECTIVES),
    ),
    Column(
        "single_source",
        "flag",
        "Serve each customer from one origin a period.",
        default=False,
        purpose="Serve each customer from one place",
    ),
    Column(
        "distance_unit",
        "choice",
        "The unit of distances.",
        choices=("km", "mi"),
        default="km",
        purpose=BY_DISTANCE,
    ),
)

SCHEMA = Schema(
    model="contracts",
    tables=(
        periods_table(),
        PRODUCTS,
        FACILITIES,
        CONTRACT_TERMS,
        CAPABILITIES,
        LANES,
        DEMAND,
        *optional_tables.TABLES,
        *judgments.TABLES,
    ),
    settings=SETTINGS,
    rules=(whole_units_rule("demand", "quantity"), *input_checks.RULES, *judgments.RULES),
    needs=(
        *input_checks.NEEDS,
        scores.missing_comparisons,
    ),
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
            reference("mode", "modes", "How, where a lane has several modes.", blank="none"),
            number("quantity", "How much.", "units"),
        ),
    ),
    Table(
        "contracts",
        "What happens to each contract. Without a row, the partner is not under contract.",
        (
            PARTNER,
            PLAN_PERIOD,
            Column("event", "choice", "What happens.", choices=("sign", "keep", "cancel")),
            Column("size", "text", "Its size, for a partner that has sizes.", default=None),
        ),
    ),
    Table(
        "production",
        "What each producer makes. Needed only with stock or recipes.",
        (
            reference("facility", "facilities", "Who makes it.", roles=("producer",)),
            PLAN_PRODUCT,
            PLAN_PERIOD,
            number("quantity", "How much.", "units"),
        ),
        need="optional",
    ),
)
