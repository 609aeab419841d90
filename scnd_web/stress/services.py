"""Starting a stress test."""

from collections.abc import Mapping, Sequence
from typing import Any

import optimizer
from optimizer.analysis import facilities_used, for_holding, outline_of, why_nothing_is_held
from optimizer.core import InputError, Problem, quoted
from scnd_web.decisions import records
from scnd_web.networks.models import Network
from scnd_web.networks.services import load_network, locked
from scnd_web.runs import services as runs
from scnd_web.runs.models import Run
from scnd_web.scenarios.models import Scenario
from scnd_web.stress.candidates import Candidate, PlanId, candidates
from scnd_web.stress.models import Case, StressTest
from scnd_web.studies.services import MOST_STUDY_ROWS

MOST_PLANS, MOST_CASES = 10, 60
SECONDS_A_CASE = 60.0


def default_time_limit() -> float:
    return min(SECONDS_A_CASE, runs.default_time_limit())


def _refusal(field: str, message: str) -> InputError:
    return InputError([Problem(None, None, field, message)])


def start_test(
    network: Network,
    user: Any,
    *,
    plans: Sequence[PlanId] | None = None,
    scenarios: Sequence[int] | None = None,
    losses: bool = True,
    gap: float | None = None,
    time_limit: float | None = None,
) -> StressTest:
    """Queue a run for each case, or none. By default, the shortlist meets every scenario."""
    if reason := why_nothing_is_held(network.model):
        raise InputError(reason)
    content = load_network(network)
    if lacking := content.missing():
        raise InputError(lacking)
    options = _options(network, content, {"gap": gap, "time_limit": time_limit})
    held, chosen = _plans(user, network, content, plans), _scenarios(network, scenarios)
    used = {name for each in held if each.plan for name in facilities_used(each.plan)}
    lost = [name for name in outline_of(content).partners if losses and name in used]
    _refuse_large(content, 1 + len(chosen) + len(lost))
    cases = [
        (Case(kind=Case.Kind.BASE, name="No change"), for_holding(content)),
        *(_scenario_case(scenario, content) for scenario in chosen),
        *((Case(kind=Case.Kind.LOSS, name=f"Loss of {n}"), for_holding(content, n)) for n in lost),
    ]
    job = {"name": "hold_plans", "summaries": [each.plan.summary for each in held if each.plan]}
    with locked(network, network.revision):
        test = StressTest.objects.create(
            network=network,
            title="Stress test",
            network_revision=network.revision,
            plans=[{"id": each.id, "label": each.label, "digest": each.digest} for each in held],
            created_by=user,
        )
        for case, changed in cases:
            case.test = test
            case.run = runs.start_run(
                network,
                user,
                options,
                content=changed,
                kind=Run.Kind.BATCH,
                label=f"Stress test {test.pk}: {case.name}",
                batch=test.key,
                job=job,
            )
            case.save()
    return test


def _options(
    network: Network, content: optimizer.Network, given: Mapping[str, float | None]
) -> dict[str, Any]:
    """Those of a run that finds the best plan in the aim alone."""
    model, seconds = network.planning_model, given["time_limit"]
    assert model.holding
    goals = model.goals(content)
    weights = [float(each.name == model.holding.aim.name) for each in goals.objectives]
    options = {**given, "method": "weighted", "weights": weights if any(weights) else None}
    options["time_limit"] = default_time_limit() if seconds is None else seconds
    return runs.checked_options(goals, options)


def _plans(
    user: Any, network: Network, content: optimizer.Network, ids: Sequence[PlanId] | None
) -> list[Candidate]:
    if ids is None:
        ids = list(records.shortlist(network).values_list("plan", flat=True))
        if not ids:
            raise _refusal("plans", "The shortlist is empty. Name the plans to test.")
    if not 1 <= len(set(ids)) <= MOST_PLANS:
        message = f"A stress test takes 1 to {MOST_PLANS} plans, and this one has {len(set(ids))}."
        raise _refusal("plans", message)
    found = candidates(user, network, content, ids)
    if unfit := [each for each in found if each.problem]:
        raise InputError(Problem(None, None, "plans", f"{x.label}: {x.problem}") for x in unfit)
    return found


def _scenarios(network: Network, ids: Sequence[int] | None) -> list[Scenario]:
    known = {each.pk: each for each in network.scenarios.all()}
    if unknown := [each for each in ids or () if each not in known]:
        raise _refusal("scenarios", f"This network has no scenario {unknown[0]}.")
    return [each for pk, each in known.items() if ids is None or pk in ids]


def _refuse_large(content: optimizer.Network, count: int) -> None:
    rows = sum(len(content.expanded(table.name)) for table in content.schema.tables)
    if count > (most := max(min(MOST_CASES, MOST_STUDY_ROWS // rows), 2)):
        large = f" on a network of {rows:,} rows" * (most < MOST_CASES)
        message = (
            f"A stress test{large} has at most {most} cases, and this one has {count}. "
            "Take fewer scenarios or plans, or leave out the losses."
        )
        raise InputError(message)


def _scenario_case(
    scenario: Scenario, content: optimizer.Network
) -> tuple[Case, optimizer.Network]:
    changed = scenario.applied_to(content)
    if problems := changed.problems():
        message = f"The scenario {quoted(scenario.name)} cannot be run. {problems[0].message}"
        raise _refusal("scenarios", message)
    case = Case(
        kind=Case.Kind.SCENARIO,
        name=scenario.name,
        scenario=scenario,
        changes=scenario.changes,
        lapsed=[f"{effect.sentence}: {effect.problem}" for effect in changed.lapsed],
    )
    return case, for_holding(changed.network)
