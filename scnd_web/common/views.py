"""The home address, the REST description and the error pages."""

from collections.abc import Sequence

from django.core.exceptions import RequestDataTooBig
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from drf_spectacular.views import SpectacularAPIView

from optimizer.core import Problem
from optimizer.files import LIMITS_TEXT
from scnd_web.common.access import requires


@requires("read")
def home(request: HttpRequest) -> HttpResponse:
    return redirect("networks:list")


@requires("public")
class Schema(SpectacularAPIView):
    """JSON, or YAML for a client that accepts only that."""

    permission_classes = ()
    renderer_classes = SpectacularAPIView.renderer_classes[::-1]

    def _get_version_parameter(self, request: object) -> None:
        """There is one version, and the library would copy `?version=` into a header."""


@requires("public")
def api_docs(request: HttpRequest) -> HttpResponse:
    return render(request, "common/api_docs.html")


def error_response(
    request: HttpRequest,
    status: int,
    title: str,
    detail: str = "",
    problems: Sequence[Problem] = (),
) -> HttpResponse:
    """A page for people, and JSON for programs and for the site's own scripts."""
    if request.path_info.startswith("/api/") or request.headers.get("HX-Request"):
        if status == 400:
            listed = problems or [Problem(None, None, None, detail)]
            return JsonResponse({"errors": [each.to_document() for each in listed]}, status=400)
        return JsonResponse({"detail": detail}, status=status)
    context = {"title": title, "detail": detail, "problems": problems}
    # After a server error the database may be gone, so that page does not ask who is signed in.
    page = render_to_string("common/error.html", context, request if status < 500 else None)
    return HttpResponse(page, status=status)


def too_large(request: HttpRequest) -> HttpResponse:
    return error_response(request, 413, "Too large", f"That is too large. {LIMITS_TEXT}")


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if isinstance(exception, RequestDataTooBig):
        return too_large(request)
    return error_response(
        request,
        400,
        "Bad request",
        "The request is malformed, or this host name is not in SCND_ALLOWED_HOSTS.",
    )


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    return error_response(request, 403, "Not allowed", str(exception) or "Your role forbids this.")


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    return error_response(request, 403, "The form expired", "Go back, reload it and try again.")


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    detail = "There is nothing at this address. It may have been deleted."
    return error_response(request, 404, "Not found", detail)


def server_error(request: HttpRequest) -> HttpResponse:
    detail = "The server could not finish this request. The fault is in its log."
    return error_response(request, 500, "Something went wrong", detail)
