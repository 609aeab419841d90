"""From a question to a programme whose costs and limits are of a size that the solver can see."""

import numpy as np
from scipy import sparse

from optimizer.solver.program import Program
from optimizer.solver.questions import Question
from optimizer.solver.scaling import Scaled

_TYPICAL_COST = 100.0
# Dearer columns are charged only this much, as their duals would drown all other costs in rounding
# noise. Undercharging keeps every bound valid, and changes nothing for a plan that avoids them.
_DEAREST = 1e9
# The sum of a solution's costs must be well above the solver's tolerances.
_LEAST_TOTAL, _GOOD_TOTAL = 1e3, 1e6
# The value of an objective's row must be far above those tolerances, but not by 16 digits.
_LEAST_ROW_VALUE, _LARGEST_ROW_VALUE = 1e4, 1e7
# A limit that leaves a column less room than the solver's tolerance closes that column.
_NO_ROOM = 1e-7


def pose(matrices: Scaled, question: Question, scale: float) -> Program:
    """The question's score times `scale` becomes the cost, and its limits and pulls become rows."""
    pulled = np.flatnonzero(question.pull > 0)
    costs = scale * (question.weights @ matrices.objectives)
    costs = np.where(matrices.lower == 0, np.minimum(costs, _ceiling(costs)), costs)
    closed = _closed_by_limits(matrices, question)
    added, limits = [], []
    for objective in np.flatnonzero(np.isfinite(question.limits)):
        limit = question.limits[objective] - matrices.offsets[objective]
        factors = np.where(closed, 0.0, matrices.objectives[objective])
        unit = _typical(factors) / _TYPICAL_COST
        if (room := _room(matrices, factors, limit)) > 0:
            unit = min(unit, room / _LEAST_ROW_VALUE)
        unit = max(unit, abs(limit) / _LARGEST_ROW_VALUE)
        added.append(factors / unit)
        limits.append(limit / unit)
    for objective in pulled:
        pull = scale * question.pull[objective]
        added.append(np.where(closed, 0.0, pull * matrices.objectives[objective]))
        limits.append(pull * (question.corner[objective] - matrices.offsets[objective]))

    rows = matrices.rows
    if added:
        rows = sparse.vstack([rows, sparse.csc_array(np.array(added))], format="csc")
    if pulled.size:
        # One more column stands for the largest pull.
        largest = np.zeros((rows.shape[0], 1))
        largest[-pulled.size :] = -1.0
        rows = sparse.hstack([rows, sparse.csc_array(largest)], format="csc")

    def widened(values: np.ndarray, last: float) -> np.ndarray:
        return np.append(values, last) if pulled.size else values

    return Program(
        costs=widened(costs, 1.0),
        scale=scale,
        constant=float(question.weights @ matrices.offsets),
        rows=rows,
        row_lower=np.append(matrices.row_lower, np.full(len(limits), -np.inf)),
        row_upper=np.append(matrices.row_upper, limits),
        lower=widened(matrices.lower, -np.inf),
        upper=widened(np.where(closed, 0.0, matrices.upper), np.inf),
        integer=widened(matrices.integer, False),
        usually_whole=widened(matrices.usually_whole, False),
        units=widened(matrices.units, 1.0),
        row_units=np.append(matrices.row_units, np.ones(len(limits))),
        model_rows=matrices.rows.shape[0],
        model_columns=matrices.rows.shape[1],
    )


def first_scale(matrices: Scaled, question: Question, near: np.ndarray | None) -> float:
    """Goes by the typical cost, unless a solution `near` the answer shows that to be misleading."""
    mixture = (question.weights + question.pull) @ np.abs(matrices.objectives)
    scale = min(_TYPICAL_COST / _typical(mixture), _largest_scale(matrices, question))
    better = None if near is None else better_scale(matrices, question, scale, near)
    return max(scale, better or 0.0)


def better_scale(
    matrices: Scaled, question: Question, scale: float, solution: np.ndarray
) -> float | None:
    """None if a solution found at `scale` can be trusted; otherwise the scale to try next.

    It cannot if it uses an undercharged column, or if its costs are lost in the tolerances, as
    when most lanes have a prohibitive price and so the typical cost is one that no plan pays.
    """
    used = np.flatnonzero(solution)
    factors = matrices.objectives[:, used]
    dearest = (question.weights @ factors)[matrices.lower[used] == 0].max(initial=0.0)
    total = (question.weights + question.pull) @ np.abs(factors) @ np.abs(solution[used])
    undercharged = scale * dearest > _DEAREST and scale * dearest > _ceiling(
        scale * (question.weights @ matrices.objectives)
    )
    if not undercharged and (scale * total >= _LEAST_TOTAL or total == 0):
        return None
    wanted = min(_GOOD_TOTAL / total, _largest_scale(matrices, question))
    wanted = min(wanted, _DEAREST / 2 / dearest) if dearest else wanted
    return wanted if undercharged or wanted > 10 * scale else None


def extended(matrices: Scaled, question: Question, program: Program, x: np.ndarray) -> np.ndarray:
    """A solution of the model, with the value of the question's own column if it has one."""
    if len(program.costs) == len(x):
        return x
    point = (matrices.objectives * x).sum(axis=1) + matrices.offsets
    largest = (question.pull * (point - question.corner))[question.pull > 0].max()
    return np.append(x, program.scale * largest)


def _ceiling(costs: np.ndarray) -> float:
    """Far above any gain, so that an undercharged column does not come to look profitable."""
    return max(_DEAREST, -1e3 * costs.min(initial=0.0))


def _largest_scale(matrices: Scaled, question: Question) -> float:
    """Gains cannot be capped as costs are, and nor can the pulls' rows."""
    costs = question.weights @ matrices.objectives
    uncapped = np.abs(costs[(costs < 0) | (matrices.lower != 0)]).max(initial=1e-200)
    corner = np.abs(question.pull * (question.corner - matrices.offsets)).max(initial=1e-200)
    return min(10 * _DEAREST / uncapped, _LARGEST_ROW_VALUE / corner)


def _room(matrices: Scaled, factors: np.ndarray, limit: float) -> float:
    """How far `factors @ x` is below `limit` with every column at its most helpful bound."""
    used = np.flatnonzero(factors)
    helpful = np.where(factors[used] > 0, matrices.lower[used], matrices.most[used])
    return limit - float(factors[used] @ helpful)


def _closed_by_limits(matrices: Scaled, question: Question) -> np.ndarray:
    """The columns of which the least usable amount would break a limit."""
    closed = np.zeros(len(matrices.units), dtype=bool)
    least = np.where(matrices.integer, np.maximum(0.5 / matrices.units, _NO_ROOM), _NO_ROOM)
    for objective in np.flatnonzero(np.isfinite(question.limits)):
        factors = matrices.objectives[objective]
        room = _room(matrices, factors, question.limits[objective] - matrices.offsets[objective])
        closed |= (factors * least > max(room, 0.0)) & (matrices.lower == 0)
    return closed


def _typical(factors: np.ndarray) -> float:
    sizes = np.abs(factors[factors != 0])
    return float(np.median(sizes[:: len(sizes) // 2000 + 1])) if sizes.size else 1.0
