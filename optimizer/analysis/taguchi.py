"""Taguchi's orthogonal designs and signal-to-noise ratios."""

from collections.abc import Sequence
from itertools import product

import numpy as np

LEVEL_COUNTS = (2, 3, 4, 5)
# A response of 0 would have no logarithm.
_LEAST_RESPONSE = 0.001
# Multiplication in the field of four elements, whose addition is exclusive or.
_TIMES_IN_FOUR = np.array([[0, 0, 0, 0], [0, 1, 2, 3], [0, 2, 3, 1], [0, 3, 1, 2]])


def orthogonal_array(factors: int, levels: int) -> np.ndarray:
    """A level for each trial and factor, so that every two factors meet in all pairs equally.

    This is Rao and Hamming's construction, which gives L4, L8, L9, L16, L25 and L27.
    """
    digits = 1
    while (levels**digits - 1) // (levels - 1) < factors:
        digits += 1
    trials = np.array([*product(range(levels), repeat=digits)])
    # Each column comes from a vector whose last nonzero digit is 1. The sparsest are used first.
    lines = [row for row in trials[:, ::-1] if row.any() and row[row > 0][-1] == 1]
    columns = np.array(sorted(lines, key=np.count_nonzero)[:factors])
    if levels == 4:
        return np.bitwise_xor.reduce(_TIMES_IN_FOUR[trials[:, None], columns], axis=2)
    return trials @ columns.T % levels


def signal_to_noise(responses: Sequence[float]) -> float:
    """The larger-is-better ratio, in decibels."""
    return float(-10 * np.log10(np.mean(np.maximum(responses, _LEAST_RESPONSE) ** -2.0))) + 0.0


def level_means(design: np.ndarray, values: Sequence[float]) -> np.ndarray:
    """By factor and level: the mean value of the trials that had that level."""
    return np.array([np.bincount(column, values) / np.bincount(column) for column in design.T])
