"""Sensitivity studies: one figure varied over a range, and a plan solved at each step."""

from optimizer.analysis.studies.definition import (
    DEFAULT_OPTIONS,
    HOW,
    MOST_STEPS,
    ONE_PLAN_METHODS,
    Step,
    Study,
    evenly,
    parse_study,
    presets_of,
    steps_of,
)
from optimizer.analysis.studies.local_run import run_study
from optimizer.analysis.studies.report import FORMATS, Outcome, Report
from optimizer.analysis.studies.targets import Target, targets_of
from optimizer.modeling.study_presets import Preset

__all__ = [
    "DEFAULT_OPTIONS",
    "FORMATS",
    "HOW",
    "MOST_STEPS",
    "ONE_PLAN_METHODS",
    "Outcome",
    "Preset",
    "Report",
    "Step",
    "Study",
    "Target",
    "evenly",
    "parse_study",
    "presets_of",
    "run_study",
    "steps_of",
    "targets_of",
]
