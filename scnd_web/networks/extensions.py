"""What other apps add to a network's pages. Register in the app's `AppConfig.ready`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import reverse

if TYPE_CHECKING:
    from scnd_web.networks.models import Network

Place = Literal["actions", "main", "side", "checked", "deletion"]
Condition = Callable[["Network"], bool]
Context = Callable[[HttpRequest, "Network"], dict[str, Any]]


@dataclass(frozen=True)
class _Tab:
    label: str
    url_name: str
    position: int
    when: Condition | None


@dataclass(frozen=True)
class _Panel:
    template: str
    place: Place
    position: int
    context: Context | None


@dataclass(frozen=True)
class ListColumn:
    """A column of the list of networks. `template` draws one cell, and is given `network`."""

    heading: str
    template: str
    # Loads what a page of networks needs, and says whether the page should keep refreshing.
    prepare: Callable[[Sequence["Network"]], bool]


list_columns: dict[str, ListColumn] = {}
_tabs: dict[str, _Tab] = {}
_panels: dict[str, _Panel] = {}


def add_tab(label: str, url_name: str, position: int, when: Condition | None = None) -> None:
    """A tab whose address takes the network's id. Its page extends networks/base.html."""
    _tabs[url_name] = _Tab(label, url_name, position, when)


def add_panel(
    template: str, place: Place = "main", position: int = 50, context: Context | None = None
) -> None:
    """A template that is given `network`.

    It is a card on the overview ("main" or "side"), a button beside every tab's heading
    ("actions"), or list items that say what deleting the network takes with it ("deletion").
    One that reads every row arrives with the overview's check ("checked"), and replaces a card
    of its own out of band.
    """
    _panels[template] = _Panel(template, place, position, context)


def add_list_column(column: ListColumn) -> None:
    list_columns[column.template] = column


def tabs(request: HttpRequest, network: "Network") -> list[dict[str, Any]]:
    shown = [tab for tab in _tabs.values() if tab.when is None or tab.when(network)]
    links = {
        reverse(tab.url_name, args=[network.pk]): tab.label
        for tab in sorted(shown, key=lambda tab: tab.position)
    }
    current = max((url for url in links if request.path.startswith(url)), key=len, default=None)
    return [{"url": url, "label": label, "current": url == current} for url, label in links.items()]


def panels(request: HttpRequest, network: "Network", place: Place) -> list[str]:
    return [
        render_to_string(
            panel.template,
            {"network": network} | (panel.context(request, network) if panel.context else {}),
            request,
        )
        for panel in sorted(_panels.values(), key=lambda panel: panel.position)
        if panel.place == place
    ]
