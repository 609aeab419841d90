"""What a model hands to the exact methods."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

from optimizer.core.control import Control
from optimizer.core.results import Objective, Plan, Tables
from optimizer.solver.matrices import Values, compile_model
from optimizer.solver.oracle import Decisions, LinearOracle
from optimizer.solver.questions import Oracle

# A run's limits on measures that are not its objectives, in each measure's own units and sense.
SideLimits = Mapping[Objective, float]


class OracleSource(Protocol):
    def oracles(
        self,
        objectives: Sequence[Objective],
        price: Callable[[Tables], Plan],
        control: Control,
        side_limits: SideLimits,
    ) -> Callable[[], Oracle]:
        """A maker of oracles, one for each thread.

        Their plans and bounds keep `side_limits`. Limits on objectives come with each question.
        """


@dataclass(frozen=True)
class Instance:
    """One network of one model, as a method needs it."""

    objectives: tuple[Objective, ...]
    # All that a limit may name, the objectives included.
    measures: tuple[Objective, ...]
    formulate: Callable[[Control], OracleSource]
    # Checks and prices a plan's tables without the formulation.
    price: Callable[[Tables], Plan]


@dataclass(frozen=True)
class Formulation:
    """A linear Pyomo model with an Objective named after each measure, and its reader."""

    model: Any
    tables: Callable[[Values], Tables]
    # Integer Vars that nearly always come out whole unasked, as network flows do. The solver
    # leaves them continuous until one does not.
    usually_whole: Sequence[Any] = field(default=(), kw_only=True)
    # Reads a saved plan's integer decisions, so that a run can start from it.
    decisions: Decisions | None = field(default=None, kw_only=True)

    def oracles(
        self,
        objectives: Sequence[Objective],
        price: Callable[[Tables], Plan],
        control: Control,
        side_limits: SideLimits | None = None,
    ) -> Callable[[], Oracle]:
        side_limits = side_limits or {}
        names = [each.name for each in (*objectives, *side_limits)]
        matrices = compile_model(self.model, names, self.usually_whole)
        matrices = matrices.limited([each.sign * limit for each, limit in side_limits.items()])

        def read(values: Values) -> Plan:
            return price(self.tables(values))

        return lambda: LinearOracle(matrices, read, control, self.decisions)


def total(variables: Sequence[Any], factors: Sequence[float] | None = None) -> Any:
    """A sum of variables, or of factors times variables, many times quicker than `sum`."""
    from pyomo.core.expr import LinearExpression, MonomialTermExpression

    if factors is None:
        return LinearExpression(list(variables))
    pairs = zip(factors, variables, strict=True)
    return LinearExpression(
        [pair[1] if pair[0] == 1 else MonomialTermExpression(pair) for pair in pairs if pair[0]]
    )
