"""The `exact` method: fill the front's largest holes until there are enough plans."""

from dataclasses import replace

import numpy as np

from optimizer.core.results import Plan
from optimizer.solver.gap_closing import close_gaps
from optimizer.solver.scalarizations import Frame, Hole, box_holes, distances, weighted_holes
from optimizer.solver.search import Find, Search

# Every part of a split run finds this many plans alike, and divides the front by them.
_COMMON_PLANS = 12
# Filling gives up after this many rounds in a row without more plans.
_MOST_IDLE_ROUNDS = 30


class AdaptiveFront:
    def __init__(self, search: Search, points: int) -> None:
        self.search, self.points = search, points
        self.samples = list(search.finds)
        self.barren = np.zeros((0, len(search.objectives)))
        self.asked: set[bytes] = set()
        self.crowded = 0
        # This part's stretch of the front: an objective, and the values that it lies between.
        self.sector = (0, -np.inf, np.inf)

    def run(self) -> list[Plan]:
        search, wanted = self.search, self.points
        if search.options.part is not None:
            self._fill(min(_COMMON_PLANS, wanted), rough=True)
            wanted = self._take_sector(*search.options.part)
        # Proving a plan further can improve it until it dominates its neighbours.
        for _ in range(3):
            self._fill(wanted)
            self._thin(wanted)
            close_gaps(search, lambda find: bool(self._within(find.point)))
            if len(self._own(search.front())) >= 0.95 * wanted:
                break
        front = search.front()
        search.fixed_ranges = search.ranges(front)
        if search.options.part is not None:
            search.control.details["ranges"] = search.fixed_ranges.tolist()
        return search.plans(self._own(front))

    def _within(self, points: np.ndarray) -> np.ndarray:
        objective, low, high = self.sector
        return (low <= points[..., objective]) & (points[..., objective] < high)

    def _own(self, finds: list[Find]) -> list[Find]:
        return [find for find in finds if self._within(find.point)]

    def _take_sector(self, index: int, count: int) -> int:
        """Keep to one of `count` slices of about equal area, and say how many plans it needs."""
        frame = Frame(self.search)
        if len(frame.front) < 2:
            self.sector = (0, -np.inf if index == 0 else np.inf, np.inf)
            return 1
        # Each plan stands for the area around it, which grows with its neighbours' distance.
        apart = np.sort(distances(frame.points, frame.points), axis=1)[:, 1:4].mean(axis=1)
        order = np.argsort(frame.points[:, 0])
        area = apart[order] ** (len(frame.varying) - 1)
        values = self.search.points(frame.front)[order, frame.varying[0]]
        cuts = np.interp(
            np.arange(1, count) / count, (area.cumsum() - area / 2) / area.sum(), values
        )
        low, high = np.concatenate([[-np.inf], cuts, [np.inf]])[index : index + 2]
        self.sector = (frame.varying[0], low, high)
        return len(range(index, self.points, count))

    def _fill(self, wanted: int, rough: bool = False) -> None:
        """A rough fill only wants so many plans, and leaves the hollows between them for later."""
        search, most, idle = self.search, 0, 0
        while idle < _MOST_IDLE_ROUNDS:
            frame = Frame(search)
            have = len(self._own(frame.front))
            most, idle = (have, 0) if have > most else (most, idle + 1)
            search.stage, search.fraction = "Filling in the front", 0.9 * have / max(wanted, 1)
            need = wanted + min(self.crowded, wanted // 5) - have
            holes = self._holes(frame, need, wanted, rough) if len(frame.varying) > 1 else []
            if not holes or search.control.should_stop():
                return
            self._ask(frame, holes, search.share_of_time(2 * max(need, 4)))

    def _holes(self, frame: Frame, need: int, wanted: int, rough: bool) -> list[Hole]:
        if need < (1 if rough else -wanted // 3):
            return []
        search, have = self.search, len(frame.front)
        weighted = []
        if len(self.barren) <= 3 + have // 3:
            most = max(min(need, have * 2 // 3), 2 if need > 1 else 1)
            weighted = weighted_holes(search, frame, self.samples, self.barren, most, self._within)
        if weighted and (rough or need > wanted // 2):
            return weighted
        # A box deeper than the spacing of the plans is a hole that weights cannot reach.
        plans = self.points if self.sector[1:] != (-np.inf, np.inf) else wanted
        coverage = plans ** (-1 / (len(frame.varying) - 1))
        boxes = box_holes(search, frame, self.asked, self._within)
        spacing = 1.3 * weighted[0].size if weighted and need > 0 else 0.0
        deep = [box for box in boxes if box.depth > max(coverage, spacing)]
        if deep or need <= 0:
            return _apart(deep, max(min(need, 4), 2))
        return weighted or _apart(boxes, min(need, max(have // 5, 2)))

    def _ask(self, frame: Frame, holes: list[Hole], seconds: float) -> None:
        questions = [replace(hole.question, effort="first") for hole in holes]
        starts = [hole.near.answer.start for hole in holes]
        known = frame.points
        for hole, (_, find) in zip(holes, self.search.ask(questions, seconds, starts), strict=True):
            self.asked.add(hole.key)
            apart = 0.0
            if find is not None:
                placed = frame.place(find.point)[None]
                apart, known = distances(placed, known).min(), np.vstack([known, placed])
                self.search.finds.append(find)
            if not hole.key:
                self.samples += [find] if find else []
                self.crowded += int(1e-9 < apart < 0.3 * hole.size)
                if apart < 0.05 * hole.size:
                    self.barren = np.vstack([self.barren, frame.raw(hole.centre)])

    def _thin(self, wanted: int) -> None:
        """Drop the most crowded plans until `wanted` are left, never the best in an objective."""
        frame = Frame(self.search)
        own = self._within(self.search.points(frame.front))
        spare, kept = own.copy(), np.ones(len(own), dtype=bool)
        spare[frame.points.argmin(axis=0)] = False
        spare[[find.best_in is not None for find in frame.front]] = False
        apart = distances(frame.points, frame.points)
        np.fill_diagonal(apart, np.inf)
        while (own & kept).sum() > wanted and spare.any():
            nearest = np.sort(apart, axis=1)[:, :2]
            crowding = nearest[:, 0] + 0.1 * np.minimum(nearest[:, -1], 10.0)
            dropped = np.where(spare, crowding, np.inf).argmin()
            spare[dropped] = kept[dropped] = False
            apart[:, dropped] = np.inf
        dominated_bests = [
            f for f in self.search.finds if f.best_in is not None and f not in frame.front
        ]
        self.search.finds = [find for find, keep in zip(frame.front, kept, strict=True) if keep]
        self.search.finds += dominated_bests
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
