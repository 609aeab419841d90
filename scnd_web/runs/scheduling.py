"""Which task a worker takes next.

People take turns, and so do one person's runs and batches. Besides its ordinary slots a worker
has one spare, open only to a run or batch with nothing else running, so that a long run never
shuts out a short one.
"""

import os
from collections import Counter

from django.db import transaction
from django.db.models import Count, F, Q, QuerySet
from django.db.models.functions import Coalesce, Now

import optimizer
from scnd_web.runs import lifecycle
from scnd_web.runs.models import Run, Task, Worker

SPARE_SLOTS = 1
# Each part builds the model anew, so splitting pays only for a large network, many plans and a
# time limit well beyond that start.
SPLIT_FROM_ROWS = 10_000
SPLIT_FROM_SECONDS = 30
LEAST_POINTS_A_PART = 10
MOST_PARTS = 16


def next_task(worker: Worker, *, freeing: Task | None = None) -> Task | None:
    """The task that this worker would take now, or once it has dropped `freeing`."""
    tasks = Task.objects.select_related("run").only(
        "group", "gave_way", "worker", "run__created_by"
    )
    running = [task for task in tasks.filter(state=Task.State.RUNNING) if task != freeing]
    busy = sum(task.worker_id == worker.pk for task in running)
    if busy >= worker.slots + SPARE_SLOTS:
        return None
    waiting = tasks.filter(state=Task.State.WAITING)
    by_group = Counter(task.group for task in running)
    by_person = Counter(task.run.created_by_id for task in running)
    # If another worker is idle, leave it the other parts of the runs that this one is solving.
    if _workers_with_room().exclude(pk=worker.pk).exclude(tasks__state=Task.State.RUNNING).exists():
        waiting = waiting.exclude(run__in=[t.run_id for t in running if t.worker_id == worker.pk])
    if busy >= worker.slots:
        if _workers_with_room().exclude(pk=worker.pk).exists():
            return None
        long_groups = Task.objects.filter(gave_way=True, run__status__in=Run.ACTIVE)
        waiting = waiting.exclude(group__in=by_group).exclude(group__in=long_groups.values("group"))
    candidates = list(waiting)
    # A batch that has had a turn goes behind those that have had fewer.
    done = Task.objects.filter(state=Task.State.DONE, group__in=waiting.values("group"))
    turns = Counter(done.values_list("group", flat=True)) if candidates else Counter()
    return min(
        candidates,
        key=lambda task: (
            by_person[task.run.created_by_id],
            by_group[task.group],
            turns[task.group],
            task.run_id,
            task.pk,
        ),
        default=None,
    )


def _workers_with_room() -> QuerySet[Worker]:
    busy = Count("tasks", filter=Q(tasks__state=Task.State.RUNNING))
    return Worker.objects.alive().alias(busy=busy).filter(slots__gt=F("busy"))


def other_free_workers(worker_name: str) -> list[str]:
    """The other workers that have a free slot."""
    return list(_workers_with_room().exclude(name=worker_name).values_list("name", flat=True))


def claim(worker_name: str) -> Task | None:
    """Take the next task for this process. Of all who race for a task, one gets it."""
    while True:
        with transaction.atomic():
            # The lock keeps one worker's processes from counting the same free slot twice.
            worker = Worker.objects.select_for_update(no_key=True).filter(name=worker_name).first()
            wanted = next_task(worker) if worker else None
            if worker is None or wanted is None:
                return None
            run = lifecycle.lock_active_run(wanted.run_id)
            claimed = Task.objects.filter(pk=wanted.pk, state=Task.State.WAITING).update(
                state=Task.State.RUNNING,
                attempt=F("attempt") + 1,
                worker=worker,
                pid=os.getpid(),
                started_at=Now(),
            )
            if run and claimed:
                task = run.tasks.get(pk=wanted.pk)
                if run.started_at is None:
                    _split(run, task, worker)
                elif run.version != optimizer.__version__:
                    # Another release of the solver may write its notes differently.
                    run.notes.all().delete()
                Run.objects.filter(pk=run.pk).update(
                    status=Run.Status.RUNNING,
                    stage="Reading the network",
                    started_at=Coalesce("started_at", Now()),
                    version=optimizer.__version__,
                )
                return task


def _split(run: Run, task: Task, worker: Worker) -> None:
    """Share a large exact front among the workers that have room for it now."""
    points = run.options["points"]
    if run.method != "exact" or points == "all" or len(run.objectives) == 1:
        return
    # The steps of a study already keep every worker busy.
    if run.batch or run.size < SPLIT_FROM_ROWS or run.options["time_limit"] < SPLIT_FROM_SECONDS:
        return
    workers = 1 + len(other_free_workers(worker.name))
    task.parts = max(1, min(workers, points // LEAST_POINTS_A_PART, MOST_PARTS))
    task.save(update_fields=["parts"])
    Task.objects.bulk_create(
        Task(run=run, group=task.group, part=part, parts=task.parts)
        for part in range(1, task.parts)
    )
