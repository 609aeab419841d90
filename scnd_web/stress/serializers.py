"""Stress tests as REST takes and shows them."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework.serializers import (
    BooleanField,
    CharField,
    ChoiceField,
    DateTimeField,
    DictField,
    Field,
    FloatField,
    IntegerField,
    ListField,
    Serializer,
)

from scnd_web.decisions.api.serializers import Strict, WorstSerializer
from scnd_web.decisions.fronts import TODAY
from scnd_web.runs.models import Run
from scnd_web.runs.serializers import CauseSerializer
from scnd_web.stress.models import Case
from scnd_web.stress.services import MOST_CASES, MOST_PLANS
from scnd_web.studies.progress import STATUSES

_LARGEST_ID = 2**63 - 1


@extend_schema_field({"oneOf": [{"type": "integer"}, {"type": "string", "enum": [TODAY]}]})
class PlanIdField(Field):
    default_error_messages = {"invalid": f'Give the id of a plan, or "{TODAY}" for today\'s.'}

    def to_internal_value(self, data: Any) -> int | str:
        if data != TODAY and not (type(data) is int and 0 < data <= _LARGEST_ID):
            self.fail("invalid")
        return data

    def to_representation(self, value: int | str) -> int | str:
        return value


class NewStressTestSerializer(Strict):
    plans = ListField(
        child=PlanIdField(),
        required=False,
        max_length=MOST_PLANS,
        help_text="By default, the shortlist.",
    )
    scenarios = ListField(
        child=IntegerField(min_value=1, max_value=_LARGEST_ID),
        required=False,
        max_length=MOST_CASES,
        help_text="By default, all of the network's.",
    )
    losses = BooleanField(default=True, help_text="Lose each partner that a plan uses, in turn.")
    gap = FloatField(required=False, help_text="Of each case's best plan.")
    time_limit = FloatField(required=False, help_text="Seconds for each case.")


class ListedStressTestSerializer(Serializer):
    id = IntegerField()
    network = IntegerField(source="network_id")
    created_by = CharField(source="created_by.username", allow_null=True)
    created_at = DateTimeField()


class TestedPlanSerializer(Serializer):
    id = PlanIdField()
    plan_label = CharField(source="label")
    rank = IntegerField(allow_null=True, help_text="1 holds up best. Null until the test ends.")
    worst = WorstSerializer()


class OutcomeSerializer(Serializer):
    value = FloatField(allow_null=True, help_text="In the test's measure.")
    objectives = DictField(child=FloatField(), help_text="Of the flows solved again.")
    shortage = FloatField(allow_null=True, help_text="All units not delivered.")
    unmet = FloatField(allow_null=True, help_text="Those of them that have no shortage cost.")
    avoidable = FloatField(allow_null=True, help_text="Those unmet that the best delivers.")
    regret = FloatField(allow_null=True, help_text="Null if any shortage is avoidable.")
    regret_at_most = FloatField(allow_null=True, help_text="Null if the best is not proven.")
    broken = ListField(child=CharField(), help_text="The first few rules that it breaks.")
    overruled = ListField(child=CharField(), help_text='Such as "without Hub".')
    settled = BooleanField(help_text="False if time ran out before the flows were proven.")
    problem = CharField(allow_blank=True, help_text="Why it has no figures.")


class CaseBestSerializer(Serializer):
    plan = IntegerField(allow_null=True)
    value = FloatField()
    bound = FloatField(allow_null=True, help_text="No plan is better than this.")
    shortage = FloatField()
    keeps_rules = BooleanField(help_text="If not, it is the nearest to a plan that was found.")


class CaseSerializer(Serializer):
    name = CharField(source="case.name")
    kind = ChoiceField(Case.Kind.values, source="case.kind")
    scenario = IntegerField(source="case.scenario_id", allow_null=True)
    lapsed = ListField(source="case.lapsed", child=CharField(), help_text="Changes left out.")
    run = IntegerField(source="case.run_id", allow_null=True)
    status = ChoiceField(Run.Status.values, source="case.run.status", allow_null=True)
    diagnosis = CauseSerializer(source="case.run.diagnosis", many=True, allow_null=True)
    best = CaseBestSerializer(allow_null=True)
    outcomes = OutcomeSerializer(many=True, help_text="One for each plan, once the case has ended.")


class StressTestSerializer(Serializer):
    id = IntegerField(source="test.pk")
    network = IntegerField(source="network.pk")
    status = ChoiceField(STATUSES, source="progress.status")
    progress = FloatField(source="progress.fraction")
    measure = CharField(source="aim.name", help_text="What values and regret are counted in.")
    stale = ListField(child=CharField(), help_text="What has changed since it started.")
    plans = TestedPlanSerializer(many=True)
    cases = CaseSerializer(source="rows", many=True)
