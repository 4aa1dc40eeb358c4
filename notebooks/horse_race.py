# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # A horse race across the five papers
#
# Each paper has its own market, years, target and loss, so their winners cannot be compared. Here every family of
# models in the book forecasts one target on one sample, in {term}`real time`. Then the forecast that we recommend, and
# each paper's main claim, meet the years that came later.

# %% tags=["hide-input"]
import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from volkit import Target, backtest, combine, models
from volkit.chapter import Chapter, verdict_here
from volkit.data import calendar_of, load, whole_day
from volkit.evaluation import (
    diebold_mariano,
    losses,
    mean_losses,
    model_confidence_set,
    patton,
    wide,
)
from volkit.models import terms
from volkit.outlook import intervals, recipe, recommend
from volkit.report import COLOURS, GREY, figure, label, listed, say, show_figure, show_table

verdict_here()

# %% [markdown]
# This chapter builds on the lessons on [measuring volatility](../course/measuring.ipynb),
# [GARCH and stochastic volatility](../course/garch_and_sv.ipynb), [HAR and long memory](../course/har_and_long_memory.ipynb),
# [implied volatility](../course/implied_volatility.ipynb), [evaluation](../course/evaluating.ipynb),
# [look-ahead](../course/look_ahead.ipynb), [smoothing](../course/smoothing.ipynb) and
# [intervals](../course/using_a_forecast.ipynb).
#
# ## Parameters
#
# On other data, a setting that you leave alone takes a value that suits them.

# %% tags=["parameters"]
start = "2000-01-04"
end = "2016-10-06"
window = 1000  # days in each estimation window
horizons = [1, 5, 22]  # days ahead
seed = 0  # for the bootstrap
resamples = 10_000  # for the model confidence set
block = 44  # days in a bootstrap block
weight_window = 250  # past forecasts that combination weights are learnt on
data = prices = returns = realized = implied = intraday = None  # your own files
out = None  # a folder for forecasts.csv, results.csv and the rest

# %% tags=["hide-input"]
BOOK = dict(start="2000-01-04", end="2016-10-06", window=1000, horizons=[1, 5, 22], seed=0)
chapter = Chapter(
    "horse_race",
    globals(),
    files={"spx": ["oxfordman-spx.csv", "sp500.csv", "vix.csv"]},
    paper=BOOK | dict(resamples=10_000, block=44, weight_window=250),
    on_sample=dict(window=500, weight_window=125),
    needs=["ret", "rv"],
    shows_settings=True,
)
p = chapter.settings

# %% [markdown]
# ## Data

# %% [markdown] tags=["paper-only"]
# The book's own race is on the S&P 500 with the {term}`VIX`. Its variance is that of {cite:t}`heber2009` plus the squared
# overnight return.


# %% tags=["hide-input"]
def with_prices(realized):
    return load("sp500.csv")[["ret"]].join(load("vix.csv"), how="inner").join(realized).dropna()


def library(_):
    table = load("oxfordman-spx.csv").eval("rv = rv + overnight ** 2")
    return with_prices(table[["rs_neg", "rs_pos", "bpv", "rv"]])


days_needed = p.window + p.weight_window + 2 * max(p.horizons) + 3 * p.block
((series, measured),) = chapter.markets(library, days_needed).items()

# %% [markdown]
# The target is the mean {term}`whole-day variance` over the next $h$ days. The {term}`realized variance` is multiplied by
# its ratio to squared returns over the past 250 days, so that models of returns aim at the same level.

# %%
market, target = whole_day(measured), Target("rv", "mean")
calendar = calendar_of(market)
say(
    f"On average that multiplies the measured variance by {(market['rv'] / measured['rv']).mean():.2f}."
)

# %% [markdown]
# ## The field
#
# | Uses | Models |
# |---|---|
# | returns | {term}`GARCH`, {term}`GJR`, FIGARCH-t, {term}`SV <stochastic volatility>`, AR(15) |
# | realized variance | RW (no change), {term}`HAR`, log-HAR, weighted HAR, {term}`ARMA`, {term}`ARFIMA` |
# | realized variance, smoothed | {term}`HW <Holt-Winters>`, {term}`SSA`, SSA-HW, neighbours |
# | more realized measures | SHAR, TVP-HAR, HARQ |
# | returns and realized variance | LHAR, log-LHAR, GJR-RV, SV-RV |
# | {term}`implied volatility` as well | IV (rescaled), HAR-IV, HAR-IV-VOV, ARMA-IV, {term}`BMA` |
# | other forecasts | equal weights, regression, {term}`SBA`, {term}`ES <empirical similarity>`, recommended |
#
# Plain HAR lets a few wild days set its coefficients. The usual remedies are to fit it in logs, or to give turbulent days
# less weight {cite:p}`clements2021`. A model in logs must find its way back to a mean: here it multiplies by the window's
# mean of $e^{\text{residual}}$ {cite:p}`duan1983`, which assumes no law for the errors.
#
# Holt-Winters and SSA know nothing of positive numbers, so they too run on logs, in the wrapper below. The second class
# averages what followed the 30 most similar days. Anything with `fit` and `predict` can race, as can any model of the
# arch package.


# %%
class InLogs(models.PathModel):
    def __init__(self, inner):
        self.inner, self.name, self.minimum_days = inner, inner.name, inner.minimum_days

    def paths(self, table, target, windows):
        logs = np.log(table["rv"])
        ratios = (table["rv"] / np.exp(logs.rolling(5).mean().shift())).to_numpy()
        in_logs = self.inner.paths(logs.to_frame(), target, windows)
        for window, (path, status) in zip(windows, in_logs, strict=True):
            yield np.exp(path) * ratios[window][5:].mean(), status


class Neighbours:
    def fit(self, days, outcomes):
        self.tree, self.outcomes = KDTree(days), outcomes

    def predict(self, days):
        return self.outcomes[self.tree.query(days, 30)[1]].mean(axis=1)


# %%
day, week, month = har = terms.cascade("rv")
falls = [terms.leverage(days) for days in (1, "week", "month")]
iv, column, as_mean = terms.implied(), terms.average, dict(unbiased="smearing")
FIELD = [
    models.RandomWalk("RW"),
    models.HAR("HAR", har),
    models.HAR("LHAR", har + falls),
    models.HAR("SHAR", [column("rs_pos"), column("rs_neg"), week, month]),
    models.HAR("TVP-HAR", [*har, abs(day - month) * day]),
    models.HAR("HARQ", [*har, column("rq", root=True) * day]),
    models.HAR("weighted HAR", har, weights=day.apply(np.reciprocal)),
    models.HAR("log-HAR", transform="log"),
    models.HAR("log-LHAR", [term.apply(np.log) for term in har] + falls, transform="log"),
    models.Regressor("neighbours", Neighbours(), refit=66, transform="log"),
    models.ARFIMA("ARMA", p=2, q=1, d=0, **as_mean),
    models.ARFIMA("ARFIMA", **as_mean),
    InLogs(models.HoltWinters("HW", calendar.week)),
    InLogs(models.SSA("SSA")),
    InLogs(models.SSAHoltWinters("SSA-HW", period=calendar.week)),
    models.SquaredResidualAR("AR(15)"),
    models.GARCH("GARCH"),
    models.GARCH("GJR", asymmetric=True),
    models.Arch("FIGARCH-t", refit=66, vol="FIGARCH", dist="t"),
    models.GARCH("GJR-RV", asymmetric=True, regressors=["rv"], future="follow"),
    models.SV("SV"),
    models.SV("SV-RV", realized=True),
    models.Implied("IV", adjusted=True),
    models.HAR("HAR-IV", [*har, iv]),
    models.HAR("HAR-IV-VOV", [*har, iv, terms.vol_of_vol() * iv]),
    models.ARFIMA(
        "ARMA-IV", p=2, q=1, d=0, regressors=[iv.apply(np.log)], future="hold", **as_mean
    ),
    models.BayesianAverage("BMA", [har, [iv]]),
]
field = chapter.usable(FIELD, market)

# %% [markdown]
# FIGARCH-t and the neighbours are refitted every 66 days, and the rest daily. Four {term}`combinations <forecast combination>` take one model from
# each source of information: options (IV), realized variance (ARMA) and returns (GJR). One rule guards all of these. A
# forecast that leaves the range between the window's 5th percentile and its maximum of daily variance is moved to that edge.
#
# The last entry is what [`volkit forecast`](../guide/forecast.md) recommends. It comes from the command's own code, with
# its own guard.

# %%
SOURCES = [name for name in ("IV", "ARMA", "GJR") if name in {model.name for model in field}]


def guarded(rows, table):
    recent = table["rv"].rolling(p.window, min_periods=1)
    low, high = (edge[rows["origin"]].to_numpy() for edge in (recent.quantile(0.05), recent.max()))
    inside = rows["forecast"].clip(low, high)
    status = rows["status"].where(inside == rows["forecast"], "clipped")
    return rows.assign(forecast=inside, status=status)


def recommended(table):
    rows = recommend({series: table}, window=p.window, horizons=p.horizons)
    return rows[rows["model"] == "recommended"]


def race(table, weight_window=p.weight_window):
    rows = guarded(backtest({series: table}, field, target, p.window, p.horizons), table)
    combinations = [
        models.EqualWeights("equal weights", SOURCES),
        models.GrangerRamanathan("regression", SOURCES, weight_window),
        models.StateBasedAverage("SBA", SOURCES[:2], weight_window),
        models.EmpiricalSimilarity("ES", SOURCES[:2], weight_window),
    ]
    rows = guarded(combine(rows, combinations, {series: table}, target), table)
    return pd.concat([rows, recommended(table)], ignore_index=True)


forecasts = race(market)

# %% tags=["hide-input"]
sums = forecasts.groupby(["model", "horizon"])[["forecast", "actual"]].sum()
level = sums["forecast"] / sums["actual"]
if (market["rv"] / market["ret"] ** 2).between(0.95, 1.05).mean() > 0.5:
    FRAIL = [
        *["log-HAR", "log-LHAR", "neighbours", "ARMA", "ARFIMA", "ARMA-IV", "HW", "SSA", "SSA-HW"],
        "weighted HAR",
    ]
    off = [name for name in FRAIL if name in level and not level[name].between(0.8, 1.25).all()]
    forecasts = forecasts[~forecasts["model"].isin(off)]
    say(
        "The variance here is a squared return, whose log and reciprocal are poor guides. Models that use",
        "them are left out if their mean forecast is not within 0.8 to 1.25 times the mean outcome:",
        f"{listed(off)}.",
    )
canvas, axes = figure(height=2.6)
values, outcome = wide(forecasts[forecasts["horizon"] == p.horizons[-1]])
axes.plot(np.sqrt(calendar.days_per_year * outcome), color=GREY, lw=1.8, label="outcome")
for name, colour in zip(["HAR", "recommended"], COLOURS, strict=False):
    axes.plot(np.sqrt(calendar.days_per_year * values[name]), color=colour, lw=0.6, label=name)
axes.set(xlabel="origin", ylabel="volatility (% a year)")
axes.legend(ncols=3)
show_figure(
    canvas, f"Figure 1. The next {label(p.horizons[-1], 'horizon')}, and two forecasts of them."
)

# %% [markdown]
# ## Results
#
# Each loss, {term}`QLIKE` and {term}`MSE`, is given as a multiple of HAR's. A model is in the 90%
# {term}`confidence set <model confidence set>` if its p-value, in brackets, is above 0.10. A poor model can stay in the
# set if its losses are so erratic that no test can tell it from the rest.

# %%
daily_losses, standings = {}, {}
for horizon, rows in forecasts.groupby("horizon"):
    standings[horizon] = pd.DataFrame()
    for loss in ("qlike", "mse"):
        table = daily_losses[horizon, loss] = losses(rows, loss)
        test = model_confidence_set(table, block=p.block, resamples=p.resamples, seed=p.seed)
        standings[horizon][loss] = table.mean() / table["HAR"].mean()
        standings[horizon][f"{loss}_mcs_p"] = test["mcs_p"]
qlike = pd.DataFrame({horizon: table["qlike"] for horizon, table in standings.items()})
order = qlike.mean(axis=1).sort_values().index

# %% tags=["hide-input"]
for horizon, table in standings.items():
    chapter.record(1, table.loc[order], series, horizon=horizon, protocol="real-time")
caption = "Losses relative to HAR, in order of mean QLIKE over the horizons."
chapter.table(1, caption, ["model"], ["horizon", "statistic"], best={"qlike|mse": "min"})
remedies = order.intersection(["log-HAR", "log-LHAR", "weighted HAR"])
remedies = [f"{qlike.loc[name].mean():.2f} ({name})" for name in remedies]
inside = pd.concat(standings, axis=1).gt(0.10).swaplevel(axis=1).loc[order]
say(
    f"Under QLIKE, the set holds {listed(order[inside['qlike_mcs_p'].all(axis=1)])} at every horizon.",
    f"Under MSE, it holds {inside['mse_mcs_p'].all(axis=1).sum()} of the {len(order)}.",
    f"Over the horizons, the remedies for HAR have {listed(remedies)} times its QLIKE."
    * bool(remedies),
)

canvas, panels = figure(1, len(p.horizons), height=2.6)
shown = [name for name in ["recommended", "equal weights", *SOURCES] if name in order]
for axes, horizon in zip(np.atleast_1d(panels), p.horizons, strict=True):
    table = daily_losses[horizon, "qlike"]
    for name, dashes in zip(shown, ["-", "--", "-.", ":", "-"], strict=False):
        axes.plot((table["HAR"] - table[name]).cumsum(), ls=dashes, label=name)
    axes.set(title=label(horizon, "horizon"), xlabel="origin")
canvas.supylabel("gain in QLIKE", size=9.5)
canvas.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=len(shown))
show_figure(
    canvas, "Figure 2. HAR's cumulative loss less each model's. A rising line is beating HAR."
)

# %% [markdown]
# ### What the guard did
#
# A model that is often clipped owes part of its rank to the guard.

# %%
clipped = (
    forecasts["status"].eq("clipped").groupby([forecasts["model"], forecasts["horizon"]]).mean()
)
clipped = 100 * clipped.unstack().loc[order]

# %% tags=["hide-input"]
for horizon, shares in clipped.items():
    chapter.record(2, shares.to_frame("clipped_pct"), series, horizon=horizon, protocol="real-time")
often = clipped[clipped.max(axis=1) >= 1].sort_values(p.horizons[0], ascending=False)
show_table(often.rename_axis("model"), "Table 2. Forecasts clipped (%), where it is 1 or more.", 1)
name, horizon = clipped.stack().idxmax()
say(
    f"The most is {clipped.at[name, horizon]:.0f}%, for {name} at {label(horizon, 'horizon')}.",
    f"Of all {len(forecasts):,} forecasts, {forecasts['status'].str.contains('not converged').sum():,}",
    "come from fits that did not converge.",
)
chapter.audit(lambda table: race(table, 30), market, days=p.window + 40 + max(p.horizons))

# %% [markdown]
# ## What to use
#
# One sample's winner is partly luck, so our advice is a mean of good models, picked by the data at hand. The table runs
# the command's recipe on less and less data, and scores each on this race's target and days.

# %%
HOLDINGS = {
    "all the data": market,
    "no options": market[["ret", "rv"]],
    "closes alone": market[["ret"]],
}
advice = {}
for inputs, table in HOLDINGS.items():
    advice[inputs] = {"use the mean of": listed(model.name for model in recipe(table))}
    for horizon, rows in recommended(table).groupby("horizon"):
        rivals, outcome = wide(forecasts[forecasts["horizon"] == horizon])
        ours = rows.set_index("origin")["forecast"]
        ratio = patton(ours, outcome, -2).mean() / patton(rivals["HAR"], outcome, -2).mean()
        advice[inputs][label(horizon, "horizon")] = ratio

# %% tags=["hide-input"]
table = pd.DataFrame.from_dict(advice, orient="index").rename_axis("if you have")
show_table(
    table.drop_duplicates("use the mean of"),
    "The recommended forecast's QLIKE over that of a HAR with all the data.",
    2,
)
say(
    f"With all the data it ranks {order.get_loc('recommended') + 1} of {len(order)} over the horizons.",
    "The recipe's log-LHAR differs from the race's: it measures falls in standard deviations, and damps them.",
)

# %% [markdown]
# ## The later years

# %% [markdown] tags=["paper-only"]
# The recipe and its interval were chosen on [14 markets](many_markets.ipynb) up to February 2017, the S&P 500 among them, so
# the race above is no fair test of it. This one is. The variance is Risk Lab's for SPY, the S&P 500 fund, and the recipe was
# fixed before we looked at it. One part came after a look at the index's daily prices in these years: the guard's clause
# against a calm forecast in a crash. Below we count how often the guard raised a forecast here.
#
# This variance covers trading hours, and lacks some days, among them the turbulent 5 to 9 February 2018. Without its file,
# the index's {term}`realized kernel` to 2022 stands in.

# %% tags=["hide-input"]
later, later_name, fresh_from = measured, "these data", measured.index[0]
if chapter.has("risklab-spy.csv"):
    later, later_name, fresh_from = with_prices(load("risklab-spy.csv")), "SPY", "2018"
elif chapter.has("oxfordman-kernels-2022.rda"):
    kernels = load("oxfordman-kernels-2022.rda", ".SPX")
    later, later_name, fresh_from = with_prices(kernels), "the S&P 500", "2018"

# %%
lead_in = p.window + 750 + max(p.horizons)  # days to fit the models and to learn the interval
rows = later.iloc[max(later.index.searchsorted(fresh_from) - lead_in, 0) :]
rows = intervals(recommend({"later": rows}, [models.HAR()], p.window, p.horizons))
fresh = rows[rows["origin"] >= fresh_from]
record = {}
for horizon, rows in fresh.groupby("horizon"):
    loss, ours = losses(rows, "qlike"), rows[rows["model"] == "recommended"].dropna()
    gain = loss["HAR"] - loss["recommended"]
    record[horizon] = {
        "qlike": loss["recommended"].mean() / loss["HAR"].mean(),
        "qlike_dm_t": diebold_mariano(
            loss["recommended"], loss["HAR"], max(5, 2 * horizon)
        ).statistic,
        "without_its_best_day": 1
        - (gain.sum() - gain.max()) / loss["HAR"].drop(gain.idxmax()).sum(),
        "held_pct": 100 * ours["actual"].between(ours["low"], ours["high"]).mean(),
    }

# %% tags=["hide-input"]
for horizon, row in record.items():
    chapter.record(3, row, series, horizon=horizon, model="recommended", protocol="real-time")
record = pd.DataFrame(record).T
members = fresh[~fresh["model"].isin(["HAR", "recommended"])]
years = f"{later_name}, {fresh['origin'].min().year}-{fresh['origin'].max().year}"
caption = (
    f"The recommended forecast on {years}: QLIKE over HAR's, and how often its 90% interval held."
)
chapter.table(3, caption, ["horizon"], ["statistic"], tabs=[])
say(
    f"It beats HAR at {(record['qlike'] < 1).sum()} of {len(record)} horizons, and by the Diebold-Mariano test",
    f"significantly at {(record['qlike_dm_t'] < -1.96).sum()}. Its interval held",
    f"{listed(f'{share:.0f}%' for share in record['held_pct'])} of the outcomes.",
    f"The guard raised {members['status'].str.startswith('too low').sum():,} of the",
    f"{len(members):,} forecasts that were averaged.",
)

# %% [markdown]
# ### The papers' claims
#
# Each claim becomes one duel, run in real time: a forecast that the paper favours against its rival. The claim *holds* if
# the favourite's loss is significantly lower at the 5% level, *fails* if it is not lower at all, and is *mixed* in between.

# %% [markdown] tags=["paper-only"]
# Only forecasts made after the paper's sample count. The DAX with its volatility index runs to 2017.

# %% tags=["hide-input"]
ENDS = {
    **{
        "Shi et al.": "2014-09-30",
        "Jeon et al.": "2014-08-29",
        "Becker and Clements": "2003-10-17",
    },
    **{"Claessen and Mittnik": "1995-12-29", "Degiannakis et al.": "2013-07-18"},
}
tables = dict.fromkeys(ENDS, (later, later_name)) | {
    "Becker and Clements": (whole_day(later), later_name)
}
if chapter.has("vix.csv"):
    tables["Degiannakis et al."] = load("vix.csv").join(load("sp500.csv"), how="inner"), "the VIX"
if chapter.has("dax.csv", "world-indices.xls"):
    dax = load("dax.csv").join(load("world-indices.xls", "V1X")[["iv"]], how="inner")
    tables["Claessen and Mittnik"] = dax, "the DAX"
duels = {}


def duel(
    paper, claim, pair, horizon, loss, target=target, window=p.window, combined=None, weeks=False
):
    """The first of the pair, or else the two `combined`, against the second."""
    (table, name), claim = tables[paper], f"{paper}: {claim}."
    if not all(set(model.needs) | {target.column} <= set(table) for model in pair):
        return chapter.claim(claim, [])
    after = ENDS[paper] if chapter.source == "paper" else table.index[0]
    history = combined.window + horizon if combined else 0
    table = table.iloc[max(table.index.searchsorted(after) - window - history, 0) :]
    rows = backtest(table, pair, target, window, [horizon], weeks=weeks)
    rows = combine(rows, [combined]) if combined else rows
    table = losses(rows[rows["origin"] > after], loss)
    favourite, rival = table[(combined or pair[0]).name], table[pair[1].name]
    t = diebold_mariano(favourite, rival, lags=max(5, 2 * horizon)).statistic
    ratio, span = (
        favourite.mean() / rival.mean(),
        f"{name}, {table.index[0].year}-{table.index[-1].year}",
    )
    dropped = (favourite.sum() - favourite) / (rival.sum() - rival)
    furthest = dropped[(dropped - ratio).abs().idxmax()]
    duels[claim] = {"on": span, "ratio": ratio, "less one day": furthest, "t": t}
    evidence = f"{favourite.name} has {ratio:.2f} times the {loss.upper()} of {rival.name} on {span} (t={t:.1f})."
    evidence += f" Without one day it is {furthest:.2f}." * bool(abs(furthest - ratio) > 0.05)
    chapter.claim(claim, [t < 0, t < -1.96], evidence=evidence)


# %%
lhar = models.HAR("LHAR", terms.cascade(root=True) + falls, guard="positive")
scaled_iv = models.Implied("IV", adjusted=True)
design = dict(target=Target("rv", "point", root=True), window=p.window // 2)
claim = "at one day, realized measures beat implied volatility"
duel("Shi et al.", claim, [lhar, scaled_iv], 1, "qlike", **design)
claim = f"at {calendar.month} days, implied volatility beats realized measures"
duel("Shi et al.", claim, [scaled_iv, lhar], calendar.month, "qlike", **design)

with_vov = models.HAR("HAR-IV-VOV", [*har, iv, terms.vol_of_vol() * iv], guard="range")
without = models.HAR("HAR-IV", [*har, iv], guard="range")
duel("Jeon et al.", "vol-of-vol improves next-day forecasts", [with_vov, without], 1, "qlike")

pair = [scaled_iv, models.GARCH(mean="ar1", errors="ged")]
design = dict(target=Target("ret", "sd"), window=250, weeks=True)
duel("Claessen and Mittnik", "corrected implied volatility beats GARCH", pair, 10, "mse", **design)

pair = [models.ARFIMA("ARFIMA", **as_mean), models.ARFIMA("ARMA", p=2, q=1, d=0, **as_mean)]
learnt_on = min(500, len(later) // 6)  # the paper's 500 forecasts, if the data allow
both = models.GrangerRamanathan("The combination", ["ARMA", "ARFIMA"], learnt_on, guard="positive")
claim = "a regression combination beats ARMA"
duel("Becker and Clements", claim, pair, calendar.month, "qlike", combined=both)

pair = [
    models.SSAHoltWinters("SSA-HW", length=5, period=calendar.week),
    models.RandomWalk("no change"),
]
claim = "SSA-HW forecasts the next day's implied volatility"
duel("Degiannakis et al.", claim, pair, 1, "mse", Target("iv", "point"))

# %% tags=["hide-input"]
duels = pd.DataFrame.from_dict(duels, orient="index")
show_table(
    duels,
    "The favourite's mean loss over its rival's; the same without the day that moves it most; and the Diebold-Mariano statistic.",
    2,
)
say(
    f"Of the {len(duels)} duels that the data allow, the favourite wins {(duels['t'] < -1.96).sum()} significantly",
    f"and loses {(duels['t'] > 1.96).sum()} significantly.",
)

# %% [markdown]
# ## Exercises
#
# **1.** What share of HAR's squared error, and of its QLIKE, comes from its ten worst days?

# %% tags=["solution"]
shares = {}
for loss in ("mse", "qlike"):
    by_day = daily_losses[p.horizons[0], loss]["HAR"]
    shares[loss] = by_day.nlargest(10).sum() / by_day.sum()
say(
    f"They make {shares['mse']:.0%} of the MSE and {shares['qlike']:.0%} of the QLIKE.",
    "The more a mean rests on a few days, the less a test can tell models apart.",
)

# %% [markdown]
# **2.** Would the winner of the first half of the sample have been a good choice for the second?

# %% tags=["solution"]
found = {}
for horizon in p.horizons:
    table = daily_losses[horizon, "qlike"]
    early, late = table.iloc[: len(table) // 2].mean(), table.iloc[len(table) // 2 :].mean()
    found[horizon] = {
        "early winner": early.idxmin(),
        "its later rank": int(late.rank()[early.idxmin()]),
        "rank correlation": early.corr(late, method="spearman"),
    }
show_table(pd.DataFrame.from_dict(found, orient="index").rename_axis("horizon"), "By QLIKE.", 2)

# %% [markdown]
# **3.** Does HAR do better on an expanding window?

# %% tags=["solution"]
runs = [
    backtest(market, [models.HAR(name)], target, p.window, p.horizons, expanding)
    for name, expanding in {"rolling": False, "expanding": True}.items()
]
show_table(mean_losses(guarded(pd.concat(runs), market), "qlike"), "QLIKE of HAR.", 3)

# %% [markdown]
# **4.** `LogAutoregression` returns $e$ to the power of its forecast, which is a median. What does that cost?

# %% tags=["solution"]
pair = [models.LogAutoregression("median"), models.HAR("mean", transform="log")]
rows = backtest(market, pair, target, p.window, p.horizons)
show_table(mean_losses(rows, "qlike"), "QLIKE of two HAR models in logs.", 3)
shares = rows.groupby("model")["forecast"].sum() / rows.groupby("model")["actual"].sum()
say(
    f"The median averages {shares['median']:.2f} times the outcome, and the mean {shares['mean']:.2f}."
)

# %% tags=["hide-input"]
canvas, axes = figure(height=2.6)
for (horizon, ratios), marker in zip(
    qlike.loc[order].items(), "os^Dv<>" * len(qlike), strict=False
):
    axes.plot(ratios.to_numpy(), marker, ms=3.5, label=label(horizon, "horizon"))
axes.axhline(1, color="black", lw=0.8)
axes.set_xticks(range(len(order)), order, rotation=55, ha="right", rotation_mode="anchor", size=8)
axes.set(
    ylabel="QLIKE over HAR's", xlim=(-0.6, len(order) - 0.4), ylim=(qlike.min().min() - 0.05, 1.5)
)
axes.legend(ncols=len(p.horizons), loc="upper left")
# The leaders are named only if they stay ahead when any one day is dropped.
by_day = {horizon: daily_losses[horizon, "qlike"] for horizon in p.horizons}
dropped = [
    (table.sum() - table).div(table["HAR"].sum() - table["HAR"], axis=0)
    for table in by_day.values()
]
leaders = order[order.isin(sum(dropped).dropna().idxmin(axis=1))]
leaders = " or ".join(leaders).replace("recommended", "the mean that we recommend")
summary = qlike.loc[order].melt(var_name="horizon", value_name="qlike_over_har", ignore_index=False)
summary = summary.rename_axis("model").reset_index().assign(series=series)
tested = pd.DataFrame(
    {
        "horizon": record.index,
        "qlike_over_har": record["qlike"],
        "coverage": record["held_pct"] / 100,
    }
)
summary = pd.concat([summary, tested.assign(series="later", model="recommended")]).assign(
    inputs="all data"
)
SUMMARY = ["series", "inputs", "horizon", "model", "qlike_over_har", "low", "high", "coverage"]
chapter.finish(
    forecasts,
    f"Of {len(order)} forecasts, the lowest QLIKE loss over the horizons is that of {leaders}:",
    f"{qlike.loc[order[0]].mean():.2f} times HAR's.",
    "Our recipe was chosen with these years in view." * (later is not measured),
    f"On {years}, which played no part in that,"
    if later is not measured
    else "On the variance as measured,",
    f"the recommended forecast has {listed(f'{ratio:.2f}' for ratio in record['qlike'])} times HAR's loss at",
    f"{listed([*p.horizons[:-1], label(p.horizons[-1], 'horizon')])}, and its 90% interval held",
    f"{record['held_pct'].min():.0f} to {record['held_pct'].max():.0f}% of the outcomes.",
    figure=(
        canvas,
        "Each forecast's loss in the race, best first. Losses over 1.5 times HAR's are off the chart.",
    ),
    summary=summary.reindex(columns=SUMMARY),
)
