import pytest

import optimizer
from optimizer.core.control import Control
from optimizer.models.resilience import optima
from tests.cases import case_document, expected
from tests.optimizer.models.checks import (
    assert_best_values,
    cells,
    changed,
    ends,
    solved,
)
from tests.optimizer.models.resilience.bikes import SECOND_YEAR, SPARE, bikes, large, out
from tests.optimizer.solver.magnitudes import restated


def richest(document):
    """The NPV, lateness and reliability of the most profitable plan."""
    return ends(solved(document))[:3]


def test_the_best_plan_for_each_objective():
    # Near costs 30 more than Far, and Sure's steel 40 more than Cheap's.
    plans = [plan.objectives.values() for plan in solved(bikes(), points=3).plans]
    assert [*plans[0]] == pytest.approx([850, 30, 0.5])
    assert ends(solved(bikes()))[::4] == pytest.approx([850, 0, 0.9])
    limited = solved(bikes(), limits={"lateness": 0, "reliability": 0.7})
    assert ends(limited)[0] == pytest.approx(850 - 30 - 20)


@pytest.mark.parametrize(
    ("edits", "settings", "objectives"),
    [
        # Demand: 0.8 * 11 + 0.2 * 9 = 10.6, and 9 at a feasibility of 0.
        ([("demand", 1, {"quantity": [8, 10, 12]})], {}, (10.6 * 98 - 130, 31.8, 0.5)),
        ([("demand", 1, {"quantity": [8, 10, 12]})], {"feasibility": 0}, (9 * 98 - 130, 27, 0.5)),
        # E(price) = 105 and E(price * tax) = (0 + 2 * 10 + 28) / 4 = 12.
        (
            [("lanes", 5, {"price": [80, 100, 140]}), ("periods", 1, {"tax_rate": [0, 0.1, 0.2]})],
            {},
            (930 - 150, 30, 0.5),
        ),
        # r = 1.25 / 1.0 and then 1.25 / 1.125.
        ([SECOND_YEAR], {"interest_rate": [0.1, 0.2, 0.5]}, (980 * 1.44 - 130, 60, 0.5)),
        ([], {"interest_rate": 0.25, "inflation_rate": 0.125}, (980 * 0.9 - 130, 30, 0.5)),
        ([("sizes", 3, {"capacity_cost": 2})], {}, (826, 30, 0.5)),
        ([("handling", None, {"facility": "Mill", "unit_cost": [1, 2, 7]})], {}, (820, 30, 0.5)),
        ([("handling", None, {"facility": "Far", "unit_cost": 4})], {}, (820, 0, 0.5)),
        ([("lanes", 1, {"unit_cost": 6})], {}, (800, 30, 0.5)),
        ([("supply_lanes", 1, {"unit_cost": 1.5})], {}, (820, 30, 0.5)),
        ([("demand", 1, {"expected_days": [2, 4, 8]})], {}, (850, 5, 0.5)),
        # 5 of the 20 steel come from Sure, in one year of two.
        ([("offers", 1, {"capacity": 15})], {}, (840, 30, 0.6)),
        (
            [
                SECOND_YEAR,
                (
                    "offers",
                    None,
                    {"supplier": "Cheap", "material": "Steel", "period": "Y2", "capacity": 15},
                ),
            ],
            {},
            (1820, 60, 0.55),
        ),
        # A cheaper and surer supplier does not make the other needless while it is short.
        ([("offers", 2, {"price": 0.5, "capacity": 10})], {}, (855, 30, 0.7)),
        # Each use needs a second site or a larger size; two sizes of one site cannot be added.
        ([("products", 1, {"plant_use": 2})], {}, (700, 30, 0.5)),
        ([("products", 1, {"plant_use": 2}), large("Mill", 180)], {}, (770, 30, 0.5)),
        ([("products", 1, {"plant_use": 4}), large("Mill", 110)], {}, (690, 30, 0.5)),
        ([("products", 1, {"distribution_use": 2}), large("Centre", 45)], {}, (825, 30, 0.5)),
        ([("products", 1, {"warehouse_use": 2})], {}, (810, 12, 0.5)),
        # A product that takes no capacity still needs an open plant.
        ([("products", 1, {"plant_use": 0})], {}, (850, 30, 0.5)),
        ([("facilities", SPARE, {"required": True})], {}, (800, 30, 0.5)),
        ([("demand", 1, {"quantity": 0})], {}, (0, 0, 0)),
        # In any disruption the best lateness is 0, so Near must open; then Far is not needed.
        (out("Cheap"), {}, (820, 0, 0.5)),
        (out("Mill"), {}, (770, 0, 0.5)),
        (out("Mill") + out("Spare", scenario="Flood"), {}, (670, 0, 0.5)),
        # With Near a day late, Far's 30 is a regret of 2 on the best of 10.
        ([*out("Cheap"), ("lanes", 6, {"delivery_days": 3})], {"robustness": 2}, (850, 30, 0.5)),
        ([*out("Cheap"), ("lanes", 6, {"delivery_days": 3})], {"robustness": 1.9}, (820, 10, 0.5)),
    ],
)
def test_the_most_profitable_plan_agrees_with_a_hand_calculation(edits, settings, objectives):
    assert richest(changed(bikes(), *edits, **settings)) == pytest.approx(objectives, abs=1e-5)


def test_two_products_with_their_own_recipes_and_a_material_of_the_same_name():
    document = changed(
        bikes(),
        ("products", None, {"name": "Steel"}),
        ("recipes", None, {"product": "Steel", "material": "Steel", "quantity": 1}),
        ("demand", None, {"customer": "Shop", "product": "Steel", "quantity": 2}),
    )
    assert richest(document) == pytest.approx([850 + 2 * 99, 36, 0.5])


def test_best_values():
    name = "resilience-3x3x3x4x5x2x1x3"
    assert_best_values(solved(case_document(name)), expected(name)["best"])


def two_fires(robustness):
    """Both plants and Near must open: NPV 670 with Cheap's steel, against bests of 800 and 850.

    A share s of Sure's steel gives NPV 670 - 40 s and reliability 0.5 + 0.4 s. With Spare out, the
    regrets (180 + 40 s) / 850 and 0.4 (1 - s) / 0.9 meet at s = 89 / 188, at 11 / 47.
    """
    return changed(bikes(), *out("Mill"), *out("Spare", scenario="Flood"), robustness=robustness)


def test_each_disruption_gets_the_response_with_the_least_regret():
    result = solved(two_fires(0.6))
    assert result.details["scenario_optima"] == [
        pytest.approx({"scenario": "Fire", "npv": 800, "lateness": 0, "reliability": 0.9}),
        pytest.approx({"scenario": "Flood", "npv": 850, "lateness": 0, "reliability": 0.9}),
    ]
    flood = result.plans[0].tables["outcomes"][3:]
    assert [row["regret"] for row in flood] == pytest.approx([11 / 47, 0, 11 / 47])


def test_the_smallest_workable_robustness_is_reported():
    [cause] = solved(two_fires(0.2)).diagnosis
    assert cause.message == (
        "No design keeps every disruption within a robustness of 0.2. "
        "The smallest robustness that has a design is 0.2341."
    )
    assert cells(cause) == [("settings", None, "robustness")]
    assert cause.amount == pytest.approx(11 / 47)
    assert solved(two_fires(0.2341)).plans
    assert solved(two_fires(cause.amount)).plans
    assert not solved(two_fires(0.234)).plans


@pytest.mark.parametrize(("money", "goods"), [(1e-7, 1), (1e10, 1), (1, 1e-5), (1e9, 1e9)])
def test_optima_and_the_smallest_robustness_hold_in_any_units(money, goods):
    result = solved(restated(two_fires(0.2), money, goods))
    assert [row["npv"] / money for row in result.details["scenario_optima"]] == pytest.approx(
        [800, 850]
    )
    assert result.diagnosis[0].amount == pytest.approx(11 / 47)


def test_a_route_priced_out_of_use_changes_no_optimum():
    centre = {"facility": "Dear", "size": "small", "fixed_cost": 1, "capacity": 12}
    document = changed(
        two_fires(0.2),
        ("facilities", None, {"name": "Dear", "role": "distribution"}),
        ("sizes", None, centre),
        ("lanes", None, {"origin": "Mill", "destination": "Dear", "unit_cost": 1e12}),
        ("lanes", None, {"origin": "Dear", "destination": "Near", "unit_cost": 1e12}),
    )
    assert solved(document).diagnosis[0].amount == pytest.approx(11 / 47)
    assert richest(changed(document, robustness=0.2341))[0] == pytest.approx(670)


def test_an_unreachable_limit_is_not_blamed_on_robustness():
    assert [c.rule for c in solved(two_fires(0.6), limits={"npv": 700}).diagnosis] == ["limits"]


def test_recalled_optima_are_not_solved_again():
    network = optimizer.parse(changed(two_fires(0.6), currency="recalled"))
    rows = [
        {"scenario": name, "npv": 1, "lateness": 2, "reliability": 0.3}
        for name in ("Fire", "Flood")
    ]
    optima.recall(network, {"scenario_optima": rows})
    assert optima.scenario_optima(network, Control()).best.tolist() == [[1, 2, 0.3]] * 2
