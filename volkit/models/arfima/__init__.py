"""ARMA models with long memory and regressors."""

from volkit.models.arfima.model import ARFIMA

__all__ = ["ARFIMA"]
