"""`volkit init`: an editable copy of the book's sources."""

import shutil
from pathlib import Path

import jupytext

from volkit._paths import SOURCES, shipped_root
from volkit.book import folders
from volkit.book.execute import has_tag
from volkit.errors import InputError


def init(folder: Path, student: bool = False) -> None:
    """With `student`, each solution gives way to an empty cell."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} exists and is not an empty folder. Choose a new one.")
    with folders.scratch_in(folder) as scratch:
        for name in SOURCES:
            source = shipped_root() / name
            for path in source.rglob("*") if source.is_dir() else [source]:
                if path.is_file() and path.suffix not in (".pyc", ".ipynb"):
                    copy = scratch / path.relative_to(shipped_root())
                    copy.parent.mkdir(parents=True, exist_ok=True)
                    shutil.copyfile(path, copy)
        for path in scratch.rglob("*.py") if student else ():
            notebook = jupytext.read(path, fmt="py:percent")
            for cell in notebook.cells:
                if has_tag(cell, "solution"):
                    cell.source, cell.metadata = "# Your answer", {}
            jupytext.write(notebook, path, fmt="py:percent")
        for path in scratch.iterdir():
            path.rename(folder / path.name)
