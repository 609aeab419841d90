"""One column or setting of a network document, scaled or set."""

import math
from collections.abc import Iterator
from typing import Any

from optimizer.analysis.studies.targets import Target
from optimizer.modeling.presentation import Document
from optimizer.modeling.standard_views import roles
from optimizer.models import get_model
from optimizer.tables.expansion import Expanded
from optimizer.tables.network import Network

Row = dict[str, Any]


def edit(
    network: Network, document: Document, target: Target, scale: bool, value: float, only: str
) -> int:
    """Change the network's document in place. Gives how many figures there were to change.

    `only` keeps to the entries with that name among their keys, or with a facility of that role
    or group.
    """
    column = target.column
    assert column is not None
    if target.in_table:
        rows = list(_rows(network, document, target, only))
    else:
        rows = [document["settings"]]
    whole = (
        (target.place, target.key) in get_model(network.model).presentation.demand
        and "whole_units" in network.schema.settings_by_name
        and network.setting("whole_units")
    )
    if scale:
        rows = [row for row in rows if _can_scale(row.get(column.name, column.default))]
        for row in rows:
            row[column.name] = _scaled(row.get(column.name, column.default), value, whole)
        return len(rows)
    if column.default is None:
        # Such a column belongs on some rows only, as a price does on lanes to customers.
        rows = [row for row in rows if column.name in row] or rows
    for row in rows:
        row[column.name] = value
    return len(rows)


def _can_scale(cell: Any) -> bool:
    if isinstance(cell, list | tuple):
        return any(cell)
    return isinstance(cell, int | float) and 0 < abs(cell) < math.inf


def _scaled(cell: Any, factor: float, whole: bool) -> Any:
    if isinstance(cell, list | tuple):
        return [_scaled(corner, factor, whole) for corner in cell]
    # Twelve digits keep 50 * 1.15 from falling just short of 57.5.
    exact = float(f"{cell * factor:.12g}")
    return math.floor(exact + 0.5) if whole else exact


def _rows(network: Network, document: Document, target: Target, only: str) -> Iterator[Row]:
    table, column, tables = network.schema.by_name[target.place], target.column, document["tables"]
    assert column is not None
    rows = tables.setdefault(table.name, [])
    # A row with a blank key stands for many entries. To change only some of them, or a default
    # that they take, each needs a row of its own.
    general = [key.name for key in table.keys if key.blank == "all"]
    if (only or _can_scale(column.default)) and any(k not in row for row in rows for k in general):
        rows = tables[table.name] = _spelt_out(network.expanded(table.name))
    role_of = roles(network)
    facilities = [key.name for key in table.keys if "facilities" in (table.name, *key.refers_to)]
    groups = {row["name"]: row.get("group") for row in network.rows("facilities")}
    for row in rows:
        its_groups = [groups.get(row.get(key, "")) for key in facilities]
        its_roles = [role_of.get(row.get(key, "")) for key in facilities]
        applies = not column.for_roles or its_roles[0] in column.for_roles
        if applies and (
            not only or only in (*its_roles, *its_groups, *(row.get(k.name) for k in table.keys))
        ):
            yield row


def _spelt_out(expanded: Expanded) -> list[Row]:
    """A row for each entry. Defaults stay blank, since a typed lane's cells override a rule's."""
    given = {name: typed.tolist() for name, typed in expanded.given.items()}
    return [
        {
            name: cell
            for name, cell in entry.items()
            if cell is not None and cell != math.inf and (name not in given or given[name][at])
        }
        for at, entry in enumerate(expanded.records())
    ]
