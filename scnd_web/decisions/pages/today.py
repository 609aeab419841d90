"""Today's plan: seeing it priced, and uploading it."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_http_methods, require_POST, require_safe

import optimizer
from optimizer import files
from optimizer.analysis import further_measures, offered_tables, plan_views, scored, worth_showing
from optimizer.core import InputError
from optimizer.models import get_model
from scnd_web.common.access import requires
from scnd_web.common.formatting import unit_text
from scnd_web.decisions import todays_plan, view_context
from scnd_web.decisions.fronts import objective_documents
from scnd_web.networks.exporting import download
from scnd_web.networks.lookups import network_or_404
from scnd_web.networks.models import Network
from scnd_web.networks.services import load_network
from scnd_web.runs.models import Run


def _front_run(request: HttpRequest, network: Network) -> Run | None:
    """The run that the person came from, or else the latest with a front."""
    ended = network.runs.exclude(status__in=[*Run.ACTIVE, Run.Status.FAILED, Run.Status.INFEASIBLE])
    given = request.GET.get("run", "")
    came_from = given.isdecimal() and len(given) < 19 and ended.filter(pk=given).first()
    return came_from or ended.filter(kind=Run.Kind.FRONT).first()


def _figures(content: optimizer.Network, plan: optimizer.Plan, currency: str) -> dict[str, Any]:
    goals = get_model(content.model).goals(content)
    objectives = objective_documents(scored(goals.objectives, [plan]), currency)
    measures = further_measures(content.model, goals.objectives, goals.measures, [plan])
    return {
        "figures": [each | {"value": plan.objectives[each["name"]]} for each in objectives],
        "measures": [
            {"label": each.label, "unit": unit_text(each.unit, currency), "value": each.value(plan)}
            for each in worth_showing(measures, [plan])
        ],
    }


def to_today(request: HttpRequest, network: Network) -> HttpResponse:
    run = _front_run(request, network) if "run" in request.GET else None
    return redirect(
        reverse("decisions:today", args=[network.pk], query={"run": run.pk} if run else None)
    )


@requires("read", write="run")
@require_http_methods(["GET", "HEAD", "POST"])
def today_page(request: HttpRequest, pk: int) -> HttpResponse:
    network = network_or_404(request.user, pk)
    context: dict[str, Any] = {"network": network, "run": _front_run(request, network)}
    if request.method == "POST":
        try:
            _, notes = todays_plan.upload_todays_plan(
                network, request.FILES.get("file"), request.POST, request.user
            )
        except InputError as error:
            context["problems"] = error.problems
        else:
            messages.success(request, " ".join(["Today's plan is saved.", *map(str, notes[:5])]))
            return to_today(request, network)
    if stored := todays_plan.stored_plan(network.pk):
        content, pricing = todays_plan.priced_now(stored, network)
        context |= {"stored": stored, "pricing": pricing}
        if content and (plan := pricing.plan):
            context |= _figures(content, plan, network.currency)
            cards = [
                view_context.card(
                    view, network.currency, reverse("decisions:today-view", args=[pk, view.name])
                )
                for view in plan_views(content, plan)
            ]
            context["sections"] = view_context.sections(cards)
    context |= {"encodings": files.ENCODINGS, "decimal_marks": files.DECIMAL_MARKS}
    return render(
        request, "decisions/today.html", context, status=400 if "problems" in context else 200
    )


@requires("read")
@require_safe
def today_view(request: HttpRequest, pk: int, name: str) -> HttpResponse:
    network = network_or_404(request.user, pk)
    content, plan = todays_plan.priced_or_404(network)
    return view_context.card_body(
        request, plan_views(content, plan), name, network.currency, request.path
    )


@requires("read")
@require_safe
def template(request: HttpRequest, pk: int) -> HttpResponse:
    content = load_network(network_or_404(request.user, pk))
    return download(
        files.plan_workbook(content, offered_tables(content)), "today's plan template", "xlsx"
    )


@requires("run")
@require_POST
def remove(request: HttpRequest, pk: int) -> HttpResponse:
    network = network_or_404(request.user, pk)
    todays_plan.remove_todays_plan(network)
    messages.success(request, "Today's plan is removed.")
    return to_today(request, network)
