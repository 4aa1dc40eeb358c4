import numpy as np
import pandas as pd
import pytest

from volkit import evaluation


@pytest.mark.parametrize(("frequency", "year"), [("B", 252), ("D", 365)])
def test_a_straddle_priced_at_the_true_volatility_breaks_even_on_either_calendar(frequency, year):
    dates = pd.date_range("1950-01-02", periods=40_000, freq=frequency)
    returns = pd.Series(40 / year**0.5 * np.random.default_rng(0).standard_normal(40_000), dates)
    bids = pd.DataFrame({"buyer": 41.0, "seller": 39.0}, dates)
    profit = evaluation.straddle_market(bids, returns, 0 * returns)["buyer"].mean()
    assert abs(profit) < 0.02 * returns.abs().mean() / 100  # the wrong year is 17% out


def test_interest_accrues_on_every_day_of_a_seven_day_market():
    still = pd.Series(0.0, pd.date_range("2020-01-01", periods=70))
    bids = pd.DataFrame({"buyer": 1e-9, "seller": 0.0}, still.index[-5:])
    profit = evaluation.straddle_market(bids, still, still + 3.65)["buyer"]
    np.testing.assert_allclose(profit, np.expm1(1e-4), rtol=1e-6)
