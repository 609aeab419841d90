"""A compiled model, scaled, with the network that its matrices reveal."""

from dataclasses import dataclass
from functools import cached_property
from threading import Lock
from weakref import WeakKeyDictionary

from optimizer.solver.linking_cuts import Links, find_links
from optimizer.solver.matrices import Matrices
from optimizer.solver.scaling import Scaled, scale
from optimizer.solver.shortest_paths import Routes, find_routes


@dataclass(frozen=True)
class Structure:
    matrices: Scaled

    @cached_property
    def links(self) -> Links:
        return find_links(self.matrices, self.matrices.most)

    @cached_property
    def routes(self) -> Routes:
        return find_routes(self.matrices)


_known: WeakKeyDictionary[Matrices, Structure] = WeakKeyDictionary()
_scaling = Lock()


def structure_of(matrices: Matrices) -> Structure:
    """Worked out once for a model, however many threads solve it."""
    with _scaling:
        if matrices not in _known:
            _known[matrices] = Structure(scale(matrices))
        return _known[matrices]
