"""`scnd serve`, `scnd worker` and `scnd health`."""

import json
import os
import socket
from typing import Annotated

import typer

from optimizer.core import InputError
from scnd_web.cli.database import open_database, start_django

app = typer.Typer()

# A run solves on two threads.
_DEFAULT_SLOTS = max(1, min(4, (os.cpu_count() or 2) // 2))
_DATABASE_PATIENCE = 30
_SLOTS_HELP = "How many runs are solved at once. One more may join them, so short runs get by."


@app.command()
def serve(
    port: Annotated[int, typer.Option(min=1, max=65535)] = 8000,
    host: Annotated[
        str, typer.Option(help="The address to listen on. Others also need SCND_ALLOWED_HOSTS.")
    ] = "127.0.0.1",
    workers: Annotated[
        int, typer.Option(min=0, max=256, help=f"{_SLOTS_HELP} 0 starts the site alone.")
    ] = _DEFAULT_SLOTS,
    web_processes: Annotated[int, typer.Option(min=1, max=64)] = 2,
    demo: Annotated[bool, typer.Option(help="Load the demo networks on the first start.")] = True,
) -> None:
    """Migrate, then start the site and a Celery pool. Ctrl-C stops both."""
    listener = _bound(host, port)
    open_database(_DATABASE_PATIENCE)
    from django.conf import settings
    from django.core.management import call_command

    from scnd_web import startup
    from scnd_web.accounts.services import needs_first_admin, setup_path
    from scnd_web.supervisor import Supervisor

    startup.first_start(demo)
    call_command("clearsessions")
    supervisor = Supervisor()
    listener.listen(2048)
    supervisor.start_site(listener.fileno(), web_processes)
    if workers:
        supervisor.start_pool(workers)
    origin = settings.PUBLIC_ORIGIN or _address(host, port)
    address = origin + settings.PUBLIC_PATH
    typer.echo(f"SCND is at {address}/ (Ctrl-C stops it). Its files are in {settings.DATA_DIR}.")
    if needs_first_admin():
        typer.echo(f"Create the admin with this one-time link:\n  {origin}{setup_path()}")
    supervisor.run()


@app.command()
def worker(
    workers: Annotated[int, typer.Option(min=1, max=256, help=_SLOTS_HELP)] = _DEFAULT_SLOTS,
) -> None:
    """Start one more Celery pool. On another machine, set DATABASE_URL and CELERY_BROKER_URL."""
    open_database(_DATABASE_PATIENCE)
    from scnd_web.supervisor import Supervisor

    supervisor = Supervisor()
    supervisor.start_pool(workers)
    typer.echo("The worker is waiting for runs (Ctrl-C stops it).")
    supervisor.run()


@app.command()
def health(
    worker: Annotated[
        bool, typer.Option("--worker", help="Ask only whether this machine has a live worker.")
    ] = False,
) -> None:
    """Print what /healthz would say. The exit status is 1 unless all is well."""
    start_django()
    from scnd_web.health.views import report
    from scnd_web.runs.watch import has_worker_here

    found = report()
    typer.echo(json.dumps(found))
    well = found["workers"] and has_worker_here() if worker else found["status"] == "ok"
    raise typer.Exit(0 if well else 1)


def _bound(host: str, port: int) -> socket.socket:
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET)
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((host, port))
    except OSError as error:
        message = f"Cannot listen on {host}, port {port}: {error.strerror}."
        raise InputError(f"{message} Choose another with --port or --host.") from None
    return listener


def _address(host: str, port: int) -> str:
    name = "127.0.0.1" if host in ("0.0.0.0", "::", "") else f"[{host}]" if ":" in host else host
    return f"http://{name}:{port}"
