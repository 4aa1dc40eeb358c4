"""One window's GARCH likelihood, and where the search for its maximum starts."""

import math
from collections.abc import Iterator
from copy import copy
from functools import cache

import numpy as np

from volkit.models.garch import recursion
from volkit.models.garch.recursion import ALPHA, ASYMMETRY, BETA, DELTA, GAMMA, MU, NU, PHI, RHO
from volkit.models.garch.specification import LOWER, UPPER, Arrays, Restrictions, Specification
from volkit.numerics.search import Problem, search

# omega, alpha, and beta's share of the room left. The last is a variance that only decays, which
# is the highest peak in some short windows.
STARTS = [
    (0.01, 0.03, 0.99),
    (0.07, 0.01, 0.93),
    (0.135, 0.1, 0.85),
    (0.68, 0.15, 0.2),
    (0.0, 0.0, 0.997),
]
COLLAPSED = 1e-6  # of the window's variance


class Likelihood(Problem):
    """On standardised data, so that units cannot matter."""

    solver = staticmethod(recursion.solver)

    def __init__(self, model: Specification, arrays: Arrays, window: slice) -> None:
        returns, regressors, log_days = arrays[0][window], arrays[1][:, window], arrays[2][window]
        days = len(returns)
        centred = returns - returns.sum() / days
        self.scale = math.sqrt(centred @ centred / days) or 1.0
        returns = returns / self.scale
        first = int("phi" not in model._absent)  # the first return may only serve as a lag
        self._means = self.latest = np.empty(0)
        earlier = np.empty((len(regressors), days - first))
        if len(regressors):
            self._means = np.maximum(regressors.sum(axis=1) / days, 1e-300)
            regressors = regressors / self._means[:, None]
            self.latest = regressors[:, -1].copy()
            earlier[:, 0] = 1  # before the first day, regressors are at their mean
            earlier[:, 1 - first :] = regressors[:, :-1]
        self.sample = recursion.Sample(
            returns[first:],
            returns[:-1] if first else np.zeros(days),
            earlier,
            log_days[first:],
            np.nan if model.startup is None else model.startup / self.scale**2,
            "nu" not in model._absent,
            "delta" not in model._absent,
        )
        self._free_beta = "beta" not in model.fixed
        self._room = np.empty((recursion.ROWS, days - first)), np.empty(GAMMA + len(regressors))
        self._restrict(model._restrictions)
        self._nested: dict[Restrictions, np.ndarray] = {}

    @property
    def units(self) -> np.ndarray:
        """What turns each standardised parameter into the data's units."""
        return np.array(
            [self.scale, 1, self.scale**2, *[1] * (GAMMA - 3), *self.scale**2 / self._means]
        )

    def theta(self, x: np.ndarray) -> np.ndarray:
        theta = np.empty(len(x))
        recursion.to_theta(x, self._free_asymmetry, self._free_beta, theta)
        return theta

    def directions(self, x: np.ndarray) -> np.ndarray:
        """How theta moves with each parameter that is neither restricted nor at a bound."""
        steps = np.eye(len(x))[(x > self.bounds[0]) & (x < self.bounds[1])]
        # theta is linear in any one of them, so a whole step gives the exact slope.
        return np.reshape([self.theta(x + step) - self.theta(x) for step in steps], steps.shape).T

    def flaw(self, theta: np.ndarray, tomorrow: float) -> str:
        """Why a maximum with this forecast of the next day's variance means nothing, if so."""
        if abs(theta[MU]) >= UPPER[MU]:
            return "the returns hardly vary about their mean"
        if abs(theta[PHI]) >= UPPER[PHI] and self.bounds[0][PHI] < self.bounds[1][PHI]:
            return "each return all but follows from the one before"
        if tomorrow < COLLAPSED:  # the likelihood has no maximum but for omega's lower bound
            return "the fitted variance collapses, as after a run of unchanged prices"
        if len(self.latest) and self.latest.max() >= len(self.sample.returns) - 1e-6:
            return "a regressor is all but zero until the last day"
        return ""

    def starts(self) -> Iterator[np.ndarray]:
        """A few typical points, and the maximum of each model that this one contains: so no
        restricted model can fit better."""
        yield from _typical(len(self.latest))
        for restriction in _simplifications(self._held, len(self.latest)):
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
        sample = self.sample
        if sample.ged or sample.weekend:  # a nested model may do without the slower loops
            sample = sample._replace(ged=(NU, 2.0) not in held, weekend=(DELTA, 0.0) not in held)
        self.data = (sample, self._free_asymmetry, self._free_beta, *self._room)


@cache
def _typical(regressors: int) -> list[np.ndarray]:
    points = []
    for rest, alpha, share in STARTS:
        each = rest / (1 + regressors)
        points.append(np.r_[0, 0, each, alpha, alpha, share, 0.3, 1.5, 0.5, [each] * regressors])
    return points


@cache
def _simplifications(held: Restrictions, regressors: int) -> list[Restrictions]:
    lower, upper = _bounds(held, regressors)
    free = set(np.flatnonzero(lower < upper).tolist())
    gammas = dict.fromkeys(free - set(range(GAMMA)), 0.0)
    options = [{ASYMMETRY: 0.0}, {DELTA: 0.0}, {NU: 2.0}, {RHO: 0.0}, {BETA: 1.0}]
    if gammas and RHO not in free:
        options += [gammas] + [{ALPHA: 0.0, BETA: 0.0}] * (ASYMMETRY not in free)
    return [frozenset(option.items()) for option in options if set(option) <= free]


@cache
def _bounds(held: Restrictions, regressors: int) -> tuple[np.ndarray, np.ndarray]:
    lower, upper = np.r_[LOWER, np.zeros(regressors)], np.r_[UPPER, np.full(regressors, 10.0)]
    for position, value in held:
        lower[position] = upper[position] = value
    return lower, upper
