"""A stress test as a workbook."""

from typing import Any

from django.http import HttpResponse

from optimizer import files
from scnd_web.decisions.api.serializers import WorstSerializer
from scnd_web.networks.exporting import download
from scnd_web.stress.findings import Findings

_FIGURES = ("shortage", "unmet", "avoidable", "regret", "regret_at_most")


def workbook_of(found: Findings) -> HttpResponse:
    ranking = [
        {"rank": plan.rank, "plan": plan.label, **WorstSerializer(plan.worst).data}
        for plan in sorted(found.plans, key=lambda plan: plan.rank or 0)
    ]
    measures = {
        name: None for row in found.rows for each in row.outcomes for name in each.objectives
    }
    outcomes: list[dict[str, Any]] = [
        {"case": row.case.name, "plan": plan.label, "best": row.best and row.best["value"]}
        | measures
        | outcome.objectives
        | {name: getattr(outcome, name) for name in _FIGURES}
        | {"overruled": ", ".join(outcome.overruled)}
        | {"notes": " ".join([*row.case.lapsed, *outcome.broken, outcome.problem]).strip()}
        for row in found.rows
        for plan, outcome in zip(found.plans, row.outcomes, strict=False)
    ]
    sheets = {"ranking": ranking, "outcomes": outcomes}
    if found.stale:
        sheets["out_of_date"] = [{"reason": reason} for reason in found.stale]
    return download(files.workbook_bytes(sheets), f"Stress test {found.test.pk}", "xlsx")
