"""Tokens, one-time links and changes to people and teams."""

import secrets

from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.contrib.auth.tokens import default_token_generator
from django.db import transaction
from django.urls import reverse
from django.utils.crypto import constant_time_compare, salted_hmac
from django.utils.http import urlsafe_base64_encode

from scnd_web.accounts.models import Role, Team, Token, User
from scnd_web.common.errors import Conflict
from scnd_web.common.models import Milestone

PASSWORD_BACKEND = "django.contrib.auth.backends.ModelBackend"


def issue_token(user: User, label: str = "") -> str:
    """A new API token. This is the only time that it can be read."""
    secret = f"scnd_{secrets.token_urlsafe(32)}"
    Token.objects.create(user=user, label=label, prefix=secret[:11], digest=Token.digest_of(secret))
    return secret


def needs_first_admin() -> bool:
    """True until there is an admin who can sign in."""
    admins = User.objects.filter(role=Role.ADMIN, is_active=True)
    return not admins.exclude(password__startswith=UNUSABLE_PASSWORD_PREFIX).exists()


def _setup_code() -> str:
    return salted_hmac("scnd.setup", "first admin", algorithm="sha256").hexdigest()[:40]


def setup_path() -> str:
    return reverse("accounts:setup", args=[_setup_code()])


def is_setup_code(code: str) -> bool:
    return constant_time_compare(code, _setup_code()) and needs_first_admin()


def spend_setup_link() -> None:
    """Call in the transaction that creates the admin: of two who race, one is refused."""
    Milestone.objects.select_for_update().get_or_create(name="first admin")
    if not needs_first_admin():
        raise Conflict("The admin has just been created. Sign in instead.")


def password_path(user: User) -> str:
    """Where a person sets their password: good once, and for three days."""
    if user.uses_single_sign_on:
        raise Conflict(f"{user} signs in through the provider, and has no password here.")
    person = urlsafe_base64_encode(str(user.pk).encode())
    return reverse("accounts:set-password", args=[person, default_token_generator.make_token(user)])


@transaction.atomic
def change_person(user: User, *, role: str, is_active: bool) -> None:
    # Locking the admins keeps two of them from demoting each other at once.
    list(User.objects.select_for_update().filter(role=Role.ADMIN).order_by("pk"))
    had_admin = not needs_first_admin()
    User.objects.filter(pk=user.pk).update(role=role, is_active=is_active)
    if had_admin and needs_first_admin():
        raise Conflict(f"{user} is the only admin who can sign in. Make another admin first.")


def find_team(name: str) -> Team | None:
    """Letter case does not tell teams apart. SQLite folds only Latin letters, so Python does it."""
    wanted = name.strip().casefold()
    return next((team for team in Team.objects.all() if team.name.casefold() == wanted), None)


def team_named(name: str) -> Team:
    return find_team(name) or Team.objects.create(name=name.strip())
