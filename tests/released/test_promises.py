"""What a release offered is still there, and what it stored opens whole."""

import json
import shutil

import pytest
from pytest import approx

import optimizer
from optimizer.analysis import capacity_worth, plan_views
from tests.released.record import MODELS, interface
from tests.support.site import SCND, Site

_VISIT = """
import json
from django.test import Client
from django.test.utils import setup_test_environment
from scnd_web.runs.models import Run
from scnd_web.startup import migrate

migrate()
setup_test_environment()
stored = json.load(open({path!r}))
api, person = Client(headers={{"Authorization": "Bearer " + stored["token"]}}), Client()
answers = {{at: json.loads(api.get("/api/v1/" + at).getvalue()) for at in stored["answers"]}}
person.post("/login/", {{"username": "manager", "password": "a-long-test-password"}})
pages = ["/studies/1/", "/studies/comparisons/1/", "/networks/1/current-plan/"]
pages += ["/networks/2/experts/scores/"]
for run in Run.objects.filter(kind="front"):
    pages += [f"/networks/{{run.network_id}}/", f"/runs/{{run.pk}}/front/"]
    pages += [f"/plans/{{run.plans.first().pk}}/"]
visits = {{page: person.get(page, follow=True) for page in pages}}
visits["questionnaire"] = Client().get(stored["questionnaire"])
landed = {{page: [each.status_code, each.request["PATH_INFO"]] for page, each in visits.items()}}
print(json.dumps([answers, landed]))
"""


def lost(old, new, path=""):
    """Where `new` lacks or changes something of `old`. Objects may gain fields."""
    if isinstance(old, dict) and isinstance(new, dict):
        return [at for key in old for at in lost(old[key], new.get(key, ...), f"{path}/{key}")]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        pairs = enumerate(zip(old, new, strict=True))
        return [at for index, pair in pairs for at in lost(*pair, f"{path}/{index}")]
    same = new == (approx(old, rel=1e-9) if isinstance(old, float) else old)
    return [] if same else [f"{path}: {old!r:.80} became {new!r:.80}"]


def test_the_comparison_allows_only_additions():
    assert lost({"a": [1, {"b": 2.0}]}, {"a": [1, {"b": 2, "c": 3}], "d": 4}) == []
    assert len(lost({"a": [1], "b": None, "c": 1.0}, {"a": [1, 2], "c": 1.1})) == 3


def test_every_public_name_flag_route_and_field_is_still_there(release, db):
    released = set((release / "interface.txt").read_text().splitlines())
    assert {"solve(1: method)", "scnd solve --gap", "/api/v1/runs/{}/result/"} <= released
    assert sorted(released - set(interface())) == []


@pytest.mark.parametrize("model", MODELS)
def test_network_files_open_whole_and_their_plans_keep_their_figures(release, model):
    document = json.loads((release / f"{model}.json").read_text())
    for ending in ("xlsx", "zip", "json"):
        network = optimizer.read(release / f"{model}.{ending}")
        assert lost(document, network.to_document()) == []

    stored = json.loads((release / f"{model}-result.json").read_text())
    result = optimizer.Result.from_document(stored)
    assert lost(stored, result.to_document()) == []
    assert len(result.plans) > 1
    for plan in result.plans:
        evaluation = optimizer.evaluate(network, plan)
        assert evaluation.violations == []
        assert evaluation.objectives == approx(plan.objectives, rel=1e-9)


def test_a_stored_plan_is_explained(release):
    network = optimizer.read(release / "contracts.json")
    stored = json.loads((release / "contracts-result.json").read_text())
    cheapest = optimizer.Result.from_document(stored).plans[0]
    views = {view.name: view for view in plan_views(network, cheapest)}
    amounts = [row["amount"] for row in views["cost-to-serve"].rows]
    amounts += views["cost-not-carried"].totals().values() if "cost-not-carried" in views else []
    assert sum(amounts) == approx(cheapest.objectives["cost"])
    worth = capacity_worth(network, cheapest, {}, time_limit=60).details["worth"]
    assert worth["least_cost"] == approx(cheapest.objectives["cost"], rel=1e-3)


def assert_whole(site, release):
    answers, landed = json.loads(site.python(_VISIT.format(path=str(release / "rest.json"))))
    assert lost(json.loads((release / "rest.json").read_text())["answers"], answers) == []
    assert {page: at for page, at in landed.items() if at[0] != 200 or "login" in at[1]} == {}


def test_a_database_is_migrated_in_place(release, tmp_path):
    site = Site(tmp_path)
    (tmp_path / "data").mkdir()
    shutil.copy(release / "database.sqlite3", tmp_path / "data/scnd.sqlite3")
    assert_whole(site, release)


def test_a_backup_restores_into_postgresql(release, tmp_path, postgres):
    site = Site(tmp_path, DATABASE_URL=postgres.new_database())
    done = site.run(*SCND, "restore", release / "backup.sqlite3")
    assert done.returncode == 0, done.stderr
    assert_whole(site, release)
