"""Every measure against a hand calculation."""

from math import sqrt

import numpy as np
import pytest
from pytest import approx

from optimizer import Objective, Plan, Result
from optimizer.core import metrics

OBJECTIVES = (Objective("cost", "min"), Objective("quality", "max"))


def result(*pairs, seconds=1.0, **details):
    plans = [Plan({"cost": cost, "quality": quality}, None, {}) for cost, quality in pairs]
    return Result("sourcing", "nsga2", "complete", seconds, OBJECTIVES, plans, details=details)


# Scaled to its own range, the exact front is (0, 1), (0.25, 0.5), (1, 0).
EXACT = result((100, 10), (125, 20), (200, 30), seconds=3.0)
# On that scale: (0, 1) and (0.75, 0.25), which no exact plan beats, and (0.5, 0.5), which one does.
FOUND = result((100, 10), (150, 20), (175, 25), seconds=2.0)


@pytest.mark.parametrize(
    ("name", "of_exact", "of_found"),
    [
        ("plans", 3, 3),
        ("seconds", 3.0, 2.0),
        # Strips from left to right, up to (1.1, 1.1).
        ("hypervolume", 0.25 * 0.1 + 0.75 * 0.6 + 0.1 * 1.1, 0.5 * 0.1 + 0.25 * 0.6 + 0.35 * 0.85),
        ("hypervolume_ratio", 1, 0.4975 / 0.585),
        ("igd_plus", 0, (0 + 0.25 + 0.25) / 3),
        # Quality 25 costs 162.5 halfway between two exact plans.
        ("cost_error", 0, (0 + 25 / 125 + 12.5 / 162.5) / 3),
        ("quality", 1, 2 / 3),
        ("ideal_distance", (2 + sqrt(0.3125)) / 3, (1 + sqrt(0.5) + sqrt(0.625)) / 3),
        ("spread", sqrt(2), 0.75 * sqrt(2)),
        # Nearest distances 0.75, 0.75, 1.25 and 1, 0.5, 0.5: deviations 1/6, 1/6 and 1/3.
        ("spacing", sqrt(1 / 12), sqrt(1 / 12)),
    ],
)
def test_measure(name, of_exact, of_found):
    rows = metrics.compare([EXACT, FOUND], exact=EXACT)
    assert [row[name] for row in rows] == approx([of_exact, of_found])
    assert set(rows[0]) == {measure.name for measure in metrics.MEASURES}


def test_without_an_exact_front_the_best_of_all_is_the_reference():
    first, second = metrics.compare([result((100, 10)), result((200, 30), (300, 40))])
    # The reference is (0, 1), (0.5, 1/3), (1, 0).
    whole = 0.5 * 0.1 + 0.5 * (1.1 - 1 / 3) + 0.1 * 1.1
    assert first["hypervolume_ratio"] == approx(0.11 / whole)
    assert second["igd_plus"] == approx(0.5 / 3)
    assert first["cost_error"] is None
    assert first["spacing"] is None


def test_a_plan_outside_the_reference_box_adds_no_volume():
    (row,) = metrics.compare([result((400, 30))], exact=EXACT)
    assert row["hypervolume"] == 0
    assert row["cost_error"] == approx(1.0)


def test_fronts_of_one_plan_or_none():
    one = result((5, 0))
    same, none, stand_in = metrics.compare([one, result(), result((5, 0), stand_in=True)], one)
    assert (same["hypervolume_ratio"], same["spread"], same["cost_error"]) == (1, 0, 0)
    assert (none["plans"], none["hypervolume"], none["igd_plus"]) == (0, 0, None)
    assert stand_in == none
    assert metrics.compare([result()])[0]["hypervolume"] is None


def test_hypervolume_of_three_objectives():
    points = np.array([[0.1, 0.6, 0.6], [0.6, 0.1, 0.1]])
    assert metrics.hypervolume(points) == approx(1 * 0.5 * 0.5 + 0.5 * 1 * 1 - 0.5**3)


@pytest.mark.parametrize(
    ("point", "least"),
    [
        ((200, 0.5, 0.75), 100 + 0.5 * 40 + 0.25 * 20),  # Inside the triangle.
        ((200, 0.5, 3.0), 120),  # Beside it: only the second objective binds.
        ((200, 2.0, 2.0), 100),
    ],
)
def test_cost_error_of_three_objectives(point, least):
    exact = np.array([[100, 1, 1], [140, 0, 1], [120, 1, 0]], dtype=float)
    assert metrics.cost_error(np.array([point]), exact) == approx(200 / least - 1)


def test_an_exact_front_has_no_error_against_itself():
    directions = np.random.default_rng(0).random((40, 3))
    hollow = 1 + directions / np.linalg.norm(directions, axis=1, keepdims=True)
    assert metrics.cost_error(hollow, hollow) == 0


def test_cost_error_does_not_bridge_a_gap_in_the_front():
    exact = np.array([[0, 100], [1000, 90], [1010, 80], [1020, 70], [1030, 60]], dtype=float)
    assert metrics.cost_error(np.array([[1100.0, 95]]), exact) == approx(0.1)
    assert metrics.cost_error(np.array([[1100.0, 50]]), exact) is None
