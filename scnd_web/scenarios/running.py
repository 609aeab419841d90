"""Running several scenarios at once, beside the unchanged network."""

from collections.abc import Collection, Mapping
from typing import Any

from django.conf import settings
from django.db import transaction

import optimizer
from optimizer.analysis.changes import Changed, size_of
from optimizer.core import InputError, Problem
from scnd_web.networks.models import Network
from scnd_web.networks.services import load_network, locked
from scnd_web.runs import services as runs
from scnd_web.runs.models import Run
from scnd_web.scenarios.checking import effect_document
from scnd_web.scenarios.models import BASE, Scenario, ScenarioRun

# Every scenario's copy of the network is made and checked before the request answers.
MOST_ROWS_AT_ONCE = 2_000_000
_WORTH_KEEPING = (*Run.ACTIVE, Run.Status.COMPLETE, Run.Status.TIME_LIMIT, Run.Status.INFEASIBLE)


def batch_of(network: Network) -> str:
    return f"scenarios-{network.pk}"


def last_run(network: Network) -> Run | None:
    """The run whose options scenarios take unless told otherwise."""
    own = network.runs.filter(scenario_run__isnull=False).order_by("-scenario_run").first()
    return own or network.runs.filter(kind=Run.Kind.FRONT).first()


def run_scenarios(
    network: Network, user: Any, ids: Collection[int] | None, options: Mapping[str, Any] | None
) -> list[Run]:
    """Queue all that lack an up-to-date run with these options, or none. Gives the new runs."""
    scenarios, content = _picked(network, ids), load_network(network)
    if problems := content.missing():
        raise InputError(problems)
    if options is None and (last := last_run(network)):
        # The site's ceiling may have been lowered since.
        seconds = min(last.options["time_limit"], settings.MOST_RUN_SECONDS)
        options = last.options | {"time_limit": seconds}
    options = runs.checked_options(network.planning_model.goals(content), options or {})
    due = [each for each in scenarios if not _is_done(network, each, options)]
    changed = _changed(content, due)
    with locked(network, network.revision):
        started = _run_base(network, user, content, options)
        for scenario, each in zip(due, changed, strict=True):
            # Someone may have started it meanwhile, or deleted it.
            if _is_done(network, scenario, options) or not network.scenarios.filter(pk=scenario.pk):
                continue
            for old in network.runs.filter(scenario_run__scenario=scenario, status__in=Run.ACTIVE):
                runs.cancel_run(old)
            run = _start(network, user, each.network, options, Run.Kind.SCENARIO, scenario.name)
            effects = [effect_document(effect) for effect in each.effects]
            scenario.runs.create(run=run, changes=scenario.changes, effects=effects)
            started.append(run)
    return started


def _picked(network: Network, ids: Collection[int] | None) -> list[Scenario]:
    known = {each.pk: each for each in network.scenarios.all()}
    faults = [f"This network has no scenario {pk}." for pk in ids or () if pk not in known]
    picked = [each for pk, each in known.items() if ids is None or pk in ids]
    if faults or not picked:
        faults = faults or ["Pick a scenario to run."]
        raise InputError(Problem(None, None, "scenarios", fault) for fault in faults)
    return picked


def _answers(run: Run, network: Network, options: Mapping[str, Any]) -> bool:
    same = (run.network_revision, run.options) == (network.revision, options)
    return same and run.status in _WORTH_KEEPING and not run.cancel_requested_at


def _is_done(network: Network, scenario: Scenario, options: Mapping[str, Any]) -> bool:
    last = scenario.runs.select_related("run").first()
    return bool(last and last.changes == scenario.changes and _answers(last.run, network, options))


def _changed(content: optimizer.Network, scenarios: list[Scenario]) -> list[Changed]:
    rows = size_of(content)
    if len(scenarios) > (most := max(1, MOST_ROWS_AT_ONCE // rows)):
        message = (
            f"A network of {rows:,} rows can start {most} at a time, and {len(scenarios)} need a "
            "run. Start some now and the others straight after."
        )
        raise InputError([Problem(None, None, "scenarios", message)])
    changed = [scenario.applied_to(content) for scenario in scenarios]
    problems = [
        Problem(None, None, "scenarios", f"{scenario.name}: {problem}")
        for scenario, each in zip(scenarios, changed, strict=True)
        for problem in each.problems()
    ]
    if problems:
        raise InputError(problems)
    for each in changed:
        # What this works out is kept, so the network is locked for less long.
        optimizer.check(each.network)
    return changed


def _run_base(
    network: Network, user: Any, content: optimizer.Network, options: Mapping[str, Any]
) -> list[Run]:
    """Any front of the network as it stands will do, if it had the same options."""
    fronts = network.runs.filter(kind=Run.Kind.FRONT)
    current = fronts.filter(network_revision=network.revision).defer("details")
    found = next((run for run in current if _answers(run, network, options)), None)
    run = found or _start(network, user, content, options, Run.Kind.FRONT, BASE)
    for old in fronts.filter(batch=batch_of(network), status__in=Run.ACTIVE).exclude(pk=run.pk):
        runs.cancel_run(old)
    ScenarioRun.objects.filter(run__network=network, scenario=None).delete()
    ScenarioRun.objects.create(run=run)
    return [] if found else [run]


def _start(
    network: Network,
    user: Any,
    content: optimizer.Network,
    options: Mapping[str, Any],
    kind: str,
    label: str,
) -> Run:
    batch = batch_of(network)
    return runs.start_run(
        network, user, options, content=content, kind=kind, label=label, batch=batch
    )


@transaction.atomic
def cancel_scenarios(network: Network) -> None:
    """Stop the runs that scenarios started, and keep their plans."""
    for run in network.runs.filter(batch=batch_of(network), status__in=Run.ACTIVE).order_by("pk"):
        runs.cancel_run(run)
