"""`scnd adduser`, `scnd token` and `scnd password`."""

import enum
import sys
from typing import Annotated, Any

import typer

from optimizer.core import InputError, quoted, suggestion
from scnd_web.cli.database import open_database

app = typer.Typer()


class RoleName(enum.StrEnum):
    viewer = "viewer"
    analyst = "analyst"
    manager = "manager"
    admin = "admin"


@app.command()
def adduser(
    name: str,
    role: Annotated[RoleName, typer.Option()] = RoleName.viewer,
    team: Annotated[
        list[str] | None, typer.Option(help="A team to join, made if it is new. Repeatable.")
    ] = None,
) -> None:
    """Add a person. It asks for a password in a terminal, and sets none otherwise."""
    open_database()
    from django.db import transaction

    from scnd_web.accounts.forms import NewPersonForm
    from scnd_web.accounts.services import team_named

    if not all(0 < len(each.strip()) <= 100 for each in team or ()):
        raise InputError("A team's name has from 1 to 100 characters.")
    form = NewPersonForm({"username": name, "role": role.value})
    if not form.is_valid():
        raise InputError(" ".join(str(error) for error in form.errors["username"]))
    user = form.save(commit=False)
    if sys.stdin.isatty():
        _ask_password(user)
    with transaction.atomic():
        user.save()
        user.teams.set([team_named(each) for each in team or ()])
    lacking = "" if user.has_usable_password() else ", with no password"
    typer.echo(f"Added {user} as {user.role}{lacking}.")


@app.command()
def token(
    name: str, label: Annotated[str, typer.Option(help="What it is for.")] = "Command line"
) -> None:
    """Print a new API token for a person. It cannot be shown again."""
    open_database()
    from scnd_web.accounts.services import issue_token

    typer.echo(issue_token(_person(name), label[:100]))


@app.command()
def password(name: str) -> None:
    """Print a one-time link at which a person sets a new password."""
    open_database()
    from django.conf import settings

    from scnd_web.accounts.services import password_path
    from scnd_web.common.errors import Conflict

    try:
        path = password_path(_person(name))
    except Conflict as refusal:
        raise InputError(str(refusal)) from None
    typer.echo((settings.PUBLIC_ORIGIN or "http://127.0.0.1:8000") + path)


def _person(name: str) -> Any:
    from scnd_web.accounts.models import User

    people = {user.username: user for user in User.objects.all()}
    if name not in people:
        raise InputError(f"Nobody is named {quoted(name)}.{suggestion(name, people)}")
    if not people[name].is_active:
        raise InputError(f"{name} is deactivated.")
    return people[name]


def _ask_password(user: Any) -> None:
    from django.contrib.auth.password_validation import validate_password
    from django.core.exceptions import ValidationError

    while True:
        typed = typer.prompt("Password", hide_input=True, confirmation_prompt=True)
        try:
            validate_password(typed, user)
        except ValidationError as error:
            typer.echo(" ".join(error.messages), err=True)
        else:
            return user.set_password(typed)
