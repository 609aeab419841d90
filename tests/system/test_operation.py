"""Faults of an installation's surroundings: its folder, its address, its database and broker."""

import json
import re
import signal
from contextlib import contextmanager, suppress

import psutil
import pytest
import trustme
from playwright.sync_api import expect

from tests.cases import two_producers
from tests.support.programs import free_port, has_ended, wait_for
from tests.support.servers import Redis
from tests.support.site import SCND, Site

PUBLIC_PATH = "/planning/scnd"


@pytest.fixture(scope="module")
def awkward(tmp_path_factory, postgres):
    """A site under a path, on PostgreSQL, started in a folder that holds other people's code."""
    site = Site(tmp_path_factory.mktemp("site"), DATABASE_URL=postgres.new_database())
    site.origin, site.url = site.url, site.url + PUBLIC_PATH
    site.environment |= {"SCND_PUBLIC_URL": site.url, "PYTHONSAFEPATH": "1"}
    for name in ("optimizer", "scnd_web", "numpy"):
        (site.folder / f"{name}.py").write_text("open('was run', 'w')")
    site.server = site.serve("--workers", 1, "--no-demo", "--web-processes", 1)
    site.add_people()
    yield site
    site.stop()


def test_code_in_the_current_folder_is_not_run(awkward):
    assert awkward.solve(awkward.upload(two_producers()))["plan_count"] == 2
    assert not (awkward.folder / "was run").exists()


def test_a_site_under_a_path_keeps_every_request_and_link_there(awkward, page):
    requested = []
    page.on("request", lambda request: requested.append(request.url))
    network = awkward.upload(two_producers())
    run = awkward.solve(network)["id"]
    plan = awkward.api().get(f"runs/{run}/plans/").json()["results"][0]["id"]
    awkward.login(page, "admin")
    assert page.url == f"{awkward.url}/networks/"
    pages = [f"networks/{network}/", f"networks/{network}/data/lanes/", f"runs/{run}/front/"]
    for address in [*pages, f"plans/{plan}/", "api/docs/", "people/"]:
        page.goto(f"{awkward.url}/{address}", wait_until="networkidle")
        requested += page.evaluate("[...document.links].map(link => link.href)")
    own = [url for url in requested if url.startswith(awkward.origin)]
    assert [url for url in own if not url.startswith(f"{awkward.url}/")] == []

    page.get_by_role("row", name="viewer").first.get_by_role("button", name="Password link").click()
    expect(page.get_by_text("Send this link")).to_be_visible()
    assert f"{awkward.url}/password/" in page.content()
    assert awkward.run(*SCND, "password", "viewer").stdout.startswith(f"{awkward.url}/password/")
    assert re.search(rf"{awkward.url}/setup/\w+/", awkward.log)
    # As a proxy that takes the path off would ask.
    assert awkward.api().get(f"{awkward.origin}/api/v1/runs/0/").json().keys() == {"detail"}
    assert awkward.api().get(f"{awkward.origin}/api/v1/runs/{run}/").ok


def test_a_password_link_is_at_the_public_address_whatever_the_host(client_as, user, settings):
    settings.PUBLIC_ORIGIN = "https://scnd.example"
    page = client_as("admin").post(f"/people/{user('viewer').pk}/", {"action": "link"})
    assert "https://scnd.example/password/" in page.text


@contextmanager
def frozen(process):
    parent = psutil.Process(process.pid)
    parent.suspend()
    family = parent.children()
    try:
        for member in family:
            with suppress(psutil.NoSuchProcess):
                member.suspend()
        yield
    finally:
        for member in [*family, parent]:
            with suppress(psutil.NoSuchProcess):
                member.resume()


def test_a_frozen_database_hangs_neither_the_health_check_nor_a_stop(awkward, postgres):
    def health():
        return awkward.api().get(f"{awkward.url}/healthz", timeout=30)

    wait_for(lambda: health().json()["status"] == "ok", "a worker")
    family = psutil.Process(awkward.server.pid).children(recursive=True)
    with frozen(postgres.process):
        assert (health().status_code, awkward.server.poll()) == (503, None)
        awkward.server.send_signal(signal.SIGTERM)
        assert awkward.server.wait(30) == 0
    wait_for(lambda: all(map(has_ended, family)), "the site and the pool to stop")


def test_a_brokers_certificate_is_verified(tmp_path):
    authority, port, redis = trustme.CA(), free_port(), Redis()
    authority.cert_pem.write_to_path(tmp_path / "authority.pem")
    server = tmp_path / "server.pem"
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(server)

    def broker(host, **environment):
        site = Site(tmp_path, CELERY_BROKER_URL=f"rediss://{host}:{port}/0", **environment)
        return json.loads(site.run(*SCND, "health").stdout)["broker"]

    files = ("--tls-cert-file", server, "--tls-key-file", server)
    redis.start("--tls-port", port, "--tls-auth-clients", "no", *files)
    try:
        assert broker("127.0.0.1") == "down"
        assert broker("127.0.0.1", SCND_BROKER_CA_FILE="authority.pem") == "ok"
        assert broker("localhost", SCND_BROKER_CA_FILE="authority.pem") == "down"
    finally:
        redis.stop()
