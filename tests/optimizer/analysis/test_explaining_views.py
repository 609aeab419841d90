"""The views that explain a plan, for each model that has them, against figures worked by hand."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import optimizer
from optimizer.analysis import plan_views, priced
from optimizer.analysis.worth import capacity_worth
from optimizer.modeling.distance_bands import demand_by_distance
from tests.optimizer.analysis.choices import bakery
from tests.optimizer.models.checks import changed, solved
from tests.optimizer.models.closed_loop.loops import HAND_COST, hand_plan, one_path
from tests.optimizer.models.contracts.depots import FAR, NEAR, add, best, depots, distances, edit
from tests.optimizer.models.distribution.test_distribution import DEAR_FEB, offer, store, tea
from tests.optimizer.models.resilience.bikes import bikes, out
from tests.optimizer.models.resilience.test_evaluation import route, sites


def views_of(document, plan):
    return {view.name: view for view in plan_views(optimizer.parse(document), plan)}


def views_of_entered(document, tables):
    return views_of(document, priced(optimizer.parse(document), tables, {})[0])


def bars(view):
    return {name: amount for (name, _), amount in view.totals().items() if amount}


def cells(view, *columns):
    return [tuple(row[column] for column in columns) for row in view.rows]


def test_the_cost_to_serve_is_shown_by_its_kinds_and_on_the_map_even_for_an_older_plan():
    plan = best(bakery())
    stored = {name: rows for name, rows in plan.tables.items() if name != "cost_to_serve"}
    views = views_of(bakery(), replace(plan, tables=stored))
    # Of the 20 loaves' 40 in oven, milling and carriage of flour each, 18 loaves bear 36.
    kinds = {"contracts": 36, "work": 36, "transport": 36 + 18, "holding": 6 * 14 / 16}
    assert views["cost-to-serve"].rows == [
        approx(
            {"customer": "Town", "product": "Bread", "amount": 131.25, "delivered": 18}
            | {"per_unit": 131.25 / 18, **kinds}
        )
    ]
    atlas = views["cost-to-serve-map"]
    assert (atlas.totals(), atlas.places) == ({"Town": (18, 131.25)}, {"Town": [50.0, 8.3]})


def test_demand_is_banded_by_its_last_leg_with_a_band_that_ends_at_the_promised_reach():
    document = depots(
        *distances(100, 730, 5, 5),
        add("service", within=250, share=0.1),
        add("demand", customer="Mall", product="Tea", period="Feb", quantity=14, shortage_cost=0),
    )
    view = views_of(document, best(document))["demand-by-distance"]
    assert bars(view) == approx({"Up to 100 km": 0.5, "700 to 800 km": 0.15, "Not delivered": 0.35})
    assert view.limit_totals()["200 to 250 km"] == 0.5
    assert view.limit_totals()["700 to 800 km"] == approx(0.65)


@pytest.mark.parametrize(
    ("longest", "last"), [(0, "Up to 1 mi"), (16, "14 to 16 mi"), (16_001, "15,000 to 20,000 mi")]
)
def test_bands_are_round_at_any_size(longest, last):
    [view] = demand_by_distance(np.array([longest]), np.ones(1), 1, "mi")
    assert view.rows[-1] == {"category": last, "value": 1}


def test_a_network_without_distances_or_capacities_has_no_such_views():
    views = views_of(depots(), best(depots()))
    assert not views.keys() & {"demand-by-distance", "capacity-use", "cost-to-serve-map"}


def test_every_kind_of_capacity_shows_its_use():
    document = depots(
        edit("products", 1, weight=2),
        edit("facilities", NEAR, capacity=60),
        edit("capabilities", NEAR, capacity=20, capacity_use=1.5),
        add("capabilities", facility="Near", period="Feb", capacity=12),
        edit("capabilities", FAR, capacity=99),
        add("contract_terms", facility="Far", sign_cost=1),
        add("stock", facility="Near", holding_cost=0.1, capacity=5),
        add("lane_limits", origin="Near", destination="Shop", capacity=50),
        add("lane_limits", origin="Far", destination="Shop", capacity=50),
    )
    view = views_of(document, best(document))["capacity-use"]
    assert cells(view, "capacity_for", "used", "capacity", "use", "peak_use", "periods_full") == [
        ("Tea", 32, 32, 1, 1, 2),
        ("Stock of Tea", 4, 10, 0.4, 0.8, 0),
        ("All products", 48, 120, 0.4, 0.5, 0),
        ("Weight to Shop", 40, 100, 0.4, 0.4, 0),
    ]


def test_emissions_are_told_by_site():
    document = depots(
        edit("capabilities", NEAR, capacity=10, emissions=2),
        edit("lanes", 4, emissions=5, unit_cost=2),
        add("contract_terms", facility="Far", emissions=7),
    )
    views = views_of(document, best(document))
    assert cells(views["emissions-by-site"], "facility", "amount", "transport", "work") == [
        ("Far", 74, 60, 0),
        ("Near", 40, 0, 40),
    ]
    assert bars(views["emissions"]) == {"Transport": 60, "Making and handling": 40, "Running": 14}


@pytest.mark.parametrize("keeper", ["Hub", "Shop"])
def test_a_distribution_plan_is_explained(keeper):
    document = changed(tea(), DEAR_FEB, store(keeper, 4), offer("Plain", "Jan", capacity=20))
    plan = solved(document).plans[0]
    views = views_of(document, plan)
    # 4 of February's 10 are bought in January, at 4 and 0.5 in place of 6.
    kinds = cells(views["cost-to-serve"], "amount", "purchases", "transport", "holding")
    assert kinds == [approx((154, 14 * 4 + 6 * 6, 60, 2))]
    assert bars(views["demand-by-distance"]) == approx({"150 to 200 km": 1})
    assert cells(views["capacity-use"], "facility", "use") == [(keeper, 1), ("Farm", 0.7)]
    worth = capacity_worth(optimizer.parse(document), plan, {}, time_limit=60).details["worth"]
    assert [(row["facility"], row["period"], row["saving"]) for row in worth["rows"]] == [
        (keeper, "Jan", 1.5)
    ]


def test_a_closed_loop_leaves_its_scrap_out_of_the_cost_to_serve():
    views = views_of_entered(one_path(), hand_plan())
    # A fifth of the 350 that returns cost at the Yard, then 25 for the trip and 100 at the Tip.
    assert bars(views["cost-not-carried"]) == approx({"Scrap": 195})
    [row] = views["cost-to-serve"].rows
    assert (row["customer"], row["amount"]) == ("Outlet", approx(HAND_COST - 195))
    assert bars(views["demand-by-distance"]) == {"8 to 10 km": 1}


def test_a_resilient_design_charges_no_customer_for_its_spare_plant():
    document = changed(bikes(), *out("Mill"), ("lanes", 1, {"unit_cost": 3}), interest_rate=0.25)
    flows = route() + route("Fire", plant="Spare", supplier="Sure")
    views = views_of_entered(document, {"sites": sites("Spare"), "flows": flows})
    kinds = cells(views["cost-to-serve"], "amount", "investment", "purchases", "transport")
    assert kinds == [approx((170, 130, 20 / 1.25, 30 / 1.25))]
    assert bars(views["cost-not-carried"]) == {"Idle sites": 150}
