"""The paper's encoding: a gene for each lane is its share of what the destination needs."""

import numpy as np

from optimizer.core.control import Control
from optimizer.core.errors import InputError, Problem
from optimizer.heuristics import operators
from optimizer.heuristics.decoding import Decoded, Encoding
from optimizer.heuristics.routing import TINY, missed, split
from optimizer.modeling.causes import listed
from optimizer.models.contracts.chain import ChainDecoder, beyond_the_chain
from optimizer.tables.network import Network

PARAMETERS: dict[str, dict[str, float]] = {
    "nsga2": {"population": 50, "generations": 100, "crossover": 0.8, "mutation": 0.2},
    "sfla": {"memeplexes": 10, "frogs": 25, "shuffles": 10, "local_steps": 3},
}
_REPAIRS = 4


class Shares(ChainDecoder):
    def __init__(self, network: Network, control: Control) -> None:
        if beyond := beyond_the_chain(network):
            message = (
                f"The paper's encoding cannot express {listed(beyond, len(beyond))}. "
                "Use the default preset."
            )
            raise InputError([Problem("options", None, "preset", message)])
        super().__init__(network, control)
        # The last gene is what a missing lane, numbered -1, reads.
        self.genes = len(self.data.origin) + 1

    def decode(self, genes: np.ndarray) -> Decoded:
        shares = [(genes[:, lanes] + TINY) * (lanes >= 0) for lanes in self.lanes]
        room = np.repeat(self.room[None], len(genes), axis=0)
        for _ in range(_REPAIRS):
            flows = self._flows(shares, room)
            shipped = np.concatenate([leg.sum(axis=(2, 3)) for leg in flows], axis=-1)
            short = self.short(shipped, self.required) & ~self.required
            if not short.any():
                break
            # Of each tier's partners below their minimum, the smaller half lose their shares.
            for tier in self.tiers:
                own = np.where(short[..., tier], shipped[..., tier], np.inf)
                half = (short[..., tier].sum(axis=-1, keepdims=True) + 1) // 2
                dropped = own.argsort(axis=-1, kind="stable").argsort(axis=-1) < half
                room[..., tier] = np.where(dropped[:, :, None], 0, room[..., tier])

        unmet = missed(self.need, flows[1].sum(axis=-1))
        unmet += missed(flows[1].sum(axis=-2), flows[0].sum(axis=-1))
        used = [np.nonzero(leg) for leg in flows]
        return self.priced(
            np.concatenate([cells[0] for cells in used]),
            np.concatenate(
                [lanes[cells[1:]] for lanes, cells in zip(self.lanes, used, strict=True)]
            ),
            np.concatenate([leg[cells] for leg, cells in zip(flows, used, strict=True)]),
            unmet,
        )

    def _flows(self, shares: list[np.ndarray], room: np.ndarray) -> list[np.ndarray]:
        """Customers draw on distributors, and these on producers."""
        producers, distributors = (room[..., tier] for tier in self.tiers)
        supply = np.where(shares[0] > 0, producers[..., None, :], 0).sum(axis=-1)
        need = np.broadcast_to(self.need, (len(room), *self.need.shape))
        onward = split(need, shares[1], np.minimum(distributors, supply), self.data.whole_units)
        return [split(onward.sum(axis=-2), shares[0], producers, self.data.whole_units), onward]

    def cross(
        self, first: np.ndarray, second: np.ndarray, random: np.random.Generator
    ) -> np.ndarray:
        return operators.blended(first, second, random.random(first.shape))

    def mutate(self, genes: np.ndarray, random: np.random.Generator) -> np.ndarray:
        return operators.nudged(genes, np.ones(self.genes, dtype=bool), 0.1, random)


ENCODING = Encoding(Shares, PARAMETERS)
