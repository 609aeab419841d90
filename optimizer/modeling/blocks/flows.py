"""Goods moving on lanes, and the rules that tie them to balances and demand."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from optimizer.modeling.arrays import Cells, grouped, within
from optimizer.modeling.builder import Builder, Term, each
from optimizer.modeling.causes import Remedy


@dataclass(frozen=True)
class Flows:
    """A variable for each flow, and the (facility, goods, period) that it leaves and reaches."""

    variables: np.ndarray
    source: Cells
    target: Cells

    def outflow(self, factors: Any = 1.0) -> Term:
        return Term(self.source, self.variables, factors)

    def inflow(self, factors: Any = 1.0) -> Term:
        return Term(self.target, self.variables, factors)

    def only(self, chosen: np.ndarray) -> "Flows":
        ends = within(self.source, chosen), within(self.target, chosen)
        return Flows(self.variables[chosen], *ends)


def add_flows(
    builder: Builder,
    source: Cells,
    target: Cells,
    most: Any = np.inf,
    whole: bool = False,
    name: str = "flow",
) -> Flows:
    upper = np.broadcast_to(most, source[0].shape)
    return Flows(builder.quantities(name, upper, whole), source, target)


def add_balance(
    builder: Builder, terms: Sequence[Term], opening: np.ndarray, name: str = "balance"
) -> None:
    """Nothing is lost or gained: in each cell, the terms and its `opening` stock add up to 0.

    What comes in has a positive factor, and what goes out a negative one.
    """
    builder.rule(name, terms, "==", -opening)


def add_demand(
    builder: Builder,
    delivered: Sequence[Term],
    demand: np.ndarray,
    remedy: Remedy | None = None,
    optional: np.ndarray | None = None,
    name: str = "demand",
) -> Term:
    """Delivered + short = demand. Returns the shortages, which exist only where `optional`."""
    cells = np.nonzero((demand > 0) & (False if optional is None else optional))
    short = Term(cells, builder.variables(f"{name}_short", demand[cells]))
    builder.rule(name, [*delivered, short], "==", demand, remedy)
    return short


def add_single_source(
    builder: Builder,
    deliveries: Flows,
    demand: np.ndarray,
    firm: np.ndarray,
    remedy: Remedy | None = None,
) -> None:
    """A customer has one origin in a period. The binaries `model.serves` choose it.

    `firm` is where all demand is sure to be delivered. The remedy's cells are (customer, period).
    """
    customer, goods, period = deliveries.target
    pairs, pair = grouped(deliveries.source[0], customer, period)
    # Once the contracts are fixed, few customers are torn between origins.
    serves = builder.quantities("serves", np.ones(len(pairs[0])), whole=True)
    # Several modes may carry the same goods, and share one row.
    (chosen, carried), row = grouped(pair, goods)
    order = pairs[1][chosen], carried, pairs[2][chosen]
    terms = [Term((row,), deliveries.variables), each(serves[chosen], -demand[order])]
    # An equality lets the solver put the choice in place of its flows.
    in_full = firm[order] & (not builder.gives(remedy))
    builder.rule("served_in_full", terms, "==", np.where(in_full, 0.0, np.inf))
    builder.rule("served", terms, "<=", np.where(in_full, np.inf, 0.0))
    one = np.ones((demand.shape[0], demand.shape[2]))
    builder.rule("single_source", [Term(pairs[1:], serves)], "<=", one, remedy)
