"""The cells that a change may touch: a table's own, and those that no row has yet."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from optimizer.analysis.changes.definition import NetworkChange
from optimizer.analysis.changes.filters import filters_of, plain, select
from optimizer.core.errors import InputError
from optimizer.modeling.arrays import picked
from optimizer.models.contracts.lanes import KEYS, lanes_of
from optimizer.models.contracts.scores import scores
from optimizer.tables.network import Network
from optimizer.tables.schema import Column, Table

MOST_NEW_ROWS = 500_000
# A missing row of these only means no fee or no bound, so setting a cell may add the row.
# Elsewhere it means that the thing does not exist, as a capability or a lane.
_OPEN = ("contract_terms", "handling", "site_counts", "lane_limits", "service", "limits", "budgets")
# The tables, besides facilities and settings, from which a table's cells are worked out.
DEPENDS_ON = {"lanes": ("lane_rules",), "capabilities": ("experts", "judgments")}


@dataclass(frozen=True)
class Entries:
    """One column, with an entry for each combination of keys, as in an expanded table."""

    labels: dict[str, list[Any]]
    codes: dict[str, np.ndarray]
    # The value in force, wherever it comes from.
    values: np.ndarray
    # Whether any row covers the entry, and whether one gives its value.
    covered: np.ndarray
    given: np.ndarray


def has_rules(network: Network, table: Table) -> bool:
    return table.name == "lanes" and "lane_rules" in network.schema.by_name


def size_of(network: Network) -> int:
    """Its rows once blank keys are written out, with the lanes that rules make."""
    return sum(
        len(lanes_of(network) if has_rules(network, each) else network.expanded(each.name))
        for each in network.schema.tables
    )


def entries_of(network: Network, table: Table, column: Column, change: NetworkChange) -> Entries:
    if has_rules(network, table):
        return _lanes(network, column.name)
    expanded = network.expanded(table.name)
    values = expanded[column.name]
    if table.name == "capabilities" and column.name in ("agility", "values"):
        values = scores(network)[column.name]
    codes = {key: expanded[key] for key in expanded.labels}
    covered = np.ones(len(expanded), dtype=bool)
    own = Entries(expanded.labels, codes, values, covered, expanded.given[column.name])
    if _adds_rows(table, change) and not unnamed_keys(network, table, change):
        return _with_missing(network, table, column, change, own)
    return own


def _adds_rows(table: Table, change: NetworkChange) -> bool:
    return change.action == "set" and table.name in _OPEN and not change.filled_only


def unnamed_keys(network: Network, table: Table, change: NetworkChange) -> list[str]:
    """Those that the change must name before it can add a row. A lone facility may be every one."""
    filters = filters_of(network.schema, table)
    narrowed = {filters[name].key.name for name in change.where}
    required = [key for key in table.keys if key.required and _adds_rows(table, change)]
    if len(required) == 1 and required[0].kind == "reference":
        return []
    return [key.name for key in required if key.name not in narrowed]


def _lanes(network: Network, column: str) -> Entries:
    """The lanes in force, whether typed or made by a rule. Closed ones can only be opened."""
    lanes, typed = lanes_of(network), network.expanded("lanes")
    codes, rows = {key: getattr(lanes, key) for key in KEYS}, lanes.typed
    if column == "closed":
        closed = np.flatnonzero(typed["closed"])
        codes = {key: np.concatenate([codes[key], typed[key][closed]]) for key in KEYS}
        rows = np.concatenate([rows, closed])
        values = picked(typed["closed"], rows, False)
    elif column in ("distance", "delay_days"):
        values = getattr(lanes, column)
    else:
        values = lanes.cells(column)
    return Entries(typed.labels, codes, values, rows >= 0, picked(typed.given[column], rows, False))


def _with_missing(
    network: Network, table: Table, column: Column, change: NetworkChange, own: Entries
) -> Entries:
    labels = dict(own.labels)
    for key in [key for key in table.keys if key.kind in ("text", "number")]:
        known = {plain(key, name) for name in labels[key.name]}
        new = [name for name in change.where[key.name] if plain(key, name) not in known]
        labels[key.name] = [*labels[key.name], *new]
    wanted, axes = select(network, table, labels, change.where).each, []
    role_of = network.expanded("facilities")["role"]
    for key in table.keys:
        passes = np.ones(len(labels[key.name]), bool) & wanted.get(key.name, True)
        if key.kind == "reference" and key.roles:
            passes &= np.isin(role_of, key.roles)
        axes.append(np.flatnonzero(passes))
    refuse_many(int(np.prod([len(axis) for axis in axes], dtype=float)))
    shape = [len(names) for names in labels.values()]
    every = np.ravel_multi_index(np.meshgrid(*axes, indexing="ij"), shape).ravel()
    present = np.ravel_multi_index(list(own.codes.values()), shape)
    missing = np.unravel_index(np.setdiff1d(every, present), shape)
    count = len(missing[0])
    default = np.nan if column.required else column.default
    blank = np.full((count, *own.values.shape[1:]), default, dtype=own.values.dtype)
    return Entries(
        labels,
        {key: np.append(own.codes[key], new) for key, new in zip(labels, missing, strict=True)},
        np.concatenate([own.values, blank]),
        np.append(own.covered, np.zeros(count, bool)),
        np.append(own.given, np.zeros(count, bool)),
    )


def refuse_many(rows: int) -> None:
    if rows > MOST_NEW_ROWS:
        raise InputError(
            f"This would write {rows:,} rows; the limit is {MOST_NEW_ROWS:,}. "
            "Narrow it, or change the rule or the general row that they come from."
        )
