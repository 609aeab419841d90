"""Signing in, one's own account, and the admin's pages of people and teams."""

from typing import Any

from axes.utils import reset as lift_lockout
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth import views as auth_views
from django.db import transaction
from django.db.models import Count, ProtectedError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse_lazy
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from scnd_web.accounts import forms, services, throttle
from scnd_web.accounts.models import Role, Team, Token, User
from scnd_web.common.access import can, requires
from scnd_web.common.errors import Conflict
from scnd_web.common.links import public_link
from scnd_web.common.views import error_response


def _posted(request: HttpRequest) -> Any:
    return request.POST if request.method == "POST" else None


def _spent_link(request: HttpRequest) -> HttpResponse:
    detail = "It has been used or has expired. Sign in, or ask an admin for a new link."
    return error_response(request, 404, "This link no longer works", detail)


@requires("public")
class Login(auth_views.LoginView):
    template_name = "accounts/login.html"
    extra_context = {
        "needs_first_admin": services.needs_first_admin,
        "single_sign_on": lambda: settings.IDENTITY_PROVIDER is not None,
    }

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if seconds := throttle.seconds_to_wait(request):
            detail = f"Many sign-ins from this address have failed. Try again in {seconds} seconds."
            refusal = error_response(request, 429, "Too many attempts", detail)
            refusal["Retry-After"] = str(seconds)
            return refusal
        return super().post(request, *args, **kwargs)


@requires("public")
class Logout(auth_views.LogoutView):
    pass


@requires("public")
@never_cache
def setup(request: HttpRequest, code: str) -> HttpResponse:
    if not services.is_setup_code(code):
        return _spent_link(request)
    form = forms.FirstAdminForm(_posted(request), instance=User(role=Role.ADMIN))
    if not form.is_valid():
        return render(request, "accounts/setup.html", {"form": form})
    with transaction.atomic():
        services.spend_setup_link()
        admin = form.save()
    login(request, admin, services.PASSWORD_BACKEND)
    return redirect("home")


@requires("public")
class SetPassword(auth_views.PasswordResetConfirmView):
    template_name = "accounts/set_password.html"
    form_class = forms.SetPasswordForm
    post_reset_login = True
    post_reset_login_backend = services.PASSWORD_BACKEND
    success_url = reverse_lazy("home")

    def get_user(self, uidb64: str) -> Any:
        user = super().get_user(uidb64)
        return user if user and user.is_active else None

    def form_valid(self, form: Any) -> HttpResponse:
        lift_lockout(username=form.user.username)
        return super().form_valid(form)

    def render_to_response(self, context: dict[str, Any], **kwargs: Any) -> HttpResponse:
        if not context["validlink"]:
            return _spent_link(self.request)
        return super().render_to_response(context, **kwargs)


@requires("read")
@never_cache
def account(request: HttpRequest) -> HttpResponse:
    user: Any = request.user
    action = request.POST.get("action")
    password = forms.ChangePasswordForm(user, request.POST if action == "password" else None)
    password.fields["old_password"].widget.attrs.pop("autofocus")
    token = forms.TokenForm(request.POST if action == "token" else None)
    if password.is_valid():
        update_session_auth_hash(request, password.save())
        messages.success(request, "Your password is changed.")
        return redirect("accounts:account")
    context: dict[str, Any] = {"password_form": password, "token_form": token}
    if token.is_valid():
        context["new_token"] = services.issue_token(user, token.cleaned_data["label"])
        context["token_form"] = forms.TokenForm()
    return render(request, "accounts/account.html", context | {"tokens": user.tokens.all()})


@requires("read")
@require_POST
def revoke_token(request: HttpRequest, pk: int) -> HttpResponse:
    get_object_or_404(Token, pk=pk, user=request.user).delete()
    messages.success(request, "The token is revoked.")
    return redirect("accounts:account")


def _people_page(request: HttpRequest, form: Any, invited: User | None = None) -> HttpResponse:
    everyone = User.objects.annotate(token_count=Count("tokens")).order_by("-is_active", "username")
    everyone = everyone.select_related("identity").prefetch_related("teams")
    context = {"people": everyone, "roles": Role.choices, "form": form, "invited": invited}
    if invited:
        context["link"] = public_link(request, services.password_path(invited))
    return render(request, "accounts/people.html", context)


@requires("manage")
@never_cache
def people(request: HttpRequest) -> HttpResponse:
    form = forms.NewPersonForm(_posted(request))
    if form.is_valid():
        return _people_page(request, forms.NewPersonForm(), invited=form.save())
    return _people_page(request, form)


@requires("manage")
@require_POST
@never_cache
def person(request: HttpRequest, pk: int) -> HttpResponse:
    user = get_object_or_404(User, pk=pk)
    action = request.POST.get("action")
    if action == "link":
        return _people_page(request, forms.NewPersonForm(), invited=user)
    try:
        if action == "revoke":
            user.tokens.all().delete()
            done = f"The tokens of {user} are revoked."
        elif action in ("activate", "deactivate"):
            services.change_person(user, role=user.role, is_active=action == "activate")
            done = f"{user} is {action}d."
        elif (role := request.POST.get("role")) in Role.values:
            services.change_person(user, role=role, is_active=user.is_active)
            done = f"{user} now has the role {role}."
        else:
            raise Conflict("Choose one of the roles.")
    except Conflict as refusal:
        messages.error(request, str(refusal))
    else:
        messages.success(request, done)
    request.user.refresh_from_db()  # type: ignore[union-attr]
    return redirect("accounts:people" if can(request.user, "manage") else "home")


@requires("manage")
def teams(request: HttpRequest) -> HttpResponse:
    form = forms.TeamForm(_posted(request))
    if form.is_valid():
        messages.success(request, f"The team {form.save()} is added.")
        return redirect("accounts:teams")
    listed = Team.objects.prefetch_related("members")
    return render(request, "accounts/teams.html", {"teams": listed, "form": form})


@requires("manage")
def team(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Team, pk=pk)
    name = found.name
    if request.POST.get("action") == "delete":
        try:
            found.delete()
        except ProtectedError:
            # Deleting it would otherwise show its networks to everyone.
            advice = "Move them, or delete them and erase them under Deleted networks."
            raise Conflict(f"{name} still has networks. {advice}") from None
        messages.success(request, f"The team {name} is deleted.")
        return redirect("accounts:teams")
    form = forms.TeamForm(_posted(request), instance=found)
    if form.is_valid():
        messages.success(request, f"The team {form.save()} is saved.")
        return redirect("accounts:teams")
    return render(request, "accounts/team.html", {"name": name, "form": form})
