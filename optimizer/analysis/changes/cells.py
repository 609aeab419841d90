"""Scaling or setting one column of a network document, for the chosen entries and no others."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from optimizer.analysis.changes.definition import NetworkChange
from optimizer.analysis.changes.entries import Entries, entries_of, has_rules, refuse_many
from optimizer.analysis.changes.filters import Selection, select
from optimizer.modeling.presentation import Document
from optimizer.models import get_model
from optimizer.tables.network import Network
from optimizer.tables.rows import Row
from optimizer.tables.schema import Column, Table


@dataclass(frozen=True)
class Touched:
    """By entry of a table: those that pass the filters, and those of them that were changed."""

    entries: Entries
    matched: np.ndarray
    changed: np.ndarray


def can_scale(cell: Any) -> bool:
    if isinstance(cell, list | tuple):
        return any(cell)
    return isinstance(cell, int | float) and 0 < abs(cell) < math.inf


def new_cell(change: NetworkChange, cell: Any, whole: bool = False) -> Any:
    if change.action == "set":
        return change.value
    if isinstance(cell, list | tuple):
        return [new_cell(change, corner, whole) for corner in cell]
    # Twelve digits keep 50 * 1.15 from falling just short of 57.5.
    exact = float(f"{cell * change.value:.12g}")
    return math.floor(exact + 0.5) if whole else exact


def is_whole(network: Network, table: Table, column: Column) -> bool:
    return (
        (table.name, column.name) in get_model(network.model).presentation.demand
        and "whole_units" in network.schema.settings_by_name
        and network.setting("whole_units")
    )


def edit(
    network: Network, document: Document, table: Table, column: Column, change: NetworkChange
) -> Touched:
    """`network` must have the document's rows of this table. Rows keep their numbers."""
    entries = entries_of(network, table, column, change)
    selection = select(network, table, entries.labels, change.where, change.only)
    if column.for_roles:
        able = np.isin(network.expanded(table.name)["role"], column.for_roles)
        each = selection.each | {"name": able & selection.each.get("name", True)}
        selection = replace(selection, each=each)
    changed = matched = selection.of(entries.codes)
    scale, whole = change.action == "scale", is_whole(network, table, column)
    keeps_blanks = scale or (change.filled_only and (matched & entries.given).any())
    if scale:
        sizes = np.abs(entries.values if entries.values.ndim == 1 else entries.values[:, -1])
        changed = matched & (sizes > 0) & (sizes < np.inf)
    elif keeps_blanks:
        changed = matched & entries.given
    if not changed.any():
        return Touched(entries, matched, changed)

    rows, left = document["tables"].setdefault(table.name, []), changed
    if _rules_can_take(network, table, column, change):
        edit(network, document, network.schema.by_name["lane_rules"], column, change)
        left = left & entries.given
    if (inside := _rows_inside(rows, entries, selection)) is not None:
        for at in inside:
            cell = rows[at].get(column.name)
            if not keeps_blanks or (can_scale(cell) if scale else cell is not None):
                rows[at] = table.updated(rows[at], {column.name: new_cell(change, cell, whole)})
        left = left & ~(entries.given if keeps_blanks else entries.covered)
    # A row with every key filled overrides the general ones, for its own entry alone.
    own: dict[tuple, list[Row]] = {}
    for row in rows if left.any() else ():
        own.setdefault(tuple(map(row.get, entries.labels)), []).append(row)
    for keys, cell in _spelt_out(entries, left):
        if keys not in own:
            named = zip(entries.labels, keys, strict=True)
            rows.append({key: name for key, name in named if name is not None})
        for row in own.get(keys, rows[-1:]):
            row[column.name] = new_cell(change, cell, whole)
    return Touched(entries, matched, changed)


def _rules_can_take(network: Network, table: Table, column: Column, change: NetworkChange) -> bool:
    """Scaling a rule's rate spares writing a row for each of its lanes."""
    return (
        has_rules(network, table)
        and change.action == "scale"
        and column.name in network.schema.by_name["lane_rules"].by_name
        and not change.only
        and change.where.keys() <= {"product", "mode"}
    )


def _rows_inside(rows: list[Row], entries: Entries, selection: Selection) -> list[int] | None:
    """The rows that are chosen whole, or None if a blank key may straddle the selection."""
    if any(key not in row for key in selection.keys for row in rows):
        return None
    codes = {"": np.zeros(len(rows), dtype=int)}
    for key in selection.keys:
        positions = {name: at for at, name in enumerate(entries.labels[key])}
        codes[key] = np.array([positions[row[key]] for row in rows], dtype=int)
    return np.flatnonzero(selection.of(codes)).tolist()


def _spelt_out(entries: Entries, wanted: np.ndarray) -> Iterator[tuple[tuple, Any]]:
    """The keys and present value of each entry. Where no row has them, all periods share one."""
    at = np.flatnonzero(wanted)
    codes = {key: column[at] for key, column in entries.codes.items()}
    if "period" in codes and len(at):
        others = [key for key in codes if key != "period"]
        shape = [len(entries.labels[key]) for key in others]
        flat = np.ravel_multi_index([codes[key] for key in others], shape) if others else 0 * at
        _, group = np.unique(flat, return_inverse=True)
        bare = np.bincount(group, ~entries.covered[at])[group] == len(entries.labels["period"])
        kept = ~bare | (codes["period"] == 0)
        codes["period"] = np.where(bare, -1, codes["period"])
        at, codes = at[kept], {key: column[kept] for key, column in codes.items()}
    refuse_many(len(at))
    names = [np.array([*entries.labels[key], None], object)[codes[key]].tolist() for key in codes]
    return zip(zip(*names, strict=True), entries.values[at].tolist(), strict=True)
