"""Where to collect, repair and resell returned goods: cost, stock included, against shortage."""

from optimizer.modeling.spec import ModelSpec
from optimizer.models.closed_loop import decoder, paper
from optimizer.models.closed_loop.demo import demo
from optimizer.models.closed_loop.diagnosis import precheck
from optimizer.models.closed_loop.evaluation import evaluate
from optimizer.models.closed_loop.formulation import LoopOracle
from optimizer.models.closed_loop.generator import generate
from optimizer.models.closed_loop.presentation import PRESENTATION
from optimizer.models.closed_loop.schema import OBJECTIVES, PLAN_TABLES, SCHEMA
from optimizer.models.closed_loop.studies import STUDIES

SPEC = ModelSpec(
    schema=SCHEMA,
    title="Returns, repair and stock",
    question="Where should we collect, repair and resell returned goods, and hold how much stock?",
    objectives=OBJECTIVES,
    plan_tables=PLAN_TABLES,
    formulate=LoopOracle,
    evaluation=evaluate,
    precheck=precheck,
    generator=generate,
    demo_document=demo,
    encodings={"default": decoder.ENCODING, "paper": paper.ENCODING},
    presentation=PRESENTATION,
    studies=STUDIES,
    position=3,
)
