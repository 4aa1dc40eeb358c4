# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # GARCH and stochastic volatility
#
# The sign of tomorrow's return is close to unpredictable. Its size is not: calm days follow calm
# days, and wild days follow wild ones. This lesson builds two models of that clustering from daily
# returns alone. We write down each likelihood, compute it, and ask whether the model fits.

# %%
import numpy as np
import pandas as pd
from arch import arch_model
from scipy import optimize, stats
from statsmodels.stats.diagnostic import acorr_ljungbox

from volkit import models
from volkit.course import check
from volkit.data import sample, simulate
from volkit.report import GREY, figure, say, show_figure, show_table

real = sample()  # the S&P 500 and the VIX, 2014-2018
returns = real["ret"]  # in percent

# %% [markdown]
# ## Volatility clusters

# %% tags=["hide-input"]
canvas, (left, right) = figure(1, 2)
left.plot(returns, lw=0.5)
left.set(xlabel="date", ylabel="return (%)")
for name, values, dashes in (("squared returns", returns**2, "-"), ("returns", returns, "--")):
    right.plot(range(1, 41), [values.autocorr(lag) for lag in range(1, 41)], ls=dashes, label=name)
right.set(xlabel="lag (days)", ylabel="autocorrelation")
right.legend()
show_figure(canvas, "Daily S&P 500 returns, and the autocorrelations of returns and their squares.")

# %% [markdown]
# Two tests make the picture precise. In $T$ independent observations, each sample autocorrelation
# $\hat\rho_k$ is roughly normal with variance $1/T$. The *Ljung-Box* statistic sums $m$ of their
# squares, with a correction for short samples:
#
# $$LB = T(T+2)\sum_{k=1}^m\frac{\hat\rho_k^2}{T-k}. \tag{1}$$
#
# The *ARCH-LM* test of {cite:t}`engle1982` regresses the squared surprise on $m$ of its own lags,
# and takes $T$ times the $R^2$. With no dependence, both statistics are $\chi^2$ with $m$ degrees
# of freedom.
#
# There is no contradiction in returns that are uncorrelated and yet dependent. If the direction of
# a move could be forecast, traders would act on it until it could not. Knowing that tomorrow will
# be wild offers no such bet on the index, so nothing removes that pattern.


# %%
def ljung_box(x, m=10):
    x, T = np.asarray(x - x.mean()), len(x)
    return T * (T + 2) * sum((x[k:] @ x[:-k] / (x @ x)) ** 2 / (T - k) for k in range(1, m + 1))


def arch_lm(x, m=10):
    rows = np.lib.stride_tricks.sliding_window_view(np.asarray(x) ** 2, m + 1)
    X, y = np.c_[np.ones(len(rows)), rows[:, :-1]], rows[:, -1]
    return len(x) * (X @ np.linalg.lstsq(X, y)[0]).var() / y.var()


surprises = returns - returns.mean()
assert np.isclose(ljung_box(returns), acorr_ljungbox(returns, [10])["lb_stat"].iloc[0])
constant = arch_model(surprises, mean="Zero", vol="Constant").fit(disp="off")
assert np.isclose(arch_lm(surprises), constant.arch_lm_test(lags=10).stat)
say(
    f"Ljung-Box is {ljung_box(returns):.1f} for returns and {ljung_box(surprises**2):.0f} for their",
    f"squares. ARCH-LM is {arch_lm(surprises):.0f}. The 5% critical value is 18.3.",
)

# %% [markdown]
# ## From ARCH to GARCH
#
# Write $r_t=\mu+\varepsilon_t$ and $\varepsilon_t=\sqrt{h_t}\,z_t$. The $z_t$ are independent, with
# mean 0 and variance 1, and $h_t$ is known the evening before. The regression in the ARCH-LM test
# is already a model for $h_t$: an autoregression for squared residuals, or *ARCH*. It needs many
# lags, and least squares can give it a negative forecast.
#
# {term}`GARCH` replaces the long list of lags by one lag of the variance itself:
#
# $$h_t = \omega + \alpha\,\varepsilon_{t-1}^2 + \beta\,h_{t-1}. \tag{2}$$
#
# Substitute (2) into itself, and
# $h_t=\omega/(1-\beta)+\alpha\sum_{j\ge0}\beta^j\varepsilon_{t-1-j}^2$. So $\alpha$ is the reaction
# to news, and $\beta$ the rate at which it is forgotten. With $\omega>0$ and $\alpha,\beta\ge0$,
# the variance is always positive.
#
# To forecast, note that a future $\varepsilon^2$ has the same expectation as its $h$. So
# $E_th_{t+k+1}=\omega+(\alpha+\beta)E_th_{t+k}$. If the *persistence* $\alpha+\beta$ is below 1,
# this has the fixed point $\bar h=\omega/(1-\alpha-\beta)$, the long-run variance. Subtract it from
# both sides and iterate:
#
# $$E_t h_{t+k} = \bar h + (\alpha+\beta)^{k-1}(h_{t+1}-\bar h). \tag{3}$$
#
# Returns are uncorrelated, so the variance of a month's return is the sum of (3) over its days.
#
# ## The likelihood
#
# Returns are dependent, so their joint density is not the product of their own densities. But any
# joint density is a product of conditional ones, $f(r_1)f(r_2\mid r_1)\cdots$. If $z_t$ is normal,
# then given the past $r_t$ is normal with variance $h_t$. Taking logs,
#
# $$\log L = -\frac12\sum_{t=1}^T\left(\log2\pi+\log h_t+\frac{\varepsilon_t^2}{h_t}\right). \tag{4}$$
#
# The term $\log h_t$ punishes a variance that is too large, and $\varepsilon_t^2/h_t$ one that is
# too small. The recursion needs a start. We set the variance and the squared surprise before the
# first day to the sample's mean squared surprise.


# %%
def variances(theta, r):
    """h for each day of the sample, and for the day after it."""
    mu, omega, alpha, beta = theta
    squares = (r - mu) ** 2
    h = [omega + (alpha + beta) * squares.mean()]
    for square in squares:
        h.append(omega + alpha * square + beta * h[-1])
    return np.array(h)


def log_likelihood(theta, r):
    h = variances(theta, r)[:-1]
    return -0.5 * np.sum(np.log(2 * np.pi * h) + (r - theta[0]) ** 2 / h)


r = returns.to_numpy()
bounds = [(-1, 1), (1e-4, 1), (0, 1), (0, 1)]
best = optimize.minimize(
    lambda theta: -log_likelihood(theta, r), [0, 0.05, 0.1, 0.8], bounds=bounds
)

garch = models.GARCH().fit(returns)
other = arch_model(returns).fit(disp="off", backcast=surprises.var())
assert np.isclose(-best.fun, garch.loglik, rtol=0, atol=1e-3)
assert np.allclose(best.x, garch.params, atol=1e-3) and np.allclose(best.x, other.params, atol=1e-3)
table = pd.DataFrame({"by hand": best.x, "volkit": garch.params, "arch": other.params.to_numpy()})
show_table(table, "Three programs maximise (4) for the S&P 500.", 4)

# %% [markdown]
# The optimiser needs bounds that keep the variance positive, and a sensible start. For daily stock
# returns, $\alpha=0.1$ and $\beta=0.8$ will do. The two trade off along a ridge in the likelihood,
# so their sum is known better than either. The forecast (3) takes two more lines.

# %%
mu, omega, alpha, beta = garch.params
long_run, tomorrow = omega / (1 - alpha - beta), variances(garch.params, r)[-1]
path = long_run + (alpha + beta) ** np.arange(22) * (tomorrow - long_run)
assert np.allclose(path, garch.forecast(22))

# %% tags=["hide-input"]
canvas, axes = figure()
axes.plot(np.sqrt(252 * garch.variance["2017-07":"2018-07"]), color=GREY, label="fitted")
for origin, dashes in (("2017-10-18", "-"), ("2018-02-08", "--")):
    ahead = models.GARCH().fit(returns[:origin]).forecast(60)
    axes.plot(np.sqrt(252 * ahead), ls=dashes, lw=2, label=f"forecast from {origin}")
axes.set(xlabel="date", ylabel="volatility (% a year)")
axes.legend()
show_figure(canvas, "Forecasts from a calm day and from a turbulent one, each fitted on its past.")

# %% [markdown]
# ## Diagnostics
#
# If the model is right, the *standardised residuals* $\hat z_t=\hat\varepsilon_t/\sqrt{\hat h_t}$
# are independent and normal. So we test their squares for clustering again, and look at their
# shape, in a histogram or its smooth cousin, a *kernel density*. The normal has a skewness and an
# excess kurtosis of 0. The *Jarque-Bera* statistic,
# $\frac T6(\text{skewness}^2+\text{excess kurtosis}^2/4)$, tests both against a $\chi^2$ with 2
# degrees of freedom.

# %%
z = (returns - mu) / np.sqrt(garch.variance)
table = {
    name: {
        "Ljung-Box of squares": ljung_box(x**2),
        "ARCH-LM": arch_lm(x),
        "skewness": stats.skew(x),
        "excess kurtosis": stats.kurtosis(x),
        "Jarque-Bera": stats.jarque_bera(x).statistic,
    }
    for name, x in (("surprises", surprises), ("standardised", z))
}
show_table(pd.DataFrame(table), "Before and after dividing by the GARCH volatility.", 1)

# %% [markdown]
# With daily stock returns, GARCH usually removes the clustering and leaves fat tails. Then (4) is
# the wrong likelihood. Is the estimate still any good?
#
# Differentiate one term of (4) by a parameter of the variance. The result is
# $\frac12(\varepsilon_t^2/h_t-1)\,\partial\log h_t$. Its mean is zero whenever $h_t$ is the true
# variance, whatever the shape of $z_t$. So the estimate stays consistent, and is called *quasi*
# maximum likelihood. But the variance of that derivative grows with the kurtosis, which the usual
# standard errors ignore. The robust ones use the *sandwich* $A^{-1}BA^{-1}$, where $A$ is minus the
# Hessian and $B$ sums the outer products of the daily gradients.
#
# We can test this where we know the truth: 150 simulated GARCH markets, with Student's $t$ shocks.

# %%
shocks = np.random.default_rng(0).standard_t(6, (2000, 150)) / np.sqrt(6 / 4)  # variance 1
h, simulated = np.ones(150), np.empty_like(shocks)
for t, shock in enumerate(shocks):
    simulated[t] = np.sqrt(h) * shock
    h = 0.05 + 0.10 * simulated[t] ** 2 + 0.85 * h

fits = [models.GARCH().fit(series) for series in simulated.T]
alphas = np.array([fit.params["alpha"] for fit in fits])
usual, robust = (
    np.mean(np.abs(alphas - 0.10) < [1.96 * fit.std_errors(kind)["alpha"] for fit in fits])
    for kind in (False, True)
)
say(
    f"The true α is 0.100, and the mean estimate {alphas.mean():.3f}. A 95% interval holds the truth",
    f"in {usual:.0%} of the markets with the usual errors, and in {robust:.0%} with robust ones.",
)

# %% [markdown]
# ## A family of models
#
# Each extension that the papers use changes one line of `variances` or of the density.
#
# - **Asymmetry.** In stock indices, falls raise the variance more than rises: the
#   {term}`leverage effect`. {term}`GJR` adds $\alpha^-$ to $\alpha$ when $\varepsilon_{t-1}<0$.
#   With symmetric shocks the persistence is $\alpha+\alpha^-/2+\beta$.
# - **Fat tails.** The *generalised error distribution* (GED) has a density in proportion to
#   $\exp(-|z/c|^\nu)$, where $c$ makes the variance 1. It is the normal at $\nu=2$, and has fatter
# tails below. Student's $t$ is the other common choice.
# - **Regressors.** Add $\gamma x_{t-1}$ to (2), where $x$ is realized or implied variance. If $x$
#   says all there is to say, $\alpha$ falls to zero. A *component* model lets the regressor's
#   effect decay at a rate of its own.
# - **Weekends.** Multiply the variance by $d_t^\delta$, where $d_t$ counts calendar days since the
#   last close. Variance accrues in trading time if $\delta=0$, and in calendar time if $\delta=1$.
# - **Integration.** *IGARCH* imposes $\alpha+\beta=1$, so that forecasts never revert.
#
# When one model is a restriction of another, the *likelihood-ratio* statistic is twice the gap in
# $\log L$. If the restriction is true, it is $\chi^2$ with one degree of freedom for each parameter
# fixed.

# %%
data = real.assign(implied=real["iv"] ** 2 / 252)
larger = [
    models.GARCH("GJR", asymmetric=True),
    models.GARCH("GED errors", errors="ged"),
    models.GARCH("implied variance", regressors=["implied"]),
    models.GARCH("weekends", weekend=True),
]
rows = {}
for model in larger:
    fit = model.fit(data)
    ratio = 2 * (fit.loglik - garch.loglik)
    assert np.isclose(ratio, fit.lr_test(garch).statistic)
    added = fit.params.drop(garch.params.index).iloc[0]
    rows[model.name] = [*fit.params[["alpha", "beta"]], added, ratio]
table = pd.DataFrame(rows, ["α", "β", "the new parameter", "likelihood ratio"]).T
show_table(table, "Four extensions, each against GARCH. The 5% critical value is 3.84.", 2)

# %% [markdown]
# ## Stochastic volatility
#
# In GARCH, past returns fix today's variance exactly. A {term}`stochastic volatility` (SV) model
# gives the log variance $x_t$ a normal shock $w_t$ of its own:
#
# $$r_t = \mu + e^{x_t/2}z_t, \qquad x_t = a + b\,x_{t-1} + \sigma w_t. \tag{5}$$
#
# Now $x_t$ is never observed, and the density of $r_t$ given the past is an average over what $x_t$
# might be. A *filter* carries that distribution from day to day. We hold it as probabilities $p_j$
# on a grid of values $x_j$, and repeat three steps:
#
# 1. **Score.** The day's likelihood is $\ell_t=\sum_jp_j\,f(r_t\mid x_j)$.
# 2. **Update.** By Bayes' rule, $p_j$ becomes $p_j\,f(r_t\mid x_j)/\ell_t$.
# 3. **Predict.** Move the probabilities one day on, through the second equation of (5).
#
# Then $\log L=\sum\log\ell_t$. We start from the long-run distribution of $x_t$, which has mean
# $a/(1-b)$ and variance $\sigma^2/(1-b^2)$.


# %%
def sv_log_likelihood(a, b, sigma, r):
    steps = np.linspace(-5, 5, 64)
    x = a / (1 - b) + sigma / np.sqrt(1 - b**2) * steps
    moves = stats.norm.pdf(x, a + b * x[:, None], sigma)  # from the row to the column
    moves /= moves.sum(axis=1, keepdims=True)
    p, total = stats.norm.pdf(steps) / stats.norm.pdf(steps).sum(), 0.0
    for density in stats.norm.pdf(r[:, None], r.mean(), np.exp(x / 2)):
        likelihood = p @ density
        p = (p * density / likelihood) @ moves
        total += np.log(likelihood)
    return total


sv = models.SV().fit(returns)
assert np.isclose(sv_log_likelihood(*sv.params, r), sv.loglik, rtol=0, atol=1e-3)
say(f"The log-likelihood is {sv.loglik:.1f} for SV and {garch.loglik:.1f} for GARCH.")

# %% [markdown]
# The two models are not nested, so that gap is no likelihood-ratio test. SV's second shock fattens
# the tails, much as the GED does. A variant, SV-RV, adds yesterday's surprise in log realized
# variance to the equation for $x_t$.
#
# Why carry a whole distribution, when GARCH carries one number? Because the update is not linear. A
# large return all but rules out a low variance. A small one says little, since even a wild day can
# close where it began. A grid handles both cases with no formula for the shape.
#
# How well can either model see the variance? In the book's simulated market we can look.

# %%
world = simulate(days=2000, seed=3, jump_rate=0)
fitted = pd.DataFrame(
    {
        "GJR": models.GARCH(asymmetric=True).fit(world.market).variance,
        "SV": models.SV().fit(world.market).variance.shift(),  # as known the evening before
    }
)
match = np.log(fitted).corrwith(np.log(world.truth["variance"]))
say(
    f"In logs, the correlation with the truth is {match['GJR']:.2f} for GJR and {match['SV']:.2f} for SV."
)

# %% tags=["hide-input"]
canvas, axes = figure()
axes.plot(world.truth["variance"].iloc[-400:], color=GREY, lw=0.8, label="truth")
for name, dashes in (("GJR", "-"), ("SV", "--")):
    axes.plot(fitted[name].iloc[-400:], ls=dashes, lw=1.4, label=name)
axes.set(xlabel="date", ylabel="variance (%² a day)", yscale="log")
axes.legend()
show_figure(canvas, "The true variance, and what two models infer from one return a day.")

# %% [markdown]
# This market has a leverage effect, which only GJR can use. And one return says little about its
# day's variance, so both models must average many days and lag behind quick swings. The
# [next lesson](har_and_long_memory.ipynb) starts from realized variance instead.
#
# ## Pitfalls
#
# - **Scale.** With returns as fractions, $\omega$ is near $10^{-6}$ and an optimiser may stop where
#   it began. Use percent.
# - **Flat likelihoods.** A year of data may have several peaks. Start from several points. A
#   restricted model that fits better than the full one shows a failed search.
# - **Bounds.** The $\chi^2$ rule fails for a restriction on the edge of the allowed values, such as
#   $\gamma=0$. With one such parameter the p-value is twice too large.
# - **Fat tails.** They inflate a ratio of normal likelihoods. Confirm a marginal result with robust
#   standard errors, or with GED errors in both models.
# - **Breaks.** A shift in the long-run variance looks like persistence near 1. See exercise 5.
#
# ## Further reading
#
# - {cite:t}`engle1982` and {cite:t}`bollerslev1986` introduce ARCH and GARCH. {cite:t}`glosten1993`
#   add the asymmetry.
# - {cite:t}`bollerslev1992` justify quasi maximum likelihood and the sandwich.
# - {cite:t}`hansenlunde2005` race hundreds of variants. GARCH(1,1) holds its own for an exchange
#   rate, and loses to asymmetric models for a stock.
# - {cite:t}`clements2003` describe the grid filter.
#
# ## Exercises
#
# **1.** *Pencil.* A model has $\omega=0.02$, $\alpha=0.08$ and $\beta=0.90$. In how many days does
# the gap between the forecast and the long-run variance halve?

# %% [markdown] tags=["solution"]
# By (3), the gap shrinks by the factor $\alpha+\beta$ each day, so the half-life is
# $\log\frac12/\log(\alpha+\beta)$. It is not $\beta$ alone that counts: a high variance also makes
# large surprises likely, and those feed back through $\alpha$.

# %% tags=["solution"]
answer = np.log(0.5) / np.log(0.98)
assert check(answer, "ef3ad30077")
say(f"The half-life is {answer:.1f} days.")

# %% [markdown]
# **2.** *Pencil.* In the same model, $h_{t+1}=4$. What is the standard deviation of the return over
# the next 22 days, in percent?

# %% [markdown] tags=["solution"]
# The long-run variance is $0.02/0.02=1$. Sum the geometric series in (3): the variance is
# $22+3(1-0.98^{22})/0.02$. Scaling tomorrow's volatility by $\sqrt{22}$ would ignore the decay, and
# overstate the risk after a shock.

# %% tags=["solution"]
answer = np.sqrt(22 + 3 * (1 - 0.98**22) / 0.02)
assert check(answer, "36ecda5eb4")
say(f"It is {answer:.2f}%, where the square-root rule gives {2 * 22**0.5:.2f}%.")

# %% [markdown]
# **3.** *Pencil.* With normal shocks, what is the kurtosis $E\varepsilon^4/(E\varepsilon^2)^2$ of
# that model? Start from $h_{t+1}=\omega+(\alpha z_t^2+\beta)h_t$.

# %% [markdown] tags=["solution"]
# Let $p=\alpha+\beta$. Then $E(\alpha z^2+\beta)^2=p^2+2\alpha^2$. Square the recursion and take
# expectations: $Eh^2=\omega^2+2\omega p\bar h+(p^2+2\alpha^2)Eh^2$. With $\omega=(1-p)\bar h$, the
# first two terms make $(1-p^2)\bar h^2$. Since $E\varepsilon^4=3Eh^2$, the kurtosis is
# $3(1-p^2)/(1-p^2-2\alpha^2)$. It is above 3: clustering alone makes fat tails.

# %% tags=["solution"]
answer = 3 * (1 - 0.98**2) / (1 - 0.98**2 - 2 * 0.08**2)
assert check(answer, "409a575f92")
say(f"The kurtosis is {answer:.2f}.")

# %% [markdown]
# **4.** *Code.* Extend `variances` to GJR, and maximise the likelihood for the S&P 500. Before the
# first day, count half of the asymmetry. What is $\alpha^-$?

# %% [markdown] tags=["solution"]
# Only the weight on the squared surprise changes. Watch the estimate of $\alpha$: if it ends near
# zero, rises do almost nothing to the variance, and symmetric GARCH was averaging two very
# different reactions.


# %% tags=["solution"]
def gjr_cost(theta):
    mu, omega, alpha, asymmetry, beta = theta
    errors = r - mu
    h = [omega + (alpha + asymmetry / 2 + beta) * np.mean(errors**2)]
    for error in errors[:-1]:
        h.append(omega + (alpha + asymmetry * (error < 0)) * error**2 + beta * h[-1])
    return 0.5 * np.sum(np.log(h) + errors**2 / h)


found = optimize.minimize(gjr_cost, [0, 0.05, 0.05, 0.1, 0.8], bounds=[*bounds, (0, 1)]).x
assert np.allclose(found, larger[0].fit(returns).params, atol=2e-3)
assert check(found[3], "9b5787ba84")
say(f"The asymmetry is {found[3]:.3f}, and α is {found[2]:.3f}.")

# %% [markdown]
# **5.** *Open.* Simulate independent normal returns whose standard deviation changes once, halfway
# through. What does GARCH make of them? How would you tell this from true GARCH?

# %% [markdown] tags=["solution"]
# A model with one long-run variance can stay near two levels only by hardly reverting, so the
# persistence goes towards 1. Within each half there is no clustering. So test the halves apart:
# true GARCH would show in both. The same illusion returns in the next lesson, as long memory.

# %% tags=["solution"]
broken = np.random.default_rng(1).standard_normal(2000) * np.repeat([1, 2], 1000)
say(
    f"The persistence is {models.GARCH().fit(broken).persistence:.3f}. ARCH-LM is",
    f"{arch_lm(broken):.0f} on the whole sample, and {arch_lm(broken[:1000]):.0f} and",
    f"{arch_lm(broken[1000:]):.0f} on its halves.",
)
