"""What a study can vary: any numeric column or setting, and a run's weights, limits and eta."""

from dataclasses import dataclass
from functools import cache

from optimizer.modeling.spec import Goals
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

    def fits(self, goals: Goals) -> bool:
        """Whether it means anything for a network with these objectives and measures."""
        if self.place == "limits":
            return self.key in [each.name for each in goals.measures]
        if self.place == "weights" and self.key not in [each.name for each in goals.objectives]:
            return False
        return self.place not in OPTIONS or len(goals.objectives) > 1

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
        for each in table.columns
        # A run's limit replaces a row of the `limits` table, so that table needs no target.
        if each.numeric and each.name not in _NO_EFFECT and table.name not in OPTIONS
    ]
    targets += [
        Target("settings", each.name, each.label, each.unit, each)
        for each in model.schema.settings
        if each.numeric
    ]
    measures = model.measures or model.objectives
    targets += [Target("weights", each.name, f"{each.label} weight") for each in measures]
    targets += [Target("limits", each.name, f"{each.label} limit", each.unit) for each in measures]
    targets.append(Target("options", "eta", "Eta"))
    return {target.name: target for target in targets}
