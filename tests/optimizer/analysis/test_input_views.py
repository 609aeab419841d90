import numpy as np
import pytest

import optimizer
from optimizer.analysis import input_views
from optimizer.analysis.input_demand import capacity_by_role
from optimizer.analysis.input_land import land_in
from optimizer.analysis.input_warnings import likely_mistakes
from optimizer.models import all_models
from scnd_web.environment import WORLD
from tests.support.equator import equator

IRAN = [
    (35.69, 51.42),
    (32.65, 51.67),
    (29.61, 52.53),
    (38.08, 46.29),
    (31.9, 54.37),
    (34.64, 50.88),
]


def mistakes(document):
    return likely_mistakes(optimizer.parse(document), land_in(WORLD))


def customers(*places, **last):
    rows = [
        {"name": f"C{n}", "role": "customer", "latitude": north, "longitude": east}
        for n, (north, east) in enumerate(places, 1)
    ]
    rows[-1] |= last
    return {"model": "contracts", "tables": {"facilities": rows}}


def test_totals_and_capacity_are_those_worked_out_by_hand():
    document = equator()
    tables = document["tables"]
    tables["products"].append({"name": "Sacks"})
    tables["demand"] = [row | {"product": "Rice"} for row in tables["demand"]]
    tables["demand"].append(
        {"customer": "West", "product": "Rice", "period": "Feb", "quantity": 15}
    )
    tables["facilities"][3]["capacity"] = 120
    tables["capabilities"][-1]["capacity_use"] = 2
    tables["sizes"] = [{"facility": "D3", "size": f"Hall {n}", "capacity": n} for n in (7, 9)]
    tables["contract_terms"].append({"facility": "D1", "period": "Feb", "rule": "excluded"})
    network = optimizer.parse(document)
    figures = {each.label: each.value for each in input_views.input_totals(network).figures}
    counts = {"Producers": 2, "Distributors": 3, "Customers": 3, "Products": 2, "Periods": 2}
    assert figures == counts | {"Demand": 205}
    assert [site["demand"] for site in input_views.placed_sites(network)[-4:]] == [0, 25, 40, 140]
    bars = input_views.demand_and_capacity(network)
    assert bars.totals() == {
        ("Jan", "Demand"): 100,
        ("Feb", "Demand"): 105,
        ("Jan", "Capacity of distributors"): 50 + 120 / 2 + 9,
        ("Feb", "Capacity of distributors"): 120 / 2 + 9,
    }
    assert "producers has no limit" in bars.help


def test_suppliers_capacity_is_the_sum_of_their_offers():
    network = optimizer.generate("sourcing", "demo")
    total = network.expanded("offers")["capacity"].sum()
    assert capacity_by_role(network)["supplier"].tolist() == [total] * len(network.names("periods"))


@pytest.mark.parametrize("model", all_models())
def test_every_demo_shows_its_demand_and_capacity_and_has_no_mistake(model):
    network = optimizer.generate(model, "demo")
    series = {name for _, name in input_views.demand_and_capacity(network).totals()}
    assert "Demand" in series and len(series) > 1
    assert input_views.input_totals(network).figures[-1].value > 0
    assert input_views.placed_sites(network)
    assert likely_mistakes(network, land_in(WORLD)) == []


@pytest.mark.parametrize("model", all_models())
def test_an_empty_network_shows_nothing(model):
    network = optimizer.parse({"model": model})
    assert not any(input_views.demand_and_capacity(network).totals().values())
    assert not any(each.value for each in input_views.input_totals(network).figures)
    assert input_views.placed_sites(network) == likely_mistakes(network, land_in(WORLD)) == []


def test_land_is_told_from_sea_all_round_the_globe():
    dry = [(48.85, 2.35), (-25, 134), (67, 179.9), (67, -179.9), (-85, 0), (-17.8, 178), (39, -98)]
    wet = [(0, 0), (42, 50.5), (27, 51.5), (35, 18), (60, 180), (-40, -179.99), (89, 10), (58, -85)]
    assert land_in(WORLD).holds(np.array(dry + wet)).tolist() == [True] * 7 + [False] * 8


@pytest.mark.parametrize(
    ("place", "words"),
    [
        ((27, 51.5), "is in the sea. Check"),
        ((50.0, 34.1), "latitude and longitude may be swapped"),
        ((34.1, -50.0), "in the sea. Its longitude may have the wrong sign"),
        ((39, -98), "km from the main group of sites. Check"),
    ],
)
def test_a_misplaced_site_is_named_with_the_likely_slip(place, words):
    (found,) = mistakes(customers(*IRAN, place))
    assert (found.table, found.row) == ("facilities", 7) and words in found.message


def test_ports_small_islands_and_a_second_region_are_no_mistake():
    assert mistakes(customers(*IRAN, (27.18, 56.28), (26.55, 54.0), (25.29, 60.64))) == []
    assert mistakes(customers((4.175, 73.51), (1.29, 103.85))) == []
    assert mistakes(customers(*IRAN, (39, -98), (40, -97))) == []


def test_swapped_columns_are_one_warning():
    (found,) = mistakes(customers((-0.13, 51.5), (-2.24, 53.48), (-3.19, 55.95), (-1.9, 52.48)))
    assert found.row is None and "columns" in found.message


def test_coordinates_far_from_their_place_are_noticed():
    assert mistakes(customers(*IRAN[:2], place="Isfahan")) == []
    (found,) = mistakes(customers(*IRAN[:2], place="Shiraz"))
    assert 'is 350 km from its place, "Shiraz"' in found.message


def test_a_cost_a_thousand_times_its_neighbours_is_noticed_but_not_a_dear_product():
    def costs():
        return [(each.table, each.row) for each in mistakes(document) if each.column == "unit_cost"]

    document = equator()
    lanes = document["tables"]["lanes"]
    document["tables"]["products"].append({"name": "Saffron"})
    lanes += [
        row | {"product": "Saffron", "unit_cost": 5000 * row["unit_cost"]} for row in lanes[:6]
    ]
    assert costs() == []
    lanes[6]["unit_cost"] *= 1000
    assert costs() == [("lanes", 7)]
