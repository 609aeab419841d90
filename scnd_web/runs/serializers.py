"""Runs and plans as REST shows them."""

from functools import cached_property
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from optimizer.core import HELP, METHODS, RANGES, Options
from scnd_web.runs import selectors
from scnd_web.runs.models import Plan, Run


def _number(name: str) -> serializers.Field:
    least, greatest, whole = RANGES[name]
    kind: Any = serializers.IntegerField if whole else serializers.FloatField
    default = getattr(Options, name)
    return kind(min_value=least, max_value=greatest, default=default, help_text=HELP[name])


@extend_schema_field(
    {
        "oneOf": [
            {"type": "integer", "minimum": RANGES["points"][0], "maximum": RANGES["points"][1]},
            {"type": "string", "enum": ["all"]},
        ]
    }
)
class PointsField(serializers.JSONField):
    pass


class OptionsSerializer(serializers.Serializer):
    """The options of a run. `services.checked_options` checks them, as for the command line."""

    method = serializers.ChoiceField([*METHODS], default=Options.method, help_text=HELP["method"])
    points = PointsField(default=Options.points, help_text=HELP["points"])
    gap = _number("gap")
    time_limit = _number("time_limit")
    seed = _number("seed")
    limits = serializers.DictField(
        child=serializers.FloatField(), required=False, help_text=HELP["limits"]
    )
    weights = serializers.ListField(
        child=serializers.FloatField(min_value=0),
        required=False,
        allow_null=True,
        help_text=HELP["weights"],
    )
    eta = _number("eta")
    preset = serializers.CharField(default=Options.preset, help_text=HELP["preset"])
    parameters = serializers.DictField(required=False, help_text=HELP["parameters"])
    threads = _number("threads")


class NewRunSerializer(OptionsSerializer):
    def get_fields(self) -> dict[str, serializers.Field]:
        label = serializers.CharField(max_length=200, required=False, allow_blank=True)
        return super().get_fields() | {"label": label}


class RowLinkSerializer(serializers.Serializer):
    table = serializers.CharField()
    row = serializers.IntegerField(allow_null=True, help_text="From 1, in the frozen input.")
    column = serializers.CharField(allow_null=True)


class CauseSerializer(serializers.Serializer):
    rule = serializers.CharField()
    message = serializers.CharField()
    amount = serializers.FloatField(allow_null=True)
    rows = RowLinkSerializer(many=True)


class RunSerializer(serializers.ModelSerializer):
    method = serializers.CharField()
    options = serializers.DictField()
    plan_count = serializers.SerializerMethodField()
    network_changed = serializers.BooleanField(help_text="The network was edited after this run.")
    waiting_for = serializers.SerializerMethodField()
    diagnosis = CauseSerializer(many=True)
    created_by = serializers.CharField(source="created_by.username", allow_null=True)

    class Meta:
        model = Run
        fields = read_only_fields = (
            *("id", "network", "model", "kind", "parent", "label", "method", "options"),
            *("status", "stage", "progress", "waiting_for", "plan_count", "seconds"),
            *("error", "diagnosis", "network_changed", "version"),
            *("created_by", "created_at", "started_at", "finished_at"),
        )

    def get_plan_count(self, run: Run) -> int:
        return selectors.plan_count(run)

    @extend_schema_field(
        serializers.ChoiceField(["worker", "broker", "turn"], allow_null=True),
    )
    def get_waiting_for(self, run: Run) -> str | None:
        return self._queue_waits_for if run.status == Run.Status.QUEUED else None

    @cached_property
    def _queue_waits_for(self) -> str:
        return selectors.queue_waits_for()


class RunDetailSerializer(RunSerializer):
    details = serializers.DictField(help_text="What the model recorded, such as the scores used.")

    class Meta(RunSerializer.Meta):
        fields = read_only_fields = (*RunSerializer.Meta.fields, "details")  # type: ignore[assignment]


class PlanSummarySerializer(serializers.ModelSerializer):
    objectives = serializers.DictField(child=serializers.FloatField())
    summary = serializers.DictField()

    class Meta:
        model = Plan
        fields = read_only_fields = ("id", "run", "number", "objectives", "gap", "summary")


def _tables() -> serializers.Field:
    return serializers.DictField(child=serializers.ListField(child=serializers.DictField()))


class PlanSerializer(PlanSummarySerializer):
    tables = _tables()

    class Meta(PlanSummarySerializer.Meta):
        fields = read_only_fields = (*PlanSummarySerializer.Meta.fields, "tables")  # type: ignore[assignment]


class ResultObjectiveSerializer(serializers.Serializer):
    name = serializers.CharField()
    sense = serializers.ChoiceField(["min", "max"])


class ResultPlanSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    objectives = serializers.DictField(child=serializers.FloatField())
    gap = serializers.FloatField(allow_null=True)
    summary = serializers.DictField()
    tables = _tables()


class ResultSerializer(serializers.Serializer):
    """The result document."""

    format = serializers.IntegerField()
    model = serializers.CharField()
    method = serializers.CharField()
    status = serializers.ChoiceField(["complete", "time_limit", "cancelled", "infeasible"])
    seconds = serializers.FloatField()
    objectives = ResultObjectiveSerializer(many=True)
    plans = ResultPlanSerializer(many=True)
    diagnosis = CauseSerializer(many=True)
    details = serializers.DictField()
