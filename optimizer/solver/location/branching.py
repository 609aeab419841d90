"""Ways to split a region of schedules in two."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optimizer.solver.location.master import Region, Relaxed

WHOLE = 1e-7


def by_site(region: Region, site: int) -> list[Region]:
    """The site is never open, or is at some time. Signing costs make this the stronger split."""
    allowed, needed = region.allowed.copy(), region.needed.copy()
    allowed[site, :, 1:], needed[site] = False, True
    return [replace(region, allowed=allowed), replace(region, needed=needed)]


def by_period(region: Region, relaxed: Relaxed) -> Iterator[list[Region]]:
    """In one period a site has at least some size, or less. There is one split for each site that
    is not whole, the site furthest from whole first, and the likelier half first."""
    at_least = relaxed.opened[:, :, ::-1].cumsum(axis=2)[:, :, ::-1]
    fraction = np.minimum(at_least, 1 - at_least)
    fraction[fraction <= WHOLE] = 0.0
    totals = fraction.sum(axis=(1, 2))
    for site in np.argsort(-totals, kind="stable")[: np.count_nonzero(totals)]:
        # Of periods that tie, the middle one says the most about the others.
        tied = np.argwhere(fraction[site] >= 0.99 * fraction[site].max())
        period, size = tied[len(tied) // 2]
        larger, smaller = region.allowed.copy(), region.allowed.copy()
        larger[site, period, : size + 1] = smaller[site, period, size + 1 :] = False
        halves = [replace(region, allowed=larger), replace(region, allowed=smaller)]
        yield halves if at_least[site, period, size] > 0.5 else halves[::-1]


def rounded_by_period(region: Region, relaxed: Relaxed) -> Region:
    """In every period, the partly open site that is nearest to one state is held in it."""
    closed = 1 - relaxed.opened.sum(axis=2, keepdims=True)
    shares = np.concatenate([closed, relaxed.opened], axis=2)
    shares[shares.max(axis=2) >= 1 - WHOLE] = 0.0
    allowed = region.allowed.copy()
    for period, own in enumerate(shares.transpose(1, 0, 2)):
        if own.any():
            site, state = np.unravel_index(own.argmax(), own.shape)
            allowed[site, period] = np.arange(own.shape[1]) == state
    return replace(region, allowed=allowed)


def narrowed(region: Region, relaxed: Relaxed, score: float) -> Region:
    """Reduced-cost fixing: the region without the choices that cannot beat `score`."""
    allowed, room = region.allowed.copy(), score - relaxed.bound
    allowed[relaxed.rise_if_open >= room, :, 1:] = False
    return Region(allowed, region.needed | (relaxed.rise_if_closed >= room))


class Pseudocosts:
    """The mean rise in the bound for closing and for opening each site, per unit of the change."""

    def __init__(self, sites: int) -> None:
        self.sums, self.counts = np.zeros((2, 2, sites))

    def learn(self, site: int, share: float, rises: np.ndarray) -> None:
        self.sums[:, site] += rises / np.maximum([share, 1 - share], 0.02)
        self.counts[:, site] += 1

    def ranked(self, ever: np.ndarray) -> list[int]:
        """The partly open sites, most promising first. A mean starts from that of all sites."""
        changes = np.array([ever, 1 - ever])
        usual = (self.sums.sum(axis=1) + 1e-9) / (self.counts.sum(axis=1) + 1)
        merits = (changes * (self.sums + usual[:, None]) / (self.counts + 1)).prod(axis=0)
        partly = np.flatnonzero(changes.min(axis=0) > WHOLE)
        return partly[np.argsort(-merits[partly], kind="stable")].tolist()
