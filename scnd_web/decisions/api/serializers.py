"""What the decision routes take and give."""

from typing import Any

from rest_framework import serializers
from rest_framework.serializers import (
    BooleanField,
    CharField,
    DictField,
    FloatField,
    IntegerField,
    ListField,
    Serializer,
)

from optimizer.analysis import LEAST_DEMAND_CHANGE, MOST_DEMAND_CHANGE
from optimizer.core import HELP, suggestion
from optimizer.tables import LONGEST_NAME
from scnd_web.decisions.models import Decision
from scnd_web.decisions.records import LONGEST_NOTE
from scnd_web.runs.serializers import CauseSerializer

_MOST_NAMES = 100


class Strict(Serializer):
    """A misspelt field would otherwise be dropped, and another question answered."""

    def to_internal_value(self, data: Any) -> Any:
        unknown = sorted(data.keys() - self.fields.keys()) if isinstance(data, dict) else []
        if unknown:
            faults = {
                ascii(name[:60])[1:-1]: f"Unknown field.{suggestion(name, self.fields)}"
                for name in unknown[:20]
            }
            raise serializers.ValidationError(faults)
        return super().to_internal_value(data)


class ChoiceSerializer(Strict):
    note = CharField(max_length=LONGEST_NOTE, help_text="Why this plan was chosen.")


class AdditionSerializer(Strict):
    limits = DictField(required=False, child=FloatField(), help_text=HELP["limits"])
    weights = ListField(required=False, child=FloatField(min_value=0), help_text=HELP["weights"])

    def get_fields(self) -> dict[str, serializers.Field]:
        # "with" cannot be the name of an attribute.
        texts = {"with": "Partners that the plan must use.", "without": "Those that it never uses."}
        return super().get_fields() | {
            name: ListField(
                child=CharField(), required=False, max_length=_MOST_NAMES, help_text=text
            )
            for name, text in texts.items()
        }


class WhatIfSerializer(Strict):
    require = ListField(child=CharField(), required=False, max_length=_MOST_NAMES)
    exclude = ListField(child=CharField(), required=False, max_length=_MOST_NAMES)
    demand_change = FloatField(
        required=False,
        min_value=LEAST_DEMAND_CHANGE,
        max_value=MOST_DEMAND_CHANGE,
        help_text="In percent: 20 is a fifth more.",
    )


class NextHorizonSerializer(Strict):
    name = CharField(required=False, max_length=LONGEST_NAME)


class StartedHorizonSerializer(Serializer):
    id = IntegerField(help_text="The new network.")
    name = CharField()
    carried_over = CharField()


class ErasureSerializer(Strict):
    confirm = CharField(help_text="The network's name.")


class EnteredPlanSerializer(Serializer):
    tables = DictField(
        child=ListField(child=DictField()),
        help_text="The model's plan tables. A row without a period stands for every period.",
    )


class PlanUploadSerializer(Serializer):
    file = serializers.FileField()
    number = IntegerField(required=False, min_value=1, help_text="Which of the file's plans.")
    encoding = CharField(required=False)
    decimal = CharField(required=False)


def _figures(**options: Any) -> DictField:
    return DictField(child=FloatField(allow_null=True), **options)


class PlanProblemSerializer(Serializer):
    table = CharField(allow_null=True)
    row = IntegerField(allow_null=True)
    column = CharField(allow_null=True)
    message = CharField()


class PricingSerializer(Serializer):
    objectives = _figures(source="plan.objectives", allow_null=True)
    summary = DictField(source="plan.summary", allow_null=True)
    violations = CauseSerializer(many=True, help_text="The rules that it breaks: the first 500.")
    violation_count = IntegerField()
    problems = PlanProblemSerializer(many=True, help_text="Why it cannot be priced, if so.")


class CurrentPlanSerializer(Serializer):
    tables = DictField(child=ListField(child=DictField()), source="stored.tables")
    updated_by = CharField(source="stored.updated_by.username", allow_null=True)
    updated_at = serializers.DateTimeField(source="stored.updated_at")
    pricing = PricingSerializer(help_text="Against the network as it stands.")
    notes = PlanProblemSerializer(many=True, help_text="How an uploaded file was read.")


class MeasureSerializer(Serializer):
    name = CharField()
    label = CharField()  # type: ignore[assignment]
    unit = CharField(allow_blank=True)


class FrontObjectiveSerializer(MeasureSerializer):
    sense = serializers.ChoiceField(["min", "max"])
    help = CharField(allow_blank=True)


class NamedPlanSerializer(Serializer):
    id = IntegerField(allow_null=True, help_text="Null for today's plan.")
    label = CharField()  # type: ignore[assignment]
    names = ListField(child=CharField(), help_text="Such as Cheapest or Balanced.")
    objectives = _figures()
    measures = _figures()
    gap = FloatField(allow_null=True)


class FrontPlanSerializer(NamedPlanSerializer):
    number = IntegerField()
    added = BooleanField(help_text="It was asked for after the run.")
    matches = BooleanField()
    recommended = BooleanField()
    beats_current = BooleanField()
    saving = FloatField(allow_null=True, help_text="On today's plan, in the first objective.")
    shortlisted = BooleanField()
    chosen = BooleanField()


class ChangeSerializer(Serializer):
    objective = CharField(source="objective.name")
    amount = FloatField()
    share = FloatField(allow_null=True)
    gain = BooleanField()


class TradeOffSerializer(Serializer):
    against = IntegerField(source="against.stored.pk", allow_null=True, help_text="Null: today's.")
    sentence = CharField()
    changes = ChangeSerializer(many=True)
    steps = ListField(child=CharField())


class AgreementSerializer(Serializer):
    facility = CharField()
    role = CharField()
    verdict = serializers.ChoiceField(["always", "never", "open"])
    shares = ListField(
        child=FloatField(), help_text="Of the matching plans that use it, by period."
    )
    sizes = DictField(child=IntegerField())


class FrontSerializer(Serializer):
    run = IntegerField()
    objectives = FrontObjectiveSerializer(many=True)
    measures = MeasureSerializer(many=True)
    periods = ListField(child=CharField())
    proof = CharField()
    recommended = IntegerField(allow_null=True)
    trade_offs = TradeOffSerializer(many=True, help_text="Of the recommended plan.")
    agreement = AgreementSerializer(many=True)
    current = PricingSerializer(allow_null=True, help_text="Against this run's input.")
    against_current = CharField(allow_null=True)
    plans = FrontPlanSerializer(many=True)


class ExplanationSerializer(NamedPlanSerializer):
    proof = CharField()
    trade_offs = TradeOffSerializer(many=True)


def _views() -> ListField:
    return ListField(
        child=DictField(), help_text="Each has a `kind`, `name`, `title` and its data."
    )


class ViewsSerializer(Serializer):
    views = _views()


class PlanComparisonSerializer(Serializer):
    plans = NamedPlanSerializer(many=True)
    trade_offs = TradeOffSerializer(many=True, help_text="Of each later plan against the first.")
    views = _views()


class ActionsSerializer(Serializer):
    actions = ListField(
        child=DictField(), help_text="Each has a `period`, `action` and `facility`."
    )


class WorstSerializer(Serializer):
    regret = FloatField(allow_null=True, help_text="Null if it falls short, or lacks an answer.")
    regret_at_most = FloatField(allow_null=True, help_text="Null if a best is not proven.")
    regret_where_delivered = FloatField(source="standing.regret", allow_null=True)
    regret_in = CharField(allow_null=True, help_text="The case of that regret.")
    avoidable = FloatField(source="standing.avoidable", help_text="The most units short of a best.")
    avoidable_in = CharField(allow_null=True)
    cases_short = IntegerField(source="standing.short")
    cases_breaking_rules = IntegerField(source="standing.breaking")
    cases_unanswered = IntegerField(source="standing.unanswered")


class ShortlistingSerializer(Serializer):
    id = IntegerField(source="record.plan_id", help_text="The plan.")
    run = IntegerField(source="record.plan.run_id")
    plan_label = CharField(source="record.plan_label")
    objectives = _figures(source="record.plan.objectives")
    added_by = CharField(source="record.added_by.username", allow_null=True)
    added_at = serializers.DateTimeField(source="record.added_at")
    stress_test = IntegerField(source="ranking.test", allow_null=True, help_text="The latest.")
    stale = ListField(
        source="ranking.stale", child=CharField(), allow_null=True, help_text="What changed since."
    )
    rank = IntegerField(allow_null=True, help_text="In that test. Null if it was not in it.")
    worst = WorstSerializer(allow_null=True)


class DecisionSerializer(serializers.ModelSerializer):
    run = IntegerField(source="plan.run_id", help_text="Its frozen input is at runs/{run}/input/.")
    objectives = _figures(source="plan.objectives")
    chosen_by = CharField(source="chosen_by.username")
    superseded_by = IntegerField(allow_null=True, help_text="The next decision; null if in force.")

    class Meta:
        model = Decision
        fields = (
            *("id", "network", "run", "plan", "plan_label", "objectives", "note"),
            *("input_digest", "chosen_by", "chosen_at", "superseded_by"),
        )


def validated(serializer: type[Serializer], data: Any) -> dict[str, Any]:
    checked = serializer(data=data)
    checked.is_valid(raise_exception=True)
    return checked.validated_data
