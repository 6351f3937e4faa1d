"""Laws, against SciPy's."""

import io
import math

import foxrel as fr
import mpmath
import numpy as np
import pandas as pd
import pytest
from conftest import command
from scipy import stats


class Gompertz(type(stats.gompertz)):
    """SciPy's own moments of this law have only eight digits."""

    def _munp(self, n, c):
        return float(mpmath.quad(lambda u: mpmath.log1p(u) ** int(n) * mpmath.exp(-u), [0, 1, mpmath.inf]))


PAIRS = [
    (fr.Weibull(2, 3), stats.weibull_min(2, scale=3)),
    (fr.Gamma(2.5, rate=2), stats.gamma(2.5, scale=0.5)),
    (fr.Normal(-1, 2), stats.norm(-1, 2)),
    (fr.Law("k = 2.5; Beta(k, 3)"), stats.beta(2.5, 3)),
    (fr.FromSurvival(lambda t: np.exp(1 - np.exp(t))), Gompertz(a=0)(1)),
    (fr.series(fr.copies(fr.Exponential(1), 2), fr.Exponential(2)), stats.expon(scale=0.25)),
]


@pytest.mark.parametrize(("law", "frozen"), PAIRS, ids=[str(own[0]) for own in PAIRS])
def test_the_methods_are_scipys(law, frozen):
    p = np.linspace(0.001, 0.999, 70)
    x = np.append(frozen.ppf(p), [-3, np.nan])
    calls = [(name, [x]) for name in ["pdf", "logpdf", "cdf", "logcdf", "sf", "logsf"]]
    calls += [("ppf", [p]), ("isf", [p[:3]]), ("moment", [3]), ("stats", ["mvsk"]), ("interval", [0.9]), ("sf", [0.5])]
    calls += [(name, []) for name in ["mean", "var", "std", "median", "entropy", "support", "stats"]]
    for name, arguments in [*calls, ("expect", [lambda x: x**2]), ("cdf", [math.nan])]:
        found, expected = getattr(law, name)(*arguments), getattr(frozen, name)(*arguments)
        np.testing.assert_allclose(found, expected, rtol=1e-7, atol=1e-13, err_msg=name)


def test_a_method_gives_a_float_that_has_more_digits():
    mean = fr.Weibull(2, 3).mean()
    assert isinstance(mean, float)
    assert (
        mean.digits(40)
        == (3 * fr.sqrt(fr.pi) / 2).digits(40)
        == fr.mean(fr.Exponential(1 / fr.Number(mean))).digits(40)
    )


def test_parameters_broadcast():
    shapes, times = np.array([[0.5], [2]]), np.linspace(0.1, 5, 100)
    np.testing.assert_allclose(fr.Weibull(shapes, 3).sf(times), np.exp(-((times / 3) ** shapes)), rtol=1e-12)
    means = fr.Exponential([1, 100]).rvs((2000, 2), 1).mean(axis=0)
    np.testing.assert_allclose(means, [1, 0.01], rtol=0.1)
    pair = fr.Clayton([fr.Exponential(1)] * 2, 1)
    np.testing.assert_allclose(pair.joint_sf([times, 1]), 1 / (np.exp(times) + np.e - 1), rtol=1e-12)


def test_a_table_has_a_point_in_each_row():
    pair, points = fr.Clayton([fr.Exponential(1)] * 2, 1), pd.DataFrame([[1, 2], [3, 0.5]])
    for own in (points, points.to_numpy(), [points[0], points[1]]):
        np.testing.assert_allclose(pair.joint_sf(own), 1 / (np.exp(points).sum(axis=1) - 1))
    with pytest.raises(fr.UsageError, match="contains a list"):
        float(fr.max(points))


def test_a_law_keeps_its_own_parameters():
    rates = np.array([1.0, 2.0])
    law = fr.Exponential(rates)
    rates *= 2
    assert law.mean().tolist() == [1, 0.5]


def test_definitions_keep_their_variables_apart():
    with pytest.warns(fr.FoxrelWarning, match="only estimated"):
        law = fr.Law("H(s) = integral(t -> t * s, 0, s); FromSurvival(t -> exp(-H(t)))")
        assert law.mean() == pytest.approx(2 ** (1 / 3) * math.gamma(4 / 3))


def test_draws_are_those_of_the_command_line():
    pair = fr.Clayton([fr.Weibull(2, 1), fr.Weibull(1, 2)], 2)
    for law, flags in [(PAIRS[0][0], {}), (pair, {}), (PAIRS[0][0], {"censoring": "type2(0.5)"})]:
        printed = command("sample", law, "--n", 6, "--seed", 7, *(f"--censoring={own}" for own in flags.values()))
        expected = pd.read_csv(io.StringIO(printed), float_precision="round_trip")
        pd.testing.assert_frame_equal(law.sample(6, seed=7, **flags), expected, check_exact=True)
    assert pair.rvs((2, 3), 7).reshape(6, 2).tolist() == pair.sample(6, seed=7).to_numpy().tolist()


def test_draws_follow_numpys_generators():
    law, generator = fr.Weibull(2, 3), np.random.default_rng(1)
    assert law.rvs() != law.rvs()
    assert (
        law.rvs(random_state=np.random.default_rng(1))
        == law.rvs(random_state=generator)
        != law.rvs(random_state=generator)
    )
    assert stats.kstest(law.rvs(2000, generator), PAIRS[0][1].cdf).pvalue > 0.01


def test_findings_and_keywords():
    unit = fr.TransmutedWeibull(1, 1, lambda_=0)
    assert fr.hazard_shape(fr.Weibull(2, 1)) == "increasing"
    assert fr.Weibull(2, 1).aging_classes()[:2] == ["IFR", "IFRA"]
    assert fr.series(unit, fr.parallel(unit, 0.9)).cut_sets() == [[1], [2, 3]]
    assert fr.parallel([unit, unit]).importance(1, 1, kind="birnbaum") == pytest.approx(1 - math.exp(-1))
    assert fr.Clayton([unit, unit], 2).kendall_tau() == pytest.approx(0.5)
    assert unit.reliability(fr.Exponential(3), k=1) == pytest.approx(0.75)


@pytest.mark.parametrize(
    ("work", "kind", "words"),
    [
        (lambda: fr.Weibull(-1, 2), fr.NoValueError, "shape = -1 must be positive"),
        (lambda: fr.Weibull(1, 2).ppf([0.5, 2]), fr.NoValueError, "p = 2 must be"),
        (lambda: fr.Weibull(1), TypeError, "scale"),
        (lambda: fr.Weibull(1, math.nan), fr.UsageError, "NaN"),
        (lambda: fr.Mixture([(0.7, PAIRS[0][0]), (1 - 0.7, PAIRS[1][0])]), fr.NoValueError, "shortest decimal"),
        (lambda: fr.Weibull("1,5", 2), fr.UsageError, "pair"),
        (lambda: fr.Weibull("k", 2).mean(), fr.UsageError, "`k` is not defined"),
        (lambda: fr.FromSurvival(lambda t: 1 + t).mean(), fr.NoValueError, "FromSurvival"),
        (lambda: fr.Law("Sarkar(1, 1, 1)"), fr.UsageError, "Joint"),
    ],
)
def test_errors_name_their_causes(work, kind, words):
    with pytest.raises(kind, match=words):
        work()
