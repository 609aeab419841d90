"""What a scenario does to its network as that stands now."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, cast

from django.core.cache import cache

import optimizer
from optimizer.analysis.changes import Effect, sentence
from optimizer.core import InputError, Problem
from scnd_web.networks.models import Network
from scnd_web.networks.services import load_network
from scnd_web.scenarios.models import Scenario


@dataclass(frozen=True)
class Check:
    effects: list[Effect]
    # Why it cannot be run, and why it can have no plan.
    problems: list[Problem]
    causes: list[optimizer.Cause]

    @property
    def lapsed(self) -> list[Effect]:
        return [effect for effect in self.effects if effect.problem]


def base_of(network: Network) -> optimizer.Network:
    """The editor asks at every keystroke, so each process keeps the last two. Raises InputError."""
    return _loaded(network, _version(network))


@lru_cache(maxsize=2)
def _loaded(network: Network, version: str) -> optimizer.Network:
    return load_network(network)


def _version(network: Network) -> str:
    return f"{network.revision}:{network.updated_at.timestamp()}"


def check_of(scenario: Scenario) -> Check:
    edited = f"{scenario.pk}:{scenario.updated_at.timestamp()}"
    key = f"scenario:{edited}:{_version(scenario.network)}"
    return cast(Check, cache.get_or_set(key, lambda: _check(scenario), 24 * 3600))


def _check(scenario: Scenario) -> Check:
    try:
        base = base_of(scenario.network)
    except InputError as error:
        model = scenario.network.model
        effects = [Effect(each, sentence(each, model)) for each in scenario.network_changes]
        return Check(effects, error.problems, [])
    changed = scenario.applied_to(base)
    problems = changed.problems() or base.missing()
    return Check(changed.effects, problems, [] if problems else optimizer.check(changed.network))


def effect_document(effect: Effect) -> dict[str, Any]:
    fields = ("sentence", "applies", "rows", "reach", "values", "problem")
    return {name: getattr(effect, name) for name in fields}
