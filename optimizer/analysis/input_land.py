"""Which places are on land, from the `land` of a TopoJSON map of the world."""

from functools import cache
from pathlib import Path

import numpy as np
import orjson

# The coast is kept as its crossings of meridians this many degrees apart.
_STEP = 0.05
_MERIDIANS = round(360 / _STEP)


class Land:
    """A place is on land if the coast crosses its meridian an odd number of times to its north."""

    def __init__(self, starts: np.ndarray, ends: np.ndarray) -> None:
        """The coast's straight pieces, as rows of longitude and latitude."""
        start, end = ((each[:, 0] + 180) / _STEP for each in (starts, ends))
        end += _MERIDIANS * np.round((start - end) / _MERIDIANS)  # The short way round.
        first, last = (np.floor(each).astype(int) for each in np.sort([start, end], axis=0))
        piece = np.repeat(np.arange(len(first)), counts := last - first)
        meridian = first[piece] + 1 + np.arange(len(piece)) - (counts.cumsum() - counts)[piece]
        along = (meridian - start[piece]) / (end - start)[piece]
        north = starts[piece, 1] + along * (ends - starts)[piece, 1]
        self._crossings = np.sort(_order(meridian, north))

    def holds(self, places: np.ndarray) -> np.ndarray:
        meridian = np.round((places[:, 1] + 180) / _STEP)
        here, pole = (self._crossings.searchsorted(_order(meridian, n)) for n in (places[:, 0], 99))
        return (pole - here) % 2 == 1


def _order(meridian: np.ndarray, north: np.ndarray | float) -> np.ndarray:
    return 1000.0 * (meridian % _MERIDIANS) + north


@cache
def land_in(path: Path) -> Land:
    world = orjson.loads(path.read_bytes())
    scale, shift = (world["transform"][name] for name in ("scale", "translate"))
    shapes = world["objects"]["land"]["geometries"]
    polygons = (p for s in shapes for p in ([s["arcs"]] if s["type"] == "Polygon" else s["arcs"]))
    # A negative number is the complement of an arc that runs backwards. Points are differences.
    arcs = [world["arcs"][max(n, ~n)] for polygon in polygons for ring in polygon for n in ring]
    lines = [np.cumsum(arc, axis=0) * scale + shift for arc in arcs]
    return Land(np.vstack([line[:-1] for line in lines]), np.vstack([line[1:] for line in lines]))
