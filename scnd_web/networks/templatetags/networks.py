from typing import Any

from django import template

from scnd_web.networks import exporting, extensions, links
from scnd_web.networks.models import Network
from scnd_web.networks.teams import teams_open_to

register = template.Library()
register.simple_tag(links.row_url)


@register.simple_tag
def export_formats() -> list[tuple[str, str]]:
    return list(exporting.FORMATS.items())


@register.simple_tag(takes_context=True)
def network_tabs(context: Any, network: Network) -> list[dict[str, Any]]:
    return extensions.tabs(context["request"], network)


@register.simple_tag(takes_context=True)
def network_panels(context: Any, network: Network, place: extensions.Place) -> list[str]:
    return extensions.panels(context["request"], network, place)


@register.inclusion_tag("networks/team_field.html", takes_context=True)
def team_field(context: Any, chosen: object = None, classes: str = "mb-3") -> dict[str, Any]:
    """Shows nothing to a person who has no team."""
    return {
        "teams": teams_open_to(context["user"]),
        "chosen": str(chosen or ""),
        "classes": classes,
    }


@register.filter
def chip_of_change(kind: str) -> str:
    return {"added": "chip-good", "removed": "chip-bad"}.get(kind, "chip-busy")
