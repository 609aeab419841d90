import pytest

import optimizer
from optimizer.models.resilience.presentation import PRESENTATION
from tests.optimizer.models.checks import (
    changed,
    violations,
)
from tests.optimizer.models.resilience.bikes import NEAR, bikes, large, out


def test_a_page_prices_a_plan_without_solving():
    network = optimizer.parse(changed(bikes(), *out("Sure"), currency="unsolved"))
    tables, price = {"sites": sites(), "flows": route() + route("Fire")}, PRESENTATION.evaluate
    assert price(network, tables, {}).summary["worst_regret"] is None
    best = {"scenario": "Fire", "npv": 1000, "lateness": 30, "reliability": 0.5}
    evaluation = price(network, tables, {"scenario_optima": [best]})
    assert evaluation.summary["worst_regret"] == pytest.approx(0.15)


def route(scenario=None, steel=20, made=10, sold=10, supplier="Cheap", plant="Mill", shed="Far"):
    legs = [(supplier, plant, "Steel", steel), (plant, "Centre", "Bike", made)]
    legs += [("Centre", shed, "Bike", sold), (shed, "Shop", "Bike", sold)]
    return [
        {
            "scenario": scenario,
            "origin": a,
            "destination": b,
            "item": item,
            "period": "Y1",
            "quantity": quantity,
        }
        for a, b, item, quantity in legs
    ]


def sites(*more, size="small"):
    usual = [{"facility": name, "size": "small"} for name in ("Mill", "Centre", "Far")]
    return usual + [{"facility": name, "size": size} for name in more]


def test_a_plan_shows_its_cash_flow():
    edits = ("periods", 1, {"tax_rate": 0.1}), ("lanes", 1, {"unit_cost": 3})
    network = optimizer.parse(changed(bikes(), *edits, interest_rate=0.25))
    evaluation = optimizer.evaluate(network, {"sites": sites(), "flows": route()})
    assert evaluation.tables["cash_flow"] == [
        pytest.approx(
            {"period": "Y1", "sales": 1000, "tax": 100, "purchases": 20, "handling": 0}
            | {"transport": 30, "cash": 850, "present_value": 680, "npv_so_far": 550}
        )
    ]
    assert evaluation.summary["sites"] == {"Mill": "small", "Centre": "small", "Far": "small"}


@pytest.mark.parametrize(
    ("edits", "opened", "flows", "rule", "message"),
    [
        (
            [],
            sites(),
            route(steel=18, made=9, sold=9),
            "demand",
            "Bike, Y1: Shop receives 9 but needs 10.",
        ),
        ([], sites(), route(steel=22, made=11), "balance", "Centre ships 10 but receives 11."),
        ([], sites(), route(steel=19), "recipe", "Mill receives 19 but its output uses 20."),
        ([("offers", 1, {"capacity": 15})], sites(), route(), "offer", "ships 20 but offers 15."),
        ([("sizes", 1, {"capacity": 8})], sites(), route(), "capacity", "of 10 but has 8."),
        ([], sites(), route(shed="Near"), "closed", "Y1: Near ships 10 but it is not open."),
        ([large("Mill", 1)], sites("Mill", size="large"), route(), "one_size", "2 sizes at once"),
        (
            [("facilities", NEAR, {"required": True})],
            sites(),
            route(),
            "required",
            "Near is required",
        ),
        ([], sites(), [*route(), route()[0] | {"destination": "Far"}], "lane", "no such lane"),
        (out("Sure"), sites(), route(), "scenario", "Fire: the plan has no flows for it."),
        (
            out("Sure"),
            sites("Near"),
            route() + route("Fire", supplier="Sure", shed="Near"),
            "out",
            "Y1, Fire: Sure ships 20 but it is out.",
        ),
        (
            out("Sure"),
            sites(),
            route() + route("Fire"),
            "robustness",
            "Fire: Lateness is 30, but the best possible is 0 and a robustness of 0.6 allows",
        ),
    ],
)
def test_each_broken_rule_is_named(edits, opened, flows, rule, message):
    [(name, text)] = violations(changed(bikes(), *edits), sites=opened, flows=flows)
    assert name == rule
    assert message in text


@pytest.mark.parametrize(
    ("opened", "flows", "place"),
    [
        (
            sites("Near", size="large"),
            route(),
            'sites, row 4, column size: "Near" has no such size',
        ),
        (sites(), route("Fyre"), 'flows, row 1, column scenario: .* Did you mean "Fire"'),
    ],
)
def test_a_plan_with_an_unknown_name_is_refused(opened, flows, place):
    with pytest.raises(optimizer.InputError, match=place):
        violations(changed(bikes(), large("Mill", 1), *out("Mill")), sites=opened, flows=flows)
