"""The variables and constraints of one scenario."""

from dataclasses import dataclass

import numpy as np

from optimizer.modeling.arrays import grouped, summed, within
from optimizer.modeling.blocks.capacity import add_capacity
from optimizer.modeling.blocks.flows import Flows, add_balance, add_demand, add_flows
from optimizer.modeling.blocks.sites import Sites, add_cover, add_size_capacity
from optimizer.modeling.builder import Builder, Parts, Term, in_one_row
from optimizer.modeling.causes import links, lowering, raising
from optimizer.models.resilience.data import Data, data_of
from optimizer.models.resilience.schema import OBJECTIVES, SITES
from optimizer.tables.network import Network

SIGNS = np.array([objective.sign for objective in OBJECTIVES])


@dataclass(frozen=True)
class Scenario:
    """One scenario's flows, and the lane of each. Its rules have names that end in `suffix`."""

    data: Data
    suffix: str
    lanes: np.ndarray
    flows: Flows

    @property
    def load(self) -> Term:
        """The capacity that the flows take, by facility and period."""
        origin, item, period = self.flows.source
        return Term((origin, period), self.flows.variables, self.data.use[origin, item])

    def objectives(self, sites: Sites) -> list[Parts]:
        """NPV, lateness and reliability, with maximised ones negated."""
        npv, *others = [[(self.flows.variables, each[self.lanes])] for each in self.data.points]
        return [[*npv, (sites.opened, self.data.investment)], *others]


def add_scenario(builder: Builder, network: Network, scenario: int, suffix: str = "") -> Scenario:
    """Flows that meet demand, balance at every site, and keep within suppliers' capacities."""
    data, names, periods = data_of(network), network.names("facilities"), network.names("periods")
    lanes = _usable_lanes(data, scenario)
    ends = within(data.lanes.source, lanes), within(data.lanes.target, lanes)
    flows = add_flows(builder, *ends, name=f"flow{suffix}")
    sold = data.role[flows.target[0]] == "customer"
    supplied, made = (data.role[flows.source[0]] == role for role in ("supplier", "plant"))

    less_demand = lowering(
        "demand",
        data.demand,
        lambda at, i, t: f"the demand planned for {names[at]} ({data.items[i]}, {periods[t]})",
        lambda at, i, t: links(network, "demand", "quantity", at, i - data.materials, t),
        weight=1000,
    )
    add_demand(builder, [flows.inflow(sold)], data.demand, less_demand, name=f"demand{suffix}")

    plant, product, period = within(flows.source, made)
    cells = plant[:, None], np.arange(data.materials), period[:, None]
    used = Term(cells, flows.variables[made, None], -data.recipe[product, : data.materials])
    terms = [flows.inflow(~sold), flows.outflow(-1.0 * (~supplied & ~made)), used]
    add_balance(builder, terms, np.zeros(data.demand.shape), f"balance{suffix}")

    more_supply = raising(
        "suppliers' capacities",
        data.offered,
        lambda at, i, t: f"the capacity of {names[at]} for {data.items[i]} in {periods[t]}",
        lambda *cell: links(network, "offers", "capacity", *cell),
        rank=1,
    )
    add_capacity(builder, f"offer{suffix}", [flows.outflow(supplied)], data.offered, more_supply)
    return Scenario(data, suffix, lanes, flows)


def add_capacities(builder: Builder, sites: Sites, scenario: Scenario) -> None:
    data, flows, suffix = scenario.data, scenario.flows, scenario.suffix
    add_size_capacity(builder, f"capacity{suffix}", scenario.load, sites, data.use @ data.need)

    # A closed site ships nothing, even of a product that takes no capacity. Saying so for each
    # customer stops the relaxation from opening a sliver of the warehouse nearest to it.
    (origin, item, period), destination = flows.source, flows.target[0]
    sold = data.role[destination] == "customer"
    linked = sold | (data.sites[origin] & (data.use[origin, item] == 0))
    wanted = np.where(sold, data.demand[flows.target], data.need[item, period])
    (site, _), route = grouped(origin[linked], destination[linked])
    carried, volume = (
        Term((route,), flows.variables[linked]),
        summed(site.shape, (route,), wanted[linked]),
    )
    add_capacity(builder, f"route{suffix}", [carried], volume, switch=sites.is_open[site])


def add_covers(builder: Builder, data: Data, sites: Sites, scenarios: list[int]) -> None:
    """In each tier, the sites that are not out must hold the busiest period's load."""
    for tier in SITES:
        peak = (data.use[data.role == tier] @ data.need).max(initial=0)
        standing = np.unique((data.role == tier) & ~data.out[scenarios], axis=0)
        for at, among in enumerate(standing if peak > 0 else ()):
            add_cover(builder, f"cover_{tier}_{at}", sites, among, peak)


def add_regrets(
    builder: Builder, sites: Sites, scenario: Scenario, limits: np.ndarray, *more: Term
) -> None:
    """Keep each objective, negated if maximised, and any further terms within its limit."""
    rows = enumerate(scenario.objectives(sites))
    terms = [term for row, parts in rows for term in in_one_row(parts, row)]
    builder.rule(f"regret{scenario.suffix}", [*terms, *more], "<=", limits)


def _usable_lanes(data: Data, scenario: int) -> np.ndarray:
    lanes = data.lanes
    standing = ~data.out[scenario] & (~data.sites | data.sizes.can_open)
    usable = standing[lanes.origin] & standing[lanes.destination]
    usable &= data.need[lanes.item, lanes.period] > 0
    usable &= (data.role[lanes.destination] != "customer") | (data.demand[lanes.target] > 0)
    supplied = data.role[lanes.origin] == "supplier"
    usable &= ~supplied | (data.offered[lanes.source] > 0)
    usable[_dominated(data, np.flatnonzero(usable & supplied))] = False
    return np.flatnonzero(usable)


def _dominated(data: Data, supply: np.ndarray) -> np.ndarray:
    """Supply lanes that no plan needs: the same plant has a supplier that is no dearer, no less
    reliable, and able to cover the whole network."""
    lanes = data.lanes
    group = np.ravel_multi_index(within(lanes.target, supply), data.demand.shape)
    # Keys rise with reliability, and from group to group, so one running maximum serves them all.
    key = group * len(supply) + np.unique(-data.points[2, supply], return_inverse=True)[1]
    ample = data.offered[lanes.source] >= data.need[lanes.item, lanes.period]
    order = np.lexsort((-key, data.points[0, supply], group))
    best_so_far = np.maximum.accumulate(np.where(ample[supply], key, -1)[order])
    return supply[order[1:]][best_so_far[:-1] >= key[order[1:]]]
