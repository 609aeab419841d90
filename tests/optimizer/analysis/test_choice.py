import pytest

from optimizer import Objective, Plan
from optimizer.analysis.choice import Change, Choice, Filters
from optimizer.modeling.presentation import Measure

COST, SPEED = Objective("cost", "min", best="Cheapest"), Objective("speed", "max")
SITES = Measure("sites", "Sites", lambda plan: len(plan.summary["sites"]), limit=True)


def plan(cost, speed, sites=""):
    return Plan({"cost": cost, "speed": speed}, 0.0, {}, {"sites": dict.fromkeys(sites, "small")})


# Shortfalls: (0, 1), (0.2, 0.9), (0.6, 0.6), (1, 0). No weighted sum favours the middle two.
FRONT = Choice(
    [plan(100, 0, "A"), plan(120, 1, "AB"), plan(160, 4, "BC"), plan(200, 10, "ABC")],
    (COST, SPEED),
    (SITES,),
)


def test_the_balanced_plan_has_the_least_worst_shortfall():
    assert FRONT.named() == {"Cheapest": 0, "Best speed": 3, "Balanced": 2}


def test_a_tie_for_the_best_value_goes_to_the_plan_that_is_better_otherwise():
    tied = Choice([plan(100, 1), plan(100, 3), plan(150, 9)], (COST, SPEED))
    assert tied.named()["Cheapest"] == 1


def test_one_plan_has_every_name():
    assert set(Choice([plan(0, 0)], (COST, SPEED)).named().values()) == {0}


@pytest.mark.parametrize(
    ("filters", "kept"),
    [
        (Filters(), [0, 1, 2, 3]),
        (Filters({"cost": 160}), [0, 1, 2]),
        (Filters({"cost": 160 - 1e-10}), [0, 1, 2]),
        (Filters({"cost": 159.99}), [0, 1]),
        (Filters({"cost": 160, "speed": 1}), [1, 2]),
        (Filters({"sites": 1}), [0]),
        (Filters(using=frozenset("AB")), [1, 3]),
        (Filters(using=frozenset("B"), avoiding=frozenset("A")), [2]),
        (Filters({"speed": 11}), []),
    ],
)
def test_filters_keep_the_plans_that_meet_them(filters, kept):
    assert FRONT.matching(filters) == kept


@pytest.mark.parametrize(
    ("cost", "speed", "best"),
    [(100, 0, 0), (75, 25, 1), (50, 50, 2), (0, 0, 2), (10, 90, 3)],
)
def test_priorities_reach_every_plan(cost, speed, best):
    assert FRONT.recommended(Filters(priorities={"cost": cost, "speed": speed}), range(4)) == best


def test_the_recommendation_is_among_the_matching_plans():
    assert FRONT.recommended(Filters(), [0, 1]) == 1
    assert FRONT.recommended(Filters(), []) is None


def test_beating_needs_no_loss_and_some_gain():
    assert FRONT.beating(plan(170, 1)) == [1, 2]
    assert FRONT.beating(plan(160, 4)) == []


@pytest.mark.parametrize(
    ("before", "after", "share"),
    [(200, 150, -0.25), (-200, -150, 0.25), (0, 5, None), (-5, 5, None), (1e10, 1e10 + 1e-3, 0)],
)
def test_a_share_is_given_only_where_it_means_something(before, after, share):
    assert Change(SPEED, before, after).share == share
