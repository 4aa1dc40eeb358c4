"""Holt-Winters smoothing."""

from volkit.models.holt_winters.model import HoltWinters

__all__ = ["HoltWinters"]
