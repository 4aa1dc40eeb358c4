# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # HAR and long memory
#
# Once variance is measured each day, it can be forecast like any other series. But its
# autocorrelations do something unusual: they drop quickly at first and then linger for months. This
# lesson gives two models for that shape.

# %%
import numpy as np
import pandas as pd

from volkit import Target, backtest, models
from volkit.data import simulate
from volkit.evaluation import losses, mean_losses
from volkit.models import terms
from volkit.report import GREY, figure, say, show_figure, show_table

market = simulate(days=3000, seed=4).market
log_rv = np.log(market["rv"])

# %% [markdown]
# ## Long memory
#
# The autocorrelations of an AR(1) fall like $\phi^k$. A series has *long memory* if they fall like the
# power $k^{2d-1}$, with $0<d<\frac12$. The simplest such model takes a fractional difference,
#
# $$(1-L)^d x_t = x_t - d\,x_{t-1} - \tfrac{d(1-d)}{2}\,x_{t-2} - \dots = \varepsilon_t, \tag{1}$$
#
# where $L$ is the lag operator. With AR and MA terms added, it is ARFIMA.
#
# Our simulated market has no long memory at all. Its log variance is the sum of two AR(1) factors, one
# slow and one fast. We fit (1) to it anyway.

# %%
d = models.ARFIMA(p=0, q=0).fit(market).params["d"]
say(f"The estimate is d = {d:.2f}, on a scale that ends at 0.5. The true d is 0.")

# %% tags=["hide-input"]
lags = np.arange(1, 101)
canvas, axes = figure()
axes.plot(lags, [log_rv.autocorr(lag) for lag in lags], color=GREY, lw=2.5, label="log RV")
axes.plot(lags, log_rv.autocorr(1) ** lags, "--", label="AR(1)")
slow, fast = 0.09**2 / (1 - 0.99**2), 0.28**2 / (1 - 0.75**2)
axes.plot(
    lags,
    log_rv.autocorr(1) * (slow * 0.99**lags + fast * 0.75**lags) / (slow * 0.99 + fast * 0.75),
    label="a slow and a fast AR(1)",
)
axes.plot(lags, log_rv.autocorr(1) * lags**-0.2, ":", lw=1.6, label="a power law with d = 0.4")
axes.set(xlabel="lag (days)", ylabel="autocorrelation")
axes.legend()
show_figure(
    canvas,
    "The autocorrelations of log realized variance, and three shapes that agree with it at lag 1.",
)

# %% [markdown]
# ## HAR
#
# If a few time scales can pass for long memory, a regression on a few time scales should forecast it.
# Corsi's heterogeneous autoregression uses the means of the last day, week and month:
#
# $$RV_{t+1} = \beta_0 + \beta_d RV_t + \beta_w RV_t^{(5)} + \beta_m RV_t^{(22)} + \varepsilon_{t+1}. \tag{2}$$
#
# Here $RV_t^{(k)}$ is the mean of the last $k$ days, so this is an AR(22) with three free slopes. For a longer horizon, put the mean of the next $h$ days on
# the left. Those targets overlap, so the standard errors must be Newey-West ones.

# %%
har = models.HAR("HAR", terms.cascade("rv"))
slopes = pd.DataFrame({h: har.fit(market, horizon=h, lags=2 * h).params for h in (1, 5, 22)})
table = slopes.set_axis(["constant", "day", "week", "month"]).rename_axis(columns="horizon")
show_table(table, "HAR coefficients. Compare the day and the month across horizons.", 2)

# %% [markdown]
# A variant of HAR is a longer list of terms. HARQ, for one, adds $\sqrt{RQ_t}\,RV_t$, so that a badly
# measured day counts for less. `backtest` refits each model on the last 1,000 days, every day, and
# `mean_losses` scores the forecasts. The [lesson on evaluation](evaluating.ipynb) explains QLIKE; lower is better. A linear
# model can forecast a negative variance, so `guard="clip"` keeps it within the range seen so far.

# %%
day = terms.average("rv")
field = [
    models.HAR("AR(1)", [day], guard="clip"),
    models.HAR("HAR", terms.cascade(), guard="clip"),
    models.HAR("HARQ", [*terms.cascade(), terms.average("rq", root=True) * day], guard="clip"),
    models.ARFIMA("ARFIMA"),
]
forecasts = backtest(market, field, Target("rv", "mean"), window=1000, horizons=[1, 5, 22])
qlike = mean_losses(forecasts, "qlike")
show_table(qlike, "Mean QLIKE out of sample.", 3)
say(f"Over the three horizons, {qlike.mean(axis=1).idxmin()} has the lowest loss.")

# %% [markdown]
# A false model can still forecast well, and none of these is the true one. ARFIMA works in logs, where a
# few large days cannot dominate the fit as they do in (2).
#
# ## Exercises
#
# **1.** Write out the AR(22) weights that the one-day HAR implies.

# %% tags=["solution"]
beta, lag = slopes[1], np.arange(1, 23)
canvas, axes = figure(height=2.6)
axes.bar(lag, beta["d"] * (lag == 1) + beta["w"] / 5 * (lag <= 5) + beta["m"] / 22)
axes.set(xlabel="lag (days)", ylabel="weight")
show_figure(canvas, "HAR's weights are a staircase with three steps.")

# %% [markdown]
# **2.** In this market, falls raise the next day's variance. Does adding negative returns help?

# %% tags=["solution"]
lhar = models.HAR("LHAR", [*terms.cascade(), terms.leverage(1), terms.leverage(5)], guard="clip")
means = losses(backtest(market, [field[1], lhar]), "qlike").mean()
say(f"The one-day QLIKE is {means['HAR']:.3f} without them and {means['LHAR']:.3f} with them.")

# %% [markdown]
# **3.** A model for $\log RV$ forecasts a median when its forecast is simply exponentiated. How far is
# that below the mean?

# %% tags=["solution"]
pair = [models.ARFIMA("mean"), models.ARFIMA("median", unbiased=False)]
ratio = pair[1].fit(market).forecast(22) / pair[0].fit(market).forecast(22)
say(
    f"By {1 - ratio[0]:.0%} at one day and {1 - ratio[-1]:.0%} at 22.",
    "For a normal error of variance v, the mean is exp(v/2) times the median.",
)
