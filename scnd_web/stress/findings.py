"""What a stress test has found so far. Pages, REST and the shortlist all read it from here."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.urls import reverse

from optimizer import Objective
from optimizer.analysis import Outcome, standing
from optimizer.core import quoted
from scnd_web.common.formatting import unit_text
from scnd_web.decisions import todays_plan
from scnd_web.decisions.fronts import TODAY
from scnd_web.decisions.ranking import Ranking, Worst
from scnd_web.networks.models import Network
from scnd_web.runs.models import Plan, Run
from scnd_web.stress.models import Case, StressTest
from scnd_web.studies.progress import Progress, progress_of

_NO_ANSWER = {"cancelled": "Cancelled.", "time_limit": "Time ran out.", "failed": "The run failed."}


@dataclass(frozen=True)
class Row:
    """A case. Until its run has ended it has no outcomes."""

    case: Case
    outcomes: list[Outcome]
    best: dict[str, Any] | None

    @property
    def gap(self) -> float | None:
        """How closely the best is proven, as a share of its value."""
        if not self.best or self.best["bound"] is None:
            return None
        share = abs(self.best["value"] - self.best["bound"]) / (abs(self.best["value"]) or 1)
        return round(share, 9)


@dataclass(frozen=True)
class Tested:
    id: int | str
    label: str
    url: str
    # From 1. Plans that fare alike share a rank, and none has one while the test goes on.
    rank: int | None
    worst: Worst
    worst_scenario: Worst
    worst_loss: Worst | None


class Findings:
    def __init__(self, test: StressTest) -> None:
        self.test, self.network = test, test.network
        cases = list(test.cases.select_related("run", "scenario").defer("run__job"))
        self.runs = [case.run for case in cases if case.run]
        best_plans = dict(Plan.objects.filter(run__in=self.runs).values_list("run", "pk"))
        self.rows = [self._row(case, best_plans.get(case.run_id or 0)) for case in cases]
        self.progress: Progress = progress_of(self.runs)

    def _row(self, case: Case, best_plan: int | None) -> Row:
        run = case.run
        if run and run.is_active:
            return Row(case, [], None)
        if run is None or "held" not in run.details:
            problem = _NO_ANSWER.get(run.status, "") if run else "Its run was deleted."
            return Row(case, [Outcome(problem=problem)] * len(self.test.plans), None)
        best = run.details["best"] and run.details["best"] | {"plan": best_plan}
        return Row(case, [Outcome(**each) for each in run.details["held"]], best)

    @property
    def aim(self) -> Objective:
        holding = self.network.planning_model.holding
        assert holding
        return holding.aim

    @property
    def unit(self) -> str:
        return unit_text(self.aim.unit, self.runs[0].currency if self.runs else "")

    def _worst(self, at: int, *kinds: str) -> Worst:
        rows = [row for row in self.rows if row.outcomes and row.case.kind in kinds]
        found = standing([row.outcomes[at] for row in rows])
        names: dict[int | None, str] = {place: row.case.name for place, row in enumerate(rows)}
        return Worst(found, names.get(found.regret_in), names.get(found.avoidable_in), self.unit)

    @cached_property
    def plans(self) -> list[Tested]:
        """In the order of each row's outcomes."""
        worsts = [self._worst(at, *Case.Kind.values) for at in range(len(self.test.plans))]
        orders = sorted(each.standing.order for each in worsts)
        answered = any(not each.problem for row in self.rows for each in row.outcomes)
        ranked = answered and not self.progress.is_active
        has_losses = any(row.case.kind == Case.Kind.LOSS for row in self.rows)
        urls = self._urls()
        return [
            Tested(
                id=plan["id"],
                label=plan["label"],
                url=urls.get(plan["id"], ""),
                rank=orders.index(worst.standing.order) + 1 if ranked else None,
                worst=worst,
                worst_scenario=self._worst(at, Case.Kind.BASE, Case.Kind.SCENARIO),
                worst_loss=self._worst(at, Case.Kind.LOSS) if has_losses else None,
            )
            for at, (plan, worst) in enumerate(zip(self.test.plans, worsts, strict=True))
        ]

    def _urls(self) -> dict[int | str, str]:
        """Of the plans that have not been deleted since."""
        ids = [plan["id"] for plan in self.test.plans if plan["id"] != TODAY]
        stored = Plan.objects.filter(pk__in=ids).values_list("pk", flat=True)
        return {TODAY: reverse("decisions:today", args=[self.network.pk])} | {
            pk: reverse("decisions:plan", args=[pk]) for pk in stored
        }

    @cached_property
    def stale(self) -> list[str]:
        """What has changed since the test started."""
        network, test = self.network, self.test
        reasons = ["The network has been edited."] * (network.revision != test.network_revision)
        for case in (row.case for row in self.rows if row.case.kind == Case.Kind.SCENARIO):
            if case.scenario is None or case.scenario.changes != case.changes:
                what = "edited" if case.scenario else "deleted"
                reasons.append(f"The scenario {quoted(case.name)} has been {what}.")
        newer = network.scenarios.filter(created_at__gt=test.created_at)
        reasons += [f"The scenario {quoted(each.name)} is new." for each in newer]
        for plan in (plan for plan in test.plans if plan["id"] == TODAY):
            today = todays_plan.stored_plan(network.pk)
            if today is None or today.digest != plan["digest"]:
                reasons.append("Today's plan has been changed.")
        return reasons


def latest_ranking(network: Network) -> Ranking | None:
    """From the newest test that has ended."""
    tests = StressTest.objects.filter(network=network)
    if (test := tests.exclude(cases__run__status__in=Run.ACTIVE).first()) is None:
        return None
    test.network = network
    found = Findings(test)
    ranked = {each.id: (each.rank, each.worst) for each in found.plans if each.rank}
    return Ranking(test.pk, test.get_absolute_url(), test.created_at, found.stale, ranked)
