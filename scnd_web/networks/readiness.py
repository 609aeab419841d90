"""Whether a network can be run, and what it still lacks."""

from dataclasses import dataclass

from django.core.cache import cache

import optimizer
from optimizer import files
from optimizer.core import InputError, Problem
from scnd_web.networks.models import Network
from scnd_web.networks.services import load_network


@dataclass(frozen=True)
class Readiness:
    """`problems` are gaps and faults in the input; `causes` are why it can have no plan."""

    problems: list[Problem]
    causes: list[optimizer.Cause]
    # What looks like a slip, but does not stop a run.
    warnings: list[Problem]

    @property
    def ready(self) -> bool:
        return not (self.problems or self.causes)


def readiness(network: Network) -> Readiness:
    """The check made before a run is queued. It reads every row, so the answer is kept."""
    if (known := cache.get(_key(network))) is not None:
        return known
    warnings: list[Problem] = []
    try:
        loaded = loaded_once(network)
        warnings = files.network_warnings(loaded)
        found = Readiness([], optimizer.check(loaded), warnings)
    except InputError as error:
        found = Readiness(error.problems, [], warnings)
    cache.set(_key(network), found, 24 * 3600)
    return found


def loaded_once(network: Network) -> optimizer.Network:
    """As `load_network`, but the panels of one request, which share the object, share the work."""
    kept = vars(network)
    if kept.get("_loaded_at") != _key(network):
        kept["_loaded"] = load_network(network)
        kept["_loaded_at"] = _key(network)
    return kept["_loaded"]


def _key(network: Network) -> str:
    return f"readiness:{network.pk}:{network.revision}:{network.updated_at.timestamp()}"
