"""Running chapters and building the book. A notebook needs only the names here."""

from volkit.book.chapter import Chapter, sample_notice, verdict_here

__all__ = ["Chapter", "sample_notice", "verdict_here"]
