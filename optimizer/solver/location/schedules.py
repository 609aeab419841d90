"""Each site's cheapest schedule, by dynamic programming over the periods.

A schedule gives a site's state in each period: 0 if it is closed, else its size, from 1.
"""

import numpy as np

from optimizer.solver.location.compiling import compiled


@compiled
def cheapest_schedules(
    keep: np.ndarray,
    sign: np.ndarray,
    cancel: np.ndarray,
    initial: np.ndarray,
    allowed: np.ndarray,
    schedules: np.ndarray,
    costs: np.ndarray,
) -> None:
    """Fill in the best schedule that opens each site at some time, and its cost, or inf."""
    sites, periods, sizes = keep.shape
    # The state after the last size is "closed again", and 0 is "not opened yet".
    again = sizes + 1
    value, came = np.empty((periods + 1, again + 1)), np.empty((periods, again + 1), np.int64)
    for site in range(sites):
        for state in range(again + 1):
            value[0, state] = np.inf if state else 0.0
        for t in range(periods):
            now, then = value[t + 1], value[t]
            running = t == 0 and initial[site]
            now[0], came[t, 0] = then[0] + (cancel[site, 0] if running else 0.0), 0
            now[again], came[t, again] = then[again], again
            closed = 0 if then[0] <= then[again] else again
            opening = then[closed] + (0.0 if running else sign[site, t])
            for size in range(1, again):
                if then[size] + cancel[site, t] < now[again]:
                    now[again], came[t, again] = then[size] + cancel[site, t], size
                came[t, size] = size if then[size] <= opening else closed
                now[size] = min(then[size], opening) + keep[site, t, size - 1]
                if not allowed[site, t, size]:
                    now[size] = np.inf
            if not allowed[site, t, 0]:
                now[0] = now[again] = np.inf
        state = 1
        for other in range(2, again + 1):
            if value[periods, other] < value[periods, state]:
                state = other
        costs[site] = value[periods, state]
        for t in range(periods - 1, -1, -1):
            schedules[site, t] = state % again
            state = came[t, state]
