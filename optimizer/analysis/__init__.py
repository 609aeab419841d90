"""Work on plans and fronts: choosing, comparing, what-ifs, studies and figures."""

from optimizer.analysis.cautions import shortage_warning
from optimizer.analysis.choice import (
    Change,
    Choice,
    Filters,
    changes_between,
    further_measures,
    same_figures,
    scored,
    worth_showing,
)
from optimizer.analysis.differences import flow_differences, part_differences, schedule_differences
from optimizer.analysis.entered_plans import entry_tables, offered_tables, priced, readable_tables
from optimizer.analysis.expert_weights import panel_of, rankings_of, scoring, weight_sheets, weights
from optimizer.analysis.formatting import (
    BLANK,
    amount,
    duration,
    in_full,
    number,
    percent,
    unit_text,
)
from optimizer.analysis.input_land import land_in
from optimizer.analysis.input_views import demand_and_capacity, input_totals, placed_sites
from optimizer.analysis.input_warnings import likely_mistakes
from optimizer.analysis.schedules import (
    Agreement,
    Outline,
    agreement,
    by_period,
    decided_facilities,
    facilities_used,
    outline_of,
    outline_of_document,
    plan_actions,
    steps_between,
)
from optimizer.analysis.stress import (
    Outcome,
    Standing,
    for_holding,
    hold_plans,
    standing,
    why_nothing_is_held,
)
from optimizer.analysis.views_of_plan import plan_views
from optimizer.analysis.what_ifs import (
    LEAST_DEMAND_CHANGE,
    MOST_DEMAND_CHANGE,
    WhatIf,
    next_horizon,
    varied,
    within_filters,
)
from optimizer.analysis.worth import capacity_worth, worth_view

__all__ = [
    "BLANK",
    "LEAST_DEMAND_CHANGE",
    "MOST_DEMAND_CHANGE",
    "Agreement",
    "Change",
    "Choice",
    "Filters",
    "Outline",
    "facilities_used",
    "outline_of",
    "Outcome",
    "Standing",
    "for_holding",
    "hold_plans",
    "standing",
    "why_nothing_is_held",
    "WhatIf",
    "agreement",
    "amount",
    "by_period",
    "capacity_worth",
    "changes_between",
    "decided_facilities",
    "demand_and_capacity",
    "duration",
    "entry_tables",
    "flow_differences",
    "further_measures",
    "in_full",
    "input_totals",
    "land_in",
    "likely_mistakes",
    "next_horizon",
    "number",
    "offered_tables",
    "outline_of_document",
    "panel_of",
    "part_differences",
    "percent",
    "placed_sites",
    "plan_actions",
    "plan_views",
    "priced",
    "rankings_of",
    "readable_tables",
    "same_figures",
    "schedule_differences",
    "scored",
    "scoring",
    "shortage_warning",
    "steps_between",
    "unit_text",
    "varied",
    "weight_sheets",
    "weights",
    "within_filters",
    "worth_showing",
    "worth_view",
]
