"""Cells copied from a spreadsheet, read for a grid with the same care as a file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from optimizer.core.errors import InputError, Problem, quoted
from optimizer.files.csv_text import pasted_delimiter, plain_cell, split_pasted
from optimizer.files.decimals import read_numbers
from optimizer.files.excerpt import Excerpt
from optimizer.files.headers import (
    KEEP_ADVICE,
    Header,
    best_header,
    read_header,
    sheet_columns,
    vocabulary,
)
from optimizer.files.limits import refuse_size
from optimizer.files.matrices import find_matrix
from optimizer.files.options import Findings, ReadOptions
from optimizer.files.sheet import Sheet
from optimizer.files.sheet_rows import headed_excerpt
from optimizer.files.sheet_tables import fit_to_network, match_references, read_one_table
from optimizer.files.shown_cells import plain_cells
from optimizer.files.totals import Names
from optimizer.files.units import scale_fault, scale_in
from optimizer.tables.cells import CellError, Unreadable, cell_text, clean_cell
from optimizer.tables.numbers import DecimalMark
from optimizer.tables.schema import Column, Table

GRID_ADVICE = "If it is meant as it stands, type it into the grid."


@dataclass(frozen=True)
class Pasted:
    """`cells` holds the text for each row, by `columns`, and `lines` each row's line in the paste.

    A cell that cannot be read keeps its own text, so that it can be mended in the grid.
    """

    columns: list[str]
    cells: list[list[str]]
    lines: list[int]
    has_header: bool
    notes: list[Problem]
    # Why those cells could not be read.
    unread: list[Problem] = field(default_factory=list)

    @property
    def rows(self) -> list[dict[str, str]]:
        return [dict(zip(self.columns, cells, strict=True)) for cells in self.cells]


def read_pasted(
    text: str,
    table: Table,
    columns: Sequence[str],
    names: Names | None = None,
    settings: Mapping[str, Any] | None = None,
    decimal: str | None = None,
) -> Pasted:
    """`columns` are what text without a header fills, from the left; a name may be repeated.

    `names`, by table, and `settings` are the network's. Raises InputError for what no single
    cell's mending could cure.
    """
    refuse_size(len(text), what="The pasted text is")
    findings = Findings(ReadOptions(decimal=decimal), settings=dict(settings or {}))
    names = names or {}
    delimiter = pasted_delimiter(text, vocabulary([table]))
    lines = dict(enumerate(split_pasted(text, delimiter), 1))
    rows = {number: [plain_cell(cell) for cell in line] for number, line in lines.items()}
    sheet = Sheet(table.name, {n: cells for n, cells in rows.items() if any(cells)}, delimiter)
    row, found = best_header(sheet, table)
    # One word is a header only on the first of several lines.
    headed = len(found) > 1 or (bool(found) and row == min(sheet.rows) < max(sheet.rows))
    if (
        sheet.rows
        and len(set(columns)) == len(columns)
        and find_matrix(sheet, table, names, findings)
    ):
        excerpt = read_one_table(sheet, table, names, findings)
        return _pasted(excerpt, excerpt.numbers, True, findings)
    if headed:
        header = read_header(sheet, _with_optional_values(table, found), findings)
        declared = [column for column in table.columns if found & sheet_columns([column]).keys()]
        excerpt = _read(sheet, header, replace(table, columns=(*declared,)), table, names, findings)
        return _pasted(excerpt, excerpt.numbers, True, findings)
    if any(cell for cells in rows.values() for cell in cells[len(columns) :]):
        width = max(map(len, lines.values()))
        raise InputError(f"This has {width} columns, but there is room for {len(columns)}.")
    columns = columns[: max(map(len, lines.values()), default=0)]
    excerpt = _in_place(sheet, table, columns, names, findings)
    # Blank lines are kept, since each row goes where it falls.
    read, kept = set(excerpt.numbers), iter(excerpt.numbers)
    numbers = [next(kept) if n in read else n for n in lines if n in read or n not in sheet.rows]
    return replace(_pasted(excerpt, numbers, False, findings), columns=list(columns))


def _with_optional_values(table: Table, found: set[str]) -> Table:
    """A paste may fill some columns only, so none is missing."""
    columns = (c if c.name in found else replace(c, key=False, default=None) for c in table.columns)
    return replace(table, columns=(*columns,))


def _in_place(
    sheet: Sheet, table: Table, columns: Sequence[str], names: Names, findings: Findings
) -> Excerpt:
    declared = [table.by_name[name] for name in columns]
    if len(set(columns)) < len(columns):
        declared = [replace(each, name=f"{each.name} {n}") for n, each in enumerate(declared, 1)]
    number, first = next(iter(sheet.rows.items()), (0, []))
    for cell in first if any(column.numeric for column in declared) else ():
        if isinstance(cell, str) and _is_scale(cell, names):
            findings.fault(f"The first line says {scale_fault(cell)}", table.name, number)
    header = Header(0, {each.name: position for position, each in enumerate(declared)}, set())
    sheet = replace(sheet, rows={0: list(columns)} | sheet.rows)
    return _read(sheet, header, replace(table, columns=(*declared,)), table, names, findings)


def _read(
    sheet: Sheet, header: Header | None, part: Table, table: Table, names: Names, findings: Findings
) -> Excerpt:
    """`part` is the table with the pasted columns only."""
    # Rows go in by place where a key is absent, so they may well look alike.
    whole = all(key in part.columns for key in table.keys if key.required) and bool(part.keys)
    if not whole:
        part = replace(part, columns=tuple(replace(each, key=False) for each in part.columns))
    excerpt = headed_excerpt(sheet, header, part, findings, names)
    plain_cells(excerpt, findings)
    read_numbers([excerpt], findings)
    if whole:
        fit_to_network(excerpt, names, findings)
    else:
        match_references(excerpt, names, findings)
        _note_sum(excerpt, findings)
    return excerpt


def _pasted(excerpt: Excerpt, lines: list[int], has_header: bool, findings: Findings) -> Pasted:
    if findings.problems:
        raise InputError(map(_for_grid, findings.problems))
    columns = list(dict.fromkeys(column for column, _ in excerpt.columns()))
    records, read = iter(excerpt.records()), set(excerpt.numbers)
    rows = (next(records) if line in read else {} for line in lines)
    cells = [[_text(column, row.get(column.name)) for column in columns] for row in rows]
    notes = [_for_grid(note) for note in findings.notes]
    unread: list[Problem] = []
    doubts: dict[Column, Problem] = {}
    for column, own in excerpt.columns():
        for line, cell in zip(excerpt.numbers, own, strict=True):
            if isinstance(cell, Unreadable):
                unread.append(Problem(excerpt.table.name, line, column.name, cell.reason))
                if doubt := _point_doubt(column, str(cell.text)):
                    doubts.setdefault(column, replace(unread[-1], message=doubt))
    headings = [column.name for column in columns]
    return Pasted(headings, cells, lines, has_header, [*notes, *doubts.values()], unread)


def _point_doubt(column: Column, text: str) -> str | None:
    """The grid takes 3.600 as if it were typed, though a spreadsheet may have meant 3600."""
    marks: tuple[DecimalMark | None, ...] = (None, ",")
    try:
        typed, grouped = (clean_cell(column, text, mark) for mark in marks)
    except CellError:
        return None
    return (
        f"{quoted(text)} and any like it were read with a decimal point, as "
        f"{cell_text(column, typed)}. If it is {cell_text(column, grouped)}, undo, and paste "
        "without thousands separators."
    )


def _for_grid(problem: Problem) -> Problem:
    return replace(problem, message=problem.message.replace(KEEP_ADVICE, GRID_ADVICE))


def _is_scale(cell: str, names: Names) -> bool:
    return bool(scale_in(cell)) and not any(cell in known for known in names.values())


def _note_sum(excerpt: Excerpt, findings: Findings) -> None:
    """A column of numbers goes in by place, so its last one is never left out."""
    for column, cells in excerpt.columns():
        numbers = [cell for cell in cells if type(cell) in (int, float) and cell]
        if len(numbers) > 3 and abs(sum(numbers[:-1]) - numbers[-1]) < 1e-9 * abs(numbers[-1]):
            message = f"{quoted(numbers[-1])} is the sum of the numbers above it. Is it a total?"
            findings.note(message, excerpt.table.name, excerpt.numbers[-1], column.name)
            return


def _text(column: Column, cell: Any) -> str:
    if isinstance(cell, Unreadable):
        if cell.text is None:
            raise InputError([Problem(None, None, column.name, cell.reason)])
        return cell.text
    try:
        return cell_text(column, clean_cell(column, cell))
    except CellError:
        return " / ".join(_text(column, each) for each in cell) if type(cell) is list else str(cell)
