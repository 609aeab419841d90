"""Asking a front for more: one further plan, or the front of a what-if."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.db.models import QuerySet

from optimizer.analysis.choice import Change
from optimizer.analysis.figures import Series
from optimizer.analysis.what_ifs import WhatIf, varied
from optimizer.core.results import Objective
from scnd_web.common.formatting import amount, unit_text
from scnd_web.decisions import sentences
from scnd_web.decisions.fronts import Entry, Front
from scnd_web.runs.charts import series_of
from scnd_web.runs.models import Plan, Run
from scnd_web.runs.services import start_run

_ASKED_SHOWN = 20


def _time_limit(run: Run) -> float:
    # The site's ceiling may have been lowered since the run.
    return min(run.options["time_limit"], settings.MOST_RUN_SECONDS)


def add_best_plan(
    front: Front, user: Any, limits: Mapping[str, float], weights: Sequence[float] | None
) -> Run:
    """Solve for the best weighted plan within `limits`, and within the run's own."""
    run, tightest = front.run, dict(limits)
    for each in front.objectives:
        if (own := run.options["limits"].get(each.name)) is not None:
            wished = tightest.get(each.name, own)
            tightest[each.name] = each.sign * min(each.sign * own, each.sign * wished)
    filters = [
        f"{sentences.spoken(each)} {'at most' if each.sense == 'min' else 'at least'} "
        + amount(limits[each.name], unit_text(each.unit, run.currency))
        for each in front.objectives
        if each.name in limits
    ]
    counted = [
        each for each, weight in zip(front.objectives, weights or (), strict=False) if weight
    ]
    best = f"Best {sentences.spoken(counted[0])}" if len(counted) == 1 else "Best plan"
    options: dict[str, Any] = {"method": "weighted", "limits": tightest, "weights": weights}
    options |= {"gap": run.options["gap"], "time_limit": _time_limit(run)}
    label = f"{best} with {', '.join(filters)}" if filters else f"{best}, without limits"
    return start_run(run.network, user, options, parent=run, kind=Run.Kind.ADDITION, label=label)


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


def questions(run: Run) -> QuerySet[Run]:
    return run.children.filter(kind__in=[Run.Kind.ADDITION, Run.Kind.WHAT_IF])


def latest_questions(run: Run) -> list[Run]:
    return list(questions(run).defer("details")[:_ASKED_SHOWN])


def what_if_series(run: Run, ids: Collection[str]) -> list[Series]:
    """The fronts of those of a run's what-ifs whose ids are given."""
    ended = run.children.filter(kind=Run.Kind.WHAT_IF).exclude(status__in=Run.ACTIVE)
    chosen = [each for each in ended.only("label", "parent") if str(each.pk) in ids] if ids else []
    return [series_of(each.title, each.plans.defer("summary")) for each in chosen]


def answered(front: Front, runs: list[Run]) -> list[FollowUp]:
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
