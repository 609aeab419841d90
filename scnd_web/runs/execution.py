"""Solving one task, and saving its plans as they are found."""

import logging
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import cycle
from typing import Any

from django.conf import settings
from django.db import InterfaceError, OperationalError, connection
from django.db.models import Avg, Q

import optimizer
from optimizer.analysis import capacity_worth, hold_plans
from optimizer.core import SolverError
from optimizer.files import json_bytes
from scnd_web.runs import lifecycle
from scnd_web.runs.fields import pack
from scnd_web.runs.models import Plan, PlanTables, Run, Task
from scnd_web.runs.notes import Mailbox

SAVE_EVERY_SECONDS = 0.4
# A helping part's answer is wasted if it arrives late.
_DELIVERIES_A_SAVE = 3
# In heartbeats: how long a solver may go on once it has been told to stop.
CANCEL_GRACE = 5
DATABASE_DOWN = (OperationalError, InterfaceError)
logger = logging.getLogger(__name__)
_Point = tuple[float, ...]


def _capacity_worth(
    network: optimizer.Network, plan: int, gap: float, threads: int, **others: Any
) -> optimizer.Result:
    """Each of its solves is exact, and on one thread."""
    return capacity_worth(network, Plan.objects.get(pk=plan).to_plan(), **others)


# Each takes the network, the job's arguments, and the keywords that `_solve` gives it.
JOBS: dict[str, Callable[..., optimizer.Result]] = {
    "capacity_worth": _capacity_worth,
    "hold_plans": hold_plans,
}


def execute(task: Task, *, live: bool = True) -> None:
    """Solve a claimed task. `live` saves progress and watches for a cancel, in a thread."""
    try:
        run = Run.objects.get(pk=task.run_id)
        recorder = Recorder(task)
        companion = threading.Thread(target=recorder.follow, daemon=True)
        if live:
            companion.start()
        try:
            result = _solve(run, task, recorder)
        finally:
            recorder.solved.set()
            if live:
                companion.join()
        recorder.finish(result)
    except DATABASE_DOWN:
        raise
    except (optimizer.InputError, SolverError) as error:
        lifecycle.fail(task, str(error))
    except MemoryError:
        lifecycle.fail(task, "The worker's machine ran out of memory.")
    except Exception as error:
        # A run deleted meanwhile is no fault.
        if lifecycle.this_attempt(task).exists():
            logger.exception("Solving %s failed.", task)
            lifecycle.fail(task, f"The solver failed: {type(error).__name__}: {error}"[:1000])


def _solve(run: Run, task: Task, recorder: "Recorder") -> optimizer.Result:
    options = run.options | {"threads": min(run.options["threads"], settings.MOST_RUN_THREADS)}
    if run.job:
        return JOBS[run.job["name"]](
            run.load_network(),
            **{name: value for name, value in run.job.items() if name != "name"},
            on_progress=recorder.note,
            cancel=recorder.cancel,
            **{name: options[name] for name in ("gap", "time_limit", "threads")},
        )
    return optimizer.solve(
        run.load_network(),
        on_progress=recorder.note,
        cancel=recorder.cancel,
        part=(task.part, task.parts) if task.parts > 1 else None,
        start=_warm_start(run, task),
        ranges=run.warm_start.get("ranges"),
        exchange=recorder.mailbox.exchange,
        **options,
    )


def _warm_start(run: Run, task: Task) -> Iterator[optimizer.Plan]:
    """The plans that an earlier attempt saved, and those of the run that this one adds to."""
    given = Q(pk__in=run.warm_start.get("plans", ()))
    plans = Plan.objects.filter(given | Q(run=run, part=task.part)).select_related("stored_tables")
    # The rows are read now, and each is unpacked only when the solver comes to it.
    return map(Plan.to_plan, list(plans))


def _point(plan: Plan | optimizer.Plan) -> _Point:
    return tuple(plan.objectives.values())


class Recorder:
    """Keeps the stored plans of one task in step with what its solver reports."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self.cancel = threading.Event()
        self.solved = threading.Event()
        self.mailbox = Mailbox(task)
        self._latest: optimizer.Progress | None = None
        self._saved: optimizer.Progress | None = None
        self._stored = Plan.objects.filter(run=task.run_id, part=task.part)
        # An earlier attempt's plans stay until this one has a complete front to replace them.
        self._inherited = set(self._stored.values_list("pk", flat=True))
        self._written: dict[_Point, optimizer.Plan] = {}

    def note(self, progress: optimizer.Progress) -> None:
        self._latest = replace(progress, plans=list(progress.plans))

    def follow(self) -> None:
        rounds = _DELIVERIES_A_SAVE if self.task.parts > 1 else 1
        saves = cycle([False] * (rounds - 1) + [True])
        try:
            while not self.solved.wait(SAVE_EVERY_SECONDS / rounds):
                try:
                    if not next(saves):
                        self.mailbox.deliver()
                    elif not self.check_in():
                        self._abandon()
                except DATABASE_DOWN:
                    connection.close()
        finally:
            connection.close()

    def _abandon(self) -> None:
        """Stop, by force if need be: the run is gone, and the queue counts this slot as free."""
        self.cancel.set()
        if not self.solved.wait(CANCEL_GRACE * settings.HEARTBEAT_SECONDS):
            os._exit(1)

    def check_in(self) -> bool:
        """Pass on a cancel and notes, and save what is new. False once this attempt is over."""
        row = lifecycle.this_attempt(self.task).values("run__cancel_requested_at").first()
        if row is None:
            return False
        if row["run__cancel_requested_at"]:
            self.cancel.set()
        self.mailbox.deliver()
        if self._latest is not self._saved and (progress := self._latest):
            self._save(progress)
        return True

    def _save(self, progress: optimizer.Progress) -> None:
        packed = self._pack_new(progress.plans)
        with lifecycle.holding(self.task) as run:
            if run is None:
                return
            # A report without plans leaves the stored ones as they are.
            if progress.plans:
                self._store(progress.plans, packed, keep=self._inherited)
            lifecycle.this_attempt(self.task).update(progress=progress.fraction)
            run.progress = run.tasks.aggregate(mean=Avg("progress"))["mean"]
            run.stage = progress.stage
            run.save(update_fields=["progress", "stage"])
        self._saved = progress
        if progress.plans:
            self._written = {_point(plan): plan for plan in progress.plans}

    def finish(self, result: optimizer.Result) -> None:
        if self.task.parts > 1:
            self.mailbox.deliver()
        packed = self._pack_new(result.plans)
        conclusive = result.status in ("complete", "infeasible")
        with lifecycle.holding(self.task) as run:
            if run:
                self._store(result.plans, packed, keep=set() if conclusive else self._inherited)
                lifecycle.close_task(run, self.task, replace(result, plans=[]).to_document())

    def _pack_new(self, plans: Sequence[optimizer.Plan]) -> dict[_Point, bytes]:
        """Done before the transaction, which on SQLite keeps every other writer waiting."""
        return {
            _point(plan): pack(json_bytes(plan.tables))
            for plan in plans
            if (earlier := self._written.get(_point(plan))) is None
            or earlier.tables is not plan.tables
        }

    def _store(
        self, plans: Sequence[optimizer.Plan], packed: dict[_Point, bytes], keep: set[int]
    ) -> None:
        stored = {_point(row): row for row in self._stored.all()}
        rows = {}
        for point, plan in {_point(plan): plan for plan in plans}.items():
            row = stored.pop(point, None) or Plan(run_id=self.task.run_id, part=self.task.part)
            if point in packed or (row.gap, row.summary) != (plan.gap, plan.summary):
                row.objectives, row.gap, row.summary = plan.objectives, plan.gap, plan.summary
                row.save()
            rows[point] = row
        PlanTables.objects.bulk_create(
            [PlanTables(plan=rows[point], packed=data) for point, data in packed.items()],
            batch_size=50,
            update_conflicts=True,
            unique_fields=["plan"],
            update_fields=["packed"],
        )
        Plan.objects.filter(pk__in={row.pk for row in stored.values()} - keep).delete()
