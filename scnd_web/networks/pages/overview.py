"""The list of networks, and a network's own page."""

from typing import Any

from django.core.paginator import Paginator
from django.db.models import Prefetch
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from scnd_web.common.access import requires
from scnd_web.networks.checklist import Item, checklist, offers
from scnd_web.networks.links import link_causes, linked_problems
from scnd_web.networks.lookups import network_or_404
from scnd_web.networks.models import Network
from scnd_web.networks.readiness import readiness
from scnd_web.runs.selectors import own_runs

_NETWORKS_A_PAGE = 25
_RUNS_EACH = 3


@requires("read")
@require_safe
def network_list(request: HttpRequest) -> HttpResponse:
    search = request.GET.get("search", "").replace("\0", "").strip()
    networks = (
        Network.objects.filter(name__icontains=search)
        .select_related("updated_by")
        .prefetch_related(Prefetch("runs", own_runs()[:_RUNS_EACH], to_attr="latest_runs"))
        .order_by("-updated_at", "-pk")
    )
    page = Paginator(networks, _NETWORKS_A_PAGE).get_page(request.GET.get("page"))
    active = any(run.is_active for network in page for run in network.latest_runs)  # type: ignore[attr-defined]
    return render(request, "networks/list.html", {"page": page, "search": search, "active": active})


@requires("read")
@require_safe
def detail(request: HttpRequest, pk: int) -> HttpResponse:
    network = network_or_404(pk)
    items = checklist(network)
    context = {"network": network, "items": items, "offers": offers(network, items)}
    return render(request, "networks/detail.html", context)


@requires("read")
@require_safe
def check(request: HttpRequest, pk: int) -> HttpResponse:
    """Loaded into the page afterwards, since it reads every row."""
    network = network_or_404(pk)
    return render(request, "networks/check.html", findings(network, checklist(network)))


def findings(network: Network, items: list[Item]) -> dict[str, Any]:
    found, lacking = readiness(network), [item for item in items if item.lacking]
    # The checklist already says which tables are empty.
    told = {item.name for item in lacking}
    problems = [each for each in found.problems if each.table not in told]
    causes = [cause.to_document() for cause in found.causes]
    return {
        "network": network,
        "lacking": lacking,
        "problems": linked_problems(network, problems),
        "causes": link_causes(network, causes),
    }
