"""Many people at once: `python -m benchmarks.load [--clients 20 200] [--seconds 25]`.

It starts a site and a worker of its own on loopback, first embedded and then with PostgreSQL and
Redis. The first number of clients is the baseline. Each client is a person with a session and a
token, who pauses for three seconds on average between actions, on the contracts demo. The clients
run on the same cores as the site. The exit status is 1 if there was any error.
"""

import argparse
import json
import random
import re
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress

import numpy as np
import psutil
import requests

from optimizer.models import get_model
from tests.support.programs import wait_for
from tests.support.servers import Postgres, Redis
from tests.support.site import Site

PAUSE_SECONDS, PATIENCE_SECONDS = 3, 30
# A run's page asks this often. A person watches for so long, and then turns to other things.
POLL_SECONDS, WATCH_SECONDS = 0.6, 6
NETWORKS, RUN = 5, {"points": 5, "gap": 0.01, "time_limit": 10}
CSRF = "0" * 32
_ADD_PEOPLE = """
import json
from django.test import Client
from scnd_web.accounts.models import User
from scnd_web.accounts.services import PASSWORD_BACKEND, issue_token
for number in range({count}):
    person, browser = User.objects.create_user(f"client{{number}}", role="analyst"), Client()
    browser.force_login(person, PASSWORD_BACKEND)
    print(json.dumps([browser.session.session_key, issue_token(person)]))
"""
_CANCEL_RUNS = """
from scnd_web.runs.models import Run
from scnd_web.runs.services import cancel_run
for run in Run.objects.filter(status__in=Run.ACTIVE):
    cancel_run(run)
"""


class Failed(Exception):
    """Ends an action, once its request has been counted as an error."""


class Work:
    """What people look at and upload: a few networks, and a finished run of the first."""

    def __init__(self, site):
        self.document = get_model("contracts").demo().to_document()
        self.networks = [site.upload(self.document) for _ in range(NETWORKS)]
        self.run = site.solve(self.networks[0], points=20, gap=0.01)["id"]
        api = site.api()
        self.plans = [plan["id"] for plan in api.get(f"runs/{self.run}/plans/").json()["results"]]
        self.demand = api.get(f"networks/{self.networks[0]}/tables/demand/export/").content


class Person:
    def __init__(self, site, work, credentials, seed):
        self.url, self.work, self.draw = site.url, work, random.Random(seed)
        session, self.token = credentials
        self.browser = requests.Session()
        self.browser.trust_env = False
        self.browser.cookies.update({"sessionid": session, "csrftoken": CSRF})
        self.browser.headers["X-CSRFToken"] = CSRF
        self.network = f"/networks/{self.draw.choice(work.networks)}"
        self.latencies, self.errors, self.runs = [], Counter(), []

    def act_until(self, deadline):
        self.deadline = deadline
        shares = {self.look: 35, self.decide: 35, self.edit: 20, self.upload: 5, self.solve: 5}
        while self.pause(self.draw.expovariate(1 / PAUSE_SECONDS)):
            with suppress(Failed):
                self.draw.choices([*shares], [*shares.values()])[0]()
        self.browser.close()

    def pause(self, seconds):
        time.sleep(max(min(seconds, self.deadline - time.monotonic()), 0))
        return time.monotonic() < self.deadline

    def send(self, method, path, **options):
        if path.startswith("/api/"):
            options["headers"] = {"Authorization": f"Bearer {self.token}"}
        began = time.monotonic()
        try:
            answer = self.browser.request(
                method, self.url + path, timeout=PATIENCE_SECONDS, allow_redirects=False, **options
            )
            fault = answer.status_code not in (200, 201, 202) and answer.status_code
        except requests.RequestException as error:
            fault = type(error).__name__
        self.latencies.append(time.monotonic() - began)
        if fault:
            self.fail(f"{fault} from {method} {re.sub('/[0-9]+/', '/N/', path.split('?')[0])}")
        return answer

    def fail(self, kind):
        self.errors[kind] += 1
        raise Failed

    def look(self):
        pages = ["/networks/", "/runs/", f"{self.network}/", f"{self.network}/data/lanes/"]
        self.send("GET", page := self.draw.choice(pages))
        # What the page then loads into itself.
        parts = {pages[2]: ["check/"], pages[3]: ["rows/"]}
        for part in parts.get(page, ()):
            self.send("GET", page + part)

    def decide(self):
        front = f"/runs/{self.work.run}/front/"
        slider = f"{front}narrowing/?priority_cost={self.draw.randrange(100)}"
        plan = f"/plans/{self.draw.choice(self.work.plans)}/"
        self.send("GET", self.draw.choice([front, slider, plan]))

    def edit(self):
        grid = f"{self.network}/data/demand/"
        row = self.draw.choice(self.send("GET", f"{grid}rows/").json()["rows"])
        change = {"id": row["id"], "cells": {"quantity": self.draw.randrange(1, 20)}}
        if "ids" not in self.send("POST", f"{grid}save/", json={"changes": [change]}).json():
            self.fail("an edit was not saved")

    def upload(self):
        if self.draw.random() < 0.5:
            self.send("POST", "/api/v1/networks/", json=self.work.document)
        else:
            sheet = {"file": ("demand.csv", self.work.demand)}
            address = f"{self.network}/data/demand/import/"
            self.send("POST", address, files=sheet, data={"mode": "merge"})

    def solve(self):
        run = self.send("POST", f"/api/v1{self.network}/runs/", json=RUN).json()["id"]
        self.runs.append(run)
        until = time.monotonic() + WATCH_SECONDS
        while time.monotonic() < until and self.pause(POLL_SECONDS):
            if "HX-Redirect" in self.send("GET", f"/runs/{run}/progress/").headers:
                return


def megabytes(process):
    """Of a process and its descendants. On Linux, pages that they share are counted once."""
    parent, total = psutil.Process(process.pid), 0
    for member in [parent, *parent.children(recursive=True)]:
        with suppress(psutil.NoSuchProcess):
            memory = member.memory_full_info()
            total += getattr(memory, "pss", memory.uss)
    return total / 2**20


def statuses(site, runs):
    found, page = {}, "runs/?page_size=1000"
    while page:
        listed = site.api().get(page).json()
        found |= {run["id"]: run["status"] for run in listed["results"]}
        page = listed["next"]
    return Counter(found.get(run, "lost") for run in runs)


def measured(site, processes, people, seconds):
    """Requests under way at the deadline are waited for. Runs still queued are then cancelled."""
    logged, memory = len(site.log), [[*map(megabytes, processes)]]
    with ThreadPoolExecutor(len(people)) as pool:
        acting = [pool.submit(each.act_until, time.monotonic() + seconds) for each in people]
        while wait(acting, timeout=1).not_done:
            memory.append([*map(megabytes, processes)])
    for each in acting:
        each.result()
    runs = [run for each in people for run in each.runs]
    solved = statuses(site, runs)["complete"]
    site.python(_CANCEL_RUNS)
    wait_for(lambda: not statuses(site, runs)["running"], "the runs to stop")
    memory.append([*map(megabytes, processes)])

    ended = statuses(site, runs)
    errors = sum((each.errors for each in people), Counter())
    errors += Counter({f"run {status}": ended[status] for status in ("failed", "lost")})
    errors += Counter({"traceback in the log": site.log[logged:].count("Traceback")})
    if errors:
        print(site.log[logged:][-4000:])
    latencies = [seconds for each in people for seconds in each.latencies]
    return np.array(latencies), errors, f"{len(runs)} / {solved}", np.array(memory)


def environment_of(backing, stack):
    if backing == "embedded":
        return {}
    postgres, redis = Postgres(), Redis()
    postgres.start()
    stack.callback(postgres.remove)
    redis.start()
    stack.callback(redis.stop)
    return {"DATABASE_URL": postgres.new_database(), "CELERY_BROKER_URL": redis.url}


def loaded(backing, counts, seconds):
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        site = Site(folder, **environment_of(backing, stack))
        stack.callback(site.stop)
        worker = site.launch("worker")
        server = site.serve("--workers", 0, "--no-demo")
        site.add_people()
        work = Work(site)
        lines = site.python(_ADD_PEOPLE.format(count=max(counts))).splitlines()
        for count in counts:
            people = [Person(site, work, json.loads(lines[n]), n) for n in range(count)]
            yield count, *measured(site, (server, worker), people, seconds)


def main():
    backings = ["embedded", "postgresql"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clients", type=int, nargs="+", default=[20, 200])
    parser.add_argument("--seconds", type=float, default=25, help="for each number of clients")
    parser.add_argument("--backings", nargs="+", choices=backings, default=backings)
    options = parser.parse_args()
    print(
        "| backing | clients | requests | errors | median (s) | 95% (s) | 99% (s) | longest (s) "
        "| 95%, times the baseline's | runs started / solved "
        "| site before / peak / after (MB) | worker before / peak / after (MB) |"
    )
    print("|---|" + "--:|" * 11)
    faults = []
    for backing in options.backings:
        baseline = None
        for count, latencies, errors, runs, memory in loaded(
            backing, options.clients, options.seconds
        ):
            percentiles = np.percentile(latencies, [50, 95, 99, 100])
            baseline = baseline or percentiles[1]
            cells = [
                *(backing, count, f"{len(latencies):,}", errors.total()),
                *(f"{seconds:.2f}" for seconds in percentiles),
                *(f"{percentiles[1] / baseline:.1f}", runs),
                *(f"{used[0]:.0f} / {used.max():.0f} / {used[-1]:.0f}" for used in memory.T),
            ]
            print(f"| {' | '.join(map(str, cells))} |", flush=True)
            faults += [f"{backing}, {count} clients: {n} x {kind}" for kind, n in errors.items()]
    if faults:
        raise SystemExit("\n".join(faults))


if __name__ == "__main__":
    main()
