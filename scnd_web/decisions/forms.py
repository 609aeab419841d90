from django import forms

from optimizer.analysis import WhatIf
from optimizer.core import InputError
from scnd_web.decisions.records import LONGEST_NOTE


class WhatIfForm(forms.Form):
    rule = forms.ChoiceField(choices=[("exclude",) * 2, ("require",) * 2], required=False)
    partner = forms.CharField(required=False)
    demand_change = forms.FloatField(
        required=False, error_messages={"invalid": "The change in demand must be a number."}
    )

    def what_if(self) -> WhatIf:
        if not self.is_valid():
            raise InputError(" ".join(str(each) for many in self.errors.values() for each in many))
        given = self.cleaned_data
        partners = (given["partner"],) if given["partner"] else ()
        required = given["rule"] == "require"
        return WhatIf(
            require=partners if required else (),
            exclude=() if required else partners,
            demand_change=given["demand_change"] or 0.0,
        )


class ChoiceForm(forms.Form):
    note = forms.CharField(
        label="Why this plan?",
        max_length=LONGEST_NOTE,
        widget=forms.Textarea({"rows": 3}),
        error_messages={"required": "Say why, for whoever reads the record later."},
    )
