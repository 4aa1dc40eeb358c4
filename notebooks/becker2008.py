# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Are combinations better? Becker and Clements (2008)
#
# {cite:t}`becker2008`, *Are combination forecasts of S&P 500 volatility statistically superior?*,
# International Journal of Forecasting 24(1), 122-133
# ([find it](https://scholar.google.com/scholar?q=%22Are+combination+forecasts+of+S%26P+500+volatility+statistically+superior%22)). We follow NCER Working Paper 17.
#
# Option traders can look at every model, so {term}`implied volatility` might already be the best mix of
# their forecasts. The paper finds that it is not. A regression on the best models beats every single forecast of the
# next month. Implied volatility is significantly worse than that, though by QLIKE it keeps up with the single models.

# %% tags=["hide-input"]
from collections import Counter
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from volkit import Target, backtest, combine, models, under
from volkit.chapter import Chapter, verdict_here
from volkit.data import calendar_of, load, whole_day
from volkit.evaluation import losses, model_confidence_set, wide
from volkit.report import COLOURS, GREY, figure, label, listed, say, show_figure, show_table

verdict_here()

# %% [markdown]
# This chapter builds on the lessons on [measuring volatility](../course/measuring.ipynb),
# [GARCH and stochastic volatility](../course/garch_and_sv.ipynb), [long memory](../course/har_and_long_memory.ipynb),
# [implied volatility](../course/implied_volatility.ipynb), [evaluation](../course/evaluating.ipynb) and
# [look-ahead](../course/look_ahead.ipynb).
#
# ## Parameters
#
# These are the paper's settings. On other data, one that you leave alone takes a value that suits them.

# %% tags=["parameters"]
start = "1990-01-02"
end = "2003-10-17"
window = 1000  # days in each estimation window
horizons = [22]  # days ahead
seed = 0  # for the bootstrap
resamples = 10_000  # for the model confidence set
block = 44  # days in a bootstrap block
weight_window = 500  # past forecasts that combination weights are learnt on
transform = "log"  # ARMA and ARFIMA model the "log" or the "sqrt" of realized variance
implied_days = 365  # implied variance is the squared index over 365 or 252
rescale = True  # scale realized variance up to the whole day's, by a trailing ratio
later_sample = True  # repeat the design on the realized library's data
data = prices = returns = realized = implied = intraday = None  # your own files
out = None  # a folder for forecasts.csv, results.csv and the rest

# %% tags=["hide-input"]
PAPER = dict(start="1990-01-02", end="2003-10-17", window=1000, horizons=[22], seed=0)
PAPER |= dict(resamples=10_000, block=44, weight_window=500, transform="log")
PAPER |= dict(implied_days=365, rescale=True, later_sample=True)
chapter = Chapter(
    "becker2008",
    globals(),
    files={"spx": ["sp500.csv", "vix.csv", "sp500-realized-1990.rda"]},
    paper=PAPER,
    elsewhere=dict(later_sample=False),
    on_sample=dict(window=500, weight_window=250),
    choices=dict(transform=["log", "sqrt"]),
    needs=["ret", "rv"],
    shows_settings=True,
    level=0.05,
)
chapter.mark_data("stand-in")
p, IV = chapter.settings, "IV" if chapter.source == "own" else "VIX"

# %% [markdown]
# ## Data

# %% [markdown] tags=["paper-only"]
# The S&P 500 returns and the {term}`VIX` are the paper's own. Its 30-minute realized variance is not public.
# Our stand-in comes from one-minute index returns, so rankings can be compared with the paper's, but levels
# cannot. We also repeat the design on 2000-2016, with the variance of {cite:t}`heber2009` plus the squared
# overnight return.


# %% tags=["hide-input"]
def with_prices(realized):
    return load("sp500.csv").join(load("vix.csv"), how="inner").join(realized, how="inner")


days_needed = p.window + p.weight_window + 2 * max(p.horizons) + 3 * p.block
measured = chapter.markets(lambda _: with_prices(load("sp500-realized-1990.rda")), days_needed)
if p.later_sample and chapter.has("oxfordman-spx.csv", series="spx-2000-2016"):
    library = load("oxfordman-spx.csv").eval("rv + overnight ** 2").dropna()
    measured["spx-2000-2016"] = with_prices(library.rename("rv"))

# %% [markdown]
# {term}`GARCH` and implied volatility speak of the {term}`whole day <whole-day variance>`, and a
# {term}`realized variance` $RV_t$ may catch only part of it. To compare them fairly we multiply $RV_t$ by the ratio of
# squared returns to $RV$ over the past 250 days.


# %%
def rescaled(table):
    return whole_day(table) if p.rescale else table


markets = {name: rescaled(table) for name, table in measured.items()}
series, market = next(iter(markets.items()))
year = calendar_of(market).days_per_year

# %% tags=["hide-input"]
canvas, axes = figure(height=2.6)
axes.plot(np.sqrt(year * market["rv"]), color=GREY, lw=0.5, label="realized")
if "iv" in market:
    axes.plot(market["iv"], lw=0.8, label="implied")
axes.set(xlabel="date", ylabel="volatility (% a year)")
axes.legend(ncols=2)
show_figure(canvas, "Figure 1. The daily data, as annual volatilities.")
shares = [
    f"{t['rv'].mean() / (t['ret'] ** 2).mean():.0%} ({label(name)})" for name, t in measured.items()
]
say(f"As measured, mean RV is {listed(shares)} of the mean squared return.")

# %% [markdown]
# ## Method
#
# ### Ten forecasts
#
# The target is the mean of $RV$ over the next month. Five forecasts restrict one GARCH equation,
#
# $$h_t = \omega + (\alpha + \alpha^- 1_{\varepsilon_{t-1}<0})\,\varepsilon_{t-1}^2 + \beta h_{t-1} + c_t,
# \qquad c_t = \rho\,c_{t-1} + \gamma\,RV_{t-1}. \tag{1}$$
#
# GARCH has $\alpha^-=\gamma=0$, and {term}`GJR` frees $\alpha^-$ {cite:p}`glosten1993`. GARCHRV and GJRRV add
# realized variance, with $\rho=0$. GJRRVG frees $\rho$ as well.
#
# In the {term}`stochastic volatility` models, SV ($\gamma=0$) and SVRV, the variance has a shock of its own
# and is never observed. A filter carries its distribution on a grid {cite:p}`clements2003`:
#
# $$\log\sigma_t^2 = \alpha + \beta\log\sigma_{t-1}^2 + \gamma\left(\log RV_{t-1} - E_{t-1}\log\sigma_{t-1}^2\right) + w_t. \tag{2}$$
#
# Two more models treat $x_t=\log RV_t$ as an ordinary time series: {term}`ARMA`(2,1), with $d=0$, and
# {term}`ARFIMA`(1,$d$,0), with {term}`long memory`:
#
# $$\phi(L)(1-L)^d(x_t-\mu) = \theta(L)\,\varepsilon_t. \tag{3}$$
#
# The tenth forecast is the implied volatility index, turned into a daily variance. Every model is refitted daily.

# %%
target = Target("rv", "mean")
with_rv = dict(regressors=["rv"], future="follow")
# The usual way back from logs assumes normal errors, which mere squared returns are far from.
is_crude = market["rv"].corr(market["ret"] ** 2) > 0.95
of_rv = dict(transform=p.transform, unbiased="smearing" if is_crude else True)
field = [
    models.GARCH("GARCH"),
    models.GARCH("GJR", asymmetric=True),
    models.GARCH("GARCHRV", **with_rv),
    models.GARCH("GJRRV", asymmetric=True, **with_rv),
    models.GARCH("GJRRVG", asymmetric=True, component=True, **with_rv),
    models.SV("SV"),
    models.SV("SVRV", realized=True),
    models.ARFIMA("ARMA", p=2, q=1, d=0, **of_rv),
    models.ARFIMA("ARFIMA", p=1, q=0, **of_rv),
    models.Implied(IV, scale=year / p.implied_days),
]
field = chapter.usable(field, market)
single = backtest(markets, field, target, p.window, p.horizons)

# %% [markdown]
# ### Eight combinations
#
# Four groups are {term}`combined <forecast combination>`, each with equal weights (u) and by a regression of the
# outcome on their forecasts (r), as in {cite:t}`granger1984`. ALLMBF has all the model-based forecasts, and ALL adds
# implied volatility.
#
# The paper fits the weights for day $t$ on the forecasts made from $t-500$ to $t-1$. The last 21 of those have
# targets that end after $t$. Taken as written, that is the {term}`published protocol`. In {term}`real time` we take
# the last 500 forecasts whose targets are complete.

# %%
SINGLE = [model.name for model in field]
GROUPS = {
    "ARMA+ARFIMA": ["ARMA", "ARFIMA"],
    f"ARMA+ARFIMA+SVRV+{IV}": ["ARMA", "ARFIMA", "SVRV", IV],
    "ALLMBF": [name for name in SINGLE if name != IV],
    "ALL": list(dict.fromkeys([*SINGLE, IV])),
}


def add_combinations(rows, window=p.weight_window, **options):
    groups = {name: members for name, members in GROUPS.items() if set(members) <= set(SINGLE)}
    means = [models.EqualWeights(f"{name} (u)", members) for name, members in groups.items()]
    regressions = [
        models.GrangerRamanathan(
            f"{name} (r)", members, window, complete_targets=complete, guard="positive", **options
        )
        for (name, members), complete in product(groups.items(), [True, False])
    ]
    return combine(rows, means + regressions)


forecasts = add_combinations(single)
chapter.show_status(forecasts)

# %% [markdown]
# ### Scoring
#
# The losses are the {term}`squared error <MSE>` and {term}`QLIKE`, here $\log f + RV/f$. The
# {term}`model confidence set` of {cite:t}`hansen2011` tests whether all models are equally good, drops the worst if
# not, and repeats. Its *range* statistic takes the largest gap between two models' losses, and its *semi-quadratic* one
# sums the squares of all gaps. Both protocols are scored on the same days.

# %%
PROTOCOLS = ["published", "real-time"]
LOSSES = {"mse": "mse", "qlike": lambda forecast, actual: np.log(forecast) + actual / forecast}


def daily_losses(rows, protocol):
    """Days x models, under each loss."""
    _, outcomes = wide(under(rows, "real-time"))
    rows = under(rows[rows["origin"].isin(outcomes.index)], protocol)
    return {name: losses(rows, loss) for name, loss in LOSSES.items()}


def confidence_sets(daily, block=p.block, seed=p.seed):
    """The p-values by both statistics, in order of elimination."""
    options = dict(elimination="average", block=block, resamples=p.resamples, seed=seed)
    by_range = model_confidence_set(daily, "range", **options)
    by_squares = model_confidence_set(daily, "semi-quadratic", **options)
    return by_range.add_prefix("range_").join(by_squares.add_prefix("sq_"))


def make_tables(table, protocols=PROTOCOLS, **bootstrap):
    """Tables 1 to 3 have the single forecasts, and Tables 4 to 6 all of them."""
    for ((name, horizon), rows), protocol in product(
        table.groupby(["series", "horizon"]), protocols
    ):
        record = partial(chapter.record, series=name, horizon=horizon, protocol=protocol)
        daily = daily_losses(rows, protocol)
        for first, chosen in ((1, SINGLE), (4, daily["mse"].columns)):
            mse, qlike = daily["mse"][chosen], daily["qlike"][chosen]
            record(
                first, pd.DataFrame({"mse": mse.mean(), "qlike": qlike.sum()}).sort_values("mse")
            )
            record(first + 1, confidence_sets(mse, **bootstrap), panel="mse")
            record(first + 2, confidence_sets(qlike, **bootstrap), panel="qlike")


make_tables(forecasts)

# %% [markdown]
# ## The paper's tables
#
# ### Single forecasts
#
# A confidence-set table lists the models in the order they are dropped. The first p-value is that of the round in
# which a model goes, and the MCS p-value is the largest so far. The 95% set holds the models whose MCS p-value is
# above 0.05.

# %% tags=["hide-input"]
longest = max(p.horizons)
ours = partial(chapter.numbers, series=series, horizon=longest)


def show_losses(table, caption, sources):
    chapter.table(table, f"{caption} QLIKE is summed over the days.", best="min")
    best = {words: ours(source, table=table).T.idxmin() for words, source in sources.items()}
    say(
        *(
            f"{words}, {b.iloc[0]} has the lowest MSE and {b.iloc[1]} the lowest QLIKE."
            for words, b in best.items()
            if len(b)
        )
    )


def show_set(table, caption):
    chapter.table(table, caption)
    found = {
        source: ours(source, table=table, statistic="range_mcs_p")
        for source in ("published", "printed")
    }
    here, printed = (
        [name for name in each if each[name].gt(0.05).all()] for each in found.values()
    )
    dropped = listed(name for name in found["published"] if name not in here)
    shared = f"The paper's set has {len(printed)}, and {len({*here} & {*printed})} are in both."
    say(
        f"By the range statistic, {len(here)} forecasts stay in the 95% set. Dropped: {dropped}.",
        shared * bool(printed),
    )


show_losses(1, "Losses of the single forecasts.", {"Here": "published", "In print": "printed"})
show_set(2, "Their confidence set under MSE.")
show_set(3, "Their confidence set under QLIKE.")

# %% [markdown]
# ### With the combinations
#
# Only the regression combinations change with the protocol. The other models' p-values move because their rivals do.

# %% tags=["hide-input"]
sources = {"As published": "published", "In real time": "real-time", "In print": "printed"}
show_losses(4, "Losses with the combinations.", sources)
show_set(5, "The confidence set of all forecasts under MSE.")
show_set(6, "The confidence set of all forecasts under QLIKE.")

# %% [markdown]
# ## Audit
#
# ### Look-ahead
#
# The {term}`look-ahead` test should move no real-time forecast. A short weight window keeps it quick.


# %%
def short_run(table):
    return add_combinations(backtest(rescaled(table), field, target, p.window, p.horizons), 40)


chapter.audit(short_run, measured[series], days=p.window + 50 + longest)

# %% [markdown]
# A regression on many forecasts has much freedom to fit outcomes that it should not know. Here is one, both ways.

# %%
main = forecasts.query("series == @series and horizon == @longest")
errors = [daily_losses(main, protocol)["mse"]["ALLMBF (r)"] for protocol in PROTOCOLS]

# %% tags=["hide-input"]
canvas, axes = figure(height=2.8)
for protocol, dashes in zip(PROTOCOLS, ["-", "--"], strict=True):
    paths, outcomes = wide(under(main, protocol))
    axes.plot(
        np.sqrt(year * paths["ALLMBF (r)"]), dashes, lw=0.9, label=label(protocol, "protocol")
    )
axes.fill_between(
    outcomes.index, np.sqrt(year * outcomes), color=GREY, alpha=0.35, lw=0, label="outcome"
)
axes.set(xlabel="origin", ylabel="volatility (% a year)", ylim=0)
axes.legend(ncols=3)
show_figure(
    canvas, "The regression on all model-based forecasts, ALLMBF (r), under both protocols."
)
say(
    f"In real time its MSE is {errors[1].mean() / errors[0].mean():.1f} times as large, and its {longest} worst",
    f"days make {errors[1].nlargest(longest).sum() / errors[1].sum():.0%} of it.",
)

# %% [markdown]
# ### Do the regression combinations still win?
#
# A rank can hang on the {term}`proxy` for the true variance. So we keep the single forecasts, and learn and score the
# combinations on other proxies too. We also try convex weights, which are not negative and sum to one.

# %% tags=["hide-input"]
proxies = {}
for name, table in markets.items():
    candidates = {"RV": table["rv"], "squared returns": table["ret"] ** 2}
    if "high" in table:
        candidates["range"] = whole_day(table.assign(rv=np.log(table["high"] / table["low"]) ** 2))[
            "rv"
        ]
    for proxy, values in candidates.items():
        if proxy == "RV" or values.corr(table["rv"]) < 0.999:  # RV may be made from one of them
            proxies[name, proxy] = table.assign(rv=values)

# %%
scored = {}
for ((name, proxy), table), weights in product(proxies.items(), ["free", "convex"]):
    rows = single.query("series == @name and horizon == @longest")
    outcomes = pd.Series(target.outcomes(table, longest), table.index)
    rows = rows.assign(actual=outcomes[rows["origin"]].to_numpy())
    rows = add_combinations(rows, restriction="convex" if weights == "convex" else None)
    for protocol in PROTOCOLS:
        for loss, daily in daily_losses(rows, protocol).items():
            scored[name, weights, proxy, protocol, loss.upper()] = daily

ranks = pd.Series(
    {key: daily.mean().rank().filter(like="(r)").min() for key, daily in scored.items()}
)
ranks = ranks.astype(int).rename_axis(["series", "weights", "proxy", "protocol", None])

# A win by MSE counts only if it survives the loss of any one day, or of any one month.
wins = Counter()
for (name, proxy), protocol in product(proxies, PROTOCOLS):
    daily = scored[name, "free", proxy, protocol, "MSE"]
    for span, days in {"day": 1, "month": longest}.items():
        rest = (daily.sum() - daily.rolling(days).sum()).dropna()
        wins[protocol, span] += int(rest.idxmin(axis=1).str.endswith("(r)").all())

# %% tags=["hide-input"]
n_models = main["model"].nunique()
table = ranks.unstack([3, 4]).rename(index="{} weights".format, level="weights")
table = table.sort_index(level=[0, 1], ascending=[True, False], sort_remaining=False)
show_table(table, f"The rank of the best regression combination among {n_models} forecasts.")
firsts = ranks.eq(1).groupby("protocol").sum()
say(
    f"A regression combination comes first in {firsts['published']} of these {len(ranks) // 2} races under the",
    f"published protocol, and in {firsts['real-time']} in real time. With free weights and by MSE, it wins",
    f"{wins['published', 'day']} of {len(proxies)} under the published protocol whichever day is left out, and {wins['published', 'month']}",
    f"whichever {longest} days in a row are.",
)

# %% [markdown]
# ### The claims
#
# Each test runs on our tables and on the paper's. The verdicts are at the top of the page.


# %%
def winners(numbers, table):
    return [losses.idxmin() for _, losses in numbers(table=table).iterrows()]


def in_set(numbers, table, model):
    return numbers(table=table, model=model, statistic=".*_mcs_p") > 0.05


def rv_helps(numbers):
    loss = numbers(table=1, model=["GARCH", "GJR", "GARCHRV", "GJRRV"])
    return [*(loss["GARCHRV"] < loss["GARCH"]), *(loss["GJRRV"] < loss["GJR"])]


CLAIMS = {
    "ARMA or ARFIMA for realized variance is the best single forecast.": (
        lambda numbers: [name in ("ARMA", "ARFIMA") for name in winners(numbers, 1)],
        "losses",
    ),
    "Realized variance improves GARCH forecasts.": (rv_helps, "losses and models"),
    "Among single forecasts, implied volatility is significantly worse under MSE.": (
        lambda numbers: ~in_set(numbers, 2, IV),
        "test statistics",
    ),
    "Among single forecasts, it is not significantly worse under QLIKE.": (
        lambda numbers: in_set(numbers, 3, IV),
        "test statistics",
    ),
    "A regression combination has the lowest loss of all.": (
        lambda numbers: [name.endswith("(r)") for name in winners(numbers, 4)],
        "losses",
    ),
    "Against the combinations, implied volatility drops out of the 95% set.": (
        lambda numbers: ~in_set(numbers, [5, 6], IV),
        "losses and test statistics",
    ),
    "Under QLIKE, so do ARMA and ARFIMA.": (
        lambda numbers: ~in_set(numbers, 6, ["ARMA", "ARFIMA"]),
        "models and test statistics",
    ),
}

# %% tags=["hide-input"]
counts = {}
for claim, (test, counted) in CLAIMS.items():
    chapter.test(claim, lambda numbers, test=test: test(partial(numbers, series=series)), counted)
    for name, protocol in product(list(markets)[1:], PROTOCOLS):
        cases = np.ravel(test(partial(chapter.numbers, protocol, series=name)))
        counts.setdefault(protocol, {})[claim] = f"{cases.sum()} of {cases.size}"
if counts:
    table = pd.DataFrame(counts).rename_axis(index="claim", columns="protocol")
    show_table(table, f"The same claims on the {label(name)}: true cases.")

# %% [markdown] tags=["paper-only"]
# ### Why numbers differ

# %% tags=["hide-input", "paper-only"]
chapter.causes_here()

# %% [markdown] tags=["paper-only"]
# ## Departures from the paper
#
# - **Realized variance is a stand-in**, and it is both an input and the target. A claim that fails here may well hold on
#   the paper's series.
# - **The published protocol follows the text** of the working paper. We have not seen the authors' code, which may
#   have left a gap of a month. Scoring both protocols on the same days costs the first 21 forecasts.
# - **QLIKE is a sum over the days.** The paper states no scale, and a sum has the size of its numbers.
# - **ARMA and ARFIMA model $\log RV$.** The working paper names both the log and the square root. Forecasts are
#   turned back with the lognormal correction. We keep $0\le d<0.5$, and mark a fit with $d$ at 0.49 or more. The rolling
#   fits use the fast likelihood, which is exact for ARMA.
# - **The squared VIX is divided by 365**, as a footnote of the paper suggests. Exercise 3 tries 252.
# - **Equation (1) is as printed**, with the total $h_{t-1}$ on the right. Beyond one day, $RV$ is
#   forecast as the variance forecast times the ratio of their means in the window.
# - **In SVRV**, future surprises in $\log RV$ count as normal shocks. Both SV models remove the
#   sample mean from returns.
# - **A regression forecast at or below zero** is replaced by the mean outcome of its training rows, and marked.
# - **The bootstrap** uses circular blocks of 44 days. The paper gives no length. The last model left
#   in a set is shown with $p=1$.
# - **The last claim is in the paper's prose**, but its Table 6 gives ARFIMA p-values above 0.05. So we do not count
#   it as a test of the replication.

# %% [markdown]
# ## Exercises
#
# **1.** Fit ARFIMA to the first window by the exact and by the fast likelihood. How far apart are the
# forecasts?

# %% tags=["solution"]
first_window, table = market.iloc[: p.window], {}
for name in ("exact", "fast"):
    fit = models.ARFIMA(exact=name == "exact").fit(first_window)
    table[name] = [fit.params["d"], fit.params["ar1"], fit.forecast(22).mean()]
show_table(pd.DataFrame(table, ["d", "AR(1)", "22-day forecast"]).T, "ARFIMA(1,d,0) for log RV.", 4)

# %% [markdown]
# **2.** Is the SV filter's grid fine enough? Halve it and double it.

# %% tags=["solution"]
fits = {points: models.SV(points=points).fit(first_window) for points in (32, 64, 128)}
table = {points: {**fit.params, "log-likelihood": fit.loglik} for points, fit in fits.items()}
show_table(pd.DataFrame(table).T.rename_axis("points"), "SV on the first window.", 4)

# %% [markdown]
# **3.** Dividing the squared index by 365 days and not by 252 removes about a third of it, which works against the
# {term}`variance risk premium`. How does implied volatility rank under each?

# %% tags=["solution"]
rows, table = main[main["model"].isin(SINGLE)], {}
for days in (365, 252):
    scale = np.where(rows["model"] == IV, p.implied_days / days, 1)
    scaled = rows.assign(forecast=rows["forecast"] * scale)
    table[f"over {days}"] = {
        name.upper(): losses(scaled, loss).mean().rank().get(IV) for name, loss in LOSSES.items()
    }
show_table(
    pd.DataFrame(table).T, f"Its rank among {len(SINGLE)} single forecasts, if it is one.", 0
)

# %% [markdown]
# **4.** If the published protocol gains from seeing the future, the gap between the protocols should
# widen as the weights are learnt on fewer forecasts. Does it?

# %% tags=["solution"]
days, table = daily_losses(main, "real-time")["mse"].index, {}
for length in (p.weight_window, p.weight_window // 2, max(p.weight_window // 4, 20)):
    combined = add_combinations(rows, length).query("origin in @days")
    table[length] = {each: losses(under(combined, each))["ALLMBF (r)"].mean() for each in PROTOCOLS}
table = pd.DataFrame(table).T.rename_axis(index="forecasts", columns="protocol")
show_table(table, "MSE of ALLMBF (r). The unfinished targets are more of a shorter window.", 3)

# %% [markdown] tags=["appendix", "paper-only"]
# ## Appendix: why numbers differ
#
# ### The level of realized variance
#
# GARCH, GJR and the VIX use no realized variance, so their forecasts should be much like the paper's. Suppose that the
# paper's $RV$ is $k$ times ours. Its summed QLIKE is then $\sum\log f + k\sum RV/f$, and each of the three printed sums
# gives a value of $k$.

# %% tags=["paper-only"]
paths, outcomes = wide(under(main, "real-time"))
paths = paths[["GARCH", "GJR", "VIX"]]
printed = chapter.numbers("printed", table=1, statistic="qlike", model=list(paths)).mean()
k = (printed - np.log(paths).sum()) / (1 / paths).mul(outcomes, axis=0).sum()
show_table(k.to_frame("k").dropna(), "The factor that each printed sum implies.", 3)

# %% [markdown] tags=["paper-only"]
# We try their mean. Multiplying $RV$ by a constant multiplies the ARMA and ARFIMA forecasts by it. In the other models
# a coefficient absorbs it. The factor comes from print, so this is a variant and is not graded as ours.

# %% tags=["paper-only"]
rows = single.query("series == 'spx'")
scale = np.where(rows["model"].isin(["ARMA", "ARFIMA"]), k.mean(), 1)
larger = rows.assign(forecast=rows["forecast"] * scale, actual=rows["actual"] * k.mean())
under_variant = {}


def with_larger_rv(block=p.block):
    make_tables(add_combinations(larger), ["published"], block=block)
    cases = {claim: np.ravel(test(chapter.numbers)) for claim, (test, _) in CLAIMS.items()}
    under_variant[f"blocks of {block} days"] = {
        claim: f"{each.sum()} of {each.size}" for claim, each in cases.items()
    }


FITTED = "the QLIKE of GARCH, GJR and the VIX"
for cells, statistic in {"QLIKE": "qlike", "MSE": "mse", "p-values": ".*_p"}.items():
    name = f"a larger realized variance, for the {cells}"
    chapter.variant(name, with_larger_rv, fitted_on=FITTED, statistic=statistic)

# %% [markdown] tags=["paper-only"]
# ### The bootstrap
#
# Losses over a month overlap, so a sound block is at least a month long. We try two other such lengths and two other seeds.
# Shorter blocks understate the sampling error, and are a variant.

# %% tags=["paper-only"]
again = partial(make_tables, main, ["published"])
for days in (22, 66):
    chapter.harmless("bootstrap blocks of 22 or 66 days", partial(again, block=days))
for offset in (1, 2):
    chapter.harmless("another bootstrap seed", partial(again, seed=p.seed + offset))
name, shorter = (
    "a larger realized variance and blocks of 10 days",
    partial(with_larger_rv, block=10),
)
chapter.variant(name, shorter, tried=8, fitted_on="Tables 2, 3, 5 and 6", statistic=".*_p")

# %% [markdown] tags=["paper-only"]
# ### The claims under these variants
#
# If a claim holds with the larger realized variance, its verdict in the chapter may owe more to our stand-in than to
# the paper.

# %% tags=["paper-only"]
show_table(
    pd.DataFrame(under_variant).rename_axis("claim"), "True cases under the published protocol."
)

# %% tags=["hide-input"]
free = ranks.xs("free", level="weights").unstack([2, 3]).loc[list(markets)]
canvas, panels = figure(1, 2, height=0.85 + 0.24 * len(free), sharey=True)
rows = [f"{label(name)}: " * (len(markets) > 1) + proxy for name, proxy in free.index]
for axes, loss in zip(panels, ("MSE", "QLIKE"), strict=True):
    axes.hlines(rows, free["published", loss], free["real-time", loss], color=GREY, lw=1, zorder=1)
    for protocol, marker, colour in zip(PROTOCOLS, "oD", COLOURS, strict=False):
        axes.scatter(
            free[protocol, loss],
            rows,
            30,
            colour,
            marker=marker,
            label=label(protocol, "protocol"),
            zorder=2,
        )
    axes.set(
        xlabel=f"rank by {loss} (1 is best)", xlim=(0, n_models + 0.5), ylim=(len(rows) - 0.5, -0.5)
    )
    axes.set_xticks([1, *range(5, n_models + 1, 5)])
canvas.legend(*axes.get_legend_handles_labels(), loc="outside upper right", ncols=2)
live, with_iv = free["real-time"].to_numpy(), np.ravel(in_set(ours, [5, 6], IV))
claim = next(claim for claim in CLAIMS if claim.startswith("Against"))
dropped = under_variant["blocks of 10 days"][claim] if chapter.graded else ""
chapter.finish(
    forecasts,
    f"Whichever day is left out, a regression combination has the lowest MSE in {wins['published', 'day']} of {len(free)} race{'s' * (len(free) > 1)}",
    f"under the published protocol, whose weights learn from outcomes not yet known. In real time it wins {wins['real-time', 'day']},",
    f"and the best one ranks {' to '.join(map(str, np.unique([live.min(), live.max()])))} of {n_models}.",
    f"Implied volatility stays in the 95% set in {with_iv.sum()} of {with_iv.size} tests."
    * bool(with_iv.size),
    f"With a larger RV and shorter bootstrap blocks, both inferred from print, it drops out in {dropped}."
    * chapter.graded,
    figure=(
        canvas,
        "The rank of the best regression combination. Each row is a race on another proxy for the true variance.",
    ),
)
