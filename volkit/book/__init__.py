"""What runs notebooks and builds the book. Four names of `volkit.chapter` are here too."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from volkit.chapter import Chapter, show_findings, show_scorecard, verdict_here

__all__ = ["Chapter", "show_findings", "show_scorecard", "verdict_here"]


def __getattr__(name: str) -> Any:
    # On demand, so that a command does not wait for the models to load.
    if name in __all__:
        return getattr(import_module("volkit.chapter"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
