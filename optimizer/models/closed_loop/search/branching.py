"""Where to split a box: where the relaxation underestimates the cost most."""

import numpy as np

from optimizer.models.closed_loop.schema import SITES
from optimizer.models.closed_loop.search.relaxation import Relaxation
from optimizer.models.closed_loop.search.site_costs import LEVELS

# A limit moves one side of a box: (0 for the least or 1 for the most, position, value).
Limit = tuple[int, int, float]
Half = tuple[Limit, ...]
_WHOLE = 1e-6
# A split keeps at least this share of a range on each side, so that ranges shrink.
_MARGIN = 0.05
_FEW_IN_TIER = 4


def halves(
    relaxation: Relaxation,
    box: np.ndarray,
    solution: np.ndarray,
    site_errors: tuple[np.ndarray, ...],
    with_safety: bool,
) -> tuple[Half, Half] | None:
    """Two halves that cover the box, the more promising first; None if it is priced exactly."""
    throughput, paid, due = site_errors
    opened, counts = solution[relaxation.opened], solution[relaxation.counts]
    partly = (opened < 1 - _WHOLE) & (due > 0)
    by_site = np.where(partly, np.minimum(due - paid, 2 * paid + 1e-6 * due), due - paid) * (
        due > 0
    )
    by_safety, values = relaxation.safety.errors(solution)
    by_safety[np.ptp(box[:, relaxation.at_safety], axis=0) < 1e-9] = 0
    tiers = relaxation.sites.tier
    by_tier = np.bincount(tiers, by_site.clip(0), len(SITES))
    by_safety *= with_safety
    hidden = max(by_tier.max(), by_safety.max(initial=0))
    if hidden <= 2e-9 * (relaxation.money + due.sum()):
        return None
    # Branching on the number of open sites in a tier raises the bound more than on one site.
    first = np.arange(len(SITES)) * len(LEVELS)
    fraction = np.abs(counts - np.round(counts))
    if np.any(fraction[first] > _WHOLE):
        level = first[np.where(fraction[first] > _WHOLE, by_tier, -1.0).argmax()]
        return _between(relaxation.at_counts.start + level, counts[level])
    if by_tier.max() < hidden:
        at = int(by_safety.argmax())
        return _around(box, relaxation.at_safety.start + at, values[at])

    tier = by_tier.argmax()
    # In a small tier, skip the counts by level and branch on single sites.
    levels = len(LEVELS) if np.count_nonzero(tiers == tier) > _FEW_IN_TIER else 1
    for level in range(first[tier], first[tier] + levels):
        at, count = relaxation.at_counts.start + level, counts[level]
        if fraction[level] > _WHOLE:
            return _between(at, count)
        if level == first[tier] and box[1, at] > round(count):
            # With an upper limit on the count, `narrow` can raise each site's least throughput.
            return _between(at, round(count) + 0.1)
    site = int(np.where(tiers == tier, by_site, -np.inf).argmax())
    if partly[site]:
        return _between(relaxation.at_opened.start + site, np.clip(opened[site], _WHOLE, 1))
    return _by_throughput(relaxation, box, solution, site, throughput[site])


def _between(at: int, value: float) -> tuple[Half, Half]:
    down, up = ((1, at, np.floor(value)),), ((0, at, np.ceil(value)),)
    return (up, down) if value % 1 > 0.3 else (down, up)


def _around(box: np.ndarray, at: int, value: float) -> tuple[Half, Half]:
    least, most = box[:, at]
    split = min(max(value, least + _MARGIN * (most - least)), most - _MARGIN * (most - least))
    down, up = ((1, at, split),), ((0, at, split),)
    return (up, down) if value > (least + most) / 2 else (down, up)


def _by_throughput(
    relaxation: Relaxation, box: np.ndarray, solution: np.ndarray, site: int, throughput: float
) -> tuple[Half, Half]:
    """Split at a capacity where the site mixes sizes, and otherwise where it lands."""
    sites, at = relaxation.sites, relaxation.at_throughput.start + site
    is_open = (0, relaxation.at_opened.start + site, 1.0)
    mixed = (sites.site == site) & (solution[relaxation.mix] > 1e-9)
    cheapest = sites.fixed_cost[mixed].min()
    if sites.fixed_cost[mixed].max() > cheapest:
        capacity = sites.end[(sites.site == site) & (sites.fixed_cost == cheapest)].max()
        return ((0, at, capacity * (1 + 1e-9)), is_open), ((1, at, capacity),)
    first, second = (
        (*half, is_open) if half[0][0] == 0 else half for half in _around(box, at, throughput)
    )
    return first, second
