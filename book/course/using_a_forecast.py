# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Using a forecast
#
# Nobody wants a low QLIKE for its own sake. People want to know how bad tomorrow could be, how much
# of an asset to hold, and whether an option is dear. This lesson turns a variance forecast into
# each of those decisions, and tests the decision. It also asks how far to trust the forecast
# itself.

# %%
import numpy as np
import pandas as pd
from arch.data import sp500
from scipy import special, stats

from volkit import Target, backtest, forecast, models
from volkit.course import check
from volkit.data import sample
from volkit.evaluation import index_strategy, straddle_market, wide
from volkit.outlook import intervals
from volkit.report import GREY, figure, say, show_figure, show_table

# %% [markdown]
# ## Bad days come together
#
# We take twenty years of the S&P 500, and make two forecasts of each next day's variance. One is
# the mean squared return of the last 1,000 days. The other is [GJR](garch_and_sv.ipynb), refitted
# daily on the same window.
#
# Each forecast gives a line 2.33 standard deviations below zero. A normal return would cross it on
# one day in a hundred.

# %%
market = (100 * np.log(sp500.load()["Close"]).diff()).dropna().to_frame("ret")  # 1999-2018
market["square"] = market["ret"] ** 2
field = [models.MovingAverage("long mean"), models.GARCH("GJR", asymmetric=True)]
variance, _ = wide(backtest(market, field, Target("square"), window=1000, first_origin="2003"))
sigma = np.sqrt(variance)  # dated by the origin
tomorrow = market["ret"].shift(-1)[sigma.index]

crossed = sigma.mul(stats.norm.ppf(0.01)).gt(tomorrow, axis=0)
total, in_2008 = crossed.sum(), crossed.loc["2008"].sum()
say(
    f"In {len(crossed):,} days we expect {len(crossed) / 100:.0f} crossings. The long mean has",
    f"{total['long mean']}, with {in_2008['long mean']} in 2008 alone.",
    f"GJR has {total['GJR']}, with {in_2008['GJR']} in 2008.",
)

# %% tags=["hide-input"]
canvas, axes = figure()
shown = slice("2007", "2010")
axes.plot(tomorrow[shown], ".", ms=2.5, color=GREY, label="next day's return")
for name, dashes in zip(sigma, ["--", "-"], strict=True):
    axes.plot(stats.norm.ppf(0.01) * sigma.loc[shown, name], ls=dashes, lw=1.3, label=name)
axes.set(xlabel="date", ylabel="return (%)")
axes.legend(ncols=3, loc="upper right")
show_figure(canvas, "Two lines that should each be crossed on one day in a hundred.")

# %% [markdown]
# A line can be wrong in two ways. It can be crossed too often, and it can be crossed in bursts. We
# need a cure and a test for each.
#
# ## Value at risk
#
# The {term}`value at risk` (VaR) at level $p$ is the loss that is exceeded with probability $p$,
# given what we know today. Write tomorrow's return as $r_{t+1}=\sigma_tz_{t+1}$, where $\sigma_t$
# is today's forecast and we ignore the small mean. If $z$ has the $p$-quantile $q_p$, then
# $P(r_{t+1}<\sigma_tq_p)=p$, and so
#
# $$\text{VaR}_t=-\sigma_t\,q_p. \tag{1}$$
#
# The forecast gives the scale, and $q_p$ the shape. The normal has $q_{0.01}=-2.33$. But we saw
# that standardised returns have fat tails, so even a perfect $\sigma_t$ would then give too many
# crossings.
#
# *Filtered historical simulation* lets the data choose the shape. Divide each past return by its
# own forecast, and take the quantile of those ratios. The ratio on row $t$ holds the return of day
# $t+1$, so we must shift it by a day.

# %%
z = tomorrow / sigma["GJR"]
quantile = z.shift(1).expanding(500).quantile(0.01)
var = pd.DataFrame(
    {
        "long mean, normal": -sigma["long mean"] * stats.norm.ppf(0.01),
        "GJR, normal": -sigma["GJR"] * stats.norm.ppf(0.01),
        "GJR, filtered": -sigma["GJR"] * quantile,
    }
).dropna()
hits = var.lt(-tomorrow[var.index], axis=0)
say(f"On the last day, the estimated quantile is {quantile.iloc[-1]:.2f}.")

# %% [markdown]
# ## Testing it
#
# Call a day on which the loss exceeds the VaR a *hit*. If the VaR is right, a hit has probability
# $p$ whatever happened before. So the hits are independent coin tosses. We can test that with no
# proxy for the variance.
#
# With $x$ hits in $n$ days, a hit probability $\pi$ has the log-likelihood
# $\ell(\pi)=x\log\pi+(n-x)\log(1-\pi)$. It peaks at $\pi=x/n$. The test of {cite:t}`kupiec1995` is
# the likelihood ratio for the promised rate:
#
# $$LR_{\text{rate}}=2\,\bigl[\ell(x/n)-\ell(p)\bigr]. \tag{2}$$
#
# {cite:t}`christoffersen1998` tests for bursts. Split the days into those after a hit and those
# after none, and let each group have its own rate. With $\hat\ell$ for a group's log-likelihood at
# its peak,
#
# $$LR_{\text{bursts}}=2\,\bigl[\hat\ell_{\text{after a hit}}+\hat\ell_{\text{after none}}-\hat\ell_{\text{all}}\bigr]. \tag{3}$$
#
# In a large sample each is $\chi^2$ with one degree of freedom, and their sum tests both with two.
# These are the likelihood-ratio tests for a table of counts, so SciPy can check us.


# %%
def loglik(hit, rate=None):
    rate = hit.mean() if rate is None else rate
    return special.xlogy(hit.sum(), rate) + special.xlogy((~hit).sum(), 1 - rate)


def rate_test(hit, p=0.01):
    return 2 * (loglik(hit) - loglik(hit, p))


def burst_test(hit):
    before, after = hit[:-1], hit[1:]
    return 2 * (loglik(after[before]) + loglik(after[~before]) - loglik(after))


table = {}
for name in hits:
    hit = hits[name].to_numpy()
    counts, expected = np.bincount(hit), len(hit) * np.array([0.99, 0.01])
    pairs = pd.crosstab(hit[:-1], hit[1:])
    assert np.isclose(rate_test(hit), stats.power_divergence(counts, expected, lambda_=0)[0])
    assert np.isclose(burst_test(hit), stats.chi2_contingency(pairs, False, lambda_=0)[0])
    table[name] = [100 * hit.mean(), *stats.chi2.sf([rate_test(hit), burst_test(hit)], 1)]
table = pd.DataFrame(table, ["hits (% of days)", "p-value: rate", "p-value: bursts"]).T
show_table(table, "Three versions of the 1% VaR, on the same days.", 3)
rate, bursts = ((table[name] < 0.05).sum() for name in table.columns[1:])
say(f"At the 5% level, {rate} of the 3 are rejected for their rate, and {bursts} for bursts.")

# %% [markdown]
# Read the two columns apart. A forecast that follows the market is the cure for bursts. The
# quantile is the cure for the rate, but only as far as the past shape holds. A 1% quantile from 500
# days rests on five of them.
#
# What does a pass prove? We simulate a VaR that we know to be wrong, with hits on 2% of days, and
# count how often (2) catches it. We also try a right one.

# %%
rng = np.random.default_rng(0)
table = {
    days: {
        name: np.mean([rate_test(hit) > 3.84 for hit in rng.random((2000, days)) < rate])
        for name, rate in (("a right VaR", 0.01), ("twice too many hits", 0.02))
    }
    for days in (250, 1000, 4000)
}
show_table(pd.DataFrame(table).T.rename_axis("days"), "How often the test rejects at 5%.", 2)

# %% [markdown]
# One year has 2.5 expected hits. That is too few for the $\chi^2$ rule, and too few to tell a good
# model from a bad one. Rare events take many years to test.
#
# ## An interval for the forecast
#
# The same idea puts an interval around a volatility forecast. Errors grow with the level, so we
# work with the ratio of the outcome $y_t$ to the forecast $f_t$. If that ratio has a stable
# distribution, with quantiles $Q$, then
#
# $$P\bigl(f_t\,Q_{0.05}\le y_t\le f_t\,Q_{0.95}\bigr)=0.90. \tag{4}$$
#
# We estimate the quantiles from past ratios, using only [finished targets](look_ahead.ipynb). The
# result widens as the forecast rises, never reaches below zero, and need not be symmetric. It is an
# interval for the outcome as it will be *measured*, so it includes the noise of the proxy.
#
# One more thing needs care. Five-day targets overlap, so $n$ past ratios hold about as much evidence
# as $m=n/5$ separate ones. Estimated quantiles are then uncertain, and the plain interval is too
# short. For a normal sample of $m$, an exact interval for one more draw uses Student's $t$ and the
# factor $\sqrt{1+1/m}$. As a rule of thumb, the library widens the log ratios around their median in
# that proportion. We do the same for the last of our GJR forecasts, on the latest 750 ratios.

# %%
weekly = backtest(market.iloc[-2000:], field[1:], Target("square"), window=1000, horizons=[5])
finished = weekly.iloc[:-5].tail(750)  # the targets that are complete at the last origin
low, middle, high = np.log(finished["actual"] / finished["forecast"]).quantile([0.05, 0.5, 0.95])
m = 750 / 5
wider = stats.t.ppf(0.95, m) / stats.norm.ppf(0.95) * np.sqrt(1 + 1 / m)
latest = weekly["forecast"].iloc[-1]
edges = latest * np.exp(middle + wider * (np.array([low, high]) - middle))
assert np.allclose(edges, intervals(weekly)[["low", "high"]].iloc[-1])
say(
    f"The forecast is a volatility of {np.sqrt(252 * latest):.0f}% a year, with a 90% interval from",
    f"{np.sqrt(252 * edges[0]):.0f}% to {np.sqrt(252 * edges[1]):.0f}%.",
)

# %% [markdown]
# Five squared returns are a rough yardstick, and much of that width is theirs. The function
# `forecast` uses the best measure in the table, and the book's recommended mix of models. Its
# `history` has what it would have said on each past day, so we can count its misses.

# %%
past = forecast(sample(), horizons=[5]).history.set_index("origin").dropna()
below, above = past["outcome"] < past["low"], past["outcome"] > past["high"]
say(
    f"Of {len(past):,} outcomes, {below.mean():.1%} fell below the interval and {above.mean():.1%}",
    "above it. The aim is 5% on each side.",
)

# %% tags=["hide-input"]
canvas, axes = figure()
year = past.loc["2018"]
axes.fill_between(year.index, year["low"], year["high"], alpha=0.2, lw=0, label="90% interval")
axes.plot(year["whole_day"], lw=1.4, label="forecast")
axes.plot(year["outcome"], ".", ms=3, color="black", label="outcome")
axes.set(xlabel="origin", ylabel="volatility (% a year)")
axes.legend()
show_figure(canvas, "Five-day forecasts in 2018, each made in real time.")

# %% [markdown]
# One shock makes up to five misses in a row, so those rates are rougher than the count suggests.
# Look at the width, and at when the misses come. No model sees a shock before it arrives. A
# forecast's skill lies in tracking what follows.
#
# ## Volatility targeting
#
# An investor holds a share $w_t$ of her wealth in the index, and the rest in cash at no interest.
# Her return is $w_tr_{t+1}$, with the standard deviation $w_t\sigma_t$. To hold that at a target
# $\sigma^*$, she sets
#
# $$w_t=\sigma^*/\sigma_t. \tag{5}$$
#
# This steadies her risk if the forecast is good. Does it also pay? Suppose that the expected return
# is a constant $\mu$, small beside $\sigma_t$. The *Sharpe ratio* is the mean return over its
# standard deviation. For a fixed holding it is $\mu/\sqrt{E\sigma_t^2}$. Under (5) the mean is
# $\mu\sigma^*E(1/\sigma_t)$ and the standard deviation $\sigma^*$. So targeting multiplies the
# Sharpe ratio by
#
# $$E(1/\sigma_t)\,\sqrt{E\sigma_t^2}\;\ge\;\frac{\sqrt{E\sigma_t^2}}{E\sigma_t}\;\ge\;1. \tag{6}$$
#
# Both steps are Jensen's inequality. The gain rests on the assumption: she avoids risk that brings
# no extra return. If the expected return rises enough with volatility, the gain turns to a loss.
#
# We aim at 10% a year, and never hold more than twice our wealth. Each trade costs 0.05% of its
# size. We count only changes in $w_t$ as trades.

# %%
simple = 100 * np.expm1(tomorrow / 100)  # a portfolio mixes simple returns, not log ones
weights = (10 / np.sqrt(252) / sigma).clip(upper=2)
weights.insert(0, "fixed holding", 1.0)
earned = weights.mul(simple, axis=0) - 0.05 * weights.diff().abs().fillna(0)

yearly = np.sqrt(252) * earned.groupby(earned.index.year).std()
sharpe = np.sqrt(252) * earned.mean() / earned.std()
table = {
    "volatility (%)": np.sqrt(252) * earned.std(),
    "in the calmest year": yearly.min(),
    "in the wildest": yearly.max(),
    "worst day (%)": earned.min(),
    "Sharpe ratio": sharpe,
}
show_table(
    pd.DataFrame(table),
    "Holding the S&P 500, and targeting 10% with each forecast. No dividends.",
    2,
)

scaled = earned / earned.std()
error = np.sqrt(252 / len(earned)) * (scaled["GJR"] - scaled["fixed holding"]).std()
say(
    f"Targeting with GJR changes the Sharpe ratio by {sharpe['GJR'] - sharpe['fixed holding']:+.2f},",
    f"with a standard error of about {error:.2f}.",
)

# %% [markdown]
# Judge the two promises apart. Steadier risk needs only a variance forecast, and shows within a few
# years. A higher Sharpe ratio is a claim about mean returns, and those take decades to measure.
#
# ## Trading on a forecast
#
# Profit is another way to score forecasts, and
# [one of the papers](../notebooks/degiannakis2018.ipynb) uses two versions of it.
#
# In a *straddle market*, each model is a trader who prices a one-day
# [straddle](implied_volatility.ipynb) from its own forecast. Of each pair, the higher bidder buys
# from the other at the mean of their prices. The buyer then receives the size of the day's move. If
# returns are normal, a trader who knows the true variance buys only below the fair price and sells
# only above it, so cannot expect to lose.
#
# An *index strategy* buys a volatility index when it is forecast to rise, and sells it otherwise.
# Here the forecast is the VIX's mean over the last month.

# %%
price = 4 * stats.norm.cdf(sigma / 100 / 2) - 2  # a column for each trader; the index costs 1
buys = np.sign(price[:, 1] - price[:, 0])
profit = buys * (simple.abs() / 100 - price.mean(axis=1))
assert np.allclose(profit, straddle_market(np.sqrt(252) * sigma, tomorrow, 0 * tomorrow)["GJR"])

vix = sample()["iv"]
guess, following = vix.rolling(22).mean().iloc[21:-1], vix.shift(-1).iloc[21:-1]
today = vix[guess.index]
position = np.sign(guess - today)
on_paper = position * (following / today - 1) - 0.001 * position.abs()
assert np.allclose(on_paper, index_strategy(guess.to_frame(), following, vix, cost=0.001)["iv"])
say(
    f"GJR wins {100 * profit.mean():.3f}% of the index a day from the long mean.",
    f"The VIX strategy earns {252 * on_paper.mean():.0%} a year on paper, after costs of 0.1% a day.",
)

# %% [markdown]
# Neither number is money. The straddle market has no real option prices in it. And the VIX cannot
# be bought. Its futures can, but their prices already expect it to revert.
#
# ## Pitfalls
#
# - **The wrong variance.** A position is held overnight. A forecast for trading hours understates
#   its risk, so use the {term}`whole-day variance`.
# - **The square-root rule.** Ten days' VaR is not $\sqrt{10}$ times one day's. Variance reverts,
#   and the shape changes with the horizon.
# - **Beyond the line.** VaR says nothing of how large a hit will be. The *expected shortfall*, the
#   mean loss on a hit, does.
# - **Calm breeds leverage.** Rule (5) holds the most when volatility is lowest, and that is when a
#   shock is largest beside the forecast. Cap the weight.
#
# ## Further reading
#
# - {cite:t}`kupiec1995` shows how little a short record of hits can prove.
#   {cite:t}`christoffersen1998` gives the tests for any interval forecast.
# - {cite:t}`gneiting2007` explain how to score quantiles and intervals, so that neither width nor
#   narrowness pays.
# - {cite:t}`moreira2017` find gains from scaling portfolios by inverse variance.
#   {cite:t}`cederburg2020` find that they often fail in real time. Read them as a pair.
# - {cite:t}`engle1993` introduce the straddle market.
#
# ## Exercises
#
# **1.** *Pencil.* You hold 1,000,000 in the index. The forecast volatility is 20% a year. With
# normal returns, what is the one-day VaR at 1%, in money? Treat the log return as a simple one.

# %% [markdown] tags=["solution"]
# The daily standard deviation is $0.20/\sqrt{252}$. By (1), multiply it by 2.326 and by the
# position. Expect to lose more than this on two or three days a year, and more often if the tails
# are fat.

# %% tags=["solution"]
answer = 1e6 * 0.20 / np.sqrt(252) * stats.norm.ppf(0.99)
assert check(answer, "16f27c72c9")
say(f"The VaR is {answer:,.0f}.")

# %% [markdown]
# **2.** *Pencil.* A 1% VaR has 6 hits in 250 days. Compute (2). Does it reject at 5%?

# %% [markdown] tags=["solution"]
# The observed rate is 0.024. The statistic is $2\,[6\log(0.024/0.01)+244\log(0.976/0.99)]$, a
# little below 3.84. So a model with more than twice the promised hits survives. Failing to reject
# is not evidence that it is right.

# %% tags=["solution"]
answer = rate_test(np.arange(250) < 6)
assert check(answer, "4bdd632c1e")
say(f"The statistic is {answer:.2f}, with a p-value of {stats.chi2.sf(answer, 1):.3f}.")

# %% [markdown]
# **3.** *Pencil, then code.* For a normal return, what is the expected shortfall at 1%, in standard
# deviations? Compare it with the worst 1% of `z`.

# %% [markdown] tags=["solution"]
# The normal density satisfies $\varphi'(z)=-z\varphi(z)$. So
# $\int_{-\infty}^qz\varphi(z)\,dz=-\varphi(q)$, and the mean loss beyond $q_p$ is $\varphi(q_p)/p$.
# That is little more than the VaR itself, because the normal tail dies so fast. A fat tail shows
# more here than in the quantile.

# %% tags=["solution"]
answer = stats.norm.pdf(stats.norm.ppf(0.01)) / 0.01
assert check(answer, "ee80f99f20")
say(f"The normal gives {answer:.2f}, and the S&P 500 {-z[z < z.quantile(0.01)].mean():.2f}.")

# %% [markdown]
# **4.** *Pencil.* Volatility is 10% on half of the days and 30% on the rest, and is known a day
# ahead. The expected return is constant. By what factor does targeting raise the Sharpe ratio?

# %% [markdown] tags=["solution"]
# In (6), $E(1/\sigma)=(1/10+1/30)/2$ and $E\sigma^2=(100+900)/2$. Now suppose instead that the
# expected return is in proportion to variance. Most of it is then earned on the wild days, which
# the rule avoids. The factor becomes $E\sigma/\sqrt{E\sigma^2}=0.89$.

# %% tags=["solution"]
answer = (1 / 10 + 1 / 30) / 2 * np.sqrt(500)
assert check(answer, "c87dc05d37")
say(f"The factor is {answer:.2f}.")

# %% [markdown]
# **5.** *Code.* A useless VaR can have the right hit rate: make it huge on 99 random days in 100,
# and hugely negative on the rest. So hits cannot rank models. The *quantile loss* can:
# $(p-\text{hit})(r+\text{VaR})$. Compute its mean for each column of `var`, with returns in
# percent. What is the lowest?

# %% [markdown] tags=["solution"]
# The derivative of the expected loss in the VaR is $p-P(\text{hit})$, which is zero only at the
# true quantile. So the loss charges a little for capital held on every quiet day, and much for each
# unit of loss beyond the line. Daily gaps in it can go into a
# [Diebold-Mariano test](evaluating.ipynb).

# %% tags=["solution"]
scores = ((0.01 - hits) * var.add(tomorrow[var.index], axis=0)).mean()
assert check(scores.min(), "4485b90ed1")
show_table(scores.to_frame("quantile loss"), "Lower is better.", 4)

# %% [markdown]
# **6.** *Open.* Daily targeting trades a lot. Design a rule that trades less, and measure what it
# gives up.

# %% [markdown] tags=["solution"]
# One way is a band: trade only when the wanted weight is more than some share away from the one
# held. Small changes in a forecast are mostly noise, so a modest band should save much trading and
# cost little control. Do not pick the band by its Sharpe ratio, whose differences here are far
# smaller than their errors.

# %% tags=["solution"]
table = {}
for band in (0, 0.1, 0.25, 0.5):
    held = [weights["GJR"].iloc[0]]
    for wanted in weights["GJR"].iloc[1:]:
        held.append(wanted if abs(wanted / held[-1] - 1) > band else held[-1])
    risk = np.sqrt(252) * (simple * held).groupby(simple.index.year).std()
    table[f"{band:.0%}"] = [252 * np.abs(np.diff(held)).mean(), risk.min(), risk.max()]
names = ["wealth traded a year", "calmest year (%)", "wildest year (%)"]
show_table(pd.DataFrame(table, names).T.rename_axis("band"), "Targeting 10% with a band.", 1)
