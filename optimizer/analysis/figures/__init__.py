"""Charts of fronts. Notebooks, the offline page and the site all draw these same figures."""

from typing import TYPE_CHECKING

from optimizer.analysis.figures.chart import Chart, Point, Series, chart_of, in_currency
from optimizer.analysis.figures.curves import curves, strips
from optimizer.analysis.figures.style import STYLE, Figure
from optimizer.analysis.figures.surface import surface
from optimizer.core.results import Result

__all__ = [
    "STYLE",
    "Chart",
    "Figure",
    "Point",
    "Series",
    "chart_of",
    "figure",
    "figure_json",
    "in_currency",
]

if TYPE_CHECKING:
    import plotly.graph_objects


def figure(
    result: Result, *, currency: str = "", flat: bool = False
) -> "plotly.graph_objects.Figure":
    """The result's front: a surface for three objectives, a curve for two, a point for one.

    An objective that is the same in every plan gets no axis. `flat` draws each pair of objectives
    in place of a surface. A marker's `customdata` is its plan's number, counted from 1.
    """
    from plotly.graph_objects import Figure as PlotlyFigure  # Slow to import.

    return PlotlyFigure(figure_json(chart_of(result, currency), flat))


def figure_json(chart: Chart, flat: bool = False) -> Figure:
    """The `data` and `layout` of a Plotly figure, as plain lists and dictionaries."""
    varying = chart.varying
    if len(varying) == 3 and not flat:
        traces, layout = surface(chart, varying)
    else:
        traces, layout = curves(chart, varying) if len(varying) > 1 else strips(chart)
    return {"data": traces, "layout": layout | {"template": STYLE["template"]}}
