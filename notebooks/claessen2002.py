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
# If the options market is efficient, its implied volatility already holds whatever past returns say
# about future volatility. A GARCH model should then have nothing to add.
#
# Claessen and Mittnik (2002) test this by putting implied volatility into the GARCH variance
# equation. They report that it makes the GARCH terms redundant, and that it is too high on average
# but gives the best forecasts once that bias is removed.
#
# This chapter builds on the lessons on [GARCH](../course/garch_and_sv.ipynb) and
# [implied volatility](../course/implied_volatility.ipynb).
#
# ## Verdict

# %% tags=["hide-input"]
import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox, het_arch
from statsmodels.tsa.stattools import acf

from volkit import Target, backtest, combine, models, read_market
from volkit.book import Chapter, verdict_here
from volkit.data import load
from volkit.evaluation import direction, mean_losses, wide
from volkit.report import GREY, figure, label, listed, say, show_figure, show_table

verdict_here()

# %% [markdown]
# ## Parameters
#
# A parameter left at `None` takes the paper's setting, or one that suits other data.

# %% tags=["parameters"]
start = None  # first day, as 1992-02-03
end = None  # last day
window = None  # days in each estimation window
horizons = None  # 5, 10 and 20 stand for one, two and four calendar weeks
seed = None  # for the look-ahead test
first_origin = None  # the day of the first forecast; on other data, the end of the first window
training_weeks = None  # weeks of forecasts that only serve to learn combination weights
data = prices = realized = implied = intraday = None  # your own files
short_implied = None  # a second implied volatility file, from short-maturity options
out = None  # a folder for forecasts.csv, results.csv and the rest

# %% tags=["hide-input"]
chapter = Chapter(
    "claessen2002",
    globals(),
    files=["dax.csv", "world-indices.xls"],
    paper=dict(
        start="1992-02-03",
        end="1995-12-29",
        window=250,
        horizons=[5, 10, 20],
        seed=0,
        first_origin="1992-12-30",
        training_weeks=52,
    ),
    elsewhere=dict(first_origin=None),
    needs=["ret"],
    extra_files=["short_implied"],
)
p = chapter.settings

# %% [markdown]
# ## Data
#
# The chapter needs daily returns $r_t$ and an implied volatility index $IV_t$. If there is a second
# implied volatility, from short-maturity options, the forecasts use that.

# %% [markdown] tags=["paper-only"]
# The paper studies the DAX. Its two implied volatility series, the old 45-day VDAX and one built from
# option trades, are not public. The 30-day VDAX-NEW stands in for both, so the rows VDAX and IV
# coincide below.

# %%
if chapter.source == "paper":
    series, market = "dax", load("dax.csv").loc[chapter.span]
    market["iv"] = load("world-indices.xls", "V1X")["iv"].reindex(market.index, method="ffill")
else:
    series, market = chapter.series, chapter.market
has_iv = "iv" in market
if short_implied and has_iv:
    short = read_market(data=market[["ret"]], implied=short_implied)  # returns settle its units
    market = market.join(short.table["iv"].rename("short"), how="inner")
    say(*(note for note in short.notes if not note.startswith("The table")))
elif has_iv:
    market = market.assign(short=market["iv"])
if has_iv:
    market = market.join((market[["iv", "short"]] ** 2 / 250).add_suffix("_daily"))
days_needed = p.window + 5 * p.training_weeks + 6 * max(p.horizons)
chapter.describe({series: market}, days_needed)

# %% [markdown]
# ## Method
#
# Returns follow an AR(1), $r_t = \mu + \phi r_{t-1} + \varepsilon_t$. The shock has a generalised
# error distribution (GED) with shape $\nu$, which is the normal at $\nu=2$ and has fatter tails below.
# With $d_t$ for the calendar days since the last trading day, its variance is
#
# $$\sigma_t^2 = d_t^{\delta}\left[\omega + d_{t-1}^{-\delta}\left(\alpha\varepsilon_{t-1}^2 + \beta\sigma_{t-1}^2 + \gamma\,IV_{t-1}^2/250\right)\right]. \tag{1}$$
#
# Each of the paper's seven cases restricts (1). Cases a to c are plain GARCH: with normal errors, with
# GED errors, and with $\alpha+\beta=1$. Case d adds implied volatility, f the weekend effect, and g both.
# Case e is d with $\alpha=\beta=0$, which is what an efficient options market implies.


# %%
def garch(name, iv=None, **options):
    options = {"errors": "ged", "regressors": [iv] if iv else []} | options
    return models.GARCH(name, mean="ar1", **options)


NO_GARCH = {"alpha": 0, "beta": 0}
CASES = [
    garch("a", errors="normal"),
    garch("b"),
    garch("c", integrated=True),
    garch("d", "iv_daily"),
    garch("e", "iv_daily", fixed=NO_GARCH),
    garch("f", weekend=True),
    garch("g", "iv_daily", weekend=True),
]
cases = {model.name: model for model in CASES if has_iv or not model.regressors}
fits = {name: model.fit(market) for name, model in cases.items()}

# %% [markdown]
# Out of sample, the target is the standard deviation of the daily returns in the next one, two or
# four calendar weeks, annualised with 250 days. Periods do not overlap. There are ten forecasts:
#
# | Number | Name | Forecast |
# |---|---|---|
# | 1, 2 | MA, RW | the standard deviation in the window, and in the last period |
# | 3 | AR(15) | an autoregression for squared residuals |
# | 4, 5 | the index, IV | the two implied volatilities, as quoted |
# | 6, 7 | G11, G11(δ) | GARCH without and with the weekend effect: cases b and f |
# | 8, 9, 10 | G00-IV, G11-IV, G11(δ)-IV | GARCH with implied volatility: cases e, d and g |

# %%
target = Target("ret", "sd")
INDEX = "VDAX" if chapter.source == "paper" else "IV index"
NUMBERED = {
    1: models.MovingAverage("MA"),
    2: models.RandomWalk("RW"),
    3: models.SquaredResidualAR("AR(15)", lags=15),
    4: models.Implied(INDEX),
    5: models.Implied("IV", column="short"),
    6: garch("G11"),
    7: garch("G11(delta)", weekend=True),
    8: garch("G00-IV", "short_daily", fixed=NO_GARCH),
    9: garch("G11-IV", "short_daily"),
    10: garch("G11(delta)-IV", "short_daily", weekend=True),
}
single = [model for model in NUMBERED.values() if set(model.needs) <= set(market)]
if not has_iv:
    absent = listed(model.name for model in NUMBERED.values() if model not in single)
    say(f"The data have no implied volatility, which rules out cases d, e and g, and {absent}.")

# %% [markdown]
# A combination is a regression of the outcome on a constant and some of the forecasts, over all
# earlier periods (Granger and Ramanathan, 1984). Its name lists their numbers, so c+5 is implied
# volatility with its bias regressed out, and c+5+7 adds GARCH to that.

# %%
COMBINED = [(1, 2, 3, 5, 7), (5, 7), (5,), (7,)] if has_iv else [(7,)]
weekly = dict(target=target, window=p.window, first_origin=p.first_origin, weeks=True)


def regression(numbers, periods):
    name, members = "+".join(["c", *map(str, numbers)]), [NUMBERED[n].name for n in numbers]
    return models.GrangerRamanathan(name, members, window=None, minimum=periods)


def forecast(table, training_weeks=p.training_weeks):
    rows, combined = backtest({series: table}, single, horizons=p.horizons, **weekly), []
    for horizon, at_horizon in rows.groupby("horizon"):
        periods = max(5 * training_weeks // horizon, 7)
        combined.append(combine(at_horizon, [regression(each, periods) for each in COMBINED]))
    return pd.concat(combined, ignore_index=True)


forecasts = forecast(market)
chapter.show_status(forecasts)

# %% [markdown]
# ## The paper's tables and figures
#
# ### The returns
#
# The Ljung-Box and ARCH-LM tests look for autocorrelation. GARCH is called for if they find it in the
# size of returns and not in the returns themselves.

# %% tags=["hide-input"]
returns, n = market["ret"] / 100, len(market)
normality = stats.jarque_bera(returns)
summary = dict(mean=returns.mean(), mean_se=returns.sem(), sd=returns.std())
summary |= dict(skewness=stats.skew(returns), skewness_se=(6 / n) ** 0.5)
summary |= dict(excess_kurtosis=stats.kurtosis(returns), excess_kurtosis_se=(24 / n) ** 0.5)
summary |= dict(jarque_bera=normality.statistic, jarque_bera_cdf=1 - normality.pvalue)
for lags in (8, 12):
    statistic, pvalue = het_arch(returns - returns.mean(), lags, result_object=False)[:2]
    summary |= {f"arch_lm_{lags}": statistic, f"arch_lm_{lags}_cdf": 1 - pvalue}
chapter.record(1, summary, series)
for panel, values in {"r": returns, "squared-r": returns**2, "abs-r": returns.abs()}.items():
    for lags, test in acorr_ljungbox(values, [16, 32]).iterrows():
        chapter.record(
            1,
            {f"ljung_box_{lags}": test.lb_stat, f"ljung_box_{lags}_cdf": 1 - test.lb_pvalue},
            series,
            panel,
        )
chapter.table(
    1,
    "Daily returns as fractions. "
    "In brackets: a moment's standard error, or one minus a test's p-value.",
    ["panel", "statistic"],
    [],
)

# %% tags=["hide-input"]
standardised, nu = (returns - returns.mean()) / returns.std(), fits["b"].params["nu"]
grid = np.linspace(-4.5, 4.5, 300)
canvas, axes = figure()
axes.fill_between(
    grid,
    stats.gaussian_kde(standardised)(grid),
    color=GREY,
    alpha=0.45,
    lw=0,
    label="kernel estimate",
)
axes.plot(
    grid,
    stats.gennorm(nu, scale=1 / stats.gennorm(nu).std()).pdf(grid),
    lw=1.5,
    label=f"GED, ν = {nu:.2f}",
)
axes.plot(grid, stats.norm.pdf(grid), "--", lw=1.5, label="normal")
axes.set(xlabel="return (standard deviations)", ylabel="density")
axes.legend()
show_figure(canvas, "Figure 1. The density of daily returns, with the normal and the fitted GED.")

# %% [markdown]
# ### The estimates
#
# Compare $\alpha$ and $\beta$ before and after implied volatility enters. A likelihood-ratio (LR)
# statistic rejects one restriction at the 5% level above 3.84, and two above 5.99.

# %% tags=["hide-input"]
for name, fit in fits.items():
    estimates = pd.concat([fit.params, fit.std_errors().add_suffix("_se")])
    estimates = estimates.rename(lambda key: key.replace("_iv_daily", ""))
    unprinted = "mu|phi|alpha|beta" if name == "e" else "mu|phi"
    estimates = estimates.filter(regex=f"^(?!{unprinted})")
    chapter.record(
        2, {**estimates, "nu": fit.params.get("nu", 2), "loglik": fit.loglik}, series, model=name
    )
# The case that the paper prints a test under, the case it is tested against, and the smaller one.
TESTS = [
    ("a", "b", "a"),
    ("b", "d", "b"),
    ("b", "f", "b"),
    ("c", "b", "c"),
    ("e", "d", "e"),
    ("g", "d", "d"),
]
tests = {}
for name, other, smaller in TESTS:
    if name in fits and other in fits:
        tests[name, other] = fits[name if smaller == other else other].lr_test(fits[smaller])
        chapter.record(
            2, {"lr_chi2": tests[name, other].statistic}, series, f"vs-{other}", model=name
        )
for words, names in {"without": "abcf", "with": "deg"}.items():
    caption = f"Cases {words} implied volatility, on percent returns, with Hessian standard errors."
    if names[0] in fits:
        chapter.table(2, caption, ["panel", "statistic"], ["model"], model=list(names))

# %% [markdown]
# Refitting the cases on each week's window shows how stable the estimates and the tests are.

# %%
origins = backtest(market, single[:1], horizons=[5], **weekly)["origin"]
windows = [market.loc[:origin].tail(p.window) for origin in origins]
refitted = [name for name in "bdef" if name in cases]
rolling = pd.DataFrame({n: [cases[n].fit(each) for each in windows] for n in refitted}, origins)

ROLLING_TESTS = {  # the larger case, the smaller one, and the restriction
    "delta_zero": ("f", "b", "δ = 0"),
    "gamma_zero": ("d", "b", "γ = 0"),
    "alpha_beta_zero": ("d", "e", "α = β = 0"),
}
rolling_tests = {}
for key, (larger, smaller, _) in ROLLING_TESTS.items():
    if larger in rolling:
        results = [row[larger].lr_test(row[smaller]) for _, row in rolling.iterrows()]
        rolling_tests[key] = pd.DataFrame(results, origins)

# %% tags=["hide-input"]
canvas, panels = figure(3, height=5, sharex=True)
for axes, name, values in zip(
    panels,
    ["persistence α + β", "weekend exponent δ", "GED shape ν"],
    [
        rolling["b"].map(lambda fit: fit.persistence),
        rolling["f"].map(lambda fit: fit.params["delta"]),
        rolling["b"].map(lambda fit: min(fit.params["nu"], 4)),
    ],
    strict=True,
):
    axes.plot(values)
    axes.set(ylabel=name)
axes.set(xlabel="last day of the window")
show_figure(canvas, "Figure 2. Estimates on rolling windows (cases b and f). ν is shown up to 4.")

# %% tags=["hide-input"]
canvas, panels = figure(len(rolling_tests), height=0.6 + 1.5 * len(rolling_tests), sharex=True)
for axes, (key, test) in zip(np.atleast_1d(panels), rolling_tests.items(), strict=True):
    axes.plot(test["statistic"])
    axes.axhline(stats.chi2.ppf(0.95, test["restrictions"].iloc[0]), color="black", ls="--", lw=0.8)
    count = f"rejected in {(test['pvalue'] < 0.05).sum()} of {len(test)} windows"
    axes.set(ylabel="LR statistic", title=f"{ROLLING_TESTS[key][2]}: {count}")
axes.set(xlabel="last day of the window")
show_figure(
    canvas,
    "Figure 3. Likelihood-ratio tests on rolling windows. The dashed line marks 5% significance.",
)

# %% [markdown]
# ### The forecasts
#
# The tables give the mean error (ME) in points of annual volatility, the mean squared error (MSE)
# in tens of squared points, and the percentage of periods in which a forecast called the direction
# of the change. RW never calls a change.


# %% tags=["hide-input"]
def accuracy(rows):
    values, actual = wide(rows)
    errors = values.sub(actual, axis=0)
    return pd.DataFrame(
        {
            "me": errors.mean(),
            "mse": (errors**2).mean() / 10,
            "direction": 100 * direction(values, actual, actual.shift()),
        }
    )


scores, scored = {}, {}
for horizon, rows in forecasts.groupby("horizon"):
    rows = scored[horizon] = rows[rows["origin"].isin(wide(rows)[1].index)]
    years = rows["target"].dt.year
    span, number = f"{years.min()}-{years.max()}", {5: 3, 10: 4, 20: 5}.get(horizon, f"h{horizon}")
    scores[horizon] = accuracy(rows)
    chapter.record(number, scores[horizon], series, span, horizon, protocol="real-time")
    for year, in_year in rows.groupby(years) if years.nunique() == 2 else ():
        chapter.record(number, accuracy(in_year), series, str(year), horizon, protocol="real-time")
    chapter.table(
        number, f"Forecasts for {horizon // 5}-week periods.", ["model"], ["panel", "statistic"]
    )

# %% tags=["hide-input"]
shown_horizon = 10 if 10 in scored else p.horizons[0]
values, actual = (each.tail(104) for each in wide(scored[shown_horizon]))
shown = [name for name in ("MA", "AR(15)", "G11(delta)", "IV") if name in values]
canvas, panels = figure(len(shown), height=1.4 * len(shown) + 0.5, sharex=True, sharey=True)
for axes, name in zip(panels, shown, strict=True):
    axes.plot(actual, color=GREY)
    axes.plot(values[name], lw=1.5)
    axes.set(title=label(name, "model"), ylabel="% a year")
axes.set(xlabel="origin")
show_figure(
    canvas,
    f"Figure 4. Forecasts for {shown_horizon // 5}-week periods (blue) and the outcome (grey).",
)

# %% tags=["hide-input"]
if has_iv:
    canvas, (top, middle, bottom) = figure(3, height=5.6, sharex=True)
    top.plot(actual, color=GREY, label="outcome")
    for name, dashes in (("G00-IV", "-"), ("c+5", "--")):
        top.plot(values[name], ls=dashes, lw=1.5, label=name)
        middle.plot(values["IV"] - values[name], ls=dashes, label=f"IV less {name}")
    bottom.plot(values["c+5+7"] - values["c+5"], color="black")
    top.set(title="Implied volatility with its bias removed", ylabel="% a year")
    middle.set(title="The size of the correction", ylabel="points")
    bottom.set(title="What GARCH adds: c+5+7 less c+5", ylabel="points", xlabel="origin")
    top.legend(ncols=3)
    middle.legend(ncols=2)
    show_figure(
        canvas,
        "Figure 5. Two ways to correct implied volatility, and the change from adding GARCH.",
    )


# %% [markdown]
# ### Numbers in the paper's prose


# %% tags=["hide-input"]
def text(values, panel="", model=""):
    chapter.record("text", values, series, panel, model=model)


after_break = market.index.to_series().diff().dt.days > 1
excess = returns[after_break].var() / returns[~after_break].var() - 1
text(
    dict(
        n_obs=n,
        annualised_sd_pct=100 * returns.std() * 250**0.5,
        weekend_variance_excess_pct=100 * excess,
    )
)
for horizon, rows in scored.items():
    chapter.record("text", {"n_forecasts": rows["origin"].nunique()}, series, horizon=horizon)
text(dict(n_obs=after_break.sum()), "after-break")
text(dict(n_obs=(~after_break).sum()), "no-break")
for name in [name for name in "bfd" if name in fits]:
    variance = fits[name].covariance().loc[["alpha", "beta"], ["alpha", "beta"]].to_numpy().sum()
    text(
        dict(persistence=fits[name].persistence, persistence_se=np.sqrt(max(variance, 0))),
        model=name,
    )
delta = fits["f"].params["delta"]
text(
    dict(
        delta_t=delta / fits["f"].std_errors()["delta"],
        weekend_variance_factor=3**delta,
        weekend_variance_excess_pct=100 * (3**delta - 1),
    ),
    model="f",
)
text(
    {"n_windows": len(rolling)}
    | {f"n_reject_{key}": (test["pvalue"] < 0.05).sum() for key, test in rolling_tests.items()},
    "rolling",
)
correlations = acf(returns**2, nlags=15)
text(
    dict(
        acf_15=correlations[15],
        acf_15_t=correlations[15] * np.sqrt(n / (1 + 2 * np.sum(correlations[1:15] ** 2))),
    ),
    "squared-r",
)
if has_iv:
    text(
        dict(ar1=np.polyfit(market["iv_daily"].iloc[:-1], market["iv_daily"].iloc[1:], 1)[0]),
        "squared-iv",
    )
    gaps = wide(scored[p.horizons[0]])[0].eval("`c+5+7` - `c+5`").abs()
    text(dict(n_gap_below_1pct=(gaps < 1).sum(), n_cases=len(gaps)), model="c+5+7 vs c+5")
chapter.table(
    "text",
    "The headings b, f and d are the cases of Table 2. In brackets: standard errors or a t.",
    ["panel", "horizon", "model", "statistic"],
    [],
)

# %% [markdown]
# ## Audit
#
# ### Look-ahead
#
# The design runs in real time as it stands. The only thing a forecast knows of the future is the
# trading calendar, which is published in advance. We confirm that with the
# [look-ahead test](../course/look_ahead.ipynb).

# %%
audit_days = len(market.loc[: origins.iloc[0]]) + 8 * max(p.horizons)
chapter.audit(lambda table: forecast(table, training_weeks=1), market, audit_days)

# %% [markdown]
# ### Were the maxima found?
#
# On a year of data the likelihood is flat, and its maximum often lies on a bound. If a restricted
# model ever fits better than one that contains it, the search has failed and the test means nothing.

# %% tags=["hide-input"]
statistics = pd.concat(test["statistic"] for test in rolling_tests.values())
reversals = (statistics < -1e-6).sum() or "none"
failures = rolling.map(lambda fit: not fit.converged).sum().sum() or "none"
say(
    f"The restricted model fits better in {reversals} of the {len(statistics):,} rolling tests,",
    f"and {failures} of the {rolling.size:,} fits failed to converge.",
)

# %% [markdown]
# ### The claims
#
# Tests are at the 5% level.

# %% tags=["hide-input"]
with_iv = scores.values() if has_iv else []
past_only = ["MA", "RW", "AR(15)", "G11", "G11(delta)"]
on_whole_sample = "the test on the whole sample"
chapter.claim(
    "Implied volatility adds to GARCH (γ = 0 is rejected).",
    [tests["b", "d"].pvalue < 0.05] if has_iv else [],
    on_whole_sample,
)
chapter.claim(
    "Given implied volatility, the GARCH terms add nothing (α = β = 0 is not rejected).",
    rolling_tests["alpha_beta_zero"]["pvalue"] >= 0.05 if has_iv else [],
    "rolling windows",
)
chapter.claim(
    "Variance is higher after weekends and holidays (δ = 0 is rejected).",
    [tests["b", "f"].pvalue < 0.05],
    on_whole_sample,
)
chapter.claim(
    "Implied volatility is too high on average.",
    [score.at["IV", "me"] > 0 for score in with_iv],
    "horizons",
)
chapter.claim(
    "With its bias removed, it beats every forecast from past returns.",
    [score.at["c+5", "mse"] < score.loc[past_only, "mse"].min() for score in with_iv],
    "horizons, by MSE",
)
chapter.claim(
    "Adding a GARCH forecast to it lowers the MSE by less than 5%, if at all.",
    [score.at["c+5+7", "mse"] > 0.95 * score.at["c+5", "mse"] for score in with_iv],
    "horizons",
)

USES_IV = ["d", "e", "g", "VDAX", "IV", "G00-IV", "G11-IV", "G11(delta)-IV"]
USES_IV += ["c+1+2+3+5+7", "c+5+7", "c+5", "c+5+7 vs c+5"]
for rows in (
    dict(model=USES_IV),
    dict(panel=["vs-d", "squared-iv"]),
    dict(statistic="n_reject_(gamma|alpha).*"),
):
    chapter.mark_data("stand-in", **rows)
    chapter.explain(
        "VDAX-NEW stands in for the old VDAX and for the short-maturity implied volatility", **rows
    )
chapter.mark_data("near")
chapter.explain(
    "cause not found; tried Hessian and robust standard errors",
    statistic=".*_(se|t)",
    table=[2, "text"],
)
chapter.explain(
    "cause not found; a mean error near zero, or a share of few periods, "
    "moves with small changes in the prices and the fits",
    statistic="me|direction",
)
chapter.explain(
    "cause not found; our DAX is another vintage, with 984 returns against the paper's 982"
)
shortest, headline = scores[p.horizons[0]], ""
if has_iv:
    bias, mse = shortest.at["IV", "me"], shortest["mse"]
    headline = (
        f"For {p.horizons[0] // 5}-week periods, implied volatility is on average {abs(bias):.1f} "
        f"points too {'high' if bias > 0 else 'low'}. With that bias removed, its squared error is "
        f"{mse['c+5'] / mse['G11(delta)']:.2f} times that of GARCH."
    )
chapter.finish(forecasts, headline)

# %% [markdown] tags=["paper-only"]
# ## Departures from the paper
#
# - **Implied volatility is a stand-in**, and our DAX has two more returns than the paper's.
# - **The GARCH forecast** is the root of the mean daily variance over the period's trading days.
#   Implied volatility stays at its last value over the horizon, as in the paper.
# - **Start-up.** The first return serves only as a lag, and the variance before the sample is the
#   mean squared residual. The paper does not state its choice.
# - **Bounds.** $\alpha$, $\beta$, $\gamma$ and $\delta$ cannot be negative, and $\alpha+\beta\le1$.
#   An estimate at a bound has no standard error, and the chi-squared tests are conservative there.
# - **Direction** is judged from the second period of each panel on, as the printed shares imply.
# - **Figures.** The paper's prose describes five and its captions list three. We draw the five.

# %% [markdown]
# ## Exercises
#
# **1.** By case f, how many ordinary days' worth of variance does a weekend of three calendar days carry?

# %% tags=["solution"]
say(
    f"Three to the power δ = {delta:.2f} is {3**delta:.2f} days.",
    "If variance accrued by the clock it would be 3, and by trading alone, 1.",
)

# %% [markdown]
# **2.** Falls tend to raise volatility more than rises do. Test case b against its GJR version.

# %% tags=["solution"]
gjr = garch("GJR", asymmetric=True).fit(market)
test = gjr.lr_test(fits["b"])
say(
    f"The extra response to a fall is {gjr.params['asymmetry']:.3f}.",
    f"The LR statistic is {test.statistic:.2f}, with a p-value of {test.pvalue:.3f}.",
)

# %% [markdown]
# **3.** Estimated weights are noisy. Does the plain mean of the single forecasts do better than the
# regression combinations?

# %% tags=["solution"]
mean = models.EqualWeights("plain mean", [model.name for model in single])
mse = mean_losses(combine(forecasts, [mean])) / 10
show_table(mse.iloc[len(single) :], "MSE. The plain mean does not remove any bias.", 3)
