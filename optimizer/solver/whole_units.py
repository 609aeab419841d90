"""Integer quantities in a scaled programme, where one whole unit may be a tiny step."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from optimizer.solver.program import Program

_LARGEST_ENTRY = 1e12


def counted_from(program: Program, origin: np.ndarray) -> tuple[Program, np.ndarray, float]:
    """The programme in whole units of change from `origin`, as HiGHS needs its integers.

    Also returns `steps` and `zoom`: its solution y stands for `origin + steps * y`, and its costs
    are `zoom` times the change in cost. Near the origin all values are small, however large the
    quantities are.
    """
    finest = 1 / program.units[program.integer].max()
    steps = np.where(program.integer, 1 / program.units, finest)
    moves = np.where(program.lower < program.upper, steps, 0.0)
    entries = sparse.coo_array(program.rows)
    moving = moves[entries.col] > 0
    row_steps, largest = np.ones(entries.shape[0]), np.zeros(entries.shape[0])
    np.minimum.at(row_steps, entries.row[moving], steps[entries.col[moving]])
    np.maximum.at(largest, entries.row, np.abs(entries.data) * moves[entries.col])
    row_steps = np.maximum(row_steps, largest / _LARGEST_ENTRY)
    rows = sparse.diags_array(1 / row_steps) @ program.rows @ sparse.diags_array(moves)
    activity = program.rows @ origin
    # Sums of large quantities carry rounding noise, which the zoom must not turn into a breach.
    noise = 4e-16 * (abs(program.rows) @ np.abs(origin))
    costs = program.costs * moves
    zoom = min(1 / finest, _LARGEST_ENTRY / np.abs(costs).max(initial=1e-200))
    counted = replace(
        program,
        costs=zoom * costs,
        rows=sparse.csc_array(rows),
        row_lower=(program.row_lower - activity - noise) / row_steps,
        row_upper=(program.row_upper - activity + noise) / row_steps,
        lower=(program.lower - origin) / steps,
        upper=(program.upper - origin) / steps,
        units=np.ones(len(steps)),
    )
    return counted, steps, zoom
