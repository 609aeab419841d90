"""The fast path's plans and bounds, against the optima that HiGHS finds for the Pyomo model."""

from dataclasses import replace

import numpy as np
import pytest

import optimizer
from optimizer.models.contracts import SPEC
from optimizer.solver.questions import Question
from tests.optimizer.solver.location.networks import Paths, random_document

UNITS = [(1.0, 1), (1e6, 1), (1e-4, 1000), (1e3, 100_000)]


def feasible_paths(seeds, whole_units):
    for seed in seeds:
        document = random_document(seed, *UNITS[0 if whole_units else seed % len(UNITS)])
        document["settings"]["whole_units"] = whole_units
        if not optimizer.check(optimizer.parse(document)):
            yield seed, Paths(document)


def assert_optimal(paths, question, answer, optimum):
    if optimum.plan is None:
        assert (answer.plan, answer.bound) == (None, np.inf)
        return
    best = question.score(paths.point(optimum))
    rounding = 1e-6 * (question.weights + question.pull) @ (np.abs(paths.point(optimum)) + 1e-9)
    assert answer.settled
    assert question.score(paths.point(answer)) == pytest.approx(best, abs=rounding)
    assert answer.bound == pytest.approx(best, abs=rounding)
    assert (paths.point(answer) <= question.limits + 1e-8 * np.abs(question.limits)).all()


def test_every_kind_of_question_is_closed_without_the_general_path():
    asked = 0
    for seed, paths in feasible_paths(range(16), whole_units=False):
        for question, optimum in paths.questions(np.random.default_rng(seed)):
            assert_optimal(paths, question, paths.fast.answer(question, np.inf), optimum)
            assert not paths.handed_over or optimum.plan is None
            asked += 1
    assert asked > 30


def test_the_general_path_finishes_what_whole_units_leave_open():
    handed_over = []
    for seed, paths in feasible_paths([0, 1, 2, 3, 25], whole_units=True):
        for question, optimum in paths.questions(np.random.default_rng(seed)):
            assert_optimal(paths, question, paths.fast.answer(question, np.inf), optimum)
        handed_over.append(paths.handed_over)
    assert set(handed_over) == {True, False}


def test_a_search_that_is_cut_short_has_a_true_bound_and_resumes():
    paths = Paths(optimizer.generate("contracts", "regional-5x6x8x2x2").to_document())
    question = Question.weighted(np.array([1.0, 20.0, 0.0]), np.full(3, np.inf))
    optimum = paths.general.answer(question, np.inf)
    rough = paths.fast.answer(question, 0.0)
    assert not rough.settled
    assert -np.inf < rough.bound < question.score(paths.point(optimum))
    loose = paths.fast.answer(replace(question, relative=0.05), np.inf, rough.start)
    assert rough.bound <= loose.bound <= question.score(paths.point(optimum))
    assert_optimal(paths, question, paths.fast.answer(question, np.inf, loose.start), optimum)


def test_a_limit_that_no_plan_meets_is_proven_so():
    paths = Paths(optimizer.generate("contracts", "regional-4x4x6x2x2").to_document())
    cheapest = paths.general.answer(Question.weighted(np.eye(3)[0], np.full(3, np.inf)), np.inf)
    limits = np.array([0.999 * paths.point(cheapest)[0], np.inf, np.inf])
    answer = paths.fast.answer(Question.weighted(np.eye(3)[1], limits), np.inf)
    assert (answer.plan, answer.bound, paths.handed_over) == (None, np.inf, False)


def test_a_limit_on_a_measure_that_is_no_objective_is_kept():
    document = optimizer.generate("contracts", "regional-4x4x6x2x2").to_document()
    document["settings"]["objectives"] = "cost"
    question = Question.weighted(np.ones(1), np.full(1, np.inf))
    free = Paths(document).general.answer(question, np.inf).plan.objectives["agility"]
    agility = next(each for each in SPEC.measures if each.name == "agility")
    paths = Paths(document, {agility: 1.05 * free})
    answer = paths.fast.answer(question, np.inf)
    assert_optimal(paths, question, answer, paths.general.answer(question, np.inf))
    assert answer.plan.objectives["agility"] >= 1.05 * free * (1 - 1e-8)


@pytest.mark.parametrize("prohibitive", [1e9, 1e13])
def test_a_prohibitive_lane_does_not_blur_the_others(prohibitive):
    document = optimizer.generate("contracts", "regional-4x4x6x2x2").to_document()
    lanes = document["tables"]["lanes"]
    document["tables"]["lanes"] = [lane for at, lane in enumerate(lanes) if at % 9]
    question = Question.weighted(np.eye(3)[0], np.full(3, np.inf))
    optimum = Paths(document).general.answer(question, np.inf)
    document["tables"]["lanes"] += [lane | {"unit_cost": prohibitive} for lane in lanes[::9]]
    paths = Paths(document)
    assert_optimal(paths, question, paths.fast.answer(question, np.inf), optimum)


def test_a_limit_at_the_very_best_value_can_be_met():
    document = optimizer.generate("contracts", "regional-4x4x6x2x2").to_document()
    question = Question.weighted(np.eye(3)[0], np.full(3, np.inf))
    optimum = Paths(document).general.answer(question, np.inf)
    for row in document["tables"]["demand"]:
        row["shortage_cost"] = 1
    document["tables"]["limits"] = [{"measure": "shortage", "value": 0}]
    paths = Paths(document)
    assert_optimal(paths, question, paths.fast.answer(question, np.inf), optimum)
    assert not paths.handed_over
