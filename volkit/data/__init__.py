"""Market tables from the papers' data, from intraday bars and from a simulator."""

from volkit.data.calendar import calendar_of
from volkit.data.datasets import load, sample
from volkit.data.market import whole_day
from volkit.data.realized import realized_measures
from volkit.data.simulator import simulate

__all__ = ["calendar_of", "load", "realized_measures", "sample", "simulate", "whole_day"]
