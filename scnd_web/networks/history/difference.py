"""How a network's rows differ between two moments."""

from bisect import bisect_left
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from optimizer.tables import Row, Schema, Table

# As in a workbook, the settings are rows of a name and a value. The name and team are among them.
SETTINGS = "settings"
Kind = Literal["added", "changed", "removed", "moved"]
KINDS: tuple[Kind, ...] = ("added", "changed", "removed", "moved")


class RowChange(NamedTuple):
    """A row's number and cells before and after, with None on the side where it does not exist."""

    number_before: int | None
    number_after: int | None
    before: Row | None
    after: Row | None
    # It changed places with other rows, and was not merely shifted by them.
    moved: bool = False
    # It gave up keys that another row had too, and still has.
    twin: bool = False

    @property
    def kind(self) -> Kind:
        if self.before is None or self.after is None:
            return "added" if self.before is None else "removed"
        return "moved" if self.before == self.after else "changed"


@dataclass
class Difference:
    tables: dict[str, list[RowChange]] = field(default_factory=dict)
    # By table, the old and new names. The rows that hold a name follow it, and are not listed.
    # A name that another row keeps is left out, though its table is not.
    renames: dict[str, dict[str, str]] = field(default_factory=dict)


def keys_of(table: Table, rows: Sequence[Row]) -> list[tuple]:
    names = [key.name for key in table.keys]
    return [tuple(map(row.get, names)) for row in rows]


def between(schema: Schema, before: Mapping[str, Any], after: Mapping[str, Any]) -> Difference:
    """Of two documents. An empty one stands for a network that does not exist yet."""
    old, new = before.get("tables", {}), after["tables"]
    tables = {
        table.name: _row_changes(table, old.get(table.name, []), new.get(table.name, []))
        for table in schema.tables
    }
    return Difference(tables | of_settings(settings_of(before), settings_of(after)).tables)


def settings_of(document: Mapping[str, Any]) -> dict[str, Any]:
    return {"name": document.get("name")} | document.get("settings", {})


def of_settings(before: Mapping[str, Any], after: Mapping[str, Any]) -> Difference:
    def row(name: str, value: Any) -> Row | None:
        return None if value is None else {"name": name, "value": value}

    changes = [
        RowChange(None, None, row(name, before.get(name)), row(name, after.get(name)))
        for name in {**before, **after}
        if before.get(name) != after.get(name)
    ]
    return Difference({SETTINGS: changes})


def _row_changes(table: Table, before: list[Row], after: list[Row]) -> list[RowChange]:
    """Rows are matched by their keys, and those with the same keys in turn."""
    if before == after:
        return []
    if not before:
        return [RowChange(None, number, None, row) for number, row in enumerate(after, 1)]
    old_keys, new_keys = keys_of(table, before), keys_of(table, after)
    waiting: dict[tuple, list[int]] = {}
    for index in reversed(range(len(before))):
        waiting.setdefault(old_keys[index], []).append(index)
    sources = [found.pop() if (found := waiting.get(keys)) else None for keys in new_keys]
    moved = _out_of_order([at for at in sources if at is not None])
    changes = []
    for number, (at, row) in enumerate(zip(sources, after, strict=True), 1):
        if at is None:
            changes.append(RowChange(None, number, None, row))
        elif at in moved or before[at] != row:
            changes.append(RowChange(at + 1, number, before[at], row, at in moved))
    gone = sorted(at for found in waiting.values() for at in found)
    staying = set(new_keys) if gone else set()
    return changes + [
        RowChange(at + 1, None, before[at], None, twin=old_keys[at] in staying) for at in gone
    ]


def _out_of_order(places: list[int]) -> Collection[int]:
    """The fewest places without which the rest rise: all but a longest increasing subsequence."""
    if places == sorted(places):
        return ()
    ends: list[int] = []
    previous: dict[int, int | None] = {}
    for place in places:
        length = bisect_left(ends, place)
        previous[place] = ends[length - 1] if length else None
        ends[length : length + 1] = [place]
    last: int | None = ends[-1]
    while last is not None:
        last = previous.pop(last)
    return previous.keys()
