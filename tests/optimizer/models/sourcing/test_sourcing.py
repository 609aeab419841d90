import math

import pytest

import optimizer
from tests.cases import case, case_document, expected
from tests.optimizer.models.checks import (
    assert_best_values,
    cells,
    changed,
    diagnosed,
    ends,
    mended,
    messages,
    non_dominated,
    prechecked,
    solved,
    violations,
)
from tests.optimizer.models.sourcing.bolts import bolts, plans_of


def every_plan(document):
    return [point for point, *_ in plans_of(document)]


CHANGES = {
    "capacity": changed(bolts(), ("offers", 1, {"capacity": 1.5}), ("offers", 2, {"capacity": 2})),
    "storage": changed(bolts(), storage_capacity=2),
    "space": changed(bolts(), ("products", 1, {"space": 2.5}), storage_capacity=8),
    "opening stock": changed(bolts(), ("products", 1, {"opening_stock": 2})),
    "surplus stock": changed(bolts(), ("products", 1, {"opening_stock": 6})),
    "holding": changed(bolts(), ("products", 1, {"holding_cost": 9})),
    "decay": changed(bolts(), ("offers", 1, {"order_cost_decay": 1.2})),
    "one vehicle an order": changed(bolts(), ("offers", 1, {"vehicle_cost": 7})),
    "whole vehicles": changed(
        bolts(),
        ("products", 1, {"space": 2}),
        ("offers", 1, {"vehicle_cost": 4, "vehicle_capacity": 3}),
        ("offers", 2, {"vehicle_cost": 2, "vehicle_capacity": 6}),
    ),
    "many vehicles": changed(
        bolts(), ("offers", 1, {"vehicle_cost": 0.5, "vehicle_capacity": 0.3})
    ),
    "rising quality": changed(bolts(), ("offers", 1, {"quality_growth": 0.3})),
    "falling quality": changed(bolts(), ("offers", 2, {"quality_growth": -0.25})),
    "required": changed(bolts(), ("facilities", 2, {"required": True})),
    "no demand": changed(bolts(), ("demand", 1, {"quantity": 0}), ("demand", 2, {"quantity": 0})),
}


@pytest.mark.parametrize("change", CHANGES)
def test_the_front_agrees_with_brute_force(change):
    front = non_dominated(every_plan(CHANGES[change]))
    assert front.tolist() != non_dominated(every_plan(bolts())).tolist(), "nothing binds"
    plans = solved(CHANGES[change], points="all").plans
    found = [value for p in plans for value in (p.objectives["cost"], -p.objectives["quality"])]
    assert found == pytest.approx(front.ravel().tolist())


def test_a_weightless_product_needs_no_vehicle_of_a_stated_size():
    offer = {"vehicle_cost": 100, "vehicle_capacity": 3}
    document = changed(bolts(), ("products", 1, {"space": 0}), ("offers", 1, offer))
    # One order of 4 at 10, and half of the 4 + 3 + 2 on hand.
    assert ends(solved(document))[0] == pytest.approx(40 + 6 + 4.5)


def test_products_share_the_storage():
    # Apart, each is ordered once: 6 + 40 + 4.5. Together only one can be, as 4 + 1 fit and
    # 3 + 3 do in February; the other is ordered twice: 12 + 40 + (1 + 3 + 2) / 2.
    nut = ("products", None, {"name": "Nut", "holding_cost": 1})
    assert ends(solved(changed(bolts(), nut)))[0] == pytest.approx(2 * 50.5)
    assert ends(solved(changed(bolts(), nut, storage_capacity=6)))[0] == pytest.approx(50.5 + 54.5)


def test_fractions_are_ordered_when_units_need_not_be_whole():
    # Cheap's 1.25 a period leave 0.25 for Fine, best ordered in March.
    edits = [("offers", 1, {"capacity": 1.25, "order_cost": 0}), ("offers", 2, {"order_cost": 0})]
    cheapest = solved(changed(bolts(), *edits, whole_units=False)).plans[0]
    assert [row["quantity"] for row in cheapest.tables["orders"]] == pytest.approx(
        [1.25] * 3 + [0.25]
    )
    assert cheapest.objectives["cost"] == pytest.approx(37.5 + 3.25 + (1.25 + 1.5 + 2) / 2)


def test_best_values_of_the_published_example():
    name = "sourcing-published"
    assert_best_values(solved(case_document(name)), expected(name)["best"])


def test_best_values_of_three_products():
    result = optimizer.solve(case("sourcing-3x4x6"), points=1, gap=1e-4, threads=1)
    best = expected("sourcing-3x4x6")["best"]
    assert ends(result)[::3] == pytest.approx(list(best.values()), rel=1e-4)


def order(period, quantity, supplier="Cheap", **more):
    return {"supplier": supplier, "product": "Bolt", "period": period, "quantity": quantity} | more


def test_a_plan_is_priced_by_its_parts():
    offer = {"vehicle_cost": 4, "vehicle_capacity": 2, "order_cost_decay": math.log(2)}
    network = optimizer.parse(changed(bolts(), ("offers", 1, offer)))
    evaluation = optimizer.evaluate(network, {"orders": [order("Jan", 3), order("Mar", 1)]})
    costs = {row["part"]: row["amount"] for row in evaluation.tables["costs"]}
    assert costs == pytest.approx(
        {"purchases": 40, "ordering": 4.5, "vehicles": 12, "holding": 3.5}
    )
    assert [(r["vehicles"], r["fill"]) for r in evaluation.tables["deliveries"]] == [
        (2, 0.75),
        (1, 0.5),
    ]
    assert [row["on_hand"] for row in evaluation.tables["stock"]] == [3, 2, 2]
    assert evaluation.summary["schedule"] == {"Cheap": "101", "Fine": "000"}


def test_rounding_noise_calls_no_further_vehicle():
    edits = ("products", 1, {"space": 0.1}), ("offers", 1, {"vehicle_capacity": 0.3})
    orders = [order("Jan", 3, vehicles=1), order("Mar", 1)]
    assert violations(changed(bolts(), *edits), orders=orders) == []


@pytest.mark.parametrize(
    ("document", "orders", "rule", "message"),
    [
        (
            bolts(),
            [order("Jan", 3)],
            "demand",
            "Bolt, Mar: supply so far is 3 but demand so far is 4.",
        ),
        (bolts(), [order("Jan", 5)], "surplus", "Bolt: 5 is ordered in all but only 4 is needed."),
        (CHANGES["storage"], [order("Jan", 3), order("Mar", 1)], "storage", "Jan: stock takes 3"),
        (CHANGES["capacity"], [order("Jan", 4)], "capacity", "but its capacity is 1.5."),
        (CHANGES["required"], [order("Jan", 4)], "required", "Fine is required to supply"),
        (bolts(), [order("Jan", 2.5), order("Feb", 1.5)], "whole_units", "not a whole number"),
        (CHANGES["whole vehicles"], [order("Jan", 4, vehicles=2)], "vehicles", "needs 3 vehicles"),
        (
            changed(bolts(), ("facilities", None, {"name": "Other"})),
            [order("Jan", 4, "Other")],
            "offer",
            "Bolt, Jan: 4 is ordered from Other, which does not sell it.",
        ),
    ],
)
def test_each_broken_rule_is_named(document, orders, rule, message):
    found = violations(document, orders=orders)
    assert {name for name, _ in found} == {rule}
    assert message in found[0][1]


def capacities(cheap, fine):
    return ("offers", 1, {"capacity": cheap}), ("offers", 2, {"capacity": fine})


@pytest.mark.parametrize(
    ("document", "message", "cell"),
    [
        (
            changed(bolts(), *capacities(1, 0.9)),
            "Bolt, Mar: demand so far is 4 but suppliers can provide 3.",
            ("offers", 2, "capacity"),
        ),
        (
            changed(bolts(), storage_capacity=1.5),
            "Mar: demand takes 2 of space but storage holds 1.5.",
            ("settings", None, "storage_capacity"),
        ),
        (
            changed(bolts(), ("products", 1, {"opening_stock": 3}), storage_capacity=2),
            "Jan: demand and opening stock take 3 of space but storage holds 2.",
            ("products", 1, "opening_stock"),
        ),
        (
            changed(CHANGES["required"], ("products", 1, {"opening_stock": 4})),
            "Fine is required, but cannot supply one unit of anything that has to be ordered.",
            ("facilities", 2, "required"),
        ),
    ],
)
def test_precheck(document, message, cell):
    assert not every_plan(document)
    [cause] = prechecked(document)
    assert cause.message == message
    assert cell in cells(cause)


def test_stock_that_must_be_built_but_does_not_fit():
    # March needs 4 nuts and gets 2, so February holds 2 of them beside its own 3 bolts.
    document = changed(bolts(), *capacities(3, 0), storage_capacity=4)
    document = changed(
        document,
        ("products", None, {"name": "Nut", "holding_cost": 1}),
        ("offers", None, {"supplier": "Cheap", "product": "Nut", "capacity": 2}),
    )
    document["tables"]["demand"] = [
        {"product": "Bolt", "period": "Feb", "quantity": 3},
        {"product": "Nut", "period": "Mar", "quantity": 4},
    ]
    assert prechecked(document) == []
    conflict, *ways = solved(document).diagnosis
    assert conflict.amount == 1
    assert messages(ways)[-1] == "Another way out is to raise the storage capacity from 4 to 5."
    assert [way.rule for way in ways] == ["demand", "capacity", "storage"]
    for way in ways:
        assert diagnosed(mended(document, way)) == []


def test_growth_that_overflows_is_refused():
    with pytest.raises(optimizer.InputError, match="offers, row 2, column quality_growth"):
        optimizer.parse(changed(bolts(), ("offers", 2, {"quality_growth": 5})))
