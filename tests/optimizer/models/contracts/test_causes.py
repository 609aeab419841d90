"""Why a network with each optional rule has no plan, and by how much."""

import pytest

from tests.optimizer.models.checks import cells, messages, prechecked, solved
from tests.optimizer.models.contracts.depots import (
    FAR,
    NEAR,
    add,
    depots,
    distances,
    edit,
    hub,
    lane,
)

ONLY_NEAR = [edit("lanes", row, closed=True) for row in (3, 4)]
LEAF = [add("products", name="Leaf"), edit("capabilities", NEAR, product="Tea")]
COFFEE = [
    add("products", name="Coffee"),
    add("demand", customer="Shop", product="Coffee", quantity=4),
]


def recipe(quantity):
    return add("recipes", facility="Near", product="Tea", material="Leaf", quantity=quantity)


def required(facility):
    return add("contract_terms", facility=facility, rule="required")


@pytest.mark.parametrize(
    ("edits", "rule", "amount", "words", "cell"),
    [
        (
            [*ONLY_NEAR, edit("facilities", NEAR, capacity=13)],
            "facility_capacity",
            3,
            "demand is 16 but producers can ship 13. Near has a capacity of 13 in all.",
            ("facilities", 1, "capacity"),
        ),
        (
            [*ONLY_NEAR, *(add("sizes", facility="Near", size=n, capacity=n) for n in (5, 12))],
            "size_capacity",
            4,
            "The largest size of Near has a capacity of 12.",
            ("sizes", 2, "capacity"),
        ),
        (
            [*ONLY_NEAR, add("lane_limits", origin="Near", destination="Mall", capacity=5)],
            "lane_limit",
            1,
            "Mall needs 6 but the producers with a lane to it (Near) can ship 5. The lane from "
            "Near to Mall is limited to 5 of it.",
            ("lane_limits", 1, "capacity"),
        ),
        (
            [*ONLY_NEAR, *LEAF, recipe(1)],
            "recipe",
            16,
            "Near needs Leaf, which no lane brings.",
            ("recipes", 1, "material"),
        ),
        (
            [add("site_counts", group="producer", least=3)],
            "least_sites",
            1,
            "at least 3 of the group producer must be under contract, but only 2 may be.",
            ("site_counts", 1, "least"),
        ),
        (
            [add("site_counts", group="producer", most=1), required("Near"), required("Far")],
            "most_sites",
            1,
            "but the required ones number 2.",
            ("contract_terms", 2, "rule"),
        ),
        (
            [edit("facilities", NEAR, capacity=9), edit("capabilities", FAR, capacity=11)]
            + [add("site_counts", group="producer", most=1)],
            "most_sites",
            5,
            "Jan: demand is 16, but with at most 1 of the group producer under contract, "
            "producers can ship 11.",
            ("site_counts", 1, "most"),
        ),
        (
            [*distances(10, 90, 90, 90), add("service", within=50, share=0.75)],
            "service",
            4,
            "75% of demand must be delivered within 50 km, but lanes that short can bring only "
            "62.5%. They cannot fully serve Mall.",
            ("service", 1, "share"),
        ),
    ],
)
def test_sums_alone_show_the_cause(edits, rule, amount, words, cell):
    cause = prechecked(depots(*edits))[0]
    assert (cause.rule, cause.amount) == (rule, amount)
    assert words in cause.message
    assert cell in cells(cause)


def test_no_origin_is_large_enough_to_be_a_single_source():
    edits = [edit("capabilities", row, capacity=8) for row in (NEAR, FAR)]
    assert prechecked(depots(*edits)) == []
    cause = prechecked(depots(*edits, single_source=True))[0]
    words = "Jan: Shop must get all of its 10 from one origin, but none can ship more than 8."
    assert (cause.rule, cause.amount, cause.message) == ("single_source", 2, words)
    assert cells(cause) == [("settings", None, "single_source"), ("demand", 1, "quantity")]


@pytest.mark.parametrize(
    ("edits", "rule", "amount", "change", "cell"),
    [
        (
            [*ONLY_NEAR, *COFFEE, edit("facilities", NEAR, capacity=17)],
            "facility_capacity",
            3,
            "raise the capacity of Near from 17 to 20",
            ("facilities", 1, "capacity"),
        ),
        (
            [*ONLY_NEAR, *COFFEE, add("sizes", facility="Near", size="big", capacity=18)],
            "size_capacity",
            2,
            "raise the capacity of Near in the size big from 18 to 20",
            ("sizes", 1, "capacity"),
        ),
        (
            [
                *ONLY_NEAR,
                *COFFEE,
                add("lane_limits", origin="Near", destination="Shop", capacity=11),
            ],
            "lane_limit",
            3,
            "raise the limit from Near to Shop from 11 to 14",
            ("lane_limits", 1, "capacity"),
        ),
        (
            [*hub("Hub"), add("stock", facility="Hub", opening=9, capacity=5)],
            "stock_capacity",
            4,
            "raise the stock capacity of Hub for Tea from 5 to 9",
            ("stock", 1, "capacity"),
        ),
        (
            [*ONLY_NEAR, edit("capabilities", NEAR, capacity=17)]
            + [add("stock", facility="Near", closing=5)],
            "closing",
            3,
            "lower the closing stock of Near for Tea from 5 to 2",
            ("stock", 1, "closing"),
        ),
        (
            [*ONLY_NEAR, *LEAF, recipe(2), lane("Far", "Near", 1)]
            + [add("capabilities", facility="Far", product="Leaf", capacity=25)],
            "capacity",
            7,
            "raise the capacity of Far for Leaf from 25 to 32",
            ("capabilities", 3, "capacity"),
        ),
        (
            [edit("lanes", 2, closed=True), edit("lanes", 3, closed=True)]
            + [add("site_counts", group="producer", most=1)],
            "most_sites",
            1,
            "raise the most of the group producer from 1 to 2",
            ("site_counts", 1, "most"),
        ),
        (
            [edit("facilities", row, min_shipment=9) for row in (NEAR, FAR)]
            + [add("site_counts", group="producer", least=2)],
            "least_sites",
            1,
            "lower the least of the group producer from 2 to 1",
            ("site_counts", 1, "least"),
        ),
        (
            [*distances(10, 10, 90, 90), edit("facilities", NEAR, capacity=12)]
            + [add("service", within=50, share=0.875)],
            "service",
            4,
            "lower the share within 50 km from 0.875 to 0.75",
            ("service", 1, "share"),
        ),
        (
            [edit("capabilities", row, emissions=row) for row in (NEAR, FAR)]
            + [add("limits", measure="emissions", value=20)],
            "emissions_limit",
            12,
            "raise the limit on emissions from 20 to 32",
            ("limits", 1, "value"),
        ),
        (
            [edit("capabilities", FAR, values=1), add("limits", measure="values", value=70)],
            "values_limit",
            6,
            "lower the limit on values from 70 to 64",
            ("limits", 1, "value"),
        ),
    ],
)
def test_a_way_out_names_the_new_value(edits, rule, amount, change, cell):
    way = next(cause for cause in solved(depots(*edits)).diagnosis if cause.rule == rule)
    assert way.message.endswith(f" way out is to {change}.")
    assert (way.amount, cells(way)) == (pytest.approx(amount), [cell])


def test_single_sourcing_can_be_turned_off():
    edits = edit("capabilities", NEAR, capacity=12), edit("capabilities", FAR, capacity=5)
    told = messages(solved(depots(*edits, single_source=True)).diagnosis)
    assert "Jan: another way out is to turn single_source off." in told


def test_whole_units_are_blamed_for_a_recipe_in_fractions():
    document = depots(*ONLY_NEAR, *LEAF, recipe(0.3), lane("Far", "Near", 1))
    assert cells(solved(document).diagnosis[-1]) == [("settings", None, "whole_units")]
