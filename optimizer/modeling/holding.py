"""A plan's contracts or sites held fixed while its flows are solved again."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from optimizer.core.control import Control
from optimizer.core.results import Cause, Evaluation, Infeasible, Objective, Plan, Tables
from optimizer.modeling.builder import Found, Parts, answered
from optimizer.modeling.elastic import Giving
from optimizer.modeling.presentation import Document
from optimizer.solver.matrices import Values, compile_model
from optimizer.solver.questions import Question
from optimizer.tables.network import Network

_DEMAND = "demand"
_TURNS = ("unmet", "breach", "aim")
_UNMET, _BREACH, _AIM = range(3)
# An amount below this is the solver's rounding.
_NOISE = 1e-6


@dataclass(frozen=True)
class Flowed:
    """The best flows that were found, with the figures and faults that `evaluate` gives them."""

    plan: Plan
    # All that is not delivered, and the part of it that the network does not allow to be short.
    shortage: float
    unmet: float
    # The rules that it breaks, other than that of demand.
    broken: list[Cause]
    # Whether the flows are proven to be the best.
    settled: bool
    # Where the network overruled the plan, such as "without Hub".
    overruled: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Holding:
    """How a model holds a plan's lasting decisions."""

    # The measure for which flows are solved again, and in which regret is counted.
    aim: Objective
    # Takes a plan's summary, a gap and the seconds to spend once it has flows. With no summary it
    # chooses the contracts or sites too. Raises InputError for a plan that does not fit the
    # network, and Infeasible if no flows exist even when the rules give way.
    flows: Callable[[Network, Mapping[str, Any] | None, Control, float, float], Flowed]
    # Edits a copy of the network's document, beyond excluding the partner.
    lose: Callable[[Document, str], None] = lambda document, partner: None
    # Tables that play no part in it.
    left_out: tuple[str, ...] = ()


@dataclass(frozen=True)
class Yielded:
    values: Values
    unmet: float
    settled: bool


class Yielding(Giving):
    """A builder whose demand, and whose rules with a weight, give way as little as they can."""

    def __init__(self, weights: Mapping[str, float]) -> None:
        super().__init__({_DEMAND: 1.0, **weights})

    def best(self, aim: Parts, control: Control, gap: float, seconds: float) -> Yielded:
        """The least unmet demand, then the least breach of other rules, then the least `aim`."""
        if self._hopeless:
            raise Infeasible
        slacks = {name: (each[1], self.giving[name].weight) for name, each in self._slacks.items()}
        unmet = [slacks.pop(_DEMAND)] if _DEMAND in slacks else []
        for name, parts in zip(_TURNS, (unmet, list(slacks.values()), aim), strict=True):
            self.objective(name, parts)
        matrices = compile_model(self.model, _TURNS, self.usually_whole)
        limits = np.full(len(_TURNS), np.inf)

        def least(turn: int) -> Found | None:
            # Closing the slacks that are not needed keeps the programme a plain network flow.
            closed = matrices.objectives[limits == 0].any(axis=0)
            posed = replace(matrices, upper=np.where(closed, 0.0, matrices.upper))
            kept = np.where(limits == 0, np.inf, limits)
            question = Question.weighted(np.eye(len(_TURNS))[turn], kept, _NOISE / 10, gap)
            if turn == _UNMET:
                question = replace(question, relative=0.0)
            return answered(posed, question, control, seconds)

        limits[:_AIM], settled = 0.0, True
        if (found := least(_AIM)) is None:
            limits[:_AIM] = np.inf
            for turn in (_UNMET, _BREACH, _AIM):
                if (found := least(turn)) is None:
                    raise Infeasible
                limits[turn] = max(matrices.objectives[turn] @ found.values.solution, 0.0)
                settled = settled and found.settled
        assert found
        missing = float(limits[_UNMET]) if limits[_UNMET] > _NOISE else 0.0
        return Yielded(found.values, missing, settled and found.settled)


def flowed(
    tables: Tables, evaluation: Evaluation, demand: float, found: Yielded, overruled: list[str]
) -> Flowed:
    plan = Plan(evaluation.objectives, None, tables | evaluation.tables, evaluation.summary)
    short = demand - evaluation.summary["delivered"]
    short = short if short > max(_NOISE, 1e-9 * demand) else 0.0
    broken = [cause for cause in evaluation.violations if cause.rule != _DEMAND]
    return Flowed(plan, short, min(found.unmet, short), broken, found.settled, overruled)
