"""What a site costs by its throughput, underestimated by chords.

A site pays for the cheapest size that fits, plus a root for cycle stock. That is concave between
capacities, so the relaxation picks a mix of *vertices*: the ends of such pieces, truly priced.
"""

from dataclasses import dataclass

import numpy as np

from optimizer.models.closed_loop.pricing import Pricing
from optimizer.models.closed_loop.schema import SITES

# Sites are counted from each of these shares of their tier's largest capacity. Branching on a
# count settles how many are part full without having to say which.
LEVELS = np.array([0.0, 0.15, 0.45])
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Sites:
    """Quantities are in units of the relaxation."""

    # By site.
    facility: np.ndarray
    tier: np.ndarray
    cycle: np.ndarray
    largest: np.ndarray
    # By vertex. Three in turn belong to a piece: its start, its tier's remainder and its end.
    site: np.ndarray
    start: np.ndarray
    end: np.ndarray
    fixed_cost: np.ndarray
    level: np.ndarray
    # By tier: its throughput for each unit delivered.
    load: np.ndarray

    def __len__(self) -> int:
        return len(self.facility)

    def vertices(
        self, low: np.ndarray, high: np.ndarray, remainder: np.ndarray
    ) -> tuple[np.ndarray, ...]:
        """Each vertex's throughput and cost, and whether it lies within its site's range."""
        site, start, end = self.site[::3], self.start[::3], self.end[::3]
        first, last = np.maximum(start, low[site]), np.minimum(end, high[site])
        middle = remainder[self.tier[site]]
        inside = (first < middle) & (middle < last)
        usable = np.column_stack([first <= last, inside, first < last]).ravel()
        throughput = np.where(usable, np.column_stack([first, middle, last]).ravel(), self.end)
        return throughput, self.fixed_cost + self.cycle[self.site] * np.sqrt(throughput), usable

    def cost(self, site: np.ndarray, throughput: np.ndarray) -> np.ndarray:
        """What open sites truly cost; inf past their largest size."""
        fits = (self.site[::3] == site[:, None]) & (
            self.end[::3] >= throughput[:, None] * (1 - 1e-8)
        )
        fixed_cost = np.where(fits, self.fixed_cost[::3], np.inf).min(axis=1, initial=np.inf)
        return fixed_cost + self.cycle[site] * np.sqrt(throughput)

    def narrow(
        self,
        delivered: tuple[float, float],
        opened: np.ndarray,
        throughput: np.ndarray,
        counts: np.ndarray,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Tighten ranges in place by each tier's total. Each has rows for its least and most.

        Gives by tier the fewest sites that can carry the total, and the remainder that is left to
        the last of them. Counting no site for more than that remainder, any plan has as many.
        """
        fewest, remainder = np.zeros(len(self.load)), np.ones(len(self.load))
        for tier, load in enumerate(self.load):
            mine = np.flatnonzero((self.tier == tier) & (opened[1] > 0))
            least, most = load * delivered[0] * (1 - _ROUNDING), load * delivered[1]
            low, high = throughput[:, mine]
            taken = low * opened[0, mine]
            high = np.minimum(high, most * (1 + _ROUNDING) - (taken.sum() - taken))
            room = np.concatenate([[0.0], np.sort(high)[::-1].cumsum()])
            count = counts[:, tier * len(LEVELS)]
            needed = np.searchsorted(room, least)
            count[0] = max(count[0], needed)
            if needed and least - room[needed - 1] > 1e-4 * least:
                fewest[tier], remainder[tier] = needed, least - room[needed - 1]
            if at_most := int(min(count[1], len(mine))):
                others = np.minimum(room[at_most - 1], room[at_most] - high)
                low = np.maximum(low, least - others)
            throughput[:, mine] = low, high
        return fewest, remainder


def sites_of(pricing: Pricing, unit: float) -> Sites:
    data, sizes = pricing.data, pricing.data.sizes
    facility = np.flatnonzero(np.isin(data.role, SITES))
    tier = np.array([SITES.index(role) for role in data.role[facility]], dtype=int)
    # No site can use more than the whole loop carries.
    most = min(data.returns.sum() * data.sold_share, data.demand.sum()) * data.loads[tier]
    largest = np.minimum(data.largest[facility], most)
    pieces = []
    for site, place in enumerate(facility):
        own = sizes.facility == place
        capacity, fixed_cost = sizes.capacity[own], sizes.fixed_cost[own] - pricing.committed[place]
        levels = LEVELS * largest[tier == tier[site]].max()
        ends = np.unique(np.minimum([*levels, *capacity], largest[site]))
        for start, end in zip(ends[:-1], ends[1:], strict=True):
            level = np.count_nonzero(levels <= start)
            pieces.append((site, start, end, fixed_cost[capacity >= end].min(), level))
    site, start, end, fixed_cost, level = np.repeat(np.array(pieces).reshape(-1, 5), 3, axis=0).T
    cycle = pricing.cycle[facility] * np.sqrt(unit)
    return Sites(
        facility,
        tier,
        cycle,
        largest / unit,
        site.astype(int),
        start / unit,
        end / unit,
        fixed_cost,
        level.astype(int),
        data.loads,
    )
