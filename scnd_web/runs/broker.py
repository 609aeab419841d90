"""Waking workers. A message names no run, so one that is lost or doubled does no harm."""

import logging
import threading
from typing import Any

from scnd_web.celery import SHARED_QUEUE, app

WORK_TASK = "scnd.work"
logger = logging.getLogger(__name__)


def _connection() -> Any:
    return app.connection_for_write(transport_options={"max_retries": 0})


def wake(queue: str = SHARED_QUEUE) -> bool:
    """Ask a worker to look for work. False if the broker did not take the message."""
    try:
        with _connection() as connection:
            app.send_task(WORK_TASK, queue=queue, connection=connection)
    except Exception as error:  # each transport raises its own kinds
        logger.debug("The broker did not take a message: %s", error)
        return False
    return True


def wake_soon(queue: str = SHARED_QUEUE) -> None:
    """Wake a worker without making the request wait for a broker that may be silent."""
    threading.Thread(target=wake, args=[queue], daemon=True).start()


def is_reachable() -> bool:
    try:
        with _connection() as connection:
            connection.ensure_connection(max_retries=0).channel().close()
    except Exception:
        return False
    return True
