import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from arch.univariate import HARX
from statsmodels.tsa.ar_model import AutoReg

from volkit import InputError, Target, backtest, models
from volkit.data import load
from volkit.models import terms
from volkit.numerics.least_squares import rolling_ols


def har_design(series):
    return sm.add_constant(pd.DataFrame({days: series.rolling(days).mean() for days in (1, 5, 22)}))


@pytest.mark.parametrize("expanding", [False, True])
@pytest.mark.parametrize("horizon", [1, 22])
def test_rolling_har_equals_statsmodels(market, expanding, horizon):
    table = backtest(market, [models.HAR()], window=200, horizons=[horizon], expanding=expanding)
    for row in table.iloc[::61].itertuples():
        window = market["rv"][: row.origin].tail(9999 if expanding else 200)
        design, outcome = har_design(window), window.rolling(horizon).mean().shift(-horizon)
        fit = sm.OLS(outcome, design, missing="drop").fit()
        assert row.forecast == pytest.approx(fit.params @ design.iloc[-1], rel=1e-9)


@pytest.mark.parametrize("horizon", [1, 22])
@pytest.mark.parametrize("in_logs, weighted", [(True, False), (False, True), (True, True)])
def test_log_and_weighted_har_equal_statsmodels(market, horizon, in_logs, weighted):
    weights = terms.average("rv").apply(np.reciprocal) if weighted else None
    model = models.HAR(transform="log" if in_logs else "none", weights=weights)
    for row in backtest(market, [model], window=200, horizons=[horizon])[::97].itertuples():
        window = market["rv"][: row.origin].tail(200)
        design, outcome = har_design(window), window.rolling(horizon).mean().shift(-horizon)
        if in_logs:
            design, outcome = np.log(design).assign(const=1), np.log(outcome)
        fit = sm.WLS(outcome, design, 1 / window if weighted else 1, missing="drop").fit()
        expected = fit.params @ design.iloc[-1]
        expected = np.exp(expected) * np.exp(fit.resid).mean() if in_logs else expected
        assert row.forecast == pytest.approx(expected, rel=1e-9)
        whole = model.fit(window, horizon=horizon)
        np.testing.assert_allclose(whole.params, fit.params, rtol=1e-7)


def test_log_har_forecasts_the_mean_when_errors_are_far_from_normal():
    squares = 4 * np.random.default_rng(0).standard_normal(6000) ** 2
    table = pd.DataFrame({"rv": squares}, pd.bdate_range("2000-01-03", periods=6000))
    forecasts = backtest(table, [models.HAR(transform="log")])["forecast"]
    assert forecasts.mean() == pytest.approx(4, rel=0.05)  # the normal correction would give 13


def test_a_zero_is_named_where_logs_or_weights_meet_it(market):
    table = market.assign(rv=market["rv"].mask(market.index == "2010-06-01", 0))
    for options in (
        {"transform": "log"},
        {"transform": "log", "terms": [terms.implied()]},
        {"weights": terms.average("rv").apply(np.reciprocal)},
    ):
        with pytest.raises(InputError, match="2010-06-01"):
            backtest(table, [models.HAR(**options)], window=200)


def test_a_fit_on_any_series_forecasts_as_arch_does(market):
    rv = market["rv"]
    expected = HARX(rv, lags=[1, 5, 22], rescale=False).fit().forecast(horizon=5).mean.iloc[-1]
    for data in (market, rv, rv.rename("x"), rv.to_numpy(), rv.to_frame("x")):
        fit = models.HAR().fit(data)
        np.testing.assert_allclose(fit.forecast(5), expected)
    np.testing.assert_allclose(pickle.loads(pickle.dumps(fit)).forecast(5), expected)


def test_har_has_a_week_of_7_and_a_month_of_30_on_a_seven_day_market(market):
    rv = market["rv"].set_axis(pd.date_range("2020-01-01", periods=len(market)))
    expected = HARX(rv[-200:], lags=[1, 7, 30], rescale=False).fit().forecast(horizon=9).mean
    np.testing.assert_allclose(models.HAR().fit(rv[-200:]).forecast(9), expected.iloc[-1])
    live = backtest(rv, [models.HAR()], window=200, live=True)
    assert live["forecast"].iloc[-1] == pytest.approx(expected.iat[-1, 0])


@pytest.mark.parametrize("transform", ["none", "log"])
def test_a_fit_with_other_columns_forecasts_each_day_directly(market, transform):
    model = models.HAR("x", [terms.implied(), terms.leverage(5)], transform=transform)
    live = backtest(market, [model], Target("rv", "point"), len(market), [1, 2, 3], live=True)
    np.testing.assert_allclose(model.fit(market).forecast(3), live["forecast"])


def test_har_and_harq_equal_the_r_package(pinned):
    pinned("sp500-futures-realized.xlsx")
    table = load("sp500-futures-realized.xlsx")
    fit = models.HAR().fit(table)
    assert fit.nobs == 4074
    np.testing.assert_allclose(fit.params, [0.1123142, 0.2273436, 0.4903494, 0.1863766], atol=5e-8)
    harq = models.HAR(
        "HARQ", [*terms.cascade(), terms.average("rq", root=True) * terms.average("rv")]
    )
    assert (harq.fit(table).resid ** 2).mean() == pytest.approx(2.356962, abs=5e-7)


@pytest.mark.parametrize("seed", range(5))
def test_updating_survives_bad_scales_and_a_huge_day(seed):
    rng = np.random.default_rng(seed)
    unit = rng.standard_normal((600, 3))
    outcome = unit @ [1, 2, 3] + rng.standard_normal(600)
    design = unit * [1e-8, 1, 1e9] + [0, 1e6, 0]
    design[50, 2] *= 1e7
    firsts = np.arange(500)
    fit = rolling_ols(design, outcome, firsts, firsts + 100)
    for first in (51, 170, 499):
        reference = sm.OLS(
            outcome[first : first + 100], sm.add_constant(unit[first : first + 100])
        ).fit()
        np.testing.assert_allclose(
            fit.coefficients[first, 1:] * [1e-8, 1, 1e9], reference.params[1:], rtol=1e-7
        )
        assert fit.sse[first] == pytest.approx(reference.ssr)


def test_a_repeated_term_is_marked_and_changes_nothing(market):
    pair = [models.HAR("twice", terms.cascade() * 2), models.HAR()]
    twice, once = (backtest(market, [model], window=200) for model in pair)
    np.testing.assert_allclose(twice["forecast"], once["forecast"])
    assert set(twice["status"]) == {"collinear terms left out"}


@pytest.mark.parametrize("guard", ["range", "clip", "positive"])
def test_guards_replace_and_mark_exactly_the_wild_forecasts(market, guard):
    wild = [terms.average("rq"), terms.leverage(), *terms.cascade()]
    raw, guarded = (
        backtest(market, [models.HAR("x", wild, rule)], window=60) for rule in (None, guard)
    )
    past = market["rv"].rolling(38).agg(["min", "max", "mean"]).loc[raw["origin"]].reset_index()
    outside = ~raw["forecast"].between(past["min"], past["max"])
    replaced = raw["forecast"] <= 0 if guard == "positive" else outside
    substitute = raw["forecast"].clip(past["min"], past["max"]) if guard == "clip" else past["mean"]
    assert replaced.any() and list(guarded["status"] != "ok") == list(replaced)
    np.testing.assert_allclose(guarded["forecast"], raw["forecast"].mask(replaced, substitute))


def test_terms_equal_their_definitions(market):
    expected = [
        (terms.vol_of_vol(), market["iv"].rolling(22).std() / market["iv"].rolling(22).mean()),
        (terms.leverage(5), market["ret"].rolling(5).mean().clip(upper=0)),
        (terms.average("rv", 5, root=True), (market["rv"] ** 0.5).rolling(5).mean()),
        (
            abs(terms.average("rv") - terms.implied()),
            (market["rv"] - market["iv"] ** 2 / 252).abs(),
        ),
    ]
    for term, values in expected:
        np.testing.assert_allclose(term.compute(market), values, atol=1e-12)


def test_implied_and_moving_average(market):
    chosen = [models.Implied("adjusted", True), models.Implied(scale=0.5), models.MovingAverage()]
    last = backtest(market, chosen, Target("rv", "point", True), 100, [5]).groupby("model").last()
    window = market.iloc[-105:-5]
    ratio = (window["rv"] ** 0.5)[5:].sum() / window["iv"][:-5].sum()
    iv = window["iv"].iloc[-1]
    expected = {
        "adjusted": ratio * iv,
        "IV": iv * (0.5 / 252) ** 0.5,
        "MA": (window["rv"] ** 0.5).mean(),
    }
    assert last["forecast"].to_dict() == pytest.approx(expected)


def test_iterated_autoregressions_equal_statsmodels(market):
    logs = np.log(market["iv"].to_numpy()[-210:-10])

    def ours(model):
        return np.log(
            backtest(market, [model], Target("iv", "point"), 200, [10])["forecast"].iloc[-1]
        )

    assert ours(models.LogAutoregression(spans=(1,))) == pytest.approx(
        AutoReg(logs, 1).fit().forecast(10)[-1]
    )
    for lags in (0, 1):
        changes = AutoReg(np.diff(logs), lags).fit().forecast(10)
        assert ours(models.LogAutoregression("x", (1,) * lags, True)) == pytest.approx(
            logs[-1] + changes.sum()
        )
    series = pd.Series(logs)
    slopes = sm.OLS(series.shift(-1), har_design(series), missing="drop").fit().params
    for _ in range(10):
        series[len(series)] = slopes @ har_design(series).iloc[-1]
    assert ours(models.LogAutoregression()) == pytest.approx(series.iloc[-1])


def test_squared_residual_autoregression_equals_statsmodels(market):
    table = backtest(market.iloc[:255], [models.SquaredResidualAR()], Target("ret", "sd"), 250, [5])
    squares = AutoReg(market["ret"].to_numpy()[:250], 1).fit().resid ** 2
    path = AutoReg(squares, 15).fit().forecast(5).clip(min=0)
    assert table.at[0, "forecast"] == pytest.approx(np.sqrt(250 * path.mean()))


def test_the_bayesian_average_finds_the_true_regression(market):
    noise = np.random.default_rng(0).standard_normal((len(market), 3))
    table = market.assign(
        signal=noise[:, 0], other=noise[:, 1], rv=5 + np.roll(noise[:, 0], 1) + noise[:, 2]
    )
    true, false = [terms.average("signal")], [terms.average("other")]
    chosen = [models.BayesianAverage("BMA", [false, true]), models.HAR("true", true)]
    wide = backtest(table, chosen, window=300).pivot(
        index="origin", columns="model", values="forecast"
    )
    np.testing.assert_allclose(wide["BMA"], wide["true"], atol=0.02)  # the prior shrinks by 1/300
