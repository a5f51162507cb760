"""A treatment helps on average. Does it harm anyone?"""

from importlib import import_module
from typing import Any

_HOMES = {
    "_checks": "InputError",
    "_pvalues": "one_sided_pvalues",
    "_combine": "TruncatedProduct",
    "_criticism": "HigherCriticism",
    "_validity": "uniform_validity",
    "_threshold": "DensityRule WindowRule select_tau",
    "_conditional": "global_test",
    "_stepper": "TauStepper",
    "_interaction": "qualitative_interaction gail_simon ibga",
    "_practical": "practical_pvalues practical_importance",
    "_multiple": "adjust which_subgroups",
    "_counts": "count_bounds",
    "_bounds": "effect_bounds",
    "_simulate": "power",
    "_planning": "power_curve sample_size_factor",
    "_meta": "random_effects cluster_effects ConvergenceError",
    "_reading": "read_effects",
    "_analysis": "analyze",
}


__all__ = [*" ".join(_HOMES.values()).split(), "datasets", "plots"]


def __getattr__(name: str) -> Any:
    if name in ("datasets", "plots"):
        return import_module(f"condtest.{name}")
    if name == "__version__":
        return import_module("importlib.metadata").version("condtest")
    for module, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f"condtest.{module}"), name)
    raise AttributeError(f"module 'condtest' has no attribute {name!r}")
