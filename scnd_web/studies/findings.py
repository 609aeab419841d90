"""What the runs of a study or a comparison have found so far."""

import hashlib
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.core.cache import cache
from django.http import Http404, HttpResponse

import optimizer
from optimizer import files
from optimizer.analysis import Outline, studies
from optimizer.analysis.studies import FORMATS
from optimizer.modeling import Goals, Words
from scnd_web.networks.exporting import download
from scnd_web.runs.models import Run
from scnd_web.studies.models import Comparison, Study
from scnd_web.studies.services import method_name

Measures = dict[str, float | None]


def report_of(study: Study) -> tuple[studies.Report, list[Run]]:
    """The report, and the run of each of its steps."""
    steps = list(study.steps.select_related("run__network").prefetch_related("run__plans"))
    outcomes = []
    for step in steps:
        found = step.run.result(tables=False)
        plan = found.plans[0] if found.plans and not step.run.is_active else None
        outcomes.append(studies.Outcome(step.value, step.run.status, plan, found.diagnosis))
    runs, model = [step.run for step in steps], study.network.planning_model
    outline = runs[0].outline() if runs else Outline([], {}, [], set(), Words())
    goals = runs[0] if runs else Goals(model.objectives, model.objectives)
    report = studies.Report(
        model.name, study.asked, outline, outcomes, goals.objectives, goals.measures
    )
    return report, runs


@dataclass(frozen=True)
class Group:
    """A picked run, or the seeds of one method and preset."""

    name: str
    runs: list[Run]
    # The median over the runs that have ended.
    measures: Measures
    # The run whose hypervolume is the median, or just under it.
    typical: Run


@dataclass(frozen=True)
class Compared:
    runs: list[Run]
    # By run id, for the runs that have ended.
    measures: dict[int, Measures]
    groups: list[Group]
    # The proven run that the others are measured against.
    reference: Run | None

    @property
    def same_input(self) -> bool:
        return len({run.input_id for run in self.runs}) <= 1

    @property
    def same_limits(self) -> bool:
        return all(run.options["limits"] == self.runs[0].options["limits"] for run in self.runs)


def compared(comparison: Comparison) -> Compared:
    runs = list(comparison.runs.select_related("network").prefetch_related("plans").order_by("pk"))
    ended = [run for run in runs if not run.is_active and run.status != Run.Status.FAILED]
    proven = [run for run in ended if run.method in ("exact", "epsilon") and run.plans.all()]
    reference = max(proven, key=lambda run: len(run.plans.all()), default=None)
    measures = dict(zip([run.pk for run in ended], _measured(ended, reference), strict=True))
    members: dict[Any, list[Run]] = {}
    for run in runs:
        launched = run.batch == comparison.key
        members.setdefault((run.method, run.options["preset"]) if launched else run, []).append(run)
    groups = [
        _group(_picked_name(key) if isinstance(key, Run) else method_name(*key), group, measures)
        for key, group in members.items()
    ]
    return Compared(runs, measures, groups, reference)


def _picked_name(run: Run) -> str:
    return run.label or f"{method_name(run.method, run.options['preset'])}, run {run.pk}"


def _measured(ended: list[Run], reference: Run | None) -> Any:
    from optimizer.core import metrics  # Slow to import, and few requests need it.

    def measure() -> list[Measures]:
        results = [run.result(tables=False) for run in ended]
        return metrics.compare(results, reference.result(tables=False) if reference else None)

    which = repr([optimizer.__version__, *((run.pk, run.finished_at) for run in ended)])
    key = f"measures:{hashlib.sha256(which.encode()).hexdigest()}"
    return cache.get_or_set(key, measure, 3600) if ended else []


def _group(name: str, runs: list[Run], measures: dict[int, Measures]) -> Group:
    ended = [run for run in runs if run.pk in measures]
    # A seed that was cancelled says little about its method.
    ended = [run for run in ended if run.status != Run.Status.CANCELLED] or ended
    rows = [measures[run.pk] for run in ended]
    medians = {key: _median([row[key] for row in rows]) for key in (rows[0] if rows else ())}
    ranked = sorted(ended, key=lambda run: measures[run.pk]["hypervolume"] or 0.0)
    return Group(name, runs, medians, ranked[(len(ranked) - 1) // 2] if ranked else runs[0])


def _median(values: Sequence[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return statistics.median(known) if known else None


def study_download(study: Study, format: str) -> HttpResponse:
    if format not in FORMATS:
        raise Http404
    return download(report_of(study)[0].file(format), study.title, format)


def comparison_download(comparison: Comparison, format: str) -> HttpResponse:
    from optimizer.core.metrics import MEASURES

    if format not in ("xlsx", "csv"):
        raise Http404
    found, blank = compared(comparison), dict.fromkeys(each.name for each in MEASURES)
    by_run = [
        {"run": run.pk, "name": run.title, "method": run.method}
        | {"preset": run.options["preset"], "seed": run.options["seed"], "status": run.status}
        | blank
        | found.measures.get(run.pk, {})
        for run in found.runs
    ]
    if format == "csv":
        return download(files.csv_bytes(by_run), comparison.title, format)
    sheets: dict[str, list[dict[str, Any]]] = {
        "medians": [
            {"name": group.name, "runs": len(group.runs), **blank, **group.measures}
            for group in found.groups
        ],
        "runs": by_run,
        "plans": [
            {"run": run.pk, "name": run.title, "plan": plan.number, **plan.objectives}
            for run in found.runs
            for plan in run.front()
        ],
    }
    return download(files.workbook_bytes(sheets), comparison.title, format)
