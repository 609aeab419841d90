"""REST: narrowing a front, comparing its plans, and asking it for more."""

from typing import Any

from django.urls import reverse
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from optimizer.analysis import Filters, WhatIf
from optimizer.models import all_models, get_model
from scnd_web.common.access import requires
from scnd_web.decisions import explanations, follow_up_runs, view_context
from scnd_web.decisions.api import serializers
from scnd_web.decisions.comparison import MOST_COMPARED, Comparison
from scnd_web.decisions.filters import LIMIT, PRIORITY, WITH, WITHOUT, strict_filters
from scnd_web.decisions.fronts import finished_front, measure_documents
from scnd_web.runs.models import Run
from scnd_web.runs.serializers import RunDetailSerializer


def _filter_parameters() -> list[OpenApiParameter]:
    numbers = {}
    for model in all_models().values():
        for each in model.measures or model.objectives:
            numbers[LIMIT + each.name] = f"Keep {each.name} at least this good."
            numbers[PRIORITY + each.name] = (
                f"How much {each.name} matters: 0 to 100, by default 50."
            )
        for measure in get_model(model.name).presentation.measures:
            if measure.limit:
                numbers[LIMIT + measure.name] = f"{measure.label} at most, in the measure's unit."
    return [
        *(OpenApiParameter(name, float, description=text) for name, text in numbers.items()),
        OpenApiParameter(WITH, str, many=True, description="Plans that use it at some time."),
        OpenApiParameter(WITHOUT, str, many=True, description="Plans that never use it."),
    ]


@requires("read")
@extend_schema(tags=["decisions"])
class RunFront(APIView):
    @extend_schema(parameters=_filter_parameters(), responses=serializers.FrontSerializer)
    def get(self, request: Request, id: int) -> Response:
        """The front with its named, matching and recommended plans, and where they agree.

        Priorities are for the run's own objectives, and limits for those and its measures.
        """
        front = finished_front(request.user, id)
        filtered = explanations.filtered_front(front, strict_filters(request.query_params, front))
        document = {
            "run": front.run.pk,
            "objectives": front.objective_documents,
            "measures": measure_documents(front.measures, front.run.currency),
            "periods": front.outline.periods,
            "proof": explanations.front_gap(front),
            "recommended": filtered.recommended and filtered.recommended.id,
            "trade_offs": filtered.trade_offs,
            "agreement": filtered.agreement,
            "current": front.pricing,
            "against_current": front.today and explanations.today_sentence(front),
            "plans": explanations.plan_documents(front, filtered),
        }
        return Response(serializers.FrontSerializer(document).data)


@requires("read")
@extend_schema(tags=["decisions"])
class RunComparison(APIView):
    @extend_schema(
        parameters=[
            OpenApiParameter(
                "plan",
                str,
                many=True,
                required=True,
                description=f'From 2 to {MOST_COMPARED} plan ids of this network, or "current".',
            )
        ],
        responses=serializers.PlanComparisonSerializer,
    )
    def get(self, request: Request, id: int) -> Response:
        """Plans side by side. A selector's column, as in `period=Jan`, narrows the flows."""
        front = finished_front(request.user, id)
        comparison = Comparison(request.user, front, request.query_params.getlist("plan"))
        views = comparison.views(request.query_params.dict())
        document = {
            "plans": [
                explanations.plan_document(each.front, each.entry) | {"label": each.label}
                for each in comparison.columns
            ],
            "trade_offs": comparison.trade_offs,
            "views": [view_context.document(view, front.run.currency) for view in views],
        }
        return Response(serializers.PlanComparisonSerializer(document).data)


def _accepted(run: Run) -> Response:
    headers = {"Location": reverse("api:run", args=[run.pk])}
    return Response(RunDetailSerializer(run).data, status.HTTP_202_ACCEPTED, headers=headers)


@requires("run")
@extend_schema(tags=["decisions"])
class RunAdditions(APIView):
    @extend_schema(request=serializers.AdditionSerializer, responses={202: RunDetailSerializer})
    def post(self, request: Request, id: int) -> Response:
        """Solve for the best plan within some filters. Once found, it is on this run's front."""
        front = finished_front(request.user, id)
        given = serializers.validated(serializers.AdditionSerializer, request.data)
        using, avoiding = (frozenset(given.get(key, ())) for key in (WITH, WITHOUT))
        filters = Filters(given.get("limits", {}), using=using, avoiding=avoiding)
        run = follow_up_runs.add_best_plan(front, request.user, filters, given.get("weights"))
        return _accepted(run)


@requires("run")
@extend_schema(tags=["decisions"])
class RunWhatIfs(APIView):
    @extend_schema(request=serializers.WhatIfSerializer, responses={202: RunDetailSerializer})
    def post(self, request: Request, id: int) -> Response:
        """Run a what-if on a copy of this run's input. The network does not change."""
        front = finished_front(request.user, id)
        given: Any = serializers.validated(serializers.WhatIfSerializer, request.data)
        require, exclude = (tuple(dict.fromkeys(given.get(k, ()))) for k in ("require", "exclude"))
        what_if = WhatIf(require, exclude, given.get("demand_change", 0.0))
        return _accepted(follow_up_runs.run_what_if(front, request.user, what_if))
