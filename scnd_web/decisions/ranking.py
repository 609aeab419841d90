"""How the shortlisted plans fared in a stress test. The later app that runs those supplies it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from optimizer.analysis import Standing
from scnd_web.decisions.models import Shortlisting
from scnd_web.networks.models import Network

BY_REGRET = "worst_regret"


@dataclass(frozen=True)
class Worst:
    """A plan's standing, with the names of the cases in which it fares worst."""

    standing: Standing
    regret_in: str | None
    avoidable_in: str | None
    unit: str

    @property
    def regret(self) -> float | None:
        """None if any case has none, since the others alone would flatter the plan."""
        return None if self.standing.short or self.standing.unanswered else self.standing.regret

    @property
    def regret_at_most(self) -> float | None:
        return None if self.regret is None else self.standing.regret_at_most


@dataclass(frozen=True)
class Ranking:
    test: int
    url: str
    started_at: datetime
    stale: list[str]
    # The rank and the worst of each tested plan, by its id.
    plans: Mapping[int | str, tuple[int, Worst]]


@dataclass(frozen=True)
class Ranked:
    record: Shortlisting
    ranking: Ranking | None
    rank: int | None = None
    worst: Worst | None = None


_sources: list[Callable[[Network], Ranking | None]] = []


def rank_by(source: Callable[[Network], Ranking | None]) -> None:
    _sources[:] = [source]


def ranking_of(network: Network) -> Ranking | None:
    return _sources[0](network) if _sources else None


def ranked(
    shortlist: Sequence[Shortlisting], ranking: Ranking | None, by_regret: bool
) -> list[Ranked]:
    """Sorted by regret, the plans that were not tested come last."""
    plans = ranking.plans if ranking else {}
    rows = [Ranked(each, ranking, *plans.get(each.plan_id, (None, None))) for each in shortlist]
    return sorted(rows, key=lambda row: (row.rank is None, row.rank)) if by_regret else rows
