"""From a path or uploaded bytes to a JSON value or to sheets, told apart by content."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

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
from optimizer.files.options import Findings
from optimizer.files.sheet import Sheet
from optimizer.tables.limits import MOST_ROWS

Source = str | Path | bytes
_TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
_WHOLE_SUFFIXES = (".xlsx", ".xlsm", ".json")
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
        raise InputError(
            "This is an old .xls workbook, or one protected by a password. "
            "Save it as .xlsx, without a password."
        )
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _open_zip(data, name.stem, headings, findings, packed)
    text = decode({"": data}, findings)[""]
    if not text or text.isspace():
        raise InputError("The file is empty.")
    if name.suffix.lower() == ".json" or (
        name.suffix.lower() != ".csv" and _JSON_START.match(text)
    ):
        return Content(name.stem, parse_json(text, cells=True))
    return Content(name.stem, sheets=[csv_sheet(name.stem, text, headings)], lone_text=True)


def _open_zip(
    data: bytes, stem: str, headings: Collection[str], findings: Findings, packed: bool
) -> Content:
    from optimizer.files.xlsx_sheets import is_workbook, workbook_sheets  # Not needed for JSON.

    with opened_zip(data) as archive:
        if is_workbook(archive):
            return Content(stem, sheets=workbook_sheets(archive))
        if "mimetype" in archive.namelist():
            raise InputError("This is an OpenDocument file. Save it as .xlsx.")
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
