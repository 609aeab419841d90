"""Defaults for every REST route: the role check, JSON parsing and the shape of errors."""

from collections.abc import Iterator
from typing import Any

from rest_framework import exceptions, parsers, permissions, renderers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.settings import api_settings

from optimizer import files
from optimizer.core import InputError, Problem
from scnd_web.common.access import ability_needed, can, denial
from scnd_web.common.errors import as_refusal


class HasAbility(permissions.BasePermission):
    def has_permission(self, request: Request, view: Any) -> bool:
        assert request.resolver_match is not None
        ability = ability_needed(request.resolver_match.func, request.method)
        if request.user.is_authenticated and not can(request.user, ability):
            raise exceptions.PermissionDenied(denial(request.user, ability))
        return can(request.user, ability)


class JsonParser(parsers.JSONParser):
    def parse(self, stream: Any, media_type: Any = None, parser_context: Any = None) -> Any:
        return files.load_json(stream.read(files.MOST_FILE_BYTES + 1))


class JsonRenderer(renderers.JSONRenderer):
    def render(self, *arguments: Any, **options: Any) -> bytes:
        try:
            return super().render(*arguments, **options)
        except UnicodeEncodeError:
            # An error may quote half a surrogate pair, which JSON can hold only as an escape.
            self.ensure_ascii = True  # type: ignore[misc]
            return super().render(*arguments, **options)


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    """Bad input is a 400 with `errors`; every other refusal has `detail`."""
    # rest_framework.views imports this module through the settings.
    from rest_framework.views import exception_handler

    if isinstance(error, exceptions.ValidationError | exceptions.ParseError):
        error = InputError(problems_of(error.detail))
    if isinstance(error, InputError):
        return Response({"errors": [each.to_document() for each in error.problems]}, status=400)
    if refusal := as_refusal(error):
        return Response({"detail": str(refusal)}, status=refusal.status)
    return exception_handler(error, context)


def problems_of(
    detail: Any, column: str | None = None, row: int | None = None
) -> Iterator[Problem]:
    if isinstance(detail, dict):
        for key, inner in detail.items():
            if isinstance(key, int):
                yield from problems_of(inner, column, key + 1)
            elif key == api_settings.NON_FIELD_ERRORS_KEY:
                yield from problems_of(inner, column, row)
            else:
                yield from problems_of(inner, f"{column}.{key}" if column else key, row)
    elif isinstance(detail, list):
        for position, inner in enumerate(detail, 1):
            yield from problems_of(inner, column, position if isinstance(inner, dict) else row)
    else:
        yield Problem(None, row, column, str(detail))
