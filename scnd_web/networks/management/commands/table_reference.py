from collections.abc import Iterable, Iterator
from typing import Any

from django.core.management.base import BaseCommand

from optimizer.modeling import ModelSpec
from optimizer.models import all_models
from optimizer.tables import Column, Table
from scnd_web.networks.schema_text import default_text, range_text

_INTRODUCTION = """\
# Tables

Every table, column and setting of each model. This page is written from the models' schemas by
`python manage.py table_reference > docs/tables.md`.

- Keys are in bold. A blank key that means `all` covers every name, and a row with more keys filled
  overrides it cell by cell.
- A blank value is taken from a more general row, or else is what the Blank column says.
- A fuzzy number is one number, or low, likely and high.
- The unit `money` stands for the network's `currency` setting.
"""
_NEEDS = {
    "required": "A run needs at least one row.",
    "expected": "The checklist asks for it.",
    "optional": "Optional.",
}
_KINDS = {"flag": "yes or no", "fuzzy": "fuzzy number", "name": "a new name"}


class Command(BaseCommand):
    help = "Print the reference of every model's tables, as Markdown."
    requires_system_checks = ()

    def handle(self, *_: Any, **__: Any) -> None:
        models = all_models().values()
        contents = " · ".join(f"[{model.name}](#{model.name})" for model in models)
        lines = [_INTRODUCTION, contents, *(line for model in models for line in _model(model))]
        self.stdout.write("\n".join(lines))


def _model(model: ModelSpec) -> Iterator[str]:
    yield from ("", f"## {model.name}", "", f"{model.title}. {model.question}")
    for table in model.schema.tables:
        yield from ("", f"### {model.name}: {table.name}", "", _summary(table), "")
        yield from _columns("Column", table.columns)
    yield from ("", f"### {model.name}: settings", "")
    yield from _columns("Setting", model.schema.settings)


def _summary(table: Table) -> str:
    legs = "; ".join(f"`{start}` to `{end}`" for start, end in table.legs)
    need = f"Optional: {table.purpose.lower()}." if table.purpose else _NEEDS[table.need]
    instead = f"Rows of {_either(table.instead)} will do instead." if table.instead else ""
    return " ".join(filter(None, [table.help, legs and f"Legs: {legs}.", need, instead]))


def _columns(heading: str, columns: Iterable[Column]) -> Iterator[str]:
    yield f"| {heading} | Holds | Unit | Blank | Meaning |"
    yield "|---|---|---|---|---|"
    for column in columns:
        name = f"**`{column.name}`**" if column.key else f"`{column.name}`"
        blank = "required" if column.required else default_text(column) or "none"
        only = f" For {_either(column.for_roles)} only." if column.for_roles else ""
        cells = [name, _holds(column), column.unit, blank, column.help + only]
        yield "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def _holds(column: Column) -> str:
    if column.kind == "reference":
        roles = f" ({_either(column.roles)})" if column.roles else ""
        return f"a name from {' or '.join(column.refers_to)}{roles}"
    if column.kind == "choice":
        return _either(column.choices)
    return ", ".join(filter(None, [_KINDS.get(column.kind, column.kind), range_text(column)]))


def _either(words: Iterable[str]) -> str:
    return " or ".join(f"`{word}`" for word in words)
