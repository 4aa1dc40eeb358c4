# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Do the findings hold in other markets?
#
# Most of the five papers study American indices, and a result from one market can be luck. Here each paper's
# main claim is tested in many markets at once, and a compact race asks which forecast is best in all of them.
# Markets crash together, so they are not separate witnesses. The intervals allow for that.

# %% tags=["hide-input"]
import numpy as np
import pandas as pd

from volkit import Target, backtest, combine, models, under
from volkit.chapter import Chapter, verdict_here
from volkit.data import calendar_of, load
from volkit.evaluation import losses
from volkit.models import terms
from volkit.outlook import intervals, recipe, recommend
from volkit.report import COLOURS, GREY, figure, label, listed, say, show_figure, show_table

verdict_here()

# %% [markdown]
# This chapter builds on the lessons on [measuring volatility](../course/measuring.ipynb),
# [GARCH](../course/garch_and_sv.ipynb), [HAR and long memory](../course/har_and_long_memory.ipynb),
# [implied volatility](../course/implied_volatility.ipynb), [evaluation](../course/evaluating.ipynb),
# [look-ahead](../course/look_ahead.ipynb), [smoothing](../course/smoothing.ipynb) and
# [intervals](../course/using_a_forecast.ipynb).
#
# ## Parameters
#
# To run it on your own markets, put one [market table](../guide/api.md) for each in a folder, and give that
# as `markets`. On other data, a setting that you leave alone takes a value that suits them. The race ranks the models
# that every market can run. All the fitting goes through `backtest`, so it runs [on a Dask cluster](../guide/speed.md) if you
# first call `joblib.parallel_config(backend="dask")`.

# %% tags=["parameters"]
start = "2000-01-03"
end = "2017-02-28"
window = 1000  # days in each estimation window
horizons = [1, 5, 22]  # days ahead, in the race
seed = 0  # for the bootstrap
resamples = 2000  # of the dates
block = 44  # days in a bootstrap block
weight_window = 500  # past forecasts that combination weights are learnt on
markets = None  # a folder of your own market tables, each named after its file
data = prices = returns = realized = implied = intraday = None  # or one market's files
out = None  # a folder for forecasts.csv, summary.csv and the rest

# %% tags=["hide-input"]
INDICES = {  # the volatility index, and the symbol of the realized kernel
    **{"S&P 500": ("VIX", ".SPX"), "Canada": ("VIXC", ".GSPTSE"), "Mexico": ("VIMEX", ".MXX")},
    **{"Euro area": ("V2X", ".STOXX50E"), "Germany": ("V1X", ".GDAXI")},
    **{"France": ("VCAC", ".FCHI"), "Netherlands": ("VAEX", ".AEX"), "UK": ("VFTSE", ".FTSE")},
    **{"Switzerland": ("V3X", ".SSMI"), "Japan": ("VXJ", ".N225"), "Korea": ("VKOSPI", ".KS11")},
    **{"Hong Kong": ("VHSI", ".HSI"), "India": ("INVIXN", ".NSEI")},
    **{"Australia": ("SPAVIX", ".AORD")},
}
BOOK = dict(start="2000-01-03", end="2017-02-28", window=1000, horizons=[1, 5, 22], seed=0)
chapter = Chapter(
    "many_markets",
    globals(),
    files=dict.fromkeys(INDICES, ["world-indices.xls", "oxfordman-kernels-2022.rda"]),
    paper=BOOK | dict(resamples=2000, block=44, weight_window=500),
    elsewhere=dict(window=500, weight_window=250),
    needs=["rv"],
    extra_files=["markets"],
    shows_settings=True,
)
p = chapter.settings

# %% [markdown]
# ## Data

# %% [markdown] tags=["paper-only"]
# Fourteen stock markets have both a volatility index like the {term}`VIX` and a {term}`realized kernel` in the library of
# {cite:t}`heber2009`. In Canada, Korea and Australia the kernel is of a broader index than the options'. The kernel
# covers trading hours, and is forecast as it stands.


# %% tags=["hide-input"]
def index_table(name):
    quotes = load("world-indices.xls", INDICES[name][0])
    quotes["ret"] = 100 * np.log(quotes["close"]).diff()
    return quotes.join(load("oxfordman-kernels-2022.rda", INDICES[name][1]), how="inner").dropna()


def having(*columns, days=0):
    return {n: t for n, t in tables.items() if set(columns) <= set(t) and len(t) >= days}


SPARE = 2 * max(*p.horizons, 30) + 3 * p.block
tables = chapter.markets(index_table, p.window + SPARE)
month = min(calendar_of(table).month for table in tables.values())
canvas, axes = figure(height=2.6)
for table in tables.values():
    annual = calendar_of(table).days_per_year * table["rv"].rolling(month).mean()
    axes.plot(np.sqrt(annual), color=COLOURS[0], lw=0.6, alpha=max(len(tables) ** -0.5, 0.4))
axes.set(xlabel="date", ylabel="volatility (% a year)")
show_figure(canvas, "Figure 1. The measured volatility of the past month, a line for each market.")
logs = pd.DataFrame({name: np.log(table["rv"]) for name, table in tables.items()})
all_dates = logs.index.sort_values()
pairs = pd.Series(logs.corr().to_numpy()[np.triu_indices(len(tables), 1)]).dropna()
if len(pairs):
    say(f"The median correlation of two markets' log variances is {pairs.median():.2f}.")

# %% [markdown]
# ## Method
#
# Every question below is a duel between two forecasts. In one market, its result is the ratio of their mean
# losses: below 1, the first is better. The pooled result is the geometric mean of the markets' ratios.
#
# For an interval we resample blocks of *dates*, and give every market the same dates. A resample that draws
# October 2008 twice draws it twice everywhere, so whatever the markets share is not averaged away.


# %%
def compare(first, second, together=True):
    """From two tables of losses, dates x markets: each ratio and the pool's, with 95% intervals."""
    dates = all_dates[(all_dates >= first.index[0]) & (all_dates <= first.index[-1])]
    shape = (p.resamples, len(dates) // p.block, 1 if together else first.shape[1])
    starts = np.random.default_rng(p.seed).integers(len(dates), size=shape)

    def resampled(loss):
        daily = loss.reindex(dates).fillna(0)  # a market that made no forecast adds nothing
        blocks = pd.concat([daily, daily]).rolling(p.block).sum().to_numpy()[len(dates) :]
        return pd.DataFrame(blocks[starts, range(loss.shape[1])].sum(axis=1), columns=loss.columns)

    def with_pool(ratios):
        return ratios.assign(pooled=np.exp(np.log(ratios).mean(axis=1)))

    ratio = with_pool((first.sum() / second.sum()).to_frame().T).iloc[0]
    draws = with_pool(resampled(first) / resampled(second))
    return pd.DataFrame(
        {"ratio": ratio, "low": draws.quantile(0.025), "high": draws.quantile(0.975)}
    )


def loss_tables(rows, loss="qlike"):
    """Dates x markets for each model, from a forecast table with one horizon."""
    by_market = {name: losses(own, loss) for name, own in rows.groupby("series", sort=False)}
    return pd.concat(by_market, axis=1, sort=True).swaplevel(axis=1)


# %% tags=["hide-input"]
def run(field, target, window, horizon, combinations=(), last=None, **options):
    """A backtest on the markets that have the models' columns and enough days."""
    needs = [target.column, *(column for model in field for column in model.needs)]
    usable = having(*needs, days=window + SPARE + p.weight_window * bool(combinations))
    usable = {name: table.tail(last or len(table)) for name, table in usable.items()}
    if not usable:
        return race.iloc[:0]
    rows = backtest(usable, field, target, window, np.atleast_1d(horizon), **options)
    return combine(rows, combinations, usable, target) if combinations else rows


def forest(results, axis_label):
    names = [name for name in [*tables, "pooled"] if any(name in r.index for r in results.values())]
    canvas, panels = figure(1, len(results), height=1.2 + 0.17 * len(names), sharey=True)
    for axes, (title, result) in zip(np.atleast_1d(panels), results.items(), strict=True):
        for name, row in result.iterrows():
            colour = COLOURS[0] if row["high"] < 1 else COLOURS[1] if row["low"] > 1 else GREY
            y, pooled = names.index(name), name == "pooled"
            axes.plot(row[["low", "high"]], [y, y], color=colour, lw=1.2 + pooled)
            axes.plot(row["ratio"], y, "oD"[pooled], color=colour, ms=3.5 + 2 * pooled)
        axes.axvline(1, color="black", lw=0.8)
        axes.set(title=title, xlabel=axis_label, ylim=(len(names) - 0.4, -0.6))
        axes.set_yticks(range(len(names)), map(label, names))
    return canvas


def pool_in_words(result):
    ratio, low, high = result.loc["pooled"]
    below = (result.drop("pooled")["ratio"] < 1).sum()
    count = f", below 1 in {below} of {len(result) - 1} markets" * (len(result) > 2)
    return f"{ratio:.2f} ({low:.2f} to {high:.2f}){count}"


def show_forest(results, caption, axis_label="ratio of mean losses"):
    show_figure(forest(results, axis_label), caption)
    for title, result in results.items():
        each = result.drop("pooled")
        under_1, over_1 = (each["high"] < 1).sum(), (each["low"] > 1).sum()
        clear = f"It is significantly below 1 in {under_1}, and above in {over_1}."
        say(f"{title}: pooled {pool_in_words(result)}.", clear * (len(each) > 1))


confirmed = []


def show_duels(number, paper, *panels):
    """A panel is a title, a claim or None, a forecast table, the two models and a loss."""
    results = {}
    for title, claim, rows, first, second, loss in panels:
        protocol = "published" if rows["protocol"].eq("published").any() else "real-time"
        cases, evidence = [], ""
        if len(rows):
            table = loss_tables(rows[rows["model"].isin([first, second])], loss)
            result = results[title] = compare(table[first], table[second])
            pool, most = result.loc["pooled"], result.drop("pooled")["ratio"].median() < 1
            cases = [pool["ratio"] < 1 or most, pool["high"] < 1 and most]
            evidence = f"{title}: {pool_in_words(result)}."
            for name, row in result.iterrows():
                chapter.record(3, row, name, f"{paper}: {title}", rows["horizon"].iloc[0], first)
        if claim:
            chapter.claim(f"{paper}: {claim}.", cases, protocol=protocol, evidence=evidence)
            confirmed.extend([claim] * bool(cases and all(cases) and protocol == "real-time"))
    if not results:
        return say("No market has the columns and the days that this test needs.")
    show_forest(results, f"Figure {number}. {paper}: each duel, with 95% intervals.")


# %% [markdown]
# ## A compact race
#
# The forecast that [`volkit forecast`](../guide/forecast.md) recommends is the plain mean of three models, all for the
# log of the variance: a {term}`HAR` with the {term}`leverage effect` and {term}`implied volatility`, an {term}`ARMA`(2,1),
# and the same with implied volatility. It runs here beside HAR, two remedies for HAR {cite:p}`clements2021`, long memory,
# and two plainer uses of implied volatility. All are refitted daily in {term}`real time`, and share one guard
# against wild forecasts.

# %% [markdown] tags=["paper-only"]
# **The 14 markets were used to choose that recipe**, from about 50 candidates, so its record on them flatters it.
# The [horse race](horse_race.ipynb) has the test on later years that played no part in the choice.

# %%
RIVALS = [
    models.HAR("HAR"),
    models.HAR("log-HAR", transform="log"),
    models.HAR("weighted HAR", weights=terms.average("rv").apply(np.reciprocal)),
    models.HAR("HAR-IV", [*terms.cascade(), terms.implied()]),
    models.Implied("IV", adjusted=True),
    models.ARFIMA("ARFIMA", unbiased="smearing"),
]
race = recommend(tables, RIVALS, p.window, p.horizons)

qlike = {days: loss_tables(rows) for days, rows in race.groupby("horizon")}
everywhere = race.groupby("model")["series"].nunique().loc[lambda count: count == len(tables)]
standings = {
    (days, name): compare(table[name], table["HAR"])
    for days, table in qlike.items()
    for name in everywhere.index
}

# %% tags=["hide-input"]
summary = pd.concat(standings, names=["horizon", "model", "series"]).reset_index()
pooled = summary[summary["series"] == "pooled"].set_index(["model", "horizon"])
order = pooled["ratio"].groupby("model").mean().sort_values().index
for name in order:
    for days in p.horizons:
        each = standings[days, name].drop("pooled")["ratio"]
        row = {"qlike": pooled.at[(name, days), "ratio"], "worst": each.max()}
        chapter.record(1, row, "pooled", horizon=days, model=name, protocol="real-time")
caption = "QLIKE over HAR's, pooled and in the model's worst market."
chapter.table(1, caption, ["model"], ["horizon", "statistic"], best="min")
winners = pooled["ratio"].unstack().idxmin()
winners = [f"{name} at {label(days, 'horizon')}" for days, name in winners.items()]
say(
    f"The lowest pooled loss is that of {listed(winners)}.",
    f"Over all horizons, the first three are {listed(order[:3])}.",
)
ours = {label(days, "horizon"): standings[days, "recommended"] for days in p.horizons}
show_forest(
    ours,
    "Figure 2. The recommended forecast against HAR, with 95% intervals. Here and below, blue is "
    "significantly under 1, orange significantly over, and grey neither.",
    "QLIKE over HAR's",
)
recent = [
    (table["recommended"] - table["HAR"])[name].dropna().tail(1000).mean() < 0
    for table in qlike.values()
    for name in tables
]
say(
    "The command prints a record of the last 1,000 days at most. On those alone, it beats HAR in",
    f"{sum(recent)} of {len(recent)} pairs of market and horizon.",
)

# %% [markdown]
# ### With less data
#
# Few readers have a realized variance and a volatility index. The recipe adapts to what there is. Without options it
# drops the terms and the model that need them. With daily highs and lows, the variance is the range estimate of
# {cite:t}`parkinson1980`. With closes alone it is the squared return, and {term}`GJR` takes the place of ARMA. Each
# version meets a HAR that has the same data, and is scored on those data.
#
# Its 90% interval is the forecast times the 5th and 95th percentiles of outcome over forecast, among the last 750
# forecasts whose outcome was known, and a little wider where those overlap. We count how often it held.

# %% tags=["hide-input"]
ranges = having("high", "low", "ret")
for name, file in {"S&P 500": "sp500.csv", "Germany": "dax.csv"}.items():
    if chapter.has(file):
        ranges[name] = load(file).loc[chapter.span]

# %%
LESS = {
    "no options": {name: table.drop(columns="iv") for name, table in having("iv").items()},
    "ranges alone": {name: table[["high", "low", "ret"]] for name, table in ranges.items()},
    "closes alone": {name: table[["ret"]] for name, table in having("ret").items()},
}
records = {"all data": race} | {
    inputs: recommend(some, RIVALS[:1], p.window, p.horizons)
    for inputs, some in LESS.items()
    if some
}
bands = {
    inputs: intervals(rows[rows["model"] == "recommended"]).dropna()
    for inputs, rows in records.items()
}

# %% tags=["hide-input"]
found, fragile = {}, 0
for inputs, rows in records.items():
    band = bands[inputs]
    held = (
        band["actual"]
        .between(band["low"], band["high"])
        .groupby([band["horizon"], band["series"]])
        .mean()
    )
    for days, own in rows[rows["model"].isin(["recommended", "HAR"])].groupby("horizon"):
        table = loss_tables(own)
        result = compare(table["recommended"], table["HAR"]).assign(coverage=held[days])
        result.loc["pooled", "coverage"] = held[days].mean()
        gain = table["HAR"] - table["recommended"]
        # A win counts only if it survives the loss of its best day.
        result["wins"] = gain.sum() - gain.max() > 0
        found[inputs, days, "recommended"], each = result, result.drop("pooled")
        row = {"qlike": result.at["pooled", "ratio"], "worst": each["ratio"].max()}
        row |= {"n_markets": len(each), "n_wins": each["wins"].sum()}
        row |= {"least_held_pct": 100 * held[days].min(), "most_held_pct": 100 * held[days].max()}
        chapter.record(2, row, "pooled", inputs, days, "recommended", "real-time")
found = pd.concat(found, names=["inputs", "horizon", "model", "series"]).reset_index()
cases = found[found["series"] != "pooled"].astype({"wins": bool})
chapter.table(
    2,
    "The recommended forecast: QLIKE over HAR's, pooled and in its worst market; the markets where it "
    "beats HAR even without its best day; and the least and most often that its interval held.",
    ["panel", "horizon"],
    ["statistic"],
    tabs=[],
)
wins = cases.groupby("inputs", sort=False)["wins"].agg(["sum", "size"])
say(
    "Counting each market and horizon, it beats HAR in",
    f"{listed(f'{won} of {tried} cases ({inputs})' for inputs, (won, tried) in wins.iterrows())}.",
    f"The intervals held {cases['coverage'].min():.0%} to {cases['coverage'].max():.0%} of the outcomes.",
    "Ranges and closes are other targets than the rest, so their ratios do not rank the kinds of data.",
)

# %% [markdown]
# ## The papers' claims
#
# Each claim keeps its paper's target, loss and models, in a compact design that is the same in every market. It
# *holds* if the pooled ratio is significantly below 1, and most markets' ratios are below 1 too. It *fails* if neither the
# pool nor most markets are below 1, and is *mixed* in between. `run` is `backtest` and `combine`, on the markets that have what the models need.
#
# ### Realized against implied volatility
#
# {cite:t}`shi2019` find that realized measures forecast the next day better than implied volatility, that the
# order turns at longer horizons, and that a state-based average ({term}`SBA`) beats both. The target is one day's
# volatility, and the loss {term}`QLIKE`. See [their chapter](shi2019.ipynb).

# %%
falls = [terms.leverage(days) for days in (1, "week", "month")]
pair = [
    models.HAR("LHAR", terms.cascade(root=True) + falls, guard="positive"),
    models.Implied("IV", adjusted=True),
]
design = dict(target=Target("rv", "point", root=True), window=p.window // 2)
near = run(
    pair,
    horizon=1,
    combinations=[models.StateBasedAverage("SBA", ["IV", "LHAR"], p.weight_window)],
    **design,
)
far = run(pair, horizon=month, **design)
first = "at one day, realized measures beat implied volatility"
second = "at a month, implied volatility beats realized measures"
show_duels(
    3,
    "Shi et al.",
    ("LHAR over IV, a day", first, near, "LHAR", "IV", "qlike"),
    ("IV over LHAR, a month", second, far, "IV", "LHAR", "qlike"),
    ("SBA over LHAR, a day", None, near, "SBA", "LHAR", "qlike"),
)

# %% [markdown]
# ### The volatility of implied volatility
#
# {cite:t}`jeon2020` let the weight on implied variance move with {term}`vol-of-vol`, and find better forecasts of the
# next day's variance. See [their chapter](jeon2020.ipynb).

# %%
with_iv = [*terms.cascade(), terms.implied()]
pair = [
    models.HAR("with", [*with_iv, terms.vol_of_vol() * terms.implied()], guard="range"),
    models.HAR("without", with_iv, guard="range"),
]
rows = run(pair, Target("rv", "mean"), p.window, 1)
claim = "vol-of-vol improves next-day forecasts"
show_duels(
    4,
    "Jeon et al.",
    ("With vol-of-vol over without, QLIKE", claim, rows, "with", "without", "qlike"),
    ("With vol-of-vol over without, MSE", None, rows, "with", "without", "mse"),
)

# %% [markdown]
# ### GARCH with implied volatility
#
# For {cite:t}`claessen2002`, the best single forecast comes from a {term}`GARCH` model with implied variance in its
# equation. The target is the standard deviation of returns over four weeks that do not overlap, the window 250 days,
# and the loss {term}`MSE`. To save time, the errors are normal and the mean constant. See [their chapter](claessen2002.ipynb).

# %%
for table in having("iv").values():
    table["implied variance"] = terms.implied().compute(table)
field = [
    models.GARCH("GARCH-IV", regressors=["implied variance"]),
    models.GARCH("GARCH"),
    models.Implied("IV"),
]
rows = run(field, Target("ret", "sd"), 250, 20, weeks=True)
claim = "implied volatility improves GARCH's forecasts"
show_duels(
    5,
    "Claessen and Mittnik",
    ("GARCH-IV over GARCH", claim, rows, "GARCH-IV", "GARCH", "mse"),
    ("GARCH-IV over IV", None, rows, "GARCH-IV", "IV", "mse"),
)

# %% [markdown]
# ### A regression of forecasts
#
# {cite:t}`becker2008` find that a regression on the forecasts of ARMA and {term}`ARFIMA` beats either, over a month.
# As their design is written, the regression learns from targets that are not yet complete. We run that
# {term}`published protocol` and real time, on the forecasts of the race. See [their chapter](becker2008.ipynb).

# %% tags=["hide-input"]
longest = race[(race["horizon"] == p.horizons[-1]) & race["model"].isin(["ARMA", "ARFIMA"])]
sizes = longest[longest["model"] == "ARMA"]["series"].value_counts()
longest = longest[longest["series"].isin(sizes.index[sizes >= p.weight_window + SPARE])]


def combined(combination):
    return under(combine(longest, [combination]), combination.protocol) if len(longest) else longest


# %%
design = dict(
    name="regression", members=["ARMA", "ARFIMA"], window=p.weight_window, guard="positive"
)
as_written = combined(models.GrangerRamanathan(**design, complete_targets=False))
real_time = combined(models.GrangerRamanathan(**design))
claim = "a regression combination beats ARMA"
show_duels(
    6,
    "Becker and Clements",
    ("Regression over ARMA, published protocol", claim, as_written, "regression", "ARMA", "mse"),
    ("Regression over ARMA, real time", claim, real_time, "regression", "ARMA", "mse"),
)

# %% [markdown]
# ### Forecasting the volatility index
#
# {cite:t}`degiannakis2018` forecast the index itself, by {term}`Holt-Winters` on components from {term}`SSA`. They
# specify rolling windows. We come near their numbers only with look-ahead, and decomposing the whole sample at once is
# one of two kinds that fit: see [their chapter](degiannakis2018.ipynb). We run that and real time on each market's last
# 500 days, against a forecast of no change.

# %%
field = [
    models.SSAHoltWinters("SSA-HW", 5, decomposition=how) for how in ("whole-sample", "window")
]
rows = run(
    [*field, models.RandomWalk("no change")],
    Target("iv", "point"),
    p.window,
    1,
    last=p.window + 500,
)
claim, pair = "SSA-HW forecasts the next day's implied volatility", ("SSA-HW", "no change", "mse")
show_duels(
    7,
    "Degiannakis et al.",
    ("SSA-HW over no change, whole sample", claim, under(rows, "published"), *pair),
    ("SSA-HW over no change, real time", claim, under(rows, "real-time"), *pair),
)

# %% [markdown]
# ## Audit

# %% tags=["hide-input"]
chapter.audit(
    lambda table: recommend(table, RIVALS, p.window, p.horizons),
    next(iter(tables.values())),
    p.window + 20,
)
marked = race["status"].ne("ok").groupby(race["model"]).mean().sort_values(ascending=False)
marked = marked[marked >= 0.005]
say(
    "Models with 0.5% or more of their forecasts marked, by the guard or by a fit at its bound:",
    f"{listed(f'{name} ({share:.0%})' for name, share in marked.items())}.",
)

# %% [markdown]
# ## Exercises
#
# **1.** How much narrower would the pooled interval be if each market drew its own dates, as if the markets were
# independent?

# %% tags=["solution"]
week = qlike[p.horizons[len(p.horizons) // 2]]
both = {
    name: compare(week["recommended"], week["HAR"], together).loc["pooled"]
    for name, together in {"the same dates": True, "each its own": False}.items()
}
show_table(pd.DataFrame(both).T, "The recommended forecast's pooled QLIKE over HAR's.", 3)
honest, naive = (row["high"] - row["low"] for row in both.values())
say(f"It would be {naive / honest:.0%} as wide.")

# %% [markdown]
# **2.** The recipe's first model alone is a single regression. How much does it give up to the mean?

# %% tags=["solution"]
first_market, its_table = next(iter(tables.items()))
regression = recipe(its_table)[0].name
gaps = {
    days: compare(table[regression], table["recommended"][table[regression].columns]).loc["pooled"]
    for days, table in qlike.items()
}
show_table(
    pd.DataFrame(gaps).T.rename_axis("horizon"), f"{regression}'s pooled QLIKE over the mean's.", 3
)

# %% tags=["hide-input"]
main = cases[cases["inputs"] == "all data"]
savings = [
    f"{1 - pooled.at[('recommended', days), 'ratio']:.0%} at {label(days, 'horizon')}"
    for days in p.horizons
]
canvas, panels = figure(1, len(p.horizons), height=2.6, sharey=True, sharex=True)
for axes, days in zip(np.atleast_1d(panels), p.horizons, strict=True):
    for y, name in enumerate(order):
        ratios, colour = standings[days, name]["ratio"], COLOURS[int(name == "recommended")]
        axes.plot(ratios.drop("pooled"), [y] * (len(ratios) - 1), "|", color=GREY, ms=6)
        axes.plot(ratios["pooled"], y, "D", color=colour, ms=5)
    axes.axvline(1, color="black", lw=0.8)
    axes.set(title=label(days, "horizon"), xlabel="QLIKE over HAR's", ylim=(len(order) - 0.5, -0.5))
    axes.set_yticks(range(len(order)), order)
axes.set_xlim(right=min(summary["ratio"].max() + 0.05, 1.6))
summary = pd.concat([found, summary[summary["model"] != "recommended"].assign(inputs="all data")])
summary = summary.rename(columns={"ratio": "qlike_over_har"})
chapter.finish(
    race[race["model"].isin(["recommended", "HAR"])],
    "The forecast that we recommend, a mean of two or three simple models, beats HAR in",
    f"{main['wins'].sum()} of {len(main)} pairs of market and horizon, even without its best day.",
    f"Pooled, it cuts HAR's QLIKE loss by {listed(savings)}.",
    "These markets were used to choose it." * (chapter.source == "paper"),
    f"Of the papers' claims, the pool confirms in real time: {'; '.join(confirmed) or 'none'}.",
    figure=(
        canvas,
        "Each model's loss in each market (ticks) and pooled (diamonds). Lower is better.",
    ),
    summary=summary[
        ["series", "inputs", "horizon", "model", "qlike_over_har", "low", "high", "coverage"]
    ],
)
