"""The sheets of an .xlsx workbook, streamed from its XML.

The ready-made readers each hide something that must be reported. The fast ones show error cells
and uncalculated formulas as blanks, and allocate the whole rectangle out to the farthest cell;
the thorough ones take minutes over a million styled empty rows.
"""

import re
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLParser

from optimizer.core.errors import InputError
from optimizer.files.formulas import NOT_CALCULATED, gives_zero, mark_aggregate
from optimizer.files.limits import MOST_MEMBERS, Tally, refuse_count
from optimizer.files.number_formats import EPOCH_1900, EPOCH_1904
from optimizer.files.package import Package, refuse_large_element
from optimizer.files.sheet import Merge, Sheet, column_position
from optimizer.files.xlsx_cells import CellReader, local_name, string_of, telling_formats
from optimizer.tables.limits import MOST_ROWS

_ROW_START = re.compile(rb"<(?:\w{1,20}:)?row[ >/]")
# Rows without any of these hold no value and no formula.
_SIGNS_OF_CONTENT = (b"v>", b"is>", b"f>", b"<f", b":f", b"sheetData", b"<!")
_TRUE = ("1", "true")
# So many formulas are worked out, at most, to tell a true 0 from a placeholder.
_MOST_CHECKED = 1000


def xlsx_sheets(package: Package, main: str) -> list[Sheet]:
    book = package.tree(main)
    if local_name(book.tag) != "workbook":
        raise InputError("This is an Office file, but not a workbook.")
    return _Workbook(package, book, package.relations(main)).sheets()


class _Workbook:
    def __init__(
        self, package: Package, book: Element, relations: dict[str, tuple[str, str]]
    ) -> None:
        self._package, self._book, self._relations = package, book, relations
        self._switches = {key for part in book for key, value in part.items() if value in _TRUE}
        self._reader = self._cell_reader(dict(relations.values()))
        self._tally = Tally()
        # The formulas whose saved value is 0, and whether any has another.
        self._zeros: list[tuple[Sheet, int, int, str]] = []
        self._calculated = False

    def sheets(self) -> list[Sheet]:
        entries = self._book.findall("{*}sheets/{*}sheet")
        refuse_count(len(entries), MOST_MEMBERS, "sheets")
        sheets = []
        for entry in entries:
            attributes = {local_name(key): value for key, value in entry.items()}
            # An entry with no id is what is left of an old macro module. It has no cells.
            relation = attributes.get("id")
            kind, path = self._relations.pop(relation) if relation else ("", "")
            if kind == "worksheet":
                hidden = attributes.get("state", "visible") != "visible"
                sheets.append(Sheet(attributes["name"], {}, hidden=hidden))
                self._fill(sheets[-1], path)
        if "fullCalcOnLoad" in self._switches:
            self._reject_placeholders()
        # The first release did not mark doubtful rows, so its exports are known by their writer's
        # stamp and their help sheet. Any program that saves one again replaces the stamp.
        stamped = self._book.find("{*}fileVersion[@rupBuild='4505']") is not None
        if stamped and sheets and (sheets[0].name, sheets[-1].name) == ("settings", "help"):
            for sheet in sheets:
                sheet.untouched = True
        return sheets

    def _cell_reader(self, parts: dict[str, str]) -> CellReader:
        strings = []
        if "sharedStrings" in parts:
            for item in _streamed(self._package.chunks(parts["sharedStrings"]), "*"):
                strings.append(string_of(item))
                refuse_count(len(strings), MOST_ROWS, "different texts")
        formats = telling_formats(self._package.tree(parts["styles"])) if "styles" in parts else {}
        epoch = EPOCH_1904 if "date1904" in self._switches else EPOCH_1900
        return CellReader(strings, formats, epoch)

    def _fill(self, sheet: Sheet, path: str) -> None:
        number = 0
        for element in _streamed(_without_empty_rows(self._package.chunks(path)), "*/*"):
            if element.tag.endswith("}mergeCell"):
                sheet.merges.append(_merge(element.attrib["ref"]))
                refuse_count(len(sheet.merges), MOST_ROWS, "merged cells")
            if not element.tag.endswith("}row"):
                continue
            number = int(element.get("r") or number + 1)
            cells, formulas = _row(element, self._reader)
            self._tally.add(1, max(len(cells), len(element)), bool(cells))
            if not cells:
                continue
            if sheet.rows.setdefault(number, cells) is not cells or not 0 < number < 2**31:
                raise ParseError
            if element.get("hidden") in _TRUE:
                sheet.hidden_rows.append(number)
            for position, formula in formulas:
                mark_aggregate(sheet, number, position, formula)
                if getattr(cells[position], "value", cells[position]) == 0:
                    self._zeros.append((sheet, number, position, formula))
                elif cells[position] is not NOT_CALCULATED:
                    self._calculated = True
        sheet.rows = dict(sorted(sheet.rows.items()))

    def _reject_placeholders(self) -> None:
        """Libraries save 0 for every formula, and mark the workbook to be calculated on opening.

        A 0 is believed where its arithmetic gives 0. A formula too hard to work out is believed
        if others have real values and none is shown to be wrong.
        """
        checks = [gives_zero(formula, sheet) for sheet, *_, formula in self._zeros[:_MOST_CHECKED]]
        checks += [None] * (len(self._zeros) - len(checks))
        if False not in checks and (self._calculated or None not in checks):
            return
        # A formula that gives 0 may do so only because it reads another's placeholder.
        for sheet, number, position, _ in self._zeros:
            sheet.put(number, position, NOT_CALCULATED)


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
        refuse_large_element(held)
        parser.feed(chunk)
        for parent in outer.iterfind(parents):
            if len(parent) > 1:
                yield from parent[:-1]
                del parent[:-1]
                held = 0
    parser.close()
    for parent in outer.iterfind(parents):
        yield from parent


def _row(row: Element, reader: CellReader) -> tuple[list[Any], list[tuple[int, str]]]:
    """The row's cells, and the position and text of its formulas."""
    cells: list[Any] = []
    formulas = []
    position = -1
    for cell in row:
        address = cell.get("r")
        position = column_position(address.rstrip("0123456789")) if address else position + 1
        value, formula = reader.value(cell) if len(cell) else (None, None)
        if value is None:
            continue
        if position == len(cells):
            cells.append(value)
        else:
            cells += [None] * (position + 1 - len(cells))
            cells[position] = value
        if formula is not None:
            formulas.append((position, formula))
    return cells, formulas


def _merge(reference: str) -> Merge:
    corners = re.findall("([A-Z]{1,3})([0-9]+)", reference[:40])
    (left, top), (right, bottom) = corners[0], corners[-1]
    return Merge(int(top), column_position(left), int(bottom), column_position(right))
