"""Tables laid out with names across the top: periods as columns, or origins by destinations."""

import re
from dataclasses import dataclass, replace
from itertools import islice, takewhile
from typing import Any

from optimizer.core.errors import quoted
from optimizer.files.excerpt import Excerpt
from optimizer.files.headers import (
    best_header,
    check_unit,
    heading_of,
    is_remark,
    read_header,
    spellings,
)
from optimizer.files.limits import MOST_CELLS, refuse_count
from optimizer.files.lookalikes import KnownNames, names_in, plain_name
from optimizer.files.options import Findings
from optimizer.files.sheet import HEADER_SEARCH_ROWS, Sheet
from optimizer.files.sheet_rows import headed_excerpt
from optimizer.files.shown_cells import as_name, plain_cells
from optimizer.files.totals import Names, is_total, sums_across, total_columns
from optimizer.files.units import scale_fault, scale_in
from optimizer.tables.cells import CellError, clean_cell
from optimizer.tables.limits import MOST_ROWS
from optimizer.tables.numbers import currency_sign, is_dash
from optimizer.tables.schema import Column, Table


@dataclass(frozen=True)
class MatrixLayout:
    table: Table
    row: int
    across: Column
    # None where nothing says which column the numbers are for.
    value: Column | None
    unit: str
    # The name that heads each column of numbers, by its position.
    headings: dict[int, str]
    totals: set[int]
    # Where the corner does not name it: the position of the names down the side, and their key.
    side: dict[int, str]


def find_matrix(
    sheet: Sheet, table: Table, names: Names, findings: Findings
) -> MatrixLayout | None:
    """The layout, if the headings that are no columns are known names for a key that has none."""
    row, found = best_header(sheet, table)
    corner = None
    if not any(key.name in found for key in table.keys):
        top = dict(islice(sheet.rows.items(), HEADER_SEARCH_ROWS))
        wide = [n for n, cells in top.items() if len(cells) > 1 and any(cells[1:])]
        if len(wide) < 2:
            return None
        row, found = wide[0], set()
        corner = next(p for p, cell in enumerate(top[wide[1]]) if cell is not None)
    known = spellings(table.columns)
    loose = {
        position: name
        for position, cell in enumerate(sheet.rows[row])
        if position != corner and not (heading_of(cell, known)[0] or is_remark(cell))
        for name in names_in([as_name(cell)]).values()
    }
    free = [key for key in table.keys if key.kind == "reference" and key.name not in found]
    if not (loose and free and any(column.numeric for column in table.values)):
        return None
    side = {}
    label = sheet.rows[row][corner] if corner is not None and corner < len(sheet.rows[row]) else ""
    if corner is not None:
        below = [as_name(c) for n in wide[1:] for c in sheet.rows[n][corner : corner + 1]]
        free.sort(key=lambda key: not _names_key(label, key))
        down = max(free, key=lambda key: len(_known(dict(enumerate(below)), key, names, findings)))
        if _known({0: as_name(label or None)}, down, names, findings):
            return None  # The first row is data, in a list without a header.
        side, free = {corner: down.name}, [key for key in free if key != down]
    fits = [(key, _known(loose, key, names, findings)) for key in free]
    across, headings = max(fits, key=lambda fit: len(fit[1]), default=(None, {}))
    for position in [p for p, name in headings.items() if is_total(name)][:1]:
        # The list of periods may have a footer called Total too.
        if sums_across(sheet, row, position, headings.keys() - {position}):
            del headings[position]
    totals = total_columns(sheet, row, loose.keys() - headings.keys())
    if across is None or not headings or 2 * len(headings) < len(loose) - len(totals):
        return None
    titles = [c for _, cells in takewhile(lambda r: r[0] < row, sheet.rows.items()) for c in cells]
    labels = [each for each in (label, *titles) if isinstance(each, str)]
    value, unit = _value_column(table, labels)
    if value is not None and value.name in found:
        return None
    return MatrixLayout(table, row, across, value, unit, headings, totals, side)


def _names_key(corner: Any, key: Column) -> bool:
    """Whether a corner such as "To / From" starts with this key, which then runs down the side."""
    first = re.split(r"[\\/|>→↓ ]", str(corner or "").lower())[0]
    return {"from": "origin", "to": "destination"}.get(first, first.removesuffix("s")) == key.name


def _known(cells: dict[int, Any], key: Column, names: Names, findings: Findings) -> dict[int, str]:
    known = (name for table in key.refers_to for name in names.get(table, ()))
    index, given = KnownNames(known, findings.numbers_shown), names_in(cells.values())
    return {p: given[c] for p, c in cells.items() if c in given and index.matches(given[c])}


def _value_column(table: Table, labels: list[str]) -> tuple[Column | None, str]:
    """The column that the corner or a title names, and its unit; else the table's main column."""
    numeric = [column for column in table.values if column.numeric]
    known = spellings(numeric)
    for label in labels:
        for spelling in (label, re.sub(r"s\b", "", label, count=1)):
            name, unit = heading_of(spelling, known)
            if name is not None:
                return table.by_name.get(name), unit
    main = [table.by_name[table.matrix.value]] if table.matrix else []
    main = main or [column for column in numeric if column.required] or numeric
    # A title such as "Road distances" or "km" speaks of another column.
    others = {column.name.split("_")[0] for column in numeric} | {"km", "mile", "day"}
    others -= {*main[0].name.split("_"), *main[0].unit.split()}
    said = {word.removesuffix("s") for word in re.findall("[a-z]+", " ".join(labels).lower())}
    hinted = any(word.removesuffix("s") in said for word in others)
    return main[0] if len(main) == 1 and not hinted else None, ""


def read_matrix(sheet: Sheet, layout: MatrixLayout, names: Names, findings: Findings) -> Excerpt:
    """The matrix as it stands, with a column for each name. `unfold` makes it the table's rows."""
    table, value = layout.table, layout.value
    if value is None:
        options = ", ".join(column.name for column in table.values if column.numeric)
        message = (
            f"This is a matrix with a column for each {layout.across.name}, but it does not say "
            f"what its numbers are. Write one of these alone in a row above it: {options}."
        )
        findings.fault(message, table.name, layout.row)
        return Excerpt(table, [], {})
    refuse_count(len(sheet.rows) * len(layout.headings), MOST_CELLS, "cells")
    check_unit(layout.unit, value, table.name, layout.row, findings)
    own = [
        replace(value, name=name, for_roles=()) for name in dict.fromkeys(layout.headings.values())
    ]
    others = [column for column in table.columns if column not in (layout.across, value)]
    wide = replace(table, columns=(*others, *own))
    given = layout.side | layout.headings | dict.fromkeys(layout.totals)
    header = read_header(sheet, wide, findings, placed=(layout.row, given))
    excerpt = headed_excerpt(sheet, header, wide, findings, names)
    message = f"This was read as a matrix of {value.name}, a column for each {layout.across.name}."
    findings.note(message, table.name, layout.row)
    for position in sorted(layout.totals):
        heading = quoted(sheet.rows[layout.row][position])
        findings.note(f"The column {heading} holds totals, and was left out.", table.name)
    for position in layout.side:
        for label in map(str, sheet.rows[layout.row][position : position + 1]):
            if scale_in(label):
                findings.fault(f"The corner says {scale_fault(label)}", table.name, layout.row)
            excerpt.add_currency(label, layout.row, None)
    blank_dashes(excerpt, [column.name for column in own], findings)
    plain_cells(excerpt, findings)
    return excerpt


def blank_dashes(excerpt: Excerpt, headings: list[str], findings: Findings) -> None:
    """In a matrix a bare dash means that there is no such lane, and not a free one."""
    places = [
        (position, heading)
        for heading in headings
        for position, cell in enumerate(excerpt.cells.get(heading, ()))
        if isinstance(cell, str) and len(cell) < 3 and is_dash(cell) and not currency_sign(cell)
    ]
    for position, heading in places:
        excerpt.cells[heading][position] = None
    if places:
        message = "A dash in the matrix was read as a blank, which makes no row. For zero, write 0."
        findings.note(message, excerpt.table.name, excerpt.numbers[places[0][0]], places[0][1])


def unfold(wide: Excerpt, layout: MatrixLayout, findings: Findings) -> Excerpt:
    """A row for each filled cell of the matrix, under the number of the sheet's row."""
    table, across, value = layout.table, layout.across, layout.value
    if value is None:
        return wide
    headings = [name for name in dict.fromkeys(layout.headings.values()) if name in wide.cells]
    # A square matrix has something on its diagonal, where there is no lane.
    ends = wide.cells.get("destination" if across.name == "origin" else "origin")
    is_square = ends is not None and across.name in ("origin", "destination")
    own = [plain_name(names_in([cell]).get(cell, "")) for cell in ends or ()]
    plain = {heading: plain_name(heading) for heading in headings}
    filled = sum(len(wide.numbers) - wide.cells[heading].count(None) for heading in headings)
    refuse_count(filled, MOST_ROWS, "rows")
    positions, heads, numbers = [], [], []
    for position, cells in enumerate(zip(*map(wide.cells.get, headings), strict=True)):
        for heading, cell in zip(headings, cells, strict=True):
            if cell is None or (is_square and own[position] == plain[heading]):
                continue
            try:
                numbers.append(clean_cell(value, cell))
            except CellError as error:
                findings.fault(str(error), table.name, wide.numbers[position], heading)
                continue
            positions.append(position)
            heads.append(heading)
    rest = {name: cells for name, cells in wide.cells.items() if name not in plain}
    excerpt = replace(wide, table=table, cells=rest)
    excerpt.keep(positions)
    excerpt.cells |= {across.name: heads, value.name: numbers}
    return excerpt
