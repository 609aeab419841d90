"""The rows of one table."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.http import Http404, HttpResponse
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

import optimizer
from optimizer import files
from optimizer.core import InputError, Problem
from optimizer.tables import Row
from scnd_web.common.access import requires
from scnd_web.common.errors import Conflict
from scnd_web.networks import exporting, services
from scnd_web.networks.api import description as shapes
from scnd_web.networks.api.base import (
    AnyAccept,
    CellsParser,
    NetworkRoute,
    imported,
    previewed,
    tagged,
    valid,
)
from scnd_web.networks.api.description import DRY_RUN, FORM, IF_MATCH, JSON, TABLE, array, ref
from scnd_web.networks.api.networks import IMPORTED_OR_PREVIEW
from scnd_web.networks.api.serializers import RowChangesSerializer
from scnd_web.networks.editing import Change, dependants, edit_rows
from scnd_web.networks.importing import Mode, propose_rows, propose_table
from scnd_web.networks.layout import Layout
from scnd_web.networks.lookups import table_or_404
from scnd_web.networks.models import Network
from scnd_web.networks.reading import edition_of, names_by_id, read_rows
from scnd_web.networks.schema_text import counts_text
from scnd_web.networks.selection import Selection, selected_rows

_ROW, _STORED = ref("TableRow"), ref("StoredTableRow")
_LINK = {"type": "string", "format": "uri", "nullable": True}
_PAGE = shapes.record(
    {"count": shapes.WHOLE, "next": _LINK, "previous": _LINK, "results": array(_STORED)},
    "count",
    "results",
)
_CASCADE = OpenApiParameter(
    "cascade", bool, description="Also delete rows that hold a deleted name."
)
_MERGE = OpenApiParameter(
    "merge", bool, description="Keep the other rows, and update those with the same keys."
)
_SELECTION = [
    OpenApiParameter("page", int),
    OpenApiParameter("page_size", int, description="100 unless given; at most 1,000."),
    OpenApiParameter(
        "search",
        str,
        description="Words that the names must hold. `where.COLUMN=VALUE` filters one column.",
    ),
    OpenApiParameter("ordering", str, description="A column; `-column` for the largest first."),
]


class _Editing(NetworkRoute):
    def apply(self, network: Network, layout: Layout, changes: Sequence[Change]) -> list[Row]:
        """Make the changes, and return the rows that are left of them."""
        gone = [change.id for change in changes if change.id and change.cells is None]
        with services.locked(network, self.revision):
            if not self.flag("cascade") and (others := dependants(network, layout.name, gone)):
                raise Conflict(
                    f"This would also delete {counts_text(network.schema, others)}. "
                    "Add ?cascade=true to do that."
                )
            ids = edit_rows(network, layout.name, changes, self.request.user)
            return _rows(network, layout, ids)


@requires("read", write="edit")
class TableRows(_Editing):
    parser_classes = (CellsParser, MultiPartParser)

    @extend_schema(
        operation_id="networks_tables_list", parameters=[TABLE, *_SELECTION], responses={200: _PAGE}
    )
    def get(self, request: Request, pk: int, table: str) -> Response:
        """The table's rows in order, without their blank cells."""
        network, layout = table_or_404(request.user, pk, table)
        edition, selection = edition_of(network), Selection.from_query(request.query_params)
        rows = selected_rows(layout, edition, names_by_id(edition), selection)
        ids = self.paginate_queryset(rows.values_list("pk", flat=True)) or []
        return tagged(network, self.get_paginated_response(_rows(network, layout, ids)).data)

    @extend_schema(
        parameters=[TABLE, IF_MATCH],
        request={JSON: {"oneOf": [_ROW, array(_ROW)]}},
        responses={201: {"oneOf": [_STORED, array(_STORED)]}},
    )
    def post(self, request: Request, pk: int, table: str) -> Response:
        """Add a row, or a list of rows."""
        network, layout = table_or_404(request.user, pk, table)
        if self.upload:
            raise InputError("Send a file with PUT, and add ?merge=true to keep the other rows.")
        many = isinstance(request.data, list)
        given: Any = request.data if many else [request.data]
        rows = self.apply(network, layout, [Change(cells=_cells(table, row)) for row in given])
        return tagged(network, rows if many else rows[0], 201)

    @extend_schema(
        operation_id="networks_tables_replace",
        parameters=[TABLE, _MERGE, DRY_RUN, IF_MATCH],
        request={JSON: array(_ROW), FORM: shapes.upload()},
        responses=IMPORTED_OR_PREVIEW,
    )
    def put(self, request: Request, pk: int, table: str) -> Response:
        """Replace the table's rows with a list or a CSV file, all or nothing. Row ids change."""
        network, layout = table_or_404(request.user, pk, table)
        mode: Mode = "merge" if self.flag("merge") else "replace"
        if file := self.upload:
            proposal = propose_table(network, layout.table, file, request.data, mode)
        else:
            given: Any = request.data
            rows = [_cells(table, row) for row in given] if isinstance(given, list) else given
            proposal = propose_rows(network, layout.table, rows, mode)
            notes = [*proposal.notes, *_warnings(proposal.source, table)]
            proposal = replace(proposal, notes=notes)
        services.check_revision(network, self.revision)
        if self.flag("dry_run"):
            return previewed(network, proposal)
        services.replace_network(
            network, proposal.source, request.user, proposal.revision, file=proposal.file
        )
        return imported(network, proposal)

    @extend_schema(
        operation_id="networks_tables_edit",
        parameters=[TABLE, _CASCADE, IF_MATCH],
        request={JSON: RowChangesSerializer},
        responses={200: array(_STORED)},
    )
    def patch(self, request: Request, pk: int, table: str) -> Response:
        """Add, change and delete several rows, all or nothing."""
        network, layout = table_or_404(request.user, pk, table)
        changes = [Change(**each) for each in valid(RowChangesSerializer, request.data)["changes"]]
        return tagged(network, self.apply(network, layout, changes))


@requires("read", write="edit")
class TableRow(_Editing):
    @extend_schema(parameters=[TABLE], responses={200: _STORED})
    def get(self, request: Request, pk: int, table: str, row: int) -> Response:
        """One row."""
        network, layout = table_or_404(request.user, pk, table)
        return tagged(network, _row_or_404(network, layout, row))

    @extend_schema(
        parameters=[TABLE, IF_MATCH], request={JSON: {"type": "object"}}, responses={200: _STORED}
    )
    def patch(self, request: Request, pk: int, table: str, row: int) -> Response:
        """Set some cells; null clears one. A new name reaches every row that held the old one."""
        network, layout = table_or_404(request.user, pk, table)
        _row_or_404(network, layout, row)
        return tagged(
            network, self.apply(network, layout, [Change(row, _cells(table, request.data))])[0]
        )

    @extend_schema(parameters=[TABLE, _CASCADE, IF_MATCH], responses={204: None})
    def delete(self, request: Request, pk: int, table: str, row: int) -> Response:
        """Delete the row. Without `cascade`, a 409 says what else would go with it."""
        network, layout = table_or_404(request.user, pk, table)
        _row_or_404(network, layout, row)
        self.apply(network, layout, [Change(row)])
        return tagged(network, None, 204)


@requires("read")
class TableExport(NetworkRoute):
    content_negotiation_class: Any = AnyAccept

    @extend_schema(parameters=[TABLE], responses={(200, "text/csv"): shapes.BINARY})
    def get(self, request: Request, pk: int, table: str) -> HttpResponse:
        """The table as a CSV file."""
        return exporting.table_download(table_or_404(request.user, pk, table)[0], table)


def _warnings(source: optimizer.Network, table: str) -> list[Problem]:
    if not files.network_warnings(source):
        return []
    # Parsed again, its rows are numbered as they will be stored.
    warnings = files.network_warnings(optimizer.parse(source.to_document()))
    return [each for each in warnings if each.table == table]


def _cells(table: str, row: Any) -> Row:
    """A row as it was read may be sent back: its id is not a cell."""
    if not isinstance(row, dict):
        raise InputError([Problem(table, None, None, "A row must map columns to values.")])
    return {name: cell for name, cell in row.items() if name != "id"}


def _rows(network: Network, layout: Layout, ids: Sequence[int]) -> list[Row]:
    edition = edition_of(network)
    found, _, rows = read_rows(layout, layout.picked(edition, ids), names_by_id(edition))
    by_id = dict(zip(found, rows, strict=True))
    return [{"id": pk} | by_id[pk] for pk in ids if pk in by_id]


def _row_or_404(network: Network, layout: Layout, pk: int) -> Row:
    if pk >= 2**63 or not (rows := _rows(network, layout, [pk])):
        raise Http404("This table has no such row.")
    return rows[0]
