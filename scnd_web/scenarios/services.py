"""Saving scenarios, and keeping them in step with their network."""

from collections.abc import Mapping
from typing import Any

from django.db.models import F
from django.utils import timezone

from optimizer.analysis.changes import apply_changes, parse_changes, with_new_names
from optimizer.core import InputError, Problem, quoted
from optimizer.tables import LONGEST_NAME, CellError, clean_name
from scnd_web.common.errors import Conflict
from scnd_web.networks.models import Network
from scnd_web.networks.services import locked
from scnd_web.scenarios.checking import base_of
from scnd_web.scenarios.models import BASE, Scenario

MOST_SCENARIOS = 50


def create_scenario(network: Network, user: Any, name: object, changes: object = ()) -> Scenario:
    return _add(network, user, name, _checked(network, changes, []))


def copy_scenario(scenario: Scenario, user: Any) -> Scenario:
    taken = set(scenario.network.scenarios.values_list("name", flat=True))
    names = (f"{scenario.name[: LONGEST_NAME - 5]} ({n})" for n in range(2, MOST_SCENARIOS + 3))
    return _add(scenario.network, user, next(n for n in names if n not in taken), scenario.changes)


def _add(network: Network, user: Any, name: object, changes: list[dict[str, Any]]) -> Scenario:
    with locked(network):
        if network.scenarios.count() >= MOST_SCENARIOS:
            raise InputError(f"A network has at most {MOST_SCENARIOS} scenarios. Delete one first.")
        name = _free_name(network, name)
        return network.scenarios.create(name=name, changes=changes, created_by=user)


def edit_scenario(scenario: Scenario, given: Mapping[str, Any], revision: int | None) -> None:
    """Takes a new `name`, new `changes` or both, provided that it is still at any `revision`."""
    network, read = scenario.network, scenario.revision if revision is None else revision
    stored = network.scenarios.filter(pk=scenario.pk, revision=read)
    conflict = Conflict("This scenario has changed since you read it. Nothing was saved.")
    if read != scenario.revision:
        raise conflict
    cells: dict[str, Any] = {"revision": F("revision") + 1, "updated_at": timezone.now()}
    if "changes" in given:
        cells["changes"] = _checked(network, given["changes"], scenario.changes)
    with locked(network):
        if "name" in given:
            cells["name"] = _free_name(network, given["name"], scenario)
        if not stored.update(**cells):
            raise conflict
    scenario.refresh_from_db()


def _free_name(network: Network, name: object, scenario: Scenario | None = None) -> str:
    try:
        if not (cleaned := clean_name("" if name is None else name)):
            raise CellError("Give the scenario a name.")
        others = network.scenarios.exclude(pk=scenario.pk if scenario else 0)
        if cleaned == BASE or others.filter(name=cleaned).exists():
            raise CellError(f"The name {quoted(cleaned)} is taken. Choose another.")
    except CellError as error:
        raise InputError([Problem(None, None, "name", str(error))]) from None
    return cleaned


def _checked(network: Network, given: object, kept: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """A new change must apply. One that is kept may have lapsed, as its rows may come back."""
    changes = parse_changes(given, network.model)
    documents = [change.to_document() for change in changes]
    if any(document not in kept for document in documents):
        problems = [
            Problem("changes", row, "partner" if each.change.partner else "where", each.problem)
            for row, each in enumerate(apply_changes(base_of(network), changes).effects, 1)
            if each.problem and documents[row - 1] not in kept
        ]
        if problems:
            raise InputError(problems)
    return documents


def changed_document(scenario: Scenario) -> dict[str, Any]:
    """The network with the scenario's changes. Raises InputError if that is not valid."""
    changed = scenario.applied_to(base_of(scenario.network))
    if problems := changed.problems():
        raise InputError(problems)
    name = f"{scenario.network.name}, {scenario.name}"[:LONGEST_NAME].strip()
    return changed.network.to_document() | {"name": name}


def follow_copy(network: Network, copy: Network, **_: Any) -> None:
    Scenario.objects.bulk_create(
        Scenario(network=copy, name=each.name, changes=each.changes, created_by=copy.created_by)
        for each in network.scenarios.all()
    )


def follow_rename(network: Network, table: str, names: Mapping[str, str], **_: Any) -> None:
    for scenario in network.scenarios.all():
        changes = [
            with_new_names(each, network.model, table, names).to_document()
            for each in scenario.network_changes
        ]
        if changes != scenario.changes:
            scenario.changes, scenario.revision = changes, scenario.revision + 1
            scenario.save()
