"""The OpenAPI description of documents and rows, drawn from the models' schemas."""

import math
from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.plumbing import ResolvedComponent
from drf_spectacular.utils import OpenApiParameter

from optimizer import files
from optimizer.models import all_models
from optimizer.tables import FORMAT, LARGEST_NUMBER, LONGEST_NAME, Column, Schema
from scnd_web.networks.schema_text import default_text

Shape = dict[str, Any]
JSON, FORM = "application/json", "multipart/form-data"
BINARY: Shape = {"type": "string", "format": "binary"}
TEXT: Shape = {"type": "string"}
WHOLE: Shape = {"type": "integer"}


def ref(name: str) -> Shape:
    return {"$ref": f"#/components/schemas/{name}"}


def array(items: Shape) -> Shape:
    return {"type": "array", "items": items}


def record(properties: dict[str, Shape], *required: str, **more: Any) -> Shape:
    shape = {"type": "object", "properties": properties, **more}
    return shape | ({"required": list(required)} if required else {})


def upload() -> Shape:
    def choice(values: Any, description: str) -> Shape:
        return {
            "type": "string",
            "enum": [each for each in values if each],
            "description": description,
        }

    return record(
        {
            "file": BINARY | {"description": files.LIMITS_TEXT},
            "encoding": choice(files.ENCODINGS, "Of CSV files. Left out, it is detected."),
            "decimal": choice(files.DECIMAL_MARKS, "The decimal mark. Left out, it is detected."),
            "model": choice(all_models(), "For sheets that name no model."),
        },
        "file",
    )


IF_MATCH = OpenApiParameter(
    "If-Match", str, "header", description="The ETag as read. A 409 if the network has changed."
)
DRY_RUN = OpenApiParameter("dry_run", bool, description="Check and preview it, but save nothing.")
TABLE = OpenApiParameter(
    "table",
    str,
    "path",
    enum=sorted({table for model in all_models().values() for table in model.schema.by_name}),
)


class DescribedSchema(AutoSchema):
    def get_operation(self, *arguments: Any, **options: Any) -> Any:
        operation = super().get_operation(*arguments, **options)
        for name, shape in components().items():
            component = ResolvedComponent(name, ResolvedComponent.SCHEMA, shape, name)
            self.registry.register_on_missing(component)
        return operation


def components() -> dict[str, Shape]:
    shapes, rows, documents = {}, [], []
    for model in all_models().values():
        for table in model.schema.tables:
            rows.append(name := _title(model.name, table.name, "row"))
            cells = {column.name: _cell(column) for column in table.columns}
            keys = [key.name for key in table.keys if key.required]
            shapes[name] = record(cells, *keys, description=table.help)
        documents.append(name := _title(model.name, "document"))
        shapes[name] = _document(model.schema) | {"description": model.question}
    return shapes | {
        "NetworkDocument": {"oneOf": [ref(name) for name in documents]},
        "TableRow": {"anyOf": [ref(name) for name in rows]},
        "StoredTableRow": {"allOf": [record({"id": WHOLE}, "id"), ref("TableRow")]},
    }


def _document(schema: Schema) -> Shape:
    settings = {setting.name: _cell(setting) for setting in schema.settings}
    tables = {name: array(ref(_title(schema.model, name, "row"))) for name in schema.by_name}
    parts: dict[str, Shape] = {
        "format": {"type": "integer", "enum": [FORMAT]},
        "model": {"type": "string", "enum": [schema.model]},
        "name": {"type": "string", "maxLength": LONGEST_NAME},
        "settings": record(settings, additionalProperties=False),
        "tables": record(tables, additionalProperties=False),
    }
    return record(parts, "model", additionalProperties=False)


def _cell(column: Column) -> Shape:
    unit = f" In {column.unit}." if column.unit else ""
    default = f" Blank: {text}." if (text := default_text(column)) and not column.key else ""
    described = {"description": column.help + unit + default}
    if column.kind == "flag":
        return {"type": "boolean"} | described
    if column.kind == "choice":
        return {"type": "string", "enum": list(column.choices)} | described
    if not column.numeric:
        return {"type": "string", "maxLength": LONGEST_NAME} | described
    number: Shape = {
        "type": "number",
        "minimum": max(column.minimum, -LARGEST_NUMBER),
        "maximum": min(column.maximum, LARGEST_NUMBER),
    }
    if column.positive and not column.minimum:
        number["exclusiveMinimum"] = True
    forms = [number]
    if column.kind == "fuzzy":
        forms.append(array(number) | {"minItems": 3, "maxItems": 3})
    if column.kind == "ratio":
        forms.append({"type": "string", "pattern": r"^\d+/\d+$"})
    if column.default == math.inf:
        forms.append({"type": "string", "enum": ["unlimited"]})
    return ({"oneOf": forms} if len(forms) > 1 else number) | described


def _title(*words: str) -> str:
    return "".join(word.title().replace("_", "") for word in words)
