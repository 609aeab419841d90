"""The markers of a front, the same in two dimensions and in three."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from optimizer.analysis.figures.chart import Chart, Point, Series, values_of
from optimizer.analysis.figures.style import (
    AMBER,
    BEATS_TODAY,
    FADED,
    INK,
    SYMBOLS,
    TODAY,
    Trace,
    colour_of,
    plain,
)
from optimizer.analysis.formatting import amount, percent
from optimizer.core.results import Objective


@dataclass(frozen=True)
class Markers:
    """Plans of one kind. Each kind has a symbol or size of its own, as colour alone won't do."""

    name: str
    points: Sequence[Point]
    marker: dict[str, Any]
    hover: Sequence[str]
    # The front that they are of, or None for today's plan.
    series: Series | None
    # A text beside each marker, in place of an entry in the legend.
    labels: Sequence[str] = ()

    def trace(self, axes: Mapping[str, Objective], scale: float) -> Trace:
        """`axes` gives the objective along each of "x", "y" and "z"."""
        outlined = {"line": {"color": "#fff", "width": 0.5}} | self.marker
        return {
            "type": "scatter3d" if "z" in axes else "scatter",
            "mode": "markers",
            "name": plain(self.name),
            "legendgroup": plain(self.name),
            "showlegend": not self.labels,
            "marker": outlined | {"size": scale * self.marker["size"]},
            "hoverinfo": "text",
            "hovertext": self.hover,
            "customdata": [point.key for point in self.points],
            **{axis: values_of(self.points, objective) for axis, objective in axes.items()},
        }

    def annotations(self, axes: Mapping[str, Objective]) -> Iterator[dict[str, Any]]:
        """Unlike a trace's own text, these cannot be hidden by a marker or a surface."""
        for point, label in zip(self.points, self.labels, strict=False):
            yield {
                "text": plain(label),
                **{axis: point.objectives[objective.name] for axis, objective in axes.items()},
                "ax": 0,
                "ay": -28 if self.series else 28,
                "arrowhead": 0,
                "arrowwidth": 1,
                "arrowcolor": INK,
                "standoff": 7,
                "bgcolor": "rgba(255,255,255,0.88)",
                "font": {"color": INK, "size": 12, "weight": 600},
            }


def markers_of(chart: Chart) -> list[Markers]:
    """In the order of drawing. The first holds the first front's plans, unless all are filtered."""
    found = [each for at in range(len(chart.series)) for each in _of_series(chart, at)]
    if today := chart.today:
        marker = {"color": TODAY, "size": 13, "symbol": "square"}
        found.append(Markers("Today", [today], marker, [_hover(chart, today)], None, ["Today"]))
    return [each for each in found if each.points]


def _of_series(chart: Chart, position: int) -> list[Markers]:
    series = chart.series[position]
    heading = series.name if len(chart.series) > 1 else ""

    def group(name: str, points: list[Point], labels: Sequence[str] = (), **marker: Any) -> Markers:
        hover = [_hover(chart, point, heading) for point in points]
        return Markers(name, points, marker, hover, series, labels)

    kept = [point for point in series.points if point.matches]
    named = [point for point in series.points if point.names]
    return [
        group(
            series.name,
            [point for point in kept if not point.beats_today],
            color=colour_of(position),
            size=8,
            symbol=SYMBOLS[position % len(SYMBOLS)],
        ),
        group("Filtered out", [p for p in series.points if not p.matches], color=FADED, size=5),
        group(
            "Beats today",
            [point for point in kept if point.beats_today],
            color=BEATS_TODAY,
            size=12,
            symbol="cross",
            line={"color": BEATS_TODAY, "width": 1},
        ),
        group(
            "Named plans",
            named,
            [", ".join(point.names) for point in named],
            color=[INK if point.matches else FADED for point in named],
            size=12,
            symbol="diamond",
        ),
        group(
            "Recommended",
            [point for point in series.points if point.recommended],
            color=AMBER,
            size=17,
            line={"color": INK, "width": 2},
        ),
    ]


def _hover(chart: Chart, point: Point, heading: str = "") -> str:
    lines = [
        heading,
        f"{point.label}: {', '.join(point.names).lower()}" if point.names else point.label,
        *(f"{o.label}: {amount(point.objectives[o.name], o.unit)}" for o in chart.scored),
        "" if point.gap is None else f"Proven gap: {percent(point.gap)}",
    ]
    return "<br>".join(plain(line) for line in lines if line)
