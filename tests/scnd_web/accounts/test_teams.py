import pytest
from django.core.exceptions import PermissionDenied
from typer.testing import CliRunner

from optimizer import InputError
from scnd_web.accounts.models import Team, User
from scnd_web.accounts.services import issue_token, team_named
from scnd_web.accounts.single_sign_on import admit
from scnd_web.cli import accounts
from scnd_web.environment import identity_provider

pytestmark = pytest.mark.django_db
CLAIMS = {"iss": "https://id.example", "sub": "1", "email": "viewer", "groups": "planners"}


def members():
    return {team.name: sorted(map(str, team.members.all())) for team in Team.objects.all()}


def test_an_admin_adds_changes_and_deletes_a_team(client_as, user):
    admin = client_as("admin")
    admin.post("/teams/", {"name": "Øst", "members": [user("viewer").pk]})
    assert "already has that name" in admin.post("/teams/", {"name": "øST"}).text
    assert members() == {"Øst": ["viewer"]}
    address = f"/teams/{Team.objects.get().pk}/"
    assert admin.get(address).text.count(" checked") == 1
    assert "valid choice" in admin.post(address, {"name": "East", "members": [2**63]}).text
    admin.post(address, {"name": "East", "members": [user("analyst").pk]})
    assert members() == {"East": ["analyst"]}
    admin.post(address, {"action": "delete"})
    assert members() == {}


def test_adduser_joins_teams_and_makes_the_new_ones(monkeypatch):
    monkeypatch.setattr(accounts, "open_database", lambda: None)
    team_named("North")
    CliRunner().invoke(accounts.app, ["adduser", "one", "--team", "north", "--team", "South"])
    assert members() == {"North": ["one"], "South": ["one"]}


@pytest.fixture
def provider(monkeypatch):
    given = {"ISSUER": CLAIMS["iss"], "CLIENT_ID": "scnd", "CLIENT_SECRET": "$x"}
    for name, value in (given | {"ROLES": "analyst=planners", "TEAMS": "North=*"}).items():
        monkeypatch.setenv(f"SCND_OIDC_{name}", value)
    return identity_provider()


def test_an_account_is_tied_to_issuer_and_subject(provider, user):
    local, first = user("viewer"), admit(provider, CLAIMS)
    others = [admit(provider, CLAIMS | change) for change in ({"sub": "2"}, {"iss": "https://b"})]
    assert len({local, first, *others}) == 4
    assert admit(provider, CLAIMS | {"email": "new@id.example"}) == first


def test_teams_that_no_group_gives_are_kept(provider):
    admit(provider, CLAIMS).teams.add(team_named("Audit"))
    admit(provider, CLAIMS)
    assert members() == {"Audit": ["viewer"], "North": ["viewer"]}


def test_losing_every_group_revokes_tokens_and_no_password_gets_round_it(provider, client_as):
    person = admit(provider, CLAIMS)
    issue_token(person)
    with pytest.raises(PermissionDenied):
        admit(provider, CLAIMS | {"groups": []})
    assert not User.objects.get(pk=person.pk).tokens.exists()
    assert client_as("admin").post(f"/people/{person.pk}/", {"action": "link"}).status_code == 409


@pytest.mark.parametrize(
    ("name", "value"),
    [("ISSUER", "http://id.example"), ("ROLES", ""), ("ROLES", "boss=x"), ("TEAMS", "North")],
)
def test_a_bad_setting_is_named(provider, monkeypatch, name, value):
    monkeypatch.setenv(f"SCND_OIDC_{name}", value)
    with pytest.raises(InputError, match=f"SCND_OIDC_{name}"):
        identity_provider()


def test_single_sign_on_is_off_by_default(client):
    assert "company account" not in client.get("/login/").text
    assert client.get("/login/sso/").status_code == 404
