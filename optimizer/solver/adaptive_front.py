"""The `exact` method: fill the front's largest holes until there are enough plans."""

from dataclasses import replace

import numpy as np

from optimizer.core.results import Plan
from optimizer.solver.gap_closing import close_gaps
from optimizer.solver.parts import Part
from optimizer.solver.scalarizations import Frame, Hole, box_holes, distances, weighted_holes
from optimizer.solver.search import Search

# Every part of a split run finds this many plans alike, and divides the front by them.
_COMMON_PLANS = 9
# Filling gives up after this many rounds in a row without more plans.
_MOST_IDLE_ROUNDS = 30


class AdaptiveFront:
    def __init__(self, search: Search, part: Part, points: int) -> None:
        self.search, self.part, self.points = search, part, points
        # The answers to weighted sums, between whose weights the next ones are chosen.
        self.samples = [each for each in search.incumbents if not each.question.pull.any()]
        # Where a weighted sum found nothing new, and the boxes that have been searched.
        self.barren = np.zeros((0, len(search.objectives)))
        self.asked: set[bytes] = set()
        # How many plans landed close to another. As many more are found, and the closest dropped.
        self.crowded = 0
        # The number of plans, and the ranges, when the front was last filled.
        self.filled, self.spanned = np.inf, np.zeros(len(search.objectives))

    def run(self) -> list[Plan]:
        search, part, wanted = self.search, self.part, self.points
        if part.count > 1:
            if not (part.has_sector and search.elsewhere):
                self._fill(min(_COMMON_PLANS, wanted), rough=True)
            part.take_sector()
            wanted = len(range(part.index, self.points, part.count))
        self._refill(wanted)
        close_gaps(search, part, lambda: self._refill(wanted))
        part.helping.finish()
        front = search.front()
        search.fixed_ranges = search.ranges(front)
        if search.options.part is not None:
            search.control.details["ranges"] = search.fixed_ranges.tolist()
        return search.plans(part.own(front))

    def _refill(self, wanted: int) -> None:
        """Fill the front and thin it, unless it is as it was left the last time."""
        count = len(self.part.own(self.search.front()))
        ranges = self.search.ranges(self.search.front())
        if count < self.filled or np.any(ranges > 1.1 * self.spanned):
            self._fill(wanted)
            self._thin(wanted)
            front = self.search.front()
            self.filled, self.spanned = len(self.part.own(front)), self.search.ranges(front)

    def _fill(self, wanted: int, rough: bool = False) -> None:
        """A rough fill only wants so many plans, and leaves the hollows between them for later."""
        search, most, idle = self.search, 0, 0
        search.urgency = np.inf
        while idle < _MOST_IDLE_ROUNDS:
            frame = Frame(search)
            have = len(frame.front if rough else self.part.own(frame.front))
            most, idle = (have, 0) if have > most else (most, idle + 1)
            search.stage, search.fraction = "Filling in the front", 0.9 * have / max(wanted, 1)
            need = wanted + min(self.crowded, wanted // 5) - have
            holes = self._holes(frame, need, wanted, rough) if len(frame.varying) > 1 else []
            if not holes or search.control.should_stop():
                return
            ahead = self.points if rough else need * self.part.count
            self._ask(frame, holes, search.share_of_time(2 * max(ahead, 4)))

    def _holes(self, frame: Frame, need: int, wanted: int, rough: bool) -> list[Hole]:
        if need < (1 if rough else -wanted // 3):
            return []
        search, have, within = self.search, len(frame.front), self.part.holds
        weighted = []
        if len(self.barren) <= 3 + have // 3:
            most = max(min(need, have * 2 // 3), 2 if need > 1 else 1)
            theirs = [each for each in search.elsewhere if not each.question.pull.any()]
            samples = self.samples + theirs
            weighted = weighted_holes(search, frame, samples, self.barren, most, within)
        if weighted and (rough or need > wanted // 2):
            return weighted
        # A box deeper than the spacing of the plans is a hole that weights cannot reach.
        plans = self.points if self.part.has_sector else wanted
        coverage = plans ** (-1 / (len(frame.varying) - 1))
        boxes = box_holes(search, frame, self.asked, within)
        spacing = 1.3 * weighted[0].size if weighted and need > 0 else 0.0
        deep = [box for box in boxes if box.depth > max(coverage, spacing)]
        if deep or need <= 0:
            return _apart(deep, max(min(need, 4), 2))
        return weighted or _apart(boxes, min(need, max(have // 5, 2)))

    def _ask(self, frame: Frame, holes: list[Hole], seconds: float) -> None:
        questions = [replace(hole.question, effort="first") for hole in holes]
        starts = [hole.near.answer.start for hole in holes]
        known = frame.points
        for hole, (_, new) in zip(holes, self.search.ask(questions, seconds, starts), strict=True):
            self.asked.add(hole.key)
            apart = 0.0
            if new is not None:
                placed = frame.place(new.point)[None]
                apart, known = distances(placed, known).min(), np.vstack([known, placed])
                self.search.incumbents.append(new)
            if not hole.key:
                self.samples += [new] if new else []
                self.crowded += int(1e-9 < apart < 0.3 * hole.size)
                if apart < 0.05 * hole.size:
                    self.barren = np.vstack([self.barren, frame.raw(hole.centre)])

    def _thin(self, wanted: int) -> None:
        """Drop the most crowded plans until `wanted` are left, never the best in an objective."""
        search, frame = self.search, Frame(self.search)
        mine = set(self.part.own(frame.front))
        own = np.array([each in mine for each in frame.front])
        spare, kept = own.copy(), np.ones(len(own), dtype=bool)
        spare[search.points(frame.front).argmin(axis=0)] = False
        spare[[each.best_in is not None for each in frame.front]] = False
        apart = distances(frame.points, frame.points)
        np.fill_diagonal(apart, np.inf)
        while (own & kept).sum() > wanted and spare.any():
            nearest = np.sort(apart, axis=1)[:, :2]
            crowding = nearest[:, 0] + 0.1 * np.minimum(nearest[:, -1], 10.0)
            dropped = np.where(spare, crowding, np.inf).argmin()
            spare[dropped] = kept[dropped] = False
            apart[:, dropped] = np.inf
        # A row of the payoff table stays even if dominated: its question proves that best value.
        staying = {each for each, keep in zip(frame.front, kept, strict=True) if keep}
        search.incumbents = [
            each for each in search.incumbents if each in staying or each.best_in is not None
        ]
        self.crowded = 0


def _apart(boxes: list[Hole], most: int) -> list[Hole]:
    """The first boxes that are far enough from each other not to yield the same plan."""
    chosen: list[Hole] = []
    for box in boxes:
        if len(chosen) == most or (len(chosen) >= 4 and box.size < chosen[0].size / 2):
            break
        if all(np.linalg.norm(box.centre - other.centre) > box.size / 2 for other in chosen):
            chosen.append(box)
    return chosen
