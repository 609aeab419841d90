"""A limit on waiting for PostgreSQL.

A frozen server's kernel still acknowledges every packet, so no TCP timeout ends the wait, and the
server's own timeouts do not run. Only cutting the connection from this side does.
"""

import os
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.db import connections

# For a query that a working server answers at once.
PATIENCE_SECONDS = 2


def cut_after(seconds: float) -> threading.Timer:
    """Unless the timer is cancelled, the query that this thread waits for then fails."""
    database = connections["default"]

    def cut() -> None:
        if database.vendor == "postgresql" and (session := database.connection):
            from psycopg import Error

            with (
                suppress(OSError, Error),
                socket.socket(fileno=os.dup(session.fileno())) as line,
            ):
                line.shutdown(socket.SHUT_RDWR)

    timer = threading.Timer(seconds, cut)
    timer.daemon = True
    timer.start()
    return timer


@contextmanager
def deadline(seconds: float = PATIENCE_SECONDS) -> Iterator[None]:
    timer = cut_after(seconds)
    try:
        yield
    finally:
        timer.cancel()
