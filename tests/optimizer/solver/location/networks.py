"""Small random contracts networks that use every rule of the fast path, and both paths' oracles."""

from itertools import product

import numpy as np

import optimizer
from optimizer.core.control import Control
from optimizer.core.dominance import minimised
from optimizer.models.contracts import SPEC
from optimizer.models.contracts.fast_path import FastPath
from optimizer.models.contracts.formulation import formulate
from optimizer.solver.location import prepare
from optimizer.solver.questions import Question

MEASURES = ["cost", "agility", "values", "emissions", "distance", "shortage"]


def random_document(seed, money=1.0, goods=1):
    """`money` and `goods` are units: they change every figure, and no decision."""
    random = np.random.default_rng(seed)

    def sometimes(chance=0.3):
        return bool(random.random() < chance)

    def whole(low, high):
        return int(random.integers(low, high + 1))

    def names(letter, low, high):
        return [f"{letter}{number}" for number in range(whole(low, high))]

    producers, distributors, customers = names("P", 2, 3), names("D", 0, 3), names("C", 2, 5)
    products, periods, modes = names("H", 1, 2), names("T", 1, 3), names("M", 2, 2) * sometimes()
    partners, load = producers + distributors, 10 * len(customers)
    short, minimums, shared, sized, running = (sometimes() for _ in range(5))
    pairs = [*product(producers, distributors), *product(distributors, customers)]
    pairs += [*product(producers, customers)] * (sometimes() or not distributors)
    pairs += [(a, b) for a, b in product(distributors, repeat=2) if a != b] * sometimes()
    tables = {
        "periods": [{"name": name} for name in periods],
        "products": [{"name": name} for name in products],
        "modes": [{"name": name} for name in modes],
        "facilities": [
            {
                "name": name,
                "role": "producer" if name in producers else "distributor",
                "under_contract": sometimes(),
                "min_shipment": minimums * whole(0, load // 2) * goods,
                "capacity": whole(load, 2 * load) * goods if shared else None,
            }
            for name in partners
        ]
        + [{"name": name, "role": "customer"} for name in customers],
        "contract_terms": [
            {
                "facility": name,
                "period": period,
                "sign_cost": whole(20, 300) * money * goods,
                "cancel_cost": whole(0, 40) * money * goods,
                "keep_cost": running * whole(0, 150) * money * goods,
                "emissions": running * whole(0, 90) * goods,
                "rule": str(random.choice(["free", "required", "excluded"], p=[0.9, 0.05, 0.05])),
            }
            for name, period in product(partners, periods)
        ],
        "capabilities": [
            {
                "facility": name,
                "product": item,
                "capacity": whole(load // 2, load) * goods if sometimes(0.7) else None,
                "capacity_use": float(random.choice([1, 1, 0.5, 1.5])),
                "unit_cost": whole(0, 5) * money,
                "emissions": whole(0, 5),
                "agility": whole(0, 9) / 10,
                "values": whole(0, 9) / 10,
            }
            for name, item in product(partners, products)
        ],
        "sizes": [
            {
                "facility": name,
                "size": size,
                "capacity": whole(load // 2, load) * factor * goods,
                "keep_cost": whole(10, 60) * factor * money * goods,
            }
            for name in partners
            if sized and sometimes(0.7)
            for size, factor in (("large", 3), ("small", 1))
        ],
        "lanes": [
            {
                "origin": origin,
                "destination": destination,
                "mode": mode,
                "unit_cost": whole(1, 20) * money,
                "emissions": whole(1, 20),
                "distance": whole(10, 500),
            }
            for (origin, destination), mode in product(pairs, modes or [None])
            if sometimes(0.9)
        ],
        "demand": [
            {
                "customer": name,
                "product": item,
                "period": period,
                "quantity": whole(0, 18) * goods,
                "shortage_cost": whole(10, 60) * money if short and sometimes(0.7) else None,
            }
            for name, item, period in product(customers, products, periods)
        ],
        "site_counts": [{"group": "producer", "least": whole(0, 2), "most": 2}] * sometimes(),
        "service": [{"within": 300, "share": 0.5}] * sometimes(0.15),
        "limits": [{"measure": "distance", "value": 260}] * sometimes(0.15),
    }
    objectives = random.choice(MEASURES[1 : 5 + short], whole(0, 2), replace=False).tolist()
    settings = {"whole_units": sometimes(0.4), "objectives": ", ".join(["cost", *objectives])}
    return {"model": "contracts", "name": f"seed {seed}", "settings": settings, "tables": tables}


class Paths:
    """Both paths' oracles for one network. `handed_over` is true once the fast one needed help."""

    def __init__(self, document, side_limits=None):
        prepare()
        self.network, self.handed_over = optimizer.parse(document), False
        instance, control = SPEC.instance(self.network), Control()
        self.objectives = instance.objectives
        arguments = instance.objectives, instance.price, control, side_limits or {}

        def watched(network, control):
            self.handed_over = True
            return formulate(network, control)

        self.fast = FastPath(self.network, watched).oracles(*arguments)()
        self.general = formulate(self.network, control).oracles(*arguments)()

    def point(self, answer):
        return minimised([answer.plan], self.objectives)[0]

    def questions(self, random):
        """Each objective alone, a weighted sum, a limit and a pull, with their optimal answers."""
        count = len(self.objectives)
        free, points = np.full(count, np.inf), []
        for weights in np.eye(count):
            question = Question.weighted(weights, free)
            answer = self.general.answer(question, np.inf)
            yield question, answer
            if answer.plan is None:
                return
            points.append(self.point(answer))
        ranges = np.ptp(points, axis=0)
        if count == 1 or (ranges <= 1e-6 * np.abs(points).max(axis=0)).any():
            return
        best, weights = np.min(points, axis=0), random.uniform(0.1, 1, count) / ranges
        limits = np.where(np.arange(count) == 0, np.inf, best + random.uniform(0.1, 0.7) * ranges)
        for question in (
            Question.weighted(weights, free),
            Question.weighted(weights, limits),
            Question(weights / 1000, free, weights, best),
        ):
            yield question, self.general.answer(question, np.inf)
