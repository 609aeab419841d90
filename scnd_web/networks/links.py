"""Addresses of the rows that a cause or a problem points at."""

from collections.abc import Iterable, Iterator
from typing import Any
from urllib.parse import urlencode

from django.urls import reverse

from optimizer.core import Problem
from scnd_web.networks.models import Network

# One page of the grid.
_MOST_ROWS = 100


def row_url(
    network: Network, table: str | None, row: int | None = None, column: str | None = None
) -> str:
    """Opens the table's grid at a row, counted from 1 in document order, and a column."""
    if table == "settings":
        return reverse("networks:settings", args=[network.pk]) + (f"#id_{column}" if column else "")
    if table not in network.schema.by_name:
        return network.get_absolute_url()
    query = urlencode({name: value for name, value in (("row", row), ("column", column)) if value})
    return reverse("networks:table", args=[network.pk, table]) + (f"?{query}" if query else "")


def link_causes(
    network: Network, causes: list[dict[str, Any]], same_rows: bool = True
) -> list[dict[str, Any]]:
    """Causes with one link for each table, which opens its grid on just the rows concerned.

    Without `same_rows`, the network has changed since and the row numbers no longer hold.
    """

    def links(cause: dict[str, Any]) -> Iterator[dict[str, str]]:
        for table in dict.fromkeys(link["table"] for link in cause["rows"]):
            own = [link for link in cause["rows"] if link["table"] == table]
            rows = sorted({link["row"] for link in own if link["row"] and same_rows})
            yield _rows_link(network, table, rows[:_MOST_ROWS], own[0]["column"])

    return [cause | {"links": list(links(cause))} for cause in causes]


def linked_problems(network: Network, problems: Iterable[Problem]) -> list[dict[str, Any]]:
    """Problems of the stored network, for common/problems.html."""
    return [
        each.to_document() | {"url": row_url(network, each.table, each.row, each.column)}
        for each in problems
    ]


def _rows_link(network: Network, table: str, rows: list[int], column: str | None) -> dict[str, str]:
    label = table.replace("_", " ").capitalize()
    if len(rows) > 1:
        query = urlencode({"rows": ",".join(map(str, rows)), "column": column or ""}, safe=",")
        return {"text": f"{label}, {len(rows)} rows", "url": f"{row_url(network, table)}?{query}"}
    row = rows[0] if rows else None
    text = f"{label}, row {row:,}" if row else label
    return {"text": text, "url": row_url(network, table, row, column)}
