"""Exact numbers, arrays and traced functions, against mpmath, SciPy and the command line."""

import csv
import io
import math
import operator
import random
from decimal import Decimal
from fractions import Fraction

import foxrel as fr
import mpmath
import numpy as np
import pytest
from conftest import command
from scipy import special

mpmath.mp.dps = 60


def close(value, expected, digits):
    return abs(mpmath.mpf(str(value)) / expected - 1) < mpmath.mpf(10) ** (1 - digits)


def test_every_built_in_is_there_with_its_help():
    rows = list(csv.DictReader(io.StringIO(command("functions", "--format", "csv"))))
    assert len(rows) > 150
    for row in rows:
        name = row["call"].split("(")[0]
        assert row["meaning"] in getattr(fr, "if_" if name == "if" else name).__doc__


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        (0.1, "0.1"),
        (np.float64(1e23), "1e23"),
        (1e23 / 3, repr(1e23 / 3)),
        (Fraction(1, 3), mpmath.mpf(1) / 3),
        (Decimal("0.1234567890123456789012345678901"), "0.1234567890123456789012345678901"),
        ("2/7", mpmath.mpf(2) / 7),
        (10**25 + 1, 10**25 + 1),
        (np.int64(2**62 + 1), 2**62 + 1),
    ],
)
def test_a_number_means_what_was_typed(given, meant):
    expected = mpmath.sin(mpmath.mpf(meant))
    assert close(fr.sin(given).digits(30), expected, 30)
    assert close(float(fr.sin(given)), expected, 13)
    for length in (2, 100):
        assert close(fr.sin([given] * length)[-1], expected, 13)


def test_arithmetic_keeps_its_brackets():
    draws, operators = random.Random(1), [operator.add, operator.sub, operator.mul, operator.truediv]

    def drawn(depth):
        if depth == 0:
            exact = Fraction(draws.choice([-7, -2, 3, 5]), draws.choice([1, 1, 3]))
            return fr.Number(exact if exact.denominator > 1 else int(exact)), exact
        (left, a), (right, b), power = drawn(depth - 1), drawn(draws.randrange(depth)), draws.choice([-2, 2, 3])
        own = draws.choice(operators if b else operators[:3])
        forms = [(own(left, right), own(a, b)), (own(a, right), own(a, b)), (-left, -a)]
        return draws.choice(forms + ([(left**power, a**power)] if a else []))

    for _ in range(300):
        number, exact = drawn(4)
        assert number == exact
        assert float(number) == pytest.approx(float(exact), rel=1e-12)


def test_digits_are_those_of_the_command_line():
    text = "reliability(Weibull(2, 3), Gamma(2, rate = 3))"
    number = fr.reliability(fr.Weibull(2, 3), fr.Gamma(2, rate=3))
    assert str(number.digits(50)) == str(fr.eval(text, digits=50)) == command("eval", "--digits", 50, text)
    assert float(number) == fr.eval(text) == float(command("eval", "--double", text))
    assert str(number) == command("eval", text)


def test_an_array_is_that_of_the_command_line(tmp_path):
    z = np.logspace(-3, 3, 70_000)
    np.savetxt(tmp_path / "z.txt", z, "%.17g")
    text = "foxh(2, 2, [(0, 1), (-2.31, 0.363)], [(0, 0.363), (2.17, 1)], z)"
    printed = command("eval", "--double", "--format", "csv", text, "--for", f"z=@{tmp_path / 'z.txt'}")
    expected = [float(line.split(",")[1]) for line in printed.splitlines()[1:]]
    assert fr.foxh(2, 2, [(0, 1), (-2.31, 0.363)], [(0, 0.363), (2.17, 1)], z).tolist() == expected


@pytest.mark.parametrize(
    "shapes", [[(3, 1), (200,)], [(200,), (200,)], [(200, 1), (1, 2)], [(1,), (2, 70)], [(0,), ()]]
)
def test_arrays_broadcast(shapes):
    a, x = (np.random.default_rng(2).uniform(0.5, 9, shape) for shape in shapes)
    found, expected = fr.gamma_upper(a, x), special.gammaincc(a, x) * special.gamma(a)
    assert found.shape == expected.shape
    np.testing.assert_allclose(found, expected, rtol=2e-12)


def test_an_array_may_be_laid_out_in_any_way():
    x = np.linspace(1, 2, 300).reshape(20, 15)
    for own in (x.T, x[::-2, ::3], x.astype(">f8"), x.astype(np.float32), np.ma.masked_greater(x, 1.5)):
        np.testing.assert_allclose(fr.exp(own), np.exp(np.ma.filled(own, np.nan).astype(float)), rtol=1e-12)


def test_complex_values():
    assert complex(fr.gamma(1 - 2j)) == pytest.approx(special.gamma(1 - 2j), rel=1e-12)
    np.testing.assert_allclose(fr.sqrt([-4e-20, 4, np.nan]), [2e-10j, 2, np.nan])
    np.testing.assert_allclose(fr.exp([1j, -2 + 1e-9j]), np.exp([1j, -2 + 1e-9j]))
    assert close(fr.log(-2).digits(40).imag, mpmath.pi, 40)
    with pytest.raises(fr.NoValueError, match="not real"):
        float(fr.log(-2))


def test_no_format_shows_a_wrong_digit():
    assert f"{fr.pi * 1000:.25f}" == mpmath.nstr(mpmath.pi * 1000, 29)
    assert int(fr.pi * 10**30) == int(mpmath.pi * 10**30) == -int(-fr.pi * 10**30)
    assert (round(fr.pi, 3), round(-fr.pi), math.ceil(fr.pi)) == (3.142, -3, 4)
    assert f"{fr.Number(0.1 - 0.3j):.20f}" == f"0.1{'0' * 19} - 0.3{'0' * 19}j"
    assert (round(fr.Number("14.6"), -1), round(fr.Number("1.4999999999")), round(fr.exp(-1e8), 2)) == (10, 1, 0)
    assert f"{fr.Number('0.13499999999'):.2f} {fr.factorial(25):f}" == f"0.13 {math.factorial(25)}.000000"


def test_a_value_beyond_doubles():
    with pytest.warns(fr.FoxrelWarning, match="too small") as caught:
        assert fr.exp([-720, -1e4, -1e30]).tolist() == [float(mpmath.exp(-720)), 0, 0]
    assert [own.filename for own in caught] == [__file__]
    with pytest.raises(fr.NoValueError, match="does not fit"):
        float(fr.exp(1000))
    assert close(fr.exp(-1e4).digits(30), mpmath.exp(-10000), 30)


def test_a_function_is_called_once():
    calls = []
    area = fr.integral(lambda t: calls.append(t) or np.exp(-(t**2)) * special.erf(t), 0, math.inf)
    assert close(area.digits(40), mpmath.sqrt(mpmath.pi) / 4, 40)
    assert len(calls) == 1


def test_an_inner_variable_hides_no_outer_one():
    def inner(x):
        return fr.integral(lambda t: t * x, 0, 1)

    with pytest.warns(fr.FoxrelWarning, match="only estimated"):
        assert float(fr.integral(lambda t: inner(t), 0, 2)) == pytest.approx(1)
    assert float(fr.integral(lambda pi: pi * fr.pi, 0, 1)) == pytest.approx(math.pi / 2)
    assert float(fr.integral(lambda gamma: fr.gamma(3) * gamma, 0, 1)) == pytest.approx(1)


def test_a_traced_function_may_have_branches_arrays_and_measures():
    assert float(fr.integral(lambda t: fr.if_(t < 1, t, 1), 0, 3)) == pytest.approx(2.5)
    rates = np.array([1.0, 2.0, 5.0])
    np.testing.assert_allclose(fr.integral(lambda t: fr.exp(-rates * t), 0, fr.inf), 1 / rates)
    law = fr.Weibull(2, 3)
    assert close(fr.integral(lambda t: law.sf(t) * law.mean(), 0, fr.inf).digits(30), 9 * mpmath.pi / 4, 30)


@pytest.mark.parametrize(
    ("function", "reason"),
    [
        (lambda t: math.exp(-t), "math's functions"),
        (lambda t: 1 if t == 0 else t, "if_"),
        (lambda t: max(t, 1), "foxrel.max"),
        (lambda t: np.where(t < 1, t, 1), "np.where"),
        (lambda t: special.gammainc(2, t), "stands for every number"),
        (lambda t: t % 2, "unsupported operand"),
        (lambda t, *, u: t, "missing 1 required"),
        (lambda t: None, "NoneType"),
    ],
)
def test_a_function_that_cannot_be_traced_says_why(function, reason):
    with pytest.raises(fr.TraceError, match=reason):
        fr.integral(function, 0, 1)


def test_a_variable_means_nothing_outside_its_function():
    kept = []
    fr.integral(lambda t: kept.append(t) or t, 0, 1)
    with pytest.raises(fr.TraceError):
        float(fr.integral(lambda t: t * kept[0], 0, 1))


def test_text_takes_values_by_name():
    found = fr.eval("sf(X, t); f(2); t < 2", X=fr.Exponential(Fraction(1, 2)), t=[1, 2], f=lambda x: x**3)
    np.testing.assert_allclose(found["sf(X, t)"], np.exp([-0.5, -1]))
    assert (found["f(2)"].tolist(), found["t < 2"].tolist()) == ([8, 8], [True, False])
    assert fr.eval("1 / t", t=[3, 8], digits=3).tolist() == [Decimal("0.333"), Decimal("0.125")]


def test_a_value_by_name_replaces_a_definition_and_changes_no_other_value():
    assert (
        fr.eval("r = 2; 1 / r", r=4) == fr.eval("r = 2; 1 / r", r=[4])[0] == fr.eval("r = 2; 1 / r", r=["4"])[0] == 0.25
    )
    assert fr.eval("g(1) + gamma(1, 2)", gamma=lambda a, b: a / b, g=fr.gamma) == 1.5
    assert fr.eval("sf(X, 1)", X=fr.Exponential([Fraction(1, 2)]))[0] == pytest.approx(math.exp(-0.5))
    with pytest.raises(fr.UsageError, match="`digit` is no argument"):
        fr.eval("pi", digit=30)


def test_more_of_numpys_functions():
    found = fr.eval("f(-8)", f=lambda t: 1 / np.cbrt(t) + np.exp2(t) ** 2 / np.hypot(t, 6) - np.reciprocal(t))
    assert found == pytest.approx(-0.5 + 2**-16 / 10 + 0.125, rel=1e-12)


def test_the_limits_and_proofs_are_arguments():
    assert close(
        fr.integral(lambda t: fr.exp(-t * t), 0, 1).digits(20, prove=True),
        mpmath.erf(1) * mpmath.sqrt(mpmath.pi) / 2,
        20,
    )
    with pytest.raises(fr.NoValueError, match="max_work="):
        fr.integral(lambda t: fr.gamma(t + 1), 0, 1).digits(300, max_work=1e-6)
