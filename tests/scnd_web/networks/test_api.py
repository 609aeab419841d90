import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from optimizer import files, model_files
from scnd_web.networks.models import Edition, Network
from tests.cases import two_producers


@pytest.fixture
def api(api_as):
    return api_as("analyst")


@pytest.fixture
def url(network):
    return f"/api/v1/networks/{network.pk}/"


def attached(name, content, **fields):
    return {"data": {"file": SimpleUploadedFile(name, content), **fields}, "format": "multipart"}


def places(response):
    assert response.status_code == 400, response.content
    return [(each["table"], each["row"], each["column"]) for each in response.json()["errors"]]


def test_a_posted_document_comes_back_unchanged(api):
    created = api.post("/api/v1/networks/", two_producers())
    assert created.status_code == 201
    assert created.json()["created_by"] == "analyst"
    assert api.get(created["Location"]).json() == two_producers()
    listed = api.get("/api/v1/networks/?search=two prod").json()
    assert [each["id"] for each in listed["results"]] == [created.json()["id"]]
    assert api.get("/api/v1/networks/?search=three").json()["count"] == 0


def test_every_fault_is_listed_and_nothing_is_saved(api):
    document = two_producers()
    document["tables"]["lanes"][0]["unit_cost"] = float("nan")
    document["tables"]["lanes"][2]["unit_cost"] = "abc"
    document["tables"]["demand"][0]["customer"] = "Shoq"
    response = api.post("/api/v1/networks/", json.dumps(document), content_type="application/json")
    assert places(response) == [
        ("lanes", 1, "unit_cost"),
        ("lanes", 3, "unit_cost"),
        ("demand", 1, "customer"),
    ]
    assert not Network.objects.exists() and not Edition.objects.exists()


@pytest.mark.parametrize("kind", ["json", "xlsx", "zip"])
def test_export_then_import_changes_nothing(api, url, kind):
    exported = api.get(f"{url}export/{kind}/", HTTP_ACCEPT=files.CONTENT_TYPES[kind])
    assert exported["Content-Disposition"] == f'attachment; filename="Two producers.{kind}"'
    again = api.put(url, **attached(f"n.{kind}", exported.content))
    assert again.json()["revision"] == 1
    copy = api.post("/api/v1/networks/", **attached(f"n.{kind}", exported.content))
    assert api.get(copy["Location"]).json() == two_producers()


def test_a_dry_run_says_what_would_change(api, url):
    document = two_producers()
    document["tables"]["lanes"][0]["unit_cost"] = 3
    del document["tables"]["lanes"][1]
    document["tables"]["periods"].append({"name": "Mar"})
    tables = {t.pop("table"): t for t in api.put(f"{url}?dry_run=true", document).json()["tables"]}
    assert tables["lanes"] == {"rows": 2, "added": 0, "changed": 1, "removed": 1}
    assert tables["periods"] == {"rows": 3, "added": 1, "changed": 0, "removed": 0}
    assert api.get(url).json() == two_producers()


def test_a_stale_etag_is_a_conflict(api, url):
    tag = api.get(url)["ETag"]
    assert api.patch(url, {"settings": {"currency": "EUR"}}, HTTP_IF_MATCH=tag).status_code == 200
    for response in (
        api.put(url, two_producers(), HTTP_IF_MATCH=tag),
        api.patch(url, {"name": "Mine"}, HTTP_IF_MATCH=tag),
        api.post(f"{url}tables/periods/", {"name": "Mar"}, HTTP_IF_MATCH=tag),
        api.delete(url, HTTP_IF_MATCH=tag),
    ):
        assert response.status_code == 409
        assert "analyst has changed this network" in response.json()["detail"]
    assert api.get(url).json() == two_producers() | {"settings": {"currency": "EUR"}}


def test_a_put_keeps_the_name_unless_given_and_never_changes_the_model(api, url):
    document = two_producers()
    del document["name"]
    assert api.put(url, document).json()["name"] == "Two producers"
    assert places(api.put(url, {"model": "sourcing"})) == [("settings", None, "model")]


def test_copy_rename_and_delete(api, url):
    copy = api.post(f"{url}copy/")
    assert copy.json()["name"] == "Copy of Two producers"
    assert api.patch(url, {"name": " New   name "}).json()["name"] == "New name"
    assert places(api.patch(url, {"title": "x"})) == [(None, None, "title")]
    assert api.delete(url).status_code == 204
    assert api.get(url).status_code == 404
    assert api.get(copy["Location"]).json()["tables"] == two_producers()["tables"]


def test_rows_are_added_changed_and_deleted(api, url):
    rows = f"{url}tables/demand/"
    added = api.post(rows, {"customer": "Shop", "period": "Feb", "quantity": "1 200"})
    row = {"id": added.json()["id"], "customer": "Shop", "period": "Feb", "quantity": 1200}
    assert (added.status_code, added.json()) == (201, row)
    assert api.patch(f"{rows}{row['id']}/", row | {"quantity": 7}).json() == row | {"quantity": 7}
    page = api.get(f"{rows}?page_size=1&page=2").json()
    assert (page["count"], page["next"], page["results"]) == (2, None, [row | {"quantity": 7}])
    assert places(api.patch(f"{rows}{row['id']}/", {"quantity": -1})) == [("demand", 2, "quantity")]
    assert api.get(f"{url}tables/lanes/{row['id']}/").status_code == 404
    assert api.delete(f"{rows}{row['id']}/").status_code == 204
    assert api.get(url).json() == two_producers()


def test_a_batch_is_all_or_nothing(api, url):
    rows = f"{url}tables/lanes/"
    first, second, _ = (row["id"] for row in api.get(rows).json()["results"])
    changes = [{"id": first, "cells": {"unit_cost": 9}}, {"id": second, "cells": None}]
    assert places(api.patch(rows, {"changes": [*changes, {"cells": {"origin": "Hub"}}]})) == [
        ("lanes", 4, "destination")
    ]
    stale = [changes[0] | {"was": {"unit_cost": 1}}]
    assert api.patch(rows, {"changes": stale}).status_code == 409
    assert api.get(url).json() == two_producers()
    assert api.patch(rows, {"changes": changes}).status_code == 200
    assert [row["unit_cost"] for row in api.get(rows).json()["results"]] == [9, 1]


def test_deleting_a_name_says_what_goes_with_it(api, url):
    swift = api.get(f"{url}tables/facilities/?search=swift").json()["results"][0]["id"]
    refused = api.delete(f"{url}tables/facilities/{swift}/")
    assert refused.status_code == 409
    assert (
        "2 rows of contract terms, 1 row of capabilities and 1 row of lanes"
        in refused.json()["detail"]
    )
    assert api.delete(f"{url}tables/facilities/{swift}/?cascade=true").status_code == 204
    assert "Swift" not in api.get(url).content.decode()


def test_one_csv_replaces_or_merges_into_one_table(api, url):
    rows = f"{url}tables/demand/"
    csv = b"Customer;Period;Quantity\nShop;Feb;12\n"
    for _ in range(2):
        assert api.put(f"{rows}?merge=true", **attached("d.csv", csv)).json()["revision"] == 2
    february = {"customer": "Shop", "period": "Feb", "quantity": 12}
    assert api.get(url).json()["tables"]["demand"] == [
        {"customer": "Shop", "quantity": 10},
        february,
    ]
    api.put(rows, **attached("d.csv", csv))
    assert api.get(url).json()["tables"]["demand"] == [february]
    assert (
        api.put(rows, **attached("d.csv", api.get(f"{rows}export/").content)).json()["revision"]
        == 3
    )


def test_merging_keeps_the_cells_that_the_file_leaves_blank(api, url):
    api.put(f"{url}tables/capabilities/?merge=true", [{"facility": "Swift", "capacity": 5}])
    assert api.get(url).json()["tables"]["capabilities"][1] == {
        "facility": "Swift",
        "capacity": 5,
        "agility": 0.9,
        "values": 0.6,
    }


def test_merging_tells_the_rows_of_the_file_from_those_stored(api, url):
    rows = f"{url}tables/demand/"
    twice = b"customer,quantity\nShop,10\nShop,15\n"
    (error,) = api.put(f"{rows}?merge=true", **attached("d.csv", twice)).json()["errors"]
    assert error["message"].startswith("Rows 2 and 3 give different values (10 and 15)")
    api.post(rows, {"customer": "Shop", "period": "Feb", "quantity": 12})
    clash = [{"customer": "Shop", "product": "Fridge", "quantity": 3}]
    (error,) = api.put(f"{rows}?merge=true", clash).json()["errors"]
    assert error["message"].startswith("Rows 2 (stored) and 1 give different values (12 and 3)")


def test_the_check_lists_gaps_and_then_causes(api, url):
    assert api.get(f"{url}check/").json() == {
        "ready": True,
        "problems": [],
        "causes": [],
        "warnings": [],
    }
    api.put(f"{url}tables/lanes/", two_producers()["tables"]["lanes"][:2])
    check = api.get(f"{url}check/").json()
    assert not check["ready"] and "Shop" in check["causes"][0]["message"]
    assert check["causes"][0]["rows"][0]["table"] in ("demand", "lanes")
    empty = api.post("/api/v1/networks/", {"model": "contracts"})["Location"]
    lacking = [each["table"] for each in api.get(f"{empty}check/").json()["problems"]]
    assert lacking == ["periods", "products", "facilities"]


@pytest.mark.parametrize(
    "query", ["search=%00", "ordering=cost", "where.unit_cost=cheap", "where.unit_cost=>1e400"]
)
def test_a_bad_query_is_refused(api, url, query):
    assert api.get(f"{url}tables/lanes/?{query}").status_code == 400


@pytest.mark.parametrize("body", ["[]", "3", "null", '{"\\ud800": 1}', '{"name": "\\u0000"}', "{"])
def test_a_bad_body_is_refused(api, url, body):
    for send, address in (
        (api.post, "/api/v1/networks/"),
        (api.put, url),
        (api.patch, url),
        (api.patch, f"{url}tables/periods/"),
        *([] if body == "[]" else [(api.post, f"{url}tables/periods/")]),
    ):
        assert send(address, body, content_type="application/json").status_code == 400, address


def test_a_body_past_the_limit_is_refused_unread(api):
    size = str(2 * files.MOST_FILE_BYTES)
    response = api.post("/api/v1/networks/", two_producers(), CONTENT_LENGTH=size)
    assert response.status_code == 413
    assert "128 MB" in response.json()["detail"]


def test_models_are_listed_with_their_templates(api):
    first = api.get("/api/v1/models/").json()["results"][0]
    assert first["id"] == "contracts" and "lanes" in first["tables"]
    template = api.get("/api/v1/models/contracts/template/").content
    assert model_files.read_network(template).network.model == "contracts"
    assert api.get("/api/v1/models/none/template/").status_code == 404
