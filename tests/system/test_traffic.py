"""Many clients at once, and generated requests, against real servers.

THOROUGH=1 makes the clients go flat out for a minute, and generates twenty times the requests,
on both kinds of installation.
"""

import os
import random
import time
from collections import Counter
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


@pytest.mark.parametrize("backing", ["embedded", "redis"] if THOROUGH else ["redis"], indirect=True)
def test_requests_generated_from_the_schema_get_documented_answers(installation):
    """Valid and invalid requests to every operation, mostly about things that exist."""
    api, logged = installation.api(), len(installation.log)
    schema = schemathesis.openapi.from_dict(api.get(f"{installation.url}/api/schema/").json())
    document = eleven_plans()
    document["tables"]["experts"] = [{"name": "Purchasing"}]
    network = installation.upload(document)
    run = installation.solve(network, points=3)["id"]
    ids = {"networks": network, "runs": run, "plans": installation.plans(run)[0]["id"]}
    launched = {
        "studies": {"vary": ["demand.quantity"], "how": "scale", "values": [1, 2]},
        "comparisons": {"runs": [run], "methods": ["weighted"]},
    }
    for kind, body in launched.items():
        answer = api.post(f"networks/{network}/{kind}/", json=body)
        assert answer.ok, answer.text
        ids[kind] = answer.json()["id"]
    row = api.get(f"networks/{network}/tables/lanes/").json()["results"][0]["id"]
    expert = api.get(f"networks/{network}/tables/experts/").json()["results"][0]["id"]
    real = {"table": "lanes", "row": row, "expert_pk": expert, "model": "contracts", "kind": "xlsx"}
    checks = [
        schemathesis.checks.not_a_server_error,
        schemathesis.checks.status_code_conformance,
        schemathesis.checks.response_schema_conformance,
    ]
    aim, statuses, faults = random.Random(0), Counter(), {}

    def send(case):
        if case.method.upper() != case.operation.method.upper():
            return
        if aim.random() < 0.85:
            known = real | {"id": ids.get(case.path.split("/")[3], 1)}
            given_path = case.path_parameters or {}
            case.path_parameters = {name: known.get(name, it) for name, it in given_path.items()}
        try:
            answer = case.call(
                installation.url, session=api, headers=dict(api.headers), timeout=120
            )
            statuses[answer.status_code] += 1
            case.validate_response(answer, checks=checks)
        except schemathesis.errors.FailureGroup as group:
            faults[case.operation.label] = str(group.message)[:900]

    operations = [result.ok() for result in schema.get_all_operations()]
    # What changes or removes things goes last, and the network last of all.
    order = {"get": 0, "post": 1, "patch": 2, "put": 3, "delete": 4}
    for operation in sorted(
        operations, key=lambda op: (order[op.method], "networks" in op.path, -len(op.path))
    ):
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

    print(len(operations), "operations;", dict(statuses))
    assert not faults, "\n\n".join(f"{label}\n{text}" for label, text in faults.items())
    assert statuses[200] and statuses[202] and statuses[400]
    assert_nothing_went_wrong(installation.log[logged:])
