"""Signing in by OpenID Connect: the code flow with PKCE, on Authlib."""

import itertools
import logging
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from django.conf import settings
from django.contrib.auth import login
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.cache import never_cache

from scnd_web.accounts import services
from scnd_web.accounts.models import Identity, User
from scnd_web.common.access import requires
from scnd_web.common.errors import Refusal
from scnd_web.common.links import public_link
from scnd_web.environment import IdentityProvider

_PATIENCE_SECONDS = 5
_NEXT = "after_single_sign_on"
logger = logging.getLogger(__name__)


class ProviderDown(Refusal):
    status = 503


@requires("public")
@never_cache
def start(request: HttpRequest) -> HttpResponse:
    with _client() as client:
        request.session[_NEXT] = request.GET.get("next", "")[:2000]
        return client.authorize_redirect(
            request, public_link(request, reverse("accounts:sso-done"))
        )


@requires("public")
@never_cache
def finish(request: HttpRequest) -> HttpResponse:
    provider = _provider()
    with _client() as client:
        expected = {
            "iss": {"essential": True, "value": client.load_server_metadata()["issuer"]},
            "aud": {"essential": True, "value": provider.client_id},
        }
        token = client.authorize_access_token(request, claims_options=expected)
        claims = dict(token["userinfo"])
        # Some providers put the groups in the ID token, and others give them only on request.
        if provider.groups_claim not in claims and "userinfo_endpoint" in client.server_metadata:
            further = client.userinfo(token=token)
            claims = dict(further) | claims if further.get("sub") == claims["sub"] else claims
    wanted = request.session.pop(_NEXT, "")
    login(request, admit(provider, claims), services.PASSWORD_BACKEND)
    is_here = wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, None)
    return redirect(wanted if is_here else "home")


def _provider() -> IdentityProvider:
    if settings.IDENTITY_PROVIDER is None:
        raise Http404
    return settings.IDENTITY_PROVIDER


@contextmanager
def _client() -> Iterator[Any]:
    """A new client each time, so that a provider that is down is noticed before going there."""
    provider = _provider()
    from authlib.common.errors import AuthlibBaseError
    from authlib.integrations.django_client import OAuth
    from joserfc.errors import JoseError

    client = OAuth().register(
        "provider",
        client_id=provider.client_id,
        client_secret=provider.client_secret,
        server_metadata_url=f"{provider.issuer.rstrip('/')}/.well-known/openid-configuration",
        client_kwargs={
            "scope": provider.scopes,
            "code_challenge_method": "S256",
            "default_timeout": _PATIENCE_SECONDS,
        },
    )
    try:
        if client.load_server_metadata()["issuer"].rstrip("/") != provider.issuer.rstrip("/"):
            raise ValueError("The provider does not call itself SCND_OIDC_ISSUER.")
        yield client
    except (AuthlibBaseError, JoseError) as error:
        logger.warning("A single sign-on was refused: %r", error)
        raise PermissionDenied("The sign-in was refused or has expired. Try again.") from None
    except (OSError, ValueError, KeyError) as error:
        logger.warning("The single sign-on provider gave no usable answer: %r", error)
        message = "The single sign-on provider does not answer. Local accounts can still sign in."
        raise ProviderDown(message) from None


def admit(provider: IdentityProvider, claims: Mapping[str, Any]) -> User:
    """The person behind verified claims, with the role and teams that their groups give."""
    given = claims.get(provider.groups_claim) or []
    groups = {"*", *map(str, given if isinstance(given, list) else [given])}
    role = next((role for role, group in provider.roles if group in groups), None)
    identity = {"issuer": claims["iss"], "subject": str(claims["sub"])}
    with transaction.atomic():
        known = Identity.objects.filter(**identity).first()
        user = known.user if known else None
        if user and role is None:
            # Their tokens would otherwise outlast their right to be here.
            user.tokens.all().delete()
        elif role is not None:
            if user is None:
                user = User.objects.create_user(_free_name(claims))
                Identity.objects.create(user=user, **identity)
            user.role = role
            user.save(update_fields=["role"])
            _set_teams(user, provider, groups)
    if user is None or role is None:
        raise PermissionDenied("None of your groups may use this site. Ask an admin.")
    if not user.is_active:
        raise PermissionDenied("Your account here is deactivated. Ask an admin.")
    return user


def _set_teams(user: User, provider: IdentityProvider, groups: set[str]) -> None:
    """Teams that no group gives are left to the admins."""
    teams = [(services.team_named(name), group) for name, group in provider.teams]
    user.teams.remove(*(team for team, _ in teams))
    user.teams.add(*(team for team, group in teams if group in groups))


def _free_name(claims: Mapping[str, Any]) -> str:
    """A name is only a label: one that is taken gets a number, and never that person's account."""
    wanted = claims.get("preferred_username") or claims.get("email") or claims["sub"]
    stem = re.sub(r"[^\w.@+-]", "_", User.normalize_username(str(wanted)))[:140]
    names = (stem if number == 1 else f"{stem}-{number}" for number in itertools.count(1))
    return next(name for name in names if not User.objects.filter(username__iexact=name).exists())
