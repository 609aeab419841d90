"""A run's front as a manager meets it: with added plans, names, and today's plan beside it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from django.core.cache import cache
from django.db.models import F, QuerySet
from django.urls import reverse

import optimizer
from optimizer.analysis import (
    Choice,
    Outline,
    further_measures,
    same_figures,
    scored,
    worth_showing,
)
from optimizer.core import METHODS
from optimizer.modeling import Measure
from optimizer.models import get_model
from scnd_web.common.errors import Conflict
from scnd_web.common.formatting import unit_text
from scnd_web.decisions import todays_plan
from scnd_web.decisions.models import CurrentPlan, Decision, Shortlisting
from scnd_web.networks.lookups import visible_or_404
from scnd_web.runs.models import Plan, Run

TODAY = "current"
# What is cached depends only on frozen content, so it never goes stale.
_CACHE_SECONDS = 24 * 3600


def objective_documents(
    objectives: Sequence[optimizer.Objective], currency: str
) -> list[dict[str, Any]]:
    return [
        {
            "name": each.name,
            "label": each.label,
            "sense": each.sense,
            "unit": unit_text(each.unit, currency),
            "help": each.help,
        }
        for each in objectives
    ]


def measure_documents(measures: Sequence[Measure], currency: str) -> list[dict[str, Any]]:
    return [
        {"name": each.name, "label": each.label, "unit": unit_text(each.unit, currency)}
        for each in measures
    ]


@dataclass
class Entry:
    """A plan without its tables. Today's plan has no `stored`, and the id "current"."""

    label: str
    plan: optimizer.Plan
    stored: Plan | None = None
    number: int | None = None
    added: bool = False
    names: list[str] = field(default_factory=list)

    @property
    def id(self) -> int | str:
        return self.stored.pk if self.stored else TODAY

    @property
    def title(self) -> str:
        return f"{self.label} ({', '.join(self.names).lower()})" if self.names else self.label

    @property
    def url(self) -> str:
        return reverse("decisions:plan", args=[self.id]) if self.stored else ""


class Front:
    """Reads plan summaries only, in a fixed number of queries."""

    def __init__(self, run: Run) -> None:
        self.run, self.objectives = run, run.objectives
        self.presentation = get_model(run.model).presentation
        self.entries = [
            Entry(f"Plan {number}", plan.to_plan(tables=False), plan, number)
            for number, plan in enumerate(run.front(), 1)
        ]
        if not self.entries or run.status == Run.Status.FAILED:
            raise Conflict(f"{run.title} has no plans to choose from.")
        self.by_id = {entry.id: entry for entry in self.entries}
        # The entry that each request for a further plan led to, by the id of its run.
        self.answers: dict[int, Entry] = {}
        self._add_plans()
        plans = [entry.plan for entry in self.entries]
        # Pages speak only of the scored objectives and the shown measures. REST gives them all.
        self.scored = scored(self.objectives, plans)
        self.measures = further_measures(run.model, self.objectives, run.measures, plans)
        self.shown_measures = worth_showing(self.measures, plans)
        self.choice = Choice(plans, self.objectives, self.measures)
        # A compromise with nothing beside it is not known to be the best in any one objective.
        alone = METHODS[run.method].one_plan and len(plans) == 1 and len(self.scored) > 1
        for name, position in () if alone else self.choice.named().items():
            self.entries[position].names.append(name)

    def _add_plans(self) -> None:
        added = Plan.objects.filter(run__parent=self.run, run__kind=Run.Kind.ADDITION)
        ended = added.exclude(run__status__in=[*Run.ACTIVE, Run.Status.FAILED])
        # In the order of arrival, so that a plan's number never changes.
        for stored in ended.order_by("run__finished_at", "pk"):
            plan, number = stored.to_plan(tables=False), len(self.entries) + 1
            twins = (
                entry
                for entry in self.entries
                if entry.plan.summary == plan.summary
                and same_figures(entry.plan, plan, self.objectives)
            )
            if (entry := next(twins, None)) is None:
                entry = Entry(f"Plan {number}", plan, stored, number, added=True)
                self.entries.append(entry)
            self.by_id[stored.pk] = self.answers[stored.run_id] = entry

    @property
    def url(self) -> str:
        return reverse("decisions:front", args=[self.run.pk])

    @property
    def named(self) -> list[Entry]:
        """In the order of the objectives, with the balanced plan last."""
        return [self.entries[at] for at in dict.fromkeys(self.choice.named().values())]

    @cached_property
    def objective_documents(self) -> list[dict[str, Any]]:
        return objective_documents(self.objectives, self.run.currency)

    @cached_property
    def scored_documents(self) -> list[dict[str, Any]]:
        return objective_documents(self.scored, self.run.currency)

    @cached_property
    def measure_documents(self) -> list[dict[str, Any]]:
        return measure_documents(self.shown_measures, self.run.currency)

    def measures_of(self, entry: Entry) -> dict[str, float | None]:
        return {each.name: each.value(entry.plan) for each in self.measures}

    @cached_property
    def digest(self) -> str:
        return self.run.digest  # type: ignore[attr-defined]

    @cached_property
    def outline(self) -> Outline:
        return self.run.outline()

    @cached_property
    def pricing(self) -> todays_plan.Pricing | None:
        """Today's plan against this run's input, without its tables."""
        if (stored := todays_plan.stored_plan(self.run.network_id)) is None:
            return None
        return cache.get_or_set(
            f"pricing:{self.digest}:{stored.digest}:{','.join(self.run.options['limits'])}",
            lambda: self._price(stored).without_tables(),
            _CACHE_SECONDS,
        )

    def _price(self, stored: CurrentPlan) -> todays_plan.Pricing:
        return todays_plan.pricing_of(stored, self.run.network_as_solved(), self.run)

    @cached_property
    def today(self) -> Entry | None:
        plan = self.pricing and self.pricing.plan
        return Entry("Today's plan", plan) if plan else None

    @cached_property
    def beating_today(self) -> list[Entry]:
        positions = self.choice.beating(self.today.plan) if self.today else []
        return [self.entries[position] for position in positions]

    @cached_property
    def shortlisted(self) -> set[int]:
        listed = Shortlisting.objects.filter(plan__run__network=self.run.network_id)
        return set(listed.values_list("plan_id", flat=True))

    @cached_property
    def decision(self) -> Decision | None:
        """The network's decision in force, which may be on another front."""
        return (
            Decision.objects.filter(network=self.run.network_id).select_related("chosen_by").first()
        )

    def full_plan(self, entry: Entry) -> optimizer.Plan:
        if entry.stored:
            return entry.stored.to_plan()
        stored = todays_plan.stored_plan(self.run.network_id)
        if plan := stored and self._price(stored).plan:
            return plan
        raise Conflict("Today's plan has just been changed. Try again.")


def _runs() -> QuerySet[Run]:
    return Run.objects.select_related("network", "parent").annotate(digest=F("input__digest"))


def front_run(user: Any, run_id: int) -> Run:
    """The run whose front shows this run's plans: for an added plan, the run it was added to."""
    run = visible_or_404(user, _runs(), pk=run_id)
    return (
        front_run(user, run.parent_id) if run.kind == Run.Kind.ADDITION and run.parent_id else run
    )


def finished_front(user: Any, run_id: int) -> Front:
    run = front_run(user, run_id)
    if run.is_active:
        raise Conflict(f"{run.title} is still {run.status}, so its plans may yet change.")
    return Front(run)


def located(user: Any, plan_id: int) -> tuple[Front, Entry]:
    """A plan on its front, also while the run goes on."""
    run_id = visible_or_404(user, Plan.objects.only("run_id"), pk=plan_id).run_id
    front = Front(front_run(user, run_id))
    if plan_id not in front.by_id:
        raise Conflict("This plan is not on the front: its run is still looking for better ones.")
    return front, front.by_id[plan_id]


def settled(user: Any, plan_id: int) -> tuple[Front, Entry]:
    """A plan that will stay, since its run has ended."""
    front, entry = located(user, plan_id)
    if front.run.is_active:
        raise Conflict("The run is still going, and may replace this plan. Wait until it ends.")
    return front, entry
