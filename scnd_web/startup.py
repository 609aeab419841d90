"""What a command does before it uses the database."""

import fcntl
import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings
from django.core.management import call_command
from django.db import OperationalError, connection
from django.db.migrations.executor import MigrationExecutor

from optimizer.core import InputError
from optimizer.modeling import ModelSpec
from optimizer.models import all_models
from scnd_web.common.models import Milestone
from scnd_web.decisions.todays_plan import save_todays_plan
from scnd_web.networks.models import Network
from scnd_web.networks.services import create_network
from scnd_web.runs.services import start_run
from scnd_web.scenarios.services import create_scenario

_MIGRATION_LOCK = 0x5C4D
logger = logging.getLogger(__name__)


def connect(patience: float = 0) -> None:
    """Reach the database, which may be starting beside us."""
    deadline = time.monotonic() + patience
    while True:
        try:
            return connection.ensure_connection()
        except OperationalError as error:
            if time.monotonic() >= deadline:
                raise InputError(f"The database does not answer: {error}".strip()) from None
            time.sleep(1)


@contextmanager
def alone(patience: float = 0) -> Iterator[None]:
    """Keeps commands that start together from migrating, or loading the demos, twice."""
    if connection.vendor == "postgresql":
        connect(patience)
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock(%s)", [_MIGRATION_LOCK])
            try:
                yield
            finally:
                cursor.execute("SELECT pg_advisory_unlock(%s)", [_MIGRATION_LOCK])
    else:
        with (settings.DATA_DIR / "start.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            connect(patience)
            yield


def migrate(patience: float = 0) -> None:
    with alone(patience):
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            call_command("migrate", verbosity=0, interactive=False, skip_checks=True)


def first_start(demos: bool) -> None:
    """Once in a database's life: load each model's demos, and queue a run of the first."""
    with alone():
        _, is_first = Milestone.objects.get_or_create(name="first start")
        if not (is_first and demos) or Network.objects.exists():
            return
        shown = [(model, size) for model in all_models().values() for size in model.demos]
        # In reverse, since lists show the newest first.
        for position, (model, size) in reversed(list(enumerate(shown))):
            try:
                network = _load_demo(model, size)
                if position == 0:
                    start_run(network, None, {})
            except Exception:
                # The site is of use without it.
                logger.exception("The %s demo could not be loaded.", model.name)


def _load_demo(model: ModelSpec, size: str) -> Network:
    demo, content = model.demos[size], model.demo(size)
    network = create_network(content)
    if demo.todays_plan:
        save_todays_plan(network, content, demo.todays_plan(), None)
    for name, changes in demo.scenarios.items():
        create_scenario(network, None, name, changes)
    return network
