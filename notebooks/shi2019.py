# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Realized or implied? Shi et al. (2019)
#
# Intraday prices tell us how volatile a market has just been. Option prices tell us how volatile
# traders expect it to be. Which is the better guide to the volatility of a day one to 22 days from
# now, and can a weighted average beat both?
#
# Shi, Shi, Peng, Zhu, Ying and Yan (2019) report that realized measures win at one day and implied
# volatility wins further out, and that their state-based average is best at 10 and 22 days.
#
# This chapter builds on the lessons on [HAR](../course/har_and_long_memory.ipynb),
# [implied volatility](../course/implied_volatility.ipynb) and [evaluation](../course/evaluating.ipynb).
#
# ## Verdict

# %% tags=["hide-input"]
from functools import partial

import numpy as np
import pandas as pd

from volkit import Target, backtest, combine, models
from volkit.book import Chapter, verdict_here
from volkit.data import load
from volkit.evaluation import diebold_mariano, losses, mean_losses, patton
from volkit.models import terms
from volkit.report import figure, label, listed, say, show_figure, show_table

verdict_here()

# %% [markdown]
# ## Parameters
#
# A parameter left at `None` takes the paper's setting, or one that suits other data.

# %% tags=["parameters"]
start = None  # first day, as 2001-02-01
end = None  # last day
window = None  # days in each estimation window
horizons = None  # days ahead, as [1, 5, 10, 22]
seed = None  # for the look-ahead test
drop_days = None  # days to leave out, or "none"
crisis = None  # first and last day of Table 2A; on other data, the most turbulent year
rising_weight = None  # out of sample, may the weight on implied volatility only rise with u?
data = prices = realized = implied = intraday = None  # your own files
out = None  # a folder for forecasts.csv, results.csv and the rest

# %% tags=["hide-input"]
FILES = {
    "spx": ("oxfordman-spx.csv", "vix.csv"),
    "djia": ("oxfordman-djia.csv", "vxd.csv"),
    "ndx": ("oxfordman-nasdaq-composite.rda", "vxn.csv"),
}
chapter = Chapter(
    "shi2019",
    globals(),
    files=[file for pair in FILES.values() for file in pair],
    paper=dict(
        start="2001-02-01",
        end="2014-09-30",
        window=500,
        horizons=[1, 5, 10, 22],
        seed=0,
        drop_days=["2008-10-10"],
        crisis=["2007-08-06", "2009-01-01"],
        rising_weight=True,
    ),
    elsewhere=dict(drop_days=[], crisis=[]),
    on_sample=dict(window=400),
    needs=["rv"],
)
p = chapter.settings

# %% [markdown]
# ## Data
#
# The chapter works with volatility, not variance: $RV_t$ is the square root of the day's realized
# variance, in percent, and $IV_t$ is the implied volatility index divided by $\sqrt{252}$.

# %% [markdown] tags=["paper-only"]
# The paper uses the Oxford-Man realized library with the VIX, VXD and VXN. We have the same files
# for the S&P 500 and the DJIA. For the Nasdaq 100 the Nasdaq Composite stands in. It has no
# semivariances, so the rows labelled HAR-RS there are plain HAR.

# %%
if chapter.source == "paper":
    all_days = {
        series: load(rv_file).join(load(iv_file), how="inner").loc[chapter.span]
        for series, (rv_file, iv_file) in FILES.items()
    }
else:
    all_days = {chapter.series: chapter.market}
dropped = pd.to_datetime(p.drop_days)
markets = {series: table.drop(dropped, errors="ignore") for series, table in all_days.items()}
lead, lead_market = next(iter(markets.items()))  # for the audit and the exercises
has_iv = "iv" in lead_market
chapter.describe(markets, days_needed=p.window + max(p.horizons) + 100)

# %% [markdown]
# ## Method
#
# The target is the volatility of the single day $t+h$. Each horizon has a regression of its own,
# refitted every day. The heterogeneous autoregression (HAR) uses the last day, week and month:
#
# $$RV_{t+h} = a_0 + a_d RV_t + a_w RV_t^{(5)} + a_m RV_t^{(22)} + \varepsilon_{t+h}. \tag{1}$$
#
# LHAR adds the mean return over the same three spans whenever it is negative. HAR-RS splits $RV_t$
# into the parts from rising and from falling prices, and HAR-RS-IV adds $IV_t$ to that. The IV
# forecast is $c\,IV_t$, where $c$ is the ratio of mean $RV$ to mean $IV$ in the window. The Bayesian
# average (BMA) weights the realized model and a regression on $IV_t$ by their marginal likelihoods.

# %%
target = Target("rv", "point", root=True)
har = terms.cascade("rv", root=True)
signed = [terms.average("rs_pos", root=True), terms.average("rs_neg", root=True), *har[1:]]
falls = [terms.leverage(days) for days in (1, 5, 22)]
iv_term = terms.implied(root=True)


def line_up(market):
    """IV, LHAR, the realized model, that model with IV, and the Bayesian average."""
    name, regressors = ("HAR-RS", signed) if "rs_neg" in market else ("HAR", har)
    return [
        models.Implied("IV", adjusted=True),
        models.HAR("LHAR", har + falls, guard="positive"),
        models.HAR(name, regressors, guard="positive"),
        models.HAR(f"{name}-IV", [*regressors, iv_term], guard="positive"),
        models.BayesianAverage("BMA", [regressors, [iv_term]], guard="positive"),
    ]


# %% tags=["hide-input"]
wanted = line_up(lead_market)
RS, RS_IV = wanted[2].name, wanted[3].name
wanted += [models.HAR("HAR-RS", signed), models.HAR("HAR-RS-IV", [*signed, iv_term])]
names = {model.name for model in chapter.usable(wanted, lead_market)}
if not has_iv:
    say("The combinations ES and SBA need implied volatility too, and are left out.")

# %% [markdown]
# Two more combinations put a weight $\phi_t$ on the IV forecast and $1-\phi_t$ on the realized model's.
# The state-based average (SBA) lets it depend on how turbulent the market is:
#
# $$\phi_t = \frac{1}{1+e^{-2\beta(u_t - 1/u_t)}}, \qquad
# u_t = \frac{\sum_{j=0}^{14}\lambda^j RV_{t-j}}{\overline{RV}\sum_{j=0}^{14}\lambda^j}. \tag{2}$$
#
# Here $u_t$ is recent volatility over its mean, and the weight is one half at $u_t=1$. Empirical
# similarity (ES) favours the forecast that lies nearer to today's volatility. Both learn from
# forecasts made on half-length windows, inside the current window.


# %%
def forecast_one(market, series, rising=p.rising_weight):
    chosen = [model for model in line_up(market) if set(model.needs) <= set(market)]
    table = backtest({series: market}, chosen, target, p.window, p.horizons)
    if not has_iv:
        return table
    half, members = p.window // 2, [chosen[0], chosen[2]]
    history = backtest({series: market}, members, target, half, p.horizons)
    learning = dict(members=[each.name for each in members], window=half, minimum=half // 2)
    combinations = [
        models.EmpiricalSimilarity("ES", **learning),
        models.StateBasedAverage("SBA", **learning, rising=rising),
    ]
    return combine(table, combinations, {series: market}, target, history)


def forecast_all(tables, **options):
    return pd.concat(forecast_one(table, series, **options) for series, table in tables.items())


forecasts = forecast_all(markets)
chapter.show_status(forecasts)

# %% [markdown]
# The in-sample tables fit each model once, on all days, for the next day.


# %% tags=["hide-input"]
def fit_in_sample(market):
    """The fitted values as a small forecast table, and the SBA fit."""
    iv, *regressions, bma = line_up(market)
    fits = {
        each.name: each.fit(market, target)
        for each in regressions
        if set(each.needs) <= set(market)
    }
    fitted = pd.DataFrame({name: fit.fittedvalues for name, fit in fits.items()})
    actual = pd.Series(target.outcomes(market, 1), market.index)[fitted.index]
    sba = None
    if has_iv:
        fitted["IV"], members = iv.fitted(market, target), ["IV", regressions[1].name]
        sba = models.StateBasedAverage("SBA", members).fit(fitted, actual, market, target)
        es = models.EmpiricalSimilarity("ES", members).fit(fitted, actual, market, target)
        fitted = fitted.assign(ES=es.fitted(), BMA=bma.fitted(market, target), SBA=sba.fitted())
    rows = fitted.assign(actual=actual).reset_index(names="origin")
    rows = rows.melt(["origin", "actual"], var_name="model", value_name="forecast")
    return rows.assign(series="", horizon=1), sba


in_sample = {series: fit_in_sample(market) for series, market in markets.items()}

# %% [markdown]
# Forecasts $f$ are scored with Patton's family of losses, which rank them correctly even though
# $RV$ is measured with noise:
#
# $$L_b(f, RV) = \frac{RV^{b+2}-f^{b+2}}{(b+1)(b+2)} - \frac{f^{b+1}(RV-f)}{b+1}, \tag{3}$$
#
# with limits at $b=-1$ and at $b=-2$, which is QLIKE. The tables write L($b$) for $100\,L_{-2}$,
# $100\,L_{-1}$, ten times the squared error (which is $20\,L_0$), $10\,L_1$ and $10\,L_2$.

# %%
SCALES = {-2: 100, -1: 100, 0: 20, 1: 10, 2: 10}
TABLE_2 = [name for name in ("IV", "LHAR", RS) if name in names]
TABLE_4 = ["IV", RS, RS_IV, "ES", "BMA", "SBA"] if has_iv else []


def score(rows, shown):
    """Models x statistics. The stand-in's plain HAR takes the place of HAR-RS."""
    rows = rows.assign(model=rows["model"].replace({"HAR": RS, "HAR-IV": RS_IV}))
    rows, scores = rows[rows["model"].isin(shown)], {}
    for b, scale in SCALES.items():
        daily = losses(rows, partial(patton, b=b))[shown]
        best = daily[daily.mean().idxmin()]
        scores[f"loss_b{b}"] = scale * daily.mean()
        scores[f"loss_b{b}_dm_t"] = {m: diebold_mariano(daily[m], best).statistic for m in shown}
    return pd.DataFrame(scores)


# %% tags=["hide-input"]
def record_scores(table, shown, rows, protocol="real-time"):
    rows = rows.sort_values("horizon", kind="stable")
    for (horizon, series), group in rows.groupby(["horizon", "series"], sort=False):
        panel, horizon = ("out-of-sample", horizon) if protocol else ("in-sample", "")
        chapter.record(table, score(group, shown), series, panel, horizon, protocol=protocol)


fitted_rows = pd.concat(rows.assign(series=series) for series, (rows, _) in in_sample.items())

# %% [markdown]
# ## The paper's tables and figures
#
# ### The data and the losses


# %% tags=["hide-input"]
def moments(values):
    z = (values - values.mean()) / values.std(ddof=0)
    return dict(mean=values.mean(), sd=values.std(), skewness=(z**3).mean(), kurtosis=(z**4).mean())


for series, market in markets.items():
    chapter.record(1, moments(target.daily(market)), series, "rv")
    if has_iv:
        chapter.record(1, moments(pd.Series(iv_term.compute(market))), series, "iv")
chapter.table(1, "Daily volatility, in percent.", rows=["series", "panel"], columns=["statistic"])

# %% tags=["hide-input"]
canvas, axes = figure()
grid = np.linspace(0.2, 4, 200)
for b, dashes in zip(SCALES, ["-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1))], strict=True):
    axes.plot(grid, patton(grid, 2.0, b), ls=dashes, lw=1.6, label=f"b = {b}")
axes.set(xlabel="forecast (% a day)", ylabel="loss", ylim=(0, 2.5))
axes.legend()
show_figure(
    canvas,
    "Figure 1. The loss when the outcome is 2. "
    "A negative b punishes low forecasts more, a positive b high ones.",
)

# %% [markdown]
# ### Single models
#
# In each block of a loss table, the lowest number in a column marks the best model. In brackets is
# every other model's Diebold-Mariano-West statistic against it, with five Newey-West lags: above
# 1.96, that model is significantly worse. Watch which model wins as the horizon grows.

# %% tags=["hide-input"]
record_scores(2, TABLE_2, fitted_rows, protocol=None)
record_scores(2, TABLE_2, forecasts)
chapter.table(2, "Mean losses of the single models.", rows=["panel", "horizon", "series", "model"])


# %% [markdown]
# ### The state-based weight
#
# The sign of $\beta$ says whether a turbulent market moves the weight towards implied volatility or
# away from it.


# %% tags=["hide-input"]
def weight_on_iv(u, beta):
    return 1 / (1 + np.exp(-2 * beta * (u - 1 / u)))


u = np.linspace(0.15, 3, 200)
canvas, panels = figure(1, 2, sharey=True)
for axes, sign in zip(panels, (1, -1), strict=True):
    for size, dashes in zip((0.2, 0.4, 0.8, 1.6), ["-", "--", "-.", ":"], strict=True):
        axes.plot(u, weight_on_iv(u, sign * size), ls=dashes, label=f"β = {sign * size}")
    axes.set(xlabel="u (volatility over its mean)")
    axes.legend()
panels[0].set(ylabel="weight on implied volatility")
show_figure(canvas, "Figure 2. The weight function (2) for positive and negative β.")

# %% tags=["hide-input"]
sba_fits = {series: fit for series, (_, fit) in in_sample.items() if fit is not None}
for series, fit in sba_fits.items():
    squares = (fit.fitted() - markets[series]["rv"].shift(-1) ** 0.5).dropna() ** 2
    estimates = {**fit.params, **(fit.params / fit.std_errors()).add_suffix("_t")}
    estimates |= dict(sigma=squares.mean(), sigma_t=squares.mean() / squares.sem())
    chapter.record(3, estimates, series, "in-sample", model="SBA")
chapter.table(
    3,
    "SBA on the whole sample, with robust t-statistics. σ is the error variance.",
    ["series"],
    ["statistic"],
)

# %% tags=["hide-input"]
if sba_fits:
    canvas, axes = figure()
    for (series, fit), dashes in zip(sba_fits.items(), ["-", "--", ":"], strict=False):
        axes.plot(u, weight_on_iv(u, fit.params["beta"]), ls=dashes, lw=1.6, label=label(series))
    axes.set(
        xlabel="u (volatility over its mean)", ylabel="weight on implied volatility", ylim=(0, 1)
    )
    axes.legend()
    show_figure(canvas, "Figure 3. The estimated weight functions.")

# %% [markdown]
# ### Combinations
#
# The two single forecasts now meet four ways of using both: one regression, and three weighted
# averages.

# %% tags=["hide-input"]
if has_iv:
    record_scores(4, TABLE_4, fitted_rows, protocol=None)
chapter.table(4, "In-sample losses with the combinations.", rows=["series", "model"])

# %% tags=["hide-input"]
for horizon in p.horizons if has_iv else []:
    number = {1: 5, 5: 6, 10: 7, 22: 8}.get(horizon, f"h{horizon}")
    record_scores(number, TABLE_4, forecasts[forecasts["horizon"] == horizon])
    caption = f"Out-of-sample losses, {label(horizon, 'horizon')} ahead."
    chapter.table(number, caption, rows=["series", "model"])

# %% [markdown]
# ### In a crisis

# %% tags=["hide-input"]
turbulent = chapter.turbulent_span(p.crisis, lead_market["rv"], forecasts)
record_scores("2A", TABLE_2, fitted_rows[fitted_rows["origin"].between(*turbulent)], protocol=None)
record_scores("2A", TABLE_2, forecasts[forecasts["origin"].between(*turbulent)])
chapter.table(
    "2A",
    f"Table 2 for {turbulent[0]} to {turbulent[1]}.",
    rows=["panel", "horizon", "series", "model"],
)

# %% [markdown]
# ## Audit
#
# ### Look-ahead
#
# The paper's design can be run in real time as it stands, so this chapter has one protocol. We
# confirm that with the [look-ahead test](../course/look_ahead.ipynb).

# %%
chapter.audit(partial(forecast_one, series="audit"), lead_market, days=p.window + 20)

# %% [markdown] tags=["paper-only"]
# ### Where do the estimates in Table 3 come from?
#
# The paper prints a positive $\beta$. We evaluate the model at our estimates, at the printed ones,
# and at the printed ones with the sign of $\beta$ reversed, which is the same as swapping the two
# forecasts in (2). The printed values serve this comparison only.

# %% tags=["hide-input", "paper-only"]
if chapter.graded:
    comparison = {}
    for series in ("spx", "djia"):
        fit, outcome = sba_fits[series], markets[series]["rv"].shift(-1) ** 0.5
        printed = chapter.printed(table=3, series=series).loc["SBA"]
        points = {
            "least squares": fit.params,
            "printed": (printed["beta"], printed["lambda"]),
            "printed, sign reversed": (-printed["beta"], printed["lambda"]),
        }
        for name, point in points.items():
            error = ((fit.fitted(point) - outcome) ** 2).mean()
            comparison[label(series), name] = [*point, error, printed["sigma"]]
    comparison = pd.DataFrame(comparison, ["β", "λ", "MSE", "printed σ"]).T
    show_table(comparison, "The fit of SBA at three points.", digits=4)
    spx = comparison.loc[label("spx")]
    nearest = (spx["MSE"] - spx["printed σ"]).abs().idxmin()
    in_table_4 = chapter.printed(table=4, series="spx").at["SBA", "loss_b0"] / 10
    say(
        f"For the S&P 500, the printed parameters give an MSE of {spx.at['printed', 'MSE']:.4f},",
        f"and Table 4 prints {in_table_4:.4f} for SBA. The point whose MSE comes nearest to the",
        f"printed error variance σ is “{nearest}”.",
    )
else:
    say("This comparison needs the paper's data and settings.")

# %% [markdown]
# ### The claims
#
# A case is one index under one loss at one horizon.


# %% tags=["hide-input"]
def cases(table):
    """For each claim about the forecasts, whether it is true in each case."""
    groups = table.groupby(["horizon", "series"]) if has_iv else []
    scores = {key: score(rows, [*TABLE_4, "LHAR"]).filter(regex=r"\d$") for key, rows in groups}

    def at(horizons, test):
        return [case for (h, _), loss in scores.items() if h in horizons for case in test(loss)]

    far = [h for h in p.horizons if h >= 10]
    return {
        "At one day, realized measures beat implied volatility.": at(
            [1], lambda loss: loss.loc[["LHAR", RS]].max() < loss.loc["IV"]
        ),
        "At 10 days and more, implied volatility beats realized measures.": at(
            far, lambda loss: loss.loc[["LHAR", RS]].min() > loss.loc["IV"]
        ),
        "At one day, adding implied volatility to the regression beats every weighted average.": at(
            [1], lambda loss: loss.loc[TABLE_4].idxmin() == RS_IV
        ),
        "At 10 days and more, the state-based average is the best forecast.": at(
            far, lambda loss: loss.loc[TABLE_4].idxmin() == "SBA"
        ),
    }


main_cases = cases(forecasts)
for claim, outcomes in main_cases.items():
    chapter.claim(claim, outcomes, "indices, losses and horizons")
chapter.claim(
    "The weight on implied volatility rises with market volatility (β > 0).",
    [fit.params["beta"] > 0 for fit in sba_fits.values()],
    "indices, on the whole sample",
)

SECOND_POWER = r"loss_b[12](_dm_t)?"
chapter.mark_data("near", series="ndx", panel="iv")
chapter.mark_data("stand-in", series="ndx")
chapter.explain(
    "cause not found; the paper's VXN seems to be another vintage", series="ndx", panel="iv"
)
chapter.explain(
    "the printed SBA fit is not the least-squares one; it has the opposite sign of beta",
    table=[3, 4],
    model="SBA",
)
chapter.explain(
    "the Nasdaq Composite stands in for the Nasdaq 100, without semivariances", series="ndx"
)
chapter.explain(
    "the printed in-sample L(1) and L(2) are 2 to 5 times what eq. (3) gives; cause not found",
    table=[2, "2A"],
    panel="in-sample",
    statistic=SECOND_POWER,
)
chapter.explain(
    "cause not found; tried a free and a non-negative beta, and incomplete targets",
    model="SBA",
    statistic=r"loss_b-?\d",
)
chapter.explain(
    "a few forecasts of October 2008 dominate this loss; "
    "tried either window length for the weights, and incomplete targets",
    model="ES",
    statistic=r"loss_b-?\d",
)
chapter.explain("the paper does not specify its Bayesian average", model="BMA")
chapter.explain(
    "a t-statistic against the best model moves with small changes in either forecast, "
    "and with which model is best",
    statistic=".*_dm_t",
)
lead_forecasts, headline = forecasts[forecasts["series"] == lead], []
qlike = mean_losses(lead_forecasts, "qlike")
if has_iv:
    ratio, shortest, longest = qlike.loc["IV"] / qlike.loc[RS], p.horizons[0], p.horizons[-1]
    headline = [
        f"Forecasting {label(shortest, 'horizon')} ahead",
        f"on the {label(lead)}," if len(markets) > 1 else "here,",
        f"implied volatility has {ratio[shortest]:.2f} times the QLIKE loss of {RS}, a model of",
        "realized volatility.",
        f"At {longest} days the ratio is {ratio[longest]:.2f}." * (longest > shortest),
    ]
chapter.finish(forecasts, *headline)

# %% [markdown]
# ### Do the claims depend on our readings?
#
# We count the true cases again with any dropped day put back, and with the other rule for the sign
# of $\beta$ in (2).

# %% tags=["hide-input"]
variants = {"as above": main_cases}
if any(len(all_days[series]) > len(market) for series, market in markets.items()):
    variants["all days kept"] = cases(forecast_all(all_days))
    without, kept = (moments(target.daily(each[lead]))["kurtosis"] for each in (markets, all_days))
    say(
        f"Without {listed(p.drop_days)}, the kurtosis of volatility in the first block of Table 1",
        f"is {without:.2f}. With all days it is {kept:.2f}.",
    )
if has_iv:
    other_rule = "β of either sign" if p.rising_weight else "β ≥ 0"
    variants[other_rule] = cases(forecast_all(markets, rising=not p.rising_weight))
    counts = pd.DataFrame(variants).map(lambda outcomes: f"{sum(outcomes)} of {len(outcomes)}")
    show_table(counts.rename_axis("claim"), "True cases under each variant.")

# %% [markdown] tags=["paper-only"]
# ## Departures from the paper
#
# - **One day is left out.** Table 1 can only be matched without 10 October 2008, the most volatile
#   day of the sample. The paper does not mention this. `drop_days` controls it.
# - **L(0) is the squared error**, as the printed values imply. The paper's formula gives half that.
# - **Table 3 is our own least-squares fit**, and Table 4 and Figure 3 follow from it. We read the
#   printed σ as a variance.
# - **Out of sample, β is kept at or above zero**, since the paper designs the weight to rise with
#   volatility, and this comes nearer to its tables. The audit also gives the counts for a free β.
#   $\overline{RV}$ is the mean over the days that the weights are learnt on.
# - **The Bayesian average is ours.** The paper names no prior. We use a conjugate one, Zellner's
#   g-prior, and give both regressions a constant. Weights from past out-of-sample errors were
#   further from print.
# - **Table 2A** takes the forecasts made in the crisis, from the fits of Table 2.
# - **A regression forecast at or below zero** would be replaced by the window's mean and marked.
# - **The best model's t-statistic** is against itself. Where the paper prints one, ours is zero.

# %% [markdown]
# ## Exercises
#
# **1.** The IV forecast is scaled by $c$. How large is $c$, and what happens to the loss without it?

# %% tags=["solution"]
if has_iv:
    pair = [models.Implied("scaled", adjusted=True), models.Implied("raw")]
    scaling = backtest(lead_market, pair, target, p.window)
    means, qlike = scaling.groupby("model")["forecast"].mean(), losses(scaling, "qlike").mean()
    say(
        f"On average c is {means['scaled'] / means['raw']:.2f}. Without it the loss L(−2) is",
        f"{qlike['raw'] / qlike['scaled']:.1f} times as large. Implied volatility covers the night",
        "and carries a risk premium; a variance measured in trading hours has neither.",
    )

# %% [markdown]
# **2.** Errors of overlapping forecasts are correlated. At the longest horizon, how does the test of
# the first model against the second change with the number of Newey-West lags?

# %% tags=["solution"]
daily = losses(lead_forecasts.query("horizon == horizon.max()"), "qlike")
first, second = daily.columns[:2]
tests = {lags: diebold_mariano(daily[first], daily[second], lags) for lags in (0, 5, 22, 44)}
table = pd.DataFrame(tests, ["statistic", "p-value"]).T.rename_axis("lags")
show_table(table, f"{first} against {second}, under L(−2). Too few lags overstate a gap.", 3)

# %% [markdown]
# **3.** Does the plain mean of the IV and realized forecasts do worse than the estimated weights?

# %% tags=["solution"]
if has_iv:
    rows = combine(lead_forecasts, [models.EqualWeights("mean", ["IV", RS])])
    table = 100 * mean_losses(rows, "qlike").loc[["mean", "ES", "BMA", "SBA"]]
    show_table(table, "L(−2). Equal weights have no estimation error to pay for.", 3)
