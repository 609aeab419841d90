"""What a model hands to the exact methods."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

from optimizer.core.control import Control
from optimizer.core.results import Objective, Plan, Tables
from optimizer.solver.matrices import Values, compile_model
from optimizer.solver.oracle import LinearOracle
from optimizer.solver.questions import Oracle


class OracleSource(Protocol):
    def oracles(
        self, objectives: Sequence[Objective], price: Callable[[Tables], Plan], control: Control
    ) -> Callable[[], Oracle]:
        """A maker of oracles, one for each thread."""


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
    """A linear Pyomo model with an Objective named after each of the model's, and its reader."""

    model: Any
    tables: Callable[[Values], Tables]
    # Integer Vars that nearly always come out whole unasked, as network flows do. The solver
    # leaves them continuous until one does not.
    usually_whole: Sequence[Any] = field(default=(), kw_only=True)

    def oracles(
        self, objectives: Sequence[Objective], price: Callable[[Tables], Plan], control: Control
    ) -> Callable[[], Oracle]:
        names = [each.name for each in objectives]
        matrices = compile_model(self.model, names, self.usually_whole)
        return lambda: LinearOracle(matrices, lambda values: price(self.tables(values)), control)


def total(variables: Sequence[Any], factors: Sequence[float] | None = None) -> Any:
    """A sum of variables, or of factors times variables, many times quicker than `sum`."""
    from pyomo.core.expr import LinearExpression, MonomialTermExpression

    if factors is None:
        return LinearExpression(list(variables))
    pairs = zip(factors, variables, strict=True)
    return LinearExpression(
        [pair[1] if pair[0] == 1 else MonomialTermExpression(pair) for pair in pairs if pair[0]]
    )
