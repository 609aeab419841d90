"""Amounts: lines with the same keys added up or found to agree, and fractions of a unit."""

import math
from dataclasses import replace
from typing import Any

from optimizer.core.errors import quoted
from optimizer.files.mapping.draft import Draft
from optimizer.files.mapping.feeds import Feed, columns_of, takes_fractions
from optimizer.files.mapping.lines import Lines
from optimizer.files.mapping.scales import plain
from optimizer.tables.schema import Column, Table


def summable(table: Table, feed: Feed) -> list[Column]:
    """The amounts that the sheet gives. Constants are never added up."""
    given = (c for name, c in columns_of(table).items() if name in (*feed.map, feed.value))
    return list(filter(is_amount, given))


def is_amount(column: Column) -> bool:
    """Rates and scores cannot be added up."""
    return not column.key and column.unit in ("units", "units a year", "money", "emissions")


def join_repeats(lines: Lines) -> None:
    """Leave one line for each combination of keys."""
    keys = [lines.cells[key.name] for key in lines.table.keys if key.name in lines.cells]
    groups: dict[tuple, list[int]] = {}
    for line, at in enumerate(zip(*keys, strict=True) if keys else [()] * len(lines)):
        groups.setdefault(at, []).append(line)
    repeats = [group for group in groups.values() if len(group) > 1]
    amounts = [column.name for column in summable(lines.table, lines.feed)]
    if not repeats:
        return
    # Two equal orders are not one, while a plant's capacity may well be repeated on each line.
    if not lines.feed.sum and "quantity" in amounts:
        first, second = repeats[0][:2]
        message = (
            f"{_both(lines, first, second)} have the same keys"
            + (f", as do {sum(map(len, repeats)) - 2:,} more" if sum(map(len, repeats)) > 2 else "")
            + ". Add them up (--sum), or map a column that tells them apart."
        )
        lines.fault(second, "quantity", message)
        return
    for name, cells in lines.cells.items():
        if lines.feed.sum and name in amounts:
            _add_up(lines, name, repeats)
        elif not (name in lines.table.by_name and lines.table.by_name[name].key):
            faults = len(lines.findings.problems)
            for group in repeats:
                cells[group[0]] = _agreed(lines, name, group, name in amounts)
            _abridge(lines, faults)
    count, firsts = len(lines), {group[0] for group in groups.values()}
    done = "were added up into" if lines.feed.sum and amounts else "repeat, and make"
    message = f"{count:,} lines {done} {len(firsts):,} in {lines.table.name}."
    lines.findings.note(message, lines.places[0].sheet)
    lines.keep([line in firsts for line in range(count)])


def _abridge(lines: Lines, start: int) -> None:
    """Hundreds of clashes have one cause."""
    problems = lines.findings.problems
    if len(problems) > start + 4:
        problems[start + 3 :] = [replace(problems[start + 3], message="So do more, from here on.")]


def _add_up(lines: Lines, name: str, repeats: list[list[int]]) -> None:
    cells = lines.cells[name]
    for group in repeats:
        odd = [line for line in group if not isinstance(cells[line], int | float)]
        if not odd:
            cells[group[0]] = plain(math.fsum(cells[line] for line in group))
        elif any(cells[line] is not None for line in group):
            lines.fault(odd[0], name, "To be added up with its like, this line needs one number.")


def _agreed(lines: Lines, name: str, group: list[int], amount: bool) -> Any:
    cells = lines.cells[name]
    first, *others = [line for line in group if cells[line] is not None] or group
    if (
        rival := next(
            (line for line in others if _rounded(cells[line]) != _rounded(cells[first])), None
        )
    ) is not None:
        values = f"{quoted(_rounded(cells[first]))} and {quoted(_rounded(cells[rival]))}"
        remedy = "Add them up (--sum), or map" if amount else "Map"
        message = (
            f"{_both(lines, first, rival)} have the same keys, but give {values}. "
            f"{remedy} a column that tells them apart."
        )
        lines.fault(rival, name, message)
    return cells[first]


def _rounded(cell: Any) -> Any:
    return plain(cell) if isinstance(cell, float) else cell


def _both(lines: Lines, first: int, second: int) -> str:
    rows = lines.places[first].row, lines.places[second].row
    return "Two cells of this row" if rows[0] == rows[1] else f"Rows {rows[0]} and {rows[1]}"


def settle_fractions(lines: Lines, draft: Draft) -> None:
    """Quantities that are not whole, in a network that ships whole units."""
    if not takes_fractions(draft.schema, lines.table):
        return
    cells = lines.cells.get("quantity", [])
    broken = [n for n, c in enumerate(cells) if isinstance(c, float) and 1e-9 < c % 1 < 1 - 1e-9]
    whole = draft.settings.get("whole_units", draft.schema.settings_by_name["whole_units"].default)
    if broken and lines.feed.fractions == "round":
        lines.note(
            broken[0], "quantity", f"Quantities were rounded: {len(broken):,}, starting here."
        )
        for line in broken:
            cells[line] = math.floor(cells[line] + 0.5)
    elif broken and whole and lines.feed.fractions == "allow":
        draft.settings["whole_units"] = False
        lines.note(
            broken[0], "quantity", "This is a fraction, so the network will allow fractions."
        )
    elif broken and whole:
        others = f", nor are {len(broken) - 1:,} more" if broken[1:] else ""
        message = f"{cells[broken[0]]} is not a whole number{others}. Round or allow fractions"
        lines.fault(broken[0], "quantity", f"{message} (--fractions round or allow).")
