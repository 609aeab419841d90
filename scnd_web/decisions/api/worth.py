"""REST: what one more unit of each capacity is worth to a plan."""

from dataclasses import asdict

from drf_spectacular.utils import extend_schema
from rest_framework import status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import CharField, FloatField, IntegerField, ListField, Serializer
from rest_framework.views import APIView

from scnd_web.common.access import requires
from scnd_web.decisions import worth
from scnd_web.decisions.fronts import settled


class CapacitySavingSerializer(Serializer):
    facility = CharField()
    capacity_for = CharField(help_text="A product, all products, a stock or a lane.")
    period = CharField()
    used = FloatField(help_text="By this plan.")
    capacity = FloatField()
    saving = FloatField(allow_null=True, help_text="On the cheapest flows. Null if not reached.")
    saving_no_worse = FloatField(
        allow_null=True,
        help_text="On the cheapest flows that are no worse than the plan in each of `kept`.",
    )


class CapacityWorthSerializer(Serializer):
    status = CharField(help_text="`not_started`, or as a run's.")
    run = IntegerField(allow_null=True, help_text="If a worker was asked.")
    least_cost = FloatField(allow_null=True, help_text="Of the cheapest flows.")
    kept = ListField(child=CharField(), help_text="The network's other objectives.")
    rows = CapacitySavingSerializer(many=True)


def _answer(found: worth.Standing) -> Response:
    figures = asdict(found.worth) if found.worth else {"kept": [], "rows": []}
    document = figures | {"status": found.status, "run": found.run and found.run.pk}
    waiting = found.run is not None and found.run.is_active
    return Response(
        CapacityWorthSerializer(document).data,
        status.HTTP_202_ACCEPTED if waiting else status.HTTP_200_OK,
    )


_ANSWERS = {200: CapacityWorthSerializer, 202: CapacityWorthSerializer}


@requires("read", write="run")
@extend_schema(tags=["decisions"])
class PlanCapacityWorth(APIView):
    @extend_schema(responses=_ANSWERS)
    def get(self, request: Request, id: int) -> Response:
        """What one more unit of each capacity would save, with the plan's contracts held."""
        return _answer(worth.standing(*settled(request.user, id)))

    @extend_schema(request=None, responses=_ANSWERS)
    def post(self, request: Request, id: int) -> Response:
        """Ask a worker for it, as a large network needs, unless it is done or under way."""
        return _answer(worth.start(*settled(request.user, id), request.user))
