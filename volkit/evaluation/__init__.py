"""Judging forecasts: losses, tests, trading, and the check for look-ahead."""

from volkit.evaluation.confidence_set import model_confidence_set, superior_predictive_ability
from volkit.evaluation.look_ahead import look_ahead
from volkit.evaluation.losses import direction, losses, mean_losses, patton, wide
from volkit.evaluation.pairwise import ashley, diebold_mariano, mincer_zarnowitz
from volkit.evaluation.trading import index_strategy, straddle_market

__all__ = [
    "ashley",
    "diebold_mariano",
    "direction",
    "index_strategy",
    "look_ahead",
    "losses",
    "mean_losses",
    "mincer_zarnowitz",
    "model_confidence_set",
    "patton",
    "straddle_market",
    "superior_predictive_ability",
    "wide",
]
