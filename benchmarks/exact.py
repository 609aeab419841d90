"""The whole `scnd solve` process on contracts networks, each beside the plain grid in one run.

python -m benchmarks.exact                            # generated size 7, three seeds
python -m benchmarks.exact --files network.json --levels 10
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

import optimizer
from optimizer.core.metrics import scaled

TEN_TIMES = "15x20x100x10x12"
COLUMNS = ["Network", "Median (s)", "Slowest (s)", "Plans", "Worst gap", "Unevenness", "MB"]
COLUMNS += ["Grid (s a plan)", "Times faster a plan"]


def timed(*command: str | Path) -> tuple[float, float, str]:
    """A process's seconds, its peak memory in MB, and its output."""
    started = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"Failed: {' '.join(map(str, command))}")
    return time.perf_counter() - started, usage.ru_maxrss / 1024, output


def grid_seconds_a_plan(network: Path, levels: int) -> float:
    seconds, _, plans = timed(sys.executable, "-m", "benchmarks.grid", network, str(levels))
    return seconds / int(plans)


def unevenness(plans: list[dict]) -> float:
    """The loneliest plan's distance to its nearest neighbour, over the median plan's."""
    points = np.array([list(plan["objectives"].values()) for plan in plans])
    points = scaled(points, points)
    nearest = KDTree(points).query(points, k=2)[0][:, 1]
    return nearest.max() / np.median(nearest)


def report(label: str, network: Path, baseline: float, limit: float, repeats: int) -> None:
    command, result = Path(sys.executable).with_name("scnd"), network.with_name("result.json")
    solve = ("solve", network, "--time-limit", str(limit), "--output", result)
    times, memories, _ = zip(*(timed(command, *solve) for _ in range(repeats)), strict=True)
    seconds = np.median(times)
    plans = json.loads(result.read_text())["plans"]
    gap = max(plan["gap"] for plan in plans)
    figures = f"{seconds:.1f} | {max(times):.1f} | {len(plans)} | {gap:.3%}"
    figures += f" | {unevenness(plans):.1f} | {max(memories):.0f}"
    ratio = f"{baseline:.1f} | {baseline / (seconds / len(plans)):.0f}" if baseline else "- | -"
    print(f"| {label} | {figures} | {ratio} |", flush=True)


def written(network: optimizer.Network, path: Path, whole: bool) -> Path:
    document = network.to_document()
    document["settings"]["whole_units"] = whole
    path.write_text(json.dumps(document))
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--files", nargs="*", type=Path, default=[], help="networks of your own")
    parser.add_argument("--seeds", type=int, default=3, help="generated networks of size 7")
    parser.add_argument("--levels", type=int, default=3, help="a side of the grid; 0 for no grid")
    parser.add_argument("--repeats", type=int, default=5, help="solves of each network")
    parser.add_argument("--time-limit", type=float, default=300)
    parser.add_argument("--no-whole", action="store_true", help="leave out whole units")
    parser.add_argument("--no-large", action="store_true", help="leave out ten times size 7")
    arguments = parser.parse_args()
    networks = [optimizer.read(path) for path in arguments.files]
    networks += [optimizer.generate("contracts", 7, seed) for seed in range(arguments.seeds)]
    print(f"| {' | '.join(COLUMNS)} |\n|---|{'--:|' * (len(COLUMNS) - 1)}")
    with tempfile.TemporaryDirectory() as folder:
        path, levels, limit = Path(folder, "network.json"), arguments.levels, arguments.time_limit
        for network in networks:
            baseline = grid_seconds_a_plan(written(network, path, False), levels) if levels else 0.0
            for whole in (False,) if arguments.no_whole else (False, True):
                label = network.name + (", whole units" if whole else "")
                report(label, written(network, path, whole), baseline, limit, arguments.repeats)
        if not arguments.no_large:
            large = optimizer.generate("contracts", TEN_TIMES)
            report(large.name, written(large, path, False), 0.0, limit, arguments.repeats)


if __name__ == "__main__":
    main()
