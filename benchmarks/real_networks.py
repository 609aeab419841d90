"""Networks in which geography and fixed costs matter, each beside plain Pyomo and HiGHS.

python -m benchmarks.real_networks                                  # every case, on seed 0
python -m benchmarks.real_networks --case front --seeds 0 1 2 --no-baseline
python -m benchmarks.real_networks --case least-cost --files capa.zip

Each solve has a process of its own, so its seconds include loading numba and its memory is its own.
"""

import argparse
import multiprocessing
import resource
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

import optimizer
from optimizer.core.dominance import minimised
from optimizer.models.contracts.data import data_of
from optimizer.solver import location

Network = optimizer.Network
Measure = Callable[[Network], str]
# "Near the least cost" is this far above it.
NEAR = 1.03


def timed(network: Network, **options: Any) -> tuple[optimizer.Result, list[tuple], str]:
    """A result, its (seconds, plans) as they were reported, and its time and memory in words."""
    reports: list[tuple] = []
    started, used = time.perf_counter(), time.process_time()

    def note(progress: optimizer.Progress) -> None:
        plans = [(plan.objectives["cost"], plan.gap) for plan in progress.plans]
        reports.append((time.perf_counter() - started, plans))

    result = optimizer.solve(network, on_progress=note, **options)
    note(optimizer.Progress("", 1.0, result.plans))
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    spent = f"{reports[-1][0]:.1f} s ({time.process_time() - used:.0f} CPU s), {memory:,.0f} MB"
    return result, reports, spent


def worst_gap(result: optimizer.Result) -> float:
    return max((np.inf if plan.gap is None else plan.gap for plan in result.plans), default=np.inf)


def plain(network: Network, seconds: float) -> Any:
    from benchmarks.real_networks_baseline import Plain

    return Plain(network, seconds)


def front(network: Network, gap: float = 0.005, seconds: float = 60) -> str:
    result, reports, spent = timed(network, gap=gap, time_limit=seconds)
    early = next((plans for at, plans in reversed(reports) if at <= 10), [])
    proven = sum(own is not None and own <= gap for _, own in early)
    least = min(plan.objectives["cost"] for plan in result.plans)
    dearer = min((cost for cost, _ in early), default=np.inf) / least - 1
    return (
        f"{len(result.plans)} plans within {worst_gap(result):.2%}, least cost {least:,.0f}, "
        f"{spent}. At 10 s: {proven} within {gap:.1%}, the cheapest {dearer:.2%} dearer"
    )


def plain_front(network: Network, gap: float = 0.005, seconds: float = 60) -> str:
    baseline = plain(network, seconds)
    baseline.grid(100, gap)
    if not len(points := baseline.front()):
        return f"no plan in {baseline.elapsed:.0f} s"
    return (
        f"{len(points)} plans, worst solve's gap {max(baseline.gaps):.2%}, "
        f"least cost {points[:, 0].min():,.0f}, {baseline.elapsed:.1f} s"
    )


def year(network: Network) -> str:
    return front(network, 0.02)


def plain_year(network: Network) -> str:
    return plain_front(network, 0.02)


def growth(network: Network) -> str:
    return front(network, 0.02, 600)


def limits(network: Network) -> str:
    """The most agile plan near the least cost, from the plans of a run, as the page asks for it."""
    run = optimizer.solve(network, points=30, gap=0.005, time_limit=30)
    points = minimised(run.plans, run.objectives)
    question = {"method": "weighted", "weights": [0, 1, 0], "gap": 0.005, "time_limit": 60}
    question |= {"limits": {"cost": NEAR * points[:, 0].min()}, "start": run.plans[:8]}
    result, _, spent = timed(network, ranges=np.ptp(points, axis=0).tolist(), **question)
    agility = result.plans[0].objectives["agility"]
    return f"agility {agility:,.0f} within {worst_gap(result):.2%}, {spent}"


def plain_limits(network: Network) -> str:
    cheapest = optimizer.solve(network, points=1, gap=0.005, time_limit=30).plans[0]
    baseline = plain(network, 60)
    point = baseline.best(1, {0: NEAR * cheapest.objectives["cost"]}, 0.005)
    found = "no plan" if point is None else f"agility {-point[1]:,.0f}, gap {baseline.gaps[0]:.2%}"
    return f"{found}, {baseline.elapsed:.1f} s"


def least_cost(network: Network) -> str:
    result, _, spent = timed(network, time_limit=30)
    return f"{result.plans[0].objectives['cost']:,.0f} within {worst_gap(result):.2%}, {spent}"


def plain_least_cost(network: Network) -> str:
    baseline = plain(network, 30)
    point = baseline.best(0, {}, 0.001)
    found = "no plan" if point is None else f"{point[0]:,.0f} within {baseline.gaps[0]:.2%}"
    return f"{found}, {baseline.elapsed:.1f} s"


def every_point(network: Network) -> str:
    result, _, spent = timed(network, points="all")
    total = minimised(result.plans, result.objectives).sum()
    return f"{len(result.plans)} points, which sum to {total:,.0f}, {spent}"


def plain_every_point(network: Network) -> str:
    baseline = plain(network, 900)
    baseline.every_point()
    points = baseline.front()
    return f"{len(points)} points, which sum to {points.sum():,.0f}, {baseline.elapsed:.1f} s"


def carbon(network: Network) -> str:
    """Also how far the front is from the weighted optima of every set of sites, by enumeration."""
    result, _, spent = timed(network, time_limit=30)
    found, data = minimised(result.plans, result.objectives), data_of(network)
    ranges, partners = np.ptp(found, axis=0), data.partners
    rates = np.full((len(data.role), len(data.role), 2), 1e30)
    rates[data.origin, data.destination] = np.column_stack([data.unit_cost, data.lane_emissions])
    rates = (rates * data.demand.sum(axis=(1, 2))[:, None])[partners][:, data.is_customer]
    fixed = np.column_stack([data.keep_cost, data.contract_emissions])[partners]
    missed, customers = 0.0, np.arange(rates.shape[1])
    for count in range(1, len(partners) + 1):
        for sites in map(list, combinations(range(len(partners)), count)):
            for share in np.linspace(0, 1, 5):
                servers = (rates[sites] @ ([share, 1 - share] / ranges)).argmin(axis=0)
                point = fixed[sites].sum(axis=0) + rates[sites][servers, customers].sum(axis=0)
                missed = max(missed, ((found - point) / ranges).max(axis=1).min())
    return (
        f"{len(found)} plans within {worst_gap(result):.2%}, {spent}. "
        f"No enumerated plan is more than {missed:.2%} beyond them"
    )


def plain_carbon(network: Network) -> str:
    return plain_front(network, 0.001, 30)


# Each case's generated sizes, its measure, and its baseline's.
CASES: dict[str, tuple[list[str], Measure, Measure | None]] = {
    "front": (["regional-7"], front, plain_front),
    "year": (["regional-year"], year, plain_year),
    "limits": (["regional-7"], limits, plain_limits),
    "least-cost": (["warehouses-large", "two-stage-large"], least_cost, plain_least_cost),
    "every-point": (["uncapacitated-small"], every_point, plain_every_point),
    "carbon": (["uncapacitated-large"], carbon, plain_carbon),
    "growth": (["regional-7", "regional-10x15x400x8x5"], growth, None),
}


def measured(measure: Measure, source: Path | tuple[str, int]) -> str:
    if isinstance(source, Path):
        return measure(optimizer.read(source))
    return measure(optimizer.generate("contracts", *source))


def apart(function: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--case", choices=CASES, nargs="+", default=list(CASES))
    parser.add_argument("--seeds", type=int, nargs="+", default=[0])
    parser.add_argument("--sizes", nargs="+", help="generated sizes, in place of the case's own")
    parser.add_argument("--files", type=Path, nargs="+", help="networks, in place of generated")
    parser.add_argument("--no-baseline", action="store_true")
    arguments = parser.parse_args()
    apart(location.prepare)
    print("| Case | Network | SCND | Plain Pyomo and HiGHS |\n|---|---|---|---|")
    for case in arguments.case:
        sizes, own, baseline = CASES[case]
        generated = [(size, seed) for size in arguments.sizes or sizes for seed in arguments.seeds]
        for source in arguments.files or generated:
            name = source.stem if isinstance(source, Path) else "{}, seed {}".format(*source)
            ours = apart(measured, own, source)
            skipped = arguments.no_baseline or baseline is None
            theirs = "-" if skipped else apart(measured, baseline, source)
            print(f"| {case} | {name} | {ours} | {theirs} |", flush=True)


if __name__ == "__main__":
    main()
