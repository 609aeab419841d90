"""Spread, progress, stopping and splitting, on contracts networks."""

import threading

import numpy as np
import pytest

import optimizer
from optimizer.core.control import Control
from tests.optimizer.solver.fronts import coverage, figures, to_minimise, true_gaps


@pytest.fixture(scope="module")
def network():
    return optimizer.generate("contracts", 4)


@pytest.fixture(scope="module")
def front(network):
    return optimizer.solve(network, points=50)


@pytest.fixture(scope="module")
def grid(network):
    """Feasible plans found in another way."""
    return figures(optimizer.solve(network, "epsilon", points=25, gap=0.01))


def nearest_neighbours(result):
    points = to_minimise(result)
    points = points / np.ptp(points, axis=0)
    return np.sort(np.linalg.norm(points[:, None] - points[None], axis=2), axis=1)[:, 1]


def test_plans_are_sorted_proven_and_evenly_spread(front, grid):
    assert (front.status, len(front.plans)) == ("complete", 50)
    assert np.all(np.diff(figures(front)[:, 0]) > 0)
    gaps = np.array([plan.gap for plan in front.plans])
    assert np.all(true_gaps(front, grid) <= gaps) and gaps.max() <= 0.001
    assert coverage(front, grid) <= 1 / np.sqrt(50)
    assert nearest_neighbours(front).min() > np.median(nearest_neighbours(front)) / 3


def test_the_number_of_threads_does_not_change_the_front(network, front):
    assert np.array_equal(figures(optimizer.solve(network, points=50, threads=1)), figures(front))


def test_parts_merge_into_one_front(network, grid):
    parts = [optimizer.solve(network, points=51, part=(index, 3)) for index in range(3)]
    merged = optimizer.merge(parts)
    assert [len(part.plans) for part in parts] == [17, 17, 17]
    assert 48 <= len(merged.plans) <= 51
    assert max(plan.gap for plan in merged.plans) <= 0.001
    assert coverage(merged, grid) <= 1 / np.sqrt(50)


def test_a_cancel_keeps_the_plans_already_reported(network):
    cancel, reports, threads = threading.Event(), [], set()

    def listen(progress):
        reports.append(progress)
        threads.add(threading.current_thread())
        if len(progress.plans) >= 5:
            cancel.set()

    result = optimizer.solve(network, points=5000, on_progress=listen, cancel=cancel)
    assert result.status == "cancelled"
    assert len(reports[-1].plans) <= len(result.plans) < 5000
    assert all(optimizer.evaluate(network, plan).feasible for plan in result.plans)
    assert threads == {threading.current_thread()}


def test_the_time_limit_keeps_plans_with_their_gaps(network, grid, monkeypatch):
    """The clock jumps once there are plans, so that the test does not depend on speed."""

    def listen(progress):
        if len(progress.plans) >= 5:
            monkeypatch.setattr(Control, "elapsed", 301.0)

    result = optimizer.solve(network, points=5000, on_progress=listen)
    assert result.status == "time_limit"
    assert 5 <= len(result.plans) < 5000
    assert np.all(true_gaps(result, grid) <= [plan.gap for plan in result.plans])


def test_the_time_limit_holds_before_the_first_plan(network):
    result = optimizer.solve(network, time_limit=1e-6)
    assert (result.status, result.plans, result.diagnosis) == ("time_limit", [], [])


def test_a_result_survives_its_document(front):
    assert optimizer.Result.from_document(front.to_document()).plans == front.plans


@pytest.mark.parametrize(
    ("options", "column"),
    [
        ({"points": 0}, "points"),
        ({"points": 2.5}, "points"),
        ({"gap": float("nan")}, "gap"),
        ({"time_limit": 0}, "time_limit"),
        ({"method": "magic"}, "method"),
        ({"limits": {"price": 3}}, "limits"),
        ({"weights": [1, 2]}, "weights"),
        ({"weights": [0, 0, 0]}, "weights"),
        ({"preset": "paper"}, "preset"),
        ({"part": (2, 2)}, "part"),
        ({"point": 5}, "point"),
    ],
)
def test_a_bad_option_is_named(network, options, column):
    with pytest.raises(optimizer.InputError) as caught:
        optimizer.solve(network, **options)
    assert [problem.column for problem in caught.value.problems] == [column]
