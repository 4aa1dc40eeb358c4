"""Running chapters and building the book. A notebook needs only the names here."""

from volkit.book.chapter import Chapter, verdict_here
from volkit.book.summary_pages import show_findings, show_scorecard

__all__ = ["Chapter", "show_findings", "show_scorecard", "verdict_here"]
