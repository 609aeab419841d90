from collections.abc import Collection, Mapping
from typing import Any

from django.http import Http404, HttpResponse
from django.urls import reverse
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import generics, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from optimizer import files
from optimizer.analysis.changes import NetworkChange, actions_of, changeable, filters_for
from optimizer.core import InputError, Problem, quoted, suggestion
from optimizer.models import all_models
from scnd_web.common.access import requires
from scnd_web.common.rest import JsonParser
from scnd_web.networks.api.base import NetworkRoute, valid
from scnd_web.networks.lookups import network_or_404
from scnd_web.networks.models import Network
from scnd_web.scenarios import running, services
from scnd_web.scenarios.comparison import FORMATS, ScenarioComparison
from scnd_web.scenarios.models import Scenario
from scnd_web.scenarios.pages.editor import scenario_or_404
from scnd_web.scenarios.serializers import (
    ChangeChoicesSerializer,
    NewScenarioSerializer,
    RunScenariosSerializer,
    ScenarioComparisonSerializer,
    ScenarioSerializer,
    ScenarioSummarySerializer,
)

_TAGGED = extend_schema(tags=["scenarios"])


def _body(request: Request, known: Collection[str]) -> Mapping[str, Any]:
    if not isinstance(request.data, Mapping):
        raise InputError("The request must be a JSON object.")
    if unknown := [name for name in request.data if name not in known][:20]:
        faults = (f"Unknown field {quoted(name)}.{suggestion(name, known)}" for name in unknown)
        raise InputError(Problem(None, None, None, fault) for fault in faults)
    return request.data


def _shown(scenario: Scenario, code: int = 200, **headers: str) -> Response:
    headers["ETag"] = f'"{scenario.revision}"'
    return Response(ScenarioSerializer(scenario).data, code, headers=headers)


def _compared(network: Network, code: int = 200) -> Response:
    found = ScenarioComparison(network)
    document = {
        "active": found.is_active,
        "objectives": [each.name for each in found.objectives],
        "rows": [found.row_document(row) for row in found.rows],
    }
    return Response(ScenarioComparisonSerializer(document).data, code)


@requires("read")
@_TAGGED
class ChangeChoices(APIView):
    @extend_schema(responses=ChangeChoicesSerializer)
    def get(self, request: Request, model: str) -> Response:
        """All that a scenario can change in a network of this model."""
        if model not in all_models():
            raise Http404
        targets = [
            {"name": name, "title": each.label, "actions": each.actions}
            | {"filters": [*filters_for(model, NetworkChange("scale", name))]}
            for name, each in changeable(model).items()
        ]
        return Response({"actions": actions_of(model), "targets": targets})


@requires("read", write="run")
@_TAGGED
class NetworkScenarios(generics.ListAPIView):
    """A network's scenarios, oldest first, with what each change does to it now."""

    queryset, serializer_class = Scenario.objects.none(), ScenarioSummarySerializer

    def get_queryset(self) -> Any:
        network = network_or_404(self.request.user, self.kwargs["id"])
        return network.scenarios.select_related("created_by")

    @extend_schema(request=NewScenarioSerializer, responses={201: ScenarioSerializer})
    def post(self, request: Request, id: int) -> Response:
        """Save a scenario. Each of its changes must apply."""
        network, given = network_or_404(request.user, id), _body(request, ("name", "changes"))
        made = services.create_scenario(
            network, request.user, given.get("name"), given.get("changes", [])
        )
        return _shown(made, 201, Location=reverse("api:scenario", args=[made.pk]))


@requires("read", write="run")
@_TAGGED
class ScenarioDetail(NetworkRoute):
    schema, parser_classes = AutoSchema(), (JsonParser,)
    serializer_class = ScenarioSerializer

    def get(self, request: Request, id: int) -> Response:
        """A scenario, with what each change does to the network now."""
        return _shown(scenario_or_404(request.user, id))

    @extend_schema(request=NewScenarioSerializer)
    def patch(self, request: Request, id: int) -> Response:
        """Rename it, or replace its changes. `If-Match` may give the revision that was read."""
        scenario = scenario_or_404(request.user, id)
        services.edit_scenario(scenario, _body(request, ("name", "changes")), self.revision)
        return _shown(scenario)

    def delete(self, request: Request, id: int) -> Response:
        """Delete it. Its runs are kept."""
        scenario_or_404(request.user, id).delete()
        return Response(status=status.HTTP_204_NO_CONTENT)


@requires("read")
@_TAGGED
class ScenarioNetwork(APIView):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, id: int) -> Response:
        """The network document, with the scenario's changes made."""
        return Response(services.changed_document(scenario_or_404(request.user, id)))


@requires("run")
@_TAGGED
class ScenarioRuns(APIView):
    @extend_schema(request=RunScenariosSerializer, responses={202: ScenarioComparisonSerializer})
    def post(self, request: Request, id: int) -> Response:
        """Queue a run of each scenario, and of the base, that lacks an up-to-date one."""
        network = network_or_404(request.user, id)
        given = valid(RunScenariosSerializer, _body(request, ("scenarios", "options")))
        running.run_scenarios(network, request.user, given.get("scenarios"), given.get("options"))
        return _compared(network, status.HTTP_202_ACCEPTED)


@requires("run")
@_TAGGED
class ScenarioCancel(APIView):
    @extend_schema(request=None, responses=ScenarioComparisonSerializer)
    def post(self, request: Request, id: int) -> Response:
        """Stop the runs that scenarios started, and keep their plans."""
        network = network_or_404(request.user, id)
        running.cancel_scenarios(network)
        return _compared(network)


@requires("read")
@_TAGGED
class Compared(APIView):
    @extend_schema(responses=ScenarioComparisonSerializer)
    def get(self, request: Request, id: int) -> Response:
        """The latest run of the base network, then of each scenario."""
        return _compared(network_or_404(request.user, id))


@requires("read")
@_TAGGED
class Export(APIView):
    @extend_schema(
        parameters=[OpenApiParameter("kind", str, OpenApiParameter.PATH, enum=FORMATS)],
        responses={
            (200, files.CONTENT_TYPES[each].partition(";")[0]): OpenApiTypes.BINARY
            for each in FORMATS
        },
    )
    def get(self, request: Request, id: int, kind: str) -> HttpResponse:
        """The comparison as a file. The workbook has the changes and the plans too."""
        return ScenarioComparison(network_or_404(request.user, id)).download(kind)
