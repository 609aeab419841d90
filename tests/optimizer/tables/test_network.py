import random
import subprocess
import sys
from itertools import product

import pytest

import optimizer
from tests.cases import two_producers


def network_with(**tables):
    document = two_producers()
    document["tables"]["products"].append({"name": "Stove"})
    document["tables"].update(tables)
    return document


def problems(document):
    with pytest.raises(optimizer.InputError) as caught:
        optimizer.parse(document)
    return caught.value.problems


def places(document):
    return [(each.table, each.row, each.column) for each in problems(document)]


def test_a_more_specific_row_overrides_cell_by_cell():
    capabilities = [
        {"facility": "Hub", "product": "Stove", "period": "Feb", "agility": 0.9},
        {"facility": "Hub", "capacity": 50, "agility": 0.1},
        {"facility": "Hub", "product": "Stove", "capacity": "unlimited"},
    ]
    expanded = optimizer.parse(network_with(capabilities=capabilities)).expanded("capabilities")
    assert [
        (r["product"], r["period"], r["capacity"], r["agility"]) for r in expanded.records()
    ] == [
        ("Fridge", "Jan", 50, 0.1),
        ("Fridge", "Feb", 50, 0.1),
        ("Stove", "Jan", float("inf"), 0.1),
        ("Stove", "Feb", float("inf"), 0.9),
    ]
    assert expanded.sources["capacity"].tolist() == [2, 2, 3, 3]


@pytest.mark.parametrize("seed", range(40))
def test_expansion_agrees_with_reading_each_cell_in_turn(seed):
    draw, products, periods = random.Random(seed), ["Fridge", "Stove"], ["Jan", "Feb"]
    keys = draw.sample(list(product([None, *products], [None, *periods])), 4)
    rows = [
        {"customer": "Shop", "product": item, "period": when, "quantity": draw.randint(1, 2)}
        for item, when in keys
    ]
    wanted = {}
    for item, when in product(products, periods):
        ranked = [
            (bool(row["product"]) + bool(row["period"]), row["quantity"])
            for row in rows
            if row["product"] in (None, item) and row["period"] in (None, when)
        ]
        if ranked:
            wanted[item, when] = {value for rank, value in ranked if rank == max(ranked)[0]}
    document = network_with(demand=rows)
    if any(len(values) > 1 for values in wanted.values()):
        assert "different values" in problems(document)[0].message
    else:
        records = optimizer.parse(document).expanded("demand").records()
        assert {(r["product"], r["period"]): {r["quantity"]} for r in records} == wanted


def test_rows_that_disagree_are_both_named():
    row = {"customer": "Shop", "period": "Jan", "quantity": 10}
    (problem,) = problems(
        network_with(demand=[row, {**row, "period": "Feb"}, {**row, "quantity": 15}])
    )
    assert (problem.table, problem.row, problem.column) == ("demand", 3, "quantity")
    assert "Rows 1 and 3" in problem.message


def test_twin_rows_must_agree_even_when_overridden():
    rows = [{"customer": "Shop", "quantity": amount} for amount in (1, 2)]
    rows += [{"customer": "Shop", "period": when, "quantity": 5} for when in ("Jan", "Feb")]
    assert places(network_with(demand=rows)) == [("demand", 2, "quantity")]


def test_every_problem_is_reported_at_once_with_suggestions():
    document = network_with(
        lanes=[
            {"origin": "Thrift", "destination": "Hub", "unit_cost": -1},
            {"origin": "Swift", "destination": "Hub", "unit_cots": 1},
            {"origin": "Thrift", "destination": "Shopp", "unit_cost": 1},
            {"origin": "Hubb", "destination": "Shop", "unit_cost": 1},
            {"destination": "Shop", "unit_cost": 1},
        ],
        demands=[],
    )
    document["settings"] = {"whole_unit": True}
    assert set(places(document)) == {
        ("settings", None, "whole_unit"),
        ("demands", None, None),
        ("lanes", 1, "unit_cost"),
        ("lanes", 2, "unit_cots"),
        ("lanes", 3, "destination"),
        ("lanes", 4, "origin"),
        ("lanes", 5, "origin"),
    }
    text = " ".join(problem.message for problem in problems(document))
    for nearest in ("whole_units", "demand", "unit_cost", "Hub"):
        assert f'Did you mean "{nearest}"?' in text


@pytest.mark.parametrize(
    ("table", "row", "change", "column"),
    [
        ("demand", 1, {"quantity": 2.5}, "quantity"),
        ("demand", 1, {"quantity": True}, "quantity"),
        ("demand", 1, {"quantity": float("inf")}, "quantity"),
        ("demand", 1, {"quantity": 10**400}, "quantity"),
        ("demand", 1, {"customer": "Hub"}, "customer"),
        ("demand", 1, {"customer": ["Shop"]}, "customer"),
        ("facilities", 4, {"min_shipment": 5}, "min_shipment"),
        ("facilities", 4, {"role": "client"}, "role"),
        ("facilities", 4, {"latitude": 91}, "latitude"),
    ],
)
def test_one_spoiled_cell_gives_one_problem(table, row, change, column):
    document = two_producers()
    document["tables"][table][row - 1].update(change)
    assert places(document) == [(table, row, column)]


def test_a_number_and_its_text_are_one_name():
    document = two_producers()
    document["tables"]["products"] = [{"name": 1001}]
    document["tables"]["demand"][0]["product"] = "1001"
    document["tables"]["lanes"][0]["product"] = 1001.0
    assert optimizer.parse(document).names("products") == ["1001"]


@pytest.mark.parametrize(
    "document",
    [
        [],
        {},
        {"model": "contract"},
        {"model": "contracts", "format": 2},
        {"model": "contracts", "table": {}},
        {"model": "contracts", "tables": []},
        {"model": "contracts", "tables": {"periods": {"name": "Jan"}}},
        {"model": "contracts", "tables": {"periods": ["Jan"]}},
    ],
)
def test_a_misshapen_document_is_refused(document):
    assert len(problems(document)) == 1


def test_a_draft_is_valid_but_says_what_it_lacks():
    draft = optimizer.parse({"model": "contracts", "tables": {"periods": [{"name": "Jan"}]}})
    with pytest.raises(optimizer.InputError) as caught:
        optimizer.solve(draft)
    assert [problem.table for problem in caught.value.problems] == ["products", "facilities"]


def test_blank_keys_cannot_expand_past_the_limit():
    names = [{"name": str(number)} for number in range(3000)]
    document = network_with(periods=names, products=names, contract_terms=[])
    assert "the limit is 3,000,000" in problems(document)[0].message


def test_many_names_with_few_rows_cannot_exhaust_memory():
    names = [{"name": str(number)} for number in range(3000)]
    document = network_with(periods=names, products=names)
    document["tables"] |= {
        name: [] for name in ("contract_terms", "capabilities", "lanes", "demand")
    }
    assert "combinations" in problems(document)[0].message


def test_the_optimizer_never_imports_django():
    program = (
        "import optimizer, sys; optimizer.solve(optimizer.generate('contracts'), points=3);"
        "sys.exit('django' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


def test_a_message_shows_control_characters_as_text():
    document = two_producers()
    document["tables"]["demand"][0]["quantity"] = "a\x1b[2Jb"
    assert r'"a\x1b[2Jb"' in problems(document)[0].message
