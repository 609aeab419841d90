"""The paper's encoding: a binary gene for each size, and a real gene for each flow.

A flow's gene is its share of what the destination needs, among the sites that are open.
"""

import numpy as np

from optimizer.core.control import Control
from optimizer.heuristics import operators
from optimizer.heuristics.decoding import Decoded, Encoding
from optimizer.heuristics.routing import TINY, missed, split
from optimizer.models.resilience.decoder import ResilienceDecoder
from optimizer.tables.network import Network

PARAMETERS = {"ga": {"population": 200, "generations": 100}}


class SitesAndShares(ResilienceDecoder):
    def __init__(self, network: Network, control: Control) -> None:
        super().__init__(network, control)
        self._sizes = len(self.data.sizes)
        # Each scenario's last gene is what a missing lane, numbered -1, reads.
        self.genes = self._sizes + self.scenarios * (len(self.data.lanes) + 1)
        self._binary = np.arange(self.genes) < self._sizes

    def decode(self, genes: np.ndarray) -> Decoded:
        sizes, count = self.data.sizes, len(genes)
        # A site with several sizes switched on may use the largest.
        capacity = np.full((count, sizes.facilities), -1.0)
        np.maximum.at(
            capacity.T,
            sizes.facility,
            np.where(genes[:, : self._sizes] > 0.5, sizes.capacity, -1).T,
        )
        working = ((capacity >= 0) | ~self.data.sites)[:, None] & ~self.data.out
        lane_genes = genes[:, self._sizes :].reshape(count, self.scenarios, -1)
        shares = [
            (lane_genes[:, :, lanes] + TINY) * (lanes >= 0) * working[:, :, None, None, None, tier]
            for lanes, tier in zip(self.lanes, self.tiers, strict=False)
        ]
        for leg in (2, 3):
            shares[leg] *= shares[leg - 1].any(axis=-1)[..., None, :]

        need = np.broadcast_to(self.need, (count, self.scenarios, *self.need.shape))
        unmet, flows = np.zeros(count), {}
        for leg in (3, 2, 1):
            flows[leg] = _within(
                need, shares[leg], capacity[:, None, None, self.tiers[leg]], self.uses[leg - 1]
            )
            unmet += missed(need, flows[leg].sum(axis=-1))
            need = flows[leg].sum(axis=-2)
        need = self.recipe.T @ need
        flows[0] = split(
            need,
            shares[0],
            np.broadcast_to(self.offered, (count, self.scenarios, *self.offered.shape)),
        )
        unmet += missed(need, flows[0].sum(axis=-1))

        used = {leg: np.nonzero(amounts > TINY) for leg, amounts in flows.items()}
        return self.priced(
            np.concatenate([cells[0] * self.scenarios + cells[1] for cells in used.values()]),
            np.concatenate([self.lanes[leg][cells[2:]] for leg, cells in used.items()]),
            np.concatenate([flows[leg][cells] for leg, cells in used.items()]),
            unmet,
        )

    def cross(
        self, first: np.ndarray, second: np.ndarray, random: np.random.Generator
    ) -> np.ndarray:
        """Uniform for the sites, and arithmetic for the flows."""
        own = random.random(first.shape)
        return operators.blended(first, second, np.where(self._binary, own.round(), own))

    def mutate(self, genes: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """A site or two flip, and a tenth of the flows get a Gaussian change."""
        chosen = (random.random(genes.shape) < 0.1) & ~self._binary
        flipped = (random.random(genes.shape) * self._sizes < 1) & self._binary
        return np.where(flipped, 1 - genes, operators.nudged(genes, chosen, 0.1, random))


def _within(
    need: np.ndarray, shares: np.ndarray, capacity: np.ndarray, uses: np.ndarray
) -> np.ndarray:
    """One leg's flows. The products take from the shippers' capacity one after another."""
    flows = np.zeros(shares.shape)
    room = np.broadcast_to(np.maximum(capacity, 0), (*shares.shape[:3], shares.shape[-1]))
    for product, use in enumerate(uses):
        units = room / use if use else np.full(room.shape, np.inf)
        flows[:, :, :, product] = split(need[:, :, :, product], shares[:, :, :, product], units)
        room = np.maximum(room - use * flows[:, :, :, product].sum(axis=-2), 0)
    return flows


ENCODING = Encoding(SitesAndShares, PARAMETERS)
