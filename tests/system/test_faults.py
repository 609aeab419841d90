"""Real processes are killed mid-run, on the embedded broker and on Redis with PostgreSQL."""

import re
import shutil
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.programs import has_ended, wait_for
from tests.support.staged import ELEVEN_PLANS, points_of


def test_a_killed_solver_is_replaced(installation):
    run = installation.staged("held")
    earlier = run.half_way()
    run.solver().kill()
    run.release()
    run.assert_whole(earlier)
    assert len(run.solvers()) == 2


def test_a_killed_worker_is_replaced_by_a_new_one(installation):
    run = installation.staged("held")
    earlier = run.half_way()
    installation.kill(installation.worker)
    run.release()
    wait_for(lambda: installation.health()["workers"] == 0, "the worker to be missed")
    waiting = installation.staged("plain")
    assert waiting.document()["waiting_for"] == "worker"
    assert installation.health()["status"] == "degraded"

    installation.worker = installation.add_worker()
    run.assert_whole(earlier)
    waiting.assert_whole()
    well = {"status": "ok", "database": "ok", "broker": "ok", "workers": 1}
    wait_for(lambda: installation.health() == well, "the site to be well again")


def test_everything_is_killed_and_started_again(installation):
    run = installation.staged("held")
    earlier = run.half_way()
    installation.stop()
    run.release()
    installation.worker = installation.add_worker()
    installation.server = installation.start(workers=0)
    run.assert_whole(earlier)


def test_a_run_that_keeps_killing_its_process_fails_with_a_reason(installation):
    run = installation.staged("poison")
    ended = run.finished()
    assert ended["status"] == "failed"
    assert "died 3 times" in ended["error"]
    assert len(run.solvers()) == 3
    installation.staged("plain").assert_whole()


def test_doubled_messages_solve_a_run_once(installation):
    run = installation.staged("held")
    installation.python(
        "from scnd_web.runs import broker\nassert all([broker.wake() for _ in range(8)])"
    )
    earlier = run.half_way()
    run.release()
    run.assert_whole(earlier)
    assert len(run.solvers()) == 1


def test_a_cancel_keeps_the_plans_found(installation):
    run = installation.staged("held")
    earlier = run.half_way()
    assert installation.api("manager").post(f"runs/{run.id}/cancel/").status_code == 200
    assert run.finished()["status"] == "cancelled"
    assert set(points_of(earlier)) <= set(points_of(installation.plans(run.id)))


def test_a_cancel_racing_a_finish_leaves_one_consistent_end(installation):
    for delay in (0, 0.05, 0.15, 0.4):
        run = installation.staged("held")
        run.half_way()
        run.release()
        time.sleep(delay)
        with ThreadPoolExecutor() as pool:
            answers = list(pool.map(installation.api().post, [f"runs/{run.id}/cancel/"] * 2))
        assert [answer.status_code for answer in answers] == [200, 200]
        ended = run.finished()
        plans = installation.plans(run.id)
        assert ended["status"] == "cancelled" or points_of(plans) == ELEVEN_PLANS
        assert [plan["number"] for plan in plans] == list(range(1, ended["plan_count"] + 1))
        assert len(set(points_of(plans))) == len(plans)
        assert installation.api().post(f"runs/{run.id}/cancel/").json() == ended


def test_a_network_deleted_mid_run_frees_its_worker(installation):
    run = installation.staged("held")
    plan = run.half_way()[0]
    logged = len(installation.log)
    assert installation.api().delete(f"networks/{run.network}/").status_code == 204
    assert installation.api().get(f"runs/{run.id}/").status_code == 404
    assert installation.api().get(f"plans/{plan['id']}/").status_code == 404
    # Both slots are needed for this.
    held = installation.staged("held")
    held.half_way()
    installation.staged("plain").assert_whole()
    held.release()
    held.assert_whole()
    # Celery may only now log an earlier test's kill, with a traceback of its own code alone.
    assert not re.findall(r'File ".*/(?:scnd_web|optimizer)/.*', installation.log[logged:])


def test_a_solver_that_ignores_a_cancel_is_killed(installation):
    run = installation.staged("deaf")
    earlier, solver = run.half_way(), run.solver()
    installation.api().post(f"runs/{run.id}/cancel/")
    assert run.finished()["status"] == "cancelled"
    assert points_of(installation.plans(run.id)) == points_of(earlier)
    wait_for(lambda: has_ended(solver), "the solver to be killed")


@pytest.mark.parametrize("backing", ["embedded"], indirect=True)
def test_a_solver_that_ignores_its_time_limit_is_killed(installation):
    run = installation.staged("deaf", time_limit=3)
    earlier = run.half_way()
    assert run.finished()["status"] == "time_limit"
    assert points_of(installation.plans(run.id)) == points_of(earlier)


@pytest.mark.parametrize("backing", ["embedded"], indirect=True)
def test_a_killed_pool_comes_back_by_itself(installation):
    run = installation.staged("held")
    earlier, solver = run.half_way(), run.solver()
    solver.parent().kill()
    wait_for(lambda: has_ended(solver), "the solver to die with its pool")
    run.release()
    run.assert_whole(earlier)


def test_a_run_past_the_memory_limit_fails_and_is_not_retried(installation):
    run = installation.staged("greedy")
    ended = run.finished()
    assert ended["status"] == "failed"
    assert "500 MB" in ended["error"]
    assert len(run.solvers()) == 1


def test_a_run_submitted_while_the_broker_is_down_starts_when_it_is_back(installation, request):
    if "CELERY_BROKER_URL" in installation.environment:
        broker = request.getfixturevalue("redis_server")
        stop, start = broker.stop, broker.start
    else:
        # The embedded broker is a folder: a file in its place makes it refuse every message.
        folder = installation.folder / "data/queue"
        start = folder.unlink

        def stop():
            while not folder.is_file():
                shutil.rmtree(folder, ignore_errors=True)
                folder.touch()

    stop()
    try:
        run = installation.staged("plain")
        wait_for(lambda: run.document()["waiting_for"] == "broker", "the run to say why it waits")
        assert installation.health()["broker"] == "down"
    finally:
        start()
    run.assert_whole()


@pytest.mark.parametrize("backing", ["redis"], indirect=True)
def test_a_silent_broker_does_not_hold_up_the_request(installation, redis_server):
    redis_server.process.send_signal(signal.SIGSTOP)
    try:
        run = installation.staged("plain")
        assert run.document()["status"] == "queued"
        assert installation.health()["broker"] == "down"
    finally:
        redis_server.process.send_signal(signal.SIGCONT)
    run.assert_whole()


@pytest.mark.parametrize("backing", ["redis"], indirect=True)
def test_a_run_outlasts_a_restart_of_the_database(installation, postgres):
    run = installation.staged("held")
    earlier = run.half_way()
    postgres.stop()
    try:
        answer = installation.api().get(f"{installation.url}/healthz")
        assert (answer.status_code, answer.json()["database"]) == (503, "down")
    finally:
        postgres.start()
    run.release()
    run.assert_whole(earlier)
