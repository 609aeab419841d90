"""Signing in through a real OpenID Connect provider, on loopback."""

import json
from contextlib import suppress
from itertools import product
from urllib.parse import parse_qsl, urlsplit

import pytest
import requests
from playwright.sync_api import expect

from tests.support.browser import assert_accessible
from tests.support.crawling import ODD_TEXTS
from tests.support.programs import free_port, not_installed, program, wait_for
from tests.support.site import ROOT, Api, Site


@pytest.fixture
def company(tmp_path):
    node, issuer = program("node"), f"http://127.0.0.1:{free_port()}"
    if not (ROOT / "node_modules/oidc-provider").exists():
        not_installed("oidc-provider, from `npm ci`,")
    site = Site(
        tmp_path,
        SCND_OIDC_ISSUER=issuer,
        SCND_OIDC_CLIENT_ID="scnd",
        SCND_OIDC_CLIENT_SECRET="test-secret",
        SCND_OIDC_ROLES="manager=cn=leads,ou=supply; analyst=planners",
        SCND_OIDC_TEAMS="North=north",
    )
    site.people = tmp_path / "people.json"
    script = ROOT / "tests/support/identity-provider.mjs"
    arguments = (issuer.rsplit(":")[-1], f"{site.url}/login/sso/done/", site.people)
    site.provider = site.launch(*arguments, command=[node, script])

    def answers():
        with suppress(requests.ConnectionError):
            return Api(issuer, "").get(f"{issuer}/jwks").ok

    try:
        site.start(workers=0)
        wait_for(answers, "the provider")
        yield site
    finally:
        site.stop()


def assert_odd_values_are_refused(site):
    """Each return from the provider follows a real start, so that its state is accepted."""
    visitor = Api(site.url, "")
    for name, text in product(("code", "error", "state"), ODD_TEXTS):
        wanted = {"next": text.replace("\0", "")}
        start = visitor.get(f"{site.url}/login/sso/", params=wanted, allow_redirects=False)
        state = dict(parse_qsl(urlsplit(start.headers["Location"]).query))["state"]
        fields = {"code": "made-up", "state": state, name: text}
        assert visitor.get(f"{site.url}/login/sso/done/", params=fields).status_code in (400, 403)


def test_groups_give_roles_and_teams_and_local_accounts_outlive_the_provider(
    company, new_page, console_errors
):
    def arrive(subject, **claims):
        company.people.write_text(json.dumps({subject: claims}))
        page = new_page()
        page.goto(f"{company.url}/account/")
        page.get_by_role("link", name="Continue with your company account").click()
        page.get_by_label("Subject").fill(subject)
        page.keyboard.press("Enter")
        return page.locator("body")

    # The name is a local admin's, and the account must not be.
    first = arrive("17", preferred_username="admin", groups=["planners", "north"])
    expect(first).to_contain_text("Signed in as admin-2, with the role analyst, in North.")
    moved = arrive("17", preferred_username="renamed", groups=["planners", "cn=leads,ou=supply"])
    expect(moved).to_contain_text("Signed in as admin-2, with the role manager.")
    expect(arrive("18", groups=["north"])).to_contain_text("None of your groups")

    admin = new_page()
    company.login(admin, "admin")
    admin.goto(f"{company.url}/people/")
    assert_accessible(admin)
    admin.on("dialog", lambda dialog: dialog.accept())
    admin.get_by_role("row", name="admin-2").get_by_role("button", name="Deactivate").click()
    expect(admin.get_by_text("admin-2 is deactivated")).to_be_visible()
    expect(arrive("17", groups=["planners"])).to_contain_text("is deactivated")

    admin.goto(f"{company.url}/login/sso/done/?code=made-up&state=made-up")
    expect(admin.get_by_text("refused or has expired")).to_be_visible()
    assert_odd_values_are_refused(company)
    company.kill(company.provider)
    page = new_page()
    page.goto(f"{company.url}/login/sso/")
    expect(page.get_by_text("Local accounts can still sign in")).to_be_visible()
    company.login(page, "admin")
    assert page.url == f"{company.url}/networks/"
    assert [error.split("status of ")[1][:3] for error in console_errors] == ["403"] * 3 + ["503"]
    console_errors.clear()
