"""Arrays, Series and frames of one column give what the market table gives."""

import numpy as np
import pandas as pd
import pytest

from volkit import InputError, backtest, evaluation, models

FORMS = {
    "Series": lambda values: values.rename("mine"),
    "frame": lambda values: values.to_frame("mine"),
    "array": lambda values: values.to_numpy(),
    "column": lambda values: values.to_numpy()[:, None],
}


@pytest.fixture(params=FORMS)
def plain(request):
    return FORMS[request.param]


@pytest.mark.parametrize(("model", "column"), [(models.GARCH(), "ret"), (models.HAR(), "rv")])
def test_fit(market, plain, model, column):
    fit, expected = model.fit(plain(market[column])), model.fit(market)
    np.testing.assert_allclose(fit.params, expected.params)
    assert len(fit.forecast(5)) == 5
    np.testing.assert_allclose(fit.forecast(5), expected.forecast(5))


def test_prices_are_not_returns(market, plain):
    with pytest.raises(InputError, match="look like prices"):
        models.GARCH().fit(plain(market["close"]))


def test_backtest_of_a_series(market):
    expected = backtest(market, [models.HAR()], window=690)
    pd.testing.assert_frame_equal(
        backtest(market["rv"].rename(None), [models.HAR()], window=690), expected
    )
    rows = backtest(market["ret"].rename("ACME"), [models.GARCH()], window=697)
    np.testing.assert_allclose(rows["actual"], market["ret"].iloc[-3:] ** 2)
    np.testing.assert_allclose(
        rows["forecast"], backtest(market, [models.GARCH()], window=697)["forecast"]
    )
    with pytest.raises(InputError, match="needs the column 'rv'"):
        backtest(market["close"], [models.HAR()], window=690)


def test_tests_of_two_series(market, plain):
    first, second = market["rv"], market["bpv"]
    assert evaluation.diebold_mariano(plain(first), second) == evaluation.diebold_mariano(
        first, second
    )
    np.testing.assert_allclose(
        evaluation.mincer_zarnowitz(plain(first), plain(second)),
        evaluation.mincer_zarnowitz(first, second),
    )
    np.testing.assert_allclose(
        evaluation.ashley(plain(first), plain(second)).params,
        evaluation.ashley(first, second).params,
    )


def test_tests_of_many_models():
    values = np.random.default_rng(0).normal([0.1, 0, 0.3], 1, (200, 3))
    table = pd.DataFrame(values, columns=list("abc"))
    mcs, spa = evaluation.model_confidence_set, evaluation.superior_predictive_ability
    np.testing.assert_array_equal(mcs(values, resamples=200), mcs(table, resamples=200))
    assert spa(values, 2) == spa(values[:, :2], values[:, 2]) == spa(table, "c") < 0.1


def test_diebold_mariano_keeps_its_size_at_a_long_horizon():
    shocks = np.random.default_rng(0).standard_normal((400, 1021))
    gaps = [np.convolve(row, np.ones(22), "valid") for row in shocks]

    def rejections(**lags):
        tests = [evaluation.diebold_mariano(gap, 0 * gap, small_sample=22, **lags) for gap in gaps]
        return np.mean([test.pvalue < 0.05 for test in tests])

    assert rejections() < 0.11 < 0.2 < rejections(lags=5)
