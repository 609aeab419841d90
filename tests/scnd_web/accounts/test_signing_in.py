from datetime import timedelta
from ipaddress import ip_network

import pytest
from axes.models import AccessAttempt
from django.db.models import F

from scnd_web.accounts.models import User
from scnd_web.accounts.services import setup_path
from tests.support.clients import PASSWORD

pytestmark = pytest.mark.django_db


def sign_in(client, name, password, **extra):
    return client.post("/login/", {"username": name, "password": password, **extra})


def new_admin(name="dana", password=PASSWORD):
    return {"username": name, "password1": password, "password2": password}


def test_the_setup_link_creates_one_admin_once(client, client_as):
    assert "There is no admin yet" in client.get("/login/").text
    assert client.post(setup_path(), new_admin()).status_code == 302
    assert client.get("/people/").status_code == 200

    assert client_as(None).post(setup_path(), new_admin("second")).status_code == 404
    assert list(User.objects.values_list("username", "role")) == [("dana", "admin")]
    assert "There is no admin yet" not in client_as(None).get("/login/").text


def test_a_wrong_setup_link_creates_nobody(client):
    assert client.post("/setup/0123abcd/", new_admin()).status_code == 404
    assert not User.objects.exists()


def test_a_weak_first_password_is_refused(client):
    assert "too common" in client.post(setup_path(), new_admin(password="password")).text
    assert not User.objects.exists()


def test_an_admin_without_a_password_leaves_the_setup_link_open(client):
    User.objects.create_user("script", role="admin")
    assert client.get(setup_path()).status_code == 200


def test_signing_in_returns_to_the_page_asked_for(client, user):
    user("viewer")
    assert client.get("/runs/").url == "/login/?next=/runs/"
    assert sign_in(client, "viewer", PASSWORD, next="/runs/").url == "/runs/"
    client.post("/logout/")
    assert client.get("/runs/").status_code == 302


def test_five_wrong_passwords_lock_out_that_name_only(client, user):
    user("viewer"), user("analyst")
    statuses = [sign_in(client, "viewer", "wrong").status_code for _ in range(5)]
    assert statuses == [200, 200, 200, 200, 429]
    assert sign_in(client, "viewer", PASSWORD).status_code == 429
    assert sign_in(client, "analyst", PASSWORD).status_code == 302


def guess(client, count, **headers):
    attempts = [{"username": f"name{number}", "password": "wrong"} for number in range(count)]
    return [client.post("/login/", each, **headers).status_code for each in attempts]


def test_an_address_that_tries_many_names_must_pause(client, user):
    user("viewer")
    assert guess(client, 19) == [200] * 19
    assert sign_in(client, "viewer", PASSWORD).status_code == 302
    assert guess(client, 2) == [200, 429]
    assert 0 < int(sign_in(client, "viewer", PASSWORD)["Retry-After"]) <= 30
    assert guess(client, 1, HTTP_X_FORWARDED_FOR="192.0.2.1") == [429]
    assert guess(client, 1, REMOTE_ADDR="192.0.2.1") == [200]
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(seconds=31))
    assert guess(client, 2) == [200, 429]


@pytest.mark.parametrize(
    ("guesser", "same", "other"),
    [
        ("192.0.2.1", "192.0.2.77, 192.0.2.1", "192.0.2.1, 192.0.2.2"),
        ("2001:db8::1", "2001:db8::2", "2001:db8:1::1"),
    ],
)
def test_behind_a_trusted_proxy_each_client_counts_alone(client, settings, guesser, same, other):
    settings.TRUSTED_PROXIES = [ip_network("127.0.0.1")]
    guess(client, 20, HTTP_X_FORWARDED_FOR=guesser)
    assert guess(client, 1, HTTP_X_FORWARDED_FOR=same) == [429]
    assert guess(client, 1, HTTP_X_FORWARDED_FOR=other) == [200]
    assert guess(client, 1, HTTP_X_FORWARDED_FOR="unknown") == [200]


def test_a_lapsed_session_reloads_the_page_rather_than_filling_a_fragment(client):
    assert client.get("/runs/", headers={"HX-Request": "true"})["HX-Refresh"] == "true"


def test_changing_the_password_needs_the_old_one(client_as, user):
    client = client_as("viewer")
    new = {
        "action": "password",
        "new_password1": "quite-another-1",
        "new_password2": "quite-another-1",
    }
    client.post("/account/", new | {"old_password": "wrong"})
    assert user("viewer").check_password(PASSWORD)
    client.post("/account/", new | {"old_password": PASSWORD})
    assert user("viewer").check_password("quite-another-1")
    assert client.get("/account/").status_code == 200
