"""What a compiled model's matrices reveal about its network, worked out when first needed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optimizer.solver.linking_cuts import Links, find_links, implied_upper
from optimizer.solver.matrices import Matrices
from optimizer.solver.shortest_paths import Routes, find_routes


@dataclass(frozen=True)
class Structure:
    matrices: Matrices

    @cached_property
    def most(self) -> np.ndarray:
        """The most that each column can be in any solution."""
        return implied_upper(self.matrices)

    @cached_property
    def links(self) -> Links:
        return find_links(self.matrices, self.most)

    @cached_property
    def routes(self) -> Routes:
        return find_routes(self.matrices)
