"""The Experts tab: the panel, its criteria, and the scores that they give."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_safe

from optimizer.analysis import panel_of, scoring
from optimizer.core import InputError
from optimizer.modeling.ahp import steps
from scnd_web.common.access import requires
from scnd_web.experts import services
from scnd_web.experts.models import Link
from scnd_web.experts.score_tables import objective_summaries
from scnd_web.networks.editing import Change, edit_rows
from scnd_web.networks.models import Criterion, Expert, Judgment, Network


@requires("read", write="edit")
@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
def overview(request: HttpRequest, pk: int) -> HttpResponse:
    network = services.judged_network_or_404(request.user, pk)
    if request.method != "POST":
        return _overview(request, network, {})
    try:
        shown = _act(request, network)
    except InputError as error:
        rejected = {"problems": [{"message": each.message} for each in error.problems]}
        return _overview(request, network, rejected | {"typed": request.POST}, status=400)
    return _overview(request, network, shown) if shown else redirect("experts:overview", pk)


def _act(request: HttpRequest, network: Network) -> dict[str, Any]:
    """Do what the form asks. Returns anything that must be shown now or never."""
    given, user = request.POST, request.user
    action, row = given.get("action"), given.get("id", "")
    pk = int(row) if row.isascii() and row.isdigit() and len(row) < 18 else 0
    if action == "add_expert":
        cells = {"name": given.get("name"), "weight": given.get("weight")}
        edit_rows(network, "experts", [Change(cells=cells)], user)
    elif action == "add_criterion":
        cells = {"objective": given.get("objective"), "name": given.get("criterion")}
        edit_rows(network, "criteria", [Change(cells=cells)], user)
    elif action == "default_criteria":
        services.add_default_criteria(network, given.get("objective", ""), user)
    elif action == "remove_criterion":
        criterion = get_object_or_404(Criterion.objects.of(network), pk=pk)
        edit_rows(network, "criteria", [Change(criterion.pk)], user)
    elif action == "remove_expert":
        edit_rows(network, "experts", [Change(services.expert_or_404(network, pk).pk)], user)
    elif action == "issue_link":
        expert = services.expert_or_404(network, pk)
        # Reloading the page that showed a link must not replace the link just sent out.
        current = Link.objects.filter(expert=expert).values_list("pk", flat=True).first()
        if given.get("replaces", "") != str(current or ""):
            return {}
        return {"secret": services.issue_link(request, network, expert), "invited": expert}
    elif action == "revoke_link":
        services.revoke_link(services.expert_or_404(network, pk))
        messages.success(request, "The link no longer works. The answers given so far are kept.")
    else:
        raise InputError("The form did not say what to do.")
    return {}


def _overview(
    request: HttpRequest, network: Network, extra: dict[str, Any], status: int = 200
) -> HttpResponse:
    panel = panel_of(services.load_for_scores(network))
    links = {each.expert_id: each for each in Link.objects.filter(expert__edition__network=network)}
    judgments = list(
        Judgment.objects.of(network).values_list("expert", "criterion", "first", "second")
    )
    experts = []
    for expert in Expert.objects.of(network):
        own = steps(panel, expert.name) if expert.name in panel.weights else []
        experts.append(
            {
                "expert": expert,
                "link": links.get(expert.pk),
                "judgments": sum(row[0] == expert.pk for row in judgments),
                "steps": len(own),
                "done": sum(step.enough for step in own),
                "inconsistent": sum(step.inconsistent for step in own),
            }
        )
    criteria = list(Criterion.objects.of(network))
    objectives = [
        {
            "name": objective,
            "defaults": defaults,
            "criteria": [
                {"criterion": each, "judgments": sum(each.pk in row[1:] for row in judgments)}
                for each in criteria
                if each.objective == objective
            ],
        }
        for objective, defaults in scoring(network.model).default_criteria.items()
    ]
    context = {"network": network, "experts": experts, "objectives": objectives}
    return render(request, "experts/overview.html", context | extra, status=status)


@requires("read")
@require_safe
def scores(request: HttpRequest, pk: int) -> HttpResponse:
    network = services.judged_network_or_404(request.user, pk)
    objectives = objective_summaries(services.load_for_scores(network))
    return render(request, "experts/scores.html", {"network": network, "objectives": objectives})
