"""Running chapters and building the book. A notebook needs only the names here."""

from volkit.book.chapter import Chapter, verdict_here

__all__ = ["Chapter", "verdict_here"]
