"""Many clients at once, and generated requests, against real servers.

THOROUGH=1 makes the clients go flat out for a minute, and generates twenty times the requests,
on both kinds of installation.
"""

import json
import os
import random
import re
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor

import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from tests.support.site import Api
from tests.support.staged import ELEVEN_PLANS, eleven_plans

THOROUGH = bool(os.environ.get("THOROUGH"))
CLIENTS, SECONDS = 20, 60 if THOROUGH else 15
_ADD_CLIENTS = f"""
from scnd_web.accounts.models import User
from scnd_web.accounts.services import issue_token
for number in range({CLIENTS}):
    print(issue_token(User.objects.create_user(f"client{{number}}", role="analyst")))
"""
_ADD_SAMPLES = """
import json, re
from django.test.utils import setup_test_environment
from tests.support.crawling import routes
from tests.support.samples import Samples
setup_test_environment()
real = Samples().address
print(json.dumps({re.sub("<.+?>", "*", pattern): real(name) for name, pattern, _ in routes()}))
"""


def assert_nothing_went_wrong(log):
    for sign in ("Traceback", "database is locked", "deadlock"):
        assert sign not in log, log[max(log.find(sign) - 300, 0) :][:5000]


def test_twenty_clients_upload_run_and_poll_together(installation):
    tokens, logged = installation.python(_ADD_CLIENTS).split(), len(installation.log)
    deadline, statuses = time.monotonic() + SECONDS, []

    def act(token):
        api, accepted = Api(installation.url, token), []
        api.hooks["response"] = [lambda answer, **_: statuses.append(answer.status_code)]
        while time.monotonic() < deadline:
            network = api.post("networks/", json=eleven_plans()).json()["id"]
            run = api.post(f"networks/{network}/runs/", json={"points": 2, "gap": 0}).json()
            accepted.append(run["id"])
            while run["status"] in ("queued", "running") and time.monotonic() < deadline:
                time.sleep(0.2 if THOROUGH else 1)
                run = api.get(f"runs/{run['id']}/").json()
            api.get(f"runs/{run['id']}/plans/")
            # All wake on the same beat, so that their writes collide.
            time.sleep(0 if THOROUGH else max(deadline - time.monotonic(), 0) % 7.5)
        return accepted

    with ThreadPoolExecutor(CLIENTS) as pool:
        accepted = [run for runs in pool.map(act, tokens) for run in runs]
    print(len(accepted), "runs;", dict(Counter(statuses)))
    assert set(statuses) == {200, 201, 202}
    assert len(set(accepted)) == len(accepted) >= CLIENTS
    for run in accepted:
        assert installation.finished(run)["status"] == "complete"
        costs = [plan["objectives"]["cost"] for plan in installation.plans(run)]
        assert costs == [ELEVEN_PLANS[0][0], ELEVEN_PLANS[-1][0]]
    assert_nothing_went_wrong(installation.log[logged:])


def before_its_subject_goes(operation):
    """Reads go first, parts before what holds them, and the network last of all."""
    method = ["get", "post", "patch", "put", "delete"].index(operation.method)
    depth, is_network = operation.path.count("/"), "/networks/" in operation.path
    if "/history/" in operation.path:  # An undo gives rows new ids.
        depth = "/api/v1/networks/{id}/history/".count("/")
    return method > 0, -depth, is_network, "/runs/" in operation.path, method


@pytest.mark.parametrize("backing", ["embedded", "redis"] if THOROUGH else ["redis"], indirect=True)
def test_requests_generated_from_the_schema_get_documented_answers(installation):
    """Valid and invalid requests to every operation, mostly about things that exist."""
    # The samples solve their runs themselves, and a worker would race them.
    installation.kill(installation.worker)
    addresses = json.loads(installation.python(_ADD_SAMPLES))
    installation.worker = installation.add_worker()
    api, logged = installation.api(), len(installation.log)
    schema = schemathesis.openapi.from_dict(api.get(f"{installation.url}/api/schema/").json())
    checks = [
        schemathesis.checks.not_a_server_error,
        schemathesis.checks.status_code_conformance,
        schemathesis.checks.response_schema_conformance,
    ]
    aim, statuses, faults = random.Random(0), defaultdict(set), {}

    def send(case):
        if case.method.upper() != case.operation.method.upper():
            return
        seen = statuses[case.operation.label]
        if not seen or aim.random() < 0.85:
            real = addresses[re.sub(r"{\w+}", "*", case.path)]
            parts = zip(case.path.split("/"), real.split("/"), strict=True)
            case.path_parameters = {name[1:-1]: it for name, it in parts if "{" in name}
        try:
            answer = case.call(
                installation.url, session=api, headers=dict(api.headers), timeout=120
            )
            seen.add(answer.status_code)
            case.validate_response(answer, checks=checks)
        except schemathesis.errors.FailureGroup as group:
            faults[case.operation.label] = str(group.message)[:900]

    operations = [result.ok() for result in schema.get_all_operations()]
    for operation in sorted(operations, key=before_its_subject_goes):
        modes = [
            operation.as_strategy(generation_mode=mode) for mode in schemathesis.GenerationMode
        ]

        @settings(
            max_examples=(100 if THOROUGH else 5) * (1 if operation.method == "get" else 2),
            derandomize=True,
            deadline=None,
            database=None,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        )
        @given(st.one_of(modes))
        def try_operation(case):
            send(case)

        try_operation()

    assert not faults, "\n\n".join(f"{label}\n{text}" for label, text in faults.items())
    missed = [each.label for each in operations if statuses[each.label] <= {401, 403, 404}]
    assert not missed, f"tests/support/samples.py gives no real address for {missed}"
    assert {200, 202, 400} <= set().union(*statuses.values())
    assert_nothing_went_wrong(installation.log[logged:])
