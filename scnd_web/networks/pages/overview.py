"""The list of networks, and a network's own page."""

from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from scnd_web.common.access import requires
from scnd_web.networks.checklist import Item, checklist, offers
from scnd_web.networks.extensions import list_columns
from scnd_web.networks.links import link_causes, linked_problems
from scnd_web.networks.lookups import network_or_404, restorable_networks, visible_networks
from scnd_web.networks.models import Network
from scnd_web.networks.readiness import readiness

_NETWORKS_A_PAGE = 25


@requires("read")
@require_safe
def network_list(request: HttpRequest) -> HttpResponse:
    search = request.GET.get("search", "").replace("\0", "").strip()
    networks = (
        visible_networks(request.user).filter(name__icontains=search).order_by("-updated_at", "-pk")
    )
    page = Paginator(networks, _NETWORKS_A_PAGE).get_page(request.GET.get("page"))
    columns = list(list_columns.values())
    changing = [column.prepare(list(page)) for column in columns]
    context = {"page": page, "search": search, "columns": columns, "active": any(changing)}
    context["deleted"] = restorable_networks(request.user).count()
    return render(request, "networks/list.html", context)


@requires("read")
@require_safe
def detail(request: HttpRequest, pk: int) -> HttpResponse:
    network = network_or_404(request.user, pk)
    items = checklist(network)
    context = {"network": network, "items": items, "offers": offers(network, items)}
    return render(request, "networks/detail.html", context)


@requires("read")
@require_safe
def check(request: HttpRequest, pk: int) -> HttpResponse:
    """Loaded into the page afterwards, since it reads every row."""
    network = network_or_404(request.user, pk)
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
        "warnings": linked_problems(network, found.warnings),
        "causes": link_causes(network, causes),
    }
