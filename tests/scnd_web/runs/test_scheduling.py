from datetime import timedelta

import pytest
from django.utils import timezone

import optimizer
from scnd_web.common.errors import QueueFull
from scnd_web.networks.services import create_network
from scnd_web.runs import lifecycle
from scnd_web.runs.models import Run, Task, Worker
from scnd_web.runs.scheduling import claim, next_task
from scnd_web.runs.services import start_run
from scnd_web.runs.watch import recover_from_lost_workers
from tests.cases import two_producers
from tests.support.runs import add_worker


@pytest.fixture
def queue(user):
    content = optimizer.parse(two_producers())
    network = create_network(content)

    def add(role="analyst", batch="", size=None, **options):
        run = start_run(network, user(role), options, content=content, batch=batch)
        Run.objects.filter(pk=run.pk).update(size=size or run.size)
        return run.pk

    return add


def taken(worker):
    task = claim(worker.name)
    return task and task.run_id


def test_people_take_turns(queue):
    first, second, theirs = queue(), queue(), queue("manager")
    worker = add_worker(slots=3)
    assert [taken(worker) for _ in range(4)] == [first, theirs, second, None]


def test_a_batch_takes_turns_with_later_runs(queue):
    steps, later = [queue(batch="study") for _ in range(3)], queue()
    worker, order = add_worker(), []
    while task := claim(worker.name):
        order.append(task.run_id)
        lifecycle.cut_short(task, "time_limit")
    assert order == [steps[0], later, steps[1], steps[2]]


def test_a_batch_leaves_the_spare_slot_to_others(queue):
    steps, worker = [queue(batch="study") for _ in range(3)], add_worker()
    assert [taken(worker), taken(worker)] == [steps[0], None]
    short, _ = queue(), queue()
    assert [taken(worker), taken(worker)] == [short, None]


def test_the_spare_slot_stays_empty_while_another_worker_has_room(queue):
    first, second = queue(), queue()
    busy, idle = add_worker("busy"), add_worker("idle")
    assert [taken(busy), taken(busy), taken(idle)] == [first, None, second]


def test_a_run_that_gave_way_waits_for_an_ordinary_slot(queue):
    _, long, short = queue(), queue(), queue()
    worker = add_worker()
    ordinary, spare = claim(worker.name), claim(worker.name)
    assert next_task(worker, freeing=spare).run_id == short
    lifecycle.requeue(spare, "it made way", gave_way=True)
    lifecycle.cut_short(claim(worker.name), "time_limit")
    assert taken(worker) is None
    lifecycle.cut_short(ordinary, "time_limit")
    assert taken(worker) == long


def test_a_batch_counts_once_against_the_queue_limit(queue, settings):
    settings.MOST_QUEUED_RUNS = 2
    queue()
    for _ in range(5):
        queue(batch="study")
    with pytest.raises(QueueFull):
        queue(batch="another")


def test_a_large_front_is_split_with_one_part_for_each_worker(queue):
    run = queue(size=30_000)
    workers = [add_worker(name, slots=2) for name in "abc"]
    assert claim("a").parts == 3
    assert claim("a") is None
    assert [claim(worker.name).part for worker in workers[1:]] == [1, 2]
    assert set(Task.objects.values_list("run", flat=True)) == {run}


def test_lanes_made_by_rules_count_towards_a_split(user):
    sites = [{"name": f"P{n}", "role": "producer"} for n in range(25)]
    customers = [{"name": f"C{n}", "role": "customer"} for n in range(400)]
    tables = {
        "periods": [{"name": "Year"}],
        "products": [{"name": "Box"}],
        "facilities": [
            {**each, "latitude": 50, "longitude": n / 100}
            for n, each in enumerate(sites + customers)
        ],
        "capabilities": [{"facility": each["name"]} for each in sites],
        "lane_rules": [{"origin_role": "producer", "destination_role": "customer"}],
        "demand": [{"customer": each["name"], "quantity": 1} for each in customers],
    }
    content = optimizer.parse({"model": "contracts", "name": "Ruled", "tables": tables})
    run = start_run(create_network(content), user("analyst"), {}, content=content)
    add_worker("a"), add_worker("b")
    assert (run.size, claim("a").parts) == (25 * 400, 2)


@pytest.mark.parametrize(
    "kept_whole",
    [
        {"size": 500},
        {"method": "epsilon"},
        {"points": "all"},
        {"points": 12},
        {"time_limit": 20},
        {"batch": "study"},
    ],
)
def test_other_runs_are_not_split(queue, kept_whole):
    queue(**{"size": 30_000} | kept_whole)
    add_worker("a"), add_worker("b")
    assert claim("a").parts == 1


def test_a_run_with_one_objective_is_not_split(queue):
    queue(size=30_000)
    Run.objects.update(goals={"objectives": ["cost"], "units": {"cost": "money"}})
    add_worker("a"), add_worker("b")
    assert claim("a").parts == 1


def test_only_a_silent_worker_loses_its_task(queue):
    lost, kept = queue(), queue()
    taken(add_worker("silent")), taken(add_worker("alive"))
    Worker.objects.filter(name="silent").update(seen_at=timezone.now() - timedelta(seconds=16))
    recover_from_lost_workers()
    assert dict(Run.objects.values_list("pk", "status")) == {lost: "queued", kept: "running"}
    assert Worker.objects.get().name == "alive"
