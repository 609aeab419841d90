"""Keeps the web server and the Celery pool running, and stops them together."""

import contextlib
import logging
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import psutil
from celery.platforms import set_pdeathsig

from scnd_web.celery import SHARED_QUEUE
from scnd_web.common.deadline import cut_after
from scnd_web.runs.scheduling import SPARE_SLOTS
from scnd_web.runs.watch import WORKER_NAME, Watch

TICK_SECONDS = 0.5
RESTART_SECONDS = 3
STOP_SECONDS = 5
MOST_FALSE_STARTS = 3
logger = logging.getLogger(__name__)


class Child:
    """A Python module run as a process of its own, and started again when it dies."""

    def __init__(
        self,
        label: str,
        arguments: Sequence[str],
        environment: Mapping[str, str] | None = None,
        inherit: Sequence[int] = (),
    ) -> None:
        self.label, self._false_starts = label, 0
        self._launch: Callable[[], subprocess.Popen] = lambda: subprocess.Popen(
            [sys.executable, "-P", "-m", "scnd_web.launcher", *arguments],
            env={**os.environ, **(environment or {})},
            pass_fds=inherit,
            stdin=subprocess.DEVNULL,
            # Ctrl-C then reaches the supervisor alone, which stops things in order.
            process_group=0,
            # On Linux, so that a supervisor killed outright leaves no orphan holding the port.
            preexec_fn=lambda: set_pdeathsig("SIGKILL"),
        )
        self._start()

    def _start(self) -> None:
        self.process, self._started_at = self._launch(), time.monotonic()

    def revive(self) -> None:
        status = self.process.poll()
        age = time.monotonic() - self._started_at
        if status is None or age < RESTART_SECONDS:
            return
        self._false_starts = self._false_starts + 1 if status > 0 and age < 60 else 0
        if self._false_starts == MOST_FALSE_STARTS:
            raise SystemExit(f"The {self.label} does not start. The reason is printed above.")
        logger.warning("The %s ended with status %s. Starting it again.", self.label, status)
        self._start()

    def stop(self, patience: float = 0) -> None:
        if self.process.poll() is not None:
            return
        parent = psutil.Process(self.process.pid)
        family = [parent, *parent.children(recursive=True)]
        if patience:
            self.process.terminate()
            with contextlib.suppress(subprocess.TimeoutExpired):
                self.process.wait(patience)
        for member in family:
            with contextlib.suppress(psutil.NoSuchProcess):
                member.kill()
        self.process.wait()


class Supervisor:
    def __init__(self) -> None:
        self._site: Child | None = None
        self._pool: Child | None = None
        self._watch: Watch | None = None
        self._stopping = False
        self._last_call: threading.Timer | None = None
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # nohup
                signal.signal(number, self._request_stop)

    def _request_stop(self, *_: Any) -> None:
        self._stopping = True
        # A silent database must not keep the site from stopping. Other workers, or the next
        # start, then recover this one's runs.
        self._last_call = self._last_call or cut_after(STOP_SECONDS)

    def start_site(self, listener: int, processes: int) -> None:
        """Serve on a socket that is already bound, so that requests wait through a restart."""
        arguments = [
            *("gunicorn", "scnd_web.wsgi", "--config", "python:scnd_web.gunicorn_settings"),
            *("--bind", f"fd://{listener}", "--workers", str(processes)),
        ]
        self._site = Child("web server", arguments, inherit=[listener])

    def start_pool(self, slots: int) -> None:
        self._watch = Watch(slots)
        name = self._watch.name
        arguments = [
            *("celery", "--app", "scnd_web.celery", "--quiet", "worker", "--loglevel", "WARNING"),
            *("--hostname", name, "--queues", f"{SHARED_QUEUE},{name}"),
            *("--concurrency", str(slots + SPARE_SLOTS)),
            *("--without-gossip", "--without-mingle", "--without-heartbeat"),
        ]
        self._pool = Child("worker pool", arguments, {WORKER_NAME: name})

    def run(self) -> None:
        """Until Ctrl-C or SIGTERM. Runs under way go back to the queue with their plans."""
        try:
            while not self._stopping:
                for child in filter(None, (self._site, self._pool)):
                    child.revive()
                if self._watch and self._pool:
                    self._watch.tick(self._pool.process.pid)
                time.sleep(TICK_SECONDS)
        finally:
            if self._watch and self._pool:
                self._pool.stop()
                if self._last_call is None or self._last_call.is_alive():
                    self._watch.retire()
            if self._site:
                self._site.stop(patience=5)
