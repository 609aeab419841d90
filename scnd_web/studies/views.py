"""Pages: the lists, the forms, and a study or comparison while it runs and afterwards."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from optimizer.analysis import studies
from optimizer.core import InputError
from scnd_web.common.access import requires
from scnd_web.common.errors import QueueFull
from scnd_web.networks.lookups import network_or_404, visible, visible_or_404
from scnd_web.networks.models import Network
from scnd_web.runs.charts import asked_figure
from scnd_web.runs.selectors import goals_of
from scnd_web.studies import findings, page_context, services
from scnd_web.studies.forms import BatchForm, ComparisonForm, StudyForm
from scnd_web.studies.models import Batch, Comparison, Study
from scnd_web.studies.progress import listed, progress_of

Kind = type[Study] | type[Comparison]
_A_PAGE = 30


def _batch(user: Any, kind: Kind, pk: int) -> Any:
    return visible_or_404(user, kind.objects.select_related("network", "created_by"), pk=pk)


def _list_context(request: HttpRequest, **within: Any) -> dict[str, Any]:
    """Studies and comparisons together, newest first."""
    kinds: tuple[Kind, ...] = (Study, Comparison)
    everything = [
        (created, at, pk)
        for at, kind in enumerate(kinds)
        for created, pk in visible(request.user, kind)
        .filter(**within)
        .values_list("created_at", "pk")
    ]
    page = Paginator(sorted(everything, reverse=True), _A_PAGE).get_page(request.GET.get("page"))
    batches = [
        batch
        for at, kind in enumerate(kinds)
        for batch in listed(kind).filter(pk__in=[pk for _, its, pk in page if its == at])
    ]
    batches.sort(key=lambda batch: batch.created_at, reverse=True)
    rows = [(batch, progress_of(batch.runs.all())) for batch in batches]
    return {"page": page, "rows": rows, "active": any(each.is_active for _, each in rows)}


@requires("read")
@require_safe
def index(request: HttpRequest) -> HttpResponse:
    networks = visible(request.user, Network).order_by("-updated_at").only("name")[:_A_PAGE]
    return render(request, "studies/list.html", _list_context(request) | {"networks": networks})


@requires("read")
@require_safe
def of_network(request: HttpRequest, pk: int) -> HttpResponse:
    network = network_or_404(request.user, pk)
    presets = studies.presets_of(network.model, goals_of(network))
    context = {"network": network, "presets": presets.values()}
    return render(
        request, "studies/network.html", _list_context(request, network=network) | context
    )


def _started(form: BatchForm, start: Callable[[], Batch]) -> Batch | None:
    try:
        return start() if form.is_valid() else None
    except InputError as error:
        form.refuse(error)
    except QueueFull as refusal:
        form.add_error(None, str(refusal))
    return None


@requires("run")
def new_study(request: HttpRequest, pk: int) -> HttpResponse:
    network = network_or_404(request.user, pk)
    user: Any = request.user
    form = StudyForm(
        request.POST if request.method == "POST" else None,
        network=network,
        like=_starting_point(request, network),
    )
    if study := _started(form, lambda: services.start_study(network, user, form.given())):
        return redirect(study)
    return render(request, "studies/new_study.html", {"network": network, "form": form})


def _starting_point(request: HttpRequest, network: Network) -> dict[str, Any]:
    if preset := studies.presets_of(network.model).get(request.GET.get("preset", "")):
        return preset.fields
    like = request.GET.get("like", "")
    if like.isdecimal() and len(like) < 19:
        return visible_or_404(request.user, Study, pk=like, network=network).definition
    return {}


@requires("run")
def new_comparison(request: HttpRequest, pk: int) -> HttpResponse:
    network = network_or_404(request.user, pk)
    user: Any = request.user
    form = ComparisonForm(request.POST if request.method == "POST" else None, network=network)
    if made := _started(form, lambda: services.start_comparison(network, user, **form.given())):
        return redirect(made)
    return render(request, "studies/new_comparison.html", {"network": network, "form": form})


@requires("read")
@require_safe
def study(request: HttpRequest, pk: int) -> HttpResponse:
    return render(
        request, "studies/study.html", page_context.study_page(_batch(request.user, Study, pk))
    )


@requires("read")
@require_safe
def comparison(request: HttpRequest, pk: int) -> HttpResponse:
    context = page_context.comparison_page(_batch(request.user, Comparison, pk))
    return render(request, "studies/comparison.html", context)


@requires("read")
@require_safe
def comparison_chart(request: HttpRequest, pk: int) -> HttpResponse:
    chart = page_context.comparison_chart(
        _batch(request.user, Comparison, pk), request.GET.get("seeds") == "all"
    )
    return JsonResponse(asked_figure(request, chart) | {"fronts": len(chart.series)})


@requires("read")
@require_safe
def study_export(request: HttpRequest, pk: int, format: str) -> HttpResponse:
    return findings.study_download(_batch(request.user, Study, pk), format)


@requires("read")
@require_safe
def comparison_export(request: HttpRequest, pk: int, format: str) -> HttpResponse:
    return findings.comparison_download(_batch(request.user, Comparison, pk), format)


@requires("run")
@require_POST
def cancel(request: HttpRequest, pk: int, kind: Kind) -> HttpResponse:
    batch = _batch(request.user, kind, pk)
    services.cancel(batch)
    return redirect(batch)


@requires("run")
@require_POST
def delete(request: HttpRequest, pk: int, kind: Kind) -> HttpResponse:
    batch = _batch(request.user, kind, pk)
    services.delete(batch)
    messages.success(request, f"{batch.title} is deleted.")
    return redirect("studies:of-network", batch.network_id)
