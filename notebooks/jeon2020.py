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
# {cite:t}`jeon2020`, *Uncertainty and the volatility forecasting power of option-implied
# volatility*, Journal of Futures Markets, [doi:10.1002/fut.22116](https://doi.org/10.1002/fut.22116).
# We follow the earlier working paper.
#
# Forecasting models usually give {term}`implied volatility` a fixed weight. Should it count for more
# when traders are unsure how large the risk is? The paper measures that doubt by the recent
# volatility of implied volatility, the {term}`vol-of-vol`. It finds that letting the weight rise
# with it improves next-day forecasts, most of all in a crisis.

# %% tags=["hide-input"]
from functools import cache, partial
from itertools import product

import numpy as np
import pandas as pd
from statsmodels.stats.diagnostic import acorr_ljungbox

from volkit import Target, backtest, models, under
from volkit.chapter import Chapter, verdict_here
from volkit.data import calendar_of, load
from volkit.evaluation import diebold_mariano, losses, model_confidence_set, wide
from volkit.models import terms
from volkit.report import COLOURS, GREY, figure, label, listed, say, show_figure, show_table

verdict_here()

# %% [markdown]
# This chapter builds on the lessons on [measuring volatility](../course/measuring.ipynb),
# [HAR](../course/har_and_long_memory.ipynb), [implied volatility](../course/implied_volatility.ipynb),
# [evaluation](../course/evaluating.ipynb) and [look-ahead](../course/look_ahead.ipynb).
# The Ljung-Box test is in the lesson on [GARCH](../course/garch_and_sv.ipynb).
#
# ## Parameters
#
# These are the paper's settings, or our readings of them. On other data, one that you leave alone
# takes a value that suits them.

# %% tags=["parameters"]
start = "1996-02-01"
end = "2014-08-29"
window = 1000  # days in each rolling window, and in the first increasing one
horizons = [1, 5, 22]  # days ahead
seed = 0  # for the bootstrap
resamples = 10_000  # for the model confidence set
block = 22  # days in a bootstrap block
guard = "range"  # for wild forecasts: "range", "clip" or "positive"
crisis = ["2007-11-01", "2009-06-30"]  # for Table 7; on other data, the most turbulent year
earlier_lags = True  # may a window's monthly means reach into the month before it?
data = prices = returns = realized = implied = intraday = None  # your own files
out = None  # a folder for forecasts.csv, results.csv and the rest

# %% tags=["hide-input"]
GUARDS = ["range", "clip", "positive"]
REALIZED = ["sp500-realized-1990.rda", "sp500-futures-realized.xlsx", "oxfordman-spx.csv"]
PAPER = dict(start="1996-02-01", end="2014-08-29", window=1000, horizons=[1, 5, 22], seed=0)
PAPER |= dict(resamples=10_000, block=22, guard="range", earlier_lags=True)
PAPER |= dict(crisis=["2007-11-01", "2009-06-30"])
FILES = {"spx": [*REALIZED, "vix.csv", "sp500.csv"]}
other = dict(elsewhere=dict(crisis=[], earlier_lags=False), on_sample=dict(window=500))
other |= dict(choices=dict(guard=GUARDS), needs=["rv", "iv"], shows_settings=True)
chapter = Chapter("jeon2020", globals(), FILES, PAPER, **other)
chapter.mark_data("same", panel=["iv", "vov", "crisis-vov"])
chapter.mark_data("stand-in", model=["HARAV-IV", "HARAV-IV-VOV", "HARAV-IV-VOV vs HARAV-IV"])
chapter.mark_data("near")
p = chapter.settings

# %% [markdown]
# ## Data
#
# $RV_t$ is the day's {term}`realized variance`, and $IV_t$ the squared implied volatility index
# scaled to one day, both in percent squared. With $\sigma_t$ for the index itself, the vol-of-vol is
#
# $$VoV_t = \frac{\operatorname{sd}(\sigma_{t-21},\dots,\sigma_t)}{\operatorname{mean}(\sigma_{t-21},\dots,\sigma_t)}. \tag{1}$$

# %% [markdown] tags=["paper-only"]
# The {term}`VIX` is the paper's own, but its S&P 500 futures data are not public. We use those of
# {cite:t}`bollerslev2016`, which begin 14 months later and end a year sooner. Two series for the
# index itself fill the ends, each scaled to the futures on the nearest 250 days. Where they lack a
# measure, we derive it from $RV$.


# %% tags=["paper-only"]
def spliced(before, futures, after):
    early, late = before[before.index < futures.index[0]], after[after.index > futures.index[-1]]
    parts = [futures]
    for source, part, near in ((before, early, futures[:250]), (after, late, futures[-250:])):
        shared = near.index.intersection(source.index)
        scale = near["rv"][shared].mean() / source["rv"][shared].mean()
        part = scale * part.filter(futures.columns)
        rv, rq, bpv = part["rv"], near.eval("rq / rv**2").median(), near.eval("bpv / rv").median()
        derived = dict(rq=rq * rv**2, bpv=bpv * rv, rs_neg=rv / 2, rs_pos=rv / 2)
        parts.append(part.combine_first(pd.DataFrame(derived)))
    return pd.concat(parts).sort_index()


# %% tags=["hide-input"]
index = whole = chapter.market
if chapter.source == "paper":
    index = load("vix.csv").join(load("sp500.csv")[[]], how="inner")  # the VIX file has holidays
    whole = spliced(*map(load, REALIZED)).join(index, how="inner")
[(series, market)] = chapter.markets(lambda _: whole, p.window + max(p.horizons) + 150).items()
warm_up = calendar_of(market).month * p.earlier_lags
market = whole.loc[: p.end].tail(len(market) + warm_up)
if "rav" not in market and "bpv" in market:
    market = market.assign(rav=np.sqrt(market["bpv"]))
    say("In HARAV, the root of bipower variation stands in for the realized absolute value.")

# %%
iv, vov = terms.implied(), terms.vol_of_vol()

# %% tags=["hide-input"]
variables = pd.DataFrame({"iv": iv.compute(index), "vov": vov.compute(index)}, index.index)
variables = variables.loc[chapter.span].assign(rv=market["rv"])[["rv", "iv", "vov"]]
canvas, (top, bottom) = figure(2, height=4, sharex=True)
top.plot(variables["rv"].dropna(), color=GREY, lw=0.5, label="realized")
top.plot(variables["iv"], lw=0.8, label="implied")
top.set(ylabel="variance (%² a day)", yscale="log")
top.legend(ncols=2)
bottom.plot(variables["vov"], color=COLOURS[2], lw=0.8)
bottom.set(xlabel="date", ylabel="vol-of-vol (ratio)")
show_figure(canvas, "Figure 1. Daily realized variance, implied variance and vol-of-vol.")

# %% [markdown]
# ## Method
#
# ### Seven pairs of models
#
# The target is the mean of $RV$ over the next $h$ days. Each model is a regression
#
# $$\overline{RV}_{t+1:t+h} = \beta_0 + \boldsymbol\beta' \mathbf z_t + (\beta_{IV} + \beta_{IVV}\,VoV_t)\,IV_t + \varepsilon_{t+h}, \tag{2}$$
#
# fitted once with $\beta_{IVV}=0$ and once without. The seven families differ in $\mathbf z_t$.
# {term}`HAR` has the daily, weekly and monthly means of $RV$ {cite:p}`corsi2009`. The paper's two
# main families trust the last day less at times: HARQ when its {term}`quarticity` says that it was
# badly measured {cite:p}`bollerslev2016`, and TVP-HAR when it was far from the monthly mean.
#
# HARAV replaces $RV$ by the sum of absolute returns, and CHAR by {term}`bipower variation`. HARJ
# adds the day's jump {cite:p}`andersen2007`. SHAR splits the day into its
# {term}`semivariances <semivariance>` {cite:p}`patton2015`.

# %%
target, column = Target("rv", "mean"), terms.average
day, week, month = har = terms.cascade("rv")
FAMILIES = {
    "HARQ": [day, (column("rq", root=True) * day).named("dq"), week, month],
    "TVP-HAR": [day, (abs(day - month) * day).named("tvp"), week, month],
    "HAR": har,
    "HARAV": terms.cascade("rav"),
    "CHAR": terms.cascade("bpv"),
    "HARJ": [*har, (day - column("bpv")).apply(lambda jump: jump.clip(min=0)).named("j")],
    "SHAR": [column("rs_pos").named("d_pos"), column("rs_neg").named("d_neg"), week, month],
}


def pairs(*families, vov=vov, **options):
    """Each family's model without and with vol-of-vol."""
    extras = {"IV": [iv], "IV-VOV": [iv, (vov * iv).named("ivv")]}
    return [
        models.HAR(f"{family}-{name}", FAMILIES[family] + extra, **options)
        for family in families
        for name, extra in extras.items()
    ]


# %% tags=["hide-input"]
usable = [model.name for model in chapter.usable(pairs(*FAMILIES), market)]
families = [family for family in FAMILIES if f"{family}-IV" in usable]
main = [family for family in families if family in ("HARQ", "TVP-HAR")]
others = [family for family in families if family not in main]
longer, next_day = [h for h in p.horizons if h > 1], [h for h in p.horizons if h == 1]

# %% [markdown]
# ### Forecasts
#
# Each model is refitted daily, on a *rolling* window and on an *increasing* one that keeps all
# earlier days. A linear model can forecast a negative variance. The *range filter* replaces a
# forecast outside the range of the window's targets by their mean.
#
# Beyond one day we run two protocols. In {term}`real time`, a row enters the regression only once
# its target is complete. Under the {term}`published protocol` every row before the {term}`origin`
# enters, so the last $h-1$ targets include days that have not happened yet. The paper does not say
# which rows it used. We compare both with print below.

# %%
SCHEMES = {"rolling": "", "increasing": " (increasing)"}


def forecast(table):
    runs = []
    for (scheme, suffix), complete in product(SCHEMES.items(), [True, False]):
        field = pairs(*families, guard=p.guard, complete_targets=complete)
        if horizons := p.horizons if complete else longer:  # at one day the protocols coincide
            days, expanding = p.window + warm_up, scheme == "increasing"
            rows = backtest({series: table}, field, target, days, horizons, expanding)
            runs.append(rows.assign(model=rows["model"] + suffix))
    return pd.concat(runs, ignore_index=True)


forecasts = forecast(market)
chapter.show_status(forecasts)

# %% tags=["hide-input"]
turbulent = chapter.turbulent_span(p.crisis, market["rv"], forecasts)
shortest = under(forecasts, "real-time").query("horizon == horizon.min()")
paths, outcome = wide(shortest)
days = slice(max(outcome.argmax() - 40, 0), outcome.argmax() + 60)
canvas, axes = figure(height=2.8)
axes.plot(outcome.iloc[days], color=GREY, label="outcome")
for model, dashes in zip(pairs(main[0]), ["-", "--"], strict=True):
    axes.plot(paths[model.name].iloc[days], dashes, label=model.name)
axes.set(xlabel="origin", ylabel="variance (%² a day)")
axes.legend()
show_figure(canvas, "One pair's forecasts at the shortest horizon, around the largest outcome.")

# %% [markdown]
# ### Scoring
#
# Each pair is compared by {term}`MSE`, mean absolute error (MAE) and {term}`QLIKE`, with a
# {term}`Diebold-Mariano test` and a {term}`model confidence set` (MCS). Targets of $h$ days overlap,
# so the test has $h-1$ {term}`Newey-West` lags. The regressions have the paper's 5, 10 and 44.

# %%
LOSSES = ["mse", "mae", "qlike"]


def compare(rows, families, tables, protocol, lags=None, **bootstrap):
    """For one horizon: each pair's losses and MCS p-values go in one table, and its t in another."""
    horizon = rows["horizon"].iloc[0]
    bootstrap = dict(block=p.block, resamples=p.resamples, seed=p.seed) | bootstrap
    for loss in LOSSES:
        daily = losses(under(rows, protocol), loss)
        for (scheme, suffix), family in product(SCHEMES.items(), families):
            without, with_vov = f"{family}-IV", f"{family}-IV-VOV"
            pair = pd.DataFrame({name: daily[name + suffix] for name in (without, with_vov)})
            mcs_p = model_confidence_set(pair, **bootstrap)["mcs_p"]
            t = diebold_mariano(pair[with_vov], pair[without], lags or horizon - 1).statistic
            scores = pd.DataFrame({loss: pair.mean(), f"{loss}_mcs_p": mcs_p}, index=pair.columns)
            test = pd.DataFrame({f"{loss}_dm_t": t}, index=[f"{with_vov} vs {without}"])
            for table, values in zip(tables, (scores, test), strict=True):
                chapter.record(table, values, series, scheme, horizon, protocol=protocol)


def regress(model, horizon, origins=slice(None)):
    return model.fit(market, target, horizon, max(5, 2 * horizon), origins)


# %% tags=["hide-input"]
def make_tables(rows, protocols=("published", "real-time"), **options):
    for protocol, (horizon, group) in product(protocols, rows.groupby("horizon")):
        compare(group, main, [3, 4], protocol, **options)
        if horizon == 1:
            compare(group, others, [6, 6], protocol, **options)
            compare(group[group["target"].between(*turbulent)], main, [7, 7], protocol, **options)


def show_regressions(table, caption, chosen, horizons, origins=slice(None)):
    for horizon, model in product(horizons, pairs(*chosen)):
        fit = regress(model, horizon, origins)
        both = pd.concat([fit.params, fit.tvalues.add_suffix("_t")]).add_prefix("beta_")
        values = {**both.rename(lambda k: k.replace("const", "0")), "adj_r2": fit.rsquared_adj}
        chapter.record(table, values, series, "in-sample", horizon, model.name)
    where = dict(tabs=["horizon"], panel="in-sample", model=[each.name for each in pairs(*chosen)])
    chapter.table(table, caption, ["horizon", "statistic"], ["model"], stars=STARS, **where)


def say_count(words, cases):
    here, printed = (np.ravel(cases(source)) for source in (ours, in_print))
    beside = f" (in print, {printed.sum()} of {printed.size})" * bool(printed.size)
    say(f"{words} in {here.sum()} of {here.size} cases{beside}." * bool(here.size))


ours, live, in_print = (partial(chapter.numbers, s) for s in ("published", "real-time", "printed"))
STARS, LOSS = (1.645, 1.96, 2.576), "|".join(LOSSES)
IN_PAIRS = dict(best="min", among=lambda model: model.split("-IV")[0], stars=STARS)
make_tables(forecasts)

# %% [markdown]
# Three helpers turn a table's numbers, ours or the paper's, into true-or-false cases. We use them
# after each table, and again for the claims.


# %%
def in_pairs(numbers, operation, **where):
    """operation(with vol-of-vol, without), for each pair and case."""
    table = numbers(**where)
    names = table.filter(regex=r"^\S+-VOV$")
    results = (operation(table[name], table[name.removesuffix("-VOV")]) for name in names)
    return np.array([value for result in results for value in result.dropna()])


def loss_falls(numbers, table, horizon=1):
    return in_pairs(numbers, np.subtract, table=table, horizon=horizon, statistic=LOSS) < 0


def weight_rises(numbers, table, horizon=1, critical=1.96):
    t = numbers(table=table, horizon=horizon, statistic="beta_ivv_t").to_numpy()
    return t[~np.isnan(t)] > critical


# %% [markdown]
# ## The paper's tables and figures
#
# ### The data and the regressions

# %% tags=["hide-input"]
for name, values in variables.items():
    summary = values.agg(["mean", "std", "skew", "kurt", "min", "max"])
    summary = summary.rename({"std": "sd", "skew": "skewness", "kurt": "kurtosis"})
    summary["ljung_box_10"] = acorr_ljungbox(values.dropna(), [10]).iat[0, 0]
    chapter.record(1, summary, series, name)
chapter.table(1, "The three variables. Kurtosis is in excess of 3.", ["panel"], ["statistic"])
say(f"On average, IV is {variables['iv'].mean() / variables['rv'].mean():.1f} times RV.")

# %% [markdown]
# The row to watch in a regression is IV × VoV, which is $\beta_{IVV}$ in (2). If it is positive,
# implied variance counts for more when it has itself been volatile. One, two or three stars mark
# significance at 10%, 5% or 1%.

# %% tags=["hide-input"]
show_regressions(2, "In-sample regressions, with t-statistics.", main, p.horizons)
say_count("For the next day, IV × VoV is positive at the 5% level", lambda n: weight_rises(n, 2))
say_count("Further ahead, it is so", lambda n: weight_rises(n, 2, longer))

known, calendar = variables.dropna(), calendar_of(market)
decile = pd.qcut(known["vov"].rank(method="first"), 10, labels=False) + 1
canvas, axes = figure(height=2.6)
for days, style in ((calendar.week, "o--"), (calendar.month, "s-")):
    spread = known["rv"].rolling(days).std().shift(-days).groupby(decile).mean()
    axes.plot(spread, style, label=f"next {days} days")
axes.set(xlabel="decile of vol-of-vol", ylabel="s.d. of daily RV (%²)", xticks=range(1, 11))
axes.legend()
show_figure(canvas, "Figure 2. How much realized variance varies after each level of vol-of-vol.")
say(f"Over a month, the top decile has {spread[10] / spread[1]:.1f} times the lowest one's spread.")

# %% [markdown]
# ### Out of sample
#
# Within a pair, the model with the lower loss has an MCS p-value of 1. The other is significantly
# worse if its p-value is below 0.10. A case is one pair, under one loss and one kind of window.

# %% tags=["hide-input"]
caption = "Out-of-sample losses, with the MCS p-value within each pair."
chapter.table(3, caption, ["horizon", "panel", "model"], ["statistic"], **IN_PAIRS)
say_count("Vol-of-vol lowers the next-day loss", lambda n: loss_falls(n, 3))
say_count("Further ahead, it lowers the loss", lambda n: loss_falls(n, 3, longer))
caption = "Diebold-Mariano statistics. A negative one favours vol-of-vol."
chapter.table(4, caption, ["horizon", "panel", "model"], ["statistic"], stars=STARS)
say_count("The next-day gain is significant at 5%", lambda n: n(table=4, horizon=1) < -1.96)

# %% [markdown]
# ### The other models

# %% tags=["hide-input"]
for some in filter(None, (others[:2], others[2:4], others[4:])):
    show_regressions(5, f"Next-day regressions for {listed(some)}.", some, next_day)
say_count("IV × VoV is positive at the 10% level", lambda n: weight_rises(n, 5, critical=1.645))
caption = "Next-day losses with MCS p-values. The “vs” rows give Diebold-Mariano statistics."
chapter.table(6, caption, ["panel", "model"], ["statistic"], tabs=["panel"], **IN_PAIRS)
say_count("Over Tables 3 and 6, vol-of-vol lowers the loss", lambda n: loss_falls(n, [3, 6]))

# %% [markdown]
# ### In a crisis

# %% tags=["hide-input"]
caption = f"The next-day results for {turbulent[0]} to {turbulent[1]}"
show_regressions(7, f"{caption}: regressions.", main, next_day, slice(*turbulent))
where = dict(panel=list(SCHEMES), **IN_PAIRS)
chapter.table(7, f"{caption}: forecasts.", ["panel", "model"], ["statistic"], **where)
say_count("In this span, vol-of-vol lowers the loss", lambda n: loss_falls(n, 7))
for panel, rows in (("full", variables), ("crisis", variables.loc[slice(*turbulent)])):
    chapter.record("text", {"corr_rv_vov": rows["rv"].corr(rows["vov"])}, series, panel)
chapter.record("text", {"mean": rows["vov"].mean()}, series, "crisis-vov")
chapter.table("text", "Vol-of-vol in the full sample and in the turbulent span.", ["panel"])

# %% [markdown]
# ### The footnotes
#
# The paper reports three more checks without numbers, and we repeat them. It finds that a
# vol-of-vol over 20 days gives similar results. It finds that letting vol-of-vol also scale the three means of $RV$ leaves $\beta_{IVV}$ much the same,
# and those terms are insignificant. And beyond one day, it finds $\beta_{IVV}$ insignificant in every family.

# %%
checks, shifts = {}, []
for family in families:
    model, over_20_days = pairs(family)[1], pairs(family, vov=terms.vol_of_vol(20))[1]
    products = [(vov * term).named(f"vov_{term.name}") for term in har]
    wider = regress(models.HAR("wider", model.terms + products), 1)
    shifts.append(abs(wider.params["ivv"] - regress(model, 1).params["ivv"]) / wider.bse["ivv"])
    checks[family] = {
        **{label(h, "horizon"): regress(model, h).tvalues["ivv"] for h in [1, *longer]},
        "20-day VoV": regress(over_20_days, 1).tvalues["ivv"],
        "with RV × VoV": wider.tvalues["ivv"],
        "largest of RV × VoV": wider.tvalues.filter(like="vov_").abs().max(),
    }
checks = pd.DataFrame(checks).T
show_table(checks, "The t-statistic of IV × VoV, and last the largest of the added terms.", 2)

# %% tags=["hide-input"]
passed, far = checks.abs().gt(1.96).sum(), checks.iloc[:, 1:-3].abs().gt(1.96).any(axis=1).sum()
say(
    f"Of {len(checks)} families, IV × VoV is significant at 5% in {passed['20-day VoV']} with the 20-day measure, and in {far} beyond one day.",
    f"The added terms are significant in {passed.iloc[-1]}. They move its estimate by at most {max(shifts):.1f} of the new standard errors, and leave it significant in {passed['with RV × VoV']}.",
)

# %% [markdown]
# ## Audit
#
# ### Look-ahead
#
# The {term}`look-ahead` test should move no real-time forecast. The sentences after it say what the
# unfinished targets are worth.

# %% tags=["hide-input"]
chapter.audit(forecast, market, days=p.window + warm_up + 20)
further = dict(table=3, horizon=longer, statistic=LOSS)
ratio = (live(**further) / ours(**further)).to_numpy()
if longer:
    span = f"{ratio.min():.2f} to {ratio.max():.2f} times those of the published protocol"
    say(f"Beyond one day, the real-time losses of Table 3 are {span}.")
if chapter.graded:
    a, b = (np.median(abs(n(**further) / in_print(**further) - 1)) for n in (live, ours))
    say(f"The median gap to print is {a:.0%} in real time, and {b:.0%} under that protocol.")

# %% [markdown]
# ### Does the gain depend on the filter?
#
# A replaced forecast is a poor one, so a model that is replaced less often can gain for that reason
# alone. We repeat the next-day comparison with two other rules. *Clip* moves a wild forecast to the
# edge of the window's range. *Positive* replaces only forecasts at or below zero. The last row scores
# just the days on which the range filter touched neither model.


# %%
def gain(rows):
    """What vol-of-vol does to QLIKE, in percent: on all days, and with any one day left out."""
    daily = losses(rows, "qlike")
    without, with_vov = (daily[name] for name in daily)
    rest = 100 * ((with_vov.sum() - with_vov) / (without.sum() - without) - 1)
    replaced = 100 * rows["status"].ne("ok").groupby(rows["model"], sort=False).mean()
    return {
        ("replaced (%)", "without VoV"): replaced.iloc[0],
        ("replaced (%)", "with VoV"): replaced.iloc[1],
        ("change in QLIKE (%)", "all days"): 100 * (with_vov.sum() / without.sum() - 1),
        ("change in QLIKE (%)", "least"): rest.min(),
        ("change in QLIKE (%)", "most"): rest.max(),
        ("test", "t"): diebold_mariano(with_vov, without, 0).statistic,
    }


gains = {}
for family in families:
    runs = {
        rule: backtest(market, pairs(family, guard=rule), target, p.window + warm_up)
        for rule in GUARDS
    }
    runs["untouched days"] = runs["range"].query("status == 'ok'")
    gains |= {(family, rule): gain(rows) for rule, rows in runs.items()}
gains = pd.DataFrame(gains).T

# %% tags=["hide-input"]
caption = "Next-day rolling forecasts under each rule. Least and most are with one day left out."
show_table(gains.loc[main], caption, 1)
counts = gains["test", "t"].lt(-1.96).groupby(level=1, sort=False).sum()
words = ["with the range filter", "with clipping", "with the positive rule", "on untouched days"]
counts = listed(f"{n} {where}" for n, where in zip(counts, words, strict=True))
say(f"Of {len(families)} families, the gain is significant at 5% in {counts}.")

# %% [markdown]
# ### The claims
#
# Each test runs on our tables and on the paper's. The verdicts are at the top of the page.


# %%
def fit_gain(numbers, table):
    return in_pairs(numbers, np.subtract, table=table, horizon=1, statistic="adj_r2")


def only_gains_are_significant(numbers):
    t = numbers(table=[4, 6], horizon=1, statistic=".*_dm_t")
    return (t.min() < -1.96) & (t.max() < 1.96)


def larger_in_crisis(numbers):
    crisis, always = (numbers(table=n, horizon=1, statistic="beta_ivv") for n in (7, 2))
    larger = np.ravel(crisis) > np.ravel(always)
    return [*larger, *(fit_gain(numbers, 7) > fit_gain(numbers, 2))]


PAIRS = "pairs, windows and losses"
CLAIMS = {
    "In the main models, the weight on implied variance rises with vol-of-vol, at the 5% level.": (
        lambda n: weight_rises(n, 2),
        "next-day regressions",
    ),
    "In all models it does so at the 10% level.": (
        lambda n: weight_rises(n, [2, 5], critical=1.645),
        "next-day regressions",
    ),
    "Vol-of-vol raises the adjusted R².": (
        lambda n: fit_gain(n, [2, 5]) > 0,
        "next-day regressions",
    ),
    "In the main models, it lowers the loss of next-day forecasts.": (
        lambda n: loss_falls(n, 3),
        PAIRS,
    ),
    "In each family it brings a significant next-day gain, and no significant loss.": (
        only_gains_are_significant,
        "families, at 5%",
    ),
    "At a week and a month it brings no gain.": (
        lambda n: ~loss_falls(n, 3, longer),
        f"horizons, {PAIRS}",
    ),
    "In a crisis, its coefficient and its gain in R² are larger.": (
        larger_in_crisis,
        "pairs and statistics",
    ),
    "In a crisis, too, it lowers the loss.": (lambda n: loss_falls(n, 7), PAIRS),
}
for claim, (test, counted) in CLAIMS.items():
    chapter.test(claim, test, counted)

# %% [markdown] tags=["paper-only"]
# ### Why numbers differ

# %% tags=["hide-input", "paper-only"]
chapter.causes_here()

# %% [markdown] tags=["paper-only"]
# ## Departures from the paper
#
# - **The realized measures** are another vintage, and before April 1997 and after August 2013 they
#   are the index's. There, quarticity is a multiple of $RV^2$. Before April 1997, bipower variation
#   is also a multiple of $RV$, and each semivariance is half of it. The multiples are the futures'
#   medians on the nearest 250 days, which with the paper's window precede the first forecast
#   that uses them. The futures file lacks some days, so we have 4,640 against the paper's 4,671.
# - **A window has 1,000 rows** for the regression, and its monthly means reach into the month before.
#   Our longer targets stop at the sample's end. The paper's run a month past it.
# - **Quarticity** comes on an unstated scale. We multiply it by $10^4/3$, which puts $RQ/RV^2$ a
#   little above one. This changes the coefficient of day × √RQ, and no forecast.
# - **The range filter is our reading.** The paper prints QLIKE and does not say what became of
#   negative forecasts.
# - **The published protocol is our reading** too, since it comes nearer to the printed losses. We
#   have not seen the authors' code.
# - **The tests** have $h-1$ lags, and the MCS has the range statistic and circular blocks of 22
#   days. The paper gives no lags for these, and no block length.
# - **The text** we worked from is the working paper. Its Table 5 labels SHAR as LHAR. Its prose has
#   all of that table's $\beta_{IVV}$ significant at 5%, and its stars have two at 10%. We test the latter.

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
daily = losses(shortest, "qlike")[usable]
result = model_confidence_set(daily, block=p.block, resamples=p.resamples, seed=p.seed)
table = pd.DataFrame({"QLIKE": daily.mean(), "MCS p": result["mcs_p"]}).loc[result.index]
show_table(table, "The shortest horizon, in order of elimination. The 90% set has p above 0.10.", 3)

# %% [markdown] tags=["appendix", "paper-only"]
# ## Appendix: why numbers differ
#
# A variant below shows one way to get the printed numbers. We have not seen the authors' code, and
# another way may give them too.
#
# ### Less allowance for dependence
#
# Beyond one day, the printed tests are sharper than ours. We try one Newey-West lag and bootstrap
# blocks of two days. Both are too short for targets that overlap, so they are variants.

# %% tags=["paper-only"]
again = partial(make_tables, protocols=["published"], resamples=2000)
short = partial(again, forecasts, lags=1, block=2)
chapter.variant("one lag beyond one day", short, 5, "Table 4", horizon=longer, statistic=".*_dm_t")
chapter.variant("bootstrap blocks of two days", short, 4, "the p-values", statistic=".*_mcs_p")

# %% [markdown] tags=["paper-only"]
# ### The calmest days
#
# QLIKE punishes a forecast near zero hard, and the range filter lets one pass if the window holds a
# day as calm. Our calmest day is calmer than the paper's. We raise every $RV$ to the minimum that
# Table 1 prints, and judge the variant on the next-day QLIKE and its tests.


# %% tags=["paper-only"]
@cache
def with_printed_minimum():
    floor = chapter.printed(table=1, panel="rv")["min"].item()
    return forecast(market.assign(rv=market["rv"].clip(lower=floor))).query("horizon == 1")


for cells, statistic in {"QLIKE": "qlike", "its tests": "qlike_dm_t"}.items():
    name = f"no day calmer than the printed minimum, for {cells}"
    chapter.variant(name, lambda: again(with_printed_minimum()), 1, "Table 1", statistic=statistic)

# %% [markdown] tags=["paper-only"]
# ### Harmless changes
#
# We give the tests the lags of the paper's next-day regressions, double the blocks, change the seed, and drop
# one day that the seed picks. Last, the variance of the SPY fund fills the ends of the sample.


# %% tags=["paper-only"]
def other_ends():
    spy, futures = load("risklab-spy.csv"), load(REALIZED[1])
    table = spliced(spy, futures, spy).join(index, how="inner").loc[market.index[0] : p.end]
    same(forecast(table.assign(rav=np.sqrt(table["bpv"]))))


def one_day_less():
    same(forecast(market.drop(np.random.default_rng(p.seed).choice(market.index))))


same = partial(make_tables, protocols=["published"])
chapter.harmless("five lags at one day", partial(same, forecasts, lags=5), horizon=1)
chapter.harmless("bootstrap blocks of 44 days", partial(same, forecasts, block=44))
chapter.harmless("another bootstrap seed", partial(same, forecasts, seed=p.seed + 1))
chapter.harmless("one ordinary day dropped", one_day_less)
if chapter.has("risklab-spy.csv", table=[]):
    chapter.harmless("another series at the ends", other_ends)

# %% tags=["hide-input"]
change = gains["change in QLIKE (%)"]
where = dict(table=[3, 6], panel="rolling", horizon=1, statistic="qlike")
printed = 100 * (in_pairs(in_print, np.divide, **where) - 1)
filtered, untouched = (change.xs(rule, level=1) for rule in ("range", "untouched days"))
canvas, axes = figure(height=2.2)
if printed.size:
    axes.plot(families, printed, "o", color=COLOURS[0], mfc="none", ms=8, label="in print")
axes.plot(filtered["all days"], "o", color=COLOURS[0], label="ours")
axes.plot(untouched["all days"], "D", color=COLOURS[1], label="ours, on days that need no filter")
axes.axhline(0, color=GREY, lw=1)
axes.set(xlabel="model family", ylabel="change in QLIKE (%)")
canvas.legend(loc="outside upper right", ncols=3)

headline = []
if next_day:
    falls = 0
    for loss in LOSSES:
        daily = losses(shortest, loss)
        rest = (daily.sum() - daily).to_numpy()  # each row leaves one day out; pairs are neighbours
        falls += (rest[:, 1::2] < rest[:, ::2]).sum(axis=1)
    here, printed = loss_falls(ours, [3, 6]), loss_falls(in_print, [3, 6])
    beside = f", against {printed.sum()} in print" * chapter.graded
    headline = [
        f"Vol-of-vol lowers the next-day loss in {here.sum()} of {len(here)} cases{beside}.",
        f"With any one day left unscored, our count is {falls.min()} to {falls.max()}.",
    ]
least, most = filtered["least"].min(), filtered["most"].max()
headline.append(
    f"On rolling windows it changes each model's next-day QLIKE loss by {least:+.1f}% to {most:+.1f}%, whichever day is left out."
)
caption = "What vol-of-vol does to the next-day loss, with rolling windows. Below zero, it helps."
chapter.finish(forecasts, *headline, figure=(canvas, caption))
