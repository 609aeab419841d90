"""What an import would change, as imports/changes.html shows it."""

import math
import re
from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

from optimizer.core import Problem
from optimizer.files.mapping import Difference, differences
from optimizer.tables import cell_text
from scnd_web.networks.importing import Proposal
from scnd_web.networks.schema_text import shown_text

_SAMPLE_ROWS = 5


def changes(
    proposal: Proposal, before: dict[str, Any], opened: Collection[str] = ()
) -> dict[str, Any]:
    """With `opened`, only those tables and the others that change are listed."""
    source = proposal.source
    found = differences(before.get("tables", {}), source)
    found = [d for d in found if not opened or d.table.name in opened or d.news or d.removed]
    found.sort(key=lambda each: each.table.name not in opened)
    settings = [
        {"label": column.label, "old": cell_text(column, old), "new": cell_text(column, new)}
        for column in source.schema.settings
        if (old := before.get("settings", {}).get(column.name))
        != (new := source.settings.get(column.name))
    ]
    filled = {name: rows for name, rows in source.tables.items() if rows}
    return {
        "tables": [_table(each, each.table.name in opened, bool(opened)) for each in found],
        "settings": settings,
        "notes": for_page(proposal.notes),
        "removed": sum(each.removed for each in found),
        "same": before.get("tables") == filled and not settings,
    }


def for_page(problems: Iterable[Problem], sheet: str | None = None) -> list[Problem]:
    """Without the command line's options, and without the name of a `sheet` that is on screen."""
    return [
        replace(
            each,
            table=None if each.table == sheet else each.table,
            message=re.sub(r" \(--[^()]*\)", "", each.message),
        )
        for each in problems
    ]


def _table(difference: Difference, opened: bool, named: bool) -> dict[str, Any]:
    """The first rows that the file brings, as they were understood, and what they were before."""
    table = difference.table
    pairs = difference.news[:_SAMPLE_ROWS] or [(r, r) for r in difference.rows[:_SAMPLE_ROWS]]
    columns = [each for each in table.columns if any(each.name in row for row, _ in pairs)]
    rows = [
        [
            {
                "text": shown_text(column, row.get(column.name)),
                "numeric": column.numeric,
                "was": old
                and old.get(column.name) != row.get(column.name)
                and shown_text(column, old.get(column.name)),
            }
            for column in columns
        ]
        for row, old in pairs
    ]
    names = [row["name"] for row, old in difference.news[:12] if old is None and "name" in row]
    return {
        "difference": difference,
        "columns": columns,
        "rows": rows,
        "open": opened,
        "totals": _totals(difference) if opened else [],
        "names": names if named and not opened else [],
    }


def _totals(difference: Difference) -> list[tuple[str, str]]:
    """A planner checks an import of orders against the total that they know."""
    column = difference.table.by_name.get("quantity")
    cells = [row.get("quantity") for row in difference.rows]
    if (
        column is None
        or difference.table.name != "demand"
        or not all(type(c) in (int, float) for c in cells)
    ):
        return []
    return [(column.label, shown_text(column, round(math.fsum(cells), 6)))]  # type: ignore[arg-type]
