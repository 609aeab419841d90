"""Answers to questions about a location problem."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from optimizer.core.control import Control
from optimizer.core.results import Plan
from optimizer.solver.location.incumbent import Incumbent
from optimizer.solver.location.master import Master
from optimizer.solver.location.memory import Memory
from optimizer.solver.location.problem import Solution
from optimizer.solver.location.routing import Router
from optimizer.solver.location.subproblem import Subproblem
from optimizer.solver.location.tree import Node, Tree
from optimizer.solver.questions import NO_ANSWER, Answer, Question

# How far a question is taken when a rough answer will do.
_FIRST_NODES = 20
_PATTERNS_RECALLED = 2


@dataclass(frozen=True, eq=False)
class Start:
    """A pattern to try first and, to resume the same question, its best solution and open nodes."""

    pattern: np.ndarray | None
    question: Question | None = None
    solution: Solution | None = None
    plan: Plan | None = None
    leaves: Sequence[Node] = ()
    # Whether the question is open though the tree has nothing left to try.
    stuck: bool = False


class LocationOracle:
    def __init__(self, memory: Memory, read: Callable[[Solution], Plan], control: Control) -> None:
        self.memory, self.read, self.control = memory, read, control
        self.problem = memory.features.problem
        self.router = Router(self.problem)

    def answer(self, question: Question, seconds: float, start: Any = None) -> Answer:
        if question.effort == "optional":
            return NO_ANSWER
        start = start if isinstance(start, Start) else Start(None)
        tree = self._search(question, time.monotonic() + seconds, start)
        solution, settled = tree.best.solution, tree.bound >= tree.best.target
        stuck = tree.exhausted and not settled
        if solution is None:
            bound = np.inf if settled else tree.bound
            return Answer(None, bound, settled, Start(None, stuck=stuck))
        self.memory.keep_pattern(solution.schedules, solution.point)
        plan = start.plan if solution is start.solution else self.read(solution)
        start = Start(solution.schedules, question, solution, plan, tree.leaves(), stuck)
        flows = (solution.lanes, solution.amounts) if self.problem.whole_units else ()
        design = b"".join(part.tobytes() for part in (solution.schedules, *flows))
        return Answer(plan, tree.bound, settled, start, design=design)

    def _search(self, question: Question, deadline: float, start: Start) -> Tree:
        memory, widened = self.memory, self._widened(question)
        master = Master(memory.features, widened, memory.standing)
        subproblem = Subproblem(memory.features, self.router, widened, self.control)
        best, first_cut = Incumbent(master, subproblem), len(master.least.array)

        def stop() -> bool:
            late = best.solution is not None and time.monotonic() > deadline
            return late or self.control.should_stop()

        if start.solution is not None:
            best.offer(start.solution)
        resumed = start.question is not None and start.question.asks_the_same(question)
        patterns = [] if resumed else memory.patterns_for(widened, _PATTERNS_RECALLED)
        for pattern in (start.pattern, *patterns):
            if pattern is not None and not (best.solution and stop()):
                best.route(pattern)
        master.add_rows(memory.cuts_near(subproblem.weights()))
        tree = Tree(best, memory.pseudocosts, stop)
        if resumed:
            tree.resume(start.leaves)
        else:
            tree.cut_root()
        tree.grow(_FIRST_NODES if question.effort == "first" else np.inf)
        # Even a solution that is near enough should not keep a site that it has no use for.
        best.polish(1, stop)
        useful = [row for row in sorted(master.useful) if row >= first_cut]
        memory.keep_cuts(subproblem.weights(), master.table.array[useful])
        return tree

    def _widened(self, question: Question) -> Question:
        """The question over all the problem's measures, within the problem's own limits."""
        more = (0, len(self.problem.limits) - len(question.weights))
        limits = np.pad(question.limits, more, constant_values=np.inf)
        return replace(
            question,
            weights=np.pad(question.weights, more),
            limits=np.minimum(limits, self.problem.limits),
            pull=np.pad(question.pull, more),
            corner=np.pad(question.corner, more),
        )
