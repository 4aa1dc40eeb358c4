import numpy as np
import pandas as pd
import pytest

from volkit import Target, backtest, models, read_market
from volkit.data import calendar_of, whole_day
from volkit.data.market import daily_variance
from volkit.models import terms


@pytest.fixture(scope="module")
def coin(market):
    return market.set_axis(pd.date_range("2020-01-01", periods=len(market), name="date"))


@pytest.mark.parametrize(
    ("weekdays", "lengths"),
    [("1111100", (5, 22, 252)), ("1111001", (5, 22, 252)), ("1111111", (7, 30, 365))],
)
@pytest.mark.parametrize("seed", range(5))
def test_the_calendar_survives_holidays(weekdays, lengths, seed):
    days = pd.bdate_range("2020-01-01", periods=210 + seed, freq="C", weekmask=weekdays)
    holidays = np.random.default_rng(seed).choice(190, 10, replace=False)
    calendar = calendar_of(days[:-10].delete(holidays))
    assert (calendar.week, calendar.month, calendar.days_per_year) == lengths
    assert list(calendar.next_days(10)) == list(days[-10:])


def test_defaults_follow_a_seven_day_calendar(coin):
    by_hand = [terms.average("rv", days) for days in (1, 7, 30)]
    forecasts = backtest(
        coin, [models.HAR(), models.HAR("own", by_hand), models.Implied()], window=600
    )
    wide = forecasts.pivot(index="origin", columns="model", values="forecast")
    np.testing.assert_allclose(wide["HAR"], wide["own"])
    np.testing.assert_allclose(wide["IV"], coin["iv"][wide.index] ** 2 / 365)
    np.testing.assert_allclose(terms.implied().compute(coin), coin["iv"] ** 2 / 365)
    annual = np.sqrt(365 * coin["rv"]).rename("volatility")
    table = read_market(prices=coin["close"], realized=annual).table
    np.testing.assert_allclose(table["rv"], coin["rv"].iloc[1:])


@pytest.mark.parametrize("horizon", [5, 7])
def test_a_weeks_deviation_is_annualised_by_365(coin, horizon):
    field = [models.MovingAverage(), models.RandomWalk()]
    rows = backtest(coin, field, Target("ret", "sd"), 600, [horizon], weeks=True)
    weekly = np.sqrt(365) * coin["ret"].resample("W").std()
    np.testing.assert_allclose(rows["actual"], weekly[rows["target"]])
    walk, average = (rows[rows["model"] == name] for name in ("RW", "MA"))
    np.testing.assert_allclose(walk["forecast"], weekly[walk["origin"]])
    expected = np.sqrt(365) * coin["ret"].rolling(600).std()
    np.testing.assert_allclose(average["forecast"], expected[average["origin"]])


@pytest.mark.parametrize("steps", [("B", "D"), ("D", "B")])
def test_a_later_change_of_calendar_moves_no_forecast(market, steps):
    early = pd.date_range("2020-01-01", periods=200, freq=steps[0])
    late = pd.date_range(early[-1] + pd.Timedelta(days=1), periods=500, freq=steps[1])
    changed = market.set_axis(early.append(late))
    field = [models.HAR("HAR", [*terms.cascade(), terms.implied()]), models.Implied()]
    short, long = (
        backtest(table, field, window=150, live=True).set_index(["model", "origin"])["forecast"]
        for table in (changed.iloc[:200], changed)
    )
    np.testing.assert_allclose(long[short.index], short, rtol=1e-9)
    assert any(note.startswith("Warning: the first weeks") for note in read_market(changed).notes)


@pytest.mark.parametrize("days", [22, 23, 100])
def test_scaling_and_flooring_use_no_later_day(market, days):
    for backfill in (True, False):
        known = whole_day(market.iloc[:days], backfill=backfill)
        pd.testing.assert_frame_equal(whole_day(market, backfill=backfill).loc[known.index], known)
    assert known.index[0] == market.index[21]
    idle = market[["ret"]].mul(np.arange(len(market)) % 4 != 3, axis=0)
    floored = daily_variance(idle)[0]
    assert (floored > 0).all()
    np.testing.assert_allclose(daily_variance(idle.iloc[:days])[0], floored.iloc[:days])
