"""From a path or uploaded bytes to a JSON value or to sheets, told apart by content."""

import re
import struct
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError
from zipfile import ZipFile

from optimizer.core.errors import InputError, quoted
from optimizer.files.archive import opened_zip
from optimizer.files.csv_text import csv_sheet
from optimizer.files.decoding import decode
from optimizer.files.json_text import parse_json
from optimizer.files.limits import (
    MOST_CELLS,
    MOST_FILE_BYTES,
    MOST_MEMBERS,
    SHEET_ROWS,
    refuse_count,
    refuse_size,
)
from optimizer.files.ods_sheets import ods_sheets
from optimizer.files.options import Findings
from optimizer.files.package import DAMAGED, Package
from optimizer.files.sheet import Sheet
from optimizer.files.xlsb_sheets import xlsb_sheets
from optimizer.files.xlsx_sheets import xlsx_sheets
from optimizer.tables.limits import MOST_ROWS

Source = str | Path | bytes
_TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
_WHOLE_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".json")
_MARKUP_START = re.compile(r"\s*(<(\?xml|!doctype|html|table|meta)\b|MIME-Version:)", re.IGNORECASE)
_JSON_START = re.compile(r'\s*(\{|\[\s*[\[\]{"])')


@dataclass(frozen=True)
class Content:
    """A file's JSON value, or else its sheets. `lone_text` marks a single CSV file."""

    stem: str
    value: Any = None
    sheets: list[Sheet] | None = None
    lone_text: bool = False


def open_source(
    source: Source, filename: str, headings: Collection[str], findings: Findings
) -> Content:
    """`headings` are the folded column names by which a CSV file's delimiter is recognised."""
    if not isinstance(source, bytes):
        path = Path(source)
        filename = filename or path.resolve().name
        if path.is_dir():
            return Content(filename, sheets=_text_sheets(_folder(path), headings, findings))
        source = _file(path)
    refuse_size(len(source))
    return _open_bytes(source, filename, headings, findings, packed=False)


def _open_bytes(
    data: bytes, filename: str, headings: Collection[str], findings: Findings, packed: bool
) -> Content:
    name = _path(filename)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        from optimizer.files.xls_sheets import xls_sheets  # xlrd is slow to import.

        return Content(name.stem, sheets=xls_sheets(data))
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _open_zip(data, name.stem, headings, findings, packed)
    text = decode({"": data}, findings)[""]
    if not text or text.isspace():
        raise InputError("The file is empty.")
    if _MARKUP_START.match(text):
        raise InputError(
            "This is a web page or an XML file, whatever its name says. "
            "Open it in a spreadsheet program, and save it as .xlsx."
        )
    if name.suffix.lower() == ".json" or (
        name.suffix.lower() != ".csv" and _JSON_START.match(text)
    ):
        return Content(name.stem, parse_json(text, cells=True))
    return Content(name.stem, sheets=[csv_sheet(name.stem, text, headings)], lone_text=True)


def _open_zip(
    data: bytes, stem: str, headings: Collection[str], findings: Findings, packed: bool
) -> Content:
    with opened_zip(data) as archive:
        if (sheets := _workbook_sheets(archive)) is not None:
            return Content(stem, sheets=sheets)
        if packed:
            raise InputError("A zip inside a zip is not read. Unpack it first.")
        members = [each for each in archive.infolist() if _is_content(each.filename)]
        texts = [each for each in members if each.filename.lower().endswith(_TEXT_SUFFIXES)]
        wholes = [each for each in members if each.filename.lower().endswith(_WHOLE_SUFFIXES)]
        chosen = wholes if len(wholes) == 1 and not texts else texts
        refuse_size(sum(each.file_size for each in chosen), what="Unpacked, the content is")
        files = {each.filename: archive.read(each) for each in chosen}
    if len(files) < len(chosen):
        raise InputError("The zip holds two files of the same name. Keep one of them.")
    if chosen is wholes:
        ((filename, inner),) = files.items()
        return _open_bytes(inner, filename, headings, findings, packed=True)
    if others := [each.filename for each in members if each.filename not in files]:
        findings.note(f"Only CSV files were read, not {_listed(others)}.", None)
    return Content(stem, sheets=_text_sheets(files, headings, findings))


def _workbook_sheets(archive: ZipFile) -> list[Sheet] | None:
    """The sheets of a zip that is a workbook."""
    try:
        if "mimetype" in archive.namelist():
            return ods_sheets(archive)
        if "[Content_Types].xml" not in archive.namelist():
            return None
        package = Package(archive)
        main = dict(package.relations("").values())["officeDocument"]
        return (xlsb_sheets if main.endswith(".bin") else xlsx_sheets)(package, main)
    except (ParseError, ExpatError, LookupError, struct.error):
        raise InputError(DAMAGED) from None


def _text_sheets(
    files: dict[str, bytes], headings: Collection[str], findings: Findings
) -> list[Sheet]:
    if not files:
        raise InputError("There are no CSV files in it. Name one after each table: demand.csv.")
    texts = decode(files, findings)
    # Each file is held to the limits too; this stops many large ones adding up.
    marks = sum(text.count(mark) for text in texts.values() for mark in ",;\t|\n")
    refuse_count(marks, MOST_CELLS, "cells")
    lines = sum(text.count("\n") for text in texts.values())
    refuse_count(lines - SHEET_ROWS, MOST_ROWS, "rows")
    if empty := [name for name, text in texts.items() if not text or text.isspace()]:
        findings.note(f"There is nothing in {_listed(empty)}, not even a header.", None)
    return [csv_sheet(_table_name(name), text, headings) for name, text in texts.items()]


def _table_name(filename: str) -> str:
    """Windows hides suffixes, so people end up with demand.csv.csv."""
    return re.sub(r"(\.(csv|tsv|txt))+$", "", _path(filename).name, flags=re.IGNORECASE)


def _file(path: Path) -> bytes:
    refuse_size(path.stat().st_size)
    with path.open("rb") as file:
        # A pipe has no size to check beforehand.
        return file.read() if path.is_file() else file.read(MOST_FILE_BYTES + 1)


def _folder(folder: Path) -> dict[str, bytes]:
    paths = [
        path
        for path in sorted(folder.iterdir())
        if path.suffix.lower() in _TEXT_SUFFIXES and _is_content(path.name) and path.is_file()
    ]
    refuse_count(len(paths), MOST_MEMBERS, "files")
    refuse_size(sum(path.stat().st_size for path in paths), what="The folder is")
    return {path.name: path.read_bytes() for path in paths}


def _path(filename: str) -> PurePosixPath:
    return PurePosixPath(filename.replace("\\", "/"))


def _is_content(filename: str) -> bool:
    """False for folders, and for what macOS, Windows and open spreadsheets leave beside files."""
    path = _path(filename)
    litter = path.name.startswith((".", "~$")) or path.name in ("Thumbs.db", "desktop.ini")
    return not (filename.endswith("/") or litter or "__MACOSX" in path.parts)


def _listed(names: Iterable[str]) -> str:
    shown = [quoted(name) for name in names]
    return ", ".join(shown[:5]) + (f" and {len(shown) - 5} more" if len(shown) > 5 else "")
