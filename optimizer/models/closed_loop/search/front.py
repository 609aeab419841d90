"""The exact front: the least cost at evenly spaced shortages, widest cost gap first.

Scaling all flows down keeps a plan feasible and makes it cheaper. So a plan serves every smaller
amount too, and a bound holds for every larger one.
"""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from optimizer.core.control import Control
from optimizer.core.dominance import non_dominated
from optimizer.core.errors import InputError, Problem
from optimizer.core.options import Options
from optimizer.core.results import Infeasible, Plan
from optimizer.models.closed_loop.diagnosis import bottleneck, too_short
from optimizer.models.closed_loop.schema import OBJECTIVES, SITES
from optimizer.models.closed_loop.search.proven import (
    FINEST,
    MOST_DELIVERED,
    Loop,
    Target,
    share_of_cost,
)
from optimizer.models.closed_loop.search.tree import Tree
from optimizer.tables.network import Network

# A plan's cost is also proven within this many times `gap` of the least at its shortage.
COST_GAP_FACTOR = 4.9
_NODES_A_TURN = 40
# A step in cost this many times the usual one is a jump: another site or size was needed.
_JUMP = 2.0
_MOST_LIVE_SOLVERS = 128
_SECONDS_BETWEEN_REPORTS = 0.5


def exact(network: Network, options: Options, control: Control) -> list[Plan]:
    return _Front(network, options, control).run(to_jumps=True)


def epsilon(network: Network, options: Options, control: Control) -> list[Plan]:
    return _Front(network, options, control).run(to_jumps=False)


class _Front:
    def __init__(self, network: Network, options: Options, control: Control) -> None:
        control.report("Building the model", 0.0)
        self.options, self.control, self.loop = options, control, Loop(network, control)
        self.targets: list[Target] = []
        self.step, self.reported = 0.0, -np.inf

    def run(self, to_jumps: bool) -> list[Plan]:
        least, fullest = self._ends()
        self._spread(least, float(self.loop.pricing.delivered(fullest)))
        self.targets[-1].best.offer(fullest)
        # A small network's programmes are too quick to gain from threads.
        with ThreadPoolExecutor(self.options.threads if self.loop.integrated.large else 1) as pool:
            try:
                self._work(pool, _coarse_first(self.targets), "Filling in the front", (0.0, 0.5))
                if to_jumps:
                    self._work(pool, self._move_to_jumps(), "Finding the jumps", (0.5, 0.55))
                self._prove(pool)
            except BaseException:
                # Such as Ctrl-C: the searches under way must not hold up the exit.
                self.control.stopped = self.control.stopped or "cancelled"
                raise
        plans = self._plans()
        if self.options.part is not None and plans:
            self.control.details["ranges"] = _ranges(plans).tolist()
        return plans

    def _ends(self) -> tuple[float, np.ndarray]:
        """The least that the limits let a plan deliver, and flows that deliver the most."""
        loop, limits = self.loop, self.options.limits
        least = loop.least_delivered(limits.get("shortage", np.inf))
        if least is None:
            raise Infeasible([too_short(loop.network, loop.most, limits["shortage"])])
        if loop.most == 0 < loop.demand:
            why = bottleneck(loop.network, 0.0)[1]
            self.control.details["notice"] = f"Nothing can be delivered, because {why}."
        if limits.get("cost", np.inf) >= loop.pricing.cost(loop.fullest):
            return least, loop.fullest
        question = replace(MOST_DELIVERED, limits=np.array([limits["cost"], np.inf]))
        tree = Tree(loop.integrated.whole, question, (least, loop.most))
        tree.offer(loop.fullest)
        # The rest of the front needs time too, once there is a plan.
        until = self.control.elapsed + self.control.remaining / 3

        def slack(shortage: float) -> float:
            return max(self.options.gap * (loop.demand - shortage - least), FINEST * loop.most)

        def stop() -> bool:
            late = tree.flows is not None and self.control.elapsed > until
            return late or self.control.should_stop()

        tree.grow(slack, stop)
        if tree.flows is None:
            self.control.check()
            raise Infeasible
        return least, tree.flows

    def _spread(self, least: float, most: float) -> None:
        points, gap = self.options.points, max(self.options.gap, FINEST)
        # Shortages that agree within the gap are one plan.
        if most - least <= max(gap * min(self.loop.demand - most, most), FINEST * most):
            self.targets = [Target(self.loop, min(least, most))]
            return
        if points == "all":
            message = "This front is continuous, so it has no last plan. Give a number of points."
            raise InputError([Problem("options", None, "points", message)])
        amounts, step = np.linspace(least, most, max(points, 2), retstep=True)
        index, count = self.options.part or (0, 1)
        # Every part has both ends, which give the ranges that gaps are shares of.
        mine = [amounts[0], *amounts[1:-1][index::count], amounts[-1]]
        self.targets, self.step = [Target(self.loop, float(each)) for each in mine], float(step)

    def _work(
        self, pool: ThreadPoolExecutor, targets: list[Target], stage: str, span: tuple[float, float]
    ) -> None:
        def turn(target: Target) -> None:
            if not self.control.should_stop():
                target.work(self._enough, _NODES_A_TURN, self.control.should_stop)
            if len(self.targets) > _MOST_LIVE_SOLVERS or self._done(target):
                target.best.release()

        for done, _ in enumerate(pool.map(turn, targets), start=1):
            due = self.control.elapsed - self.reported > _SECONDS_BETWEEN_REPORTS
            if due and self.control.on_progress and not self.control.stopped:
                fraction = span[0] + (span[1] - span[0]) * done / len(targets)
                self.control.report(stage, fraction, self._plans())
                self.reported = self.control.elapsed
        self._share()

    def _share(self) -> None:
        begun = [target for target in self.targets if target.best.flows is not None]
        pairs = list(zip(begun, begun[1:], strict=False))
        for smaller, larger in reversed(pairs):
            assert smaller.best.flows is not None and larger.best.flows is not None
            smaller.best.offer(larger.best.flows)
            smaller.best.suggest(larger.best.flows)
            larger.best.suggest(smaller.best.flows)
        for smaller, larger in pairs:
            further = self.loop.pricing.least_rate * (larger.delivered - smaller.delivered)
            larger.best.raise_bound(smaller.best.bound + further)

    def _move_to_jumps(self) -> list[Target]:
        """Fill up the sites of each plan just before a jump: that is the one a manager wants."""
        pricing, data = self.loop.pricing, self.loop.pricing.data
        costs = [target.best.cost for target in self.targets]
        if len(costs) < 4 or max(costs) == np.inf or self.control.stopped:
            return []
        steps, moved = np.diff(costs), []
        for at in np.flatnonzero(steps[1:] > _JUMP * np.median(steps)) + 1:
            old = self.targets[at]
            assert old.best.flows is not None
            room = data.sizes.by_facility(pricing.design(old.best.flows) * data.sizes.capacity)
            full = min(
                room[data.role == role].sum() / load
                for role, load in zip(SITES, data.loads, strict=True)
                if load
            )
            if old.delivered < full < old.delivered + 0.99 * self.step:
                self.targets[at] = Target(self.loop, float(full))
                moved.append(self.targets[at])
        return moved

    def _prove(self, pool: ThreadPoolExecutor) -> None:
        fraction = 0.55
        while waiting := [target for target in self.targets if not self._done(target)]:
            if self.control.should_stop():
                return
            waiting.sort(key=lambda target: -target.cost_gap)
            widest = waiting[: max(len(waiting) // 8, 2 * self.options.threads)]
            spent = self.control.elapsed / self.control.time_limit
            fraction = max(fraction, 1 - 0.45 * len(waiting) / len(self.targets), spent)
            self._work(pool, widest, "Proving the gaps", (fraction, fraction))

    def _done(self, target: Target) -> bool:
        return target.best.within(self._enough(target.best.cost))

    def _enough(self, cost: float) -> float:
        """The slack in cost that meets both the gap and the cost gap."""
        gap, cheapest, fullest = self.options.gap, self.targets[0], self.targets[-1]
        slack = share_of_cost(COST_GAP_FACTOR * gap)(cost)
        if fullest is cheapest or cost == np.inf:
            return min(slack, share_of_cost(gap)(cost))
        # The least that the range of cost can turn out to be.
        further = self.loop.pricing.least_rate * (fullest.delivered - cheapest.delivered)
        reach = max(fullest.best.bound - cheapest.best.cost, further)
        return max(min(slack, gap * reach), FINEST * cost)

    def _plans(self) -> list[Plan]:
        found = [(target, plan) for target in self.targets if (plan := target.plan())]
        front = non_dominated([plan for _, plan in found], OBJECTIVES)
        if not front:
            return []
        ranges, kept = _ranges(front), {id(plan) for plan in front}
        plans = []
        for target, plan in found:
            # A plan that beats this one in shortage must also pay for the further units.
            reach = ranges[0] + self.loop.pricing.least_rate * ranges[1] or target.best.cost
            doubt = target.best.cost - target.best.bound
            if id(plan) in kept:
                plans.append(replace(plan, gap=float(doubt / reach) if target.cost_gap else 0.0))
        return plans


def _ranges(plans: Iterable[Plan]) -> np.ndarray:
    return np.ptp([[plan.objectives[each.name] for each in OBJECTIVES] for plan in plans], axis=0)


def _coarse_first(targets: list[Target]) -> list[Target]:
    """The ends, then two sweeps: a run cut short spans the front, and most solves start warm."""
    order = [0, len(targets) - 1, *range(len(targets) - 1, 0, -6), *range(len(targets))]
    return [targets[at] for at in dict.fromkeys(order)]
