"""How tasks and runs end. Every change here is made under the lock of the run.

`fail`, `cut_short` and `requeue` return False, and do nothing, if the task's attempt is over.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from django.db import transaction
from django.utils import timezone

import optimizer
from optimizer.core import non_dominated
from scnd_web.runs.models import Plan, Run, Task

MOST_DEATHS = 3
logger = logging.getLogger(__name__)


def lock_active_run(run_id: int) -> Run | None:
    return Run.objects.select_for_update().filter(pk=run_id, status__in=Run.ACTIVE).first()


def this_attempt(task: Task) -> Any:
    """The task's row, for as long as it has not ended, been deleted or been handed on."""
    return Task.objects.filter(pk=task.pk, attempt=task.attempt, state=Task.State.RUNNING)


@contextmanager
def holding(task: Task) -> Iterator[Run | None]:
    """A transaction with the task's run locked, or with None if this attempt is over."""
    with transaction.atomic():
        run = lock_active_run(task.run_id)
        yield run if run and this_attempt(task).exists() else None


def close_task(run: Run, task: Task, outcome: dict[str, Any]) -> None:
    """Record how a task ended. The last of a run's tasks joins them into one front."""
    Task.objects.filter(pk=task.pk).update(state=Task.State.DONE, outcome=outcome, progress=1)
    tasks = list(run.tasks.order_by("part"))
    if any(each.state != Task.State.DONE for each in tasks):
        return
    plans = list(run.plans.all())
    blank: dict[str, Any] = run.result(tables=False).to_document() | {"plans": []}
    parts = [
        replace(
            optimizer.Result.from_document(blank | each.outcome),
            plans=[_traceable(plan) for plan in plans if plan.part == each.part],
        )
        for each in tasks
    ]
    result = optimizer.merge(parts)
    run.diagnosis = [cause.to_document() for cause in result.diagnosis]
    run.details, run.seconds = result.details, result.seconds
    _end(run, result.status, result.plans)


def _traceable(plan: Plan) -> optimizer.Plan:
    """The plan with its row's id in place of its tables, which joining fronts does not need."""
    return replace(plan.to_plan(tables=False), tables={"stored": [{"id": plan.pk}]})


def _end(run: Run, status: str, front: list[optimizer.Plan]) -> None:
    kept = [
        Plan(pk=plan.tables["stored"][0]["id"], number=number, gap=plan.gap)
        for number, plan in enumerate(front, 1)
    ]
    Plan.objects.bulk_update(kept, ["number", "gap"], batch_size=200)
    run.plans.filter(number=None).delete()
    run.notes.all().delete()
    run.status, run.stage, run.finished_at = status, "", timezone.now()
    if status == Run.Status.COMPLETE:
        run.progress = 1
    if not run.seconds and run.started_at:
        run.seconds = max(round((run.finished_at - run.started_at).total_seconds(), 3), 0)
    run.save(
        update_fields=[
            *("status", "stage", "progress", "finished_at"),
            *("seconds", "error", "diagnosis", "details"),
        ]
    )
    logger.info("Run %s: %s, %s plans.", run.pk, status, len(kept))


def fail(task: Task, reason: str) -> bool:
    """End the task's whole run as failed. The plans found so far stay."""
    with holding(task) as run:
        if run:
            run.tasks.update(state=Task.State.DONE)
            run.error = reason
            plans = [_traceable(plan) for plan in run.plans.all()]
            _end(run, Run.Status.FAILED, non_dominated(plans, run.objectives))
    return run is not None


def cut_short(task: Task, status: str) -> bool:
    """End a task whose process had to be killed, with the plans that it had saved."""
    with holding(task) as run:
        if run:
            close_task(run, task, {"status": status})
    return run is not None


def requeue(task: Task, why: str, *, died: bool = False, gave_way: bool = False) -> bool:
    """Put a running task back in the queue, unless it has died too often."""
    with holding(task) as run:
        if run is None:
            return False
        if run.cancel_requested_at:
            close_task(run, task, {"status": Run.Status.CANCELLED})
        elif task.deaths + died >= MOST_DEATHS:
            reason = f"The process solving this run died {MOST_DEATHS} times, so it was given up."
            fail(task, f"{reason} The usual cause is a machine with too little memory.")
        else:
            logger.info("Queueing %s again: %s.", task, why)
            this_attempt(task).update(
                state=Task.State.WAITING,
                deaths=task.deaths + died,
                gave_way=task.gave_way or gave_way,
                worker=None,
                pid=None,
                progress=0,
            )
            if not run.tasks.filter(state=Task.State.RUNNING).exists():
                run.status, run.stage = Run.Status.QUEUED, f"It starts again because {why}."
                run.progress = 0
                run.save(update_fields=["status", "stage", "progress"])
    return True
