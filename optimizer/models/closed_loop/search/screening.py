"""For each site, a bound on every plan that uses it, so that a large search can leave most out.

One linear programme prices each site's flows. At those prices the tiers are independent, and
dynamic programming finds what each must pay for whole sites, which the programme itself misses.
"""

import threading

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from optimizer.models.closed_loop.search.program import Program
from optimizer.models.closed_loop.search.relaxation import Relaxation
from optimizer.models.closed_loop.search.site_costs import Sites

_ROUNDS_OF_CUTS = 8
# Every site must carry about this share of the flow: an idle site's dual prices are arbitrary.
_TRICKLE = 1e-4
# The work allowed for adding one site to a tier's table, which sets how fine the table is.
_CELLS = 120_000


class Screen:
    def __init__(self, relaxation: Relaxation) -> None:
        self.relaxation = relaxation
        self._own = threading.local()

    def bounds(self, delivered: float) -> tuple[float, np.ndarray]:
        """The least cost of delivering this much: at all, and with each site in use."""
        relaxation, sites = self.relaxation, self.relaxation.sites
        amount = delivered / relaxation.unit
        if (priced := self._prices(amount)) is None:
            return 0.0, np.zeros(len(sites))
        least, per_site, per_unit = priced
        extra = np.zeros(len(sites))
        for tier, load in enumerate(sites.load):
            mine = np.flatnonzero((sites.tier == tier) & (sites.largest > 0))
            extra[sites.tier == tier] = np.inf
            if load > 0:
                cost, with_each = _tier(sites, mine, load * amount, per_site, per_unit)
                least, extra[mine] = least + cost, with_each - cost
        return least, least + extra

    def _prices(self, amount: float) -> tuple[float, np.ndarray, np.ndarray] | None:
        """A plane under the cost of flows: its base, and its slopes in opening and throughput."""
        relaxation, sites = self.relaxation, self.relaxation.sites
        setting = relaxation.setting(relaxation.whole_box.copy(), (amount, amount))
        if setting is None:
            return None
        program = getattr(self._own, "program", None)
        if program is None or program.height > 3 * np.count_nonzero(~relaxation.rows.lazy):
            program = Program(
                relaxation.rows, relaxation.costs, setting.parameters, relaxation.control
            )
        self._own.program = program
        trickle = np.minimum(_TRICKLE * amount * sites.load[sites.tier], sites.largest / 100)
        # Where a site is cut off from the loop, it cannot be given any flow.
        for least in (trickle, 0.0):
            lower = setting.lower.copy()
            lower[relaxation.throughput] = least
            program.change(setting.parameters, lower, setting.upper)
            value, solution = program.solve()
            if solution is not None:
                break
        for _ in range(_ROUNDS_OF_CUTS):
            if solution is None or not relaxation.cut(
                program, solution, value * relaxation.money / 1e3
            ):
                break
            value, solution = program.solve()
        if solution is None:
            return None
        prices = program.prices(relaxation.flow_rows)
        columns = np.array([relaxation.opened, relaxation.throughput])
        base = value - solution[relaxation.site_cost] - (prices * solution)[columns].sum()
        per_site, per_unit = prices[columns] * relaxation.money
        return base * relaxation.money + relaxation.pricing.committed.sum(), per_site, per_unit


def _tier(
    sites: Sites, mine: np.ndarray, total: float, per_site: np.ndarray, per_unit: np.ndarray
) -> tuple[float, np.ndarray]:
    """A bound on what the sites pay to carry `total` between them: at all, and with each open.

    Throughputs count in whole steps. Each may round either way, so no plan is left out.
    """
    largest = np.minimum(sites.largest[mine], total)
    steps = int(np.sqrt(_CELLS * total / largest.max()))
    step = total / steps
    # Subtract the marginal cost of a unit, so that rounding a throughput down saves almost nothing.
    rates = (sites.cost(mine, largest) + per_site[mine]) / largest + per_unit[mine]
    order = np.argsort(rates)
    rate = rates[order[min(int(np.searchsorted(largest[order].cumsum(), total)), len(mine) - 1)]]
    costs = [
        per_site[site] + _by_step(sites, site, most, step, per_unit[site] - rate)[: steps + 1]
        for site, most in zip(mine, largest, strict=True)
    ]
    nothing = np.append(0.0, np.full(steps, np.inf))
    before, after, with_each = [nothing], nothing, np.zeros(len(mine))
    for cost in costs:
        before.append(np.minimum(before[-1], _joined(before[-1], cost)))
    for at in reversed(range(len(mine))):
        with_it = _joined(after, costs[at])
        with_each[at] = (before[at] + with_it[::-1]).min()
        after = np.minimum(after, with_it)
    return float(after[-1] + rate * total), with_each + rate * total


def _by_step(sites: Sites, site: int, most: float, step: float, slope: float) -> np.ndarray:
    """For each whole number of steps, the least that the site costs within a step of it."""
    count = int(np.ceil(most / step))
    grid = np.minimum(np.arange(count + 1) * step, most)
    # Cost is concave between capacities, so its least in a step is at an end or a capacity.
    own = sites.site == site
    amounts = np.concatenate([grid, np.minimum(sites.end[own], most)])
    fixed_costs = sites.fixed_cost[own][np.searchsorted(sites.end[own], amounts * (1 - 1e-8))]
    costs = fixed_costs + sites.cycle[site] * np.sqrt(amounts) + slope * amounts
    in_step = np.minimum(costs[:count], costs[1 : count + 1])
    np.minimum.at(in_step, np.minimum(amounts // step, count - 1).astype(int), costs)
    return np.minimum(np.append(in_step, np.inf), np.append(np.inf, in_step))


def _joined(table: np.ndarray, cost: np.ndarray) -> np.ndarray:
    """The least cost of each total, from a table of them and one more site that opens."""
    padded = np.concatenate([np.full(len(cost) - 1, np.inf), table])
    return (sliding_window_view(padded, len(table)) + cost[::-1, None]).min(axis=0)
