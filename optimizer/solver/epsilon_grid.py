"""The `epsilon` method: the augmented epsilon-constraint grid (Mavrotas, 2009)."""

from itertools import product

import numpy as np

from optimizer.solver.questions import Question
from optimizer.solver.search import Search

_AUGMENTATION = 1e-3


def epsilon_grid(search: Search, points: int) -> None:
    """Minimise the first objective plus a little of the others, with those held at each cell.

    Cells run from loose to tight, so that an earlier answer often settles a later cell: it is
    infeasible if a looser cell was, and needs no solve if a looser cell's plan lies within it.
    """
    search.stage = "Searching the grid"
    payoff, units = search.points(search.incumbents), search.units(search.incumbents)
    held = [k for k in np.flatnonzero(search.ranges(search.incumbents)) if k > 0]
    if not held:
        return
    levels = max(round(points ** (1 / len(held))), 2)
    axes = [np.linspace(payoff[:, k].max(), payoff[:, k].min(), levels) for k in held]
    weights = np.where(np.arange(len(units)) == 0, 1.0, _AUGMENTATION) / units
    answered: list[tuple[np.ndarray, np.ndarray | None]] = []

    def known(limits: np.ndarray) -> bool:
        return any(
            np.all(limits <= looser) and (point is None or np.all(point <= limits))
            for looser, point in answered
        )

    cells = np.tile(search.limits, (levels ** len(held), 1))
    cells[:, held] = list(product(*axes))
    batch: list[np.ndarray] = []
    for done, cell in enumerate(cells, start=1):
        batch += [] if known(cell) else [cell]
        if len(batch) < search.options.threads and done < len(cells):
            continue
        search.fraction = 0.9 * done / len(cells)
        questions = [Question.weighted(weights, at, 0.9 * search.options.gap) for at in batch]
        seconds = search.share_of_time(len(cells) - done + len(batch))
        starts = [search.incumbents[-1].answer.start] * len(batch)
        for at, (answer, new) in zip(batch, search.ask(questions, seconds, starts), strict=True):
            search.incumbents += [new] if new else []
            if answer.settled:
                answered.append((at, new.point if new else None))
        batch = []
        if search.control.stopped:
            return
