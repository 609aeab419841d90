"""A small network as sheets, to be saved in the ways that people save them."""

import io
import zipfile
from pathlib import Path

import openpyxl
import pytest

from optimizer import InputError, files, model_files

SAVED_FILES = Path(__file__).parents[1] / "data" / "sheets"
SHEETS = {
    "settings": [["name", "value"], ["model", "contracts"], ["name", "Small"]],
    "periods": [["name"], ["T1"], ["T2"]],
    "products": [["name"], ["Fridge"]],
    "facilities": [["name", "role"], ["P1", "producer"], ["D1", "distributor"], ["C1", "customer"]],
    "lanes": [["origin", "destination", "unit_cost"], ["P1", "D1", 5], ["D1", "C1", 2]],
    "demand": [["customer", "period", "quantity"], ["C1", "T1", 10]],
}


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def csv_zip(**replaced):
    """The sheets as CSV files. A replacement is a file's text or bytes, or None for no file."""
    texts = {
        name: "".join(",".join(map(str, row)) + "\n" for row in rows)
        for name, rows in SHEETS.items()
    }
    return zipped({f"{n}.csv": text for n, text in (texts | replaced).items() if text is not None})


def workbook(edit=None, **replaced):
    """The sheets as another library writes them, after `edit(book)`.

    A cell may be a pair of a value and its number format.
    """
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in (SHEETS | replaced).items():
        sheet = book.create_sheet(name)
        for number, row in enumerate(rows, 1):
            for position, cell in enumerate(row, 1):
                value, format = cell if isinstance(cell, tuple) else (cell, None)
                written = sheet.cell(number, position, value)
                written.number_format = format or written.number_format
    if edit:
        edit(book)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def network_of(data, **options):
    return model_files.read_network(data, options=files.ReadOptions(**options)).network


def notes_of(data):
    return "\n".join(map(str, model_files.read_network(data).notes))


def problems_of(data, filename="", **options):
    """Each problem as it is printed."""
    with pytest.raises(InputError) as caught:
        model_files.read_network(data, filename, files.ReadOptions(**options))
    return [str(problem) for problem in caught.value.problems]
