"""Every route, for every role, for no login and for an outsider. A new one fails until listed."""

import pkgutil
import re
import uuid
from itertools import product

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.db import transaction
from django.urls import URLResolver, get_resolver, resolve
from django.utils import timezone

from scnd_web.common.access import ability_needed
from scnd_web.networks.models import Network
from tests.scnd_web import policies
from tests.scnd_web.policies import ANYONE
from tests.support.private import SECRET, private_network
from tests.support.runs import solved_run
from tests.support.staged import eleven_plans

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


def answer_to(client, method, address):
    """Whatever the request changes is undone."""
    with transaction.atomic():
        answer = client.generic(method, address)
        body = answer.getvalue().decode(errors="replace")
        transaction.set_rollback(True)
    return answer.status_code, body


def test_to_an_outsider_a_teams_network_is_one_that_does_not_exist(user, client_as):
    owner, real = private_network(user)
    insider, wrong = client_as("admin"), []
    outsiders = {role: client_as(role) for role in ("analyst", "manager")}
    for name, path in walk(get_resolver().url_patterns):
        if name.startswith("accounts:") or name == "schema":
            continue
        methods = ("GET", "POST", *(("PUT", "PATCH", "DELETE") if "api/" in path else ()))
        address = real(path)
        missing = re.sub(r"/\d+/", "/999999/", address, count=1)
        if address == missing:
            seen = [answer_to(client, "GET", address)[1] for client in outsiders.values()]
            wrong += [f"{address} shows it"] * any(SECRET in body for body in seen)
            continue
        # Otherwise a mistake in the address would pass for secrecy.
        if all(answer_to(insider, method, address)[0] in (404, 405) for method in methods):
            wrong.append(f"{address} is not a real address")
        for method, (role, client) in product(methods, outsiders.items()):
            status, body = answer_to(client, method, address)
            if SECRET in body or status != answer_to(client, method, missing)[0]:
                wrong.append(f"{method} {address} gives the {role} {status}")
    assert wrong == []
    for listing in ("networks", "networks/deleted", "runs", "studies", "comparisons", "decisions"):
        clients = (outsiders["analyst"], insider if "deleted" in listing else owner)
        counts = [client.get(f"/api/v1/{listing}/").json()["count"] for client in clients]
        assert counts[0] == 0 < counts[1], listing


def test_a_teams_ids_tell_nothing_in_a_request_about_ones_own_network(user, client_as):
    own, client = solved_run(eleven_plans(), user("analyst"), points=2), client_as("analyst")
    _, real = private_network(user)
    page, plan = f"/networks/{own.network_id}", own.plans.first().pk
    rest = f"/api/v1{page}"
    asked = [
        ("runs", f"{rest}/comparisons/", f'{{"runs": [{own.pk}, ID]}}'),
        ("runs", f"/runs/{own.pk}/front/?chart=flat&overlay=ID", ""),
        ("runs", f"{page}/current-plan/?run=ID", ""),
        ("plans", f"/api/v1/runs/{own.pk}/comparison/?plan={plan}&plan=ID", ""),
        ("plans", f"{rest}/stress-tests/", '{"plans": [ID]}'),
        ("scenarios", f"{rest}/stress-tests/", f'{{"plans": [{plan}], "scenarios": [ID]}}'),
        ("scenarios", f"{rest}/scenarios/runs/", '{"scenarios": [ID]}'),
        ("tests", f"{page}/decisions/stress-tests/?like=ID", ""),
        ("mappings", f"{rest}/mappings/ID/", ""),
        ("history", f"{rest}/history/ID/tables/experts/", ""),
        ("experts", f"{rest}/tables/experts/ID/", ""),
        ("experts", f"{rest}/experts/ID/link/", "{}"),
        ("lanes", f"{page}/data/lanes/save/", '{"changes": [{"id": ID, "cells": null}]}'),
    ]

    def answer(address, body, number):
        address, body = address.replace("ID", number), body.replace("ID", number)
        resolve(address.partition("?")[0])
        given = client.generic("POST" if body else "GET", address, body, "application/json")
        # Without the number itself, and the token that differs in every page.
        return given.status_code, re.sub(r"\d+", "", re.sub(r"\w{64}", "", given.text))

    for kind, address, body in asked:
        theirs = real(f"{kind}/<int:pk>").removeprefix(f"{kind}/")
        assert answer(address, body, theirs) == answer(address, body, "999999"), address


def test_a_deleted_network_is_hidden_from_an_admin_too(user, client_as):
    _, real = private_network(user)
    admin = client_as("admin")
    Network.objects.update(deleted_at=timezone.now())
    for name, path in walk(get_resolver().url_patterns):
        if not (name.startswith("accounts:") or name == "schema" or "/deleted/" in path):
            status, body = answer_to(admin, "GET", real(path))
            missing = re.sub(r"/\d+/", "/999999/", real(path), count=1)
            assert SECRET not in body and status == answer_to(admin, "GET", missing)[0], path
