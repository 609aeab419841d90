"""The rules that a contracts plan breaks, checked without the formulation."""

from collections.abc import Iterator, Mapping

import numpy as np

from optimizer.core.errors import amount_text
from optimizer.core.results import Cause
from optimizer.modeling.arrays import faults, picked, row_faults, summed
from optimizer.modeling.common import differs, exceeds
from optimizer.models.contracts.data import data_of
from optimizer.models.contracts.facts import Facts
from optimizer.models.contracts.goals import goals_of
from optimizer.models.contracts.lanes import lanes_of
from optimizer.tables.network import Network

# A rule's name, where it is broken, the actual and due amounts, and the sentence for it.
_Check = tuple[str, np.ndarray, object, object, str]


def violations(network: Network, facts: Facts, figures: Mapping[str, float]) -> Iterator[Cause]:
    who, products, periods = map(network.names, ("facilities", "products", "periods"))
    yield from _of_lanes(network, facts)
    axes = {"who": who, "product": products, "period": periods}
    for rule, broken, actual, due, words in (
        *_of_goods(network, facts),
        *_of_stock(network, facts),
    ):
        yield from faults(rule, broken, "{product}, {period}: {who} " + words, axes, actual, due)
    axes = {"who": who, "period": periods}
    for rule, broken, actual, due, words in (*_of_work(network, facts), *_of_terms(network, facts)):
        yield from faults(rule, broken, "{period}: {who} " + words, axes, actual, due)
    yield from _of_site_counts(network, facts)
    yield from _of_service(network, facts)
    yield from _of_limits(network, figures)


def _of_lanes(network: Network, facts: Facts) -> Iterator[Cause]:
    data, flows, quantity = data_of(network), facts.flows, facts.flows["quantity"]
    shipment = "{product}, {period}: {origin} ships {quantity} to {destination}, "
    off_lane = (facts.lanes < 0) & exceeds(quantity, 0.0)
    yield from row_faults("lane", off_lane, shipment + "but there is no such lane.", flows)
    split = data.whole_units & _fractional(quantity)
    yield from row_faults("whole_units", split, shipment + "not a whole number.", flows)

    limits, limit = network.expanded("lane_limits"), picked(data.lane_limit, facts.lanes, -1)
    weights = quantity * data.weight[flows["product"]]
    load = np.bincount(limit[limit >= 0], weights[limit >= 0], len(limits))
    for entry in np.flatnonzero(exceeds(load, limits["capacity"])):
        origin, destination, mode, period = (
            labels[limits[key][entry]] for key, labels in limits.labels.items()
        )
        most = limits["capacity"][entry]
        message = (
            f"{period}: {origin} sends a weight of {amount_text(load[entry])} to {destination}"
            f"{f' by {mode}' if mode else ''}, but the lane's limit is {amount_text(most)}."
        )
        yield Cause("lane_limit", message, float(load[entry] - most))


def _of_goods(network: Network, facts: Facts) -> Iterator[_Check]:
    data, received, shipped, made = data_of(network), facts.received, facts.shipped, facts.made
    producer, distributor, customer = (
        each[:, None, None] for each in (data.is_producer, data.is_distributor, data.is_customer)
    )
    unmet = exceeds(received, data.demand) | (exceeds(data.demand, received) & ~data.may_fall_short)
    words = "receives {actual} but its demand is {due}."
    yield "demand", customer & unmet, received, data.demand, words

    came, went = made + received, shipped + facts.used
    unbalanced = differs(came, went) & ~data.stock.held[:, :, None]
    yield "balance", distributor & unbalanced, went, came, "ships {actual} but receives {due}."
    words = "ships and uses {actual} but makes and receives {due}."
    yield "balance", producer & unbalanced, went, came, words

    over = exceeds(facts.work, data.capacity)
    for verb, broken in (("makes", over & producer), ("ships", over & ~producer)):
        verb = verb if data.plans_production else "ships"
        words = verb + " {actual} but its capacity is {due}."
        yield "capacity", broken, facts.work, data.capacity, words
    if data.plans_production:
        split = data.whole_units & _fractional(made)
        yield "whole_units", split, made, 0, "makes {actual}, not a whole number."
        own = made + np.dstack([data.stock.opening, facts.stock[:, :, :-1]])
        passed_on = producer & (received > 0) & exceeds(shipped, own)
        yield "own_goods", passed_on, shipped, own, "ships {actual} but made and held only {due}."
        unable = producer & ~data.capable.any(axis=2, keepdims=True) & exceeds(shipped, made)
        yield "capacity", unable, shipped, 0, "ships {actual} but has no capability for it."


def _of_stock(network: Network, facts: Facts) -> Iterator[_Check]:
    data, stock = data_of(network), facts.stock
    if not data.stock.held.any():
        return
    held, _, room, opening, closing = (column[:, :, None] for column in data.stock)
    came = opening + (facts.made + facts.received).cumsum(axis=2)
    went = (facts.shipped + facts.used).cumsum(axis=2)
    words = "has shipped and used {actual} so far, but had only {due}."
    yield "balance", held & exceeds(went, came), went, came, words

    def above(limit: np.ndarray | float) -> np.ndarray:
        # Stock is a difference of totals, so it is known only as well as they are.
        return held & exceeds(came, went + limit)

    yield "stock_capacity", above(room), stock, room, "holds {actual} but has room for {due}."
    free = data.is_distributor[:, None, None] & ~facts.contracted[:, None, :]
    yield "contract", free & above(0.0), stock, 0, "holds {actual} without a contract."
    last, most = np.arange(stock.shape[2]) == stock.shape[2] - 1, np.maximum(opening, closing)
    low = last & held & (closing > 0) & exceeds(went + closing, came)
    yield "closing", low, stock, closing, "ends with {actual} but must keep {due}."
    yield "closing", last & above(most), stock, most, "ends with {actual} but may keep only {due}."


def _of_work(network: Network, facts: Facts) -> Iterator[_Check]:
    data, on, total = data_of(network), facts.contracted, facts.work.sum(axis=1)
    least, makes = data.min_shipment[:, None], data.is_producer & data.plans_production
    for verb, who in (("makes", makes), ("ships", ~makes & ~data.is_customer)):
        uncontracted = who[:, None] & ~on & exceeds(total, 0.0)
        yield "contract", uncontracted, total, 0, verb + " {actual} without a contract."
        low = who[:, None] & on & exceeds(least, total)
        yield "min_shipment", low, total, least, verb + " {actual} but its minimum is {due}."

    load, shared = (facts.work * data.capacity_use).sum(axis=1), data.facility_capacity[:, None]
    words = "needs a capacity of {actual} but has {due}."
    yield "facility_capacity", exceeds(load, shared), load, shared, words
    room = picked(data.sizes.capacity, facts.size, np.inf)
    words = "needs a capacity of {actual} but its size has {due}."
    yield "size_capacity", exceeds(load, room), load, room, words

    if data.single_source:
        flows = facts.flows
        counts = data.is_customer[flows["destination"]] & exceeds(flows["quantity"], 0.0)
        keys = [flows[key][counts] for key in ("destination", "period", "origin")]
        origins = summed(on.shape, tuple(np.unique(keys, axis=1)[:2]), 1)
        yield "single_source", origins > 1, origins, 1, "is served from {actual} origins, not one."


def _of_terms(network: Network, facts: Facts) -> Iterator[_Check]:
    data, on, before, size = data_of(network), facts.contracted, facts.before, facts.size
    sized = np.isin(np.arange(len(on)), data.sizes.facility)[:, None]
    earlier = np.column_stack([size[:, 0], size[:, :-1]])
    for rule, broken, words in (
        ("required", ~on & (data.rule == "required"), "is required but has no contract."),
        ("excluded", on & (data.rule == "excluded"), "is excluded but has a contract."),
        ("event", before & (facts.events == "sign"), "is signed while under contract."),
        ("event", before & (facts.events == ""), "is neither kept nor cancelled."),
        ("event", ~before & (facts.events == "keep"), "is kept but was never signed."),
        ("event", ~before & (facts.events == "cancel"), "has no contract to cancel."),
        ("size", on & sized & (size < 0), "is under contract without a size."),
        ("size", (size >= 0) & (earlier >= 0) & (size != earlier), "changes size under contract."),
    ):
        yield rule, broken, 1, 0, words


def _of_site_counts(network: Network, facts: Facts) -> Iterator[Cause]:
    groups, members, least, most = data_of(network).site_counts
    count = members.astype(int) @ facts.contracted
    axes = {"group": groups, "period": network.names("periods")}
    words = "{period}: the count under contract for {group} is {actual}, but must be at "
    yield from faults("least_sites", count < least, words + "least {due}.", axes, count, least)
    yield from faults("most_sites", count > most, words + "most {due}.", axes, count, most)


def _of_service(network: Network, facts: Facts) -> Iterator[Cause]:
    data, flows, unit = data_of(network), facts.flows, network.setting("distance_unit")
    for reach, share in zip(data.service_within, data.service_share, strict=True):
        near = picked(lanes_of(network).distance, facts.lanes, np.inf) <= reach
        served = flows["quantity"][near & data.is_customer[flows["destination"]]].sum()
        if exceeds(due := share * data.demand.sum(), served):
            message = (
                f"{amount_text(100 * served / data.demand.sum())}% of demand is delivered within "
                f"{amount_text(reach)} {unit}, but {amount_text(100 * share)}% must be."
            )
            yield Cause("service", message, float(due - served))


def _of_limits(network: Network, figures: Mapping[str, float]) -> Iterator[Cause]:
    goals = goals_of(network)
    for measure in (each for each in goals.measures if each.name in goals.limits):
        value, limit = figures[measure.name], goals.limits[measure.name]
        if exceeds(measure.sign * value, measure.sign * limit):
            side = "most" if measure.sense == "min" else "least"
            message = (
                f"The plan's {measure.name} of {amount_text(value)} misses the network's limit "
                f"of at {side} {amount_text(limit)}."
            )
            yield Cause(f"{measure.name}_limit", message, abs(value - limit))


def _fractional(amounts: np.ndarray) -> np.ndarray:
    return np.abs(amounts - np.round(amounts)) > 1e-6
