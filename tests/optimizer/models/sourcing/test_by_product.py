"""Solving product by product, against brute force on networks of two products."""

import itertools

import numpy as np
import pytest

import optimizer
from optimizer.models.sourcing import formulation
from optimizer.solver import decomposition
from tests.optimizer.models.checks import changed, non_dominated
from tests.optimizer.models.sourcing.bolts import bolts, plans_of


@pytest.fixture(autouse=True)
def by_product(monkeypatch):
    monkeypatch.setattr(formulation, "FEW_ORDERS", 0)


BOLT = changed(bolts(), ("offers", 1, {"vehicle_cost": 4, "vehicle_capacity": 3}))
NUT = changed(
    bolts(),
    ("products", 1, {"name": "Nut", "holding_cost": 0.5, "space": 2}),
    ("offers", 1, {"price": 4, "order_cost_decay": 0.7, "quality": 0.2}),
    ("offers", 2, {"price": 9, "order_cost": 11, "capacity": 3}),
)


def both(storage, required):
    document = changed(BOLT, ("facilities", 2, {"required": required}), storage_capacity=storage)
    tables = document["tables"]
    tables["products"] += NUT["tables"]["products"]
    tables["offers"] = [
        offer | {"product": name}
        for name, each in (("Bolt", BOLT), ("Nut", NUT))
        for offer in each["tables"]["offers"]
    ]
    return document


def true_front(storage, required):
    points = [
        np.add(bolt[0], nut[0])
        for bolt, nut in itertools.product(plans_of(BOLT), plans_of(NUT))
        if max(np.add(bolt[1], nut[1])) <= storage and (not required or bolt[2][1] or nut[2][1])
    ]
    return non_dominated(points)


def front(document, **options):
    # Each solve gets a share of the time limit, which a busy machine must not use up.
    plans = optimizer.solve(optimizer.parse(document), threads=1, time_limit=1e5, **options).plans
    return plans, np.array([[p.objectives["cost"], -p.objectives["quality"]] for p in plans])


@pytest.mark.parametrize(("storage", "required"), [(7, False), (99, True)])
def test_the_complete_front_agrees_with_brute_force(storage, required):
    known = true_front(storage, required)
    assert known.tolist() != true_front(99, False).tolist(), "nothing binds"
    assert front(both(storage, required), points="all")[1] == pytest.approx(known)


def test_the_products_alone_prove_the_front_where_nothing_links_them(monkeypatch):
    monkeypatch.setattr(decomposition._SplitOracle, "_split", None)
    known, (plans, points) = true_front(99, False), front(both(99, False), gap=0.005)
    assert len(plans) == len(known) > 5
    assert points == pytest.approx(known)
    assert max(plan.gap for plan in plans) <= 0.005


def test_no_plan_is_beaten_by_more_than_its_gap():
    known, (plans, points) = true_front(7, True), front(both(7, True), gap=0.1, points=6)
    leads = ((points[:, None] - known) / np.ptp(points, axis=0)).min(axis=2).max(axis=1)
    assert np.all(leads <= np.array([plan.gap for plan in plans]) + 1e-7)


def test_an_unreachable_limit_is_found_out():
    cheapest = true_front(7, False)[0, 0]
    network = optimizer.parse(both(7, False))
    assert optimizer.solve(network, limits={"cost": cheapest - 0.1}).status == "infeasible"
