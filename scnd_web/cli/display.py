"""Results and progress as a terminal shows them."""

import sys
import time
from collections.abc import Iterable, Sequence

from optimizer import Cause, Progress, Result
from optimizer.core import amount_text

_STATUS = {
    "complete": "Complete",
    "time_limit": "Stopped at the time limit",
    "cancelled": "Cancelled",
    "infeasible": "No plan exists",
}


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Plain right-aligned columns, which survive a pipe and never cut a number short."""
    lines = [header, *rows]
    widths = [max(len(line[column]) for line in lines) for column in range(len(header))]
    for line in lines:
        print("  ".join(cell.rjust(width) for cell, width in zip(line, widths, strict=True)))


def print_causes(causes: Iterable[Cause]) -> None:
    for cause in causes:
        places = [f"{link.table} row {link.row}" for link in cause.rows[:4] if link.row]
        print(f"- {cause.message}" + (f" (See {', '.join(places)}.)" if places else ""))


def print_result(result: Result) -> None:
    if result.plans:
        # The objectives, then the other measures.
        names = list(result.plans[0].objectives)
        rows = (
            [
                str(number),
                *(
                    f"{plan.objectives[name]:,.{3 if _small(result, name) else 2}f}"
                    for name in names
                ),
                "-" if plan.gap is None else f"{plan.gap:.3%}",
            ]
            for number, plan in enumerate(result.plans, 1)
        )
        print_table(["plan", *names, "gap"], rows)
    count = f"{len(result.plans):,} plan{'' if len(result.plans) == 1 else 's'}"
    outcome = "" if result.status == "infeasible" else f": {count}"
    print(f"{_STATUS[result.status]}{outcome} ({amount_text(round(result.seconds, 1))} s).")
    print_causes(result.diagnosis)
    if notice := result.details.get("notice"):
        print(notice)


def _small(result: Result, objective: str) -> bool:
    return all(abs(plan.objectives[objective]) < 1e6 for plan in result.plans)


class ProgressLine:
    """One line rewritten in place on a terminal; in a log, a line a stage or every few seconds."""

    def __init__(self) -> None:
        self._terminal = sys.stderr.isatty()
        self._stage, self._shown = "", 0.0

    def __call__(self, progress: Progress) -> None:
        line = f"{progress.stage}: {progress.fraction:.0%}, {len(progress.plans)} plans"
        if self._terminal:
            print(f"\r\033[K{line}", end="", file=sys.stderr, flush=True)
        elif progress.stage != self._stage or time.monotonic() - self._shown > 5:
            print(line, file=sys.stderr)
            self._stage, self._shown = progress.stage, time.monotonic()

    def clear(self) -> None:
        if self._terminal:
            print("\r\033[K", end="", file=sys.stderr)
