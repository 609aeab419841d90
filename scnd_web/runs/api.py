from collections.abc import Mapping
from typing import Any

from django.http import HttpResponse
from django.urls import reverse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import generics, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from optimizer.core import InputError, Problem
from scnd_web.common.access import requires
from scnd_web.common.errors import Conflict
from scnd_web.networks.api.base import OnlyVisible
from scnd_web.networks.lookups import network_or_404, visible, visible_or_404
from scnd_web.networks.models import Network
from scnd_web.runs import selectors, services
from scnd_web.runs.fields import unpack
from scnd_web.runs.models import Plan, Run
from scnd_web.runs.serializers import (
    NewRunSerializer,
    PlanSerializer,
    PlanSummarySerializer,
    ResultSerializer,
    RunDetailSerializer,
    RunSerializer,
)


class RunFilter(serializers.Serializer):
    status = serializers.ChoiceField(Run.Status.values, required=False)
    kind = serializers.ChoiceField(Run.Kind.values, required=False)


@requires("read")
@extend_schema_view(get=extend_schema(parameters=[RunFilter]))
class RunList(generics.ListAPIView):
    """Every run, newest first."""

    serializer_class = RunSerializer

    def get_queryset(self) -> Any:
        wanted = RunFilter(data=self.request.query_params)
        wanted.is_valid(raise_exception=True)
        return visible(self.request.user, selectors.listed_runs()).filter(**wanted.validated_data)


@requires("read", write="run")
@extend_schema(tags=["runs"])
class NetworkRuns(RunList):
    """A network's runs, newest first."""

    def get_queryset(self) -> Any:
        return super().get_queryset().filter(network=self._network())

    def _network(self) -> Network:
        return network_or_404(self.request.user, self.kwargs["id"])

    @extend_schema(request=NewRunSerializer, responses={202: RunDetailSerializer})
    def post(self, request: Request, id: int) -> Response:
        """Queue a run. If the check before queueing finds a cause, it is infeasible at once."""
        network = self._network()
        if not isinstance(request.data, Mapping):
            raise InputError("The options must be a JSON object.")
        options = dict(request.data)
        try:
            label = NewRunSerializer().fields["label"].run_validation(options.pop("label", ""))
        except serializers.ValidationError as error:
            raise InputError(
                Problem("options", None, "label", str(e)) for e in error.detail
            ) from None
        user: Any = request.user
        run = services.start_run(network, user, options, label=label)
        headers = {"Location": reverse("api:run", args=[run.pk])}
        return Response(RunDetailSerializer(run).data, status.HTTP_202_ACCEPTED, headers=headers)


@requires("read", write="run")
class RunDetail(OnlyVisible, generics.RetrieveDestroyAPIView):
    """A run's status and progress. Deleting one takes its plans and what-ifs with it."""

    queryset = Run.objects.select_related("network", "created_by")
    serializer_class = RunDetailSerializer
    lookup_field = "id"

    def perform_destroy(self, instance: Run) -> None:
        services.delete_runs(Run.objects.filter(pk=instance.pk))


@requires("run")
class RunCancel(APIView):
    @extend_schema(request=None, responses=RunDetailSerializer)
    def post(self, request: Request, id: int) -> Response:
        """Stop a run and keep its plans. A run that has already ended is left as it is."""
        services.cancel_run(visible_or_404(request.user, Run, pk=id))
        return Response(RunDetailSerializer(visible_or_404(request.user, Run, pk=id)).data)


@requires("read")
class RunResult(APIView):
    @extend_schema(responses=ResultSerializer)
    def get(self, request: Request, id: int) -> HttpResponse:
        """The result document of a run that has ended."""
        run = visible_or_404(request.user, Run, pk=id)
        if run.is_active:
            raise Conflict(f"The run is still {run.status}. Its plans so far are under plans/.")
        if run.status == Run.Status.FAILED:
            raise Conflict(f"The run failed. {run.error}")
        return HttpResponse(selectors.result_json(run), content_type="application/json")


@requires("read")
class RunInput(APIView):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, id: int) -> HttpResponse:
        """The network document that the run solved."""
        run = visible_or_404(request.user, Run.objects.select_related("input"), pk=id)
        return HttpResponse(unpack(run.input.packed), content_type="application/json")


@requires("read")
class RunPlans(generics.ListAPIView):
    """A run's plans so far, without their tables, best first by the first objective."""

    queryset = Plan.objects.none()
    serializer_class = PlanSummarySerializer

    def get_queryset(self) -> Any:
        run = visible_or_404(self.request.user, Run, pk=self.kwargs["id"])
        return run.front() if run.is_active else run.plans.all()


@requires("read")
class PlanDetail(OnlyVisible, generics.RetrieveAPIView):
    """One plan with its tables."""

    queryset = Plan.objects.select_related("stored_tables")
    serializer_class = PlanSerializer
    lookup_field = "id"
