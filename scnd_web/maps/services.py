"""What pages and REST share. Whatever reads a whole network is kept until the network changes."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, TypeVar

from django.core.cache import cache

import optimizer
from optimizer.analysis import (
    demand_and_capacity,
    greenfield,
    input_totals,
    land_in,
    likely_mistakes,
    placed_sites,
)
from optimizer.core import Problem
from optimizer.modeling.views import Bars, Figures
from scnd_web.environment import WORLD
from scnd_web.networks.history.entries import Deed
from scnd_web.networks.models import Action, Network
from scnd_web.networks.readiness import loaded_once
from scnd_web.networks.services import check_revision, load_network, replace_network

Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Overview:
    totals: Figures
    capacity: Bars
    sites: list[dict[str, Any]]
    unplaced: int
    warnings: list[Problem]


def overview(network: Network) -> Overview:
    def worked_out(source: optimizer.Network) -> Overview:
        sites = placed_sites(source)
        return Overview(
            input_totals(source),
            demand_and_capacity(source),
            sites,
            len(source.names("facilities")) - len(sites),
            likely_mistakes(source, land_in(WORLD)),
        )

    return _kept(network, "overview", worked_out)


def proposals(
    network: Network, sites: int, keep: Sequence[str], reach: float | None = None
) -> dict[str, Any]:
    """Without a `reach`, it is a round figure near the mean distance halfway along the curve."""
    found, unit = _kept(
        network,
        ("greenfield", sites, sorted(keep)),
        lambda source: (greenfield.propose(source, sites, keep), greenfield.distance_unit(source)),
    )
    if reach is None:
        reach = float(f"{found[(len(found) - 1) // 2].mean_distance:.1g}") or 100.0
    return {
        "unit": unit,
        "reach": reach,
        "proposals": [
            {
                "count": len(each.sites),
                "mean_distance": each.mean_distance,
                "longest_distance": each.longest_distance,
                "within_reach": each.share_within(reach),
                "sites": [asdict(site) for site in each.sites],
            }
            for each in found
        ],
    }


def add_sites(
    network: Network,
    user: Any,
    sites: Sequence[Mapping[str, Any]],
    like: str | None = None,
    revision: int | None = None,
) -> Sequence[Problem]:
    """Returns notes of what was assumed."""
    source = load_network(network)
    check_revision(network, revision)
    larger = greenfield.with_sites(source, [greenfield.Site(**site) for site in sites], like)
    replace_network(network, larger, user, network.revision, Deed(Action.GREENFIELD))
    return larger.notes


def _kept(network: Network, question: Any, answer: Callable[[optimizer.Network], Answer]) -> Answer:
    def key() -> str:
        asked = repr((network.pk, network.revision, network.updated_at, question))
        return f"maps:{hashlib.sha256(asked.encode()).hexdigest()}"

    if (found := cache.get(key())) is None:
        # Loading brings the revision up to date, so the key is made afresh.
        found = answer(loaded_once(network))
        cache.set(key(), found, 3600)
    return found
