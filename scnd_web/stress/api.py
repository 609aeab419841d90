"""REST: stress tests."""

from typing import Any

from django.http import HttpResponse
from django.urls import reverse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import generics, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from optimizer import files
from scnd_web.common.access import requires
from scnd_web.decisions.api.serializers import validated
from scnd_web.networks.lookups import network_or_404, visible_or_404
from scnd_web.stress import services
from scnd_web.stress.findings import Findings
from scnd_web.stress.models import StressTest
from scnd_web.stress.serializers import (
    ListedStressTestSerializer,
    NewStressTestSerializer,
    StressTestSerializer,
)
from scnd_web.stress.workbook import workbook_of
from scnd_web.studies import services as batches

_tagged = extend_schema(tags=["stress tests"])


def _document(test: StressTest) -> Any:
    return StressTestSerializer(Findings(test)).data


@requires("read", write="run")
@_tagged
class NetworkStressTests(generics.ListAPIView):
    """A network's stress tests, newest first."""

    queryset = StressTest.objects.none()
    serializer_class = ListedStressTestSerializer

    def get_queryset(self) -> Any:
        network = network_or_404(self.request.user, self.kwargs["id"])
        return StressTest.objects.filter(network=network).select_related("created_by")

    @extend_schema(request=NewStressTestSerializer, responses={202: StressTestSerializer})
    def post(self, request: Request, id: int) -> Response:
        """Hold plans' contracts fixed, and solve their flows again in each case."""
        network = network_or_404(request.user, id)
        given = validated(NewStressTestSerializer, request.data)
        test = services.start_test(network, request.user, **given)
        headers = {"Location": reverse("api:stress-test", args=[test.pk])}
        return Response(_document(test), status.HTTP_202_ACCEPTED, headers=headers)


@requires("read", write="run")
@_tagged
class StressTestDetail(APIView):
    @extend_schema(responses=StressTestSerializer)
    def get(self, request: Request, id: int) -> Response:
        """Its progress, each plan's rank, and the outcome of each plan in each case."""
        return Response(_document(visible_or_404(request.user, StressTest, pk=id)))

    @extend_schema(responses={204: None})
    def delete(self, request: Request, id: int) -> Response:
        """Delete it and its runs."""
        batches.delete(visible_or_404(request.user, StressTest, pk=id))
        return Response(status=status.HTTP_204_NO_CONTENT)


@requires("read")
@_tagged
class StressWorkbook(APIView):
    @extend_schema(responses={(200, files.CONTENT_TYPES["xlsx"]): OpenApiTypes.BINARY})
    def get(self, request: Request, id: int) -> HttpResponse:
        """The ranking and the outcomes so far, as sheets."""
        return workbook_of(Findings(visible_or_404(request.user, StressTest, pk=id)))


@requires("run")
@_tagged
class StressTestCancel(APIView):
    @extend_schema(request=None, responses=StressTestSerializer)
    def post(self, request: Request, id: int) -> Response:
        """Stop the cases that have not ended."""
        test = visible_or_404(request.user, StressTest, pk=id)
        batches.cancel(test)
        return Response(_document(test))
