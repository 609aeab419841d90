"""What every exact method keeps: the questions asked, the plans found and the bounds proven."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from queue import SimpleQueue
from typing import Any

import numpy as np

from optimizer.core.control import Control
from optimizer.core.dominance import NOISE, efficient, minimised
from optimizer.core.options import Options
from optimizer.core.results import Objective, Plan
from optimizer.solver.proofs import Proofs
from optimizer.solver.questions import Answer, Oracle, Proof, Question

# Gaps below this are rounding in the solver, and are reported as 0.
NO_GAP = 1e-9
# What may be left when the solver has declared a plan optimal.
_SOLVER_TOLERANCE = 1e-6
_SECONDS_BETWEEN_REPORTS = 0.3


@dataclass(eq=False)
class Find:
    """A plan, with the question that it answers."""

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
            [
                each.sign * options.limits[each.name] if each.name in options.limits else np.inf
                for each in objectives
            ]
        )
        self.finds: list[Find] = []
        self.proofs = Proofs()
        # The least that each objective can be, as far as is proven.
        self.ideal = np.full(len(objectives), -np.inf)
        # Set where the plans returned do not span the front, so that gaps keep their meaning.
        self.fixed_ranges: np.ndarray | None = None
        self.stage, self.fraction = "", 0.0
        self._reported = -np.inf
        self._idle: SimpleQueue[Oracle] = SimpleQueue()
        for _ in range(options.threads):
            self._idle.put(new_oracle())

    def ask(
        self, questions: Sequence[Question], seconds: float, starts: Sequence[Any] | None = None
    ) -> Iterator[tuple[Answer, Find | None]]:
        """Answer in parallel and yield in order. The caller adds the finds that it wants."""

        def work(question: Question, start: Any) -> Answer:
            if self.control.should_stop():
                return Answer(None, -np.inf, False)
            oracle = self._idle.get()
            try:
                return oracle.answer(question, seconds, start)
            finally:
                self._idle.put(oracle)

        pool = ThreadPoolExecutor(self.options.threads)
        try:
            answers = pool.map(work, questions, starts or [None] * len(questions))
            for question, answer in zip(questions, answers, strict=True):
                yield answer, self._record(question, answer)
                self.report()
        except BaseException:
            # Such as Ctrl-C: the solves under way must not hold up the exit.
            self.control.stopped = self.control.stopped or "cancelled"
            raise
        finally:
            pool.shutdown(cancel_futures=True)

    def _record(self, question: Question, answer: Answer) -> Find | None:
        for proof in (Proof(question, answer.bound), *answer.proofs):
            self.proofs.add(proof)
        if answer.plan is None:
            return None
        return Find(question, answer, answer.plan, minimised([answer.plan], self.objectives)[0])

    def points(self, finds: Sequence[Find]) -> np.ndarray:
        return np.array([find.point for find in finds]).reshape(len(finds), len(self.objectives))

    def front(self) -> list[Find]:
        return [self.finds[position] for position in efficient(self.points(self.finds))]

    def ranges(self, finds: Sequence[Find]) -> np.ndarray:
        """Each objective's range over the finds; 0 where it does not vary."""
        if self.fixed_ranges is not None:
            return self.fixed_ranges
        points = self.points(finds)
        ranges = np.ptp(points, axis=0)
        return np.where(ranges > 10 * NOISE * np.abs(points).max(axis=0) + 1e-12, ranges, 0.0)

    def units(self, finds: Sequence[Find]) -> np.ndarray:
        """What makes objectives comparable: each one's range, or else its size."""
        ranges, sizes = self.ranges(finds), np.abs(self.points(finds)).max(axis=0)
        return np.where(ranges > 0, ranges, np.where(sizes > 1e-9, sizes, 1.0))

    def gaps(self, finds: Sequence[Find]) -> np.ndarray:
        """Objectives that do not vary are left out, which only strengthens the claim."""
        points, ranges = self.points(finds), self.ranges(finds)
        if ranges.any():
            gaps = self.proofs.room(points, ranges)
        else:
            gaps = ((points - self.ideal) / self.units(finds)).max(axis=1)
        optimal = [find.answer.settled and self.options.gap == 0 for find in finds]
        return np.where(gaps < np.where(optimal, _SOLVER_TOLERANCE, NO_GAP), 0.0, gaps)

    def plans(self, finds: Sequence[Find] | None = None) -> list[Plan]:
        finds = self.front() if finds is None else finds
        gaps = self.gaps(finds).tolist() if finds else []
        return [
            replace(find.plan, gap=gap if gap < np.inf else None)
            for find, gap in zip(finds, gaps, strict=True)
        ]

    def share_of_time(self, questions: int) -> float:
        """The seconds that each of so many questions may take."""
        return self.control.remaining * min(self.options.threads / max(questions, 1), 1.0)

    def report(self) -> None:
        due = self.control.elapsed - self._reported > _SECONDS_BETWEEN_REPORTS
        if due and self.finds and self.control.on_progress:
            self.control.report(self.stage, self.fraction, self.plans())
            self._reported = self.control.elapsed
