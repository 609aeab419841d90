"""Scores and experts' links over REST. Criteria, experts and judgments are ordinary tables."""

from typing import Any

from django.db.models import Count
from drf_spectacular.utils import extend_schema
from rest_framework.generics import ListAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from optimizer.analysis import weights
from scnd_web.common.access import requires
from scnd_web.experts import serializers, services
from scnd_web.networks.models import Expert


@requires("read")
@extend_schema(tags=["experts"])
class Weights(APIView):
    @extend_schema(summary="The scores that experts give", responses=serializers.WeightsSerializer)
    def get(self, request: Request, pk: int) -> Response:
        return Response(
            weights(services.load_for_scores(services.judged_network_or_404(request.user, pk)))
        )


@requires("read")
@extend_schema(tags=["experts"], summary="A network's experts and their links")
class ExpertList(ListAPIView):
    serializer_class = serializers.ExpertSerializer
    queryset = Expert.objects.none()

    def get_queryset(self) -> Any:
        experts = Expert.objects.of(
            services.judged_network_or_404(self.request.user, self.kwargs["pk"])
        )
        counted = experts.select_related("link").annotate(judgment_count=Count("judgments"))
        return counted.order_by("position")


@requires("edit")
@extend_schema(tags=["experts"])
class ExpertLink(APIView):
    @extend_schema(
        summary="Create or replace an expert's private link",
        request=None,
        responses={201: serializers.ExpertLinkSerializer},
    )
    def post(self, request: Request, pk: int, expert_pk: int) -> Response:
        network = services.judged_network_or_404(request.user, pk)
        expert = services.expert_or_404(network, expert_pk)
        return Response({"url": services.issue_link(request, network, expert)}, status=201)

    @extend_schema(summary="Revoke an expert's private link", responses={204: None})
    def delete(self, request: Request, pk: int, expert_pk: int) -> Response:
        services.revoke_link(
            services.expert_or_404(services.judged_network_or_404(request.user, pk), expert_pk)
        )
        return Response(status=204)
