"""Scenarios and their comparison as REST shows them."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from scnd_web.runs.serializers import CauseSerializer
from scnd_web.scenarios.checking import check_of, effect_document, effects_of
from scnd_web.scenarios.models import Scenario


def _texts(**details: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), **details)


class NetworkChangeSerializer(serializers.Serializer):
    """For the description alone: the library checks a change."""

    action = serializers.CharField(help_text="scale, set, close, require or exclude.")
    target = serializers.CharField(required=False, help_text="table.column or settings.name.")
    value = serializers.JSONField(required=False, help_text="The factor, or the new value.")
    where = serializers.DictField(required=False, help_text="Each filter's name or names.")
    partner = serializers.CharField(required=False, help_text="For require and exclude.")


class NewScenarioSerializer(serializers.Serializer):
    name = serializers.CharField(max_length=200)
    changes = NetworkChangeSerializer(many=True, required=False)


class EffectSerializer(serializers.Serializer):
    sentence = serializers.CharField()
    applies = serializers.BooleanField()
    rows = serializers.IntegerField(help_text="How many it touches, blank keys written out.")
    reach = serializers.CharField()
    values = serializers.CharField()
    problem = serializers.CharField(help_text="Why all or part of it does not apply.")


class ScenarioSummarySerializer(serializers.ModelSerializer):
    changes = serializers.SerializerMethodField()
    effects = serializers.SerializerMethodField()
    created_by = serializers.CharField(source="created_by.username", allow_null=True)

    class Meta:
        model = Scenario
        fields: tuple[str, ...] = (
            *("id", "network", "name", "revision", "changes", "effects"),
            *("created_by", "created_at", "updated_at"),
        )

    @extend_schema_field(NetworkChangeSerializer(many=True))
    def get_changes(self, scenario: Scenario) -> Any:
        return scenario.changes

    @extend_schema_field(EffectSerializer(many=True))
    def get_effects(self, scenario: Scenario) -> Any:
        return [effect_document(each) for each in effects_of(scenario)]


class ScenarioSerializer(ScenarioSummarySerializer):
    problems = serializers.SerializerMethodField(help_text="Why it cannot be run.")
    diagnosis = serializers.SerializerMethodField(help_text="Why it can have no plan.")

    class Meta(ScenarioSummarySerializer.Meta):
        fields = (*ScenarioSummarySerializer.Meta.fields, "problems", "diagnosis")

    def get_problems(self, scenario: Scenario) -> list[dict[str, Any]]:
        return [each.to_document() for each in check_of(scenario).problems]

    @extend_schema_field(CauseSerializer(many=True))
    def get_diagnosis(self, scenario: Scenario) -> Any:
        return [each.to_document() for each in check_of(scenario).causes]


class RunScenariosSerializer(serializers.Serializer):
    scenarios = serializers.ListField(
        child=serializers.IntegerField(), required=False, max_length=1000, help_text="Or else all."
    )
    options = serializers.DictField(
        required=False, help_text="As for a run. By default, those of the last scenarios or front."
    )


class BestValueSerializer(serializers.Serializer):
    objective = serializers.CharField()
    value = serializers.FloatField()
    plan = serializers.IntegerField()
    difference = serializers.FloatField(allow_null=True, help_text="From the base's best.")
    share = serializers.FloatField(allow_null=True, help_text="That, over the base's best.")


class ComparedScenarioSerializer(serializers.Serializer):
    scenario = serializers.IntegerField(allow_null=True, help_text="Null for the base network.")
    name = serializers.CharField()
    run = serializers.IntegerField(allow_null=True)
    status = serializers.CharField(allow_null=True)
    stale = serializers.CharField(
        allow_null=True, help_text="What has changed since the run: network or scenario."
    )
    other_options = serializers.BooleanField(help_text="Its run's options are not the base's.")
    skipped = _texts(help_text="The changes that did not wholly apply in the run.")
    plan_count = serializers.IntegerField()
    gap = serializers.FloatField(allow_null=True, help_text="The largest of its plans'.")
    best = BestValueSerializer(many=True)
    differences = _texts(
        allow_null=True, help_text="How its best plan by the first objective leaves the base's."
    )


class ScenarioComparisonSerializer(serializers.Serializer):
    active = serializers.BooleanField(help_text="Whether a run is queued or running.")
    objectives = _texts()
    rows = ComparedScenarioSerializer(many=True)


class ChangeTargetSerializer(serializers.Serializer):
    name = serializers.CharField()
    title = serializers.CharField()
    actions = _texts()
    filters = _texts()


class ChangeChoicesSerializer(serializers.Serializer):
    actions = _texts()
    targets = ChangeTargetSerializer(many=True)
