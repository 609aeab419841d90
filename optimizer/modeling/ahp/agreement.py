"""Several experts as one, and how far they agree."""

import numpy as np


def combined(matrices: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Each pair's weighted geometric mean, over the experts who compared that pair."""
    shares = ~np.isnan(matrices) * weights[:, None, None]
    total = shares.sum(axis=0)
    logs = (np.nan_to_num(np.log(matrices)) * shares).sum(axis=0)
    return np.exp(logs / np.where(total > 0, total, np.nan))


def concordance(priorities: np.ndarray) -> float | None:
    """Kendall's W, corrected for ties, of a row of priorities for each expert.

    It is 1 when all rank the items alike and 0 when their rankings cancel out.
    """
    if min(priorities.shape) < 2:
        return None
    values = np.round(priorities, 9)
    centred_ranks = np.sign(values[:, :, None] - values[:, None, :]).sum(axis=2)
    if not centred_ranks.any():
        return 1.0  # Everyone finds every item equal.
    return float((centred_ranks.sum(axis=0) ** 2).sum() / (len(values) * (centred_ranks**2).sum()))


def cronbach_alpha(scores: np.ndarray) -> float | None:
    """Alpha of a row for each case and a column for each item; None where it is undefined."""
    if min(scores.shape) < 2:
        return None
    items, of_totals = scores.shape[1], scores.sum(axis=1).var(ddof=1)
    if of_totals < 1e-12:
        return None
    return float(items / (items - 1) * (1 - scores.var(axis=0, ddof=1).sum() / of_totals))
