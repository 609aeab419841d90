"""What a model supplies to the heuristics: a way from genes, each from 0 to 1, to plans."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from optimizer.core.control import Control
from optimizer.core.dominance import NOISE
from optimizer.core.errors import InputError
from optimizer.core.results import Tables
from optimizer.heuristics import operators
from optimizer.tables.network import Network

MOST_CELLS = 20_000_000
# Every objective keeps this much weight, so that ties go to the better plan.
_TIE_BREAK = 1e-6
# A weight gene below this gives no weight, so that the edges of a front are easy to reach.
_NO_WEIGHT = 0.1

TablesMaker = Callable[[], Tables]


@dataclass(frozen=True)
class Decoded:
    """A population's plans, one row each."""

    # The objectives, with maximised ones negated.
    points: np.ndarray
    # 0 for a feasible plan; otherwise roughly the share of the rules' sizes that it misses.
    violation: np.ndarray
    # Gives the maker of one plan's tables, which must not hold on to the whole population.
    maker: Callable[[int], TablesMaker]


def excess(points: np.ndarray, limits: np.ndarray) -> np.ndarray:
    """For each row of minimised values: by what share of the limits it passes them, in all."""
    over = np.maximum(points - limits, 0) / np.maximum(abs(limits), 1e-9)
    return np.where(over > 1e-9, over, 0).sum(axis=1)


class Decoder(ABC):
    """Turns rows of genes into plans of one network.

    The search applies a run's limits on the objectives. A model with further measures must count
    a missed limit on one of those as a violation.
    """

    genes: int
    # This many leading genes say where on the front a plan lies, and mutate more often.
    steering = 0
    # A search ends early once this many plans in a row have added nothing to its front.
    patience = np.inf

    def __init__(self, network: Network, control: Control) -> None:
        self.network, self.control = network, control
        self.cells = 1

    def reserve(self, cells: int) -> None:
        """Declare the size of one plan's arrays, before making any."""
        if cells > MOST_CELLS:
            raise InputError(
                f"This network is too large for the heuristics: a plan has {cells:,} possible "
                f"flows, and the limit is {MOST_CELLS:,}. Use the exact method."
            )
        self.cells = max(cells, 1)

    @abstractmethod
    def decode(self, genes: np.ndarray) -> Decoded:
        """Decode many rows of genes at once."""

    def starts(self) -> np.ndarray:
        """Genes that every first population includes."""
        return np.zeros((0, self.genes))

    def sample(self, count: int, random: np.random.Generator) -> np.ndarray:
        return random.random((count, self.genes))

    def cross(
        self, first: np.ndarray, second: np.ndarray, random: np.random.Generator
    ) -> np.ndarray:
        """Two children of each pair of parents, stacked."""
        own_share = operators.coin_flips(first.shape, random)
        own_share[:, : self.steering] = random.random((len(first), 1))
        return operators.blended(first, second, own_share)

    def mutate(self, genes: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """Move some plans along the front, and redraw a gene or two of the others."""
        steered = random.random((len(genes), 1)) < 0.4
        is_steering = np.arange(self.genes) < self.steering
        step = 10 ** random.uniform(-2, -0.5, (len(genes), 1))
        moved = operators.nudged(genes, steered & is_steering, step, random)
        redrawn = operators.a_few(genes.shape, random) & ~steered
        return np.where(redrawn, random.random(genes.shape), moved)


@dataclass(frozen=True)
class Encoding:
    """A model's decoder for one preset, and the parameters in which it differs, by method."""

    decoder: Callable[[Network, Control], Decoder]
    parameters: Mapping[str, Mapping[str, float]] = field(default_factory=dict)


class WeighingDecoder(Decoder):
    """Its steering genes weigh the objectives, each scaled to the range of its own plans."""

    def calibrate(self, objectives: int, choices: int, further_steering: int = 0) -> None:
        """Call last in `__init__`. Any other gene, at 0.5, must leave the choice to the weights."""
        self.steering = objectives + further_steering
        self.genes = self.steering + choices
        self.units, self._tie_break = np.ones(objectives), 0.0
        # The best plan for each objective, as far as the weights alone find it.
        self.corners = np.zeros((objectives, objectives))
        for _ in range(2):
            corners = []
            for genes in self.starts()[:objectives]:
                self.control.check()
                corners.append(self.decode(genes[None]).points[0])
            self.corners = np.array(corners)
            extent, size = np.ptp(corners, axis=0), np.abs(corners).max(axis=0)
            self.units = np.where(extent > NOISE * size, extent, np.where(size > 0, size, 1))
            self._tie_break = _TIE_BREAK

    def weights(self, genes: np.ndarray) -> np.ndarray:
        """What one unit of each minimised objective counts for, one row a plan."""
        shares = np.maximum(genes[:, : len(self.units)] - _NO_WEIGHT, 0) ** 1.5 + 1e-300
        return (shares / shares.sum(axis=1, keepdims=True) + self._tie_break) / self.units

    def starts(self) -> np.ndarray:
        objectives = len(self.units)
        return np.hstack([np.eye(objectives), np.full((objectives, self.genes - objectives), 0.5)])

    def sample(self, count: int, random: np.random.Generator) -> np.ndarray:
        """From plans that only the weights decide to ones with many random choices."""
        genes = super().sample(count, random)
        neutral = random.random(genes.shape) > random.random((count, 1)) ** 2
        neutral[:, : self.steering] = False
        return np.where(neutral, 0.5, genes)
