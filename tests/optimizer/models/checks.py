"""What the tests of several models share."""

import copy
import re

import numpy as np
import pytest

import optimizer
from optimizer.core.control import Control
from optimizer.models import get_model


def changed(document, *edits, **settings):
    """A copy with edits of (table, row number or None for a new row, cells), and other settings."""
    document = copy.deepcopy(document)
    document.setdefault("settings", {}).update(settings)
    for table, row, cells in edits:
        rows = document["tables"].setdefault(table, [])
        rows.append(cells) if row is None else rows[row - 1].update(cells)
    return document


def solved(document, points=2, **options):
    return optimizer.solve(optimizer.parse(document), points=points, gap=0, threads=1, **options)


def ends(result):
    """The objectives of the best plan for each objective, one after another."""
    assert result.plans, result.diagnosis
    best = [
        min(result.plans, key=lambda plan: each.sign * plan.objectives[each.name])
        for each in result.objectives
    ]
    return [value for plan in best for value in plan.objectives.values()]


def assert_best_values(result, best):
    count = len(result.objectives)
    assert ends(result)[:: count + 1] == pytest.approx(list(best.values()), rel=1e-7)


def violations(document, **tables):
    evaluation = optimizer.evaluate(optimizer.parse(document), tables)
    return [(cause.rule, cause.message) for cause in evaluation.violations]


def prechecked(document):
    return optimizer.check(optimizer.parse(document))


def diagnosed(document):
    network = optimizer.parse(document)
    return get_model(network.model).diagnose(network, Control())


def messages(causes):
    return [cause.message for cause in causes]


def cells(cause):
    return [(link.table, link.row, link.column) for link in cause.rows]


def mended(document, cause):
    """The document after typing a way out's new values into the cells that it links to."""
    document = copy.deepcopy(document)
    changes = re.findall(r"from [\d,.]+ to ([\d,]+(?:\.\d+)?)|stop \w+", cause.message)
    for link, text in zip(cause.rows, changes, strict=True):
        value = float(text.replace(",", "")) if text else None
        if link.table == "settings":
            document["settings"][link.column] = value
        else:
            document["tables"][link.table][link.row - 1][link.column] = value
    return document


def non_dominated(points):
    """The distinct points that no other beats, all objectives minimised, in sorted order."""
    points = np.unique(np.round(points, 7), axis=0)
    return np.array([p for p in points if (points <= p).all(axis=1).sum() == 1])
