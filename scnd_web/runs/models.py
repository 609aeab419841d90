"""Runs, their plans, and the queue. The database is the truth; the broker only wakes workers."""

from dataclasses import replace
from datetime import timedelta
from functools import cached_property
from typing import Any

import orjson
from django.conf import settings
from django.db import models, transaction
from django.db.models.functions import Now
from django.urls import reverse

import optimizer
from optimizer.analysis import Outline, scored
from optimizer.core import METHODS, efficient, minimised
from optimizer.models import get_model
from scnd_web.runs.fields import OrderedJSONField, unpack
from scnd_web.runs.frozen_input import FrozenInput, frozen_network, frozen_outline

MISSED_HEARTBEATS = 5


def lock_and_cascade(collector: Any, field: Any, runs: Any, using: str) -> None:
    """Lock runs before deleting them, so that no worker can add a plan meanwhile."""
    if transaction.get_connection(using).in_atomic_block:
        list(runs.select_for_update().order_by("pk").values("pk"))
    models.CASCADE(collector, field, runs.all(), using)


class Run(models.Model):
    class Status(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        COMPLETE = "complete"
        TIME_LIMIT = "time_limit", "Time limit reached"
        CANCELLED = "cancelled"
        INFEASIBLE = "infeasible", "No plan exists"
        FAILED = "failed"

    class Kind(models.TextChoices):
        FRONT = "front"
        # A changed copy of the parent's input.
        WHAT_IF = "variant", "What-if"
        # Further plans for the parent's front.
        ADDITION = "addition"
        # One step of a study or comparison.
        BATCH = "batch"
        # The network with a named scenario's changes.
        SCENARIO = "scenario"

    ACTIVE = (Status.QUEUED, Status.RUNNING)

    network = models.ForeignKey("networks.Network", lock_and_cascade, related_name="runs")
    network_revision = models.PositiveBigIntegerField()
    input = models.ForeignKey(FrozenInput, lock_and_cascade, related_name="runs")
    model = models.CharField(max_length=50)
    currency = models.TextField(blank=True)
    # Rows of the input once blank keys are expanded, or its flows if those are more.
    size = models.PositiveIntegerField(default=0)
    options = OrderedJSONField()
    # The names of its objectives, and the unit of each measure that a limit may name. It is empty
    # for a run from before networks chose their objectives, which has those of its model.
    goals = OrderedJSONField(default=dict)
    # For a further plan: the ids of the parent's `plans` to begin from, and its front's `ranges`.
    warm_start = OrderedJSONField(default=dict)
    # For work other than a plain solve: its `name` among `execution.JOBS`, and its arguments.
    job = OrderedJSONField(default=dict)
    version = models.CharField(max_length=50)

    kind = models.CharField(max_length=10, choices=Kind, default=Kind.FRONT)
    parent = models.ForeignKey("self", lock_and_cascade, null=True, related_name="children")
    label = models.CharField(max_length=200, blank=True)
    # Runs with the same key take turns, and count against the queue limit, as one.
    batch = models.CharField(max_length=50, blank=True, db_index=True)

    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED, db_index=True)
    cancel_requested_at = models.DateTimeField(null=True)
    stage = models.TextField(blank=True)
    progress = models.FloatField(default=0)
    seconds = models.FloatField(null=True)
    error = models.TextField(blank=True)
    diagnosis = OrderedJSONField(default=list)
    details = OrderedJSONField(default=dict)

    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="runs"
    )
    created_at = models.DateTimeField(auto_now_add=True)
    started_at = models.DateTimeField(null=True)
    finished_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("runs:detail", args=[self.pk])

    @property
    def title(self) -> str:
        return self.label or f"Run {self.pk}"

    @property
    def method(self) -> str:
        return self.options["method"]

    @property
    def method_label(self) -> str:
        return METHODS[self.method].label

    @cached_property
    def measures(self) -> tuple[optimizer.Objective, ...]:
        """All that a limit may name, the objectives included."""
        model = get_model(self.model)
        if not self.goals:
            return model.objectives
        known = {each.name: each for each in model.measures or model.objectives}
        return tuple(replace(known[name], unit=unit) for name, unit in self.goals["units"].items())

    @cached_property
    def objectives(self) -> tuple[optimizer.Objective, ...]:
        by_name = {each.name: each for each in self.measures}
        return tuple(by_name[name] for name in self.goals.get("objectives", by_name))

    @property
    def is_active(self) -> bool:
        return self.status in self.ACTIVE

    @property
    def network_changed(self) -> bool:
        return self.network.revision != self.network_revision

    def document(self) -> dict[str, Any]:
        """The frozen input, as a copy that is safe to edit."""
        return orjson.loads(unpack(self.input.packed))

    def load_network(self) -> optimizer.Network:
        return frozen_network(self._input_digest())

    def network_as_solved(self) -> optimizer.Network:
        """The frozen input, in which the run's limits have replaced the network's own."""
        return get_model(self.model).for_run(self.load_network(), self.options["limits"])

    def outline(self) -> Outline:
        return frozen_outline(self._input_digest())

    def _input_digest(self) -> str:
        return FrozenInput.objects.values_list("digest", flat=True).get(pk=self.input_id)

    def front(self) -> list["Plan"]:
        """The plans without their tables, best first by the first objective."""
        plans = list(self.plans.all())
        if not self.is_active:
            return plans
        # Until a run ends, its tasks may hold plans that repeat or beat one another.
        points = minimised([plan.to_plan(tables=False) for plan in plans], self.objectives)
        return [plans[position] for position in efficient(points)]

    def only_plan(self) -> "Plan | None":
        """The plan of an ended run in which there is no trade-off to choose from."""
        plans = list(self.plans.defer("summary")[:2])
        if len(plans) != 1:
            return None
        whole_front = self.status == self.Status.COMPLETE and not METHODS[self.method].one_plan
        return plans[0] if whole_front or len(scored(self.objectives, plans)) == 1 else None

    def result(self, tables: bool = True) -> optimizer.Result:
        plans = self.plans.select_related("stored_tables") if tables else self.plans.all()
        status: Any = self.status
        return optimizer.Result(
            self.model,
            self.method,
            status,
            self.seconds or 0.0,
            self.objectives,
            [plan.to_plan(tables) for plan in plans],
            [optimizer.Cause.from_document(cause) for cause in self.diagnosis],
            self.details,
        )


class WorkerQuerySet(models.QuerySet["Worker"]):
    def alive(self) -> "WorkerQuerySet":
        # The database's clock, since the machines' own may differ.
        patience = timedelta(seconds=MISSED_HEARTBEATS * settings.HEARTBEAT_SECONDS)
        return self.filter(seen_at__gte=Now() - patience)


class Worker(models.Model):
    """One Celery pool, known by its heartbeat."""

    name = models.CharField(max_length=100, unique=True)
    slots = models.PositiveSmallIntegerField()
    version = models.CharField(max_length=50)
    started_at = models.DateTimeField(auto_now_add=True)
    seen_at = models.DateTimeField()
    reaches_broker = models.BooleanField(default=True)

    objects = WorkerQuerySet.as_manager()

    def __str__(self) -> str:
        return self.name


class Task(models.Model):
    """What one process solves: a whole run, or one of the parts of a large one."""

    class State(models.TextChoices):
        WAITING = "waiting"
        RUNNING = "running"
        DONE = "done"

    run = models.ForeignKey(Run, models.CASCADE, related_name="tasks")
    # The run's batch, or a key of its own.
    group = models.CharField(max_length=50)
    part = models.PositiveSmallIntegerField(default=0)
    parts = models.PositiveSmallIntegerField(default=1)
    state = models.CharField(max_length=10, choices=State, default=State.WAITING, db_index=True)
    # Rises with each claim. A process may write only while the number is still its own.
    attempt = models.PositiveIntegerField(default=0)
    deaths = models.PositiveSmallIntegerField(default=0)
    # It has given up a spare slot once, and now waits for an ordinary one.
    gave_way = models.BooleanField(default=False)
    worker = models.ForeignKey(Worker, models.SET_NULL, null=True, related_name="tasks")
    pid = models.PositiveIntegerField(null=True)
    started_at = models.DateTimeField(null=True)
    progress = models.FloatField(default=0)
    # Once done: its result document, without the plans.
    outcome = OrderedJSONField(default=dict)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["run", "part"], name="one_task_a_part")]

    def __str__(self) -> str:
        return f"run {self.run_id}" + (f", part {self.part + 1}" if self.parts > 1 else "")


class Note(models.Model):
    """What a solver has proven or found, for the run's other parts and for a later attempt."""

    run = models.ForeignKey(Run, models.CASCADE, related_name="notes")
    part = models.PositiveSmallIntegerField()
    # A list of the solver's own notes, which the site does not read.
    content = OrderedJSONField()

    def __str__(self) -> str:
        return f"Note of run {self.run_id}"


class Plan(models.Model):
    """A plan's summary. Its tables are stored apart and load when asked for."""

    run = models.ForeignKey(Run, models.CASCADE, related_name="plans")
    part = models.PositiveSmallIntegerField(default=0)
    # From 1, best first by the first objective. Given when the run ends.
    number = models.PositiveIntegerField(null=True)
    objectives = OrderedJSONField()
    gap = models.FloatField(null=True)
    summary = OrderedJSONField(default=dict)

    class Meta:
        ordering = ["number", "id"]

    def __str__(self) -> str:
        return f"Plan {self.number}" if self.number else "Plan"

    @cached_property
    def tables(self) -> dict[str, list[dict[str, Any]]]:
        return orjson.loads(unpack(self.stored_tables.packed))

    def to_plan(self, tables: bool = True) -> optimizer.Plan:
        return optimizer.Plan(
            self.objectives, self.gap, self.tables if tables else {}, self.summary
        )


class PlanTables(models.Model):
    plan = models.OneToOneField(
        Plan, models.CASCADE, primary_key=True, related_name="stored_tables"
    )
    packed = models.BinaryField()

    def __str__(self) -> str:
        return f"Tables of plan {self.plan_id}"
