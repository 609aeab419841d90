"""Studies of demand and of the weights, against the stock carried."""

from optimizer.modeling.study_presets import COST_WEIGHT, Studies, demand_growth

COUNTS = {"peak_stock": "Peak stock"}
PRESETS = (demand_growth(), COST_WEIGHT)


STUDIES = Studies(PRESETS, COUNTS)
