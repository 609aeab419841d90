import itertools
import random
import subprocess
import sys

import pytest

import optimizer
from tests.cases import case
from tests.optimizer.models.checks import (
    cells,
    changed,
    diagnosed,
    mended,
    messages,
    prechecked,
    solved,
)

NORTH, SOUTH, HUB, DEPOT = 1, 2, 3, 4


def fridges():
    """North and South (50 each) ship through Hub to Shop and through Depot to Mall."""
    facilities = {
        "North": "producer",
        "South": "producer",
        "Hub": "distributor",
        "Depot": "distributor",
    }
    facilities |= {"Shop": "customer", "Mall": "customer"}
    lanes = [*itertools.product(["North", "South"], ["Hub", "Depot"])]
    lanes += [("Hub", "Shop"), ("Depot", "Mall")]
    return {
        "model": "contracts",
        "tables": {
            "periods": [{"name": "Feb"}, {"name": "March"}],
            "products": [{"name": "Fridge"}],
            "facilities": [{"name": name, "role": role} for name, role in facilities.items()],
            "capabilities": [
                {"facility": "North", "capacity": 50},
                {"facility": "South", "capacity": 50},
                {"facility": "Hub"},
                {"facility": "Depot"},
            ],
            "lanes": [{"origin": a, "destination": b, "unit_cost": 1} for a, b in lanes],
            "demand": [
                {"customer": "Shop", "period": "March", "quantity": 40},
                {"customer": "Mall", "period": "March", "quantity": 30},
            ],
        },
    }


def terms(facility, rule):
    return "contract_terms", None, {"facility": facility, "period": "March", "rule": rule}


def minimum(row, amount):
    return "facilities", row, {"min_shipment": amount}


def capacity(row, amount):
    return "capabilities", row, {"capacity": amount}


def test_a_sound_network_has_no_cause():
    assert prechecked(fridges()) == diagnosed(fridges()) == []


@pytest.mark.parametrize(
    ("edits", "rule", "amount", "message", "cell"),
    [
        (
            [("demand", 1, {"quantity": 90})],
            "capacity",
            20,
            "Fridge, March: demand is 120 but producers can ship 100.",
            ("capabilities", 2, "capacity"),
        ),
        (
            [capacity(HUB, 35), capacity(DEPOT, 30)],
            "capacity",
            5,
            "Fridge, March: demand is 70 but distributors can ship 65.",
            ("capabilities", 3, "capacity"),
        ),
        (
            [capacity(HUB, 35.9)],
            "capacity",
            5,
            "Fridge, March: Shop needs 40 but the distributors with a lane to it (Hub) can "
            "ship 35.",
            ("demand", 1, "quantity"),
        ),
        (
            [("lanes", 6, {"period": "Feb"})],
            "no_lane",
            30,
            "Mall needs 30 of Fridge in March, but no lane brings it there.",
            ("lanes", None, None),
        ),
        (
            [("lanes", 2, {"period": "Feb"}), ("lanes", 4, {"period": "Feb"})],
            "no_lane",
            30,
            "Fridge, March: Mall needs 30 but the distributors with a lane to it (Depot) can "
            "ship 0. No lane brings it to Depot.",
            ("lanes", None, None),
        ),
        (
            [terms("South", "excluded")],
            "excluded",
            20,
            "Fridge, March: demand is 70 but producers can ship 50. South is excluded.",
            ("contract_terms", 1, "rule"),
        ),
        (
            [minimum(SOUTH, 60)],
            "min_shipment",
            20,
            "Fridge, March: demand is 70 but producers can ship 50. South cannot be used: its "
            "minimum shipment is 60 but it could ship 50 at most.",
            ("facilities", 2, "min_shipment"),
        ),
        (
            [minimum(DEPOT, 45), terms("Depot", "required")],
            "required",
            15,
            "March: Depot is required and must ship at least 45, but the demand and supply on its "
            "lanes allow only 30.",
            ("facilities", 4, "min_shipment"),
        ),
        (
            [minimum(NORTH, 55), terms("North", "required")],
            "required",
            5,
            "March: North is required and must ship at least 55, but its capacity is 50.",
            ("capabilities", 1, "capacity"),
        ),
        (
            [minimum(NORTH, 40), minimum(SOUTH, 45)]
            + [terms("North", "required"), terms("South", "required")],
            "required",
            15,
            "March: the required producers North and South must ship at least 85 between them, "
            "but demand is only 70.",
            ("contract_terms", 2, "rule"),
        ),
    ],
)
def test_precheck_names_the_cause_its_amount_and_its_rows(edits, rule, amount, message, cell):
    [cause] = prechecked(changed(fridges(), *edits))
    assert (cause.rule, cause.amount, cause.message) == (rule, amount, message)
    assert cell in cells(cause)


def test_minimums_that_fail_only_together_get_every_way_out():
    # One producer cannot ship 70, and two must ship 85.
    document = changed(fridges(), minimum(NORTH, 40), minimum(SOUTH, 45), capacity(SOUTH, 46))
    document = changed(document, capacity(NORTH, 55))
    assert prechecked(document) == []
    result = solved(document)
    assert (result.status, result.plans) == ("infeasible", [])
    conflict, *ways = result.diagnosis
    assert conflict.message == (
        "March: no plan fits the demand, capacities and minimum shipments together. "
        "At best, deliveries fall short of demand by 15."
    )
    assert [(way.rule, way.amount) for way in ways] == [
        ("demand", 15),
        ("capacity", 15),
        ("min_shipment", 15),
    ]
    assert ways[1].message == (
        "March: another way out is to raise the capacity of North for Fridge from 55 to 70."
    )
    assert cells(ways[1]) == [("capabilities", 1, "capacity")]


def test_a_required_contract_that_crowds_out_a_needed_one():
    # Only North reaches Mall, and its minimum leaves South 20 of the 25 that it must ship.
    edits = minimum(NORTH, 50), minimum(SOUTH, 25), capacity(NORTH, 70), terms("South", "required")
    causes = diagnosed(changed(fridges(), *edits, ("lanes", 4, {"period": "Feb"})))
    assert "March: another way out is to stop requiring South." in messages(causes)


def test_unrelated_faults_are_mended_in_one_way_out():
    edits = capacity(HUB, 35), minimum(DEPOT, 45), terms("Depot", "required")
    _, way = diagnosed(changed(fridges(), *edits))
    assert way.message == (
        "March: one way out is to raise the capacity of Hub for Fridge from 35 to 40 and lower "
        "the minimum shipment of Depot from 45 to 30."
    )


def test_only_the_first_periods_are_explained():
    document = changed(fridges(), minimum(NORTH, 40), minimum(SOUTH, 45))
    document["tables"]["periods"] = [{"name": name} for name in "ABCDE"]
    for row in document["tables"]["demand"]:
        del row["period"]
    assert diagnosed(document)[-1].message == "There is no plan for D and E either."


def test_an_unreachable_limit_is_not_blamed_on_the_network():
    assert [cause.rule for cause in solved(fridges(), limits={"cost": 1}).diagnosis] == ["limits"]


def test_a_flood_of_causes_is_cut_short():
    document = optimizer.generate("contracts", "3x3x30x8x8").to_document()
    for row in document["tables"]["capabilities"]:
        row["capacity"] = 1
    causes = prechecked(document)
    assert (len(causes), causes[-1].message) == (51, "Only the first 50 causes are listed.")


@pytest.mark.parametrize("name", ["contracts-1", "contracts-tight-3"])
def test_feasible_cases_pass(name):
    assert optimizer.check(case(name)) == []


def test_precheck_loads_no_slow_library():
    code = (
        "import optimizer, sys\n"
        "for name in optimizer.models.all_models(): optimizer.check(optimizer.generate(name))\n"
        "assert not {'pyomo.core', 'pymoo', 'numba'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def random_network(seed):
    draw = random.Random(seed)
    partners, products = ["P1", "P2", "D1", "D2"], ["A", "B"]
    roles = {"P": "producer", "D": "distributor", "C": "customer"}
    lanes = [*itertools.product(["P1", "P2"], ["D1", "D2"])]
    lanes += itertools.product(["D1", "D2"], ["C1", "C2"])
    tables = {
        "periods": [{"name": "Jan"}],
        "products": [{"name": name} for name in products],
        "facilities": [
            {"name": name, "role": roles[name[0]], "min_shipment": draw.choice([0, 3, 4, 4.5])}
            for name in partners
        ]
        + [{"name": name, "role": "customer"} for name in ("C1", "C2")],
        "contract_terms": [
            {"facility": name, "rule": draw.choice(["free"] * 9 + ["required"] * 3 + ["excluded"])}
            for name in partners
        ],
        "capabilities": [
            {"facility": name, "product": item, "capacity": draw.choice([1, 2, 2.5, 3, 4, 6])}
            for name, item in itertools.product(partners, products)
        ],
        "lanes": [
            {"origin": start, "destination": end, "product": item, "unit_cost": 1}
            for (start, end), item in itertools.product(lanes, products)
            if draw.random() < 0.9
        ],
        "demand": [
            {"customer": name, "product": item, "quantity": draw.randint(1, 2)}
            for name, item in itertools.product(["C1", "C2"], products)
        ],
    }
    return {"model": "contracts", "tables": tables}


def has_plan(document):
    """Brute force: send every unit by every route, and test the partners' totals."""
    tables = document["tables"]
    lanes = {(row["origin"], row["destination"], row["product"]) for row in tables["lanes"]}
    partners = [row["facility"] for row in tables["contract_terms"]]
    totals = {(0,) * len(partners)}
    for item in "AB":
        most = [row["capacity"] for row in tables["capabilities"] if row["product"] == item]
        routes = [
            [
                (producer, hub)
                for producer, hub in itertools.product(partners[:2], partners[2:])
                if {(producer, hub, item), (hub, row["customer"], item)} <= lanes
            ]
            for row in tables["demand"]
            if row["product"] == item
            for _ in range(int(row["quantity"]))
        ]
        shipped = {
            tuple(sum(name in route for route in choice) for name in partners)
            for choice in itertools.product(*routes)
        }
        allowed = [s for s in shipped if all(a <= b for a, b in zip(s, most, strict=True))]
        totals = {tuple(map(sum, zip(a, b, strict=True))) for a in totals for b in allowed}

    def keeps(total, terms, facility):
        if total == 0 and terms["rule"] != "required":
            return True
        return terms["rule"] != "excluded" and total >= facility["min_shipment"]

    return any(all(map(keeps, t, tables["contract_terms"], tables["facilities"])) for t in totals)


def test_precheck_is_never_wrong_and_every_way_out_works():
    seen = {"feasible": 0, "prechecked": 0, "together": 0}
    for seed in range(150):
        document = random_network(seed)
        feasible, early = has_plan(document), prechecked(document)
        assert not (feasible and early), (seed, early)
        kind = "feasible" if feasible else "prechecked" if early else "together"
        seen[kind] += 1
        if seen[kind] <= 12:
            causes = diagnosed(document)
            assert bool(causes) != feasible, seed
            assert feasible or len(causes) > 1, seed
            for way in causes[1:]:
                assert has_plan(mended(document, way)), (seed, way)
    assert min(seen.values()) >= 10, seen
