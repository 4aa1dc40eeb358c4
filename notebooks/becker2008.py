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
# Option traders can look at every model, so implied volatility might already be the best mix of
# their forecasts. Is it, or can a statistician combine the models better?
#
# Becker and Clements (2008) compare ten forecasts of the next month's variance and eight
# combinations of them. They report that time-series models of realized variance are the best single
# forecasts, that regression combinations are better still, and that implied volatility is
# significantly worse.
#
# This chapter builds on the lessons on [GARCH and stochastic volatility](../course/garch_and_sv.ipynb),
# [evaluation](../course/evaluating.ipynb) and [look-ahead](../course/look_ahead.ipynb).
#
# ## Verdict

# %% tags=["hide-input"]
import numpy as np
import pandas as pd

from volkit import Target, backtest, combine, models, under
from volkit.book import Chapter, verdict_here
from volkit.data import load, whole_day
from volkit.evaluation import losses, model_confidence_set, wide
from volkit.report import figure, label, listed, say, show_figure, show_table

verdict_here()

# %% [markdown]
# ## Parameters
#
# A parameter left at `None` takes the paper's setting, or one that suits other data.

# %% tags=["parameters"]
start = None  # first day, as 1990-01-02
end = None  # last day
window = None  # days in each estimation window
horizons = None  # days ahead, as [22]
seed = None  # for the bootstrap
resamples = None  # for the model confidence set
block = None  # days in a bootstrap block
weight_window = None  # past forecasts that combination weights are learnt on
transform = None  # ARMA and ARFIMA model the "log" or the "sqrt" of realized variance
implied_days = None  # implied variance is the squared index over 365 or 252
rescale = None  # scale realized variance up to the whole day's, by a trailing ratio
later_sample = None  # repeat the design on the realized library's data
data = prices = realized = implied = intraday = None  # your own files
out = None  # a folder for forecasts.csv, results.csv and the rest

# %% tags=["hide-input"]
chapter = Chapter(
    "becker2008",
    globals(),
    files=["sp500.csv", "vix.csv", "sp500-realized-1990.rda", "oxfordman-spx.csv"],
    paper=dict(
        start="1990-01-02",
        end="2003-10-17",
        window=1000,
        horizons=[22],
        seed=0,
        resamples=10_000,
        block=44,
        weight_window=500,
        transform="log",
        implied_days=365,
        rescale=True,
        later_sample=True,
    ),
    elsewhere=dict(later_sample=False),
    on_sample=dict(window=500, weight_window=250),
    choices=dict(transform=["log", "sqrt"]),
    needs=["ret", "rv"],
)
p = chapter.settings

# %% [markdown]
# ## Data
#
# GARCH and implied volatility speak of the whole day, and most realized variances cover trading hours
# only. To compare them fairly we multiply each day's $RV_t$ by the ratio of squared returns to $RV$
# over the past 250 days.

# %% [markdown] tags=["paper-only"]
# The S&P 500 returns and the VIX are the paper's own. Its 30-minute realized variance is not public,
# and our stand-in is poor: one-minute index returns, which catch well under half of the daily
# variance. So rankings and confidence sets can be compared with the paper's, but levels cannot. We
# also repeat the design on 2000-2016, with the Oxford-Man variance plus the squared overnight return.


# %%
def rescaled(table):
    return whole_day(table) if p.rescale else table


if chapter.source == "paper":
    daily = load("sp500.csv")[["ret"]].join(load("vix.csv"), how="inner")
    early = daily.join(load("sp500-realized-1990.rda"), how="inner")
    markets = {"spx": rescaled(early.loc[chapter.span])}
    if p.later_sample:
        library = load("oxfordman-spx.csv")
        with_night = library["rv"] + library["overnight"] ** 2
        markets["spx-2000-2016"] = daily.assign(rv=with_night).dropna()
else:
    markets = {chapter.series: rescaled(chapter.market)}
series, market = next(iter(markets.items()))
days_needed = p.window + p.weight_window + 2 * max(p.horizons) + 3 * p.block
chapter.describe(markets, days_needed)

# %% [markdown]
# ## Method
#
# The target is the mean of $RV$ over the next 22 days. Five forecasts restrict one GARCH equation,
#
# $$h_t = \omega + (\alpha + \alpha^- 1_{\varepsilon_{t-1}<0})\,\varepsilon_{t-1}^2 + \beta h_{t-1} + c_t,
# \qquad c_t = \rho\,c_{t-1} + \gamma\,RV_{t-1}. \tag{1}$$
#
# GARCH has $\alpha^-=\gamma=0$, and GJR frees $\alpha^-$. GARCHRV and GJRRV add realized variance,
# with $\rho=0$. GJRRVG frees $\rho$ as well.
#
# In the stochastic volatility models, SV ($\gamma=0$) and SVRV, the variance has a shock of its own
# and is never observed:
#
# $$\log\sigma_t^2 = \alpha + \beta\log\sigma_{t-1}^2 + \gamma\left(\log RV_{t-1} - E_{t-1}\log\sigma_{t-1}^2\right) + w_t. \tag{2}$$
#
# Their likelihood comes from a filter that carries the whole distribution of $\log\sigma_t^2$ on a
# grid. Two more models treat $x_t=\log RV_t$ as an ordinary time series, with short memory
# (ARMA(2,1), $d=0$) or long (ARFIMA(1,$d$,0)):
#
# $$\phi(L)(1-L)^d(x_t-\mu) = \theta(L)\,\varepsilon_t. \tag{3}$$
#
# The tenth forecast is the implied volatility index, turned into a daily variance.

# %%
target = Target("rv", "mean")
IV = "IV" if chapter.source == "own" else "VIX"
with_rv = dict(regressors=["rv"], future="follow")
single = [
    models.GARCH("GARCH"),
    models.GARCH("GJR", asymmetric=True),
    models.GARCH("GARCHRV", **with_rv),
    models.GARCH("GJRRV", asymmetric=True, **with_rv),
    models.GARCH("GJRRVG", asymmetric=True, component=True, **with_rv),
    models.SV("SV"),
    models.SV("SVRV", realized=True),
    models.ARFIMA("ARMA", p=2, q=1, d=0, transform=p.transform),
    models.ARFIMA("ARFIMA", p=1, q=0, transform=p.transform),
    models.Implied(IV, scale=252 / p.implied_days),
]
single = chapter.usable(single, market)
SINGLE = [model.name for model in single]
single_forecasts = backtest(markets, single, target, p.window, p.horizons)

# %% [markdown]
# Four groups are combined, each with equal weights (u) and by regression (r). ALLMBF has all the
# model-based forecasts, and ALL adds implied volatility to them. A regression forecast at or below zero is replaced by the mean outcome of its training rows, and marked.
#
# The paper fits the weights for day $t$ on the forecasts made from $t-500$ to $t-1$. The last 21 of
# those have targets that end after $t$. That is the **published** protocol. In **real time** we take
# the last 500 forecasts whose targets are complete.

# %%
GROUPS = {"ARMA+ARFIMA": ["ARMA", "ARFIMA"], "ALLMBF": [name for name in SINGLE if name != IV]}
if IV in SINGLE:
    GROUPS |= {f"ARMA+ARFIMA+SVRV+{IV}": ["ARMA", "ARFIMA", "SVRV", IV], "ALL": SINGLE}


def add_combinations(rows, window=p.weight_window):
    combinations = [models.EqualWeights(f"{name} (u)", members) for name, members in GROUPS.items()]
    for name, members in GROUPS.items():
        for complete in (True, False):
            options = dict(complete_targets=complete, guard="positive")
            combinations.append(models.GrangerRamanathan(f"{name} (r)", members, window, **options))
    return combine(rows, combinations)


forecasts = add_combinations(single_forecasts)
chapter.show_status(forecasts)

# %% [markdown]
# The mark “d at its bound” says that $d$ came out at 0.49 or more, the edge of stationarity. Such
# forecasts are used as they are.
#
# The losses are the squared error and QLIKE, here $\log f + RV/f$, summed over the forecasts as the
# paper seems to print it. The model confidence set (MCS) of Hansen, Lunde and Nason (2011) tests
# whether all models are equally good, drops the worst if not, and repeats. The *range* statistic takes
# the largest gap between two models' losses, and the *semi-quadratic* one sums the squares of all gaps.

# %%
PROTOCOLS = ("published", "real-time")
LOSSES = {"mse": "mse", "qlike": lambda forecast, actual: np.log(forecast) + actual / forecast}


def confidence_sets(daily_losses):
    """Both statistics, in order of elimination."""
    options = dict(elimination="average", block=p.block, resamples=p.resamples, seed=p.seed)
    by_range = model_confidence_set(daily_losses, "range", **options)
    by_squares = model_confidence_set(daily_losses, "semi-quadratic", **options)
    return by_range.add_prefix("range_").join(by_squares.add_prefix("sq_"))


daily_losses = {}  # by series, horizon, protocol and loss, on the days that both protocols cover
for (name, horizon), rows in forecasts.groupby(["series", "horizon"]):
    rows = rows[rows["origin"].isin(wide(under(rows, "real-time"))[1].index)]
    for protocol in PROTOCOLS:
        for loss, function in LOSSES.items():
            daily_losses[name, horizon, protocol, loss] = losses(under(rows, protocol), function)
sets = {key: confidence_sets(table) for key, table in daily_losses.items()}

# %% [markdown]
# ## The paper's tables and figures

# %% tags=["hide-input"]
shown = {
    "iv": ("implied volatility", market.get("iv")),
    "rv": ("realized volatility", np.sqrt(252 * market["rv"])),
}
shown = [each for column, each in shown.items() if column in market]
canvas, panels = figure(len(shown), height=2.1 * len(shown), sharex=True, sharey=True)
for axes, (title, values) in zip(np.atleast_1d(panels), shown, strict=True):
    axes.plot(values, lw=0.6)
    axes.set(title=title, ylabel="% a year")
axes.set(xlabel="date")
show_figure(canvas, "Figure 1. The daily data, as annual volatilities.")


# %% [markdown]
# ### Single forecasts
#
# A confidence-set table lists the models in the order they are dropped. The first p-value is that of
# the round in which a model goes, and the MCS p-value is the largest so far. The 95% set holds the
# models whose MCS p-value is above 0.05.


# %% tags=["hide-input"]
def scores(name, horizon, protocol):
    mse, qlike = (daily_losses[name, horizon, protocol, loss] for loss in LOSSES)
    return pd.DataFrame({"mse": mse.mean(), "qlike": qlike.sum()}).sort_values("mse")


for horizon in p.horizons:
    for protocol in PROTOCOLS:
        table = scores(series, horizon, protocol)
        chapter.record(1, table[table.index.isin(SINGLE)], series, "", horizon, protocol=protocol)
        chapter.record(4, table, series, "", horizon, protocol=protocol)
        for loss, few, many in (("mse", 2, 5), ("qlike", 3, 6)):
            key = (series, horizon, protocol, loss)
            among_single = confidence_sets(daily_losses[key][SINGLE])
            chapter.record(few, among_single, series, loss, horizon, protocol=protocol)
            chapter.record(many, sets[key], series, loss, horizon, protocol=protocol)
chapter.table(1, "Losses of the single forecasts, best MSE first.")
chapter.table(2, "Their confidence set under MSE, in our order of elimination.")
chapter.table(3, "Their confidence set under QLIKE.")

# %% [markdown]
# ### With the combinations
#
# Only the regression combinations (r) change with the protocol. The other models' p-values move
# because their rivals do.

# %% tags=["hide-input"]
chapter.table(4, "Losses with the combinations.")
chapter.table(5, "The confidence set of all forecasts under MSE.")
chapter.table(6, "The confidence set of all forecasts under QLIKE.")

# %% [markdown] tags=["paper-only"]
# ### Rankings and sets beside the paper's
#
# With a stand-in for the target, the fair question is whether the models fall in the same order.


# %% tags=["hide-input", "paper-only"]
def members(pvalues):
    return set(pvalues.index[pvalues > 0.05])


if chapter.graded:
    few, many = chapter.printed(table=1), chapter.printed(table=4)
    agreement = {}
    for protocol in PROTOCOLS:
        for loss, table in (("mse", "5"), ("qlike", "6")):
            ours = members(sets[series, 22, protocol, loss]["range_mcs_p"])
            theirs = members(chapter.printed(table=table)["range_mcs_p"])
            means = scores(series, 22, protocol)[loss]
            agreement[label(protocol, "protocol"), loss.upper()] = {
                "rank correlation, single": means.corr(few[loss], method="spearman"),
                "rank correlation, all": means.corr(many[loss], method="spearman"),
                "in our set": len(ours),
                "in the paper's": len(theirs),
                "in both": len(ours & theirs),
                "only in the paper's": listed(sorted(theirs - ours)),
            }
    show_table(
        pd.DataFrame.from_dict(agreement, orient="index"),
        "Spearman correlations with the printed losses, and the 95% sets (range statistic).",
        2,
    )
else:
    say("This comparison needs the paper's data and settings.")

# %% [markdown]
# ## Audit
#
# ### Look-ahead
#
# The [look-ahead test](../course/look_ahead.ipynb) should move no real-time forecast. A short weight
# window keeps it quick.


# %%
def short_run(table):
    rows = backtest(rescaled(table), single, target, p.window, p.horizons)
    return add_combinations(rows, window=40)


chapter.audit(short_run, market, days=p.window + 50 + max(p.horizons))

# %% [markdown]
# ### Do the regression combinations still win?
#
# Both halves of each table are our own numbers, on the same days.

# %% tags=["hide-input"]
longest, ranks = max(p.horizons), {}
for name in markets:
    for protocol in PROTOCOLS:
        table = scores(name, longest, protocol)
        ranks[label(name), protocol, "MSE"] = table["mse"]
        ranks[label(name), protocol, "MSE rank"] = table["mse"].rank().astype(int)
        ranks[label(name), protocol, "QLIKE rank"] = table["qlike"].rank().astype(int)
ranks = pd.DataFrame(ranks).rename_axis(columns=[None, "protocol", None])
for series_id in markets:
    name = label(series_id)
    table = ranks[name].sort_values(("published", "MSE"))
    show_table(table, f"{name}: every forecast under both protocols.", 3)
    regressions = table.filter(like="(r)", axis=0)
    sentences = []
    for protocol, words in zip(PROTOCOLS, ["As published,", "In real time,"], strict=True):
        rank = regressions[protocol, "MSE rank"].min()
        sentences += [
            f"{words} the lowest MSE is that of {table[protocol, 'MSE'].idxmin()},",
            f"and the best regression combination ranks {rank} of {len(table)}.",
        ]
    worst = table["real-time", "MSE"].idxmax()
    squares = daily_losses[series_id, longest, "real-time", "mse"][worst]
    share = squares.nlargest(22).sum() / squares.sum()
    say(*sentences, f"The worst, {worst}, owes {share:.0%} of its squared error to 22 origins.")

# %% [markdown]
# ### How is the index turned into a daily variance?
#
# The squared index can be divided by 365 calendar days, as a footnote of the paper suggests, or by
# 252 trading days. The first removes about a third, which works against the risk premium.

# %% tags=["hide-input"]
scalings = {}
for name in markets if IV in SINGLE else ():
    origins = daily_losses[name, longest, "real-time", "mse"].index
    rows = single_forecasts.query("series == @name and horizon == @longest and origin in @origins")
    for days in (365, 252):
        scaled = rows.assign(
            forecast=rows["forecast"] * np.where(rows["model"] == IV, p.implied_days / days, 1)
        )
        means = pd.DataFrame(
            {loss: losses(scaled, function).mean() for loss, function in LOSSES.items()}
        )
        rank = means.rank().astype(int).loc[IV]
        scalings[label(name), f"over {days}"] = {
            "MSE": means.at[IV, "mse"],
            "rank by MSE": rank["mse"],
            "rank by QLIKE": rank["qlike"],
        }
if scalings:
    show_table(
        pd.DataFrame.from_dict(scalings, orient="index"),
        f"{IV} among the {len(SINGLE)} single forecasts.",
        3,
    )

# %% [markdown]
# ### The claims


# %% tags=["hide-input"]
def cases(name, protocol):
    means = [
        column for horizon in p.horizons for _, column in scores(name, horizon, protocol).items()
    ]

    def pvalues(*chosen):
        return [
            sets[name, h, protocol, loss][column]
            for h in p.horizons
            for loss in chosen
            for column in ("range_mcs_p", "sq_mcs_p")
        ]

    return {
        "ARMA or ARFIMA for realized variance is the best single forecast.": (
            [loss[SINGLE].idxmin() in ("ARMA", "ARFIMA") for loss in means],
            "losses",
        ),
        "Realized variance improves GARCH forecasts.": (
            [loss[f"{model}RV"] < loss[model] for loss in means for model in ("GARCH", "GJR")],
            "losses and models",
        ),
        "A regression combination has the lowest loss of all.": (
            [loss.idxmin().endswith("(r)") for loss in means],
            "losses",
        ),
        "Under QLIKE, no single forecast stays in the 95% confidence set.": (
            [each[SINGLE].max() <= 0.05 for each in pvalues("qlike")],
            "test statistics",
        ),
        "Implied volatility drops out of the 95% confidence set.": (
            [each[IV] <= 0.05 for each in pvalues(*LOSSES) if IV in each],
            "losses and test statistics",
        ),
    }


all_cases = {(name, protocol): cases(name, protocol) for name in markets for protocol in PROTOCOLS}
for protocol in PROTOCOLS:
    for claim, (outcomes, counted) in all_cases[series, protocol].items():
        chapter.claim(claim, outcomes, counted, protocol)
chapter.mark_data("stand-in")
chapter.explain(
    "the realized variance is a stand-in, and the paper does not state the scale of its losses",
    table=[1, 4],
)
chapter.explain("the realized variance is a stand-in, so the models leave the set in another order")
best = {
    protocol: ranks[label(series), protocol, "MSE rank"].filter(like="(r)").min()
    for protocol in PROTOCOLS
}
chapter.finish(
    forecasts,
    f"By squared error, the best regression combination ranks {best['published']} of {len(ranks)}",
    "when its weights are learnt on outcomes that were not yet known, as in the published",
    f"protocol. In real time it ranks {best['real-time']}.",
    "The realized variance here is a stand-in for the paper's." * (chapter.source == "paper"),
)
for name in list(markets)[1:]:
    counts = {}
    for protocol in PROTOCOLS:
        found = all_cases[name, protocol].items()
        counts[protocol] = {claim: f"{sum(each)} of {len(each)}" for claim, (each, _) in found}
    table = pd.DataFrame(counts).rename_axis(index="claim", columns="protocol")
    show_table(table, f"The same claims on the {label(name)}: true cases.")

# %% [markdown] tags=["paper-only"]
# ## Departures from the paper
#
# - **Realized variance is a stand-in**, and it is both an input and the target.
# - **Both protocols are scored on the same days**: those for which real-time weights exist, which
#   is 21 fewer than the paper's design allows.
# - **ARMA and ARFIMA model $\log RV$.** The working paper leaves the choice open. Forecasts are
#   turned back with the lognormal correction. We keep $0\le d<0.5$. The rolling fits use the fast
#   likelihood, which is exact for ARMA.
# - **Equation (1) is as printed**, with the total $h_{t-1}$ on the right. Beyond one day, $RV$ is
#   forecast as the variance forecast times the ratio of their means in the window.
# - **In SVRV**, future surprises in $\log RV$ count as normal shocks. Both SV models remove the
#   sample mean from returns.
# - **The bootstrap** uses circular blocks of 44 days. The paper gives no length. The last model left
#   in a set is shown with $p=1$.

# %% [markdown]
# ## Exercises
#
# **1.** Fit ARFIMA to the first window by the exact and by the fast likelihood. How far apart are the
# forecasts?

# %% tags=["solution"]
first_window = market.iloc[: p.window]
table = {}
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
# **3.** If the published protocol gains from seeing the future, the gap between the protocols should
# widen as the weights are learnt on fewer forecasts. Does it?

# %% tags=["solution"]
rows, gains = single_forecasts.query("series == @series and horizon == @longest"), {}
origins = daily_losses[series, longest, "real-time", "mse"].index
for length in (p.weight_window, p.weight_window // 2, max(p.weight_window // 4, 20)):
    combined = add_combinations(rows, length).query("origin in @origins")
    gains[length] = {each: losses(under(combined, each))["ALLMBF (r)"].mean() for each in PROTOCOLS}
table = pd.DataFrame(gains).T.rename_axis(index="forecasts", columns="protocol")
show_table(table, "MSE of ALLMBF (r). The unfinished targets are more of a shorter window.", 3)
