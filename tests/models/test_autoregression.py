import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from volkit import Target, backtest, models
from volkit.errors import InputError


@pytest.mark.parametrize(("spans", "difference"), [((), True), ((1,), True), ((1, 5, 22), False)])
def test_one_step_adds_half_the_residual_variance_at_every_horizon(spans, difference):
    steps = np.random.default_rng(0).normal(0, 0.1, 210)
    logs = pd.Series(3 + steps.cumsum(), pd.bdate_range("2020-01-01", periods=210))
    pair = [
        models.LogAutoregression(str(unbiased), spans, difference, unbiased)
        for unbiased in (False, "one-step")
    ]
    rows = backtest(np.exp(logs).to_frame("iv"), pair, Target("iv", "point"), 200, [1, 10])
    first = rows[rows["origin"] == logs.index[199]].set_index(["model", "horizon"])["forecast"]

    series = (logs.diff() if difference else logs).iloc[:200]
    design = pd.DataFrame({days: series.rolling(days).mean() for days in spans}, series.index)
    fit = sm.OLS(series, design.shift().assign(constant=1.0), missing="drop").fit()
    np.testing.assert_allclose(np.log(first["one-step"] / first["False"]), fit.scale / 2)


def test_an_unknown_correction_is_refused():
    with pytest.raises(InputError, match="one-step"):
        models.LogAutoregression(unbiased=True)
