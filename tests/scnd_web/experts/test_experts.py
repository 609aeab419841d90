import json
import re
from urllib.parse import urlparse

import pytest
from django.test import Client

import optimizer
from optimizer.analysis.expert_weights import weights
from scnd_web.experts.models import Link
from scnd_web.experts.serializers import WeightsSerializer
from scnd_web.networks.models import Criterion, Expert
from scnd_web.networks.services import copy_network, create_network, load_document, replace_network
from tests.cases import case
from tests.support.judged import judged_producers, judgment

pytestmark = pytest.mark.django_db
ANSWER = {"objective": "agility", "criterion": "Speed", "first": "Thrift", "second": "Swift"}


@pytest.fixture
def network():
    return create_network(optimizer.parse(judged_producers()))


@pytest.fixture
def tab(network):
    return f"/networks/{network.pk}/experts/"


@pytest.fixture
def link_route(network, tab):
    return f"/api/v1{tab}{Expert.objects.of(network).get().pk}/link/"


@pytest.fixture
def link(link_route, api_as):
    return urlparse(api_as("analyst").post(link_route).json()["url"]).path


def speed_judgments(network):
    rows = load_document(network)["tables"]["judgments"]
    return [
        (row["first"], row.get("product"), row["ratio"])
        for row in rows
        if row.get("criterion") == "Speed"
    ]


def test_rest_gives_what_the_command_gives_in_its_described_shape(network, api_as):
    document = api_as("viewer").get(f"/api/v1/networks/{network.pk}/weights/").json()
    assert document == weights(optimizer.parse(judged_producers()))
    assert document == json.loads(json.dumps(WeightsSerializer(document).data))


def test_an_answer_by_link_replaces_the_one_given_the_other_way_round(network, link, client):
    revision = network.revision
    reply = client.post(link, ANSWER | {"ratio": "1/3"}).json()
    assert speed_judgments(network) == [("Thrift", None, 1 / 3)]
    assert network.revision > revision
    assert "75%" in reply["questions"][0]["state"] and "3 of 3" in reply["progress"]
    assert "2 of 3" in client.post(link, ANSWER | {"ratio": ""}).json()["progress"]
    assert speed_judgments(network) == []


def test_an_answer_for_one_product_leaves_the_general_one(network, link, client):
    client.post(link, ANSWER | {"product": "Fridge", "ratio": "2"})
    assert speed_judgments(network) == [("Swift", None, 4), ("Thrift", "Fridge", 2)]
    assert client.get(f"{link}?step=2").text.count('class="pair"') == 2


@pytest.mark.parametrize(
    "change",
    [
        {"ratio": "10"},
        {"second": "Hub"},
        {"second": "Thrift"},
        {"criterion": "\0"},
        {"product": "x"},
        {"objective": ""},
    ],
)
def test_a_link_stores_only_answers_to_its_questions(change, network, link, client):
    assert client.post(link, ANSWER | {"ratio": "2"} | change).status_code in (400, 409)
    assert speed_judgments(network) == [("Swift", None, 4)]


def test_a_link_shows_only_its_own_questionnaire(network, link, client):
    document = judged_producers()
    document["tables"]["experts"].append({"name": "Colleague"})
    document["tables"]["judgments"].append(judgment("Speed", "Range", 9, expert="Colleague"))
    replace_network(network, optimizer.parse(document))
    for response in (client.get(link), client.get(f"{link}?step=1")):
        assert "Buyer" in response.text and "no-store" in response["Cache-Control"]
        assert not re.search(r"Colleague|/networks/|\(9\)", response.text)
    assert Client(enforce_csrf_checks=True).post(link, ANSWER | {"ratio": "2"}).status_code == 403


@pytest.mark.parametrize("method", ["delete", "post"])
def test_a_revoked_or_replaced_link_stops_working(
    method, network, link, link_route, api_as, client
):
    getattr(api_as("analyst"), method)(link_route)
    assert client.get(link).status_code == 404
    assert client.post(link, ANSWER | {"ratio": "2"}).status_code == 404
    assert speed_judgments(network) == [("Swift", None, 4)]


def test_reloading_the_page_that_showed_a_link_keeps_it(network, tab, client_as):
    client = client_as("analyst")
    form = {"action": "issue_link", "id": Expert.objects.of(network).get().pk}
    first = re.search(r"/q/[\w-]+/", client.post(tab, form).text)[0]
    assert client.post(tab, form).status_code == 302
    assert client.get(first).status_code == 200
    client.post(tab, form | {"replaces": Link.objects.get().pk})
    assert client.get(first).status_code == 404


def test_a_links_secret_is_neither_stored_nor_listed_nor_copied(network, tab, link, api_as):
    copy = copy_network(network)
    (listed,) = api_as("viewer").get(f"/api/v1{tab}").json()["results"]
    assert (listed["name"], listed["judgments"]) == ("Buyer", 3) and listed["link_created_at"]
    assert link.split("/")[2] not in str([listed, *Link.objects.values()])
    (copied,) = api_as("viewer").get(f"/api/v1/networks/{copy.pk}/experts/").json()["results"]
    assert copied["link_created_at"] is None


@pytest.mark.parametrize("role", ["viewer", "manager"])
def test_only_editors_change_anything(role, network, tab, link_route, client_as, api_as):
    client, answers = client_as(role), f"{tab}{Expert.objects.of(network).get().pk}/"
    assert " disabled>" in client.get(f"{answers}?step=1").text
    assert client.post(answers, ANSWER | {"ratio": "2"}).status_code == 403
    assert client.post(tab, {"action": "add_expert", "name": "New"}).status_code == 403
    assert api_as(role).post(link_route).status_code == 403


def test_the_tab_edits_experts_and_criteria(network, tab, client_as):
    client = client_as("analyst")
    client.post(tab, {"action": "add_expert", "name": "<b>x</b>", "weight": "0,5"})
    client.post(tab, {"action": "default_criteria", "objective": "values"})
    speed = Criterion.objects.of(network).get(name="Speed")
    client.post(tab, {"action": "remove_criterion", "id": speed.pk})
    tables = load_document(network)["tables"]
    assert tables["experts"][1] == {"name": "<b>x</b>", "weight": 0.5}
    assert (len(tables["criteria"]), len(tables["judgments"])) == (7, 1)
    assert "<b>x" not in client.get(tab).text
    rejected = client.post(tab, {"action": "add_expert", "name": "Third", "weight": "-1"})
    assert rejected.status_code == 400
    assert 'value="Third"' in rejected.text and "at least 0" in rejected.text


def test_the_scores_page_shows_scores_or_what_they_lack(tab, link, client_as):
    client = client_as("viewer")
    text = client.get(f"{tab}scores/").text
    assert all(part in text for part in ("0.683", "0.317", "0.800", "fewer than two experts"))
    client.post(link, ANSWER | {"ratio": ""})
    text = client.get(f"{tab}scores/").text
    assert "A comparison is missing" in text and "0.683" not in text


def test_an_empty_network_and_a_model_without_experts(client_as):
    client = client_as("analyst")
    empty = create_network(optimizer.parse({"model": "contracts"}))
    assert "No experts yet" in client.get(f"/networks/{empty.pk}/experts/").text
    assert "no scores yet" in client.get(f"/networks/{empty.pk}/experts/scores/").text
    other = create_network(case("sourcing-published"))
    assert client.get(f"/networks/{other.pk}/experts/").status_code == 404
