"""Whole networks, and the planning models that they may use."""

from typing import Any

from django.http import HttpResponse
from django.urls import reverse
from drf_spectacular.utils import OpenApiParameter, PolymorphicProxySerializer, extend_schema
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

import optimizer
from optimizer import files
from optimizer.models import all_models
from scnd_web.common.access import requires
from scnd_web.networks import exporting, services
from scnd_web.networks.api import serializers
from scnd_web.networks.api.base import (
    AnyAccept,
    CellsParser,
    NetworkRoute,
    imported,
    previewed,
    tagged,
    valid,
)
from scnd_web.networks.api.description import BINARY, DRY_RUN, FORM, IF_MATCH, JSON, ref, upload
from scnd_web.networks.importing import Proposal, propose_network
from scnd_web.networks.lookups import network_or_404, visible_networks
from scnd_web.networks.models import Network
from scnd_web.networks.readiness import readiness
from scnd_web.networks.teams import chosen_team, move_network

_DOCUMENT_OR_FILE = {JSON: ref("NetworkDocument"), FORM: upload()}
_TEAM_HELP = "Only this team will see it. It may also be given as `team` in the body."
IMPORTED_OR_PREVIEW = PolymorphicProxySerializer(
    "ImportOutcome",
    [serializers.ImportedNetworkSerializer, serializers.ImportPreviewSerializer],
    resource_type_field_name=None,
)


class _Importing(NetworkRoute):
    parser_classes = (CellsParser, MultiPartParser)

    def proposal(self, into: Network | None = None) -> Proposal:
        if file := self.upload:
            return propose_network(file, self.request.data, into)
        document = self.request.data
        if into and isinstance(document, dict):
            document = {"name": into.name} | document
        elif isinstance(document, dict):
            document = {name: part for name, part in document.items() if name != "team"}
        source = optimizer.parse(document)
        return Proposal(source, [*source.notes, *files.network_warnings(source)])


@requires("read", write="edit")
class NetworkList(_Importing):
    serializer_class = serializers.NetworkSerializer

    @extend_schema(
        operation_id="networks_list",
        parameters=[serializers.NetworkFilterSerializer],
        responses=serializers.NetworkSerializer(many=True),
    )
    def get(self, request: Request) -> Response:
        """Every network, newest first."""
        wanted = valid(serializers.NetworkFilterSerializer, request.query_params)
        networks = visible_networks(request.user).filter(name__icontains=wanted.get("search", ""))
        if wanted.get("model"):
            networks = networks.filter(model=wanted["model"])
        page = self.paginate_queryset(networks)
        return self.get_paginated_response(self.get_serializer(page, many=True).data)

    @extend_schema(
        parameters=[DRY_RUN, OpenApiParameter("team", str, description=_TEAM_HELP)],
        request=_DOCUMENT_OR_FILE,
        responses={
            201: serializers.ImportedNetworkSerializer,
            200: serializers.ImportPreviewSerializer,
        },
    )
    def post(self, request: Request) -> Response:
        """Create a network from a document, or from a workbook, zip of CSV files or JSON file."""
        given = request.data if isinstance(request.data, dict) else {}
        team = chosen_team(request.user, given.get("team") or request.GET.get("team"))
        proposal = self.proposal()
        if self.flag("dry_run"):
            return previewed(None, proposal)
        network = services.create_network(
            proposal.source, request.user, team=team, file=proposal.file
        )
        return _created(network, proposal)


@requires("read", write="edit")
class NetworkDetail(_Importing):
    @extend_schema(responses={200: ref("NetworkDocument")})
    def get(self, request: Request, pk: int) -> Response:
        """The network's document. The ETag header is its revision."""
        network = network_or_404(request.user, pk)
        return tagged(network, services.load_document(network))

    @extend_schema(
        parameters=[DRY_RUN, IF_MATCH], request=_DOCUMENT_OR_FILE, responses=IMPORTED_OR_PREVIEW
    )
    def put(self, request: Request, pk: int) -> Response:
        """Replace the network's name, settings and rows, all or nothing."""
        network = network_or_404(request.user, pk)
        proposal = self.proposal(network)
        services.check_model(network, proposal.source)
        if self.flag("dry_run"):
            return previewed(network, proposal)
        services.replace_network(
            network, proposal.source, request.user, self.revision, file=proposal.file
        )
        return imported(network, proposal)

    @extend_schema(
        parameters=[IF_MATCH],
        request={JSON: serializers.NetworkChangeSerializer},
        responses=serializers.NetworkSerializer,
    )
    def patch(self, request: Request, pk: int) -> Response:
        """Rename the network, or change some of its settings."""
        network = network_or_404(request.user, pk)
        change = valid(serializers.NetworkChangeSerializer, request.data)
        name = services.clean_network_name(change.get("name", network.name))
        services.check_revision(network, self.revision)
        if "settings" in change:
            services.change_settings(network, change["settings"], request.user, self.revision)
        if "name" in change:
            services.rename_network(network, name, request.user)
        return tagged(network, serializers.NetworkSerializer(network).data)

    @extend_schema(parameters=[IF_MATCH], responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        """Delete the network with its runs. A 409 if one of its plans has been chosen.

        For 30 days it can be restored from `networks/deleted/`.
        """
        services.delete_network(network_or_404(request.user, pk), self.revision, request.user)
        return Response(status=204)


@requires("edit")
class NetworkCopy(NetworkRoute):
    @extend_schema(
        request=serializers.NetworkCopySerializer, responses={201: serializers.NetworkSerializer}
    )
    def post(self, request: Request, pk: int) -> Response:
        """Copy the network's settings and rows, without its runs."""
        name = valid(serializers.NetworkCopySerializer, request.data).get("name")
        copy = services.copy_network(network_or_404(request.user, pk), name, request.user)
        return _located(tagged(copy, serializers.NetworkSerializer(copy).data, 201), copy)


@requires("read", write="run")
class NetworkTeam(NetworkRoute):
    serializer_class = serializers.NetworkTeamSerializer

    def get(self, request: Request, pk: int) -> Response:
        """The team that sees the network, or null for everyone."""
        return Response(self.get_serializer(network_or_404(request.user, pk)).data)

    def put(self, request: Request, pk: int) -> Response:
        """Move the network, with its runs and decisions. For its creator or an admin."""
        network = network_or_404(request.user, pk)
        move_network(network, valid(self.serializer_class, request.data)["team"], request.user)
        return Response(self.get_serializer(network).data)


@requires("read")
class NetworkCheck(NetworkRoute):
    @extend_schema(responses=serializers.NetworkCheckSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """What the network lacks, what looks like a slip, and any plain cause of infeasibility."""
        network = network_or_404(request.user, pk)
        return tagged(network, serializers.NetworkCheckSerializer(readiness(network)).data)


@requires("read")
class NetworkExport(NetworkRoute):
    content_negotiation_class: Any = AnyAccept

    @extend_schema(
        parameters=[OpenApiParameter("kind", str, "path", enum=list(exporting.FORMATS))],
        responses={
            (200, files.CONTENT_TYPES[kind]): ref("NetworkDocument") if kind == "json" else BINARY
            for kind in exporting.FORMATS
        },
    )
    def get(self, request: Request, pk: int, kind: str) -> HttpResponse:
        """The network as a workbook, a zip of CSV files or a JSON file."""
        return exporting.network_download(network_or_404(request.user, pk), kind)


@requires("read")
class ModelList(NetworkRoute):
    @extend_schema(responses=serializers.PlanningModelSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The planning models, and the question that each answers."""
        page = self.paginate_queryset(list(all_models().values()))
        return self.get_paginated_response(
            serializers.PlanningModelSerializer(page, many=True).data
        )


@requires("read")
class ModelTemplate(NetworkRoute):
    content_negotiation_class: Any = AnyAccept

    @extend_schema(
        parameters=[OpenApiParameter("model", str, "path", enum=list(all_models()))],
        responses={(200, files.CONTENT_TYPES["xlsx"]): BINARY},
    )
    def get(self, request: Request, model: str) -> HttpResponse:
        """An empty workbook for the model, with help and drop-downs."""
        return exporting.template_download(model)


def _created(network: Network, proposal: Proposal) -> Response:
    return _located(imported(network, proposal, 201), network)


def _located(response: Response, network: Network) -> Response:
    response["Location"] = reverse("api:network", args=[network.pk])
    return response
