"""What a chart shows: one or more fronts, and today's plan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from optimizer.analysis.choice import SAME, Choice, scored
from optimizer.analysis.formatting import unit_text
from optimizer.core.results import Objective, Result
from optimizer.models import all_models


@dataclass(frozen=True)
class Point:
    """A plan on a chart. `key` comes back as `customdata` when its marker is clicked."""

    key: int | str
    label: str
    objectives: Mapping[str, float]
    gap: float | None = None
    # Such as "Cheapest".
    names: Sequence[str] = ()
    matches: bool = True
    recommended: bool = False
    beats_today: bool = False


@dataclass(frozen=True)
class Series:
    """One front."""

    name: str
    points: Sequence[Point]


@dataclass(frozen=True)
class Chart:
    # Their units have the currency in them: see `in_currency`.
    objectives: Sequence[Objective]
    series: Sequence[Series]
    today: Point | None = None
    # Small type and no legend, for the one-page brief.
    compact: bool = False

    @cached_property
    def points(self) -> list[Point]:
        fronts = [point for each in self.series for point in each.points]
        return [*fronts, self.today] if self.today else fronts

    @cached_property
    def scored(self) -> list[Objective]:
        return scored(self.objectives, self.points)

    @cached_property
    def varying(self) -> list[Objective]:
        """The objectives that tell the points apart, and so deserve an axis."""
        return [each for each in self.objectives if self._spread(each)]

    def _spread(self, objective: Objective) -> float:
        values = values_of(self.points, objective)
        spread = max(values, default=0) - min(values, default=0)
        return spread if spread > SAME * max(map(abs, values), default=0) else 0.0

    def axis_range(self, objective: Objective, margin: float) -> list[float]:
        """With room for labels, also where every plan has the same value."""
        values = values_of(self.points, objective) or [0.0]
        room = margin * (self._spread(objective) or abs(values[0]) or 1)
        return [min(values) - room, max(values) + room]


def values_of(points: Sequence[Point], objective: Objective) -> list[float]:
    return [point.objectives[objective.name] for point in points]


def shortfalls(points: Sequence[Point], objectives: Sequence[Objective]) -> np.ndarray:
    """Each point in the unit cube, where 0 is an objective's best value and 1 its worst."""
    minimised = np.array([each.sign * np.array(values_of(points, each)) for each in objectives]).T
    ranges = np.ptp(minimised, axis=0)
    return (minimised - minimised.min(axis=0)) / np.where(ranges > 0, ranges, np.inf)


def in_currency(objectives: Sequence[Objective], currency: str) -> list[Objective]:
    return [replace(each, unit=unit_text(each.unit, currency)) for each in objectives]


def chart_of(result: Result, currency: str = "") -> Chart:
    """A result's front, with its named plans. Each point's key is its plan's number."""
    # A result read from a file has only the names of its objectives; the model has their units.
    model = all_models().get(result.model)
    declared = {each.name: each for each in (model.measures or model.objectives)} if model else {}
    objectives = [
        each if each.help else declared.get(each.name, each) for each in result.objectives
    ]
    named = Choice(result.plans, objectives).named() if len(result.plans) > 1 else {}
    points = [
        Point(
            position + 1,
            f"Plan {position + 1}",
            plan.objectives,
            plan.gap,
            [name for name, at in named.items() if at == position],
        )
        for position, plan in enumerate(result.plans)
    ]
    return Chart(in_currency(objectives, currency), [Series("Plans", points)])
