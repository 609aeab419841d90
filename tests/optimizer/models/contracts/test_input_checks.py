"""Each slip is refused with its table, row and column."""

import pytest

import optimizer
from optimizer.models import get_model
from tests.optimizer.models.contracts.depots import NEAR, add, depots, edit, hub, lane
from tests.optimizer.models.contracts.mixtures import mixture

LEAF = add("products", name="Leaf")
PLACED = [edit("facilities", row, latitude=1, longitude=row) for row in (1, 2, 3)]
RULE = add("lane_rules", origin_role="producer", destination_role="customer")
MEASURED = [edit("lanes", row, distance=5) for row in (1, 2, 4)]


def recipe(product, material, facility="Near"):
    return add("recipes", facility=facility, product=product, material=material, quantity=1)


def place_and_words(error):
    [problem] = error.value.problems
    return (problem.table, problem.row, problem.column), problem.message


@pytest.mark.parametrize(
    ("edits", "place", "words"),
    [
        ([recipe("Tea", "Tea")], ("recipes", 1, "material"), '"Tea" needs "Tea".'),
        (
            [LEAF, recipe("Tea", "Leaf"), recipe("Leaf", "Tea", "Far")],
            ("recipes", 2, "material"),
            '"Tea" needs "Leaf", which needs "Tea".',
        ),
        (
            [add("site_counts", group="producer", most=1)]
            + [add("site_counts", group="producer", period="Feb", least=2)],
            ("site_counts", 2, "least"),
            'At least 2 is more than at most 1, for "producer" in "Feb".',
        ),
        ([add("site_counts", group="producer", most=1.5)], ("site_counts", 1, "most"), "whole"),
        ([add("limits", measure="emission", value=1)], ("limits", 1, "measure"), '"emissions"'),
        (
            [add("limits", measure="cost", value=value) for value in (1, 2)],
            ("limits", 2, "value"),
            "Rows 1 and 2",
        ),
        ([add("service", within=5, share=90)], ("service", 1, "share"), "at most 1"),
        (
            [add("stock", facility="Near", capacity=3, closing=4)],
            ("stock", 1, "closing"),
            "of 4 does not fit the capacity of 3",
        ),
        ([add("stock", facility="Shop")], ("stock", 1, "facility"), "role customer"),
        ([*hub("Hub"), lane("Hub", "Hub", 1)], ("lanes", 5, "destination"), "to itself"),
        ([lane("Shop", "Mall", 1)], ("lanes", 5, "origin"), "role customer"),
        ([edit("lanes", 2, unit_cost=None)], ("lanes", 2, "unit_cost"), "must be filled in"),
        ([edit("lanes", 2, mode="rail")], ("lanes", 2, "mode"), "not in modes"),
        ([edit("facilities", 3, capacity=5)], ("facilities", 3, "capacity"), "only to the role"),
    ],
)
def test_what_no_further_row_could_mend_is_refused_at_once(edits, place, words):
    with pytest.raises(optimizer.InputError) as error:
        optimizer.parse(depots(*edits))
    found, message = place_and_words(error)
    assert found == place and words in message, message


@pytest.mark.parametrize(
    ("objectives", "words"),
    [
        ("cost, emission", 'Did you mean "emissions"?'),
        ("cost, Cost", "more than once"),
        ("cost, agility, values, emissions", "not 4"),
        (",", "not 0"),
    ],
)
def test_objectives_are_one_to_three_known_measures(objectives, words):
    with pytest.raises(optimizer.InputError) as error:
        optimizer.parse(depots(objectives=objectives), {"settings": [7]})
    found, message = place_and_words(error)
    assert found == ("settings", 7, "objectives") and words in message, message


@pytest.mark.parametrize(
    ("edits", "place", "words"),
    [
        ([*PLACED, RULE], ("facilities", 4, "latitude"), '"Mall" needs coordinates'),
        (
            [*PLACED, RULE, edit("facilities", 4, latitude=0)],
            ("facilities", 4, "longitude"),
            "coordinates",
        ),
        ([edit("lanes", 2, cost_per_distance=1)], ("lanes", 2, "distance"), "cost_per_distance"),
        (
            [edit("lanes", 3, emissions_per_distance=1)],
            ("lanes", 3, "distance"),
            '"Far" and "Shop"',
        ),
        ([*MEASURED, add("service", within=5, share=1)], ("lanes", 3, "distance"), "service"),
        (
            [*MEASURED, add("limits", measure="distance", value=9)],
            ("lanes", 3, "distance"),
            "measure distance",
        ),
        (
            [edit("lanes", 2, unit_cost=None, distance=5)],
            ("lanes", 2, "unit_cost"),
            "No rule makes",
        ),
        ([lane("Far", "Near", 1)], ("lanes", 5, "destination"), "no recipes"),
        (
            [LEAF, recipe("Tea", "Leaf"), lane("Far", "Near", 1, product="Tea")],
            ("lanes", 5, "destination"),
            "no recipes",
        ),
        (
            [edit("facilities", NEAR, group="north"), add("site_counts", group="nort", most=1)],
            ("site_counts", 1, "group"),
            'Did you mean "north"?',
        ),
    ],
)
def test_what_a_draft_may_still_lack_is_refused_before_a_run(edits, place, words):
    draft = optimizer.parse(depots(*edits))
    with pytest.raises(optimizer.InputError) as error:
        optimizer.solve(draft)
    found, message = place_and_words(error)
    assert found == place and words in message, message


def test_a_run_cannot_limit_a_measure_that_the_network_has_no_data_for():
    with pytest.raises(optimizer.InputError, match='"distance" is not one of cost'):
        optimizer.solve(optimizer.parse(depots(*MEASURED)), limits={"distance": 5})


@pytest.mark.parametrize("seed", [1, 2])
def test_a_draft_has_goals_and_needs_whatever_it_lacks(seed):
    document, checked = mixture(seed), 0
    tables = document["tables"] | {"lane_rules": [RULE[2]]}
    drafts = [{name: tables[name]} for name in tables]
    drafts += [
        {name: rows for name, rows in tables.items() if name != lacking} for lacking in tables
    ]
    drafts += [{name: tables[name] for name in ("products", "facilities", "lane_rules")}]
    for draft in drafts:
        try:
            network = optimizer.parse(document | {"tables": draft})
        except optimizer.InputError:
            continue
        names = [each.name for each in get_model("contracts").goals(network).objectives]
        assert ", ".join(names) == document["settings"]["objectives"]
        assert all(problem.table for problem in network.missing())
        checked += 1
    assert checked > 10
