"""A plan's regret in each disruption, and whether it is within the robustness."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import cycle, product
from typing import Any

import numpy as np

from optimizer.core.control import Control
from optimizer.core.errors import amount_text
from optimizer.core.results import Cause, Infeasible
from optimizer.modeling.common import exceeds
from optimizer.models.resilience.optima import known_optima, scenario_optima
from optimizer.models.resilience.schema import OBJECTIVES
from optimizer.tables.network import Network


def outcome_rows(
    network: Network, values: np.ndarray, disruptions: np.ndarray, may_solve: bool
) -> tuple[list[dict[str, Any]], bool]:
    """Each objective in each disruption against its best, and whether those bests are proven.

    An upper bound on the best NPV serves if it already shows the plan to be robust.
    """
    optima, npv = known_optima(network), values[disruptions, 0]
    if optima and not optima.proven:
        most = optima.best[disruptions - 1, 0]
        least = most - min(network.setting("robustness"), 1) * np.abs(most)
        optima = None if exceeds(least, npv).any() else optima
    # Where a scenario cannot be served, the plan breaks a plainer rule.
    with suppress(Infeasible):
        if len(disruptions) and may_solve:
            optima = optima or scenario_optima(network, Control())
    if optima is None:
        return [], True
    rows = []
    for scenario, (at, objective) in product(disruptions, enumerate(OBJECTIVES)):
        value, best = float(values[scenario, at]), float(optima.best[scenario - 1, at])
        regret: float | None = 0.0
        if exceeds(objective.sign * value, objective.sign * best):
            regret = abs((value - best) / best) if best else None
        row = {"scenario": optima.disruptions[scenario - 1], "objective": objective.name}
        rows.append(row | {"value": value, "best": best, "regret": regret})
    return rows, optima.proven or not rows


def regret_faults(robustness: float, outcomes: list[dict[str, Any]]) -> Iterator[Cause]:
    for row, objective in zip(outcomes, cycle(OBJECTIVES)):
        worst = row["best"] + objective.sign * robustness * abs(row["best"])
        if exceeds(objective.sign * row["value"], objective.sign * worst):
            value, best, allowed = (amount_text(x) for x in (row["value"], row["best"], worst))
            message = (
                f"{row['scenario']}: {objective.label} is {value}, but the best possible is {best} "
                f"and a robustness of {robustness:g} allows no worse than {allowed}."
            )
            yield Cause("robustness", message, abs(row["value"] - worst))
