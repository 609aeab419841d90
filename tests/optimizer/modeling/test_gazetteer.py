import numpy as np
import pytest
from pytest import approx

from optimizer.modeling.gazetteer import find_place, nearest_towns

ISFAHAN, KASHAN, MAINE, OREGON = (32.65, 51.67), (33.98, 51.43), (43.66, -70.26), (45.52, -122.68)


@pytest.mark.parametrize(
    ("place", "where"),
    [
        ("Isfahan", ISFAHAN),
        (" ESFAHAN , ir", ISFAHAN),
        ("اصفهان", ISFAHAN),
        ("كاشان، اصفهان، ايران", KASHAN),
        ("Portland, Maine, US", MAINE),
        ("Portland, OR", OREGON),
        ("Paris", (48.85, 2.35)),
        ("Paris, Texas", (33.66, -95.56)),
        ("London, Ontario", (42.98, -81.23)),
        ("Springfield, Oregon", (44.05, -123.02)),
        ("St Louis, USA", (38.63, -90.2)),
        ("Portland ME", MAINE),
        ("Karaj", (35.83, 50.99)),
        ("Roma", (41.89, 12.51)),
        ("Munchen", (48.14, 11.58)),
        ("Sao Paulo", (-23.55, -46.64)),
    ],
)
def test_a_place_is_found_as_planners_write_it(place, where):
    town = find_place(place).town
    assert (town.latitude, town.longitude) == approx(where, abs=0.05)


def test_a_town_is_not_taken_for_a_larger_neighbour_that_once_had_its_name():
    assert find_place("Braintree, MA").town.name == "Braintree"


def test_towns_of_like_size_are_listed_and_none_is_taken():
    match = find_place("Springfield, US")
    assert match.town is None
    assert {"Springfield, Missouri, US", "Springfield, Illinois, US"} <= {*map(str, match.towns)}


def test_a_former_name_does_not_win_over_towns_that_bear_it():
    match = find_place("Victoria")
    assert match.town is None
    assert "Victoria, British Columbia, CA" in map(str, match.towns)


@pytest.mark.parametrize(
    "place", ["", "Paris Warehouse 2", ",", "-", "Qwxzzy", "Isfahan, France", "Paris, Atlantis"]
)
def test_nothing_is_guessed(place):
    assert find_place(place).towns == ()


def test_the_nearest_town_is_a_city_before_its_districts():
    towns = nearest_towns(np.array([(48.88, 2.33), (-17, -179.9)]))
    assert towns[0].name == "Paris"
    assert towns[1].country == "FJ"  # across the date line
