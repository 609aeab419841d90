"""A contracts network as a location problem, and that problem's solutions as plans.

The sites are the partners and then, where demand may fall short, a source of shortage that is
always open. Without stock a partner's work is what it ships, so its rates go on its lanes.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from optimizer.core.dominance import minimised
from optimizer.core.results import Objective, Plan, Tables
from optimizer.models.contracts.bounds import bounds_of
from optimizer.models.contracts.data import data_of, plan_tables, usable_minimum
from optimizer.models.contracts.lanes import lanes_of
from optimizer.solver.location.problem import Problem, Solution
from optimizer.tables.network import Network


class Translation:
    """The measures are the objectives, then those that `limits` names, then each service level."""

    def __init__(
        self, network: Network, objectives: Sequence[Objective], limits: Mapping[Objective, float]
    ) -> None:
        self.network, data = network, data_of(network)
        self.data, self.bounds = data, bounds_of(data)
        self.objectives = objectives
        self.measures = [*objectives, *(each for each in limits if each not in objectives)]
        self.limits = [each.sign * limits.get(each, each.sign * np.inf) for each in self.measures]
        self.short = np.nonzero(data.may_fall_short & (data.demand > 0))
        self.sites = len(data.partners) + bool(len(self.short[0]))
        # Each facility's number as the head of a lane.
        self.number = np.empty(len(data.role), dtype=int)
        self.number[data.partners] = np.arange(len(data.partners))
        self.number[data.is_customer] = self.sites + np.arange(data.is_customer.sum())

        used = np.flatnonzero((self.bounds.flow > 0) & ~data.is_producer[data.destination])
        who, product, period = self.short
        commodity = np.append(data.period[used], period) * len(data.weight)
        commodity += np.append(data.product[used], product)
        tail = np.append(self.number[data.origin[used]], np.full(len(who), self.sites - 1))
        head = self.number[np.append(data.destination[used], who)]
        order = np.lexsort((tail, head, commodity))
        # The network's lane behind each of the problem's, or -1 for shortage.
        self.lanes = np.append(used, np.full(len(who), -1))[order]
        self.sizes = self._sizes()
        self.problem = self._problem(
            commodity[order], tail[order], head[order], self._rates(used, order)
        )

    def _sizes(self) -> np.ndarray:
        """By site, its entries of `sizes` from the smallest, padded with -1."""
        sizes = self.data.sizes
        order = np.lexsort((sizes.capacity, sizes.facility))
        facility = sizes.facility[order]
        rank = np.arange(len(order)) - np.searchsorted(facility, facility)
        entries = np.full((self.sites, rank.max(initial=0) + 1), -1)
        entries[self.number[facility], rank] = order
        return entries

    def _by_site(self, by_facility: np.ndarray, for_shortage: object = 0) -> np.ndarray:
        by_site = np.full((self.sites, *by_facility.shape[1:]), for_shortage, by_facility.dtype)
        by_site[: len(self.data.partners)] = by_facility[self.data.partners]
        return by_site

    def _rates(self, used: np.ndarray, order: np.ndarray) -> np.ndarray:
        data = self.data
        work = data.origin[used], data.product[used], data.period[used]
        delivers = data.is_customer[data.destination[used]]

        def rates(measure: str) -> tuple[np.ndarray, np.ndarray | float]:
            """For a unit on each lane, and a unit short."""
            match measure:
                case "cost":
                    carriage = data.unit_cost[used] + data.delay_cost[used]
                    return carriage + data.work_cost[work], data.shortage_cost[self.short]
                case "emissions":
                    return data.lane_emissions[used] + data.work_emissions[work], 0.0
                case "distance":
                    return np.where(delivers, distance(), 0.0) / data.demand.sum(), 0.0
                case "shortage":
                    return np.zeros(len(used)), 1.0
            legs = delivers.astype(float) + data.is_producer[work[0]]
            return -{"agility": data.agility, "values": data.values}[measure][work] * legs, 0.0

        def distance() -> np.ndarray:
            return lanes_of(self.network).distance[used]

        pairs = [rates(each.name) for each in self.measures]
        pairs += [(-1.0 * (delivers & (distance() <= reach)), 0.0) for reach in data.service_within]
        count = len(self.short[0])
        return np.array([np.append(lane, np.zeros(count) + short)[order] for lane, short in pairs])

    def _charges(self, **by_measure: np.ndarray) -> np.ndarray:
        """Arrays of one shape, with a last axis for the measures."""
        names = [each.name for each in self.measures] + [""] * len(self.data.service_within)
        return np.stack([by_measure.get(name, 0 * by_measure["cost"]) for name in names], axis=-1)

    def _problem(
        self, commodity: np.ndarray, tail: np.ndarray, head: np.ndarray, rates: np.ndarray
    ) -> Problem:
        data, by_site, counts = self.data, self._by_site, self.data.site_counts

        def by_commodity(array: np.ndarray) -> np.ndarray:
            return np.ascontiguousarray(array.transpose(2, 1, 0).reshape(-1, len(array)), float)

        shared = np.append(data.sizes.capacity, np.inf)[self.sizes]
        shared = np.minimum(shared, by_site(data.facility_capacity, np.inf)[:, None])
        exists = (self.sizes >= 0) | (np.arange(self.sizes.shape[1]) == 0)
        use = by_commodity(by_site(data.capacity_use))
        with np.errstate(divide="ignore", invalid="ignore"):
            fits = np.where(use[:, :, None] > 0, shared / use[:, :, None], np.inf)
        fits = np.floor(fits * (1 + 1e-14) + 1e-9) if data.whole_units else fits
        most = by_commodity(
            by_site(self.bounds.work, (data.demand * data.may_fall_short).sum(axis=0))
        )
        capacity = np.minimum(most[:, :, None], fits) * exists
        fullest = (capacity * use[:, :, None]).reshape(-1, len(data.weight), *shared.shape).sum(1)
        may_close = by_site(data.rule != "required", False)[:, :, None]
        may_open = by_site(data.rule != "excluded", True)[:, :, None] & exists[:, None]
        keep = by_site(data.keep_cost)[:, :, None]
        keep = keep + np.append(data.sizes.keep_cost, 0.0)[self.sizes][:, None]
        emitted = by_site(data.contract_emissions)[:, :, None] + 0 * keep
        demand = np.round(data.demand) if data.whole_units else data.demand
        return Problem(
            commodity=commodity,
            tail=tail,
            head=head,
            rates=rates,
            demand=by_commodity(demand[data.is_customer]),
            source=by_site(data.is_producer, True),
            initial=by_site(data.under_contract.astype(bool), True),
            minimum=by_site(usable_minimum(data)),
            capacity=capacity,
            shared=np.minimum(shared, fullest.max(axis=0)),
            use=use,
            allowed=np.concatenate([may_close, may_open], axis=2),
            keep=self._charges(cost=keep, emissions=emitted),
            sign=self._charges(cost=by_site(data.sign_cost)),
            cancel=self._charges(cost=by_site(data.cancel_cost)),
            members=by_site(counts.members.T, False).T,
            least_open=counts.least,
            most_open=counts.most,
            limits=np.append(self.limits, -data.service_share * data.demand.sum()),
            whole_units=data.whole_units,
        )

    def tables(self, solution: Solution) -> Tables:
        data, lanes = self.data, self.lanes[solution.lanes]
        real = np.flatnonzero(lanes >= 0)
        real = real[np.argsort(lanes[real])]
        contracted = np.zeros(data.rule.shape, dtype=bool)
        contracted[data.partners] = solution.schedules[: len(data.partners)] > 0
        site, period = np.nonzero(solution.schedules)
        sized = np.full((len(data.sizes.name) + 1, self.problem.periods), False)
        sized[self.sizes[site, solution.schedules[site, period] - 1], period] = True
        return plan_tables(
            self.network, lanes[real], solution.amounts[real], contracted, sized[:-1]
        )

    def schedules(self, plan: Plan) -> np.ndarray | None:
        """A plan's contracts as schedules, if this problem allows them."""
        facilities, periods = (
            {name: at for at, name in enumerate(self.network.names(table))}
            for table in ("facilities", "periods")
        )
        schedules = np.zeros(self.problem.allowed.shape[:2], dtype=int)
        schedules[len(self.data.partners) :] = 1
        names = np.array([*self.data.sizes.name, None], dtype=object)[self.sizes].tolist()
        for row in plan.tables["contracts"]:
            site = self.number[facilities[row["facility"]]]
            if row["event"] != "cancel" and row.get("size") in names[site]:
                schedules[site, periods[row["period"]]] = 1 + names[site].index(row.get("size"))
        allowed = np.take_along_axis(self.problem.allowed, schedules[:, :, None], axis=2)
        return schedules if allowed.all() else None

    def point(self, plan: Plan) -> np.ndarray:
        return minimised([plan], self.objectives)[0]
