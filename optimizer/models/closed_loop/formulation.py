"""The nonconvex model as an oracle, for the methods that ask questions of their own."""

import threading
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from optimizer.core.control import Control
from optimizer.core.results import Objective, Plan, Tables
from optimizer.models.closed_loop.search.proven import (
    FINEST,
    FIRST_AIM,
    Loop,
    Target,
    share_of_cost,
)
from optimizer.models.closed_loop.search.tree import Tree
from optimizer.solver.formulation import SideLimits
from optimizer.solver.questions import Answer, Oracle, Proof, Question
from optimizer.tables.network import Network

# Each plan's cost is proven this closely at its own shortage: finely, if that takes few boxes.
_COST_GAP, _FINE_COST_GAP = FIRST_AIM / 4, 0.001
_NODES_WHEN_ROUGH = 200


def formulate(network: Network, control: Control) -> "LoopOracle":
    return LoopOracle(Loop(network, control))


class LoopOracle:
    """Threads share one, and take turns: they mostly ask about the same plans."""

    def __init__(self, loop: Loop) -> None:
        self._loop, self._turn = loop, threading.Lock()
        self._targets: dict[float, Target] = {}

    def oracles(
        self,
        objectives: Sequence[Objective],
        price: Callable[[Tables], Plan],
        control: Control,
        side_limits: SideLimits | None = None,
    ) -> Callable[[], Oracle]:
        return lambda: self

    def answer(self, question: Question, seconds: float, start: Any = None) -> Answer:
        loop = self._loop
        least = loop.least_delivered(question.limits[1])
        if least is None:
            return Answer(None, np.inf, True)
        with self._turn:
            seconds = min(seconds, loop.control.remaining)
            began, tree = loop.control.elapsed, None
            cost_weight, shortage_weight = question.weights
            dearer = cost_weight * loop.pricing.least_rate >= shortage_weight
            if dearer and not question.pull.any() and question.limits[0] == np.inf:
                # No further unit is worth its cost.
                target = self._target(least)
                target.best.offer(loop.fullest)
            else:
                tree = self._search(question, least, began + 0.7 * seconds, start)
                if tree.flows is None:
                    return Answer(None, tree.bound, tree.within(0.0), tree)
                target = self._target(float(loop.pricing.delivered(tree.flows)))
                target.best.offer(tree.flows)
            self._prove(target, question, began + seconds)
            return self._answer(question, target, tree)

    def _target(self, delivered: float) -> Target:
        key = float(f"{delivered:.11g}")
        if key not in self._targets:
            self._targets[key] = Target(self._loop, delivered)
        return self._targets[key]

    def _slack(self, question: Question, point: Sequence[float]) -> float:
        size = (question.weights + question.pull) @ np.abs(point)
        return max(question.slack(question.score(np.array(point))), FINEST * size)

    def _search(self, question: Question, least: float, until: float, start: Any) -> Tree:
        loop, tree = self._loop, start
        if not (isinstance(tree, Tree) and _same(tree.question, question)):
            tree = Tree(loop.integrated.whole, question, (least, loop.most))
        for flows in (loop.fullest, *(each.best.flows for each in self._targets.values())):
            if flows is not None:
                tree.offer(flows)
        last = np.inf if question.effort == "full" else tree.nodes + _NODES_WHEN_ROUGH
        finest = (
            FINEST
            * (question.weights + question.pull)
            @ [loop.pricing.cost(loop.fullest), loop.most]
        )

        def stop() -> bool:
            spent = loop.control.elapsed > until or tree.nodes >= last
            return loop.control.should_stop() or (
                spent and tree.flows is not None and tree.nodes > 0
            )

        tree.grow(lambda score: max(question.slack(score), finest) if score < np.inf else 0.0, stop)
        return tree

    def _prove(self, target: Target, question: Question, until: float) -> None:
        control, shortage = self._loop.control, self._loop.demand - target.delivered

        def enough(cost: float) -> float:
            cheap = target.best.nodes < _NODES_WHEN_ROUGH
            slack = share_of_cost(_FINE_COST_GAP if cheap else _COST_GAP)(cost)
            if weight := question.weights[0] + question.pull[0]:
                return min(slack, self._slack(question, (cost, shortage)) / weight)
            return slack

        last = np.inf if question.effort == "full" else target.best.nodes + _NODES_WHEN_ROUGH
        while True:
            target.work(enough, 20, control.should_stop)
            spent = control.elapsed > until or target.best.nodes >= last
            if target.best.within(enough(target.best.cost)) or spent or control.should_stop():
                return

    def _answer(self, question: Question, target: Target, tree: Tree | None) -> Answer:
        shortage = self._loop.demand - target.delivered
        point = (target.best.cost, shortage)
        bound = tree.bound if tree else question.score(np.array([target.best.bound, shortage]))
        score = question.score(np.array(point))
        settled = score - bound <= self._slack(question, point) or bool(tree and tree.within(0.0))
        at_shortage = Question.weighted(np.array([1.0, 0.0]), np.array([np.inf, shortage]))
        proofs = [Proof(at_shortage, target.best.bound)]
        return Answer(target.plan(), min(bound, score), settled, tree, proofs)


def _same(first: Question, second: Question) -> bool:
    parts = ("weights", "limits", "pull", "corner")
    return all(np.array_equal(getattr(first, part), getattr(second, part)) for part in parts)
