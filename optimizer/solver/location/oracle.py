"""Answers to questions about a location problem."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from optimizer.core.control import Control
from optimizer.core.results import Plan
from optimizer.solver.location.memory import Memory
from optimizer.solver.location.problem import Solution
from optimizer.solver.location.routing import Router
from optimizer.solver.location.tree import Node, Tree
from optimizer.solver.questions import Answer, Question

_FIRST_NODES = 10


@dataclass(frozen=True, eq=False)
class Start:
    """A pattern to try first and, to resume the same question, its best solution and open nodes."""

    schedules: np.ndarray | None
    question: Question | None = None
    solution: Solution | None = None
    plan: Plan | None = None
    nodes: tuple[Node, ...] = ()
    # Whether the tree can prove no more than it has.
    stuck: bool = False


class LocationOracle:
    def __init__(self, memory: Memory, read: Callable[[Solution], Plan], control: Control) -> None:
        self.memory, self.read, self.control = memory, read, control
        self.problem = memory.features.problem
        self.router = Router(self.problem)

    def answer(self, question: Question, seconds: float, start: Any = None) -> Answer:
        if question.effort == "optional":
            return Answer(None, -np.inf, False)
        if not self.memory.features.feasible:
            return Answer(None, np.inf, True)
        start = start if isinstance(start, Start) else Start(None)
        deadline, memory = time.monotonic() + seconds, self.memory
        tree = Tree(
            memory.features,
            self.router,
            self._widened(question),
            memory.standing,
            memory.pseudocosts,
        )

        def late() -> bool:
            return self.control.should_stop() or (bool(tree.best) and time.monotonic() > deadline)

        if start.solution is not None:
            tree.offer(start.solution)
        resumed = start.question is not None and start.question.asks_the_same(question)
        first = len(tree.master.least.array)
        patterns = [] if start.schedules is None else [start.schedules]
        for pattern in patterns + memory.patterns_for(tree.question, 2):
            tree.try_pattern(pattern)
        recalled = memory.cuts_near(tree.subproblem.weights())
        tree.master.add_rows(recalled)
        if resumed:
            tree.nodes = sorted(
                replace(node, basis=None, number=-at) for at, node in enumerate(start.nodes)
            )
        else:
            tree.start(late, None)
        most = _FIRST_NODES if question.effort == "first" else np.inf
        tree.grow(lambda: late() or (bool(tree.best) and tree.counts["nodes"] >= most))
        useful = [row for row in sorted(tree.master.useful) if row >= first]
        memory.keep_cuts(tree.subproblem.weights(), tree.master.table.array[useful])
        best, settled = tree.best, tree.bound >= tree.target
        stuck = not settled and all(node.bound >= tree.target for node in tree.nodes[:1])
        if best is None:
            return Answer(
                None, np.inf if settled else tree.bound, settled, Start(None, stuck=stuck)
            )
        memory.keep_pattern(best)
        plan = start.plan if best is start.solution and start.plan else self.read(best)
        nodes = tuple(node for node in tree.nodes + tree.stuck if node.bound < tree.score)
        start = Start(best.schedules, question, best, plan, nodes, stuck)
        flows = (best.lanes, best.amounts) if self.problem.whole_units else ()
        design = b"".join(part.tobytes() for part in (best.schedules, *flows))
        return Answer(plan, tree.bound, settled, start, design=design)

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
