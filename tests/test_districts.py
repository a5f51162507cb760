"""Table 5 and the district rows of Table 6 of Zhao, Small and Su (2017)."""

import numpy as np
import pytest
from scipy import stats

import condtest as ct

SCHOOLS = ct.datasets.modified_calendar()
# district: estimate, standard error, z and p, as printed
TABLE_5 = {
    11: [-0.129, 0.181, -0.71, 0.476],
    12: [0.063, 0.064, 0.98, 0.325],
    18: [0.347, 0.083, 4.18, 0.000],
    27: [0.486, 0.040, 12.01, 0.000],
    56: [0.041, 0.042, 0.98, 0.329],
    58: [-0.042, 0.033, -1.30, 0.194],
    71: [0.879, 0.064, 13.75, 0.000],
    86: [-0.029, 0.015, -1.86, 0.063],
    91: [0.250, 0.044, 5.68, 0.000],
    108: [0.015, 0.079, 0.19, 0.853],
    644: [0.157, 0.137, 1.14, 0.253],
}
# From rma.mv in metafor 3.8: estimate and standard error with the random effect on the
# school's number, then with schools nested in districts.
METAFOR = [
    [-0.12859279, 0.18055017, -0.12408409, 0.2011561],
    [0.063406857, 0.064456404, 0.08387254, 0.10989888],
    [0.3469397, 0.083020328, 0.36573683, 0.13564049],
    [0.48580364, 0.040435768, 0.46323686, 0.099649756],
    [0.040744783, 0.041701722, 0.060589889, 0.099836578],
    [-0.042304792, 0.032575264, -0.06673263, 0.063896425],
    [0.87879441, 0.063921646, 0.84150325, 0.12081566],
    [-0.028649051, 0.015416921, -0.02875, 0.064121568],
    [0.24974931, 0.043966228, 0.24824825, 0.08449725],
    [0.014602289, 0.078906478, 0.015526344, 0.1116143],
    [0.15703924, 0.13729104, 0.16742211, 0.16348446],
]


def districts(random):
    return ct.cluster_effects(SCHOOLS.effect, SCHOOLS.se, SCHOOLS.district, random=random)


def test_table_5_as_printed():
    table = districts(SCHOOLS.school)
    z = table.effect / table.se
    ours = table.round(3).assign(z=z.round(2), p=(2 * stats.norm.sf(z.abs())).round(3))
    assert ours.T.to_dict("list") == TABLE_5


@pytest.mark.parametrize(
    ("random", "first", "variance"),
    [
        (SCHOOLS.school, 0, 0.00092571181963),
        (None, 2, 0.031892603859),
        (SCHOOLS.study, 2, 0.031892603859),
    ],
)
def test_both_fits_equal_metafors(random, first, variance):
    table = districts(random)
    np.testing.assert_allclose(table, np.array(METAFOR)[:, first : first + 2], rtol=1e-5)
    assert table.attrs["variance"] == pytest.approx(variance, rel=1e-5)


@pytest.mark.parametrize(
    ("method", "printed"),
    [
        ("bonferroni", [0.347, 0.189, 0.158, 0.245]),
        ("fisher", [0.788, 0.113, 0.088, 0.374]),
    ],
)
def test_table_6(method, printed):
    """The printed adaptive column is that of τ = 0.9."""
    table = districts(SCHOOLS.school)
    ours = [
        ct.qualitative_interaction(
            table.effect, table.se, method=method, tau=tau, ties="drop"
        )
        for tau in (1, 0.5, 0.8, 0.9)
    ]
    assert [round(result.pvalue, 3) for result in ours] == printed


def test_table_6_older_tests():
    table = districts(SCHOOLS.school)
    assert round(ct.ibga(table.effect, table.se).pvalue, 3) == 0.274
    assert round(ct.gail_simon(table.effect, table.se).pvalue, 3) == 0.351


def test_the_papers_rule_goes_one_step_beyond_the_printed_threshold():
    table, rule = districts(SCHOOLS.school), ct.DensityRule(np.arange(90, 9, -1) / 100)
    result = ct.qualitative_interaction(
        table.effect, table.se, method="bonferroni", tau=rule, ties="drop"
    )
    p = stats.norm.cdf(table.effect / table.se)
    assert result.negative.tau == 0.89
    assert result.pvalue == pytest.approx((p < 0.89).sum() * p.min() / 0.89)
