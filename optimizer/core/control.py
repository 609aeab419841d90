"""A run's clock, its cancel switch and its progress reports."""

import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from optimizer.core.results import Plan


@dataclass(frozen=True)
class Progress:
    """`plans` is the whole front so far: a later report may drop a plan or tighten its gap."""

    stage: str
    fraction: float
    plans: Sequence[Plan]


class Stopped(Exception):
    """The run was cancelled, or its time ran out, before there was anything to keep."""


@dataclass
class Control:
    time_limit: float = float("inf")
    cancel: threading.Event | None = None
    on_progress: Callable[[Progress], None] | None = None
    started: float = field(default_factory=time.monotonic)
    # Why the work was cut short, once it has been.
    stopped: Literal["time_limit", "cancelled"] | None = None
    # Facts for the result document, added by the model or the method.
    details: dict[str, Any] = field(default_factory=dict)

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    @property
    def remaining(self) -> float:
        return max(self.time_limit - self.elapsed, 0.0)

    def should_stop(self) -> bool:
        """Ask only while work remains: a yes becomes the result's status."""
        if self.stopped is None:
            if self.cancel is not None and self.cancel.is_set():
                self.stopped = "cancelled"
            elif self.remaining == 0:
                self.stopped = "time_limit"
        return self.stopped is not None

    def check(self) -> None:
        if self.should_stop():
            raise Stopped

    def add_notice(self, text: str) -> None:
        """Something that the planner should read beside the result."""
        self.details["notice"] = f"{self.details.get('notice', '')} {text}".strip()

    def report(self, stage: str, fraction: float, plans: Sequence[Plan] = ()) -> None:
        """Call from the thread that began the run: listeners may hold a database connection."""
        if self.on_progress is not None:
            self.on_progress(Progress(stage, min(fraction, 1.0), plans))
