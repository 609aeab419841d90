"""A network's scenarios side by side: the latest run of each, against that of the base."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db.models import Max
from django.http import Http404, HttpResponse

from optimizer import Objective, files
from optimizer.analysis import Change, scored, steps_between
from optimizer.analysis.changes import Effect
from optimizer.analysis.figures import Chart, in_currency
from scnd_web.decisions.sentences import signed_text
from scnd_web.networks.exporting import download
from scnd_web.networks.models import Network
from scnd_web.runs.charts import series_of
from scnd_web.runs.models import Plan, Run
from scnd_web.scenarios.checking import effects_of
from scnd_web.scenarios.models import BASE, Scenario, ScenarioRun

FORMATS = ("xlsx", "csv")


@dataclass(frozen=True)
class Row:
    """The base has no scenario, and what has never been run has no `last`."""

    scenario: Scenario | None
    last: ScenarioRun | None
    # Those of a run that has ended, best first by its first objective.
    plans: list[Plan]

    @property
    def name(self) -> str:
        return self.scenario.name if self.scenario else BASE

    @property
    def run(self) -> Run | None:
        return self.last.run if self.last else None

    @property
    def stale(self) -> str:
        return self.last.stale if self.last else ""

    @cached_property
    def effects(self) -> list[Effect]:
        return effects_of(self.scenario) if self.scenario else []

    @property
    def lapsed(self) -> int:
        return sum(bool(effect.problem) for effect in self.effects)

    @property
    def gap(self) -> float | None:
        gaps = [plan.gap for plan in self.plans if plan.gap is not None]
        return max(gaps) if gaps and len(gaps) == len(self.plans) else None

    def best(self, objective: Objective) -> Plan:
        return min(self.plans, key=lambda plan: objective.sign * plan.objectives[objective.name])


class ScenarioComparison:
    def __init__(self, network: Network) -> None:
        self.network = network
        own = ScenarioRun.objects.filter(run__network=network)
        newest = own.order_by().values("scenario").annotate(last=Max("pk")).values("last")
        links = own.filter(pk__in=newest).select_related("run__network", "scenario")
        latest = {each.scenario_id: each for each in links.defer("run__details")}
        ended = [each.run_id for each in latest.values() if not each.run.is_active]
        plans = defaultdict(list)
        for plan in Plan.objects.filter(run__in=ended).defer("summary"):
            plans[plan.run_id].append(plan)
        self.rows = []
        for scenario in (None, *network.scenarios.all()):
            last = latest.get(scenario.pk if scenario else None)
            self.rows.append(Row(scenario, last, plans[last.run_id] if last else []))
        self.base = self.rows[0]
        self.runs = [row.run for row in self.rows if row.run]
        # The one whose objectives are shown. An older run may have had others.
        self.lead = self.base.run or max(self.runs, key=lambda run: run.pk, default=None)

    @property
    def is_active(self) -> bool:
        return any(run.is_active for run in self.runs)

    def fits(self, row: Row) -> bool:
        """Whether it has plans, in the objectives and the money of the table."""
        run, lead = row.run, self.lead
        alike = run and lead and (run.objectives, run.currency) == (lead.objectives, lead.currency)
        return bool(alike and row.plans)

    @cached_property
    def objectives(self) -> list[Objective]:
        if self.lead is None:
            return []
        plans = [plan for row in self.rows if self.fits(row) for plan in row.plans]
        shown = scored(self.lead.objectives, plans) if plans else self.lead.objectives
        return in_currency(shown, self.lead.currency)

    def has_other_options(self, row: Row) -> bool:
        return bool(row.run and self.base.run and row.run.options != self.base.run.options)

    def _is_comparable(self, row: Row) -> bool:
        """Otherwise a difference from the base would not be the scenario's doing."""
        run, base = row.run, self.base.run
        if not (run and base and row.scenario and self.fits(row) and self.fits(self.base)):
            return False
        return run.network_revision == base.network_revision and not self.has_other_options(row)

    def figures(self, row: Row) -> list[dict[str, Any]]:
        """Each objective's best value, with its plan and its change from the base's best."""
        figures = []
        for objective in self.objectives if self.fits(row) else ():
            plan, name = row.best(objective), objective.name
            figure = {"objective": name, "value": plan.objectives[name], "plan": plan.pk}
            if self._is_comparable(row):
                before = self.base.best(objective).objectives[name]
                change = Change(objective, before, plan.objectives[name])
                figure |= {"difference": change.amount, "share": change.share}
                figure |= {"change": signed_text(change, ""), "gain": change.gain}
                figure |= {"same": not change.amount}
            figures.append(figure)
        return figures

    def steps(self, row: Row) -> list[str] | None:
        """What its best plan by the first objective decides otherwise than the base's."""
        if not (row.run and self._is_comparable(row)):
            return None
        plans = (each.best(self.objectives[0]).to_plan(tables=False) for each in (self.base, row))
        return steps_between(next(plans), next(plans), row.run.outline())

    def chart(self, hidden: Collection[str] = ()) -> Chart:
        """A hidden or missing front keeps its place, so that the others keep their colours."""
        series = [
            series_of(
                f"{row.name} (out of date)" if row.stale else row.name,
                row.plans
                if self.fits(row) and not (row.scenario and str(row.scenario.pk) in hidden)
                else [],
            )
            for row in self.rows
        ]
        return Chart(self.objectives, series)

    def row_document(self, row: Row) -> dict[str, Any]:
        return {
            "scenario": row.scenario and row.scenario.pk,
            "name": row.name,
            "run": row.run and row.run.pk,
            "status": row.run and row.run.status,
            "stale": row.stale or None,
            "other_options": self.has_other_options(row),
            "skipped": row.last.skipped if row.last else [],
            "plan_count": len(row.plans),
            "gap": row.gap,
            "best": self.figures(row),
            "differences": self.steps(row),
        }

    def download(self, format: str) -> HttpResponse:
        if format not in FORMATS:
            raise Http404
        name, table = f"{self.network.name[:60]}, scenarios", [*map(self._sheet_row, self.rows)]
        if format == "csv":
            return download(files.csv_bytes(table), name, format)
        sheets = {
            "comparison": table,
            "changes": [
                {"scenario": row.name} | effect
                for row in self.rows
                for effect in (row.last.effects if row.last else ())
            ],
            "plans": [
                {"scenario": row.name, "plan": plan.number, **plan.objectives}
                for row in self.rows
                for plan in row.plans
            ],
        }
        return download(files.workbook_bytes(sheets), name, format)

    def _sheet_row(self, row: Row) -> dict[str, Any]:
        found = self.row_document(row)
        best = {each["objective"]: each for each in found["best"]}
        cells = {name: found[name] for name in ("name", "status", "stale", "plan_count", "gap")}
        for name in (each.name for each in self.objectives):
            figure = best.get(name, {})
            cells |= {name: figure.get("value"), f"{name}_difference": figure.get("difference")}
        differences = "; ".join(found["differences"] or ())
        return cells | {"differences": differences, "skipped": " ".join(found["skipped"])}
