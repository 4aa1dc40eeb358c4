"""From files to market tables: the papers' data, a reader's own files, and a simulator."""

from volkit.data.datasets import load, sample
from volkit.data.market import whole_day
from volkit.data.reader import read_series
from volkit.data.realized import realized_measures
from volkit.data.simulator import simulate
from volkit.data.user import read_market

__all__ = [
    "load",
    "read_market",
    "read_series",
    "realized_measures",
    "sample",
    "simulate",
    "whole_day",
]
