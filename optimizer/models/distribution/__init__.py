"""Which grades to buy, hold and deliver within customers' budgets: cost against quality."""

from optimizer.modeling.spec import ModelSpec
from optimizer.modeling.study_presets import COST_WEIGHT, Studies, demand_growth
from optimizer.models.distribution import decoder
from optimizer.models.distribution.demo import demo
from optimizer.models.distribution.diagnosis import diagnose, precheck
from optimizer.models.distribution.evaluation import evaluate
from optimizer.models.distribution.formulation import formulate
from optimizer.models.distribution.generator import generate
from optimizer.models.distribution.presentation import PRESENTATION
from optimizer.models.distribution.schema import OBJECTIVES, PLAN_TABLES, SCHEMA

SPEC = ModelSpec(
    schema=SCHEMA,
    title="Grades, stock and budgets",
    question="Which quality grades should we buy, store and deliver within our customers' budgets?",
    objectives=OBJECTIVES,
    plan_tables=PLAN_TABLES,
    formulate=formulate,
    evaluation=evaluate,
    precheck=precheck,
    diagnose=diagnose,
    generator=generate,
    demo_document=demo,
    encodings={"default": decoder.ENCODING},
    presentation=PRESENTATION,
    studies=Studies((demand_growth(), COST_WEIGHT), {"peak_stock": "Peak stock"}),
    position=5,
)
