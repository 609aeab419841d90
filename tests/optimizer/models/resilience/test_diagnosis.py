import pytest

import optimizer
from tests.optimizer.models.checks import (
    cells,
    changed,
    diagnosed,
    messages,
    prechecked,
    solved,
)
from tests.optimizer.models.resilience.bikes import SECOND_YEAR, bikes, out


def moved(table, *rows):
    """A second year, in which these lanes do not run."""
    return [(table, row, {"period": "Y1"}) for row in rows] + [SECOND_YEAR]


@pytest.mark.parametrize(
    ("edits", "message", "cell"),
    [
        (
            out("Mill", "Spare"),
            "Y1: demand takes a capacity of 10 but the plants have 0 at their largest sizes. "
            'This is in the scenario "Fire", with Mill and Spare out.',
            ("disruptions", 2, None),
        ),
        (
            [("products", 1, {"distribution_use": 1.5})],
            "Y1: demand takes a capacity of 15 but the distribution centres have 12 at their "
            "largest sizes.",
            ("sizes", 3, "capacity"),
        ),
        (
            [*out("Cheap"), ("offers", 2, {"capacity": 15})],
            "Steel, Y1: plants need 20 but suppliers with a lane can ship 15. "
            'This is in the scenario "Fire", with Cheap out.',
            ("offers", 2, "capacity"),
        ),
        (
            moved("lanes", 5, 6),
            "Shop needs 10 of Bike in Y2, but no lane brings it there.",
            ("demand", 1, "quantity"),
        ),
        (
            [*moved("lanes", 2), *out("Mill")],
            "Shop needs 10 of Bike in Y2, but no route runs there from a plant, through sites that "
            'can open. This is in the scenario "Fire", with Mill out.',
            ("lanes", None, None),
        ),
        (
            [*moved("supply_lanes", 1, 3), ("lanes", 2, {"period": "Y1"})],
            "Shop needs 10 of Bike in Y2, but no plant with a route there can get all the "
            "materials.",
            ("supply_lanes", None, None),
        ),
    ],
)
def test_precheck(edits, message, cell):
    document = changed(bikes(), *edits)
    [cause] = prechecked(document)
    assert cause.message == message
    assert cell in cells(cause)
    assert diagnosed(document)


def test_a_scenario_that_fails_only_by_its_lanes_is_named():
    # With Cheap out, only Mill gets steel, and it can make 8.
    document = changed(bikes(), *out("Cheap"), ("sizes", 1, {"capacity": 8}))
    del document["tables"]["supply_lanes"][3]
    assert prechecked(document) == []
    conflict, _, way = solved(document).diagnosis
    assert messages([conflict, way]) == [
        'In "Fire": no plan fits the demand and sites\' capacities together. '
        "At best, deliveries fall short of demand by 2.",
        'In "Fire": another way out is to raise the largest capacity of Mill from 8 to 10.',
    ]
    assert cells(conflict) == [("disruptions", 1, None)]
    assert solved(changed(document, ("sizes", 1, {"capacity": 10}))).plans


@pytest.mark.parametrize(
    ("edit", "place"),
    [
        (("lanes", 5, {"price": None}), "lanes, row 5, column price: This must be filled in"),
        (
            ("lanes", 1, {"delivery_days": 2}),
            "lanes, row 1, column delivery_days: This applies only",
        ),
        (("facilities", 1, {"reliability": None}), "facilities, row 1, column reliability"),
        (out("Mill", scenario="Normal")[0], "disruptions, row 1, column scenario"),
        (("offers", 1, {"price": [3, 2, 4]}), "offers, row 1, column price"),
    ],
)
def test_bad_input_names_its_cell(edit, place):
    with pytest.raises(optimizer.InputError, match=place):
        optimizer.parse(changed(bikes(), edit))
