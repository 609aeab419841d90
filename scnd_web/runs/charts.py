"""Stored plans as the figure that a page draws."""

from collections.abc import Iterable

from django.http import HttpRequest

from optimizer.analysis.figures import Chart, Figure, Point, Series, figure_json
from scnd_web.runs.models import Plan


def series_of(name: str, plans: Iterable[Plan]) -> Series:
    return Series(name, [Point(plan.pk, str(plan), plan.objectives, plan.gap) for plan in plans])


def asked_figure(request: HttpRequest, chart: Chart) -> Figure:
    """A browser without WebGL cannot draw a surface, so it asks for `chart=flat`."""
    return figure_json(chart, flat=request.GET.get("chart") == "flat")
