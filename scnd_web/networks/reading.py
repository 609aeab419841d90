"""From stored rows back to the rows of a document."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import orjson
from django.core.exceptions import EmptyResultSet
from django.db import connection
from django.db.models import Count

from optimizer.tables import Row, Rows
from scnd_web.common.errors import Conflict
from scnd_web.networks.layout import Layout
from scnd_web.networks.models import Edition, Judgment, Name, Network, ParameterRow

DELETED = "Someone has deleted this network."
# A table's rows in order: the id, the position and the filled cells of each.
Stored = tuple[Sequence[int], Sequence[int], list[Row]]


def edition_of(network: Network) -> int:
    found = Edition.objects.filter(network=network.pk).values_list("pk", flat=True).first()
    if found is None:
        raise Conflict(DELETED)
    return found


def names_by_id(edition: int) -> dict[int, str]:
    return dict(Name.objects.filter(edition=edition).values_list("pk", "name"))


def row_counts(edition: int) -> dict[str, int]:
    return {
        table: count
        for model in (Name, Judgment, ParameterRow)
        for table, count in model.objects.filter(edition=edition)
        .values_list("table")
        .annotate(Count("position"))
    }


def read_rows(layout: Layout, rows: Any, names: Mapping[int, str]) -> Stored:
    """Read a queryset of the layout's rows column by column, which builds no model objects."""
    own = layout.references | layout.fields
    records = _fetch(rows.values_list("pk", "position", "cells", *own.values()))
    if not records:
        return [], [], []
    ids, positions, texts, *fields = zip(*records, strict=True)
    columns: dict[str, Sequence[Any]] = dict(zip(own, fields, strict=True))
    for name in layout.references:
        columns[name] = list(map(names.get, columns[name]))
    cells = orjson.loads(f"[{','.join(texts)}]")
    for name in layout.in_cells:
        columns[name] = [row.get(name) for row in cells]
    ordered = {name: list(columns[name]) for name in layout.table.by_name}
    return ids, positions, Rows(layout.table, ordered, list(positions)).as_dicts()


def row_numbers(layout: Layout, edition: int, positions: Iterable[int]) -> list[int]:
    """The row numbers, from 1, that documents and people use for rows at these positions."""
    wanted = np.array(list(positions), dtype=int)
    if not wanted.size:
        return []
    rows, low, high = layout.rows(edition), int(wanted.min()), int(wanted.max())
    # Positions past the last are those of rows about to be added.
    last = rows.filter(position__lte=high).values_list("position", flat=True).last() or 0
    last = high if rows.filter(position__gt=high).exists() else last
    count = rows.filter(position__lte=high).count()
    if count == last:
        return wanted.tolist()
    span = rows.filter(position__range=(low, high)).values_list("position")
    known = np.array([position for (position,) in _fetch(span)], dtype=int)
    earlier = count - len(known) + np.searchsorted(known, wanted)
    return (earlier + np.maximum(wanted - last, 1)).tolist()


def _fetch(values: Any) -> list[tuple]:
    try:
        query = values.query.sql_with_params()
    except EmptyResultSet:
        return []
    with connection.cursor() as cursor:
        cursor.execute(*query)
        return cursor.fetchall()
