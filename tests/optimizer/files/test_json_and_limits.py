import json
import struct

import pytest

import optimizer
from optimizer import InputError, files
from optimizer.files import json_text, limits, sources
from optimizer.tables.limits import MOST_ROWS
from tests.cases import two_producers
from tests.support.sheets import csv_zip, network_of, problems_of, workbook, zipped

TEXT = json.dumps(two_producers() | {"name": 'Zürich "[{\\'}, ensure_ascii=False)


@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
def test_json_in_any_encoding(codec):
    assert network_of(TEXT.encode(codec)).to_document() == json.loads(TEXT)


@pytest.mark.parametrize(
    ("new", "problem"),
    [
        ('10, "quantity": 15', 'demand, row 1, column quantity: "quantity" is given twice'),
        ('10}], "demand": [{', '"demand" is given twice'),
        ("NaN", 'demand, row 1, column quantity: "NaN" is not a number'),
        ("1e999", "past the limit"),
        ('"1,200"', "could mean 1200 or 1.2"),
        ("10,", "line 1, column"),
        ("9" * 5000, "too many digits"),
        ("[" * 100_000, "levels of nesting"),
    ],
    ids=range(8),
)
def test_json_that_would_be_misread_is_refused(new, problem):
    assert problem in problems_of(TEXT.replace('"quantity": 10', f'"quantity": {new}').encode())[0]


def test_brackets_in_text_are_not_nesting():
    value = ["[" * 50, '\\"' + "{" * 50, "", "\\", "[" * 50]
    assert files.load_json(json.dumps(value).encode()) == value


@pytest.mark.parametrize("body", [b'{"gap": NaN}', b'{"a": 1, "a": 2}', b'"\xff"', b""])
def test_a_bad_request_body(body):
    with pytest.raises(InputError):
        files.load_json(body)


def test_what_is_not_a_network_says_what_it_is():
    assert "result of a run" in problems_of(b'{"model": "contracts", "plans": []}')[0]
    assert "One CSV file" in problems_of(b"customer,quantity\nC1,1\n", "demand.csv")[0]


def test_a_zip_of_one_file_is_opened_but_not_a_zip_of_zips():
    assert network_of(zipped({"net.xlsx": workbook()})).name == "Small"
    assert "zip inside a zip" in problems_of(zipped({"net.xlsx": csv_zip()}))[0]


def test_a_large_file_is_refused_unread(tmp_path):
    with (tmp_path / "large.json").open("wb") as file:
        file.truncate(100 * files.MOST_FILE_BYTES)
    with pytest.raises(InputError, match="limit of 128 MB"):
        optimizer.read(tmp_path / "large.json")


@pytest.mark.parametrize(("size", "reason"), [(2**31, "limit of 512 MB"), (3, "damaged")])
def test_a_zip_is_held_to_its_stated_size(size, reason):
    data = bytearray(csv_zip())
    struct.pack_into("<I", data, data.index(b"PK\x01\x02") + 24, size)
    assert reason in problems_of(bytes(data))[0]


def test_too_many_files_rows_or_cells_are_refused(monkeypatch):
    assert "1,000 files" in problems_of(zipped({f"{n}.csv": "" for n in range(1001)}))[0]
    assert "2,000,000 rows" in problems_of(csv_zip(products="a\n" * 2 * MOST_ROWS))[0]
    monkeypatch.setattr(json_text, "MOST_CELLS", 10)
    monkeypatch.setattr(limits, "MOST_CELLS", 10)
    monkeypatch.setattr(sources, "MOST_CELLS", 15)
    assert "10 values" in problems_of(TEXT.encode())[0]
    assert "10 cells" in problems_of(workbook())[0]
    assert "15 cells" in problems_of(csv_zip())[0]
