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
# {cite:t}`shi2019`, *Comparing and combining realized measure and implied volatility for volatility
# prediction*, International Journal of Information and Management Sciences 30(4), 283-304
# ([find it](https://scholar.google.com/scholar?q=%22Comparing+and+combining+realized+measure+and+implied+volatility%22)).
#
# Intraday prices show how volatile a market has just been, and options how volatile traders expect
# it to be. Earlier studies disagreed on which forecasts better. The paper finds that realized
# measures win at one day and {term}`implied volatility` further out, and that its own state-based
# average of the two ({term}`SBA`) then beats both.

# %% tags=["hide-input"]
from functools import partial

import numpy as np
import pandas as pd

from volkit import Target, backtest, combine, models
from volkit.chapter import Chapter, verdict_here
from volkit.data import load
from volkit.evaluation import diebold_mariano, losses, mean_losses, patton, wide
from volkit.models import terms
from volkit.report import COLOURS, GREY, figure, label, listed, say, show_figure, show_table

verdict_here()

# %% [markdown]
# This chapter builds on the lessons on [measuring volatility](../course/measuring.ipynb),
# [HAR](../course/har_and_long_memory.ipynb), [implied volatility](../course/implied_volatility.ipynb),
# [evaluation](../course/evaluating.ipynb) and [look-ahead](../course/look_ahead.ipynb).
#
# ## Parameters
#
# These are the paper's settings, or our readings of them. On other data, one that you leave alone
# takes a value that suits them.

# %% tags=["parameters"]
start = "2001-02-01"
end = "2014-09-30"
window = 500  # days in each estimation window
horizons = [1, 5, 10, 22]  # days ahead
seed = 0  # for the look-ahead test
drop_days = ["2008-10-10"]  # days to leave out, or "none"
crisis = ["2007-08-06", "2009-01-01"]  # for Table 2A; on other data, the most turbulent year
rising_weight = True  # out of sample, may SBA's weight on implied volatility only rise with u?
data = prices = returns = realized = implied = intraday = None  # your own files
out = None  # a folder for forecasts.csv, results.csv and the rest

# %% tags=["hide-input"]
FILES = {
    "spx": ["oxfordman-spx.csv", "vix.csv"],
    "djia": ["oxfordman-djia.csv", "vxd.csv"],
    "ndx": ["oxfordman-nasdaq-semivariance.csv", "oxfordman-nasdaq-composite.rda", "vxn-yahoo.csv"],
}
PAPER = dict(start="2001-02-01", end="2014-09-30", window=500, horizons=[1, 5, 10, 22], seed=0)
PAPER |= dict(drop_days=["2008-10-10"], crisis=["2007-08-06", "2009-01-01"], rising_weight=True)
other = dict(elsewhere=dict(drop_days=[], crisis=[]), on_sample=dict(window=400))
chapter = Chapter("shi2019", globals(), FILES, PAPER, **other, needs=["rv"], shows_settings=True)
chapter.mark_data("near", series="ndx")
p = chapter.settings

# %% [markdown]
# ## Data
#
# The chapter works with volatility, not variance. $RV_t$ is the square root of the day's
# {term}`realized variance`, in percent. $IV_t$ is the implied volatility index, scaled to one day.

# %% [markdown] tags=["paper-only"]
# The paper pairs the realized library of {cite:t}`heber2009` with the {term}`VIX`, VXD and VXN. We
# have its series for the S&P 500 and the DJIA. For the Nasdaq 100 we use the library's Nasdaq
# Composite, whose variance is not subsampled.


# %% tags=["hide-input"]
def paper_table(series):
    table = pd.concat(map(load, FILES[series]), axis=1, join="inner")
    return table.loc[:, ~table.columns.duplicated()]


all_days = chapter.markets(paper_table, days_needed=p.window + max(p.horizons) + 100)
markets = {s: t.drop(pd.to_datetime(p.drop_days), errors="ignore") for s, t in all_days.items()}
lead, market = next(iter(markets.items()))  # for the figures, the audit and the exercises
has_iv = "iv" in market

daily = pd.concat({s: t[["rv"]] ** 0.5 for s, t in markets.items()}, sort=False)
if has_iv:
    daily["iv"] = np.concatenate([terms.implied(root=True).compute(t) for t in markets.values()])
canvas, axes = figure(height=2.6)
for column, colour in zip(daily, [GREY, COLOURS[0]], strict=False):
    axes.plot(daily.loc[lead, column], color=colour, lw=0.7, label=label(column, "panel"))
axes.set(xlabel="date", ylabel="volatility (% a day)")
axes.legend(ncols=2)
show_figure(canvas, f"Daily volatility: {label(lead)}.")

# %% [markdown]
# ## Method
#
# ### Single forecasts
#
# The target is the volatility of the single day $t+h$. Each horizon has a regression of its own,
# refitted every day. The {term}`HAR` model of {cite:t}`corsi2009` uses the last day, week and month:
#
# $$RV_{t+h} = a_0 + a_d RV_t + a_w RV_t^{(w)} + a_m RV_t^{(m)} + \varepsilon_{t+h}. \tag{1}$$
#
# LHAR adds the {term}`leverage effect`: the mean return over the same three spans, whenever it is
# negative {cite:p}`corsi2012`. HAR-RS splits $RV_t$ into its {term}`semivariances <semivariance>`,
# from rising and from falling prices {cite:p}`patton2015`.

# %%
target = Target("rv", "point", root=True)
day, week, month = har = terms.cascade("rv", root=True)
falls = [terms.leverage(days) for days in (1, "week", "month")]
signed = [terms.average("rs_pos", root=True), terms.average("rs_neg", root=True), week, month]
iv = terms.implied(root=True)

# %% tags=["hide-input"]
chapter.usable([models.HAR("HAR-RS", signed), models.HAR("HAR-RS-IV", signed)], market)
RS, regressors = ("HAR-RS", signed) if "rs_neg" in market else ("HAR", har)
say(f"In the code below, RS names the realized model, {RS}, and regressors holds its terms.")

# %% [markdown]
# The IV forecast is $c\,IV_t$, where $c$ is the ratio of mean $RV$ to mean $IV$ in the window. Two
# more models use both sources. One adds $IV_t$ to the realized model's regression. The other,
# {term}`BMA`, averages that model and a regression on $IV_t$, by how well each fits the window.

# %%
field = [
    models.Implied("IV", adjusted=True),
    models.HAR("LHAR", har + falls, guard="positive"),
    models.HAR(RS, regressors, guard="positive"),
    models.HAR(f"{RS}-IV", [*regressors, iv], guard="positive"),
    models.BayesianAverage("BMA", [regressors, [iv]], guard="positive", evidence="akaike"),
]
field = chapter.usable(field, market)
single = backtest(markets, field, target, p.window, p.horizons)

# %% [markdown]
# ### Weights that move
#
# Two {term}`combinations <forecast combination>` put a weight $\phi_t$ on the IV forecast and
# $1-\phi_t$ on the realized model's. In SBA, the paper's proposal, it depends on how turbulent the
# market is:
#
# $$\phi_t = \frac{1}{1+e^{-2\beta(u_t - 1/u_t)}}, \qquad
# u_t = \frac{\sum_{j=0}^{14}\lambda^j RV_{t-j}}{\overline{RV}\sum_{j=0}^{14}\lambda^j}. \tag{2}$$
#
# Here $u_t$ is recent volatility over its mean, and the weight is one half at $u_t=1$. In
# {term}`empirical similarity` (ES), a forecast's weight is in proportion to $\exp(-\omega e_t^2)$,
# where $e_t$ is its error for today. Each forecast has its own $\omega$.
#
# The parameters need past forecasts to learn from. So the two members also forecast each day of
# the window's second half, from windows of half the length, and the weights are fitted to those.

# %%
MEMBERS, half = ["IV", RS], p.window // 2


def weight_on_iv(u, beta):
    return 1 / (1 + np.exp(-2 * beta * (u - 1 / u)))


def combinations(horizon, rising=p.rising_weight):
    learning = dict(members=MEMBERS, window=half, minimum=half // 2)
    return [
        models.EmpiricalSimilarity("ES", **learning, lag=horizon, signed=True),
        models.StateBasedAverage("SBA", **learning, rising=rising),
    ]


def with_combinations(rows, markets, chosen=combinations):
    members = [model for model in field if model.name in MEMBERS]
    history = backtest(markets, members, target, half, p.horizons)
    return pd.concat(
        combine(group, chosen(horizon), markets, target, history)
        for horizon, group in rows.groupby("horizon")
    )


# %% tags=["hide-input"]
def fit_in_sample(series, table):
    """Each model fitted once, on all days, for the next day. The rows have no horizon."""
    fits = [model for model in field if model.name not in ("IV", "BMA")]
    fitted = pd.DataFrame({model.name: model.fit(table, target).fittedvalues for model in fits})
    actual = (table["rv"].shift(-1) ** 0.5)[fitted.index]
    if has_iv:
        fitted["IV"], fitted["BMA"] = (field[i].fitted(table, target) for i in (0, -1))
        es, sba = (each.fit(fitted, actual, table, target) for each in combinations(1, False))
        fitted["ES"], fitted["SBA"], sba_fits[series] = es.fitted(), sba.fitted(), sba
    rows = fitted.assign(series=series, horizon="", actual=actual).reset_index(names="origin")
    return rows.melt(["series", "horizon", "origin", "actual"], None, "model", "forecast")


sba_fits = {}
in_sample = pd.concat(fit_in_sample(*each) for each in markets.items())
forecasts = with_combinations(single, markets) if has_iv else single
chapter.show_status(forecasts)

turbulent = chapter.turbulent_span(p.crisis, market["rv"], forecasts)
lead_rows, longest = forecasts[forecasts["series"] == lead], max(p.horizons)
rows = lead_rows[lead_rows["target"].between(*turbulent)].query("horizon == @longest")
paths, outcome = wide(rows.assign(origin=rows["target"]))
canvas, axes = figure(height=2.8)
axes.plot(outcome, color=GREY, lw=0.7, label="outcome")
for name, dashes in zip(paths.filter([RS, "IV", "SBA"]), ["-", "-", "--"], strict=False):
    axes.plot(paths[name], dashes, label=name)
axes.set(xlabel="day forecast", ylabel="volatility (% a day)")
axes.legend(ncols=4)
show_figure(canvas, f"Forecasts made {label(longest, 'horizon')} before, in a turbulent span.")

# %% [markdown]
# ### Scoring
#
# The losses of {cite:t}`patton2011` rank forecasts $f$ correctly even though $RV$ is only a noisy
# {term}`proxy`:
#
# $$L_b(f, RV) = \frac{RV^{b+2}-f^{b+2}}{(b+1)(b+2)} - \frac{f^{b+1}(RV-f)}{b+1}, \tag{3}$$
#
# with limits at $b=-1$ and at $b=-2$, which is {term}`QLIKE`. The tables write L($b$) for $100\,L_{-2}$,
# $100\,L_{-1}$, $20\,L_0$, $10\,L_1$ and $10\,L_2$. Each model is compared with the best by a {term}`Diebold-Mariano test`, with five
# {term}`Newey-West` lags.

# %%
SCALES = {-2: 100, -1: 100, 0: 20, 1: 10, 2: 10}


def score(rows, names, loss=patton, lags=5):
    """For one index and horizon: each model's mean losses, and its t-statistics against the best."""
    rows, scores = rows[rows["model"].isin(names)], {}
    for b, scale in SCALES.items():
        daily = losses(rows, partial(loss, b=b))[names]
        best = daily[daily.mean().idxmin()]
        scores[f"loss_b{b}"] = scale * daily.mean()
        scores[f"loss_b{b}_dm_t"] = {m: diebold_mariano(daily[m], best, lags)[0] for m in names}
    return pd.DataFrame(scores)


# %% tags=["hide-input"]
SINGLE = [model.name for model in field if model.name in ("IV", "LHAR", RS)]
COMBINED = ["IV", RS, f"{RS}-IV", "ES", "BMA", "SBA"] * has_iv
TABLE = {h: {"": 4, 1: 5, 5: 6, 10: 7, 22: 8}.get(h, f"h{h}") for h in ["", *p.horizons]}
LOSS, T, STARS = r"loss_b-?\d", ".*_dm_t", (1.645, 1.96, 2.576)


def make_tables(*forecast_tables, **options):
    for rows in forecast_tables:
        for (h, series), group in rows.groupby(["horizon", "series"], sort=False):
            where = (series, "out-of-sample", h, "", "real-time") if h else (series, "in-sample")
            in_crisis = group[group["origin"].between(*turbulent)]
            chapter.record(2, score(group, SINGLE, **options), *where)
            chapter.record("2A", score(in_crisis, SINGLE, **options), *where)
            chapter.record(TABLE[h], score(group, COMBINED, **options) if has_iv else {}, *where)


def show_losses(table, caption, tabs):
    """The table, and which model wins it most often, here and in print."""
    keys = dict.fromkeys([*tabs, "series", "model"])
    chapter.table(table, caption, list(keys), best="min", stars=STARS, tabs=tabs)
    sentences = []
    for words, source in {"Most often best here": "published", "In print": "printed"}.items():
        best = chapter.numbers(source, table=table, statistic=LOSS).dropna().T.idxmin()
        wins = []
        for h, names in best.groupby("horizon", sort=False):
            when = f"at {label(h, 'horizon')}" if h else "in sample"
            first = names.value_counts()
            wins.append(f"{first.index[0]} {when} ({first.iloc[0]} of {len(names)} cases)")
        sentences.append(f"{words}: {listed(wins)}." * bool(wins))
    say(*sentences)


make_tables(in_sample, forecasts.sort_values("horizon", kind="stable"))

# %% [markdown]
# ## The paper's tables and figures
#
# ### The data and the losses

# %% tags=["hide-input"]
for series, table in daily.groupby(level=0, sort=False):
    z = (table - table.mean()) / table.std(ddof=0)
    moments = dict(mean=table.mean(), sd=table.std(), skewness=(z**3).mean())
    for panel, row in pd.DataFrame(moments).assign(kurtosis=(z**4).mean()).iterrows():
        chapter.record(1, row, series, panel)
chapter.table(1, "Daily volatility, in percent.", ["series", "panel"], ["statistic"], tabs=[])
if has_iv:
    say(
        f"On average, IV is {daily['iv'].mean() / daily['rv'].mean():.2f} times RV. The factor c corrects for that."
    )

canvas, axes = figure(height=2.6)
grid = np.linspace(0.2, 4, 200)
for b, dashes in zip(SCALES, ["-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1))], strict=True):
    axes.plot(grid, patton(grid, 2.0, b), ls=dashes, lw=1.6, label=f"b = {b}")
axes.set(xlabel="forecast (% a day)", ylabel="loss", ylim=(0, 2.5))
axes.legend()
shape = "A negative b punishes low forecasts more, and a positive b high ones."
show_figure(canvas, f"Figure 1. The loss when the outcome is 2. {shape}")

# %% [markdown]
# ### Single models
#
# In brackets is each model's t-statistic against the best. One, two or three stars say that it is
# worse at the 10%, 5% or 1% level. The in-sample panel fits each model once, on all days, for the
# next day. A case is one index under one loss. Watch the winner change as the horizon grows.

# %% tags=["hide-input"]
show_losses(2, "Mean losses of the single models.", ["panel", "horizon"])

# %% [markdown]
# ### The state-based weight
#
# The sign of $\beta$ says whether a turbulent market moves the weight towards implied volatility or
# away from it.


# %% tags=["hide-input"]
def record_sba(series, fit):
    squares = (fit.fitted() - markets[series]["rv"].shift(-1) ** 0.5).dropna() ** 2
    estimates = {**fit.params, **(fit.params / fit.std_errors()).add_suffix("_t")}
    estimates |= dict(sigma=squares.mean(), sigma_t=squares.mean() / squares.sem())
    chapter.record(3, estimates, series, "in-sample", model="SBA")


u = np.linspace(0.15, 3, 200)
canvas, (shapes, ours) = figure(1, 2, height=2.8, sharey=True)
for beta, dashes in zip((1.6, 0.4, -0.4, -1.6), ["-", "--", "-.", ":"], strict=True):
    shapes.plot(u, weight_on_iv(u, beta), dashes, label=f"β = {beta}")
for (series, fit), dashes in zip(sba_fits.items(), ["-", "--", ":"], strict=False):
    record_sba(series, fit)
    ours.plot(u, weight_on_iv(u, fit.params["beta"]), dashes, lw=1.6, label=label(series))
shapes.set(title="four choices of β", xlabel="u", ylabel="weight on implied volatility")
ours.set(title="our estimates", xlabel="u")
caption = "SBA on the whole sample, with robust t-statistics. σ is the error variance."
chapter.table(3, caption, ["series"], ["statistic"], stars=STARS, tabs=[])
if has_iv:
    shapes.legend(), ours.legend()
    show_figure(canvas, "Figures 2 and 3. The weight (2), against volatility over its mean.")
    rising = sum(fit.params["beta"] > 0 for fit in sba_fits.values())
    say(f"The fitted weight rises with volatility in {rising} of {len(markets)} markets.")

# %% [markdown]
# ### Combinations
#
# The two single forecasts now meet four ways of using both: one regression, and three weighted
# averages.

# %% tags=["hide-input"]
for h, table in TABLE.items() if has_iv else ():
    when = f"{label(h, 'horizon')} ahead" if h else "in sample"
    show_losses(table, f"Mean losses with the combinations, {when}.", ["series"])

# %% [markdown]
# ### In a crisis

# %% tags=["hide-input"]
show_losses("2A", f"Table 2 for {turbulent[0]} to {turbulent[1]}.", ["panel", "horizon"])

# %% [markdown]
# ## Audit
#
# ### Look-ahead
#
# The paper's design can be run in {term}`real time` as it stands, so this chapter has one protocol.
# The {term}`look-ahead` test confirms it.


# %% tags=["hide-input"]
def forecast(tables):
    rows = backtest(tables, field, target, p.window, p.horizons)
    return with_combinations(rows, tables) if has_iv else rows


chapter.audit(forecast, market, days=p.window + 20)

# %% [markdown]
# ### The claims
#
# Each test runs on our tables and on the paper's. The verdicts are at the top of the page.

# %%
NEAR = ["", 1]  # in sample, and one day ahead
WEEK_ON, FAR = ([h for h in p.horizons if h >= days] for days in (5, 10))


def over_iv(numbers, horizon, statistic=LOSS, table=2):
    """The realized models' losses over that of IV."""
    loss = numbers(table=table, horizon=horizon, statistic=statistic, model=["IV", "LHAR", RS])
    return loss[["LHAR", RS]].div(loss["IV"], axis=0).droplevel("table")


def winners(numbers, horizons):
    return numbers(table=[TABLE.get(h) for h in horizons], statistic=LOSS).dropna().T.idxmin()


def lead_is_one_sided(numbers):
    ahead = over_iv(numbers, FAR[-1:], "loss_b-?[12]") > 1
    t = numbers(table=2, horizon=FAR[-1:], statistic=T).droplevel("table")
    t = t.rename(lambda name: name.removesuffix("_dm_t"), level="statistic").reindex_like(ahead)
    low_costs_most = ahead.index.get_level_values("statistic").str.contains("-")
    return (ahead & (t > 1.96)).eq(low_costs_most, axis=0)


def lead_grows_in_crisis(numbers):
    crisis, always = (over_iv(numbers, FAR, "loss_b-[12]", table) for table in ("2A", 2))
    return (crisis - always).dropna() > 0


def sba_lead_is_significant(numbers):
    t = numbers(table=[TABLE[h] for h in FAR[:1]], statistic="loss_b(-2|-1|0)_dm_t")
    leads = t.reindex(columns=["SBA"]).fillna(0)["SBA"] == 0  # the others are tested against it
    return t.drop(columns="SBA", errors="ignore").gt(1.96).mul(leads, axis=0)


CLAIMS = {
    "In sample and at one day, realized measures beat implied volatility.": lambda n: (
        over_iv(n, NEAR) < 1
    ),
    "From two weeks on, implied volatility beats them.": lambda n: over_iv(n, FAR) > 1,
    "At a month, its lead is significant only if low forecasts cost most.": lead_is_one_sided,
    "That lead is larger in a crisis.": lead_grows_in_crisis,
    "From a week on, it does better if high forecasts cost most.": lambda n: (
        over_iv(n, WEEK_ON, "loss_b[12]") > 1
    ),
    "In sample and at one day, one regression on both is best.": lambda n: (
        winners(n, NEAR) == f"{RS}-IV"
    ),
    "From a week on, SBA is best.": lambda n: winners(n, WEEK_ON) == "SBA",
    "At two weeks, SBA's lead is significant, unless high forecasts cost most.": sba_lead_is_significant,
}
for claim, test in CLAIMS.items():
    chapter.test(claim, test, "comparisons by index, loss and horizon")
rises = "SBA's weight on implied volatility rises significantly with volatility."
chapter.test(rises, lambda n: n(table=3, statistic="beta_t") > 1.96, "indices")

# %% [markdown] tags=["paper-only"]
# ### Why numbers differ

# %% tags=["hide-input", "paper-only"]
chapter.causes_here()

# %% [markdown] tags=["paper-only"]
# ## Departures from the paper
#
# - **One day is left out**: 10 October 2008. The paper does not mention this, but the S&P 500 and
#   DJIA rows of Table 1 then match. The appendix puts the day back.
# - **L(0) is the squared error**, as the printed values imply. The paper's formula gives half that.
# - **ES weighs each forecast by its last error**, and its $\omega$ may be negative. The paper's
#   formula compares today's volatility with the new forecast. We tried about twenty readings,
#   and kept the one that matches Table 5 best. The appendix runs the formula too.
# - **BMA has Akaike weights**, and both its regressions have a constant. The paper names no prior.
# - **Table 3 is our own least-squares fit**, and Table 4 and Figure 3 follow from it. We read the
#   printed σ as a variance.
# - **Out of sample, β is kept at or above zero**, since the paper designs the weight to rise with
#   volatility. $\overline{RV}$ is the mean over the days that the weights are learnt on.
# - **Our SBA is not the printed one.** The paper leaves details of its fit open, and our verdicts on
#   SBA are about the fit described here. The appendix has a variant that comes nearer to print.
# - **Some cells count as misprints** and are not graded. Most are the DJIA panel of Table 4, which
#   repeats the Nasdaq panel of Table 5.
# - **Table 2A** takes the forecasts made in the crisis, from the fits of Table 2.
# - **A regression forecast at or below zero** would be replaced by the window's mean and marked.
# - **Our stars** use the normal critical values. The printed ones follow no fixed threshold.
# - **The best model's t-statistic** is against itself, and so zero.

# %% [markdown]
# ## Exercises
#
# **1.** The IV forecast is scaled by $c$. How large is $c$, and what happens to the loss without it?

# %% tags=["solution"]
rivals = [models.HAR(RS, regressors), models.Implied("IV", adjusted=True), models.Implied("raw IV")]
rows = backtest(market, chapter.usable(rivals, market), target, p.window)
table = pd.DataFrame({"mean forecast": wide(rows)[0].mean(), "MSE": losses(rows).mean()})
show_table(table, "One day ahead. On average, c is the ratio of the two IV forecasts.", 3)

# %% [markdown]
# **2.** Errors of overlapping forecasts are correlated. At the longest horizon, how do the
# t-statistics change with the number of Newey-West lags?

# %% tags=["solution"]
rows = lead_rows.query("horizon == @longest")
table = {f"{n} lags": score(rows, SINGLE, lags=n)["loss_b-2_dm_t"] for n in (0, 5, 22, 44)}
show_table(pd.DataFrame(table), "Against the best, under L(−2). Too few lags overstate a gap.", 2)

# %% [markdown]
# **3.** Does the plain mean of the two members do worse than the estimated weights?

# %% tags=["solution"]
rows = combine(lead_rows, [models.EqualWeights("mean", [m for m in SINGLE if m in MEMBERS])])
table = 100 * mean_losses(rows, "qlike").filter(["mean", "ES", "BMA", "SBA"], axis=0)
show_table(table, "L(−2). Equal weights have no estimation error to pay for.", 3)

# %% [markdown] tags=["appendix", "paper-only"]
# ## Appendix: why numbers differ
#
# A variant below shows one way to get the printed numbers. We have not seen the authors' code, and
# another way may give them too.
#
# ### The in-sample L(1) and L(2)
#
# For the S&P 500, Tables 2 and 4 print different values for the same in-sample losses. We try (3)
# without the factor $1/(b+1)$ on its first term. The Nasdaq rows of Table 2 need no such change.


# %% tags=["paper-only"]
def without_factor(f, rv, b):
    if b <= 0:
        return patton(f, rv, b)
    return (rv ** (b + 2) - f ** (b + 2)) / (b + 2) - f ** (b + 1) * (rv - f) / (b + 1)


run = partial(make_tables, in_sample, loss=without_factor)
chapter.variant("a factor left off the in-sample L(1) and L(2)", run, table=[2, "2A"])

# %% [markdown] tags=["paper-only"]
# ### SBA in sample
#
# Least squares gives a negative $\beta$, and the paper prints a positive one. Swapping the two
# forecasts in (2) reverses the sign. To come near the printed $\lambda$, we also make the state two days old.
# Then we go the other way, and put the printed parameters into (2) as it stands.


# %% tags=["paper-only"]
def swapped_and_late():
    for series, rows in in_sample.groupby("series"):
        sba = models.StateBasedAverage("SBA", MEMBERS[::-1])
        record_sba(series, sba.fit(*wide(rows), markets[series].shift(2), target))


def replacing(rows, model, values):
    """One series and horizon of a forecast table, with other forecasts for one model."""
    new = rows["origin"].map(values)
    return rows.assign(forecast=rows["forecast"].mask(rows["model"] == model, new))


def at_printed_parameters():
    for series, rows in in_sample.groupby("series"):
        printed = chapter.printed(table=3, series=series).loc["SBA", ["beta", "lambda"]]
        make_tables(replacing(rows, "SBA", sba_fits[series].fitted(printed)))


chapter.variant(
    "SBA fitted with its members swapped and an older state", swapped_and_late, 20, "Table 3"
)
chapter.variant("SBA at the printed β and λ", at_printed_parameters, 1, "Table 3", table=4)

# %% [markdown] tags=["paper-only"]
# ### SBA out of sample
#
# Most t-statistics of Tables 6 to 8 are against SBA, so they all move with it. In print, SBA is only
# a little better than IV and yet very significantly so. That suggests a steady weight, mostly
# above one half. We come nearest with constant parameters, and with $u_t$ twice as large as in (2).

# %% tags=["paper-only"]
counts = {}


def rerun(name, *forecast_tables):
    """Makes the tables, and counts each claim's true cases in them."""
    make_tables(*forecast_tables)
    cases = {claim: np.ravel(test(chapter.numbers)) for claim, test in CLAIMS.items()}
    counts[name] = {claim: f"{c.sum()} of {c.size}" for claim, c in cases.items()}


def with_constant_parameters(beta=0.3, decay=0.95, factor=2):
    tables = []
    for (series, _), rows in forecasts.groupby(["series", "horizon"]):
        rv, paths = markets[series]["rv"] ** 0.5, wide(rows)[0]
        recent = sum(decay**j * rv.shift(j) for j in range(15)) / sum(decay**j for j in range(15))
        weight = weight_on_iv(factor * recent / rv.rolling(half).mean(), beta)
        tables.append(replacing(rows, "SBA", weight * paths["IV"] + (1 - weight) * paths[RS]))
    rerun("constant β and λ", in_sample, *tables)


name = "SBA with constant parameters and a doubled state"
chapter.variant(name, with_constant_parameters, tried=250, fitted_on="Tables 5 to 8")

# %% [markdown] tags=["paper-only"]
# The count of alternatives leaves out the steps of a search for the three constants. A variant that
# is fitted to these tables cannot confirm the paper's claim. It does show that an average of this
# kind can come near the printed losses without using later data.
#
# ### Do the claims depend on our readings?
#
# We undo three of them in turn: the sign of $\beta$, the form of ES, and the dropped day.


# %% tags=["paper-only"]
def with_another(model):
    """Our forecasts, with one combination replaced."""
    rows = forecasts[forecasts["model"] != model.name]
    return with_combinations(rows, markets, lambda _: [model])


def free_beta():
    rerun("free β", in_sample, with_another(combinations(1, rising=False)[1]))


def es_by_the_formula():
    es = models.EmpiricalSimilarity("ES", MEMBERS, half, half // 2)
    rerun("ES by its formula", in_sample, with_another(es))


def all_days_kept():
    for series, table in all_days.items():
        chapter.record(1, {"kurtosis": (table["rv"] ** 0.5).kurt() + 3}, series, "rv")
    kurtosis = chapter.numbers(table=1, across="series").iloc[0]
    say(
        f"With that day, RV's kurtosis is {listed(f'{k:.1f} ({label(s)})' for s, k in kurtosis.items())}."
    )
    rerun("all days", in_sample, forecast(all_days))


chapter.variant("a β of either sign", free_beta)
chapter.variant("ES by the paper's formula", es_by_the_formula)
chapter.variant("10 October 2008 kept", all_days_kept)
if counts:
    caption = "True cases of the claims. Cases in sample keep our own readings."
    show_table(pd.DataFrame(counts).rename_axis("claim"), caption)

# %% [markdown] tags=["paper-only"]
# ### Harmless changes
#
# We halve and double the Newey-West lags, and drop one day that the seed picks.


# %% tags=["paper-only"]
def one_day_less():
    dropped = np.random.default_rng(p.seed).choice(market.index)
    make_tables(forecast({s: t.drop(dropped, errors="ignore") for s, t in markets.items()}))


for lags in (2, 10):
    chapter.harmless(
        "2 or 10 Newey-West lags", partial(make_tables, in_sample, forecasts, lags=lags)
    )
chapter.harmless("one ordinary day dropped", one_day_less)


# %% tags=["hide-input"]
def without_each_day(rows, b):
    """Each model's summed loss, with one day left out in each row."""
    daily = losses(rows, partial(patton, b=b))
    return daily.sum() - daily


def span(least, most, digits):
    return " to ".join(dict.fromkeys(f"{value:.{digits}f}" for value in (least, most)))


canvas, panels = figure(1, len(markets), height=2.2, sharey=True)
for axes, series in zip(np.atleast_1d(panels), markets, strict=True):
    where = dict(series=series, panel="out-of-sample", statistic="loss_b-2")
    where["table"] = [TABLE[h] for h in p.horizons] if has_iv else 2
    for source, style in {"published": "-", "printed": "o"}.items():
        loss = chapter.numbers(source, **where)
        days = loss.index.get_level_values("horizon").astype(int)
        for name, colour in zip(
            loss.filter(["IV", "SBA"] if has_iv else SINGLE), COLOURS, strict=False
        ):
            words = name + ", in print" * (source == "printed")
            style += "." * (len(days) == 1 and style == "-")
            axes.plot(days, loss[name] / loss[RS], style, color=colour, mfc="none", label=words)
    axes.axhline(1, color=GREY, lw=1)
    axes.set(title=label(series), xlabel="days ahead", xticks=p.horizons)
canvas.axes[0].set(ylabel=f"QLIKE over {RS}'s")
axes.legend()

headline, groups = [], dict(list(forecasts.groupby(["horizon", "series"])))
if has_iv:
    ratios = {}
    for h in sorted({p.horizons[0], longest}):
        rests = pd.concat(without_each_day(groups[h, series], -2) for series in markets)
        ratio = rests["IV"] / rests[RS]
        ratios[h] = (
            f"{span(ratio.min(), ratio.max(), 2)} times the QLIKE loss at {label(h, 'horizon')}"
        )
    versus = f"Against {RS}, a model of realized volatility, implied volatility has"
    headline.append(f"{versus} {listed(ratios.values())}.")
    far = [rows[rows["model"].isin(COMBINED)] for (h, _), rows in groups.items() if h >= 5]
    wins = [without_each_day(rows, b).idxmin(axis=1) == "SBA" for rows in far for b in SCALES]
    least, most = (sum(map(rule, wins)) for rule in (all, any))
    printed = winners(partial(chapter.numbers, "printed", series=list(markets)), WEEK_ON) == "SBA"
    in_print = f", against {printed.sum()} in print" * chapter.graded
    count = f"{span(least, most, 0)} of {len(wins)} cases{in_print}"
    headline += [f"From a week on, SBA as we estimate it is best in {count}."] * bool(wins)
    headline.append("The ranges allow for any one day being left out.")
caption = f"Out-of-sample loss by horizon. Below the grey line, a forecast beats {RS}."
chapter.finish(forecasts, *headline, figure=(canvas, caption))
