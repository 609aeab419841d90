"""What the history adds to the changes of a network with 200,000 rows, on SQLite.

    python -m benchmarks.history [--size 15x20x68x10x12]

The baseline is the same change without the working out and storing of its entry. Times are
seconds of processor time.
"""

import argparse
import os
import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any
from unittest.mock import patch

import django

import optimizer


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", default="15x20x68x10x12", help="as for `scnd generate`")
    source = optimizer.generate("contracts", parser.parse_args().size)
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    from scnd_web import startup
    from scnd_web.networks import editing, services
    from scnd_web.networks.history.entries import StoredChanges
    from scnd_web.networks.models import Facility, Network
    from scnd_web.networks.row_edit import RowEdit
    from scnd_web.networks.undoing import undo

    startup.migrate()
    recording = [(services, name) for name in ("between", "Packed", "add_entry")]
    recording += [(editing, "Packed"), (RowEdit, "_own_changes"), (RowEdit, "_taken_along")]

    def measure(step: str, change: Callable[[], Any]) -> None:
        spent: list[float] = []

        def timed(function: Any) -> Any:
            def call(*given: Any) -> Any:
                start = time.process_time()
                result = function(*given)
                spent.append(time.process_time() - start)
                return result

            return call

        with ExitStack() as patches:
            for owner, name in recording:
                patches.enter_context(patch.object(owner, name, timed(getattr(owner, name))))
            start = time.process_time()
            change()
            total = time.process_time() - start
        entry = Network.objects.get().history.latest("pk")
        rows = sum(len(StoredChanges(entry, table)) for table in entry.counts)
        ratio = total / (total - sum(spent))
        print(f"| {step} | {rows:,} | {total:.2f} | {ratio:.2f} | {entry.size / 1000:,.1f} |")

    document = source.to_document()
    lanes = document["tables"]["lanes"]
    for lane in lanes:
        lane["unit_cost"] += 1
    dearer = optimizer.parse(document)
    print(f"{sum(map(len, source.tables.values())):,} rows.\n")
    print(
        "| change | rows in its entry | seconds | x baseline | stored (kB) |\n|---|--:|--:|--:|--:|"
    )
    measure("create the network", lambda: services.create_network(source))
    network = Network.objects.get()

    def undo_last() -> None:
        undo(network, network.history.latest("pk"))

    measure("import a new cost for every lane", lambda: services.replace_network(network, dearer))
    measure("undo that", undo_last)
    edited = [lanes[-1] | {"unit_cost": 1}]
    measure("edit a cell", lambda: editing.save_rows(network, "lanes", edited))
    gone = [editing.Change(Facility.objects.of(network).filter(role="distributor")[0].pk)]
    measure("delete a distributor", lambda: editing.edit_rows(network, "facilities", gone))
    measure("undo that", undo_last)


if __name__ == "__main__":
    main()
