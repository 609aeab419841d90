"""What is stored as a solver reports, restarts and ends. The plans here are made up."""

import numpy as np
import pytest

import optimizer
from optimizer.core.results import SolverError
from scnd_web.runs import execution, lifecycle
from scnd_web.runs.execution import Recorder
from scnd_web.runs.models import Task
from scnd_web.runs.scheduling import claim
from scnd_web.runs.services import cancel_run
from tests.cases import two_producers
from tests.support.runs import add_worker, queued_run


@pytest.fixture
def run(db):
    add_worker(slots=2)
    return queued_run(two_producers())


def plan(cost, agility, gap=0.01):
    objectives = {"cost": cost, "agility": agility, "values": 1.0}
    return optimizer.Plan(objectives, gap, {"flows": [{"quantity": cost}]})


def report(recorder, *plans):
    recorder.note(optimizer.Progress("Searching", 0.5, plans))
    return recorder.check_in()


def finish(recorder, status, *plans, **details):
    objectives = recorder.task.run.objectives
    recorder.finish(
        optimizer.Result("contracts", "exact", status, 2.0, objectives, plans, [], details)
    )


def costs(run):
    run.refresh_from_db()
    return [stored.objectives["cost"] for stored in run.front()]


def test_reports_add_drop_and_tighten_plans_under_stable_ids(run):
    recorder = Recorder(claim("test"))
    report(recorder, plan(10, 1), plan(30, 2))
    cheapest = run.front()[0].pk
    report(recorder, plan(10, 1, gap=0), plan(20, 2))
    assert costs(run) == [10, 20]
    assert (run.stage, run.progress, run.plans.count()) == ("Searching", 0.5, 2)
    assert (run.front()[0].pk, run.front()[0].gap) == (cheapest, 0)
    assert run.front()[1].tables == {"flows": [{"quantity": 20}]}


@pytest.mark.parametrize(("status", "kept"), [("complete", [10, 25]), ("time_limit", [10, 25, 30])])
def test_a_second_attempt_replaces_the_first_s_plans_only_when_complete(run, status, kept):
    first = claim("test")
    report(Recorder(first), plan(10, 1), plan(30, 3))
    lifecycle.requeue(first, "its process died", died=True)
    second = Recorder(claim("test"))
    report(second, plan(10, 1))
    assert costs(run) == [10, 30]
    finish(second, status, plan(10, 1), plan(25, 2))
    assert costs(run) == kept


def test_a_process_whose_task_was_handed_on_writes_nothing(run):
    task = claim("test")
    stale = Recorder(task)
    lifecycle.requeue(task, "its worker went silent", died=True)
    claim("test")
    assert report(stale, plan(10, 1)) is False
    finish(stale, "complete", plan(10, 1))
    assert lifecycle.fail(task, "late") is False
    assert (costs(run), run.status) == ([], "running")


def test_parts_are_joined_into_one_front_by_the_last_to_end(run):
    Task.objects.update(parts=2)
    Task.objects.create(run=run, group="any", part=1, parts=2)
    one, other = Recorder(claim("test")), Recorder(claim("test"))
    finish(one, "complete", plan(10, 1), plan(25, 2), plan(40, 4))
    report(other, plan(10, 1), plan(20, 2))
    assert (costs(run), run.status) == ([10, 20, 40], "running")
    finish(other, "time_limit", plan(10, 1), plan(20, 2), plan(30, 3), plan(40, 4))
    assert (costs(run), run.status) == ([10, 20, 30, 40], "time_limit")
    assert [stored.number for stored in run.plans.all()] == [1, 2, 3, 4]


def test_a_cancelled_run_whose_process_dies_is_not_started_again(run):
    task = claim("test")
    report(Recorder(task), plan(10, 1))
    cancel_run(run)
    lifecycle.requeue(task, "its process died", died=True)
    assert (costs(run), run.status) == ([10], "cancelled")


def test_stopping_a_worker_is_never_held_against_the_run(run):
    for _ in range(5):
        lifecycle.requeue(claim("test"), "its worker was stopped")
    assert (costs(run), run.status) == ([], "queued")


def test_details_are_stored_as_strict_json_in_their_order(run):
    finish(Recorder(claim("test")), "complete", zeta=np.float32(0.5), alpha=[float("inf")])
    run.refresh_from_db()
    assert list(run.details.items()) == [("zeta", 0.5), ("alpha", [None])]


def test_a_fault_in_the_solver_fails_the_run_with_its_reason(run, monkeypatch, api_as):
    monkeypatch.setattr(optimizer, "solve", lambda *args, **options: 1 / 0)
    execution.execute(claim("test"), live=False)
    answer = api_as("viewer").get(f"/api/v1/runs/{run.pk}/result/")
    assert answer.status_code == 409
    assert "ZeroDivisionError" in answer.json()["detail"]


def test_a_failure_that_the_solver_explains_is_shown_in_its_own_words(run, monkeypatch, client_as):
    def failing(*_, **__):
        raise SolverError("The figures span too many powers of ten.")

    monkeypatch.setattr(optimizer, "solve", failing)
    execution.execute(claim("test"), live=False)
    assert (
        '">The figures span too many powers of ten.</p>'
        in client_as("viewer").get(f"/runs/{run.pk}/").text
    )


def test_a_restart_is_given_its_saved_plans_and_notes_and_the_workers_threads(
    run, monkeypatch, settings
):
    first = Recorder(claim("test"))
    first.mailbox.exchange([{"bound": 9}])
    report(first, plan(10, 1), plan(30, 3))
    lifecycle.requeue(first.task, "its process died", died=True)
    settings.MOST_RUN_THREADS, given = 1, {}

    def solve(network, start, exchange, threads, **_):
        given.update(start=[each.tables for each in start], notes=exchange([]), threads=threads)
        return optimizer.Result("contracts", "exact", "time_limit", 1.0, run.objectives, [])

    monkeypatch.setattr(optimizer, "solve", solve)
    execution.execute(claim("test"), live=False)
    tables = [{"flows": [{"quantity": cost}]} for cost in (10, 30)]
    assert given == {"start": tables, "notes": [{"bound": 9}], "threads": 1}
    assert (costs(run), run.notes.count()) == ([10, 30], 0)


def test_each_part_reads_the_others_notes_once_and_a_stale_attempt_sends_none(run):
    Task.objects.update(parts=2)
    Task.objects.create(run=run, group="any", part=1, parts=2)
    one, other = Recorder(claim("test")), Recorder(claim("test"))
    for number in (1, 2):
        one.mailbox.exchange([{"from one": number}])
        other.mailbox.exchange([{"from other": number}])
        for recorder in (one, other, one):
            recorder.check_in()
        assert one.mailbox.exchange([]) == [{"from other": number}]
        assert other.mailbox.exchange([]) == [{"from one": number}]
    lifecycle.requeue(one.task, "its worker went silent", died=True)
    one.mailbox.exchange([{"from one": 3}])
    one.mailbox.deliver()
    assert run.notes.count() == 4
