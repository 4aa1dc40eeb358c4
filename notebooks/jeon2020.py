# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # When to trust the options market: Jeon, Seo and Kim (2020)
#
# Implied volatility helps to forecast realized variance. Does it help more when traders are unsure
# how large the risk is?
#
# Jeon, Seo and Kim (2020) measure that uncertainty by the recent volatility of implied volatility,
# the *vol-of-vol*. They report that letting it scale the weight on implied variance improves
# next-day forecasts in seven HAR models, most of all in a crisis, and does not help at a week or a
# month.
#
# This chapter builds on the lessons on [measuring volatility](../course/measuring.ipynb),
# [HAR](../course/har_and_long_memory.ipynb) and [evaluation](../course/evaluating.ipynb).
#
# ## Verdict

# %% tags=["hide-input"]
from itertools import product

import numpy as np
import pandas as pd
from statsmodels.stats.diagnostic import acorr_ljungbox

from volkit import Target, backtest, models, under
from volkit.book import Chapter, verdict_here
from volkit.data import load
from volkit.evaluation import diebold_mariano, losses, model_confidence_set
from volkit.models import terms
from volkit.report import COLOURS, figure, listed, say, show_figure, show_table

verdict_here()

# %% [markdown]
# ## Parameters
#
# A parameter left at `None` takes the paper's setting, or one that suits other data.

# %% tags=["parameters"]
start = None  # first day, as 1996-02-01
end = None  # last day
window = None  # days in each rolling window, and in the first increasing one
horizons = None  # days ahead, as [1, 5, 22]
seed = None  # for the bootstrap
resamples = None  # for the model confidence set
block = None  # days in a bootstrap block
guard = None  # for wild forecasts: "range", "clip" or "positive"
crisis = None  # first and last day of Table 7; on other data, the most turbulent year
data = prices = realized = implied = intraday = None  # your own files
out = None  # a folder for forecasts.csv, results.csv and the rest

# %% tags=["hide-input"]
GUARDS = ["range", "clip", "positive"]
chapter = Chapter(
    "jeon2020",
    globals(),
    files=["sp500-futures-realized.xlsx", "vix.csv", "sp500.csv"],
    paper=dict(
        start="1996-02-01",
        end="2014-08-29",
        window=1000,
        horizons=[1, 5, 22],
        seed=0,
        resamples=10_000,
        block=22,
        guard="range",
        crisis=["2007-11-01", "2009-06-30"],
    ),
    elsewhere=dict(crisis=[]),
    on_sample=dict(window=500),
    choices=dict(guard=GUARDS),
    needs=["rv", "iv"],
)
p = chapter.settings

# %% [markdown]
# ## Data
#
# $RV_t$ is the day's realized variance and $IV_t$ the squared implied volatility index divided by
# 252, both in percent squared. With $\sigma_t$ for the index itself, the vol-of-vol is
#
# $$VoV_t = \frac{\operatorname{sd}(\sigma_{t-21},\dots,\sigma_t)}{\operatorname{mean}(\sigma_{t-21},\dots,\sigma_t)}. \tag{1}$$

# %% [markdown] tags=["paper-only"]
# The paper's S&P 500 futures data are not public. We use those of Bollerslev, Patton and Quaedvlieg
# (2016), which begin 14 months later and end a year sooner. The VIX is the paper's own.

# %%
if chapter.source == "paper":
    series, index = "spx", load("vix.csv")
    index = index[index.index.isin(load("sp500.csv").index)]  # the VIX file has some holidays
    market = load("sp500-futures-realized.xlsx").join(index, how="inner").loc[chapter.span]
else:
    series, index, market = chapter.series, chapter.market, chapter.market
chapter.describe({series: market}, days_needed=p.window + max(p.horizons) + 150)
if "rav" not in market and "bpv" in market:
    market = market.assign(rav=np.sqrt(market["bpv"]))
    say("In HARAV, the root of bipower variation stands in for the realized absolute value.")

# %% [markdown]
# ## Method
#
# The target is the mean of $RV$ over the next $h$ days. Each model is a regression
#
# $$\overline{RV}_{t+1:t+h} = \beta_0 + \boldsymbol\beta' \mathbf z_t + (\beta_{IV} + \beta_{IVV}\,VoV_t)\,IV_t + \varepsilon_{t+h}, \tag{2}$$
#
# fitted once with $\beta_{IVV}=0$ and once without. The seven models differ in $\mathbf z_t$. HAR
# has the daily, weekly and monthly means of $RV$. HARQ trusts the last day less when it was badly
# measured, and TVP-HAR when it was far from the monthly mean. HARAV replaces $RV$ by the sum of
# absolute returns and CHAR by bipower variation. HARJ adds the day's jump, and SHAR splits the day
# into its rises and falls.

# %%
day, week, month = har = terms.cascade("rv")
iv, vov, column = terms.implied(), terms.vol_of_vol(), terms.average
FAMILIES = {
    "HARQ": [day, (column("rq", root=True) * day).named("dq"), week, month],
    "TVP-HAR": [day, (abs(day - month) * day).named("tvp"), week, month],
    "HAR": har,
    "HARAV": terms.cascade("rav"),
    "CHAR": terms.cascade("bpv"),
    "HARJ": [*har, (day - column("bpv")).apply(lambda jump: jump.clip(min=0)).named("j")],
    "SHAR": [column("rs_pos").named("d_pos"), column("rs_neg").named("d_neg"), week, month],
}


def pairs(*families, **options):
    """Each family's model without and with vol-of-vol."""
    extras = {"IV": [iv], "IV-VOV": [iv, (vov * iv).named("ivv")]}
    return [
        models.HAR(f"{family}-{name}", FAMILIES[family] + extra, **options)
        for family in families
        for name, extra in extras.items()
    ]


usable = [model.name for model in chapter.usable(pairs(*FAMILIES), market)]
families = [family for family in FAMILIES if f"{family}-IV" in usable]
varying = [family for family in families if family in ("HARQ", "TVP-HAR")]
constant = [family for family in families if family not in varying]

# %% [markdown]
# Each model is refitted daily, on a *rolling* window and on an *increasing* one that keeps all
# earlier days. A linear model can forecast a negative variance, and QLIKE is then undefined. The *range filter*
# replaces a forecast outside the range of the window's targets by their mean.
#
# At 5 and 22 days we run two protocols. In **real time**, a row enters the regression only once its
# target is complete. Under the **published** protocol every row before the origin enters, so the
# last $h-1$ targets include days that have not happened yet. The paper does not say which it used.

# %%
target = Target("rv", "mean")
SCHEMES = {"rolling": "", "increasing": " (increasing)"}
longer = [horizon for horizon in p.horizons if horizon > 1]


def forecast(table):
    plans = [(pairs(*families, guard=p.guard), p.horizons)]
    if longer:
        plans.append((pairs(*families, guard=p.guard, complete_targets=False), longer))
    runs = []
    for scheme, suffix in SCHEMES.items():
        for field, horizons in plans:
            expanding = scheme == "increasing"
            rows = backtest({series: table}, field, target, p.window, horizons, expanding)
            runs.append(rows.assign(model=rows["model"] + suffix))
    return pd.concat(runs, ignore_index=True)


forecasts = forecast(market)

# %% [markdown]
# Each pair of models is compared by MSE, MAE and QLIKE, with a Diebold-Mariano test and a model
# confidence set (MCS). In-sample t-statistics and the Diebold-Mariano test use 5, 10 and 44
# Newey-West lags at 1, 5 and 22 days.

# %%
LOSSES = ("mse", "mae", "qlike")


def lags(horizon):
    return max(5, 2 * horizon)


def judge_pair(without, with_vov, horizon):
    """From two series of daily losses: their means, the DM statistic and the MCS p-values."""
    both = pd.DataFrame({"iv": without, "vov": with_vov})
    mcs = model_confidence_set(both, block=p.block, resamples=p.resamples, seed=p.seed)
    t = diebold_mariano(with_vov, without, lags(horizon)).statistic
    return {**both.mean(), "t": t, **mcs["mcs_p"].add_suffix("_p")}


def compare(rows, chosen):
    found = []
    for (horizon, at_horizon), loss in product(rows.groupby("horizon"), LOSSES):
        daily = losses(at_horizon, loss)
        for (scheme, suffix), family in product(SCHEMES.items(), chosen):
            both = daily[f"{family}-IV{suffix}"], daily[f"{family}-IV-VOV{suffix}"]
            case = dict(scheme=scheme, horizon=horizon, loss=loss, family=family)
            found.append(case | judge_pair(*both, horizon))
    return pd.DataFrame(found)


PROTOCOLS = ("published", "real-time")
comparisons = {protocol: compare(under(forecasts, protocol), families) for protocol in PROTOCOLS}

# %% [markdown]
# ## The paper's tables and figures
#
# ### The data and the regressions
#
# The row to watch in a regression is IV × VoV, which is $\beta_{IVV}$ in (2). If it is positive,
# implied variance counts for more when it has itself been volatile.


# %% tags=["hide-input"]
def record_regressions(table, chosen, horizons, origins=slice(None)):
    fits = {}
    for horizon, model in product(horizons, pairs(*chosen)):
        fit = model.fit(market, target, horizon, lags(horizon), origins)
        estimates = fit.params.rename({"const": "0"}).add_prefix("beta_")
        t_values = fit.tvalues.set_axis(estimates.index + "_t")
        values = fits[horizon, model.name] = {**estimates, **t_values, "adj_r2": fit.rsquared_adj}
        chapter.record(table, values, series, "in-sample", horizon, model.name)
    return pd.DataFrame(fits).T


def record_comparisons(loss_table, test_table, rows, protocol):
    for row in rows.itertuples():
        without, with_vov = f"{row.family}-IV", f"{row.family}-IV-VOV"
        for table, name, values in (
            (loss_table, without, {row.loss: row.iv, f"{row.loss}_mcs_p": row.iv_p}),
            (loss_table, with_vov, {row.loss: row.vov, f"{row.loss}_mcs_p": row.vov_p}),
            (test_table, f"{with_vov} vs {without}", {f"{row.loss}_dm_t": row.t}),
        ):
            chapter.record(table, values, series, row.scheme, row.horizon, name, protocol)


variables = pd.DataFrame({"iv": iv.compute(index), "vov": vov.compute(index)}, index.index)
variables = variables.loc[chapter.span].assign(rv=market["rv"])[["rv", "iv", "vov"]]
for name, values in variables.items():
    values = values.dropna()
    summary = values.agg(["mean", "std", "skew", "kurt", "min", "max"]).set_axis(
        ["mean", "sd", "skewness", "kurtosis", "min", "max"]
    )
    chapter.record(
        1, {**summary, "ljung_box_10": acorr_ljungbox(values, [10]).iat[0, 0]}, series, name
    )
chapter.table(1, "The three variables. Kurtosis is in excess of 3.", ["panel"], ["statistic"])

# %% tags=["hide-input"]
canvas, (top, bottom) = figure(2, height=4.4, sharex=True)
top.plot(variables["rv"].dropna(), lw=0.5, label="realized")
top.plot(variables["iv"], lw=0.8, label="implied")
top.set(ylabel="variance (%² a day)", yscale="log")
top.legend(ncols=2)
bottom.plot(variables["vov"], color=COLOURS[2], lw=0.8)
bottom.set(xlabel="date", ylabel="vol-of-vol (ratio)")
show_figure(canvas, "Figure 1. Daily realized variance, implied variance and vol-of-vol.")

# %% tags=["hide-input"]
table_2 = record_regressions(2, varying, p.horizons)
chapter.table(2, "In-sample regressions, with t-statistics.", ["horizon", "statistic"], ["model"])

# %% tags=["hide-input"]
known = variables.dropna()
decile = pd.qcut(known["vov"].rank(method="first"), 10, labels=False) + 1
canvas, axes = figure()
for days, style in ((5, "o--"), (22, "s-")):
    later_spread = known["rv"].rolling(days).std().shift(-days)
    axes.plot(later_spread.groupby(decile).mean(), style, label=f"next {days} days")
axes.set(xlabel="decile of vol-of-vol", ylabel="s.d. of daily RV (%²)", xticks=range(1, 11))
axes.legend()
show_figure(
    canvas,
    "Figure 2. How much realized variance varies in the days after each level of vol-of-vol.",
)

# %% [markdown]
# ### Out of sample
#
# Within a pair, the model with the lower loss has an MCS p-value of 1. The other is significantly
# worse if its p-value is below 0.10.

# %% tags=["hide-input"]
for protocol, rows in comparisons.items():
    record_comparisons(3, 4, rows[rows["family"].isin(varying)], protocol)
chapter.table(
    3,
    "Out-of-sample losses, with the MCS p-value within each pair.",
    ["panel", "horizon", "model"],
    ["statistic"],
)
chapter.table(
    4,
    "Diebold-Mariano statistics. A negative one favours vol-of-vol.",
    ["panel", "horizon", "model"],
    ["statistic"],
)

# %% [markdown]
# ### The other models

# %% tags=["hide-input"]
next_day = [horizon for horizon in p.horizons if horizon == 1]
table_5 = record_regressions(5, constant, next_day)
for first in range(0, len(constant), 2):
    some = constant[first : first + 2]
    caption = f"Next-day regressions for {listed(some)}, with t-statistics."
    chapter.table(5, caption, ["statistic"], ["model"], model=[m.name for m in pairs(*some)])
daily = comparisons["real-time"].query("horizon == 1")
record_comparisons(6, 6, daily[daily["family"].isin(constant)], "real-time")
chapter.table(
    6,
    "Next-day losses with MCS p-values. The “vs” rows give Diebold-Mariano statistics.",
    ["panel", "model"],
    ["statistic"],
)

# %% [markdown]
# ### In a crisis

# %% tags=["hide-input"]
turbulent = chapter.turbulent_span(p.crisis, market["rv"], forecasts)
table_7 = record_regressions(7, varying, next_day, slice(*turbulent))
in_crisis = forecasts[forecasts["target"].between(*turbulent) & (forecasts["horizon"] == 1)]
record_comparisons(7, 7, compare(in_crisis, varying), "real-time")
caption = f"The next-day results for {turbulent[0]} to {turbulent[1]}"
chapter.table(7, f"{caption}: regressions.", ["statistic"], ["model"], panel="in-sample")
chapter.table(7, f"{caption}: forecasts.", ["panel", "model"], ["statistic"], panel=list(SCHEMES))

# %% tags=["hide-input"]
for panel, rows in (("full", variables), ("crisis", variables.loc[slice(*turbulent)])):
    chapter.record("text", {"corr_rv_vov": rows["rv"].corr(rows["vov"])}, series, panel)
chapter.record("text", {"mean": rows["vov"].mean()}, series, "crisis-vov")
chapter.table("text", "Vol-of-vol in the full sample and in the turbulent span.", ["panel"])

# %% [markdown]
# ## Audit
#
# ### Look-ahead
#
# The [look-ahead test](../course/look_ahead.ipynb) should move no real-time forecast. The table after
# it shows what the unfinished targets are worth.

# %%
chapter.audit(forecast, market, days=p.window + 20)

# %% tags=["hide-input"]
if longer:
    wanted = "loss == 'mse' and scheme == 'rolling' and horizon > 1"
    mse = {
        protocol: rows.query(wanted).pivot(index="horizon", columns="family", values="iv")
        for protocol, rows in comparisons.items()
    }
    ratio = (mse["real-time"] / mse["published"])[families]
    caption = "Real-time MSE over that under the published protocol (rolling, without vol-of-vol)."
    show_table(ratio, caption, 2)

# %% [markdown]
# ### Does the gain depend on the filter?
#
# A replaced forecast is a poor one, so a model that is replaced less often gains for that reason
# alone. We repeat the next-day comparison with two other rules. *Clip* moves a wild forecast to the
# edge of the window's range. *Positive* replaces only forecasts at or below zero. The last row scores
# just the days on which the range filter touched neither model.


# %% tags=["hide-input"]
def gain(rows):
    both = losses(rows, "qlike")
    replaced = 100 * rows["status"].ne("ok").groupby(rows["model"]).mean()[both.columns]
    t_values = [
        diebold_mariano(*(losses(rows, loss)[name] for name in both.columns[::-1])).statistic
        for loss in LOSSES
    ]
    names = [*product(["replaced (%)", "QLIKE"], ["without VoV", "with VoV"])]
    names += product(["Diebold-Mariano t"], map(str.upper, LOSSES))
    return pd.Series([*replaced, *both.mean(), *t_values], pd.MultiIndex.from_tuples(names))


gains = {}
for family in varying:
    by_rule = {
        rule: backtest(market, pairs(family, guard=rule), target, p.window) for rule in GUARDS
    }
    by_rule["untouched days"] = by_rule["range"].query("status == 'ok'")
    gains |= {(family, rule): gain(rows) for rule, rows in by_rule.items()}
gains = pd.DataFrame(gains).T
show_table(gains, "Next-day rolling forecasts under each rule. A negative t favours vol-of-vol.", 2)
t_qlike = gains["Diebold-Mariano t", "QLIKE"]
significant = (t_qlike < -1.96).groupby(level=1, sort=False).all()
say(
    f"Vol-of-vol lowers QLIKE in {(t_qlike < 0).sum()} of these {len(gains)} rows. Rules under",
    "which that gain is always significant at the 5% level:",
    f"{listed(significant.index[significant])}.",
    f"The others: {listed(significant.index[~significant])}.",
)
replaced = forecasts["status"].str.contains("replaced|clipped")
say(
    f"In the main run, {replaced.sum():,} of {len(forecasts):,} forecasts were replaced and marked."
)

# %% [markdown]
# ### The claims


# %% tags=["hide-input"]
def next_day_estimates(table, statistic):
    return table.loc[1, statistic].dropna() if next_day and len(table) else pd.Series()


t_values = [*next_day_estimates(table_2, "beta_ivv_t"), *next_day_estimates(table_5, "beta_ivv_t")]
larger = next_day_estimates(table_7, "beta_ivv") > next_day_estimates(table_2, "beta_ivv")
for protocol, rows in comparisons.items():
    near, far = rows.query("horizon == 1"), rows.query("horizon > 1 and family in @varying")
    cases = "models, windows and losses"
    chapter.claim(
        "The weight on implied variance rises significantly with vol-of-vol (t > 1.96).",
        np.array(t_values) > 1.96,
        "next-day regressions",
        protocol,
    )
    chapter.claim(
        "Vol-of-vol lowers the loss of next-day forecasts.",
        near["vov"] < near["iv"],
        cases,
        protocol,
    )
    chapter.claim(
        "At a week and a month it brings no gain.",
        far["vov"] >= far["iv"],
        f"horizons, {cases}",
        protocol,
    )
    chapter.claim(
        "Its effect is larger in turbulent times.", larger, "next-day regressions", protocol
    )

chapter.mark_data("same", table=1, panel=["iv", "vov"])
chapter.mark_data("same", panel="crisis-vov")
chapter.mark_data("stand-in", model=["HARAV-IV", "HARAV-IV-VOV", "HARAV-IV-VOV vs HARAV-IV"])
chapter.mark_data("near")
chapter.explain(
    "the root of bipower variation stands in for the realized absolute value",
    model=["HARAV-IV", "HARAV-IV-VOV", "HARAV-IV-VOV vs HARAV-IV"],
)
chapter.explain(
    "another vintage of the realized measures, over a span 26 months shorter",
    panel=["rv", "in-sample", "full", "crisis"],
)
chapter.explain(
    "other data, and the paper states neither its filter nor its training rows; "
    "tried three filters and both protocols",
    panel=list(SCHEMES),
)
change = (gains["QLIKE", "with VoV"] / gains["QLIKE", "without VoV"] - 1)[varying[0]]
headline = [
    f"Vol-of-vol changes the next-day QLIKE loss of {varying[0]}-IV by {change['range']:+.0%} when",
    f"wild forecasts are replaced by the window's mean, by {change['clip']:+.0%} when they are",
    f"clipped, and by {change['positive']:+.0%} when only negative ones are replaced.",
]
if longer:
    headline += [
        f"Further ahead, the MSE in real time is {ratio.min().min():.1f} to",
        f"{ratio.max().max():.1f} times that of regressions whose last targets are unfinished.",
    ]
chapter.finish(forecasts, *headline)

# %% [markdown] tags=["paper-only"]
# ## Departures from the paper
#
# - **The realized measures** are another vintage over a shorter span. The IV and VoV columns of
#   Table 1 use the paper's full span.
# - **Quarticity** comes on an unstated scale. We multiply it by $10^4/3$, which puts $RQ/RV^2$ a
#   little above one. This changes the coefficient of day × √RQ, and no forecast.
# - **The range filter is our reading.** The paper prints QLIKE and does not say what became of
#   negative forecasts.
# - **The published protocol is our reading** too. Of the two, it comes nearer to the printed losses. We do
#   not know what the authors did.
# - **The MCS** uses the range statistic and circular blocks of 22 days. The paper gives no length.
# - **The text** we worked from is the working paper. Its Table 5 labels SHAR as LHAR.

# %% [markdown]
# ## Exercises
#
# **1.** By (2), what is the weight on implied variance when vol-of-vol is at its 10th, 50th and 90th
# percentile?

# %% tags=["solution"]
fit = pairs("HAR")[1].fit(market, target)
levels = variables["vov"].quantile([0.1, 0.5, 0.9]).set_axis(["10th", "50th", "90th"])
weights = fit.params["iv"] + fit.params["ivv"] * levels
table = pd.DataFrame({"vol-of-vol": levels, "weight": weights})
show_table(table, "The weight in HAR-IV-VOV, for the next day.", 3)

# %% [markdown]
# **2.** Least squares listens to the largest days. What is left of $\beta_{IVV}$ without the five
# days of highest realized variance?

# %% tags=["solution"]
calmer = market.drop(market["rv"].nlargest(5).index)
fits = {"all days": fit, "without the five": pairs("HAR")[1].fit(calmer, target)}
estimates = {name: [each.params["ivv"], each.bse["ivv"]] for name, each in fits.items()}
table = pd.DataFrame(estimates, ["estimate", "standard error"]).T
show_table(table, "The coefficient of IV × VoV in HAR-IV-VOV, for the next day.", 2)

# %% [markdown]
# **3.** The paper tests two models at a time. Which of them all survive one confidence set?

# %% tags=["solution"]
rolling = under(forecasts, "real-time").query("horizon == horizon.min() and model in @usable")
daily = losses(rolling, "qlike")
result = model_confidence_set(daily, block=p.block, resamples=p.resamples, seed=p.seed)
table = pd.DataFrame({"QLIKE": daily.mean(), "MCS p": result["mcs_p"]}).loc[result.index]
show_table(table, "The shortest horizon, in order of elimination. The 90% set has p above 0.10.", 3)
