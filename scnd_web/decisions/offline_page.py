"""A result as one page that needs no server: `scnd solve --output front.html`.

It is made of the site's own figure, templates and scripts, and needs no settings or database.
"""

import re
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

from django.template import Context, Engine
from django.utils.safestring import SafeString, mark_safe

from optimizer import Network, Objective, Plan, Result
from optimizer.analysis import further_measures, in_full, plan_views, worth_showing
from optimizer.analysis.figures import STYLE, chart_of, figure_json
from optimizer.modeling import Bars, Field, Flows, Listing, Timeline, View
from optimizer.models import get_model
from scnd_web.common.formatting import amount, number, percent, unit_text
from scnd_web.decisions import sentences, view_context
from scnd_web.environment import ASSETS

_STYLES = (
    "vendor/plotly/plotly.css",
    "decisions/charts.css",
    "decisions/decisions.css",
    "decisions/offline.css",
)
_MOST_LANES = 30
_MODULES = ("decisions/plotly.js", "decisions/front-chart.js", "decisions/offline.js")


def offline_page(network: Network, result: Result, limits: Collection[str] = ()) -> bytes:
    """`limits` names the measures that the run limited."""
    currency = network.setting("currency") or ""
    chart = chart_of(result, currency)
    reported = get_model(network.model).goals(network).measures
    further = further_measures(network.model, result.objectives, reported, result.plans)
    measures = worth_showing(further, result.plans)
    columns = [(each.label, each.unit) for each in chart.scored]
    columns += [(each.label, unit_text(each.unit, currency)) for each in measures]
    plans, lone = [], len(result.plans) == 1
    for point, plan in zip(chart.points, result.plans, strict=True):
        values = [plan.objectives[each.name] for each in chart.scored]
        figures = [*zip(columns, [*values, *(each.value(plan) for each in measures)], strict=True)]
        plans.append(
            {
                "point": point,
                "cells": [*(number(value) for _, value in figures), percent(plan.gap)],
                "figures": [
                    (label, amount(in_full(value) if lone and value else value, unit))
                    for (label, unit), value in figures
                ],
                "cards": [
                    view_context.card(view, currency, paged=False)
                    for view in _views(network, plan, lone)
                ],
            }
        )
    kinds = ("surface", "flat") if len(chart.varying) == 3 else ("flat",)
    context = {
        "name": network.name,
        "result": result,
        "proof": _proof(result, chart.scored, limits),
        "columns": columns,
        "plans": plans,
        "figures": {kind: figure_json(chart, flat=kind == "flat") for kind in kinds},
        "chart_style": STYLE,
        "styles": _joined(*_STYLES),
        "library": _joined("vendor/plotly/plotly-strict.min.js"),
        "scripts": _joined(*_MODULES),
    }
    # Its template is not among the site's, whose content policy forbids inline scripts.
    folders: list[Any] = [Path(__file__).parent, ASSETS / "templates"]
    engine = Engine(dirs=folders, builtins=["scnd_web.common.templatetags.scnd"])
    page = engine.get_template("offline_page.html")
    return page.render(Context(context, use_l10n=False, use_tz=False)).encode()


def _views(network: Network, plan: Plan, alone: bool) -> list[View]:
    """The plan's tables. A front's flows would fill megabytes, so it has only those of a brief."""
    every = plan_views(network, plan)
    views = [view for view in every if view.brief or alone]
    if not any(isinstance(view, Timeline | Listing) for view in views):
        # A model without a schedule or sites decides only its flows.
        views += [_largest_lanes(view) for view in every if type(view) is Flows]
    return [
        replace(view, rows=[row for row in view.rows if any(row["marks"])])
        if isinstance(view, Timeline)
        else view
        for view in views
        if isinstance(view, Timeline | Listing | Bars)
    ]


def _largest_lanes(flows: Flows) -> Listing:
    totals = sorted(flows.select({}).totals().items(), key=lambda lane: -lane[1])[:_MOST_LANES]
    rows = [
        {"origin": lane[0], "destination": lane[1], "quantity": total} for lane, total in totals
    ]
    columns = [Field("origin"), Field("destination"), Field("quantity", flows.unit)]
    return Listing(name="lanes", title="The largest flows", rows=rows, columns=columns)


def _proof(result: Result, scored: list[Objective], limits: Collection[str]) -> str:
    gaps = [plan.gap for plan in result.plans]
    if not gaps:
        return ""
    return sentences.gap_sentence(
        None if None in gaps else max(gap or 0.0 for gap in gaps),
        "any of these" if len(gaps) > 1 else "this plan",
        sole=sentences.sole_objective(result.objectives, scored, result.method, result.status),
        limited=sentences.is_limited(limits, result.objectives),
    )


def _joined(*paths: str) -> SafeString:
    """The project's own files as one text. Joined modules need no imports from one another."""
    text = "\n".join((ASSETS / "static" / path).read_text(encoding="utf-8") for path in paths)
    return mark_safe(re.sub(r'^import \{.*\} from ".*";$', "", text, flags=re.MULTILINE))
