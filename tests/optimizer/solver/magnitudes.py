"""The same network in other units or another order, and what must then stay the same."""

import copy

import numpy as np

import optimizer
from optimizer.models import get_model
from tests.optimizer.solver.fronts import to_minimise

SMALL = {
    "contracts": "3x2x3x1x2",
    "resilience": "2x2x2x2x3x1x1x1x1",
    "closed_loop": "2x2x2x2x2x2x1x1",
    "sourcing": "1x3x2",
    "distribution": "2x2x3x1x2x2",
}
# The table and column in which a planner would type 999999 to forbid something.
PRICED = {
    "contracts": ("lanes", "unit_cost"),
    "resilience": ("lanes", "unit_cost"),
    "closed_loop": ("lanes", "distance"),
    "sourcing": ("offers", "price"),
    "distribution": ("lanes", "distance"),
}
# Counted in goods for each unit of goods, so the same in any unit.
_RATIOS = {"plant_use", "distribution_use", "warehouse_use", "space"}
_ORDERED = {"periods"}


def generated(model, seed, size=None):
    document = optimizer.generate(model, size or SMALL[model], seed).to_document()
    return whole_units(document, False)


def whole_units(document, whole):
    if "whole_units" not in get_model(document["model"]).schema.settings_by_name:
        return document
    return document | {"settings": document["settings"] | {"whole_units": whole}}


def restated(document, money=1, goods=1):
    """With `money` new units of money to each old one, and likewise for `goods`."""
    document, schema = copy.deepcopy(document), get_model(document["model"]).schema

    def factor(column):
        if column.unit.startswith("money"):
            return money / goods if column.unit.startswith("money per") else money
        counted = column.unit in ("units", "units a year", "space", "weight", "emissions")
        return goods if counted and column.name not in _RATIOS else 1

    def change(row, columns):
        for column in columns:
            if isinstance(row.get(column.name), int | float | list) and factor(column) != 1:
                row[column.name] = (np.array(row[column.name]) * float(factor(column))).tolist()

    change(document["settings"], schema.settings)
    for name, rows in document["tables"].items():
        for row in rows if name != "recipes" else ():
            change(row, schema.by_name[name].columns)
    return document


def in_old_units(result, money=1, goods=1):
    """A restated network's front, to be minimised, in the units that it had before."""
    factors = {"cost": money, "npv": money, "reliability": 1, "distance": 1}
    return to_minimise(result) / [factors.get(each.name, goods) for each in result.objectives]


def shuffled(document, seed):
    document, random = copy.deepcopy(document), np.random.default_rng(seed)
    for name, rows in document["tables"].items():
        if name not in _ORDERED:
            random.shuffle(rows)
    return document


def forbidding(document, seed, price, share=0.0):
    """The network without some lanes (at least one), and with them at an absurd price."""
    (table, column), random = PRICED[document["model"]], np.random.default_rng(seed)
    rows = document["tables"][table]
    ends = [tuple(row.get(key) for key in ("origin", "destination", "supplier")) for row in rows]
    routes = list(dict.fromkeys(ends))
    picks = random.choice(len(routes), max(int(share * len(routes)), 1), replace=False)
    chosen = {routes[pick] for pick in picks}
    without = [row for row, end in zip(rows, ends, strict=True) if end not in chosen]
    dear = [
        row | {column: price} if end in chosen else row for row, end in zip(rows, ends, strict=True)
    ]
    return [document | {"tables": document["tables"] | {table: each}} for each in (without, dear)]


def solved(document, **options):
    return optimizer.solve(optimizer.parse(document), **{"points": 4, "threads": 1} | options)


def assert_same_front(result, points, reference, within):
    """The best values agree, and no reference plan beats one of `points` by more than its gap."""
    known = to_minimise(reference)
    assert result.status == "complete"
    assert "failed" not in result.details.get("notice", "")
    noise = 1e-6 * np.abs(known).max(axis=0)
    assert np.all(abs(points.min(axis=0) - known.min(axis=0)) <= within * abs(known.min(0)) + noise)
    ranges = np.ptp(points, axis=0)
    leads = (points[:, None] - known[None] - noise) / np.where(ranges > noise, ranges, np.inf)
    beaten = np.where(ranges > noise, leads, np.inf).min(axis=2).max(axis=1)
    assert not (ranges > noise).any() or np.all(
        beaten <= [plan.gap + within for plan in result.plans]
    )
