"""The part of a network that an edit can affect, so that checking it stays quick at any size."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import reduce
from itertools import permutations
from operator import or_
from typing import Any

from django.db.models import BigIntegerField, ExpressionWrapper, F, Q
from django.db.models.lookups import In

import optimizer
from optimizer.core import InputError, Problem
from optimizer.tables import Row, Schema, Table
from scnd_web.networks.layout import Layout, layouts
from scnd_web.networks.models import Network
from scnd_web.networks.reading import Stored, names_by_id, read_rows
from scnd_web.networks.services import document_of

# A table of up to this many rows is always checked whole.
SMALL_TABLE = 2_000
# An edit of these is checked against the whole table: a recipe may need itself by way of any rows.
_CHAINED = {"recipes"}
_STRIDE = 1_000_003
_MOST_PAIRS = 10_000
_EVERY_ROW, _NO_ROW = Q(pk__isnull=False), Q(pk__in=[])

Scope = dict[str, Stored]
# A changed row: its id, and its cells before and after. None means that it does not exist.
Versions = tuple[int, Row | None, Row | None]


def affected(
    network: Network,
    edition: int,
    names: Mapping[int, str],
    table: Table,
    changed: Sequence[Versions],
) -> dict[str, Q]:
    """For each table that is too large to check whole, the rows that these changes may spoil."""
    stand_ins = {name for each in network.schema.tables for name in each.instead}
    return {
        name: reduce(or_, _at_risk(network.schema, layout, edition, names, table, changed), _NO_ROW)
        for name, layout in layouts(network.model).items()
        if not (layout.table.name_column or name in stand_ins)
        if layout.rows(edition)[SMALL_TABLE:].exists()
    }


def read_scope(network: Network, edition: int, wanted: Mapping[str, Q]) -> Scope:
    """The wanted rows of the tables that `wanted` names, and every other table whole."""
    names = names_by_id(edition)
    return {
        name: read_rows(
            layout,
            layout.few(edition, wanted[name]) if name in wanted else layout.rows(edition),
            names,
        )
        for name, layout in layouts(network.model).items()
    }


def _at_risk(
    schema: Schema,
    large: Layout,
    edition: int,
    names: Mapping[int, str],
    table: Table,
    changed: Sequence[Versions],
) -> Iterator[Q]:
    if large.table is table:
        rows = [row for _, old, new in changed for row in (old, new) if row]
        yield _EVERY_ROW if table.name in _CHAINED else overlapping(large, names, rows)
    elif table.name in large.table.instead:
        yield _incomplete(large, edition, names, _EVERY_ROW)
    elif table.name_column:
        # A change of role, say, may not suit the rows that hold the name.
        traits = [each.name for each in table.columns if each.kind in ("choice", "reference")]
        both = [(pk, old, new) for pk, old, new in changed if old and new]
        yield referring(
            large, [pk for pk, old, new in both if any(old.get(t) != new.get(t) for t in traits)]
        )
        # A blank key also covers a new name, which has no specific rows yet to supply its values.
        if any(old is None for _, old, _ in changed):
            for key in large.table.keys:
                if key.blank == "all" and table.name in key.refers_to:
                    yield _incomplete(large, edition, names, large.blank(key.name))
        # A deleted mode takes its lane rules with it.
        keys = [key for name in large.table.instead for key in schema.by_name[name].keys]
        if any(new is None for *_, new in changed) and any(table.name in k.refers_to for k in keys):
            yield _incomplete(large, edition, names, _EVERY_ROW)


def _incomplete(layout: Layout, edition: int, names: Mapping[int, str], among: Q) -> Q:
    """The rows that leave a needed value to other rows, and those that may supply it."""
    lacks = (~Q(cells__has_key=name) for name in needed_values(layout.table))
    rows = layout.rows(edition).filter(among, reduce(or_, lacks, _NO_ROW))
    found = read_rows(layout, rows, names)[2]
    return overlapping(layout, names, found) if found else _NO_ROW


def needed_values(table: Table) -> list[str]:
    """The required values, and one that only another table can supply, such as a lane's cost."""
    main = table.instead and table.matrix and table.matrix.value
    return [each.name for each in table.values if each.required or each.name == main]


def overlapping(layout: Layout, names: Mapping[int, str], rows: Sequence[Row]) -> Q:
    """At least the rows that may override, or be overridden by, these rows.

    Rows overlap only if they agree on every key that cannot be blank. All such rows are taken, so
    that none of them seems to lack a value that an absent one supplies.
    """
    required = [name for name in layout.references if layout.table.by_name[name].required]
    if not required:
        return _EVERY_ROW
    # Any order of the names counts, since a judgment is also checked against its reverse.
    held = {row.get(name) for row in rows for name in required}
    test = Q(*(layout.holding(name, names, held) for name in required))
    ids = defaultdict(list)
    for pk, name in names.items():
        ids[name].append(pk)
    # Rows from all over a table of lanes name most origins and most destinations, but few pairs.
    pairs = {
        first * _STRIDE + second
        for row in rows
        for first, second in permutations([pk for n in required for pk in ids[row.get(n, "")]], 2)
    }
    if len(required) > 1 and 0 < len(pairs) <= _MOST_PAIRS:
        first, second = (F(layout.references[name]) for name in required[:2])
        test &= Q(In(ExpressionWrapper(first * _STRIDE + second, BigIntegerField()), pairs))
    return test


def referring(layout: Layout, name_ids: Any) -> Q:
    """The rows that hold any of these names."""
    each = (Q((f"{field}__in", name_ids)) for field in layout.references.values())
    return reduce(or_, each, _NO_ROW)


def going_with(
    network: Network, edition: int, table: str, ids: Collection[int]
) -> Iterator[tuple[Layout, Any]]:
    """Each table's rows that deleting these rows would delete too."""
    if not (ids and network.schema.by_name[table].name_column):
        return
    doomed = set(ids)
    for layout in layouts(network.model).values():
        rows = layout.few(edition, referring(layout, doomed))
        yield layout, rows
        if layout.table.name_column:
            doomed.update(rows.values_list("pk", flat=True))


def problems_in(network: Network, scope: Scope) -> list[Problem]:
    """Each problem's row is taken from the scope's positions."""
    document = document_of(network, {name: rows for name, (_, _, rows) in scope.items()})
    try:
        optimizer.parse(document, {name: positions for name, (_, positions, _) in scope.items()})
    except InputError as error:
        return error.problems
    return []
