"""The paper's studies of the TH compromise: eta, theta and robustness."""

from optimizer.modeling.study_presets import Studies, demand_growth, preset

_PUBLISHED = {"method": "th", "weights": [0.75, 0.2, 0.05], "eta": 0.9}

COUNTS = {"sites_opened": "Sites opened"}
PRESETS = (
    preset(
        "robustness",
        "Robustness",
        "What does it cost to allow less regret in a disruption?",
        vary=("settings.robustness",),
        how="set",
        values=(0.3, 0.4, 0.5, 0.6, 0.7, 0.8),
        options=_PUBLISHED,
    ),
    preset(
        "eta",
        "Balance against weights (eta)",
        "What changes as the least satisfied objective counts for more?",
        vary=("options.eta",),
        how="set",
        values=(0.1, 0.3, 0.5, 0.7, 0.9),
        options=_PUBLISHED,
    ),
    preset(
        "theta",
        "The weight of NPV (theta)",
        "What changes as NPV counts for more against lateness and reliability?",
        vary=("weights.npv",),
        how="set",
        values=(0.1, 0.25, 0.4, 0.55, 0.75, 0.9),
        # At the published eta of 0.9, the weights hardly move the plan.
        options=_PUBLISHED | {"eta": 0.3},
    ),
    demand_growth(**_PUBLISHED),
)


STUDIES = Studies(PRESETS, COUNTS)
