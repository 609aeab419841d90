"""Whom to buy from, when and how much: cost against quality."""

from optimizer.modeling.spec import ModelSpec
from optimizer.modeling.study_presets import COST_WEIGHT, Studies, demand_growth
from optimizer.models.sourcing import decoder, paper
from optimizer.models.sourcing.demo import demo
from optimizer.models.sourcing.diagnosis import diagnose, precheck
from optimizer.models.sourcing.evaluation import evaluate
from optimizer.models.sourcing.formulation import formulate
from optimizer.models.sourcing.generator import generate
from optimizer.models.sourcing.presentation import PRESENTATION
from optimizer.models.sourcing.schema import OBJECTIVES, PLAN_TABLES, SCHEMA

SPEC = ModelSpec(
    schema=SCHEMA,
    title="Suppliers and orders",
    question="Which suppliers should we order from, when, and how much?",
    objectives=OBJECTIVES,
    plan_tables=PLAN_TABLES,
    formulate=formulate,
    evaluation=evaluate,
    precheck=precheck,
    diagnose=diagnose,
    generator=generate,
    demo_document=demo,
    encodings={"default": decoder.ENCODING, "paper": paper.ENCODING},
    presentation=PRESENTATION,
    studies=Studies((demand_growth(), COST_WEIGHT), {"suppliers": "Suppliers", "orders": "Orders"}),
    position=4,
)
