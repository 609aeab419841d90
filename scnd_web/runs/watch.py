"""A worker's heartbeat, and its watch over the processes that solve.

This runs outside the Celery pool, so it goes on whatever a solver does.
"""

import contextlib
import logging
import re
import secrets
import socket
import time
from datetime import datetime

import psutil
from django.conf import settings
from django.db import connection
from django.db.models.functions import Now

import optimizer
from scnd_web.runs import broker, lifecycle, scheduling
from scnd_web.runs.execution import CANCEL_GRACE, DATABASE_DOWN
from scnd_web.runs.models import MISSED_HEARTBEATS, Run, Task, Worker

# In heartbeats: how long a solver may overrun its time limit, and how long it may keep the
# spare slot from a run that has not had a turn.
TIME_GRACE, SPARE_TURN = 20, 10
# The environment variable that tells a pool its worker's name.
WORKER_NAME = "SCND_WORKER_NAME"
logger = logging.getLogger(__name__)


class Watch:
    def __init__(self, slots: int) -> None:
        self.name = f"{_host()}-{secrets.token_hex(3)}"
        self.slots = slots
        self._worker: Worker | None = None
        self._beat_at = self._steady_since = self._woke_at = -float("inf")
        self._broker_up = self._database_up = True

    def tick(self, pool_pid: int) -> None:
        try:
            worker = self._beat()
            self._inspect(worker, pool_pid)
            self._offer_work(worker)
        except DATABASE_DOWN as error:
            if self._database_up:
                logger.warning("The database does not answer: %s", error)
            self._database_up = False
            connection.close()
        except Exception:
            # The site runs under the same supervisor, so no fault here may end it.
            logger.exception("Watching the worker failed.")
        else:
            self._database_up = True

    def retire(self) -> None:
        """Hand back this worker's tasks, once its pool has stopped."""
        with contextlib.suppress(*DATABASE_DOWN):
            for task in Task.objects.filter(worker__name=self.name, state=Task.State.RUNNING):
                lifecycle.requeue(task, "its worker was stopped")
            Worker.objects.filter(name=self.name).delete()

    def _beat(self) -> Worker:
        period = settings.HEARTBEAT_SECONDS
        if self._worker and time.monotonic() - self._beat_at < period:
            return self._worker
        self._broker_up = self._broker_up or broker.is_reachable()
        self._worker, _ = Worker.objects.update_or_create(
            name=self.name,
            defaults={
                "seen_at": Now(),
                "slots": self.slots,
                "version": optimizer.__version__,
                "reaches_broker": self._broker_up,
            },
        )
        now, patience = time.monotonic(), MISSED_HEARTBEATS * period
        if now - self._beat_at > patience:
            self._steady_since = now
        self._beat_at = now
        # After an outage of the database every worker looks dead, so give the others time.
        if now - self._steady_since > patience:
            recover_from_lost_workers()
        return self._worker

    def _inspect(self, worker: Worker, pool_pid: int) -> None:
        running = Task.objects.filter(worker=worker, state=Task.State.RUNNING)
        tasks = list(running.select_related("run").annotate(now=Now()).order_by("started_at"))
        processes = _children(pool_pid) if tasks else {}
        for task in tasks:
            process = processes.get(task.pid or 0)
            if process is None:
                lifecycle.requeue(task, "its process died", died=True)
                continue
            in_spare_slot = task is tasks[-1] and len(tasks) > self.slots
            with contextlib.suppress(psutil.NoSuchProcess):
                self._enforce(worker, task, process, task.now, in_spare_slot)

    def _enforce(
        self, worker: Worker, task: Task, process: psutil.Process, now: datetime, spare: bool
    ) -> None:
        period, run = settings.HEARTBEAT_SECONDS, task.run
        age, limit = (now - (task.started_at or now)).total_seconds(), settings.MOST_RUN_MEGABYTES
        if process.memory_info().rss > limit * 2**20:
            reason = f"The run needed more than the {limit:,} MB of memory that this site allows."
            ended = lifecycle.fail(task, f"{reason} Ask for fewer plans, or split the network.")
        elif age > run.options["time_limit"] + TIME_GRACE * period:
            ended = lifecycle.cut_short(task, Run.Status.TIME_LIMIT)
        elif run.cancel_requested_at and (
            (now - run.cancel_requested_at).total_seconds() > CANCEL_GRACE * period
        ):
            ended = lifecycle.cut_short(task, Run.Status.CANCELLED)
        elif spare and age > SPARE_TURN * period and scheduling.next_task(worker, freeing=task):
            ended = lifecycle.requeue(task, "it made way for a newer run", gave_way=True)
        else:
            ended = False
        # If the task had ended already, its process may be solving another, and must live.
        if ended:
            process.kill()

    def _offer_work(self, worker: Worker) -> None:
        """Wake our own pool while it could take something, whatever became of earlier messages."""
        if time.monotonic() - self._woke_at < 1 or scheduling.next_task(worker) is None:
            return
        delivered = broker.wake(self.name)
        if self._broker_up and not delivered:
            logger.warning("The broker does not answer. Runs wait until it does.")
        self._broker_up, self._woke_at = delivered, time.monotonic()


def _host() -> str:
    return re.sub(r"[^A-Za-z0-9-]", "-", socket.gethostname())[:60]


def has_worker_here() -> bool:
    return Worker.objects.alive().filter(name__regex=f"^{_host()}-[0-9a-f]+$").exists()


def _children(pid: int) -> dict[int, psutil.Process]:
    try:
        return {child.pid: child for child in psutil.Process(pid).children()}
    except psutil.NoSuchProcess:
        return {}


def recover_from_lost_workers() -> None:
    alive = Worker.objects.alive().values("pk")
    for task in Task.objects.filter(state=Task.State.RUNNING).exclude(worker__in=alive):
        lifecycle.requeue(task, "its worker went silent", died=True)
    if lost := list(Worker.objects.exclude(pk__in=alive).values_list("pk", flat=True)):
        Worker.objects.filter(pk__in=lost).delete()
