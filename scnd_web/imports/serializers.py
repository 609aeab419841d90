"""The shapes of the routes. A mapping is checked by the library, and only described here."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from optimizer import files
from optimizer.files import mapping
from scnd_web.imports.models import SavedMapping
from scnd_web.networks.api.description import TEXT, WHOLE, array, record
from scnd_web.networks.api.serializers import ImportPreviewSerializer, StrictSerializer

_FLAG = {"type": "boolean"}
_NUMBER = {"type": "number"}


def _by_column(*shapes: dict[str, Any]) -> dict[str, Any]:
    each = {"oneOf": list(shapes)} if shapes[1:] else shapes[0]
    return {"type": "object", "additionalProperties": each}


def _one_of(choices: Any) -> dict[str, Any]:
    return TEXT | {"enum": list(choices)}


FEED_FIELDS = {
    "table": (TEXT, "The table to fill."),
    "sheet": (TEXT, "The sheet to read, if there are several."),
    "range": (TEXT, "The cells to read, such as B3:F40. B3:F has no last row."),
    "header_row": (WHOLE, "0 for none. Left out, it is found."),
    "two_row_header": (_FLAG, "Join the row above the header to it."),
    "map": (_by_column(TEXT), "The heading that fills each column, or @C for column C."),
    "set": (_by_column(TEXT, _NUMBER, _FLAG), "One value for every row."),
    "scale": (_by_column(TEXT, _NUMBER), "A factor, such as 1000, 1/1000 or -1."),
    "create": (_by_column(TEXT), 'Add unknown names with this role; "" for names that have none.'),
    "suffix": (_by_column(TEXT), "A word after each name, to tell it from a namesake."),
    "both_ends": (TEXT, "The role of new names that are both origins and destinations."),
    "across": (TEXT, "A matrix: each unmapped heading is a name for this key."),
    "value": (TEXT, "The column that a matrix's cells fill."),
    "skip": (array(TEXT), "Headings of a matrix to leave out."),
    "sum": (_FLAG, "Add up lines with the same keys."),
    "periods": (_one_of(mapping.PERIOD_LENGTHS), "Put dates into periods of this length."),
    "dates": (_one_of(mapping.DATE_ORDERS), "Whether a date has its day or its month first."),
    "decimal": (_one_of(files.DECIMAL_MARKS), "The decimal mark. Left out, it is detected."),
    "fractions": (_one_of(mapping.FRACTIONS), "For demand that is not in whole units."),
    "replace": (_FLAG, "Remove the table's other rows."),
}
_FEED = record(
    {name: shape | {"description": text} for name, (shape, text) in FEED_FIELDS.items()},
    "table",
    additionalProperties=False,
)


@extend_schema_field(record({"feeds": array(_FEED) | {"minItems": 1}}, "feeds"), "SheetMapping")
class MappingField(serializers.Field):
    def to_internal_value(self, data: Any) -> Any:
        """In a multipart request it comes as JSON text, or as a file of that."""
        if hasattr(data, "read"):
            return files.load_json(data.read())
        return files.load_json(data.encode(errors="replace")) if isinstance(data, str) else data

    def to_representation(self, value: Any) -> Any:
        return value


class SheetUploadSerializer(StrictSerializer):
    file = serializers.FileField(allow_empty_file=True, help_text=files.LIMITS_TEXT)
    encoding = serializers.ChoiceField(
        list(files.ENCODINGS), required=False, help_text="Of CSV files. Left out, it is detected."
    )


class SheetGuessSerializer(SheetUploadSerializer):
    table = serializers.CharField(required=False, help_text="The table to fill, if you know it.")
    sheet = serializers.CharField(required=False, help_text="The sheet to read, if you know it.")


class SheetImportSerializer(SheetUploadSerializer):
    mapping = MappingField(required=False)
    saved = serializers.CharField(
        required=False,
        help_text="A saved mapping's name. With neither, the saved mapping that fits is used.",
    )
    save_as = serializers.CharField(
        required=False, help_text="Save the mapping under this name, in place of any that has it."
    )


class SheetSummarySerializer(serializers.Serializer):
    name = serializers.CharField()
    rows = serializers.IntegerField(help_text="The filled rows under the header.")
    header_row = serializers.IntegerField()
    headings = serializers.ListField(child=serializers.CharField())


class GuessedMappingSerializer(serializers.Serializer):
    mapping = MappingField()
    sheets = SheetSummarySerializer(many=True)


class MappedImportSerializer(ImportPreviewSerializer):
    revision = serializers.IntegerField()
    mapping = MappingField(help_text="The mapping that was used.")
    sample = serializers.DictField(
        child=serializers.ListField(child=serializers.DictField()),
        help_text="For each table, the first rows that are added or changed.",
    )


class SavedMappingSerializer(StrictSerializer, serializers.ModelSerializer):
    mapping = MappingField()

    class Meta:
        model = SavedMapping
        fields = ("id", "name", "mapping", "saved_at")
        read_only_fields = ("saved_at",)
