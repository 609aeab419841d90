"""The one kind of question that every exact method asks, and what its answer proves.

A point is a plan's objectives in their own units, with maximised ones negated.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, Protocol

import numpy as np

from optimizer.core.results import Plan

Effort = Literal["optional", "first", "full"]


@dataclass(frozen=True, eq=False)
class Question:
    """Minimise `weights . point + max(pull * (point - corner))`, keeping `point <= limits`.

    The maximum is a Chebyshev distance, over the objectives whose pull is positive; without any it
    is 0 and this is a weighted sum. A limit of inf is none. An answer is good enough once its score
    is proven to be within `tolerance`, or `relative` times its size, of the least.

    `effort` lets an oracle save work on a large model: it may give a "first" question a rough
    answer, since it will be asked again if that is not enough, and may pass an "optional" one by.
    """

    weights: np.ndarray
    limits: np.ndarray
    pull: np.ndarray
    corner: np.ndarray
    tolerance: float = 0.0
    relative: float = 0.0
    effort: Effort = "full"

    @classmethod
    def weighted(
        cls, weights: np.ndarray, limits: np.ndarray, tolerance: float = 0.0, relative: float = 0.0
    ) -> "Question":
        none = np.zeros(len(weights))
        return cls(weights, limits, none, none, tolerance, relative)

    def score(self, point: np.ndarray) -> float:
        pulled = (self.pull * (point - self.corner))[self.pull > 0]
        return float(self.weights @ point + (pulled.max() if pulled.size else 0.0))

    def asks_the_same(self, other: "Question") -> bool:
        """Whether the two differ only in tolerance or effort."""
        parts = ("weights", "limits", "pull", "corner")
        return all(np.array_equal(getattr(self, part), getattr(other, part)) for part in parts)

    def slack(self, score: float) -> float:
        """How far above the bound a score may be."""
        return max(self.tolerance, self.relative * abs(score))


@dataclass(frozen=True, eq=False)
class Proof:
    """No feasible point within the question's limits scores below `bound` (inf: there is none)."""

    question: Question
    bound: float


@dataclass(frozen=True, eq=False)
class Answer:
    """The best plan found, if any, and the proven bound: -inf for none, inf for infeasible.

    `settled` is False when time ran out before the tolerance was met. `start` is whatever helps
    the oracle to resume this question or to begin a nearby one. `proofs` are any further bounds
    proven on the way. `design` identifies the plan's integer decisions, where the oracle can.
    """

    plan: Plan | None
    bound: float
    settled: bool
    start: Any = None
    proofs: Sequence[Proof] = ()
    design: bytes | None = None


NO_ANSWER = Answer(None, -np.inf, False)


class Oracle(Protocol):
    """Answers questions about one network. Each thread has its own.

    The search also uses these members, where an oracle has them:

    - `start_from(plan)` gives the `start` that stands for a plan saved by an earlier run.
    - `every_plan(limits)` gives the complete front, or None to leave it to the general search.
    - `finish()` is called once, when the front has its plans and before their gaps are closed.
    - `refreshed(plan)` gives a plan as it is to be reported now, with the same objectives.
    - `concave = True` and `reach(plan)` choose and serve the search of `concave_front`.
    """

    def answer(self, question: Question, seconds: float, start: Any = None) -> Answer:
        """Spend about `seconds` at most once a plan is in hand, and obey the run's Control."""
