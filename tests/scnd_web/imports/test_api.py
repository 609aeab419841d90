import json
from dataclasses import fields

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from optimizer.files.mapping import Feed
from scnd_web.imports.serializers import FEED_FIELDS

SALES = b"Client,Month,Boxes\nShop,Jan,2\n"
FEED = {"table": "demand", "map": {"customer": "Client", "period": "Month", "quantity": "Boxes"}}


@pytest.fixture
def api(api_as):
    return api_as("analyst")


@pytest.fixture
def url(network):
    return f"/api/v1/networks/{network.pk}/"


@pytest.fixture
def send(api, url):
    def post(route="imports/", content=SALES, headers=None, **parts):
        parts = {
            name: part if isinstance(part, str) else json.dumps(part)
            for name, part in parts.items()
        }
        form = {"file": SimpleUploadedFile("sales.csv", content), **parts}
        return api.post(url + route, form, format="multipart", headers=headers)

    return post


def test_a_guess_is_previewed_imported_saved_and_used_again(api, url, send):
    guess = send("imports/guess/").json()
    assert guess["mapping"] == {"feeds": [FEED]}
    assert guess["sheets"] == [
        {"name": "sales", "rows": 1, "header_row": 1, "headings": ["Client", "Month", "Boxes"]}
    ]
    preview = send("imports/?dry_run=true", mapping=guess["mapping"], save_as="Sales").json()
    assert preview["sample"] == {"demand": [{"customer": "Shop", "period": "Jan", "quantity": 2}]}
    assert {"table": "demand", "rows": 2, "added": 1, "changed": 0, "removed": 0} in preview[
        "tables"
    ]
    assert (api.get(url)["ETag"], api.get(f"{url}mappings/").json()["count"]) == ('"1"', 0)

    assert (
        send(mapping={"feeds": [FEED | {"scale": {"quantity": 12}}]}, save_as="Sales")["ETag"]
        == '"2"'
    )
    for boxes, how in ((3, {"saved": "Sales"}), (4, {})):
        assert send(content=b"Client,Month,Boxes\nShop,Jan,%d\n" % boxes, **how).status_code == 200
        assert api.get(url).json()["tables"]["demand"][1]["quantity"] == 12 * boxes


def test_an_import_is_all_or_nothing_and_respects_the_revision(api, url, send):
    names = {"table": "products", "map": {"name": "Client"}}
    answer = send(content=SALES + b"Shop,Feb,two\n", mapping={"feeds": [names, FEED]}, save_as="A")
    assert answer.json() == {
        "errors": [
            {"table": "sales", "row": 3, "column": "Boxes", "message": '"two" is not a number.'}
        ]
    }
    assert send(mapping={"feeds": [FEED]}, headers={"If-Match": '"7"'}).status_code == 409
    assert (api.get(url)["ETag"], api.get(f"{url}mappings/").json()["count"]) == ('"1"', 0)


def test_saved_mappings_are_added_changed_and_deleted(api, url):
    body = {"name": "Sales", "mapping": {"feeds": [FEED]}}
    first = api.post(f"{url}mappings/", body)["Location"]
    assert api.post(f"{url}mappings/", body).status_code == 409
    second = api.post(f"{url}mappings/", body | {"name": "Other"})["Location"]
    assert api.put(second, body).status_code == 409
    changed = api.get(first).json() | {
        "name": "Orders",
        "mapping": {"feeds": [FEED | {"sum": True}]},
    }
    assert api.put(first, changed).status_code == 200
    assert api.get(first).json()["mapping"] == changed["mapping"]
    assert api.delete(second).status_code == 204
    assert [each["name"] for each in api.get(f"{url}mappings/").json()["results"]] == ["Orders"]
    elsewhere = api.post(f"{url}copy/", {}).json()["id"]
    assert api.get(first.replace(url, f"/api/v1/networks/{elsewhere}/")).status_code == 404


@pytest.mark.parametrize(
    "parts",
    [
        {},
        {"saved": "None"},
        {"mapping": "{"},
        {"mapping": []},
        {"mapping": {"feeds": [FEED] * 21}},
        {"mapping": {"feeds": [FEED]}, "save_as": "a\x01b"},
        {"mapping": {"feeds": [FEED]}, "encoding": "?"},
        {"mapping": {"feeds": [FEED]}, "content": b"{}"},
        {"route": "imports/guess/", "table": "nothing"},
        {"route": "imports/guess/", "sheet": "nothing"},
    ],
)
def test_a_bad_request_is_a_400_with_errors(send, parts):
    answer = send(**parts)
    assert answer.status_code == 400 and answer.json()["errors"]


def test_odd_values_in_any_field_of_a_mapping_are_refused(api, url):
    for field in fields(Feed):
        for odd in ("a\0b", -1, [[]], {"quantity": 1e308}):
            body = {"name": "Odd", "mapping": {"feeds": [FEED | {field.name: odd}]}}
            assert api.post(f"{url}mappings/", body).status_code == 400, (field.name, odd)


def test_a_file_past_the_limit_is_refused(send, monkeypatch):
    monkeypatch.setattr("optimizer.files.MOST_FILE_BYTES", 0)
    assert send(content=b"a" * 70_000, mapping={"feeds": [FEED]}).status_code == 413


def test_every_field_of_a_feed_is_described():
    assert list(FEED_FIELDS) == [field.name for field in fields(Feed)]
