"""From the cleaned rows of a document to stored rows, in bulk."""

import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

import orjson
from django.db import connection, transaction
from django.utils import timezone

from optimizer.tables import Column, Row, Table
from scnd_web.networks.layout import Layout, layouts
from scnd_web.networks.models import Edition, Judgment, Name, ParameterRow

ROWS_PER_TRANSACTION = 10_000
_LONGEST_IMPORT = timedelta(hours=6)


class Directory:
    """Finds the id of the stored row that a name in a reference column stands for."""

    def __init__(self) -> None:
        self._tables: dict[str, Table] = {}
        self._rows: dict[str, dict[str, list[tuple[int, Row]]]] = {}

    def add(self, table: Table, ids: Sequence[int], rows: Sequence[Row]) -> None:
        if table.name_column:
            self._tables[table.name] = table
            known = self._rows.setdefault(table.name, {})
            for pk, row in zip(ids, rows, strict=True):
                known.setdefault(row[table.name_column.name], []).append((pk, row))

    def knows(self, column: Column, name: str) -> bool:
        return any(name in self._rows.get(table, {}) for table in column.refers_to)

    def ids(self, column: Column, rows: Sequence[Row]) -> list[int | None]:
        found: dict[str | None, list[tuple[str, int, Row]]] = {}
        for name in {row.get(column.name) for row in rows} - {None}:
            found[name] = [
                (table, pk, row)
                for table in column.refers_to
                for pk, row in self._rows.get(table, {}).get(str(name), ())
            ]
        sole = {name: fits[0][1] for name, fits in found.items() if len(fits) == 1}
        if len(sole) == len(found):
            return [sole.get(row.get(column.name)) for row in rows]
        return [
            self._closest(found[row[column.name]], row) if column.name in row else None
            for row in rows
        ]

    def _closest(self, fits: list[tuple[str, int, Row]], row: Row) -> int:
        """Where rows share a name, as grades of two products may, the one with the same keys."""

        def closeness(fit: tuple[str, int, Row]) -> tuple[bool, int]:
            table, _, named = fit
            keys = [key.name for key in self._tables[table].keys if key.kind != "name"]
            # Under a criterion, a judgment compares facilities; otherwise it compares criteria.
            suits = (table == "criteria") == ("criterion" not in row)
            return suits, sum(named.get(key) == row.get(key) for key in keys)

        return max(fits, key=closeness)[1]


def stored_columns(layout: Layout, rows: Sequence[Row], directory: Directory) -> dict[str, list]:
    """The rows' values for each of the model's database columns."""
    columns: dict[str, list] = {
        f"{field}_id": directory.ids(layout.table.by_name[name], rows)
        for name, field in layout.references.items()
    }
    columns |= {field: [row.get(name) for row in rows] for name, field in layout.fields.items()}
    loose = layout.in_cells
    return columns | {"cells": [{name: row[name] for name in loose if name in row} for row in rows]}


def append_rows(
    layout: Layout, edition: int, rows: Sequence[Row], directory: Directory, after: int
) -> list[int]:
    """Store rows after a position. Where they introduce names, return their ids."""
    columns = stored_columns(layout, rows, directory)
    columns |= {
        "edition_id": [edition] * len(rows),
        "table": [layout.name] * len(rows),
        "position": list(range(after + 1, after + 1 + len(rows))),
    }
    if not issubclass(layout.model, Name):
        columns["cells"] = _encoded(columns["cells"])
        with transaction.atomic():
            _insert(layout.model, columns)
        return []
    # bulk_create cannot fill an inherited model, so its own table is filled separately.
    own = {name: columns.pop(name) for name in layout.fields.values() if name != "name"}
    names = [Name(**dict(zip(columns, row, strict=True))) for row in _by_row(columns)]
    with transaction.atomic():
        ids = [name.pk for name in Name.objects.bulk_create(names)]
        if layout.model is not Name:
            _insert(layout.model, own | {"name_ptr_id": ids})
    directory.add(layout.table, ids, rows)
    return ids


def update_rows(layout: Layout, rows: Mapping[int, Row], directory: Directory) -> None:
    """Store new cells for the rows with these ids."""
    columns = stored_columns(layout, list(rows.values()), directory)
    columns["cells"] = _encoded(columns["cells"])
    quote = connection.ops.quote_name
    holders = {name: layout.model._meta.get_field(name).model._meta for name in columns}
    with connection.cursor() as cursor:
        for holder in set(holders.values()):
            own = {name: cells for name, cells in columns.items() if holders[name] is holder}
            cursor.executemany(
                f"UPDATE {quote(holder.db_table)} "
                f"SET {', '.join(f'{quote(name)} = %s' for name in own)} "
                f"WHERE {quote(holder.pk.column)} = %s",
                list(zip(*own.values(), rows, strict=True)),
            )


@contextmanager
def staged_edition(model: str, tables: Mapping[str, list[Row]]) -> Iterator[int]:
    """Fill an edition for the caller to give to a network. Unused editions are then deleted."""
    edition = Edition.objects.create(reserved_until=timezone.now() + _LONGEST_IMPORT).pk
    try:
        directory = Directory()
        for layout in layouts(model).values():
            rows = tables.get(layout.name, [])
            for start in range(0, len(rows), ROWS_PER_TRANSACTION):
                append_rows(
                    layout, edition, rows[start : start + ROWS_PER_TRANSACTION], directory, start
                )
        yield edition
    finally:
        Edition.objects.filter(pk=edition).update(reserved_until=timezone.now())
        sweep()


def merge_duplicates(table: Table, rows: list[Row]) -> list[Row]:
    """One row for each name, so that a rename leaves none behind. Valid duplicates agree."""
    if not table.name_column:
        return rows
    merged: dict[tuple, Row] = {}
    for row in rows:
        merged.setdefault(tuple(row.get(key.name) for key in table.keys), {}).update(row)
    return list(merged.values())


def sweep() -> None:
    """Delete the editions that no network has, including any that a crash left half filled."""
    unused = Edition.objects.filter(network=None, reserved_until__lte=timezone.now())
    for edition in list(unused.values_list("pk", flat=True)):
        # Reserving it keeps two requests from deleting the same rows.
        if not unused.filter(pk=edition).update(reserved_until=timezone.now() + _LONGEST_IMPORT):
            continue
        for model in (ParameterRow, Judgment, Name):
            rows = model.objects.filter(edition=edition)
            size = ROWS_PER_TRANSACTION // (10 if model is Name else 1)
            while model.objects.filter(pk__in=rows.values("pk")[:size]).delete()[0] >= size:
                # SQLite has no queue for its write lock: let a waiting writer take it.
                time.sleep(0.03)
        Edition.objects.filter(pk=edition).delete()


def _encoded(cells: list[Row]) -> list[str]:
    return [orjson.dumps(each, option=orjson.OPT_SERIALIZE_NUMPY).decode() for each in cells]


def _by_row(columns: dict[str, list]) -> Iterator[tuple]:
    return zip(*columns.values(), strict=True)


def _insert(model: Any, columns: dict[str, list]) -> None:
    """Several times faster than bulk_create, which builds an object and SQL for every row."""
    quote = connection.ops.quote_name
    target = f"{quote(model._meta.db_table)} ({', '.join(map(quote, columns))})"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with connection.wrap_database_errors, cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in _by_row(columns):
                    copy.write_row(row)
        else:
            marks = ", ".join(["%s"] * len(columns))
            cursor.executemany(f"INSERT INTO {target} VALUES ({marks})", list(_by_row(columns)))
