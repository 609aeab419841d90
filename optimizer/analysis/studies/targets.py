"""What a study can vary: any numeric column or setting, and the options that express a wish."""

from dataclasses import dataclass
from functools import cache

from optimizer.models import get_model
from optimizer.tables.schema import Column, Table

OPTIONS = ("options", "weights", "limits")
_NO_EFFECT = ("latitude", "longitude")


@dataclass(frozen=True)
class Target:
    # A table, "settings", or one of OPTIONS.
    place: str
    key: str
    label: str
    unit: str = ""
    column: Column | None = None

    @property
    def name(self) -> str:
        return f"{self.place}.{self.key}"

    @property
    def group(self) -> str:
        return "Priorities" if self.place in OPTIONS else self.place.replace("_", " ").capitalize()

    @property
    def in_table(self) -> bool:
        return self.place not in ("settings", *OPTIONS)


def _label(table: Table, column: Column) -> str:
    if column.name in ("quantity", "amount"):
        return table.label
    return f"{column.label} in {table.label.lower()}"


@cache
def targets_of(model_name: str) -> dict[str, Target]:
    model = get_model(model_name)
    targets = [
        Target(table.name, each.name, _label(table, each), each.unit, each)
        for table in model.schema.tables
        for each in table.values
        if each.numeric and each.name not in _NO_EFFECT
    ]
    targets += [
        Target("settings", each.name, each.label, each.unit, each)
        for each in model.schema.settings
        if each.numeric
    ]
    targets += [Target("weights", each.name, f"{each.label} weight") for each in model.objectives]
    targets += [
        Target("limits", each.name, f"{each.label} limit", each.unit) for each in model.objectives
    ]
    targets.append(Target("options", "eta", "Eta"))
    return {target.name: target for target in targets}
