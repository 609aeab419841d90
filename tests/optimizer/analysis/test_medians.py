from itertools import combinations

import numpy as np
import pytest
from pyproj import Geod
from pytest import approx

from optimizer.analysis.medians import medians

DEGREE = 111.3195  # km along the equator


def km(places, sites):
    between = Geod(ellps="WGS84").inv
    return np.array([[between(*a[::-1], *b[::-1])[2] for b in sites] for a in places]) / 1000


@pytest.mark.parametrize("seed", range(6))
def test_never_worse_than_the_best_of_the_customers_own_places(seed):
    random = np.random.default_rng(seed)
    reach = (5, 80)[seed % 2]
    places = random.uniform((-reach, 170 - 2 * reach), (reach, 170 + 2 * reach), (10, 2))
    places[:, 1] = (places[:, 1] + 180) % 360 - 180
    weights, kept = random.lognormal(size=10), places[: seed % 3] + 0.5
    table, to_kept = km(places, places), km(places, kept).min(axis=1, initial=np.inf)
    for count, found in enumerate(medians(places, weights, 4, kept), 0 if len(kept) else 1):
        assert found.distance == approx(km(places, [*kept, *found.sites]).min(axis=1))
        choices = map(list, combinations(range(10), count))
        best = min(
            weights @ np.minimum(table[:, at].min(axis=1, initial=np.inf), to_kept)
            for at in choices
        )
        assert len(found.sites) == count
        assert weights @ found.distance <= best * (1 + 1e-9)
    assert count == 4


def test_four_equal_customers_are_served_from_their_middle_on_the_date_line():
    places = np.array([(0, 179), (0, -179), (1, 180), (-1, 180.0)])
    (found,) = medians(places, np.ones(4), 1)
    assert np.abs(found.sites[0]) == approx((0, 180), abs=1e-3)
    assert found.distance[:2] == approx(DEGREE, abs=0.1)


def test_a_customer_with_most_of_the_demand_gets_the_site_and_none_is_wasted():
    places = np.array([(0, 0), (0, 1), (1, 0), (9, 9.0)])
    found = list(medians(places, np.array([3, 1, 1, 0]), 9))
    assert found[0].sites[0] == approx((0, 0), abs=1e-6)
    assert len(found) == 3


def test_thousands_of_customers_round_five_towns_get_a_site_at_each():
    towns = np.array([(35, 51), (30, 52), (36, 59), (38, 46), (27, 56.0)])
    places = np.repeat(towns, 400, axis=0) + np.random.default_rng(0).normal(0, 0.2, (2000, 2))
    *_, found = medians(places, np.ones(2000), 5)
    assert km(towns, found.sites).min(axis=1) == approx(0, abs=5)
