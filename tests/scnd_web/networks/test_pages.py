import html
import re
from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

import optimizer
from optimizer.models import all_models, get_model
from scnd_web.networks import services
from scnd_web.networks.editing import save_rows
from scnd_web.networks.models import Facility, Network
from scnd_web.networks.periods import period_names
from scnd_web.runs.services import start_run
from tests.cases import two_producers


@pytest.fixture
def client(client_as):
    return client_as("analyst")


def text(response):
    return html.unescape(response.content.decode())


@pytest.mark.parametrize("model", all_models())
def test_a_new_network_of_each_model_lists_what_it_lacks_and_opens_its_forms(client, model):
    assert get_model(model).question in text(client.get("/networks/new/"))
    url = client.post("/networks/new/", {"model": model, "name": "Mine"}).url
    tables = get_model(model).schema.tables
    lacking = [item.name for item in client.get(f"{url}check/").context["lacking"]]
    assert [name for name in lacking if name != "settings"] == [
        table.name for table in tables if table.need != "optional"
    ]
    for name in ("settings", *(table.name for table in tables)):
        assert client.get(f"{url}data/{name}/").status_code == 200


def test_a_cause_links_to_its_rows(client, network):
    save_rows(network, "capabilities", [{"facility": "Hub", "capacity": 4}])
    page = text(client.get(f"/networks/{network.pk}/check/"))
    assert f"/networks/{network.pk}/data/capabilities/?row=3&column=capacity" in page
    assert "Ready to run" not in page
    rows = [{"facility": name, "capacity": 4} for name in ("Thrift", "Swift")]
    save_rows(network, "capabilities", rows)
    assert "/data/capabilities/?rows=1,2" in text(client.get(f"/networks/{network.pk}/check/"))


def test_the_list_shows_runs_with_a_fixed_number_of_queries(client, network):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            return text(client.get("/networks/")), len(captured)

    start_run(network, None, {})
    page, few = queries()
    assert "Queued" in page and "Network changed since" not in page
    for _ in range(3):
        start_run(services.copy_network(network), None, {})
    save_rows(network, "periods", [{"name": "Mar"}])
    page, many = queries()
    assert page.count("Network changed since") == 1
    assert many == few


def test_copy_rename_and_delete(client, network):
    url = network.get_absolute_url()
    client.post(f"{url}copy/", {"name": "<b>x</b>"})
    assert "&lt;b&gt;x&lt;/b&gt;" in client.get("/networks/").content.decode()
    client.post(f"{url}rename/", {"name": "Theirs", "seen": "Two producers"})
    stale = client.post(f"{url}rename/", {"name": "Mine", "seen": "Two producers"})
    assert 'just renamed it "Theirs"' in text(stale) and 'value="Mine"' in text(stale)
    start_run(network, None, {})
    warning = text(client.get(f"{url}delete/"))
    assert "1 run" in warning and "3 rows of lanes" in warning
    client.post(f"{url}delete/")
    assert [each.name for each in Network.objects.all()] == ["<b>x</b>"]


def test_a_network_past_a_limit_can_still_be_exported_as_json(client, network, monkeypatch):
    monkeypatch.setattr("optimizer.tables.network.MOST_EXPANDED_ROWS", 1)
    url = f"/networks/{network.pk}/export"
    assert "the limit is 1" in text(client.get(f"{url}/xlsx/"))
    assert client.get(f"{url}/json/").json() == two_producers()


def test_a_delete_is_refused_if_more_would_go_than_was_said(client, network):
    swift = Facility.objects.of(network).get(name="Swift").pk
    edit = {"changes": [{"id": swift, "cells": None}], "also": "1 row of lanes"}
    url = f"/networks/{network.pk}/data/facilities/save/"
    answer = client.post(url, edit, content_type="application/json").json()
    assert answer["problems"][0]["message"].startswith("Nothing was deleted, because 2 rows")
    assert services.load_document(network) == two_producers()


@pytest.mark.parametrize(
    ("length", "names"),
    [
        ("months", ["Dec 2026", "Jan 2027"]),
        ("quarters", ["2026 Q4", "2027 Q1"]),
        ("weeks", ["2026 W53", "2027 W01"]),
        ("years", ["2026", "2027"]),
        ("numbered", ["Period 2", "Period 3"]),
    ],
)
def test_period_names(length, names):
    assert period_names(length, date(2026, 12, 31), 2, ["Start"]) == names


def test_adding_the_same_periods_twice_adds_them_once(client, network):
    for count in (2, 3):
        form = {"length": "months", "start": "2027-03-01", "count": count}
        client.post(f"/networks/{network.pk}/data/periods/series/", form)
    names = [row["name"] for row in services.load_document(network)["tables"]["periods"]]
    assert names == ["Jan", "Feb", "Mar 2027", "Apr 2027", "May 2027"]


class TestSettings:
    @pytest.mark.parametrize("model", all_models())
    def test_an_examples_form_sent_as_shown_changes_only_what_was_typed(self, client, model):
        url = client.post("/networks/new/", {"model": model, "name": "x", "example": "on"}).url
        page = client.get(f"{url}data/settings/").content.decode()
        inputs = [
            dict(re.findall(r'(\w+)(?:="([^"]*)")?', tag))
            for tag in re.findall("<input[^>]*>", page)
        ]
        form = {
            each["name"]: html.unescape(each.get("value", "on" if "checked" in each else ""))
            for each in inputs
        }
        client.post(f"{url}data/settings/", form | {"currency": "CHF"})
        example = optimizer.generate(model, "seasons" if model == "contracts" else "demo")
        assert Network.objects.get().settings == example.settings | {"currency": "CHF"}

    def test_a_rejected_value_is_kept_in_the_form(self, client, network):
        url = f"/networks/{network.pk}/data/settings/"
        page = text(client.post(url, {"delay_cost_per_day": "ten", "currency": "EUR"}))
        assert '"ten" is not a number' in page and 'value="ten"' in page and 'value="EUR"' in page
        client.post(url, {"delay_cost_per_day": "۲٫۵", "whole_units": "on"})
        assert Network.objects.get().settings == {"delay_cost_per_day": 2.5}

    def test_two_people_conflict_only_over_the_same_setting(self, client, network):
        url = f"/networks/{network.pk}/data/settings/"
        services.change_settings(network, {"currency": "USD"})
        client.post(url, {"seen": "{}", "delay_cost_per_day": "3", "whole_units": "on"})
        assert Network.objects.get().settings == {"delay_cost_per_day": 3, "currency": "USD"}
        told = client.post(url, {"seen": "{}", "currency": "EUR", "whole_units": "on"})
        assert 'Someone else has changed this to "USD"' in text(told)
        assert Network.objects.get().currency == "USD"
        client.post(url, told.context["form"].data)
        assert Network.objects.get().settings == {"delay_cost_per_day": 3, "currency": "EUR"}

    def test_a_setting_that_rows_do_not_suit_links_to_them(self, client, network):
        services.change_settings(network, {"whole_units": False})
        save_rows(network, "demand", [{"customer": "Shop", "quantity": 1.5}])
        form = {"seen": '{"whole_units": false}', "whole_units": "on"}
        page = text(client.post(f"/networks/{network.pk}/data/settings/", form))
        assert "/data/demand/?row=1&column=quantity" in page

    def test_a_fuzzy_setting_takes_one_value_or_three(self, client, db):
        network = services.create_network(optimizer.parse({"model": "resilience"}))
        url = f"/networks/{network.pk}/data/settings/"
        form = {
            "inflation_rate_likely": "2%",
            "interest_rate_low": "0.01",
            "interest_rate_likely": "0.05",
        }
        assert "alone, or all three" in text(client.post(url, form))
        client.post(url, form | {"interest_rate_high": "0.06"})
        assert Network.objects.get().settings == {
            "interest_rate": [0.01, 0.05, 0.06],
            "inflation_rate": 0.02,
        }
        assert 'name="interest_rate_high" value="0.06"' in text(client.get(url))
