"""What is guessed from a sheet alone, and that no sheet or mapping ends in a traceback."""

import random
from contextlib import suppress
from dataclasses import fields
from datetime import datetime

import pytest

from optimizer import InputError, model_files
from optimizer.files import ReadOptions, mapping
from optimizer.files.sheet import Sheet
from optimizer.models import all_models
from optimizer.tables.cells import Unreadable
from tests.optimizer.files.mapping.mapped import (
    book_of,
    empty,
    guessed,
    mapped,
    network,
    rows,
    xlsx,
)


@pytest.mark.parametrize(
    ("sheet", "table", "headings"),
    [
        (
            "SKU,Qty,Ship-to\nFridge,1,Leeds\n",
            "demand",
            {"customer": "Ship-to", "product": "SKU", "quantity": "Qty"},
        ),
        (
            "Kunde;Monat;Menge\nLeeds;Jan;1\n",
            "demand",
            {"customer": "Kunde", "period": "Monat", "quantity": "Menge"},
        ),
        ("مشتري,مقدار\nLeeds,1\n", "demand", {"customer": "مشتري", "quantity": "مقدار"}),
        ("x,y,z\nFridge,York,1\n", "demand", {"customer": "y", "product": "x", "quantity": "z"}),
        (
            "To,From,km,Cost\nLeeds,Hub,9,1\n",
            "lanes",
            {"origin": "From", "destination": "To", "unit_cost": "Cost", "distance": "km"},
        ),
        (
            "Site,Type,Lat,Lng\nHub,DC,53,-1\n",
            "facilities",
            {"name": "Site", "role": "Type", "latitude": "Lat", "longitude": "Lng"},
        ),
        ("Item,Weight (kg)\nStove,40\n", "products", {"name": "Item", "weight": "Weight (kg)"}),
    ],
)
def test_the_table_and_its_headings_are_found_by_synonyms_and_known_names(sheet, table, headings):
    assert guessed(sheet) == [{"table": table, "map": headings}]


def test_a_header_under_a_line_of_settings_is_found_and_a_missing_one_is_not_made_up():
    assert guessed("Printed,today\nShop,Qty\nYork,1\n")[0]["map"]["quantity"] == "Qty"
    assert guessed("Leeds,1\nYork,2\n") == [
        {"table": "demand", "header_row": 0, "map": {"customer": "@A", "quantity": "@B"}}
    ]


def test_a_customer_list_fills_facilities_and_demand():
    sheet = (
        "City,Lat,Lon (west),Demand (thousands),Rent\nReno,39.5,119.8,1.5,9\nElko,40.8,115.8,2,8\n"
    )
    outcome = mapped(sheet, *guessed(sheet, empty()), into=empty())
    assert rows(outcome, "facilities") == [
        ("Reno", "customer", 39.5, -119.8),
        ("Elko", "customer", 40.8, -115.8),
    ]
    assert rows(outcome, "demand") == [("Reno", 1500), ("Elko", 2000)]


def test_a_list_of_warehouses_fills_their_costs_and_capacities():
    sheet = (
        "Warehouse,Lat,Lon,Capacity,Fixed cost,Variable cost\nA,1,2,500,900,3\nB,3,4,600,800,2\n"
    )
    outcome = mapped(sheet, *guessed(sheet, empty()), into=empty())
    assert rows(outcome, "facilities")[0] == ("A", "distributor", 500, 1, 2)
    assert outcome.network.rows("contract_terms")[0] == {"facility": "A", "keep_cost": 900}
    assert outcome.network.rows("capabilities")[0] == {"facility": "A", "unit_cost": 3}


def test_order_lines_are_summed_into_periods_as_long_as_the_networks():
    sheet = [
        ["Order", "Date", "Client", "Units"],
        [1, datetime(2027, 1, 5), "Hull", 2],
        [2, datetime(2027, 2, 5), "Hull", 3],
    ]
    into = network(periods=["2027 Q1"])
    assert rows(mapped(sheet, *guessed(sheet, into), into=into), "demand") == [
        ("Hull", "2027 Q1", 5)
    ]
    assert guessed(sheet, empty())[0]["periods"] == "months"


def test_a_row_that_is_there_twice_and_a_slip_in_a_name_are_left_for_a_person_to_judge():
    (feed,) = guessed("Shop,Qty\nYork,1\nYork,1\nLeedss,2\n")
    assert "sum" not in feed and "create" not in feed


def test_matrices_are_found_by_their_headings():
    (months,) = guessed(
        "Shop,SKU,Region,Jan,Feb,Total\nLeeds,Fridge,N,1,2,3\nYork,Fridge,N,1,2,3\n"
    )
    assert months == {
        "table": "demand",
        "map": {"customer": "Shop", "product": "SKU"},
        "across": "period",
        "value": "quantity",
        "skip": ["Region"],
    }
    (far,) = guessed("Distance (km),Leeds,York\nHub,1,2\nWorks,3,4\n")
    assert (far["table"], far["across"], far["value"]) == ("lanes", "destination", "distance")
    (turned,) = guessed(",Hub,Works\nLeeds,1,2\nYork,3,4\n")
    assert (turned["map"], turned["across"]) == ({"destination": "@A"}, "origin")
    (sizes,) = guessed("Capacity (kUnits),Small,Large\nWorks,1,2\n")
    assert (sizes["table"], sizes["across"], sizes["scale"]) == (
        "sizes",
        "size",
        {"capacity": "1000"},
    )


def test_namesakes_get_a_suffix_and_a_later_sheet_gets_the_same_one():
    freight = ",Chile,Peru\nChile,0,5\nPeru,4,0\n"
    first = mapped(freight, *guessed(freight, empty()), into=empty())
    assert rows(first, "lanes")[1] == ("Chile plant", "Peru", 5)
    (later,) = guessed("Country,Capacity\nChile,9\nPeru,8\n", first.network, table="capabilities")
    assert later["suffix"] == {"facility": "plant"} and "create" not in later


def test_a_list_of_lanes_makes_its_own_producers_distributors_and_customers():
    sheet = "From,To,Rate\nA,B,1\nB,C,2\n"
    outcome = mapped(sheet, *guessed(sheet, empty()), into=empty())
    assert dict(rows(outcome, "facilities")) == {
        "A": "producer",
        "B": "distributor",
        "C": "customer",
    }


def test_the_sheet_and_the_range_of_the_table_are_found():
    table = [
        ["Shop", "Qty", None, "Rate"],
        ["Leeds", 1, None, 1.1],
        ["York", 2],
        [],
        ["Plant", "Cap"],
        ["Works", 9],
    ]
    (feed,) = guessed(xlsx(About=[["Made for the board"]], Data=[["Plan"], [], *table]))
    assert (feed["sheet"], feed["range"], feed["table"]) == ("Data", "A1:B5", "demand")


def test_a_mapping_fits_only_files_with_its_headings_or_its_shape():
    into = network()

    def fits(sheet, **feed):
        return bool(
            mapping.fit(
                book_of(sheet, into), [mapping.Feed(**feed)], into.schema, into.to_document()
            )
        )

    listed = {"table": "demand", "map": {"customer": "Shop", "quantity": "Qty"}}
    assert fits("April\nQTY,Shop,Note\n1,York,\n", **listed) and not fits(
        "Shop,Units\nYork,1\n", **listed
    )
    matrix = {
        "table": "lanes",
        "map": {"origin": "@A"},
        "across": "destination",
        "value": "unit_cost",
    }
    assert fits(",Leeds,York\nHub,1,2\n", **matrix) and not fits("Shop,Qty\nYork,1\n", **matrix)
    months = {
        "table": "demand",
        "map": {"customer": "Shop"},
        "across": "period",
        "value": "quantity",
    }
    assert fits("Shop,Feb\nYork,1\n", **months) and not fits("Shop,Lat,Lon\nYork,1,2\n", **months)


CELLS = (
    *(
        None,
        None,
        None,
        "Hub",
        "Leeds",
        "York",
        "Works",
        "Jan",
        "Total",
        "Qty",
        "From",
        "To",
        "Date",
        "@A",
    ),
    *(
        "Type",
        "DC",
        "lat",
        "name",
        "Cost (k€)",
        "5%",
        "-",
        "1,5",
        "1/3",
        "8 / 9 / 10",
        "a\0b",
        "x" * 400,
        "\u200b",
    ),
    *(
        0,
        1,
        2.5,
        -3,
        1e300,
        float("inf"),
        True,
        "01/02/2027",
        "1405/01/01",
        "2027 Q1",
        "unlimited",
        2027,
    ),
    *(datetime(2027, 1, 31), datetime(1, 1, 1), datetime(9999, 12, 31), Unreadable("An error.")),
)
ODD = (
    "",
    " ",
    "-1",
    "nan",
    "²",
    "a\0b",
    "\ud800",
    "@ZZZZZZ",
    "A1:A1",
    2**63,
    1e308,
    float("nan"),
    True,
    [],
    [1],
    {},
    None,
)


def random_feed(draw, schema):
    table = draw.choice(schema.tables)
    columns = list(mapping.columns_of(table))
    feed = {"table": table.name, "sum": draw.random() < 0.5, "map": {}, "create": {}}
    for column in mapping.columns_of(table).values():
        if column.required or draw.random() < 0.3:
            feed["map"][column.name] = draw.choice(("@A", "@B", "@C"))
            if mapping.home_of(schema, column) and draw.random() < 0.8:
                feed["create"][column.name] = draw.choice(mapping.roles_for(schema, column) or [""])
    if table.values and draw.random() < 0.3:
        feed |= {"across": draw.choice(table.keys).name, "value": draw.choice(table.values).name}
        feed["map"] = {
            n: h for n, h in feed["map"].items() if n not in (feed["across"], feed["value"])
        }
    if "period" in feed["map"] and draw.random() < 0.5:
        feed["periods"] = draw.choice(mapping.PERIOD_LENGTHS)
    if draw.random() < 0.3:
        odd = draw.choice(ODD)
        feed[draw.choice(fields(mapping.Feed)).name] = draw.choice(
            [odd, {draw.choice(columns): odd}]
        )
    return feed


def attempts_that_read(model, rounds):
    draw, read = random.Random(model), 0
    into = network() if model == "contracts" else model_files.empty_network(model)
    known = into.schema, into.to_document()
    for _ in range(rounds):
        palette = [draw.sample(CELLS, draw.choice((1, 2, 6))) for _ in range(draw.randint(1, 4))]
        cells = [draw.choices(CELLS, k=len(palette))]
        cells += [[draw.choice(each) for each in palette] for _ in range(draw.randint(0, 5))]
        filled = {n: row for n, row in enumerate(cells, 1) if row.count(None) < len(row)}
        book = mapping.Book("x", [Sheet("x", filled or {1: ["x"]})], ReadOptions(), [])
        feeds = mapping.guess_mapping(book, *known)
        for document in (
            mapping.mapping_document(feeds),
            *({"feeds": [random_feed(draw, into.schema)]} for _ in range(4)),
        ):
            with suppress(InputError):
                mapping.apply_mapping(book, mapping.parse_mapping(document, into.schema), *known)
                read += 1
    return read


def test_any_sheet_and_any_mapping_give_a_network_or_an_input_error():
    assert sum(attempts_that_read(model, 15) for model in all_models()) > 5
