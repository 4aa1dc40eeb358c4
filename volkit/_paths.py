"""Where the book's sources are: notebooks, pages, and the published and recorded numbers."""

import os
from pathlib import Path

PACKAGE = Path(__file__).parent
SOURCES = (
    "_config.yml",
    "_toc.yml",
    "book",
    "notebooks",
    "data/README.md",
    "data/sources.csv",
    "data/published",
    "data/replicated",
)


def shipped_root() -> Path:
    """The sources that came with this installation: the checkout, or the wheel's copy."""
    return PACKAGE.parent if _is_book(PACKAGE.parent) else PACKAGE / "_book"


def book_root() -> Path:
    """The copy of the book that the working folder lies in, or else the shipped one."""
    here = Path(os.getcwd())
    return next((path for path in (here, *here.parents) if _is_book(path)), shipped_root())


def _is_book(folder: Path) -> bool:
    return all((folder / name).exists() for name in ("_toc.yml", "notebooks", "data/published"))
