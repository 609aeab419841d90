"""The heuristics against the exact front: the hypervolume targets, and the papers' tables.

python -m benchmarks.heuristics                      everything, on five seeds (hours)
python -m benchmarks.heuristics --only targets       the 97% targets
python -m benchmarks.heuristics --only closed_loop --sizes 1 2 3 --seeds 1
python -m benchmarks.heuristics --files network.xlsx --methods nsga2 pso
"""

import argparse
import hashlib
import json
import statistics
import sys
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import optimizer
from optimizer import Network, Result
from optimizer.core import metrics
from optimizer.core.dominance import non_dominated
from optimizer.core.parameters import PARAMETERS, PRESETS

ROOT = Path(__file__).parents[1]
CASE_FOLDERS = (ROOT / "tests" / "data", ROOT.parent / "shared" / "cases")
LEAST_RATIO, MOST_SECONDS = 0.97, 60
# Each case's methods, and the model and size to generate where its file is absent.
TARGETS = {
    "contracts-4": (("nsga2", "sfla"), "contracts", "4"),
    "closed-loop-3": (("nsga2", "spea2"), "closed_loop", "3"),
    "sourcing-3x4x6": (("nsga2", "pso"), "sourcing", "3x4x6"),
}
# Each paper's methods and sizes.
PAPERS = {
    "contracts": (("nsga2", "sfla"), [str(size) for size in range(1, 8)]),
    "closed_loop": (("nsga2", "spea2"), [str(size) for size in range(1, 11)]),
    "sourcing": (("nsga2", "pso"), ["case", "small", "large"]),
    "resilience": (("ga",), ["small", "medium"]),
}
FORMATS = {"count": "{:.0f}", "number": "{:.3f}", "share": "{:.1%}", "seconds": "{:.1f} s"}


def light(network: Network, method: str, **options: object) -> Result:
    result = optimizer.solve(network, method, **options)
    return replace(result, plans=[replace(plan, tables={}) for plan in result.plans])


def exact_front(network: Network, arguments: argparse.Namespace) -> Result:
    options = {"gap": arguments.gap, "time_limit": arguments.exact_time_limit}
    if arguments.cache is None:
        return light(network, "exact", **options)
    digest = hashlib.sha256(json.dumps([network.to_document(), options]).encode()).hexdigest()
    path = arguments.cache / f"{digest[:16]}.json"
    if not path.exists():
        arguments.cache.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(light(network, "exact", **options).to_document()))
    return Result.from_document(json.loads(path.read_text()))


def described(exact: Result) -> str:
    worst = max((1.0 if plan.gap is None else plan.gap for plan in exact.plans), default=1.0)
    return f"gap {worst:.2%}" + ("" if exact.status == "complete" else f", {exact.status}")


def print_row(cells: Iterable[str]) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def print_header(title: str, columns: Sequence[str]) -> None:
    print(f"\n## {title}\n")
    print_row(columns)
    print_row(["---"] * len(columns))


def target_case(name: str) -> tuple[str, Network]:
    for path in (folder / f"{name}.json" for folder in CASE_FOLDERS):
        if path.exists():
            return name, optimizer.read(path)
    return f"{name} (generated)", optimizer.generate(*TARGETS[name][1:])


def targets(arguments: argparse.Namespace) -> bool:
    columns = [
        "Case",
        "Exact front",
        "Method",
        "Median ratio",
        "Lowest ratio",
        "Longest run",
        "Met",
    ]
    print_header(
        f"Default presets: {LEAST_RATIO:.0%} of the exact hypervolume within a minute", columns
    )
    all_met = True
    for name, (methods, *_) in TARGETS.items():
        label, network = target_case(name)
        exact = exact_front(network, arguments)
        front = f"{len(exact.plans)} plans, {described(exact)}, {exact.seconds:.1f} s"
        seeds = range(arguments.seeds)
        by_method = {each: [light(network, each, seed=seed) for seed in seeds] for each in methods}
        if exact.status != "complete":
            # An unfinished front would flatter the heuristics.
            found = [plan for runs in by_method.values() for run in runs for plan in run.plans]
            exact = replace(exact, plans=non_dominated(exact.plans + found, exact.objectives))
            front += "; joined with every plan found"
        for method, runs in by_method.items():
            ratios = [metrics.hypervolume_ratio(run, exact) for run in runs]
            longest = max(run.seconds for run in runs)
            met = min(ratios) >= LEAST_RATIO and longest < MOST_SECONDS
            figures = f"{statistics.median(ratios):.1%}", f"{min(ratios):.1%}", f"{longest:.1f} s"
            print_row([label, front, method, *figures, "yes" if met else "NO"])
            all_met &= met
    return all_met


def medians(rows: Sequence[dict[str, float | None]]) -> list[str]:
    cells = []
    for measure in metrics.MEASURES:
        known = [value for row in rows if (value := row[measure.name]) is not None]
        cells.append(FORMATS[measure.kind].format(statistics.median(known)) if known else "-")
    return cells


def method_table(
    title: str,
    methods: Sequence[str],
    networks: Iterable[tuple[str, Network]],
    arguments: argparse.Namespace,
) -> None:
    methods = arguments.methods or methods
    entrants = [(method, preset) for method in methods for preset in arguments.presets]
    columns = ["Size", "Method", "Preset", *(measure.label for measure in metrics.MEASURES)]
    print_header(f"{title} (seeds in each median: {arguments.seeds})", columns)
    for size, network in networks:
        exact = exact_front(network, arguments)
        proven = {("exact", described(exact)): exact}
        if "ga" in methods:
            proven["th", "-"] = light(network, "th", time_limit=arguments.exact_time_limit)
        by_seed = []
        for seed in range(arguments.seeds):
            options = {"seed": seed, "time_limit": arguments.time_limit}
            runs = [light(network, method, preset=preset, **options) for method, preset in entrants]
            by_seed.append(metrics.compare([*proven.values(), *runs], exact))
        for entrant, rows in zip([*proven, *entrants], zip(*by_seed, strict=True), strict=True):
            print_row([size, *entrant, *medians(rows)])


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    tables = ["targets", *PAPERS]
    parser.add_argument("--only", nargs="+", choices=tables)
    parser.add_argument("--files", nargs="+", type=Path, help="networks of your own")
    parser.add_argument(
        "--methods", nargs="+", choices=PARAMETERS, help="instead of each paper's own"
    )
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--sizes", nargs="+", help="instead of each paper's own")
    parser.add_argument("--presets", nargs="+", choices=PRESETS, default=[*PRESETS])
    parser.add_argument(
        "--time-limit", type=float, default=120, help="for each heuristic in the papers' tables"
    )
    parser.add_argument("--exact-time-limit", type=float, default=120)
    parser.add_argument("--gap", type=float, default=0.001, help="of the exact fronts")
    parser.add_argument("--cache", type=Path, help="a folder that keeps exact fronts between runs")
    arguments = parser.parse_args()
    arguments.only = arguments.only or ([] if arguments.files else tables)
    if arguments.seeds < 1:
        parser.error("--seeds must be at least 1")
    # The first run of each kind would otherwise be charged for its imports.
    for method in ("weighted", "nsga2"):
        optimizer.solve(optimizer.generate("contracts", 1), method, time_limit=0.5)
    met = targets(arguments) if "targets" in arguments.only else True
    for model in (model for model in PAPERS if model in arguments.only):
        methods, sizes = PAPERS[model]
        networks = ((size, optimizer.generate(model, size)) for size in arguments.sizes or sizes)
        method_table(model, methods, networks, arguments)
    if arguments.files:
        networks = ((path.stem, optimizer.read(path)) for path in arguments.files)
        method_table("Given networks", ["nsga2"], networks, arguments)
    sys.exit(0 if met else 1)


if __name__ == "__main__":
    main()
