from typing import Any

from rest_framework import serializers

from scnd_web.networks.editing import MOST_CHANGES
from scnd_web.networks.models import Network


class RowId(serializers.IntegerField):
    def __init__(self, **details: Any) -> None:
        super().__init__(**{"min_value": 1, "max_value": 2**63 - 1, **details})


class NetworkSerializer(serializers.ModelSerializer):
    created_by = serializers.CharField(source="created_by.username", default=None, allow_null=True)
    updated_by = serializers.CharField(source="updated_by.username", default=None, allow_null=True)
    team = serializers.CharField(allow_null=True, help_text="Null for everyone.")

    class Meta:
        model = Network
        fields = (
            "id",
            "name",
            "model",
            "revision",
            "created_at",
            "created_by",
            "updated_at",
            "updated_by",
            "team",
        )


class NetworkFilterSerializer(serializers.Serializer):
    search = serializers.CharField(required=False, allow_blank=True, help_text="Part of a name.")
    model = serializers.CharField(required=False, allow_blank=True)


class NetworkProblemSerializer(serializers.Serializer):
    table = serializers.CharField(allow_null=True)
    row = serializers.IntegerField(allow_null=True)
    column = serializers.CharField(allow_null=True)
    message = serializers.CharField()


class ImportedNetworkSerializer(NetworkSerializer):
    notes = NetworkProblemSerializer(many=True, help_text="How anything doubtful was read.")

    class Meta(NetworkSerializer.Meta):
        fields: Any = (*NetworkSerializer.Meta.fields, "notes")


class TableDifferenceSerializer(serializers.Serializer):
    table = serializers.CharField()
    rows = serializers.IntegerField()
    added = serializers.IntegerField()
    changed = serializers.IntegerField()
    removed = serializers.IntegerField()


class ImportPreviewSerializer(serializers.Serializer):
    name = serializers.CharField()
    model = serializers.CharField()
    tables = TableDifferenceSerializer(many=True)
    notes = NetworkProblemSerializer(many=True)


class StrictSerializer(serializers.Serializer):
    """Refuses a field that it does not know, which would otherwise be ignored in silence."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, dict) and (unknown := [k for k in data if k not in self.fields]):
            known = ", ".join(self.fields)
            raise serializers.ValidationError(
                {ascii(name)[1:-1][:60]: [f"Unknown field. Use {known}."] for name in unknown[:100]}
            )
        return super().to_internal_value(data)


class NetworkTeamSerializer(StrictSerializer):
    team = serializers.CharField(allow_null=True, help_text="Null for everyone.")


class NetworkCopySerializer(StrictSerializer):
    name = serializers.CharField(required=False)


class NetworkChangeSerializer(NetworkCopySerializer):
    settings = serializers.DictField(required=False, help_text="Null restores a default.")


class RowChangeSerializer(StrictSerializer):
    id = RowId(required=False, help_text="Left out, a row is added.")
    cells = serializers.DictField(
        allow_null=True, help_text="The cells to set; null clears one. Null deletes the row."
    )
    was = serializers.DictField(
        required=False, help_text="Cells as you read them. A 409 if any differs now."
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs["cells"] is None and "id" not in attrs:
            raise serializers.ValidationError({"id": "Say which row to delete."})
        return attrs


class RowChangesSerializer(StrictSerializer):
    changes: Any = RowChangeSerializer(many=True, max_length=MOST_CHANGES)  # type: ignore[call-arg]


class NetworkRowLinkSerializer(serializers.Serializer):
    table = serializers.CharField()
    row = serializers.IntegerField(allow_null=True)
    column = serializers.CharField(allow_null=True)


class NetworkCauseSerializer(serializers.Serializer):
    rule = serializers.CharField()
    message = serializers.CharField()
    amount = serializers.FloatField(allow_null=True)
    rows = NetworkRowLinkSerializer(many=True)


class NetworkCheckSerializer(serializers.Serializer):
    ready = serializers.BooleanField()
    problems = NetworkProblemSerializer(many=True, help_text="Gaps and faults in the input.")
    causes = NetworkCauseSerializer(many=True, help_text="Why no plan can exist.")
    warnings = NetworkProblemSerializer(many=True, help_text="Likely slips that stop no run.")


class PlanningModelSerializer(serializers.Serializer):
    id = serializers.CharField(source="name")
    title = serializers.CharField()
    question = serializers.CharField()
    tables = serializers.ListField(child=serializers.CharField(), source="schema.by_name")
