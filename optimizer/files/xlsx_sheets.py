"""The sheets of an .xlsx workbook, streamed from its XML.

The ready-made readers each hide something that must be reported. The fast ones show error cells
and uncalculated formulas as blanks, and allocate the whole rectangle out to the farthest cell;
the thorough ones take minutes over a million styled empty rows.
"""

import posixpath
import re
from collections.abc import Iterator
from datetime import datetime
from functools import cache
from typing import Any
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLParser
from zipfile import ZipFile

from optimizer.core.errors import InputError
from optimizer.files.limits import (
    MEGABYTE,
    MOST_CELLS,
    MOST_MEMBERS,
    SHEET_ROWS,
    refuse_count,
    refuse_size,
)
from optimizer.files.sheet import Merge, Sheet
from optimizer.files.xlsx_cells import CellReader, local_name, string_of, telling_formats
from optimizer.tables.limits import MOST_ROWS

_CHUNK = 2**17
# The most XML that one row, one string or one of the workbook's small parts may take.
_LARGEST_ELEMENT = 32 * MEGABYTE
_ROW_START = re.compile(rb"<(?:\w{1,20}:)?row[ >/]")
# Rows without any of these hold no value and no formula.
_SIGNS_OF_CONTENT = (b"v>", b"is>", b"f>", b"<f", b":f", b"sheetData", b"<!")
_TRUE = ("1", "true")


def is_workbook(archive: ZipFile) -> bool:
    return "[Content_Types].xml" in archive.namelist()


def workbook_sheets(archive: ZipFile) -> list[Sheet]:
    try:
        return _Workbook(archive).sheets()
    except (ParseError, LookupError):
        raise InputError("The workbook is damaged. Open it and save it again as .xlsx.") from None


class _Workbook:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._members = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        self._cells = self._rows = 0

    def sheets(self) -> list[Sheet]:
        main = dict(self._relations("").values())["officeDocument"]
        book = self._tree(main) if main.endswith(".xml") else Element("binary")
        if local_name(book.tag) != "workbook":
            raise InputError("This is not an .xlsx workbook. Save it as .xlsx.")
        relations = self._relations(main)
        reader = self._cell_reader(book, dict(relations.values()))
        entries = book.findall("{*}sheets/{*}sheet")
        refuse_count(len(entries), MOST_MEMBERS, "sheets")
        sheets = []
        for entry in entries:
            attributes = {local_name(key): value for key, value in entry.items()}
            kind, path = relations.pop(attributes["id"])
            if kind == "worksheet":
                hidden = attributes.get("state", "visible") != "visible"
                sheets.append(Sheet(attributes["name"], {}, hidden=hidden))
                self._fill(sheets[-1], path, reader)
        return sheets

    def _cell_reader(self, book: Element, parts: dict[str, str]) -> CellReader:
        strings = []
        if "sharedStrings" in parts:
            for item in _streamed(self._chunks(parts["sharedStrings"]), "*"):
                strings.append(string_of(item))
                refuse_count(len(strings), MOST_ROWS, "different texts")
        formats = telling_formats(self._tree(parts["styles"])) if "styles" in parts else {}
        switches = {key for part in book for key, value in part.items() if value in _TRUE}
        epoch = datetime(1904, 1, 1) if "date1904" in switches else datetime(1899, 12, 30)
        return CellReader(strings, formats, epoch, "fullCalcOnLoad" in switches)

    def _relations(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and path of each part that `part` points at, by its id."""
        folder, name = posixpath.split(part)
        return {
            each.attrib["Id"]: (
                posixpath.basename(each.attrib["Type"]),
                posixpath.normpath(posixpath.join(folder, each.attrib["Target"])).lstrip("/"),
            )
            for each in self._tree(posixpath.join(folder, "_rels", f"{name}.rels"))
        }

    def _chunks(self, path: str) -> Iterator[bytes]:
        # Each part is read once, so that the unpacked size bounds the work.
        with self._archive.open(self._members.pop(path.lower())) as member:
            chunk = member.read(_CHUNK)
            if b"<!DOCTYPE" in chunk.replace(b"\0", b""):
                raise ParseError
            while chunk:
                yield chunk
                chunk = member.read(_CHUNK)

    def _tree(self, path: str) -> Element:
        parser, size = XMLParser(), 0
        for chunk in self._chunks(path):
            size += len(chunk)
            refuse_size(size, _LARGEST_ELEMENT, "A part of the workbook is")
            parser.feed(chunk)
        return parser.close()

    def _fill(self, sheet: Sheet, path: str, reader: CellReader) -> None:
        number = 0
        chunks = _without_empty_rows(self._chunks(path))
        for element in _streamed(chunks, "*/*"):
            if element.tag.endswith("}mergeCell"):
                sheet.merges.append(_merge(element.attrib["ref"]))
                refuse_count(len(sheet.merges), MOST_ROWS, "merged cells")
            if not element.tag.endswith("}row"):
                continue
            number = int(element.get("r") or number + 1)
            cells = _row(element, reader)
            self._rows += 1
            self._cells += max(len(cells), len(element))
            refuse_count(self._cells, MOST_CELLS, "cells")
            refuse_count(self._rows - SHEET_ROWS, MOST_ROWS, "rows")
            if cells:
                if sheet.rows.setdefault(number, cells) is not cells:
                    raise ParseError
                if element.get("hidden") in _TRUE:
                    sheet.hidden_rows.append(number)


def _without_empty_rows(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Cut out long runs of rows that hold only formatting, unparsed."""
    held = b""
    for chunk in chunks:
        data = held + chunk
        first = _ROW_START.search(data)
        if first is None:
            held = b""
            yield data
            continue
        # What is cut ends before a row that gives its own number, so no row is miscounted.
        last = data.rfind(first[0][:-1] + b' r="')
        rows = data[first.start() : max(last, 0)]
        if not rows or any(sign in rows for sign in _SIGNS_OF_CONTENT):
            cut = last if rows else len(data)
            yield data[:cut]
        else:
            cut = last
            yield data[: first.start()]
        held = data[cut:]
    yield held


def _streamed(chunks: Iterator[bytes], parents: str) -> Iterator[Element]:
    """The children of the elements at the path `parents`, each dropped once it is complete."""
    builder = TreeBuilder()
    # An outer element gives a hold on the tree while it grows, with no event for every cell.
    outer, parser, held = builder.start("outer", {}), XMLParser(target=builder), 0
    for chunk in chunks:
        held += len(chunk)
        refuse_size(held, _LARGEST_ELEMENT, "A part of the workbook is")
        parser.feed(chunk)
        for parent in outer.iterfind(parents):
            if len(parent) > 1:
                yield from parent[:-1]
                del parent[:-1]
                held = 0
    parser.close()
    for parent in outer.iterfind(parents):
        yield from parent


def _row(row: Element, reader: CellReader) -> list[Any]:
    cells: list[Any] = []
    position = -1
    for cell in row:
        address = cell.get("r")
        position = _position(address.rstrip("0123456789")) if address else position + 1
        if len(cell) and (value := reader.value(cell)) is not None:
            if position == len(cells):
                cells.append(value)
            else:
                cells += [None] * (position + 1 - len(cells))
                cells[position] = value
    return cells


@cache
def _position(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ParseError
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(letters[::-1])) - 1


def _merge(reference: str) -> Merge:
    corners = re.findall("([A-Z]{1,3})([0-9]+)", reference[:40])
    (left, top), (right, bottom) = corners[0], corners[-1]
    return Merge(int(top), _position(left), int(bottom), _position(right))
