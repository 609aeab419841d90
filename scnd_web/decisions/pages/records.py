"""The record of decisions, and each network's shortlist."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from optimizer.analysis import scored
from optimizer.core import InputError
from scnd_web.common.access import requires
from scnd_web.decisions import records
from scnd_web.decisions.comparison import MOST_COMPARED
from scnd_web.decisions.fronts import objective_documents
from scnd_web.decisions.ranking import BY_REGRET, ranked, ranking_of
from scnd_web.networks.lookups import network_or_404, visible
from scnd_web.networks.models import Network
from scnd_web.runs.models import Run

_A_PAGE = 20


def _described(record: Any) -> dict[str, Any]:
    """A decision or a shortlisting, with its plan's figures and the run that shows it."""
    plan, run = record.plan, record.plan.run
    objectives = objective_documents(scored(run.objectives, [plan]), run.currency)
    return {
        "record": record,
        "run": run.parent if run.kind == Run.Kind.ADDITION else run,
        "figures": [each | {"value": plan.objectives[each["name"]]} for each in objectives],
    }


def _decisions_page(request: HttpRequest, **wanted: Any) -> dict[str, Any]:
    decisions = visible(request.user, records.decisions()).filter(**wanted)
    page = Paginator(decisions, _A_PAGE).get_page(request.GET.get("page"))
    return {"page": page, "decisions": [_described(each) for each in page]}


@requires("read")
@require_safe
def index(request: HttpRequest) -> HttpResponse:
    return render(request, "decisions/list.html", _decisions_page(request))


@requires("read")
@require_safe
def of_network(request: HttpRequest, pk: int) -> HttpResponse:
    network = network_or_404(request.user, pk)
    ranking, by_regret = ranking_of(network), request.GET.get("sort") == BY_REGRET
    rows = ranked(list(records.shortlist(network)), ranking, by_regret)
    shortlist: list[dict[str, Any]] = [
        _described(row.record) | {"worst": row.worst} for row in rows
    ]
    # The runs of one network may have different objectives, so the table has all of them.
    columns = {figure["name"]: figure for each in shortlist for figure in each["figures"]}
    for each in shortlist:
        own, values = {f["name"]: f for f in each["figures"]}, each["record"].plan.objectives
        each["figures"] = [own.get(n, f | {"value": values.get(n)}) for n, f in columns.items()]
    context = {"network": network, "shortlist": shortlist, "most_compared": MOST_COMPARED}
    context |= {"ranking": ranking, "by_regret": by_regret}
    return render(
        request, "decisions/records.html", context | _decisions_page(request, network=network)
    )


def overview_panel(request: HttpRequest, network: Network) -> dict[str, Any]:
    latest = records.decisions().filter(network=network).first()
    return {"decision": latest and _described(latest)}


@requires("manage")
@require_POST
def erase(request: HttpRequest, pk: int) -> HttpResponse:
    network = network_or_404(request.user, pk)
    try:
        records.erase_decisions(network, request.POST.get("confirm", ""))
    except InputError as error:
        messages.error(request, f"Nothing was erased. {error.problems[0].message}")
    else:
        messages.success(request, "The record is erased. Its runs and plans can now be deleted.")
    return redirect("decisions:records", pk)
