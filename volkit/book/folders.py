"""Writing output so that a failure leaves the previous output whole."""

import os
import tempfile
from pathlib import Path

from volkit._outputs import scratch_in as scratch_in
from volkit.errors import InputError


def replace_folder(new: Path, destination: Path, scratch: Path) -> None:
    old = Path(tempfile.mkdtemp(dir=scratch)) / "old"
    destination.parent.mkdir(parents=True, exist_ok=True)
    try:
        if destination.exists():
            destination.rename(old)
        new.rename(destination)
    finally:
        if old.exists() and not destination.exists():
            old.rename(destination)


def move_files(source: Path, destination: Path, inputs: list[str]) -> None:
    """Moves every file, replacing those of the same name unless one of them is an input."""
    moves = {path: destination / path.relative_to(source) for path in source.rglob("*.*")}
    protected = {Path(spec.split("::")[0]).expanduser().resolve() for spec in inputs}
    for path in moves.values():
        if path.resolve() in protected:
            raise InputError(f"The output would overwrite the input {path.name}. Change --out.")
    for path, target in moves.items():
        target.parent.mkdir(exist_ok=True)
        os.replace(path, target)
