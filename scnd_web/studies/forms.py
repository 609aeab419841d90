"""The forms that start a study and a comparison."""

import re
from typing import Any

from django import forms

from optimizer.analysis import studies
from optimizer.analysis.studies import DEFAULT_OPTIONS, HOW, MOST_STEPS, ONE_PLAN_METHODS
from optimizer.core import HELP, METHODS, PRESETS, InputError, Options
from scnd_web.common.formatting import unit_text
from scnd_web.networks.models import Network
from scnd_web.runs import selectors
from scnd_web.runs.forms import GoalFields, NumberField, PercentField
from scnd_web.runs.models import Run
from scnd_web.studies.services import MOST_SEEDS

_RUNS_ON_OFFER = 30


class BatchForm(forms.Form):
    title = forms.CharField(
        label="Name", max_length=200, required=False, help_text="Optional, to find it again."
    )

    def refuse(self, error: InputError) -> None:
        """Show each problem beside its field, where it has one."""
        for problem in error.problems:
            own = problem.table in (None, "study", "options")
            field = problem.column if own and problem.column in self.fields else None
            self.add_error(field, problem.message if own else str(problem))


class ValuesField(forms.CharField):
    """Numbers apart by spaces or semicolons, or a range such as "1 to 2 in 5"."""

    def clean(self, value: Any) -> Any:
        text, number = super().clean(value), NumberField().clean
        if span := re.fullmatch(r"(\S+) to (\S+) in (\d{1,4})( steps)?", " ".join(text.split())):
            try:
                return studies.evenly(number(span[1]), number(span[2]), int(span[3]))
            except InputError as error:
                raise forms.ValidationError(error.problems[0].message) from None
        words = [word for word in re.split(r",?[\s;]+", text.rstrip(",")) if word]
        # "1 000" could be one number or two.
        if any(re.match(r"0\d", word) for word in words):
            raise forms.ValidationError("A space parts two values, so write 1000 without one.")
        return [number(word) for word in words]


class StudyForm(BatchForm, GoalFields):
    vary = forms.ChoiceField(label="Figure")
    also = forms.ChoiceField(label="Together with", required=False)
    only = forms.CharField(
        label="Only for",
        max_length=200,
        required=False,
        help_text="Optional: a facility, role, group, product, mode or period. Blank means all.",
    )
    how = forms.ChoiceField(
        label="At each step", choices=HOW.items(), widget=forms.RadioSelect, initial="scale"
    )
    values = ValuesField(
        label="Steps",
        max_length=2000,
        initial="0.8; 0.9; 1; 1.1; 1.2",
        help_text=f'2 to {MOST_STEPS} numbers, with semicolons, or a range: "1 to 2 in 5 steps".',
    )
    method = forms.ChoiceField(choices=[(each.name, each.label) for each in ONE_PLAN_METHODS])
    eta = NumberField(help_text=HELP["eta"])
    gap = PercentField(label="Gap (%)", help_text=HELP["gap"])
    time_limit = NumberField(label="Time limit for each step (seconds)")

    def __init__(self, data: Any = None, *, network: Network, like: dict[str, Any]) -> None:
        """`like` is a study's fields to begin from."""
        options = Options(**DEFAULT_OPTIONS | like.get("options", {}))
        initial = like | options.to_document() | {"gap": 100.0 * options.gap}
        initial |= dict(zip(("vary", "also"), like.get("vary", ()), strict=False))
        if "values" in like:
            initial["values"] = "; ".join(f"{value:.12g}" for value in like["values"])
        super().__init__(data, initial=initial)
        names = [each.name for each in selectors.goals_of(network).objectives]
        weights = dict(zip(names, options.weights or (), strict=False))
        self.add_goal_fields(network, options.limits, weights)
        groups: dict[str, list[tuple[str, str]]] = {}
        for target in studies.targets_of(network.model).values():
            if not target.fits(self.goals):
                continue
            unit = unit_text(target.unit, network.currency)
            label = f"{target.label} ({unit})" if unit else target.label
            groups.setdefault(target.group, []).append((target.name, label))
        for name, blank in (("vary", "Choose…"), ("also", "Nothing else")):
            self.fields[name].choices = [("", blank), *groups.items()]  # type: ignore[attr-defined]

    def given(self) -> dict[str, Any]:
        typed = self.cleaned_data
        options = {name: typed[name] for name in ("method", "eta", "gap", "time_limit")}
        options |= self.typed_goals()
        fields = {name: typed[name] for name in ("title", "how", "values", "only")}
        return fields | {
            "vary": [*filter(None, (typed["vary"], typed["also"]))],
            "options": options,
        }


class ComparisonForm(BatchForm):
    runs = forms.TypedMultipleChoiceField(coerce=int, required=False)
    methods = forms.MultipleChoiceField(
        choices=[(name, each.label) for name, each in METHODS.items() if not each.one_plan],
        required=False,
    )
    presets = forms.MultipleChoiceField(
        choices=PRESETS.items(), required=False, initial=["default"]
    )
    seeds = forms.IntegerField(
        min_value=1,
        max_value=MOST_SEEDS,
        initial=3,
        help_text="Each heuristic runs this many times.",
    )
    points = NumberField(label="Number of plans", initial=Options.points)
    time_limit = NumberField(label="Time limit for each run (seconds)", initial=60)

    def __init__(self, data: Any = None, *, network: Network) -> None:
        super().__init__(data)
        useless = (Run.Status.INFEASIBLE, Run.Status.FAILED)
        runs = selectors.own_runs().filter(network=network).exclude(status__in=useless)
        self.on_offer = list(runs.exclude(kind=Run.Kind.ADDITION)[:_RUNS_ON_OFFER])
        self.fields["runs"].choices = [(run.pk, run.title) for run in self.on_offer]  # type: ignore[attr-defined]

    @property
    def method_choices(self) -> list[Any]:
        return [method for method in METHODS.values() if not method.one_plan]

    def given(self) -> dict[str, Any]:
        typed = self.cleaned_data
        return {name: typed[name] for name in ("title", "methods", "seeds")} | {
            "picked": typed["runs"],
            "presets": typed["presets"] or ["default"],
            "options": {name: typed[name] for name in ("points", "time_limit")},
        }
