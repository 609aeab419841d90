from collections.abc import Mapping
from typing import Any

from django.http import Http404, HttpResponse
from django.urls import reverse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import generics, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from optimizer import files
from optimizer.analysis import studies
from optimizer.analysis.studies import FORMATS
from optimizer.core import InputError, Problem, quoted, suggestion
from optimizer.models import all_models
from scnd_web.common.access import requires
from scnd_web.networks.api.base import OnlyVisible
from scnd_web.networks.lookups import network_or_404, visible, visible_or_404
from scnd_web.networks.models import Network
from scnd_web.studies import findings, services
from scnd_web.studies.models import Batch, Comparison, Study
from scnd_web.studies.progress import listed
from scnd_web.studies.serializers import (
    BatchSerializer,
    ComparisonSerializer,
    NewComparisonSerializer,
    NewStudySerializer,
    StudyChoicesSerializer,
    StudySerializer,
)

_STUDIES, _COMPARISONS = extend_schema(tags=["studies"]), extend_schema(tags=["comparisons"])


def _download_schema(formats: tuple[str, ...]) -> Any:
    return extend_schema(
        parameters=[OpenApiParameter("kind", str, OpenApiParameter.PATH, enum=formats)],
        responses={
            (200, files.CONTENT_TYPES[each].partition(";")[0]): (
                OpenApiTypes.OBJECT if each == "json" else OpenApiTypes.BINARY
            )
            for each in formats
        },
    )


def _body(request: Request) -> Mapping[str, Any]:
    if not isinstance(request.data, Mapping):
        raise InputError("The request must be a JSON object.")
    return request.data


def _accepted(batch: Batch, document: Any) -> Response:
    headers = {"Location": reverse(f"api:{batch.kind}", args=[batch.pk])}
    return Response(document, status.HTTP_202_ACCEPTED, headers=headers)


@requires("read")
@_STUDIES
class StudyChoices(APIView):
    @extend_schema(responses=StudyChoicesSerializer)
    def get(self, request: Request, model: str) -> Response:
        """A model's ready-made studies, and everything that a study of it can vary."""
        if model not in all_models():
            raise Http404
        presets, targets = studies.presets_of(model).values(), studies.targets_of(model).values()
        return Response(StudyChoicesSerializer({"presets": presets, "targets": targets}).data)


class BatchList(generics.ListAPIView):
    kind: Any
    serializer_class = BatchSerializer

    def get_queryset(self) -> Any:
        batches = visible(self.request.user, listed(self.kind))
        return batches.filter(network=self.network()) if "id" in self.kwargs else batches

    def network(self) -> Network:
        return network_or_404(self.request.user, self.kwargs["id"])


@requires("read")
@_STUDIES
class StudyList(BatchList):
    """Every study, newest first."""

    kind, queryset = Study, Study.objects.none()


@requires("read")
@_COMPARISONS
class ComparisonList(BatchList):
    """Every comparison, newest first."""

    kind, queryset = Comparison, Comparison.objects.none()


@requires("read", write="run")
class NetworkStudies(StudyList):
    """A network's studies, newest first."""

    @extend_schema(tags=["studies"], request=NewStudySerializer, responses={202: StudySerializer})
    def post(self, request: Request, id: int) -> Response:
        """Queue a run for each step of a study."""
        user: Any = request.user
        study = services.start_study(self.network(), user, _body(request))
        return _accepted(study, StudySerializer(study).data)


@requires("read", write="run")
class NetworkComparisons(ComparisonList):
    """A network's comparisons, newest first."""

    @extend_schema(
        tags=["comparisons"], request=NewComparisonSerializer, responses={202: ComparisonSerializer}
    )
    def post(self, request: Request, id: int) -> Response:
        """Compare runs of this network, queueing those of the methods given."""
        network, given = self.network(), NewComparisonSerializer(data=_body(request))
        if unknown := [name for name in request.data if name not in given.fields]:
            raise InputError(
                Problem(
                    None, None, None, f"Unknown field {quoted(n)}.{suggestion(n, given.fields)}"
                )
                for n in unknown[:20]
            )
        given.is_valid(raise_exception=True)
        user: Any = request.user
        comparison = services.start_comparison(network, user, **given.validated_data)
        return _accepted(comparison, ComparisonSerializer(comparison).data)


class BatchDetail(OnlyVisible, generics.RetrieveDestroyAPIView):
    lookup_field = "id"

    def perform_destroy(self, instance: Batch) -> None:
        services.delete(instance)


@requires("read", write="run")
class StudyDetail(BatchDetail):
    """A study's progress and its steps. Deleting it deletes their runs."""

    queryset, serializer_class = Study.objects.all(), StudySerializer


@requires("read", write="run")
class ComparisonDetail(BatchDetail):
    """A comparison's progress and measures. Deleting it deletes the runs that it launched."""

    queryset, serializer_class = Comparison.objects.all(), ComparisonSerializer


@requires("run")
class StudyCancel(APIView):
    @extend_schema(request=None, responses=StudySerializer)
    def post(self, request: Request, id: int) -> Response:
        """Stop the steps that have not ended."""
        study = visible_or_404(request.user, Study, pk=id)
        services.cancel(study)
        return Response(StudySerializer(study).data)


@requires("run")
class ComparisonCancel(APIView):
    @extend_schema(request=None, responses=ComparisonSerializer)
    def post(self, request: Request, id: int) -> Response:
        """Stop the runs that it launched, and keep their plans."""
        comparison = visible_or_404(request.user, Comparison, pk=id)
        services.cancel(comparison)
        return Response(ComparisonSerializer(comparison).data)


@requires("read")
class StudyExport(APIView):
    @_download_schema(FORMATS)
    def get(self, request: Request, id: int, kind: str) -> HttpResponse:
        """The steps so far, as a file."""
        return findings.study_download(visible_or_404(request.user, Study, pk=id), kind)


@requires("read")
class ComparisonExport(APIView):
    @_download_schema(("xlsx", "csv"))
    def get(self, request: Request, id: int, kind: str) -> HttpResponse:
        """The measures so far, as a file. The workbook has the fronts too."""
        return findings.comparison_download(visible_or_404(request.user, Comparison, pk=id), kind)
