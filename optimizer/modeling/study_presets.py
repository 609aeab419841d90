"""Ready-made sensitivity studies, and what a model says about studies of its networks."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Preset:
    name: str
    help: str
    # The fields of a Study.
    fields: dict[str, Any]


@dataclass(frozen=True)
class Studies:
    presets: Sequence[Preset] = ()
    # The numbers in a plan's summary that a study reports, with their labels.
    counts: Mapping[str, str] = field(default_factory=dict)
    # Given a document and the figures that were varied, mends those that must move with them.
    reconcile: Callable[[dict[str, Any], Sequence[str]], None] | None = None


def preset(name: str, title: str, help: str, **fields: Any) -> Preset:
    return Preset(name, help, {"title": title, **fields})


def demand_growth(*targets: str, **options: Any) -> Preset:
    return preset(
        "demand",
        "Demand growth",
        "What happens to the plan as demand rises by up to 95%?",
        vary=targets or ("demand.quantity",),
        values=(1, 1.15, 1.3, 1.45, 1.6, 1.75, 1.9, 1.95),
        options=options,
    )


COST_WEIGHT = preset(
    "weights",
    "The weight of cost",
    "What changes as cost counts for less, from everything down to nothing?",
    vary=("weights.cost",),
    how="set",
    values=tuple(tenths / 10 for tenths in range(10, -1, -1)),
)
