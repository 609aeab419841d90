"""The paper's encoding: the share collected from each customer, then priorities leg by leg.

In each leg, the shipper or receiver with the highest priority is paired with its cheapest
counterpart, and they exchange as much as they can, until everything is shipped.
"""

import numpy as np

from optimizer.core.control import Control
from optimizer.heuristics import operators
from optimizer.heuristics.decoding import Decoded, Encoding
from optimizer.models.closed_loop.decoder import ClosedLoopDecoder, Leg
from optimizer.tables.network import Network

PARAMETERS = {
    "nsga2": {"population": 50, "generations": 100, "crossover": 0.6, "mutation": 0.3},
    "spea2": {
        "population": 90,
        "archive": 50,
        "generations": 100,
        "crossover": 0.7,
        "mutation": 0.3,
    },
}
_ORDER = ("returns", "scrap", "reuse", "repair", "repaired", "sales")


class Priorities(ClosedLoopDecoder):
    def __init__(self, network: Network, control: Control) -> None:
        super().__init__(network, control)
        self._sources = self.data.having("primary_customer")
        lengths = [len(self._sources), *(sum(self.legs[name].cost.shape) for name in _ORDER)]
        ends = np.cumsum(lengths).tolist()
        self._shares, *self._segments = map(slice, [0, *ends], ends)
        self.genes = max(ends[-1], 1)

    def decode(self, genes: np.ndarray) -> Decoded:
        data, count = self.data, len(genes)
        room, received = np.tile(data.largest, (count, 1)), np.zeros((count, len(data.role)))
        offered = genes[:, self._shares] * data.returns[self._sources]
        total = np.maximum(offered.sum(axis=1, keepdims=True), 1e-300)
        received[:, self._sources] = offered * np.minimum(self.most / total, 1)
        flows, stranded = np.zeros((count, len(data.origin))), np.zeros(count)
        for name, segment in zip(_ORDER, self._segments, strict=True):
            leg = self.legs[name]
            supply = received[:, leg.shippers] * data.shares.get(name, 1.0)
            sent = _paired(leg, supply, room[:, leg.receivers], genes[:, segment], self.trace)
            flows[:, leg.lanes[leg.lanes >= 0]] = sent[:, leg.lanes >= 0]
            received[:, leg.receivers] += sent.sum(axis=1)
            room[:, leg.receivers] -= sent.sum(axis=1)
            # Returns may stay with the customer; goods in the loop must move on.
            left = (supply - sent.sum(axis=2)).sum(axis=1) * (name != "returns")
            stranded += np.where(left > 10 * self.trace, left, 0)
        return self.priced(flows, stranded / max(self.most, 1))

    def cross(
        self, first: np.ndarray, second: np.ndarray, random: np.random.Generator
    ) -> np.ndarray:
        """One-point for the shares; each leg's priorities come whole from either parent."""
        own = np.ones(first.shape)
        if len(self._sources):
            own[:, self._shares] = operators.stretch(own[:, self._shares].shape, True, random)
        for segment in self._segments:
            own[:, segment] = operators.coin_flips((len(own), 1), random)
        return operators.blended(first, second, own)

    def mutate(self, genes: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """One share is redrawn, and in about half the legs two priorities change places."""
        changed, count = genes.copy(), len(genes)
        changed[np.arange(count), random.integers(len(self._sources) or 1, size=count)] = (
            random.random(count)
        )
        for segment in (each for each in self._segments if each.stop > each.start):
            chosen = random.random(count) < 0.5
            changed[chosen, segment] = operators.swapped(genes[chosen, segment], random)
        return changed


def _paired(
    leg: Leg, supply: np.ndarray, room: np.ndarray, priorities: np.ndarray, trace: float
) -> np.ndarray:
    """The amounts by plan, shipper and receiver."""
    left, shippers = np.hstack([supply, room]), len(leg.shippers)
    sent, plans = np.zeros((len(left), *leg.cost.shape)), np.arange(len(left))
    cost = np.full((left.shape[1],) * 2, np.inf)
    cost[:shippers, shippers:], cost[shippers:, :shippers] = leg.cost, leg.cost.T
    active = left > trace
    while len(plans := plans[active[plans, :shippers].any(axis=1)]):
        node = np.where(active[plans], priorities[plans], -1).argmax(axis=1)
        options = np.where(active[plans], cost[node], np.inf)
        paired = np.isfinite(options.min(axis=1))
        active[plans[~paired], node[~paired]] = False
        plan, pair = plans[paired], np.sort([node, options.argmin(axis=1)], axis=0)[:, paired]
        amount = left[plan, pair].min(axis=0)
        sent[plan, pair[0], pair[1] - shippers] = amount
        left[plan, pair] -= amount
        active &= left > trace
    return sent


ENCODING = Encoding(Priorities, PARAMETERS)
