"""Lanes from rules and coordinates."""

import math
import random

import pytest

import optimizer
from optimizer.models.contracts.lanes import lanes_of
from tests.optimizer.models.contracts.depots import add, best, depots, edit, lane

# The equator is a geodesic, so a degree along it is the WGS 84 radius times pi over 180.
DEGREE = 6378.137 * math.pi / 180


def on_the_equator(*edits, **settings):
    """Near, Far, Shop and Mall at 0, 10, 1 and 4 degrees east, with no typed lanes."""
    places = enumerate((0, 10, 1, 4), 1)
    document = depots(*(edit("facilities", row, latitude=0, longitude=x) for row, x in places))
    document["tables"]["lanes"] = []
    document["settings"] |= settings
    for table, _, cells in edits:
        document["tables"].setdefault(table, []).append(cells)
    return document


def rule(**cells):
    return add("lane_rules", **{"origin_role": "producer", "destination_role": "customer"} | cells)


def in_january(document, figure):
    network = optimizer.parse(document)
    assert network.missing() == []
    lanes, names = lanes_of(network), network.names("facilities")
    return {
        (names[lanes.origin[at]], names[lanes.destination[at]]): getattr(lanes, figure)[at]
        for at in range(len(lanes))
        if lanes.period[at] == 0
    }


def test_a_rule_prices_the_geodesic_times_the_detour():
    made = rule(unit_cost=2, cost_per_distance=0.01, detour=1.5, distance_per_day=100)
    plan = best(on_the_equator(made, delay_cost_per_day=4))
    travelled = (20 * 1 + 12 * 4) * 1.5 * DEGREE
    assert plan.objectives["cost"] == pytest.approx(32 * 2 + travelled * (0.01 + 4 / 100))
    assert plan.objectives["distance"] == pytest.approx(travelled / 32)


def test_a_geodesic_off_the_equator_in_miles():
    """The quarter meridian of WGS 84 is 10,001,965.729 m."""
    document = on_the_equator(rule(), distance_unit="mi")
    document["tables"]["facilities"][2].update(latitude=90, longitude=77)
    miles = in_january(document, "distance")["Near", "Shop"]
    assert miles == pytest.approx(10_001_965.729 / 1609.344, abs=1e-5)


def test_the_longest_lane_counts_the_detour():
    distances = in_january(on_the_equator(rule(detour=2, max_distance=12.01 * DEGREE)), "distance")
    degrees = {("Near", "Shop"): 2, ("Near", "Mall"): 8, ("Far", "Mall"): 12}
    assert distances == pytest.approx({ends: each * DEGREE for ends, each in degrees.items()})
    assert len(in_january(on_the_equator(rule(detour=2, max_distance=11.99 * DEGREE)), "mode")) == 2


def test_a_typed_lane_overrides_a_rule_cell_by_cell():
    document = on_the_equator(
        rule(unit_cost=5, cost_per_distance=1, detour=2, max_distance=13 * DEGREE),
        add("lanes", origin="Near", destination="Shop", distance=30),
        add("lanes", origin="Near", destination="Mall", cost_per_distance=0),
        add("lanes", origin="Far", destination="Mall", closed=True),
        # Beyond the rule's reach a lane stands alone: no fixed part and no detour.
        add("lanes", origin="Far", destination="Shop", cost_per_distance=3),
    )
    costs = {("Near", "Shop"): 35, ("Near", "Mall"): 5, ("Far", "Shop"): 3 * 9 * DEGREE}
    assert in_january(document, "unit_cost") == pytest.approx(costs)


def test_each_mode_has_its_own_rule():
    modes = add("modes", name="van"), add("modes", name="rail")
    van, rail = rule(mode="van", cost_per_distance=1), rule(mode="rail", unit_cost=200)
    plan = best(on_the_equator(*modes, van, rail))
    assert plan.objectives["cost"] == pytest.approx(20 * DEGREE + 12 * 200)


def test_a_rule_between_producers_brings_only_materials_and_never_to_the_origin():
    recipe = add("recipes", facility="Near", product="Tea", material="Leaf", quantity=1)
    document = on_the_equator(
        add("products", name="Leaf"), recipe, rule(destination_role="producer")
    )
    assert in_january(document, "product") == {("Far", "Near"): 1}


def test_a_facility_without_coordinates_may_have_its_lanes_typed():
    typed = (
        lane("Far", "Shop", 0, distance=1),
        add("lanes", origin="Far", destination="Mall", closed=True),
    )
    document = on_the_equator(rule(cost_per_distance=1, max_distance=500), *typed)
    document["tables"]["facilities"][1] = {"name": "Far", "role": "producer"}
    assert best(document).objectives["cost"] == pytest.approx(20 + 12 * 4 * DEGREE)


def scattered(count, **cells):
    draw = random.Random(1)
    facilities = [
        {"name": f"{role} {number}", "role": role}
        | {"latitude": draw.uniform(30, 50), "longitude": draw.uniform(-120, -70)}
        for role in ("producer", "customer")
        for number in range(count)
    ]
    tables = {
        "periods": [{"name": "Year"}],
        "products": [{"name": "Tea"}],
        "facilities": facilities,
        "capabilities": [{"facility": row["name"]} for row in facilities[:count]],
        "lane_rules": [rule(**cells)[2]],
    }
    return optimizer.parse({"model": "contracts", "tables": tables})


def test_a_short_reach_keeps_exactly_the_short_lanes():
    every, short = lanes_of(scattered(60)), lanes_of(scattered(60, max_distance=900))
    assert 0 < len(short) < len(every) == 3600
    assert short.distance.tolist() == every.distance[every.distance <= 900].tolist()


def test_too_many_lanes_are_refused_before_any_is_made(monkeypatch):
    assert scattered(2000, max_distance=50).missing() == []
    monkeypatch.setattr("optimizer.models.contracts.lanes.near_pairs", None)
    with pytest.raises(optimizer.InputError, match="4,000,000 lanes.*limit is 3,000,000") as error:
        optimizer.solve(scattered(2000))
    [problem] = error.value.problems
    assert (problem.table, problem.row, problem.column) == ("lane_rules", 1, "max_distance")
