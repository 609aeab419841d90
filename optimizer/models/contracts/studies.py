"""The paper's studies: demand, and the weights, against signings and cancellations."""

from optimizer.modeling.study_presets import COST_WEIGHT, Studies, demand_growth

COUNTS = {"signings": "Signings", "cancellations": "Cancellations"}
PRESETS = (demand_growth(), COST_WEIGHT)


STUDIES = Studies(PRESETS, COUNTS)
