import csv
import io
import json

import openpyxl
import pytest

import optimizer
from optimizer import InputError, files, model_files
from optimizer.files import workbook as workbook_module
from optimizer.models import all_models
from tests.cases import case, two_producers
from tests.support.sheets import network_of, problems_of, unzipped, zipped

FORMATS = ["json", "xlsx", "zip"]
NAMES = ["=1+1", "<b>x</b>", "+1", "-2", "@a", "'=b", "007", "7", "1e3", "TRUE", "name", "a,b;c"]
NAMES += ['say "hi"', "<r>&</r>", "_x0041_", "یخچال", '="x"', "http://example.com", "2027-01-01"]


def named_products():
    document = two_producers() | {"name": "value"}
    document["tables"]["products"] = [{"name": name} for name in NAMES]
    document["tables"]["lanes"][0]["unit_cost"] = 0.1 + 0.2
    document["tables"]["capabilities"][2]["capacity"] = "unlimited"
    return optimizer.parse(document)


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize(
    "name", ["contracts", "resilience", "distribution", "closed-loop-1", "sourcing-3x4x6"]
)
def test_export_then_import_changes_nothing(name, format):
    network = all_models()[name].demo() if name in all_models() else case(name)
    read = model_files.read_network(model_files.network_bytes(network, format))
    assert read.network.to_document() == network.to_document()
    assert read.notes == []


@pytest.mark.parametrize("name", ["a.json", "a.XLSX", "a.zip", "folder"])
def test_awkward_names_and_every_digit_survive(name, tmp_path):
    model_files.write(named_products(), tmp_path / name)
    assert optimizer.read(tmp_path / name).to_document() == named_products().to_document()


def test_text_stays_text_in_a_spreadsheet():
    book = openpyxl.load_workbook(io.BytesIO(model_files.network_bytes(named_products(), "xlsx")))
    cells = book["products"]["A"][1:]
    assert {cell.data_type for cell in cells} == {"s"}
    assert [cell.value for cell in cells[:2]] == ["=1+1", "<b>x</b>"]
    text = files.table_csv(named_products(), "products")
    assert text.startswith(b"\xef\xbb\xbf")
    assert not [row for row in csv.reader(io.StringIO(text.decode())) if row[0][0] in "=+-@"]


def test_a_folder_written_again_keeps_no_old_rows(tmp_path):
    model_files.write(named_products(), tmp_path)
    model_files.write(model_files.empty_network("contracts"), tmp_path)
    assert optimizer.read(tmp_path).to_document()["tables"] == {}


def fuzzy_demand(cells, settings=""):
    members = unzipped(model_files.network_bytes(case("resilience-3x3x3x4x5x2x1x3"), "zip"))
    customer = members["demand.csv"].decode().splitlines()[1].split(",")[0]
    header = "customer;Quantity (low);Quantity;quantity_high;expected_days"
    members["demand.csv"] = f"{header}\n{customer};{cells};3\n"
    members["settings.csv"] = f"name;value_low;value;value_high\nmodel;;resilience;\n{settings}"
    return zipped(members)


@pytest.mark.parametrize(
    ("cells", "value"), [("8,5;10;13", [8.5, 10, 13]), (";10;", 10), (";8 / 10 / 13;", [8, 10, 13])]
)
def test_a_fuzzy_number_in_a_sheet(cells, value):
    assert network_of(fuzzy_demand(cells)).rows("demand")[0]["quantity"] == value


@pytest.mark.parametrize(
    ("cells", "reason"),
    [("8;10;", "Fill in all"), ("8;;13", "Fill in all"), ("11;10;13", "decrease")],
)
def test_a_faulty_fuzzy_number_in_a_sheet(cells, reason):
    (problem,) = problems_of(fuzzy_demand(cells))
    assert problem.startswith("demand, row 2, column quantity") and reason in problem


def test_a_fuzzy_setting_across_columns():
    network = network_of(fuzzy_demand(";1;", "interest rate;4%;5%;7%\n"))
    assert network.settings["interest_rate"] == [0.04, 0.05, 0.07]


@pytest.fixture(scope="module")
def solved():
    network = optimizer.parse(two_producers())
    return network, optimizer.solve(network, gap=0)


def costs(network, plans):
    return [optimizer.evaluate(network, plan.tables).objectives["cost"] for plan in plans]


@pytest.mark.parametrize("format", ["json", "xlsx"])
def test_the_plans_of_a_result_read_back(format, solved, tmp_path):
    network, result = solved
    files.write_result(result, path := tmp_path / f"front.{format}")
    assert costs(network, model_files.read_plans(path, network)) == [75, 128]
    assert costs(network, [model_files.read_plan(path, network, number=2)]) == [128]
    with pytest.raises(InputError, match="holds 2 plans"):
        model_files.read_plan(path, network)


def test_a_table_too_long_for_a_sheet_is_continued(solved, monkeypatch):
    monkeypatch.setattr(workbook_module, "MOST_SHEET_ROWS", 3)
    data = files.result_bytes(solved[1], "xlsx")
    assert "flows continued 3" in openpyxl.load_workbook(io.BytesIO(data)).sheetnames
    assert costs(solved[0], model_files.read_plans(data, solved[0])) == [75, 128]


def test_a_plan_from_json_or_from_the_template(solved):
    network, plan = solved[0], solved[1].plans[0]
    book = openpyxl.load_workbook(io.BytesIO(model_files.plan_template(network)))
    for name in ("flows", "contracts"):
        header = [cell.value for cell in book[name][1]]
        for row in plan.tables[name]:
            book[name].append([row.get(column) for column in header])
    book.save(buffer := io.BytesIO())
    sources = [
        buffer.getvalue(),
        *(json.dumps(v).encode() for v in (plan.tables, plan.to_document())),
    ]
    assert (
        costs(network, [model_files.read_plan(source, network) for source in sources]) == [75] * 3
    )


def test_one_csv_of_a_plan_is_known_by_its_columns_and_faults_name_its_rows(solved):
    text = (
        b"Today\n\nOrigin;Destination;Product;Period;Quantity;Carrier\nThrift;Hub;Fridge;Jan;10;x\n"
    )
    read = model_files.read_plan(text, solved[0], "today.csv")
    assert [row["quantity"] for row in read.tables["flows"]] == [10]
    assert [note.table for note in read.notes] == ["flows", "contracts"]
    with pytest.raises(InputError, match="flows, row 4, column period"):
        model_files.read_plan(text.replace(b"Jan", b"Jun"), solved[0])
    with pytest.raises(InputError, match='Did you mean "quantity"'):
        model_files.read_plan(text.replace(b"Quantity", b"Quantiy"), solved[0])
    with pytest.raises(InputError, match="No plan was found"):
        model_files.read_plan(json.dumps(two_producers()).encode(), solved[0])


def test_any_tables_as_a_workbook():
    rows = [{"=a": "=1+1", "b": float("nan")}, {"c": float("inf"), "b": 2}]
    book = openpyxl.load_workbook(
        io.BytesIO(files.workbook_bytes({"a/b": rows, "A B": [], "x" * 40: []}))
    )
    assert book.sheetnames == ["a b", "A B 2", "x" * 31]
    assert list(book["a b"].values) == [("=a", "b", "c"), ("=1+1", None, None), (None, 2, "inf")]


@pytest.mark.parametrize("name", ["front.txt", "absent/front.json"])
def test_a_bad_path_for_a_result_is_refused_beforehand(name, tmp_path):
    with pytest.raises(InputError):
        files.result_format(tmp_path / name)
