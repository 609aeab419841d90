"""Which producers and distributors to sign and cancel: cost against agility and values."""

from functools import partial

from optimizer.modeling.spec import Demo, ModelSpec
from optimizer.models.contracts import decoder, fast_path, paper, seasons
from optimizer.models.contracts.data import data_of
from optimizer.models.contracts.demo import demo
from optimizer.models.contracts.diagnosis import diagnose
from optimizer.models.contracts.evaluation import evaluate
from optimizer.models.contracts.formulation import formulate
from optimizer.models.contracts.generator import generate
from optimizer.models.contracts.goals import choose_goals
from optimizer.models.contracts.holding import HOLDING
from optimizer.models.contracts.measures import MEASURES, OBJECTIVES
from optimizer.models.contracts.precheck import precheck
from optimizer.models.contracts.presentation import PRESENTATION
from optimizer.models.contracts.schema import PLAN_TABLES, SCHEMA
from optimizer.models.contracts.scores import SCORING, recorded_scores
from optimizer.models.contracts.studies import STUDIES

SPEC = ModelSpec(
    schema=SCHEMA,
    title="Partners and contracts",
    question="Which producers and distributors should we sign, keep or cancel in each period?",
    objectives=OBJECTIVES,
    measures=MEASURES,
    choose_goals=choose_goals,
    plan_tables=PLAN_TABLES,
    formulate=partial(fast_path.source, general=formulate),
    evaluation=evaluate,
    precheck=precheck,
    diagnose=diagnose,
    generator=generate,
    demo_document=demo,
    leading_demos={"seasons": Demo(seasons.document, seasons.todays_plan, seasons.SCENARIOS)},
    encodings={"default": decoder.ENCODING, "paper": paper.ENCODING},
    presentation=PRESENTATION,
    studies=STUDIES,
    holding=HOLDING,
    scoring=SCORING,
    position=1,
    flows=lambda network: len(data_of(network).origin),
    details=recorded_scores,
)
