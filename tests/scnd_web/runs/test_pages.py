import pytest

import optimizer
from optimizer.models import all_models
from scnd_web import startup
from scnd_web.decisions.todays_plan import priced_now, stored_plan
from scnd_web.networks.models import Network
from scnd_web.networks.services import create_network, replace_network
from scnd_web.runs.models import Run
from tests.cases import two_producers
from tests.support.runs import add_worker, queued_run, solved_run

pytestmark = pytest.mark.django_db


@pytest.fixture
def start(client_as):
    network = create_network(optimizer.parse(two_producers()))
    return lambda typed: client_as("analyst").post(f"/networks/{network.pk}/runs/new/", typed)


def without_a_lane():
    document = two_producers()
    document["tables"]["lanes"].pop()
    return document


def test_the_form_reads_percentages_and_numbers_as_typed(start):
    answer = start({"method": "exact", "points": "All", "gap": "0,5 %", "limits-cost": "1 200"})
    run = Run.objects.get()
    assert answer.url == f"/runs/{run.pk}/"
    assert [run.options[name] for name in ("points", "gap", "limits")] == [
        "all",
        0.005,
        {"cost": 1200},
    ]


def test_the_form_sends_only_what_the_method_reads(start):
    typed = {"preset": "paper", "parameters-nsga2-population": "20", "parameters-pso-inertia": "x"}
    start({"method": "nsga2", "gap": "junk", **typed})
    start({"method": "th", "weights-cost": "3", "weights-agility": "1", "eta": "0.5", **typed})
    compromise, genetic = (run.options for run in Run.objects.all())
    assert (genetic["preset"], genetic["parameters"]) == ("paper", {"population": 20})
    assert (compromise["preset"], compromise["weights"], compromise["eta"]) == (
        "default",
        [3, 1, 0],
        0.5,
    )


def test_a_rejected_form_keeps_what_was_typed_and_marks_each_field(start):
    answer = start({"method": "pso", "points": "2.5", "seed": "x", "parameters-pso-inertia": "7"})
    assert set(answer.context["form"].errors) == {"points", "seed", "parameters-pso-inertia"}
    assert 'value="2.5"' in answer.text
    assert not Run.objects.exists()


def test_running_again_begins_from_the_earlier_options(client_as):
    run = queued_run(two_producers(), points=7, gap=0.003, limits={"cost": 1234567.5})
    page = client_as("manager").get(f"/networks/{run.network_id}/runs/new/?like={run.pk}").text
    assert all(f'value="{text}"' in page for text in ("7", "0.3", "1234567.5"))


def test_a_queued_run_says_so_when_no_worker_is_alive(client_as):
    run, client = queued_run(two_producers()), client_as("viewer")
    assert "No worker is running" in client.get(f"/runs/{run.pk}/").text
    assert "No worker is running" in client.get("/runs/").text
    add_worker()
    assert "No worker is running" not in client.get(f"/runs/{run.pk}/").text


def test_a_diagnosis_links_to_rows_until_the_network_changes(client_as):
    run, client = queued_run(without_a_lane()), client_as("analyst")
    assert "?row=1" in client.get(f"/networks/{run.network_id}/runs/check/").text
    assert "?row=1" in client.get(f"/runs/{run.pk}/").text
    replace_network(run.network, optimizer.parse(two_producers()))
    page = client.get(f"/runs/{run.pk}/").text
    assert "The network has changed since" in page
    assert "?row=" not in page
    assert "passes the check" in client.get(f"/networks/{run.network_id}/runs/check/").text


def test_a_run_shows_the_scores_that_it_used(client_as):
    document = two_producers()
    for row in document["tables"]["capabilities"]:
        row.pop("agility", None)
    judgment = {"expert": "A", "objective": "agility", "criterion": "Speed", "ratio": 3}
    document["tables"] |= {
        "criteria": [{"objective": "agility", "name": "Speed"}],
        "experts": [{"name": "A"}],
        "judgments": [judgment | {"first": "Swift", "second": "Thrift"}],
    }
    page = client_as("viewer").get(f"/runs/{solved_run(document).pk}/about/").text
    assert "<bdi>0.75</bdi>" in page
    assert "<bdi>0.25</bdi>" in page


def test_a_run_s_name_stays_text(start, client_as):
    start({"method": "exact", "name": "<b>x</b>"})
    for address in ("/runs/", Run.objects.get().get_absolute_url()):
        page = client_as("viewer").get(address).text
        assert "&lt;b&gt;x" in page
        assert "<b>x" not in page


def test_only_the_first_start_loads_the_demos_and_queues_one_run():
    startup.first_start(demos=True)
    drinks, *others = Network.objects.all()
    assert [network.model for network in others] == list(all_models())
    assert drinks.name == "Drinks in France (illustrative)"
    assert list(Run.objects.values_list("network", "status")) == [(drinks.pk, "queued")]
    assert priced_now(stored_plan(drinks.pk), drinks)[1].plan
    assert drinks.scenarios.count() == 3
    Network.objects.all().delete()
    startup.first_start(demos=True)
    assert not Network.objects.exists()
