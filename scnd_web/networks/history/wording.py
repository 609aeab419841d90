"""Entries of a history, and their rows, in a planner's words."""

from typing import Any

from optimizer.core import quoted
from optimizer.tables import Column, Row, Table
from scnd_web.networks.history.difference import KINDS, SETTINGS
from scnd_web.networks.models import Action, HistoryEntry
from scnd_web.networks.schema_text import listed, rows_text, shown_text


def value_text(column: Column | None, value: Any) -> str:
    if value is None:
        return ""
    return shown_text(column, value) if column else str(value)


def row_text(table: Table, row: Row) -> str:
    """A row by its keys, such as: Origin "Hub", destination "Shop"."""
    keys = [
        f"{key.label.lower()} {quoted(value_text(key, row[key.name]))}"
        for key in table.keys
        if key.name in row
    ]
    if len(table.keys) == 1 and table.name_column:
        return quoted(row[table.name_column.name])
    return f"The row of {listed(keys)}" if keys else "The row with blank keys"


def table_label(name: str) -> str:
    return name.replace("_", " ").capitalize()


def title(entry: HistoryEntry) -> str:
    """Such as "Imported prices.xlsx" or "Deleted 3 rows"."""
    action, tables = Action(entry.action), entry.counts
    if action is Action.UNDO and (undone := entry.undoes):
        if undone.action == Action.UNDO:
            return "Took back an undo"
        return f"Undid: {title(undone)}"
    if entry.file:
        return f"{'Created it from' if action is Action.CREATE else 'Imported'} {entry.file}"
    if action is Action.DELETE_ROWS:
        count = sum(counts["removed"] for counts in tables.values())
        if not entry.subject:
            return f"Deleted {rows_text(count)}"
        return f"Deleted {quoted(entry.subject)}" + f" with {rows_text(count - 1)}" * (count > 1)
    if action is Action.EDIT:
        total = {kind: sum(counts[kind] for counts in tables.values()) for kind in KINDS}
        count = sum(total.values())
        renames = [pair for names in entry.renames.values() for pair in names.items()]
        if count == 1 and renames:
            ((old, new),) = renames
            return f"Renamed {quoted(old)} to {quoted(new)}"
        return f"{'Added' if total['added'] == count else 'Edited'} {rows_text(count)}"
    if action is Action.CLEAR:
        return f"Cleared {listed([table_label(n).lower() for n in tables if n != SETTINGS])}"
    return str(action.label)
