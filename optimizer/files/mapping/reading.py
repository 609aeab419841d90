"""A grid's cells as lines of one table, read with the guards that any upload has."""

import math
from dataclasses import replace
from typing import Any

from optimizer.core.errors import InputError, quoted
from optimizer.files.decimals import read_numbers
from optimizer.files.excerpt import Excerpt
from optimizer.files.headers import Header, is_remark
from optimizer.files.limits import MOST_CELLS, refuse_count
from optimizer.files.mapping.disguised_totals import without_totals
from optimizer.files.mapping.draft import Place
from optimizer.files.mapping.feeds import PLACE_PARTS, Feed, columns_of, period_column
from optimizer.files.mapping.grids import Grid
from optimizer.files.mapping.lines import Lines
from optimizer.files.mapping.margins import check_above, data_rows
from optimizer.files.mapping.scales import check_scale, factor_for, labels_over, scaled
from optimizer.files.mapping.synonyms import role_named
from optimizer.files.matrices import blank_dashes
from optimizer.files.options import Findings
from optimizer.files.sheet_rows import excerpt_under, leave_out_footers
from optimizer.files.shown_cells import as_name, plain_cells
from optimizer.files.totals import Names, total_columns
from optimizer.files.units import names_currency
from optimizer.tables.cells import CellError, clean_cell, takes_money
from optimizer.tables.limits import MOST_ROWS
from optimizer.tables.schema import Column, Table


def read_lines(grid: Grid, feed: Feed, table: Table, names: Names, findings: Findings) -> Lines:
    """Clean and scaled cells, except for dates that are still to be put into periods."""
    columns = columns_of(table)
    positions = _positions(grid, feed)
    spread = _matrix_positions(grid, feed, positions, findings)
    for name in [*positions, *filter(None, [feed.value])]:
        check_scale(grid, feed, columns[name], positions.get(name), findings)
    read = [_as_read(feed, columns[name]) for name in positions]
    read += [replace(_as_read(feed, columns[str(feed.value)]), name=name) for name in spread]
    as_laid_out = replace(table, columns=tuple(read))
    excerpt = _read_excerpt(grid, feed, as_laid_out, positions | spread, names, findings)
    spread = without_totals(grid, feed, table, excerpt, spread, names, findings)
    headings = {name: grid.label(position) for name, position in positions.items()}
    if feed.across:
        lines = _unfolded(grid, feed, table, excerpt, headings, spread, findings)
    else:
        places = [Place(grid.sheet.label, number, headings) for number in excerpt.numbers]
        lines = Lines(table, feed, grid.header_row, excerpt.cells, places, findings)
        lines.keep(
            [row.count(None) < len(row) for row in zip(*excerpt.cells.values(), strict=True)]
        )
    if not lines:
        raise grid.error("There are no rows to read under this header.")
    for name in lines.cells:
        if not _holds_dates(feed, table, name):
            _clean(lines, columns[name])
    for name, value in feed.set.items():
        lines.cells[name] = [clean_cell(columns[name], value)] * len(lines)
    for name in lines.cells:
        if (factor := factor_for(feed, columns[name])) and factor != 1:
            lines.cells[name] = scaled(lines.cells[name], factor)
    _complete_places(lines)
    lines.read = {*positions.values(), *spread.values()}
    return lines


def _complete_places(lines: Lines) -> None:
    if parts := [lines.cells.pop(name) for name in PLACE_PARTS if name in lines.cells]:
        rows = zip(lines.cells["place"], *parts, strict=True)
        lines.cells["place"] = [row[0] and ", ".join(filter(None, row)) for row in rows]


def _positions(grid: Grid, feed: Feed) -> dict[str, int]:
    positions, problems = {}, []
    for name, heading in feed.map.items():
        try:
            positions[name] = grid.position(heading)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems)
    if not positions and not feed.across:
        raise grid.error("No heading fills any column. Say which does (--map).")
    return positions


def _matrix_positions(
    grid: Grid, feed: Feed, positions: dict[str, int], findings: Findings
) -> dict[str, int]:
    """The columns whose headings are names, each under a made-up name of its own."""
    if not feed.across:
        return {}
    skipped = {*positions.values(), *map(grid.position, feed.skip)}
    rest = [position for position in grid.headings if position not in skipped]
    totals = total_columns(grid.sheet, grid.header_row, rest)
    rest = [p for p in rest if p not in totals and not is_remark(grid.text(p))]
    for position in rest:
        if not grid.text(position):
            message = "This column has no heading. Give it one, or leave it out (--skip)."
            findings.fault(message, grid.sheet.label, grid.header_row, grid.label(position))
    refuse_count(len(rest) * len(grid.body), MOST_CELLS, "cells")
    if not rest:
        raise grid.error(f"No heading is left to be a {feed.across}.")
    return {f"@{position}": position for position in rest if grid.text(position)}


def _unbounded(column: Column) -> Column:
    """A column's range holds only once its numbers are scaled and added up."""
    return replace(column, minimum=-math.inf, maximum=math.inf, positive=False)


def _as_read(feed: Feed, column: Column) -> Column:
    """A factor may be there to turn miles into kilometres, so those are no fault."""
    converted = column.unit in ("distance", "km", "days", "years") and factor_for(feed, column)
    return replace(_unbounded(column), unit="units" if converted else column.unit)


def _holds_dates(feed: Feed, table: Table, name: str) -> bool:
    return bool(feed.periods) and getattr(period_column(table), "name", None) == name


def _read_excerpt(
    grid: Grid,
    feed: Feed,
    table: Table,
    positions: dict[str, int],
    names: Names,
    findings: Findings,
) -> Excerpt:
    # In a CSV file, a cell under no heading is the sign of a row that has slipped sideways.
    loose = grid.sheet.delimiter is None or not grid.header_row
    others = {p for p in grid.headings if loose or p < len(grid.header)} - set(positions.values())
    header = grid.header or [None] * (max(grid.headings) + 1)
    check_above(grid, list(positions.values()), feed.header_row is not None, findings)
    rows = data_rows(grid, [positions[key.name] for key in table.keys if key.required], findings)
    sheet = replace(grid.sheet, rows={grid.header_row: header} | rows)
    options = replace(findings.options, decimal=findings.options.decimal or feed.decimal)
    own = replace(findings, options=options, problems=[], notes=[])
    excerpt = excerpt_under(sheet, Header(grid.header_row, positions, others), table, own, names)
    dates = {n: excerpt.cells.pop(n) for n in positions if _holds_dates(feed, table, n)}
    blank_dashes(excerpt, [name for name in positions if name not in feed.map], own)
    plain_cells(excerpt, own)
    _add_currencies(grid, feed, excerpt, positions, own)
    read_numbers([excerpt], own)
    excerpt.cells |= dates
    leave_out_footers(excerpt, names[table.name], own)
    labels = {name: grid.label(position) for name, position in positions.items()}
    for found, mine in ((findings.problems, own.problems), (findings.notes, own.notes)):
        found += [
            replace(each, table=sheet.label, column=labels.get(each.column or "", each.column))
            for each in mine
        ]
    return excerpt


def _add_currencies(
    grid: Grid, feed: Feed, excerpt: Excerpt, positions: dict[str, int], findings: Findings
) -> None:
    """Those of headings and titles. Money that is scaled may be being converted."""
    money = [
        column.name for column, _ in excerpt.columns() if takes_money(column) and column.numeric
    ]
    converted = {name for name in money if (name if name in feed.map else feed.value) in feed.scale}
    for name in (name for name in money if name not in converted):
        for label in labels_over(grid, positions[name] if name in feed.map else None):
            if names_currency(label):
                excerpt.add_currency(label, grid.header_row, name)
    if converted and len(converted) == len(money):
        findings.settings = findings.settings | {"currency": ""}


def _unfolded(
    grid: Grid,
    feed: Feed,
    table: Table,
    excerpt: Excerpt,
    headings: dict[str, str],
    spread: dict[str, int],
    findings: Findings,
) -> Lines:
    across, value = str(feed.across), str(feed.value)
    values = [excerpt.cells[name] for name in spread]
    refuse_count(sum(len(cells) - cells.count(None) for cells in values), MOST_ROWS, "rows")
    names = [grid.header[position] for position in spread.values()]
    names = names if _holds_dates(feed, table, across) else list(map(as_name, names))
    labels = [headings | dict.fromkeys((across, value), grid.label(p)) for p in spread.values()]
    filled = [
        (row, column)
        for row in range(len(excerpt.numbers))
        for column, cells in enumerate(values)
        if cells[row] is not None
    ]
    cells = {name: [excerpt.cells[name][row] for row, _ in filled] for name in headings}
    cells[across] = [names[column] for _, column in filled]
    cells[value] = [values[column][row] for row, column in filled]
    sheet = grid.sheet.label
    places = [Place(sheet, excerpt.numbers[row], labels[column]) for row, column in filled]
    return Lines(table, feed, grid.header_row, cells, places, findings)


def _clean(lines: Lines, column: Column) -> None:
    """A faulty cell is reported and blanked."""
    cells, loose = lines.cells[column.name], _unbounded(column)
    if column.name == "role":
        _translate_roles(lines, column)
        cells = lines.cells[column.name]
    texts: dict[str, Any] = {}
    for line, cell in enumerate(cells):
        try:
            if not isinstance(cell, str):
                cells[line] = clean_cell(loose, cell)
            else:
                cells[line] = texts[cell] = texts.get(cell) or clean_cell(loose, cell)
        except CellError as error:
            cells[line] = None
            lines.fault(line, column.name, str(error))
        else:
            if cells[line] is None and column.key and column.required:
                lines.fault(line, column.name, "This must be filled in.")


def _translate_roles(lines: Lines, column: Column) -> None:
    roles = {}
    for word, line in lines.firsts(column.name).items():
        unknown = isinstance(word, str) and word not in column.choices
        if unknown and (role := role_named(word, column.choices)):
            roles[word] = role
            if len(roles) <= 10:
                lines.note(line, column.name, f"{quoted(word)} was read as {role}.")
    lines.respell(column.name, roles)
