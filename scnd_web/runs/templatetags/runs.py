from typing import Any

from django import template
from django.utils.html import json_script

from optimizer.analysis import in_full
from optimizer.analysis.figures import STYLE
from scnd_web.networks.models import Network
from scnd_web.runs import selectors
from scnd_web.runs.models import Run

register = template.Library()
register.filter(in_full)
register.filter(selectors.plan_count)
register.filter(selectors.linked_causes)

_ON_THE_OVERVIEW = 8


@register.simple_tag
def latest_runs(network: Network) -> dict[str, Any]:
    runs = list(selectors.own_runs().filter(network=network)[: _ON_THE_OVERVIEW + 1])
    return {"runs": runs[:_ON_THE_OVERVIEW], "more": len(runs) > _ON_THE_OVERVIEW}


@register.filter
def any_active(runs: list[Run]) -> bool:
    return any(run.is_active for run in runs)


@register.simple_tag
def queue_waits_for() -> str:
    return selectors.queue_waits_for()


@register.simple_tag
def chart_style() -> str:
    """The colours and Plotly template that static/decisions/plotly.js reads."""
    return json_script(STYLE, "chart-style")
