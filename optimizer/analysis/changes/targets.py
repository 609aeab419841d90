"""What a change can scale or set: a column, a setting, or columns that move together."""

from dataclasses import dataclass
from functools import cache

from optimizer.models import get_model
from optimizer.tables.schema import Column, Table

SETTINGS = "settings"
# With another of these, a network's results could not be set beside those of its base.
FIXED = ("facilities.role", "settings.objectives", "settings.currency")


@dataclass(frozen=True)
class Target:
    # A table, or "settings".
    place: str
    key: str
    label: str
    unit: str = ""
    column: Column | None = None
    # In place of `column`: several that are scaled together.
    together: tuple[Column, ...] = ()

    @property
    def name(self) -> str:
        return f"{self.place}.{self.key}"

    @property
    def group(self) -> str:
        return self.place.replace("_", " ").capitalize()

    @property
    def columns(self) -> tuple[Column, ...]:
        return (self.column,) if self.column else self.together

    @property
    def actions(self) -> tuple[str, ...]:
        if self.together:
            return ("scale",)
        return ("scale", "set") if self.column and self.column.numeric else ("set",)


def _label(table: Table, column: Column) -> str:
    if column.name in ("quantity", "amount"):
        return table.label
    return f"{column.label} in {table.label.lower()}"


@cache
def changeable(model_name: str) -> dict[str, Target]:
    model, targets = get_model(model_name), []
    for table in model.schema.tables:
        demand = [name for place, name in model.presentation.demand if place == table.name]
        rates = ["unit_cost", "cost_per_distance"] if table.name == "lanes" else []
        for key, label, names in (("demand", "Demand", demand), ("cost", "Freight cost", rates)):
            if len(names) > 1 and set(names) <= table.by_name.keys():
                together = tuple(table.by_name[name] for name in names)
                targets.append(Target(table.name, key, label, together=together))
        targets += [
            Target(table.name, each.name, _label(table, each), each.unit, each)
            for each in table.values
        ]
    targets += [
        Target(SETTINGS, each.name, each.label, each.unit, each) for each in model.schema.settings
    ]
    return {target.name: target for target in targets if target.name not in FIXED}
