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
from volkit.evaluation import diebold_mariano, losses, model_confidence_set
from volkit.models import terms
from volkit.report import figure, listed, say, show_figure, show_table

verdict_here()

# %% [markdown]
# ## Parameters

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
    daily, library = (
        load("sp500.csv")[["ret"]].join(load("vix.csv"), how="inner"),
        load("oxfordman-spx.csv"),
    )
    measures = library[["rs_neg", "rs_pos", "bpv"]].assign(
        rv=library["rv"] + library["overnight"] ** 2
    )
    series, market = "spx", whole_day(daily.join(measures).dropna().loc[chapter.span])
else:
    series, market = chapter.series, whole_day(chapter.market)
chapter.describe(
    {series: market}, days_needed=p.window + p.weight_window + 2 * max(p.horizons) + 3 * p.block
)
has_iv = "iv" in market

# %% [markdown]
# ## The field
#
# Holt-Winters and SSA know nothing of positive numbers, so they run on the log of the variance. The
# wrapper below turns their forecasts back, and corrects the level by a ratio from the window.


# %%
class InLogs(models.PathModel):
    def __init__(self, inner):
        self.inner, self.name, self.minimum_days = inner, inner.name, inner.minimum_days

    def paths(self, table, target, windows):
        logs = np.log(table["rv"])
        ratios = (table["rv"] / np.exp(logs.rolling(5).mean().shift())).to_numpy()
        for window, (path, status) in zip(
            windows, self.inner.paths(logs.to_frame(), target, windows), strict=True
        ):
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
    return rows.assign(
        forecast=inside, status=rows["status"].where(inside == rows["forecast"], "clipped")
    )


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
failed, clipped = ((forecasts["status"] == status).sum() for status in ("not converged", "clipped"))
say(
    f"Of {len(forecasts):,} forecasts, {clipped:,} were clipped and {failed:,} come from fits that did not converge."
)
chapter.audit(lambda table: race(table, 30), market, days=p.window + 40 + max(p.horizons))

# %% [markdown]
# ## Results
#
# Each loss is given as a multiple of HAR's. A model is in the 90% confidence set if its p-value, in
# brackets, is above 0.10.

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
    ["statistic", "horizon"],
)

# %% tags=["hide-input"]
shown = list(dict.fromkeys([order[0], "equal weights", *SOURCES]))
canvas, panels = figure(len(p.horizons), 2, height=1.9 * len(p.horizons) + 0.8, sharex=True)
for axes, ((horizon, loss), table) in zip(panels, daily_losses.items(), strict=True):
    for name, dashes in zip(shown, ["-", "--", "-.", ":", "-"], strict=False):
        axes.plot((table["HAR"] - table[name]).cumsum(), ls=dashes, label=name)
    axes.set(
        title=f"{loss.upper()}, horizon {horizon}",
        ylabel="gain" if loss == "qlike" else "gain (%⁴)",
    )
canvas.supxlabel("origin", size=9.5)
canvas.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=len(shown))
show_figure(
    canvas,
    "Figure 1. HAR's cumulative loss less each model's. A rising line means that the model is beating HAR.",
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

# %%
if chapter.source == "paper":
    kernels = daily.join(load("oxfordman-kernels-2022.rda", ".SPX"), how="inner")
    dax = load("dax.csv").join(load("world-indices.xls", "V1X")[["iv"]], how="inner")
    tables = {
        "shi2019": kernels,
        "jeon2020": kernels,
        "claessen2002": dax,
        "becker2008": whole_day(kernels),
        "degiannakis2018": daily,
    }
    ends = {
        "shi2019": "2014-09-30",
        "jeon2020": "2014-08-29",
        "claessen2002": "1995-12-29",
        "becker2008": "2003-10-17",
        "degiannakis2018": "2013-07-18",
    }
    later = {paper: (tables[paper], pd.Timestamp(last)) for paper, last in ends.items()}
else:
    later = {}


def duel(paper, claim, pair, target, horizon, loss, window=p.window, combination=None, **options):
    """The first of the pair, or its combination, against the second."""
    table, after = later.get(paper, (market, market.index[0]))
    if not all(set(model.needs) | {target.column} <= set(table) for model in pair):
        return chapter.claim(f"{claim} ({paper})", [], "")
    history = p.weight_window + horizon if combination else 0
    table = table.iloc[max(table.index.searchsorted(after) - window - history, 0) :]
    rows = backtest(table, pair, target, window, [horizon], **options)
    rows = combine(rows, [combination]) if combination else rows
    table = losses(rows[rows["origin"] > after], loss)
    favourite, rival = table[(combination or pair[0]).name], table[pair[1].name]
    t = diebold_mariano(favourite, rival, lags=max(5, 2 * horizon)).statistic
    span = f"{table.index[0].year}-{table.index[-1].year}"
    evidence = f"{favourite.name} has {favourite.mean() / rival.mean():.2f} times the {loss.upper()} of {rival.name} over {span} (t = {t:.1f})"
    chapter.claim(
        f"{claim} ({paper})",
        [t < 0, t < -1.96],
        f"tests (a lower loss; a significantly lower one). {evidence}",
    )


# %%
volatility, roots = Target("rv", "point", root=True), terms.cascade(root=True)
lhar = models.HAR("LHAR", roots + [terms.leverage(days) for days in (1, 5, 22)], guard="positive")
scaled_iv, half = models.Implied("IV", adjusted=True), p.window // 2
duel(
    "shi2019",
    "At one day, realized measures beat implied volatility",
    [lhar, scaled_iv],
    volatility,
    1,
    "qlike",
    half,
)
duel(
    "shi2019",
    "At 22 days, implied volatility beats realized measures",
    [scaled_iv, lhar],
    volatility,
    22,
    "qlike",
    half,
)

pair = [
    models.HAR("HAR-IV-VOV", [*har, iv, terms.vol_of_vol() * iv], "range"),
    models.HAR("HAR-IV", [*har, iv], "range"),
]
duel("jeon2020", "Vol-of-vol improves next-day forecasts", pair, target, 1, "qlike")

pair = [scaled_iv, models.GARCH(mean="ar1", errors="ged")]
duel(
    "claessen2002",
    "Corrected implied volatility beats GARCH",
    pair,
    Target("ret", "sd"),
    10,
    "mse",
    250,
    weeks=True,
)

pair = [models.ARFIMA("ARFIMA"), models.ARFIMA("ARMA", p=2, q=1, d=0)]
regression = models.GrangerRamanathan(
    "The combination", ["ARMA", "ARFIMA"], p.weight_window, guard="positive"
)
duel(
    "becker2008",
    "A regression combination beats ARMA",
    pair,
    target,
    22,
    "qlike",
    combination=regression,
)

pair = [models.SSAHoltWinters("SSA-HW", length=5), models.RandomWalk("no change")]
duel(
    "degiannakis2018",
    "SSA-HW forecasts the next day's implied volatility",
    pair,
    Target("iv", "point"),
    1,
    "mse",
)

# %% tags=["hide-input"]
winners = [
    f"{table['qlike'].idxmin()} at horizon {horizon}" for horizon, table in standings.items()
]
chapter.finish(
    forecasts,
    f"Of {len(order)} forecasts, the lowest QLIKE goes to {listed(winners)}. The last section says what to use.",
)

# %% [markdown]
# ## Exercises
#
# **1.** What share of HAR's squared error, and of its QLIKE, comes from its ten worst days?

# %% tags=["solution"]
shares = {
    loss: daily_losses[p.horizons[0], loss]["HAR"].pipe(
        lambda each: each.nlargest(10).sum() / each.sum()
    )
    for loss in ("mse", "qlike")
}
say(
    f"They make {shares['mse']:.0%} of the MSE and {shares['qlike']:.0%} of the QLIKE. The more a mean rests on a few days, the less a test can tell models apart."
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
runs = {
    name: backtest(
        market, [models.HAR()], target, p.window, p.horizons, expanding=name == "expanding"
    )
    for name in ("rolling", "expanding")
}
table = {
    name: {
        h: losses(each, "qlike").mean()["HAR"]
        for h, each in guarded(rows, market).groupby("horizon")
    }
    for name, rows in runs.items()
}
show_table(pd.DataFrame(table).rename_axis("horizon"), "QLIKE of HAR.", 3)

# %% [markdown]
# ## What to use

# %% tags=["hide-input"]
survivors = {
    horizon: table.index[table["qlike_mcs_p"] > 0.10] for horizon, table in standings.items()
}
for horizon, table in standings.items():
    best, members = table["qlike"].idxmin(), [name for name in order if name in survivors[horizon]]
    say(
        f"At horizon {horizon}, {best} has the lowest QLIKE, {1 - table.at[best, 'qlike']:.0%} below HAR's.",
        f"The 90% confidence set holds {listed(members) if len(members) < 9 else f'{len(members)} models'}.",
        f"Under MSE it holds {(table['mse_mcs_p'] > 0.10).sum()} of the {len(table)}.",
    )
always = [name for name in order if all(name in members for members in survivors.values())]
by_need = {
    "returns only": ["GARCH", "GJR", "SV", "AR(15)"],
    "realized variance, no options": [m.name for m in field if "iv" not in m.needs],
    "everything": order,
}
advice = {need: next(name for name in order if name in names) for need, names in by_need.items()}
mean_qlike = sum(table["qlike"] for table in standings.values()) / len(standings)
advice = pd.DataFrame(
    {"use": advice, "QLIKE over HAR's": {need: mean_qlike[name] for need, name in advice.items()}}
)
show_table(advice.rename_axis("if you have"), "One model for all horizons, by the data at hand.", 2)
say(
    f"In the QLIKE set at every horizon: {listed(always)}. This is one market and one sample; run the chapter on yours."
)
