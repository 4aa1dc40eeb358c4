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
# An implied volatility index is a market price, and market prices are hard to forecast. Can splitting
# the series into smooth components do what ordinary time-series models cannot?
#
# Degiannakis, Filis and Hassani (2018) decompose eight indices by singular spectrum analysis (SSA)
# and forecast each component by Holt-Winters smoothing (HW). They report that this SSA-HW forecast
# calls the next day's direction about 70% of the time and roughly halves the squared error.
#
# This chapter builds on the lessons on [long memory](../course/har_and_long_memory.ipynb) and
# [look-ahead](../course/look_ahead.ipynb).
#
# ## Verdict

# %% tags=["hide-input"]
import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.stats.diagnostic import het_arch
from statsmodels.tsa.stattools import adfuller

from volkit import Target, backtest, combine, evaluation, models, under
from volkit.book import Chapter, verdict_here
from volkit.data import load
from volkit.evaluation import direction, losses, mean_losses, wide
from volkit.models import terms
from volkit.report import COLOURS, GREY, figure, label, say, show_figure, show_table

verdict_here()

# %% [markdown]
# ## Parameters
#
# A parameter left at `None` takes the paper's setting, or one that suits other data.

# %% tags=["parameters"]
start = None  # first day, as 2001-02-02
end = None  # last day
window = None  # days in each estimation window; the first is also the training period
horizons = None  # days ahead, as [1, 10]
seed = None  # for the bootstrap and the placebo
resamples = None  # for the model confidence set
block = None  # days in a bootstrap block
indices = None  # which of the paper's indices, as ["vix", "vxn"]
lengths = None  # the SSA lengths L to choose from
period = None  # days in the Holt-Winters season
weight_window = None  # past forecasts that combination weights are learnt on
cost = None  # of one trade in the index, as a fraction
data = prices = realized = implied = intraday = None  # your own files
out = None  # a folder for forecasts.csv, results.csv and the rest

# %% tags=["hide-input"]
US = {
    "vix": ("vix.csv", "sp500.csv"),
    "vxn": ("vxn.csv", "nasdaq100.rda"),
    "vxd": ("vxd.csv", "djia.rda"),
}
WORLD = {"vstoxx": "V2X", "vftse": "VFTSE", "vcac": "VCAC", "vdax": "V1X", "vxj": "VXJ"}
chapter = Chapter(
    "degiannakis2018",
    globals(),
    files=[*(file for pair in US.values() for file in pair), "world-indices.xls", "tbill-3m.csv"],
    paper=dict(
        start="2001-02-02",
        end="2013-07-18",
        window=1000,
        horizons=[1, 10],
        seed=0,
        resamples=10_000,
        block=22,
        indices=[*US, *WORLD],
        lengths=[5, 10, 20, 50],
        period=5,
        weight_window=250,
        cost=0.006,
    ),
    on_sample=dict(window=500),
    choices=dict(indices=[*US, *WORLD]),
    needs=["iv"],
)
p = chapter.settings

# %% [markdown]
# ## Data
#
# The series to forecast is the implied volatility index $IV_t$ itself, in index points. One model and
# the straddle market also use the return of the underlying stock index.

# %% [markdown] tags=["paper-only"]
# All eight indices are put on the US calendar, and a value is carried over a local holiday. Two are
# stand-ins: VDAX-NEW for the old VDAX, and Osaka University's VXJ for the Japanese index.


# %%
def on_us_calendar(name, calendar):
    if name in US:
        parts = [load(US[name][0]), load(US[name][1])[["close"]]]
    else:
        parts = [load("world-indices.xls", WORLD[name])]
    parts.append(load("tbill-3m.csv"))
    table = pd.concat([part.reindex(calendar, method="ffill") for part in parts], axis=1)
    return table.assign(ret=100 * np.log(table["close"]).diff()).loc[chapter.span].dropna()


if chapter.source == "paper":
    calendar = load("sp500.csv").index
    markets = {name: on_us_calendar(name, calendar) for name in p.indices}
else:
    markets = {chapter.series: chapter.market}
series, market = next(iter(markets.items()))
chapter.describe(markets, days_needed=p.window + 2 * max(p.horizons) + 200)

# %% [markdown]
# ## Method
#
# ### SSA and Holt-Winters
#
# SSA stacks every run of $L$ consecutive days into a matrix, keeps that matrix's three leading
# singular vectors, and averages each back into a series. The result for day $t$ is a two-sided moving
# average,
#
# $$\widetilde{IV}_t^{(k)} = \sum_{j=-(L-1)}^{L-1} w_j^{(k)}\,IV_{t+j}, \qquad k = 1, 2, 3, \tag{1}$$
#
# which is cut short at the ends of the sample. *SSA* continues the sum of the components by a linear
# recurrence. *SSA-HW* forecasts each component by Holt-Winters and adds them up.
#
# Holt-Winters keeps a level $\ell_t$, a trend $b_t$ and a seasonal term for each day of its period, and moves
# each by a fitted share of the day's forecast error. Its forecast is $\ell_t + h\,b_t$, plus or times
# the seasonal term. So it extends whatever slope a smooth component has at the origin.
#
# Everything turns on which sample is decomposed. In **real time** it is the window that ends at the
# origin. Under the **published** protocol it is the whole sample, once, so by (1) the component on the
# origin day contains the next $L-1$ days. This is how we read the paper's footnote 2, which speaks of
# decomposing the test set. Its code is not public: we can show what reproduces its numbers, and cannot
# say what the authors did.
#
# One rule picks $L$ for every index, model, horizon and protocol: the lowest squared error over the
# last quarter of the training period.

# %%
target = Target("iv", "point")
PROTOCOLS = {"published": "whole-sample", "real-time": "window"}


def ssa(kind, length, protocol, name=None):
    options = dict(length=length, decomposition=PROTOCOLS[protocol])
    if kind == "SSA":
        return models.SSA(name or kind, **options)
    return models.SSAHoltWinters(name or kind, period=p.period, **options)


def choose_lengths(table):
    """L by model, protocol and horizon."""
    candidates = [
        ssa(kind, n, protocol, f"{kind} {n}")
        for kind in ("SSA", "SSA-HW")
        for n in p.lengths
        for protocol in PROTOCOLS
    ]
    trials = backtest(table.iloc[: p.window], candidates, target, 3 * p.window // 4, p.horizons)
    trials[["kind", "length"]] = trials["model"].str.split(expand=True)
    errors = (trials["forecast"] - trials["actual"]) ** 2
    means = trials.assign(mse=errors).pivot_table("mse", ["kind", "protocol", "horizon"], "length")
    return means.idxmin(axis=1).astype(int)


chosen = pd.DataFrame({name: choose_lengths(table) for name, table in markets.items()})
show_table(chosen.rename_axis(columns="series"), "The chosen L, by model, protocol and horizon.")

# %% [markdown]
# ### The rivals
#
# Besides plain Holt-Winters there are six models of $\log IV_t$:
#
# | Name | Model |
# |---|---|
# | I(1), ARI(1,1) | a random walk with drift, and the same with one lag of the change |
# | FI(1), ARFI(1,1) | fractional noise, and the same with an AR(1) term |
# | IV-HAR | HAR for one day, iterated for more |
# | IV-ARFIMA | ARFIMA with yesterday's return and its positive part |
#
# IV-ARFIMA takes the order with the lowest Schwarz criterion: on the training period in real time,
# and on the whole sample under the published protocol.

# %%
ORDERS = [(0, 0), (0, 1), (1, 0), (1, 1), (2, 1), (1, 2), (2, 2), (3, 2), (2, 3)]
long_memory = dict(transform="log", unbiased=False, start=0.49)
returns, has_returns = terms.average("ret"), "ret" in market
rises = returns.apply(lambda value: value.clip(min=0)).named("rise")


def iv_arfima(order, protocol="real-time", exact=False):
    options = dict(long_memory, regressors=[returns, rises], exact=exact)
    model = models.ARFIMA("IV-ARFIMA", *order, **options)
    model.protocol = protocol
    return model


def best_order(table):
    return min(ORDERS, key=lambda order: iv_arfima(order).fit(table, "iv").sbc)


def iv_arfimas(table, name):
    """One model, or two if hindsight picks another order."""
    live = best_order(table.iloc[: p.window])
    papers = (2, 2) if name in ("vcac", "vxn", "vxj") else (2, 1)
    hindsight = papers if chapter.source == "paper" else best_order(table)
    return [iv_arfima(live)] + [iv_arfima(hindsight, "published")] * (hindsight != live)


rivals = [
    models.LogAutoregression("IV-HAR", spans=(1, 5, 22)),
    iv_arfima((0, 0)),  # each index gets its own order below
    models.HoltWinters("HW", p.period),
    models.LogAutoregression("I(1)", spans=(), difference=True),
    models.LogAutoregression("ARI(1;1)", spans=(1,), difference=True),
    models.ARFIMA("FI(1)", 0, 0, **long_memory),
    models.ARFIMA("ARFI(1;1)", 1, 0, **long_memory),
]
rivals = chapter.usable(rivals, market)
SINGLE = [*(model.name for model in rivals), "SSA", "SSA-HW"]

# %% [markdown]
# Four pairs are then combined by regression on the last 250 forecasts. Beyond one day, the published
# protocol lets unfinished targets into that regression too.

# %%
PAIRS = {
    "ARI-IV-HAR": ["ARI(1;1)", "IV-HAR"],
    "ARI-IV-ARFIMA": ["ARI(1;1)", "IV-ARFIMA"],
    "HAR-ARFIMA": ["IV-HAR", "IV-ARFIMA"],
    "ARI-SSA-HW": ["ARI(1;1)", "SSA-HW"],
}
PAIRS = {name: pair for name, pair in PAIRS.items() if set(pair) <= set(SINGLE)}


def combinations(horizon):
    options = dict(window=p.weight_window, minimum=min(22, p.weight_window), guard="positive")
    return [
        models.GrangerRamanathan(name, members, complete_targets=complete, **options)
        for name, members in PAIRS.items()
        for complete in ([True] if horizon == 1 else [False, True])
    ]


def forecast(table, name, lengths):
    field, runs = [], []
    for model in rivals:
        field += iv_arfimas(table, name) if model.name == "IV-ARFIMA" else [model]
    shared = backtest({name: table}, field, target, p.window, p.horizons)
    for horizon, rows in shared.groupby("horizon"):
        decomposing = [
            ssa(kind, lengths[kind, protocol, horizon], protocol)
            for kind in ("SSA", "SSA-HW")
            for protocol in PROTOCOLS
        ]
        own = backtest({name: table}, decomposing, target, p.window, [horizon])
        runs.append(combine(pd.concat([rows, own]), combinations(horizon)))
    return pd.concat(runs)


forecasts = pd.concat(forecast(table, name, chosen[name]) for name, table in markets.items())
forecasts = forecasts.reset_index(drop=True)
chapter.show_status(forecasts)

# %% [markdown]
# The mark “d at its bound” says that the memory parameter came out at 0.49 or more, the edge of
# stationarity. Such forecasts are used as they are.
#
# ## The paper's tables and figures

# %% [markdown] tags=["paper-only"]
# Where a cell has no grey line, we could not recover the printed number from our copy of the paper.

# %% [markdown]
# ### The indices

# %% tags=["hide-input"]
for name, table in markets.items():
    level = table["iv"]
    summary = dict(
        level.agg(["mean", "min", "max"]),
        sd=level.std(),
        jarque_bera=stats.jarque_bera(level).statistic,
    )
    summary["adf"] = adfuller(level, autolag="BIC", result_object=False)[0]
    summary["arch_lm"] = het_arch(level - level.mean(), 5, result_object=False)[2]
    chapter.record(1, summary, name)
chapter.table(
    1, "The indices, in points. ARCH-LM is the F form with five lags.", ["series"], ["statistic"]
)


# %% tags=["hide-input"]
def panel_for_each_index(ylabel, **shared):
    across = min(len(markets), 2)
    down = -(-len(markets) // across)
    canvas, panels = figure(down, across, height=max(1.55 * down, 3), sharex=True, **shared)
    panels = dict(zip(markets, np.atleast_1d(panels), strict=False))
    for name, axes in panels.items():
        axes.set(title=label(name))
    canvas.supylabel(ylabel, size=9.5)
    canvas.supxlabel("date", size=9.5)
    return canvas, panels


canvas, panels = panel_for_each_index("index points", sharey=True)
for name, axes in panels.items():
    axes.plot(markets[name]["iv"], lw=0.6)
show_figure(canvas, "Figure 1. Implied volatility over the sample.")


# %% [markdown]
# ### Single forecasts
#
# Compare the rows for SSA-HW and I(1), first on the top line of each cell and then in italics.

# %% tags=["hide-input"]
samples = {  # the forecasts of one index, at one horizon, under one protocol
    (name, horizon, protocol): under(rows, protocol)
    for (name, horizon), rows in forecasts.groupby(["series", "horizon"], sort=False)
    for protocol in PROTOCOLS
}
across = ["series"] if len(markets) > 1 else ["statistic"]


def days(horizon):
    return label(horizon, "horizon")


def accuracy(rows, names):
    rows = rows[rows["model"].isin(names)]
    return pd.DataFrame({loss: losses(rows, loss).mean() for loss in ("mse", "mae")})


def numbered(horizon, at_one, at_ten):
    """The paper's number for the table at this horizon."""
    return {1: at_one, 10: at_ten}.get(horizon, f"{at_one}-h{horizon}")


def show_by_horizon(at_one, at_ten, caption, rows=("model",)):
    for horizon in p.horizons:
        number = numbered(horizon, at_one, at_ten)
        chapter.table(number, f"{caption}, {days(horizon)} ahead.", rows, across)


scores = {key: accuracy(rows, SINGLE) for key, rows in samples.items()}
for (name, horizon, protocol), table in scores.items():
    chapter.record(numbered(horizon, 2, 3), table, name, horizon=horizon, protocol=protocol)
show_by_horizon(2, 3, "Accuracy in index points", rows=("statistic", "model"))

# %% [markdown]
# The Ashley-Granger-Schmalensee regression splits the gap between two forecasts' errors into bias
# ($a$) and variance ($b$). A negative $b$ means that SSA-HW has the smaller error variance.

# %% tags=["hide-input"]
BENCHMARKS = [name for name in ("IV-HAR", "IV-ARFIMA") if name in SINGLE]
errors = {key: losses(rows[rows["model"].isin(SINGLE)], "me") for key, rows in samples.items()}
for (name, horizon, protocol), table in errors.items():
    for rival in BENCHMARKS:
        fit = evaluation.ashley(table["SSA-HW"], table[rival], lags=2 * horizon)
        chapter.record(
            4, fit.params.add_prefix("ashley_"), name, "", horizon, f"SSA-HW vs {rival}", protocol
        )
chapter.table(
    4,
    "Bias and variance of SSA-HW against the parametric models.",
    ["horizon", "model", "statistic"],
    across,
)


# %% tags=["hide-input"]
def show_gains(horizon, number):
    canvas, panels = panel_for_each_index("cumulative gain (points)")
    for name, axes in panels.items():
        for protocol, colour in zip(PROTOCOLS, COLOURS, strict=False):
            size = errors[name, horizon, protocol].abs()
            for rival, dashes in zip(BENCHMARKS, ["-", ":"], strict=False):
                axes.plot(
                    (size[rival] - size["SSA-HW"]).cumsum(),
                    color=colour,
                    ls=dashes,
                    label=f"over {rival}, {label(protocol, 'protocol')}",
                )
    canvas.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=2)
    show_figure(
        canvas,
        f"Figure {number}. The absolute error that SSA-HW saves {days(horizon)} ahead.",
    )


show_gains(p.horizons[0], 2)
if len(p.horizons) > 1:
    show_gains(p.horizons[-1], 3)

# %% [markdown]
# ### Combinations
#
# A forecast is in the 90% model confidence set (MCS) if its p-value in Table 6 is above 0.10.

# %% tags=["hide-input"]
bootstrap = dict(block=p.block, resamples=p.resamples, seed=p.seed)
shared_days = {  # those that all forecasts cover, under both protocols
    key: rows[rows["origin"] >= wide(samples[*key[:2], "real-time"])[1].index[0]]
    for key, rows in samples.items()
}
for (name, horizon, protocol), rows in shared_days.items():
    chapter.record(5, accuracy(rows, PAIRS), name, horizon=horizon, protocol=protocol)
    sets = {
        f"{loss}_mcs_p": evaluation.model_confidence_set(losses(rows, loss), **bootstrap)["mcs_p"]
        for loss in ("mse", "mae")
    }
    shown = ["SSA" if horizon == 1 else "HW", "SSA-HW", "ARI-SSA-HW"]
    chapter.record(6, pd.DataFrame(sets).loc[shown], name, horizon=horizon, protocol=protocol)
chapter.table(5, "Accuracy of the combinations.", ["horizon", "statistic", "model"], across)
chapter.table(
    6,
    "P-values in the model confidence set of all forecasts.",
    ["horizon", "statistic", "model"],
    across,
)

# %% tags=["hide-input"]
ends = sorted({p.horizons[0], p.horizons[-1]})
canvas, panels = figure(len(ends), 3, height=2.5 * len(ends) + 0.4, sharex=True, sharey=True)
for axes, (horizon, name) in zip(
    panels, [(h, name) for h in ends for name in ("FI(1)", "SSA-HW", "ARI-SSA-HW")], strict=True
):
    for protocol, colour in (("real-time", COLOURS[1]), ("published", COLOURS[0])):
        values, actual = wide(samples[series, horizon, protocol])
        axes.scatter(values[name], actual, 3, colour, lw=0, label=label(protocol, "protocol"))
    axes.set(
        title=f"{name}, {days(horizon)}", xlabel="forecast (points)", ylabel="outcome (points)"
    )
    axes.label_outer()
panels[0].legend(markerscale=3)
show_figure(canvas, f"Figure 4. Outcomes against forecasts ({label(series)}).")

# %% [markdown]
# ### Direction and trading
#
# The next tables put the forecasts to use. A coin would call half of the directions. One strategy
# buys the index when it is forecast to rise and sells it otherwise.
#
# A straddle is a call and a put together, so it pays the size of the stock index's move. In the
# straddle market each model is a trader who prices one from its forecast and deals with every other
# trader. The profits sum to zero.

# %% tags=["hide-input"]
uses = {}
for (name, horizon, protocol), rows in shared_days.items():
    table, (values, actual) = markets[name], wide(rows)
    use = {"direction": direction(values, actual, table["iv"])}
    use["net_daily_return"] = evaluation.index_strategy(
        values, actual, table["iv"], p.cost, horizon
    ).mean()
    if has_returns:
        rate = table.get("rate", 0 * table["ret"])
        use["straddle_return"] = evaluation.straddle_market(
            values, table["ret"].shift(-1), rate
        ).sum()
    uses[name, horizon, protocol] = use = pd.DataFrame(use)
    for statistic, number in zip(use, (7, 9, 11), strict=False):
        chapter.record(
            numbered(horizon, number, number + 1),
            use[[statistic]],
            name,
            horizon=horizon,
            protocol=protocol,
        )
show_by_horizon(7, 8, "The share of directions called correctly")
show_by_horizon(9, 10, "The strategy's mean daily return after costs")
show_by_horizon(11, 12, "Cumulative straddle profit on a $1 index")

# %% [markdown]
# ### The order of IV-ARFIMA

# %% tags=["hide-input"]
for name, table in markets.items() if has_returns else ():
    for ar, ma in ORDERS:
        chapter.record(
            "A.1",
            {"sbc": iv_arfima((ar, ma), exact=True).fit(table, "iv").sbc},
            name,
            model=f"IV-ARFIMA({ar};d;{ma})",
        )
chapter.table(
    "A.1",
    "Schwarz's criterion per observation, by exact maximum likelihood on the whole sample. "
    "Lower is better.",
    ["model"],
    ["series"],
)

# %% [markdown]
# ### Checks that the paper mentions without printing
#
# It reports like results in three sub-periods, from the test of superior predictive ability (SPA), and
# from Mincer-Zarnowitz regressions.

# %% tags=["hide-input"]
origins = errors[series, p.horizons[0], "real-time"].index
breaks = pd.to_datetime(["2007-12-01", "2009-07-01"])
if chapter.source != "paper" or not origins[0] < breaks[0] < breaks[1] < origins[-60]:
    breaks = origins[[len(origins) // 3, 2 * len(origins) // 3]]
ratios = {}
for (name, horizon, protocol), table in errors.items():
    for _, part in (table**2).groupby(breaks.searchsorted(table.index, side="right")):
        row = ratios.setdefault((horizon, protocol, f"from {part.index[0]:%Y-%m}"), {})
        row[label(name)] = part["SSA-HW"].mean() / part["I(1)"].mean()
ratios = pd.DataFrame(ratios).T.rename_axis(["horizon", "protocol", None])
show_table(ratios, "The MSE of SSA-HW as a multiple of that of I(1), by sub-period.", 2)

checks = {}
for horizon in p.horizons:
    for protocol in PROTOCOLS:
        values, actual = wide(samples[series, horizon, protocol])
        squares = errors[series, horizon, protocol] ** 2
        check = {
            ("SPA p-value against", label(name, "model")): evaluation.superior_predictive_ability(
                squares[[name, "SSA-HW"]], name, p.block, seed=p.seed
            )
            for name in ["ARI(1;1)", *BENCHMARKS]
        }
        line = evaluation.mincer_zarnowitz(values["SSA-HW"], actual, lags=2 * horizon)
        checks[horizon, protocol] = check | {
            ("Mincer-Zarnowitz", "slope"): line["slope"],
            ("Mincer-Zarnowitz", "R²"): line["r2"],
        }
show_table(
    pd.DataFrame(checks).T.rename_axis(["horizon", "protocol"]),
    f"SSA-HW ({label(series)}). A small p-value says that it beats the benchmark. "
    "The regression is of the outcome on its forecast.",
    3,
)

# %% [markdown]
# ## Audit
#
# ### Look-ahead
#
# The [look-ahead test](../course/look_ahead.ipynb) repeats everything, the choice of $L$ included.

# %%
needed = p.window + 30 + max(p.horizons)
chapter.audit(lambda table: forecast(table, series, choose_lengths(table)), market, needed)

# %% [markdown]
# ### A decomposition changes its mind
#
# On the left we decompose the data up to the eve of the index's largest one-day rise, and again as later
# days arrive. Each version gives that same eve another value. On the right is this revision for every
# origin, against the change that followed. A forecast that starts from the revised value has been told
# something about tomorrow.

# %% tags=["hide-input"]
level, length = market["iv"].to_numpy(), int(chosen[series]["SSA-HW", "published", p.horizons[0]])


def signal(values):
    return models.decompose(values, length, 3)[0].sum(axis=0)


eve = int(np.diff(level[200 : -2 * length - 5]).argmax()) + 200
canvas, (left, right) = figure(1, 2, height=3.6)
left.plot(range(-8, 5), level[eve - 8 : eve + 5], ".-", color=GREY, label="the index")
for later, dashes in ((0, "-"), (1, ":"), (length, "--")):
    version = signal(level[: eve + later + 1])[eve - 8 : eve + 1]
    left.plot(range(-8, 1), version, ls=dashes, lw=1.6, label=f"decomposed on day {later}")
left.axvline(0, color="black", lw=0.6)
left.set(xlabel=f"trading days from {market.index[eve]:%Y-%m-%d}", ylabel="index points")
canvas.legend(loc="outside upper left", ncols=4)

rows = np.arange(p.window - 1, len(level) - 1)
revision = signal(level)[rows] - [signal(level[row + 1 - p.window : row + 1])[-1] for row in rows]
change = np.diff(level)[rows]
right.scatter(revision, change, 4, "black", lw=0, alpha=0.5)
right.set(xlabel="later revision of the day's value (points)", ylabel="next day's change (points)")
show_figure(
    canvas, f"How later days revise the sum of three components ({label(series)}, L = {length})."
)
correlation = np.corrcoef(revision, change)[0, 1]
say(f"The correlation of the revision with the next day's change is {correlation:.2f}.")

# %% [markdown]
# ### Is it the choice of L?
#
# The paper does not state its $L$, and ours may be a poor one for real-time use. So we try a range.


# %% tags=["hide-input"]
def one_day_scores(table, candidates):
    rows = backtest(table, [models.RandomWalk("no change"), *candidates], target, p.window)
    found = {}
    for protocol in PROTOCOLS:
        values, actual = wide(under(rows, protocol))
        mse = (values.sub(actual, axis=0) ** 2).mean()
        found[protocol] = pd.DataFrame(
            {
                "MSE ratio": mse / mse["no change"],
                "direction": direction(values, actual, table["iv"]),
            }
        ).drop("no change")
    return pd.concat(found)


grid = sorted({4, 5, 10, 20, 30, 50, *p.lengths})
by_length = one_day_scores(
    market, [ssa("SSA-HW", n, protocol, str(n)) for n in grid for protocol in PROTOCOLS]
)
canvas, panels = figure(1, 2)
for axes, statistic, neutral, ylabel in zip(
    panels,
    by_length,
    (1, 0.5),
    ("MSE over that of no change", "share of directions called"),
    strict=True,
):
    for protocol, marker in zip(PROTOCOLS, "os", strict=True):
        line = by_length.loc[protocol, statistic]
        axes.plot(grid, line, marker=marker, label=label(protocol, "protocol"))
    axes.axhline(neutral, color="black", ls="--", lw=0.8)
    axes.set(xlabel="L (days)", ylabel=ylabel)
if chapter.graded:
    printed = chapter.printed(series="vix", horizon=1)
    printed_direction = printed.at["SSA-HW", "direction"]
    printed_ratio = printed.at["SSA-HW", "mse"] / printed.at["I(1)", "mse"]
    for axes, value in zip(panels, [printed_ratio, printed_direction], strict=True):
        axes.axhline(value, color=COLOURS[2], ls=":", lw=1.6, label="printed in the paper")
axes.legend()
show_figure(
    canvas,
    f"One-day SSA-HW against L ({label(series)}). The dashed lines mark a forecast with no skill.",
)
best = by_length.loc["real-time", "direction"].max()
sentences = [f"In real time, the best of these L calls {best:.0%} of directions."]
if chapter.graded:
    protocol, nearest = (by_length["direction"] - printed_direction).abs().idxmin()
    sentences += [
        f"The printed {printed_direction:.0%} is nearest to the share for L = {nearest}",
        f"({label(protocol, 'protocol')}).",
    ]
say(*sentences)

# %% [markdown]
# ### A placebo
#
# Nothing can forecast a random walk. A method that seems to has seen the future. We run SSA-HW, with
# the $L$ chosen above, on five simulated walks.

# %%
rng, placebo = np.random.default_rng(p.seed), {}
candidates = [
    ssa("SSA-HW", chosen[series]["SSA-HW", protocol, p.horizons[0]], protocol)
    for protocol in PROTOCOLS
]
for number in range(1, 6):
    dates = pd.bdate_range("1970-01-01", periods=p.window + 750)
    walk = pd.DataFrame({"iv": 300 + rng.standard_normal(len(dates)).cumsum()}, dates)
    placebo[f"walk {number}"] = one_day_scores(walk, candidates).droplevel(1).stack()
placebo = pd.DataFrame(placebo).T.rename_axis(columns=["protocol", None])
show_table(placebo, "One-day SSA-HW on random walks. Its MSE is over that of no change.", 2)
wins = (placebo.xs("MSE ratio", axis=1, level=1) < 1).sum()
say(
    f"SSA-HW beats no change on {wins['published']} of 5 walks under the published protocol,",
    f"and on {wins['real-time']} in real time.",
)

# %% [markdown] tags=["paper-only"]
# ### Plain Holt-Winters and the combinations at 10 days
#
# HW involves no decomposition, yet the paper has it well ahead of the random walk at 10 days. We ask
# how many days ahead a real-time HW forecast would have to be for its errors to be that small. The
# combinations without SSA show what unfinished targets alone are worth.

# %% tags=["hide-input", "paper-only"]
if chapter.graded:
    printed = chapter.printed(series="vix", horizon=10)
    ahead = backtest(market, [models.HoltWinters("HW", p.period)], target, p.window, range(1, 11))
    ten_days_before, table = market["iv"].shift(10), {}
    for steps, rows in ahead.groupby("horizon"):
        values, actual = wide(rows.assign(origin=rows["target"]))
        table[steps] = {
            "MSE": losses(rows).mean()["HW"],
            "10-day direction": direction(values, actual, ten_days_before)["HW"],
        }
    table = pd.DataFrame(table).rename_axis(columns="horizon")
    show_table(table, "VIX: HW forecasts from later origins, scored as 10-day forecasts.", 2)
    mse, called = printed.loc["HW", ["mse", "direction"]]
    nearest = table.sub([mse, called], axis=0).abs().idxmin(axis=1)
    say(
        f"The printed MSE, {mse}, is nearest to that of a forecast made {nearest['MSE']} days",
        f"ahead, and the printed direction, {called}, to that of one made",
        f"{nearest['10-day direction']} days ahead.",
    )
    pairs = {
        label(protocol, "protocol"): accuracy(shared_days[series, 10, protocol], PAIRS)["mse"]
        for protocol in PROTOCOLS
    }
    pairs = pd.DataFrame(pairs).assign(printed=printed["mse"])
    show_table(pairs, "VIX: MSE of the 10-day combinations.", 2)
else:
    say("This comparison needs the paper's data and settings.")

# %% [markdown]
# ### The claims
#
# A case is one index, and where it applies one loss.

# %% tags=["hide-input"]
for protocol in PROTOCOLS:
    near = [(name, horizon, protocol) for name in markets for horizon in p.horizons if horizon == 1]
    far = [(name, horizon, protocol) for name in markets for horizon in p.horizons if horizon > 1]
    for claim, cases, counted in [
        (
            "At one day, SSA-HW is the most accurate single forecast.",
            [best == "SSA-HW" for key in near for best in scores[key].idxmin()],
            "indices and losses",
        ),
        (
            "It calls at least 65% of the next day's directions.",
            [uses[key].at["SSA-HW", "direction"] >= 0.65 for key in near],
            "indices",
        ),
        (
            "Trading on it for one day earns more than it costs.",
            [uses[key].at["SSA-HW", "net_daily_return"] > 0 for key in near],
            "indices",
        ),
        (
            "Further ahead, it beats the HAR and ARFIMA models.",
            [
                won
                for key in far
                for won in scores[key].loc["SSA-HW"] < scores[key].loc[BENCHMARKS].min()
            ],
            "indices and losses",
        ),
        (
            "Further ahead, its combination with ARI is the best forecast of all.",
            [
                losses(shared_days[key], loss).mean().idxmin() == "ARI-SSA-HW"
                for key in far
                for loss in ("mse", "mae")
            ],
            "indices and losses",
        ),
    ]:
        chapter.claim(claim, cases, counted, protocol)

chapter.mark_data("stand-in", series=["vdax", "vxj"])
chapter.mark_data("near", series=["vstoxx", "vftse", "vcac"])
chapter.explain(
    "each straddle profit depends on all 13 forecasts, and the paper's formulas are incomplete",
    table=[11, 12],
)
chapter.explain("the index is a stand-in", series=["vdax", "vxj"])
chapter.explain(
    "the paper states neither L nor the season; "
    "tried whole-sample and real-time decompositions, with L from 4 to 50",
    model=["SSA", "SSA-HW", "ARI-SSA-HW", "SSA-HW vs IV-HAR", "SSA-HW vs IV-ARFIMA"],
)
chapter.explain(
    "cause not found; the printed 10-day HW is as accurate as a forecast from a later origin",
    model="HW",
    horizon=10,
)
chapter.explain(
    "the paper states neither the season nor the initial states of Holt-Winters", model="HW"
)
chapter.explain(
    "cause not found; the printed 10-day returns lie about 0.003 a day below gross returns, "
    "more than the stated cost",
    table=10,
)
chapter.explain(
    "cause not found; a mean return near zero, "
    "which moves with the unstated cost and a few large days",
    table=9,
)
chapter.explain("the paper does not state the lags of its tests", table=1, statistic="adf|arch_lm")
chapter.explain(
    "the paper does not say how the weights start; tried complete and unfinished targets",
    model=list(PAIRS),
)
chapter.explain(
    "another vendor's series, carried over local holidays", series=["vstoxx", "vftse", "vcac"]
)
ratio, called = {}, {}
for protocol in PROTOCOLS:
    keys = [(name, p.horizons[0], protocol) for name in markets]
    mse = pd.DataFrame([scores[key]["mse"] for key in keys])
    ratio[protocol] = (mse["SSA-HW"] / mse["I(1)"]).mean()
    called[protocol] = np.mean([uses[key].at["SSA-HW", "direction"] for key in keys])
chapter.finish(
    forecasts,
    f"When the whole sample is decomposed at once, SSA-HW calls {called['published']:.0%} of",
    f"directions {days(p.horizons[0])} ahead, with {ratio['published']:.2f} times the squared",
    "error of a random walk. It then also calls",
    f"{placebo['published', 'direction'].mean():.0%} on simulated random walks. When only past",
    f"days are decomposed, the figures are {called['real-time']:.0%} and {ratio['real-time']:.2f}.",
    "The first version is our reading of the paper, whose code is not public.",
)

# %% [markdown] tags=["paper-only"]
# ## Departures from the paper
#
# - **$L$ and the season are not stated.** We choose $L$ from 5, 10, 20 and 50 by the rule above, use a
#   five-day season, and estimate the initial states. A multiplicative season is tried only on a
#   positive component.
# - **ARI(1,1) has a difference**, as its name says. The printed equation has none; exercise 1 tries it.
# - **Long-memory fits climb from $d=0.49$** and keep $0\le d<0.5$. This reproduces Table A.1, but
#   the likelihood often has a higher peak with a near-unit root and a negative $d$ (exercise 2). The rolling
#   fits use the fast likelihood.
# - **IV-ARFIMA** has the paper's orders under the published protocol, since it chose them on the whole
#   sample. Beyond one day, returns take their mean in the window.
# - **Combinations start after 22 finished forecasts**, and Tables 5 to 12 use the days that all 13
#   forecasts cover.
# - **Trading.** Every position pays 0.6%, the low end of the paper's range. A straddle changes hands at
#   the mean of two prices, as the text says and its equation omits. A trader's profit is the mean over
#   opponents. At 10 days, the 10-day forecast prices the same one-day straddle.
# - **The sample ends on 18 July 2013**, which gives the paper's 3,132 days.

# %% [markdown]
# ## Exercises
#
# **1.** Fit ARI(1,1) without the difference. Does it matter?

# %% tags=["solution"]
both = [
    models.LogAutoregression("with the difference", (1,), True),
    models.LogAutoregression("without", (1,)),
]
rows = backtest(market, both, target, p.window, p.horizons)
show_table(mean_losses(rows), "MSE of ARI(1,1).", 2)

# %% [markdown]
# **2.** Find both peaks of the ARFI(1,1) likelihood. Where does each put the persistence?

# %% tags=["solution"]
peaks = {
    "from d = 0.49": models.ARFIMA(start=0.49),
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
tomorrow, hits = market["iv"].diff().shift(-1), {}
for centred in (True, False):
    last_move = market["iv"].rolling(5, center=centred).mean().diff()
    hits[centred] = ((last_move * tomorrow).dropna() > 0).mean()
say(
    f"The centred mean, which contains tomorrow, is right on {hits[True]:.0%} of days.",
    f"The trailing mean is right on {hits[False]:.0%}.",
)
