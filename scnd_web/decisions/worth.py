"""The worth of a plan's capacities. A small network's is worked out at once, and a large one's
by a worker."""

import threading
from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.core.cache import cache

from optimizer.analysis import capacity_worth, worth_view
from optimizer.core import SolverError
from optimizer.modeling import View, Worth
from scnd_web.common.errors import Conflict
from scnd_web.decisions.fronts import Entry, Front
from scnd_web.runs.models import Run
from scnd_web.runs.services import default_time_limit, start_run

QUICK_FLOWS = 20_000
QUICK_SECONDS = 2.0
# A busy moment can make quick work too slow, so that is remembered only for a while.
_SOLVED_SECONDS, _TOO_SLOW_SECONDS = 24 * 3600, 60
# One request of a process solves at a time, which leaves its other threads to serve pages.
_solving = threading.Lock()


@dataclass(frozen=True)
class Standing:
    """How far the work has come. `run` is the worker's latest, if one was asked for."""

    worth: Worth | None = None
    run: Run | None = None

    @property
    def status(self) -> str:
        return self.run.status if self.run else "complete" if self.worth else "not_started"

    @property
    def may_start(self) -> bool:
        return self.status not in ("complete", *Run.ACTIVE)


def is_offered(front: Front) -> bool:
    return front.presentation.capacity_worth is not None and not front.run.is_active


def standing(front: Front, entry: Entry) -> Standing:
    if not is_offered(front):
        raise Conflict(f"The {front.run.model} model does not price its capacities.")
    if run := _latest_run(front, entry):
        found = run.details.get("worth")
        return Standing(Worth(**found) if found else None, run)
    return Standing(_at_once(front, entry))


def views(front: Front, entry: Entry) -> list[View]:
    """Its view, if it has been worked out or can be at once."""
    found = standing(front, entry).worth if is_offered(front) else None
    return [worth_view(front.run.load_network(), entry.plan, found)] if found else []


def start(front: Front, entry: Entry, user: Any) -> Standing:
    """Queue the work, unless it is done or under way."""
    if not (found := standing(front, entry)).may_start:
        return found
    # A second try may take as long as the site allows.
    seconds = settings.MOST_RUN_SECONDS if found.run else default_time_limit()
    run = start_run(
        front.run.network,
        user,
        {"time_limit": seconds, "limits": front.run.options["limits"]},
        parent=front.run,
        kind=Run.Kind.BATCH,
        label=f"Worth of capacity in {entry.label} of {front.run.title}",
        batch=_key(entry),
        job={"name": "capacity_worth", "plan": entry.id, "limits": front.run.options["limits"]},
    )
    return Standing(None, run)


def _key(entry: Entry) -> str:
    return f"worth-{entry.id}"


def _latest_run(front: Front, entry: Entry) -> Run | None:
    return front.run.children.filter(batch=_key(entry)).first()


def _at_once(front: Front, entry: Entry) -> Worth | None:
    network, limits = front.run.load_network(), front.run.options["limits"]
    if front.presentation.flow_count(network) > QUICK_FLOWS:
        return None
    key = f"{_key(entry)}:{front.digest}:{front.run.created_at.timestamp()}"
    if key in cache or not _solving.acquire(timeout=QUICK_SECONDS):
        return cache.get(key)
    try:
        result = capacity_worth(network, front.full_plan(entry), limits, time_limit=QUICK_SECONDS)
        worth = Worth(**result.details["worth"]) if result.status == "complete" else None
    except SolverError:
        # A worker's run will give the reason.
        worth = None
    finally:
        _solving.release()
    cache.set(key, worth, _SOLVED_SECONDS if worth else _TOO_SLOW_SECONDS)
    return worth
