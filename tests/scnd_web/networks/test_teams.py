"""Giving a network to a team. test_permissions.py tries every route as an outsider."""

import json
import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from scnd_web.accounts.services import team_named
from scnd_web.networks.models import Network
from tests.cases import two_producers
from tests.support.runs import work_off


@pytest.fixture
def north(user):
    team = team_named("North")
    team.members.add(user("analyst"), user("manager"))
    return team


def a_file():
    return SimpleUploadedFile("network.json", json.dumps(two_producers()).encode())


def teams():
    return [network.team and network.team.name for network in Network.objects.order_by("pk")]


def test_rest_names_the_team_at_creation_or_leaves_it_to_everyone(north, api_as):
    api = api_as("analyst")
    assert api.post("/api/v1/networks/", two_producers()).json()["team"] is None
    assert api.post("/api/v1/networks/?team=north", two_producers()).json()["team"] == "North"
    api.post("/api/v1/networks/", {"file": a_file(), "team": "North"}, format="multipart")
    assert teams() == [None, "North", "North"]
    assert api_as("viewer").get("/api/v1/networks/").json()["count"] == 1


def test_the_forms_name_the_team_at_creation(north, client_as):
    client = client_as("analyst")
    assert "Only North" in client.get("/networks/new/").text
    client.post("/networks/new/", {"name": "Mine", "model": "contracts", "team": "North"})
    preview = client.post("/networks/upload/", {"file": a_file()}).text
    assert "Only North" in preview
    client.post(re.search(r"/networks/imports/[\w-]+/", preview)[0], {"team": "North"})
    assert teams() == ["North", "North"]


def test_somebody_elses_team_is_refused_as_an_unknown_one_is(north, api_as):
    team_named("South")
    for name in ("South", "Nowhere"):
        answer = api_as("analyst").post("/api/v1/networks/", two_producers() | {"team": name})
        assert answer.json()["errors"][0]["message"] == f'You have no team "{name}".'
    assert teams() == []


def test_only_its_creator_or_an_admin_moves_it(north, api_as, client_as):
    network = api_as("analyst").post("/api/v1/networks/", two_producers()).json()["id"]
    address = f"/api/v1/networks/{network}/team/"
    assert api_as("manager").put(address, {"team": "North"}).status_code == 403
    assert api_as("analyst").put(address, {"team": "North"}).json() == {"team": "North"}
    assert api_as("viewer").get(address).status_code == 404
    assert client_as("admin").post(f"/teams/{north.pk}/", {"action": "delete"}).status_code == 409
    client_as("admin").post(f"/networks/{network}/team/", {"team": ""})
    assert api_as("viewer").get(address).json() == {"team": None}


def test_a_copy_and_a_next_horizon_keep_the_team(north, api_as):
    api = api_as("analyst")
    network = api.post("/api/v1/networks/?team=North", two_producers()).json()["id"]
    run = api.post(f"/api/v1/networks/{network}/runs/", {}).json()["id"]
    work_off()
    plan = api.get(f"/api/v1/runs/{run}/plans/").json()["results"][0]["id"]
    api.post(f"/api/v1/networks/{network}/copy/", {})
    api_as("manager").post(f"/api/v1/plans/{plan}/next-horizon/", {})
    api.put(f"/api/v1/networks/{network}/", two_producers() | {"name": "Replaced"})
    assert teams() == ["North"] * 3


def test_an_outsiders_upload_finds_no_namesake(north, api_as, client_as, user):
    api_as("analyst").post("/api/v1/networks/?team=North", two_producers())
    assert "separate" in client_as("analyst").post("/networks/upload/", {"file": a_file()}).text
    north.members.clear()
    assert "separate" not in client_as("analyst").post("/networks/upload/", {"file": a_file()}).text


def test_a_file_meant_for_a_team_does_not_replace_everyones_network(north, api_as, client_as):
    api_as("analyst").post("/api/v1/networks/", {"model": "contracts", "name": "Two producers"})
    client = client_as("analyst")
    preview = client.post("/networks/upload/", {"file": a_file()}).text
    accept = re.search(r"/networks/imports/[\w-]+/", preview)[0]
    refused = client.post(accept, {"team": "North"})
    assert refused.status_code == 409 and "everyone sees this network" in refused.text
    assert Network.objects.get().revision == 1
    client.post(accept, {"team": ""})
    assert Network.objects.get().revision == 2
