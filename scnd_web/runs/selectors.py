"""Reading runs and the queue."""

from collections.abc import Sequence
from typing import Any, Literal, cast

from django.core.cache import cache
from django.db.models import Count, OuterRef, Prefetch, QuerySet, Subquery, prefetch_related_objects

from optimizer import InputError, Objective
from optimizer.modeling import Goals
from scnd_web.common.formatting import unit_text
from scnd_web.networks.links import link_causes
from scnd_web.networks.models import Network
from scnd_web.networks.services import load_network
from scnd_web.runs.fields import encode, unpack
from scnd_web.runs.models import Plan, Run, Worker

_LATEST_RUNS = 3


def listed_runs() -> QuerySet[Run]:
    """Runs with what a list shows, in one query."""
    counts = Plan.objects.filter(run=OuterRef("pk")).order_by().values("run")
    return (
        Run.objects.select_related("network", "created_by")
        .defer("details")
        .annotate(stored_plans=Subquery(counts.annotate(count=Count("pk")).values("count")))
    )


def plan_count(run: Run) -> int:
    if run.status == Run.Status.RUNNING:
        return len(run.front())
    return (run.stored_plans or 0) if hasattr(run, "stored_plans") else run.plans.count()


def queue_waits_for() -> Literal["worker", "broker", "turn"]:
    """What holds up a queued run."""
    reach = set(Worker.objects.alive().values_list("reaches_broker", flat=True))
    return "worker" if not reach else "turn" if True in reach else "broker"


def result_json(run: Run) -> bytes:
    """The result document. The stored tables are spliced in, as parsing them would be slow."""
    plans = [
        _with_member(
            {
                "id": plan.pk,
                "objectives": plan.objectives,
                "gap": plan.gap,
                "summary": plan.summary,
            },
            b'"tables":' + unpack(plan.stored_tables.packed),
        )
        for plan in run.plans.select_related("stored_tables")
    ]
    document = run.result(tables=False).to_document()
    del document["plans"]
    return _with_member(document, b'"plans":[' + b",".join(plans) + b"]")


def _with_member(document: dict[str, Any], member: bytes) -> bytes:
    return b"".join([encode(document).encode()[:-1], b",", member, b"}"])


def linked_causes(run: Run) -> list[dict[str, Any]]:
    """A run's diagnosis with addresses. Row numbers hold only while the network is its input."""
    same_rows = run.kind == Run.Kind.FRONT and not run.network_changed
    return link_causes(run.network, run.diagnosis, same_rows)


def own_runs() -> QuerySet[Run]:
    """Listed runs without the steps of studies, which their own pages show."""
    return listed_runs().exclude(kind=Run.Kind.BATCH)


def load_latest_runs(networks: Sequence[Network]) -> bool:
    """Gives each network its `latest_runs`, in one query. True if any of them is active."""
    latest = Prefetch("runs", own_runs()[:_LATEST_RUNS], to_attr="latest_runs")
    prefetch_related_objects(list(networks), latest)
    return any(run.is_active for each in networks for run in each.latest_runs)  # type: ignore[attr-defined]


def goals_of(network: Network) -> Goals:
    """What a run of the network would optimise and measure. It reads every row, so it is kept."""
    model = network.planning_model
    if model.choose_goals is None:
        return Goals(model.objectives, model.objectives)

    def read() -> Goals:
        try:
            return model.goals(load_network(network))
        except InputError:
            # Such a network cannot be run, which the check before a run will explain.
            return Goals(model.objectives, model.objectives)

    key = f"goals:{network.pk}:{network.revision}:{network.updated_at.timestamp()}"
    return cast(Goals, cache.get_or_set(key, read, 24 * 3600))


def objective_unit(run: Run | Network, objective: Objective) -> str:
    return unit_text(objective.unit, run.currency)
