"""Runs that begin from saved plans, and parts that share their notes."""

import json
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest

import optimizer
from optimizer.core.control import Control
from optimizer.core.dominance import minimised
from optimizer.models import get_model
from optimizer.solver.notes import written
from optimizer.solver.oracle import LinearOracle
from optimizer.solver.questions import Question
from tests.cases import two_producers
from tests.optimizer.solver.fronts import coverage, figures


@pytest.fixture(scope="module")
def network():
    return optimizer.generate("contracts", 2)


class Board:
    """Notes kept as a database would keep them."""

    def __init__(self):
        self.notes, self.changed = [], threading.Condition()

    def of(self, part, kind):
        notes = map(json.loads, list(self.notes))
        return [note[kind] for note in notes if note["part"] == part and kind in note]

    def exchange(self):
        seen = 0

        def swap(sent):
            nonlocal seen
            with self.changed:
                new = [json.loads(note) for note in self.notes[seen:]]
                self.notes += [json.dumps(note, allow_nan=False) for note in sent]
                seen = len(self.notes)
                self.changed.notify_all()
            return new

        return swap


def counted(network, **options):
    """The result, and how many questions it took."""
    with patch.object(
        LinearOracle, "answer", autospec=True, side_effect=LinearOracle.answer
    ) as ask:
        return optimizer.solve(network, **options), ask.call_count


@pytest.fixture(scope="module")
def first_run(network):
    board = Board()
    return *counted(network, points=24, exchange=board.exchange()), board


def test_saved_plans_are_reported_before_any_solving(network, first_run):
    front, reports = first_run[0], []
    saved = [plan.to_document() for plan in front.plans[::2]]
    result = optimizer.solve(network, points=24, start=saved, on_progress=reports.append)
    first = next(report.plans for report in reports if report.plans)
    assert [plan.objectives for plan in first] == [plan["objectives"] for plan in saved]
    assert {plan.gap for plan in first} == {None}
    assert (result.status, len(result.plans)) == ("complete", 24)
    assert max(plan.gap for plan in result.plans) <= 0.001


def test_a_restart_with_its_notes_asks_few_questions_again(network, first_run):
    front, asked, board = first_run
    result, again = counted(network, points=24, start=front.plans, exchange=board.exchange())
    assert again < asked / 2
    assert max(plan.gap for plan in result.plans) <= 0.001
    assert coverage(result, figures(front)) < 0.2


@pytest.mark.parametrize("method", ["exact", "epsilon", "weighted", "th"])
def test_saved_plans_that_break_a_rule_or_a_limit_are_not_returned(method):
    saved = optimizer.solve(optimizer.parse(two_producers())).plans
    document = two_producers()
    limited = optimizer.solve(optimizer.parse(document), method, start=saved, limits={"agility": 5})
    assert figures(limited)[:, 0].tolist() == [128]
    document["tables"]["contract_terms"].append(
        {"facility": "Swift", "period": "Feb", "rule": "excluded"}
    )
    document["tables"]["lanes"][0]["unit_cost"] = 3
    edited = optimizer.solve(optimizer.parse(document), method, start=[*saved, {"tables": {}}])
    assert figures(edited)[:, 0].tolist() == [95]


def test_a_saved_design_can_start_a_question_with_a_column_of_its_own(network, first_run):
    plans, instance = first_run[0].plans, get_model("contracts").instance(network)
    oracle = instance.formulate(Control()).oracles(
        instance.objectives, instance.price, Control(), {}
    )()
    points = minimised(plans, instance.objectives)
    question = Question(np.zeros(3), np.full(3, np.inf), 1 / np.ptp(points, axis=0), points[12])
    answer = oracle.answer(question, np.inf, oracle.start_from(plans[12]))
    assert -0.001 <= question.score(minimised([answer.plan], instance.objectives)[0]) <= 1e-9


def test_objectives_that_never_vary_are_asked_about_once():
    document = two_producers()
    document["tables"]["capabilities"] = [{"facility": name} for name in ("Thrift", "Swift", "Hub")]
    result, asked = counted(optimizer.parse(document))
    assert (figures(result).tolist(), asked) == ([[75, 0, 0]], 3)


def test_given_ranges_spare_a_weighted_sum_its_payoff_table():
    """Swift costs 53 more and gains 7 of agility."""
    network = optimizer.parse(two_producers())
    for ranges, cost in (([50, 7, 0], 75), ([56, 7, 0], 128)):
        result, asked = counted(network, method="weighted", ranges=ranges)
        assert (figures(result)[:, 0].tolist(), asked) == ([cost], 1)
    result = optimizer.solve(network, "weighted", ranges=[50, 7, 0], limits={"cost": 70})
    assert "The least cost found without limits is 75." in result.diagnosis[0].message
    with pytest.raises(optimizer.InputError, match="one range each for cost, agility, values"):
        optimizer.solve(network, "weighted", ranges=[1, -1])


def test_a_later_part_takes_the_first_ones_cuts_bounds_and_plans(network, first_run):
    board = Board()
    first, second = (
        counted(network, points=24, part=(index, 2), exchange=board.exchange()) for index in (1, 0)
    )
    alone = counted(network, points=24, part=(0, 2))
    merged = optimizer.merge([second[0], first[0]])
    assert second[1] < alone[1]
    assert len(merged.plans) == len(first[0].plans) + len(second[0].plans) == 24
    assert max(plan.gap for plan in merged.plans) <= 0.001
    assert figures(merged)[0, 0] == pytest.approx(figures(first_run[0])[0, 0], rel=0.001)
    assert coverage(merged, figures(first_run[0])) <= 1 / np.sqrt(24)


def test_a_part_that_has_finished_answers_the_waiting_questions_of_a_slow_one(network, first_run):
    board, slow, solve, asked = Board(), threading.Event(), LinearOracle.answer, []

    def answer(oracle, question, seconds, start):
        if oracle.control.cancel is slow:
            asked.append(written(question))
            # The first solve in its own sector lasts until all that waited have been answered.
            if board.of(0, "sectors") and not offered.is_set():
                with board.changed:
                    assert board.changed.wait_for(lambda: any(board.of(0, "waiting")), 120)
                    offered.set()
                    assert board.changed.wait_for(lambda: not board.of(0, "waiting")[-1], 120)
        return solve(oracle, question, seconds, start)

    def part(index, **more):
        options = {"points": 40, "threads": 1, "exchange": board.exchange()}
        return optimizer.solve(network, part=(index, 2), **options, **more)

    offered = threading.Event()
    with patch.object(LinearOracle, "answer", answer), ThreadPoolExecutor() as pool:
        held_up = pool.submit(part, 0, cancel=slow)
        assert offered.wait(120)
        parts = [part(1), held_up.result()]
    taken_over = {each[0] for each in board.of(1, "answered")} - set(asked)
    merged = optimizer.merge(parts)
    assert taken_over & {question for question, _ in board.of(0, "plans")[-1]}
    assert [(each.status, len(each.plans)) for each in parts] == [("complete", 20)] * 2
    assert max(plan.gap for plan in merged.plans) <= 0.001
    for plan in merged.plans:
        priced = optimizer.evaluate(network, plan)
        assert priced.feasible and priced.objectives == pytest.approx(plan.objectives)
    assert coverage(merged, figures(first_run[0])) <= 1 / np.sqrt(40)


@pytest.mark.parametrize(("urgency", "helps"), [(1.0, True), (1e-9, False)])
def test_a_part_leaves_its_own_gaps_only_for_much_wider_ones(network, urgency, helps):
    board = Board()
    cheapest = Question.weighted(np.array([1.0, 0, 0]), np.full(3, np.inf))
    offer = {"waiting": [[written(cheapest), 0, 0.01, "full"]], "terms": [repr(urgency), "inf"]}
    board.exchange()([{"part": 1, **offer}])
    exchange, real = board.exchange(), LinearOracle.answer

    def rough(oracle, question, seconds, start):
        """No first answer is proven, so the part has gaps of its own to close."""
        answer = real(oracle, question, seconds, start)
        loose = question.effort == "first" and not question.relative
        return replace(answer, bound=answer.bound - 0.02, settled=False) if loose else answer

    with (
        patch.object(LinearOracle, "answer", rough),
        patch("optimizer.solver.helping._PATIENCE_SECONDS", 0),
    ):
        result = optimizer.solve(network, points=6, gap=0.01, part=(0, 2), exchange=exchange)
    assert bool(board.of(0, "answered")) == helps
    assert result.status == "complete" and max(plan.gap for plan in result.plans) <= 0.01
