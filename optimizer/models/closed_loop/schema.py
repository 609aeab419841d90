"""The tables, settings and objectives of the closed-loop model."""

from collections.abc import Iterator

import numpy as np

from optimizer.core.errors import Problem
from optimizer.core.results import Objective
from optimizer.modeling.blocks.sites import required_column, sites_table, sizes_table
from optimizer.modeling.common import CURRENCY, TOLERANCE, facilities_table
from optimizer.modeling.declarations import facility, flows_table, lanes_table
from optimizer.tables.network import Network
from optimizer.tables.schema import Matrix, Schema, Table, name_key, number, reference

SITES = ("collection", "repair", "distribution")
ROLES = ("primary_customer", *SITES, "disposal", "secondary_customer")
SHARES = ("reuse_share", "repair_share", "scrap_share")
# The legs of the loop, by what moves on them.
LEGS = {
    "returns": ("primary_customer", "collection"),
    "reuse": ("collection", "distribution"),
    "repair": ("collection", "repair"),
    "scrap": ("collection", "disposal"),
    "repaired": ("repair", "distribution"),
    "sales": ("distribution", "secondary_customer"),
}

FACILITIES = facilities_table(
    ROLES,
    number(
        "returns",
        "How much it has to return.",
        "units a year",
        for_roles=("primary_customer",),
    ),
    number(
        "unit_cost",
        "The cost of handling each unit that arrives.",
        "money per unit",
        for_roles=("collection", "distribution", "disposal"),
    ),
    number(
        "supplier_distance",
        "How far away its supplier of parts is.",
        "km",
        for_roles=("repair",),
    ),
    number(
        "supplier_lead_time",
        "How long parts take to arrive. A month is 0.083.",
        "years",
        for_roles=("repair",),
    ),
    number(
        "demand_mean",
        "Its expected demand for second-hand goods.",
        "units a year",
        for_roles=("secondary_customer",),
    ),
    number(
        "demand_sd",
        "The standard deviation of that demand.",
        "units a year",
        for_roles=("secondary_customer",),
    ),
    required_column(SITES),
)

PARTS = Table(
    "parts",
    "The spare parts that repairs use.",
    (
        name_key("name", "The part's name."),
        number("usage", "How many one repair uses on average.", "parts per unit"),
        number("transport_rate", "The cost of bringing it in.", "money per part and km"),
    ),
)

REPAIRS = Table(
    "repairs",
    "What each part costs at each repair centre. Without a row, the centre does not use that part.",
    (
        facility("facility", "A repair centre.", "repair"),
        reference("part", "parts", "The part."),
        number("repair_cost", "The cost of buying and fitting one.", "money per part"),
        number("holding_cost", "The cost of keeping one in stock.", "money per part and year"),
    ),
    matrix=Matrix("facility", "part", "repair_cost"),
)

LANES = lanes_table(
    "Routes: returns go to collection; from there to distribution, repair and disposal; from "
    "repair to distribution; and on to secondary customers.",
    LEGS.values(),
    number("distance", "The length of the route.", "km"),
    number(
        "lead_time",
        "From repair to distribution only: how long an order takes. A month is 0.083.",
        "years",
        default=None,
    ),
)


def _shares_sum_to_one(network: Network) -> Iterator[Problem]:
    given = [network.settings[share] for share in SHARES if share in network.settings]
    if len(given) == len(SHARES) and abs(sum(given) - 1) > TOLERANCE:
        message = f"The reuse, repair and scrap shares sum to {sum(given):.7g}. Make them sum to 1."
        yield Problem("settings", None, SHARES[-1], message)


def _lead_times_follow_repair(network: Network) -> Iterator[Problem]:
    lanes = network.expanded("lanes")
    repaired = network.expanded("facilities")["role"][lanes["origin"]] == "repair"
    for wrong, message in (
        (repaired & np.isnan(lanes["lead_time"]), "A lane from a repair centre needs this."),
        (~repaired & (lanes["lead_time"] > 0), "Only a lane from repair has this. Leave it blank."),
    ):
        for row in lanes.sources["lead_time"][wrong].tolist():
            yield Problem("lanes", row, "lead_time", message)


SCHEMA = Schema(
    model="closed_loop",
    tables=(
        FACILITIES,
        sizes_table(SITES, "The most that it can take in a year."),
        PARTS,
        REPAIRS,
        LANES,
    ),
    settings=(
        number("reuse_share", "The share of returns that is fit to sell as it is.", maximum=1),
        number("repair_share", "The share of returns that needs repair.", maximum=1),
        number("scrap_share", "The share of returns that goes to disposal.", maximum=1),
        number("transport_rate", "The cost of moving goods.", "money per unit and km"),
        number(
            "holding_cost",
            "The cost of keeping goods in stock at a distribution centre.",
            "money per unit and year",
        ),
        number("holding_factor", "Multiplies the holding costs of goods and parts.", default=1),
        number("repair_order_cost", "What a repair centre pays to order a part.", "money an order"),
        number(
            "distribution_order_cost",
            "What a distribution centre pays to order goods.",
            "money an order",
        ),
        number(
            "safety_factor",
            "Standard deviations of demand kept as safety stock. 1.96 covers 97.5% of orders.",
            default=1.96,
        ),
        CURRENCY,
    ),
    rules=(_shares_sum_to_one, _lead_times_follow_repair),
)

OBJECTIVES = (
    Objective("cost", "min", "money", "A year's sites, transport, repairs and stock.", "Cheapest"),
    Objective("shortage", "min", "units", "Second-hand demand left unmet.", "Least shortage"),
)

PLAN_TABLES = (sites_table(SITES), flows_table("What is shipped on each lane in a year."))
