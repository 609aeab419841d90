"""Upload, pages and edits of a network with 300,000 rows, on a real server.

    python -m benchmarks.large_network [--database sqlite|postgres|both] [--size 15x20x104x10x12]

The baseline is reading and checking the same file with no server. While the network is being
written or erased, a second client keeps editing a small one: its longest edit shows how long
the database was locked.
"""

import argparse
import itertools
import re
import statistics
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import optimizer
from optimizer import model_files
from tests.cases import two_producers
from tests.support.clients import PASSWORD
from tests.support.servers import Postgres
from tests.support.site import Api, Site

Timings = dict[str, float]


def seconds(action: Callable[[], Any]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def signed_in(site: Site) -> Api:
    browser = Api(site.url, "")
    browser.base = site.url
    del browser.headers["Authorization"]
    browser.hooks["response"].append(lambda response, **_: response.raise_for_status())
    browser.get("/login/")
    login = {"username": "analyst", "password": PASSWORD}
    browser.post("/login/", login, headers={"X-CSRFToken": browser.cookies["csrftoken"]})
    browser.headers["X-CSRFToken"] = browser.cookies["csrftoken"]
    return browser


@contextmanager
def bystander(site: Site, waits: list[float]) -> Iterator[None]:
    client, done = signed_in(site), threading.Event()
    rows = f"/api/v1/networks/{site.upload(two_producers())}/tables/demand/"
    row = f"{rows}{client.get(rows).json()['results'][0]['id']}/"

    def keep_editing() -> None:
        quantities = itertools.count()
        while not done.wait(0.2):
            waits.append(seconds(lambda: client.patch(row, json={"quantity": next(quantities)})))

    thread = threading.Thread(target=keep_editing)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def measure(site: Site, content: bytes) -> Timings:
    browser, timings, waits = signed_in(site), {}, []

    def once(name: str, method: str, url: str, **options: Any) -> Any:
        response = browser.request(method, url, timeout=900, **options)
        timings[name] = sum(each.elapsed.total_seconds() for each in [*response.history, response])
        return response

    def typical(name: str, action: Callable[[], Any]) -> None:
        timings[name] = statistics.median(seconds(action) for _ in range(3))

    with bystander(site, waits):
        preview = once("Upload: preview", "POST", "/networks/upload/", files={"file": content})
        accept = re.findall(r"/networks/imports/[^/]+/", preview.text)[0]
        network = once("Upload: save", "POST", accept).url.removeprefix(site.url)

    lanes = f"{network}data/lanes/"
    page = browser.get(f"{lanes}rows/").json()
    row, costs = page["rows"][0], itertools.count(1)
    # After a delete, row numbers are no longer positions, which is the slower case.
    browser.post(f"{lanes}save/", json={"changes": [{"id": page["rows"][1]["id"], "cells": None}]})
    for name, url in {
        "Overview page": network,
        "Grid page": lanes,
        "First 100 rows": f"{lanes}rows/",
        "Last 100 rows": f"{lanes}rows/?offset={page['count']}",
        "Filtered by name": f"{lanes}rows/?where.destination={row['values']['destination']}",
        "Sorted by name": f"{lanes}rows/?ordering=-destination",
        "Sorted by cost": f"{lanes}rows/?ordering=-unit_cost",
    }.items():
        typical(name, lambda url=url: browser.get(url))

    facilities = browser.get(f"{network}data/facilities/rows/?limit=1000").json()["rows"]
    window = {key: [row["values"][key]] for key in ("product", "period")} | {
        end: [each["values"]["name"] for each in facilities if each["values"]["role"] == role][:60]
        for end, role in (("origin", "distributor"), ("destination", "customer"))
    }
    typical("Matrix", lambda: browser.post(f"{lanes}matrix/", json=window))

    def edit(url: str, pk: int, cells: dict[str, Any]) -> None:
        answer = browser.post(f"{url}save/", json={"changes": [{"id": pk, "cells": cells}]}).json()
        assert answer.get("ids") == [pk], answer

    typical("Edit a cell", lambda: edit(lanes, row["id"], {"unit_cost": next(costs)}))
    typical(
        "Rename a facility",
        lambda: edit(f"{network}data/facilities/", facilities[0]["id"], {"name": next(costs)}),
    )
    once("Check before a run", "GET", f"{network}check/")
    once("Export as JSON", "GET", f"{network}export/json/")
    with bystander(site, waits):
        once("Delete", "POST", f"{network}delete/")
        deleted = network.replace("/networks/", "networks/deleted/")
        timings["Erase"] = seconds(lambda: site.api("admin").delete(deleted).raise_for_status())
    return timings | {"Longest edit by someone else meanwhile": max(waits)}


def on_database(database: str, content: bytes) -> Timings:
    postgres = Postgres() if database == "postgres" else None
    if postgres:
        postgres.start()
    with tempfile.TemporaryDirectory() as folder:
        site = Site(folder, **({"DATABASE_URL": postgres.new_database()} if postgres else {}))
        try:
            site.start(workers=0)
            return measure(site, content)
        finally:
            site.stop()
            if postgres:
                postgres.remove()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--database", choices=("sqlite", "postgres", "both"), default="both")
    parser.add_argument("--size", default="15x20x104x10x12", help="as for `scnd generate`")
    options = parser.parse_args()
    network = optimizer.generate("contracts", options.size)
    content = model_files.network_bytes(network, "json")
    baseline = statistics.median(
        seconds(lambda: model_files.read_network(content)) for _ in range(3)
    )
    databases = ("sqlite", "postgres") if options.database == "both" else (options.database,)
    results = [on_database(database, content) for database in databases]

    rows = sum(map(len, network.tables.values()))
    print(f"{rows:,} rows, {len(content) / 2**20:.0f} MB. Baseline: {baseline:.2f} s.\n")
    print("| Step | " + " | ".join(f"{name} (s) | x baseline" for name in databases) + " |")
    print("|---|" + "---:|" * 2 * len(databases))
    for step in results[0]:
        cells = (f"{each[step]:.2f} | {each[step] / baseline:.2f}" for each in results)
        print(f"| {step} | " + " | ".join(cells) + " |")


if __name__ == "__main__":
    main()
