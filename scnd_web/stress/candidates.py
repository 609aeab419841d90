"""The plans that a stress test can hold on a network as it stands."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import optimizer
from optimizer.analysis import Outline, facilities_used, outline_of
from optimizer.core import quoted
from scnd_web.decisions import todays_plan
from scnd_web.decisions.fronts import TODAY, Front, front_run
from scnd_web.networks.models import Network
from scnd_web.runs.models import Plan, Run

PlanId = int | str


@dataclass(frozen=True)
class Candidate:
    id: PlanId
    label: str
    plan: optimizer.Plan | None = None
    # Why it cannot be held.
    problem: str = ""
    # Of today's plan, which may be edited later.
    digest: str = ""


def candidates(
    user: Any, network: Network, content: optimizer.Network, ids: Iterable[PlanId]
) -> list[Candidate]:
    ids, outline, fronts = list(dict.fromkeys(ids)), outline_of(content), dict[int, Front]()
    stored = Plan.objects.filter(run__network=network, pk__in=set(ids) - {TODAY})
    settled = stored.exclude(run__status__in=[*Run.ACTIVE, Run.Status.FAILED])
    run_of, found = dict(settled.values_list("pk", "run")), dict[PlanId, Candidate]()
    for each in ids:
        if each == TODAY:
            found[each] = _today(network, content)
        elif isinstance(each, int) and each in run_of:
            if run_of[each] not in fronts:
                fronts[run_of[each]] = Front(front_run(user, run_of[each]))
            front = fronts[run_of[each]]
            entry = front.by_id[each]
            label = f"{entry.title} of {front.run.title}"
            found[entry.id] = Candidate(entry.id, label, entry.plan, _misfit(front, each, outline))
        else:
            found[each] = Candidate(each, f"Plan {each}", problem="No ended run here has it.")
    return list(found.values())


def _today(network: Network, content: optimizer.Network) -> Candidate:
    if (stored := todays_plan.stored_plan(network.pk)) is None:
        return Candidate(TODAY, "Today's plan", problem="It has not been entered.")
    pricing = todays_plan.pricing_of(stored, content, None)
    problem = f"It cannot be priced. {pricing.problems[0]}" if pricing.problems else ""
    return Candidate(TODAY, "Today's plan", pricing.plan, problem, stored.digest)


def _misfit(front: Front, plan_id: int, now: Outline) -> str:
    if front.outline.periods != now.periods:
        return "The network's periods have changed since its run. Run the network again."
    if gone := sorted(facilities_used(front.by_id[plan_id].plan) - set(now.partners)):
        return f"It uses {quoted(gone[0])}, which is no longer a {now.words.noun} of the network."
    return ""
