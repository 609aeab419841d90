"""Reading and writing a network in each format, beside a bare `json.loads` of the same network.

python -m benchmarks.files [--size 7]
python -m benchmarks.files --size 15x20x100x10x12 --formats json zip
"""

import argparse
import json
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import optimizer
from optimizer import model_files


def timed(action: Callable[[], Any]) -> tuple[float, Any]:
    start = time.process_time()
    outcome = action()
    return time.process_time() - start, outcome


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", default="7", help="a size of the contracts model")
    parser.add_argument("--formats", nargs="+", default=["json", "zip", "xlsx"])
    arguments = parser.parse_args()
    network = optimizer.generate("contracts", arguments.size)
    text = json.dumps(network.to_document())
    baseline = min(timed(partial(json.loads, text))[0] for _ in range(3))
    rows = sum(map(len, network.tables.values()))
    print(f"{rows:,} rows. `json.loads` alone takes {baseline:.3f} s of processor time.\n")
    print("| format | size | write | read and validate | read / `json.loads` |")
    print("|---|---:|---:|---:|---:|")
    for format in arguments.formats:
        writing, data = timed(partial(model_files.network_bytes, network, format))
        reading, read = timed(partial(model_files.read_network, data))
        if read.network.to_document() != network.to_document():
            raise SystemExit(f"The network changed on its way through {format}.")
        figures = f"{writing:.2f} s | {reading:.2f} s | {reading / baseline:.1f}"
        print(f"| {format} | {len(data) / 2**20:.1f} MB | {figures} |")


if __name__ == "__main__":
    main()
