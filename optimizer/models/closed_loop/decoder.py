"""The default closed-loop decoder: genes say how much to collect and which sites to prefer.

Sites open in order of priority until they can carry that much. Returns then take the cheapest way
through them, every share of a batch together, so that a plan is feasible wherever it stops.
"""

import numpy as np

from optimizer.core.control import Control
from optimizer.heuristics.decoding import Decoded, Encoding
from optimizer.modeling.site_genes import first_to_cover, thrift, top_sizes
from optimizer.models.closed_loop.decoder_base import SLIVER, ClosedLoopDecoder
from optimizer.tables.network import Network

# The first gene is the share to collect, and reaches none and all this far from its ends.
_MARGIN = 0.02
# The legs that each share of a collected unit takes.
_BRANCHES = {
    "reuse": ("reuse", "sales"),
    "repair": ("repair", "repaired", "sales"),
    "scrap": ("scrap",),
}


class GreedyLoop(ClosedLoopDecoder):
    """After the first gene come a priority for each size, and a toll for each site."""

    steering = 1

    def __init__(self, network: Network, control: Control) -> None:
        super().__init__(network, control)
        data, per_unit = self.data, self.pricing.per_unit
        self.genes = 1 + len(data.sizes) + len(self.sites)
        self._priorities = slice(1, 1 + len(data.sizes))
        site, capacity = data.sizes.facility, data.sizes.capacity
        lanes_in = np.maximum(self.pricing.inflow(np.ones(len(per_unit))), 1)
        running = (self.pricing.inflow(per_unit) / lanes_in)[site] * capacity
        stock = self.pricing.cycle[site] * np.sqrt(capacity)
        self._thrift = thrift(data.sizes, data.sizes.fixed_cost + running + stock, data.role)
        self._toll = (
            4 * max((per_unit[data.leg == leg].std() for leg in set(data.leg)), default=0) + 1e-6
        )
        self._last_resort = 1e4 * (per_unit.max(initial=0) + self._toll)

    def starts(self) -> np.ndarray:
        genes = np.full((3, self.genes), 0.5)
        genes[:, 0] = 0, 1, 1
        genes[:, self._priorities] = self._thrift
        genes[2, self._priorities] = (self._thrift + 2 * self.data.sizes.largest) / 3
        return genes

    def sample(self, count: int, random: np.random.Generator) -> np.ndarray:
        """From the thriftiest sites to any."""
        genes, daring = super().sample(count, random), random.random((count, 1))
        genes[:, 1:] = daring * genes[:, 1:] + (1 - daring) * self.starts()[0, 1:]
        return genes

    def decode(self, genes: np.ndarray) -> Decoded:
        data, count = self.data, len(genes)
        target = self.most * np.clip((genes[:, 0] - _MARGIN) / (1 - 2 * _MARGIN), 0, 1)
        priority, capacity = top_sizes(data.sizes, genes[:, self._priorities])
        room, toll = np.tile(self.largest, (count, 1)), np.zeros(capacity.shape)
        room[:, self.sites] = capacity[:, self.sites]
        toll[:, self.sites] = self._toll * genes[:, self._priorities.stop :]
        for role, share in self.intake.items():
            tier = data.having(role)
            opened = first_to_cover(priority[:, tier], capacity[:, tier], share * target)
            toll[:, tier] += self._last_resort * ~opened

        flows = np.zeros((count, len(data.origin) + 1))
        while len(plans := np.flatnonzero(target > SLIVER)):
            possible, steps = self._cheapest_way(
                np.where(room[plans] > SLIVER, toll[plans], np.inf)
            )
            use, rows = np.zeros((len(plans), room.shape[1])), np.arange(len(plans))
            for share, _, facility in steps:
                use[rows, facility] += share
            fits = np.divide(room[plans], use, out=np.full(use.shape, np.inf), where=use > 0)
            amount = np.where(possible, np.minimum(target[plans], fits.min(axis=1)), 0)
            for share, lane, _ in steps:
                flows[plans, lane] += share * amount
            room[plans] -= use * amount[:, None]
            target[plans] = np.where(possible, target[plans] - amount, 0)
        return self.priced(flows[:, :-1], np.zeros(count))

    def _cheapest_way(
        self, toll: np.ndarray
    ) -> tuple[np.ndarray, list[tuple[float, np.ndarray, np.ndarray]]]:
        """Whether a unit can still be collected, and each (share, lane, facility) on its way."""
        shares, rows = self.data.shares, np.arange(len(toll))
        branches = {name: legs for name, legs in _BRANCHES.items() if shares[name] > 0}
        onward, choice = toll.copy(), {}
        for name in ("sales", "repaired", "reuse", "repair", "scrap"):
            if any(name in legs for legs in branches.values()):
                leg = self.legs[name]
                options = leg.cost + onward[:, None, leg.receivers]
                choice[name] = options.argmin(axis=2)
                onward[:, leg.shippers] += shares.get(name, 1.0) * options.min(axis=2)
        leg = self.legs["returns"]
        options = leg.cost + toll[:, leg.shippers, None] + onward[:, None, leg.receivers]
        source, centre = np.divmod(
            options.reshape(len(toll), -1).argmin(axis=1), len(leg.receivers)
        )
        steps = [
            (1.0, np.full(len(toll), -1), leg.shippers[source]),
            (1.0, leg.lanes[source, centre], leg.receivers[centre]),
        ]
        for branch, names in branches.items():
            at = centre
            for name in names:
                leg, to = self.legs[name], choice[name][rows, at]
                steps.append((shares[branch], leg.lanes[at, to], leg.receivers[to]))
                at = to
        return np.isfinite(options[rows, source, centre]), steps


ENCODING = Encoding(GreedyLoop)
