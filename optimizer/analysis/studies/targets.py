"""What a study can vary: any numeric column or setting, and a run's weights, limits and eta."""

from dataclasses import dataclass
from functools import cache

from optimizer.analysis import changes
from optimizer.modeling.spec import Goals
from optimizer.models import get_model

OPTIONS = ("options", "weights", "limits")
_NO_EFFECT = ("latitude", "longitude")


@dataclass(frozen=True)
class Target(changes.Target):
    """Its place may also be one of OPTIONS, and then it has no column."""

    @property
    def group(self) -> str:
        return "Priorities" if self.place in OPTIONS else super().group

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


@cache
def targets_of(model_name: str) -> dict[str, Target]:
    model = get_model(model_name)
    targets = [
        Target(**vars(each))
        for each in changes.changeable(model_name).values()
        # A run's limit replaces a row of the `limits` table, so that table needs no target.
        if each.column and each.column.numeric
        if each.key not in _NO_EFFECT and each.place not in OPTIONS
    ]
    measures = model.measures or model.objectives
    targets += [Target("weights", each.name, f"{each.label} weight") for each in measures]
    targets += [Target("limits", each.name, f"{each.label} limit", each.unit) for each in measures]
    targets.append(Target("options", "eta", "Eta"))
    return {target.name: target for target in targets}
