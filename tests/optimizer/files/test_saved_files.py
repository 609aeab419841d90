"""Whole files as planners and spreadsheet programs save them, in every format."""

import io
import json
import re
import struct
from datetime import date

import pytest
import xlsxwriter

import optimizer
from optimizer import files
from optimizer.files import limits, xls_sheets
from optimizer.models.contracts.schema import DEMAND, SCHEMA
from optimizer.tables.schema import Table
from tests.support.saved_workbook import xlsb
from tests.support.sheets import (
    SAVED_FILES,
    network_of,
    notes_of,
    problems_of,
    unzipped,
    workbook,
    zipped,
)

EXPECTED = json.loads((SAVED_FILES / "expected.json").read_text(encoding="utf-8"))
REFUSED = ("3a", "3b", "5a", "5b", "6-")
FORMATS = ["xlsx", "xls", "ods", "xlsb"]


def planner(format):
    return xlsb() if format == "xlsb" else (SAVED_FILES / f"planner.{format}").read_bytes()


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_a_planners_file_gives_the_least_cost_or_says_what_is_wrong(case):
    path = SAVED_FILES / case["file"]
    if case["file"].startswith(REFUSED):
        (problem,) = problems_of(path)
        assert all(re.search(pattern, problem) for pattern in case["names"])
        return
    network = network_of(path)
    weights = [1] + [0] * (2 if network.model == "contracts" else 1)
    result = optimizer.solve(network, "weighted", weights=weights, gap=0)
    assert result.plans[0].objectives["cost"] == pytest.approx(case["value"])


@pytest.mark.parametrize("format", FORMATS)
def test_formats_formulas_and_merges_mean_the_same_in_every_kind_of_workbook(format):
    network = network_of(planner(format))
    assert network.names("periods") == ["2027-01-01", "2027-02-01"]
    assert network.names("products") == ["یخچال"]
    assert network.rows("facilities")[0]["under_contract"] is True
    assert [row["agility"] for row in network.rows("capabilities")] == [0.45, 1]
    assert [tuple(row.values()) for row in network.rows("lanes")] == [
        ("Works", "DC-007", 1234.5),
        ("DC-007", "1.1", 0),
        ("DC-007", "1.10", 3),
    ]
    assert [tuple(row.values()) for row in network.rows("demand")] == [
        ("1.10", "2027-01-01", 12000),
        ("1.10", "2027-02-01", 42),
    ]
    notes = notes_of(planner(format))
    assert "demand, row 4: This row was left out as a total, since its formula" in notes
    assert "products: This sheet is hidden" in notes and "lanes, row 3: Hidden" in notes


@pytest.mark.parametrize("format", FORMATS)
def test_currencies_percentages_and_errors_are_seen_in_every_kind_of_workbook(format):
    table = Table("#rupees", "", (SCHEMA.by_name["lanes"].by_name["unit_cost"],))
    with pytest.raises(optimizer.InputError) as caught:
        files.read_table(planner(format), table)
    currency, percentage, error = caught.value.problems
    assert (currency.row, percentage.row, error.row) == (3, 4, 5)
    assert "different currencies" in currency.message and "percentage" in percentage.message
    assert "#DIV/0!" in error.message


@pytest.mark.parametrize("format", FORMATS)
def test_every_kind_of_workbook_is_held_to_the_limits(format, monkeypatch):
    assert network_of(zipped({f"a.{format}": planner(format)})).name == "Small"
    assert "damaged" in problems_of(planner(format)[:1500])[0]
    monkeypatch.setattr(limits, "MOST_CELLS", 30)
    assert "limit of 30 cells" in problems_of(planner(format))[0]


def with_ods_rows(rows):
    members = unzipped(planner("ods"))
    end = b"</table:table>"
    return zipped(members | {"content.xml": members["content.xml"].replace(end, rows + end, 1)})


def test_repeats_in_an_open_document_are_counted_and_not_written_out():
    row = (
        b'<table:table-row table:number-rows-repeated="1000000">'
        b'<table:table-cell table:number-columns-repeated="16000"%s/></table:table-row>'
    )
    assert network_of(with_ods_rows(row % b"")).name == "Small"
    filled = with_ods_rows(row % b' office:value-type="float" office:value="1"')
    assert "limit of 20,000,000 cells" in problems_of(filled)[0]
    tall = row.replace(b"1000000", b"2100000").replace(b"16000", b"1")
    filled = with_ods_rows(tall % b' office:value-type="float" office:value="1"')
    assert problems_of(filled) == ["The file holds more than the limit of 2,000,000 rows."]


def test_an_old_workbook_that_claims_billions_of_texts_or_has_a_password():
    data = planner("xls")
    start = re.search(b"\xfc\0..(?=..\0\0..\0\0)", data, re.DOTALL).end()
    many = data[: start + 4] + struct.pack("<I", 2**31 - 1) + data[start + 8 :]
    assert "2,000,000 different texts" in problems_of(many)[0]
    locked = data[: start - 4] + struct.pack("<H", xls_sheets._PASSWORD) + data[start - 2 :]
    assert "password" in problems_of(locked)[0]


def test_a_web_page_saved_as_xls_says_what_it_is():
    assert "web page" in problems_of(b"<html><table><tr><td>1</td></tr></table>", "a.xls")[0]


def test_a_sheet_entry_without_an_id_is_passed_over():
    members = unzipped(workbook())
    entry = b'<sheet xmlns:r="r" name="Module1" sheetId="99" state="veryHidden" r:id=""/></sheets>'
    members["xl/workbook.xml"] = members["xl/workbook.xml"].replace(b"</sheets>", entry)
    assert network_of(zipped(members)).to_document() == network_of(workbook()).to_document()


@pytest.mark.parametrize(
    ("formulas", "believed"),
    [
        ({"=5-5": 0}, True),
        ({"=MAX(0,C2-50)": 0, "=IF($C$2>=9,ROUND(C2*1%,0),1)": 0, "=Z9": 0}, True),
        ({"=VLOOKUP(A3,A1:C2,9)": 0, "=C2*2": 20}, True),
        ({"=VLOOKUP(A3,A1:C2,9)": 0}, False),
        ({"=C2*2": 0, "=C3": 0}, False),
        ({"=C2+1": 0, "=C2*2": 20}, False),
    ],
)
def test_a_saved_zero_is_believed_unless_it_is_a_placeholder(formulas, believed):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["customer", "period", "quantity"])
        sheet.write_row(1, 0, ["C1", "T", 10])
        for row, (formula, saved) in enumerate(formulas.items(), 2):
            sheet.write_row(row, 0, ["C1", f"T{row}"])
            sheet.write_formula(row, 2, formula, None, saved)
    rows = files.read_table(buffer.getvalue(), DEMAND).rows[1:]
    for row, saved in zip(rows, formulas.values(), strict=True):
        assert (row["quantity"] == saved) == (believed or saved != 0)


@pytest.mark.parametrize(
    ("value", "format", "name"),
    [
        (7, '"DC-"000', "DC-007"),
        (1234, '"DC-"000', "DC-1234"),
        (7, "\\S\\K\\U\\ General", "SKU 7"),
        (123456, "000\\-0000", "012-3456"),
        (2, '0" kg"', "2 kg"),
        (1.1, "0.00", "1.10"),
        (0.5, "0.0#", "0.5"),
        (1.14, "0.0", "1.14"),
        (1001, "#,##0.00", "1001"),
        (1001, "0.00E+00", "1001"),
        (date(2026, 3, 21), "[$-160429]yyyy/mm/dd", "1405/01/01"),
        (date(2026, 3, 20), "[$-fa-IR,316]dd mmmm yyyy", "1404/12/29"),
        (date(2026, 3, 21), "[$-416]dd/mm/yyyy", "2026-03-21"),
    ],
)
def test_a_name_is_what_its_format_shows_unless_that_hides_digits(value, format, name):
    assert network_of(workbook(products=[["name"], [(value, format)]])).names("products") == [name]
