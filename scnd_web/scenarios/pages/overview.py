"""A network's Scenarios tab: the table and chart that compare them, and running them."""

from typing import Any

from django.contrib import messages
from django.forms import HiddenInput
from django.http import HttpRequest, HttpResponse, JsonResponse, QueryDict
from django.shortcuts import redirect, render
from django.template.defaultfilters import pluralize
from django.views.decorators.http import require_POST, require_safe

from optimizer.core import InputError
from scnd_web.common.access import requires
from scnd_web.common.errors import QueueFull
from scnd_web.networks.lookups import network_or_404
from scnd_web.networks.models import Network
from scnd_web.runs.charts import asked_figure
from scnd_web.runs.forms import OptionsForm
from scnd_web.scenarios import running, services
from scnd_web.scenarios.comparison import ScenarioComparison

_STEPS_SHOWN = 3


def _page(request: HttpRequest, network: Network, status: int = 200, **more: Any) -> HttpResponse:
    found, rows = ScenarioComparison(network), []
    for row in found.rows:
        steps = found.steps(row)
        rows.append(
            {
                "row": row,
                "figures": found.figures(row),
                "other_options": found.has_other_options(row),
                "steps": steps and steps[:_STEPS_SHOWN],
                "more_steps": steps and steps[_STEPS_SHOWN:],
                "same_steps": steps == [],
            }
        )
    context = {"network": network, "found": found, "rows": rows, "like": running.last_run(network)}
    # The chart is drawn again whenever this differs.
    context["drawn"] = [row.run.pk for row in found.rows if row.run and found.fits(row)]
    return render(request, "scenarios/list.html", context | more, status=status)


@requires("read", write="run")
def index(request: HttpRequest, pk: int) -> HttpResponse:
    network = network_or_404(request.user, pk)
    if request.method != "POST":
        return _page(request, network)
    name = request.POST.get("name", "")
    try:
        return redirect(services.create_scenario(network, request.user, name))
    except InputError as error:
        return _page(request, network, 400, name=name, name_fault=error.problems[0].message)


def _ticked(data: QueryDict) -> list[int]:
    return [int(pk) for pk in data.getlist("scenario") if pk.isdecimal() and len(pk) < 19]


def _run(request: HttpRequest, network: Network, ids: list[int], options: Any) -> HttpResponse:
    try:
        started = running.run_scenarios(network, request.user, ids, options)
    except InputError as error:
        return _page(request, network, 400, problems=error.problems)
    except QueueFull as refusal:
        messages.error(request, str(refusal))
    else:
        count = len(started)
        said = f"Started {count} run{pluralize(count)}." if count else "These are up to date."
        messages.success(request, said)
    return redirect("scenarios:list", network.pk)


@requires("run")
@require_POST
def run(request: HttpRequest, pk: int) -> HttpResponse:
    return _run(request, network_or_404(request.user, pk), _ticked(request.POST), None)


@requires("run")
def options(request: HttpRequest, pk: int) -> HttpResponse:
    network, ids = network_or_404(request.user, pk), _ticked(request.GET)
    data = request.POST if request.method == "POST" else None
    form = OptionsForm(data, network=network, like=running.last_run(network))
    form.fields["name"].widget = HiddenInput()
    if form.is_valid():
        return _run(request, network, ids, form.options)
    context = {"network": network, "form": form, "scenarios": network.scenarios.filter(pk__in=ids)}
    return render(request, "scenarios/options.html", context)


@requires("run")
@require_POST
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    running.cancel_scenarios(network_or_404(request.user, pk))
    return redirect("scenarios:list", pk)


@requires("read")
@require_safe
def chart(request: HttpRequest, pk: int) -> HttpResponse:
    fronts = ScenarioComparison(network_or_404(request.user, pk)).chart(request.GET.getlist("hide"))
    count = sum(bool(each.points) for each in fronts.series)
    return JsonResponse((asked_figure(request, fronts) if count else {}) | {"fronts": count})


@requires("read")
@require_safe
def export(request: HttpRequest, pk: int, format: str) -> HttpResponse:
    return ScenarioComparison(network_or_404(request.user, pk)).download(format)
