"""What people do with runs: start, cancel and delete them."""

import hashlib
from collections.abc import Mapping
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.db.models.functions import Now
from django.utils import timezone

import optimizer
from optimizer.core import InputError, Options, Problem, parse_options
from optimizer.modeling import Goals
from optimizer.models import get_model
from scnd_web.accounts.models import User
from scnd_web.common.errors import Conflict, QueueFull
from scnd_web.networks.models import Network
from scnd_web.networks.services import load_network
from scnd_web.runs import broker, lifecycle
from scnd_web.runs.fields import encode, pack
from scnd_web.runs.models import FrozenInput, Run, Task


def default_time_limit() -> float:
    return min(Options.time_limit, settings.MOST_RUN_SECONDS)


def checked_options(goals: Goals, given: Mapping[str, Any]) -> dict[str, Any]:
    """Every option with its value, within this site's limits. Raises InputError."""
    problems = []
    given = dict(given)
    if given.pop("part", None) is not None:
        problems.append(Problem("options", None, "part", "The site splits runs by itself."))
    seconds = given.get("time_limit")
    if isinstance(seconds, int | float) and seconds > settings.MOST_RUN_SECONDS:
        message = f"This site allows a run at most {settings.MOST_RUN_SECONDS:,.10g} seconds."
        problems.append(Problem("options", None, "time_limit", message))
        seconds = None
    given["time_limit"] = default_time_limit() if seconds is None else seconds
    try:
        options = parse_options(given, goals.objectives, goals.measures).to_document()
    except InputError as error:
        problems += error.problems
    if problems:
        raise InputError(problems)
    del options["part"]
    return options


def start_run(
    network: Network,
    user: User | None,
    options: Mapping[str, Any],
    *,
    content: optimizer.Network | None = None,
    parent: Run | None = None,
    kind: str = Run.Kind.FRONT,
    label: str = "",
    batch: str = "",
    warm_start: Mapping[str, Any] | None = None,
    job: Mapping[str, Any] | None = None,
) -> Run:
    """Queue a run of `content`, or else of the parent's frozen input, or else of the network.

    A run that fails the check before queueing is returned already infeasible. A `job` is queued
    all the same.
    """
    _refuse_past_limit(user, batch)
    if content is None:
        content = parent.load_network() if parent else load_network(network)
    model = get_model(content.model)
    goals = model.goals(content)
    chosen = checked_options(goals, options)
    causes = [] if job else optimizer.check(model.for_run(content, chosen["limits"]))
    digest, packed = content.derived(_frozen)
    rows = sum(len(content.expanded(table.name)) for table in content.schema.tables)
    run = Run(
        network=network,
        network_revision=parent.network_revision if parent else network.revision,
        model=content.model,
        currency=content.setting("currency") or "",
        size=max(rows, model.flows(content)),
        options=chosen,
        goals={
            "objectives": [each.name for each in goals.objectives],
            "units": {each.name: each.unit for each in goals.measures},
        },
        warm_start=warm_start or {},
        job=job or {},
        version=optimizer.__version__,
        kind=kind,
        parent=parent,
        label=label[:200],
        batch=batch,
        created_by=user,
    )
    if causes:
        run.status, run.finished_at, run.seconds = Run.Status.INFEASIBLE, timezone.now(), 0.0
        run.diagnosis = [cause.to_document() for cause in causes]
    with transaction.atomic():
        _lock_network(network.pk)
        if user is not None:
            User.objects.select_for_update(no_key=True).get(pk=user.pk)
            _refuse_past_limit(user, batch)
        run.input, _ = FrozenInput.objects.defer("packed").get_or_create(
            network=network, digest=digest, defaults={"packed": packed}
        )
        run.save()
        if not causes:
            Task.objects.create(run=run, group=batch or f"run-{run.pk}")
            transaction.on_commit(broker.wake_soon)
    return run


def _frozen(content: optimizer.Network) -> tuple[str, bytes]:
    text = encode(content.to_document()).encode()
    return hashlib.sha256(text).hexdigest(), pack(text)


def _lock_network(network_id: int) -> None:
    if not Network.objects.select_for_update(no_key=True).filter(pk=network_id).values("pk"):
        raise Conflict("The network has been deleted.")


def _refuse_past_limit(user: User | None, batch: str) -> None:
    if user is None:
        return
    tasks = Task.objects.filter(run__created_by=user, run__status__in=Run.ACTIVE)
    groups = set(tasks.values_list("group", flat=True))
    if batch not in groups and len(groups) >= settings.MOST_QUEUED_RUNS:
        raise QueueFull(
            f"You have {len(groups)} runs or studies queued or running, which is the limit. "
            "Wait for one to end, or cancel one."
        )


@transaction.atomic
def cancel_run(run: Run) -> None:
    """Stop a run and keep its plans. A run that has already ended is left as it is."""
    locked = lifecycle.lock_active_run(run.pk)
    if locked is None:
        return
    Run.objects.filter(pk=run.pk, cancel_requested_at=None).update(cancel_requested_at=Now())
    for task in locked.tasks.filter(state=Task.State.WAITING):
        lifecycle.close_task(locked, task, {"status": Run.Status.CANCELLED})


@transaction.atomic
def delete_runs(runs: QuerySet[Run]) -> None:
    """Delete runs with their what-ifs and plans. Workers notice, and drop the work."""
    networks = sorted(set(runs.values_list("network_id", flat=True)))
    for network_id in networks:
        _lock_network(network_id)
    list(runs.select_for_update(of=["self"]).order_by("pk").values("pk"))
    runs.delete()
    FrozenInput.objects.filter(network__in=networks, runs=None).only("pk").delete()


def cancel_runs_of(network: Network, **_: Any) -> None:
    for run in network.runs.filter(status__in=Run.ACTIVE).order_by("pk").only("pk"):
        cancel_run(run)


def delete_runs_of(network: Network, **_: Any) -> None:
    """For a network that is being erased, and so is locked already."""
    runs = Run.objects.filter(network=network)
    list(runs.select_for_update(of=["self"]).order_by("pk").values("pk"))
    runs.delete()
