"""Whatever is typed into a field or an address, a page answers and does not fail."""

import re
from dataclasses import replace

import pytest

from tests.support.crawling import crawl
from tests.support.runs import solved_run, work_off
from tests.support.staged import eleven_plans

TOO_LARGE = str(2**63)
ODD = ("", "-1", TOO_LARGE, "²", "nan", "a\0b")


@pytest.fixture
def requests(user, client_as, api_as):
    """Of a site with experts, a front, a decision, a study and a comparison."""
    document = eleven_plans()
    document["tables"]["experts"] = [{"name": "Purchasing"}]
    run, api = solved_run(document, user("analyst"), points=3), api_as("admin")
    study = {"vary": ["demand.quantity"], "how": "scale", "values": [1, 1.1]}
    for route, body in {
        f"plans/{run.plans.first().pk}/choose": {"note": "The cheapest"},
        f"networks/{run.network_id}/studies": study,
        f"networks/{run.network_id}/comparisons": {"runs": [run.pk], "methods": ["weighted"]},
    }.items():
        assert api.post(f"/api/v1/{route}/", body).status_code in (201, 202)
    work_off()
    return [each for each in crawl(client_as("admin"), "/") if each.path != "/logout/"]


def test_odd_fields_and_ids_never_fail_a_page(requests, client_as):
    reached = {request.kind[:2] for request in requests}
    for name in ("experts:overview", "runs:start", "decisions:what-if", "studies:new-study"):
        assert ("post", name) in reached
    client = client_as("admin")
    for request in requests:
        for varied in request.varied(ODD):
            assert varied.send(client).status_code < 500, varied
        for found in re.finditer(r"(?<=/)\d+(?=/)", request.path):
            path = request.path[: found.start()] + TOO_LARGE + request.path[found.end() :]
            assert replace(request, path=path).send(client).status_code == 404, path


@pytest.mark.parametrize("method", ["post", "delete"])
def test_an_id_too_large_for_the_database_is_not_found(api_as, method):
    api = api_as("analyst")
    network = api.post("/api/v1/networks/", {"model": "contracts", "name": "Empty"}).json()["id"]
    answer = getattr(api, method)(f"/api/v1/networks/{network}/experts/{TOO_LARGE}/link/")
    assert (answer.status_code, list(answer.json())) == (404, ["detail"])
