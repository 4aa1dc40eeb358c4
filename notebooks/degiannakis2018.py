# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Forecasting the fear index: Degiannakis, Filis and Hassani (2018)
#
# {cite:t}`degiannakis2018`, [*Forecasting global stock market implied volatility
# indices*](https://doi.org/10.1016/j.jempfin.2017.12.008), Journal of Empirical Finance 46.
#
# An {term}`implied volatility` index comes from market prices, so it should be hard to forecast. The paper
# splits eight indices into smooth parts by singular spectrum analysis ({term}`SSA`), and extends each part by
# {term}`Holt-Winters` smoothing (HW). It reports that this SSA-HW forecast calls about 70% of next-day moves,
# beats the usual models, and pays when traded.

# %% tags=["hide-input"]
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
from arch.unitroot import ADF
from scipy import stats
from statsmodels.regression.linear_model import OLS

from volkit import Target, backtest, combine, evaluation, models, under
from volkit.chapter import Chapter, verdict_here
from volkit.data import calendar_of, load
from volkit.evaluation import direction, mean_losses, wide
from volkit.models import terms
from volkit.report import COLOURS, GREY, figure, label, listed, say, show_figure, show_table

verdict_here()

# %% [markdown]
# This chapter builds on the lessons on [smoothing](../course/smoothing.ipynb),
# [long memory](../course/har_and_long_memory.ipynb), [implied volatility](../course/implied_volatility.ipynb),
# [evaluation](../course/evaluating.ipynb), [look-ahead](../course/look_ahead.ipynb) and
# [using a forecast](../course/using_a_forecast.ipynb). The ARCH-LM test is in the lesson on
# [GARCH](../course/garch_and_sv.ipynb).
#
# ## Parameters
#
# These are the paper's settings, and ours where it states none. On other data, one that you leave alone
# takes a value that suits them.

# %% tags=["parameters"]
start = "2001-02-02"
end = "2013-07-18"
window = 1000  # days in each estimation window; the first is also the training period
horizons = [1, 10]  # days ahead
seed = 0  # for the bootstrap and the placebo
resamples = 10_000  # for the model confidence set
block = 22  # days in a bootstrap block
indices = ["vix", "vxn", "vxd", "vstoxx", "vftse", "vcac", "vdax", "vxj"]
lengths = [5, 10, 20, 50]  # the SSA lengths L to choose from
period = 5  # days in the Holt-Winters season
weight_window = 250  # past forecasts that combination weights are learnt on
cost = 0.006  # of one trade in the index, as a fraction
data = prices = returns = realized = implied = intraday = None  # your own files
out = None  # a folder for forecasts.csv, results.csv and the rest

# %% tags=["hide-input"]
US = {"vix": "sp500.csv", "vxn": "nasdaq100.rda", "vxd": "djia.rda"}
WORLD = {"vstoxx": "V2X", "vftse": "VFTSE", "vcac": "VCAC", "vdax": "V1X", "vxj": "VXJ"}
FILES = {name: [f"{name}.csv", stocks, "sp500.csv"] for name, stocks in US.items()}
FILES |= dict.fromkeys(WORLD, ("world-indices.xls", "sp500.csv"))
PAPER = dict(start="2001-02-02", end="2013-07-18", window=1000, horizons=[1, 10], seed=0)
PAPER |= dict(resamples=10_000, block=22, indices=list(FILES), lengths=[5, 10, 20, 50])
PAPER |= dict(period=5, weight_window=250, cost=0.006)
chapter = Chapter(
    "degiannakis2018",
    globals(),
    files=FILES,
    paper=PAPER,
    elsewhere=dict(indices=None, period=None),  # the season is then the market's week
    on_sample=dict(window=500),
    choices=dict(indices=list(FILES)),
    needs=["iv"],
    shows_settings=True,
)
chapter.mark_data("stand-in", series=["vdax", "vxj"])
chapter.mark_data("near", series=["vstoxx", "vftse", "vcac"])
p, has_rate = chapter.settings, chapter.has("tbill-3m.csv", table=[11, 12])

# %% [markdown]
# ## Data
#
# The series to forecast is the index $IV_t$ itself, in points. One model and the {term}`straddle` market also
# use the return of the underlying stock index.

# %% [markdown] tags=["paper-only"]
# We put the {term}`VIX` and seven of its cousins on the US calendar, and carry a value over a local holiday.
# Two are stand-ins: VDAX-NEW for the old VDAX, and Osaka University's VXJ for the Japanese index.


# %% tags=["hide-input"]
def on_us_calendar(name):
    parts = [load("tbill-3m.csv")] if has_rate else []
    if name in US:
        parts += [load(f"{name}.csv"), load(US[name])[["close"]]]
    else:
        parts += [load("world-indices.xls", WORLD[name])]
    dates = load("sp500.csv").index
    table = pd.concat([part.reindex(dates, method="ffill") for part in parts], axis=1)
    return table.assign(ret=100 * np.log(table["close"]).diff()).dropna()


def panel_for_each_index(ylabel, **shared):
    across = min(len(markets), 4)
    down = -(-len(markets) // across)
    canvas, panels = figure(down, across, height=1.2 + 1.4 * down, sharex=True, **shared)
    panels = dict(zip(markets, np.atleast_1d(panels), strict=False))
    for name, axes in panels.items():
        axes.set(title=label(name))
        axes.tick_params(labelsize=7.5)
    canvas.supylabel(ylabel, size=9.5)
    canvas.supxlabel("date", size=9.5)
    return canvas, panels


markets = chapter.markets(on_us_calendar, p.window + 2 * max(p.horizons) + 200, only=p.indices)
markets = {name: table.assign(rate=table.get("rate", 0.0)) for name, table in markets.items()}
series, market = next(iter(markets.items()))
calendar, nearest, furthest = calendar_of(market), p.horizons[0], p.horizons[-1]
season = p.period or calendar.week
canvas, panels = panel_for_each_index("index points", sharey=True)
for name, axes in panels.items():
    axes.plot(markets[name]["iv"], lw=0.6)
show_figure(canvas, "Figure 1. Implied volatility over the sample.")

# %% [markdown]
# ## Method
#
# ### SSA and Holt-Winters
#
# SSA stacks every run of $L$ consecutive days into a matrix, keeps that matrix's three leading singular
# vectors, and averages each back into a series {cite:p}`golyandina2001`. The result for day $t$ is a two-sided
# moving average,
#
# $$\widetilde{IV}_t^{(k)} = \sum_{j=-(L-1)}^{L-1} w_j^{(k)}\,IV_{t+j}, \qquad k = 1, 2, 3, \tag{1}$$
#
# which is cut short at the ends of the sample. *SSA* continues the sum of the components by a linear
# recurrence. *SSA-HW* forecasts each component by Holt-Winters {cite:p}`holt2004,winters1960` and adds them up.
# Holt-Winters keeps a level, a trend and a season, so it extends whatever slope a component has at the
# {term}`origin`.
#
# Much turns on which sample is decomposed. In {term}`real time` it is the window that ends at the origin. Under
# the {term}`published protocol` it is the whole sample, once, so by (1) the component on the origin day
# contains the next $L-1$ days.
#
# The paper can be read either way. Its section 5.1 specifies rolling windows, and its footnote 2 speaks of
# decomposing the test set. We grade the whole-sample reading, since it gives the paper's ranking of the models.
# We have not seen the authors' code: we can show what reproduces their numbers, and cannot say what they did.

# %%
target = Target("iv", "point")
PROTOCOLS = {"published": "whole-sample", "real-time": "window"}


def ssa(kind, length, protocol, name=None):
    options = dict(length=length, decomposition=PROTOCOLS[protocol])
    if kind == "SSA":
        return models.SSA(name or kind, **options)
    return models.SSAHoltWinters(name or kind, period=season, **options)


# %% [markdown]
# The paper picks $L$ by the error in the training period. We take the lowest squared error over that
# period's last quarter, for each index, model, horizon and protocol.


# %%
def choose_lengths(table):
    candidates = [
        ssa(kind, n, protocol, f"{kind} {n}")
        for kind in ("SSA", "SSA-HW")
        for n in p.lengths
        for protocol in PROTOCOLS
    ]
    trials = backtest(table.iloc[: p.window], candidates, target, 3 * p.window // 4, p.horizons)
    trials[["model", "L"]] = trials["model"].str.split(expand=True)
    trials["mse"] = (trials["forecast"] - trials["actual"]) ** 2
    means = trials.pivot_table("mse", ["model", "protocol", "horizon"], "L")
    return means.idxmin(axis=1).astype(int).rename("L")


chosen = {name: choose_lengths(table) for name, table in markets.items()}
show_table(pd.DataFrame(chosen).rename_axis(columns="series"), "The chosen L, in days.")

# %% [markdown]
# ### The rivals
#
# Besides plain Holt-Winters there are six models of $\log IV_t$. The paper calls the first four naive.
#
# | Name | Model |
# |---|---|
# | I(1), ARI(1,1) | a random walk with drift, and the same with one lag of the change |
# | FI(1), ARFI(1,1) | {term}`long memory` alone, and the same with an AR(1) term |
# | IV-HAR | the {term}`HAR` of {cite:t}`corsi2009` for one day, iterated for more |
# | IV-ARFIMA | {term}`ARFIMA` with yesterday's return and its positive part |
#
# IV-ARFIMA takes the order with the lowest Schwarz criterion. In real time that is found on the training
# period. The paper finds it on the whole sample.

# %%
autoregression = partial(models.LogAutoregression, unbiased="one-step")
arfima = partial(models.ARFIMA, transform="log", unbiased="one-step", start=0.49)
yesterday = terms.average("ret")
rises = yesterday.apply(lambda value: value.clip(min=0)).named("rise")
iv_arfima = partial(arfima, "IV-ARFIMA", regressors=[yesterday, rises])
rivals = [
    autoregression("IV-HAR", spans=(1, calendar.week, calendar.month)),
    iv_arfima(),  # each index gets its own order below
    models.HoltWinters("HW", season),
    autoregression("I(1)", spans=(), difference=True),
    autoregression("ARI(1;1)", spans=(1,), difference=True),
    arfima("FI(1)", 0, 0),
    arfima("ARFI(1;1)", 1, 0),
]
ORDERS = [(0, 0), (0, 1), (1, 0), (1, 1), (2, 1), (1, 2), (2, 2), (3, 2), (2, 3)]
PAPERS_ORDER = {name: (2, 2 if name in ("vcac", "vxn", "vxj") else 1) for name in FILES}


def best_order(table):
    return min(ORDERS, key=lambda order: iv_arfima(*order).fit(table, "iv").sbc)


def iv_arfimas(table, name):
    """One model, or two if hindsight picks another order."""
    live, hindsight = (
        best_order(table.iloc[: p.window]),
        PAPERS_ORDER.get(name) or best_order(table),
    )
    second = iv_arfima(*hindsight)
    second.protocol = "published"
    return [iv_arfima(*live)] + [second] * (hindsight != live)


# %% [markdown]
# ### Combinations
#
# Four pairs are {term}`combined <forecast combination>` by regressing the outcome on their last 250 forecasts
# {cite:p}`granger1984`. Beyond one day, the latest of those forecasts have targets that still lie ahead. Real time
# leaves them out, and the published protocol keeps them.

# %%
PAIRS = {
    "ARI-IV-HAR": ["ARI(1;1)", "IV-HAR"],
    "ARI-IV-ARFIMA": ["ARI(1;1)", "IV-ARFIMA"],
    "HAR-ARFIMA": ["IV-HAR", "IV-ARFIMA"],
    "ARI-SSA-HW": ["ARI(1;1)", "SSA-HW"],
}


def regression(name, members, horizon, finished, restriction=None):
    """Starts after 22 origins, or later if that leaves fewer than ten finished targets."""
    least = max(23 - horizon, 10) + (0 if finished else horizon - 1)
    learning = (p.weight_window, min(least, p.weight_window), finished)
    return models.GrangerRamanathan(name, members, *learning, "positive", restriction)


# %% tags=["hide-input"]
rivals = chapter.usable(rivals, market)
SINGLE = [*(model.name for model in rivals), "SSA", "SSA-HW"]
PAIRS = {name: pair for name, pair in PAIRS.items() if set(pair) <= set(SINGLE)}
PARAMETRIC = [model.name for model in rivals if model.name != "HW"]
BENCHMARKS = [name for name in PARAMETRIC if name.startswith("IV-")]

# %% [markdown]
# ### The forecasts
#
# Every model is refitted every day on a rolling window. IV-HAR takes a month more, for its lags.


# %%
def forecast(table, name, lengths):
    first = table.index[p.window - 1]
    run = partial(backtest, {name: table}, target=target, window=p.window, first_origin=first)
    runs = []
    for model in rivals:
        field = iv_arfimas(table, name) if model.name == "IV-ARFIMA" else [model]
        days = p.window + calendar.month * (model.name == "IV-HAR")
        runs.append(run(field, window=days, horizons=p.horizons))
    for (kind, protocol, n), rows in lengths.reset_index().groupby(["model", "protocol", "L"]):
        runs.append(run([ssa(kind, n, protocol)], horizons=list(rows["horizon"])))
    combined = []
    for horizon, rows in pd.concat(runs).groupby("horizon"):
        rules = [True] if horizon == 1 else [False, True]
        pairs = [regression(*pair, horizon, rule) for pair in PAIRS.items() for rule in rules]
        combined.append(combine(rows, pairs))
    return pd.concat(combined)


forecasts = pd.concat([forecast(markets[name], name, chosen[name]) for name in markets])
forecasts = forecasts.reset_index(drop=True)
chapter.show_status(forecasts)

# %% [markdown]
# The mark “d at its bound” means that the memory parameter came out at 0.49 or more, the edge of stationarity.
# Such forecasts are used as they are.
#
# We score one index, horizon and protocol at a time, on the days that all forecasts cover.


# %%
@dataclass
class Sample:
    series: str
    horizon: int
    protocol: str
    values: pd.DataFrame  # origins x models
    actual: pd.Series
    last: pd.Series  # the index at the origin

    @property
    def errors(self):
        return self.values.sub(self.actual, axis=0)


def sample_of(rows, name, horizon, protocol):
    values, actual = wide(under(rows, protocol))
    last = markets[name]["iv"][actual.index]
    return Sample(name, horizon, protocol, values[[*SINGLE, *PAIRS]], actual, last)


samples = {
    (name, horizon, protocol): sample_of(rows, name, horizon, protocol)
    for (name, horizon), rows in forecasts.groupby(["series", "horizon"], sort=False)
    for protocol in PROTOCOLS
}

# %% tags=["hide-input"]
jump = market["iv"].diff().iloc[p.window + 50 + 2 * nearest : -60].idxmax()
days = market.index[market.index.get_loc(jump) + np.arange(-15, 16)]
canvas, axes = figure(height=2.8)
axes.plot(market["iv"][days], ".-", color=GREY, lw=2, label="the index")
for protocol, dashes in zip(PROTOCOLS, ("-", "--"), strict=True):
    made = samples[series, nearest, protocol].values["SSA-HW"].reindex(market.index)
    axes.plot(made.shift(nearest)[days], dashes, label=f"SSA-HW, {label(protocol, 'protocol')}")
axes.set(xlabel="day forecast", ylabel="index points")
axes.legend()
soon, late = label(nearest, "horizon"), label(furthest, "horizon")
show_figure(canvas, f"Forecasts made {soon} ahead, around the largest rise ({label(series)}).")

# %% [markdown]
# A forecast made from past days alone follows a surprise. One that turns on the same day as the index has
# either found a pattern or been shown the answer.
#
# ## The paper's tables and figures

# %% [markdown] tags=["paper-only"]
# Where a cell has no printed number, we could not recover it from our copy of the paper.

# %% tags=["hide-input"]
MEASURES = {}  # by the paper's table numbers, at one day and at ten


def numbered(tables, horizon):
    same = tables[0] == tables[1]
    return (
        tables[0] if same else {1: tables[0], 10: tables[1]}.get(horizon, f"{tables[0]}-h{horizon}")
    )


def record(tables, measure, samples, into=chapter.record):
    for s in samples:
        into(numbered(tables, s.horizon), measure(s), s.series, "", s.horizon, protocol=s.protocol)


def report(tables, measure, caption, marks=None, rows=("statistic", "model"), **options):
    """Records and shows a table, or one for each horizon. `marks` gives a sample's stars."""
    MEASURES[tables] = measure
    record(tables, measure, samples.values())
    record(tables, marks, samples.values() if marks else [], chapter.stars)
    across = "series" if len(markets) > 1 else "statistic"
    rows = [key for key in rows if key != across]
    for number, horizon in {numbered(tables, h): h for h in p.horizons}.items():
        ahead = f", {label(horizon, 'horizon')} ahead" * (tables[0] != tables[1])
        chapter.table(number, f"{caption}{ahead}.", rows, [across], **options)


def by_source(sentence, value, **where):
    """Says `value(numbers)` in print, under the published protocol and in real time."""
    words = {"printed": "in print", "published": "under the published protocol"}
    words |= {"real-time": "in real time"}
    found = {text: chapter.numbers(source, **where) for source, text in words.items()}
    parts = [f"{value(numbers)} {text}" for text, numbers in found.items() if len(numbers)]
    say(f"{sentence} {listed(parts)}." * bool(parts))


def count(cases):
    return f"{np.sum(cases)} of {len(cases)} case{'s' * (len(cases) > 1)}"


def span(values, form=".2f"):
    return " to ".join(dict.fromkeys(f"{value:{form}}" for value in (min(values), max(values))))


def stars(pvalue, levels=(0.1, 0.05, 0.01)):
    return "*" * sum(pvalue < level for level in levels)


for name, table in markets.items():
    level = table["iv"]
    lags = pd.DataFrame({lag: level.shift(lag) ** 2 for lag in range(1, 11)}).assign(constant=1.0)
    adf, arch = ADF(level, lags=10), OLS(level**2, lags, missing="drop").fit()
    tests = dict(jarque_bera=stats.jarque_bera(level), adf=(adf.stat, adf.pvalue))
    tests["arch_lm"] = arch.fvalue, arch.f_pvalue
    chapter.record(1, dict(level.agg(["mean", "min", "max"]), sd=level.std()), name)
    chapter.record(1, {key: test[0] for key, test in tests.items()}, name)
    chapter.stars(1, {key: stars(test[1]) for key, test in tests.items()}, name)
caption = "The indices, in points. ADF and ARCH-LM have ten lags. Stars mark 10%, 5% and 1%."
chapter.table(1, caption, ["series"], ["statistic"])
rejected = chapter.numbers(table=1, statistic="adf", stars=True).iloc[:, 0] >= 2
say(f"At 5%, the ADF test rejects a unit root in {count(rejected)}.")

# %% [markdown]
# ### Single forecasts
#
# The main tables give the mean squared error ({term}`MSE`) and the mean absolute error. A star marks a member
# of the 90% {term}`model confidence set` (MCS) of {cite:t}`hansen2011`: a forecast that cannot be told from the best.


# %%
def accuracy(sample, names=SINGLE):
    errors = sample.errors[list(names)]
    return pd.DataFrame({"mse": (errors**2).mean(), "mae": errors.abs().mean()})


def mcs_p(errors, **changes):
    options = dict(block=p.block, resamples=p.resamples, seed=p.seed) | changes
    test = partial(evaluation.model_confidence_set, **options)
    return pd.DataFrame({"mse": test(errors**2)["mcs_p"], "mae": test(errors.abs())["mcs_p"]})


def in_the_set(pvalues):
    return pvalues.map(lambda value: "*" * (value > 0.1))


caption = "Accuracy in index points"
report((2, 3), accuracy, caption, lambda s: in_the_set(mcs_p(s.errors[SINGLE])), best="min")

# %% tags=["hide-input"]
for horizon in p.horizons:
    opening = f"At {label(horizon, 'horizon')}, the MSE of SSA-HW over that of the random walk is"
    pair = dict(horizon=horizon, statistic="mse", model=["SSA-HW", "I(1)"])
    by_source(opening, lambda mse: span(mse["SSA-HW"] / mse["I(1)"]), **pair)

# %% [markdown]
# The regression of {cite:t}`ashley1980` splits the gap between two forecasts' errors into bias ($a$) and variance
# ($b$). A negative $b$ means that SSA-HW has the smaller error variance. Stars mark 10%, 5% and 1%.


# %%
def bias_and_variance(sample, part="params"):
    errors, table = sample.errors, {}
    for rival in BENCHMARKS:
        fit = evaluation.ashley(errors["SSA-HW"], errors[rival], lags=2 * sample.horizon)
        table[f"SSA-HW vs {rival}"] = getattr(fit, part).add_prefix("ashley_")
    return pd.DataFrame(table).T


# %% tags=["hide-input"]
caption, rows = "Bias and variance of SSA-HW against its rivals", ["horizon", "model", "statistic"]
report(
    (4, 4), bias_and_variance, caption, lambda s: bias_and_variance(s, "pvalues").map(stars), rows
)
by_source("The slope b is negative in", lambda b: count(b.stack() < 0), statistic="ashley_b")

for number, horizon in enumerate(sorted({nearest, furthest}), 2):
    canvas, panels = panel_for_each_index("cumulative gain (points)", sharey=True)
    for name, axes in panels.items():
        for protocol, colour in zip(PROTOCOLS, COLOURS, strict=False):
            size = samples[name, horizon, protocol].errors.abs()
            for rival, dashes in zip(BENCHMARKS, ["-", ":"], strict=False):
                text = f"over {rival}, {label(protocol, 'protocol')}"
                axes.plot((size[rival] - size["SSA-HW"]).cumsum(), dashes, c=colour, label=text)
    canvas.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=2)
    saved = f"The absolute error that SSA-HW saves {label(horizon, 'horizon')} ahead."
    show_figure(
        canvas, f"Figure {number}. {saved} A line rises while SSA-HW is the better forecast."
    )

# %% [markdown]
# ### Combined forecasts
#
# Table 5 scores the four combinations. Table 6 repeats the confidence set with all forecasts in it, and shows
# the three that the paper shows.


# %%
def leaders(sample, **changes):
    shown = ["SSA" if sample.horizon == 1 else "HW", "SSA-HW", "ARI-SSA-HW"]
    return mcs_p(sample.errors, **changes).loc[shown].add_suffix("_mcs_p")


rows = ["horizon", "statistic", "model"]
report(
    (5, 5), partial(accuracy, names=PAIRS), "Accuracy of the combinations", rows=rows, best="min"
)
caption = "MCS p-values. A star marks a member of the 90% set"
report((6, 6), leaders, caption, lambda s: in_the_set(leaders(s)), rows, tabs=["horizon"])

# %% tags=["hide-input"]
opening = f"ARI-IV-HAR decomposes nothing. At {late}, its MSE ({label(series)}) is"
where = dict(series=series, horizon=furthest, model="ARI-IV-HAR", statistic="mse")
by_source(opening, lambda mse: span(mse["ARI-IV-HAR"]), **where)
opening = "At that horizon, ARI-SSA-HW is in the confidence set in"
where = dict(table=6, horizon=furthest, model="ARI-SSA-HW")
by_source(opening, lambda pvalues: count(pvalues["ARI-SSA-HW"] > 0.1), **where)

ends = sorted({nearest, furthest})
shown = [(horizon, name) for horizon in ends for name in ("FI(1)", "SSA-HW", "ARI-SSA-HW")]
canvas, panels = figure(len(ends), 3, height=2.1 * len(ends) + 0.4, sharex=True, sharey=True)
for axes, (horizon, name) in zip(panels, shown, strict=True):
    for protocol, colour in (("real-time", COLOURS[1]), ("published", COLOURS[0])):
        s = samples[series, horizon, protocol]
        axes.scatter(s.values[name], s.actual, 3, colour, lw=0, label=label(protocol, "protocol"))
    title = f"{name}, {label(horizon, 'horizon')}"
    axes.set(title=title, xlabel="forecast (points)", ylabel="outcome (points)")
    axes.label_outer()
panels[0].legend(markerscale=3)
caption = f"Figure 4. Outcomes against forecasts ({label(series)}). A slimmer cloud is better."
show_figure(canvas, caption)

# %% [markdown]
# ### Direction and trading
#
# A coin would call half of the moves. In this section each pair has equal weights.


# %%
def calls(sample):
    means = {name: sample.values[pair].mean(axis=1) for name, pair in PAIRS.items()}
    return sample.values.assign(**means)


def hits(sample):
    moved = sample.actual != sample.last
    return direction(calls(sample)[moved], sample.actual[moved], sample.last).to_frame("direction")


report((7, 8), hits, "The share of moves called correctly", rows=["model"], best="max")

# %% tags=["hide-input"]
for horizon in p.horizons:
    opening = f"At {label(horizon, 'horizon')}, the share of moves that SSA-HW calls is"
    by_source(opening, lambda x: span(x["SSA-HW"], ".0%"), statistic="direction", horizon=horizon)

# %% [markdown]
# A simple strategy buys the index when it is forecast to rise and sells it otherwise, as if the index itself
# could be traded. Three stars mark a mean return above zero at the 1% level.


# %%
def earnings(s, cost=p.cost):
    return evaluation.index_strategy(calls(s), s.actual, s.last, cost, s.horizon)


def mean_return(sample, cost=p.cost):
    return earnings(sample, cost).mean().to_frame("net_daily_return")


def profitable(sample):
    """The test of equal losses, used here on returns against earning nothing."""
    test = partial(evaluation.diebold_mariano, lags=2 * sample.horizon)
    t = earnings(sample).apply(lambda daily: test(daily, 0 * daily).statistic)
    return t.map(lambda value: "***" * (value > 2.576)).to_frame("net_daily_return")


report((9, 10), mean_return, "Mean daily return after costs", profitable, ["model"], best="max")

# %% tags=["hide-input"]
opening, where = f"At {soon}, SSA-HW's net return a day is", dict(statistic="net_daily_return")
by_source(opening, lambda x: span(x["SSA-HW"], ".1%"), horizon=nearest, **where)

# %% [markdown]
# ### The straddle market
#
# A straddle is a call and a put together, so it pays the size of the stock index's move. Following
# {cite:t}`engle1993`, each forecast is a trader who prices a one-day straddle for the day that it forecasts. Of each two traders, the
# higher bidder buys from the other, so the profits sum to zero.


# %%
def straddles(sample, days_to_payday=None):
    then = markets[sample.series].shift(-(days_to_payday or sample.horizon))
    profits = evaluation.straddle_market(sample.values, then["ret"], then["rate"])
    return profits.sum().to_frame("straddle_return")


def among_best_three(profit):
    return profit.rank(axis=1, ascending=False).filter(like="SSA-HW").min(axis=1) <= 3


# %% tags=["hide-input"]
if "ret" in market and (has_rate or chapter.source != "paper"):
    report((11, 12), straddles, "Total straddle profit on a $1 index", rows=["model"], best="max")
    opening = "SSA-HW or its combination is among the three best traders in"
    by_source(opening, lambda x: count(among_best_three(x)), statistic="straddle_return")
else:
    say("The straddle market is left out: it needs the stock index's return and an interest rate.")

# %% [markdown]
# ### The order of IV-ARFIMA

# %% tags=["hide-input"]
for name, table in markets.items() if "ret" in market else ():
    for ar, ma in ORDERS:
        sbc = iv_arfima(ar, ma, exact=True).fit(table, "iv").sbc
        chapter.record("A.1", {"sbc": sbc}, name, model=f"IV-ARFIMA({ar};d;{ma})")
caption = "Schwarz's criterion per observation, by exact maximum likelihood on the whole sample."
chapter.table("A.1", caption, ["model"], ["series"], best="min")

# %% [markdown]
# ### Checks that the paper mentions without printing
#
# It reports like results in three sub-periods, and with shorter, longer and growing windows. We run these
# checks on the first index, at the first horizon.

# %% tags=["hide-input"]
origins = samples[series, nearest, "real-time"].actual.index
breaks = pd.to_datetime(["2007-12-01", "2009-07-01"])
if chapter.source != "paper" or not origins[0] < breaks[0] < breaks[1] < origins[-60]:
    breaks = origins[[len(origins) // 3, 2 * len(origins) // 3]]
windows = [3 * p.window // 4, min(5 * p.window // 4, len(market) - 99)]

# %%
ratios = {}
for protocol in PROTOCOLS:
    ratios[protocol] = ratio = {}
    squares = samples[series, nearest, protocol].errors ** 2
    for _, part in squares.groupby(breaks.searchsorted(origins, side="right")):
        ratio[f"from {part.index[0]:%B %Y}"] = part["SSA-HW"].sum() / part["I(1)"].sum()
    length = chosen[series]["SSA-HW", protocol, nearest]
    duel = [ssa("SSA-HW", length, protocol), autoregression("I(1)", (), True)]
    for days, grows in [(windows[0], False), (windows[1], False), (p.window, True)]:
        mse = mean_losses(backtest(market, duel, target, days, [nearest], grows))[nearest]
        ratio[f"window of {days:,} days" + ", growing" * grows] = mse["SSA-HW"] / mse["I(1)"]
ratios = pd.DataFrame(ratios).rename_axis(columns="protocol")
show_table(ratios, f"The MSE of SSA-HW over that of the random walk ({label(series)}).", 2)
wins = (ratios < 1).apply(count)
say(
    f"SSA-HW wins {wins['published']} under the published protocol, and {wins['real-time']} in real time."
)

# %% [markdown]
# It also mentions the test of superior predictive ability (SPA) of {cite:t}`hansen2005` and the regression of
# {cite:t}`mincer1969`, and finds that no other way to weigh a pair does better than the free regression.

# %%
checks, pair = {}, PAIRS["ARI-SSA-HW"]
spa = partial(evaluation.superior_predictive_ability, block=p.block, seed=p.seed)
for protocol in PROTOCOLS:
    checks[protocol], s = {}, samples[series, nearest, protocol]
    for rival in ["ARI(1;1)", *BENCHMARKS]:
        key = "SPA p-value: small if SSA-HW beats", label(rival, "model")
        checks[protocol][key] = spa(s.errors[[rival, "SSA-HW"]] ** 2, rival)
    line = evaluation.mincer_zarnowitz(s.values["SSA-HW"], s.actual, lags=2 * nearest)
    checks[protocol]["The outcome regressed on SSA-HW", "slope"] = line["slope"]
    checks[protocol]["The outcome regressed on SSA-HW", "R²"] = line["r2"]
    rules = {"free": None, "no constant": "no constant", "sum to one": "sum to one"}
    finished = protocol == "real-time"
    mixes = [regression(name, pair, nearest, finished, rule) for name, rule in rules.items()]
    rows = forecasts.query("series == @series and horizon == @nearest and model in @pair")
    rows = under(combine(rows, [*mixes, models.EqualWeights("equal", pair)]), protocol)
    for rule, mse in mean_losses(rows)[nearest].drop(pair).items():
        checks[protocol]["The MSE of ARI-SSA-HW, by its weights", rule] = mse
checks = pd.DataFrame(checks).rename_axis(columns="protocol")
show_table(checks, f"Further checks ({label(series)}, {soon} ahead).", 2)
best = checks.loc["The MSE of ARI-SSA-HW, by its weights"].idxmin()
say(
    f"The best weights are “{best['published']}” under the published protocol, and “{best['real-time']}” in real time."
)

# %% [markdown]
# ## Audit
#
# ### Look-ahead
#
# The test for {term}`look-ahead` repeats everything, the choice of $L$ included.

# %%
needed = p.window + 30 + furthest
chapter.audit(lambda table: forecast(table, series, choose_lengths(table)), market, needed)

# %% [markdown]
# ### A decomposition changes its mind
#
# Decompose the days up to an origin, and then the whole sample. The two give the origin different values. If
# that revision goes with the next day's change, a forecast that starts from the revised value has been told
# something about tomorrow.

# %%
level, length = market["iv"].to_numpy(), int(chosen[series]["SSA-HW", "published", nearest])


def signal(values):
    return models.decompose(values, length, 3)[0].sum(axis=0)


today = np.arange(p.window - 1, len(level) - 1)
revision = signal(level)[today] - [signal(level[t + 1 - p.window : t + 1])[-1] for t in today]
change = level[today + 1] - level[today]

# %% tags=["hide-input"]
eve = market.index.get_loc(jump) - 1
canvas, (left, right) = figure(1, 2, height=3.2)
left.plot(range(-8, 5), level[eve - 8 : eve + 5], ".-", color=GREY, label="the index")
for later, dashes in ((0, "-"), (1, ":"), (length, "--")):
    version = signal(level[: eve + later + 1])[eve - 8 : eve + 1]
    left.plot(range(-8, 1), version, dashes, lw=1.6, label=f"decomposed on day {later}")
left.set(xlabel=f"trading days from {market.index[eve]:%Y-%m-%d}", ylabel="index points")
canvas.legend(loc="outside upper left", ncols=4)
right.scatter(revision, change, 4, "black", lw=0, alpha=0.5)
right.set(xlabel="later revision of the day's value (points)", ylabel="next day's change (points)")
caption = f"Later days revise the sum of three components ({label(series)}, L = {length})"
show_figure(canvas, f"{caption}: on the eve of the largest rise, and at every origin.")
say(
    f"The revision's correlation with the next day's change is {np.corrcoef(revision, change)[0, 1]:.2f}."
)

# %% [markdown]
# ### Would another setting work in real time?
#
# The paper states neither $L$ nor the season, and ours may be poor ones for real-time use. So we try a range.


# %%
def ahead(model, tables, days=1, expanding=False):
    """Origins x indices: the model's forecasts, up to the last day."""
    rows = backtest(tables, [model], target, p.window, [days], expanding, live=True)
    return rows.pivot(index="origin", columns="series", values="forecast")


def skill(model, table):
    made = ahead(model, table).squeeze().iloc[22:-1]
    last, actual = table["iv"][made.index], table["iv"].shift(-1)[made.index]
    right = ((made - last) * (actual - last) > 0)[actual != last]
    ratio = ((made - actual) ** 2).sum() / ((last - actual) ** 2).sum()
    return {"MSE over that of no change": ratio, "share of moves called": right.mean()}


tries = {
    (protocol, days, n): skill(models.SSAHoltWinters("x", n, 3, how, period=days), market)
    for protocol, how in PROTOCOLS.items()
    for days in ({1, season, 12} if protocol == "real-time" else [season])
    for n in (4, 6, 10, 14, 20, 50)
}
tries = pd.DataFrame(tries).T.sort_index()

# %% tags=["hide-input"]
first = chapter.numbers("printed", series=series, horizon=1, table=[2, 7], model=["SSA-HW", "I(1)"])
first = first.groupby("statistic").first().reindex(["mse", "direction"])
in_print = [first["SSA-HW"].div(first["I(1)"])["mse"], first.at["direction", "SSA-HW"]]
canvas, panels = figure(1, 2, height=3)
for axes, statistic, neutral, printed in zip(panels, tries, (1, 0.5), in_print, strict=True):
    for ((protocol, days), line), marker in zip(
        tries[statistic].groupby(level=[0, 1]), "osD^", strict=False
    ):
        text = f"{label(protocol, 'protocol')}, " + (f"season {days}" if days > 1 else "no season")
        colour = COLOURS[protocol == "real-time"]
        axes.plot(line.droplevel([0, 1]), marker=marker, ms=4, color=colour, label=text)
    axes.axhline(neutral, color="black", ls="--", lw=0.8, label="no skill")
    if np.isfinite(printed):
        axes.axhline(printed, color=COLOURS[2], ls=":", lw=1.6, label="printed")
    axes.set(xlabel="L (days)", ylabel=statistic)
canvas.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
show_figure(canvas, f"One-day SSA-HW against L ({label(series)}).")
ratios, shares = (column for _, column in tries.loc["real-time"].items())
say(
    f"Over these {len(ratios)} real-time settings, the MSE is {span(ratios)} times that of no change,",
    f"and the share of moves called is {span(shares, '.0%')}.",
    f"The printed MSE is {in_print[0]:.2f} times that of I(1)." * chapter.graded,
)

# %% [markdown] tags=["paper-only"]
# ### Two ways to the printed numbers
#
# A decomposition of the whole sample is not the only way for tomorrow to get in. Keep the rolling windows of section
# 5.1, but file each forecast one row too early. It is then scored a day late, against a day that its window
# already holds. We chose each way's settings to fit the VIX's printed numbers: $L=15$, a season of 12 and a growing
# Holt-Winters window for the first, and $L=18$ with no season for the second. The other indices played no part in that choice, so they test it.

# %% tags=["paper-only"]
as_in_r = dict(seasonal="additive", initial="first-seasons")  # how R's HoltWinters starts
whole = models.SSAHoltWinters("x", 15, 3, "whole-sample", period=12, **as_in_r)
rolling = models.SSAHoltWinters("x", 18, 3, "window", period=1)
ways = {"whole sample": ahead(whole, markets, expanding=True)}
ways["rolling, on time"] = ahead(rolling, markets)
ways["rolling, a day late"] = ways["rolling, on time"].shift(-1)

# %% tags=["hide-input", "paper-only"]
if chapter.graded:
    printed = chapter.numbers("printed", "series", model="SSA-HW", horizon=1, table=[2, 7])
    scores = {"printed": printed.groupby("statistic").first().reindex(columns=list(markets))}
    for way, made in ways.items():
        scores[way] = pd.DataFrame()
        for name in markets:
            s = samples[name, 1, "published"]
            s = replace(s, values=s.values.assign(**{"SSA-HW": made[name]}))
            scores[way][name] = accuracy(s).join(hits(s)).loc["SSA-HW"]
    table = pd.concat(scores).swaplevel().loc[["mse", "mae", "direction"]]
    table = table.rename(index=partial(label, key="statistic"), level=0)
    show_table(table.rename_axis(index=[None, None], columns="series"), "One-day SSA-HW.", 2)
    fits = pd.DataFrame(
        {way: (scores[way] / scores["printed"] - 1).abs().max() <= 0.1 for way in ways}
    )
    lists = [f"{way}: {listed(map(label, fits.index[fits[way]]))}." for way in ways]
    say(
        "These indices have every number within 10% of print.",
        *(text[0].upper() + text[1:] for text in lists),
    )
else:
    say("The comparison with print needs the paper's data and settings.")

# %% [markdown] tags=["paper-only"]
# Where two different mechanisms fit, the printed numbers cannot tell us which applies, or what $L$ was. The paper
# picks $L$ index by index, so one $L$ need not fit them all. No
# search can prove that no real-time setting exists. The authors' code would settle it.

# %% [markdown]
# ### A placebo
#
# Nothing can forecast a random walk, so a method that seems to has seen the future. We run SSA-HW, with the $L$
# chosen above, on five simulated walks.

# %%
rng, placebo = np.random.default_rng(p.seed), {}
dates = pd.bdate_range("1970-01-01", periods=p.window + 500)
for number in range(1, 6):
    walk = pd.DataFrame({"iv": 300 + rng.standard_normal(len(dates)).cumsum()}, dates)
    for protocol in PROTOCOLS:
        model = ssa("SSA-HW", chosen[series]["SSA-HW", protocol, nearest], protocol)
        placebo[protocol, number] = skill(model, walk)
placebo = pd.DataFrame(placebo).T.rename_axis(["protocol", "walk"]).groupby("protocol")
show_table(placebo.agg(span), "One-day SSA-HW on five random walks: lowest to highest.")

# %% [markdown]
# ### The claims
#
# The claims on the first screen come from the paper's abstract, results and conclusion. Each is one test, run on the
# printed numbers, on the published protocol and in real time. The paper does not say that SSA-HW always wins at
# straddles, only that it and its pair with ARI are nearly always among the most profitable. We read that as a place in the top three.

# %%
further, BOTH = [h for h in p.horizons if h > 1], ["SSA-HW", "ARI-SSA-HW"]


def most_accurate(numbers, horizon):
    loss = numbers(horizon=horizon, statistic="mse|mae", model=["SSA-HW", *PARAMETRIC])
    return loss["SSA-HW"] < loss[PARAMETRIC].min(axis=1)


def improved(numbers):
    loss = numbers(horizon=further, statistic="mse|mae").reindex(columns=BOTH)
    loss = loss.groupby(["series", "horizon", "statistic"]).first().dropna()
    return loss["ARI-SSA-HW"] < loss["SSA-HW"]


def significantly_improved(numbers):
    kept = numbers(table=6, horizon=further, model=BOTH) > 0.1
    return kept["ARI-SSA-HW"] & ~kept["SSA-HW"]


claim = "At one day, SSA-HW beats the naive, HAR and ARFIMA models."
chapter.test(claim, partial(most_accurate, horizon=1), "indices and losses")
claim = "Further ahead, SSA-HW beats those models too."
chapter.test(claim, partial(most_accurate, horizon=further), "indices and losses")
claim = "SSA-HW is in the confidence set of the single forecasts."
starred = dict(statistic="mse|mae", model="SSA-HW", stars=True)
chapter.test(claim, lambda numbers: numbers(**starred) > 0, "indices, horizons and losses")
claim = "Further ahead, combining SSA-HW with ARI improves it."
chapter.test(claim, improved, "indices and losses")
claim = "Further ahead, the confidence set keeps that pair and drops SSA-HW."
chapter.test(claim, significantly_improved, "indices and losses")
claim, called = "SSA-HW calls 65% of moves or more.", dict(statistic="direction", model="SSA-HW")
chapter.test(claim, lambda numbers: numbers(**called) >= 0.65, "indices and horizons")
claim = "At one day, SSA-HW and its pair earn significant net returns."
chapter.test(
    claim, lambda numbers: numbers(table=9, model=BOTH, stars=True) > 0, "indices and forecasts"
)
claim = "SSA-HW or its pair is among the three best straddle traders."
chapter.test(
    claim,
    lambda numbers: among_best_three(numbers(statistic="straddle_return")),
    "indices and horizons",
)

# %% [markdown] tags=["paper-only"]
# ### Why numbers differ
#
# The appendix runs each variant named here.

# %% tags=["hide-input", "paper-only"]
chapter.causes_here()

# %% [markdown] tags=["paper-only"]
# ## Departures from the paper
#
# - **The published protocol is our reading.** The paper specifies rolling windows, and says that its weights avoid a
#   forward-looking bias. Our graded numbers decompose the whole sample, and let unfinished targets into the 10-day
#   weights, because that brings them nearer to print. Table 5 shows the weights both ways. Real time follows
#   the text on both points.
# - **$L$ and the season are not stated.** The paper speaks of one $L$ for each index, and we choose one for each horizon
#   too. Under the published protocol our rule rewards the leak, so on most indices our SSA-HW does better
#   than the printed one.
# - **Holt-Winters** has a five-day season and estimated initial states. A multiplicative season is tried only on a
#   positive series, and its update divides by yesterday's level and trend, where eq. (3) has today's level.
# - **The six log models add half the one-step variance** before leaving logs. The paper writes that in eq. (A.12),
#   for IV-HAR at one day, and leaves it out in eq. (A.10).
# - **ARI(1,1) has a difference**, as its name says. Eq. (A.2) has none; exercise 1 tries it.
# - **Long-memory fits climb from $d=0.49$** and keep $0\le d<0.5$, which agrees with Table A.1. Exercise 2 looks for a
#   higher peak. The rolling fits use the fast likelihood. Beyond one day, returns take their mean in the window.
# - **Every table of forecasts leaves out the first 22**, on which the weights start and after which IV-HAR has 1,000
#   complete rows. The text has 2,132 days. Directions also leave out days on which the index did not change.
# - **Tables 7 to 10 use equal weights**, though the text presents only regression weights. The appendix tries those on directions.
# - **Trading.** Every position pays 0.6%, the low end of the paper's range. A straddle changes hands at the mean of two
#   prices, as the text says and eq. (11) omits. A trader's profit is the mean over opponents. At 10 days the
#   straddle is a one-day one on the tenth day, where eq. (10) describes an option that lasts all ten.
# - **Tests.** The paper states no lags and no bootstrap. Table 1 has ten lags, and its ARCH-LM is the F form, on the
#   raw level. The stars of Tables 4, 9 and 10 use {term}`Newey-West` errors with twice the horizon as lags.
# - **The sample ends on 18 July 2013**, which gives the paper's 3,132 days. Its text says 9 July.

# %% [markdown]
# ## Exercises
#
# **1.** Fit ARI(1,1) without the difference. Does it matter?

# %% tags=["solution"]
both = [autoregression("with the difference", (1,), True), autoregression("without", (1,))]
show_table(mean_losses(backtest(market, both, target, p.window, p.horizons)), "MSE of ARI(1,1).", 2)

# %% [markdown]
# **2.** Does the ARFI(1,1) likelihood have a higher peak than the one near $d=0.49$? Where does each fit put the
# persistence?

# %% tags=["solution"]
peaks = {
    "from d = 0.49": models.ARFIMA(start=0.49, exact=True),
    "the highest": models.ARFIMA(lowest_d=-0.49, exact=True),
}
table = {}
for name, model in peaks.items():
    fit = model.fit(market, "iv")
    table[name] = {"d": fit.params["d"], "AR(1)": fit.params["ar1"], "log-likelihood": fit.loglik}
show_table(pd.DataFrame(table).T, "ARFI(1,1) on the whole sample.", 3)

# %% [markdown]
# **3.** The leak needs no SSA. Smooth the index with a centred five-day mean and forecast that it will
# go the way the smoothed series last moved. How often is that right? And with a trailing mean?

# %% tags=["solution"]
tomorrow, correct = market["iv"].diff().shift(-1), {}
for centred in (True, False):
    last_move = market["iv"].rolling(5, center=centred).mean().diff()
    correct[centred] = ((last_move * tomorrow).dropna() > 0).mean()
say(
    f"The centred mean, which contains tomorrow, is right on {correct[True]:.0%} of days.",
    f"The trailing mean is right on {correct[False]:.0%}.",
)

# %% [markdown] tags=["appendix", "paper-only"]
# ## Appendix: why numbers differ
#
# Each variant below is a slip, or has a constant inferred from print, so none is graded as ours. Constants were fitted on
# the VIX, unless we say otherwise, and then used for every index. That a variant reproduces a number shows one way to get
# it, and not that the authors went that way.
#
# ### The smoothers
#
# The paper states no $L$ and no season. Each variant replaces one model's forecasts at one horizon, and is judged on that
# model's numbers in Tables 2 to 4, 7 and 8. The counts of settings tried are rounded.


# %% tags=["paper-only"]
def with_forecasts(new):
    """The published samples, with the `new` forecasts by model and horizon."""
    for (name, horizon), rows in under(forecasts, "published").groupby(["series", "horizon"]):
        changes = {model: made[name] for (model, days), made in new.items() if days == horizon}
        if changes:
            rows = rows[rows["model"] != "ARI-SSA-HW"].copy()
            for model, made in changes.items():
                own = rows["model"] == model
                rows.loc[own, "forecast"] = rows.loc[own, "origin"].map(made)
            pair = regression("ARI-SSA-HW", PAIRS["ARI-SSA-HW"], horizon, finished=False)
            yield sample_of(combine(rows, [pair]), name, horizon, "published")


def score(samples, *tables):
    samples = list(samples)
    for numbers in tables:
        record(numbers, MEASURES[numbers], samples)


def smoother(name, model, horizon, make, tried, fitted_on="this model's numbers for the VIX"):
    def run():
        fitted[model, horizon] = made = make()
        score(with_forecasts({(model, horizon): made}), (2, 3), (4, 4), (7, 8))

    own = [model, *(f"{model} vs {rival}" for rival in BENCHMARKS)]
    chapter.variant(name, run, tried, fitted_on, model=own)


fitted = {}

# %% tags=["paper-only"]
name = "one-day HW with a season of 52 and a growing window"
model = models.HoltWinters("x", 52, **as_in_r)
smoother(name, "HW", 1, partial(ahead, model, markets, expanding=True), tried=70)
name, plain = "10-day HW as a 7-day forecast made three days later", models.HoltWinters("x", 5)
smoother(name, "HW", 10, lambda: ahead(plain, markets, 7).shift(-3), tried=600)

name, model = "one-day SSA with L = 12", models.SSA("x", 12, 3, "whole-sample")
smoother(name, "SSA", 1, partial(ahead, model, markets), tried=300)
name, model = "10-day SSA with two components and L = 5", models.SSA("x", 5, 2, "whole-sample")
smoother(name, "SSA", 10, partial(ahead, model, markets, 10), tried=600)

name = "one-day SSA-HW on rolling windows with L = 18, scored a day late"
smoother(name, "SSA-HW", 1, lambda: ways["rolling, a day late"], tried=60)
name = "SSA-HW on the whole sample with L = 15 and a season of 12"
smoother(f"one-day {name}", "SSA-HW", 1, lambda: ways["whole sample"], tried=120)
ten_days = partial(ahead, whole, markets, 10, expanding=True)
smoother(f"10-day {name}", "SSA-HW", 10, ten_days, tried=1, fitted_on="")
name = "10-day SSA-HW on the whole sample with L = 30 and no season"
model = models.SSAHoltWinters("x", 30, 3, "whole-sample", period=1)
smoother(name, "SSA-HW", 10, partial(ahead, model, markets, 10), tried=130)

# %% [markdown] tags=["paper-only"]
# Plain HW decomposes nothing, yet on most indices the paper has it well ahead of the random walk at 10 days. We came near that only with
# forecasts made after the origin.
#
# ### The stand-ins and the cost
#
# Our VDAX and VXJ swing more than the paper's. Scaling an index scales every forecast of it alike, so we can ask how much of
# the gap is scale alone. For trading, the paper gives a range of costs, 0.6% to 1.2%. We try other costs on the log models
# and their pairs, whose calls are near the printed ones. The cost that fits at 10 days lies outside that range.

# %% tags=["paper-only"]
published = [s for s in samples.values() if s.protocol == "published"]
spread = chapter.numbers("printed", "series", statistic="sd").mean()


def rescaled(s):
    k = spread[s.series] / markets[s.series]["iv"].std() if s.series in ("vdax", "vxj") else 1
    return replace(s, values=k * s.values, actual=k * s.actual, last=k * s.last)


def at_fitted_cost(s):
    return mean_return(s, cost=0.0078 if s.horizon == 1 else 0.034)


run = partial(score, map(rescaled, published), (2, 3), (5, 5))
name = "the stand-ins scaled to the printed standard deviation"
chapter.variant(name, run, fitted_on="their standard deviations in Table 1")
run = partial(record, (9, 10), at_fitted_cost, published)
in_logs = [*PARAMETRIC, *(name for name in PAIRS if "SSA" not in name)]
for number, name in {9: "a cost of 0.78% at one day", 10: "a cost of 3.4% at 10 days"}.items():
    chapter.variant(name, run, 10, "the VIX's column", table=number, model=in_logs)

# %% [markdown] tags=["paper-only"]
# These returns are small differences, and a few days' calls move one by more than the tenth that counts as close. So we also
# show how far the higher costs narrow the gaps.

# %% tags=["paper-only"]
if chapter.graded:
    gaps = {}
    for s in published:
        where = dict(series=s.series, horizon=s.horizon, statistic="net_daily_return")
        theirs = chapter.numbers("printed", **where).mean()
        ours = {
            "at 0.6%": mean_return(s).squeeze(),
            "at the fitted cost": at_fitted_cost(s).squeeze(),
        }
        gaps[s.horizon, s.series] = pd.DataFrame(ours).sub(theirs, axis=0).abs()
    gaps = pd.concat(gaps).groupby(level=0).median().rename_axis("horizon")
    show_table(gaps, "The median gap between our daily return and the printed one.", 4)

# %% [markdown] tags=["paper-only"]
# ### All of them together
#
# Many numbers rest on several of these choices at once. We apply them all, taking the last one above for each model and horizon, and
# judge each kind of table by itself.

# %% tags=["paper-only"]
together = [rescaled(s) for s in with_forecasts(fitted)]
KINDS = {(2, 3): "accuracy", (4, 4): "bias and variance", (5, 5): "combinations"}
KINDS |= {(6, 6): "confidence sets", (7, 8): "direction", (9, 10): "trading", (11, 12): "straddles"}
for tables, measure in (MEASURES | {(9, 10): at_fitted_cost}).items():
    chapter.variant(f"all together: {KINDS[tables]}", partial(record, tables, measure, together))

# %% [markdown] tags=["paper-only"]
# ### The straddle tables
#
# A trader's profit depends on where its price ranks among thirteen each day, so a small change in any forecast moves a whole
# column. We therefore also ask whether the pattern agrees, by the correlation across traders.

# %% tags=["paper-only"]
if chapter.graded and has_rate:
    printed = chapter.numbers("printed", "series", statistic="straddle_return")
    printed = printed.droplevel(["table", "panel", "statistic"])
    attempts = {"as graded": (published, None), "with all variants": (together, None)}
    attempts["paid the day after the origin"] = [s for s in published if s.horizon > 1], 1
    agreement = {}
    for text, (group, days) in attempts.items():
        for s in (s for s in group if s.series in printed):
            ours, theirs = straddles(s, days).squeeze(), printed[s.series][str(s.horizon)]
            agreement.setdefault((s.horizon, text), {})[s.series] = ours.corr(theirs)
    agreement = (
        pd.DataFrame(agreement)
        .T.sort_index()
        .rename_axis(index=["horizon", None], columns="series")
    )
    show_table(agreement, "The correlation of our straddle profits with the printed ones.", 2)
    graded = agreement.xs("as graded", level=1)
    groups = {"the US indices": graded.filter(US), "the European ones": graded.filter(WORLD)}
    say(
        "As graded, it is",
        listed(f"{span(part.stack())} for {text}" for text, part in groups.items() if part.size)
        + ".",
    )

# %% [markdown] tags=["paper-only"]
# For the European columns we also tried each exchange's own calendar, the other markets' returns, and returns up to 130 days
# out of step. None fitted both tables, and we do not know why these columns differ.
#
# ### The text's own weights, and harmless changes
#
# The text describes regression weights, so we try them in Tables 7 and 8. Last, we change the bootstrap, and drop one day drawn by the seed.


# %% tags=["paper-only"]
def by_regression(s):
    moved = s.actual != s.last
    return direction(s.values[moved], s.actual[moved], s.last).to_frame("direction")


chapter.variant(
    "regression weights in Tables 7 and 8", partial(record, (7, 8), by_regression, published)
)
for name, change in [
    ("another bootstrap seed", dict(seed=p.seed + 1)),
    ("bootstrap blocks of 10 or 44 days", dict(block=10)),
    ("bootstrap blocks of 10 or 44 days", dict(block=44)),
]:
    chapter.harmless(name, partial(record, (6, 6), partial(leaders, **change), published))
origins = samples[series, furthest, "published"].actual.index
for day in np.random.default_rng(p.seed).choice(origins, 3):
    fewer = (
        replace(s, values=s.values.drop(day), actual=s.actual.drop(day), last=s.last.drop(day))
        for s in published
    )
    chapter.harmless("one ordinary day dropped", partial(score, fewer, *(set(MEASURES) - {(6, 6)})))

# %% tags=["hide-input"]
canvas, axes = figure(height=2.1)
called, where = {}, dict(horizon=nearest, statistic="direction", model="SSA-HW")
for source, marker, colour in zip([*PROTOCOLS, "printed"], "osD", COLOURS, strict=False):
    share = 100 * chapter.numbers(source, "series", **where).mean().filter(markets)
    called[source], text = share.mean(), label(source, "protocol") if len(share) else None
    axes.plot([label(name) for name in share.index], share, marker, color=colour, label=text)
axes.axhline(50, color="black", ls="--", lw=0.8, label="a coin")
axes.set(ylabel="moves called (%)")
canvas.legend(loc="outside right center")
squares = [samples[name, nearest, "real-time"].errors ** 2 for name in markets]
excess = [daily["SSA-HW"] - daily["I(1)"] for daily in squares]
loses = [(daily.sum() - daily).min() > 0 for daily in excess]  # with each day left out in turn
headline = [
    f"In real time, SSA-HW calls {called['real-time']:.0f}% of moves {soon} ahead, and has a larger squared error than a random walk in {count(loses)}, whichever day is left out.",
    f"Decomposing the whole sample lets later days in, and gives {called['published']:.0f}%.",
]
if chapter.graded:
    both_fit = fits.index[fits["whole sample"] & fits["rolling, a day late"]]
    least = tries.loc["real-time", "MSE over that of no change"].min()
    none_live = least > 1.1 * in_print[0] and not fits["rolling, on time"].any()
    if len(both_fit):
        headline += [
            f"Two kinds of look-ahead, tuned on the VIX, each come within 10% of the printed one-day results for {listed(map(label, both_fit))}"
            + ("; no real-time setting that we tried does." if none_live else ".")
        ]
    headline += ["The paper specifies rolling windows, and we have not seen its code."]
chapter.finish(
    forecasts,
    *headline,
    figure=(canvas, f"How often SSA-HW calls the direction of each index, {soon} ahead."),
)
