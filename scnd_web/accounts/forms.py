from typing import Any

from django import forms
from django.contrib.auth import forms as auth_forms

from scnd_web.accounts.models import Role, Team, User
from scnd_web.accounts.services import find_team

PASSWORD_HELP = "At least 8 characters, and not a common password, your name or only digits."
ROLE_HELP = {
    Role.VIEWER: "reads networks, runs and decisions",
    Role.ANALYST: "reads, edits networks and starts runs",
    Role.MANAGER: "reads, starts runs and chooses plans",
    Role.ADMIN: "does all of that, and manages people",
}


class PlainPasswordHelp(forms.Form):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, field in self.fields.items():
            field.help_text = PASSWORD_HELP if name.endswith("password1") else ""


class FirstAdminForm(PlainPasswordHelp, auth_forms.UserCreationForm):
    class Meta:
        model = User
        fields = ("username",)


class SetPasswordForm(PlainPasswordHelp, auth_forms.SetPasswordForm):
    pass


class ChangePasswordForm(PlainPasswordHelp, auth_forms.PasswordChangeForm):
    pass


class NewPersonForm(forms.ModelForm):
    role = forms.ChoiceField(
        choices=[(role.value, f"{role.label}: {text}") for role, text in ROLE_HELP.items()],
        initial=Role.VIEWER,
        widget=forms.RadioSelect,
    )

    class Meta:
        model = User
        fields = ("username", "role")
        field_classes = {"username": auth_forms.UsernameField}
        help_texts = {"username": "Letters, digits and @ . + - _"}

    def clean_username(self) -> str:
        name = self.cleaned_data["username"]
        if User.objects.filter(username__iexact=name).exists():
            raise forms.ValidationError("Someone already has that name.")
        return name

    def save(self, commit: bool = True) -> User:
        self.instance.set_unusable_password()
        return super().save(commit)


class TeamForm(forms.ModelForm):
    # Plain choices, since a query for an id that is too large for SQLite would fail.
    members = forms.TypedMultipleChoiceField(
        choices=lambda: User.objects.order_by("username").values_list("pk", "username"),
        coerce=int,
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )

    class Meta:
        model = Team
        fields = ("name", "members")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["members"] = [person.pk for person in self.initial.get("members", ())]

    def clean_name(self) -> str:
        name = self.cleaned_data["name"]
        if find_team(name) not in (None, self.instance):
            raise forms.ValidationError("A team already has that name.")
        return name


class TokenForm(forms.Form):
    label = forms.CharField(label="What it is for", max_length=100, required=False)
