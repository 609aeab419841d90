"""Fronts in two dimensions: a curve for two objectives, and a panel for each pair of more."""

from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from typing import Any

import numpy as np

from optimizer.analysis.figures.chart import Chart, Series, shortfalls, values_of
from optimizer.analysis.figures.markers import markers_of
from optimizer.analysis.figures.style import COLOURS, FADED, Layout, Trace, colour_of, plain, titled
from optimizer.core.results import Objective

_MARGIN = 0.09
_MOST_PANELS_A_ROW = 3
# A step between neighbours is a jump if it is this many times the median one, within these
# bounds on its length in the unit square.
_JUMP, _SHORTEST_JUMP, _LONGEST_STEP = 1.75, 0.025, 0.2


def curves(chart: Chart, objectives: Sequence[Objective]) -> tuple[list[Trace], Layout]:
    pairs, groups = list(combinations(objectives, 2)), markers_of(chart)
    alone = len(pairs) == 1
    scale = 0.55 if chart.compact else 1 if alone else 0.8
    traces, layout = list[Trace](), _panels(chart, len(pairs))
    for panel, (x, y) in enumerate(pairs):
        axes, suffix = {"x": x, "y": y}, _suffix(panel)
        layout[f"xaxis{suffix}"] = _axis(chart, x, advise=alone)
        layout[f"yaxis{suffix}"] = _axis(chart, y, advise=alone)
        first, *others = (group.trace(axes, scale) for group in groups)
        lines = [line for at in range(len(chart.series)) if alone for line in _lines(chart, at)]
        traces += _in_panel([first, *lines, *others], panel)
        layout["annotations"] += [
            _leaning(label, layout[f"xaxis{suffix}"]["range"], suffix, scale)
            | (_clear_of_curve(chart, label) if alone and group.series else {})
            for group in groups
            for label in group.annotations(axes)
        ]
    return traces, layout


def strips(chart: Chart) -> tuple[list[Trace], Layout]:
    """Where there is no trade-off to draw: each objective's value, on a row for each front."""
    shown, groups = chart.scored, markers_of(chart)
    traces, layout = list[Trace](), _panels(chart, len(shown))
    layout["showlegend"] = False
    for panel, objective in enumerate(shown):
        layout[f"xaxis{_suffix(panel)}"] = _axis(chart, objective, advise=len(shown) == 1)
        rows = {"type": "category", "autorange": "reversed", "showticklabels": panel == 0}
        layout[f"yaxis{_suffix(panel)}"] = rows | {"visible": bool(groups), "ticklabelstandoff": 6}
        placed = [
            group.trace({"x": objective}, 1.5)
            | {"y": [plain(group.series.name if group.series else group.name)] * len(group.points)}
            for group in groups
        ]
        traces += _in_panel(placed, panel)
    if not groups:
        middle = {"xref": "paper", "yref": "paper", "x": 0.5, "y": 0.5}
        layout["annotations"].append(middle | {"text": "No plans", "showarrow": False})
    return traces, layout


def _panels(chart: Chart, count: int) -> Layout:
    columns = min(count, _MOST_PANELS_A_ROW)
    grid = {"rows": -(-count // columns), "columns": columns, "pattern": "independent"}
    layout = {"grid": grid | {"xgap": 0.28}, "showlegend": not chart.compact, "annotations": []}
    small = {"margin": {"l": 40, "r": 10, "t": 15, "b": 30}, "font": {"size": 9}}
    return layout | small if chart.compact else layout


def _suffix(panel: int) -> str:
    """Plotly calls the axes of its panels x, x2, x3 and so on."""
    return str(panel + 1) if panel else ""


def _in_panel(traces: Sequence[Trace], panel: int) -> list[Trace]:
    place: Trace = {"xaxis": f"x{_suffix(panel)}", "yaxis": f"y{_suffix(panel)}"}
    return [trace | place | ({"showlegend": False} if panel else {}) for trace in traces]


def _axis(chart: Chart, objective: Objective, advise: bool) -> dict[str, Any]:
    advice = f", {'lower' if objective.sense == 'min' else 'higher'} is better"
    return {
        "title": {
            "text": titled(objective) + advice * (advise and not chart.compact),
            "standoff": 8,
        },
        "range": chart.axis_range(objective, _MARGIN),
        "showline": True,
        "linecolor": FADED,
    }


def _leaning(label: dict[str, Any], ends: list[float], suffix: str, scale: float) -> dict[str, Any]:
    """Labels lean inwards, so that the chart's edge never cuts one off."""
    share = (label["x"] - ends[0]) / (ends[1] - ends[0])
    return label | {
        "xanchor": "left" if share < 0.3 else "right" if share > 0.7 else "center",
        "ay": 0.8 * label["ay"],
        "xref": f"x{suffix}",
        "yref": f"y{suffix}",
        "font": label["font"] | {"size": max(9, 13 * scale)},
    }


def _clear_of_curve(chart: Chart, label: dict[str, Any]) -> dict[str, Any]:
    """A label goes to the curve's better side, or past the end that is best along the x-axis."""
    x, y = chart.varying
    low, high = chart.axis_range(x, _MARGIN)
    from_best = (label["x"] - low if x.sense == "min" else high - label["x"]) / (high - low)
    side = 1 if from_best < 0.3 else -1
    return {"xanchor": "left" if side * x.sign > 0 else "right", "ay": -20 * side * y.sign}


def _lines(chart: Chart, position: int) -> Iterator[Trace]:
    series, colour = chart.series[position], colour_of(position)
    if not series.points:
        return
    near, jumps = _steps(series, chart.varying)
    for paths, name, line in (
        (near, "", {"color": colour, "width": 2}),
        (jumps, "Jump: no plan found between", {"color": colour, "width": 1.5, "dash": "dot"}),
        (_whiskers(series, chart.varying), "Proven gap", {"color": COLOURS[1], "width": 2}),
    ):
        if paths:
            # None lifts the pen between two paths.
            x, y = zip(*(at for path in paths for at in (*path, (None, None))), strict=True)
            legend = {"name": name, "showlegend": bool(name) and position == 0, "legendrank": 2000}
            drawn = {"type": "scatter", "mode": "lines", "line": line, "hoverinfo": "skip"}
            yield drawn | legend | {"zorder": -1} | {"x": list(x), "y": list(y)}


_Path = list[tuple[float, float]]


def _steps(series: Series, objectives: Sequence[Objective]) -> tuple[list[_Path], list[_Path]]:
    """The steps between near plans, and the jumps, which go round the corner that no plan has."""
    x, y = objectives
    ordered = sorted(series.points, key=lambda point: x.sign * point.objectives[x.name])
    lengths = np.linalg.norm(np.diff(shortfalls(ordered, objectives), axis=0), axis=1)
    usual = np.median(lengths) if lengths.size else 0
    longest = np.clip(_JUMP * usual, _SHORTEST_JUMP, _LONGEST_STEP)
    places = zip(values_of(ordered, x), values_of(ordered, y), strict=True)
    steps = list(zip(pairwise(places), lengths, strict=True))
    near = [[start, end] for (start, end), length in steps if length <= longest]
    jumps = [[start, (end[0], start[1]), end] for (start, end), length in steps if length > longest]
    return near, jumps


def _whiskers(series: Series, objectives: Sequence[Objective]) -> list[_Path]:
    """From each plan to the point that, by its proof, no plan can beat."""
    x, y = (values_of(series.points, each) for each in objectives)
    reach_x, reach_y = (
        -each.sign * (max(values) - min(values) or abs(values[0]))
        for each, values in zip(objectives, (x, y), strict=True)
    )
    return [
        [(at_x, at_y), (at_x + point.gap * reach_x, at_y + point.gap * reach_y)]
        for point, at_x, at_y in zip(series.points, x, y, strict=True)
        if point.gap
    ]
