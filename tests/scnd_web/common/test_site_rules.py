"""What holds for the whole site: errors, headers, the OpenAPI description and the settings."""

import io
import re
import runpy
import sys

import pytest
from django.core.management import call_command

from optimizer.core.errors import InputError
from scnd_web.environment import ASSETS
from tests.support.site import ROOT, Site


def test_the_openapi_description_is_valid_and_complete(db):
    described = io.StringIO()
    call_command("spectacular", "--validate", "--fail-on-warn", stdout=described)
    assert "/api/v1/networks/{id}/runs/" in described.getvalue()


def test_a_version_asked_of_the_description_is_ignored(api_as):
    answer = api_as("viewer").get("/api/schema/", {"version": "a\nb"})
    assert answer["Content-Disposition"] == 'inline; filename="SCND.json"'


def test_an_error_can_quote_half_a_surrogate_pair(api_as):
    api = api_as("analyst")
    network = api.post("/api/v1/networks/", {"model": "contracts", "name": "Empty"}).json()["id"]
    address, body = f"/api/v1/networks/{network}/comparisons/", r'{"methods": ["\ud800"]}'
    answer = api.post(address, body, content_type="application/json")
    assert answer.status_code == 400
    assert "\ud800" in answer.json()["errors"][0]["message"]


def test_pages_allow_nothing_inline_and_no_other_site(client, db):
    policy = client.get("/login/")["Content-Security-Policy"]
    assert "default-src 'self'" in policy
    assert not re.search(r"unsafe|\*|https?:", policy)


def test_templates_hold_nothing_that_the_policy_would_block():
    blocked = re.compile(
        r"""<style|\sstyle=["']|\son[a-z]+=["']|hx-on|<script(?![^>]*(src=|json))"""
    )
    templates = list((ASSETS / "templates").rglob("*.html"))
    assert templates
    assert [path.name for path in templates if blocked.search(path.read_text())] == []


def test_the_deployment_check_is_clean_behind_tls(tmp_path):
    site = Site(tmp_path, SCND_BEHIND_TLS="1", SCND_PUBLIC_URL="https://scnd.example")
    done = site.run(sys.executable, ROOT / "manage.py", "check", "--deploy", "--fail-level=WARNING")
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "data/secret_key").stat().st_mode & 0o077 == 0


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("SCND_MAX_RUN_SECONDS", "1h"),
        ("SCND_MAX_RUN_SECONDS", "$LIMIT"),
        ("DATABASE_URL", "mysql://u:secret@db/x"),
        ("DATABASE_URL", "$OTHER"),
        ("SCND_BEHIND_TLS", "enabled"),
        ("SCND_TIME_ZONE", "Tehran"),
        ("SCND_LOG_LEVEL", "loud"),
        ("SCND_PUBLIC_URL", "https://u:secret@scnd.example"),
        ("SCND_PUBLIC_URL", "https://scnd.example/?site=1"),
        ("SCND_TRUSTED_PROXIES", "nginx"),
        ("SCND_BROKER_CA_FILE", "no-such-file.pem"),
    ],
)
def test_a_bad_setting_is_named(monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    with pytest.raises(InputError, match=name) as caught:
        runpy.run_path(ROOT / "scnd_web/settings.py")
    assert "secret" not in str(caught.value)


def test_a_secret_key_is_taken_as_typed(monkeypatch):
    monkeypatch.setenv("SCND_SECRET_KEY", "$HOME")
    assert runpy.run_path(ROOT / "scnd_web/settings.py")["SECRET_KEY"] == "$HOME"


def test_a_body_sent_in_chunks_is_read(site):
    chunks = iter([b'{"model": "contracts", ', b'"name": "Chunked"}'])
    answer = site.api().post("networks/", data=chunks, headers={"Content-Type": "application/json"})
    assert (answer.status_code, answer.json()["name"]) == (201, "Chunked")


def test_debugging_is_off_and_unknown_hosts_are_refused(client):
    from scnd_web import settings

    assert settings.DEBUG is False
    answer = client.get("/login/", headers={"Host": "elsewhere.example"})
    assert answer.status_code == 400
    assert "SCND_ALLOWED_HOSTS" in answer.text


def test_an_unknown_address_answers_people_with_a_page_and_programs_with_json(client, db):
    assert "Not found</h1>" in client.get("/nowhere/").text
    assert "detail" in client.get("/api/v1/nowhere/").json()


def test_a_request_past_the_size_limit_is_refused_unread(api_as):
    answer = api_as("analyst").post("/api/v1/networks/", {}, CONTENT_LENGTH=str(10**10))
    assert answer.status_code == 413


@pytest.mark.parametrize("address", ["/api/v1/runs/?status=%00", "/api/v1/models/a%00b/"])
def test_a_nul_in_the_address_is_bad_input(api_as, address):
    assert "NUL" in api_as("viewer").get(address).json()["errors"][0]["message"]


def test_a_session_cannot_write_over_rest_without_its_csrf_token(client_as):
    client = client_as("analyst")
    client.handler.enforce_csrf_checks = True
    assert "CSRF" in client.post("/api/v1/runs/1/cancel/").json()["detail"]
