"""What solving and evaluating return."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

FORMAT = 1
Status = Literal["complete", "time_limit", "cancelled", "infeasible"]
Tables = dict[str, list[dict[str, Any]]]


@dataclass(frozen=True)
class Objective:
    name: str
    sense: Literal["min", "max"]
    # The word "money" in a unit stands for the network's currency label.
    unit: str = ""
    help: str = ""
    # What pages call the plan that is best in this objective, such as "Cheapest".
    best: str = ""

    @property
    def label(self) -> str:
        return "NPV" if self.name == "npv" else self.name.replace("_", " ").capitalize()

    @property
    def sign(self) -> float:
        """The factor that turns this objective into one to minimise."""
        return 1.0 if self.sense == "min" else -1.0


@dataclass(frozen=True)
class RowLink:
    table: str
    row: int | None = None
    column: str | None = None


@dataclass(frozen=True)
class Cause:
    """A reason why no plan exists, or a rule that one plan breaks, in a planner's words."""

    rule: str
    message: str
    amount: float | None = None
    rows: tuple[RowLink, ...] = ()

    def to_document(self) -> dict[str, Any]:
        return asdict(self) | {"rows": [asdict(link) for link in self.rows]}

    @classmethod
    def from_document(cls, document: Mapping[str, Any]) -> "Cause":
        rows = tuple(RowLink(**link) for link in document.get("rows", ()))
        return cls(document["rule"], document["message"], document.get("amount"), rows)


class Infeasible(Exception):
    """No plan exists. Without `causes`, the model is asked to diagnose."""

    def __init__(self, causes: list[Cause] | None = None) -> None:
        super().__init__(causes)
        self.causes = causes or []


class SolverError(RuntimeError):
    """No sound answer could be found, even on a second try. The message is for a planner."""


class BrokenPlan(SolverError):
    """A method produced a plan that the separate evaluation rejects."""

    def __str__(self) -> str:
        return f"The solver's plan failed the separate check of its rules. {super().__str__()}"


class BrokenBound(SolverError):
    """A plan is better than a proven bound, so the formulation or the evaluation is wrong."""


@dataclass(frozen=True)
class Evaluation:
    """A plan priced from its tables alone. `tables` are the further ones derived from them."""

    objectives: dict[str, float]
    violations: list[Cause] = field(default_factory=list)
    tables: Tables = field(default_factory=dict)
    summary: dict[str, Any] = field(default_factory=dict)

    @property
    def feasible(self) -> bool:
        return not self.violations

    def to_document(self) -> dict[str, Any]:
        violations = [cause.to_document() for cause in self.violations]
        return {"objectives": self.objectives, "feasible": self.feasible, "violations": violations}


@dataclass(frozen=True)
class Plan:
    """`summary` is a few small facts, enough to list and filter plans without their tables."""

    objectives: dict[str, float]
    gap: float | None
    tables: Tables = field(repr=False)
    summary: dict[str, Any] = field(default_factory=dict, repr=False)

    def to_document(self) -> dict[str, Any]:
        return {
            "objectives": self.objectives,
            "gap": self.gap,
            "summary": self.summary,
            "tables": self.tables,
        }

    @classmethod
    def from_document(cls, document: Mapping[str, Any]) -> "Plan":
        summary = document.get("summary", {})
        return cls(document["objectives"], document.get("gap"), document["tables"], summary)


@dataclass(frozen=True)
class Result:
    """`details` is what the model records about a run, such as the scores that it used."""

    model: str
    method: str
    status: Status
    seconds: float
    objectives: tuple[Objective, ...]
    plans: list[Plan]
    diagnosis: list[Cause] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict, repr=False)

    def to_document(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "model": self.model,
            "method": self.method,
            "status": self.status,
            "seconds": self.seconds,
            "objectives": [{"name": each.name, "sense": each.sense} for each in self.objectives],
            "plans": [plan.to_document() for plan in self.plans],
            "diagnosis": [cause.to_document() for cause in self.diagnosis],
            "details": self.details,
        }

    @classmethod
    def from_document(cls, document: Mapping[str, Any]) -> "Result":
        return cls(
            document["model"],
            document["method"],
            document["status"],
            document["seconds"],
            tuple(Objective(each["name"], each["sense"]) for each in document["objectives"]),
            [Plan.from_document(plan) for plan in document["plans"]],
            [Cause.from_document(cause) for cause in document.get("diagnosis", ())],
            document.get("details", {}),
        )
