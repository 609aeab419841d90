"""The front page, its live part, and asking it for more."""

import math
from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, JsonResponse, QueryDict
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.views.decorators.http import require_POST, require_safe

from optimizer.analysis import Filters, WhatIf, by_period, decided_facilities
from optimizer.core import InputError
from scnd_web.common.access import requires
from scnd_web.decisions import explanations, follow_up_runs
from scnd_web.decisions.charts import front_chart
from scnd_web.decisions.filters import LIMIT, read_filters
from scnd_web.decisions.forms import WhatIfForm
from scnd_web.decisions.fronts import Front, finished_front, front_run
from scnd_web.runs.charts import asked_figure, series_of
from scnd_web.runs.models import Run

_LEAST_SLIDER_STEPS = 50
_PARALLEL_MARGIN = 0.03
_VERDICTS = {"open": "In question", "always": "The same in every plan", "never": "In no plan"}


@requires("read")
@require_safe
def front_page(request: HttpRequest, pk: int) -> HttpResponse:
    run = front_run(request.user, pk)
    if run.pk != pk:
        return redirect("decisions:front", run.pk)
    if run.is_active or run.status == Run.Status.FAILED or not run.plans.exists():
        return redirect(run)
    children = follow_up_runs.latest_follow_ups(run)
    front = Front(run)
    filters, problems = read_filters(request.GET, front)
    filtered = explanations.filtered_front(front, filters)
    follow_ups = follow_up_runs.with_answers(front, children)
    cheapest = front.named[0]
    context = {
        "problems": problems,
        "gap": explanations.front_gap(front),
        "named": [
            (entry, explanations.figures(front, entry, None if entry is cheapest else cheapest))
            for entry in front.named
        ],
        "sliders": _sliders(front),
        "facilities": decided_facilities(front.choice.plans, front.outline),
        "today": front.today and explanations.figures(front, front.today),
        "today_sentence": front.today and explanations.today_sentence(front),
        "as_good_as_today": front.today
        and urlencode({LIMIT + o.name: front.today.plan.objectives[o.name] for o in front.scored}),
        "follow_ups": follow_ups,
        "waiting": [each.run for each in follow_ups if each.run.is_active],
        "unbound": [each.label.lower() for each in front.presentation.measures if each.limit],
        "has_chart": len(front.entries) > 1
        or front.today
        or any(each.plans for each in follow_ups),
        "data": _data(front, filters, filtered, follow_ups),
    }
    return render(request, "decisions/front.html", _filtered_context(front, filtered) | context)


def _share_cell(share: float) -> tuple[str, str]:
    """A CSS class and a text. Rounding never turns a share into 0% or 100%."""
    if share in (0, 1):
        return ("share-all", "All") if share else ("share-none", "None")
    return f"share-{int(3 * share) + 1}", f"{min(max(round(100 * share), 1), 99)}%"


def _filtered_context(front: Front, filtered: explanations.Filtered) -> dict[str, Any]:
    verdicts = [
        (
            heading,
            [
                (row, [_share_cell(share) for share in row.shares], list(row.sizes.items()))
                for row in filtered.agreement
                if row.verdict == verdict
            ],
        )
        for verdict, heading in _VERDICTS.items()
    ]
    return {
        "front": front,
        "run": front.run,
        "words": front.outline.words,
        "filtered": filtered,
        "figures": filtered.recommended and explanations.figures(front, filtered.recommended),
        "periods": front.outline.periods if by_period(front.entries[0].plan) else None,
        "verdicts": verdicts,
    }


def _data(
    front: Front,
    filters: Filters,
    filtered: explanations.Filtered,
    follow_ups: list[follow_up_runs.FollowUp],
) -> dict[str, Any]:
    what_ifs = [series_of(each.run.title, each.plans) for each in follow_ups]
    chart = front_chart(front, filtered, what_ifs)
    return {
        "objectives": front.scored_documents,
        "axes": [
            document | {"range": chart.axis_range(each, _PARALLEL_MARGIN)}
            for each, document in zip(chart.objectives, front.objective_documents, strict=True)
            if each in chart.varying
        ],
        "measures": front.measure_documents,
        "plans": explanations.plan_documents(front, filtered),
        "current": front.today and explanations.plan_document(front, front.today),
        "filters": {
            "limits": filters.limits,
            "priorities": filters.priorities,
            "with": sorted(filters.using),
            "without": sorted(filters.avoiding),
        },
        "what_ifs": [
            {"id": each.run.pk, "plans": [{"objectives": plan.objectives} for plan in each.plans]}
            for each in follow_ups
            if each.plans
        ],
    }


def _sliders(front: Front) -> list[dict[str, Any]]:
    plans, sliders = front.choice.plans, []
    for objective in front.objective_documents:
        sliders.append(_slider(objective, [plan.objectives[objective["name"]] for plan in plans]))
    for measure, document in zip(front.shown_measures, front.measure_documents, strict=True):
        values = [value for plan in plans if (value := measure.value(plan)) is not None]
        if measure.limit and values:
            sliders.append(_slider(document | {"sense": measure.sense}, values))
    return [slider for slider in sliders if slider]


def _slider(figure: dict[str, Any], values: list[float]) -> dict[str, Any] | None:
    """Round steps, from one that keeps only the best plan to one that keeps them all."""
    low, high = min(values), max(values)
    if math.isclose(low, high):
        return None
    power = math.floor(math.log10((high - low) / _LEAST_SLIDER_STEPS))
    power = max(power, 0) if all(value % 1 == 0 for value in values) else power
    outward = math.ceil if figure["sense"] == "min" else math.floor
    ends = [outward(round(end / 10**power, 6)) * 10**power for end in (low, high)]
    least, most, step = (f"{each:.{max(-power, 0)}f}" for each in (*ends, 10**power))
    return figure | {"min": least, "max": most, "step": step}


@requires("read")
@require_safe
def apply_filters(request: HttpRequest, pk: int) -> HttpResponse:
    """What changes when a slider moves, with the figure if `chart` names a kind of one."""
    front = finished_front(request.user, pk)
    filtered = explanations.filtered_front(front, read_filters(request.GET, front)[0])
    context = _filtered_context(front, filtered)
    figure = None
    if request.GET.get("chart") in ("surface", "flat"):
        what_ifs = follow_up_runs.what_if_series(front.run, request.GET.getlist("overlay"))
        figure = asked_figure(request, front_chart(front, filtered, what_ifs))
    return JsonResponse(
        {
            "figure": figure,
            "matching": [entry.id for entry in filtered.matching],
            "recommended": filtered.recommended and filtered.recommended.id,
            "parts": {
                part: render_to_string(f"decisions/front/{part}.html", context, request)
                for part in ("recommendation", "agreement")
            },
        }
    )


@requires("read")
@require_safe
def waiting(request: HttpRequest, pk: int) -> HttpResponse:
    """The progress of questions put to this front. The page reloads when one is answered."""
    run = front_run(request.user, pk)
    active = list(follow_up_runs.follow_ups(run).filter(status__in=Run.ACTIVE))
    if set(request.GET.getlist("run")) - {str(each.pk) for each in active}:
        return HttpResponse(status=204, headers={"HX-Trigger": "answered"})
    return render(request, "decisions/front/waiting.html", {"run": run, "waiting": active})


def _back(front: Front, query: QueryDict, **changes: Any) -> HttpResponse:
    kept = urlencode(dict(query.lists()) | changes, doseq=True)
    return redirect(f"{front.url}?{kept}" if kept else front.url)


def _tell_of(request: HttpRequest, error: InputError) -> None:
    messages.error(request, " ".join(problem.message for problem in error.problems[:5]))


def _tell_if_infeasible(request: HttpRequest, run: Run) -> None:
    if run.diagnosis:
        messages.warning(request, f"{run.title}: no plan exists. {run.diagnosis[0]['message']}")


@requires("run")
@require_POST
def add_plan(request: HttpRequest, pk: int) -> HttpResponse:
    front, query = finished_front(request.user, pk), QueryDict(request.POST.get("query", ""))
    filters, names = read_filters(query, front)[0], [each.name for each in front.objectives]
    measures = [each.name for each in front.run.measures]
    limits = {name: limit for name, limit in filters.limits.items() if name in measures}
    best = request.POST.get("best")
    weights = filters.weights(front.objectives).tolist()
    if best in names:
        weights = [float(name == best) for name in names]
    try:
        follow_up_runs.add_best_plan(front, request.user, replace(filters, limits=limits), weights)
    except InputError as error:
        _tell_of(request, error)
    return _back(front, query)


@requires("run")
@require_POST
def what_if(request: HttpRequest, pk: int) -> HttpResponse:
    front, query = finished_front(request.user, pk), QueryDict(request.POST.get("query", ""))
    form = WhatIfForm(request.POST)
    try:
        question: WhatIf = form.what_if()
        run = follow_up_runs.run_what_if(front, request.user, question)
    except InputError as error:
        _tell_of(request, error)
        return _back(front, query)
    _tell_if_infeasible(request, run)
    return _back(front, query, overlay=[run.pk])
