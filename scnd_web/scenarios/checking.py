"""What a scenario does to its network as that stands now."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeVar, cast

from django.core.cache import cache

import optimizer
from optimizer.analysis.changes import Effect, sentence
from optimizer.core import InputError, Problem
from scnd_web.networks.models import Network
from scnd_web.networks.services import load_network
from scnd_web.scenarios.models import Scenario

_Found = TypeVar("_Found")


@dataclass(frozen=True)
class Check:
    # Why it cannot be run, and why it can have no plan.
    problems: list[Problem]
    causes: list[optimizer.Cause]


def base_of(network: Network) -> optimizer.Network:
    """The editor asks at every keystroke, so each process keeps the last two. Raises InputError."""
    return _loaded(network, _version(network))


@lru_cache(maxsize=2)
def _loaded(network: Network, version: str) -> optimizer.Network:
    return load_network(network)


def _version(network: Network) -> str:
    return f"{network.revision}:{network.updated_at.timestamp()}"


def _kept(scenario: Scenario, work: Callable[[Scenario], _Found]) -> _Found:
    edited = f"{scenario.pk}:{scenario.updated_at.timestamp()}"
    key = f"scenario:{work.__name__}:{edited}:{_version(scenario.network)}"
    return cast(_Found, cache.get_or_set(key, lambda: work(scenario), 24 * 3600))


def effects_of(scenario: Scenario) -> list[Effect]:
    """Quick enough for a list, since the changed network is not checked."""
    return _kept(scenario, _effects)


def _effects(scenario: Scenario) -> list[Effect]:
    try:
        return scenario.applied_to(base_of(scenario.network)).effects
    except InputError:
        model = scenario.network.model
        return [Effect(each, sentence(each, model)) for each in scenario.network_changes]


def check_of(scenario: Scenario) -> Check:
    return _kept(scenario, _check)


def _check(scenario: Scenario) -> Check:
    try:
        base = base_of(scenario.network)
    except InputError as error:
        return Check(error.problems, [])
    changed = scenario.applied_to(base)
    problems = changed.problems() or base.missing()
    return Check(problems, [] if problems else optimizer.check(changed.network))


def effect_document(effect: Effect) -> dict[str, Any]:
    fields = ("sentence", "applies", "rows", "reach", "values", "problem")
    return {name: getattr(effect, name) for name in fields}
