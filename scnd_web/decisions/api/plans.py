"""REST: understanding one plan, choosing it, and taking it away."""

from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from optimizer import files
from optimizer.analysis import plan_views
from scnd_web.common.access import requires
from scnd_web.decisions import downloads, explanations, records, view_context
from scnd_web.decisions.api import serializers
from scnd_web.decisions.fronts import located, settled

_tagged = extend_schema(tags=["decisions"])


@requires("read")
@_tagged
class PlanExplanation(APIView):
    @extend_schema(responses=serializers.ExplanationSerializer)
    def get(self, request: Request, id: int) -> Response:
        """Its proof, and its trade-offs against today's plan and the named ones, in words."""
        front, entry = located(request.user, id)
        document = explanations.plan_document(front, entry) | {
            "proof": explanations.plan_gap(front, entry),
            "trade_offs": explanations.trade_offs(front, entry),
        }
        return Response(serializers.ExplanationSerializer(document).data)


@requires("read")
@_tagged
class PlanViews(APIView):
    @extend_schema(responses=serializers.ViewsSerializer)
    def get(self, request: Request, id: int) -> Response:
        """The data behind each chart and table of the plan's page, the map included."""
        front, entry = located(request.user, id)
        views = plan_views(front.run.load_network(), front.full_plan(entry))
        return Response(
            {"views": [view_context.document(view, front.run.currency) for view in views]}
        )


@requires("read")
@_tagged
class PlanActions(APIView):
    @extend_schema(responses=serializers.ActionsSerializer)
    def get(self, request: Request, id: int) -> Response:
        """What must be done to carry the plan out, in time order."""
        return Response({"actions": downloads.actions_of(*settled(request.user, id))})


@requires("read")
@_tagged
class PlanWorkbook(APIView):
    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        # A client may accept only workbooks, and errors are still JSON.
        return super().perform_content_negotiation(request, force=True)

    @extend_schema(responses={(200, files.CONTENT_TYPES["xlsx"]): OpenApiTypes.BINARY})
    def get(self, request: Request, id: int) -> HttpResponse:
        """The plan's summary, actions and tables as a workbook."""
        return downloads.workbook(*settled(request.user, id))


@requires("choose")
@_tagged
class PlanShortlist(APIView):
    @extend_schema(request=None, responses={204: None})
    def put(self, request: Request, id: int) -> Response:
        """Put the plan on its network's shortlist."""
        records.set_shortlisted(settled(request.user, id)[1], request.user, listed=True)
        return Response(status=status.HTTP_204_NO_CONTENT)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, id: int) -> Response:
        """Take the plan off the shortlist."""
        records.set_shortlisted(settled(request.user, id)[1], request.user, listed=False)
        return Response(status=status.HTTP_204_NO_CONTENT)


@requires("choose")
@_tagged
class PlanChoose(APIView):
    @extend_schema(
        request=serializers.ChoiceSerializer, responses={201: serializers.DecisionSerializer}
    )
    def post(self, request: Request, id: int) -> Response:
        """Choose the plan. This supersedes the network's earlier decision, and both stay."""
        front, entry = settled(request.user, id)
        note = serializers.validated(serializers.ChoiceSerializer, request.data)["note"]
        decision = records.decisions().get(pk=records.choose(front, entry, request.user, note).pk)
        return Response(serializers.DecisionSerializer(decision).data, status.HTTP_201_CREATED)


@requires("run")
@_tagged
class PlanNextHorizon(APIView):
    @extend_schema(
        request=serializers.NextHorizonSerializer,
        responses={201: serializers.StartedHorizonSerializer},
    )
    def post(self, request: Request, id: int) -> Response:
        """Copy the run's input to a new network that starts where this plan ends."""
        front, entry = settled(request.user, id)
        name = serializers.validated(serializers.NextHorizonSerializer, request.data).get("name")
        network, carried = downloads.start_next_horizon(front, entry, request.user, name)
        document = {"id": network.pk, "name": network.name, "carried_over": carried}
        return Response(document, status.HTTP_201_CREATED)
