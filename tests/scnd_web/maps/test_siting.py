import json
from unittest import mock

import pytest
from pytest import approx
from typer.testing import CliRunner

import optimizer
from scnd_web.cli import greenfield
from scnd_web.networks.models import Network
from scnd_web.networks.services import create_network, load_network
from tests.support.equator import DEGREE, equator


@pytest.fixture
def network(db):
    return create_network(optimizer.parse(equator()))


def new_sites(source):
    return [row for row in source.rows("facilities") if row.get("group") == "greenfield"]


def test_the_command_writes_a_copy_with_the_sites(tmp_path):
    def run(*options):
        files = [str(tmp_path / "a.json"), "--output", str(tmp_path / "b.xlsx")]
        return CliRunner().invoke(greenfield.app, [*files, *options])

    (tmp_path / "a.json").write_text(json.dumps(equator()))
    assert "With 3 new sites every customer" in str(run("--sites", "4").exception)
    assert not (tmp_path / "b.xlsx").exists()
    assert "70% of demand" in run("--sites", "2").stdout
    written = optimizer.read(tmp_path / "b.xlsx")
    assert [row["longitude"] for row in new_sites(written)] == [10, 4]
    assert optimizer.check(written) == []


def test_rest_proposes_sites_and_adds_the_chosen(network, api_as):
    api, route = api_as("analyst"), f"/api/v1/networks/{network.pk}/greenfield/"
    none, one = api.get(route, {"sites": 1, "reach": 300, "keep": "D2"}).json()["proposals"]
    assert (none["within_reach"], one["within_reach"]) == approx((0.3, 1))
    assert one["mean_distance"] == approx(0.6 * DEGREE)
    body = {"sites": one["sites"], "like": "D1"}
    assert api.post(f"{route}sites/", body, headers={"If-Match": '"7"'}).status_code == 409
    added = api.post(f"{route}sites/", body)
    assert added.status_code == 201 and '"D1"' in added.json()["notes"][0]["message"]
    assert load_network(network).rows("contract_terms")[-1]["keep_cost"] == 10
    assert "already in use" in api.post(f"{route}sites/", body).json()["errors"][0]["message"]
    assert len(new_sites(load_network(network))) == 1
    # The answer follows the network, in which that name is now taken.
    again = api.get(route, {"sites": 1, "keep": "D2"}).json()["proposals"][1]["sites"][0]
    assert again["name"] == f"{one['sites'][0]['name']} 2"


@pytest.mark.parametrize("query", ["sites=0", "sites=101", "reach=nan", "reach=-1", "keep=Nobody"])
def test_a_bad_question_names_its_field(network, api_as, client_as, query):
    field, route = query.partition("=")[0], f"/networks/{network.pk}/greenfield/"
    answer = api_as("manager").get(f"/api/v1{route}?{query}")
    assert (answer.status_code, answer.json()["errors"][0]["column"]) == (400, field)
    assert "No sites can be proposed" in client_as("manager").get(f"{route}proposals/?{query}").text


@pytest.mark.parametrize("site", [[], ["{"], ["3"], ['{"name": "A", "latitude": 1}']])
def test_the_page_adds_nothing_from_a_bad_form(network, client_as, site):
    answer = client_as("analyst").post(f"/networks/{network.pk}/greenfield/sites/", {"site": site})
    assert answer.status_code == 400 and not new_sites(load_network(network))


def test_other_models_get_proposals_but_no_button_to_add_them(client_as):
    network = create_network(optimizer.generate("distribution", "demo"))
    page = client_as("analyst").get(f"/networks/{network.pk}/greenfield/proposals/?sites=1").text
    assert "100% of demand" in page and "Add as candidates" not in page


def test_rest_shows_the_input(network, api_as):
    found = api_as("viewer").get(f"/api/v1/networks/{network.pk}/input/").json()
    assert found["views"][0]["figures"][-1]["value"] == 200
    assert (found["sites"][-1]["demand"], found["unplaced"]) == (140, 0)
    assert '"West" is in the sea. Check its coordinates.' in str(found["warnings"])


def test_the_overview_reads_the_rows_once_for_its_check_and_its_map(network, client_as):
    with mock.patch("optimizer.parse", wraps=optimizer.parse) as parse:
        page = client_as("viewer").get(f"/networks/{network.pk}/check/").text
    assert "Ready to run" in page and "is in the sea" in page
    assert parse.call_count == 1


def test_a_customer_list_makes_nothing_until_every_doubt_is_settled(client_as):
    def post(**more):
        return client.post("/networks/from-customers/", form | more)

    client = client_as("analyst")
    form = {"customers": "Dallas 5\nSpringfield, US 7", "create": "", "name": "List", "sites": 1}
    form |= {"running_cost": 10, "delivery_rate": 1}
    assert "Springfield, Missouri, US" in post().text
    assert "Nothing was created" in post(**{"at:Springfield, US": "nan,1"}).text
    form["at:Springfield, US"] = "39.8,-89.6"
    assert "could be" in post(source="Springfield", supply_rate=1).text
    assert "leave out where the goods come from" in post(source="Houston").text
    assert not Network.objects.exists()
    assert post().url.startswith("/runs/")
    (site,) = new_sites(load_network(Network.objects.get()))
    assert (site["name"], site["latitude"]) == ("Springfield site", 39.8)
