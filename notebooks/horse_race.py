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
# Each paper has its own market, years, target and loss, so their winners cannot be compared. Here
# every family of models in the book forecasts one target on one sample, in real time. Then each
# paper's main claim meets the years that came after it.
#
# ## Verdict

# %% tags=["hide-input"]
import numpy as np
import pandas as pd

from volkit import Target, backtest, combine, models
from volkit.book import Chapter, verdict_here
from volkit.data import load, whole_day
from volkit.evaluation import diebold_mariano, losses, mean_losses, model_confidence_set
from volkit.models import terms
from volkit.report import figure, label, listed, say, show_figure, show_table

verdict_here()

# %% [markdown]
# ## Parameters
#
# A parameter left at `None` takes the book's setting, or one that suits other data.

# %% tags=["parameters"]
start = None  # first day, as 2000-01-04
end = None  # last day
window = None  # days in each estimation window
horizons = None  # days ahead, as [1, 5, 22]
seed = None  # for the bootstrap
resamples = None  # for the model confidence set
block = None  # days in a bootstrap block
weight_window = None  # past forecasts that combination weights are learnt on
data = prices = realized = implied = intraday = None  # your own files
out = None  # a folder for forecasts.csv, results.csv and the rest

# %% tags=["hide-input"]
chapter = Chapter(
    "horse_race",
    globals(),
    files=[
        "oxfordman-spx.csv",
        "oxfordman-kernels-2022.rda",
        "sp500.csv",
        "vix.csv",
        "dax.csv",
        "world-indices.xls",
    ],
    paper=dict(
        start="2000-01-04",
        end="2016-10-06",
        window=1000,
        horizons=[1, 5, 22],
        seed=0,
        resamples=10_000,
        block=44,
        weight_window=250,
    ),
    on_sample=dict(window=500, weight_window=125),
    needs=["ret", "rv"],
)
p = chapter.settings

# %% [markdown]
# ## Data
#
# The target is the mean variance of the whole day, night included, over the next $h$ days. Realized
# variance is scaled by its ratio to squared returns over the past 250 days, so that models of returns
# aim at the same level.

# %% [markdown] tags=["paper-only"]
# The book's own race is on the S&P 500 with the VIX. It uses the Oxford-Man realized variance plus
# the squared overnight return.

# %%
if chapter.source == "paper":
    daily = load("sp500.csv")[["ret"]].join(load("vix.csv"), how="inner")
    library = load("oxfordman-spx.csv")
    library["rv"] += library["overnight"] ** 2
    joined = daily.join(library[["rs_neg", "rs_pos", "bpv", "rv"]]).dropna()
    series, market = "spx", whole_day(joined.loc[chapter.span])
else:
    series, market = chapter.series, whole_day(chapter.market)
days_needed = p.window + p.weight_window + 2 * max(p.horizons) + 3 * p.block
chapter.describe({series: market}, days_needed)
has_iv = "iv" in market

# %% [markdown]
# ## The field
#
# | Uses | Models | Explained in |
# |---|---|---|
# | returns | GARCH, GJR, SV, AR(15) | [the GARCH lesson](../course/garch_and_sv.ipynb), [Claessen and Mittnik](claessen2002.ipynb) |
# | realized variance | RW (no change), HAR, log-HAR, ARMA, ARFIMA | [the HAR lesson](../course/har_and_long_memory.ipynb) |
# | realized variance, smoothed | HW, SSA, SSA-HW | [Degiannakis et al.](degiannakis2018.ipynb) |
# | more realized measures | SHAR, TVP-HAR, HARQ | [Jeon et al.](jeon2020.ipynb) |
# | returns and realized variance | LHAR, GJR-RV, SV-RV | [Shi et al.](shi2019.ipynb), [Becker and Clements](becker2008.ipynb) |
# | options as well | IV (rescaled), HAR-IV, HAR-IV-VOV, ARMA-IV, BMA | [Shi et al.](shi2019.ipynb), [Jeon et al.](jeon2020.ipynb) |
# | other forecasts | equal weights, regression, SBA, ES | [the evaluation lesson](../course/evaluating.ipynb), [Shi et al.](shi2019.ipynb) |
#
# ARMA-IV is an ARMA(2,1) for log realized variance, with log implied variance in its mean. Holt-Winters
# and SSA know nothing of positive numbers, so they too run on logs. The wrapper below turns their
# forecasts back, and corrects the level by a ratio from the window.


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


# %%
day, week, month = har = terms.cascade("rv")
iv, column = terms.implied(), terms.average
FIELD = [
    models.RandomWalk("RW"),
    models.HAR("HAR", har),
    models.HAR("LHAR", har + [terms.leverage(days) for days in (1, 5, 22)]),
    models.HAR("SHAR", [column("rs_pos"), column("rs_neg"), week, month]),
    models.HAR("TVP-HAR", [*har, abs(day - month) * day]),
    models.HAR("HARQ", [*har, column("rq", root=True) * day]),
    models.LogAutoregression("log-HAR"),
    models.ARFIMA("ARMA", p=2, q=1, d=0),
    models.ARFIMA("ARFIMA"),
    InLogs(models.HoltWinters("HW")),
    InLogs(models.SSA("SSA")),
    InLogs(models.SSAHoltWinters("SSA-HW")),
    models.SquaredResidualAR("AR(15)"),
    models.GARCH("GARCH"),
    models.GARCH("GJR", asymmetric=True),
    models.GARCH("GJR-RV", asymmetric=True, regressors=["rv"], future="follow"),
    models.SV("SV"),
    models.SV("SV-RV", realized=True),
    models.Implied("IV", adjusted=True),
    models.HAR("HAR-IV", [*har, iv]),
    models.HAR("HAR-IV-VOV", [*har, iv, terms.vol_of_vol() * iv]),
    models.ARFIMA("ARMA-IV", p=2, q=1, d=0, regressors=[iv.apply(np.log)], future="hold"),
    models.BayesianAverage("BMA", [har, [iv]]),
]
field = chapter.usable(FIELD, market)

# %% [markdown]
# The combinations take one model from each source of information: realized variance (ARMA), returns
# (GJR) and options (IV). One rule guards every forecast. If it leaves the range between the window's
# 5th percentile and its maximum of daily variance, it is moved to that edge and marked.

# %%
target = Target("rv", "mean")
SOURCES = ["IV", "ARMA", "GJR"] if has_iv else ["ARMA", "GJR"]


def guarded(rows, table):
    recent = table["rv"].rolling(p.window, min_periods=1)
    low, high = (edge[rows["origin"]].to_numpy() for edge in (recent.quantile(0.05), recent.max()))
    inside = rows["forecast"].clip(low, high)
    status = rows["status"].where(inside == rows["forecast"], "clipped")
    return rows.assign(forecast=inside, status=status)


def race(table, weight_window=p.weight_window):
    rows = guarded(backtest({series: table}, field, target, p.window, p.horizons), table)
    combinations = [
        models.EqualWeights("equal weights", SOURCES),
        models.GrangerRamanathan("regression", SOURCES, weight_window),
        models.StateBasedAverage("SBA", SOURCES[:2], weight_window),
        models.EmpiricalSimilarity("ES", SOURCES[:2], weight_window),
    ]
    return guarded(combine(rows, combinations, {series: table}, target), table)


forecasts = race(market)
counts = forecasts["status"].value_counts()
say(
    f"Of {len(forecasts):,} forecasts, {counts.get('clipped', 0):,} were clipped, and",
    f"{counts.get('not converged', 'none')} come from fits that did not converge.",
)
chapter.audit(lambda table: race(table, 30), market, days=p.window + 40 + max(p.horizons))

# %% [markdown]
# ## Results
#
# Each loss is given as a multiple of HAR's. A model is in the 90% confidence set if its p-value, in
# brackets, is above 0.10. A poor model can stay in the set if its losses are so erratic that no test
# can tell it from the rest.

# %% tags=["hide-input"]
daily_losses, standings = {}, {}
for horizon, rows in forecasts.groupby("horizon"):
    columns = {}
    for loss in ("qlike", "mse"):
        table = daily_losses[horizon, loss] = losses(rows, loss)
        columns[loss] = table.mean() / table["HAR"].mean()
        columns[f"{loss}_mcs_p"] = model_confidence_set(
            table, block=p.block, resamples=p.resamples, seed=p.seed
        )["mcs_p"]
    standings[horizon] = pd.DataFrame(columns)
order = sum(table["qlike"] for table in standings.values()).sort_values().index
for horizon, table in standings.items():
    chapter.record(1, table.loc[order], series, horizon=horizon, protocol="real-time")
chapter.table(
    1,
    "Losses relative to HAR, in order of mean QLIKE over the horizons.",
    ["model"],
    ["horizon", "statistic"],
)

# %% tags=["hide-input"]
shown = list(dict.fromkeys([order[0], "equal weights", *SOURCES]))
canvas, panels = figure(len(p.horizons), 2, height=1.9 * len(p.horizons) + 0.8, sharex=True)
for axes, ((horizon, loss), table) in zip(panels, daily_losses.items(), strict=True):
    for name, dashes in zip(shown, ["-", "--", "-.", ":", "-"], strict=False):
        axes.plot((table["HAR"] - table[name]).cumsum(), ls=dashes, label=name)
    axes.set(
        title=f"{loss.upper()}, {label(horizon, 'horizon')}",
        ylabel="gain" if loss == "qlike" else "gain (%⁴)",
    )
canvas.supxlabel("origin", size=9.5)
canvas.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=len(shown))
show_figure(
    canvas,
    "Figure 1. HAR's cumulative loss less each model's. "
    "A rising line means that the model is beating HAR.",
)

# %% [markdown]
# ## The papers' claims, tested again
#
# Each claim becomes one duel, run in real time: a forecast that the paper favours against its rival.
# The claim *holds* if the favourite's loss is significantly lower at the 5% level, *fails* if it is
# not lower at all, and is *mixed* in between.

# %% [markdown] tags=["paper-only"]
# Only forecasts made after the paper's sample count. The realized kernel of the S&P 500 runs to 2022,
# the DAX with its volatility index to 2017, and the VIX to 2026.

# %% tags=["hide-input"]
AUTHORS = {
    "shi2019": "Shi et al.",
    "jeon2020": "Jeon et al.",
    "claessen2002": "Claessen and Mittnik",
    "becker2008": "Becker and Clements",
    "degiannakis2018": "Degiannakis et al.",
}
later = dict.fromkeys(AUTHORS, (market, market.index[0]))  # a table, and the paper's last day
if chapter.source == "paper":
    kernels = daily.join(load("oxfordman-kernels-2022.rda", ".SPX"), how="inner")
    dax = load("dax.csv").join(load("world-indices.xls", "V1X")[["iv"]], how="inner")
    later = {
        "shi2019": (kernels, "2014-09-30"),
        "jeon2020": (kernels, "2014-08-29"),
        "claessen2002": (dax, "1995-12-29"),
        "becker2008": (whole_day(kernels), "2003-10-17"),
        "degiannakis2018": (daily, "2013-07-18"),
    }


def duel(
    paper, claim, pair, horizon, loss, target=target, window=p.window, combined=None, weeks=False
):
    """The first of the pair, or else the two `combined`, against the second."""
    (table, after), claim = later[paper], f"{AUTHORS[paper]}: {claim}."
    if not all(set(model.needs) | {target.column} <= set(table) for model in pair):
        return chapter.claim(claim, [])
    history = p.weight_window + horizon if combined else 0
    table = table.iloc[max(table.index.searchsorted(after) - window - history, 0) :]
    rows = backtest(table, pair, target, window, [horizon], weeks=weeks)
    rows = combine(rows, [combined]) if combined else rows
    table = losses(rows[rows["origin"] > after], loss)
    favourite, rival = table[(combined or pair[0]).name], table[pair[1].name]
    t = diebold_mariano(favourite, rival, lags=max(5, 2 * horizon)).statistic
    evidence = (
        f"{favourite.name} has {favourite.mean() / rival.mean():.2f} times the {loss.upper()} of "
        f"{rival.name} over {table.index[0].year}-{table.index[-1].year} (t={t:.1f})."
    )
    chapter.claim(claim, [t < 0, t < -1.96], evidence=evidence)


# %%
falls = [terms.leverage(days) for days in (1, 5, 22)]
lhar = models.HAR("LHAR", terms.cascade(root=True) + falls, guard="positive")
scaled_iv = models.Implied("IV", adjusted=True)
design = dict(target=Target("rv", "point", root=True), window=p.window // 2)
claim = "at one day, realized measures beat implied volatility"
duel("shi2019", claim, [lhar, scaled_iv], 1, "qlike", **design)
claim = "at 22 days, implied volatility beats realized measures"
duel("shi2019", claim, [scaled_iv, lhar], 22, "qlike", **design)

with_vov = models.HAR("HAR-IV-VOV", [*har, iv, terms.vol_of_vol() * iv], guard="range")
without = models.HAR("HAR-IV", [*har, iv], guard="range")
duel("jeon2020", "vol-of-vol improves next-day forecasts", [with_vov, without], 1, "qlike")

pair = [scaled_iv, models.GARCH(mean="ar1", errors="ged")]
design = dict(target=Target("ret", "sd"), window=250, weeks=True)
duel("claessen2002", "corrected implied volatility beats GARCH", pair, 10, "mse", **design)

pair, members = [models.ARFIMA("ARFIMA"), models.ARFIMA("ARMA", p=2, q=1, d=0)], ["ARMA", "ARFIMA"]
both = models.GrangerRamanathan("The combination", members, p.weight_window, guard="positive")
duel("becker2008", "a regression combination beats ARMA", pair, 22, "qlike", combined=both)

pair = [models.SSAHoltWinters("SSA-HW", length=5), models.RandomWalk("no change")]
claim = "SSA-HW forecasts the next day's implied volatility"
duel("degiannakis2018", claim, pair, 1, "mse", Target("iv", "point"))

# %% tags=["hide-input"]
winners = {}
for horizon, table in standings.items():
    winners.setdefault(table["qlike"].idxmin(), []).append(horizon)
wins = [
    f"{name} at {listed([*won[:-1], label(won[-1], 'horizon')])}" for name, won in winners.items()
]
chapter.finish(
    forecasts,
    f"Of {len(order)} forecasts, the lowest QLIKE loss goes to {', and to '.join(wins)}.",
    "The last section says what to use. The claims below are tested on",
    "the years after each paper's sample." if chapter.source == "paper" else "this run's data.",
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
# ## What to use

# %% tags=["hide-input"]
survivors, summary = {}, {}
for horizon, table in standings.items():
    members = survivors[horizon] = [name for name in order if table.at[name, "qlike_mcs_p"] > 0.10]
    summary[horizon] = {
        "lowest QLIKE": table["qlike"].idxmin(),
        "over HAR's": table["qlike"].min(),
        "90% set under QLIKE": listed(members) if len(members) < 6 else f"{len(members)} models",
        "under MSE": f"{(table['mse_mcs_p'] > 0.10).sum()} of {len(table)}",
    }
summary = pd.DataFrame.from_dict(summary, orient="index").rename_axis("horizon")
show_table(summary, "The winner at each horizon, and the models that cannot be told from it.", 2)

by_need = {
    "returns only": ["GARCH", "GJR", "SV", "AR(15)"],
    "realized variance too": [model.name for model in field if "iv" not in model.needs],
} | ({"implied volatility too": order} if has_iv else {})
advice = {need: next(name for name in order if name in names) for need, names in by_need.items()}
mean_qlike = sum(table["qlike"] for table in standings.values()) / len(standings)
table = pd.DataFrame({"use": advice})
table["QLIKE over HAR's"] = table["use"].map(mean_qlike)
show_table(table.rename_axis("if you have"), "One model for all horizons, by the data at hand.", 2)
always = [name for name in order if all(name in members for members in survivors.values())]
say(
    f"In the QLIKE set at every horizon: {listed(always)}.",
    "This is one market and one sample, so run the chapter on yours before you choose.",
)
