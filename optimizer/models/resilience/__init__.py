"""Which sites to open so as to withstand disruptions: NPV against lateness and reliability."""

from optimizer.modeling.spec import ModelSpec
from optimizer.models.resilience import decoder, paper
from optimizer.models.resilience.demo import demo
from optimizer.models.resilience.diagnosis import diagnose
from optimizer.models.resilience.evaluation import evaluate
from optimizer.models.resilience.formulation import RobustFormulation
from optimizer.models.resilience.generator import generate
from optimizer.models.resilience.holding import HOLDING
from optimizer.models.resilience.optima import recall
from optimizer.models.resilience.precheck import precheck
from optimizer.models.resilience.presentation import PRESENTATION
from optimizer.models.resilience.schema import OBJECTIVES, PLAN_TABLES, SCHEMA
from optimizer.models.resilience.studies import STUDIES

SPEC = ModelSpec(
    schema=SCHEMA,
    title="Sites that withstand disruption",
    question="Which plants and warehouses should we open, so that we still deliver when one fails?",
    objectives=OBJECTIVES,
    plan_tables=PLAN_TABLES,
    formulate=RobustFormulation,
    evaluation=evaluate,
    precheck=precheck,
    diagnose=diagnose,
    generator=generate,
    demo_document=demo,
    encodings={"default": decoder.ENCODING, "paper": paper.ENCODING},
    presentation=PRESENTATION,
    studies=STUDIES,
    holding=HOLDING,
    position=2,
    recall=recall,
)
