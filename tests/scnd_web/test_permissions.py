"""Every route, for every role and for no login. A new route fails here until it is listed."""

import pkgutil
import re
import uuid

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.urls import URLResolver, get_resolver

from scnd_web.common.access import ability_needed
from tests.scnd_web import policies
from tests.scnd_web.policies import ANYONE

ALLOWED = {
    name: who
    for app in pkgutil.iter_modules(policies.__path__)
    for who, names in pkgutil.resolve_name(f"{policies.__name__}.{app.name}:POLICY").items()
    for name in names.split()
}
# Nothing has these ids, so a request that is let in changes nothing.
SAMPLES = {"int": "999999", "uuid": str(uuid.UUID(int=0))}


def walk(patterns, path="/", namespace=""):
    for each in patterns:
        if isinstance(each, URLResolver):
            inner = namespace + (f"{each.namespace}:" if each.namespace else "")
            yield from walk(each.url_patterns, path + str(each.pattern), inner)
        else:
            yield f"{namespace}{each.name}", path + str(each.pattern)


def routes():
    for name, path in walk(get_resolver().url_patterns):
        yield name, re.sub(r"<(?:(\w+):)?\w+>", lambda kind: SAMPLES.get(kind[1], "x"), path)


def test_every_route_is_listed_and_every_listed_route_exists():
    assert {name for name, _ in routes()} == set(ALLOWED)


def test_a_view_that_declares_nothing_is_served_to_nobody():
    with pytest.raises(ImproperlyConfigured):
        ability_needed(lambda request: None, "GET")


def outcome(answer):
    if answer.status_code == 401 or answer.get("Location", "").startswith("/login/?next="):
        return "sign in"
    return {403: "refused", 500: "failed"}.get(answer.status_code, "let in")


@pytest.mark.parametrize("role", ANYONE)
def test_each_role_gets_exactly_what_the_policy_says(role, client_as, api_as):
    session, token, wrong = client_as(role), api_as(role), []
    for name, address in routes():
        readers, writers = ALLOWED.get(name, ((), ()))
        is_rest = name.startswith("api:")
        for method in ("GET", "POST", *(("PUT", "PATCH", "DELETE") if is_rest else ())):
            may = role in (readers if method == "GET" else writers)
            expected = "let in" if may else "refused" if role else "sign in"
            clients = [token] if is_rest else [client_as(role) if "logout" in name else session]
            # The site's own scripts post to REST with the session.
            for client in clients + [session] * (is_rest and method == "POST"):
                if (found := outcome(client.generic(method, address))) != expected:
                    wrong.append(f"{method} {address} ({name}): {found}, not {expected}")
    assert wrong == []


def test_a_token_opens_no_page(api_as):
    assert outcome(api_as("admin").get("/people/")) == "sign in"
