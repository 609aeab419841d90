"""The nonconvex model as an oracle.

Scaling all flows down keeps a plan feasible and makes it cheaper. So a plan serves every smaller
amount too, and a bound holds for every larger one.
"""

import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from optimizer.core.control import Control
from optimizer.core.results import Infeasible, Objective, Plan, Tables
from optimizer.models.closed_loop.data import plan_tables
from optimizer.models.closed_loop.diagnosis import bottleneck, too_short
from optimizer.models.closed_loop.pricing import pricing_of
from optimizer.models.closed_loop.schema import SITES
from optimizer.models.closed_loop.search.subnetworks import Subnetworks
from optimizer.models.closed_loop.search.target import FINEST, FIRST_AIM, Target, share_of_cost
from optimizer.models.closed_loop.search.tree import Tree, fullest_flows
from optimizer.solver.formulation import SideLimits
from optimizer.solver.questions import Answer, Oracle, Proof, Question
from optimizer.tables.network import Network

# A compromise's cost is proven this closely at its own shortage: finely, if that takes few boxes.
_COST_GAP, _FINE_COST_GAP = FIRST_AIM / 4, 0.001
_NODES_A_TURN, _NODES_WHEN_ROUGH = 40, 200
_MOST_LIVE_SOLVERS = 128


class _Known(NamedTuple):
    """An answer's start: flows that deliver an amount, and the least that this can cost."""

    delivered: float
    flows: np.ndarray | None
    bound: float
    tree: Tree | None


class LoopOracle:
    """All threads of a run share one."""

    concave = True

    def __init__(self, network: Network, control: Control) -> None:
        self.network, self.control, self.pricing = network, control, pricing_of(network)
        self._problems = [
            Subnetworks(each, control) for each in (self.pricing, self.pricing.without_stock())
        ]
        self._targets: dict[float, Target] = {}
        self._turn = threading.Lock()
        self.demand = float(self.pricing.data.demand.sum())
        self._fullest = fullest_flows(self._problems[1].whole)
        self.most = float(self.pricing.delivered(self._fullest))
        if self.most == 0 < self.demand:
            control.add_notice(f"Nothing can be delivered, because {bottleneck(network, 0.0)[1]}.")

    def oracles(
        self,
        objectives: Sequence[Objective],
        price: Callable[[Tables], Plan],
        control: Control,
        side_limits: SideLimits | None = None,
    ) -> Callable[[], Oracle]:
        self._price = lambda flows: price(
            plan_tables(self.network, flows, self.pricing.design(flows))
        )
        return lambda: self

    def reach(self, plan: Plan) -> float:
        """The shortage at which one tier of the plan's sites is full."""
        sites, loads = plan.tables["site_use"], self.pricing.data.loads
        rooms = [sum(row["capacity"] for row in sites if row["role"] == role) for role in SITES]
        return self.demand - min(
            room / load for room, load in zip(rooms, loads, strict=True) if load
        )

    def answer(self, question: Question, seconds: float, start: Any = None) -> Answer:
        """A list as `start` marks one turn at a point of the grid, and has its neighbours'."""
        least = self.demand - question.limits[1]
        if least > self.most + 1e-9 * self.demand:
            raise Infeasible([too_short(self.network, self.most, question.limits[1])])
        least, began = min(max(least, 0.0), self.most), self.control.elapsed
        if isinstance(start, list):
            return self._take_turn(question, self._target(least), start)
        with self._turn:
            seconds, tree = min(seconds, self.control.remaining), None
            cost_weight, shortage_weight = question.weights
            # Where no further unit is worth its cost, the answer is to deliver the least.
            dearer = cost_weight * self.pricing.least_rate >= shortage_weight
            if dearer and not question.pull.any() and question.limits[0] == np.inf:
                target = self._target(least)
            else:
                tree = self._search(question, least, began + 0.7 * seconds, start and start.tree)
                if tree.flows is None:
                    return Answer(None, tree.bound, tree.within(0.0))
                target = self._target(float(self.pricing.delivered(tree.flows)))
                target.best.offer(tree.flows)
            self._prove(target, question, began + seconds)
            return self._answer(question, target, tree)

    def _target(self, delivered: float) -> Target:
        key = float(f"{delivered:.11g}")
        if key not in self._targets:
            self._targets[key] = Target(self._problems[0], self._problems[1], delivered)
            self._targets[key].best.offer(self._fullest)
        return self._targets[key]

    def _take_turn(self, question: Question, target: Target, neighbours: list[_Known]) -> Answer:
        best, large = target.best, self._problems[0].large
        # A small network's programmes are too quick to gain from threads.
        with target.lock if large else self._turn:
            for known in filter(None, neighbours):
                best.offer(known.flows)
                best.suggest(known.flows)
                if (further := target.delivered - known.delivered) > 0:
                    best.raise_bound(known.bound + self.pricing.least_rate * further)

            def enough(cost: float) -> float:
                return max(question.slack(cost), FINEST * cost)

            target.work(enough, _NODES_A_TURN, self.control.should_stop)
            settled = best.within(enough(best.cost))
            if settled or len(self._targets) > _MOST_LIVE_SOLVERS:
                best.release()
            return replace(self._answer(question, target, None), settled=settled)

    def _slack(self, question: Question, point: Sequence[float]) -> float:
        size = (question.weights + question.pull) @ np.abs(point)
        return max(question.slack(question.score(np.array(point))), FINEST * size)

    def _search(self, question: Question, least: float, until: float, tree: Tree | None) -> Tree:
        if tree is None or not tree.question.asks_the_same(question):
            tree = Tree(self._problems[0].whole, question, (least, self.most))
        for flows in (self._fullest, *(each.best.flows for each in self._targets.values())):
            if flows is not None:
                tree.offer(flows)
        last = np.inf if question.effort == "full" else tree.nodes + _NODES_WHEN_ROUGH

        def slack(score: float) -> float:
            if tree.flows is None:
                return 0.0
            return max(question.slack(score), FINEST * tree.size)

        def stop() -> bool:
            spent = self.control.elapsed > until or tree.nodes >= last
            return self.control.should_stop() or (
                spent and tree.flows is not None and tree.nodes > 0
            )

        tree.grow(slack, stop)
        return tree

    def _prove(self, target: Target, question: Question, until: float) -> None:
        best, control, shortage = target.best, self.control, self.demand - target.delivered

        def enough(cost: float) -> float:
            fine = best.nodes < _NODES_WHEN_ROUGH and question.effort == "full"
            slack = share_of_cost(_FINE_COST_GAP if fine else _COST_GAP)(cost)
            if weight := question.weights[0] + question.pull[0]:
                return min(slack, self._slack(question, (cost, shortage)) / weight)
            return slack

        last = np.inf if question.effort == "full" else best.nodes + _NODES_WHEN_ROUGH
        while True:
            target.work(enough, _NODES_A_TURN, control.should_stop)
            spent = control.elapsed > until or best.nodes >= last
            if best.within(enough(best.cost)) or spent or control.should_stop():
                return

    def _answer(self, question: Question, target: Target, tree: Tree | None) -> Answer:
        best, shortage = target.best, self.demand - target.delivered
        point = (best.cost, shortage)
        bound = tree.bound if tree else question.score(np.array([best.bound, shortage]))
        score = question.score(np.array(point))
        settled = score - bound <= self._slack(question, point) or bool(tree and tree.within(0.0))
        # A plan with less shortage must also pay for each further unit.
        slope = Question.weighted(
            np.array([1, self.pricing.least_rate]), np.array([np.inf, shortage])
        )
        proofs = [Proof(slope, slope.score(np.array([best.bound, shortage])))]
        known = _Known(target.delivered, best.flows, best.bound, tree)
        return Answer(target.plan(self.network, self._price), bound, settled, known, proofs)
