"""Safety stock, underestimated by linear rows that tighten as two ranges at each centre narrow.

A distribution centre passes its deviation of demand back along its inbound lanes, in proportion to
their flows. The relaxation lets each lane carry a deviation of its own, as a mix of *steady* and
*erratic* flow: the least and the most variable of all demand. Narrowing the centre's range for the
erratic share makes the lanes agree; narrowing its range of lead time tightens a chord.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from optimizer.models.closed_loop.pricing import Pricing
from optimizer.models.closed_loop.search.program import Template


def grouping(groups: np.ndarray, count: int) -> sparse.csr_array:
    """The matrix that adds up rows by their group."""
    members = np.arange(len(groups))
    return sparse.csr_array((np.ones(len(groups)), (groups, members)), (count, len(groups)))


def times(factors: np.ndarray, rows: Any) -> sparse.csr_array:
    return sparse.csr_array(sparse.diags_array(factors, dtype=float) @ rows)


class Safety:
    def __init__(self, pricing: Pricing, template: Template, unit: float) -> None:
        data = pricing.data
        if not pricing.safety.any():
            # Without centres or lanes, this part is empty.
            data = replace(data, role=np.full(len(data.role), ""), leg=np.full(len(data.leg), ""))
        self._data = data
        self.centres, repairers = data.having("distribution"), data.having("repair")
        self.lanes = data.lanes("repaired")
        self._to = np.searchsorted(self.centres, data.destination[self.lanes])
        self._from = np.searchsorted(repairers, data.origin[self.lanes])
        self._lead_time = data.lead_time[self.lanes]
        variability = data.variability[data.demand > 0]
        most = variability.max(initial=0) or 1.0
        # Deviations are measured against the most variable demand's.
        self._steady = variability.min(initial=most) / most
        self._erratic_share = (data.variability / most - self._steady).clip(0) / (
            1 - self._steady or 1.0
        )
        self._goods_rate = pricing.safety[self.centres] * most * unit
        self._parts_rate = pricing.safety[repairers] * most * unit
        self.longest = np.zeros(len(self.centres))
        np.maximum.at(self.longest, self._to, self._lead_time)

        self.erratic = template.columns(len(self.lanes))
        self._erratic_reuse = template.columns(len(self.centres))
        self._goods = template.columns(len(self.centres))
        self._parts = template.columns(len(repairers))
        self._squares = template.columns(len(self.lanes))
        self._repaired_sales = template.columns(len(data.having("secondary_customer")))
        self._shares = template.parameters(2 * len(self.centres)).reshape(2, -1)
        self._leads = template.parameters(2 * len(self.centres)).reshape(2, -1)
        self._chord = template.parameters(2 * len(self.centres)).reshape(2, -1)
        self._spreading, self._at_fewest, self._relief, self._fewest_relief = (
            template.parameters(1) for _ in range(4)
        )

    def declare(
        self, template: Template, flow: Any, open_centres: Any, one: Any, costs: np.ndarray
    ) -> None:
        """Add the rows, given expressions for each lane's flow, the centres open and 1."""
        data, value, count = self._data, template.value, len(self.centres)
        costs[self._goods], costs[self._parts] = self._goods_rate, self._parts_rate
        by_centre, repaired = grouping(self._to, count), flow[self.lanes]
        reuse, sales = data.lanes("reuse"), data.lanes("sales")
        reused = (
            grouping(np.searchsorted(self.centres, data.destination[reuse]), count) @ flow[reuse]
        )
        selling = grouping(np.searchsorted(self.centres, data.origin[sales]), count)
        erratic_sales = selling @ times(self._erratic_share[data.destination[sales]], flow[sales])
        erratic, erratic_reuse = value(self.erratic), value(self._erratic_reuse)
        template.equal(by_centre @ erratic + erratic_reuse - erratic_sales)
        template.at_least(reused - erratic_reuse)
        for part, whole, at in (
            (erratic, repaired, self._to),
            (erratic_reuse, reused, np.arange(count)),
        ):
            template.at_least(part, (-whole, self._shares[0, at]), lazy=True)
            template.at_least(-part, (whole, self._shares[1, at]), lazy=True)

        # At best, repaired goods all go to the steadiest customers served.
        customers = data.having("secondary_customer")
        buying = grouping(np.searchsorted(customers, data.destination[sales]), len(customers))
        to_each = value(self._repaired_sales)
        template.at_least(buying @ flow[sales] - to_each)
        template.equal(_total(to_each) - _total(repaired))
        template.at_least(_total(erratic) - _total(times(self._erratic_share[customers], to_each)))

        passed = self._steady * repaired + (1 - self._steady) * erratic
        throughput = selling @ flow[sales]
        deviation = self._steady * throughput + (1 - self._steady) * erratic_sales
        waiting, waiting_deviation = (
            by_centre @ times(self._lead_time, each) for each in (repaired, passed)
        )
        goods = value(self._goods)
        # The root of a mean lead time is at least the mean of the roots.
        template.at_least(goods - by_centre @ times(np.sqrt(self._lead_time), passed))
        chord = (-deviation, self._chord[0]), (-waiting_deviation, self._chord[1])
        template.at_least(goods, *chord, lazy=True)
        for part, whole in ((waiting, throughput), (waiting_deviation, deviation)):
            template.at_least(part, (-whole, self._leads[0]), lazy=True)
            template.at_least(-part, (whole, self._leads[1]), lazy=True)

        # Parts need the length of a vector: at least its sum over the root of its count.
        by_repairer, parts = grouping(self._from, len(self._parts)), value(self._parts)
        template.at_least(parts, (-by_repairer @ passed, self._spreading.repeat(len(self._parts))))
        template.at_least(parts - by_repairer @ value(self._squares))
        # The same over all repair centres, eased for each centre that opens beyond the fewest.
        weights = self._parts_rate / (self._parts_rate.max(initial=0) or 1.0)
        template.at_least(
            _total(times(weights, parts)),
            (-_total(times(weights[self._from], passed)), self._at_fewest),
            (_total(open_centres), self._relief),
            (-one, self._fewest_relief),
        )
        self._width = template.width
        self._reading = sparse.vstack([repaired, passed, throughput, deviation], format="csr")

    def parameters(
        self,
        values: np.ndarray,
        shares: np.ndarray,
        leads: np.ndarray,
        centres: np.ndarray,
        most_repaired: float,
    ) -> None:
        """Fill in this part's parameters from the least and most of each range."""
        roots = np.sqrt(leads)
        slope = 1 / np.where(roots[1] > 0, roots.sum(axis=0), np.inf)
        values[self._shares], values[self._leads] = shares, leads
        values[self._chord] = roots[0] * roots[1] * slope, slope
        fewest, most = centres
        at_fewest, at_next, at_most = 1 / np.sqrt(np.maximum([fewest, fewest + 1, most], 1))
        relief = most_repaired * (at_fewest - at_next) if fewest else most_repaired
        values[self._spreading], values[self._at_fewest] = at_most, at_fewest
        values[self._relief], values[self._fewest_relief] = relief, relief * fewest

    def _read(self, solution: np.ndarray) -> list[np.ndarray]:
        lanes, values = len(self.lanes), (self._reading @ solution).clip(0)
        return np.split(values, [lanes, 2 * lanes, 2 * lanes + len(self.centres)])

    def _lengths(self, deviations: np.ndarray) -> np.ndarray:
        return np.sqrt(np.bincount(self._from, deviations**2, len(self._parts)))

    def tangents(self, solution: np.ndarray, worth: float) -> sparse.csr_array | None:
        """Rows that cut off too little safety stock of parts, where that costs more than `worth`.

        A length is at least the sum of each deviation's square over the length, and each such
        square lies above its tangents.
        """
        _, passed, _, _ = self._read(solution)
        lengths = self._lengths(passed)
        missed = self._parts_rate * (lengths - solution[self._parts])
        if missed.sum() <= worth:
            return None
        cut = np.flatnonzero((missed[self._from] > 0.05 * missed.max()) & (passed > 1e-9))
        at = passed[cut] / lengths[self._from[cut]]
        parts = self._parts[self._from[cut]]
        slack = solution[self._squares[cut]] - 2 * at * passed[cut] + at**2 * solution[parts]
        cut, at, parts = (each[slack < -1e-6] for each in (cut, at, parts))
        if not len(cut):
            return None
        # The first columns are the lanes' steady flows.
        columns = np.column_stack([self._squares[cut], parts, self.lanes[cut], self.erratic[cut]])
        values = np.column_stack([np.ones(len(cut)), at**2, -2 * at * self._steady, -2 * at])
        starts = 4 * np.arange(len(cut) + 1)
        return sparse.csr_array((values.ravel(), columns.ravel(), starts), (len(cut), self._width))

    def errors(self, solution: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The cost hidden by each centre's erratic share, then by its lead time; and those."""
        flow, passed, throughput, deviation = self._read(solution)
        count, per_unit = len(self.centres), 1 / np.maximum(throughput, 1e-9)
        variability = deviation * per_unit
        due = flow * variability[self._to]
        pull = self._parts_rate / np.maximum(self._lengths(due), 1e-9)
        parts = np.bincount(self._to, pull[self._from] * due * (due - passed), count)
        lead_time = np.bincount(self._to, self._lead_time * flow, count) * per_unit
        relaxed = np.sqrt(deviation * np.bincount(self._to, self._lead_time * passed, count))
        by_share = parts + self._goods_rate * (deviation * np.sqrt(lead_time) - relaxed)
        by_lead = self._goods_rate * (relaxed - solution[self._goods])
        share = (variability - self._steady) / (1 - self._steady or 1.0)
        return np.concatenate([by_share, by_lead]), np.concatenate([share, lead_time])


def _total(rows: sparse.csr_array) -> sparse.csr_array:
    return grouping(np.zeros(rows.shape[0], dtype=int), 1) @ rows
