"""A hand-made plan that breaks each rule in turn."""

import pytest

import optimizer
from tests.optimizer.models.checks import violations
from tests.optimizer.models.contracts.depots import (
    NEAR,
    add,
    depots,
    distances,
    edit,
    hub,
    lane,
)

PERIODS = ("Jan", "Feb")
STOCK = add("stock", facility="Near")
RECIPE = [
    add("products", name="Leaf"),
    add("recipes", facility="Near", product="Tea", material="Leaf", quantity=2),
    lane("Far", "Near", 1),
]
SIZES = [add("sizes", facility="Near", size=name, capacity=20) for name in ("small", "large")]
MODES = [add("modes", name="road"), add("modes", name="rail")]


def flow(origin, destination, quantity, period="Jan", product="Tea", **cells):
    ends = {"origin": origin, "destination": destination}
    return ends | {"product": product, "period": period, "quantity": quantity} | cells


def made(*quantities, facility="Near", product="Tea"):
    return [
        {"facility": facility, "product": product, "period": period, "quantity": quantity}
        for period, quantity in zip(PERIODS, quantities, strict=False)
    ]


def contracts(*sizes, facility="Near"):
    return [
        {"facility": facility, "period": period, "event": event, "size": size}
        for period, event, size in zip(PERIODS, ("sign", "keep"), sizes or [None] * 2, strict=True)
    ]


def all_from_near(**tables):
    orders = (("Shop", 10), ("Mall", 6))
    flows = [flow("Near", *order, period) for order in orders for period in PERIODS]
    plan = {"flows": flows, "contracts": contracts()}
    extra = {name[5:]: plan[name[5:]] + rows for name, rows in tables.items() if "more_" in name}
    return plan | tables | extra


@pytest.mark.parametrize(
    ("edits", "tables", "rule", "message"),
    [
        (
            [edit("lanes", 2, closed=True)],
            {},
            "lane",
            "Tea, Jan: Near ships 6 to Mall, but there is no such lane.",
        ),
        (
            [edit("facilities", NEAR, capacity=30), edit("capabilities", NEAR, capacity_use=2)],
            {},
            "facility_capacity",
            "Jan: Near needs a capacity of 32 but has 30.",
        ),
        (
            [add("sizes", facility="Near", size="only", capacity=15)],
            {},
            "size_capacity",
            "Jan: Near needs a capacity of 16 but its size has 15.",
        ),
        (SIZES, {}, "size", "Jan: Near is under contract without a size."),
        (
            SIZES,
            {"contracts": contracts("small", "large")},
            "size",
            "Feb: Near changes size under contract.",
        ),
        (
            [edit("products", 1, weight=2)]
            + [add("lane_limits", origin="Near", destination="Shop", capacity=19)],
            {},
            "lane_limit",
            "Jan: Near sends a weight of 20 to Shop, but the lane's limit is 19.",
        ),
        (
            [STOCK],
            {"production": made(15, 17)},
            "balance",
            "Tea, Jan: Near has shipped and used 16 so far, but had only 15.",
        ),
        (
            [add("stock", facility="Near", capacity=3)],
            {"production": made(20, 12)},
            "stock_capacity",
            "Tea, Jan: Near holds 4 but has room for 3.",
        ),
        (
            [add("stock", facility="Near", closing=2)],
            {"production": made(16, 17)},
            "closing",
            "Tea, Feb: Near ends with 1 but must keep 2.",
        ),
        (
            [add("stock", facility="Near", opening=2)],
            {"production": made(16, 17)},
            "closing",
            "Tea, Feb: Near ends with 3 but may keep only 2.",
        ),
        (
            [STOCK, edit("capabilities", NEAR, capacity=20)],
            {"production": made(21, 11)},
            "capacity",
            "Tea, Jan: Near makes 21 but its capacity is 20.",
        ),
        (
            [STOCK, edit("facilities", NEAR, min_shipment=12)],
            {"production": made(21, 11)},
            "min_shipment",
            "Feb: Near makes 11 but its minimum is 12.",
        ),
        (
            [STOCK],
            {"production": made(16.5, 15.5)},
            "whole_units",
            "Tea, Jan: Near makes 16.5, not a whole number.",
        ),
        (
            [*hub("Hub"), add("stock", facility="Hub", opening=2)],
            {"production": made(16, 16)},
            "contract",
            "Tea, Jan: Hub holds 2 without a contract.",
        ),
        (
            RECIPE,
            {"production": made(16, 16)},
            "balance",
            "Leaf, Jan: Near ships and uses 32 but makes and receives 0.",
        ),
        (
            [*RECIPE, add("demand", customer="Mall", product="Leaf", period="Jan", quantity=1)],
            {
                "production": made(16, 16) + made(33, 32, facility="Far", product="Leaf"),
                "more_contracts": contracts(facility="Far"),
                "more_flows": [flow("Far", "Near", 33, "Jan", "Leaf")]
                + [flow("Far", "Near", 32, "Feb", "Leaf"), flow("Near", "Mall", 1, "Jan", "Leaf")],
            },
            "own_goods",
            "Leaf, Jan: Near ships 1 but made and held only 0.",
        ),
        (
            [],
            {"production": made(16, 15)},
            "balance",
            "Tea, Feb: Near ships and uses 16 but makes and receives 15.",
        ),
        (
            [edit("demand", 2, quantity=5, shortage_cost=1)],
            {},
            "demand",
            "Tea, Jan: Mall receives 6 but its demand is 5.",
        ),
        (
            [add("site_counts", group="Producer", least=2)],
            {},
            "least_sites",
            "Jan: the count under contract for Producer is 1, but must be at least 2.",
        ),
        (
            [edit("facilities", NEAR, group="east"), add("site_counts", group="east", most=0)],
            {},
            "most_sites",
            "Jan: the count under contract for east is 1, but must be at most 0.",
        ),
        (
            [*distances(40, 41, 1, 1), add("service", within=40, share=0.7)],
            {},
            "service",
            "62.5% of demand is delivered within 40 km, but 70% must be.",
        ),
        (
            [add("limits", measure="cost", value=31)],
            {},
            "cost_limit",
            "The plan's cost of 32 misses the network's limit of at most 31.",
        ),
    ],
)
def test_a_broken_rule_is_named_and_no_other(edits, tables, rule, message):
    broken = violations(depots(*edits), **all_from_near(**tables))
    assert broken[0] == (rule, message)
    assert {name for name, _ in broken} == {rule}


def test_two_origins_break_single_sourcing():
    document = depots(add("demand", customer="Mall", product="Tea", period="Jan", quantity=7))
    plan = all_from_near(
        more_flows=[flow("Far", "Mall", 1)], more_contracts=contracts(facility="Far")
    )
    assert violations(document, **plan) == []
    document["settings"]["single_source"] = True
    message = "Jan: Mall is served from 2 origins, not one."
    assert violations(document, **plan) == [("single_source", message)]


def test_a_flow_without_a_mode_takes_its_lanes_only_one():
    by_rail = [edit("lanes", row, mode="rail") for row in (1, 2)]
    assert violations(depots(*MODES, *by_rail), **all_from_near()) == []


@pytest.mark.parametrize(
    ("edits", "tables", "place"),
    [
        (MODES, {}, ("flows", 1, "mode")),
        (SIZES, {"contracts": contracts("small", "smal")}, ("contracts", 2, "size")),
    ],
)
def test_a_plan_that_cannot_be_read_is_refused(edits, tables, place):
    with pytest.raises(optimizer.InputError) as error:
        violations(depots(*edits), **all_from_near(**tables))
    problem = error.value.problems[0]
    assert (problem.table, problem.row, problem.column) == place
