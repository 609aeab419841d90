"""Asking a front for more: one further plan, or the front of a what-if."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from django.conf import settings
from django.db.models import QuerySet

from optimizer.analysis import Change, Filters, WhatIf, varied, within_filters
from optimizer.analysis.figures import Series
from optimizer.core import METHODS, Objective, minimised
from optimizer.modeling import Goals
from optimizer.models import get_model
from scnd_web.common.formatting import amount, unit_text
from scnd_web.decisions import sentences
from scnd_web.decisions.fronts import Entry, Front
from scnd_web.runs.charts import series_of
from scnd_web.runs.models import Plan, Run
from scnd_web.runs.services import checked_options, start_run

_FOLLOW_UPS_SHOWN = 20
# The solver prices each of these again before it starts.
_WARM_STARTS = 5
_LOOSEST_GAP = 0.02


def _time_limit(run: Run) -> float:
    # The site's ceiling may have been lowered since the run.
    return min(run.options["time_limit"], settings.MOST_RUN_SECONDS)


def add_best_plan(
    front: Front, user: Any, filters: Filters, weights: Sequence[float] | None
) -> Run:
    """Solve for the best weighted plan within the filters, beginning from the front's own plans."""
    run, content = front.run, front.run.load_network()
    goals = get_model(run.model).goals(content)
    options: dict[str, Any] = {"method": "weighted", "limits": filters.limits, "weights": weights}
    options |= {"gap": _gap_reached(front), "time_limit": _time_limit(run)}
    checked_options(goals, options)
    options["limits"] = _tightest(goals, run.options["limits"], filters.limits)

    names = [each.name for each in front.objectives]
    priorities = dict(zip(names, weights or (), strict=False))
    nearest = front.choice.nearest(replace(filters, priorities=priorities), _WARM_STARTS)
    entries = [front.entries[position] for position in nearest]
    phrases = _limit_phrases(run, filters.limits)
    if filters.using or filters.avoiding:
        plans = [entry.plan for entry in (*entries, *front.entries)]
        content, partners = within_filters(content, filters, plans)
        phrases += partners
    counted = [each for each in front.objectives if priorities.get(each.name)]
    best = f"Best {sentences.spoken(counted[0])}" if len(counted) == 1 else "Best plan"
    return start_run(
        run.network,
        user,
        options,
        content=content,
        parent=run,
        kind=Run.Kind.ADDITION,
        label=f"{best} {', '.join(phrases)}" if phrases else f"{best}, without limits",
        warm_start={"plans": [entry.id for entry in entries], "ranges": _ranges(front)},
    )


def _gap_reached(front: Front) -> float:
    """A closer proof than the run itself reached could keep the manager waiting as long again."""
    gaps = [entry.plan.gap or 0.0 for entry in front.entries if not entry.added]
    return min(max(front.run.options["gap"], *gaps), max(front.run.options["gap"], _LOOSEST_GAP))


def _tightest(
    goals: Goals, own: Mapping[str, float], asked: Mapping[str, float]
) -> dict[str, float]:
    """A further plan keeps the run's own limits, and those of the network that the run kept."""
    standing, signs = {**goals.limits, **own}, {each.name: each.sign for each in goals.measures}
    return dict(own) | {
        name: signs[name] * min(signs[name] * limit, signs[name] * standing.get(name, limit))
        for name, limit in asked.items()
    }


def _limit_phrases(run: Run, limits: Mapping[str, float]) -> list[str]:
    phrases = [
        f"{sentences.spoken(each)} {'at most' if each.sense == 'min' else 'at least'} "
        + amount(limits[each.name], unit_text(each.unit, run.currency))
        for each in run.measures
        if each.name in limits
    ]
    return [f"with {', '.join(phrases)}"] if phrases else []


def _ranges(front: Front) -> list[float] | None:
    """Each objective's range, which scales the weights. Only a whole front knows them."""
    if METHODS[front.run.method].one_plan:
        return None
    plans = [entry.plan for entry in front.entries if not entry.added]
    ranges = np.ptp(minimised(plans, front.objectives), axis=0).tolist()
    # An objective that is level along the front may not be so under the filters.
    known = [
        size for each, size in zip(front.objectives, ranges, strict=True) if each in front.scored
    ]
    return ranges if all(known) else None


def run_what_if(front: Front, user: Any, what_if: WhatIf) -> Run:
    """The same search on a changed copy of the run's input. The network stays as it is."""
    run = front.run
    return start_run(
        run.network,
        user,
        run.options | {"time_limit": _time_limit(run)},
        content=varied(run.load_network(), what_if),
        parent=run,
        kind=Run.Kind.WHAT_IF,
        label=what_if.label,
    )


@dataclass(frozen=True)
class FollowUp:
    """A question put to a front, with as much of its answer as there is."""

    run: Run
    # For a further plan.
    answer: Entry | None
    # For a what-if: its plans, and how each objective's best value has moved.
    plans: list[Plan]
    changes: list[Change]

    @property
    def is_new(self) -> bool:
        return bool(self.answer and self.answer.stored and self.answer.stored.run_id == self.run.pk)

    @property
    def effects(self) -> list[dict[str, Any]]:
        return [
            {
                "name": sentences.spoken(change.objective),
                "value": change.after,
                "unit": unit_text(change.objective.unit, self.run.currency),
                "change": sentences.signed_text(change, self.run.currency),
                "gain": change.gain,
                "same": not change.amount,
            }
            for change in self.changes
        ]


def follow_ups(run: Run) -> QuerySet[Run]:
    return run.children.filter(kind__in=[Run.Kind.ADDITION, Run.Kind.WHAT_IF])


def latest_follow_ups(run: Run) -> list[Run]:
    return list(follow_ups(run)[:_FOLLOW_UPS_SHOWN])


def what_if_series(run: Run, ids: Collection[str]) -> list[Series]:
    """The fronts of those of a run's what-ifs whose ids are given."""
    ended = run.children.filter(kind=Run.Kind.WHAT_IF).exclude(status__in=Run.ACTIVE)
    chosen = [each for each in ended.only("label", "parent") if str(each.pk) in ids] if ids else []
    return [series_of(each.title, each.plans.defer("summary")) for each in chosen]


def with_answers(front: Front, runs: list[Run]) -> list[FollowUp]:
    """Read `runs` before the front, or one that ends in between would seem to have no answer."""
    ended = [
        run.pk
        for run in runs
        if run.kind == Run.Kind.WHAT_IF and not run.is_active and run.status != Run.Status.FAILED
    ]
    plans = defaultdict(list)
    for plan in Plan.objects.filter(run__in=ended).defer("summary"):
        plans[plan.run_id].append(plan)
    return [
        FollowUp(
            run,
            front.answers.get(run.pk),
            plans[run.pk],
            [
                Change(each, _best(each, front.choice.plans), _best(each, plans[run.pk]))
                for each in front.scored
                if plans[run.pk]
            ],
        )
        for run in runs
    ]


def _best(objective: Objective, plans: Sequence[Any]) -> float:
    return objective.sign * min(objective.sign * plan.objectives[objective.name] for plan in plans)
