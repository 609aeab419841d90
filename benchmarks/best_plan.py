"""How long "Best plan within these limits" takes: `python -m benchmarks.best_plan`.

Each question is put to a finished front on a real site, and timed from the request until its plan
is stored. The baseline is the same question as a run of its own, which begins from nothing.
"""

import argparse
import tempfile
import time

import optimizer
from optimizer.analysis.formatting import percent
from tests.support.site import Site


def questions(front):
    """The most agile plan near the least cost, alone and under each partner filter."""
    least = min(plan["objectives"]["cost"] for plan in front["plans"])
    contested = [row for row in front["agreement"] if row["verdict"] == "open"]
    rare, *_, common = sorted(contested, key=lambda row: sum(row["shares"]))

    def within(share):
        return {"limits": {"cost": (1 + share) * least}, "weights": [0, 1, 0]}

    return {
        "most agile, cost within 1% of the least": within(0.01),
        "most agile, within 5%": within(0.05),
        "most agile, within 10%, without a much used partner": within(0.1)
        | {"without": [common["facility"]]},
        "most agile, within 10%, with a little used partner": within(0.1)
        | {"with": [rare["facility"]]},
        "cheapest, without the much used partner": {
            "weights": [1, 0, 0],
            "without": [common["facility"]],
        },
    }


def timed(site, route, body):
    began = time.monotonic()
    answer = site.api().post(route, json=body)
    assert answer.status_code == 202, answer.text
    run = site.finished(answer.json()["id"])
    seconds = time.monotonic() - began
    plans = site.api().get(f"runs/{run['id']}/plans/").json()["results"]
    if not plans:
        return run, f"{seconds:.1f} | {run['status']} | | "
    cost, agility = (plans[0]["objectives"][name] for name in ("cost", "agility"))
    return run, f"{seconds:.1f} | {cost:,.0f} | {agility:,.0f} | {percent(plans[0]['gap'])}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--network", help="a file; by default a generated regional-7")
    parser.add_argument(
        "--time-limit", type=float, default=60, help="of the front and each question"
    )
    parser.add_argument("--no-baseline", action="store_true")
    given = parser.parse_args()
    content = (
        optimizer.read(given.network)
        if given.network
        else optimizer.generate("contracts", "regional-7")
    )
    with tempfile.TemporaryDirectory() as folder:
        site = Site(folder)
        try:
            site.start()
            network = site.upload(content.to_document())
            # The first run after an installation compiles the fast path.
            site.solve(network, method="weighted", gap=0.5)
            run = site.solve(network, time_limit=given.time_limit)["id"]
            front = site.api().get(f"runs/{run}/front/").json()
            print(f"{len(front['plans'])} plans. {front['proof']}\n")
            print("| question | begins from | seconds | cost | agility | gap |")
            print("|---|---|--:|--:|--:|--:|")
            for name, body in questions(front).items():
                asked, row = timed(site, f"runs/{run}/additions/", body)
                print(f"| {name} | the run's plans | {row} |", flush=True)
                if not given.no_baseline and body.keys() <= {"limits", "weights"}:
                    options = asked["options"] | {"time_limit": given.time_limit}
                    row = timed(site, f"networks/{network}/runs/", options)[1]
                    print(f"| {name} | nothing | {row} |", flush=True)
        finally:
            site.stop()


if __name__ == "__main__":
    main()
