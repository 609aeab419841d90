"""What docs/demos.md says of the leading demo."""

from collections import Counter

import pytest

import optimizer
from optimizer.analysis import priced
from optimizer.analysis.changes import apply_changes, parse_changes
from optimizer.modeling import find_place
from optimizer.models.contracts import fast_path
from optimizer.models.contracts.data import data_of
from optimizer.models.contracts.seasons import SCENARIOS, todays_plan


@pytest.fixture(scope="module")
def network():
    return optimizer.generate("contracts", "seasons")


@pytest.fixture(scope="module")
def cheapest(network):
    return cheapest_of(network)


def cheapest_of(network, **limits):
    options = {"weights": [1, 0, 0], "ranges": [1, 1, 1], "limits": limits}
    return optimizer.solve(network, "weighted", **options).plans[0]


def by_rail(plan):
    return sum(flow["quantity"] for flow in plan.tables["flows"] if flow["mode"] == "Rail")


def test_the_size_demo_is_still_the_case_study(network):
    assert optimizer.generate("contracts", "demo").name == "Appliances (illustrative)"
    assert network.name == "Drinks in France (illustrative)"


def test_each_site_is_at_the_town_that_it_names(network):
    for site in network.rows("facilities"):
        town = find_place(site["name"].rpartition("(")[2].rstrip(")") + ", FR").towns[0]
        assert (site["latitude"], site["longitude"]) == pytest.approx(
            (town.latitude, town.longitude), abs=0.12
        )


def test_a_first_run_has_no_loops_to_compile(network):
    assert not fast_path.fits(data_of(network))


def test_contracts_start_before_the_summer_and_end_after_it(cheapest):
    events = {
        (row["facility"], row["period"], row["event"]) for row in cheapest.tables["contracts"]
    }
    signed = {name for name, month, event in events if event == "sign" and month in ("Jun", "Jul")}
    ended = {name for name, month, event in events if event == "cancel" and month == "Sep"}
    assert len(signed & ended) >= 2


def test_contracts_are_over_a_seventh_of_the_cost(cheapest):
    parts = cheapest.tables["costs"]
    fixed = sum(row["amount"] for row in parts if row["part"] in ("sign", "keep", "cancel"))
    assert fixed > cheapest.objectives["cost"] / 7


def test_rail_and_road_both_supply_the_depots(network, cheapest):
    plants = {row["name"] for row in network.rows("facilities") if row["role"] == "producer"}
    pallets = Counter()
    for flow in cheapest.tables["flows"]:
        pallets[flow["mode"]] += flow["quantity"] * (flow["origin"] in plants)
    assert min(pallets["Rail"], pallets["Road"]) > pallets.total() / 10


def test_todays_plan_keeps_the_rules_and_is_beaten_in_every_objective(network):
    today, broken = priced(network, todays_plan(), {})
    assert broken == []
    cost, emissions, agility = (today.objectives[name] for name in ("cost", "emissions", "agility"))
    better = cheapest_of(network, emissions=0.9 * emissions, agility=1.001 * agility)
    assert better.objectives["cost"] < 0.98 * cost


def test_each_scenario_changes_the_cheapest_plan(network, cheapest):
    hot, diesel, no_trains = (
        cheapest_of(apply_changes(network, parse_changes(changes, "contracts")).network)
        for changes in SCENARIOS.values()
    )
    assert hot.summary["signings"] > cheapest.summary["signings"]
    assert by_rail(diesel) > by_rail(cheapest) > by_rail(no_trains) == 0
