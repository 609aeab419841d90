"""The planning models: every folder here that declares a `SPEC`."""

import importlib
import pkgutil
from functools import cache

from optimizer.core.errors import InputError, Problem, quoted, suggestion
from optimizer.modeling.spec import ModelSpec


@cache
def all_models() -> dict[str, ModelSpec]:
    folders = [module.name for module in pkgutil.iter_modules(__path__) if module.ispkg]
    models = [importlib.import_module(f"{__name__}.{folder}").SPEC for folder in folders]
    return {model.name: model for model in sorted(models, key=lambda model: model.position)}


def get_model(name: object) -> ModelSpec:
    models = all_models()
    if isinstance(name, str) and name in models:
        return models[name]
    fault = "No model is named." if name is None else f"Unknown model {quoted(name)}."
    hint = suggestion(name, models) if name else ""
    message = f"{fault} The models are {', '.join(models)}.{hint}"
    raise InputError([Problem("settings", None, "model", message)])
