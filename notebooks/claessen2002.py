# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Do past returns add anything? Claessen and Mittnik (2002)
#
# {cite:t}`claessen2002`, *Forecasting stock market volatility and the informational efficiency of the
# DAX-index options market*, Center for Financial Studies, Working Paper 2002/04
# ([find it](https://scholar.google.com/scholar?q=%22informational+efficiency+of+the+DAX-index+options+market%22)).
#
# If the options market is efficient, {term}`implied volatility` already holds whatever past returns say about
# future volatility, and {term}`GARCH` has nothing to add. For the DAX in 1992-1995, the paper finds just that.
# Implied volatility is too high on average, but gives the best forecasts once that bias is removed.

# %% tags=["hide-input"]
from functools import partial

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal, stats
from statsmodels.regression.linear_model import OLS
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.stattools import acf

from volkit import Target, backtest, combine, models, read_market
from volkit.chapter import Chapter, verdict_here
from volkit.data import calendar_of, load
from volkit.evaluation import diebold_mariano, direction, losses, mean_losses, wide
from volkit.report import COLOURS, GREY, figure, label, listed, say, show_figure, show_table

verdict_here()

# %% [markdown]
# This chapter builds on the lessons on [GARCH](../course/garch_and_sv.ipynb),
# [rolling windows and simple benchmarks](../course/har_and_long_memory.ipynb),
# [implied volatility](../course/implied_volatility.ipynb), [evaluation](../course/evaluating.ipynb) and
# [look-ahead](../course/look_ahead.ipynb).
#
# ## Parameters
#
# These are the paper's settings. On other data, one that you leave alone takes a value that suits them.

# %% tags=["parameters"]
start = "1992-02-03"
end = "1995-12-29"
window = 250  # days in each estimation window
horizons = [5, 10, 20]  # one, two and four calendar weeks
seed = 0  # for the look-ahead test, and the days that the appendix drops
first_origin = "1992-12-30"  # the first forecast; on other data, the end of the first window
training_weeks = 52  # weeks of forecasts that only serve to learn combination weights
data = prices = returns = realized = implied = intraday = None  # your own files
short_implied = None  # a second implied volatility file, from short-maturity options
out = None  # a folder for forecasts.csv, results.csv and the rest

# %% tags=["hide-input"]
PAPER = dict(start="1992-02-03", end="1995-12-29", window=250, horizons=[5, 10, 20], seed=0)
chapter = Chapter(
    "claessen2002",
    globals(),
    files={"dax": ["dax.csv", "world-indices.xls"]},
    paper=PAPER | dict(first_origin="1992-12-30", training_weeks=52),
    elsewhere=dict(first_origin=None),
    needs=["ret"],
    extra_files=["short_implied"],
    shows_settings=True,
    level=0.05,
)
p, INDEX = chapter.settings, "VDAX" if chapter.source == "paper" else "IV index"
WITH_IV = [*"deg", "VDAX", "IV", "G00-IV", "G11-IV", "G11(delta)-IV"]
chapter.mark_data("stand-in", model=[*WITH_IV, "c+1+2+3+5+7", "c+5+7", "c+5", "c+5+7 vs c+5"])
chapter.mark_data("stand-in", panel=["vs-d", "squared-iv"])
chapter.mark_data("stand-in", statistic="n_reject_(gamma|alpha).*")
chapter.mark_data("near")

# %% [markdown]
# ## Data
#
# The chapter needs daily returns $r_t$ and an implied volatility index $IV_t$. If there is a second
# implied volatility, from short-maturity options, the forecasts use that. If not, the index serves as both.

# %% [markdown] tags=["paper-only"]
# The paper has the old 45-day VDAX and a series built from option trades. We have neither. The 30-day
# VDAX-NEW stands in for both, so our rows VDAX and IV coincide.


# %% tags=["hide-input"]
def dax(_):
    return load("dax.csv").assign(iv=lambda t: load("world-indices.xls", "V1X")["iv"].asof(t.index))


def usable(field):
    return [model for model in field if set(model.needs) <= set(market)]


def show_panels(panels, unit, caption, xlabel="origin", outcome=None, levels=()):
    canvas, grid = figure(len(panels), height=1 + 1.25 * len(panels), sharex=True)
    for axes, (title, lines) in zip(np.atleast_1d(grid), panels.items(), strict=True):
        if outcome is not None:
            axes.plot(outcome, color=GREY, lw=0.8)
        axes.plot(lines, label=getattr(lines, "columns", None))
        axes.set(title=label(title, "model"), ylabel=unit)
        if title in levels:
            axes.axhline(levels[title], color="black", ls="--", lw=0.8)
        if lines.ndim > 1:
            axes.lines[-1].set_linestyle("--")
            axes.legend(ncols=3)
    axes.set(xlabel=xlabel)
    show_figure(canvas, caption)


week = calendar_of(chapter.market).week
days_needed = p.window + week * p.training_weeks + 6 * max(p.horizons)
((series, market),) = chapter.markets(dax, days_needed).items()
year, has_iv, has_weekends = {5: 250, 7: 365}[week], "iv" in market, week == 5
if has_iv:
    short = market["iv"]
    if short_implied:  # the returns settle its units
        second = read_market(data=market[["ret"]], implied=short_implied)
        short = second.table["iv"]
        say(*(note for note in second.notes if not note.startswith("The table")))
    market = market.join(short.rename("short"), how="inner")
    market = market.join((market[["iv", "short"]] ** 2 / year).add_suffix("_daily"))

lines = market.filter(["iv"]).set_axis(["implied"] * has_iv, axis=1)
lines["standard deviation over the next 20 days"] = (
    market["ret"].rolling(20).std().shift(-20) * year**0.5
)
show_panels({"Volatility": lines}, "% a year", "The data, and what we try to forecast.", "date")
above = lines.dropna().diff(axis=1).iloc[:, -1].lt(0).mean()
found = f"Implied volatility is above the volatility that follows on {above:.0%} of days."
found = found if has_iv else "The data have no implied volatility, so its models are left out."
say(found, "This market trades every day: it has no weekend effect to test." * (not has_weekends))

# %% [markdown]
# ## Method
#
# ### One equation, seven cases
#
# Returns follow an AR(1), $r_t = \mu + \phi r_{t-1} + \varepsilon_t$. The shock has a generalised
# error distribution (GED) with shape $\nu$, which is the normal at $\nu=2$ and has fatter tails below.
# Its variance is that of {cite:t}`bollerslev1986` with two additions: yesterday's implied variance, and the
# weekend effect of {cite:t}`engle1993`. With $d_t$ for the calendar days since the last trading day,
#
# $$\sigma_t^2 = d_t^{\delta}\left[\omega + d_{t-1}^{-\delta}\left(\alpha\varepsilon_{t-1}^2 + \beta\sigma_{t-1}^2 + \gamma\,IV_{t-1}^2/250\right)\right]. \tag{1}$$
#
# Each of the paper's seven cases restricts (1). The one to watch is e: if options already hold what past returns
# say, setting $\alpha=\beta=0$ costs nothing. The column `iv_daily` is $IV^2/250$. A market that trades
# every day has 365 in place of 250 throughout.

# %%
searches = {}  # models that share this never search for the same maximum twice


def garch(name, *regressors, errors="ged", **options):
    return models.GARCH(name, "ar1", errors, regressors=regressors, searches=searches, **options)


NO_GARCH = {"alpha": 0, "beta": 0}
CASES = [
    garch("a", errors="normal"),  # plain GARCH
    garch("b"),  # with fat tails
    garch("c", integrated=True),  # alpha + beta = 1
    garch("d", "iv_daily"),  # with implied volatility
    garch("e", "iv_daily", fixed=NO_GARCH),  # implied volatility alone
    garch("f", weekend=True),
    garch("g", "iv_daily", weekend=True),
]
cases = {model.name: model for model in usable(CASES)}


def fit_cases(table, names=cases):
    return {name: model.fit(table) for name, model in cases.items() if name in names}


fits = fit_cases(market)
show_table(fits["b"].params.to_frame("case b").T, "The estimates of plain GARCH with fat tails.", 3)

# %% [markdown]
# Here `alpha` is the response to yesterday's shock. The persistence, $\alpha+\beta$, is the share of a shock to the variance that is left a day later.
#
# ### Ten forecasts
#
# The target is the standard deviation of the daily returns in the next one, two or four calendar weeks,
# annualised. Periods do not overlap, and every model is refitted at each {term}`origin`. The numbering is the paper's.

# %%
NUMBERED = {
    1: models.MovingAverage("MA"),  # the standard deviation in the window
    2: models.RandomWalk("RW"),  # and in the last period
    3: models.SquaredResidualAR("AR(15)", lags=15),
    4: models.Implied(INDEX),  # as quoted
    5: models.Implied("IV", column="short"),
    6: garch("G11"),  # case b
    7: garch("G11(delta)", weekend=True),  # f
    8: garch("G00-IV", "short_daily", fixed=NO_GARCH),  # e
    9: garch("G11-IV", "short_daily"),  # d
    10: garch("G11(delta)-IV", "short_daily", weekend=True),  # g
}
single = usable(NUMBERED.values())
target, first = Target("ret", "sd"), p.first_origin or market.index[p.window - 1]
weekly = partial(backtest, target=target, horizons=p.horizons, first_origin=first, weeks=True)


def single_forecasts(table, reach=16):
    """The lags of AR(15) `reach` before the window, so that it too is fitted on a whole window."""
    windows = [p.window + reach * (model.name == "AR(15)") for model in single]
    pairs = zip(single, windows, strict=True)
    return pd.concat(weekly({series: table}, [model], window=days) for model, days in pairs)


# %% [markdown]
# ### Four combinations
#
# A {term}`combination <forecast combination>` is a regression of the outcome on a constant and some of the forecasts,
# over all earlier periods {cite:p}`granger1984`. Its name lists their numbers. So c+5 is implied
# volatility with its bias regressed out, and c+5+7 adds GARCH to that.

# %%
COMBINED = [(1, 2, 3, 5, 7), (5, 7), (5,), (7,)]
COMBINED = [numbers for numbers in COMBINED if all(NUMBERED[n] in single for n in numbers)]


def regression(numbers, periods):
    name, members = "+".join(["c", *map(str, numbers)]), [NUMBERED[n].name for n in numbers]
    return models.GrangerRamanathan(name, members, window=None, minimum=periods)


def forecast(table, training_weeks=p.training_weeks, **options):
    combined = []
    for horizon, rows in single_forecasts(table, **options).groupby("horizon"):
        periods = max(week * training_weeks // horizon, 7)
        combined.append(combine(rows, [regression(numbers, periods) for numbers in COMBINED]))
    return pd.concat(combined, ignore_index=True)


forecasts = forecast(market)
chapter.show_status(forecasts)

# %% [markdown]
# ### Three scores
#
# The mean error (ME) is in points of annual volatility, and the {term}`MSE` in tens of squared points. The third
# score is the percentage of periods in which a forecast called the direction of the change. All
# forecasts are scored on the periods after the combinations' training.


# %%
def accuracy(values, actual):
    errors = values.sub(actual, axis=0)
    calls = 100 * direction(values, actual, last=actual.shift())
    return pd.DataFrame({"me": errors.mean(), "mse": (errors**2).mean() / 10, "direction": calls})


# For each horizon: the forecasts, with a column for each model, and the outcomes.
scored = {horizon: wide(rows) for horizon, rows in forecasts.groupby("horizon")}


# %% [markdown]
# ## The paper's tables and figures
#
# ### The returns
#
# The Ljung-Box and ARCH-LM {cite:p}`engle1982` tests look for autocorrelation. GARCH is called for if they find it in the
# size of returns. We also compare the variance after weekends and holidays with that of other days.


# %%
def return_tests(r):
    """Each test's statistic and p-value."""
    tests = {("", "jarque_bera"): stats.jarque_bera(r)}
    for lags in (8, 12):  # ARCH-LM is n R², from a regression of squares on their lags
        squares = sliding_window_view(stats.zscore(r) ** 2, lags + 1)
        fit = OLS(squares[:, -1], np.c_[squares[:, :-1], np.ones(len(squares))]).fit()
        statistic = fit.nobs * fit.rsquared
        tests["", f"arch_lm_{lags}"] = statistic, stats.chi2.sf(statistic, lags)
    for name, values in {"r": r, "squared-r": r**2, "abs-r": r.abs()}.items():
        for lags, test in acorr_ljungbox(values, [16, 32]).iterrows():
            tests[name, f"ljung_box_{lags}"] = test
    return tests


def weekend_excess(r):
    """Which days follow a break, and by how many percent their variance is higher."""
    after_break = r.index.to_series().diff().dt.days > 1
    return after_break, 100 * (r[after_break].var() / r[~after_break].var() - 1)


# %% tags=["hide-input"]
def record_returns(table):
    r, n, record = table["ret"] / 100, len(table), partial(chapter.record, series=series)
    record(1, dict(mean=r.mean(), mean_se=r.sem(), sd=r.std()))
    record(1, dict(skewness=stats.skew(r), skewness_se=(6 / n) ** 0.5))
    record(1, dict(excess_kurtosis=stats.kurtosis(r), excess_kurtosis_se=(24 / n) ** 0.5))
    for (panel, name), (statistic, pvalue) in return_tests(r).items():
        record(1, {name: statistic, f"{name}_cdf": 1 - pvalue}, panel=panel)
    (after_break, excess), text = weekend_excess(r), partial(record, "text")
    text(dict(n_obs=n, annualised_sd_pct=100 * r.std() * year**0.5))
    text(dict(weekend_variance_excess_pct=excess))
    text(dict(n_obs=after_break.sum()), panel="after-break")
    text(dict(n_obs=(~after_break).sum()), panel="no-break")
    rho = acf(r**2, nlags=15)[1:]
    error = np.sqrt((1 + 2 * np.sum(rho[:-1] ** 2)) / n)
    text(dict(acf_15=rho[-1], acf_15_t=rho[-1] / error), panel="squared-r")
    for _, x in table.filter(["iv_daily"]).items():
        text(dict(ar1=np.polyfit(x.iloc[:-1], x.iloc[1:], 1)[0]), panel="squared-iv")


record_returns(market)
caption = "Daily returns as fractions. In brackets: a standard error, or one minus a p-value."
chapter.table(1, caption, ["panel", "statistic"], [], tabs=[])
cdf = chapter.numbers(table=1, statistic="ljung_box_32_cdf", across="panel").iloc[0]
found = listed(label(panel, "panel") for panel in cdf.index[cdf > 0.95])
breaks = f"After a break, the variance differs by {weekend_excess(market['ret'])[1]:+.0f}%."
say(f"Autocorrelation over 32 lags is significant at 5% in {found}.", breaks * has_weekends)

# %% tags=["hide-input"]
nu, grid = fits["b"].params["nu"], np.linspace(-4.5, 4.5, 300)
canvas, axes = figure(height=2.8)
density = stats.gaussian_kde(stats.zscore(market["ret"]))(grid)
axes.fill_between(grid, density, color=GREY, alpha=0.45, lw=0, label="kernel estimate")
axes.plot(grid, stats.gennorm.pdf(grid, nu, scale=1 / stats.gennorm.std(nu)), label="GED")
axes.plot(grid, stats.norm.pdf(grid), "--", label="normal")
axes.set(xlabel="return (standard deviations)", ylabel="density")
axes.legend()
show_figure(canvas, "Figure 1. The density of daily returns, with the normal and the fitted GED.")
say(f"The fitted shape is ν = {nu:.2f}: {'fatter' if nu < 2 else 'thinner'} tails than the normal.")

# %% [markdown]
# ### The estimates
#
# A restriction is tested by twice the log-likelihood that it costs. This likelihood-ratio (LR) statistic rejects
# one restriction at the 5% level above 3.84, and two above 5.99. Watch $\alpha$ and $\beta$ as implied
# volatility enters. Standard errors, in brackets, are from the Hessian.

# %%
NESTED = {  # each restriction, with the larger case and the smaller
    "ν = 2": "ba",
    "α + β = 1": "bc",
    "δ = 0": "fb",
    "γ = 0": "db",
    "α = β = 0": "de",
    "δ = 0 beside implied volatility": "gd",
}


def lr_tests(fits):
    pairs = {words: pair for words, pair in NESTED.items() if set(pair) <= set(fits)}
    tests = {words: fits[large].lr_test(fits[small]) for words, (large, small) in pairs.items()}
    return pd.DataFrame(tests.values(), tests)


# %% tags=["hide-input"]
def record_fits(fits, covariance=lambda fit: fit.covariance()):
    for name, fit in fits.items():
        matrix, record = covariance(fit), partial(chapter.record, series=series, model=name)
        errors = pd.Series(np.diag(matrix), matrix.index).loc[lambda each: each > 0] ** 0.5
        values = pd.concat([fit.params, errors.add_suffix("_se")])
        values = values.filter(regex="^(?!mu|phi" + "|alpha|beta" * (name == "e") + ")")
        values.index = values.index.str.replace("_iv_daily", "")
        record(2, {**values, "nu": fit.params.get("nu", 2), "loglik": fit.loglik})
        if name in "bdf":
            error = max(matrix.loc["alpha":"beta", "alpha":"beta"].sum().sum(), 0) ** 0.5
            record("text", dict(persistence=fit.persistence, persistence_se=error))
        if name == "f":
            record("text", dict(delta_t=values["delta"] / errors.get("delta", np.nan)))
            record("text", dict(weekend_variance_factor=(factor := 3 ** values["delta"])))
            record("text", dict(weekend_variance_excess_pct=100 * (factor - 1)))
    for words, test in lr_tests(fits).iterrows():
        other, name = "dg" if NESTED[words] == "gd" else NESTED[words]  # as the paper files it
        where = dict(series=series, panel=f"vs-{other}", model=name)
        chapter.record(2, {"lr_chi2": test.statistic}, **where)
        chapter.stars(2, {"lr_chi2": "*" * sum(test.pvalue < np.array([0.05, 0.01]))}, **where)


record_fits(fits)
for words, names in {"without": list("abcf"), "with": list("deg")}.items():
    caption = f"Cases {words} implied volatility, on percent returns. Our stars mark 5% and 1%."
    chapter.table(2, caption, ["panel", "statistic"], ["model"], tabs=[], model=names)
rejected = lr_tests(fits)["pvalue"].filter(regex="." if has_weekends else "^[^δ]") < 0.05
yes, no = ("; ".join(rejected.index[rejected == each]) or "none" for each in (True, False))
say(f"Rejected at 5%: {yes}. Not rejected: {no}.")

# %% [markdown]
# ### Window by window
#
# One sample gives one test. To see how stable the results are, we look at the fits on each week's window.


# %%
def rolling_fits(table):
    origins = weekly(table, single[:1], window=p.window, horizons=[week])["origin"]
    by_origin = {day: fit_cases(table.loc[:day].tail(p.window), "bdef") for day in origins}
    tests = pd.concat({day: lr_tests(each) for day, each in by_origin.items()})
    return pd.DataFrame(by_origin).T, tests.unstack()


rolling, rolling_tests = rolling_fits(market)

# %% tags=["hide-input"]
panels = {
    "Persistence α + β": rolling["b"].map(lambda fit: fit.persistence),
    "GED shape ν, shown up to 4": rolling["b"].map(lambda fit: min(fit.params["nu"], 4)),
}
if has_weekends:
    panels["Weekend exponent δ"] = rolling["f"].map(lambda fit: fit.params["delta"])
show_panels(panels, "estimate", "Figure 2. Estimates on rolling windows (cases b and f).")
low, high = panels["Persistence α + β"].quantile([0.1, 0.9])
say(f"In the middle 80% of windows, persistence runs from {low:.2f} to {high:.2f}.")

tested = rejected.index.intersection(rolling_tests["statistic"].columns)
if len(tested):
    levels = rolling_tests["restrictions"].iloc[0].map(partial(stats.chi2.ppf, 0.95))
    caption = "Figure 3. LR tests on rolling windows. Above the dashed line, they reject at 5%."
    show_panels(dict(rolling_tests["statistic"][tested]), "LR", caption, levels=levels)
    counts = [f"{words} in {rolling_tests['pvalue', words].lt(0.05).sum()}" for words in tested]
    say(f"Of {len(rolling)} windows, the tests reject {listed(counts)}.")

# %% [markdown]
# ### The forecasts
#
# The best single forecast is marked, as in the paper, and so is the best combination. RW never calls a change.


# %% tags=["hide-input"]
def record_scores(table):
    for horizon, rows in table.groupby("horizon"):
        values, actual = wide(rows)
        years = rows.groupby("origin")["target"].first()[actual.index].dt.year
        spans = {f"{years.min()}-{years.max()}": years.index}
        spans |= years.groupby(years).groups if years.nunique() == 2 else {}
        for panel, days in spans.items():
            scores = accuracy(values.loc[days], actual[days])
            chapter.record(TABLES[horizon], scores, series, panel, horizon, protocol="real-time")
        chapter.record("text", {"n_forecasts": len(actual)}, series, horizon=horizon)
        if has_iv and horizon == p.horizons[0]:
            gaps = (values["c+5+7"] - values["c+5"]).abs()
            counts = dict(n_gap_below_1pct=(gaps < 1).sum(), n_cases=len(gaps))
            chapter.record("text", counts, series, model="c+5+7 vs c+5")


TABLES = {h: {1: 3, 2: 4, 4: 5}.get(h // week, f"h{h}") for h in p.horizons}
record_scores(forecasts)
SPANS = [span for span in chapter.numbers(statistic="mse").index.unique("panel") if "-" in span]
marks = dict(best={"me": "abs", "mse": "min", "direction": "max"}, among=lambda name: "+" in name)
for horizon, number in TABLES.items():
    caption = f"Forecasts for {horizon // week}-week periods."
    chapter.table(number, caption, ["panel", "model"], ["statistic"], **marks)
    mse = accuracy(*scored[horizon])["mse"].rename(partial(label, key="model"))
    best = mse.groupby(mse.index.str.startswith("c+")).idxmin()
    say(f"By MSE, the best single forecast is {best[False]} and the best combination {best[True]}.")

# %% tags=["hide-input"]
plotted = 2 * week if 2 * week in scored else p.horizons[0]
values, actual = (each.tail(104) for each in scored[plotted])
panels = values.filter(["MA", "AR(15)", "G11(delta)", "IV"])
caption = f"Figure 4. Forecasts for {plotted // week}-week periods (blue) and the outcome (grey)."
show_panels(dict(panels), "% a year", caption, outcome=actual)
moves = listed(f"{x:.1f} for {label(k, 'model')}" for k, x in panels.diff().abs().mean().items())
say(f"The outcome moves by {actual.diff().abs().mean():.1f} points a period, against {moves}.")
if has_iv:
    panels = {
        "Implied volatility with its bias removed": values[["G00-IV", "c+5"]],
        "The correction: IV less each": values[["G00-IV", "c+5"]].rsub(values["IV"], axis=0),
        "What GARCH adds: c+5+7 less c+5": (added := values["c+5+7"] - values["c+5"]),
    }
    show_panels(panels, "% a year", "Figure 5. Two ways to correct implied volatility.")
    say(f"Adding GARCH moves the corrected forecast by {added.abs().mean():.2f} points on average.")

# %% [markdown]
# ### Which gaps are more than noise?
#
# The paper compares MSEs without a test, so we add the {term}`Diebold-Mariano test` {cite:p}`diebold1995`. We also build three
# forecasts that it mentions without numbers: GARCH with normal errors, an autoregression for absolute
# returns (its footnote 10), and G11-IV with implied variance forecast and not held fixed (footnote 9).
# A new model needs only a `forecast` method.


# %%
def autoregression(values, lags, days):
    """Regress each value on a constant and its lags, then feed the forecasts back in."""
    rows, path = sliding_window_view(values, lags + 1), list(values)
    slopes = np.linalg.lstsq(np.c_[np.ones(len(rows)), rows[:, :-1]], rows[:, -1], rcond=None)[0]
    for _ in range(days):
        path.append(slopes @ [1, *path[-lags:]])
    return np.array(path[len(values) :])


class AbsoluteAR(models.Model):
    name, needs = "AR(15), absolute", ("ret",)

    def forecast(self, window, target, horizon):
        sizes = autoregression((window["ret"] - window["ret"].mean()).abs(), 15, horizon)
        return np.sqrt(year * np.pi / 2 * np.mean(sizes**2))  # a normal's variance is π/2 (E|r|)²


class MovingIV(models.Model):
    name, needs = "G11-IV, IV forecast", ("ret", "short_daily")

    def forecast(self, window, target, horizon):
        fit, implied = NUMBERED[9].fit(window), window["short_daily"]
        drift = np.r_[0, autoregression(implied, 1, horizon - 1) - implied.iloc[-1]]
        extra = signal.lfilter([fit.params["gamma_short_daily"]], [1, -fit.persistence], drift)
        return np.sqrt(year * np.mean(fit.forecast(horizon) + extra))


others = [garch("G11, normal", errors="normal"), AbsoluteAR(), MovingIV()]
more = weekly({series: market}, usable(others), window=p.window)
every = pd.concat([forecasts, more]).groupby("horizon")
errors = {horizon: losses(rows).dropna() for horizon, rows in every}  # squared, period by period

PAIRS = {  # a forecast, its rival, and what the paper says of the first
    ("G11-IV", "G11"): "better",
    ("c+5", "G11"): "better",
    ("c+5+7", "c+5"): "much the same",
    ("c+5+7", "G11-IV"): "better",
    ("G11(delta)", "G11"): "better",
    ("G11", "AR(15)"): "a little better",
    ("G11, normal", "G11"): "much the same",
    ("AR(15), absolute", "AR(15)"): "worse",
    ("G11-IV, IV forecast", "G11-IV"): "no better",
}


def compare(first, second):
    """The ratio of two forecasts' MSEs, and the p-value of a test that they are equal."""
    test = diebold_mariano(first, second, lags=0, small_sample=1)  # periods do not overlap
    return first.mean() / second.mean(), test.pvalue


# %% tags=["hide-input"]
table = {}
for (one, other), words in PAIRS.items():
    if one in errors[plotted] and (has_weekends or "delta" not in one):
        row = table[f"{label(one, 'model')} against {other}"] = {"the paper": words}
        for h, each in errors.items():
            ratio, pvalue = compare(each[one], each[other])
            row[f"{h // week}-week"] = f"{ratio:.2f} ({pvalue:.3f}){'*' * int(pvalue < 0.05)}"
table = pd.DataFrame(table).T
show_table(table, "Ratios of MSEs, with p-values. Below 1, the first forecast is better.")
starred = table.index[table.sum(axis=1).str.contains("*", regex=False)]
say(f"Significant at 5% (*) at some horizon: {'; '.join(starred) or 'none'}.")

# %% [markdown]
# ### Numbers in the paper's prose


# %% tags=["hide-input"]
def record_rolling(tests):
    names = {"δ = 0": "delta", "γ = 0": "gamma", "α = β = 0": "alpha_beta"}
    counts = {f"n_reject_{names[key]}_zero": tests["pvalue", key].lt(0.05).sum() for key in tested}
    chapter.record("text", {"n_windows": len(tests)} | counts, series, "rolling")


record_rolling(rolling_tests)
caption = "The headings b, d and f are the cases of Table 2. In brackets: standard errors or a t."
chapter.table("text", caption, ["panel", "horizon", "model", "statistic"], [], tabs=[])

# %% [markdown]
# ## Audit
#
# ### Look-ahead
#
# The design runs in {term}`real time` as it stands. All that a forecast knows of the future is the
# trading calendar, which is published in advance. The {term}`look-ahead` test should move nothing.

# %%
audit_days = len(market.loc[: rolling.index[0]]) + 8 * max(p.horizons)
chapter.audit(partial(forecast, training_weeks=1), market, audit_days)

# %% [markdown]
# ### Were the maxima found?
#
# On a year of data the likelihood is flat, and its maximum often lies on a bound. If a restricted
# model ever fits better than one that contains it, the search has failed and the test means nothing.

# %%
reversals = (rolling_tests["statistic"] < -1e-6).to_numpy()
failures = rolling.map(lambda fit: not fit.converged).to_numpy()
say(
    f"The restricted model fits better in {reversals.sum()} of {reversals.size:,} rolling tests,",
    f"and {failures.sum()} of {failures.size:,} fits failed to converge.",
)

# %% [markdown]
# ### The claims
#
# Each test runs on our tables and, where they are at hand, on the paper's. The verdicts are at the top of the page.

# %%
PAST = ["MA", "RW", "AR(15)", "G11", "G11(delta)"]
GARCH_IV = ["G00-IV", "G11-IV", "G11(delta)-IV"]


def scores(statistic, names, test):
    """A test of the named forecasts at each horizon of Tables 3 to 5, over all their years."""
    return lambda numbers: test(numbers(statistic=statistic, model=names, panel=SPANS)), "horizons"


def not_rejected(numbers):
    counts = numbers(statistic="n_windows|n_reject_alpha_beta_zero").to_numpy().ravel()
    return np.arange(counts.max()) >= counts.min() if len(counts) == 2 else []


CLAIMS = {
    "Implied volatility adds to GARCH (γ = 0 is rejected).": (
        lambda numbers: numbers(panel="vs-d", model="b") > 3.84,
        "the whole sample",
    ),
    "Beside it, the GARCH terms add nothing (α = β = 0 is not rejected).": (
        lambda numbers: numbers(panel="vs-d", model="e") < 5.99,
        "the whole sample",
    ),
    "On rolling windows too, they add nothing.": (not_rejected, "rolling windows"),
    "Implied volatility is too high on average.": scores("me", ["IV"], lambda me: me > 0),
    "A GARCH equation or a regression removes most of that bias.": scores(
        "me",
        ["IV", "G11-IV", "c+5"],
        lambda me: me.abs().eval("`G11-IV` < IV / 2 and `c+5` < IV / 2"),
    ),
    "The best single forecast is a GARCH equation with implied volatility.": scores(
        "mse", [*PAST, INDEX, "IV", *GARCH_IV], lambda mse: mse.idxmin(axis=1).isin(GARCH_IV)
    ),
    "Corrected for bias, implied volatility beats every forecast from past returns.": scores(
        "mse", [*PAST, "c+7", "c+5"], lambda mse: mse.idxmin(axis=1) == "c+5"
    ),
    "Adding a GARCH forecast to it gains little (under 5% of the MSE).": scores(
        "mse", ["c+5", "c+5+7"], lambda mse: mse["c+5+7"] > 0.95 * mse["c+5"]
    ),
    "Variance is higher after weekends and holidays (δ = 0 is rejected).": (
        lambda numbers: numbers(panel="vs-f") > 3.84 if has_weekends else [],
        "the whole sample",
    ),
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
# - **Implied volatility is a stand-in**, and our DAX has two more returns than the paper's. The paper's 216 days after
#   a break and 767 others add up to 983, one more than its returns.
# - **The GARCH forecast** is the root of the mean daily variance over the period's trading days.
#   Implied volatility stays at its last value over the horizon, as in the paper.
# - **AR(15) has 250 rows**, so its lags reach before the window. The text also allows a regression inside the
#   window (`reach=0`). We chose the reading that is nearer to print. A negative daily variance is set to zero, and marked.
# - **Start-up.** The first return serves only as a lag, and the variance before the sample is the
#   mean squared residual. The paper does not state its choice.
# - **Bounds.** $\alpha$, $\beta$, $\gamma$ and $\delta$ cannot be negative, and $\alpha+\beta\le1$.
#   An estimate at a bound has no standard error, and the chi-squared tests are conservative there.
# - **In case c**, $\beta=1-\alpha$, so the two have one standard error. The paper prints two that differ.
# - **Direction** is judged from the second period of each panel on, as the printed shares imply.
# - **The footnotes give no details.** We forecast implied variance by an AR(1), and take absolute returns about their mean.
# - **The best single forecast** is G11-IV in the paper's prose. Its Table 5 has G00-IV just ahead, so our claim
#   admits any of the forecasts 8 to 10. The 5% that counts as a small gain is our threshold.
# - **Figures.** The paper's prose describes five and its captions list three. We draw the five.

# %% [markdown]
# ## Exercises
#
# **1.** By case f, how many ordinary days' worth of variance does a weekend of three calendar days carry?

# %% tags=["solution"]
delta = fits["f"].params["delta"]
say(
    f"Three to the power δ = {delta:.2f} is {3**delta:.2f} days.",
    "If variance accrued by the clock it would be 3, and by trading alone, 1.",
    "This market has no weekends, so δ is held at zero." * (not has_weekends),
)

# %% [markdown]
# **2.** Falls tend to raise volatility more than rises do. Test case b against its {term}`GJR` version.

# %% tags=["solution"]
gjr = garch("GJR", asymmetric=True).fit(market)
leverage = gjr.lr_test(fits["b"])
say(
    f"The extra response to a fall is {gjr.params['asymmetry']:.3f}.",
    f"The LR statistic is {leverage.statistic:.2f}, with a p-value of {leverage.pvalue:.3f}.",
)

# %% [markdown]
# **3.** Estimated weights are noisy. Does the plain mean of the single forecasts do better than the
# regression combinations?

# %% tags=["solution"]
mean = models.EqualWeights("plain mean", [model.name for model in single])
table = mean_losses(combine(forecasts, [mean])) / 10
show_table(table.iloc[len(single) :], "MSE. The plain mean does not remove any bias.", 3)

# %% [markdown] tags=["appendix", "paper-only"]
# ## Appendix: why numbers differ
#
# ### One day more or less
#
# Our copy of the DAX has 984 returns, and the paper's has 982. A weekly standard deviation rests on five returns, and a
# mean error is a small difference of large numbers. So one missing close may matter. We cut the sample into six
# stretches, draw an ordinary midweek day from each, and run the whole chapter without that day's close.


# %% tags=["paper-only"]
def record_all(table):
    record_returns(table)
    record_fits(fit_cases(table))
    record_scores(forecast(table))
    record_rolling(rolling_fits(table)[1])


def with_closes(closes):
    """The market table on the days of `closes`, with their returns."""
    changes = 100 * np.log(closes).diff()
    return market.loc[closes.index].assign(ret=changes.fillna(market["ret"]))


def without(day):
    record_all(with_closes(market["close"].drop(day)))


calm = market["ret"].abs() < market["ret"].abs().quantile(0.9)
ordinary = market.index[
    calm & calm.shift(-1, fill_value=False) & market.index.day_of_week.isin([1, 2, 3])
]
rng = np.random.default_rng(p.seed)
dropped = [ordinary[rng.choice(part)] for part in np.array_split(range(len(ordinary)), 6)]
say(f"The days drawn are {listed(f'{day:%Y-%m-%d}' for day in dropped)}.")
for day in dropped:
    chapter.harmless("one ordinary day dropped", partial(without, day))

# %% [markdown] tags=["paper-only"]
# ### Another copy of the DAX
#
# The file with our implied volatility has DAX closes of its own. We run the whole chapter on those.


# %% tags=["paper-only"]
def on_the_other_copy():
    closes = load("world-indices.xls", "V1X")["close"].asof(market.index)
    gaps = (100 * np.log(closes / market["close"])).abs().groupby(market.index.year).mean()
    say(
        f"The two copies are on average {listed(f'{gap:.3f}% apart in {when}' for when, gap in gaps.items())}."
    )
    record_all(with_closes(closes))


chapter.harmless("another copy of the DAX", on_the_other_copy)

# %% [markdown] tags=["paper-only"]
# ### Standard errors
#
# Most printed standard errors are far from ours, though the estimates of the cases without implied volatility are near. The
# paper does not say how it computes them. Ours are from $H^{-1}$, the inverse of the log-likelihood's curvature. The usual others use
# the outer product $S$ of the daily scores: $S^{-1}$ itself, and the robust $H^{-1}SH^{-1}$ {cite:p}`bollerslev1992`.
#
# We also try a slip that is easy to make. With the Cholesky factor $H=LL'$, the inverse is $(L^{-1})'L^{-1}$. The same two
# matrices in the other order give another matrix, which is no covariance of the estimates. It has no constant to
# fit, and we take the parameters in the order of Table 2.


# %% tags=["paper-only"]
def robust(fit):
    return fit.covariance(robust=True)


def outer_product(fit):
    inverse = fit.covariance()
    matrix = inverse.to_numpy() @ np.linalg.pinv(robust(fit)) @ inverse.to_numpy()
    return pd.DataFrame(matrix, inverse.index, inverse.columns)


def in_the_other_order(fit):
    inverse, free = fit.covariance(), fit.std_errors().dropna()
    free = free.drop("beta") if fit.model.integrated else free
    names = free.filter(
        ["mu", "phi", "omega", "alpha", "beta", "gamma_iv_daily", "delta", "nu"]
    ).index
    factor = np.linalg.inv(np.linalg.cholesky(np.linalg.inv(inverse.loc[names, names])))
    inverse.loc[names, names] = factor @ factor.T  # factor.T @ factor would change nothing
    return inverse


for name, covariance, tried in [
    ("robust standard errors", robust, 1),
    ("outer-product standard errors", outer_product, 1),
    ("Cholesky factors in the other order", in_the_other_order, 6),
]:
    chapter.variant(name, partial(record_fits, fits, covariance), tried, statistic=".*_(se|t)")

# %% [markdown] tags=["paper-only"]
# This is one way to arrive at many of the printed errors, and not at all of them. We have not seen the authors' code. The LR tests and the forecasts use no
# standard error, so no claim of this chapter depends on it.
#
# ### The rows of AR(15)
#
# The other reading keeps the lags inside the window, which leaves 16 rows fewer.


# %% tags=["paper-only"]
def inside_the_window():
    record_scores(forecast(market, reach=0))


chapter.variant("AR(15) inside the window", inside_the_window, model="AR(15)")

# %% [markdown] tags=["paper-only"]
# ### How large is what remains?
#
# A gap with no cause may still be too small to matter. We set the gaps in Tables 3 to 5 beside the noise in the
# scores themselves, over both years. This shows no cause.

# %% tags=["paper-only"]
for horizon, number in TABLES.items() if chapter.graded else ():
    values, actual = scored[horizon]
    misses = values.sub(actual, axis=0)
    cells = partial(chapter.numbers, table=number, panel=SPANS)
    noise = {"me": misses.sem(), "mse": (misses**2 / 10).sem()}
    gaps = [(cells(statistic=key) - cells("printed", statistic=key)) / noise[key] for key in noise]
    me, mse = (gap.abs().max(axis=None) for gap in gaps)
    say(
        f"In Table {number}, no ME is more than {me:.2f} of its standard error from print, and no MSE more than {mse:.2f}."
    )

# %% tags=["hide-input"]
WORDS = {"MA": "moving average", "AR(15)": "AR(15)", "G11(delta)": "GARCH with weekends"}
WORDS |= {"IV": "implied, as quoted", "G11-IV": "GARCH with implied"}
WORDS |= {"c+5": "implied, corrected", "c+5+7": "corrected, with GARCH"}
STYLES = {"printed": dict(mfc="none", mec="k", ms=8, label="in print")}
STYLES["published"] = dict(ms=5, color=COLOURS[0], label="ours")
canvas, grid = figure(1, len(TABLES), height=2.4, sharey=True, sharex=True)
for axes, (horizon, number) in zip(np.atleast_1d(grid), TABLES.items(), strict=True):
    for source, style in STYLES.items():
        found = chapter.numbers(source, table=number, panel=SPANS, statistic="mse")
        for _, mse in found.iterrows():
            ratios = (mse.filter(list(WORDS)) / mse["G11"]).rename(WORDS)[::-1]
            axes.plot(ratios, ratios.index, "o", **style)
    axes.axvline(1, color=GREY, zorder=0)
    axes.set(title=f"{horizon // week}-week periods", xlabel="relative MSE")
if chapter.graded:
    canvas.legend(*axes.get_legend_handles_labels(), loc="outside right upper")

horizon = p.horizons[0]
span = f"periods of {horizon // week} weeks" if horizon > week else "weeks"
daily, (values, actual) = errors[horizon], scored[horizon]
one, name = ("c+5", "Corrected for bias, its") if has_iv else ("MA", "A moving average's")
ratio, pvalue = compare(daily[one], daily["G11"])
rest = daily.sum() - daily  # each period left out in turn
low, high = (rest[one] / rest["G11"]).agg(["min", "max"])
headline = [
    f"{name} MSE over {len(daily)} {span} is {ratio:.2f} times that of GARCH",
    f"({low:.2f} to {high:.2f} with any one left out; p {'< 0.001' if pvalue < 0.001 else f'= {pvalue:.3f}'}).",
]
if has_iv:
    bias = (values["IV"] - actual).mean()
    gains = [compare(each["c+5+7"], each["c+5"]) for each in errors.values()]
    gains = sum(ratio < 1 and pvalue < 0.05 for ratio, pvalue in gains)
    side = "high" if bias > 0 else "low"
    headline = [
        f"Implied volatility is on average {abs(bias):.1f} points too {side}.",
        *headline,
        f"Adding GARCH to it brings a significant gain at {gains} of {len(errors)} horizons.",
    ]
caption = "Each forecast's MSE relative to plain GARCH. Left of the line is better."
chapter.finish(forecasts, *headline, figure=(canvas, caption))
