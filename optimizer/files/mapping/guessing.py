"""A first mapping for a file, for a person to look at and correct."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice, pairwise
from typing import Any

from optimizer.core.errors import InputError
from optimizer.files.dates import date_readings
from optimizer.files.headers import spellings
from optimizer.files.lookalikes import plain_name
from optimizer.files.mapping.cells import is_number, shown
from optimizer.files.mapping.details import guess_details
from optimizer.files.mapping.draft import Draft
from optimizer.files.mapping.feeds import Feed
from optimizer.files.mapping.grids import Book, Grid, find_header, grid_of
from optimizer.files.mapping.headings import (
    OWN_NAME,
    SYNONYM,
    Evidence,
    Guess,
    across_fit,
    as_list,
    as_matrix,
    match_headings,
)
from optimizer.files.mapping.two_row_headers import goes_on_above, goes_on_below
from optimizer.files.sheet import Sheet, column_letters, folded
from optimizer.tables.schema import Schema, Table

_MOST_SHEETS = 12
# What a header of two rows gains over its lower row alone, which says less and may mislead.
_JOINED = 1.0


def guess_mapping(
    book: Book,
    schema: Schema,
    document: Mapping[str, Any],
    table: str | None = None,
    sheet: str | None = None,
    alone: bool = False,
) -> list[Feed]:
    """The likeliest sheet and table, or those given, and unless `alone` its other tables too."""
    draft = Draft(schema, document)
    tables = [schema.by_name[table]] if table else schema.tables
    sheets = sorted(book.sheets, key=lambda each: each.hidden)[:_MOST_SHEETS]
    names = [shown(each.name) if len(book.sheets) > 1 else None for each in sheets]
    found = []
    for name in [sheet] if sheet else names:
        start = Feed(tables[0].name, name)
        start = replace(start, range=_guess_range(grid_of(book, start)))
        grid = grid_of(book, start)
        for headed in _headers(grid, start):
            evidence = _evidence(book, headed, draft)
            found += [(guess, evidence) for t in tables for guess in _readings(evidence, t, headed)]
        if _is_headless(grid.sheet):
            start = replace(start, header_row=0)
            evidence = _evidence(book, start, draft)
            # Numbers for headings make sense only in a matrix.
            found = [pair for pair in found if pair[0].feed.across or pair[0].feed.sheet != name]
            found += [(guess, evidence) for t in tables for guess in _readings(evidence, t, start)]
    best, evidence = max(found, key=lambda pair: _merit(*pair))
    feeds = [best.feed, *(() if alone else _companions(evidence, best.feed))]
    if table is None:
        feeds.sort(key=lambda feed: schema.by_name[feed.table].name_column is None)
    return [guess_details(evidence, feed, feeds) for feed in feeds]


def _merit(guess: Guess, evidence: Evidence) -> float:
    """Of two sheets that fit about as well, the longer is more likely what the file is for."""
    length = 1.5 * math.log10(len(evidence.grid.body) + 1)
    feed = guess.feed
    if feed.two_row_header and feed.across:
        # Under 2027, "Jan" stays the network's own period of that name.
        key = evidence.draft.schema.by_name[feed.table].by_name[feed.across]
        names = (plain_name(shown(cell)) for cell in evidence.grid.lower)
        known = [name for name in names if name in evidence.known(key)]
        if 0 < len(known) == len(set(known)):
            return guess.score + length - _JOINED
    return guess.score + length + _JOINED * feed.two_row_header


def _headers(grid: Grid, start: Feed) -> list[Feed]:
    """Where a header may have two rows: its lower row alone, and both."""
    joined = replace(start, two_row_header=True)
    if goes_on_below(grid.sheet, grid.header_row):
        return [replace(start, header_row=grid.header_row + 1), joined]
    return [start, joined] if goes_on_above(grid.sheet, grid.header_row) else [start]


def _blank(feed: Feed, table: str) -> Feed:
    """A feed that reads the same cells, and fills nothing yet."""
    return Feed(table, feed.sheet, feed.range, feed.header_row, two_row_header=feed.two_row_header)


def guess_feed(
    book: Book, feed: Feed, schema: Schema, document: Mapping[str, Any], matrix: bool | None = None
) -> Feed:
    """Everything afresh for a feed's table, sheet, range and header row."""
    start = replace(_blank(feed, feed.table), decimal=feed.decimal)
    evidence = _evidence(book, start, Draft(schema, document))
    readings = list(_readings(evidence, schema.by_name[feed.table], start))
    shaped = [each for each in readings if bool(each.feed.across) == matrix] or readings
    return guess_details(evidence, max(shaped, key=lambda each: each.score).feed)


def guess_column(
    book: Book, feed: Feed, column: str, schema: Schema, document: Mapping[str, Any]
) -> Feed:
    """What goes with a column that has been given another heading: its scale, its new names."""
    evidence = _evidence(book, feed, Draft(schema, document))
    return guess_details(evidence, feed, only=column)


def complete_feed(book: Book, feed: Feed, schema: Schema, document: Mapping[str, Any]) -> Feed:
    """Headings for the columns that a person has not spoken of.

    Once they have mapped any, only a column that is needed takes a heading that is not its name.
    """
    evidence = _evidence(book, feed, Draft(schema, document))
    taken = set(map(evidence.grid.position, [*feed.map.values(), *feed.skip]))
    free = [position for position in evidence.samples if position not in taken]
    least = OWN_NAME if feed.map or feed.across else SYNONYM
    return match_headings(evidence, schema.by_name[feed.table], feed, free, least).feed


def with_renamed_sheets(book: Book, feeds: list[Feed]) -> list[Feed]:
    """A saved mapping for a later file, whose sheet may be named for another month."""
    names = {folded(sheet.name) for sheet in book.sheets}

    def moved(feed: Feed) -> bool:
        headed = any(not heading.startswith("@") for heading in feed.map.values())
        return headed and feed.sheet is not None and folded(feed.sheet) not in names

    # Two feeds of one table would come to read the same sheet.
    tables = Counter(feed.table for feed in feeds)
    return [replace(f, sheet=None) if moved(f) and tables[f.table] == 1 else f for f in feeds]


def fit(book: Book, feeds: list[Feed], schema: Schema, document: Mapping[str, Any]) -> int:
    """How many of a mapping's headings a file has, or 0 if it is a file of another kind."""
    count, draft = 0, Draft(schema, document)
    try:
        for feed in feeds:
            evidence, table = _evidence(book, feed, draft), schema.by_name[feed.table]
            headings = [*feed.map.values(), *feed.skip]
            count += len(set(map(evidence.grid.position, headings))) + bool(feed.across)
            if feed.across in table.by_name:
                if across_fit(evidence, table, table.by_name[feed.across]) < 0.5:
                    return 0
            # Letters fit any sheet, so it must at least lack a header too.
            elif feed.header_row == 0 and not _is_headless(evidence.grid.sheet):
                return 0
    except InputError:
        return 0
    return count


def _is_headless(sheet: Sheet) -> bool:
    """Whether the likeliest header has numbers, none a date, wherever the next row has them."""
    header = find_header(sheet)
    first, second = sheet.rows[header], sheet.rows.get(header + 1, sheet.rows[header])
    numbers = [[p for p, cell in enumerate(row) if is_number(cell)] for row in (first, second)]
    years = len(numbers[0]) > 1 and all(date_readings(first[p]) for p in numbers[0])
    return bool(numbers[0]) and numbers[0] == numbers[1] and first[0] is not None and not years


def in_own_layout(book: Book, schema: Schema, table: str | None = None) -> bool:
    """Whether a file sets out to be a whole network, or the one table, as we write them."""
    if table is None:
        names = {folded(sheet.name) for sheet in book.sheets}
        return "settings" in names or len(names & set(map(folded, schema.by_name))) > 2
    known = spellings(schema.by_name[table].columns)
    headers = (sheet.rows[find_header(sheet)] for sheet in book.sheets[:_MOST_SHEETS])
    return any(all(c is None or folded(c) in known for c in header) for header in headers)


def _evidence(book: Book, feed: Feed, draft: Draft) -> Evidence:
    grid = grid_of(book, feed)
    title = grid.sheet.name if len(book.sheets) > 1 else f"{book.name} {grid.sheet.name}"
    return Evidence(grid, draft, title)


def _readings(evidence: Evidence, table: Table, start: Feed) -> Iterator[Guess]:
    start = replace(start, table=table.name)
    yield as_list(evidence, table, start)
    if matrix := as_matrix(evidence, table, start):
        yield matrix


def _companions(evidence: Evidence, first: Feed) -> Iterator[Feed]:
    """The other tables that a list with one row for each facility has headings for."""
    schema, grid = evidence.draft.schema, evidence.grid
    key = schema.by_name[first.table].keys[0]
    if (
        first.across
        or "facilities" not in (first.table, *key.refers_to)
        or key.name not in first.map
    ):
        return
    position = grid.position(first.map[key.name])
    if max(Counter(map(shown, evidence.samples[position])).values(), default=0) > 1:
        return
    used, roles = set(first.map.values()), set(key.roles)
    for table in sorted(schema.tables, key=lambda table: table.matrix is None):
        own, *others = table.keys
        about = "facilities" in (table.name, *own.refers_to) and not any(k.required for k in others)
        if (
            not about
            or table.name == first.table
            or (roles and own.roles and not roles & {*own.roles})
        ):
            continue
        values = [c for c in table.values if not (roles and c.for_roles) or roles & {*c.for_roles}]
        free = [p for p in evidence.samples if grid.headings[p] not in used]
        start = replace(_blank(first, table.name), map={own.name: first.map[key.name]})
        feed = match_headings(evidence, replace(table, columns=(own, *values)), start, free).feed
        if len(feed.map) > 1 and all(
            feed.fills(c.name) for c in values if c.required and c.numeric
        ):
            used |= set(feed.map.values())
            roles = roles or set(own.roles)
            yield feed


def _guess_range(grid: Grid) -> str | None:
    """The table alone, where a workbook has notes or other tables beside it or below it."""
    if grid.sheet.delimiter is not None or not grid.body:
        return None
    runs: list[list[int]] = []
    for position in grid.headings:
        if runs and runs[-1][-1] == position - 1:
            runs[-1].append(position)
        else:
            runs.append([position])
    run = max(runs, key=lambda run: sum(len(grid.sample(p)) for p in run[:60]))
    bottom = _end_of_table(grid.sheet, grid.header_row, run)
    # A blank column may be no more than a spacer, so only a sparse or small side is cut off.
    filled = [len(grid.sample(p)) for p in islice(grid.headings, 200) if p not in run]
    beside = bool(filled) and max(filled) != len(grid.sample(run[0]))
    if not (beside or bottom):
        return None
    left, right = (run[0], run[-1]) if beside else (runs[0][0], runs[-1][-1])
    return f"{column_letters(left)}1:{column_letters(right)}{bottom or ''}"


def _end_of_table(sheet: Sheet, header_row: int, run: list[int]) -> int | None:
    """The last row before a gap, if another table's header follows that gap."""
    rows = {n: row[run[0] : run[-1] + 1] for n, row in sheet.rows.items() if n >= header_row}
    rows = {n: [cell for cell in row if cell is not None] for n, row in rows.items()}
    numbers = [number for number, row in rows.items() if row]
    for index, (last, after) in enumerate(pairwise(numbers)):
        if after - last > 1 and last > header_row and any(map(is_number, rows[last])):
            texts = (rows[number] for number in numbers[index + 1 : index + 3])
            if any(
                len(row) > 1 and row != rows[header_row] and not any(map(is_number, row))
                for row in texts
            ):
                return last
    return None
