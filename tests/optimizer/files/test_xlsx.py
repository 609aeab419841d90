import io
import re
from datetime import date

import openpyxl
import pytest
import xlsxwriter
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from optimizer import files, model_files
from optimizer.files import xlsx_sheets
from optimizer.models.contracts.judgments import JUDGMENTS
from optimizer.models.contracts.schema import DEMAND
from tests.support.sheets import (
    SHEETS,
    csv_zip,
    network_of,
    notes_of,
    problems_of,
    unzipped,
    workbook,
    zipped,
)

HEADER = SHEETS["demand"][0]
DEMAND_XML = "xl/worksheets/sheet6.xml"


def with_xml(change):
    members = unzipped(workbook())
    return zipped(members | {DEMAND_XML: change(members[DEMAND_XML].decode())})


def with_quantity(cell):
    return with_xml(lambda xml: re.sub('<c r="C2".*?</c>', cell, xml))


def test_a_workbook_reads_like_csv_files():
    assert network_of(workbook()).to_document() == network_of(csv_zip()).to_document()


def test_a_number_on_one_sheet_and_text_on_another_are_one_producer():
    facilities = [*SHEETS["facilities"], [1001, "producer"]]
    data = workbook(facilities=facilities, lanes=[SHEETS["lanes"][0], ["1001", "D1", 5]])
    assert network_of(data).rows("lanes")[0]["origin"] == "1001"
    assert notes_of(data) == ""


def test_zeros_shown_by_a_format_are_part_of_a_name_but_not_of_a_number():
    def pad(book):
        book["products"]["A2"].number_format = book["demand"]["C2"].number_format = "000"

    network = network_of(workbook(pad, products=[["name"], [7]]))
    assert network.names("products") == ["007"]
    assert type(network.rows("demand")[0]["quantity"]) is int


@pytest.mark.parametrize("epoch", [None, CALENDAR_MAC_1904])
def test_periods_typed_as_dates(epoch):
    def edit(book):
        book.epoch = epoch or book.epoch
        book["periods"]["A2"].number_format = "[$-409]mmm\\-yy;@"

    periods = [["name"], [date(2027, 1, 1)], ["Feb 2027"]]
    demand = [HEADER, ["C1", "2027-01-01", 1], ["C1", date(2027, 2, 1), 2]]
    network = network_of(workbook(edit, periods=periods, demand=demand))
    assert [row["period"] for row in network.rows("demand")] == ["2027-01-01", "Feb 2027"]


@pytest.mark.parametrize(
    "format", ["0.0", '#,##0 "days"', "[Red]0.00", "0.00E+00", "#,##0\\ [$USD]"]
)
def test_a_number_keeps_its_value_in_any_format(format):
    data = workbook(lambda book: setattr(book["demand"]["C2"], "number_format", format))
    assert network_of(data).rows("demand")[0]["quantity"] == 10


def test_a_ratio_that_excel_took_for_a_date_is_explained():
    rows = [
        ["expert", "objective", "first", "second", "ratio"],
        ["E", "agility", "a", "b", date(2027, 1, 3)],
    ]
    (row,) = files.read_table(workbook(judgments=rows), JUDGMENTS).rows
    assert "turns 1/3 into a date" in row["ratio"].reason


@pytest.mark.parametrize(
    ("cell", "reason"),
    [
        ('<c r="C2"><f>5*2</f><v/></c>', "formula has no saved value"),
        ('<c r="C2"><f>5*2</f></c>', "formula has no saved value"),
        ('<c r="C2" t="e"><f>1/0</f><v>#DIV/0!</v></c>', 'error "#DIV/0!"'),
        ('<c r="C2" t="b"><v>1</v></c>', "is not a number"),
        ('<c r="C2" t="str"><f>""</f><v></v></c>', "must be filled in"),
    ],
)
def test_a_cell_without_a_number_is_reported(cell, reason):
    (problem,) = problems_of(with_quantity(cell))
    assert problem.startswith("demand, row 2, column quantity") and reason in problem


def test_an_error_in_an_optional_key_is_not_taken_for_a_blank():
    (problem,) = problems_of(workbook(demand=[HEADER, ["C1", "#N/A", 10]]))
    assert "column period" in problem and "#N/A" in problem


def test_a_formula_gives_its_saved_value():
    data = with_quantity('<c r="C2"><f>6*7</f><v>42</v></c>')
    assert network_of(data).rows("demand")[0]["quantity"] == 42


def test_the_zero_that_a_library_saves_for_a_formula_is_not_believed():
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        sheet.write_row(1, 0, ["C1", "T1", "=6*7"])
    (row,) = files.read_table(buffer.getvalue(), DEMAND).rows
    assert "no saved value" in row["quantity"].reason


def test_a_name_merged_down_stands_in_each_row():
    def merge(book):
        book["demand"].merge_cells("A1:C1")
        book["demand"].merge_cells("A3:A4")

    data = workbook(merge, demand=[["Demand"], HEADER, ["C1", "T1", 1], [None, "T2", 2]])
    assert [row["customer"] for row in network_of(data).rows("demand")] == ["C1", "C1"]
    assert "Merged cells" in notes_of(data)


def test_a_merged_quantity_could_be_each_or_the_total():
    demand = [HEADER, ["C1", "T1", 10], ["C1", "T2"]]
    data = workbook(lambda book: book["demand"].merge_cells("C2:C3"), demand=demand)
    assert "C2:C3 are merged" in problems_of(data)[0]


def test_what_is_hidden_is_read_and_noted():
    def hide(book):
        book["lanes"].sheet_state = "hidden"
        book["demand"].row_dimensions[2].hidden = True

    assert network_of(workbook(hide)).to_document() == network_of(workbook()).to_document()
    assert "lanes: This sheet is hidden" in notes_of(workbook(hide))
    assert "demand, row 2: Hidden or filtered rows" in notes_of(workbook(hide))


def test_other_sheets_are_passed_over_unless_they_look_like_a_table():
    own = {"Read me": [["Draft of May"]], "# last year": SHEETS["demand"]}
    assert notes_of(workbook(**own)).count("was not read") == 2
    assert 'Did you mean "demand"?' in problems_of(workbook(Sheet1=SHEETS["demand"]))[0]


def test_a_million_styled_empty_rows_are_not_parsed(monkeypatch):
    parsed, row = [], xlsx_sheets._row
    monkeypatch.setattr(xlsx_sheets, "_row", lambda *given: parsed.append(1) or row(*given))
    empty = "".join(f'<row r="{n}" s="1"><c r="A{n}" s="1"/></row>' for n in range(3, 1_000_003))
    last = '<row r="1000003"><c r="A1000003" t="str"><v>C1</v></c><c/><c><v>7</v></c></row>'
    network = network_of(
        with_xml(lambda x: x.replace("</sheetData>", f"{empty}{last}</sheetData>"))
    )
    assert network.row_numbers("demand") == [2, 1_000_003]
    assert network.rows("demand")[1] == {"customer": "C1", "quantity": 7}
    assert len(parsed) < 10_000


def test_a_stray_value_in_the_farthest_cell_is_reported():
    data = workbook(lambda book: book["demand"].cell(1_048_576, 16_384, "x"))
    assert problems_of(data)[0].startswith("demand, row 1048576, column XFD")


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: re.sub(' r="[A-Z]*[0-9]+"', "", xml),
        lambda xml: re.sub("<(/?)(?=[a-z])", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
        lambda xml: xml.replace("><", ">\n <").replace('"', "'"),
    ],
    ids=["no addresses", "prefixed", "indented"],
)
def test_xml_as_other_programs_write_it(change):
    assert network_of(with_xml(change)).to_document() == network_of(workbook()).to_document()


def test_rich_text_is_joined_without_its_phonetic_guide():
    cell = '<c r="A2" t="inlineStr"><is><r><t>C</t></r><r><t>1</t></r><rPh><t>シ</t></rPh></is></c>'
    data = with_xml(lambda xml: re.sub('<c r="A2".*?</c>', cell, xml))
    assert network_of(data).rows("demand")[0]["customer"] == "C1"


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (lambda: workbook()[:-40], "damaged"),
        (lambda: with_xml(lambda xml: xml[: xml.index("</sheetData>")]), "damaged"),
        (lambda: with_xml(lambda xml: '<!DOCTYPE w [<!ENTITY a "b">]>' + xml), "damaged"),
        (lambda: b"\xd0\xcf\x11\xe0" + bytes(100), "damaged"),
        (lambda: zipped({"mimetype": "text"}), "not a spreadsheet"),
        (lambda: b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\1", "This is not JSON, CSV"),
        (lambda: b" \n", "empty"),
    ],
)
def test_what_is_not_a_sound_workbook_is_refused(data, reason):
    assert reason in problems_of(data())[0]


def test_the_template_has_help_and_drop_downs_and_reads_once_filled_in():
    book = openpyxl.load_workbook(io.BytesIO(model_files.template("contracts")))
    lists = {
        str(v.sqref).split(":")[0]: v.formula1
        for v in book["demand"].data_validations.dataValidation
    }
    assert lists["A2"].startswith("'facilities'!$A$2") and lists["C2"].startswith("'periods'!$A$2")
    assert any("How much is ordered" in (row[3] or "") for row in book["help"].values)
    book["periods"]["A2"] = "Jan"
    book.save(buffer := io.BytesIO())
    read = model_files.read_network(buffer.getvalue())
    assert read.network.names("periods") == ["Jan"]
    empty = ["products", "facilities", "capabilities", "lanes", "demand"]
    assert [note.table for note in read.notes] == empty
