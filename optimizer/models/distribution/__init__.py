"""Which grades to buy, hold and deliver within customers' budgets: cost against quality."""

from optimizer.modeling.spec import ModelSpec
from optimizer.models.distribution import decoder
from optimizer.models.distribution.demo import demo
from optimizer.models.distribution.diagnosis import diagnose, precheck
from optimizer.models.distribution.evaluation import evaluate
from optimizer.models.distribution.formulation import formulate
from optimizer.models.distribution.generator import generate
from optimizer.models.distribution.presentation import PRESENTATION
from optimizer.models.distribution.schema import OBJECTIVES, PLAN_TABLES, SCHEMA
from optimizer.models.distribution.studies import STUDIES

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
    studies=STUDIES,
    position=5,
)
