"""The part of a file that a feed reads: one sheet, cut to a range, with its header."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import dropwhile, islice, takewhile
from typing import Any

from optimizer.core.errors import InputError, Problem, quoted, suggestion
from optimizer.files.limits import refuse_count
from optimizer.files.mapping.cells import is_number, shown
from optimizer.files.mapping.feeds import Area, Feed, area_of, column_position
from optimizer.files.mapping.synonyms import is_heading_word, synonyms
from optimizer.files.mapping.two_row_headers import goes_on_below, with_joined_header
from optimizer.files.options import Findings, ReadOptions
from optimizer.files.sheet import HEADER_SEARCH_ROWS, Sheet, column_letters, folded
from optimizer.files.sources import Source, open_source
from optimizer.tables.cells import CellError, visible
from optimizer.tables.schema import Schema

# The columns of a spreadsheet.
MOST_COLUMNS = 2**14


class NoSheets(InputError):
    """The file is of a kind that has no sheets to map."""


@dataclass(frozen=True)
class Book:
    """A file's filled sheets. Reading them changes nothing, so one Book serves many mappings."""

    name: str
    sheets: list[Sheet]
    options: ReadOptions
    notes: list[Problem]


def open_book(
    source: Source, schema: Schema, filename: str = "", options: ReadOptions | None = None
) -> Book:
    findings = Findings(options or ReadOptions())
    content = open_source(source, filename, _vocabulary(schema), findings)
    if content.sheets is None:
        raise NoSheets("This is JSON. A mapping reads a workbook or a CSV file.")
    if findings.problems:
        raise InputError(findings.problems)
    if not (filled := [sheet for sheet in content.sheets if sheet.rows]):
        raise InputError("The file is empty.")
    widest = max(len(row) for sheet in filled for row in sheet.rows.values())
    refuse_count(widest, MOST_COLUMNS, "columns")
    return Book(content.stem, filled, findings.options, findings.notes)


def _vocabulary(schema: Schema) -> set[str]:
    return {folded(w) for t in schema.tables for column in t.columns for w in synonyms(t, column)}


@dataclass(frozen=True)
class Grid:
    """`sheet` holds only the cells of the range, where they were. `header_row` is 0 for none."""

    sheet: Sheet
    header_row: int
    area: Area
    # Of a header of two rows, the lower one as it was before they were joined.
    lower: list[Any] = field(default_factory=list)

    @cached_property
    def header(self) -> list[Any]:
        return self.sheet.rows.get(self.header_row, [])

    @cached_property
    def body(self) -> dict[int, list[Any]]:
        return {n: row for n, row in self.sheet.rows.items() if n > self.header_row}

    @cached_property
    def headings(self) -> dict[int, str]:
        """What a mapping calls each filled column: its heading, or else "@" and its letter."""
        filled = {p for p, cell in enumerate(self.header) if cell is not None}
        for row in self.body.values():
            if len(row) - row.count(None) > len(filled) or not filled.issuperset(range(len(row))):
                filled.update(p for p, cell in enumerate(row) if cell is not None)
        texts = {position: self.text(position) for position in sorted(filled)}
        seen: dict[str, int] = {}
        for text in texts.values():
            seen[text] = seen.get(text, 0) + 1
        return {
            p: text if text[:1] not in ("", "@") and seen[text] == 1 else f"@{column_letters(p)}"
            for p, text in texts.items()
        }

    @cached_property
    def _texts(self) -> dict[int, str]:
        return {position: self.text(position) for position in self.headings}

    def text(self, position: int) -> str:
        return shown(self.header[position]) if position < len(self.header) else ""

    def label(self, position: int) -> str:
        """The column, for a message."""
        heading, text = self.headings[position], self.text(position)
        return heading if heading == text else f"{heading[1:]} ({text})".removesuffix(" ()")

    def sample(self, position: int, rows: int = 200) -> list[Any]:
        """A column's first filled cells."""
        cells = (row[position] for row in islice(self.body.values(), rows) if position < len(row))
        return [cell for cell in cells if cell is not None]

    def titles(self) -> list[str]:
        """The texts above the header."""
        above = islice(self.sheet.rows.items(), HEADER_SEARCH_ROWS)
        return [
            shown(c)
            for n, row in above
            if n < self.header_row
            for c in row[:50]
            if isinstance(c, str)
        ]

    def position(self, heading: str) -> int:
        if heading[:1] == "@" and heading[1:].isascii() and heading[1:].isalpha():
            if (position := column_position(heading[1:].upper())) in self.headings:
                return position
            raise self.error(f"There is nothing in column {quoted(heading[1:])}.")
        texts = self._texts
        found = [p for p, text in texts.items() if text == visible(heading)]
        found = found or [
            p for p, text in texts.items() if text and folded(text) == folded(heading)
        ]
        if len(found) == 1:
            return found[0]
        if found:
            letters = " or ".join(f"@{column_letters(position)}" for position in found[:5])
            raise self.error(f"Several columns are headed {quoted(heading)}. Name one: {letters}.")
        hint = (
            suggestion(heading, texts.values()) or f" There are {listed(self.headings.values())}."
        )
        raise self.error(f"No column is headed {quoted(heading)}.{hint}")

    def error(self, message: str) -> InputError:
        return InputError([Problem(self.sheet.label, self.header_row or None, None, message)])


def listed(names: Collection[str], most: int = 12) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(quoted, islice(names, most))) + more


def whole_grid(sheet: Sheet) -> Grid:
    return Grid(sheet, find_header(sheet), Area())


def grid_of(book: Book, feed: Feed) -> Grid:
    try:
        sheet, area = sheet_of(book, feed), area_of(feed.range)
    except CellError as error:
        raise InputError([Problem(feed.table, None, None, str(error))]) from None
    sheet = _cropped(sheet, area, feed.header_row)
    if not sheet.rows:
        raise InputError([Problem(sheet.label, None, None, f"There is nothing in {feed.range}.")])
    header = _found_header(sheet, feed) if feed.header_row is None else feed.header_row
    if header and header not in sheet.rows:
        message = "This row is empty or below the range, so it cannot be the header."
        raise InputError([Problem(sheet.label, header, None, message)])
    if not feed.two_row_header:
        return Grid(sheet, header, area)
    if header - 1 not in sheet.rows:
        message = "A header of two rows needs a filled row above this one."
        raise InputError([Problem(sheet.label, header or None, None, message)])
    return Grid(with_joined_header(sheet, header), header, area, sheet.rows[header])


def _found_header(sheet: Sheet, feed: Feed) -> int:
    if not feed.two_row_header:
        return find_header(sheet, feed.map.values())
    either = find_header(sheet)
    return either + goes_on_below(sheet, either)


def sheet_of(book: Book, feed: Feed) -> Sheet:
    """The sheet that a feed names, or else the only one that it could mean."""
    names = [shown(sheet.name) for sheet in book.sheets]
    if feed.sheet is not None:
        choices = [s for s in book.sheets if shown(s.name) == feed.sheet]
        choices = choices or [s for s in book.sheets if folded(s.name) == folded(feed.sheet)]
        if not choices:
            message = f"No filled sheet is named {quoted(feed.sheet)}. There are {listed(names)}."
            raise InputError([Problem(None, None, "sheet", message)])
        return choices[0]
    wanted = {folded(heading) for heading in feed.map.values() if not heading.startswith("@")}
    headed = [s for s in book.sheets if wanted and _has_headings(s, feed, wanted)]
    named = [s for s in headed or book.sheets if folded(s.name) == folded(feed.table)]
    for choices in (book.sheets, headed, named):
        if len(choices) == 1:
            return choices[0]
    raise InputError(
        [Problem(None, None, "sheet", f"Say which sheet to read (--sheet): {listed(names)}.")]
    )


def _has_headings(sheet: Sheet, feed: Feed, wanted: set[str]) -> bool:
    if feed.two_row_header:
        header = feed.header_row or _found_header(sheet, feed)
        if {header - 1, header} <= sheet.rows.keys():
            sheet = with_joined_header(sheet, header)
    return _most_named(sheet, wanted)[1] == len(wanted)


def _cropped(sheet: Sheet, area: Area, header_row: int | None) -> Sheet:
    """The header may stand above the range, as over a row of units."""
    if area == Area():
        return sheet
    margin = [None] * min(area.left, MOST_COLUMNS)
    rows = {
        number: margin + cells
        for number, row in sheet.rows.items()
        if (area.top <= number or number == header_row)
        and number <= area.bottom
        and (cells := row[area.left : area.right + 1]).count(None) < len(cells)
    }
    return replace(sheet, rows=rows)


def _most_named(sheet: Sheet, wanted: set[str]) -> tuple[int, int]:
    """The first of the top rows that has the most of these folded headings, and how many."""
    counts = (
        (number, len(wanted & {folded(shown(cell)) for cell in row[:500] if cell is not None}))
        for number, row in islice(sheet.rows.items(), HEADER_SEARCH_ROWS)
    )
    return max(counts, key=lambda count: count[1])


def find_header(sheet: Sheet, headings: Collection[str] = ()) -> int:
    """The row with the most of `headings`, or else the first that is about as full as the rows."""
    named, found = _most_named(sheet, {folded(each) for each in headings if each[:1] != "@"})
    if found:
        return named
    top = {n: row[:500] for n, row in islice(sheet.rows.items(), HEADER_SEARCH_ROWS)}
    widths = {number: len(row) - row.count(None) for number, row in top.items()}
    for number, row in top.items():
        below = top.get(number + 1, [])
        corner = next((p for p, cell in enumerate(below) if cell is not None), len(row))
        # A matrix's header lacks only its corner.
        widths[number] += corner + 1 < len(row) and row[corner] is None and bool(row[corner + 1])
    usual = sorted(widths.values())[len(widths) // 2]
    full = [n for n, width in widths.items() if width >= min(usual, max(2, 0.7 * usual))][:5]
    # A title or a line of settings may be as wide as a narrow table, but a gap follows it.
    first = next((number for number in full if number + 1 in sheet.rows), full[0])
    rest = dropwhile(lambda number: any(map(is_number, top[number])), full)
    # The words under the first table's numbers head another table.
    wordy = takewhile(lambda number: not any(map(is_number, top[number])), rest)
    worded = {number: sum(map(is_heading_word, top[number])) for number in wordy}
    best = max(worded, key=worded.__getitem__, default=first)
    return best if worded.get(best, 0) > max(1, worded.get(first, 0)) else first
