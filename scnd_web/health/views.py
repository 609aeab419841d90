from typing import Any

from django.conf import settings
from django.db import Error, connection
from django.db.models import Prefetch
from django.db.models.functions import Now
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

import optimizer
from scnd_web.celery import EMBEDDED, app
from scnd_web.common.access import requires
from scnd_web.common.deadline import deadline
from scnd_web.runs import broker
from scnd_web.runs.models import Run, Task, Worker


def report() -> dict[str, Any]:
    try:
        connection.ensure_connection()
        with deadline():
            workers: int | None = Worker.objects.alive().count()
    except Error:
        workers = None
    broker_up = broker.is_reachable()
    return {
        "status": "down" if workers is None else "ok" if workers and broker_up else "degraded",
        "database": "down" if workers is None else "ok",
        "broker": "ok" if broker_up else "down",
        "workers": workers,
    }


@requires("public")
@require_safe
@never_cache
def healthz(request: HttpRequest) -> HttpResponse:
    """503 only without the database: with no broker or worker, pages work and runs wait."""
    found = report()
    return JsonResponse(found, status=503 if found["status"] == "down" else 200)


@requires("manage")
@require_safe
def status(request: HttpRequest) -> HttpResponse:
    running = Task.objects.filter(state=Task.State.RUNNING).select_related("run__network")
    alive = set(Worker.objects.alive().values_list("pk", flat=True))
    workers = Worker.objects.annotate(now=Now()).order_by("name")
    release = ".".join(map(str, connection.get_database_version()))
    context = {
        "report": report(),
        "database": f"{connection.display_name} {release}",
        "broker": "Embedded, in the data folder" if EMBEDDED else app.connection().as_uri(),
        "workers": [
            {
                "worker": worker,
                "alive": worker.pk in alive,
                "silence": max((worker.now - worker.seen_at).total_seconds(), 0),
            }
            for worker in workers.prefetch_related(Prefetch("tasks", running))
        ],
        "workers_text": f"{len(alive)} alive",
        "queued": Run.objects.filter(status=Run.Status.QUEUED).count(),
        "running": Run.objects.filter(status=Run.Status.RUNNING).count(),
        "version": optimizer.__version__,
        "most_queued": settings.MOST_QUEUED_RUNS,
        "most_seconds": settings.MOST_RUN_SECONDS,
        "most_megabytes": settings.MOST_RUN_MEGABYTES,
    }
    return render(request, "health/status.html", context)
