"""Models and tests for forecasting volatility, and the book that is built with them."""

from volkit.backtest import backtest, combine, under
from volkit.data.reader import read_series
from volkit.data.user import read_market
from volkit.errors import InputError
from volkit.models.base import Target

__version__ = "0.1.0"
__all__ = ["InputError", "Target", "backtest", "combine", "read_market", "read_series", "under"]
