"""Refusals of a well-formed request. Bad input is `optimizer.core.errors.InputError`."""

from django.db import IntegrityError
from django.db.models import ProtectedError, RestrictedError


class Refusal(Exception):
    """Shown to the person as it is, in a page or as `detail` over REST."""

    status = 409


class Conflict(Refusal):
    """The request does not fit the present state of things."""


class TooLarge(Refusal):
    status = 413


class QueueFull(Refusal):
    status = 429


def as_refusal(error: Exception) -> Refusal | None:
    if isinstance(error, Refusal):
        return error
    if isinstance(error, ProtectedError | RestrictedError):
        return Conflict("This holds a chosen plan, so it cannot be deleted.")
    if isinstance(error, IntegrityError) and "foreign key" in str(error).lower():
        return Conflict("Someone changed or deleted this at the same moment. Nothing was saved.")
    return None
