"""Running notebooks with papermill, each in a process of its own, in this Python environment."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import jupytext
import nbformat

from volkit._parallel import default_jobs
from volkit.chapter.parameters import assigned_names
from volkit.data.user import FILE_OPTIONS
from volkit.errors import InputError, NotebookFailed

KERNEL = "volkit-private"
STANDARD_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
USER_ERRORS = ("InputError", "DataUnavailable")


@dataclass
class Job:
    """A notebook, its parameters, and an empty folder for what it writes."""

    source: Path
    folder: Path
    parameters: dict[str, Any] = field(default_factory=dict)

    @property
    def executed(self) -> Path:
        return self.folder / f"{self.source.stem}.ipynb"


def read_notebook(source: Path) -> nbformat.NotebookNode:
    notebook = jupytext.read(source, fmt="py:percent")
    notebook.metadata = {"kernelspec": STANDARD_KERNEL}
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
    return nbformat.from_dict(notebook)


def has_tag(cell: nbformat.NotebookNode, tag: str) -> bool:
    return tag in cell.metadata.get("tags", [])


def execute(
    jobs: Sequence[Job],
    scratch: Path,
    offline: bool = False,
    on_done: Callable[[Job, float], None] | None = None,
) -> None:
    """Runs as many at a time as there are cores. The first failure stops them all."""
    cores, waiting = default_jobs(), list(jobs)
    workers = max(1, min(cores, len(jobs), 6))
    environment = _environment(scratch, offline) | {"VOLKIT_JOBS": str(cores // workers)}
    running: list[tuple[Job, subprocess.Popen[bytes], float]] = []
    try:
        while waiting or running:
            while waiting and len(running) < workers:
                job = waiting.pop(0)
                running.append((job, _start(job, scratch, environment), time.monotonic()))
            time.sleep(0.1)
            for entry in [entry for entry in running if entry[1].poll() is not None]:
                running.remove(entry)
                job, process, started = entry
                if process.returncode:
                    raise _failure(job, scratch)
                _tidy(job)
                if on_done:
                    on_done(job, time.monotonic() - started)
    except KeyboardInterrupt:
        places = "; ".join(_place(job) for job, _, _ in running)
        raise KeyboardInterrupt(f"Interrupted in {places}." if places else "") from None
    finally:
        for _, process, _ in running:
            _stop(process)


def _environment(scratch: Path, offline: bool) -> dict[str, str]:
    """With a kernel of our own ahead of the user's, so that no registered one is ever picked."""
    folder = scratch / "jupyter" / "kernels" / KERNEL
    folder.mkdir(parents=True, exist_ok=True)
    command = [sys.executable, "-P", "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    spec = {"argv": command, "display_name": KERNEL, "language": "python"}
    (folder / "kernel.json").write_text(json.dumps(spec))
    settings = {
        "JUPYTER_PATH": str(scratch / "jupyter"),
        "IPYTHONDIR": str(scratch / "ipython"),  # no start-up files, no history
        **dict.fromkeys(["OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"], "1"),
    }
    inherited = {key: value for key, value in os.environ.items() if key != "JPY_SESSION_NAME"}
    return inherited | settings | ({"VOLKIT_OFFLINE": "1"} if offline else {})


def _start(job: Job, scratch: Path, environment: dict[str, str]) -> subprocess.Popen[bytes]:
    notebook = read_notebook(job.source)
    declared = declared_parameters(notebook)
    parameters = job.parameters | ({"out": str(job.folder)} if "out" in declared else {})
    if any(parameters.get(option) for option in FILE_OPTIONS):
        notebook.cells = [cell for cell in notebook.cells if not has_tag(cell, "paper-only")]
    job.folder.mkdir(parents=True, exist_ok=True)
    unexecuted = scratch / f"{job.source.stem}.in.ipynb"
    nbformat.write(notebook, unexecuted)
    command = [sys.executable, "-P", "-m", "papermill", str(unexecuted), str(job.executed)]
    command += ["--kernel", KERNEL, "--no-progress-bar", "--start-timeout", "300"]
    for name, value in parameters.items():
        command += ["--parameters_raw", name, str(value)]
    with open(_log(job, scratch), "wb") as log:
        return subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            env=environment,
            start_new_session=True,
        )


def declared_parameters(notebook: nbformat.NotebookNode) -> list[str]:
    cells = [cell for cell in notebook.cells if has_tag(cell, "parameters")]
    return assigned_names(cells[0].source) if cells else []


def _log(job: Job, scratch: Path) -> Path:
    return scratch / f"{job.source.stem}.log"


def _stop(process: subprocess.Popen[bytes]) -> None:
    process.terminate()  # papermill then shuts its kernel down
    try:
        process.wait(5)
    except subprocess.TimeoutExpired:
        process.kill()  # and a kernel ends itself when its parent has gone
        process.wait()


def _saved_cells(job: Job) -> list[nbformat.NotebookNode]:
    for _ in range(5):  # papermill may be in the middle of saving
        try:
            cells = nbformat.read(job.executed, as_version=4).cells
        except (OSError, ValueError):
            time.sleep(0.05)
        else:
            added = ("injected-parameters", "papermill-error-cell-tag")
            return [cell for cell in cells if not any(has_tag(cell, tag) for tag in added)]
    return []


def _place(job: Job) -> str:
    for number, cell in enumerate(_saved_cells(job), start=1):
        status = cell.metadata.get("papermill", {}).get("status")
        if cell.cell_type == "code" and status != "completed":
            return f"{job.source.name}, cell {number} ({cell.source.partition(chr(10))[0][:60]!r})"
    return f"{job.source.name}, before its first cell"


def _failure(job: Job, scratch: Path) -> Exception:
    outputs = [output for cell in _saved_cells(job) for output in cell.get("outputs", [])]
    for error in (output for output in outputs if output.output_type == "error"):
        if error.ename in USER_ERRORS:
            return InputError(f"{error.evalue}\nIn {_place(job)}.")
        return NotebookFailed(f"{_place(job)} failed with {error.ename}: {error.evalue}")
    last_line = _log(job, scratch).read_text(errors="replace").strip().rpartition("\n")[2]
    return NotebookFailed(f"{_place(job)} stopped: {last_line}")


def _tidy(job: Job) -> None:
    """Leaves a notebook that opens anywhere, with no trace of this run's scratch folder."""
    notebook = nbformat.read(job.executed, as_version=4)
    notebook.metadata.kernelspec = STANDARD_KERNEL
    notebook.metadata.pop("papermill", None)
    for cell in notebook.cells:
        cell.metadata.pop("papermill", None)
        cell.metadata.pop("execution", None)
        if has_tag(cell, "injected-parameters"):
            lines = [line for line in cell.source.splitlines() if not line.startswith("out = ")]
            cell.source = "\n".join(lines) if len(lines) > 1 else ""
    notebook.cells = [cell for cell in notebook.cells if cell.source]
    nbformat.write(fold_solutions(notebook), job.executed)


def fold_solutions(notebook: nbformat.NotebookNode) -> nbformat.NotebookNode:
    """Also hands each figure's alternative text to the book's renderer."""
    for cell in notebook.cells:
        options: dict[str, Any] = {}
        if has_tag(cell, "solution"):
            cell.metadata["tags"] = ["solution", "hide-cell"]
            cell.metadata["jupyter"] = {"source_hidden": True, "outputs_hidden": True}
            options = {
                "code_prompt_show": "Show the solution",
                "code_prompt_hide": "Hide the solution",
            }
        for output in cell.get("outputs", []):
            if alt := output.get("metadata", {}).get("image/png", {}).get("alt"):
                options["image"] = {"alt": alt}
        if options:
            cell.metadata["mystnb"] = options
    return notebook
