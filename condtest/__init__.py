"""A treatment helps on average. Does it harm anyone?

The names in `__all__` are the public API. Every module but `__init__` and `__main__` is
exported from a notebook of the book.
"""

from importlib.metadata import version as _version

from . import datasets, plots
from ._analysis import analyze
from ._bounds import effect_bounds
from ._checks import InputError
from ._combine import TruncatedProduct
from ._conditional import global_test
from ._counts import count_bounds
from ._criticism import HigherCriticism
from ._interaction import gail_simon, ibga, qualitative_interaction
from ._meta import ConvergenceError, cluster_effects, random_effects
from ._multiple import adjust, which_subgroups
from ._planning import power_curve, sample_size_factor
from ._practical import practical_importance, practical_pvalues
from ._pvalues import one_sided_pvalues
from ._reading import read_effects
from ._simulate import power
from ._stepper import TauStepper
from ._threshold import DensityRule, WindowRule, select_tau
from ._validity import uniform_validity

__version__ = _version("condtest")

__all__ = [
    "ConvergenceError",
    "DensityRule",
    "HigherCriticism",
    "InputError",
    "TauStepper",
    "TruncatedProduct",
    "WindowRule",
    "adjust",
    "analyze",
    "cluster_effects",
    "count_bounds",
    "datasets",
    "effect_bounds",
    "gail_simon",
    "global_test",
    "ibga",
    "one_sided_pvalues",
    "plots",
    "power",
    "power_curve",
    "practical_importance",
    "practical_pvalues",
    "qualitative_interaction",
    "random_effects",
    "read_effects",
    "sample_size_factor",
    "select_tau",
    "uniform_validity",
    "which_subgroups",
]
