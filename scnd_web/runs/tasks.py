"""The one Celery task: take the next piece of work from the database and solve it."""

import logging
import os
from typing import Any

from celery.signals import worker_init

from scnd_web import preload
from scnd_web.celery import app
from scnd_web.runs import broker, execution, scheduling
from scnd_web.runs.watch import WORKER_NAME

logger = logging.getLogger(__name__)


@worker_init.connect
def prepare(**_: Any) -> None:
    """Import the solvers once, before the pool forks, so that a run starts without delay."""
    if WORKER_NAME not in os.environ:
        raise SystemExit("Start workers with `scnd worker`, which also watches over their runs.")
    preload.load_solver()
    preload.collect_garbage_rarely()


@app.task(name=broker.WORK_TASK)
def work() -> None:
    name = os.environ[WORKER_NAME]
    try:
        task = scheduling.claim(name)
        if task is None:
            return
        # Wake the others by name: this worker's own spare slot might take a shared message.
        for other in scheduling.other_free_workers(name)[: task.parts - 1]:
            broker.wake_soon(other)
        execution.execute(task)
    except Exception:
        # The task may still be marked as running here. Exiting makes the supervisor requeue it.
        logger.exception("A task could not be recorded, so this process ends.")
        os._exit(1)
    broker.wake(name)
