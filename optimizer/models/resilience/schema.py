"""The tables, settings and objectives of the resilience model."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from optimizer.core.errors import Problem, quoted
from optimizer.core.results import Objective
from optimizer.modeling.blocks.sites import required_column, sites_table, sizes_table
from optimizer.modeling.common import (
    CURRENCY,
    PERIOD,
    PRODUCT,
    facilities_table,
    periods_table,
    products_table,
)
from optimizer.modeling.declarations import (
    SUPPLIER,
    capacity,
    demand_table,
    facility,
    flows_table,
    handling_table,
    lanes_table,
)
from optimizer.tables.network import Network
from optimizer.tables.schema import (
    Column,
    Matrix,
    Schema,
    Table,
    fuzzy,
    name_key,
    number,
    reference,
)

SITES = ("plant", "distribution", "warehouse")
# What a planner calls several facilities of each role.
TIERS = {"plant": "plants", "distribution": "distribution centres", "warehouse": "warehouses"}
NORMAL = "normal"
_MATERIAL = reference("material", "materials", "The material.")
_SHIPPING = fuzzy("unit_cost", "The cost of shipping one unit.", "money per unit")
_TO_CUSTOMERS = "On lanes to customers only."

PRODUCTS = products_table(
    *(
        number(f"{role}_use", f"The capacity that one unit takes at {tier}.", "units", default=1)
        for role, tier in TIERS.items()
    )
)

MATERIALS = Table(
    "materials",
    "What plants buy from suppliers to make the products.",
    (name_key("name", "The material's name."),),
)

FACILITIES = facilities_table(
    ("supplier", *SITES, "customer"),
    number(
        "reliability", "How dependable a supplier is, 0 to 1.", maximum=1, for_roles=("supplier",)
    ),
    required_column(SITES),
)

SIZES = sizes_table(
    SITES,
    "The most it handles in a period.",
    number("capacity_cost", "Paid once for each unit of capacity.", "money per unit", default=0),
)

RECIPES = Table(
    "recipes",
    "The materials that go into each product.",
    (
        reference("product", "products", "The product."),
        _MATERIAL,
        number("quantity", "How much goes into one unit of the product.", "units"),
    ),
    matrix=Matrix("product", "material", "quantity"),
)

OFFERS = Table(
    "offers",
    "What each supplier sells. Without a row, it does not sell that material.",
    (
        SUPPLIER,
        _MATERIAL,
        PERIOD,
        fuzzy("price", "The price of one unit.", "money per unit"),
        capacity("The most it supplies in a period."),
    ),
)

HANDLING = handling_table(
    "The cost of production at a plant, and of operation at a centre or warehouse.",
    facility("facility", "A plant, centre or warehouse.", *SITES),
    fuzzy("unit_cost", "The cost of one unit shipped.", "money per unit", default=0),
)

SUPPLY_LANES = lanes_table(
    "Routes for materials, from suppliers to plants.",
    [("supplier", "plant")],
    _MATERIAL,
    PERIOD,
    _SHIPPING,
    name="supply_lanes",
)

LANES = lanes_table(
    "Routes for products: plant, centre, warehouse, customer.",
    pairwise((*SITES, "customer")),
    PRODUCT,
    PERIOD,
    _SHIPPING,
    fuzzy("price", f"What the customer pays. {_TO_CUSTOMERS}", "money per unit", default=None),
    fuzzy("delivery_days", f"How long delivery takes. {_TO_CUSTOMERS}", "days", default=None),
)

DEMAND = demand_table(
    "What each customer must receive. Without a row, it needs nothing.",
    fuzzy("quantity", "How much is ordered.", "units"),
    fuzzy("expected_days", "How soon the customer expects delivery.", "days"),
)

DISRUPTIONS = Table(
    "disruptions",
    "The scenarios that the design must withstand: a row for each facility that is out.",
    (
        name_key("scenario", "The scenario's name, such as River flood."),
        facility("facility", "What is out in it.", "supplier", *SITES),
    ),
    need="optional",
)


def _sales_terms(network: Network) -> Iterator[Problem]:
    lanes = network.expanded("lanes")
    sells = network.expanded("facilities")["role"][lanes["destination"]] == "customer"
    for column in ("price", "delivery_days") if len(lanes) else ():
        values = lanes[column]
        for wrong, message in (
            (sells & np.isnan(values[:, 0]), "This must be filled in on a lane to a customer."),
            (
                ~sells & (values[:, 2] > 0),
                "This applies only to lanes to customers. Leave it blank.",
            ),
        ):
            for row in np.unique(lanes.sources[column][wrong]).tolist():
                yield Problem("lanes", row, column, message)


def _normal_is_reserved(network: Network) -> Iterator[Problem]:
    for row, at in zip(
        network.rows("disruptions"), network.row_numbers("disruptions"), strict=True
    ):
        if row["scenario"].casefold() == NORMAL:
            message = f"{quoted(NORMAL)} is the scenario with nothing out. Choose another name."
            yield Problem("disruptions", at, "scenario", message)


SCHEMA = Schema(
    model="resilience",
    tables=(
        periods_table(fuzzy("tax_rate", "The share of sales paid in tax.", default=0, maximum=1)),
        MATERIALS,
        PRODUCTS,
        FACILITIES,
        SIZES,
        RECIPES,
        OFFERS,
        HANDLING,
        SUPPLY_LANES,
        LANES,
        DEMAND,
        DISRUPTIONS,
    ),
    settings=(
        fuzzy("interest_rate", "The interest for one period: 0.05 is 5%.", minimum=-0.5),
        fuzzy("inflation_rate", "The inflation in one period: 0.02 is 2%.", minimum=-0.5),
        number(
            "feasibility",
            "How cautiously to read uncertain demand: 0 plans for its low side, 1 for its high.",
            default=0.8,
            maximum=1,
        ),
        number(
            "robustness",
            "The regret allowed in a disruption: 0.6 keeps each objective within 60% of its best.",
            default=0.6,
        ),
        CURRENCY,
    ),
    rules=(_sales_terms, _normal_is_reserved),
)

OBJECTIVES = (
    Objective("npv", "max", "money", "Discounted cash flow less investment.", "Most profitable"),
    Objective("lateness", "min", "unit-days", "Days late times units sold.", "Most punctual"),
    Objective("reliability", "max", "", "The mean reliability of supply, 0 to 1.", "Most reliable"),
)

_SCENARIO = Column(
    "scenario", "name", f"A disruption. Blank means {NORMAL}.", key=True, blank="none"
)
_ITEM = Column(
    "item", "reference", "A material or product.", key=True, refers_to=("materials", "products")
)
PLAN_TABLES = (
    sites_table(SITES),
    flows_table("What is shipped on each lane, in each scenario.", _ITEM, first=(_SCENARIO,)),
)
