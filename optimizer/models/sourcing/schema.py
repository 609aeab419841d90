"""The tables, settings and objectives of the sourcing model."""

from collections.abc import Iterator

import numpy as np

from optimizer.core.errors import Problem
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
from optimizer.modeling.declarations import SUPPLIER, capacity
from optimizer.tables.network import Network
from optimizer.tables.schema import UNLIMITED, Column, Matrix, Schema, Table, number

# Over the horizon, quality may grow by this factor at most; more is a slip of the decimal point.
_MOST_GROWTH = 1e6

PRODUCTS = products_table(
    number("holding_cost", "The cost of holding one unit for a period.", "money per unit"),
    number("space", "The room that one unit takes in a vehicle or in storage.", "space", default=1),
    number("opening_stock", "In stock before the first period.", "units", default=0),
)

FACILITIES = facilities_table(
    ("supplier",),
    Column("required", "flag", "Whether it must supply at least one unit.", default=False),
)

OFFERS = Table(
    "offers",
    "What each supplier sells, and on which terms. Without a row, it does not sell that product.",
    (
        SUPPLIER,
        PRODUCT,
        number("price", "The price of one unit.", "money per unit"),
        number("order_cost", "The cost of placing an order, before decay.", "money", default=0),
        number(
            "order_cost_decay",
            "How fast ordering gets cheaper: 0.1 takes about 10% off with each order.",
            default=0,
        ),
        number("vehicle_cost", "The cost of one vehicle, however full.", "money", default=0),
        number(
            "vehicle_capacity",
            "The room in one vehicle. Blank means one vehicle an order.",
            "space",
            default=UNLIMITED,
            positive=True,
        ),
        capacity("The most it supplies in a period."),
        number("quality", "The quality of one unit, such as the share sound.", "points per unit"),
        number(
            "quality_growth",
            "How fast quality changes: 0.01 adds about 1% each period. It may be negative.",
            default=0,
            minimum=-10,
            maximum=10,
        ),
    ),
    matrix=Matrix("supplier", "product", "price"),
)

DEMAND = Table(
    "demand",
    "How much of each product is used in each period. Without a row, none is.",
    (PRODUCT, PERIOD, number("quantity", "How much is used.", "units")),
    matrix=Matrix("product", "period", "quantity"),
)


def _bounded_growth(network: Network) -> Iterator[Problem]:
    offers, periods = network.expanded("offers"), len(network.names("periods"))
    steep = offers["quality_growth"] * periods > np.log(_MOST_GROWTH)
    message = (
        f"Over {periods} periods this multiplies quality by more than {_MOST_GROWTH:,.0f}. "
        "For 1% a period, write 0.01."
    )
    for row in np.unique(offers.sources["quality_growth"][steep]).tolist():
        yield Problem("offers", row, "quality_growth", message)


SCHEMA = Schema(
    model="sourcing",
    tables=(periods_table(), PRODUCTS, FACILITIES, OFFERS, DEMAND),
    settings=(
        number(
            "storage_capacity",
            "The room for all stock, just after a period's orders arrive.",
            "space",
            default=UNLIMITED,
        ),
        WHOLE_UNITS,
        CURRENCY,
    ),
    rules=(
        whole_units_rule("demand", "quantity"),
        whole_units_rule("products", "opening_stock"),
        _bounded_growth,
    ),
)

OBJECTIVES = (
    Objective("cost", "min", "money", "Purchases, ordering, vehicles and holding.", "Cheapest"),
    Objective("quality", "max", "points", "Each order's quality times its units.", "Best quality"),
)

PLAN_TABLES = (
    Table(
        "orders",
        "What is ordered from each supplier.",
        (
            SUPPLIER,
            PLAN_PRODUCT,
            PLAN_PERIOD,
            number("quantity", "How much.", "units"),
            number("vehicles", "Blank means as many as the order needs.", default=None),
        ),
    ),
)
