"""The input on a network's own page, and the greenfield page."""

import json
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe
from rest_framework.serializers import ValidationError

from optimizer import files
from optimizer.analysis.greenfield import MOST_SITES, SERVING_ROLES, takes_sites
from optimizer.core import InputError
from optimizer.modeling import listed
from scnd_web.common.access import requires
from scnd_web.common.rest import problems_of
from scnd_web.decisions.view_context import card
from scnd_web.maps import serializers, services
from scnd_web.networks.api.base import valid
from scnd_web.networks.links import linked_problems
from scnd_web.networks.lookups import network_or_404
from scnd_web.networks.models import Network
from scnd_web.networks.services import load_document

# A map slows down with many more markers than this.
_MOST_MARKERS = 3000
_MOST_NOTES = 8


def input_context(request: HttpRequest, network: Network) -> dict[str, Any]:
    try:
        found = services.overview(network)
    except InputError:
        # The check above this panel lists the problems.
        return {}
    has_demand = found.totals.figures[-1].value
    return {
        "found": found,
        "totals": any(each.value for each in found.totals.figures) and card(found.totals, ""),
        "capacity": has_demand and card(found.capacity, ""),
        "chart": {"sites": markers(found.sites)},
        "warnings": linked_problems(network, found.warnings),
        "offers_greenfield": any(site["demand"] for site in found.sites),
    }


def markers(sites: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Of very many, the customers with the least demand are left out."""
    if len(sites) <= _MOST_MARKERS:
        return sites
    ranked = sorted(sites, key=lambda site: ("customer" in site["role"], -site["demand"]))
    return ranked[:_MOST_MARKERS]


@requires("run")
@require_safe
def greenfield(request: HttpRequest, pk: int) -> HttpResponse:
    network = network_or_404(request.user, pk)
    rows = _facilities(network)
    role = next(
        (role for role in SERVING_ROLES if any(row.get("role") == role for row in rows)), None
    )
    context = {
        "network": network,
        "existing": [
            row["name"] for row in rows if row.get("role", "") == role and "latitude" in row
        ],
        "unit": network.settings.get("distance_unit", "km"),
        "most": MOST_SITES,
    }
    return render(request, "maps/greenfield.html", context)


@requires("run")
@require_safe
def proposals(request: HttpRequest, pk: int) -> HttpResponse:
    network = network_or_404(request.user, pk)
    try:
        asked = _valid(serializers.GreenfieldQuerySerializer, request.GET)
        found = services.proposals(network, **asked)
    except InputError as error:
        context = {
            "problems": linked_problems(network, error.problems),
            "problems_title": "No sites can be proposed yet",
        }
        return render(request, "common/problems.html", context)
    for site in (site for each in found["proposals"] for site in each["sites"]):
        site["value"] = json.dumps({name: site[name] for name in ("name", "latitude", "longitude")})
    keep, sites = set(asked["keep"]), services.overview(network).sites
    shown = markers([site for site in sites if site["demand"] or site["name"] in keep])
    distributors = [row["name"] for row in _facilities(network) if row.get("role") == "distributor"]
    return render(
        request,
        "maps/proposals.html",
        found
        | {
            "network": network,
            "chart": found | {"sites": shown},
            "takes_sites": takes_sites(network.model),
            "distributors": distributors,
        },
    )


@requires("edit")
@require_POST
def add_sites(request: HttpRequest, pk: int) -> HttpResponse:
    network = network_or_404(request.user, pk)
    sites = [files.load_json(each.encode()) for each in request.POST.getlist("site")]
    given = _valid(
        serializers.NewSitesSerializer, {"sites": sites, "like": request.POST.get("like")}
    )
    notes = services.add_sites(network, request.user, **given)
    names = listed([site["name"] for site in given["sites"]], 12)
    told = " ".join(str(note) for note in notes[:_MOST_NOTES])
    messages.success(request, f"Added as candidates: {names}. {told}")
    return redirect(network)


def _facilities(network: Network) -> list[dict[str, Any]]:
    return load_document(network, ["facilities"])["tables"].get("facilities", [])


def _valid(serializer: Any, given: Any) -> dict[str, Any]:
    try:
        return valid(serializer, given)
    except ValidationError as error:
        raise InputError(problems_of(error.detail)) from None
