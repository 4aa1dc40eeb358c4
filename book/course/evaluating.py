# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Evaluating and combining forecasts
#
# To say that one forecast beats another we need a loss that ranks them correctly, and a test that
# separates skill from luck. And if several are good, we need not choose.

# %%
import numpy as np
import pandas as pd

from volkit import backtest, combine, models
from volkit.data import simulate
from volkit.evaluation import diebold_mariano, losses, model_confidence_set
from volkit.models import terms
from volkit.report import figure, listed, say, show_figure, show_table

world = simulate(days=3000, seed=6, jump_rate=0)
market, truth = world.market, world.truth["variance"]

# %% [markdown]
# ## Not every loss will do
#
# We score a forecast $f$ against a noisy proxy $y$, never against the true variance. A loss is *robust*
# if the true variance still has the lowest expected loss. Patton (2011) shows that these two are:
#
# $$\text{MSE} = (y-f)^2, \qquad \text{QLIKE} = \frac yf - \log\frac yf - 1. \tag{1}$$
#
# QLIKE depends only on the ratio $y/f$, so a calm day counts as much as a crash. The absolute error is
# not robust, because it rewards the median. To see that, we score multiples of the true variance
# against the squared return.

# %%
proxy, multiples = market["ret"] ** 2, np.linspace(0.2, 1.8, 81)
rules = {
    "MSE": lambda f: (proxy - f) ** 2,
    "QLIKE": lambda f: proxy / f - np.log(proxy / f) - 1,
    "absolute error": lambda f: (proxy - f).abs(),
}
curves = {name: [rule(c * truth).mean() for c in multiples] for name, rule in rules.items()}
curves = pd.DataFrame(curves, multiples)
best = listed(f"{multiple:.2f} for {name}" for name, multiple in curves.idxmin().items())
say(f"The multiple with the lowest loss is {best}.")

# %% tags=["hide-input"]
canvas, axes = figure()
for name, dashes in zip(curves, ["-", "--", "-."], strict=True):
    axes.plot(curves[name] / curves[name].min(), ls=dashes, lw=1.5, label=name)
axes.set(
    xlabel="forecast as a multiple of the true variance",
    ylabel="mean loss over its minimum",
    ylim=(0.98, 1.4),
)
axes.legend()
show_figure(canvas, "Where each loss is smallest. A robust loss has its minimum near 1.")

# %% [markdown]
# ## Skill or luck?
#
# Let $d_t$ be the gap between two forecasts' losses on day $t$. The Diebold-Mariano statistic is the
# t-statistic of its mean,
#
# $$DM = \bar d\,\big/\sqrt{\widehat{\operatorname{var}}(\bar d)}, \tag{2}$$
#
# with a Newey-West variance, because the gaps are correlated over time. We try it on five-day
# forecasts from five models. RW is the random walk, which forecasts no change, and LHAR is HAR with
# terms for recent falls.

# %%
field = [
    models.RandomWalk("RW"),
    models.GARCH("GJR", asymmetric=True),
    models.HAR("HAR", guard="clip"),
    models.ARFIMA("ARMA", p=2, q=1, d=0),
    models.HAR("LHAR", [*terms.cascade(), terms.leverage(1), terms.leverage(5)], guard="clip"),
]
forecasts = backtest(market, field, window=1000, horizons=[5])
daily = losses(forecasts, "qlike")
test = diebold_mariano(daily["HAR"], daily["ARMA"], lags=10)
say(
    f"For HAR against ARMA, DM = {test.statistic:.2f} with p = {test.pvalue:.3f}.",
    "A positive value means that HAR loses more.",
)

# %% [markdown]
# With many models, some pair will differ by chance. The **model confidence set** (MCS) asks whether all
# are equally good, removes the worst if not, and asks again. A model's MCS p-value is the largest
# p-value up to the round that removes it. Those above 0.10
# form a set that holds the best one with 90% confidence.

# %%
pvalues = model_confidence_set(daily, block=22)["mcs_p"]
table = pd.DataFrame({"QLIKE": daily.mean()[pvalues.index], "MCS p-value": pvalues})
table["with one year of data"] = model_confidence_set(daily.tail(250), block=22)["mcs_p"]
show_table(table, "The models in order of elimination.", 3)
say(f"The 90% set holds {listed(pvalues.index[pvalues > 0.10])}.")

# %% [markdown]
# Fewer days tend to give a larger set. A large set does not show that the models are
# equally good, only that the data cannot tell them apart.
#
# ## Combining
#
# Errors that are not perfectly correlated partly cancel. For two unbiased forecasts with error
# variances $\sigma_1^2$ and $\sigma_2^2$ and covariance $\sigma_{12}$, the best weight on the first is
#
# $$w = \frac{\sigma_2^2-\sigma_{12}}{\sigma_1^2+\sigma_2^2-2\sigma_{12}}. \tag{3}$$
#
# A regression of the outcome on the forecasts estimates such weights. But when the forecasts are alike,
# the denominator is small and the estimate is noisy. Equal weights have no such noise.

# %%
members = ["GJR", "LHAR", "ARMA"]
combinations = [
    models.EqualWeights("equal weights", members),
    models.GrangerRamanathan("regression", members, window=250, guard="clip"),
]
combined = combine(forecasts, combinations)
table = pd.DataFrame({loss.upper(): losses(combined, loss).mean() for loss in ("qlike", "mse")})
show_table(table, f"Mean losses. The last two rows combine {listed(members)}.", 3)
say(f"The lowest QLIKE is that of {table['QLIKE'].idxmin()}.")

# %% [markdown]
# When one member is well ahead of the others, mixing in weaker ones seldom improves on it.
# Combining pays when the members are about equally good and draw on different information, or when we
# cannot know beforehand which is best. The [horse race](../notebooks/horse_race.ipynb) tries it on real data.
#
# ## Exercises
#
# **1.** Which does QLIKE punish more: a forecast of half the outcome, or of twice it?

# %% tags=["solution"]
say(
    f"Half costs 2 − log 2 − 1 = {1 - np.log(2):.2f}.",
    f"Twice costs ½ + log 2 − 1 = {np.log(2) - 0.5:.2f}.",
)

# %% [markdown]
# **2.** Simulate loss gaps with no true difference that overlap by 22 days. How often does the test
# reject at 5% with 0, 5 and 44 lags?

# %% tags=["solution"]
rng = np.random.default_rng(0)
gaps = [pd.Series(np.convolve(rng.standard_normal(1500), np.ones(22), "valid")) for _ in range(300)]
rates = {
    lags: np.mean([diebold_mariano(gap, 0 * gap, lags).pvalue < 0.05 for gap in gaps])
    for lags in (0, 5, 44)
}
table = pd.Series(rates).rename_axis("lags").to_frame("rejection rate")
show_table(table, "A test of the right size would reject 0.05 of the time.", 2)

# %% [markdown]
# **3.** How does the regression combination depend on the number of forecasts it learns from?

# %% tags=["solution"]
learners = [
    models.GrangerRamanathan(f"{size} forecasts", members, size, guard="clip")
    for size in (50, 250, 1000)
]
means = losses(combine(forecasts, [*learners, combinations[0]]), "qlike").mean()
show_table(means.iloc[len(field) :].to_frame("QLIKE"), "On the days that all four cover.", 3)
