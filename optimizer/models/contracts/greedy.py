"""The default decoder for the paper's chain: genes weigh the objectives and avoid or hold partners.

Demand takes its best path through the partners not avoided, and contracts follow the flows.
"""

import numpy as np

from optimizer.core.control import Control
from optimizer.heuristics.decoding import Decoded, WeighingDecoder
from optimizer.heuristics.routing import (
    TINY,
    Paths,
    cheapest,
    closed,
    missed,
    route,
    scarcity,
    totals,
)
from optimizer.models.contracts.chain import ChainDecoder
from optimizer.tables.network import Network

# Each partner has a gene for the whole horizon and one for each period. With either below _AVOID
# it ships only what no other can. Above _HOLD it gets its minimum shipment, and so can keep its
# contract. One that falls short of its minimum is either topped up or avoided: the higher its gene,
# the further it is topped up, and above _TOP_UP always.
_AVOID, _TOP_UP, _HOLD = 0.3, 0.7, 0.9
# In the last attempts, one shipment must count towards two minimums wherever it can.
_ATTEMPTS, _PAIRED_ATTEMPTS = 6, 3
# This outweighs any detour, even through avoided or crowded partners.
_REWARD = 100.0


class GreedyContracts(ChainDecoder, WeighingDecoder):
    """Until pricing, each period of each plan is a row of its own."""

    def __init__(self, network: Network, control: Control) -> None:
        super().__init__(network, control)
        padded = np.pad(self.lane_points[: self.objectives], ((0, 0), (0, 1)))
        self._leg_points = [padded[:, lanes] for lanes in self.lanes]
        self._largest = np.abs(padded).max(axis=1)
        self.calibrate(self.objectives, (self.periods + 1) * len(self.partners))

    def decode(self, genes: np.ndarray) -> Decoded:
        count, partners = len(genes), len(self.partners)
        plan, period = np.divmod(np.arange(count * self.periods), self.periods)
        choices = genes[:, self.steering :].reshape(count, self.periods + 1, partners)
        own, required = choices[plan, period + 1], self.required[period]
        avoided = (np.minimum(own, choices[plan, 0]) < _AVOID) & ~required
        held = required | (own > _HOLD) & ~avoided & ~self.excluded[period]
        # Scaled so that no two paths differ by more than 1.
        weights = self.weights(genes)
        weights /= np.maximum(4 * weights @ self._largest, 1e-300)[:, None]
        legs = [
            np.where(lanes < 0, np.inf, np.tensordot(weights, points, 1)).reshape(
                len(plan), *lanes.shape[1:]
            )
            for lanes, points in zip(self.lanes, self._leg_points, strict=True)
        ]

        parts, rows = [], np.arange(len(plan) if self.lanes[0].size and self.lanes[1].size else 0)
        for attempt in reversed(range(_ATTEMPTS)):
            if not len(rows):
                break
            tolled = [
                leg[rows] + avoided[rows, None, None, tier]
                for leg, tier in zip(legs, self.tiers, strict=True)
            ]
            paths = self._flows(tolled, period[rows], held[rows], attempt < _PAIRED_ATTEMPTS)
            shipped = self._shipped(paths, len(rows))
            short = self.short(shipped, required[rows])
            again = np.logical_and(short.any(axis=1), attempt > 0)
            parts.append(paths.where(~again[paths.row]).moved(rows))
            too_far = shipped < self.least * (_TOP_UP - own[rows]) / (_TOP_UP - _AVOID)
            dropped = short & ~required[rows] & ~avoided[rows] & (too_far | held[rows])
            avoided[rows] |= dropped
            held[rows] = (held[rows] | short) & ~dropped
            rows = rows[again]
        return self._decoded(Paths.joined([Paths.none(2), *parts]), count)

    def _shipped(self, paths: Paths, rows: int) -> np.ndarray:
        shippers = paths.stops[:, :2] + [0, self.tiers[1].start]
        cells = np.repeat(paths.row, 2), shippers.ravel()
        return totals((rows, len(self.partners)), cells, np.repeat(paths.amount, 2))

    def _flows(
        self, legs: list[np.ndarray], period: np.ndarray, held: np.ndarray, paired: bool
    ) -> Paths:
        room, need = self.room[period], self.need[period]
        minimums = self._minimums(legs, room, need, held * self.least, paired)
        rest = route(*self._by_product(legs, room, need))
        row, product = np.divmod(rest.row, self.products)
        return Paths.joined([*minimums, Paths(row, product, rest.stops, rest.amount)])

    def _by_product(
        self, legs: list[np.ndarray], room: np.ndarray, need: np.ndarray
    ) -> tuple[list[np.ndarray], list[np.ndarray], np.ndarray]:
        """No capacity is shared between products, so each is routed as a row of its own."""
        return (
            [leg.reshape(-1, 1, *leg.shape[2:]) for leg in legs],
            [room.reshape(-1, room.shape[-1])[:, tier] for tier in self.tiers],
            need.reshape(-1, 1, need.shape[-1]),
        )

    def _minimums(
        self,
        legs: list[np.ndarray],
        room: np.ndarray,
        need: np.ndarray,
        owed: np.ndarray,
        paired: bool,
    ) -> list[Paths]:
        """Route what partners are owed where it costs least extra, taking from room and need."""
        row = np.flatnonzero(owed.any(axis=1))
        if not len(row):
            return []
        best, worth, own_legs = (
            np.zeros(need.shape),
            np.zeros(room.shape),
            [leg[row] for leg in legs],
        )
        tolls = scarcity(*self._by_product(own_legs, room[row], need[row]))
        worth[row] = np.concatenate(tolls, axis=-1).reshape(len(row), *room.shape[1:])
        tolls = [worth[row, :, tier] for tier in self.tiers]
        best[row] = np.nan_to_num(cheapest(own_legs, tolls)[0], posinf=0)
        parts = []
        while len(row):
            rewarded = owed[row] > TINY
            if not paired:
                rewarded[rewarded[:, self.tiers[0]].any(axis=1), self.tiers[1]] = False
            toll = worth[row] + closed(room[row]) - _REWARD * rewarded[:, None]
            cost, stops = cheapest([leg[row] for leg in legs], [toll[..., t] for t in self.tiers])
            extra = np.where(need[row] > TINY, cost - best[row], np.inf).reshape(len(row), -1)
            product, customer = np.divmod(extra.argmin(axis=1), need.shape[2])
            stops = stops[np.arange(len(row)), product, customer]
            pair = row[:, None], stops + [0, self.tiers[1].start]
            cells = pair[0], product[:, None], pair[1]
            due = np.where(owed[pair] > TINY, owed[pair], np.inf).min(axis=1)
            useful = np.isfinite(extra.min(axis=1)) & np.isfinite(due)
            most = np.minimum(need[row, product, customer], room[cells].min(axis=1))
            amount = np.where(useful, np.minimum(due, most), 0)
            need[row, product, customer] -= amount
            room[cells] -= amount[:, None]
            owed[pair] -= amount[:, None]
            parts.append(
                Paths(row, product, np.column_stack([stops, customer]), amount).where(useful)
            )
            row = row[useful & (owed[row] > TINY).any(axis=1)]
        return parts

    def _decoded(self, paths: Paths, count: int) -> Decoded:
        plan, period = np.divmod(paths.row, self.periods)
        producer, distributor, customer = paths.stops.T
        lanes = [
            self.lanes[0][period, paths.product, distributor, producer],
            self.lanes[1][period, paths.product, customer, distributor],
        ]
        cells = plan, period, paths.product, customer
        unmet = missed(self.need, totals((count, *self.need.shape), cells, paths.amount))
        return self.priced(np.tile(plan, 2), np.concatenate(lanes), np.tile(paths.amount, 2), unmet)
