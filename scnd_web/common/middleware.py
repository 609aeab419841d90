from typing import Any

from django.conf import settings
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.db import connection
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin
from django_htmx.http import HttpResponseClientRefresh

from optimizer.core import InputError
from scnd_web.common.access import ability_needed, can, denial
from scnd_web.common.deadline import deadline
from scnd_web.common.errors import as_refusal
from scnd_web.common.views import error_response, too_large


class LimitsMiddleware(MiddlewareMixin):
    """Refuses, before its body is read, a request that no view could accept."""

    def process_request(self, request: HttpRequest) -> HttpResponse | None:
        length = request.META.get("CONTENT_LENGTH") or "0"
        if length.isdecimal() and float(length) > settings.DATA_UPLOAD_MAX_MEMORY_SIZE:
            return too_large(request)
        # PostgreSQL cannot so much as search for this character.
        if "\0" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
            return error_response(request, 400, "Bad request", "The address holds a NUL character.")
        return None

    def process_view(self, request: HttpRequest, view: Any, args: Any, named: Any) -> None:
        # SQLite cannot search for a larger id, and Django guards only some lookups against one.
        if any(isinstance(part, int) and part >= 2**63 for part in named.values()):
            raise Http404


class SilentDatabaseMiddleware(MiddlewareMixin):
    """Drops a kept connection that has gone silent, so that it cannot hold a thread for ever."""

    def process_request(self, request: HttpRequest) -> None:
        if connection.vendor == "postgresql":
            with deadline():
                connection.close_if_health_check_failed()


class AccessMiddleware(MiddlewareMixin):
    """Enforces `requires` for pages. REST views enforce it once they have read the token."""

    def process_view(self, request: HttpRequest, view: Any, *_: Any) -> HttpResponse | None:
        if hasattr(view, "cls"):
            return None
        ability = ability_needed(view, request.method)
        if can(request.user, ability):
            return None
        if request.user.is_authenticated:
            raise PermissionDenied(denial(request.user, ability))
        if request.headers.get("HX-Request"):
            # Reloading leads to the login page, which a redirect would put inside a fragment.
            return HttpResponseClientRefresh()
        return redirect_to_login(request.get_full_path())


class RefusalMiddleware(MiddlewareMixin):
    """Turns a refusal or bad input that a page did not handle into a page that says why."""

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if isinstance(error, InputError):
            return error_response(request, 400, "That input has problems", problems=error.problems)
        if refusal := as_refusal(error):
            return error_response(request, refusal.status, "That cannot be done", str(refusal))
        return None
