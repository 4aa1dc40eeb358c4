# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Implied volatility and its risk premium
#
# An option is worth more when the market is more volatile, so its price reveals a forecast. An index
# such as the VIX turns a whole strip of option prices into one number: the annual volatility implied
# for the next 30 days. This lesson asks what kind of forecast that is.

# %%
import numpy as np
import pandas as pd

from volkit import Target, backtest, models
from volkit.data import sample, simulate
from volkit.evaluation import mean_losses, mincer_zarnowitz
from volkit.models import terms
from volkit.report import GREY, figure, say, show_figure, show_table

real = sample()  # the S&P 500 and the VIX, 2014-2018
implied = real["iv"] ** 2 / 252  # from annual percent to a daily variance
outcome = (real["ret"] ** 2).rolling(22).mean().shift(-22).dropna()

# %% [markdown]
# ## A price, not an expectation
#
# The squared index is, nearly, the fair price of a contract that pays the coming month's variance. That
# contract pays most in a crash, so it is insurance, and buyers accept a loss on it on average. Implied
# variance is thus an expectation plus a **variance risk premium**:
#
# $$IV_t^2/252 = E_t\,\overline{RV}_{t+1:t+22} + VRP_t. \tag{1}$$
#
# Here $\overline{RV}$ is the mean daily variance over the coming month, which has 22 trading days.

# %% tags=["hide-input"]
canvas, axes = figure()
axes.plot(np.sqrt(252 * outcome), color=GREY, label="volatility of the next 22 days")
axes.plot(real["iv"], lw=0.9, label="VIX")
axes.set(xlabel="date", ylabel="% a year")
axes.legend()
show_figure(canvas, "The VIX, and the volatility that followed it.")
premium = (implied - outcome).dropna()
say(
    f"The VIX was above the outcome on {(premium > 0).mean():.0%} of days. On average, implied",
    f"variance was {implied[outcome.index].mean() / outcome.mean():.2f} times realized.",
)

# %% [markdown]
# ## Biased is not the same as uninformative
#
# The Mincer-Zarnowitz regression puts the outcome on the forecast:
#
# $$\overline{RV}_{t+1:t+22} = a + b\,f_t + u_t. \tag{2}$$
#
# An unbiased forecast has $a=0$ and $b=1$. The $R^2$ measures its information, whatever the bias. In
# the simulated market we know the true expectation, so we can run (2) on it and on implied variance.

# %%
world = simulate(days=4000, seed=5, premium=0.3)
market, target = world.market, Target("rv", "mean")
future = pd.Series(target.outcomes(market, 22), market.index).dropna()
candidates = {
    "true expectation": world.truth["expected"],
    "implied variance": market["iv"] ** 2 / 252,
}
lines = {
    name: mincer_zarnowitz(values[future.index], future, lags=44)
    for name, values in candidates.items()
}
table = pd.DataFrame(lines).set_axis(["a", "b", "R²", "p-value"]).T
show_table(table, "Regression (2). The p-value is for a = 0 and b = 1.", 3)

# %% [markdown]
# A premium that is a fixed share of the expectation lowers the slope and leaves the $R^2$ as it is.
# Only a premium that drifts adds noise.
#
# ## Removing the premium
#
# A forecaster can estimate the bias from the past: rescale implied variance by the ratio of past
# outcomes to past implied values, or make it one more term in a HAR regression.

# %%
field = [
    models.Implied("as quoted"),
    models.Implied("rescaled", adjusted=True),
    models.HAR("HAR", terms.cascade(), guard="clip"),
    models.HAR("HAR-IV", [*terms.cascade(), terms.implied()], guard="clip"),
]
forecasts = backtest(market, field, target, window=1000, horizons=[1, 22])
show_table(mean_losses(forecasts, "qlike"), "Mean QLIKE out of sample. Lower is better.", 3)

# %% [markdown]
# Implied variance looks a month ahead, so that is where it should help most. One more term need not
# lower QLIKE: least squares fits the large days, and QLIKE punishes a low forecast on a calm one.
#
# Simulated traders see the true state of the market, which flatters them. The chapters on
# [Shi et al.](../notebooks/shi2019.ipynb) and [Claessen and Mittnik](../notebooks/claessen2002.ipynb)
# put real traders to the same test.
#
# ## Exercises
#
# **1.** The VIX is at 20. What daily variance does it imply, and what daily move?

# %% tags=["solution"]
variance = 20**2 / 252
say(f"A variance of {variance:.2f} percent squared: a standard deviation of {variance**0.5:.2f}%.")

# %% [markdown]
# **2.** Selling variance earns the premium. Compare the seller's mean month with the worst.

# %% tags=["solution"]
mean, worst = premium.mean(), premium.min()
say(
    f"The mean profit is {mean:.2f} percent squared a day, and the worst is {worst:.2f}.",
    f"One bad month costs as much as {-worst / mean:.0f} average months earn.",
)

# %% [markdown]
# **3.** Does the VIX add to HAR on the real data? Test its coefficient at 1 and 22 days.

# %% tags=["solution"]
fits = {h: field[3].fit(real, target, h, lags=2 * h) for h in (1, 22)}
table = {h: {"coefficient": fit.params["iv"], "t": fit.tvalues["iv"]} for h, fit in fits.items()}
table = pd.DataFrame(table).rename_axis(columns="horizon")
show_table(table, "Implied variance in HAR-IV, for the range-based variance of the S&P 500.", 2)
