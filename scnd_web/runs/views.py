"""Pages: start a run, watch it, cancel it, and see what it was given."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe
from django_htmx.http import HttpResponseClientRedirect

from optimizer.analysis import scored
from optimizer.analysis.figures import Chart, in_currency
from optimizer.core import InputError
from scnd_web.common.access import requires
from scnd_web.common.errors import QueueFull
from scnd_web.networks.links import link_causes, linked_problems
from scnd_web.networks.lookups import network_or_404, visible, visible_or_404
from scnd_web.networks.models import Network
from scnd_web.networks.readiness import readiness
from scnd_web.runs import option_text, selectors, services
from scnd_web.runs.charts import asked_figure, series_of
from scnd_web.runs.forms import OptionsForm
from scnd_web.runs.models import Run

_RUNS_A_PAGE = 30


def _run(user: Any, pk: int) -> Run:
    return visible_or_404(
        user, Run.objects.select_related("network", "created_by", "parent"), pk=pk
    )


def _list_page(request: HttpRequest, network: Network | None) -> HttpResponse:
    runs = visible(request.user, selectors.own_runs())
    runs = runs.filter(network=network) if network else runs
    page = Paginator(runs, _RUNS_A_PAGE).get_page(request.GET.get("page"))
    return render(request, "runs/list.html", {"page": page, "runs": list(page), "network": network})


@requires("read")
@require_safe
def index(request: HttpRequest) -> HttpResponse:
    return _list_page(request, None)


@requires("read")
@require_safe
def of_network(request: HttpRequest, pk: int) -> HttpResponse:
    network = network_or_404(request.user, pk)
    if "panel" in request.GET:
        return render(request, "runs/network_panel.html", {"network": network})
    return _list_page(request, network)


@requires("run")
def start(request: HttpRequest, pk: int) -> HttpResponse:
    network = network_or_404(request.user, pk)
    like = request.GET.get("like", "")
    earlier = network.runs.filter(pk=like).first() if like.isdecimal() and len(like) < 19 else None
    form = OptionsForm(
        request.POST if request.method == "POST" else None, network=network, like=earlier
    )
    context: dict[str, Any] = {"network": network, "form": form}
    if form.is_valid():
        user: Any = request.user
        try:
            run = services.start_run(network, user, form.options, label=form.cleaned_data["name"])
        except InputError as error:
            context["problems"] = linked_problems(network, error.problems)
        except QueueFull as refusal:
            form.add_error(None, str(refusal))
        else:
            return redirect(run)
    return render(request, "runs/start.html", context)


@requires("read")
@require_safe
def check(request: HttpRequest, pk: int) -> HttpResponse:
    """The check before queueing, loaded into the form so that a large network never delays it."""
    network = network_or_404(request.user, pk)
    found = readiness(network)
    context = {
        "problems": linked_problems(network, found.problems),
        "causes": link_causes(network, [cause.to_document() for cause in found.causes]),
    }
    return render(request, "networks/findings.html", context)


def _progress_context(run: Run) -> dict[str, Any]:
    plans = run.front() if run.is_active else []
    units = [selectors.objective_unit(run, objective) for objective in run.objectives]
    return {
        "run": run,
        "plans": plans,
        "elapsed": run.started_at and max((timezone.now() - run.started_at).total_seconds(), 0),
        "parts": run.tasks.count(),
        "best": [
            {
                "objective": objective,
                "unit": unit,
                "value": objective.sign
                * min(objective.sign * plan.objectives[objective.name] for plan in plans),
            }
            for objective, unit in zip(run.objectives, units, strict=True)
            if plans and objective in scored(run.objectives, plans)
        ],
        "front": {
            "objectives": [
                {"name": each.name, "label": each.label, "sense": each.sense, "unit": unit}
                for each, unit in zip(run.objectives, units, strict=True)
            ],
            "plans": [{"id": p.pk, "objectives": p.objectives, "gap": p.gap} for p in plans],
        },
    }


@requires("read")
@require_safe
def detail(request: HttpRequest, pk: int) -> HttpResponse:
    run = _run(request.user, pk)
    if run.is_active:
        return render(request, "runs/live.html", _progress_context(run))
    if "plan" in run.job:
        # What was worked out for one plan is shown on that plan's page.
        return redirect("decisions:plan", run.job["plan"])
    if run.status == Run.Status.FAILED or not run.plans.exists():
        return render(request, "runs/ended.html", {"run": run})
    plan = run.only_plan()
    return redirect("decisions:plan", plan.pk) if plan else redirect("decisions:front", run.pk)


@requires("read")
@require_safe
def chart(request: HttpRequest, pk: int) -> HttpResponse:
    """The figure of the plans found so far."""
    run = _run(request.user, pk)
    series = series_of("Plans so far", run.front())
    return JsonResponse(
        asked_figure(request, Chart(in_currency(run.objectives, run.currency), [series]))
    )


@requires("read")
@require_safe
def progress(request: HttpRequest, pk: int) -> HttpResponse:
    run = visible(request.user, Run).filter(pk=pk).first()
    if run is None or not run.is_active:
        return HttpResponseClientRedirect(reverse("runs:detail", args=[pk]))
    return render(request, "runs/progress.html", _progress_context(run))


@requires("read")
@require_safe
def about(request: HttpRequest, pk: int) -> HttpResponse:
    run = _run(request.user, pk)
    context = {
        "run": run,
        "options": option_text.options(run),
        "recorded": option_text.details(run),
        "related": list(selectors.own_runs().filter(parent=run)[:_RUNS_A_PAGE]),
    }
    return render(request, "runs/about.html", context)


@requires("run")
@require_POST
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    run = _run(request.user, pk)
    services.cancel_run(run)
    return redirect(run)


@requires("run")
@require_POST
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    run = _run(request.user, pk)
    services.delete_runs(Run.objects.filter(pk=pk))
    messages.success(request, f"{run.title} is deleted.")
    return redirect(run.network)
