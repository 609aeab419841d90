"""A network's history, undoing, and the deleted networks."""

from typing import Any

from django.http import Http404
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from scnd_web.common.access import requires
from scnd_web.networks import services, undoing
from scnd_web.networks.api.base import NetworkRoute, tagged
from scnd_web.networks.api.description import IF_MATCH
from scnd_web.networks.api.serializers import NetworkProblemSerializer, NetworkSerializer
from scnd_web.networks.history import selectors, wording
from scnd_web.networks.history.difference import KINDS
from scnd_web.networks.history.entries import StoredChanges
from scnd_web.networks.lookups import (
    entry_or_404,
    network_or_404,
    restorable_networks,
    restorable_or_404,
)
from scnd_web.networks.models import HistoryEntry


class ChangedTableSerializer(serializers.Serializer):
    table = serializers.CharField()
    added = serializers.IntegerField()
    changed = serializers.IntegerField()
    removed = serializers.IntegerField()
    moved = serializers.IntegerField()


class HistoryEntrySerializer(serializers.ModelSerializer):
    title = serializers.SerializerMethodField()
    tables = serializers.SerializerMethodField()
    rows_kept = serializers.BooleanField(help_text="False once its rows were dropped for room.")
    undoable = serializers.SerializerMethodField(help_text="Later changes may yet conflict.")
    undone_by = serializers.IntegerField(source="undone_by.pk", default=None, allow_null=True)

    class Meta:
        model = HistoryEntry
        fields = (
            *("id", "at", "by", "action", "title", "file", "revision", "tables", "rows_kept"),
            *("undoable", "undoes", "undone_by"),
        )

    def get_title(self, entry: HistoryEntry) -> str:
        return wording.title(entry)

    @extend_schema_field(ChangedTableSerializer(many=True))
    def get_tables(self, entry: HistoryEntry) -> Any:
        names = selectors.changed_tables(entry.network, entry)
        counts = [{"table": name} | entry.counts[name] for name in names]
        return ChangedTableSerializer(counts, many=True).data

    def get_undoable(self, entry: HistoryEntry) -> bool:
        return undoing.obstacle(entry) is None


class ChangedRowSerializer(serializers.Serializer):
    kind = serializers.ChoiceField(KINDS)
    number_before = serializers.IntegerField(allow_null=True)
    number_after = serializers.IntegerField(allow_null=True)
    before = serializers.DictField(allow_null=True)
    after = serializers.DictField(allow_null=True)


class UndoRefusalSerializer(serializers.Serializer):
    detail = serializers.CharField()
    conflicts = NetworkProblemSerializer(many=True, required=False)


class DeletedNetworkSerializer(NetworkSerializer):
    deleted_by = serializers.CharField(source="updated_by.username", default=None, allow_null=True)
    restorable_until = serializers.DateTimeField()

    class Meta(NetworkSerializer.Meta):
        fields: Any = (
            "id",
            "name",
            "model",
            "team",
            "deleted_at",
            "deleted_by",
            "restorable_until",
        )


class _Listing(NetworkRoute):
    def listed(self, page: Any) -> Response:
        return self.get_paginated_response(self.get_serializer(page, many=True).data)


@requires("read")
class EntryList(_Listing):
    serializer_class = HistoryEntrySerializer

    @extend_schema(
        operation_id="networks_history_list",
        parameters=[OpenApiParameter("table", str, description="Only changes of this table.")],
        responses=HistoryEntrySerializer(many=True),
    )
    def get(self, request: Request, pk: int) -> Response:
        """Who changed what and when, newest first."""
        network = network_or_404(request.user, pk)
        entries = selectors.entries_of(network, request.GET.get("table", ""))
        return self.listed(self.paginate_queryset(entries))


@requires("read")
class EntryDetail(NetworkRoute):
    serializer_class = HistoryEntrySerializer

    def get(self, request: Request, pk: int, entry: int) -> Response:
        """One change."""
        return Response(self.get_serializer(entry_or_404(request.user, pk, entry)[1]).data)


@requires("read")
class EntryRows(_Listing):
    serializer_class = ChangedRowSerializer

    @extend_schema(responses=ChangedRowSerializer(many=True))
    def get(self, request: Request, pk: int, entry: int, table: str) -> Response:
        """The rows that it changed in one table, or in `settings`, before and after."""
        _, found = entry_or_404(request.user, pk, entry)
        if table not in found.counts:
            raise Http404("This entry changed no such table.")
        changes: Any = StoredChanges(found, table)
        page = list(self.paginate_queryset(changes) or ())
        return self.listed(selectors.shown_to(request.user, table, page))


@requires("edit")
class EntryUndo(NetworkRoute):
    @extend_schema(
        parameters=[IF_MATCH],
        request=None,
        responses={201: HistoryEntrySerializer, 409: UndoRefusalSerializer},
    )
    def post(self, request: Request, pk: int, entry: int) -> Response:
        """Take the change back, all or nothing, and keep later ones. Row ids change."""
        network, found = entry_or_404(request.user, pk, entry)
        try:
            made = undoing.undo(network, found, request.user, self.revision)
        except undoing.ChangedSince as refusal:
            conflicts = [each.to_document() for each in refusal.conflicts]
            return Response({"detail": str(refusal), "conflicts": conflicts}, refusal.status)
        return tagged(network, HistoryEntrySerializer(made).data, 201)


@requires("edit")
class DeletedList(_Listing):
    serializer_class = DeletedNetworkSerializer

    @extend_schema(responses=DeletedNetworkSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The deleted networks that can still be restored."""
        return self.listed(self.paginate_queryset(restorable_networks(request.user)))


@requires("manage")
class DeletedNetwork(NetworkRoute):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        """Erase a deleted network for good, with its runs and its history."""
        services.erase_network(restorable_or_404(request.user, pk))
        return Response(status=204)


@requires("edit")
class Restore(NetworkRoute):
    @extend_schema(request=None, responses=NetworkSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Bring a deleted network back under its old id, with its runs and its history."""
        network = restorable_or_404(request.user, pk)
        services.restore_network(network, request.user)
        return tagged(network, NetworkSerializer(network).data)
