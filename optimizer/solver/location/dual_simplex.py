"""A dense dual simplex method for few variables and many rows, as cutting planes make.

It minimises `costs . x` with `rows @ x >= least` and finite bounds. A basis is as many tight rows
as free variables, and `edges[k]` is the direction that loosens only the k-th tight constraint.
A solve takes a tenth of the time of a call to HiGHS. Callers prove their bounds from the
multipliers, so an inexact solve can weaken a bound but not falsify it.
"""

import numpy as np

from optimizer.solver.location.compiling import compiled, inner

_FEASIBLE = 1e-9
_LEAST_PIVOT = 1e-9
_DUAL_SLACK = 1e-11
# How many of the most broken rows each scan of all rows adds to those that are watched.
_WATCHED = 24


@compiled
def minimise(
    costs: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    rows: np.ndarray,
    least: np.ndarray,
    enough: float,
    basis: np.ndarray,
    x: np.ndarray,
    duals: np.ndarray,
    edges: np.ndarray,
    numbers: np.ndarray,
    watched: np.ndarray,
) -> tuple[int, float]:
    """Solve from `basis`, or stop once the objective passes `enough`.

    `basis[k]` is a row's number, or -1 - j where variable j is at a bound. It is updated, and
    `duals[k]` is its multiplier. If there is no solution, returns the row that cannot be met (-1
    for a bound) and its multiplier, which is otherwise 0.
    The last three arrays are work space.
    """
    size = len(costs)
    steps, shortfall, watching = numbers[:size], numbers[size:], 0
    while not _factorise(costs, lower, upper, rows, least, basis, edges, steps, watched, x, duals):
        for k in range(size):
            basis[k] = -1 - k
    for _ in range(200 + 30 * size):
        objective, worst, entering, sign = 0.0, _FEASIBLE, 0, 0.0
        for j in range(size):
            objective += costs[j] * x[j]
            if max(lower[j] - x[j], x[j] - upper[j]) > worst:
                worst = max(lower[j] - x[j], x[j] - upper[j])
                entering, sign = -1 - j, 1.0 if x[j] < lower[j] else -1.0
        if objective > enough:
            break
        for at in range(watching):
            missing = least[watched[at]] - _dot(rows, watched[at], x)
            if missing > worst:
                worst, entering, sign = missing, watched[at], 1.0
        if sign == 0:
            for row in range(len(least)):
                shortfall[row] = least[row] - _dot(rows, row, x)
                if shortfall[row] > worst:
                    worst, entering, sign = shortfall[row], row, 1.0
            if sign == 0:
                break
            added = 0
            for row in range(len(least) - 1, -1, -1):
                if shortfall[row] > max(worst / 2, _FEASIBLE) and added < _WATCHED:
                    watched[watching], watching, added = row, watching + 1, added + 1

        # Harris's ratio test: of the constraints that nearly tie to leave, the largest pivot.
        reach, leaving = np.inf, -1
        for k in range(size):
            if basis[k] < 0 and lower[-1 - basis[k]] == upper[-1 - basis[k]]:
                # A fixed variable never leaves its bound.
                steps[k] = 0.0
            elif entering < 0:
                steps[k] = sign * edges[k, -1 - entering]
            else:
                steps[k] = _dot(edges, k, rows[entering])
            if steps[k] > _LEAST_PIVOT:
                reach = min(reach, (duals[k] + _DUAL_SLACK) / steps[k])
        for k in range(size):
            near = steps[k] > _LEAST_PIVOT and duals[k] <= reach * steps[k]
            if near and (leaving < 0 or steps[k] > steps[leaving]):
                leaving = k
        # With nothing to leave there is no solution, and the multipliers go far along their ray.
        step = duals[leaving] / steps[leaving]
        if leaving < 0:
            step = (2 * (enough - objective) + 1) / worst
        for k in range(size):
            duals[k] = max(duals[k] - step * steps[k], 0.0)
        if leaving < 0:
            return max(entering, -1), step
        _exchange(edges, steps, np.int64(leaving), size)
        basis[leaving], duals[leaving] = entering, step
        for j in range(size):
            x[j] += worst * edges[leaving, j]
    return -1, 0.0


@inner
def _factorise(
    costs: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    rows: np.ndarray,
    least: np.ndarray,
    basis: np.ndarray,
    edges: np.ndarray,
    steps: np.ndarray,
    spare: np.ndarray,
    x: np.ndarray,
    duals: np.ndarray,
) -> bool:
    """Find a basis's edges, point and multipliers. False if it is singular or not dual feasible."""
    size, count = len(costs), 0
    given, free, order = spare[:size], spare[size : 2 * size], spare[2 * size :]
    for k in range(size):
        given[k], basis[k], free[k], x[k] = basis[k], -1 - k, 1, 0.0
    for entry in given:
        if entry < 0:
            free[-1 - entry] = 0
    for k in range(size):
        order[count], count = k, count + free[k]
    # Until the end, an edge holds only its entries for the free variables, which are few.
    packed = duals[:count]
    for k in range(size):
        for at in range(count):
            edges[k, at] = order[at] == k
    for row in given:
        if row < 0:
            continue
        for at in range(count):
            packed[at] = rows[row, order[at]]
        slot, largest = -1, _LEAST_PIVOT
        for k in range(size):
            steps[k] = _dot(edges, k, packed) + (0.0 if free[k] else rows[row, k])
            if free[k] and basis[k] < 0 and abs(steps[k]) > largest:
                slot, largest = k, abs(steps[k])
        if slot < 0:
            return False
        _exchange(edges, steps, np.int64(slot), np.int64(count))
        basis[slot] = row
    for k in range(size):
        for at in range(count):
            packed[at] = edges[k, at]
        for j in range(size):
            edges[k, j] = j == k
        for at in range(count):
            edges[k, order[at]] = packed[at]
    for k in range(size):
        dual = _dot(edges, k, costs)
        if basis[k] >= 0 and not dual >= -1e-7:
            return False
        at_upper = basis[k] < 0 and dual < -_DUAL_SLACK
        level = least[basis[k]] if basis[k] >= 0 else upper[k] if at_upper else lower[k]
        duals[k] = -dual if at_upper else max(dual, 0.0)
        for j in range(size):
            x[j] += level * edges[k, j]
            if at_upper:
                edges[k, j] = -edges[k, j]
    return True


@inner
def _exchange(edges: np.ndarray, steps: np.ndarray, slot: int, width: int) -> None:
    pivot, factor = edges[slot], 1 / steps[slot]
    for j in range(width):
        pivot[j] *= factor
    for k in range(len(steps)):
        edge, step = edges[k], steps[k]
        if k != slot and step != 0:
            for j in range(width):
                edge[j] -= step * pivot[j]


@inner
def _dot(matrix: np.ndarray, row: int, vector: np.ndarray) -> float:
    total = 0.0
    for j in range(len(vector)):
        total += matrix[row, j] * vector[j]
    return total
