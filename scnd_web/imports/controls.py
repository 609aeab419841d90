"""The mapping page's picture of the sheet, and its controls for the active feed."""

from contextlib import suppress
from itertools import islice
from typing import Any

from optimizer import files
from optimizer.core import InputError
from optimizer.files import column_letters, is_remark, is_total, mapping
from optimizer.files.mapping import Feed, Grid
from optimizer.tables import Column, Table
from scnd_web.imports.editor import CONSTANT, CREATE, HEADING, Editor
from scnd_web.networks.schema_text import default_text

_FIRST_ROWS, _LAST_ROWS, _COLUMNS, _MOST_HEADINGS = 50, 3, 40, 300
Choices = list[tuple[str, str]]


def controls(editor: Editor) -> dict[str, Any]:
    feed, schema, grid = editor.feed, editor.schema, None
    table = schema.by_name[feed.table]
    with suppress(InputError):
        grid = mapping.grid_of(editor.book, feed)
    rows = [_column(editor, grid, column) for column in mapping.columns_of(table).values()]
    dated = mapping.period_column(table)
    sheets = [mapping.shown(sheet.name) for sheet in editor.book.sheets]
    return {
        "feed": feed,
        "state": files.json_bytes(mapping.mapping_document(editor.feeds)).decode(),
        "active": editor.active,
        "tabs": [schema.by_name[each.table].label for each in editor.feeds],
        "may_add": len(editor.feeds) < mapping.MOST_FEEDS,
        "table": table,
        "tables": [(each.name, each.label) for each in schema.tables],
        "sheets": _same(sheets) if len(sheets) > 1 else [],
        "sheet": _sheet(editor, grid),
        "may_be_matrix": len(table.keys) > 1 and mapping.main_value(table) is not None,
        "keys": [(column.name, column.label) for column in table.keys],
        "values": [(column.name, column.label) for column in table.values],
        "columns": [row for row in rows if row["usual"]],
        "more_columns": [row for row in rows if not row["usual"]],
        "dated": dated and dated.name,
        "lengths": [("", "As written"), *((n, f"Dates, into {n}") for n in mapping.PERIOD_LENGTHS)],
        "orders": [("", "Detect"), *mapping.DATE_ORDERS.items()],
        "may_sum": len(table.keys) > 1 and any(map(mapping.is_amount, table.values)),
        "through": _roles(mapping.through_roles(table), "Refuse"),
        "fractions": [("", "Refuse"), *mapping.FRACTIONS.items()]
        * mapping.takes_fractions(schema, table),
        "marks": [("", "Detect"), *files.DECIMAL_MARKS.items()],
        "stored": len(editor.document["tables"].get(table.name, ())),
    }


def _same(texts: Any) -> Choices:
    return [(text, text) for text in texts]


def _roles(roles: Any, none: str) -> Choices:
    return [("", none), *((role, f"Add as {role}") for role in roles)] if roles else []


def _column(editor: Editor, grid: Grid | None, column: Column) -> dict[str, Any]:
    feed, schema, name = editor.feed, editor.schema, column.name
    table, source = schema.by_name[feed.table], CONSTANT * (name in feed.set)
    headings = (
        {h: grid.label(p) for p, h in islice(grid.headings.items(), _MOST_HEADINGS)} if grid else {}
    )
    if name in feed.map:
        heading = feed.map[name]
        with suppress(InputError):
            heading = grid.headings[grid.position(heading)] if grid else heading
        source = HEADING + heading
        headings.setdefault(heading, heading)
    blank = default_text(column)
    nothing = "Choose…" if column.required else f"Nothing ({blank})" if blank else "Nothing"
    labels = [
        (HEADING + h, f"Column {label}" if h[:1] == "@" else label) for h, label in headings.items()
    ]
    roles, home = mapping.roles_for(schema, column), mapping.home_of(schema, column)
    creations = _roles(roles, "Refuse") or [("", "Refuse"), (CREATE, "Add")] * bool(home)
    create = feed.create.get(name)
    return {
        "name": name,
        "label": column.label,
        "column": column,
        "usual": feed.fills(name) or _is_usual(table, column),
        "spread": {feed.across: "The headings", feed.value: "The cells"}.get(name),
        "source": source,
        "sources": [("", nothing), *labels, (CONSTANT, "One value…")],
        "constant": feed.set.get(name, ""),
        "constants": [("", "Choose…"), *_same(column.choices)] * bool(column.choices),
        "suggestions": _suggestions(editor, column),
        "scale": feed.scale.get(name, ""),
        "suffix": feed.suffix.get(name, ""),
        "takes_suffix": bool(roles)
        or (name == "name" and "role" in table.by_name)
        or name in feed.suffix,
        "create": "" if create is None else create or (roles[0] if roles else CREATE),
        "creations": creations,
    }


def _is_usual(table: Table, column: Column) -> bool:
    mapped = column.unit == "degrees" or column.refers_to in (("products",), ("periods",))
    return column.required or mapped or column is mapping.main_value(table)


def _suggestions(editor: Editor, column: Column) -> list[str]:
    names = mapping.Draft(editor.schema, editor.document).names(column.refers_to).items()
    return [name for name, role in names if not column.roles or role in column.roles][:100]


def _sheet(editor: Editor, grid: Grid | None) -> dict[str, Any]:
    """The first and last rows as the file has them, with what each column fills."""
    feed, sheet = editor.feed, editor.book.sheets[0]
    with suppress(InputError):
        sheet = mapping.sheet_of(editor.book, feed)
    inside = grid.sheet.rows if grid else {}
    left = max(0, grid.area.left - 2) if grid else 0
    start = max(0, min(inside, default=0) - 3)
    numbers = list(islice((n for n in sheet.rows if n >= start), _FIRST_ROWS))
    numbers += [n for n in list(sheet.rows)[-_LAST_ROWS:] if n > numbers[-1]]
    width = max(len(sheet.rows[n]) - _blank_end(sheet.rows[n]) for n in numbers)
    positions = range(left, min(width, left + _COLUMNS))
    uses = _uses(editor, grid) if grid else {}
    header = grid.header_row if grid else feed.header_row
    rows = [
        {
            "number": number,
            "header": number == header,
            "upper": feed.two_row_header and number + 1 == header,
            "after_gap": index == _FIRST_ROWS and number > numbers[index - 1] + 1,
            "cells": [
                {
                    "text": mapping.shown(cell),
                    "numeric": mapping.is_number(cell) and number != header,
                    "read": number in inside
                    and number >= (header or 0)
                    and uses.get(p, {}).get("fills"),
                }
                for p in positions
                for cell in sheet.rows[number][p : p + 1] or [None]
            ],
        }
        for index, number in enumerate(numbers)
    ]
    shown = {uses.get(position, {}).get("heading") for position in positions}
    return {
        "name": mapping.shown(sheet.name),
        "columns": [{"letter": column_letters(p)} | uses.get(p, {}) for p in positions],
        "rows": rows,
        "count": len(sheet.rows),
        "headless": header == 0,
        "other_columns": width - len(positions),
        "other_skips": [heading for heading in feed.skip if heading not in shown],
    }


def _blank_end(row: list[Any]) -> int:
    return next((count for count, cell in enumerate(reversed(row)) if cell is not None), 0)


def _uses(editor: Editor, grid: Grid) -> dict[int, dict[str, Any]]:
    feed: Feed = editor.feed
    columns = mapping.columns_of(editor.schema.by_name[feed.table])
    fills: dict[int, list[str]] = {}
    for name, heading in feed.map.items():
        with suppress(InputError, KeyError):
            fills.setdefault(grid.position(heading), []).append(columns[name].label)
    uses: dict[int, dict[str, Any]] = {
        p: {"fills": ", ".join(labels)} for p, labels in fills.items()
    }
    for position, heading in grid.headings.items() if feed.value in columns else ():
        text = grid.text(position)
        if position not in uses and not (is_total(text) or is_remark(text)):
            skipped = heading in feed.skip
            label = "" if skipped else columns[str(feed.value)].label
            uses[position] = {"fills": label, "heading": heading, "skipped": skipped}
    return uses
