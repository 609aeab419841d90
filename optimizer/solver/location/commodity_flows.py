"""The cheapest flow of one product in one period (a commodity), and the Benders cut that it proves.

The nodes are each site's entrance, the customers, each site's exit, and the root. A site's work is
the flow to its exit: from its entrance, or from the root if the site is a source.
"""

import numpy as np

from optimizer.solver.location.compiling import compiled, inner
from optimizer.solver.location.network_simplex import ARC, PARENT, improve


@compiled
def route_commodities(
    commodities: np.ndarray,
    starts: np.ndarray,
    tails: np.ndarray,
    heads: np.ndarray,
    parallel: bool,
    most: np.ndarray,
    rates: np.ndarray,
    source: np.ndarray,
    demand: np.ndarray,
    capacity: np.ndarray,
    weights: np.ndarray,
    opened: np.ndarray,
    tolls: np.ndarray,
    exits: np.ndarray,
    carried: np.ndarray,
    amounts: np.ndarray,
    work: np.ndarray,
    totals: np.ndarray,
    unmet: np.ndarray,
    worth: np.ndarray,
    gains: np.ndarray,
    numbers: np.ndarray,
    places: np.ndarray,
    tree: np.ndarray,
) -> int:
    """Route each commodity with the sites `opened`, perhaps in part, and a toll on their work.

    `exits` holds prices at the sites' exits, which guide the start and are then updated. The
    arrays after it are filled in, and the last three are work space. Whatever sites are opened, a
    commodity's flow costs at least `worth - gains . opened`. Returns how many lanes are listed.
    """
    sites, ends = len(source), len(source) + demand.shape[1]
    root, listed = ends + sites, 0
    tail, head, lane_of, first = places[0], places[1], places[2], tree[-1, : ends + 1]
    cost, room, flow, side, lane_cost = numbers[0], numbers[1], numbers[2], numbers[3], numbers[4]
    price, share = numbers[5, : root + 1], numbers[6, :ends]
    for commodity in commodities:
        start, stop = starts[commodity], starts[commodity + 1]
        origin, target, limit = tails[start:stop], heads[start:stop], most[start:stop]
        for lane in range(len(origin)):
            lane_cost[lane] = 0.0
        for measure in range(len(weights)):
            weight, rate = weights[measure], rates[measure, start:stop]
            for lane in range(len(origin) if weight else 0):
                lane_cost[lane] += weight * rate[lane]
        # Of lanes with the same ends, only the cheapest counts.
        kept = 0
        for lane in range(1, len(origin) if parallel else 0):
            if origin[lane] != origin[kept] or target[lane] != target[kept]:
                kept = lane
            elif lane_cost[lane] < lane_cost[kept]:
                lane_cost[kept], kept = np.inf, lane
            else:
                lane_cost[lane] = np.inf

        # The arcs: each site's work, one for unmet need at each end, and the lanes in use.
        dearest = 0.0
        for end in range(ends):
            share[end], first[end + 1] = end >= sites, 0
        for site in range(sites):
            tail[site], head[site] = root if source[site] else site, ends + site
            cost[site], room[site] = tolls[commodity, site], 0.0
            dearest = max(dearest, abs(cost[site]))
            for option in range(opened.shape[2]):
                share[site] += opened[commodity, site, option]
                room[site] += opened[commodity, site, option] * capacity[commodity, site, option]
        arcs = first[0] = root
        for lane in range(len(origin)):
            if share[origin[lane]] > 0 and share[target[lane]] > 0 and lane_cost[lane] < np.inf:
                tail[arcs], head[arcs], lane_of[arcs] = ends + origin[lane], target[lane], lane
                cost[arcs], room[arcs] = lane_cost[lane], limit[lane] * share[origin[lane]]
                dearest = max(dearest, abs(lane_cost[lane]))
                first[target[lane] + 1] += 1
                arcs += 1
        penalty = 4 * (sites + 1) * dearest if dearest > 0 else 1.0
        for end in range(ends):
            first[end + 1] += first[end]
            arc = sites + end
            tail[arc], head[arc], cost[arc], room[arc] = root, end, penalty, np.inf

        _start(
            first, tail, cost, room, flow, side, tree, source, demand[commodity], exits[commodity]
        )
        improve(arcs, tail, head, cost, room, flow, side, tree, price)

        unmet[commodity] = worth[commodity] = 0.0
        for end in range(ends):
            unmet[commodity] += flow[sites + end]
        for end in range(sites, ends):
            value = price[end] * demand[commodity, end - sites]
            worth[commodity] += value - 1e-14 * abs(value)
        for site in range(sites):
            work[commodity, site] = flow[site]
            if share[site] > 0:
                exits[commodity, site] = price[ends + site]
        for measure in range(len(weights)):
            totals[commodity, measure] = 0.0
        for arc in range(root, arcs):
            if flow[arc] > 0:
                lane = start + lane_of[arc]
                if listed < len(carried):
                    carried[listed], amounts[listed] = lane, flow[arc]
                    listed += 1
                for measure in range(len(weights)):
                    totals[commodity, measure] += rates[measure, lane] * flow[arc]
        _price_entrances(origin, target, lane_cost, source, share, tolls[commodity], price, cost)
        for site in range(sites):
            if share[site] == 0:
                exits[commodity, site] = price[site] + tolls[commodity, site]
        charge, earned = tolls[commodity], gains[commodity]
        _gains(
            origin,
            target,
            lane_cost,
            limit,
            capacity[commodity],
            charge,
            price,
            earned,
            numbers,
            tree,
            tail,
        )
    return listed


@inner
def _start(
    first: np.ndarray,
    tail: np.ndarray,
    cost: np.ndarray,
    room: np.ndarray,
    flow: np.ndarray,
    side: np.ndarray,
    tree: np.ndarray,
    source: np.ndarray,
    demand: np.ndarray,
    exits: np.ndarray,
) -> None:
    """A first flow and its tree: each customer, then each entrance, takes the cheapest supply."""
    sites, ends = len(source), len(first) - 1
    for arc in range(first[ends]):
        flow[arc], side[arc] = 0.0, 1.0
    for site in range(sites):
        tree[PARENT, ends + site], tree[ARC, ends + site], side[site] = tail[site], site, 0.0
    for end in range(ends - 1, -1, -1):
        need = demand[end - sites] if end >= sites else 0.0 if source[end] else flow[end]
        rounding = 1e-13 * need
        while True:
            best, least = sites + end, np.inf
            for arc in range(first[end], first[end + 1]):
                site = tail[arc] - ends
                usable = side[arc] > 0 and side[site] == 0 and (end >= sites or source[site])
                if cost[arc] + exits[site] < least and usable:
                    best, least = arc, cost[arc] + exits[site]
            if least == np.inf:
                flow[best] = need
                break
            site = tail[best] - ends
            spare = room[site] - flow[site]
            last = need <= min(room[best], spare) + rounding
            flow[best] = need if last else min(room[best], spare)
            flow[site] += flow[best]
            need -= flow[best]
            if last:
                break
            if spare <= room[best]:
                side[site], side[best] = -1.0, 0.0
                tree[PARENT, ends + site], tree[ARC, ends + site] = end, best
            else:
                side[best] = -1.0
        tree[PARENT, end], tree[ARC, end], side[best] = tail[best], best, 0.0


@inner
def _price_entrances(
    origin: np.ndarray,
    target: np.ndarray,
    cost: np.ndarray,
    source: np.ndarray,
    share: np.ndarray,
    tolls: np.ndarray,
    price: np.ndarray,
    resale: np.ndarray,
) -> None:
    """Any prices give a valid cut. A closed site's is that of its cheapest open supplier, and no
    site's is above the most that it could sell for, so that suppliers gain as little as can be."""
    sites, ends = len(source), len(share)
    for site in range(sites):
        resale[site] = -np.inf
    for lane in range(len(origin)):
        site, end = origin[lane], target[lane]
        if end >= sites:
            break
        if share[end] == 0 and share[site] > 0:
            price[end] = min(price[end], price[ends + site] + cost[lane])
    for lane in range(len(origin)):
        resale[origin[lane]] = max(resale[origin[lane]], price[target[lane]] - cost[lane])
    for site in range(sites):
        if source[site]:
            price[site] = 0.0
        elif resale[site] > -np.inf:
            price[site] = min(price[site], resale[site] - tolls[site])


@inner
def _gains(
    origin: np.ndarray,
    target: np.ndarray,
    cost: np.ndarray,
    most: np.ndarray,
    capacity: np.ndarray,
    tolls: np.ndarray,
    price: np.ndarray,
    gains: np.ndarray,
    numbers: np.ndarray,
    tree: np.ndarray,
    earlier: np.ndarray,
) -> None:
    """What each site could earn at these prices: a continuous knapsack (Wentges, 1996)."""
    sites = len(tolls)
    # Each site's profitable lanes are a chain from its `latest`. Lanes are counted from 1 in it.
    latest, margin, profit, units = tree[0], numbers[0], numbers[1], numbers[2]
    for site in range(sites):
        latest[site] = 0
    for lane in range(len(origin)):
        site = origin[lane]
        margin[lane] = price[target[lane]] - cost[lane] - price[site] - tolls[site]
        if margin[lane] > 0:
            earlier[lane], latest[site] = latest[site], lane + 1
    for site in range(sites):
        for option in range(capacity.shape[1]):
            count, lane, offered, gain = 0, latest[site] - 1, 0.0, 0.0
            while lane >= 0:
                profit[count], units[count] = margin[lane], most[lane]
                offered, gain = offered + most[lane], gain + most[lane] * margin[lane]
                count, lane = count + 1, earlier[lane] - 1
            spare = capacity[site, option]
            if offered > spare:
                gain = 0.0
            # Quickselect: take all above a trial profit if that fits, or else drop the rest.
            while offered > capacity[site, option] and count > 0 and spare > 0:
                trial, above, level, earned = profit[count // 2], 0.0, 0.0, 0.0
                for at in range(count):
                    above += units[at] * (profit[at] > trial)
                    level += units[at] * (profit[at] == trial)
                    earned += units[at] * profit[at] * (profit[at] > trial)
                fits, kept = above <= spare, 0
                if fits:
                    gain += earned + trial * min(level, spare - above)
                    spare -= above + level
                for at in range(count):
                    keep = profit[at] < trial if fits else profit[at] > trial
                    profit[kept], units[kept] = profit[at], units[at]
                    kept += keep
                count = kept
            gains[site, option] = gain
