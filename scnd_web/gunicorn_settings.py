"""The web server's settings."""

from typing import Any

from celery.platforms import set_pdeathsig

worker_class = "gthread"
threads = 8
timeout = 120
graceful_timeout = 3
# A request is lost if it meets the closing of its idle connection. At the default of two seconds,
# about a person's pause, a busy site lost some.
keepalive = 30
loglevel = "warning"
control_socket_disable = True
# The address keeps a page's filters, which can be long.
limit_request_line = 8190
# Processes share the imported code, and the first request does not pay for importing it.
preload_app = True


def when_ready(_: Any) -> None:
    from scnd_web import preload

    preload.load_pages()
    preload.collect_garbage_rarely()


def post_fork(server: Any, worker: Any) -> None:
    set_pdeathsig("SIGKILL")
