"""Choosing the plans and cases of a stress test."""

from collections.abc import Sequence
from typing import Any

from django import forms

from scnd_web.scenarios.models import Scenario
from scnd_web.stress.candidates import Candidate
from scnd_web.stress.services import default_time_limit


class StressForm(forms.Form):
    plans = forms.MultipleChoiceField(error_messages={"required": "Tick at least one plan."})
    scenarios = forms.TypedMultipleChoiceField(coerce=int, required=False)
    losses = forms.BooleanField(required=False)
    gap = forms.FloatField(
        label="Gap (%)",
        min_value=0,
        max_value=100,
        initial=0.1,
        required=False,
        help_text="How closely each case's best plan is proven.",
    )
    time_limit = forms.FloatField(
        label="Seconds for each case", initial=default_time_limit, required=False
    )

    def __init__(
        self, data: Any, plans: Sequence[Candidate], scenarios: Sequence[Scenario], **more: Any
    ) -> None:
        super().__init__(data, **more)
        self._ids = {str(each.id): each.id for each in plans}
        fields: Any = self.fields
        fields["plans"].choices = [(each.id, each.label) for each in plans]
        fields["scenarios"].choices = [(each.pk, each.name) for each in scenarios]

    def ticked(self, name: str) -> set[str]:
        return {str(each) for each in self[name].value() or ()}

    def given(self) -> dict[str, Any]:
        data = self.cleaned_data
        gap = None if data["gap"] is None else data["gap"] / 100
        return data | {"plans": [self._ids[each] for each in data["plans"]], "gap": gap}
