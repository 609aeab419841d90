"""The findings of a study or a comparison, laid out for its page."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from django.urls import reverse

from optimizer.analysis import studies
from optimizer.analysis.figures import Chart, in_currency
from optimizer.modeling import listed
from scnd_web.common.formatting import duration, number, percent, unit_text
from scnd_web.decisions.fronts import objective_documents
from scnd_web.runs.charts import series_of
from scnd_web.runs.models import Run
from scnd_web.studies.findings import Measures, compared, report_of
from scnd_web.studies.models import Batch, Comparison, Study
from scnd_web.studies.progress import progress_of

if TYPE_CHECKING:
    from optimizer.core.metrics import Measure

_CHANGES_SHOWN = 2
_WRITERS = {
    "count": number,
    "number": lambda value: number(value, 3),
    "share": percent,
    "seconds": duration,
}


def _page(batch: Batch, runs: Sequence[Run]) -> dict[str, Any]:
    currency = runs[0].currency if runs else batch.network.currency
    return {
        "batch": batch,
        "network": batch.network,
        "progress": progress_of(runs),
        "can_stop": any(run.is_active and run.batch == batch.key for run in runs),
        "changed": any(run.network_changed for run in runs),
        "currency": currency,
    }


def study_page(study: Study) -> dict[str, Any]:
    report, runs = report_of(study)
    page, asked, model = _page(study, runs), report.study, report.model
    rows = [_step_row(report, step, run) for step, run in zip(report.steps, runs, strict=True)]
    unit = "factor" if asked.how == "scale" else asked.targets(model)[0].unit
    page["objectives"] = objective_documents(report.shown, page["currency"])
    chart = {
        "axis": {"label": asked.subject(model), "unit": unit_text(unit, page["currency"])},
        "objectives": page["objectives"],
        "counts": report.counts,
        "steps": [
            {name: step[name] for name in ("value", "status", "objectives", "counts")}
            | {"label": row["label"], "url": row["url"]}
            for step, row in zip(report.steps, rows, strict=True)
        ],
    }
    return page | {
        "subject": asked.subject(model),
        "choice": _choice(report),
        "counts": report.counts.values(),
        "noun": report.outline.words.noun,
        "rows": rows,
        "chart": chart,
    }


def _choice(report: studies.Report) -> str:
    """Which plan each step picks, as the end of a sentence."""
    options = report.study.options
    weights = options.get("weights") or [1] * len(report.objectives)
    method = {"weighted": "the best weighted sum", "th": "the TH compromise"}.get(
        options["method"], "a genetic search for the TH compromise"
    )
    counted = [
        (each, w)
        for each, w in zip(report.objectives, weights, strict=True)
        if w and each in report.shown
    ]
    if any(target.place == "weights" for target in report.study.targets(report.model)):
        return method
    if len(counted) == 1 and options["method"] == "weighted":
        return f"the best plan for {counted[0][0].name}"
    if len(set(weights)) == 1:
        return f"{method}, with equal weights"
    return f"{method}, weighing " + listed([f"{each.name} {number(w)}" for each, w in counted])


def _step_row(report: studies.Report, step: dict[str, Any], run: Run) -> dict[str, Any]:
    changes, url = step["changes"], run.get_absolute_url()
    if step["objectives"]:
        url = reverse("decisions:plan", args=[run.plans.all()[0].pk])
    return step | {
        "label": report.study.step_label(step["value"]),
        "run": run,
        "url": url,
        "figures": [(step["objectives"] or {}).get(each.name) for each in report.shown]
        + [(step["counts"] or {}).get(name) for name in report.counts],
        "first_changes": changes and changes[:_CHANGES_SHOWN],
        "more_changes": changes and changes[_CHANGES_SHOWN:],
    }


def comparison_page(comparison: Comparison) -> dict[str, Any]:
    from optimizer.core.metrics import MEASURES  # Slow to import, and few requests need it.

    found = compared(comparison)
    page = _page(comparison, found.runs)
    medians = _cells([group.measures for group in found.groups], MEASURES)
    by_run = _cells([found.measures.get(run.pk, {}) for run in found.runs], MEASURES)
    return page | {
        "found": found,
        "measures": MEASURES,
        "groups": list(zip(found.groups, medians, strict=True)),
        "runs": list(zip(found.runs, by_run, strict=True)),
        "has_seeds": len(found.groups) < len(found.runs),
        "three_objectives": any(len(run.objectives) == 3 for run in found.runs),
        # The page fetches its figure again whenever this changes.
        "chart": [[plan.pk for plan in run.plans.all()] for run in found.runs],
    }


def comparison_chart(comparison: Comparison, every_seed: bool) -> Chart:
    """Each group's typical run, or every run."""
    found = compared(comparison)
    series = [
        series_of(run.title if every_seed and len(group.runs) > 1 else group.name, run.front())
        for group in found.groups
        for run in (group.runs if every_seed else [group.typical])
    ]
    objectives = (
        found.runs[0].objectives if found.runs else comparison.network.planning_model.objectives
    )
    currency = _page(comparison, found.runs)["currency"]
    return Chart(in_currency(objectives, currency), [each for each in series if each.points])


def _cells(rows: Sequence[Measures], measures: Sequence["Measure"]) -> list[list[dict[str, Any]]]:
    """Each measure as text. The best is marked, unless every row reads the same."""
    cells: list[list[dict[str, Any]]] = [[] for _ in rows]
    for measure in measures:
        values, write = [row.get(measure.name) for row in rows], _WRITERS[measure.kind]
        known = [value for value in values if value is not None]
        differ = len({write(value) for value in known}) > 1
        best = write((max if measure.better == "higher" else min)(known)) if differ else None
        for row, value in zip(cells, values, strict=True):
            row.append({"text": write(value), "best": write(value) == best})
    return cells
