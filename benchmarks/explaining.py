"""What explaining a plan takes, beside solving its front and beside solving its flows afresh.

python -m benchmarks.explaining [--size regional-year] [--points 10]
"""

import argparse
from functools import partial

import optimizer
from benchmarks.files import timed
from optimizer.analysis import capacity_worth
from optimizer.core.control import Control
from optimizer.modeling.cost_to_serve import cost_to_serve_rows
from optimizer.modeling.standard_views import own_tables
from optimizer.models.contracts.cost_to_serve import cost_to_serve
from optimizer.models.contracts.facts import facts_of
from optimizer.models.contracts.holding import flows
from optimizer.models.contracts.schema import PLAN_TABLES


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", default="regional-year", help="as for scnd generate contracts")
    parser.add_argument("--points", type=int, default=10)
    arguments = parser.parse_args()
    network = optimizer.generate("contracts", arguments.size)
    solving, result = timed(partial(optimizer.solve, network, points=arguments.points, gap=0.05))
    facts = [facts_of(network, own_tables(network, plan, PLAN_TABLES)) for plan in result.plans]
    tracing, _ = timed(
        lambda: [cost_to_serve_rows(network, cost_to_serve(network, each)) for each in facts]
    )
    plan = result.plans[len(result.plans) // 2]
    afresh, _ = timed(partial(flows, network, plan.summary, Control(), 0.0, 300))
    pricing, found = timed(partial(capacity_worth, network, plan, {}, time_limit=300))
    count = len(found.details["worth"]["rows"])
    print("| work | processor time | beside | ratio |\n|---|---:|---|---:|")
    for work, seconds, baseline, usual in (
        (f"cost to serve of {len(facts)} plans", tracing, "solving their front", solving),
        (f"worth of {count} capacities", pricing, "solving afresh for each", afresh * count),
    ):
        print(f"| {work} | {seconds:.3g} s | {baseline}, {usual:.3g} s | {seconds / usual:.2g} |")


if __name__ == "__main__":
    main()
