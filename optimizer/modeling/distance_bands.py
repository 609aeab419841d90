"""The share of demand that is delivered from each band of distance."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from optimizer.core.errors import amount_text
from optimizer.modeling.common import exceeds
from optimizer.modeling.views import Bars, View

_MOST_BANDS = 8


def demand_by_distance(
    distance: np.ndarray,
    quantity: np.ndarray,
    demand: float,
    unit: str = "km",
    marks: Sequence[float] = (),
) -> list[View]:
    """The arrays are by delivery. A band ends at each of `marks`, such as a promised reach.

    There is no view unless every delivery has a distance.
    """
    distance, quantity = distance[quantity > 0], quantity[quantity > 0]
    if not (demand and len(distance)) or np.isnan(distance).any():
        return []
    ends = np.union1d(_round_ends(distance.max()), marks)
    shares = np.bincount(np.searchsorted(ends, distance), quantity, len(ends)) / demand
    texts = [amount_text(end) for end in ends]
    bands = [f"Up to {texts[0]} {unit}", *(f"{a} to {b} {unit}" for a, b in pairwise(texts))]

    def rows(values: np.ndarray) -> list[dict]:
        return [{"category": a, "value": b} for a, b in zip(bands, values.tolist(), strict=True)]

    short = [{"category": "Not delivered", "value": float(1 - shares.sum())}]
    return [
        Bars(
            name="demand-by-distance",
            title="Demand by distance",
            help="The share of all demand, by the length of its last leg.",
            section="Service",
            category_label="Distance",
            unit="share",
            rows=rows(shares) + short * bool(exceeds(demand, quantity.sum())),
            limits=rows(shares.cumsum()),
            limit_label="Cumulative",
            horizontal=True,
        )
    ]


def _round_ends(longest: float) -> np.ndarray:
    """Multiples of 1, 2 or 5 times a power of ten, up to the first that reaches `longest`."""
    least = max(longest / _MOST_BANDS, 1.0)
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * each for each in (1, 2, 5, 10) if power * each >= least)
    ends = step * np.arange(1, _MOST_BANDS + 2)
    return ends[: np.searchsorted(ends, longest) + 1]
