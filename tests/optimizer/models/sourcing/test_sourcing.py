import itertools
import math

import numpy as np
import pytest

import optimizer
from optimizer.core.control import Control
from optimizer.modeling.builder import answered
from optimizer.models.sourcing.formulation import formulate
from optimizer.solver.matrices import compile_model
from optimizer.solver.questions import Question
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


def bolts():
    return {
        "model": "sourcing",
        "settings": {},
        "tables": {
            "periods": [{"name": name} for name in ("Jan", "Feb", "Mar")],
            "products": [{"name": "Bolt", "holding_cost": 1}],
            "facilities": [{"name": "Cheap"}, {"name": "Fine"}],
            "offers": [
                {"supplier": "Cheap", "price": 10, "order_cost": 6, "quality": 0.5},
                {"supplier": "Fine", "price": 13, "order_cost": 5, "quality": 0.9},
            ],
            "demand": [{"quantity": 1}, {"period": "Mar", "quantity": 2}],
        },
    }


def every_plan(document):
    """Brute force, from the model's definition: (cost, -quality) of each feasible plan."""
    tables = document["tables"]
    bolt, offers = tables["products"][0], tables["offers"]
    space, opening = bolt.get("space", 1), bolt.get("opening_stock", 0)
    demand = [tables["demand"][0]["quantity"]] * 2 + [tables["demand"][1]["quantity"]]
    needed = max(sum(demand) - opening, 0)
    for flat in itertools.product(range(needed + 1), repeat=6):
        if sum(flat) != needed:
            continue
        orders = flat[:3], flat[3:]
        cost, quality, stock, sound = 0, 0, opening, True
        for period in range(3):
            on_hand = stock + orders[0][period] + orders[1][period]
            stock = on_hand - demand[period]
            sound &= stock >= 0
            sound &= space * on_hand <= document["settings"].get("storage_capacity", math.inf)
            cost += bolt["holding_cost"] * on_hand / 2
        for offer, supplier, amounts in zip(offers, tables["facilities"], orders, strict=True):
            sound &= max(amounts) <= offer.get("capacity", math.inf)
            sound &= any(amounts) or not supplier.get("required")
            placed = [(period, amount) for period, amount in enumerate(amounts, 1) if amount]
            for nth, (period, amount) in enumerate(placed, 1):
                room = offer.get("vehicle_capacity")
                cost += offer["price"] * amount
                cost += offer.get("vehicle_cost", 0) * (
                    math.ceil(space * amount / room) if room else 1
                )
                cost += offer["order_cost"] * math.exp(-offer.get("order_cost_decay", 0) * nth)
                quality += (
                    offer["quality"] * math.exp(offer.get("quality_growth", 0) * period) * amount
                )
        if sound:
            yield cost, -quality


VARIANTS = {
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


@pytest.mark.parametrize("variant", VARIANTS)
def test_the_front_agrees_with_brute_force(variant):
    front = non_dominated(list(every_plan(VARIANTS[variant])))
    assert front.tolist() != non_dominated(list(every_plan(bolts()))).tolist(), "nothing binds"
    plans = solved(VARIANTS[variant], points="all").plans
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


@pytest.mark.parametrize("objective", ["cost", "quality"])
def test_best_values_where_storage_binds(objective):
    network = case("sourcing-3x4x6")
    formulation = formulate(network, Control())
    matrices = compile_model(formulation.model, [objective], formulation.usually_whole)
    found = answered(matrices, Question.weighted(np.ones(1), np.full(1, np.inf)), Control())
    evaluation = optimizer.evaluate(network, formulation.tables(found.values))
    assert evaluation.feasible
    best = expected("sourcing-3x4x6")["best"][objective]
    assert evaluation.objectives[objective] == pytest.approx(best, rel=1e-8)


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
        (VARIANTS["storage"], [order("Jan", 3), order("Mar", 1)], "storage", "Jan: stock takes 3"),
        (VARIANTS["capacity"], [order("Jan", 4)], "capacity", "but its capacity is 1.5."),
        (VARIANTS["required"], [order("Jan", 4)], "required", "Fine is required to supply"),
        (bolts(), [order("Jan", 2.5), order("Feb", 1.5)], "whole_units", "not a whole number"),
        (VARIANTS["whole vehicles"], [order("Jan", 4, vehicles=2)], "vehicles", "needs 3 vehicles"),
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
            changed(VARIANTS["required"], ("products", 1, {"opening_stock": 4})),
            "Fine is required, but cannot supply one unit of anything that has to be ordered.",
            ("facilities", 2, "required"),
        ),
    ],
)
def test_precheck(document, message, cell):
    assert not list(every_plan(document))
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
