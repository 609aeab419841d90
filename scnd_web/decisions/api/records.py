"""REST: today's plan, the shortlist and the decisions of a network."""

from typing import Any

from django.http import Http404
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import generics, status
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from optimizer.core import InputError, Problem
from scnd_web.common.access import requires
from scnd_web.common.rest import JsonParser
from scnd_web.decisions import records, todays_plan
from scnd_web.decisions.api import serializers
from scnd_web.decisions.models import Shortlisting
from scnd_web.decisions.ranking import BY_REGRET, ranked, ranking_of
from scnd_web.networks.api.base import OnlyVisible
from scnd_web.networks.lookups import network_or_404
from scnd_web.networks.models import Network
from scnd_web.networks.services import load_network

_tagged = extend_schema(tags=["decisions"])


@requires("read", write="run")
@_tagged
class NetworkTodaysPlan(APIView):
    parser_classes = (JsonParser, MultiPartParser)

    @extend_schema(responses=serializers.CurrentPlanSerializer)
    def get(self, request: Request, id: int) -> Response:
        """Today's plan, with its price and the rules that it breaks."""
        return self._answer(network_or_404(request.user, id), None, [])

    @extend_schema(
        request={
            "application/json": serializers.EnteredPlanSerializer,
            "multipart/form-data": serializers.PlanUploadSerializer,
        },
        responses=serializers.CurrentPlanSerializer,
    )
    def put(self, request: Request, id: int) -> Response:
        """Set today's plan from its tables or a file. It may break rules."""
        network, user = network_or_404(request.user, id), request.user
        if request.content_type.startswith("multipart/"):
            upload, options = request.FILES.get("file"), request.POST
            return self._answer(
                network, *todays_plan.upload_todays_plan(network, upload, options, user)
            )
        tables = serializers.validated(serializers.EnteredPlanSerializer, request.data)["tables"]
        pricing = todays_plan.save_todays_plan(network, load_network(network), tables, user)
        return self._answer(network, pricing, [])

    @extend_schema(responses={204: None})
    def delete(self, request: Request, id: int) -> Response:
        """Forget today's plan."""
        todays_plan.remove_todays_plan(network_or_404(request.user, id))
        return Response(status=status.HTTP_204_NO_CONTENT)

    def _answer(
        self, network: Network, pricing: todays_plan.Pricing | None, notes: list[Problem]
    ) -> Response:
        if (stored := todays_plan.stored_plan(network.pk)) is None:
            raise Http404("Today's plan has not been entered for this network.")
        pricing = pricing or todays_plan.priced_now(stored, network)[1]
        document = {"stored": stored, "pricing": pricing, "notes": notes}
        return Response(serializers.CurrentPlanSerializer(document).data)


@requires("read")
@_tagged
@extend_schema(parameters=[OpenApiParameter("sort", enum=[BY_REGRET])])
class NetworkShortlist(generics.ListAPIView):
    """The shortlisted plans of a network's runs, oldest first or by worst regret."""

    queryset = Shortlisting.objects.none()
    serializer_class = serializers.ShortlistingSerializer

    def get_queryset(self) -> Any:
        network = network_or_404(self.request.user, self.kwargs["id"])
        if (sort := self.request.GET.get("sort")) not in (None, BY_REGRET):
            raise InputError([Problem(None, None, "sort", f"The only order is {BY_REGRET}.")])
        return ranked(list(records.shortlist(network)), ranking_of(network), bool(sort))


@requires("read")
@_tagged
class DecisionList(OnlyVisible, generics.ListAPIView):
    """Every decision, newest first."""

    queryset = records.decisions()
    serializer_class = serializers.DecisionSerializer


class NetworkDecisions(DecisionList):
    """A network's decisions, newest first. The first is in force."""

    def get_queryset(self) -> Any:
        return records.decisions().filter(
            network=network_or_404(self.request.user, self.kwargs["id"])
        )


@requires("manage")
@_tagged
class EraseDecisions(APIView):
    @extend_schema(request=serializers.ErasureSerializer, responses={204: None})
    def post(self, request: Request, id: int) -> Response:
        """Erase a network's decisions for good, so that it and its runs can be deleted."""
        network = network_or_404(request.user, id)
        given = serializers.validated(serializers.ErasureSerializer, request.data)
        records.erase_decisions(network, given["confirm"])
        return Response(status=status.HTTP_204_NO_CONTENT)
