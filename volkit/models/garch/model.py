"""The GARCH family: specification, estimation and forecasts."""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from functools import cache, cached_property

import numpy as np
import pandas as pd

from volkit.errors import InputError, check_choice
from volkit.models.base import PathModel, Target, Windows, as_table, check_series, each_path
from volkit.models.garch import recursion
from volkit.models.garch.fit import GARCHFit
from volkit.models.garch.recursion import ALPHA, ASYMMETRY, BETA, DELTA, GAMMA, NU, OMEGA, RHO
from volkit.numerics.search import Problem, Tracker, search

# For returns with unit variance and regressors with unit mean, in the order of recursion.NAMES.
LOWER = np.array([-5, -0.99, 1e-8, 0, 0, 0, 0, 1.01, 0], dtype=float)
UPPER = np.array([5, 0.99, 10, 1, 1, 1, 2, 50, 0.995], dtype=float)
ABSENT = {"phi": 0.0, "asymmetry": 0.0, "delta": 0.0, "nu": 2.0, "rho": 0.0}
# omega, alpha, and beta's share of the room left. The last is a variance that only decays, which
# is the highest peak in some short windows.
STARTS = [
    (0.01, 0.03, 0.99),
    (0.07, 0.01, 0.93),
    (0.135, 0.1, 0.85),
    (0.68, 0.15, 0.2),
    (0.0, 0.0, 0.997),
]
Restrictions = frozenset[tuple[int, float]]


class GARCH(PathModel):
    """GARCH(1,1) for the column `ret`, in any unit. recursion.py has the equations.

    mean: "constant" or "ar1". errors: "normal" or "ged". asymmetric: the GJR term.
    regressors: non-negative columns that enter the variance with a lag of one day.
    component: give the regressors a persistence `rho` of their own.
    future: beyond one day, regressors "hold" their last value or "follow" the variance forecast.
    weekend: scale the variance by (calendar days since the last trading day) ** delta.
    integrated: persistence is one. fixed: values for any of alpha, beta, delta, nu, phi and so on.
    startup: the pre-sample variance and squared error; by default the mean squared residual at
    the trial parameters.
    """

    minimum_days = 50

    def __init__(
        self,
        name: str = "GARCH",
        mean: str = "constant",
        errors: str = "normal",
        asymmetric: bool = False,
        regressors: Sequence[str] = (),
        component: bool = False,
        future: str = "hold",
        weekend: bool = False,
        integrated: bool = False,
        fixed: Mapping[str, float] | None = None,
        startup: float | None = None,
    ) -> None:
        check_choice("mean", mean, ("constant", "ar1"))
        check_choice("errors", errors, ("normal", "ged"))
        check_choice("future", future, ("hold", "follow"))
        self.regressors = [regressors] if isinstance(regressors, str) else list(regressors)
        if (component or future != "hold") and not self.regressors:
            raise InputError(f"{name}: component and future apply to regressors, and it has none.")
        if startup is not None and not startup > 0:
            raise InputError(f"{name}: the start-up variance must be positive.")
        self.name, self.needs, self.future = name, ("ret", *self.regressors), future
        self.integrated, self.startup, self.fixed = integrated, startup, dict(fixed or {})
        self._names = [*recursion.NAMES, *(f"gamma_{column}" for column in self.regressors)]
        present = (mean == "ar1", asymmetric, weekend, errors == "ged", component)
        self._absent = [key for key, wanted in zip(ABSENT, present, strict=True) if not wanted]
        self._check_fixed()

    def fit(self, data: pd.DataFrame | pd.Series | np.ndarray) -> GARCHFit:
        """Estimates on a market table, or on a series of returns."""
        data = as_table(data, self.needs)
        arrays = self._arrays(data, data.index)
        check_series(arrays[0], self.minimum_days, self.name)
        problem = _Problem(self, arrays, slice(0, len(data)))
        best = search(problem)[0]
        polished = problem.solve(best.x, np.full_like(best.curvature, np.nan), 1e-15)
        theta, jacobian = problem.theta(polished.x)
        lower, upper = problem.bounds
        return GARCHFit(
            model=self,
            _dates=data.index,
            converged=best.converged,
            _sample=problem.sample,
            _theta=theta,
            _directions=jacobian[:, (polished.x > lower) & (polished.x < upper)],
            _free=int((lower < upper).sum()),
            _units=problem.units,
            _latest=problem.latest,
        )

    def paths(
        self, market: pd.DataFrame, target: Target, windows: Windows
    ) -> Iterator[tuple[np.ndarray, str]]:
        target.require_variance(self.name)
        arrays, tracker, ahead = self._arrays(market, windows.calendar), Tracker(), windows.longest

        def path(window: slice) -> tuple[np.ndarray, str]:
            problem = _Problem(self, arrays, window)
            best = tracker.fit(problem, window)
            theta, log_days = problem.theta(best.x)[0], arrays[2][window.stop : window.stop + ahead]
            follow = self.future == "follow"
            days = recursion.variance_path(theta, problem.sample, problem.latest, log_days, follow)
            return days * problem.scale**2, best.status

        return each_path(arrays[0], windows, path)

    def _log_days(self, dates: pd.Index) -> np.ndarray:
        """The log of the calendar days since the trading day before."""
        if "delta" in self._absent:
            return np.zeros(len(dates))
        if not isinstance(dates, pd.DatetimeIndex):
            raise InputError(f"{self.name} has a weekend effect, so the returns need dates.")
        return np.log(np.r_[1, np.diff(dates.normalize()) / np.timedelta64(1, "D")])

    def _arrays(self, data: pd.DataFrame, dates: pd.Index) -> tuple[np.ndarray, ...]:
        for column in self.regressors:
            if not (np.isfinite(data[column]) & (data[column] >= 0)).all():
                raise InputError(f"{self.name}: the regressor {column!r} is negative or missing.")
        regressors = np.ascontiguousarray(data[self.regressors].to_numpy(float))
        return data["ret"].to_numpy(float), regressors, self._log_days(dates)

    def _check_fixed(self) -> None:
        for key, value in self.fixed.items():
            check_choice(
                "parameter", key, [name for name in self._names if name not in self._absent]
            )
            position = self._names.index(key)
            if position in (0, OMEGA) or position >= GAMMA:  # these carry the data's units
                valid = value == 0 and position != OMEGA
            else:
                valid = LOWER[position] <= value <= UPPER[position]
            if not valid:
                raise InputError(f"{self.name}: {key} cannot be fixed at {value}.")
        if self.integrated and "beta" in self.fixed:
            raise InputError(f"{self.name}: an integrated model's beta follows from its alpha.")

    @cached_property
    def _restrictions(self) -> Restrictions:
        """The optimiser's parameters that are held fixed, by position."""
        held = {key: ABSENT[key] for key in self._absent} | self.fixed
        held |= {"beta": 1.0} if self.integrated else {}
        return frozenset((self._names.index(key), float(value)) for key, value in held.items())


class _Problem(Problem):
    """One window's likelihood, on standardised data so that units cannot matter."""

    solver = staticmethod(recursion.solver)

    def __init__(self, model: GARCH, arrays: tuple[np.ndarray, ...], window: slice) -> None:
        returns, regressors, log_days = arrays
        returns, regressors = returns[window], regressors[window]
        self.scale = float(returns.std())
        returns = returns / self.scale
        self._means = regressors.mean(axis=0).clip(min=1e-300) if regressors.size else np.ones(0)
        regressors = regressors / self._means
        self.latest = regressors[-1]
        if "phi" in model._absent:  # before the first day, regressors are at their mean
            lagged, first = np.zeros(len(returns)), 0
            regressors = np.concatenate([np.ones((1, len(self.latest))), regressors[:-1]])
        else:  # the first return only serves as a lag
            lagged, regressors, first = returns[:-1], regressors[:-1], 1
        startup = np.nan if model.startup is None else model.startup / self.scale**2
        log_days, ged = log_days[window][first:], "nu" not in model._absent
        self.sample = recursion.Sample(returns[first:], lagged, regressors, log_days, startup, ged)
        self._free_beta = "beta" not in model.fixed
        self._restrict(model._restrictions)
        self._nested: dict[Restrictions, np.ndarray] = {}

    @property
    def units(self) -> np.ndarray:
        """What turns each standardised parameter into the data's units."""
        return np.r_[self.scale, 1, self.scale**2, np.ones(GAMMA - 3), self.scale**2 / self._means]

    def theta(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return recursion.to_theta(x, self._free_asymmetry, self._free_beta)

    def starts(self) -> Iterator[np.ndarray]:
        """A few typical points, and the maximum of each model that this one contains: so no
        restricted model can fit better."""
        count = len(self.latest)
        for rest, alpha, share in STARTS:
            x = np.r_[0, 0, rest / (1 + count), alpha, alpha, share, 0.3, 1.5, 0.5, np.zeros(count)]
            x[GAMMA:] = rest / (1 + count)
            yield x
        for restriction in self._simplifications():
            held = self._held | restriction
            if held not in self._nested:
                smaller = copy(self)
                smaller._restrict(held)
                self._nested[held] = search(smaller)[0].x
            x = self._nested[held].copy()
            if (ASYMMETRY, 0.0) in restriction:
                x[ASYMMETRY] = x[ALPHA]
            yield x

    def _restrict(self, held: Restrictions) -> None:
        self._held, self.bounds = held, _bounds(held, len(self.latest))
        self._free_asymmetry = bool(self.bounds[0][ASYMMETRY] < self.bounds[1][ASYMMETRY])
        self.data = (self.sample, self._free_asymmetry, self._free_beta)

    def _simplifications(self) -> Iterator[Restrictions]:
        free = set(np.flatnonzero(self.bounds[0] < self.bounds[1]).tolist())
        gammas = dict.fromkeys(free - set(range(GAMMA)), 0.0)
        options = [{ASYMMETRY: 0.0}, {DELTA: 0.0}, {NU: 2.0}, {RHO: 0.0}, {BETA: 1.0}]
        if gammas and RHO not in free:
            options += [gammas] + [{ALPHA: 0.0, BETA: 0.0}] * (ASYMMETRY not in free)
        return (frozenset(option.items()) for option in options if set(option) <= free)


@cache
def _bounds(held: Restrictions, regressors: int) -> tuple[np.ndarray, np.ndarray]:
    lower, upper = np.r_[LOWER, np.zeros(regressors)], np.r_[UPPER, np.full(regressors, 10.0)]
    for position, value in held:
        lower[position] = upper[position] = value
    return lower, upper
