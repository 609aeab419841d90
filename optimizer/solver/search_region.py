"""The boxes of objective space in which a plan would be dominated by none found so far."""

import numpy as np


class SearchRegion:
    """Each box holds the points strictly below its corner (a local upper bound) in every objective.

    The update is that of Klamroth, Lacour and Vanderpooten (2015).
    """

    def __init__(self, objectives: int) -> None:
        self.corners = np.full((1, objectives), np.inf)

    def add(self, point: np.ndarray) -> None:
        struck = np.all(point < self.corners, axis=1)
        spared, split = self.corners[~struck], self.corners[struck]
        pieces = [spared]
        for objective, value in enumerate(point if len(split) else ()):
            lowered = split.copy()
            lowered[:, objective] = value
            rivals = np.vstack([lowered, spared[spared[:, objective] == value]])
            covered = np.all(lowered[:, None] <= rivals[None], axis=2)
            # Of equal corners only the first is kept.
            equal = covered[:, : len(split)] & covered[:, : len(split)].T
            covered[:, : len(split)] &= ~np.triu(equal)
            pieces.append(lowered[~covered.any(axis=1)])
        self.corners = np.vstack(pieces)
