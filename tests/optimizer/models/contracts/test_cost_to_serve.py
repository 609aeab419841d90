"""Costs followed down to customers, against sums worked by hand."""

import json

import pytest
from pytest import approx

import optimizer
from optimizer.analysis import plan_views, priced
from tests.cases import shared_path
from tests.optimizer.analysis.choices import bakery
from tests.optimizer.models.contracts.depots import (
    FAR,
    NEAR,
    add,
    best,
    depots,
    edit,
    hub,
    lane,
)
from tests.optimizer.models.contracts.test_mixtures import SEEDS, exact


def amounts(plan):
    rows = plan.tables["cost_to_serve"]
    assert sum(row["amount"] for row in rows) == approx(plan.objectives["cost"], rel=1e-10)
    return {row["customer"]: row["amount"] for row in rows}


def entered(document, *flows, **tables):
    keys = "origin", "destination", "period", "quantity"
    rows = [dict(zip(keys, flow, strict=True)) | {"product": "Tea"} for flow in flows]
    return priced(optimizer.parse(document), {"flows": rows, **tables}, {})[0]


def reasons(document, plan):
    views = {view.name: view for view in plan_views(optimizer.parse(document), plan)}
    return {name: amount for (name, _), amount in views["cost-not-carried"].totals().items()}


def test_a_sites_costs_follow_its_goods_and_an_idle_sites_have_no_customer():
    document = depots(
        add("contract_terms", facility="Near", sign_cost=16, keep_cost=4),
        add("contract_terms", facility="Far", sign_cost=7, keep_cost=1, rule="required"),
        edit("capabilities", NEAR, unit_cost=0.5),
    )
    # Each unit bears 1 + 0.5 + (16 + 4 + 4) / 32.
    assert best(document).tables["cost_to_serve"] == [
        {"customer": "Shop", "product": "Tea", "amount": 45},
        {"customer": "Mall", "product": "Tea", "amount": 27},
        {"customer": None, "product": None, "amount": 9},
    ]


def test_running_costs_stay_in_their_period_and_fees_spread_over_the_contract():
    document = depots(
        add("periods", name="Mar"),
        add("contract_terms", facility="Near", sign_cost=30, keep_cost=12, cancel_cost=6),
        edit("facilities", FAR, under_contract=True),
        add("contract_terms", facility="Far", cancel_cost=5),
    )
    events = [("Near", "Jan", "sign"), ("Near", "Feb", "keep"), ("Near", "Mar", "cancel")]
    events.append(("Far", "Jan", "cancel"))
    contracts = [dict(zip(("facility", "period", "event"), row, strict=True)) for row in events]
    plan = entered(
        document, ("Near", "Shop", "Jan", 10), ("Near", "Mall", "Feb", 2), contracts=contracts
    )
    # The fees come to 3 a unit. Far is cancelled before it has shipped anything.
    assert amounts(plan) == approx({"Shop": 10 + 30 + 12, "Mall": 2 + 6 + 12, None: 5})


def test_products_share_a_sites_costs_by_their_units():
    document = depots(
        add("products", name="Rice"),
        add("demand", customer="Shop", product="Rice", quantity=4),
        add("contract_terms", facility="Near", keep_cost=10),
    )
    assert [tuple(row.values()) for row in best(document).tables["cost_to_serve"]] == [
        ("Shop", "Tea", 30),
        ("Shop", "Rice", 12),
        ("Mall", "Tea", 18),
    ]


def test_materials_sizes_and_stock_follow_the_loaves():
    plan = best(bakery())
    # A loaf costs 4 in flour and 2 in oven. In Feb 16 loaves bear 96 + 6 for holding, and the 2
    # that are left keep their share and cost 2 more. Village's 6 is for no delivery.
    assert amounts(plan) == approx({"Town": 4 * 6 + 102 * 14 / 16 + 18, None: 102 / 8 + 2 + 6})
    assert reasons(bakery(), plan) == approx({"Shortage": 6, "Closing stock": 14.75})


def test_a_distributor_that_only_holds_stock_charges_its_running_cost_to_that_stock():
    document = depots(
        *hub("Hub"),
        lane("Near", "Hub", 1),
        lane("Hub", "Shop", 1),
        add("stock", facility="Hub", holding_cost=2),
        add("contract_terms", facility="Hub", keep_cost=7),
    )
    flows = ("Near", "Hub", "Jan", 10), ("Hub", "Shop", "Feb", 10), ("Near", "Mall", "Jan", 6)
    assert amounts(entered(document, *flows)) == approx({"Shop": 10 + 20 + 14 + 10, "Mall": 6})


def circle():
    lanes = [("Near", "A", 1), ("A", "B", 1), ("B", "A", 2), ("A", "Shop", 0), ("B", "Mall", 0)]
    return depots(*hub("A"), *hub("B"), *(lane(*each) for each in lanes))


def test_goods_that_go_round_bear_the_cost_of_every_leg():
    flows = [("Near", "A", 16), ("A", "B", 10), ("B", "A", 4), ("A", "Shop", 10), ("B", "Mall", 6)]
    plan = entered(circle(), *((origin, end, "Jan", units) for origin, end, units in flows))
    # For a unit at A and at B: 20 a = 16 + 4 (b + 2), and b = a + 1. So a = 1.75.
    assert amounts(plan) == approx({"Shop": 17.5, "Mall": 16.5})


def test_a_circle_with_no_way_out_has_no_customer():
    plan = entered(circle(), ("A", "B", "Jan", 5), ("B", "A", "Jan", 5), ("Near", "Shop", "Jan", 3))
    assert amounts(plan) == approx({"Shop": 3, None: 15})
    assert reasons(circle(), plan) == {"Goods that reach no customer": 15}


def test_a_plan_that_breaks_rules_still_adds_up():
    flows = [("Near", "A", 9), ("B", "Mall", 2), ("Far", "Shop", 30), ("Shop", "Mall", 4)]
    plan = entered(circle(), *((origin, end, "Jan", units) for origin, end, units in flows))
    assert amounts(plan) == approx({"Shop": 90, None: 9})


def test_it_adds_up_in_every_mixture_of_rules():
    plans = [plan for seed in SEEDS for plan in exact(seed).plans]
    assert sum(None in amounts(plan) for plan in plans) > 10
    assert all(row["amount"] > 0 for plan in plans for row in plan.tables["cost_to_serve"])


@pytest.mark.parametrize("name", ["jump-factory-schedule", "mexican-steel", "williams-depots-1"])
def test_it_adds_up_in_published_cases(name):
    plan = best(json.loads(shared_path(f"public/real/{name}.json").read_text()))
    assert amounts(plan).keys() - {None}
