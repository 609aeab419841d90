"""What a model supplies if experts' judgments give some of its scores."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from optimizer.modeling.ahp.panel import Panel, Ranking
from optimizer.tables.network import Network


@dataclass(frozen=True)
class Scoring:
    panel: Callable[[Network], Panel]
    rankings: Callable[[Network], list[Ranking]]
    # The scores that were typed in, which win over the judgments.
    typed_scores: Callable[[Network], Any]
    # The criteria to start from, by objective.
    default_criteria: Mapping[str, Sequence[str]]
    # The tables that scores depend on, so that a page need not load the whole network.
    tables_read: Sequence[str]
