"""Slows an address that tries many names. django-axes locks single names, and keeps the count."""

import math
from ipaddress import IPv6Address, ip_address, ip_network

from axes.models import AccessAttempt
from django.conf import settings
from django.db.models import Max, Sum
from django.http import HttpRequest
from django.utils import timezone

# A pause and not a lock, since a whole office may share one address.
FREE_FAILURES, PAUSE_SECONDS = 20, 30


def client_address(request: HttpRequest) -> str | None:
    """The nearest address that is not a trusted proxy's: all that lies before it can be forged."""
    forwarded = request.headers.get("X-Forwarded-For", "").split(",")
    hops = [*forwarded, request.META.get("REMOTE_ADDR", "")]
    client = None
    for hop in reversed(hops):
        try:
            client = ip_address(hop.strip())
        except ValueError:
            break
        client = getattr(client, "ipv4_mapped", None) or client
        if not any(client in proxies for proxies in settings.TRUSTED_PROXIES):
            break
    if isinstance(client, IPv6Address):
        # One machine commonly has a whole /64 to choose from.
        client = ip_network((client, 64), strict=False).network_address
    return None if client is None else str(client)


def seconds_to_wait(request: HttpRequest) -> int:
    now = timezone.now()
    recent = AccessAttempt.objects.filter(
        ip_address=client_address(request), attempt_time__gt=now - settings.AXES_COOLOFF_TIME
    ).aggregate(failures=Sum("failures_since_start", default=0), last=Max("attempt_time"))
    if recent["failures"] < FREE_FAILURES:
        return 0
    return max(math.ceil(PAUSE_SECONDS - (now - recent["last"]).total_seconds()), 0)
