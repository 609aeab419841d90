"""A linear programme whose optimum is at most the true cost of every plan in a box.

A box has a row for the least and a row for the most of everything that the search branches on.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from optimizer.core.control import Control
from optimizer.models.closed_loop.pricing import Pricing
from optimizer.models.closed_loop.schema import ROLES, SITES
from optimizer.models.closed_loop.search.program import Program, Sums, Template
from optimizer.models.closed_loop.search.safety_stock import Safety, grouping, times
from optimizer.models.closed_loop.search.site_costs import LEVELS, sites_of

# Quantities are scaled so that the whole loop carries about this much.
_SCALE = 1000.0
_TRACE = 1e-5
_REPAIR, _DISTRIBUTION = SITES.index("repair"), SITES.index("distribution")


@dataclass(frozen=True)
class Setting:
    """A box as the linear programme takes it."""

    parameters: np.ndarray
    lower: np.ndarray
    upper: np.ndarray


class Relaxation:
    def __init__(self, pricing: Pricing, control: Control) -> None:
        data, template = pricing.data, Template()
        self.pricing, self.control = pricing, control
        carried = [
            data.largest[data.role == role].sum() for role in (ROLES[0], *SITES[::2], ROLES[-1])
        ]
        self.unit = min(carried) / _SCALE or 1.0
        sites = self.sites = sites_of(pricing, self.unit)

        self._steady = template.columns(len(data.origin))
        self.mix = template.columns(len(sites.site))
        self.opened = template.columns(len(sites))
        self.throughput = template.columns(len(sites))
        self.counts = template.columns(len(SITES) * len(LEVELS))
        self.site_cost, self.delivered, self.spare, self._one = template.columns(4)
        self._throughputs = template.parameters(len(sites.site))
        self._vertex_costs = template.parameters(len(sites.site))
        self._fills = template.parameters(len(sites.site))
        self._fewest = template.parameters(len(SITES))
        self._lane_limits = template.parameters(len(data.origin))
        self.safety = Safety(pricing, template, self.unit)

        erratic = grouping(self.safety.lanes, len(data.origin)) @ template.value(
            self.safety.erratic
        )
        self._flow = sparse.csr_array(template.value(self._steady) + erratic)
        self.costs = (pricing.per_unit * self.unit) @ self._flow
        centres = template.value(self.opened[sites.tier == _DISTRIBUTION])
        one = template.value(np.array([self._one]))
        self.safety.declare(template, self._flow, centres, one, self.costs)
        self.money = self._unit_of_money()
        self.costs /= self.money
        self.costs[self.site_cost] = 1.0
        self._declare_flows(template)
        # The rows so far say what flows cost, given what is open and its throughput.
        self.flow_rows = template.height
        self._declare_sites(template)
        self.rows, self._parameter_count = template.finish(), template.parameter_count
        self._passing = np.array([data.shares.get(leg, 1.0) for leg in data.leg])
        self._legs = [data.lanes(leg) for leg in (*data.shares, "repaired", "sales")]

        lengths = [len(sites), len(self.counts), len(sites), 2 * len(self.safety.centres)]
        ends = np.cumsum([0, *lengths])
        self.at_opened, self.at_counts, self.at_throughput, self.at_safety = (
            slice(start, end) for start, end in zip(ends[:-1], ends[1:], strict=True)
        )
        in_tier = np.bincount(sites.tier, minlength=len(SITES)).repeat(len(LEVELS))
        shares = np.ones(len(self.safety.centres))
        most = np.concatenate(
            [sites.largest > 0, in_tier, sites.largest, shares, self.safety.longest]
        )
        self.whole_box = np.array([0 * most, most])

    def _unit_of_money(self) -> float:
        """A tenth of the least that a unit costs round the loop, which no dear lane can raise."""
        sites = self.sites
        by_site = (sites.fixed_cost + sites.cycle[sites.site] * np.sqrt(sites.end)) / sites.end
        by_tier = np.full(len(SITES), np.inf)
        np.minimum.at(by_tier, sites.tier[sites.site], by_site)
        least = self.pricing.least_rate * self.unit + np.nan_to_num(by_tier, posinf=0) @ sites.load
        rates = np.append(self.costs, by_site)
        return float(least / 10 or (rates[rates > 0].min() if rates.any() else 1.0))

    def _declare_flows(self, template: Template) -> None:
        pricing, data, flow = self.pricing, self.pricing.data, self._flow
        inflow, outflow = pricing.arriving @ flow, pricing.leaving @ flow
        for role, amounts, limits in (
            ("primary_customer", outflow, data.returns),
            ("secondary_customer", inflow, data.demand),
        ):
            these = data.having(role)
            template.at_least(-amounts[these], limit=-limits[these] / self.unit)
        template.equal((inflow - outflow)[np.flatnonzero(np.isin(data.role, SITES[1:]))])
        for leg, share in data.shares.items():
            sent = pricing.leaving @ times(data.leg == leg, flow)
            template.equal((sent - share * inflow)[data.having("collection")])
        sold = sparse.csr_array((data.leg == "sales")[None].astype(float)) @ flow
        template.equal(sold - template.value(np.array([self.delivered])))

        opened = template.value(self.opened)
        template.equal(inflow[self.sites.facility] - template.value(self.throughput))
        # A site that is half open can use half of each lane at most.
        for ends in (data.origin, data.destination):
            lanes = np.flatnonzero(pricing.is_site[ends])
            its_site = opened[np.searchsorted(self.sites.facility, ends[lanes])]
            template.at_least((its_site, self._lane_limits[lanes]), -flow[lanes], lazy=True)

    def _declare_sites(self, template: Template) -> None:
        sites, value = self.sites, template.value
        mix = value(self.mix)
        template.equal(grouping(sites.site, len(sites)) @ mix - value(self.opened))
        carried = Sums(len(sites), sites.site, self.mix, self._throughputs)
        template.equal(carried, -value(self.throughput))
        paid = Sums(1, 0 * sites.site, self.mix, self._vertex_costs)
        template.equal(paid, -value(np.array([self.site_cost])))
        filled = Sums(len(SITES), sites.tier[sites.site], self.mix, self._fills)
        template.at_least(filled, (-value(np.full(len(SITES), self._one)), self._fewest))
        tier, level = np.divmod(np.arange(len(self.counts))[:, None], len(LEVELS))
        counted = (sites.tier[sites.site] == tier) & (sites.level > level)
        template.equal(sparse.csr_array(counted.astype(float)) @ mix - value(self.counts))

    def setting(self, box: np.ndarray, delivered: tuple[float, float]) -> Setting | None:
        """None where the box is plainly empty. It is narrowed in place."""
        data, sites = self.pricing.data, self.sites
        opened, counts = box[:, self.at_opened], box[:, self.at_counts]
        throughput = box[:, self.at_throughput]
        fewest, remainder = sites.narrow(delivered, opened, throughput, counts)
        if np.any(counts[0] > counts[1]) or np.any(opened[0] > opened[1]):
            return None
        values = np.ones(self._parameter_count)
        amounts, costs, usable = sites.vertices(throughput[0], throughput[1], remainder)
        values[self._throughputs], values[self._fewest] = amounts, fewest
        values[self._fills] = np.minimum(amounts / remainder[sites.tier[sites.site]], 1)
        values[self._vertex_costs] = costs / self.money
        limits = data.largest / self.unit
        limits[sites.facility] = throughput[1].clip(0)
        values[self._lane_limits] = np.minimum(
            limits[data.origin] * self._passing, limits[data.destination]
        )
        shares, leads = np.hsplit(box[:, self.at_safety], 2)
        centres, repaired = (
            counts[:, _DISTRIBUTION * len(LEVELS)],
            sites.load[_REPAIR] * delivered[1],
        )
        self.safety.parameters(values, shares, leads, centres, repaired)

        lower, upper = np.zeros(len(self.costs)), np.full(len(self.costs), np.inf)
        upper[self.mix] = usable
        lower[self.opened], upper[self.opened] = opened
        lower[self.counts], upper[self.counts] = counts
        lower[self.delivered], upper[self.delivered] = delivered
        lower[self.spare], lower[self._one], upper[self._one] = -np.inf, 1, 1
        return Setting(values, lower, upper)

    def cut(self, program: Program, solution: np.ndarray, worth: float) -> bool:
        """Add rows that the solution breaks: tangents only if they may add `worth` to its cost."""
        added, tangents = program.add_broken(solution), self.safety.tangents(solution, worth)
        if tangents is not None:
            program.add(tangents, np.zeros(tangents.shape[0]))
        return added or tangents is not None

    def flows(self, solution: np.ndarray) -> np.ndarray | None:
        """A solution's flows in the network's units, without the traces that would open sites.

        None if they cannot be balanced, as when a share is below the solver's tolerance.
        """
        pricing, data = self.pricing, self.pricing.data
        flows = self._flow @ solution
        flows[flows < _TRACE / 100 * self._passing] = 0
        flows[(pricing.inflow(flows) <= _TRACE)[data.destination]] = 0
        # Balance every site again, down the loop.
        for lanes in self._legs:
            origin = data.origin[lanes]
            sent = np.bincount(origin, flows[lanes], len(data.role))[origin]
            due = self._passing[lanes] * pricing.inflow(flows)[origin]
            flows[lanes] *= due / np.where(sent > 0, sent, np.inf)
        flows *= self.unit
        inflow = pricing.inflow(flows)
        kept = (inflow - pricing.leaving @ flows > 5e-7 + 1e-12 * inflow) & pricing.is_site
        return None if kept.any() else flows

    def site_errors(self, solution: np.ndarray, setting: Setting) -> tuple[np.ndarray, ...]:
        """By site: its throughput, what the relaxation pays for it, and what it truly costs."""
        sites, mix = self.sites, solution[self.mix]
        throughput, paid = (
            np.bincount(sites.site, mix * setting.parameters[each], len(sites))
            for each in (self._throughputs, self._vertex_costs)
        )
        used, due = np.flatnonzero(throughput > _TRACE), np.zeros(len(sites))
        due[used] = sites.cost(used, throughput[used])
        return throughput, paid * self.money, due
