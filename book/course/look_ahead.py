# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # How look-ahead gets into a backtest
#
# A backtest pretends to stand on a past day, the *origin*, and forecast from there. The computer holds
# the whole sample, though, and nothing stops a later day from leaking in. The leak raises no error. It
# just makes the results better. This lesson shows three leaks and one test that finds them all.

# %%
import numpy as np
import pandas as pd

from volkit import Target, backtest, models, under
from volkit.data import simulate
from volkit.evaluation import look_ahead, losses, mean_losses
from volkit.report import GREY, figure, say, show_figure, show_table

market = simulate(days=2000, seed=7).market

# %% [markdown]
# ## Unfinished targets
#
# A regression for the mean of the next $h$ days has one row for each day $s$, with the target
#
# $$y_s = \frac1h\sum_{k=1}^{h} RV_{s+k}. \tag{1}$$
#
# At origin $t$, that target is known only if $s\le t-h$. But it is stored on row $s$, so "all rows
# before $t$" looks innocent. The last of them shares $h-1$ days with the very target being forecast.
# volkit does this only when asked, and labels the result `published` in place of `real-time`, because
# some published designs do it.

# %%
pair = [models.HAR(), models.HAR(complete_targets=False)]
forecasts = backtest(market, pair, window=250, horizons=[1, 5, 10, 22])
honest, leaky = (mean_losses(under(forecasts, each)) for each in ("real-time", "published"))
table = pd.concat([honest, leaky]).set_axis(["finished targets only", "all rows"])
show_table(table, "The MSE of one HAR model, by the rows that it is trained on.", 3)

# %% [markdown]
# ## Two-sided filters
#
# A smoother that is run once over the whole sample gives day $t$ a value such as
#
# $$\tilde x_t = \sum_{j=-k}^{k} w_j\,x_{t+j}. \tag{2}$$
#
# Cutting $\tilde x$ at the origin afterwards does not undo that. Centred means, the Hodrick-Prescott
# filter, wavelets and singular spectrum analysis (SSA) all have this form. A random walk makes a good
# placebo, since its true forecastability is zero.

# %%
steps = np.random.default_rng(7).standard_normal(len(market))
walk = pd.DataFrame({"level": 100 + steps.cumsum()}, market.index)
smoothers = [
    models.SSA(length=10),
    models.SSA(length=10, decomposition="whole-sample"),
    models.RandomWalk(),
]
rows = backtest(walk, smoothers, Target("level", "point"), window=250)
squares = {protocol: losses(under(rows, protocol)) for protocol in ("published", "real-time")}

# %% tags=["hide-input"]
canvas, axes = figure()
for table, name, dashes in zip(
    squares.values(), ["smoothed once", "smoothed at each origin"], ["-", "--"], strict=True
):
    axes.plot((table["RW"] - table["SSA"]).cumsum(), ls=dashes, lw=1.5, label=name)
axes.axhline(0, color=GREY)
axes.set(xlabel="origin", ylabel="cumulative gain in squared error")
axes.legend()
show_figure(canvas, "SSA against no change, on a random walk. Any steady rise is an illusion.")

# %% [markdown]
# ## Constants from the whole sample
#
# The quietest leak is one number: a mean, a scale, or a model order that was chosen on all the data.
# This model shrinks today's variance towards the mean of the whole table.


# %%
class Shrunk(models.Model):
    name = "shrunk"

    def forecast_windows(self, table, target, windows):
        values = (table["rv"].iloc[windows.origins] + table["rv"].mean()) / 2
        return models.Forecasts(values.to_numpy()[:, None] * np.ones(windows.steps.shape))


# %% [markdown]
# ## The test
#
# A real-time forecast is a function of the past alone. So change all data after some day, the cut, and run
# everything again. Any forecast up to the cut that moves has used the future. The test needs no
# knowledge of the model, and every chapter of this book runs it.

# %%
suspects = [*pair, *smoothers[:2], Shrunk()]
short, cut = market.iloc[:400], market.index[300]
result = look_ahead(lambda table: backtest(table, suspects, window=250, horizons=[22]), short, cut)
show_table(result, "Forecasts up to the cut, and how many moved. The last claims to be real-time.")

# %% [markdown]
# The test cannot see choices made outside the code, such as picking a model after viewing its results.
# Only new data guard against that.
#
# ## Exercises
#
# **1.** How many HAR forecasts should move under the test above, and why?

# %% tags=["solution"]
say(
    "The newest training row at origin t has a target that ends on day t + 21. So the origins from",
    "20 days before the cut up to the cut see changed data, which makes 21.",
    f"The test found {result.at[('HAR', 'published'), 'moved']}.",
)

# %% [markdown]
# **2.** Mend `Shrunk`, and show that it passes.


# %% tags=["solution"]
class Mended(models.Model):
    name = "mended"

    def forecast(self, window, target, horizon):  # is handed the window and nothing else
        return (window["rv"].iloc[-1] + window["rv"].mean()) / 2


result = look_ahead(lambda table: backtest(table, [Mended()], window=250), short, cut)
say(f"Of {result['checked'].sum()} forecasts, {result['moved'].sum()} moved.")

# %% [markdown]
# **3.** Does the leak from unfinished targets matter more with a short window or a long one?

# %% tags=["solution"]
ratios = {}
for days in (125, 250, 1000):
    rows = backtest(market, pair, window=days, horizons=[22], first_origin=market.index[999])
    honest, leaky = (losses(under(rows, each))["HAR"].mean() for each in ("real-time", "published"))
    ratios[days] = leaky / honest
table = pd.Series(ratios).rename_axis("window").to_frame("leaky MSE over honest")
show_table(table, "At 22 days. The 21 leaky rows are a larger share of a shorter window.", 2)
