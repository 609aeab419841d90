"""What the grid's script asks of the server. These answers are not part of the REST interface."""

import re
from dataclasses import replace
from typing import Any

from django.http import Http404, HttpRequest, JsonResponse
from django.views.decorators.http import require_POST, require_safe
from rest_framework import serializers

from optimizer import files
from optimizer.core import InputError
from scnd_web.common.access import requires
from scnd_web.common.errors import Conflict, Refusal
from scnd_web.networks import services
from scnd_web.networks.api.base import valid
from scnd_web.networks.api.serializers import RowChangesSerializer, RowId
from scnd_web.networks.editing import (
    MOST_CHANGES,
    Change,
    dependants,
    edit_rows,
    move_row,
)
from scnd_web.networks.grid_data import grid_rows, texts
from scnd_web.networks.links import row_url
from scnd_web.networks.lookups import table_or_404
from scnd_web.networks.matrix import matrix_cells
from scnd_web.networks.pasting import pasted_matrix, pasted_rows
from scnd_web.networks.reading import edition_of, names_by_id
from scnd_web.networks.row_edit import Rejected, Stale
from scnd_web.networks.schema_text import counts_text
from scnd_web.networks.selection import Selection, selected_rows

_MOST_MATRIX_CELLS = 20_000
_UNREADABLE = "The grid sent a request that cannot be read. Reload the page."


class _Window(serializers.Serializer):
    offset = serializers.IntegerField(min_value=0, max_value=10**9, default=0)
    limit = serializers.IntegerField(min_value=1, max_value=MOST_CHANGES, default=100)


class _Edit(RowChangesSerializer):
    # Rows on screen, whose numbers and inherited values the edit may alter.
    shown = serializers.ListField(child=RowId(), max_length=MOST_CHANGES, default=list)
    # What the person was told would go with the rows that they delete.
    also = serializers.CharField(allow_blank=True, default="")


class _Rows(serializers.Serializer):
    ids = serializers.ListField(child=RowId(), max_length=MOST_CHANGES)


class _Paste(serializers.Serializer):
    text = serializers.CharField(allow_blank=True, trim_whitespace=False)
    # The grid's columns from the current cell on, or the one value that a matrix shows.
    columns = serializers.ListField(child=serializers.CharField(), min_length=1, max_length=100)
    matrix = serializers.BooleanField(default=False)


class _Move(serializers.Serializer):
    id = RowId()
    up = serializers.BooleanField()


@requires("read")
@require_safe
def rows(request: HttpRequest, pk: int, table: str) -> JsonResponse:
    network, layout = table_or_404(request.user, pk, table)
    window, edition = _valid(_Window, request.GET), edition_of(network)
    names = names_by_id(edition)
    numbers, only = (_whole_numbers(request.GET.get(name, "")) for name in ("rows", "ids"))
    selection = replace(Selection.from_query(request.GET), numbers=numbers, ids=only)
    try:
        found = selected_rows(layout, edition, names, selection)
    except InputError as error:
        return JsonResponse({"problem": error.problems[0].to_document()})
    count, limit = found.count(), window["limit"]
    offset = window["offset"] if window["offset"] <= count else max(count - 1, 0) // limit * limit
    ids = list(found.values_list("pk", flat=True)[offset : offset + limit])
    page = grid_rows(layout, edition, names, ids)
    return JsonResponse({"count": count, "offset": offset, "rows": page})


@requires("edit")
@require_POST
def save(request: HttpRequest, pk: int, table: str) -> JsonResponse:
    """A rejected edit is an ordinary answer here: the grid keeps what was typed and says why."""
    network, layout = table_or_404(request.user, pk, table)
    edit = _valid(_Edit, files.load_json(request.body))
    changes = [Change(**each) for each in edit["changes"]]
    gone = [change.id for change in changes if change.id and change.cells is None]
    answer: dict[str, Any]
    notes: list[str] = []
    try:
        with services.locked(network):
            if (
                also := counts_text(network.schema, dependants(network, table, gone))
            ) and also != edit["also"]:
                raise Conflict(f"Nothing was deleted, because {also} would go too.")
            ids = edit_rows(network, table, changes, request.user, notes=notes)
            # Read under the lock: these values are what the next edit says it saw.
            edition = edition_of(network)
            saved = grid_rows(layout, edition, names_by_id(edition), [*ids, *edit["shown"]])
        answer = {"ids": ids, "rows": saved, "notes": notes}
    except Rejected as error:
        answer = {
            "problems": [
                each.to_document()
                | {"change": change, "url": row_url(network, each.table, each.row, each.column)}
                for each, change in zip(error.problems, error.changes, strict=True)
            ]
        }
    except Stale as error:
        current = {
            pk: row and {"values": row, "texts": texts(layout.table, row)}
            for pk, row in error.current.items()
        }
        answer = {"conflict": str(error), "current": current}
    except (Refusal, InputError) as error:
        answer = {"problems": [{"message": str(error)}]}
    return JsonResponse(answer)


@requires("edit")
@require_POST
def paste(request: HttpRequest, pk: int, table: str) -> JsonResponse:
    """The cells that pasted text stands for. The grid then saves them like typed ones."""
    network, layout = table_or_404(request.user, pk, table)
    given, declared = _valid(_Paste, files.load_json(request.body)), layout.table
    text, columns = given["text"], given["columns"]
    if not set(columns) <= declared.by_name.keys():
        raise InputError(_UNREADABLE)
    try:
        if given["matrix"] and declared.matrix:
            read = pasted_matrix(
                network, declared, replace(declared.matrix, value=columns[0]), text
            )
        else:
            read = pasted_rows(network, declared, text, columns)
    except InputError as error:
        return JsonResponse({"problems": [each.to_document() for each in error.problems]})
    return JsonResponse(
        {
            "columns": read.columns,
            "cells": read.cells,
            "headed": read.has_header,
            # A line of a matrix makes several rows.
            "unfolded": len(set(read.lines)) < len(read.lines),
            "notes": [each.to_document() for each in sorted(read.notes, key=lambda n: n.row or 0)],
        }
    )


@requires("edit")
@require_POST
def consequences(request: HttpRequest, pk: int, table: str) -> JsonResponse:
    """What else would be deleted with some rows."""
    network, _ = table_or_404(request.user, pk, table)
    counts = dependants(network, table, _valid(_Rows, files.load_json(request.body))["ids"])
    return JsonResponse({"also": counts_text(network.schema, counts)})


@requires("edit")
@require_POST
def move(request: HttpRequest, pk: int, table: str) -> JsonResponse:
    network, _ = table_or_404(request.user, pk, table)
    wanted = _valid(_Move, files.load_json(request.body))
    move_row(network, table, wanted["id"], up=wanted["up"], user=request.user)
    return JsonResponse({})


@requires("read")
@require_POST
def matrix(request: HttpRequest, pk: int, table: str) -> JsonResponse:
    """Posted only because a window's names can outgrow an address."""
    network, layout = table_or_404(request.user, pk, table)
    if (shape := layout.table.matrix) is None:
        raise Http404
    fields = {
        name: serializers.ListField(
            child=serializers.CharField(allow_blank=True), min_length=1, default=[""]
        )
        for name in layout.references
    }
    window = _valid(
        type("Window", (serializers.Serializer,), fields), files.load_json(request.body)
    )
    if len(window[shape.down]) * len(window[shape.across]) > _MOST_MATRIX_CELLS:
        raise InputError(f"A matrix shows at most {_MOST_MATRIX_CELLS:,} cells at once.")
    edition = edition_of(network)
    return JsonResponse(
        {"cells": matrix_cells(layout, shape, edition, names_by_id(edition), window)}
    )


def _valid(serializer: Any, given: Any) -> dict[str, Any]:
    try:
        return valid(serializer, given)
    except serializers.ValidationError:
        raise InputError(_UNREADABLE) from None


def _whole_numbers(text: str) -> list[int]:
    return [int(digits) for digits in re.findall("[0-9]{1,15}", text)[:MOST_CHANGES]]
