"""A decoder for any linear model: genes steer a dive through its linear relaxation.

The genes weigh the objectives, may cap some of them, thin out the sites, and avoid or favour each
yes-or-no decision. None of that is held against the rules, so nearly all genes give a plan.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from optimizer.core.control import Control
from optimizer.core.results import Tables
from optimizer.heuristics.decoding import Decoded, TablesMaker, WeighingDecoder
from optimizer.heuristics.dive import Dive
from optimizer.solver.matrices import Matrices, Values
from optimizer.tables.network import Network

# A gene below the first avoids its decision, and one above the second favours it.
_AVOID, _FAVOUR = 0.3, 0.8
# What avoiding or favouring counts for, as a multiple of a whole plan's score.
_PREFERENCE = 20.0
# Plans are remembered up to about this many numbers in all.
_REMEMBERED = 10_000_000


class _Found(NamedTuple):
    point: np.ndarray
    columns: np.ndarray
    values: np.ndarray


class DiveDecoder(WeighingDecoder):
    """`switches` are the columns of binaries by (decision, period), in the order to round them.
    The first of them open sites.

    The limits of the network and of the run must already be rows of the matrices.
    """

    patience = 1500

    def __init__(
        self,
        network: Network,
        control: Control,
        matrices: Matrices,
        switches: Sequence[np.ndarray],
        tables: Callable[[Values], Tables],
    ) -> None:
        super().__init__(network, control)
        # A dive costs as much as routing many times its columns.
        self.cells = 20 * max(len(matrices.lower), 1000)
        self._matrices, self._tables, self._switches = matrices, tables, np.vstack(switches)
        self._varies = matrices.objectives.any(axis=1)
        self._dive = Dive(matrices, switches, control)
        remembered = max(_REMEMBERED // (matrices.rows.shape[0] + self._switches.size + 1), 16)
        self._found = lru_cache(remembered)(self._find)
        decisions, periods = self._switches.shape
        count = len(matrices.objectives)
        self.calibrate(count, decisions * (periods + (periods > 1)), further_steering=count + 1)

    def starts(self) -> np.ndarray:
        """The best plan for each objective, then for the first with ever fewer sites."""
        corners = super().starts()
        thinned = np.repeat(corners[:1], 4, axis=0)
        thinned[:, self.steering - 1] = 0.8, 0.6, 0.7, 0.9
        return np.vstack([corners, thinned])

    def decode(self, genes: np.ndarray) -> Decoded:
        weights = self.weights(genes) * self._varies
        # Plans are remembered by their rounded weights and caps, so near repeats cost nothing.
        shares = weights * self.units
        shares /= np.maximum(shares.max(axis=1, keepdims=True), 1e-300)
        mantissas, exponents = np.frexp(shares)
        shares = np.ldexp(np.round(mantissas * 16) / 16, exponents)
        # The last steering gene, above 0.5, thins the sites out to as few as one in 32.
        kept = 0.5 ** np.maximum(np.round(40 * genes[:, self.steering - 1] - 20) / 4, 0)
        asked = zip(
            shares / self.units, self._caps(genes, shares), self._leanings(genes), kept, strict=True
        )
        found = [self._found(*(part.tobytes() for part in parts)) for parts in asked]
        nowhere = self.corners.max(axis=0)

        def maker(position: int) -> TablesMaker:
            return partial(self._tables_of, found[position])

        points = np.array([nowhere if each is None else each.point for each in found])
        return Decoded(points, np.array([float(each is None) for each in found]), maker)

    def _caps(self, genes: np.ndarray, shares: np.ndarray) -> np.ndarray:
        """Weights alone reach only a front's corners. A gene above 0.5 caps an objective, from its
        worst value down to its best, unless it is the one that counts most."""
        depth = np.round(2 * genes[:, shares.shape[1] : self.steering - 1] - 1, 2)
        best, worst = self.corners.min(axis=0), self.corners.max(axis=0)
        capped = (depth > 0) & (worst > best)
        capped[np.arange(len(genes)), shares.argmax(axis=1)] = False
        return np.where(capped, worst - depth * (worst - best), np.inf)

    def _leanings(self, genes: np.ndarray) -> np.ndarray:
        """By plan, decision and period: 1 to avoid, -1 to favour. A gene for the whole horizon
        comes first, and each period's own can overrule a neutral one."""
        decisions, periods = self._switches.shape
        own = genes[:, self.steering :].reshape(len(genes), decisions, periods + (periods > 1))
        leaning = (own < _AVOID).astype(np.int8) - (own > _FAVOUR)
        return np.where(leaning[:, :, :1] != 0, leaning[:, :, :1], leaning[:, :, -periods:])

    def _find(self, weighing: bytes, caps: bytes, leanings: bytes, kept: bytes) -> _Found | None:
        weights, matrices = np.frombuffer(weighing), self._matrices
        score = weights @ np.abs(self.corners).max(axis=0) or 1.0
        tolls = _PREFERENCE * score * np.frombuffer(leanings, np.int8)
        solution = self._dive.whole_solution(
            weights, tolls, np.frombuffer(caps), np.frombuffer(kept)[0]
        )
        if solution is None:
            return None
        columns = np.flatnonzero(solution)
        point = matrices.objectives @ solution + matrices.offsets
        return _Found(point, columns, solution[columns])

    def _tables_of(self, found: _Found | None) -> Tables:
        solution = np.zeros(len(self._matrices.lower))
        if found is not None:
            solution[found.columns] = found.values
        return self._tables(Values(self._matrices, solution))
