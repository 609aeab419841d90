"""Why a contracts network has no plan: first the certain causes that sums alone can show."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optimizer.core.control import Control
from optimizer.core.errors import amount_text
from optimizer.core.results import Cause, RowLink
from optimizer.modeling.arrays import summed
from optimizer.modeling.causes import Links, gathered, links, listed, names_of, stranded
from optimizer.modeling.common import exceeds
from optimizer.models.contracts.data import Data, data_of, usable_capacity, usable_minimum
from optimizer.models.contracts.schema import PARTNERS
from optimizer.tables.network import Network

# Ruling out a partner can rule out others in turn. Longer chains are left to the solver.
_ROUNDS = 4


@dataclass(frozen=True)
class _Reach:
    """Upper bounds on shipments, by facility, product and period."""

    data: Data
    # By facility and period: the most that a partner could ship, once it is known to be short
    # of its minimum. Otherwise inf.
    short: np.ndarray

    def _along(self, amounts: np.ndarray, downstream: bool) -> np.ndarray:
        """For each facility, the sum of `amounts` at the other end of its lanes."""
        data = self.data
        start, end = (data.origin, data.destination)[:: 1 if downstream else -1]
        when = data.product, data.period
        return summed(amounts.shape, (end, *when), amounts[(start, *when)])

    @cached_property
    def capacity(self) -> np.ndarray:
        barred = (self.data.rule == "excluded") | np.isfinite(self.short)
        return np.where(barred[:, None, :], 0.0, usable_capacity(self.data))

    @cached_property
    def has_lane(self) -> np.ndarray:
        return self._along(np.ones_like(self.capacity), downstream=True) > 0

    @cached_property
    def has_outlet(self) -> np.ndarray:
        """Whether a producer has a lane at all, and a distributor has one to some demand."""
        wanted = (self.data.demand > 0) | (self.data.role == "distributor")[:, None, None]
        return self._along(wanted.astype(float), downstream=False) > 0

    @cached_property
    def supply(self) -> np.ndarray:
        """What a partner could ship if everything were wanted."""
        inward = self._along(self.capacity, downstream=True)
        inward[self.data.role == "producer"] = np.inf
        return np.minimum(self.capacity, inward)

    @cached_property
    def arriving(self) -> np.ndarray:
        return self._along(self.supply, downstream=True)

    @cached_property
    def most(self) -> np.ndarray:
        """What a partner could ship in a period, over all products, to meet real demand."""
        demand = intake = self.data.demand
        for _ in PARTNERS:
            most = np.minimum(self.supply, self._along(intake, downstream=False))
            intake = demand + most
        return np.minimum(most, demand.sum(axis=0)).sum(axis=1)


def precheck(network: Network) -> list[Cause]:
    data = data_of(network)
    reach = _Reach(data, np.full(data.rule.shape, np.inf))
    for _ in range(_ROUNDS):
        failing = exceeds(usable_minimum(data)[:, None], reach.most)
        failing &= np.isinf(reach.short) & (data.rule != "excluded")
        causes = gathered(_causes(network, reach, failing))
        if causes or not failing.any():
            break
        reach = _Reach(data, np.where(failing, reach.most, reach.short))
    return causes


def diagnose(network: Network, control: Control) -> list[Cause]:
    from optimizer.models.contracts.slack import conflicts  # Pyomo is slow to import.

    return gathered(conflicts(network, control))


def _causes(network: Network, reach: _Reach, failing: np.ndarray) -> Iterator[Cause]:
    data = reach.data
    yield from stranded(network, data.demand * ~reach.has_lane, "no lane brings it there")
    demand = data.demand * reach.has_lane
    explained = np.zeros(demand.shape[1:], dtype=bool)
    for role in PARTNERS:
        shippable = np.where(reach.has_outlet, reach.capacity, 0.0)[data.role == role].sum(axis=0)
        short = exceeds(demand.sum(axis=0), shippable)
        explained |= short
        for period, product in np.argwhere(short.T):
            yield _short_tier(network, reach, role, product, period, shippable[product, period])
    starved = exceeds(demand, reach.arriving) & ~explained
    for customer, product, period in np.argwhere(starved):
        yield _short_customer(network, reach, customer, product, period)

    # A shortage may be why a required partner cannot ship, so it is mended first.
    clear = ~(explained | starved.any(axis=0) | (demand != data.demand).any(axis=0)).any(axis=0)
    required = (data.rule == "required") & clear
    for period, partner in np.argwhere((required & failing).T):
        yield _idle_required(network, reach, partner, period)
    for role in PARTNERS:
        bound = required & ~(required & failing).any(axis=0) & (data.role == role)[:, None]
        least = usable_minimum(data) @ bound
        for period in np.flatnonzero(exceeds(least, data.demand.sum(axis=(0, 1)))).tolist():
            yield _too_many_required(network, role, bound[:, period], period, least[period])


def _short_tier(
    network: Network, reach: _Reach, role: str, product: int, period: int, shippable: float
) -> Cause:
    data = reach.data
    tier = np.flatnonzero((data.role == role) & (data.capacity[:, product, period] > 0))
    demand = data.demand[:, product, period]
    sentence = (
        f"demand is {amount_text(demand.sum())} but {role}s can ship {amount_text(shippable)}."
    )
    if not tier.size:
        sentence += f" No {role} has a capability for it."
    notes = [_hindrance(network, reach, partner, product, period) for partner in tier.tolist()]
    rows = links(network, "demand", "quantity", np.flatnonzero(demand), product, period)
    rows = (*links(network, "capabilities", "capacity", tier, product, period), *rows)
    return _shortage(network, product, period, sentence, demand.sum() - shippable, notes, rows)


def _short_customer(
    network: Network, reach: _Reach, customer: int, product: int, period: int
) -> Cause:
    data, names, cell = reach.data, network.names("facilities"), (customer, product, period)
    serving = data.origin[
        (data.destination == customer) & (data.product == product) & (data.period == period)
    ]
    sentence = (
        f"{names[customer]} needs {amount_text(data.demand[cell])} but the distributors with a "
        f"lane to it ({listed([names[at] for at in serving])}) can ship "
        f"{amount_text(reach.arriving[cell])}."
    )
    notes = [
        _hindrance(network, reach, partner, product, period)
        or _lack_of_supply(network, reach, partner, product, period)
        for partner in serving
    ]
    rows = links(network, "capabilities", "capacity", serving, product, period)
    rows += links(network, "demand", "quantity", *cell)
    amount = data.demand[cell] - reach.arriving[cell]
    return _shortage(network, product, period, sentence, amount, notes, rows)


def _shortage(
    network: Network,
    product: int,
    period: int,
    sentence: str,
    amount: float,
    notes: list[Cause | None],
    rows: Links,
) -> Cause:
    """A shortage, with what keeps further partners from helping."""
    told = [note for note in notes if note][:4]
    place = f"{network.names('products')[product]}, {network.names('periods')[period]}"
    message = " ".join([f"{place}: {sentence}", *(note.message for note in told)])
    rows = tuple(dict.fromkeys((*(link for note in told for link in note.rows), *rows)))
    return Cause(told[0].rule if told else "capacity", message, float(amount), rows)


def _hindrance(
    network: Network, reach: _Reach, partner: int, product: int, period: int
) -> Cause | None:
    data, name, cell = reach.data, network.names("facilities")[partner], (partner, product, period)
    if not data.capacity[cell]:
        rows = links(network, "capabilities", "capacity", *cell)
        return Cause("capacity", f"{name} has no capacity for it.", rows=rows)
    if data.rule[partner, period] == "excluded":
        rows = links(network, "contract_terms", "rule", partner, period)
        return Cause("excluded", f"{name} is excluded.", rows=rows)
    if not reach.has_outlet[cell]:
        return Cause("no_lane", f"{name} has no lane that takes it on.", rows=(RowLink("lanes"),))
    if np.isfinite(most := reach.short[partner, period]):
        message = (
            f"{name} cannot be used: its minimum shipment is "
            f"{amount_text(data.min_shipment[partner])} but it could ship "
            f"{amount_text(most)} at most."
        )
        rows = links(network, "facilities", "min_shipment", partner)
        return Cause("min_shipment", message, rows=rows)
    return None


def _lack_of_supply(
    network: Network, reach: _Reach, distributor: int, product: int, period: int
) -> Cause | None:
    data, cell = reach.data, (distributor, product, period)
    if reach.supply[cell] == reach.capacity[cell]:
        return None
    name = network.names("facilities")[distributor]
    if not reach.has_lane[cell]:
        return Cause("no_lane", f"No lane brings it to {name}.", rows=(RowLink("lanes"),))
    producers = data.origin[
        (data.destination == distributor) & (data.product == product) & (data.period == period)
    ]
    notes = [n for at in producers if (n := _hindrance(network, reach, at, product, period))][:2]
    message = f"{name} can get {amount_text(reach.supply[cell])} from producers."
    rows = links(network, "capabilities", "capacity", producers, product, period)
    return Cause(
        notes[0].rule if notes else "capacity",
        " ".join([message, *(note.message for note in notes)]),
        rows=(*(link for note in notes for link in note.rows), *rows),
    )


def _idle_required(network: Network, reach: _Reach, partner: int, period: int) -> Cause:
    data, most = reach.data, reach.most[partner, period]
    least, own = data.min_shipment[partner], usable_capacity(data)[partner, :, period].sum()
    bound = "its capacity is" if own <= most else "the demand and supply on its lanes allow only"
    message = (
        f"{network.names('periods')[period]}: {network.names('facilities')[partner]} is required "
        f"and must ship at least {amount_text(least)}, but {bound} {amount_text(most)}."
    )
    rows = _required_rows(network, np.array([partner]), period)
    if own <= most:
        products = np.arange(data.demand.shape[1])
        rows += links(network, "capabilities", "capacity", partner, products, period)
    return Cause("required", message, float(least - most), rows)


def _too_many_required(
    network: Network, role: str, required: np.ndarray, period: int, least: float
) -> Cause:
    data = data_of(network)
    demand, required = data.demand[:, :, period].sum(), required & (data.min_shipment > 0)
    message = (
        f"{network.names('periods')[period]}: the required {role}s "
        f"{names_of(network, 'facilities', required)} must ship at least {amount_text(least)} "
        f"between them, but demand is only {amount_text(demand)}."
    )
    rows = _required_rows(network, np.flatnonzero(required), period)
    return Cause("required", message, float(least - demand), rows)


def _required_rows(network: Network, partners: np.ndarray, period: int) -> Links:
    rules = links(network, "contract_terms", "rule", partners, period)
    return rules + links(network, "facilities", "min_shipment", partners)
