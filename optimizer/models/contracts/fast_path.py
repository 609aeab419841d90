"""Which contracts networks take the fast path of `optimizer.solver.location`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from optimizer.core.control import Control
from optimizer.core.results import Objective, Plan, Tables
from optimizer.models.contracts.data import Data, data_of
from optimizer.models.contracts.fast_path_problem import Translation
from optimizer.models.contracts.goals import goals_of
from optimizer.solver.formulation import OracleSource, SideLimits
from optimizer.solver.location import source as location
from optimizer.solver.questions import Oracle
from optimizer.tables.network import Network

# With fewer flows, the general path is done before numba has loaded.
_LEAST_FLOWS = 1_000
# Where most partners are plainly worth signing, the general path's rounding is as good.
_LEAST_UNDECIDED = 0.5
_MOST_LEGS = 3

Formulate = Callable[[Network, Control], OracleSource]


def source(network: Network, control: Control, general: Formulate) -> OracleSource:
    data = data_of(network)
    return FastPath(network, general) if fits(data) and gains(data) else general(network, control)


def fits(data: Data) -> bool:
    """Whether, once contracts are chosen, each product and period is a network flow."""
    tied = data.plans_production or data.single_source or (data.lane_limit >= 0).any()
    return bool(not tied and len(data.origin) and data.demand.any())


def gains(data: Data) -> bool:
    """Whether the network is large enough, and the choice of partners matters enough."""
    if len(data.origin) < _LEAST_FLOWS:
        return False
    if np.isfinite(data.site_counts.most).any() or data.contract_emissions.any():
        return True
    return bool(_undecided(data).mean() > _LEAST_UNDECIDED)


def _undecided(data: Data) -> np.ndarray:
    """By partner: whether its contract may cost more than it saves (Khumawala's delta test).

    With all partners signed and no capacities, each need takes its cheapest route, and the last
    partner on it saves the difference from the second cheapest.
    """
    origin, destination = (
        np.ravel_multi_index((end, data.product, data.period), data.demand.shape)
        for end in (data.origin, data.destination)
    )
    rates = data.unit_cost + data.delay_cost + data.work_cost.ravel()[origin]
    rates[~data.capable.ravel()[origin]] = np.inf
    landed = np.repeat(np.where(data.is_producer, 0.0, np.inf), data.demand[0].size)
    for _ in range(_MOST_LEGS):
        np.minimum.at(landed, destination, landed[origin] + rates)
    through, second = landed[origin] + rates, np.full(len(landed), np.inf)
    cheapest = np.flatnonzero((through <= landed[destination]) & (through < np.inf))
    best = cheapest[np.unique(destination[cheapest], return_index=True)[1]]
    through[best] = np.inf
    np.minimum.at(second, destination, through)
    needs = demand = data.demand.ravel()
    for _ in range(_MOST_LEGS):
        needs = demand + np.bincount(origin[best], needs[destination[best]], len(demand))
    best = best[needs[destination[best]] > 0]
    saved = (second[destination[best]] - landed[destination[best]]) * needs[destination[best]]
    savings = np.bincount(data.origin[best], saved, len(data.role))
    costs = data.sign_cost.min(axis=1) * ~data.under_contract.astype(bool)
    costs += data.keep_cost.sum(axis=1)
    np.add.at(costs, data.sizes.facility, data.sizes.keep_cost * data.rule.shape[1])
    return (costs > savings)[data.partners]


@dataclass(frozen=True)
class FastPath:
    network: Network
    general: Formulate

    def oracles(
        self,
        objectives: Sequence[Objective],
        price: Callable[[Tables], Plan],
        control: Control,
        side_limits: SideLimits | None = None,
    ) -> Callable[[], Oracle]:
        goals, limits = goals_of(self.network), dict(side_limits or {})
        for each in goals.measures:
            if each.name in goals.limits:
                own = goals.limits[each.name]
                limits[each] = (min if each.sense == "min" else max)(own, limits.get(each, own))

        def general() -> Callable[[], Oracle]:
            formulation = self.general(self.network, control)
            return formulation.oracles(objectives, price, control, side_limits or {})

        translation = Translation(self.network, objectives, limits)
        return location.oracles(translation, price, control, general)
