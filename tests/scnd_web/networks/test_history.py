"""Every way of changing a network is in its history, which holds enough to repeat the change."""

import html
import json
import re
from datetime import timedelta
from urllib.parse import urlparse

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.utils import timezone

import optimizer
from scnd_web.accounts.services import team_named
from scnd_web.networks import services, writing
from scnd_web.networks.editing import save_rows
from scnd_web.networks.history import entries
from scnd_web.networks.models import HistoryEntry, HistoryRows, Name, Network
from scnd_web.runs.models import Run
from scnd_web.runs.services import start_run
from tests.cases import two_producers
from tests.scnd_web.imports.pages import MappingPage, sent, text
from tests.scnd_web.networks.full_network import full_network
from tests.support.judged import judged_producers
from tests.support.runs import solved_run

pytestmark = pytest.mark.django_db


def repeated(api, url, entry, document):
    """What the entry's rows, as REST gives them, make of a document."""
    tables, values = dict(document["tables"]), document["settings"] | {"name": document["name"]}
    for table in (each["table"] for each in entry["tables"]):
        rows = api.get(f"{url}history/{entry['id']}/tables/{table}/").json()["results"]
        if table == "settings":
            for row in rows:
                if row["before"]:
                    assert values.pop(row["before"]["name"]) == row["before"]["value"]
                values |= {row["after"]["name"]: row["after"]["value"]} if row["after"] else {}
            continue
        numbered = dict(enumerate(tables.get(table, []), 1))
        for row in (each for each in rows if each["before"]):
            assert numbered.pop(row["number_before"]) == row["before"]
        tables[table] = list(numbered.values())
        for row in sorted(
            (each for each in rows if each["after"]), key=lambda r: r["number_after"]
        ):
            tables[table].insert(row["number_after"] - 1, row["after"])
    name, filled = values.pop("name"), {name: rows for name, rows in tables.items() if rows}
    return document | {"name": name, "settings": values, "tables": filled}


def test_no_way_of_changing_a_network_forgets_its_history(api_as, client_as):
    api, client = api_as("analyst"), client_as("admin")
    page = f"/networks/{api.post('/api/v1/networks/', full_network()).json()['id']}/"
    url = f"/api/v1{page}"
    seen = {"entries": 0, "document": full_network() | {"name": None, "settings": {}, "tables": {}}}

    def recorded(by, action, title=None):
        history, now = api.get(f"{url}history/").json(), api.get(url).json()
        entry = history["results"][0]
        assert history["count"] == seen["entries"] + 1
        assert (entry["by"], entry["action"]) == (by, action)
        assert title in (None, entry["title"])
        assert repeated(api, url, entry, seen["document"]) == now != seen["document"]
        seen.update(entries=history["count"], document=now)
        shown = client.get(f"{page}history/{entry['id']}/")
        assert entry["title"] in text(shown)
        return entry

    def ids(table):
        return [row["id"] for row in api.get(f"{url}tables/{table}/").json()["results"]]

    def grid(table, *changes, also=""):
        body = {"changes": changes, "also": also}
        assert "ids" in client.post(f"{page}data/{table}/save/", body, "application/json").json()

    def accept(preview):
        client.post(re.search(r"/networks/imports/[^/]+/", text(preview))[0])

    recorded("analyst", "create", "Created the network")
    grid("lanes", {"id": ids("lanes")[0], "cells": {"unit_cost": "7"}})
    recorded("admin", "edit", "Edited 1 row")
    pasted = {"text": "Salt\nYeast", "columns": ["name"], "matrix": False}
    cells = client.post(f"{page}data/products/paste/", pasted, "application/json").json()["cells"]
    grid("products", *({"cells": {"name": name}} for (name,) in cells))
    recorded("admin", "edit", "Added 2 rows")
    grid("facilities", *({"id": pk, "cells": {"group": "Coast"}} for pk in ids("facilities")[1:3]))
    assert recorded("admin", "edit")["tables"][1]["table"] == "site_counts"
    client.post(
        f"{page}data/periods/move/", {"id": ids("periods")[1], "up": True}, "application/json"
    )
    recorded("admin", "reorder")
    client.post(
        f"{page}data/periods/series/", {"length": "years", "start": "2030-01-01", "count": 2}
    )
    recorded("admin", "edit")
    api.patch(url, {"settings": {"currency": "CHF", "distance_unit": None}})
    recorded("analyst", "settings")
    client.post(
        f"{page}data/settings/",
        {"seen": "{}", "currency": "CHF", "whole_units": "on", "distance_unit": "mi"},
    )
    recorded("admin", "settings")
    client.post(f"{page}rename/", {"name": "Bakery"})
    recorded("admin", "rename")
    site = {"name": "New", "latitude": 52.5, "longitude": 8}
    api.post(f"{url}greenfield/sites/", {"sites": [site]})
    recorded("analyst", "greenfield")

    demand = "customer,product,period,quantity\nShop,Bread,Feb,4\n"
    accept(sent(client, f"{page}data/demand/import/", demand, "demand.csv", mode="merge"))
    recorded("admin", "import", "Imported demand.csv")
    sales = "Client,Month,Boxes\nShop,Jan,2\n"
    MappingPage(client, sent(client, f"{page}import/", sales, "sales.csv")).save()
    recorded("admin", "import", "Imported sales.csv")
    feed = {
        "table": "demand",
        "map": {"customer": "Client", "period": "Month", "quantity": "Boxes"},
    }
    form = {"file": SimpleUploadedFile("more.csv", b"Client,Month,Boxes\nShop,Jan,3\n")}
    api.post(f"{url}imports/", form | {"mapping": json.dumps({"feeds": [feed]})}, "multipart")
    recorded("analyst", "import", "Imported more.csv")
    api.put(f"{url}tables/demand/", [])
    cleared = recorded("analyst", "clear", "Cleared demand")
    client.post(f"{page}history/{cleared['id']}/")
    assert recorded("admin", "undo", "Undid: Cleared demand")["undoes"] == cleared["id"]
    first, second, *_ = ids("lanes")
    changes = [{"id": first, "cells": None}, {"id": second, "cells": {"delay_days": 9}}]
    new = {"origin": "Oven", "destination": "Shop", "unit_cost": 3}
    api.patch(f"{url}tables/lanes/", {"changes": [{"cells": new}, *changes]})
    recorded("analyst", "edit", "Edited 3 rows")
    api.delete(f"{url}tables/facilities/{ids('facilities')[1]}/?cascade=true")
    recorded("analyst", "delete_rows")
    api.put(url, judged_producers())
    recorded("analyst", "import", "Imported data")

    client.post(f"{page}experts/", {"action": "add_expert", "name": "Auditor"})
    recorded("admin", "edit")
    link = urlparse(api.post(f"{url}experts/{ids('experts')[0]}/link/").json()["url"]).path
    answer = {"objective": "agility", "criterion": "Speed", "first": "Thrift", "second": "Swift"}
    Client().post(link, answer | {"ratio": "3"})
    recorded("Buyer, by private link", "edit")
    assert client.get(f"{page}history/").status_code == 200


def test_a_change_that_is_refused_or_changes_nothing_leaves_no_entry(network, api_as):
    api, url = api_as("analyst"), f"/api/v1/networks/{network.pk}/"
    assert (
        api.post(f"{url}tables/lanes/", {"origin": "Hub", "destination": "Moon"}).status_code == 400
    )
    api.put(url, two_producers())
    api.patch(url, {"name": network.name, "settings": {}})
    assert [entry.action for entry in network.history.all()] == ["create"]


def test_a_new_name_is_one_row_and_stays_text(network, api_as, client_as):
    hub, page = Name.objects.get(name="Hub").pk, f"/networks/{network.pk}/"
    api_as("analyst").patch(f"/api/v1{page}tables/facilities/{hub}/", {"name": "<b>Depot"})
    entry = api_as("viewer").get(f"/api/v1{page}history/?table=facilities").json()["results"][0]
    assert (entry["title"], entry["undoable"]) == ('Renamed "Hub" to "<b>Depot"', False)
    assert entry["tables"] == [
        {"table": "facilities", "added": 0, "changed": 1, "removed": 0, "moved": 0}
    ]
    assert api_as("viewer").get(f"/api/v1{page}history/?table=lanes").json()["count"] == 1
    for address in ("history/", f"history/{entry['id']}/"):
        shown = client_as("viewer").get(page + address).text
        assert "<b>" not in shown and html.escape("<b>Depot") in shown


def test_an_import_records_the_edit_that_it_overwrites(network, monkeypatch):
    append = writing.append_rows

    def interrupted(layout, *rest):
        if layout.name == "judgments":
            save_rows(Network.objects.get(), "demand", [{"customer": "Shop", "quantity": 99}])
        append(layout, *rest)

    monkeypatch.setattr(writing, "append_rows", interrupted)
    services.replace_network(network, optimizer.parse(judged_producers()))
    (change,) = entries.StoredChanges(network.history.first(), "demand")
    assert (change.before["quantity"], change.after["quantity"]) == (99, 10)


def test_the_history_outlives_a_person_and_hides_another_teams_name(network, user, api_as):
    url = f"/api/v1/networks/{network.pk}/"
    team_named("North")
    admin = api_as("admin")
    admin.put(f"{url}team/", {"team": "North"})
    admin.put(f"{url}team/", {"team": None})
    rows = f"{url}history/{network.history.first().pk}/tables/settings/"
    assert admin.get(rows).json()["results"][0]["before"]["value"] == "North"
    user("admin").delete()
    viewer = api_as("viewer")
    assert [e["by"] for e in viewer.get(f"{url}history/").json()["results"]] == [
        "admin",
        "admin",
        "",
    ]
    assert viewer.get(rows).json()["results"][0]["before"]["value"] == "another team"
    other = services.copy_network(network)
    assert viewer.get(rows.replace(url, f"/api/v1/networks/{other.pk}/")).status_code == 404


def test_a_long_entry_is_paged_across_its_parts(network, api_as, monkeypatch):
    monkeypatch.setattr(entries, "ROWS_A_PART", 4)
    save_rows(network, "periods", [{"name": f"W{number}"} for number in range(14)])
    rows = f"/api/v1/networks/{network.pk}/history/{network.history.first().pk}/tables/periods/"
    page = api_as("viewer").get(f"{rows}?page_size=6&page=2").json()
    assert page["count"] == 14
    assert [row["after"]["name"] for row in page["results"]] == [f"W{n}" for n in range(6, 12)]


def test_old_entries_lose_their_rows_and_then_go(network, api_as, monkeypatch):
    monkeypatch.setattr(entries, "MOST_ENTRIES", 4)
    save_rows(network, "demand", [{"customer": "Shop", "quantity": 11}])
    monkeypatch.setattr(entries, "MOST_BYTES", network.history.first().size * 2.5)
    for quantity in range(12, 16):
        save_rows(network, "demand", [{"customer": "Shop", "quantity": quantity}])
    api, url = api_as("analyst"), f"/api/v1/networks/{network.pk}/history/"
    listed = api.get(url).json()["results"]
    assert [entry["rows_kept"] for entry in listed] == [True, True, False, False]
    assert HistoryRows.objects.count() == 2
    assert "dropped" in api.post(f"{url}{listed[2]['id']}/undo/").json()["detail"]
    monkeypatch.setattr(entries, "MOST_BYTES", 1)
    assert api.post(f"{url}{listed[0]['id']}/undo/").json()["rows_kept"]
    assert HistoryRows.objects.count() == 1


class TestDeletedNetworks:
    def test_one_comes_back_with_its_runs_its_links_and_its_history(self, user, api_as):
        api, run = api_as("analyst"), solved_run(judged_producers(), user("analyst"), points=2)
        url, queued = f"/api/v1/networks/{run.network_id}/", start_run(run.network, None, {})
        expert = api.get(f"{url}tables/experts/").json()["results"][0]["id"]
        link = urlparse(api.post(f"{url}experts/{expert}/link/").json()["url"]).path
        addresses = [url, f"{url}tables/lanes/", f"/api/v1/runs/{run.pk}/result/"]
        before = [json.loads(api.get(each).getvalue()) for each in addresses]

        assert [api.delete(url).status_code for _ in range(2)] == [204, 404]
        assert {api.get(each).status_code for each in [*addresses, link]} == {404}
        assert [api.get(f"/api/v1/{each}/").json()["count"] for each in ("networks", "runs")] == [
            0,
            0,
        ]
        assert Run.objects.get(pk=queued.pk).status == "cancelled"
        (listed,) = api.get("/api/v1/networks/deleted/").json()["results"]
        assert (listed["name"], listed["deleted_by"]) == ("Two producers", "analyst")

        restore = f"/api/v1/networks/deleted/{listed['id']}/restore/"
        assert [api.post(restore).status_code for _ in range(2)] == [200, 404]
        assert [json.loads(api.get(each).getvalue()) for each in addresses] == before
        assert Client().get(link).status_code == 200
        history = api.get(f"{url}history/").json()["results"]
        assert [entry["action"] for entry in history] == ["restore", "delete", "create"]

    def test_the_pages_delete_restore_and_erase(self, network, client_as):
        analyst, admin = client_as("analyst"), client_as("admin")
        page, deleted = network.get_absolute_url(), f"/networks/deleted/{network.pk}/"
        assert "Deleted networks (1)" in analyst.post(f"{page}delete/", follow=True).text
        listed = analyst.get("/networks/deleted/").text
        assert f"{deleted}restore/" in listed and f"{deleted}erase/" not in listed
        assert admin.post(f"{deleted}restore/").url == page
        assert [entry.by for entry in network.history.all()] == ["admin", "analyst", ""]
        analyst.post(f"{page}delete/")
        assert "No deleted networks" in admin.post(f"{deleted}erase/", follow=True).text

    @pytest.mark.parametrize("how", ["by an admin", "by age"])
    def test_erasing_leaves_nothing(self, user, api_as, how):
        network, api = (
            solved_run(two_producers(), user("analyst"), points=2).network,
            api_as("admin"),
        )
        url = f"/api/v1/networks/deleted/{network.pk}/"
        assert api.delete(url).status_code == 404
        services.delete_network(network)
        if how == "by an admin":
            assert api.delete(url).status_code == 204
        else:
            for days, count in ((29, 1), (30, 0)):
                Network.with_deleted.update(deleted_at=timezone.now() - timedelta(days))
                assert api.get("/api/v1/networks/deleted/").json()["count"] == count
            assert api.post(f"{url}restore/").status_code == 404
            services.create_network(optimizer.parse({"model": "contracts"}))
        assert not Network.with_deleted.filter(pk=network.pk).exists()
        assert not HistoryEntry.objects.filter(network=network.pk).exists()
        assert not (Name.objects.exists() or Run.objects.exists())
