"""The best that each objective could do in each disruption, which is what regret is measured by."""

import hashlib
import json
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from optimizer.core.control import Control
from optimizer.models.resilience.data import data_of
from optimizer.models.resilience.programme import NAMES, alone, optimum
from optimizer.models.resilience.rules import SIGNS
from optimizer.tables.network import Network

_THREADS = 2
# The optima are slow to prove and do not depend on robustness, so they are kept by content.
_KEPT = 64
_known: dict[str, "Optima"] = {}


@dataclass(frozen=True)
class Optima:
    disruptions: list[str]
    # By disruption and objective. Until it is `proven`, the best NPV is only an upper bound.
    best: np.ndarray
    proven: bool

    def limits(self, robustness: float) -> np.ndarray:
        """What keeps a plan robust, with maximised objectives negated.

        The limit on NPV rises with its best for any robustness up to 1, so a plan that keeps the
        limit for an upper bound keeps it for the true optimum too.
        """
        allowed = [robustness if self.proven else min(robustness, 1), robustness, robustness]
        # The solver knows an optimum only to about nine digits.
        return SIGNS * self.best + (np.array(allowed) + 1e-9) * np.abs(self.best)

    def recorded(self) -> dict[str, Any]:
        """As a result's details."""
        names = NAMES if self.proven else ["npv_at_most", *NAMES[1:]]
        rows = [
            {"scenario": scenario, **dict(zip(names, best, strict=True))}
            for scenario, best in zip(self.disruptions, self.best.tolist(), strict=True)
        ]
        return {"scenario_optima": rows}


def known_optima(network: Network) -> Optima | None:
    return _known.get(network.derived(_content))


def recall(network: Network, details: Mapping[str, Any]) -> None:
    """Take the optima from an earlier result for this network, so that none is solved again."""
    rows, disruptions = details.get("scenario_optima", ()), network.names("disruptions")
    if rows and [row["scenario"] for row in rows] == list(disruptions):
        best = [[row.get(name, row.get("npv_at_most")) for name in NAMES] for row in rows]
        _keep(network, Optima(list(disruptions), np.array(best, dtype=float), "npv" in rows[0]))


def bounded_optima(network: Network, control: Control) -> Optima:
    """What linear programmes alone can say. Raises Infeasible if a disruption cannot be served."""
    if known := known_optima(network):
        return known
    data = data_of(network)

    def bests(scenario: int) -> list[float]:
        control.check()
        programme = alone(network, scenario)
        # Only NPV has a reason not to open every site at its largest.
        largest = programme.relaxed(data.sizes.largest)
        problems = programme.relaxed(), largest, largest
        return [optimum(matrices, at, control)[0] for at, matrices in enumerate(problems)]

    with ThreadPoolExecutor(_THREADS) as pool:
        best = np.reshape(list(pool.map(bests, range(1, len(data.scenarios)))), (-1, len(NAMES)))
    return _keep(network, Optima(data.scenarios[1:], best, not len(best)))


def scenario_optima(network: Network, control: Control) -> Optima:
    """The proven optima. Raises Infeasible if a disruption cannot be served."""
    if (bounded := bounded_optima(network, control)).proven:
        return bounded
    data = data_of(network)
    solved: list[tuple[int, float, np.ndarray]] = []

    def best_npv(scenario: int) -> float:
        # Losing facilities never helps, so an optimum that does not use them is still the optimum.
        out = data.out[scenario]
        for earlier, npv, used in list(solved):
            if not (data.out[earlier] & ~out | used & out).any():
                return npv
        programme = alone(network, scenario)
        npv, values = optimum(programme.matrices, 0, control)
        shippers = data.lanes.origin[programme.flows(values, scenario) > 0]
        solved.append((scenario, npv, np.isin(np.arange(len(out)), shippers)))
        return npv

    # Among many disruptions, the normal optimum is likely to settle some.
    first, best = int(len(bounded.best) <= _THREADS), bounded.best.copy()
    with ThreadPoolExecutor(_THREADS) as pool:
        best[:, 0] = list(pool.map(best_npv, range(first, len(data.scenarios))))[-len(best) :]
    return _keep(network, replace(bounded, best=best, proven=True))


def _keep(network: Network, optima: Optima) -> Optima:
    for oldest in list(_known)[:-_KEPT]:
        _known.pop(oldest, None)
    known = known_optima(network)
    if known and known.proven and not optima.proven:
        return known
    _known[network.derived(_content)] = optima
    return optima


def _content(network: Network) -> str:
    settings = {name: value for name, value in network.settings.items() if name != "robustness"}
    content = json.dumps([settings, network.to_document()["tables"]])
    return hashlib.sha256(content.encode()).hexdigest()
