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
# Where all contracts together cost less than this share of the flows, rounding is nearly exact.
_LEAST_FIXED_SHARE = 0.02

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
    origin, destination = (
        (end, data.product, data.period) for end in (data.origin, data.destination)
    )
    rates = data.unit_cost + data.delay_cost + data.work_cost[origin]
    landed = np.where(data.is_producer[:, None, None], 0.0, np.full(data.demand.shape, np.inf))
    for _ in range(3):
        np.minimum.at(landed, destination, landed[origin] + rates)
    flows = (np.where(np.isfinite(landed), landed, 0.0) * data.demand).sum()
    fixed = (data.sign_cost.mean(axis=1) + data.keep_cost.sum(axis=1)).sum()
    fixed += data.sizes.keep_cost.sum() * data.rule.shape[1]
    return bool(fixed > _LEAST_FIXED_SHARE * flows)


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
