"""The GARCH family."""

from volkit.models.garch.model import GARCH

__all__ = ["GARCH"]
