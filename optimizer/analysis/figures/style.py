"""The look of every chart. The site's scripts read STYLE too."""

from html import escape
from typing import Any

from optimizer.core.results import Objective

Figure = dict[str, Any]
Trace = dict[str, Any]
Layout = dict[str, Any]

INK, AMBER, FADED = "#12303a", "#f2b134", "#c3cbcd"
TODAY, BEATS_TODAY = "#a01a7d", "#2f8f3e"
COLOURS = ("#0b6470", "#c8551b", "#6b4fa1", "#4d8f2f", "#b0306b", "#2b74c9", "#8a6d1a", "#55646a")
# Only symbols that 3-D charts have too.
_SOLID = ("circle", "square", "diamond")
SYMBOLS = (*_SOLID, "cross", *(f"{symbol}-open" for symbol in _SOLID), "x")

NUMBERS = {"separatethousands": True, "exponentformat": "B", "zeroline": False}
_AXIS = NUMBERS | {"gridcolor": "#e6e9e6", "automargin": True}
_LAYOUT = {
    "paper_bgcolor": "#fff",
    "plot_bgcolor": "#fff",
    "colorway": COLOURS,
    "font": {"family": "system-ui, sans-serif", "size": 12, "color": "#1c2b30"},
    "margin": {"l": 60, "r": 20, "t": 30, "b": 45},
    "hovermode": "closest",
    "hoverlabel": {"bgcolor": INK, "bordercolor": INK, "font": {"color": "#fff"}, "align": "left"},
    "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
    "modebar": {"bgcolor": "rgba(255,255,255,0.8)", "color": "#7d8b90", "activecolor": COLOURS[0]},
    "xaxis": _AXIS,
    "yaxis": _AXIS,
}
STYLE: dict[str, Any] = {
    "INK": INK,
    "AMBER": AMBER,
    "FADED": FADED,
    "TODAY": TODAY,
    "BEATS_TODAY": BEATS_TODAY,
    "COLOURS": COLOURS,
    "SYMBOLS": SYMBOLS,
    "template": {"layout": _LAYOUT},
}


def colour_of(position: int) -> str:
    return COLOURS[position % len(COLOURS)]


def plain(text: str) -> str:
    """Plotly reads tags in any text, so every name must pass through this."""
    return escape(text, quote=False)


def titled(objective: Objective) -> str:
    return plain(f"{objective.label} ({objective.unit})" if objective.unit else objective.label)
