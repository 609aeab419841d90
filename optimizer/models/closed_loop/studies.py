"""The paper's studies: transport, fixed and holding costs against the sites opened."""

from collections.abc import Sequence
from typing import Any

from optimizer.modeling.study_presets import Studies, demand_growth, preset
from optimizer.models.closed_loop.schema import SHARES

# The cheapest plan among those with the least shortage, so that only the cost differs by step.
_LEAST_SHORTAGE = {"weights": [0, 1]}

COUNTS = {
    "collection_sites": "Collection sites",
    "repair_sites": "Repair sites",
    "distribution_sites": "Distribution sites",
}
PRESETS = (
    preset(
        "transport",
        "Transport costs",
        "Do more sites open as moving goods and parts gets dearer?",
        vary=("settings.transport_rate", "parts.transport_rate"),
        values=(1, 2, 4, 8, 12),
        options=_LEAST_SHORTAGE,
    ),
    preset(
        "fixed",
        "Fixed costs",
        "Do fewer sites open as each gets dearer?",
        vary=("sizes.fixed_cost",),
        values=(0.1, 0.5, 1, 2, 5),
        options=_LEAST_SHORTAGE,
    ),
    preset(
        "holding",
        "Holding costs",
        "Is stock pooled at fewer sites as it gets dearer to hold?",
        vary=("settings.holding_factor",),
        how="set",
        values=(1, 10, 20, 50),
        options=_LEAST_SHORTAGE,
    ),
    demand_growth("facilities.demand_mean", "facilities.demand_sd", **_LEAST_SHORTAGE),
)


def reconcile(document: dict[str, Any], varied: Sequence[str]) -> None:
    """The shares that do not vary make up the rest, in their old proportions."""
    settings = document["settings"]
    others = [share for share in SHARES if f"settings.{share}" not in varied]
    rest = 1 - sum(settings[share] for share in SHARES if share not in others)
    before = sum(settings[share] for share in others)
    for share in others if len(others) < len(SHARES) else ():
        settings[share] = max(rest, 0) * (settings[share] / before if before else 1 / len(others))


STUDIES = Studies(PRESETS, COUNTS, reconcile)
