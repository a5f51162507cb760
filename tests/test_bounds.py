"""The bounds on how many and how much equal brute force."""

from itertools import combinations

import numpy as np
import pytest
from choices import METHODS, TAUS
from numpy.testing import assert_allclose
from scipy import optimize, stats

import condtest as ct


def test_case_studies_equal_an_independent_calculation():
    schools, studies = ct.datasets.modified_calendar(), ct.datasets.writing_to_learn()
    for table, expected in [(schools, (2, 11)), (studies, (0, 14))]:
        counts = ct.count_bounds(table.effect, table.se)
        assert (counts.negative, counts.positive) == expected
    bounds = ct.effect_bounds(schools.effect, schools.se)
    assert (round(bounds.lowest, 4), round(bounds.highest, 2)) == (-0.0357, 0.95)
    assert np.isnan(ct.effect_bounds(studies.effect, studies.se).lowest)


def closed_testing(p, method, tau, level):
    tau = ct.select_tau(p, rule=tau).tau
    q = p[p <= tau] / tau
    for size in range(len(q), 0, -1):
        subsets = list(combinations(q, size))
        if (ct.global_test(subsets, method=method, tau=1, axis=1).pvalue > level).any():
            return len(q) - size
    return len(q)


def own_test(q):
    return stats.chi2.sf(-2 * np.log(q).sum(), 2 * len(q))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("tau", TAUS)
def test_counts_equal_closed_testing(method, tau):
    rng, total = np.random.default_rng(0), 0
    for n in range(1, 11):
        z, joint = rng.normal(0, 3, n), n % 2 == 0
        counts = ct.count_bounds(z, 1, method=method, tau=tau, joint=joint, margin=0.1)
        level = 0.025 if joint else 0.05
        assert counts.negative == closed_testing(
            stats.norm.cdf(z + 0.1), method, tau, level
        )
        assert counts.positive == closed_testing(stats.norm.sf(z - 0.1), method, tau, level)
        total += counts.negative + counts.positive
    assert total > 10


def test_counts_survive_pvalues_too_small_for_a_float():
    for method in [*METHODS, own_test]:
        counts = ct.count_bounds([-50, -60, 70], 1, method=method)
        assert (counts.negative, counts.positive) == (2, 1)


def curve(margins, effect, se, df=None, **options):
    z = np.add.outer(margins, effect) / se
    p = stats.norm.cdf(z) if df is None else stats.t.cdf(z, df)
    return ct.global_test(p, axis=-1, **options).pvalue


def check_first_crossing(effect, se, **options):
    """Rejected on a fine grid up to the bound, and not rejected just beyond it."""
    bound = -ct.effect_bounds(effect, se, **options).lowest
    if np.isnan(bound):
        assert curve(0.0, effect, se, **options) > 0.05
        return False
    before = np.linspace(0, max(0, bound - 1e-9), 600)
    assert curve(before, effect, se, **options).max() <= 0.05
    assert curve(bound + 1e-9, effect, se, **options) > 0.05
    return True


@pytest.mark.parametrize("method", [*METHODS, own_test])
@pytest.mark.parametrize("tau", TAUS)
def test_effect_bound_is_the_first_crossing(method, tau):
    rng, found = np.random.default_rng(1), 0
    for n, df in [(1, None), (3, 7), (6, None), (10, 20), (10, None), (30, None)]:
        se = rng.uniform(0.5, 1.5, n)
        effect = rng.normal(np.where(np.arange(n) < n / 3, -3.5, 0.5), se)
        found += check_first_crossing(effect, se, df=df, method=method, tau=tau)
    assert found >= 3


@pytest.mark.parametrize("method", ["omnibus", "fisher", "sidak"])
def test_clearing_runs_of_pieces_skips_no_crossing(method):
    rng = np.random.default_rng(2)
    for n in (100, 100, 300, 300, 1000):
        assert check_first_crossing(rng.normal(0, 2, n).round(2), 1, method=method)


def test_a_case_that_bisection_gets_wrong():
    effect = np.array([-2.7, -2.3, 0.5, 0.8, 0.9, 1.6])
    bisected = optimize.bisect(lambda margin: curve(margin, effect, 1) - 0.05, 0, 1)
    assert check_first_crossing(effect, 1)
    assert bisected > 4 * -ct.effect_bounds(effect, 1).lowest


def test_one_estimate_gives_the_usual_confidence_limit():
    bounds = ct.effect_bounds([500], 2, tau=1, df=5, alpha=0.1)
    assert np.isnan(bounds.lowest)
    assert_allclose(bounds.highest, 500 - 2 * stats.t.ppf(0.9, 5), rtol=1e-12)


def test_a_test_that_always_rejects_is_an_error():
    with pytest.raises(ValueError, match="rejects at every margin"):
        ct.effect_bounds([-1, 1], 1, method=lambda q: 0, tau=1)


@pytest.mark.parametrize(
    "function", [ct.count_bounds, ct.effect_bounds, ct.which_subgroups]
)
def test_bad_input(function):
    with pytest.raises(ValueError, match="alpha"):
        function([-1, 1], 1, alpha=5)
    with pytest.raises(ValueError, match="one-dimensional"):
        function([[-1, 1], [2, 3]], 1)
