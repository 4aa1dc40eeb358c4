# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # GARCH and stochastic volatility
#
# The sign of tomorrow's return is close to unpredictable. Its size is not: calm days follow calm days,
# and wild days follow wild ones. This lesson fits two models of that clustering from daily returns alone.

# %%
import numpy as np
import pandas as pd

from volkit import models
from volkit.data import sample, simulate
from volkit.report import GREY, figure, say, show_figure, show_table

returns = sample()["ret"]  # the S&P 500, 2014-2018, in percent

# %% tags=["hide-input"]
canvas, (left, right) = figure(1, 2)
left.plot(returns, lw=0.5)
left.set(xlabel="date", ylabel="return (%)")
for name, values, dashes in (("absolute returns", returns.abs(), "-"), ("returns", returns, "--")):
    right.plot(range(1, 41), [values.autocorr(lag) for lag in range(1, 41)], ls=dashes, label=name)
right.set(xlabel="lag (days)", ylabel="autocorrelation")
right.legend()
show_figure(
    canvas, "Daily S&P 500 returns, and the autocorrelations of the returns and of their size."
)

# %% [markdown]
# ## GARCH
#
# Write $r_t=\mu+\varepsilon_t$, where $\varepsilon_t$ has variance $h_t$ given the past. GARCH(1,1)
# updates that variance with yesterday's surprise:
#
# $$h_t = \omega + \alpha\,\varepsilon_{t-1}^2 + \beta\,h_{t-1}. \tag{1}$$
#
# Since $h_t$ is known a day ahead, the likelihood is a product of normal densities. The GJR model,
# after Glosten, Jagannathan and Runkle, raises $\alpha$ by an *asymmetry* whenever $\varepsilon_{t-1}<0$.
# A likelihood-ratio test says whether that is needed.

# %%
garch = models.GARCH().fit(returns)
gjr = models.GARCH("GJR", asymmetric=True).fit(returns)
errors = gjr.std_errors(robust=True)
table = pd.DataFrame({"GARCH": garch.params, "GJR": gjr.params, "its standard error": errors})
show_table(table.loc[gjr.params.index], "Estimates for the S&P 500.", 3)
statistic = gjr.lr_test(garch).statistic
say(f"The likelihood-ratio statistic is {statistic:.1f}, against a 5% critical value of 3.84.")

# %% [markdown]
# Stock indices nearly always show a *leverage effect*: falls raise the variance far more than rises.
#
# Taking expectations in (1) gives the forecast. It decays towards the long-run variance
# $\bar h=\omega/(1-\alpha-\beta)$ at the rate $\alpha+\beta$, the *persistence*:
#
# $$E_t h_{t+k} = \bar h + (\alpha+\beta)^{k-1}(h_{t+1}-\bar h). \tag{2}$$

# %% tags=["hide-input"]
canvas, axes = figure()
axes.plot(np.sqrt(252 * garch.variance["2017-07":"2018-07"]), color=GREY, label="fitted")
for origin, dashes in (("2017-10-18", "-"), ("2018-02-08", "--")):
    path = models.GARCH().fit(returns[:origin]).forecast(60)
    axes.plot(np.sqrt(252 * path), ls=dashes, lw=2, label=f"forecast from {origin}")
axes.set(xlabel="date", ylabel="volatility (% a year)")
axes.legend()
show_figure(canvas, "Forecasts from a calm day and from a turbulent one.")

# %% [markdown]
# ## Stochastic volatility
#
# In GARCH, past returns fix today's variance exactly. A stochastic volatility (SV) model gives the
# variance a shock of its own:
#
# $$r_t = \mu + e^{x_t/2}z_t, \qquad x_t = a + b\,x_{t-1} + \sigma w_t. \tag{3}$$
#
# Both $z_t$ and $w_t$ are standard normal. Now the log variance $x_t$ is never observed, so we carry its
# whole distribution on a grid. Each day a *filter* moves
# that distribution forward through (3), multiplies it by the density of the day's return, and rescales
# it to sum to one. The rescaling factors multiply to the likelihood.
#
# In a simulated market we can hold both models against the true variance. Neither is the true model.

# %%
world = simulate(days=2000, seed=3, jump_rate=0)
truth, simulated = world.truth["variance"], world.market["ret"]
fitted = pd.DataFrame(
    {
        "GARCH": models.GARCH().fit(simulated).variance,
        "GJR": models.GARCH(asymmetric=True).fit(simulated).variance,
        "SV": models.SV().fit(simulated).variance.shift(),  # as known the evening before
    }
)
correlations = np.log(fitted).corrwith(np.log(truth))
show_table(correlations.to_frame("correlation"), "Each model's log variance against the truth.", 2)

# %% tags=["hide-input"]
canvas, axes = figure()
axes.plot(truth.iloc[-400:], color=GREY, lw=0.8, label="truth")
for name, dashes in (("GJR", "-"), ("SV", "--")):
    axes.plot(fitted[name].iloc[-400:], ls=dashes, lw=1.4, label=name)
axes.set(xlabel="date", ylabel="variance (%² a day)", yscale="log")
axes.legend()
show_figure(canvas, "The true variance, and what two models infer from one return a day.")

# %% [markdown]
# The simulated market has a leverage effect, which only GJR can use. And one return says little
# about its day's variance, so any such model must average many days and lag behind quick swings. The
# [next lesson](har_and_long_memory.ipynb) starts from realized variance instead.
#
# ## Exercises
#
# **1.** By (2), how many days does a shock to the S&P 500's variance take to halve?

# %% tags=["solution"]
half_life = np.log(0.5) / np.log(garch.persistence)
say(f"With a persistence of {garch.persistence:.3f}, the half-life is {half_life:.0f} days.")

# %% [markdown]
# **2.** Does a changing variance explain all of the fat tails? Look at the kurtosis of
# $\varepsilon_t/\sqrt{h_t}$, then fit the generalised error distribution (GED), whose shape sets its tails.

# %% tags=["solution"]
standardised = (returns - garch.params["mu"]) / np.sqrt(garch.variance)
shape = models.GARCH(errors="ged").fit(returns).params["nu"]
say(
    f"Excess kurtosis goes from {returns.kurt():.1f} to {standardised.kurt():.1f}, where the",
    f"normal has 0. The GED shape is {shape:.2f}: the normal has 2, and less means fatter tails.",
)

# %% [markdown]
# **3.** Add yesterday's realized variance to (1) in the simulated market. What happens to $\beta$, and why?

# %% tags=["solution"]
both = {
    "GARCH": models.GARCH().fit(world.market).params,
    "with RV": models.GARCH(regressors=["rv"]).fit(world.market).params,
}
table = pd.DataFrame(both).loc[["alpha", "beta", "gamma_rv"]]
show_table(table, "A high beta averages many noisy days. With a precise measure, a few will do.", 3)
