"""One worker's part of a split front: its sector, and what it shares with the other parts.

Parts never wait for each other. They pass on their bounds, which prove any part's plans, and the
objectives of their plans, so that no part crowds or repeats a plan across a border. Sectors are
not equally hard, and `helping` evens that out.
"""

from collections.abc import Sequence

import numpy as np

from optimizer.core.results import Plan
from optimizer.solver.helping import Helping
from optimizer.solver.notes import Exchange, Note, read_question, written
from optimizer.solver.questions import NO_ANSWER, Proof
from optimizer.solver.scalarizations import Frame, distances
from optimizer.solver.search import Incumbent, Search


class Part:
    """Without `options.part` this is the whole front, whose notes serve a restart of the run."""

    def __init__(self, search: Search, exchange: Exchange | None) -> None:
        self.search, self._exchange = search, exchange
        self.index, self.count = search.options.part or (0, 1)
        # A point is in sector i if `direction . point` lies between `cuts[i - 1]` and `cuts[i]`.
        self._direction, self._cuts = np.zeros(len(search.objectives)), np.zeros(0)
        self._cut_by = self.count
        self._unsent: list[Note] = []
        self._sent_proofs, self._sent_points = 0, np.zeros(0)
        self._others: dict[int, list[Incumbent]] = {}
        self.helping = Helping(search, self.share)
        if exchange is not None:
            search.on_report = self.share
            self.share()

    @property
    def has_sector(self) -> bool:
        return bool(len(self._cuts))

    def holds(self, points: np.ndarray) -> np.ndarray:
        sectors = np.searchsorted(self._cuts, (points * self._direction).sum(axis=-1), "right")
        return np.asarray((sectors == self.index) | (not self.has_sector))

    def own(self, incumbents: Sequence[Incumbent]) -> list[Incumbent]:
        elsewhere = set(self.search.elsewhere)
        return [each for each in incumbents if each not in elsewhere and self.holds(each.point)]

    def take_sector(self) -> None:
        """Cut the front found so far into slices of about equal area, unless another part has."""
        self.share()
        if self.has_sector:
            return
        frame = Frame(self.search)
        cuts = np.ones(self.count - 1)
        if len(frame.front) > 1 and len(frame.varying):
            # The cuts run from the cheap end to the dear one, so each slice has plans of both.
            tilt = np.zeros(len(frame.varying))
            tilt[-2:] = (1, -1) if len(tilt) > 1 else 1
            self._direction = frame.widen(tilt, 0.0) / frame.units
            # Each plan stands for the area around it, which grows with its neighbours' distance.
            apart = np.sort(distances(frame.points, frame.points), axis=1)[:, 1:4].mean(axis=1)
            values = self.search.points(frame.front) @ self._direction
            order = np.argsort(values)
            area = apart[order] ** (len(frame.varying) - 1)
            shares = (area.cumsum() - area / 2) / area.sum()
            cuts = np.interp(np.arange(1, self.count) / self.count, shares, values[order])
        self._cuts, self._cut_by = cuts, self.index
        sectors = {"direction": self._direction.tolist(), "cuts": cuts.tolist()}
        self._unsent.append({"part": self.index, "sectors": sectors})
        self.share()

    def share(self) -> None:
        if self._exchange is None:
            return
        search, notes = self.search, self._unsent
        if proofs := search.proofs.all[self._sent_proofs :]:
            bounds = [[written(each.question), repr(float(each.bound))] for each in proofs]
            notes.append({"part": self.index, "proofs": bounds})
        own = self.own(search.front()) if self.has_sector else []
        if own and not np.array_equal(search.points(own), self._sent_points):
            self._sent_points = search.points(own)
            plans = [[written(each.question), each.point.tolist()] for each in own]
            notes.append({"part": self.index, "plans": plans})
        if self.has_sector:
            notes += self.helping.notes()
        self._unsent = []
        for note in self._exchange(notes):
            self._read(note)
            self.helping.read(note)
        self._sent_proofs = len(search.proofs.all)
        search.elsewhere = [
            each for plans in self._others.values() for each in plans if not self.holds(each.point)
        ]

    def _read(self, note: Note) -> None:
        for question, bound in note.get("proofs", ()):
            self.search.add_proof(Proof(read_question(question), float(bound)))
        # If two parts cut the front at the same moment, the first part's cuts stand.
        if "sectors" in note and note["part"] < self._cut_by:
            self._cut_by = note["part"]
            self._direction = np.array(note["sectors"]["direction"])
            self._cuts = np.array(note["sectors"]["cuts"])
        if "plans" in note and note["part"] != self.index:
            self._others[note["part"]] = [
                Incumbent(read_question(question), NO_ANSWER, Plan({}, None, {}), np.array(point))
                for question, point in note["plans"]
            ]
