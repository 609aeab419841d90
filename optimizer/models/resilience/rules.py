"""The variables and constraints of one scenario."""

from dataclasses import dataclass

import numpy as np

from optimizer.modeling.arrays import summed, within
from optimizer.modeling.builder import Builder, Term, each
from optimizer.models.resilience.data import Data
from optimizer.models.resilience.schema import OBJECTIVES, SITES

SIGNS = np.array([objective.sign for objective in OBJECTIVES])
_ROW_SIZE = 1e5
# An objective as the (variables, factors) pairs that it sums.
Parts = list[tuple[np.ndarray, np.ndarray]]


@dataclass(frozen=True)
class Design:
    """Binaries by entry of the sizes, and by facility."""

    sizes: np.ndarray
    sites: np.ndarray


@dataclass(frozen=True)
class Flows:
    """One scenario's variables. Its Pyomo components have names that end in `suffix`."""

    scenario: int
    suffix: str
    lanes: np.ndarray
    variables: np.ndarray


def add_design(builder: Builder, data: Data) -> Design:
    opened = builder.variables("open", np.ones(len(data.sizes)), whole=True)
    required = np.where(data.sizes.required, 1, -np.inf)
    builder.rule("required", [Term((data.sizes.facility,), opened)], ">=", required)
    sites = builder.variables("site", data.sites, whole=True)
    by_site = [Term((data.sizes.facility,), opened), each(sites, -1)]
    builder.rule("site_open", by_site, "==", np.zeros(len(sites)))
    return Design(opened, sites)


def add_flows(builder: Builder, data: Data, scenario: int, suffix: str = "") -> Flows:
    """Flows that meet demand, balance at every site, and keep within suppliers' capacities."""
    lanes = _usable_lanes(data, scenario)
    source, target = within(data.lanes.source, lanes), within(data.lanes.target, lanes)
    origin, item, period = source
    flow = builder.variables(f"flow{suffix}", np.full(len(lanes), np.inf))
    sold = data.role[target[0]] == "customer"
    supplied, made = data.role[origin] == "supplier", data.role[origin] == "plant"
    builder.rule(f"demand{suffix}", [Term(target, flow, sold)], "==", data.demand)
    ingredients = (origin[made, None], np.arange(data.materials), period[made, None])
    balance = [
        Term(target, flow, ~sold),
        Term(source, flow, -1.0 * (~supplied & ~made)),
        Term(ingredients, flow[made, None], -data.recipe[item[made], : data.materials]),
    ]
    builder.rule(f"balance{suffix}", balance, "==", np.zeros(data.demand.shape))
    builder.rule(f"offer{suffix}", [Term(source, flow, supplied)], "<=", data.offered)
    return Flows(scenario, suffix, lanes, flow)


def load_of(data: Data, flows: Flows) -> Term:
    """The capacity that the flows take, by facility and period."""
    origin, item, period = within(data.lanes.source, flows.lanes)
    return Term((origin, period), flows.variables, data.use[origin, item])


def add_capacities(builder: Builder, data: Data, design: Design, flows: Flows) -> None:
    sizes, most = data.sizes, data.use @ data.need
    cells = (sizes.facility[:, None], np.arange(most.shape[1]))
    built = Term(cells, design.sizes[:, None], -np.minimum(sizes.capacity[:, None], most[cells]))
    builder.rule(
        f"capacity{flows.suffix}", [load_of(data, flows), built], "<=", np.zeros_like(most)
    )

    # A closed site ships nothing, even of a product that takes no capacity. Saying so for each
    # customer stops the relaxation from opening a sliver of the warehouse nearest to it.
    origin, item, period = within(data.lanes.source, flows.lanes)
    destination = data.lanes.destination[flows.lanes]
    sold = data.role[destination] == "customer"
    linked = sold | (data.sites[origin] & (data.use[origin, item] == 0))
    wanted = np.where(sold, data.demand[destination, item, period], data.need[item, period])
    routes, route = np.unique([origin[linked], destination[linked]], axis=1, return_inverse=True)
    volume = summed(routes.shape[1:], (route,), wanted[linked])
    terms = [Term((route,), flows.variables[linked]), each(design.sites[routes[0]], -volume)]
    builder.rule(f"route{flows.suffix}", terms, "<=", np.zeros_like(volume))


def add_cover(builder: Builder, data: Data, design: Design, scenario: int) -> None:
    """In each tier, the sites that are not out must hold the busiest period's load.

    The flows imply this, but the solver draws far better cuts from a row of binaries alone.
    """
    site = data.sizes.facility
    for tier in SITES:
        peak = (data.use[data.role == tier] @ data.need).max(initial=0) * (1 - 1e-9)
        standing = (data.role[site] == tier) & ~data.out[scenario, site]
        if peak > 0 and not (scenario and standing.sum() == (data.role[site] == tier).sum()):
            share = np.minimum(data.sizes.capacity / peak, 1) * standing
            builder.rule(
                f"cover_{tier}_{scenario}", [Term((np.array(0),), design.sizes, share)], ">=", 1
            )


def add_objectives(builder: Builder, data: Data, design: Design, flows: Flows) -> None:
    for objective, parts in zip(OBJECTIVES, objective_parts(data, design, flows), strict=True):
        builder.objective(objective.name, parts, objective.sense)


def objective_parts(data: Data, design: Design, flows: Flows) -> list[Parts]:
    """NPV, lateness and reliability in one scenario."""
    parts = [[(flows.variables, gains[flows.lanes])] for gains in data.gains]
    parts[0].append((design.sizes, -data.investment))
    return parts


def add_regrets(
    builder: Builder,
    data: Data,
    design: Design,
    flows: Flows,
    best: np.ndarray,
    robustness: float | np.ndarray,
) -> None:
    """Keep each objective near its best in this scenario. `robustness` may be a variable."""
    given = not isinstance(robustness, np.ndarray)
    sizes = np.abs(best)
    # Reliability is below 1 and NPV is in millions: every row is scaled to the same size.
    scales = _ROW_SIZE / np.where(sizes > 0, sizes, _ROW_SIZE)
    terms = [
        Term((np.array(at),), variables, factors * SIGNS[at] * scales[at])
        for at, parts in enumerate(objective_parts(data, design, flows))
        for variables, factors in parts
    ]
    if isinstance(robustness, np.ndarray):
        terms.append(Term((np.arange(len(best)),), robustness, -sizes * scales))
    limits = worst_allowed(best, float(robustness) if given else 0.0)
    builder.rule(f"regret{flows.suffix}", terms, "<=", limits * scales)


def worst_allowed(best: np.ndarray, robustness: float) -> np.ndarray:
    """Limits on the objectives, with maximised ones negated. An optimum is only known so well."""
    return SIGNS * best + (robustness + 1e-9) * np.abs(best)


def _usable_lanes(data: Data, scenario: int) -> np.ndarray:
    lanes = data.lanes
    standing = ~data.out[scenario] & (~data.sites | (data.sizes.by_facility(1) > 0))
    usable = standing[lanes.origin] & standing[lanes.destination]
    usable &= data.need[lanes.item, lanes.period] > 0
    usable &= (data.role[lanes.destination] != "customer") | (data.demand[lanes.target] > 0)
    supplied = data.role[lanes.origin] == "supplier"
    usable &= ~supplied | (data.offered[lanes.source] > 0)
    usable[_outclassed(data, np.flatnonzero(usable & supplied))] = False
    return np.flatnonzero(usable)


def _outclassed(data: Data, supply: np.ndarray) -> np.ndarray:
    """Supply lanes that no plan needs: the same plant has a supplier that is no dearer, no less
    reliable, and able to cover the whole network."""
    lanes = data.lanes
    group = np.ravel_multi_index(within(lanes.target, supply), data.demand.shape)
    levels = np.unique(data.reliability, return_inverse=True)[1]
    # Keys rise from group to group, so one running maximum serves them all.
    key = group * len(levels) + levels[lanes.origin[supply]]
    ample = data.offered[lanes.source] >= data.need[lanes.item, lanes.period]
    order = np.lexsort((-key, -data.gains[0, supply], group))
    best_so_far = np.maximum.accumulate(np.where(ample[supply], key, -1)[order])
    return supply[order[1:]][best_so_far[:-1] >= key[order[1:]]]
