from functools import partial

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

from volkit import InputError, backtest, evaluation, models
from volkit.evaluation import diebold_mariano, losses, patton


@pytest.mark.parametrize("b", [-2, -1, 0, 1, 2])
def test_patton_losses_are_smallest_at_the_mean_and_continuous_in_b(b):
    proxy, grid = np.random.default_rng(b + 2).chisquare(3, 2000), np.linspace(2, 4, 201)
    assert grid[np.argmin([patton(f, proxy, b).mean() for f in grid])] == pytest.approx(
        proxy.mean(), abs=0.01
    )
    np.testing.assert_allclose(
        patton(2.0, proxy, b), patton(2.0, proxy, b + 1e-6), rtol=1e-3, atol=1e-7
    )
    np.testing.assert_allclose(patton(2.0, proxy, 0), (proxy - 2) ** 2 / 2, atol=1e-12)


@pytest.mark.parametrize("lags", [0, 5, 44])
def test_dmw_equals_the_hac_t_statistic(lags):
    first, second = (
        pd.DataFrame(np.random.default_rng(lags).chisquare(2, (400, 2)))
        .rolling(4, 1)
        .mean()
        .T.to_numpy()
    )
    reference = sm.OLS(first - second, np.ones(400)).fit(cov_type="HAC", cov_kwds={"maxlags": lags})
    assert diebold_mariano(first, second, lags) == pytest.approx(
        (reference.tvalues[0], reference.pvalues[0])
    )


def test_the_small_sample_correction_at_one_step_is_a_paired_t_test():
    first, second = np.random.default_rng(0).chisquare(2, (2, 20))
    assert diebold_mariano(first, second, 0, small_sample=1) == pytest.approx(
        tuple(stats.ttest_rel(first, second))
    )
    assert diebold_mariano(first, first) == (0, 1)


def test_a_loss_that_is_undefined_names_the_model_and_date(market):
    table = backtest(market, [models.RandomWalk(), models.Implied()], window=100, horizons=[1, 5])
    daily = table[table["horizon"] == 1].copy()
    np.testing.assert_allclose(
        losses(daily, partial(patton, b=0)), losses(daily, "mse") / 2, atol=1e-12
    )
    for bad, loss in ((-0.1, "qlike"), (0.0, "qlike"), (np.nan, "mse")):
        daily.loc[(daily["model"] == "IV") & (daily["origin"] == "2011-03-01"), "forecast"] = bad
        with pytest.raises(InputError, match="IV is undefined at origin 2011-03-01"):
            losses(daily, loss)
    with pytest.raises(InputError, match="more than one horizon"):
        losses(table)
    with pytest.raises(InputError, match="pick a protocol"):
        losses(pd.concat([daily, daily.assign(protocol="published")]))


def test_mean_losses_are_by_model_and_horizon(market):
    table = backtest(market, [models.RandomWalk(), models.HAR()], window=300, horizons=[1, 5])
    errors = (table["forecast"] - table["actual"]).abs()
    expected = errors.groupby([table["model"], table["horizon"]]).mean().unstack().iloc[::-1]
    pd.testing.assert_frame_equal(evaluation.mean_losses(table, "mae"), expected)
    with pytest.raises(InputError, match="no forecasts"):
        evaluation.mean_losses(table.iloc[:0])


def test_the_regression_tests_recover_known_values():
    first, second, signal = pd.DataFrame(
        np.random.default_rng(0).standard_normal((20_000, 3))
    ).T.to_numpy()
    fit = evaluation.ashley(pd.Series(0.5 + first), pd.Series(2 * second))
    np.testing.assert_allclose(fit.params, [0.5, (1 - 4) / (1 + 4)], atol=0.04)
    line = evaluation.mincer_zarnowitz(pd.Series(signal), pd.Series(signal + first))
    np.testing.assert_allclose(line[["intercept", "slope", "r2"]], [0, 1, 0.5], atol=0.02)
    assert (
        line["pvalue"]
        > 0.01
        > evaluation.mincer_zarnowitz(pd.Series(signal + 1), pd.Series(signal + first))["pvalue"]
    )


def test_direction_and_the_index_strategy_by_hand():
    last, actual = pd.Series([10.0, 10, 10]), pd.Series([11.0, 8, 12])
    forecasts = pd.DataFrame({"a": [12.0, 9, 9], "no change": last})
    assert list(evaluation.direction(forecasts, actual, last)) == pytest.approx([2 / 3, 0])
    returns = evaluation.index_strategy(forecasts, actual, last, cost=0.01, horizon=2)
    np.testing.assert_allclose(returns, [[0.045, 0], [0.095, 0], [-0.105, 0]])


@pytest.mark.parametrize("seed", range(3))
def test_straddle_profits_sum_to_zero_and_go_to_the_informed(seed):
    rng = np.random.default_rng(seed)
    truth = 20 * rng.lognormal(0, 0.4, 3000)
    volatility = pd.DataFrame(truth[:, None] * rng.lognormal(0, [0] + [0.5] * 12, (3000, 13)))
    returns = pd.Series(truth / 252**0.5 * rng.standard_normal(3000))
    profits = evaluation.straddle_market(volatility, returns, 0 * returns + 3)
    np.testing.assert_allclose(profits.sum(axis=1), 0, atol=1e-15)
    assert profits.sum().idxmax() == 0
