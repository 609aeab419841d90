"""The paper's encoding: for each offer and period, whether to order and how much."""

import numpy as np

from optimizer.core.control import Control
from optimizer.heuristics import operators
from optimizer.heuristics.decoding import Decoded, Encoding
from optimizer.heuristics.routing import filled, split
from optimizer.models.sourcing.decoder import SourcingDecoder
from optimizer.tables.network import Network

PARAMETERS = {"nsga2": {"population": 30, "generations": 100}}


class Quantities(SourcingDecoder):
    """A period's orders are repaired to cover what is due, and at most the next period too."""

    def __init__(self, network: Network, control: Control) -> None:
        super().__init__(network, control)
        self.genes = max(2 * self.data.quality.size, 1)

    def decode(self, genes: np.ndarray) -> Decoded:
        count, size = len(genes), self.data.quality.size
        pairs = genes[:, : 2 * size].reshape(count, *self.data.quality.shape, 2)
        amounts = self.by_slot(pairs[..., 1])
        shares = amounts * (self.by_slot(pairs[..., 0]) > 0.5)
        orders, due = np.zeros(shares.shape), np.tile(self.due, (count, 1, 1))
        for period in range(self.periods):
            room, own, total = self.capacity[..., period], shares[..., period], due[..., period]
            if period + 1 < self.periods:
                wanted = (own * np.minimum(room, self.due.max(axis=1, keepdims=True))).sum(axis=2)
                early = np.clip(wanted - total, 0, due[..., period + 1])
                early = self.stored(early, np.ones((1, 1, 1)), self.spare[None, [period]])
                due[..., period + 1] -= early
                total = total + early
            rooms = np.broadcast_to(room, own.shape)
            placed = split(total[..., None], own[:, :, None], rooms, self.data.whole_units)[:, :, 0]
            rest = total[..., None] - placed.sum(axis=2, keepdims=True)
            orders[..., period] = placed + filled(
                rest * (rest > 1e-9), room - placed, -amounts[..., period]
            )
        return self.priced(orders)

    def cross(
        self, first: np.ndarray, second: np.ndarray, random: np.random.Generator
    ) -> np.ndarray:
        one_point = random.random((len(first), 1)) < 0.5
        return operators.blended(first, second, operators.stretch(first.shape, one_point, random))

    def mutate(self, genes: np.ndarray, random: np.random.Generator) -> np.ndarray:
        swap = random.random((len(genes), 1)) < 0.5
        return np.where(swap, operators.swapped(genes, random), operators.reverted(genes, random))


ENCODING = Encoding(Quantities, PARAMETERS)
