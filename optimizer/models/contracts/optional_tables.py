"""The tables that a contracts network adds as a planner needs them."""

from dataclasses import replace

from optimizer.modeling.common import PERIOD, PRODUCT
from optimizer.models.contracts.measures import MEASURES
from optimizer.tables.schema import UNLIMITED, Column, Table, name_key, number, reference

PARTNERS = ("producer", "distributor")
ROLES = (*PARTNERS, "customer")

# The purposes of columns that several tables have.
BY_DISTANCE = "Price by distance and weight"
EMISSIONS = "Count emissions"

PARTNER = reference("facility", "facilities", "A producer or distributor.", roles=PARTNERS)
ORIGIN = reference("origin", "facilities", "Who ships.", roles=PARTNERS)
DESTINATION = reference("destination", "facilities", "Who receives.")
MODE = replace(
    reference("mode", "modes", "Blank means every mode.", blank="all"),
    nameless=True,
    purpose="Choose between road, rail and other modes",
)
COST_PER_DISTANCE = number(
    "cost_per_distance",
    "The cost of carrying a weight of 1 over a distance of 1.",
    "money per weight and distance",
    default=0,
    purpose=BY_DISTANCE,
)
EMISSIONS_PER_DISTANCE = number(
    "emissions_per_distance",
    "Emitted in carrying a weight of 1 over a distance of 1.",
    "emissions per weight and distance",
    default=0,
    purpose=EMISSIONS,
)


def _optional(name: str, purpose: str, help: str, *columns: Column) -> Table:
    return Table(name, help, columns, need="optional", purpose=purpose)


MODES = _optional(
    "modes",
    MODE.purpose,
    "The ways to ship. With no rows there is one, without a name.",
    name_key("name", "The mode's name, such as road or rail."),
)

LANE_RULES = _optional(
    "lane_rules",
    "Make lanes from coordinates and rates",
    "Each rule makes a lane between every two facilities of its roles, from their coordinates.",
    Column("origin_role", "choice", "Who ships.", key=True, choices=PARTNERS),
    Column("destination_role", "choice", "Who receives.", key=True, choices=ROLES),
    MODE,
    PRODUCT,
    number("unit_cost", "The cost of shipping a unit, however far.", "money per unit", default=0),
    replace(COST_PER_DISTANCE, purpose=""),
    EMISSIONS_PER_DISTANCE,
    number("detour", "The route's length over the straight line's.", default=1, positive=True),
    number("max_distance", "No longer lane is made.", "distance", default=UNLIMITED),
    number(
        "distance_per_day",
        "Gives each lane its days of delay. Blank means no delay.",
        "distance per day",
        default=None,
        positive=True,
    ),
)

LANE_LIMITS = _optional(
    "lane_limits",
    "Cap what a lane carries",
    "The most that a lane carries in a period, all products together.",
    ORIGIN,
    DESTINATION,
    replace(MODE, help="Blank caps each mode separately."),
    PERIOD,
    number("capacity", "The most weight it carries.", "weight"),
)

SIZES = _optional(
    "sizes",
    "Choose a size for each site",
    "A partner with sizes has one of them while under contract, and keeps it until cancelled.",
    PARTNER,
    name_key("size", "The size's name, such as small or large."),
    number("capacity", "The most work in a period, all products together.", "units"),
    number("keep_cost", "Paid for each period in this size.", "money", default=0),
)

STOCK = _optional(
    "stock",
    "Hold stock between periods",
    "Where goods may wait from one period to the next. Without a row, they cannot.",
    PARTNER,
    PRODUCT,
    number("holding_cost", "Paid on stock at each period's end.", "money per unit", default=0),
    number("capacity", "The most it holds at a period's end.", "units", default=UNLIMITED),
    number("opening", "The stock before the first period.", "units", default=0),
    number("closing", "The least stock after the last period.", "units", default=0),
)

RECIPES = _optional(
    "recipes",
    "Make products from materials",
    "The materials that a producer uses up for each unit that it makes.",
    reference("facility", "facilities", "The producer.", roles=("producer",)),
    reference("product", "products", "What it makes."),
    reference("material", "products", "What it uses."),
    number("quantity", "How much of the material a unit takes.", "units"),
)

SITE_COUNTS = _optional(
    "site_counts",
    "Bound the number of sites",
    "How many partners of a role or a group are under contract in a period.",
    Column(
        "group",
        "text",
        "Producer, distributor, or a group of facilities.",
        key=True,
        roles=PARTNERS,
    ),
    PERIOD,
    number("least", "The fewest under contract.", "sites", default=0),
    number("most", "The most under contract.", "sites", default=UNLIMITED),
)

SERVICE = _optional(
    "service",
    "Serve customers from nearby",
    "The share of all demand that must be delivered over short lanes.",
    number("within", "The longest lane that counts.", "distance", key=True),
    number("share", "The least share of demand, from 0 to 1.", maximum=1),
)

LIMITS = _optional(
    "limits",
    "Cap emissions, cost or another measure",
    "Every plan keeps these measures at least this good. A run's own limit replaces one.",
    Column(
        "measure",
        "choice",
        "What is limited.",
        key=True,
        choices=tuple(each.name for each in MEASURES),
    ),
    number("value", "The most allowed, or for agility and values the least."),
)

TABLES = (MODES, LANE_RULES, LANE_LIMITS, SIZES, STOCK, RECIPES, SITE_COUNTS, SERVICE, LIMITS)
