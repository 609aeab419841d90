"""Work stealing: a part with nothing as urgent to do answers another part's waiting questions.

The owner works through its questions from the first, and a helper from the last. An answer goes
back to the owner, who uses it if it comes in time and otherwise answers for itself.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from optimizer.core.results import Plan
from optimizer.solver.notes import Note, read_question, written
from optimizer.solver.questions import Answer
from optimizer.solver.search import Search

_MOST_OFFERED = 32
# Another part's gaps must be this much wider to be worth leaving one's own.
_MORE_URGENT = 1.5
# A part that has finished gives up its worker after so long with nothing to take over.
_PATIENCE_SECONDS = 2.0
_PAUSE_SECONDS = 0.05

# A question as written, with its tolerance, relative tolerance and effort.
Asked = tuple[str, float, float, str]


@dataclass(frozen=True)
class _Offer:
    questions: list[Asked]
    urgency: float
    seconds: float


class Helping:
    def __init__(self, search: Search, share: Callable[[], None]) -> None:
        self.search, self._share = search, share
        self.index, self.count = search.options.part or (0, 1)
        # The latest offer of each part that is still at work on its own sector.
        self._offers: dict[int, _Offer] = {}
        self._offered: list[Asked] | None = None
        self._answered: set[Asked] = set()
        self._unsent: list[Note] = []
        self._away, self._finished = False, False

    def notes(self) -> list[Note]:
        """This part's answers for others, and its waiting questions if they have changed."""
        search, notes, self._unsent = self.search, self._unsent, []
        waiting = [] if self._away else search.waiting()[-_MOST_OFFERED:]
        asked: list[Asked] = [
            (written(each), float(each.tolerance), each.relative, each.effort) for each in waiting
        ]
        if asked != self._offered and not self._finished:
            self._offered = asked
            terms = [repr(float(each)) for each in (search.urgency, search.seconds_each)]
            notes.append({"part": self.index, "waiting": asked, "terms": terms})
        return notes

    def read(self, note: Note) -> None:
        if note["part"] == self.index:
            return
        if "waiting" in note:
            questions = [tuple(each) for each in note["waiting"]]
            self._offers[note["part"]] = _Offer(questions, *map(float, note["terms"]))
        if "finished" in note:
            self._offers.pop(note["part"], None)
            # What this part is solving for the others is no longer wanted.
            if self._finished and not self._offers:
                self.search.control.stopped = self.search.control.stopped or "cancelled"
        if "answered" in note:
            asked = tuple(note["answered"])
            self._answered.add(asked)
            plan = note["plan"] and Plan.from_document(note["plan"])
            answer = Answer(plan, float(note["bound"]), note["settled"])
            # An unfinished proof is left to the owner, who can go on from where it was.
            if answer.settled or (plan and asked[-1] == "first"):
                self.search.take_answer(read_question(*asked), answer)

    def help_with_wider(self, gap: float) -> bool:
        """Answer for parts whose gaps are much wider than this. Says whether there were any."""
        helped = False
        while not self.search.control.should_stop() and self._answer_some(_MORE_URGENT * gap):
            helped = True
        return helped

    def finish(self) -> None:
        """Say that this part's sector is done, and help for as long as that is of use."""
        control, stopped = self.search.control, self.search.control.stopped
        self._finished = True
        self._unsent.append({"part": self.index, "finished": True})
        self._share()
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while self._offers and time.monotonic() < deadline and not control.should_stop():
            if self.help_with_wider(0.0):
                deadline = time.monotonic() + _PATIENCE_SECONDS
            else:
                time.sleep(_PAUSE_SECONDS)
        # However the helping ended, this part's own status stands.
        control.stopped = stopped

    def _answer_some(self, least_urgency: float) -> bool:
        self._share()
        search = self.search
        offers = [
            replace(offer, questions=left)
            for offer in self._offers.values()
            if offer.urgency > least_urgency
            and (left := [each for each in offer.questions if each not in self._answered])
        ]
        if not offers or not search.incumbents:
            return False
        offer, threads = max(offers, key=lambda each: each.urgency), search.options.threads
        # With several helpers, each begins at a place of its own.
        last_first = offer.questions[::-1]
        turn = self.index * threads % len(last_first) if self.count > 2 else 0
        taken = (last_first[turn:] + last_first[:turn])[:threads]
        questions = [read_question(*each) for each in taken]
        starts = [
            min(search.incumbents, key=lambda each: question.score(each.point)).answer.start
            for question in questions
        ]
        self._answered.update(taken)
        self._away = True
        for asked, (answer, _) in zip(
            taken, search.ask(questions, offer.seconds, starts), strict=True
        ):
            self._unsent.append(
                {
                    "part": self.index,
                    "answered": asked,
                    "plan": answer.plan and answer.plan.to_document(),
                    "bound": repr(float(answer.bound)),
                    "settled": bool(answer.settled),
                }
            )
        self._away = False
        return True
