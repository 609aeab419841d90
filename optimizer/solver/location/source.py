"""The fast path as a source of oracles, with the general path behind it."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from optimizer.core.control import Control
from optimizer.core.options import MOST_POINTS
from optimizer.core.results import Plan, Tables
from optimizer.solver.location.complete_front import complete_front, is_uncapacitated
from optimizer.solver.location.problem import Problem, Solution
from optimizer.solver.questions import Answer, Oracle, Question

if TYPE_CHECKING:
    from optimizer.solver.location.memory import Memory

# The master problem is dense, so past these sizes it is the slower way.
_MOST_SITES, _MOST_COMMODITIES = 600, 2_000
_MOST_NUMBERS = 5_000_000

Maker = Callable[[], Oracle]


class Translation(Protocol):
    """A model's network as a location problem whose first measures are the objectives."""

    problem: Problem

    def tables(self, solution: Solution) -> Tables: ...

    def schedules(self, plan: Plan) -> np.ndarray | None: ...

    def point(self, plan: Plan) -> np.ndarray: ...


def oracles(
    translation: Translation,
    price: Callable[[Tables], Plan],
    control: Control,
    general: Callable[[], Maker],
) -> Maker:
    """`general` builds the general path's oracles, and is called only if they are needed."""
    problem = translation.problem
    width, commodities = problem.allowed[:, :, 1:].size, len(problem.demand)
    if (
        problem.sites > _MOST_SITES
        or commodities > _MOST_COMMODITIES
        or width * commodities > _MOST_NUMBERS
    ):
        return general()
    from optimizer.solver.location.compiling import ready_in_time

    if not ready_in_time(control):
        return general()
    from optimizer.solver.location.memory import Memory

    memory, lock, built = Memory(problem), threading.Lock(), cache(general)
    # A network without a plan is left to the general path, whose tolerances the diagnosis shares.
    if not memory.features.feasible:
        return general()

    def general_oracle() -> Oracle:
        with lock:
            return built()()

    return lambda: FastFirst(memory, translation, price, control, general_oracle)


@dataclass(frozen=True)
class _HandedOver:
    """The start of an answer that the general path finished."""

    question: Question
    fast: Answer
    general: Any


class FastFirst:
    """Answers by the fast path, and passes on what that cannot prove, with its plan and bound."""

    def __init__(
        self,
        memory: "Memory",
        translation: Translation,
        price: Callable[[Tables], Plan],
        control: Control,
        general: Maker,
    ) -> None:
        from optimizer.solver.location.oracle import LocationOracle

        self.translation, self.control, self.general = translation, control, cache(general)
        self.read = lambda solution: price(translation.tables(solution))
        self.fast = LocationOracle(memory, self.read, control)

    def start_from(self, plan: Plan) -> Any:
        from optimizer.solver.location.oracle import Start

        if (pattern := self.translation.schedules(plan)) is not None:
            self.fast.memory.keep_pattern(pattern, self.translation.point(plan))
        return Start(pattern)

    def every_plan(self, limits: np.ndarray) -> list[Plan] | None:
        problem = self.translation.problem
        if len(limits) != 2 or not is_uncapacitated(problem):
            return None
        if (front := complete_front(problem, self.control)) is None:
            return None
        limits = np.minimum(limits, problem.limits)
        front = [each for each in front if (each.point <= limits + 1e-12 * np.abs(limits)).all()]
        if not 0 < len(front) <= MOST_POINTS:
            return None
        gap = None if self.control.stopped else 0.0
        return [replace(self.read(each), gap=gap) for each in front]

    def answer(self, question: Question, seconds: float, start: Any = None) -> Answer:
        deadline, earlier = time.monotonic() + seconds, None
        if isinstance(start, _HandedOver):
            earlier = start.general if start.question.asks_the_same(question) else None
            start = start.fast.start
        fast = self.fast.answer(question, seconds, start)
        may_wait = question.effort != "full" and fast.plan is not None
        if not (fast.start and fast.start.stuck) or may_wait or self.control.should_stop():
            return fast
        oracle: Any = self.general()
        if earlier is None and fast.plan is not None:
            earlier = oracle.start_from(fast.plan)
        general = oracle.answer(question, max(deadline - time.monotonic(), 0.0), earlier)
        point = self.translation.point
        found = [(question.score(point(each.plan)), each) for each in (general, fast) if each.plan]
        if not found:
            return replace(general, bound=max(general.bound, fast.bound), start=None)
        score, best = min(found, key=lambda pair: pair[0])
        bound = min(max(general.bound, fast.bound), score)
        settled = general.settled or score - bound <= question.slack(score)
        start = _HandedOver(question, fast, general.start)
        return replace(best, bound=bound, settled=settled, start=start, proofs=general.proofs)
