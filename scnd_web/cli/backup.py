"""`scnd backup` and `scnd restore`."""

from pathlib import Path
from typing import Annotated

import typer

from scnd_web.cli.database import open_database

app = typer.Typer()


@app.command()
def backup(file: Path) -> None:
    """Save everything in the database to one file. The site may be running."""
    open_database()
    from scnd_web.backup import back_up

    back_up(file)
    typer.echo(f"Saved {_contents()} to {file}.")


@app.command()
def restore(
    file: Path,
    replace: Annotated[
        bool, typer.Option("--replace", help="Discard what the database holds now.")
    ] = False,
) -> None:
    """Load a backup into SQLite or PostgreSQL, whichever it came from. Stop the site first."""
    open_database()
    from scnd_web import backup

    backup.restore(file, replace)
    typer.echo(f"Restored {_contents()}.")


def _contents() -> str:
    from scnd_web.accounts.models import User
    from scnd_web.networks.models import Network
    from scnd_web.runs.models import Run

    counts = {
        "account": User.objects.count(),
        "network": Network.objects.count(),
        "run": Run.objects.count(),
    }
    return ", ".join(f"{count:,} {name}{'s' * (count != 1)}" for name, count in counts.items())
