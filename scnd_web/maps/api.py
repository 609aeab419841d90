"""A network's input at a glance, and greenfield analysis, over REST."""

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from scnd_web.common.access import requires
from scnd_web.decisions.view_context import document
from scnd_web.maps import serializers, services
from scnd_web.networks.api.base import NetworkRoute, tagged, valid
from scnd_web.networks.api.serializers import ImportedNetworkSerializer, NetworkSerializer
from scnd_web.networks.lookups import network_or_404


@requires("read")
class Input(NetworkRoute):
    @extend_schema(responses=serializers.InputSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """Totals, sites and their demand, capacity by period, and likely mistakes."""
        network = network_or_404(request.user, pk)
        found = services.overview(network)
        body = {
            "views": [document(view, network.currency) for view in (found.totals, found.capacity)],
            "sites": found.sites,
            "unplaced": found.unplaced,
            "warnings": [each.to_document() for each in found.warnings],
        }
        return tagged(network, body)


@requires("run")
class Greenfield(NetworkRoute):
    @extend_schema(
        parameters=[serializers.GreenfieldQuerySerializer],
        responses=serializers.GreenfieldSerializer,
    )
    def get(self, request: Request, pk: int) -> Response:
        """The best places for each number of new sites. Nothing is changed."""
        network = network_or_404(request.user, pk)
        asked = valid(serializers.GreenfieldQuerySerializer, request.query_params)
        return tagged(network, services.proposals(network, **asked))


@requires("edit")
class NewSites(NetworkRoute):
    @extend_schema(
        request=serializers.NewSitesSerializer, responses={201: ImportedNetworkSerializer}
    )
    def post(self, request: Request, pk: int) -> Response:
        """Add sites as candidate distributors, with terms, capabilities and lanes."""
        network = network_or_404(request.user, pk)
        given = valid(serializers.NewSitesSerializer, request.data)
        notes = services.add_sites(network, request.user, **given, revision=self.revision)
        told = {"notes": [note.to_document() for note in notes]}
        return tagged(network, NetworkSerializer(network).data | told, 201)
