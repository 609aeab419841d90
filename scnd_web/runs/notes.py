"""The solvers of one run share their bounds and plans through the database."""

from collections import deque
from typing import Any

from django.db.models import Q

from scnd_web.runs import lifecycle
from scnd_web.runs.models import Note, Task

Notes = list[dict[str, Any]]


class Mailbox:
    """The solver's thread calls `exchange`, which never waits. Another thread calls `deliver`."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self._unsent, self._unread = deque[dict[str, Any]](), deque[dict[str, Any]]()
        # By part, since the ids of different writers may be committed out of order.
        self._last_read: dict[int, int] = {}
        # This includes the notes of the task's own earlier attempts.
        self._collect(Q())

    def exchange(self, notes: Notes) -> Notes:
        self._unsent.extend(notes)
        return [self._unread.popleft() for _ in range(len(self._unread))]

    def deliver(self) -> None:
        if notes := [self._unsent[at] for at in range(len(self._unsent))]:
            with lifecycle.holding(self.task) as run:
                if run:
                    Note.objects.create(run=run, part=self.task.part, content=notes)
            # Only now, so that they are sent again if the database was down.
            for _ in notes:
                self._unsent.popleft()
        if self.task.parts > 1:
            self._collect(~Q(part=self.task.part))

    def _collect(self, wanted: Q) -> None:
        for part, last in self._last_read.items():
            wanted &= ~Q(part=part, pk__lte=last)
        for note in Note.objects.filter(wanted, run=self.task.run_id).order_by("pk"):
            self._last_read[note.part] = note.pk
            self._unread.extend(note.content)
