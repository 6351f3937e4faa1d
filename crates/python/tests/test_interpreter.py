"""Threads, signals, forks and hostile arguments leave the interpreter as it was."""

import inspect
import math
import multiprocessing
import pickle
import random
import signal
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import foxrel as fr
import numpy as np
import pytest

LAW = fr.Weibull(2, 3)
ENDLESS = [
    lambda: fr.study(
        {"replicates": 10**7, "sizes": 10**4, "samples": {"X": {"truth": fr.Gamma(2, 1), "model": "Gamma"}}}
    ),
    lambda: fr.fit(LAW.rvs(10**4, 1), model="Gamma", interval="bootstrap", bootstrap=10**7),
    lambda: fr.eval("integral(x -> gamma(x + t), 1, 2)", t=np.arange(10**4), digits=1000),
]


@pytest.mark.parametrize("work", ENDLESS)
def test_long_work_lets_a_thread_run_and_stops_on_ctrl_c(work):
    # A process that a script starts in the background ignores the signal.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.3, signal.raise_signal, [signal.SIGINT])
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        work()
    assert LAW.sf(3) == pytest.approx(math.exp(-1))


def test_threads_share_a_law():
    with ThreadPoolExecutor(12) as pool:
        assert list(pool.map(LAW.cumhazard, range(200))) == pytest.approx([(t / 3) ** 2 for t in range(200)])


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_has_threads_of_its_own():
    expected = [LAW.sf(1), LAW.sf(2)]
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(LAW.sf, [1, 2]).get(60) == expected


def test_laws_and_numbers_pickle():
    typed = fr.FromHazard(lambda t: 2 * t / 9)
    for own in (typed, fr.Weibull([2, 2], 3), fr.marginal(fr.Clayton([LAW, LAW], 2), 1)):
        assert np.all(pickle.loads(pickle.dumps(own)).sf(3) == pytest.approx(math.exp(-1)))
    for own in (fr.mean(LAW), LAW.mean()):
        assert pickle.loads(pickle.dumps(own)).digits(30) == own.digits(30)
    assert pickle.loads(pickle.dumps(fr.Weibull)) is fr.Weibull


def test_a_vast_formula_is_refused_even_on_a_small_stack():
    def work(depth, step):
        x = fr.Number(0.5)
        for _ in range(depth):
            x = step(x)
        return float(x)

    before = threading.stack_size(256 << 10)
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(work, 150, fr.cos).result() == pytest.approx(0.7390851332151607)
        assert pool.submit(work, 5000, lambda x: x + 1).result() == 5000.5
        assert "nested" in str(pool.submit(work, 5000, fr.cos).exception())
        assert "2 MiB" in str(pool.submit(work, 100, lambda x: x * x).exception())
    threading.stack_size(before)


def test_odd_arguments_give_values_or_exceptions():
    loop = []
    loop.append(loop)
    odd = [None, "", "\0", "\ud800", "1 +", b"1", -1, 10**5000, math.inf, math.nan, 1j, True, Decimal("sNaN"), object()]
    odd += [[], [[]], loop, {}, {1}, (1, None), np.zeros((0, 2)), np.array(["a"]), np.datetime64("2020"), print, LAW]
    usual, draws, answered = [1, 2, 0.5, Fraction(3, 2), [1, 2]], random.Random(1), 0
    functions = [fr.gamma, fr.Weibull, fr.sf, fr.series, fr.hyper, fr.max, fr.if_, fr.Number, fr.Law, fr.eval, fr.fit]
    functions += [fr.study, fr.stress_strength, LAW.sf, LAW.rvs, LAW.interval, fr.pi.digits, fr.pi.__add__]
    for _ in range(3000):
        function = draws.choice(functions)
        count = sum(
            own.kind != own.KEYWORD_ONLY and own.kind != own.VAR_KEYWORD
            for own in inspect.signature(function).parameters.values()
        )
        arguments = [draws.choice(draws.choice([odd, usual])) for _ in range(count)]
        try:
            with warnings.catch_warnings(action="ignore"):
                repr(function(*arguments))
            answered += 1
        except (ValueError, TypeError, OverflowError, OSError, RecursionError) as error:
            assert "please report" not in str(error)
    assert answered > 300
