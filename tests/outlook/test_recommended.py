import numpy as np
import pandas as pd
import pytest

from volkit import backtest, models
from volkit.data import load
from volkit.data.market import daily_variance
from volkit.evaluation import look_ahead
from volkit.outlook import intervals, recipe, recommend
from volkit.outlook.recommended import is_noisy
from volkit.outlook.table import _line_up


def closes_alone(table):
    return table[["ret"]].assign(rv=daily_variance(table[["ret"]])[0]).dropna()


def test_the_recipe_follows_the_data_at_hand(market):
    def names(table):
        return [model.name for model in recipe(table)]

    assert names(market) == ["log-LHAR-IV", "ARMA", "ARMA-IV"]
    assert names(market[["rv", "ret"]]) == ["log-LHAR", "ARMA"]
    assert names(market[["rv"]]) == ["log-HAR", "ARMA"]
    assert names(closes_alone(market)) == ["log-LHAR", "GJR"]
    assert names(closes_alone(market).join(market["iv"])) == ["log-LHAR-IV", "GJR"]


def test_each_market_gets_the_mean_of_its_own_recipe(market):
    markets = {"full": market[:330], "closes": closes_alone(market[:330])}
    rows = recommend(markets, [models.Implied()], window=300, horizons=[1, 5])
    for series, table in markets.items():
        own = rows[rows["series"] == series]
        wide = own.pivot(index=["horizon", "origin"], columns="model", values="forecast")
        members = [model.name for model in recipe(table)]
        np.testing.assert_allclose(wide["recommended"], wide[members].mean(axis=1))
        assert ("IV" in wide) == (series == "full")


@pytest.mark.parametrize("column", ["forecast", "low", "high"])
@pytest.mark.parametrize("inputs", [lambda table: table, closes_alone])
def test_neither_the_recipe_nor_its_interval_sees_the_future(market, inputs, column):
    def run(table):
        rows = intervals(recommend(table, window=250, horizons=[5], live=True))
        return rows.assign(forecast=rows[column]).dropna(subset="forecast")

    result = look_ahead(run, inputs(market[:325]), market.index[315])
    assert result["checked"].all() and not result["moved"].any()


@pytest.mark.parametrize("horizon, lowest", [(1, 0.88), (22, 0.86)])
def test_the_interval_covers_skewed_outcomes_that_overlap(horizon, lowest):
    variance = np.random.default_rng(0).standard_normal(20_000) ** 2
    table = pd.DataFrame({"rv": variance}, pd.bdate_range("1950-01-02", periods=20_000))
    rows = intervals(backtest(table, [models.MovingAverage()], window=500, horizons=[horizon]))
    assert rows["low"].isna().sum() == 49 + horizon
    rows = rows.dropna()
    assert lowest < rows["actual"].between(rows["low"], rows["high"]).mean() < 0.92


@pytest.mark.parametrize("inputs", ["ranges", "ranges and VIX", "closes"])
def test_no_guard_turns_a_crash_into_calm(pinned, inputs):
    pinned("sp500.csv"), pinned("vix.csv")
    prices = load("sp500.csv").loc["1975":]
    table = prices.assign(rv=daily_variance(prices)[0])
    days = table.loc["1980":, "ret"].abs().nlargest(10).index
    if inputs == "ranges and VIX":
        table, days = table.join(load("vix.csv"), how="inner"), days[days > "1995"]
    table = closes_alone(table) if inputs == "closes" else table
    for day in days:
        window = table[:day].tail(1000)
        field = {model.name: model for model in _line_up(is_noisy(window)) + recipe(window)}
        usable = [model for model in field.values() if set(model.needs) <= set(window)]
        rows = backtest(window, usable, horizons=[1, 5, 22], live=True)
        assert rows["forecast"].min() > 1.2 * window["rv"].mean(), day
