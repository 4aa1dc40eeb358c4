"""Stochastic volatility."""

from volkit.models.sv.model import SV

__all__ = ["SV"]
