"""A front of three objectives as a surface that can be turned."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from optimizer.analysis.figures.chart import Chart, shortfalls, values_of
from optimizer.analysis.figures.markers import markers_of
from optimizer.analysis.figures.style import NUMBERS, Layout, Trace, colour_of, titled
from optimizer.core.results import Objective

# A triangle with an edge this many times the usual one would hide a hole in the front.
_LONGEST_EDGE = 3.5
# The sheet lies this share of each range behind the plans, or it would cut their markers in half.
_SET_BACK = 0.012
# Two directions at right angles to the unit cube's diagonal. Along that, no plan hides another.
_ACROSS_DIAGONAL = np.array([[1, -1, 0] / np.sqrt(2), [1, 1, -2] / np.sqrt(6)])


def surface(chart: Chart, objectives: Sequence[Objective]) -> tuple[list[Trace], Layout]:
    axes, groups = dict(zip("xyz", objectives, strict=True)), markers_of(chart)
    sheets = [_sheet(chart, at, axes) for at, each in enumerate(chart.series) if each.points]
    scene = {
        **{f"{name}axis": _axis(chart, objective) for name, objective in axes.items()},
        "annotations": [label for group in groups for label in group.annotations(axes)],
        "aspectmode": "manual",
        "aspectratio": {"x": 1.2, "y": 1.2, "z": 0.85},
        # From the side of the best values, where the front faces the viewer.
        "camera": {
            "eye": {"x": -1.5 * axes["x"].sign, "y": -1.3 * axes["y"].sign, "z": 0.62},
            "center": {"x": 0, "y": 0, "z": -0.24},
        },
    }
    legend = {"x": 0.01, "y": 0, "bgcolor": "rgba(255,255,255,0.7)", "itemsizing": "constant"}
    layout = {"scene": scene, "legend": legend, "margin": dict.fromkeys("lrtb", 0)}
    return [*(group.trace(axes, 0.55) for group in groups), *sheets], layout


def _axis(chart: Chart, objective: Objective) -> dict[str, Any]:
    return NUMBERS | {
        "title": {"text": titled(objective), "font": {"size": 13}},
        "range": chart.axis_range(objective, 0.07),
        "tickfont": {"size": 11, "color": "#55646a"},
        "nticks": 6,
        "tickangle": 0,
        "gridcolor": "#d5dbd9",
        "showbackground": True,
        "backgroundcolor": "#f6f8f7",
        "spikesides": False,
        "spikethickness": 1,
    }


def _sheet(chart: Chart, position: int, axes: Mapping[str, Objective]) -> Trace:
    """A mesh through one front's plans, or a dotted line where they span no area."""
    points, colour = chart.series[position].points, colour_of(position)
    in_cube = shortfalls(points, [*axes.values()])
    triangles, common = _triangles(in_cube), {"hoverinfo": "skip", "showlegend": False}
    if not len(triangles):
        ordered = [points[at] for at in in_cube[:, 0].argsort()]
        line = {"color": colour, "width": 3, "dash": "dot"}
        places = {name: values_of(ordered, objective) for name, objective in axes.items()}
        return {"type": "scatter3d", "mode": "lines", "line": line, **places, **common}
    mesh: Trace = {"type": "mesh3d", **dict(zip("ijk", triangles.T.tolist(), strict=True))}
    for name, objective in axes.items():
        values = np.array(values_of(points, objective))
        mesh[name] = (values + objective.sign * _SET_BACK * np.ptp(values)).tolist()
    mesh["lighting"] = {"ambient": 0.85, "diffuse": 0.3, "specular": 0.02, "fresnel": 0}
    if len(chart.series) > 1:
        return mesh | common | {"color": colour, "opacity": 0.25}
    shades = [[0, "#c4e6df"], [0.5, "#5fb3b3"], [1, "#1c7488"]]
    shaded = {"intensity": in_cube[:, 0].tolist(), "colorscale": shades, "showscale": False}
    return mesh | common | shaded | {"opacity": 0.72}


def _triangles(in_cube: np.ndarray) -> np.ndarray:
    """Delaunay's triangles as seen along the diagonal, each a row of three positions."""
    from scipy.spatial import Delaunay, QhullError  # Slow to import.

    try:
        triangles = Delaunay(in_cube @ _ACROSS_DIAGONAL.T).simplices
    except QhullError:  # There are fewer than three plans, or they lie on a line.
        return np.empty((0, 3), int)
    corners = in_cube[triangles]
    longest = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
    return triangles[longest <= _LONGEST_EDGE * np.median(longest)]
