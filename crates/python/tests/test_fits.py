"""Fits, stress-strength and studies, against the command line and SciPy."""

import pickle
import tomllib
from datetime import timedelta

import foxrel as fr
import numpy as np
import pandas as pd
import pytest
from conftest import CAPACITORS, ROOT, report
from scipy import stats


def without_account(result):
    return {name: own for name, own in result.report.items() if name != "account"}


@pytest.mark.parametrize(
    ("options", "flags"),
    [
        ({"model": ["Weibull", fr.Gamma], "estimate": "mean(X)"}, "--model|Weibull|--model|Gamma|--estimate|mean(X)"),
        (
            {"model": "Weibull", "formula": "scale ~ log(temp) + supplier", "at": {"temp": 85, "supplier": "B"}},
            "--model|Weibull|--formula|scale ~ log(temp) + supplier|--at|temp=85,supplier=B",
        ),
        (
            {"model": "Weibull", "by": "temp", "share": "shape", "kaplan_meier": True},
            "--model|Weibull|--by|temp|--share|shape|--kaplan-meier",
        ),
        ({"model": "Exponential", "cause": "mode"}, "--model|Exponential|--cause|mode"),
        (
            {
                "model": lambda k, b: fr.Weibull(k, b),
                "bounds": {"k": (0.5, np.inf)},
                "interval": "bootstrap",
                "bootstrap": 50,
            },
            "--model|Weibull(k, b)|--bounds|k=0.5:|--interval|bootstrap|--bootstrap|50",
        ),
        (
            {"model": "Exponential", "method": "bayes", "prior": {"rate": fr.Gamma(2, rate=1000)}, "level": 0.9},
            "--model|Exponential|--method|bayes|--prior|rate=Gamma(2, rate = 1000)|--level|0.9",
        ),
    ],
)
def test_a_fit_is_that_of_the_command_line(capacitors, options, flags):
    expected = report("fit", CAPACITORS, *flags.split("|"))
    for data in (capacitors, CAPACITORS, capacitors.convert_dtypes(), capacitors.to_dict("list")):
        fits = fr.fit(data, **options)
        assert without_account(fits) == expected
    assert fits.table["loglik"].tolist() == [own["loglik"] for own in expected["fits"]]
    assert fits.best.loglik(list(fits.best.parameters.values())) == pytest.approx(fits.best.loglik, abs=1e-8)
    assert fits.best.model in repr(fits) and "<table" in fits._repr_html_()


def test_arrays_give_what_a_frame_does(capacitors):
    expected = without_account(fr.fit(capacitors, model="Weibull"))
    words = np.where(capacitors.status == 1, "failed", "censored")
    for status, more in [
        (capacitors.status, {}),
        (capacitors.status == 1, {}),
        (words, {}),
        (capacitors.status + 1, {"failed": 2}),
        (capacitors.status == 0, {"failed": False}),
    ]:
        assert without_account(fr.fit(capacitors.hours.tolist(), status=status, model="Weibull", **more)) == expected
    assert without_account(fr.fit(capacitors[["hours"]], status=capacitors.status, model="Weibull")) == expected


def test_a_censored_fit_is_scipys(capacitors):
    times, failed = capacitors.hours.to_numpy(), capacitors.status.to_numpy() == 1
    fit = fr.fit(times, status=failed, model="Weibull").best
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData.right_censored(times, ~failed), floc=0)
    assert list(fit.parameters.values()) == pytest.approx([shape, scale], rel=1e-4)
    assert fit.law.sf(1000) == pytest.approx(stats.weibull_min.sf(1000, shape, scale=scale), rel=1e-4)

    def loglik(shape, scale):
        law = stats.weibull_min(shape, scale=scale)
        return law.logpdf(times[failed]).sum() + law.logsf(times[~failed]).sum()

    assert fit.loglik == pytest.approx(loglik(shape, scale))
    assert fit.loglik(shape=[1, 2], scale=900) == pytest.approx([loglik(1, 900), loglik(2, 900)], rel=1e-12)
    steps, centre = np.diag([1e-4, 0.1]), np.array([shape, scale])
    hessian = [
        [
            sum(i * j * loglik(*(centre + i * a + j * b)) for i in (-1, 1) for j in (-1, 1)) / (4 * a.sum() * b.sum())
            for a in steps
        ]
        for b in steps
    ]
    np.testing.assert_allclose(fit.covariance, -np.linalg.inv(hessian), rtol=1e-3)
    assert fit.parameters["shape"].se == pytest.approx(fit.covariance[0, 0] ** 0.5)


def test_a_regression_has_its_likelihood(capacitors):
    fit = fr.fit(capacitors, model="Exponential", formula="rate ~ temp").best
    logs = -12 + 0.04 * capacitors.temp
    assert fit.loglik([-12, 0.04]) == pytest.approx(
        (capacitors.status * logs - np.exp(logs) * capacitors.hours).sum(), rel=1e-10
    )


def test_intervals_counts_and_entries_as_arrays():
    rate = fr.fit(left=[0, 1], right=[1, np.inf], count=[3, 1], model="Exponential").best.parameters["rate"]
    assert rate == pytest.approx(np.log(4))
    assert fr.fit([2, 5], entry=[1, 3], model="Exponential").best.parameters["rate"] == pytest.approx(2 / 3)


def test_a_categorical_column_is_a_factor(capacitors):
    fit = fr.fit(capacitors.astype({"temp": "category"}), model="Weibull", formula="scale ~ temp").best
    assert fit.loglik == pytest.approx(fr.fit(capacitors, model="Weibull", by="temp", share="shape").best.loglik)


def test_levels_keep_their_names_and_their_order():
    times = [1, 2, 30, 40, 500, 600]
    for names in (["low", "NA", "high"], ["2.1", "2.10", "1"], [2**60 + 1, 2**60, 3]):
        groups = pd.Categorical(np.repeat(names, 2), names)
        fit = fr.fit(times, by=groups, model="Exponential", estimate="mean(X1)").best
        assert list(fit.parameters) == [f"rate[{own}]" for own in names]
        assert fit.estimates["mean(X1)"] == pytest.approx(1.5)
    for names in (["01", "1", "2"], [2**60 + 1, 2**60, 3]):
        assert len(fr.fit(times, by=np.repeat(names, 2), model="Exponential").best.laws) == 3


def test_columns_are_never_mistaken():
    data = pd.DataFrame({"hours": [1, 2, 6], "status": [1, 1, 0]})
    calls = [
        lambda: fr.fit(data.set_index("status"), "Exponential"),
        lambda: fr.fit(pd.DataFrame(data.to_numpy()[:, ::-1]), "Exponential", time=1, status=0),
        lambda: fr.fit(data.hours, "Exponential", status=data.status, count=2),
        lambda: fr.fit(data.hours + 1, "Exponential", status=data.status, entry=1),
        lambda: fr.fit([timedelta(days=own) for own in data.hours], "Exponential", status=data.status),
    ]
    assert [own().best.law.mean() for own in calls] == pytest.approx([4.5] * len(calls))
    with pytest.raises(fr.UsageError, match="different indexes"):
        fr.fit(data.hours[::-1], status=data.status)
    with pytest.raises(fr.UsageError, match="neither"):
        fr.fit(data, count=2)
    with pytest.warns(fr.FoxrelWarning, match="say failed=0"):
        fr.fit(data.hours, "Exponential", status=data.status.rename("censored"))


def test_a_function_gives_the_order_of_its_parameters():
    times = [1.2, 2.5, 0.7, 2.1, 3.4]
    fit, usual = (fr.fit(times, own).best for own in (lambda scale, shape: fr.Weibull(shape, scale), "Weibull"))
    expected = stats.weibull_min.logpdf(times, 2, scale=3).sum()
    assert [fit.loglik([3, 2]), usual.loglik(pd.Series({"scale": 3, "shape": 2}))] == pytest.approx([expected] * 2)
    np.testing.assert_allclose(fit.covariance, usual.covariance[::-1, ::-1])


def test_a_regression_has_a_law_at_each_setting(capacitors):
    options = {"model": "Weibull", "formula": "scale ~ temp"}
    assert list(fr.fit(capacitors, at={"temp": [85, 100]}, **options).best.laws) == ["temp=85", "temp=100"]
    with pytest.raises(fr.UsageError, match=r"at=\{'temp'"):
        _ = fr.fit(capacitors, **options).best.law


def test_dates_and_durations():
    start, days = pd.Timestamp("2020-03-01"), pd.to_timedelta([10, 20, 45.5], unit="D")
    for data in (days, pd.DataFrame({"time": days})):
        assert fr.fit(data, model="Exponential").best.law.mean() == pytest.approx(75.5 / 3)
    dated = pd.DataFrame({"installed": start, "removed on": start + days})
    assert fr.fit(dated, origin="installed", time="removed on", model="Exponential").best.law.mean() == pytest.approx(
        75.5 / 3
    )


def test_a_joint_law_and_definitions():
    pairs = fr.Clayton([fr.Exponential(1)] * 2, 2).sample(200, seed=1)
    fit = fr.fit(
        pairs,
        time=["time1", "time2"],
        model="Pair",
        definitions="Pair(theta) = Clayton(copies(Exponential(1), 2), theta)",
    ).best
    assert fit.law.kendall_tau() == pytest.approx(stats.kendalltau(pairs.time1, pairs.time2).statistic, abs=0.05)


def test_fits_pickle_with_their_data(tmp_path):
    (path := tmp_path / "lives.csv").write_text("time\n1\n2\n6\n")
    fits = fr.fit(path, model=["Exponential", "Weibull"])
    path.write_text("time\n100\n200\n")
    copy = pickle.loads(pickle.dumps(fits))
    assert copy.report == fits.report and copy["Weibull"].law == pickle.loads(pickle.dumps(fits["Weibull"].law))
    assert pickle.loads(pickle.dumps(copy["Exponential"].loglik))(rate=1) == pytest.approx(-9)
    assert pickle.loads(pickle.dumps(copy.best.parameters))["rate"].se == pytest.approx(3**-1.5)
    figure = copy.plot(panel="cdf")
    figure.save(tmp_path / "fit.pdf")
    assert figure._repr_png_().startswith(b"\x89PNG") and (tmp_path / "fit.pdf").read_bytes().startswith(b"%PDF")


def test_what_is_irregular_is_a_warning():
    with pytest.warns(fr.FoxrelWarning, match="end of its range"):
        assert fr.fit([1, 2, 4], model="Uniform").best.status == "boundary"
    with pytest.warns(fr.FoxrelWarning, match='say covariate="b"'):
        fr.fit({"time": [1, 2, 4], "b": [5, 6, 8]}, model="Weibull(k, b)")


@pytest.mark.parametrize(
    ("work", "kind", "words"),
    [
        (lambda: fr.fit([1, 2, np.nan]), fr.UsageError, "row 3"),
        (lambda: fr.fit(pd.DataFrame({"time": [1, None, 3]})), fr.UsageError, "row 2"),
        (lambda: fr.fit([1, 2, 3], status=[1, 2, 1]), fr.UsageError, "failed="),
        (lambda: fr.fit([1, 2, 3], status=[1, 1]), fr.UsageError, "has 3 values"),
        (lambda: fr.fit([1, 2, 3], status=[]), fr.UsageError, "has 3 values"),
        (lambda: fr.fit([1, 2, 3], status=[0, 0, 0]), fr.NoValueError, "no unit has failed"),
        (lambda: fr.fit([[1, 1], [2, 0]]), fr.UsageError, "one dimension"),
        (lambda: fr.fit([]), fr.UsageError, "no rows"),
        (lambda: fr.fit([1, 2], modle="Weibull"), fr.UsageError, "did you mean `model`"),
        (lambda: fr.fit([1, 2], level=95), fr.UsageError, "'level=': it must be between"),
        (lambda: fr.fit([1, 2, 3, 5], by=list("abab"), model="Exponential").best.law, fr.UsageError, "laws"),
        (lambda: fr.fit([1, 2], model="Exponential").best.loglik(rate=-1), fr.NoValueError, "outside its range"),
        (lambda: fr.stress_strength([1, 2], [1, 3], status=[1, 0]), fr.UsageError, "own columns"),
    ],
)
def test_errors_name_their_causes(work, kind, words):
    with pytest.raises(kind, match=words):
        work()


def test_stress_strength():
    paths = [ROOT / "examples/strengths.csv", ROOT / "examples/stresses.csv"]
    with pytest.warns(fr.FoxrelWarning, match="must be complete"):
        found = fr.stress_strength(
            *(pd.read_csv(own, float_precision="round_trip") for own in paths), "Gamma", s=2, k=3
        )
    expected = report(
        "stress-strength", "--strength", paths[0], "--stress", paths[1], "--model=Gamma", "--s=2", "--k=3"
    )
    assert without_account(found) == expected
    simple = fr.stress_strength([2, 3, 4], [0.5, 1.5], fr.Exponential)
    assert [simple.reliability, simple.strength.mean(), simple.table.estimate[1]] == pytest.approx([0.75, 3, 1])


def test_a_study_is_that_of_the_command_line(tmp_path):
    text = "replicates = 30\nsizes = [12]\ngrid.k0 = [0.5, 2]\n[samples.X]\ntruth = 'Weibull(k0, 3)'\nmodel = 'Weibull'"
    (path := tmp_path / "study.toml").write_text(text)
    expected = report("study", path, "--seed", 3)
    for design in (path, str(path), text, tomllib.loads(text) | {"sizes": 12, "grid": {"k0": (0.5, 2)}}):
        found = fr.study(design, seed=3)
        assert without_account(found) == expected
    assert found.table[["k0", "bias"]].to_numpy().tolist() == [
        [own["grid"]["k0"], own["bias"]] for own in expected["rows"]
    ]
