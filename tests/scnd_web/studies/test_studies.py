import csv
import io
import json

import openpyxl
import pytest
from typer.testing import CliRunner

from optimizer import InputError
from scnd_web.cli import build_app
from scnd_web.networks.models import Network
from scnd_web.networks.services import erase_network
from scnd_web.runs.models import Run
from scnd_web.studies import services
from scnd_web.studies.models import Study
from tests.cases import two_producers
from tests.support.runs import solved_run, work_off

pytestmark = pytest.mark.django_db
GROWTH = {"vary": ["demand.quantity"], "values": [1, 3, 2], "options": {"weights": [1, 0, 0]}}
FORM = {
    "vary": "demand.quantity",
    "how": "scale",
    "values": "1; 2",
    "method": "weighted",
    "weights-cost": "1",
}


def capped():
    """At most 25 a period: the cheapest plan costs 15 + 60 times the factor on demand."""
    document = two_producers()
    document["tables"]["capabilities"][2]["capacity"] = 25
    return document


@pytest.fixture
def api(api_as):
    return api_as("analyst")


@pytest.fixture
def network(api):
    return api.post("/api/v1/networks/", capped()).json()["id"]


def start(api, network, **given):
    return api.post(f"/api/v1/networks/{network}/studies/", GROWTH | given)


def test_a_study_runs_in_the_background_past_a_step_without_a_plan(api, network, client_as):
    answer = start(api, network, title="=1+1 <b>x</b>")
    address = answer["Location"]
    assert (answer.status_code, answer.json()["status"]) == (202, "running")
    work_off()
    study = api.get(address).json()
    first, hopeless, last = study["steps"]
    assert (study["status"], study["progress"]) == ("complete", 1)
    assert (first["objectives"]["cost"], last["objectives"]["cost"]) == (75, 135)
    assert "demand is 30" in hopeless["diagnosis"][0]["message"]
    assert api.get(f"/api/v1/plans/{last['plan']}/").json()["objectives"]["cost"] == 135
    assert api.get(f"/api/v1/networks/{network}/").json()["tables"]["demand"][0]["quantity"] == 10

    book = openpyxl.load_workbook(io.BytesIO(api.get(f"{address}export/xlsx/").content))
    assert [cell.value for cell in book["steps"]["C"]] == ["cost", 75, None, 135]
    assert (book["study"]["B2"].value, book["study"]["B2"].data_type) == ("=1+1 <b>x</b>", "s")
    viewer = client_as("viewer")
    for page in (f"/studies/{study['id']}/", "/studies/", f"/networks/{network}/studies/"):
        text = viewer.get(page).content.decode()
        assert "&lt;b&gt;x" in text and "<b>x" not in text


def test_a_study_counts_once_against_the_queue_and_a_refused_one_leaves_nothing(
    api, network, settings
):
    settings.MOST_QUEUED_RUNS = 1
    assert start(api, network, how="set", values=[1, -1]).json()["errors"][0]["column"] == "values"
    assert start(api, network).status_code == 202
    assert start(api, network).status_code == 429
    assert (Study.objects.count(), Run.objects.count()) == (1, 3)


def test_a_study_too_large_for_a_request_is_refused(api, network, monkeypatch):
    monkeypatch.setattr(services, "MOST_STUDY_ROWS", 50)
    assert "Take fewer steps" in start(api, network).json()["errors"][0]["message"]


def test_cancelling_and_deleting_reach_every_step(api, network):
    address = start(api, network)["Location"]
    steps = api.post(f"{address}cancel/").json()["steps"]
    assert [step["status"] for step in steps] == ["cancelled", "infeasible", "cancelled"]
    assert api.delete(address).status_code == 204
    assert not Run.objects.exists()


def test_a_chosen_plan_protects_its_study(api, api_as, network):
    address = start(api, network)["Location"]
    work_off()
    plan = api.get(address).json()["steps"][0]["plan"]
    api_as("manager").post(f"/api/v1/plans/{plan}/choose/", {"note": "Cheapest."})
    assert api.delete(address).status_code == 409
    assert len(api.get(address).json()["steps"]) == 3


def test_a_study_outlives_its_runs_and_goes_with_its_network(api, network, client_as):
    study = start(api, network).json()
    for step in study["steps"]:
        api.delete(f"/api/v1/runs/{step['run']}/")
    for page in ("", "export/csv/", "export/xlsx/"):
        assert client_as("viewer").get(f"/studies/{study['id']}/{page}").status_code == 200
    start(api, network)
    assert api.delete(f"/api/v1/networks/{network}/").status_code == 204
    assert api.get("/api/v1/studies/").json()["count"] == 0
    erase_network(Network.with_deleted.get())
    assert not Study.objects.exists()


@pytest.mark.parametrize(
    ("typed", "values"),
    [("1, 1.5, 2", [1, 1.5, 2]), ("1,5; ۲", [1.5, 2]), ("1 to 2 in 3 steps", [1, 1.5, 2])],
)
def test_the_form_reads_values_as_people_type_them(client_as, network, typed, values):
    client = client_as("manager")
    client.post(f"/networks/{network}/studies/new/", FORM | {"values": typed})
    study = Study.objects.get()
    assert study.definition["values"] == values
    again = client.get(f"/networks/{network}/studies/new/?like={study.pk}").context["form"]
    assert again["values"].value() == "; ".join(map(str, values))


@pytest.mark.parametrize(
    "typed", ["1,2", "1,2,3", "1 000; 2 500", "1,234; 2", "a; b", "1 to 2 in 99"]
)
def test_the_form_refuses_unclear_values_and_keeps_them(client_as, network, typed):
    answer = client_as("manager").post(
        f"/networks/{network}/studies/new/", FORM | {"values": typed}
    )
    assert list(answer.context["form"].errors) == ["values"]
    assert f'value="{typed}"' in answer.content.decode()


def compare(api, network, **given):
    return api.post(f"/api/v1/networks/{network}/comparisons/", given)


def test_picked_runs_are_measured_as_by_hand(api, client_as):
    exact = solved_run(two_producers())
    network = exact.network_id
    single = api.post(
        f"/api/v1/networks/{network}/runs/", {"method": "weighted", **GROWTH["options"]}
    )
    work_off()
    answer = compare(api, network, runs=[exact.pk, single.json()["id"]])
    findings = answer.json()["findings"]
    whole, cheapest = (group["medians"] for group in findings["groups"])
    # Scaled, the two plans are (0, 1, 1) and (1, 0, 0), and the reference point is 1.1.
    assert whole["hypervolume"] == pytest.approx(0.011 + 0.121 - 0.001)
    assert cheapest["hypervolume"] == pytest.approx(0.011)
    assert cheapest["igd_plus"] == pytest.approx(2**0.5 / 2)
    assert (findings["reference"], findings["same_input"]) == (exact.pk, True)
    assert api.delete(answer["Location"]).status_code == 204
    assert Run.objects.count() == 2


def test_launched_heuristics_run_once_a_seed_and_exact_once(api, network, client_as):
    answer = compare(api, network, methods=["exact", "nsga2"], seeds=2, options={"time_limit": 1})
    assert answer.json()["status"] == "queued"
    page = f"/studies/comparisons/{answer.json()['id']}/"
    assert b"0 of 3 runs ended" in client_as("viewer").get(page).content
    work_off()
    exact, genetic = api.get(answer["Location"]).json()["findings"]["groups"]
    assert [len(exact["runs"]), *(run["seed"] for run in genetic["runs"])] == [1, 0, 1]
    text = client_as("viewer").get(f"{page}export/csv/").content.decode("utf-8-sig")
    assert [row["method"] for row in csv.DictReader(io.StringIO(text))] == ["exact", *["nsga2"] * 2]
    book = openpyxl.load_workbook(io.BytesIO(api.get(f"{answer['Location']}export/xlsx/").content))
    assert [cell.value for cell in book["plans"]["D"][:3]] == ["cost", 75, 128]
    api.delete(answer["Location"])
    assert not Run.objects.exists()


def test_runs_of_different_inputs_are_flagged(api, network, client_as):
    steps = start(api, network).json()["steps"]
    work_off()
    made = compare(api, network, runs=[step["run"] for step in steps]).json()
    assert made["findings"]["same_input"] is False
    page = client_as("viewer").get(f"/studies/comparisons/{made['id']}/")
    assert b"different versions of the network" in page.content


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"methods": ["exact"]}, "2 to 60 runs"),
        ({"methods": ["exact", "pso"], "runs": [999]}, "no run 999"),
        ({"methods": ["exact", "pso"], "options": {"points": "all"}}, "cannot find every plan"),
        ({"methods": ["exact", "pso"], "options": {"seed": 4}}, "sets this itself"),
        ({"method": "pso"}, 'Did you mean "methods"'),
    ],
)
def test_a_bad_comparison_queues_nothing(api, network, given, words):
    assert words in compare(api, network, **given).json()["errors"][0]["message"]
    assert not Run.objects.exists()


def command(tmp_path, *arguments):
    (tmp_path / "network.json").write_text(json.dumps(capped()))
    return CliRunner().invoke(build_app(), ["study", str(tmp_path / "network.json"), *arguments])


def test_the_command_prints_and_exports_a_study(tmp_path):
    output = tmp_path / "study.json"
    growth = "--vary", "demand.quantity", "--weights", "1,0,0"
    done = command(tmp_path, *growth, "--scale", "1:3:3", "--output", str(output))
    assert (done.exit_code, "demand is 30" in done.stdout) == (0, True)
    steps = json.loads(output.read_text())["steps"]
    assert [step["objectives"] and step["objectives"]["cost"] for step in steps] == [75, 135, None]
    assert command(tmp_path, *growth, "--set", "30,40").exit_code == 3
    assert "settings.delay_cost_per_day" in command(tmp_path, "--list").stdout
    for bad in (["--scale", "1:2"], ["--scale", "1,2", "--output", "study.txt"], []):
        assert isinstance(command(tmp_path, *growth, *bad).exception, InputError)
