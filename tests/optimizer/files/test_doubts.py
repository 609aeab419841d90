"""Slips that are valid tables: refused or settled in a sheet, and warnings in a document."""

import json

import openpyxl
import pytest

import optimizer
from optimizer import files, model_files
from optimizer.models.contracts.schema import SCHEMA
from tests.cases import DATA, two_producers
from tests.support.sheets import csv_zip, network_of, notes_of, problems_of


def with_periods(names):
    return csv_zip(periods="\n".join(["name", *names]), demand="customer,quantity\nC1,1\n")


@pytest.mark.parametrize(
    "names",
    [
        ["2026-12", "2027-01", "2027-02"],
        ["Dec-26", "Jan-27", "Feb-27"],
        ["31.12.2026", "07.01.2027", "01.02.2027"],
        ["12/31/2026", "1/7/2027", "2/1/2027"],
        ["Q4 2026", "2027-Q1", "2027 Q2"],
        ["2026-W53", "2027-W01", "2027-W10"],
        ["2026", "2027", "2028"],
        ["FY26", "FY27", "FY28"],
        ["202611", "202612", "202701"],
        ["Dezember 2026", "Januar 2027", "März 2027"],
        ["۱۴۰۴/۱۲/۰۱", "۱۴۰۵/۰۱/۰۱", "۱۴۰۵/۰۲/۰۱"],
        ["اسفند 1404", "فروردين 1405", "اردیبهشت 1405"],
        ["Dec", "Jan", "Feb"],
        ["2027-01-01 6:00 AM", "2027-01-01 2:00 PM", "2027-01-01 22:00"],
    ],
    ids=lambda names: names[0],
)
def test_dated_periods_are_put_oldest_first(names):
    assert network_of(with_periods(names[::-1])).names("periods") == names
    assert "They were sorted" in notes_of(with_periods(names[::-1]))
    assert notes_of(with_periods(names)) == ""


@pytest.mark.parametrize(
    "names",
    [
        ["3", "2", "1"],
        ["Peak", "2027-01"],
        ["Oct", "Apr"],
        ["1/12/2026", "2/1/2026"],
        ["Jan 25", "Feb 01", "Feb 08"],
        ["26-12-01", "27-01-01"],
    ],
)
def test_periods_that_may_be_in_order_are_left_alone(names):
    assert network_of(with_periods(names)).names("periods") == names


@pytest.mark.parametrize(
    ("names", "reason"),
    [
        (["Apr", "Aug", "Feb", "Jan"], "oldest first"),
        (["3/3/2027", "1/2/2027", "2/1/2027"], "oldest first"),
        (["2027-01", "Jan 2027"], "the same date"),
    ],
)
def test_periods_whose_order_is_unclear_are_refused(names, reason):
    assert reason in problems_of(with_periods(names))[0]


SPELLINGS = [
    ("Fridge", "FRIDGE"),
    ("Straße", "STRASSE"),
    ("İzmir", "izmir"),
    ("کیک", "كيك"),
    ("فروشگاه\u200cها", "فروشگاه ها"),
    ("فروشگاه\u200cها", "فروشگاهها"),
    ("انبار ۲", "انبـار 2"),
]


@pytest.mark.parametrize(("name", "other"), SPELLINGS)
def test_two_spellings_are_one_name(name, other):
    (problem,) = problems_of(csv_zip(products=f"name\n{name}\n{other}\n"))
    assert problem.startswith("products, row 3") and "Rows 2 and 3" in problem
    data = csv_zip(products=f"name\n{name}\n", demand=f"customer,product,quantity\nC1,{other},1\n")
    assert network_of(data).rows("demand")[0]["product"] == name
    added = files.read_table(
        f"name\n{other}\n", SCHEMA.by_name["products"], names={"products": [name]}
    )
    assert added.rows == [{"name": name}]


def test_names_that_only_resemble_each_other_stay_apart():
    names = ["1.1", "1.10", "7", "007", "A 11", "A1 1", "Peña", "Pena"]
    assert network_of(csv_zip(products="\n".join(["name", *names]))).names("products") == names


@pytest.mark.parametrize("typed", ["1405/1/1", "1 فروردین 1405", "46102"])
def test_a_jalali_date_or_a_count_of_days_matches_its_period(typed):
    data = csv_zip(periods="name\n2026-03-21\n", demand=f"customer,period,quantity\nC1,{typed},1\n")
    assert network_of(data).rows("demand")[0]["period"] == "2026-03-21"


@pytest.mark.parametrize("twin", ["C1,T1,10,B", "c1,T1,10.0,B"])
def test_two_like_orders_are_both_named(twin):
    demand = f"customer,period,quantity,# order\nC1,T1,10,A\nC1,T2,10,A\n{twin}\n"
    (problem,) = problems_of(csv_zip(demand=demand))
    assert problem.startswith("demand, row 4") and "Rows 2 and 4" in problem


def test_a_lane_or_a_zero_given_twice_is_harmless():
    lanes = "origin,destination,unit_cost\nP1,D1,5\nP1,D1,5\n"
    assert notes_of(csv_zip(lanes=lanes, demand="customer,quantity\nC1,0\nC1,0\n")) == ""


def test_a_header_without_rows_gets_a_note():
    assert notes_of(csv_zip(demand="customer,quantity\n")).startswith("demand, row 1: This table")
    assert "stock, row 1" in notes_of(csv_zip(stock="facility,holding_cost\n"))
    assert files.read_table("name\n", SCHEMA.by_name["products"]).notes


def doubtful():
    document = two_producers() | {"settings": {"whole_units": False}}
    orders = [("2027-03", 10), ("2027-02", 20), ("2027-01", 45), (None, 75), ("2027-03", 10)]
    document["tables"] |= {
        "contract_terms": [],
        "periods": [{"name": name} for name in ("2027-03", "2027-02", "2027-01")],
        "products": [{"name": name} for name in ("Fridge", "FRIDGE", "Total")],
        "demand": [{"customer": "Shop", "period": p, "quantity": q} for p, q in orders],
    }
    document["tables"]["capabilities"][0]["capacity"] = 12400000 * 1.1
    return document


def test_a_document_keeps_its_meaning_and_gets_warnings():
    read = model_files.read_network(json.dumps(doubtful()).encode())
    assert read.network.to_document() == optimizer.parse(doubtful()).to_document()
    assert read.notes == files.network_warnings(read.network)
    places = [("periods", 2), ("products", 2), ("products", 3), ("demand", 5), ("demand", 4)]
    assert [(note.table, note.row) for note in read.notes] == places


@pytest.mark.parametrize("format", ["json", "xlsx", "zip"])
def test_a_network_with_doubts_survives_export_and_import(format):
    network = optimizer.parse(doubtful())
    assert network_of(model_files.network_bytes(network, format)).tables == network.tables


def test_a_slip_added_to_an_export_is_still_caught():
    text = files.table_csv(optimizer.parse(doubtful()), "products").decode()
    with pytest.raises(optimizer.InputError, match="Rows 2 and 5"):
        files.read_table(text + "fridge\r\n", SCHEMA.by_name["products"])


def test_the_first_releases_export_is_read_as_it_stands_until_it_is_saved_again(tmp_path):
    exported = DATA / "doubtful-format-1.xlsx"
    assert optimizer.read(exported).tables == optimizer.parse(doubtful()).tables
    openpyxl.load_workbook(exported).save(tmp_path / "edited.xlsx")
    with pytest.raises(optimizer.InputError, match="spelt in two ways"):
        optimizer.read(tmp_path / "edited.xlsx")
