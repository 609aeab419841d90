"""Imports by mapping, and a network's saved mappings."""

from collections.abc import Mapping
from typing import Any

from django.urls import reverse
from drf_spectacular.utils import extend_schema
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from optimizer.core import InputError, Problem, quoted, suggestion
from optimizer.files import mapping
from scnd_web.common.access import requires
from scnd_web.imports import held, mappings, serializers
from scnd_web.networks import services
from scnd_web.networks.api.base import NetworkRoute, tagged, valid
from scnd_web.networks.api.description import DRY_RUN, IF_MATCH
from scnd_web.networks.importing import content_of, file_name
from scnd_web.networks.lookups import network_or_404
from scnd_web.networks.models import Network

_SAMPLE_ROWS = 20


def _book(network: Network, given: dict[str, Any]) -> mapping.Book:
    file = given["file"]
    return held.book_of(file.name, content_of(file), network.model, given.get("encoding"))


@requires("edit")
class Guess(NetworkRoute):
    parser_classes = (MultiPartParser,)

    @extend_schema(
        request=serializers.SheetGuessSerializer, responses=serializers.GuessedMappingSerializer
    )
    def post(self, request: Request, pk: int) -> Response:
        """A file's sheets and headings, and the mapping that the page would start from."""
        network, given = (
            network_or_404(request.user, pk),
            valid(serializers.SheetGuessSerializer, request.data),
        )
        book, table = _book(network, given), given.get("table")
        if table:
            mapping.parse_feed({"table": table}, network.schema)
        document = services.load_document(network)
        feeds = mapping.guess_mapping(book, network.schema, document, table, given.get("sheet"))
        grids = [mapping.whole_grid(sheet) for sheet in book.sheets]
        sheets = [
            {"name": mapping.shown(grid.sheet.name), "rows": len(grid.body)}
            | {"header_row": grid.header_row, "headings": list(grid.headings.values())}
            for grid in grids
        ]
        return Response({"mapping": mapping.mapping_document(feeds), "sheets": sheets})


@requires("edit")
class Import(NetworkRoute):
    parser_classes = (MultiPartParser,)

    @extend_schema(
        parameters=[DRY_RUN, IF_MATCH],
        request=serializers.SheetImportSerializer,
        responses=serializers.MappedImportSerializer,
    )
    def post(self, request: Request, pk: int) -> Response:
        """Read a sheet in anyone's layout into the network by a mapping, all or nothing."""
        network, given = (
            network_or_404(request.user, pk),
            valid(serializers.SheetImportSerializer, request.data),
        )
        save_as = "save_as" in given and mappings.checked_name(network, given["save_as"], "save_as")
        book, document = _book(network, given), services.load_document(network)
        services.check_revision(network, self.revision)
        feeds = _feeds(network, book, document, given)
        mapped = mapping.apply_mapping(book, feeds, network.schema, document)
        if not self.flag("dry_run"):
            file = file_name(given["file"].name)
            services.replace_network(
                network, mapped.network, request.user, network.revision, file=file
            )
            if save_as:
                mappings.save_mapping(network, save_as, feeds)
        found = mapping.differences(document["tables"], mapped.network)
        body = {
            "name": network.name,
            "model": network.model,
            "revision": network.revision,
            "tables": [each.to_document() for each in found],
            "notes": [note.to_document() for note in mapped.notes],
            "mapping": mapping.mapping_document(feeds),
            "sample": {
                d.table.name: [row for row, _ in d.news[:_SAMPLE_ROWS]] for d in found if d.news
            },
        }
        return tagged(network, body)


def _feeds(
    network: Network, book: mapping.Book, document: Mapping[str, Any], given: dict[str, Any]
) -> list[mapping.Feed]:
    if "mapping" in given and "saved" in given:
        raise InputError([Problem(None, None, "saved", "Give mapping or saved, not both.")])
    if "mapping" in given:
        return mapping.parse_mapping(given["mapping"], network.schema)
    if "saved" in given:
        known = {each.name: each for each in network.mappings.all()}
        saved = known.get(given["saved"])
        message = (
            f"No mapping is saved as {quoted(given['saved'])}.{suggestion(given['saved'], known)}"
        )
    else:
        saved = mappings.fitting(network, book, document)
        message = "No saved mapping fits this file. Send a mapping; imports/guess/ proposes one."
    if saved is None:
        raise InputError([Problem(None, None, "saved", message)])
    return mappings.feeds_of(saved, book)


class _Mappings(NetworkRoute):
    serializer_class = serializers.SavedMappingSerializer

    def put_mapping(self, network: Network, saved: Any = None) -> Any:
        given = valid(self.serializer_class, self.request.data)
        saved = mappings.put_mapping(network, given["name"], given["mapping"], saved)
        return self.serializer_class(saved).data


@requires("read", write="edit")
class MappingList(_Mappings):
    @extend_schema(
        operation_id="networks_mappings_list",
        responses=serializers.SavedMappingSerializer(many=True),
    )
    def get(self, request: Request, pk: int) -> Response:
        """The network's saved mappings."""
        page = self.paginate_queryset(network_or_404(request.user, pk).mappings.all())
        return self.get_paginated_response(self.serializer_class(page, many=True).data)

    @extend_schema(responses={201: serializers.SavedMappingSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Save a mapping. A 409 if its name is taken."""
        body = self.put_mapping(network_or_404(request.user, pk))
        return Response(
            body, 201, headers={"Location": reverse("api:mapping", args=[pk, body["id"]])}
        )


@requires("read", write="edit")
class MappingDetail(_Mappings):
    def get(self, request: Request, pk: int, saved: int) -> Response:
        """One saved mapping."""
        return Response(self.serializer_class(mappings.saved_or_404(request.user, pk, saved)).data)

    def put(self, request: Request, pk: int, saved: int) -> Response:
        """Rename or change a saved mapping."""
        found = mappings.saved_or_404(request.user, pk, saved)
        return Response(self.put_mapping(found.network, found))

    def delete(self, request: Request, pk: int, saved: int) -> Response:
        """Delete a saved mapping."""
        mappings.saved_or_404(request.user, pk, saved).delete()
        return Response(status=204)
