"""What differs between SQLite and PostgreSQL, on a real server of each."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from scnd_web.networks.scope import SMALL_TABLE
from tests.cases import two_producers
from tests.scnd_web.networks.full_network import full_network
from tests.support.site import Site


@pytest.fixture(scope="module", params=["sqlite", "postgres"])
def server(request, tmp_path_factory):
    if request.param == "sqlite":
        yield request.getfixturevalue("site")
        return
    url = request.getfixturevalue("postgres").new_database()
    own = Site(tmp_path_factory.mktemp("postgres-site"), DATABASE_URL=url)
    try:
        own.start(workers=0)
        yield own
    finally:
        own.stop()


def at_once(action, count=6):
    with ThreadPoolExecutor(count) as pool:
        return [response.status_code for response in pool.map(action, range(count))]


def test_of_simultaneous_edits_of_one_cell_exactly_one_is_saved(server):
    rows = f"networks/{server.upload(two_producers())}/tables/demand/"
    row = server.api().get(rows).json()["results"][0]["id"]

    def edit(quantity):
        change = {"id": row, "cells": {"quantity": quantity}, "was": {"quantity": 10}}
        return server.api().patch(rows, json={"changes": [change]})

    statuses = at_once(edit)
    assert sorted(statuses) == [200] + [409] * 5
    assert server.api().get(f"{rows}{row}/").json()["quantity"] == statuses.index(200)


def test_simultaneous_imports_leave_one_of_them_whole(server):
    url = f"networks/{server.upload(two_producers())}/"

    def version(number):
        document = two_producers()
        document["tables"]["products"].append({"name": f"Tab\\t {number}"})
        document["tables"]["demand"][0]["quantity"] = number
        return document

    assert set(at_once(lambda number: server.api().put(url, json=version(number)))) == {200}
    assert server.api().get(url).json() in [version(number) for number in range(6)]


def test_of_simultaneous_undos_and_restores_exactly_one_is_made(server):
    api, network = server.api(), server.upload(full_network())
    url = f"networks/{network}/"
    oven = api.get(f"{url}tables/facilities/?search=Oven").json()["results"][0]["id"]
    api.delete(f"{url}tables/facilities/{oven}/?cascade=true")
    undo = f"{url}history/{api.get(f'{url}history/?table=lanes').json()['results'][0]['id']}/undo/"
    assert sorted(at_once(lambda _: server.api().post(undo), 3)) == [201, 409, 409]
    api.delete(url)
    restored = at_once(lambda _: server.api().post(f"networks/deleted/{network}/restore/"), 3)
    assert restored.count(200) == 1 and set(restored) <= {200, 404, 409}
    assert api.get(url).json() == full_network()
    assert api.get(f"{url}history/").json()["count"] == 5
    api.delete(url)
    assert server.api("admin").delete(f"networks/deleted/{network}/").status_code == 204


def test_numbers_keep_their_digits_and_sort_as_numbers(server):
    capacities = [100, "unlimited", 0.1 + 0.2, 1e14, 1e-9]
    weeks = [{"name": f"W{number}"} for number in range(5)]
    document = two_producers()
    document["tables"]["periods"] += weeks
    document["tables"]["capabilities"] = [
        {"facility": "Hub", "period": week["name"], "capacity": capacity}
        for week, capacity in zip(weeks, capacities, strict=True)
    ]
    rows = f"networks/{server.upload(document)}/tables/capabilities/"
    found = server.api().get(f"{rows}?ordering=capacity&where.capacity=>0").json()["results"]
    assert [row["capacity"] for row in found] == [1e-9, 0.1 + 0.2, 100, 1e14, "unlimited"]


def test_every_optional_table_is_stored_searched_and_renamed(server):
    api, url = server.api(), f"networks/{server.upload(full_network())}/"
    assert api.get(url).json() == full_network()

    def found(table, query):
        return api.get(f"{url}tables/{table}/?{query}").json()["results"]

    assert [row["within"] for row in found("service", "ordering=-within")] == [100.5, 0]
    assert [row["mode"] for row in found("lanes", "where.closed=yes")] == ["Rail"]
    changes = [
        {"id": row["id"], "cells": {"group": "شمال"}} for row in found("facilities", "search=north")
    ]
    assert api.patch(f"{url}tables/facilities/", json={"changes": changes}).ok
    assert [row["most"] for row in found("site_counts", "where.group=شمال")] == [2]


def test_a_lane_rule_is_checked_against_a_large_table_of_lanes(server):
    document = full_network()
    weeks = [f"W{number}" for number in range(SMALL_TABLE)]
    document["tables"]["periods"] += [{"name": week} for week in weeks]
    direct = {"origin": "Oven", "destination": "Shop", "unit_cost": 1}
    document["tables"]["lanes"] += [direct | {"period": week} for week in weeks]
    rules = f"networks/{server.upload(document)}/tables/lane_rules/"
    needed, spare = (row["id"] for row in server.api().get(rules).json()["results"])
    assert server.api().delete(f"{rules}{needed}/").json()["errors"][0]["row"] == 4
    assert server.api().delete(f"{rules}{spare}/").status_code == 204
