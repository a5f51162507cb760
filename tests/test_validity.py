"""uniform_validity against Definition 1, worked out by hand or by brute force."""

import math
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

import condtest as ct


def through(points, heights):
    return lambda u: np.interp(u, points, heights)


def upper_tail(edge, truth):
    return lambda u: truth.sf(edge.isf(u))


PASSING = {
    "uniform": lambda u: u,
    "uniform, with rounding in the far tail": lambda u: 1 - (1 - u),
    "always 1": lambda u: np.floor(u),
    "Figure 2, left": lambda u: special.ndtr(special.ndtri(u) - 1),
    "Figure 2, left, through 1 - cdf": lambda u: 1 - special.ndtr(special.ndtri(1 - u) + 1),
    "Figure 2, right": through([0, 0.4, 0.5, 1], [0, 0.2, 0.4, 1]),
    "so conservative that it underflows": lambda u: special.ndtr(special.ndtri(u) - 40),
    "Bonferroni-corrected": lambda u: np.where(u < 1, u / 3, 1),
    "gamma": upper_tail(stats.gamma(3, scale=2), stats.gamma(3)),
    "logistic": upper_tail(stats.logistic(), stats.logistic(-2)),
    "Student's t": upper_tail(stats.t(5), stats.nct(5, -1)),
    "for one number at a time": lambda u: math.pow(u, 2),
    "with a branch": lambda u: u / 2 if u < 0.5 else u,
}


@pytest.mark.parametrize("name", PASSING)
def test_uniformly_valid_cdfs_pass(name):
    check = ct.uniform_validity(PASSING[name])
    assert check and check.uniformly_valid is True and check.valid is True
    assert np.isnan([check.tau, check.x, check.chance]).all()
    assert "nan" not in repr(check)


@pytest.mark.parametrize(
    ("cdf", "valid", "worst"),
    [
        (through([0, 0.2, 0.8, 1], [0, 0.2, 0.2, 1]), True, (0.8, 0.25, 1)),
        (through([0, 0.3, 0.6, 1], [0, 0.25, 0.3, 1]), True, (0.6, 0.5, 0.25 / 0.3)),
        (through([0, 0.1, 1], [0, 0.3, 1]), False, (1, 0.1, 0.3)),
    ],
)
def test_the_worst_failure_is_the_one_found_by_hand(cdf, valid, worst):
    check = ct.uniform_validity(cdf)
    assert not check and check.valid is valid
    assert (check.tau, check.x, check.chance) == pytest.approx(worst, rel=1e-12)


@pytest.mark.parametrize(
    ("cdf", "valid"),
    [
        (upper_tail(stats.cauchy(), stats.cauchy(-3)), True),
        (lambda u: np.floor(u * 64) / 64, True),
        (lambda u: np.where(u < 1, np.minimum(u, 0.05), 1), True),
        (lambda u: special.ndtr(special.ndtri(u) + 0.01), False),
        (lambda u: 0.1 + 0.9 * u, False),
        (through([0, 1e-10, 1e-9, 2e-9, 1], [0, 1e-10, 1e-10, 2e-9, 1]), True),
        (through([0, 0.3, 0.6, 1], [0, 0.15 * (1 + 1e-7), 0.3, 1]), True),
    ],
    ids=["Cauchy", "discrete", "n.s.", "liberal", "mass at 0", "far tail", "slight"],
)
def test_a_failure_is_a_true_counterexample(cdf, valid):
    check = ct.uniform_validity(cdf)
    assert not check.uniformly_valid and check.valid is valid
    at = check.tau * check.x * (1 + 1e-15)  # the product may round to just below a jump
    assert check.chance == pytest.approx(cdf(at) / cdf(check.tau), rel=1e-9, abs=0)
    assert check.chance > check.x


@given(st.lists(st.integers(0, 9), min_size=2, max_size=8).filter(any), st.booleans())
def test_agrees_with_every_pair_in_exact_arithmetic(weights, rising):
    weights = sorted(weights) if rising else weights
    n = len(weights)
    u = [Fraction(i + 1, n) for i in range(n)]
    f = [Fraction(sum(weights[: i + 1]), sum(weights)) for i in range(n)]
    pairs = [(i, j) for i, j in combinations(range(n), 2) if f[j]]
    worst = max((f[i] / f[j]) / (u[i] / u[j]) for i, j in pairs)
    grid = np.array(u, dtype=float)
    check = ct.uniform_validity(through(grid, np.array(f, dtype=float)), grid=grid)
    assert check.uniformly_valid == (worst <= 1)
    assert check.valid == all(height <= point for height, point in zip(f, u, strict=True))
    if worst > 1:
        assert check.chance / check.x == pytest.approx(float(worst))


@pytest.mark.parametrize("place", [3e-11, 1.234e-5, 0.01234, 0.56789, 0.99])
def test_the_default_grid_finds_any_fall_above_the_stated_size(place):
    end = place * 1.0021
    assert not ct.uniform_validity(through([0, place, end, 1], [0, place, place, 1]))


def test_a_grid_may_be_in_any_order_and_gets_the_point_1():
    grid = np.array([0.5, 0.1, 0.5])
    check = ct.uniform_validity(np.sqrt, grid=grid)
    assert (check.tau, check.x) == (1, 0.1) and grid.tolist() == [0.5, 0.1, 0.5]


def test_a_cdf_that_writes_to_its_argument_does_no_damage():
    assert not ct.uniform_validity(lambda u: np.sqrt(u, out=u))


@pytest.mark.parametrize(
    ("cdf", "grid", "message"),
    [
        ([0.1, 0.5], None, "must be a function.*plots.diagnostic"),
        (stats.beta(2, 1), None, "must be a function"),
        (lambda u: 1 - u, None, "never falls"),
        (lambda u: 2 * u, [0.25, 0.75], r"cdf\(0.75\) is 1.5"),
        (lambda u: u - 0.5, [0.25], r"cdf\(0.25\) is -0.25"),
        (lambda u: np.where(u < 0.5, np.nan, u), [0.25], r"cdf\(0.25\) is nan"),
        (stats.norm.cdf, None, r"cdf\(1\) is 0.841"),
        (lambda u: 1.0, None, "one value for each point"),
        (lambda u: "low", None, "must be a number"),
        (np.square, [0.5, 0], "grid entry 1 is 0"),
        (np.square, [1.5], "grid entry 0 is 1.5"),
        (np.square, [np.nan], "grid entry 0 is nan"),
        (np.square, 1000, "grid entry 0 is 1000"),
        (np.square, [1], "at least one point below 1"),
        (np.square, [], "grid is empty"),
    ],
)
def test_bad_input_is_refused(cdf, grid, message):
    with pytest.raises(ct.InputError, match=message):
        ct.uniform_validity(cdf, grid=grid)
