"""Values from the paper (Zhao, Small and Su, 2017), from peers and from simulation."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import condtest as ct

DATA = {
    "schools": ct.datasets.modified_calendar(),
    "writing": ct.datasets.writing_to_learn(),
}
FINE = ct.DensityRule(grid=np.arange(90, 9, -1) / 100)


def to_digits(value, printed):
    """Whether `value` rounds to the printed text."""
    return f"{value:.{len(printed.partition('.')[2])}f}" == printed


@pytest.mark.parametrize(
    ("method", "tau", "expected"),
    [
        ("bonferroni", 1, "0.1"),
        ("fisher", 1, "1.000"),
        ("truncated_product", 1, "0.99997"),  # the paper cuts this short, to 0.999
        ("bonferroni", 0.5, "0.004"),
        ("fisher", 0.5, "0.000054"),
        ("truncated_product", 0.5, "0.0000472"),
    ],
)
def test_table_1(method, tau, expected):
    result = ct.global_test([0.001, 0.001] + [1] * 98, method=method, tau=tau)
    assert to_digits(result.pvalue, expected)


# The paper's Table 6, recomputed independently to more digits than it prints.
@pytest.mark.parametrize(
    ("data", "method", "row"),
    [
        ("schools", "bonferroni", "0.0438 0.0313 0.0342 0.0334"),
        ("schools", "fisher", "0.2245 0.000217 0.0036 0.0033"),
        ("writing", "bonferroni", "0.8307 0.3807 0.5192 0.5031"),
        ("writing", "fisher", "1.0000 0.5781 0.9168 0.8773"),
    ],
)
def test_table_6(data, method, row):
    table = DATA[data]
    for tau, expected in zip([1, 0.5, 0.8, FINE], row.split(), strict=True):
        result = ct.qualitative_interaction(
            table.effect, table.se, method=method, tau=tau, ties="drop"
        )
        assert to_digits(result.pvalue, expected), (tau, result.pvalue)


@pytest.mark.parametrize(
    ("data", "ties", "bonferroni", "fisher"),
    [("schools", 5, "0.0391", "0.0053"), ("writing", 1, "0.4153", "0.6923")],
)
def test_table_6_with_ties_kept(data, ties, bonferroni, fisher):
    table = DATA[data]
    for method, expected in [("bonferroni", bonferroni), ("fisher", fisher)]:
        result = ct.qualitative_interaction(table.effect, table.se, method=method, tau=0.5)
        assert to_digits(result.pvalue, expected)
        assert result.negative.n_ties == ties


@pytest.mark.parametrize(
    ("data", "pvalue", "tau", "kept"),
    [("schools", "0.00355714", 0.55, 25), ("writing", "0.427762", 0.4, 9)],
)
def test_defaults_equal_an_independent_calculation(data, pvalue, tau, kept):
    result = ct.qualitative_interaction(DATA[data].effect, DATA[data].se)
    assert to_digits(result.pvalue, pvalue)
    assert (result.negative.tau, result.negative.n_kept) == (tau, kept)


@pytest.mark.parametrize(
    ("q", "expected"),
    [
        ([0.5], 0.5),
        ([0.002, 0.002], 8.420006e-5),
        ([0.01, 0.2, 0.3, 0.9], 0.05795885),
        ([0.1] * 5, 0.01729646),
    ],
)
def test_omnibus_equals_an_independent_calculation(q, expected):
    assert_allclose(ct.global_test(q, tau=1).pvalue, expected, rtol=5e-7)


@pytest.mark.parametrize(
    ("q", "statistic", "simulated"),
    [
        ([0.01, 0.2, 0.3, 0.9], "4.82418", 0.0451),
        ([0.03, 0.04, 0.06, 0.1, 0.2, 0.4, 0.45, 0.7, 0.8, 0.95], "3.19574", 0.1157),
    ],
)
def test_higher_criticism_equals_four_million_draws(q, statistic, simulated):
    result = ct.global_test(q, method="higher_criticism", tau=1)
    assert to_digits(result.statistic, statistic)
    assert abs(result.pvalue - simulated) < 0.0003


@pytest.mark.parametrize("levels", [(0, 1), (0.1, 0.5), (0.3, 0.9), (0, 0.05)])
def test_higher_criticism_equals_a_plain_simulation_for_any_range(levels):
    draws = np.sort(np.random.default_rng(0).uniform(size=(200_000, 6)), axis=1)
    x = np.column_stack(
        [np.clip(draws, *levels), np.full(len(draws), max(levels[0], 1e-99))]
    )
    share = (draws[:, None, :] <= x[:, :, None]).mean(axis=2)
    h = (np.sqrt(6) * (share - x) / np.sqrt(x * (1 - x))).max(axis=1)
    result = ct.global_test(draws[:40], method=ct.HigherCriticism(*levels), tau=1, axis=1)
    assert_allclose(result.statistic, h[:40], atol=1e-9)
    simulated = [np.mean(h >= value - 1e-9) for value in h[:40]]
    assert_allclose(result.pvalue, simulated, atol=0.005)  # 4.5 standard errors at most


# From the R package QualInt 1.0.0.
@pytest.mark.parametrize(
    ("data", "gail_simon", "ibga"),
    [
        ("schools", 0.010517964094, 0.042151272502),
        ("writing", 0.98508387447, 0.55977440602),
    ],
)
def test_classical_tests_equal_qualint(data, gail_simon, ibga):
    table = DATA[data]
    assert_allclose(ct.gail_simon(table.effect, table.se).pvalue, gail_simon, rtol=1e-9)
    assert_allclose(ct.ibga(table.effect, table.se).pvalue, ibga, rtol=1e-9)


def test_examples_of_qualints_manual():
    assert to_digits(ct.ibga([1, 0.5, -2], [0.86, 0.64, 0.32]).pvalue, "0.2299")
    # The manual prints these inputs to four decimals, which moves the fourth of the result.
    effect, se = [0.2703, 0.1690, -0.1828], [0.2180, 0.1898, 0.2092]
    assert abs(ct.ibga(effect, se).pvalue - 0.3457) < 2e-4
    assert abs(ct.gail_simon(effect, se).pvalue - 0.3618) < 2e-4
    assert ct.gail_simon([1, 2, 3, 4], 1).pvalue == 1 - 2**-3


def test_critical_values_of_gail_and_simon():
    found = [ct.gail_simon(np.ones(n), 1).critical_value(0.05) for n in range(2, 7)]
    assert np.round(found, 2).tolist() == [2.71, 4.23, 5.43, 6.50, 7.48]


def test_ibga_intervals_touch_zero_at_its_pvalue():
    effect, se = np.array([1, 0.5, -2]), np.array([0.86, 0.64, 0.32])
    result = ct.ibga(effect, se)
    assert abs(result.intervals(result.pvalue)[0].max()) < 1e-12
    assert_allclose(result.intervals(0.05)[1], effect + se * stats.norm.ppf(0.95**0.5))


def test_table_3():
    noise = np.random.default_rng(0).normal(size=(2_000, 1_000))
    for other, printed in [
        (0, [10.91, 10.87, 10.90, 10.90]),
        (1, [10.78, 12.78, 11.88, 13.12]),
    ]:
        p = stats.norm.cdf(noise + np.repeat([-4, other], [20, 980]))
        for tau, mean in zip([1, 0.5, 0.8, "paper"], printed, strict=True):
            listed = ct.adjust(p, method="bonferroni", tau=tau, axis=1)[:, :20] <= 0.05
            assert abs(listed.sum(axis=1).mean() - mean) < 0.3
