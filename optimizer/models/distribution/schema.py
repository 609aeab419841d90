"""The tables, settings and objectives of the distribution model."""

from collections.abc import Iterator

import numpy as np

from optimizer.core.errors import Problem, quoted
from optimizer.core.results import Objective
from optimizer.modeling.arrays import find
from optimizer.modeling.common import (
    CURRENCY,
    PERIOD,
    PLAN_PRODUCT,
    PRODUCT,
    facilities_table,
    periods_table,
    products_table,
)
from optimizer.modeling.declarations import (
    CUSTOMER,
    capacity,
    demand_table,
    facility,
    flows_table,
    handling_table,
    lanes_table,
)
from optimizer.tables.limits import MOST_EXPANDED_ROWS
from optimizer.tables.network import Network
from optimizer.tables.schema import Matrix, Schema, Table, name_key, number, reference

HOLDERS = ("distributor", "customer")
_GRADE = reference("grade", "grades", "Which grade of the product.")
_PRODUCT = reference("product", "products", "The product.")

GRADES = Table(
    "grades",
    "The quality grades in which each product comes.",
    (
        _PRODUCT,
        name_key("grade", "The grade's name, such as standard or premium."),
        number("worth", "What one delivered unit adds to quality.", "points per unit"),
    ),
)

OFFERS = Table(
    "offers",
    "What each producer sells. Without a row, it does not sell that grade.",
    (
        facility("facility", "A producer.", "producer"),
        _PRODUCT,
        _GRADE,
        PERIOD,
        number("price", "The price of one unit.", "money per unit"),
        capacity("The most it sells in a period."),
    ),
)

HANDLING = handling_table(
    "What distributors charge their customers, beside transport. Without a row, nothing.",
    facility("facility", "A distributor.", "distributor"),
    number("unit_cost", "The charge for one unit shipped.", "money per unit", default=0),
)

RATES = Table(
    "rates",
    "What it costs to carry and to hold each product. Without a row, both are free.",
    (
        PRODUCT,
        PERIOD,
        number("transport_rate", "The cost of carrying one unit.", "money per unit and km"),
        number("holding_cost", "Paid on a period's closing stock.", "money per unit", default=0),
    ),
)

LANES = lanes_table(
    "Routes from producers to distributors, and on to customers.",
    (("producer", "distributor"), ("distributor", "customer")),
    number("distance", "The length of the route.", "km"),
)

STORES = Table(
    "stores",
    "Where distributors and customers keep stock. Without a store, they keep none.",
    (
        facility("facility", "A distributor or customer.", *HOLDERS),
        name_key("store", "The store's name."),
        number("capacity", "The most it holds, over all products.", "units"),
    ),
    need="optional",
)

BUDGETS = Table(
    "budgets",
    "The most a customer pays in a period for transport and handling. Without a row, no limit.",
    (CUSTOMER, PERIOD, number("amount", "The budget for one period.", "money")),
    need="optional",
    matrix=Matrix("customer", "period", "amount"),
)

DEMAND = demand_table(
    "What each customer uses, in any grades. Without a row, it needs nothing.",
    number("quantity", "How much is used.", "units"),
)


def _grades_belong_to_products(network: Network) -> Iterator[Problem]:
    offers = network.expanded("offers")
    strays = np.flatnonzero(
        find(network.expanded("grades"), offers["product"], offers["grade"]) < 0
    )
    for entry in strays[np.unique(offers.row_numbers[strays], return_index=True)[1]]:
        product, grade = (offers.labels[key][offers[key][entry]] for key in ("product", "grade"))
        message = f"{quoted(product)} has no grade {quoted(grade)}. Add it to grades."
        yield Problem("offers", int(offers.row_numbers[entry]), "grade", message)


def _solvable_size(network: Network) -> Iterator[Problem]:
    """Every lane can carry every grade in every period, so few rows can stand for many flows."""
    ends = max(len(network.expanded(table)) for table in ("lanes", "facilities"))
    flows = ends * len(network.expanded("grades")) * len(network.names("periods"))
    if flows > MOST_EXPANDED_ROWS:
        message = (
            f"The lanes, grades and periods make {flows:,} possible flows; "
            f"the limit is {MOST_EXPANDED_ROWS:,}."
        )
        yield Problem("lanes", None, None, message)


SCHEMA = Schema(
    model="distribution",
    tables=(
        periods_table(),
        products_table(),
        facilities_table(("producer", *HOLDERS)),
        GRADES,
        OFFERS,
        HANDLING,
        RATES,
        LANES,
        STORES,
        BUDGETS,
        DEMAND,
    ),
    settings=(CURRENCY,),
    rules=(_grades_belong_to_products, _solvable_size),
)

OBJECTIVES = (
    Objective("cost", "min", "money", "Purchases, transport, handling and holding.", "Cheapest"),
    Objective("quality", "max", "points", "The worth of all units delivered.", "Best quality"),
)

PLAN_TABLES = (flows_table("What is shipped on each lane.", PLAN_PRODUCT, _GRADE),)
