"""What every exact method keeps: the questions asked, the plans found and the bounds proven."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from queue import SimpleQueue
from typing import Any

import numpy as np

from optimizer.core.control import Control
from optimizer.core.dominance import NOISE, efficient, minimised
from optimizer.core.options import Options
from optimizer.core.results import BrokenBound, Objective, Plan, SolverError
from optimizer.solver.proofs import Proofs
from optimizer.solver.questions import NO_ANSWER, Answer, Oracle, Proof, Question

# Gaps below this are rounding in the solver, and are reported as 0.
NO_GAP = 1e-9
# What may be left when the solver has declared a plan optimal.
_SOLVER_TOLERANCE = 1e-6
# An objective's value below this is 0 but for rounding, and no measure of its size.
_ZERO = 1e-9
_SECONDS_BETWEEN_REPORTS = 0.3
_SECONDS_BETWEEN_NOTES = 0.1


@dataclass(eq=False)
class Incumbent:
    """The best plan known for a question, with the last answer to that question."""

    question: Question
    answer: Answer
    plan: Plan
    point: np.ndarray
    # The objective in which this plan is meant to be the best, if any.
    best_in: int | None = None

    @property
    def absolute_gap(self) -> float:
        """How far its score is above the proven bound."""
        return self.question.score(self.point) - self.answer.bound

    def adopt(self, other: "Incumbent") -> None:
        """Take another's plan, and keep this question and its bound."""
        self.plan, self.point = other.plan, other.point


def start_for(oracle: Oracle, plan: Plan) -> Any:
    """The start that stands for a plan found elsewhere."""
    return oracle.start_from(plan) if hasattr(oracle, "start_from") else None


class Search:
    def __init__(
        self,
        objectives: Sequence[Objective],
        new_oracle: Callable[[], Oracle],
        options: Options,
        control: Control,
    ) -> None:
        self.objectives, self.options, self.control = objectives, options, control
        self.limits = np.array(
            [each.sign * options.limits.get(each.name, each.sign * np.inf) for each in objectives]
        )
        self.incumbents: list[Incumbent] = []
        # Plans from an earlier run that keep this run's limits, and those that do not.
        self.saved: list[Incumbent] = []
        self.near_misses: list[Incumbent] = []
        # The plans of the run's other parts, known by their objectives alone.
        self.elsewhere: list[Incumbent] = []
        self.proofs = Proofs(objectives)
        # The least that each objective can be, as far as is proven.
        self.ideal = np.full(len(objectives), -np.inf)
        # Set where the plans returned do not span the front, so that gaps keep their meaning.
        self.fixed_ranges: np.ndarray | None = None
        # The questions on which the oracle failed. The search goes on without their answers.
        self.failures: list[SolverError] = []
        self.stage, self.fraction = "", 0.0
        # Called with each report, on the thread that began the run.
        self.on_report: Callable[[], None] | None = None
        # For parts that may help: the widest gap being closed, or inf while plans are missing,
        # and the time that each waiting question may take.
        self.urgency, self.seconds_each = np.inf, 0.0
        self._asked: list[tuple[Question, Future[Answer]]] = []
        self._from_helpers: dict[Question, Answer] = {}
        self._reported, self._has_news, self._finished = -np.inf, False, False
        self._noted = -np.inf
        self._idle: SimpleQueue[Oracle] = SimpleQueue()
        for _ in range(options.threads):
            # Any one will do for the optional members that `Oracle` describes.
            self.oracle = new_oracle()
            self._idle.put(self.oracle)

    def ask(
        self, questions: Sequence[Question], seconds: float, starts: Sequence[Any] | None = None
    ) -> Iterator[tuple[Answer, Incumbent | None]]:
        """Answer in parallel and yield in order. The caller keeps the incumbents that it wants."""
        starts = starts or [None] * len(questions)
        pool = ThreadPoolExecutor(self.options.threads)
        try:
            futures = [
                pool.submit(self._answer, question, seconds, start)
                for question, start in zip(questions, starts, strict=True)
            ]
            self._asked, self.seconds_each = list(zip(questions, futures, strict=True)), seconds
            for question, future in self._asked:
                while not wait([future], _SECONDS_BETWEEN_NOTES).done:
                    self.report()
                yield future.result(), self._record(question, future.result())
                self._has_news = True
                self.report()
        except BaseException:
            # Such as Ctrl-C: the solves under way must not hold up the exit.
            self.control.stopped = self.control.stopped or "cancelled"
            raise
        finally:
            pool.shutdown(cancel_futures=True)
            self._asked, self._from_helpers = [], {}

    def waiting(self) -> list[Question]:
        """The questions of the present `ask` that no thread has begun and no helper answered."""
        return [
            question
            for question, future in self._asked
            if not (future.running() or future.done() or question in self._from_helpers)
        ]

    def take_answer(self, asked: Question, answer: Answer) -> None:
        """Another part's answer, which spares a solve if its question is still waiting."""
        for question in self.waiting():
            if question.asks_the_same(asked) and question.tolerance == asked.tolerance:
                self._from_helpers[question] = answer

    def _answer(self, question: Question, seconds: float, start: Any) -> Answer:
        given = self._from_helpers.get(question)
        if given is None and self.control.should_stop():
            return NO_ANSWER
        oracle = self._idle.get()
        try:
            if given is not None:
                return replace(given, start=given.plan and start_for(oracle, given.plan))
            return oracle.answer(question, seconds, start)
        except BrokenBound:
            raise
        except SolverError as error:
            self.failures.append(error)
            return NO_ANSWER
        finally:
            self._idle.put(oracle)

    def _record(self, question: Question, answer: Answer) -> Incumbent | None:
        for proof in (Proof(question, answer.bound), *answer.proofs):
            self.add_proof(proof)
        return None if answer.plan is None else self.incumbent(question, answer, answer.plan)

    def incumbent(self, question: Question, answer: Answer, plan: Plan) -> Incumbent:
        """Raises BrokenBound if the plan beats a bound that has been proven."""
        point = minimised([plan], self.objectives)[0]
        self.proofs.check(point)
        return Incumbent(question, answer, plan, point)

    def add_proof(self, proof: Proof) -> None:
        self.proofs.add(proof)
        question = proof.question
        weighed = np.flatnonzero(question.weights)
        alone = len(weighed) == 1 and not question.pull.any() and proof.bound < np.inf
        if alone and np.all(question.limits >= self.limits):
            self.ideal[weighed] = np.maximum(
                self.ideal[weighed], proof.bound / question.weights[weighed]
            )

    def finish_model(self) -> None:
        """Once the front has its plans, let the oracle do the work that it has put off."""
        if not self._finished and hasattr(self.oracle, "finish"):
            self._finished = True
            self.oracle.finish()

    def points(self, incumbents: Sequence[Incumbent]) -> np.ndarray:
        shape = len(incumbents), len(self.objectives)
        return np.array([each.point for each in incumbents]).reshape(shape)

    def front(self) -> list[Incumbent]:
        known = self.incumbents + self.saved + self.elsewhere
        return [known[position] for position in efficient(self.points(known))]

    def ranges(self, incumbents: Sequence[Incumbent]) -> np.ndarray:
        """Each objective's range over these plans; 0 where it does not vary."""
        if self.fixed_ranges is not None:
            return self.fixed_ranges
        points = self.points(incumbents)
        ranges = np.ptp(points, axis=0)
        return np.where(ranges > 10 * NOISE * np.abs(points).max(axis=0) + 1e-12, ranges, 0.0)

    def units(self, incumbents: Sequence[Incumbent]) -> np.ndarray:
        """What makes objectives comparable: each one's range, or else its size."""
        ranges, sizes = self.ranges(incumbents), np.abs(self.points(incumbents)).max(axis=0)
        return np.where(ranges > 0, ranges, np.where(sizes > _ZERO, sizes, 1.0))

    def sizes(self, incumbents: Sequence[Incumbent]) -> np.ndarray:
        """The size of each objective's best value, or its unit where that value is 0."""
        sizes = np.abs(self.points(incumbents).min(axis=0))
        return np.where(sizes > _ZERO, sizes, self.units(incumbents))

    def shortfalls(self, incumbents: Sequence[Incumbent]) -> np.ndarray:
        """By how much each objective's best value here may miss the true best."""
        return np.maximum(self.points(incumbents).min(axis=0) - self.ideal, 0.0)

    def gaps(self, incumbents: Sequence[Incumbent]) -> np.ndarray:
        """No plan is better than one of these by its gap times the range in every objective.

        In an objective with no range, "better" means "at least as good". If none has a range, the
        gap is the largest share of its size by which an objective may miss its best.
        """
        points, ranges = self.points(incumbents), self.ranges(incumbents)
        if ranges.any():
            gaps = self.proofs.room(points, ranges)
        else:
            gaps = ((points - self.ideal) / self.units(incumbents)).max(axis=1)
        return self._without_noise(gaps, incumbents)

    def _without_noise(self, gaps: np.ndarray, incumbents: Sequence[Incumbent]) -> np.ndarray:
        optimal = [each.answer.settled and self.options.gap == 0 for each in incumbents]
        return np.where(gaps < np.where(optimal, _SOLVER_TOLERANCE, NO_GAP), 0.0, gaps)

    def plans(self, incumbents: Sequence[Incumbent] | None = None) -> list[Plan]:
        """These plans, or the front's, with their gaps. Other parts' plans are left to them."""
        front = self.front()
        incumbents = front if incumbents is None else incumbents
        if not incumbents:
            return []
        gaps = self.gaps(incumbents)
        # One absurd plan can stretch a range, so the best plans are also judged by their size.
        best, shares = self.points(front).min(axis=0), self.shortfalls(front) / self.sizes(front)
        sought = [each.best_in for each in self.incumbents if each.best_in is not None]
        for objective in set(sought):
            leading = self.points(incumbents)[:, objective] == best[objective]
            if shares[objective] < np.inf:
                gaps = np.maximum(gaps, shares[objective] * leading)
        gaps = self._without_noise(gaps, incumbents)
        refreshed = getattr(self.oracle, "refreshed", lambda plan: plan)
        return [
            replace(refreshed(each.plan), gap=gap if gap < np.inf else None)
            for each, gap in zip(incumbents, gaps.tolist(), strict=True)
            if each not in self.elsewhere
        ]

    def share_of_time(self, questions: int) -> float:
        """The seconds that each of so many questions may take."""
        return self.control.remaining * min(self.options.threads / max(questions, 1), 1.0)

    def report(self, now: bool = False) -> None:
        if self.on_report and (now or self.control.elapsed - self._noted >= _SECONDS_BETWEEN_NOTES):
            self.on_report()
            self._noted = self.control.elapsed
        if not now and self.control.elapsed - self._reported < _SECONDS_BETWEEN_REPORTS:
            return
        if (now or self._has_news) and self.control.on_progress and (plans := self.plans()):
            self.control.report(self.stage, self.fraction, plans)
            self._reported, self._has_news = self.control.elapsed, False
