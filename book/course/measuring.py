# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Measuring volatility
#
# A forecast of tomorrow's temperature can be checked with a thermometer. A forecast of tomorrow's
# variance cannot: even after the day is over, its variance is only estimated. This lesson compares
# the estimates in a simulated market, where we know the truth.

# %%
import numpy as np
import pandas as pd

from volkit.data import realized_measures, simulate
from volkit.report import GREY, figure, say, show_figure, show_table

world = simulate(days=2000, seed=1, bars=390, jump_rate=0)  # a price every minute
truth = world.truth["variance"]

# %% [markdown]
# ## Three estimates of one day's variance
#
# Returns are changes in the log price, in percent, so a variance is in percent squared. A daily
# variance of 1 is an annual volatility of $\sqrt{252}\approx16\%$.
#
# The squared daily return $r_t^2$ is unbiased, but it rests on one observation. Parkinson's estimate
# uses the day's high and low, $(\log H_t/L_t)^2/(4\log 2)$. **Realized variance** adds up the squares
# of $M$ returns within the day:
#
# $$RV_t = \sum_{i=1}^{M} r_{t,i}^2. \tag{1}$$

# %%
market = world.market
estimates = pd.DataFrame(
    {
        "squared return": market["ret"] ** 2,
        "range": (100 * np.log(market["high"] / market["low"])) ** 2 / (4 * np.log(2)),
        "realized variance": market["rv"],  # from five-minute returns
    }
)
ratios = estimates.div(truth, axis=0)
table = pd.DataFrame({"mean": ratios.mean(), "standard deviation": ratios.std()})
show_table(table, "Each estimate divided by the true variance.", 2)

# %% [markdown]
# A mean of 1 is no bias, and the standard deviation is the noise. Expect the range to run low, because
# the true high and low fall between the prices that we see.

# %% tags=["hide-input"]
canvas, panels = figure(1, 3, height=2.8, sharex=True, sharey=True)
for axes, name in zip(panels, estimates, strict=True):
    axes.scatter(truth, estimates[name], 3, lw=0, alpha=0.6)
    axes.plot([0.05, 10], [0.05, 10], color=GREY)
    axes.set(title=name, xscale="log", yscale="log", xlabel="true variance (%²)", ylim=(0.003, 30))
panels[0].set(ylabel="estimate (%²)")
show_figure(canvas, "Three estimates against the truth. A perfect one would lie on the line.")

# %% [markdown]
# ## How often to sample
#
# As $M$ grows, $RV_t$ converges to the day's true, or *integrated*, variance. Its error has variance $2\,IQ_t/M$,
# where the *quarticity* $IQ_t$ sums the squared variance over the day. It is estimated by
# $RQ_t=\frac M3\sum r_{t,i}^4$.
#
# That argues for every tick. But traded prices bounce between bid and ask. If each carries noise of
# variance $\eta^2$, then (1) gains a bias of $2M\eta^2$, which grows with $M$. A *signature plot* shows it.

# %%
noise = np.random.default_rng(0).normal(0, 0.02 / 100, len(world.prices))
prices = {"true prices": world.prices, "noisy prices": world.prices * np.exp(noise)}
minutes = [1, 2, 5, 10, 30]
signature = {
    name: [realized_measures(each, f"{step}min").table["rv"].mean() for step in minutes]
    for name, each in prices.items()
}

# %% tags=["hide-input"]
canvas, axes = figure()
for (name, values), marker in zip(signature.items(), "os", strict=True):
    axes.plot(minutes, values, marker=marker, label=name)
axes.axhline(truth.mean(), color="black", ls="--", lw=0.8, label="truth")
axes.set(xlabel="sampling interval (minutes)", ylabel="mean RV (%²)", xticks=minutes)
axes.legend()
show_figure(
    canvas,
    "A signature plot. The usual five minutes trades this bias against the error of fewer returns.",
)

# %% [markdown]
# ## Jumps
#
# A jump enters $RV_t$ squared. In **bipower variation** it is multiplied by its small neighbours, so it
# fades as $M$ grows:
#
# $$BPV_t = \frac\pi2\sum_{i=2}^{M}|r_{t,i}|\,|r_{t,i-1}|. \tag{2}$$
#
# The gap $RV_t-BPV_t$ therefore estimates the squared jumps. *Semivariances* split $RV_t$ another way,
# by the sign of each return.

# %%
jumpy = simulate(days=500, seed=2, bars=390, jump_rate=0.2)
measures = realized_measures(jumpy.prices, "1min").table
days = measures[["rv", "bpv"]].join(jumpy.truth[["variance", "jumps"]])
days.columns = ["RV", "BPV", "true variance", "squared jumps"]
kind = np.where(days["squared jumps"] > 0, "days with a jump", "days without")
show_table(days.groupby(kind).mean(), "Two measures beside the truth: means (%²).", 2)

# %% [markdown]
# From here on, realized variance is both the thing that we forecast and the yardstick for forecasts.
#
# ## Exercises
#
# **1.** By what factor should the error of $RV$ grow from 1-minute to 30-minute returns? Check.

# %% tags=["solution"]
errors = {
    step: (realized_measures(world.prices, f"{step}min").table["rv"] / truth).std()
    for step in (1, 30)
}
ratio = errors[30] / errors[1]
say(f"With 30 times fewer returns, theory says √30 = {30**0.5:.1f}. Here it is {ratio:.1f}.")

# %% [markdown]
# **2.** Use $RQ$ to put a 95% interval around each day's five-minute $RV$. How often does it hold the truth?

# %% tags=["solution"]
half_width = 1.96 * np.sqrt(2 * market["rq"] / 78)
covered = (market["rv"] - truth).abs() < half_width
say(f"On {covered.mean():.1%} of days. The formula needs a large M, and M is only 78.")

# %% [markdown]
# **3.** Suppose that you knew each day's true variance. What $R^2$ would that perfect forecast get
# against each estimate?

# %% tags=["solution"]
fit = estimates.corrwith(truth) ** 2
show_table(fit.to_frame("R²"), "A low R² can be the fault of the yardstick.", 2)
