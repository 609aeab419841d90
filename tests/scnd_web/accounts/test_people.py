import pytest
from typer.testing import CliRunner

from optimizer.core.errors import InputError
from scnd_web.accounts.models import Token, User
from scnd_web.accounts.services import issue_token
from scnd_web.cli import build_app
from tests.support.clients import PASSWORD

pytestmark = pytest.mark.django_db


def status_with(client, token):
    return client.get("/api/v1/runs/", headers={"Authorization": f"Bearer {token}"}).status_code


def test_a_new_person_sets_a_password_through_a_link_that_works_once(client_as):
    link = (
        client_as("admin").post("/people/", {"username": "sam", "role": "manager"}).context["link"]
    )
    sam = client_as(None)
    form_url = sam.get(link).url
    sam.post(form_url, {"new_password1": PASSWORD, "new_password2": PASSWORD})
    assert sam.get("/account/").context["user"].role == "manager"
    assert client_as(None).get(link).status_code == 404


def test_names_that_differ_only_in_case_are_one_name(client_as):
    answer = client_as("admin").post("/people/", {"username": "ADMIN", "role": "viewer"})
    assert "already has that name" in answer.text


@pytest.mark.parametrize("change", [{"role": "viewer"}, {"action": "deactivate"}])
def test_the_last_admin_stays(client_as, user, change):
    answer = client_as("admin").post(f"/people/{user('admin').pk}/", change, follow=True)
    assert "the only admin" in answer.text
    assert (user("admin").role, user("admin").is_active) == ("admin", True)


def test_a_change_of_role_holds_at_once(client_as, api_as, user):
    api = api_as("analyst")
    assert api.post("/api/v1/runs/1/cancel/").status_code == 404
    client_as("admin").post(f"/people/{user('analyst').pk}/", {"role": "viewer"})
    assert api.post("/api/v1/runs/1/cancel/").status_code == 403


def test_deactivating_ends_sessions_and_tokens(client_as, user, client):
    session, token = client_as("analyst"), issue_token(user("analyst"))
    client_as("admin").post(f"/people/{user('analyst').pk}/", {"action": "deactivate"})
    assert session.get("/runs/").status_code == 302
    assert status_with(client, token) == 401


def test_a_token_is_shown_once_stored_hashed_and_revocable(client_as, client):
    owner = client_as("viewer")
    token = owner.post("/account/", {"action": "token", "label": "Reports"}).context["new_token"]
    assert status_with(client, token) == 200
    assert token not in owner.get("/account/").text
    assert token[12:] not in str(Token.objects.values().get())

    revoke = f"/account/tokens/{Token.objects.get().pk}/revoke/"
    assert client_as("analyst").post(revoke).status_code == 404
    owner.post(revoke)
    assert status_with(client, token) == 401


def test_an_admin_revokes_anyone_s_tokens(client_as, user, client):
    token = issue_token(user("analyst"))
    client_as("admin").post(f"/people/{user('analyst').pk}/", {"action": "revoke"})
    assert status_with(client, token) == 401


@pytest.fixture
def scnd(monkeypatch):
    # The test's database is open and migrated already.
    monkeypatch.setattr("scnd_web.cli.accounts.open_database", lambda: None)
    return lambda *words: CliRunner().invoke(build_app(), words, catch_exceptions=False).stdout


def test_commands_add_a_person_and_print_a_token_alone(scnd, client):
    scnd("adduser", "robot", "--role", "analyst")
    robot = User.objects.get()
    assert (robot.role, robot.has_usable_password()) == ("analyst", False)
    (token,) = scnd("token", "robot").splitlines()
    assert status_with(client, token) == 200
    assert client.get(scnd("password", "robot").strip(), follow=True).status_code == 200


def test_commands_say_what_is_wrong(scnd, user):
    user("viewer")
    with pytest.raises(InputError, match="already has that name"):
        scnd("adduser", "viewer")
    with pytest.raises(InputError, match='Did you mean "viewer"'):
        scnd("token", "veiwer")
