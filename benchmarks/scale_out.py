"""One worker against two, on Redis and PostgreSQL: `python -m benchmarks.scale_out`.

Each worker has one slot, a data folder of its own and one solver thread, so that two cores stand
in for two machines. A time runs from the request to the last plan stored.
"""

import argparse
import statistics
import tempfile
import time
from contextlib import ExitStack

import optimizer
from benchmarks.exact import unevenness
from tests.support.programs import wait_for
from tests.support.servers import Postgres, Redis
from tests.support.site import Site

_QUEUE_BATCH = """
import time
from scnd_web.networks.models import Network
from scnd_web.networks.services import load_network
from scnd_web.runs.models import Run
from scnd_web.runs.services import start_run
network = Network.objects.get()
content, began = load_network(network), time.monotonic()
for _ in range({steps}):
    options = dict(points=10, gap={gap}, threads=1)
    start_run(network, None, options, content=content, kind="batch", batch=str(began))
while Run.objects.filter(status__in=Run.ACTIVE).exists():
    time.sleep(0.1)
assert not Run.objects.filter(kind="batch").exclude(status="complete").exists()
print(time.monotonic() - began)
"""


def add_worker(site, count):
    site.launch("worker", "--workers", 1, SCND_DATA_DIR=str(site.folder / f"worker{count}"))
    health = f"{site.url}/healthz"
    wait_for(lambda: site.api().get(health).json()["workers"] == count, "the worker")


def shared_options(given):
    return {"gap": given.gap, "time_limit": given.time_limit, "threads": 1}


def time_front(site, network, given):
    began = time.monotonic()
    run = site.solve(network, points=given.points, **shared_options(given))
    seconds = time.monotonic() - began
    assert run["status"] in ("complete", "time_limit"), run
    plans = site.api().get(f"runs/{run['id']}/plans/?page_size=1000").json()["results"]
    gap = max(plan["gap"] for plan in plans)
    return seconds, f"{len(plans)} | {gap:.3%} | {unevenness(plans):.1f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--network", help="a file, in place of a generated network")
    parser.add_argument("--size", default="regional-7", help="of the generated network")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--gap", type=float, default=0.005)
    parser.add_argument("--points", type=int, default=100)
    parser.add_argument("--time-limit", type=float, default=300, help="of the one front")
    parser.add_argument("--steps", type=int, default=4, help="runs in the batch, as of a study")
    parser.add_argument("--repeats", type=int, default=2)
    given = parser.parse_args()
    if given.network:
        content = optimizer.read(given.network)
    else:
        content = optimizer.generate("contracts", given.size, given.seed)

    with ExitStack() as stack:
        postgres, redis = Postgres(), Redis()
        for server, end in ((postgres, postgres.remove), (redis, redis.stop)):
            server.start()
            stack.callback(end)
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        site = Site(folder, DATABASE_URL=postgres.new_database(), CELERY_BROKER_URL=redis.url)
        stack.callback(site.stop)
        site.start(workers=0)
        network = site.upload(content.to_document())

        columns = ["workers", "one front (s)", "speed-up", "plans", "worst gap", "unevenness"]
        columns += ["batch (s)", "speed-up"]
        print(f"| {' | '.join(columns)} |\n|{'--:|' * len(columns)}")
        baseline = None
        for count in (1, 2):
            add_worker(site, count)
            # Until every pool has started.
            site.solve(network, points=10 * count, **shared_options(given))
            fronts = [time_front(site, network, given) for _ in range(given.repeats)]
            front = statistics.median(seconds for seconds, _ in fronts)
            batch = float(site.python(_QUEUE_BATCH.format(steps=given.steps, gap=given.gap)))
            baseline = baseline or (front, batch)
            print(
                f"| {count} | {front:.1f} | {baseline[0] / front:.2f} | {fronts[-1][1]} "
                f"| {batch:.1f} | {baseline[1] / batch:.2f} |"
            )


if __name__ == "__main__":
    main()
