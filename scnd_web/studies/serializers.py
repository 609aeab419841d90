"""Studies and comparisons as REST shows them."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from optimizer.analysis.studies import HOW, MOST_STEPS
from optimizer.core import METHODS, PRESETS
from scnd_web.runs.models import Run
from scnd_web.runs.serializers import CauseSerializer
from scnd_web.studies.findings import compared, report_of
from scnd_web.studies.models import Comparison, Study
from scnd_web.studies.progress import STATUSES, progress_of
from scnd_web.studies.services import MOST_COMPARED_RUNS, MOST_SEEDS


def _figures(**details: Any) -> serializers.Field:
    return serializers.DictField(child=serializers.FloatField(allow_null=True), **details)


class NewStudySerializer(serializers.Serializer):
    """A preset, or what to vary, or a preset with some of its fields overridden."""

    preset = serializers.CharField(required=False)
    title = serializers.CharField(required=False, allow_blank=True, max_length=200)
    vary = serializers.ListField(
        child=serializers.CharField(), required=False, help_text="Such as demand.quantity."
    )
    how = serializers.ChoiceField([*HOW], required=False)
    values = serializers.ListField(
        child=serializers.FloatField(), required=False, min_length=2, max_length=MOST_STEPS
    )
    only = serializers.CharField(
        required=False, allow_blank=True, help_text="Change only rows with this name or role."
    )
    options = serializers.DictField(required=False, help_text="As for a run that gives one plan.")


class StudyPresetSerializer(serializers.Serializer):
    name = serializers.CharField()
    help = serializers.CharField()
    study = serializers.DictField(source="fields")


class StudyTargetSerializer(serializers.Serializer):
    name = serializers.CharField()
    description = serializers.CharField(source="label")
    unit = serializers.CharField()


class StudyChoicesSerializer(serializers.Serializer):
    presets = StudyPresetSerializer(many=True)
    targets = StudyTargetSerializer(many=True)


class BatchSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    network = serializers.IntegerField(source="network_id")
    title = serializers.CharField()
    status = serializers.SerializerMethodField()
    progress = serializers.SerializerMethodField()
    created_by = serializers.CharField(source="created_by.username", allow_null=True)
    created_at = serializers.DateTimeField()

    @extend_schema_field(serializers.ChoiceField(STATUSES))
    def get_status(self, batch: Study | Comparison) -> str:
        return progress_of(batch.runs.all()).status

    def get_progress(self, batch: Study | Comparison) -> float:
        return progress_of(batch.runs.all()).fraction


class StudyStepSerializer(serializers.Serializer):
    value = serializers.FloatField()
    run = serializers.IntegerField()
    plan = serializers.IntegerField(allow_null=True)
    status = serializers.ChoiceField(Run.Status.values)
    objectives = _figures(allow_null=True)
    gap = serializers.FloatField(allow_null=True)
    counts = _figures(allow_null=True, help_text="Such as signings, or sites opened.")
    changes = serializers.ListField(
        child=serializers.CharField(), allow_null=True, help_text="From the last plan before it."
    )
    diagnosis = CauseSerializer(many=True)


class StudySerializer(BatchSerializer):
    study = serializers.DictField(source="definition")
    steps = serializers.SerializerMethodField()

    @extend_schema_field(StudyStepSerializer(many=True))
    def get_steps(self, study: Study) -> list[dict[str, Any]]:
        report, runs = report_of(study)
        return [
            step | {"run": run.pk, "plan": run.plans.all()[0].pk if step["objectives"] else None}
            for step, run in zip(report.steps, runs, strict=True)
        ]


class NewComparisonSerializer(serializers.Serializer):
    """Runs to pick, methods to launch, or both."""

    title = serializers.CharField(required=False, allow_blank=True, max_length=200)
    runs = serializers.ListField(
        source="picked",
        child=serializers.IntegerField(min_value=1, max_value=2**63 - 1),
        required=False,
        max_length=MOST_COMPARED_RUNS,
    )
    methods = serializers.ListField(
        child=serializers.ChoiceField([*METHODS]), required=False, max_length=len(METHODS)
    )
    presets = serializers.ListField(
        child=serializers.ChoiceField([*PRESETS]), required=False, min_length=1, max_length=9
    )
    seeds = serializers.IntegerField(
        min_value=1, max_value=MOST_SEEDS, required=False, help_text="How many, counted from 0."
    )
    options = serializers.DictField(required=False, help_text="For every launched run.")


class ComparedRunSerializer(serializers.Serializer):
    run = serializers.IntegerField()
    method = serializers.CharField()
    preset = serializers.CharField()
    seed = serializers.IntegerField()
    status = serializers.ChoiceField(Run.Status.values)
    measures = _figures(allow_null=True)


class ComparedGroupSerializer(serializers.Serializer):
    name = serializers.CharField()
    medians = _figures()
    runs = ComparedRunSerializer(many=True)


class ComparisonFindingsSerializer(serializers.Serializer):
    reference = serializers.IntegerField(allow_null=True, help_text="The proven run, if any.")
    same_input = serializers.BooleanField()
    groups = ComparedGroupSerializer(many=True)


class ComparisonSerializer(BatchSerializer):
    findings = serializers.SerializerMethodField()

    @extend_schema_field(ComparisonFindingsSerializer)
    def get_findings(self, comparison: Comparison) -> dict[str, Any]:
        found = compared(comparison)

        def described(run: Run) -> dict[str, Any]:
            options = {name: run.options[name] for name in ("method", "preset", "seed")}
            measures = found.measures.get(run.pk)
            return {"run": run.pk, **options, "status": run.status, "measures": measures}

        return {
            "reference": found.reference and found.reference.pk,
            "same_input": found.same_input,
            "groups": [
                {"name": each.name, "medians": each.measures, "runs": [*map(described, each.runs)]}
                for each in found.groups
            ],
        }
