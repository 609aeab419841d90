"""What a study found, step by step, as figures for a chart and as rows for a file."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from optimizer import files
from optimizer.analysis.choice import scored
from optimizer.analysis.schedules import Outline, steps_between
from optimizer.analysis.studies.definition import HOW, Study
from optimizer.core.results import Cause, Objective, Plan
from optimizer.models import get_model

FORMATS = ("xlsx", "csv", "json")


@dataclass(frozen=True)
class Outcome:
    """One step's run, ended or not. Its plan needs no tables."""

    value: float
    status: str
    plan: Plan | None = None
    diagnosis: Sequence[Cause] = field(default=())
    # What the solver has to say of this step, such as that a plan takes an absurdly dear lane.
    notice: str = ""


@dataclass(frozen=True)
class Report:
    model: str
    study: Study
    outline: Outline
    outcomes: Sequence[Outcome]
    objectives: Sequence[Objective]
    # All that a limit may name, the objectives included.
    measures: Sequence[Objective]

    @cached_property
    def reported(self) -> list[Objective]:
        """The objectives, then the other measures that any step's plan reports."""
        plans = [outcome.plan for outcome in self.outcomes if outcome.plan]
        names = {name for plan in plans for name in plan.objectives}
        others = [m for m in self.measures if m not in self.objectives and m.name in names]
        return [*self.objectives, *others]

    @cached_property
    def shown(self) -> list[Objective]:
        """Those worth a chart or a column on screen."""
        plans = [outcome.plan for outcome in self.outcomes if outcome.plan]
        return scored(self.reported, plans) if plans else self.reported

    @property
    def counts(self) -> dict[str, str]:
        return dict(get_model(self.model).studies.counts)

    @cached_property
    def steps(self) -> list[dict[str, Any]]:
        """`changes` says what a step's plan does differently from the last plan before it."""
        steps, before = [], None
        for outcome in self.outcomes:
            plan = outcome.plan
            steps.append(
                {
                    "value": outcome.value,
                    "status": outcome.status,
                    "objectives": plan and plan.objectives,
                    "gap": plan and plan.gap,
                    "counts": plan and {name: plan.summary.get(name) for name in self.counts},
                    "changes": before and plan and steps_between(before, plan, self.outline),
                    "diagnosis": [cause.to_document() for cause in outcome.diagnosis],
                }
            )
            before = plan or before
        return steps

    def rows(self) -> list[dict[str, Any]]:
        return [
            {
                "factor" if self.study.how == "scale" else "value": step["value"],
                "status": step["status"],
                **{each.name: (step["objectives"] or {}).get(each.name) for each in self.reported},
                "gap": step["gap"],
                **{name: (step["counts"] or {}).get(name) for name in self.counts},
                "changes": "; ".join(step["changes"] or ()),
                "cause": " ".join(cause["message"] for cause in step["diagnosis"]),
            }
            for step in self.steps
        ]

    def file(self, format: str) -> bytes:
        if format == "csv":
            return files.csv_bytes(self.rows())
        if format == "json":
            study = self.study.to_document()
            return files.json_bytes(
                {"format": 1, "model": self.model, "study": study, "steps": self.steps}
            )
        facts = {
            "title": self.study.title,
            "varies": self.study.subject(self.model),
            "how": HOW[self.study.how],
            **{name: str(value) for name, value in self.study.options.items()},
        }
        about = [{"name": name, "value": value} for name, value in facts.items()]
        return files.workbook_bytes({"steps": self.rows(), "study": about})
