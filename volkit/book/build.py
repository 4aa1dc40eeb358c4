"""`volkit build`: execute what has changed, and make the Jupyter Book from it."""

import hashlib
import json
import shutil
import subprocess
import sys
from collections.abc import Collection, Iterable, Sequence
from importlib.metadata import version
from pathlib import Path

import nbformat

from volkit._paths import PACKAGE, book_root
from volkit.book import folders
from volkit.book.execute import Job, NotebookFailed, execute, fold_solutions, read_notebook
from volkit.book.run import chapters, mathjax, write_page
from volkit.chapter.chapter import LIBRARIES
from volkit.data import sources
from volkit.errors import DataUnavailable, InputError, check_choice
from volkit.report.grading import read_rows
from volkit.report.scorecard import disagreements

STAMP = ".fingerprint"
NOT_EXECUTED = "```{note}\nThis page was not executed in this build, so it shows no results.\n```"


def build(out: Path, only: Sequence[str] = (), record: bool = False, check: bool = False) -> Path:
    """Returns the book's front page. Each notebook's run is kept in `out`/runs."""
    root, out = book_root(), out.resolve()
    pages = {path.stem: path for path in sorted((root / "book").rglob("*.py"))}
    notebooks = chapters() | pages
    for name in only:
        check_choice("chapter", name, notebooks)
    if (out / "html").exists() and not (out / "html" / STAMP).exists():
        raise InputError(f"{out / 'html'} exists and is not a built book. Choose another --out.")
    present = _fetch_data(required=record or check)
    summaries = {name: path for name, path in pages.items() if path.parent == root / "book"}
    selected = {name: notebooks[name] for name in only} or notebooks
    code = _digest([*PACKAGE.rglob("*.py"), *PACKAGE.rglob("*.css")], *map(version, LIBRARIES))

    def fingerprint(name: str) -> str:
        inputs = [notebooks[name], *(root / "data" / "published").glob(f"{name}.csv")]
        if name in summaries:
            inputs += [root / "_toc.yml", *(root / "data" / "replicated").glob("*.csv")]
        is_lesson = name in pages and name not in summaries
        return _digest(inputs, code, *([] if is_lesson else present))

    at_start: dict[str, str] = {}
    with folders.scratch_in(out) as scratch:

        def keep(job: Job, seconds: float) -> None:
            name = job.source.stem
            if name not in pages:
                write_page(job.executed)
            (job.folder / STAMP).write_text(at_start[name])
            folders.replace_folder(job.folder, out / "runs" / name, scratch)
            print(f"  {name}: executed in {seconds:.0f} s", flush=True)

        def refresh(names: Collection[str]) -> None:
            # Taken now, so that a notebook edited during the build counts as changed next time.
            at_start.update({name: fingerprint(name) for name in names})
            stale = [name for name in names if _stamp(out / "runs" / name) != at_start[name]]
            # The longest files first is a fair guess at the slowest first.
            stale.sort(key=lambda name: -notebooks[name].stat().st_size)
            jobs = [Job(notebooks[name], scratch / "runs" / name) for name in stale]
            execute(jobs, scratch, offline=True, on_done=keep)

        if record:  # the summary pages read the record, so they wait for it
            refresh(selected.keys() - summaries.keys())
        else:
            refresh(selected | summaries)
        for name in selected if record or check else ():
            _settle_record(name, out / "runs" / name, record)
        refresh(summaries)
        current = [name for name in notebooks if _stamp(out / "runs" / name) == fingerprint(name)]
        prose = [path for path in (root / "book").rglob("*") if path.is_file()]
        stamp = _digest(
            [root / "_config.yml", root / "_toc.yml", *prose, *chapters().values()],
            code,
            *map(fingerprint, current),
        )
        if _stamp(out / "html") != stamp:
            executed = {name: out / "runs" / name / f"{name}.ipynb" for name in current}
            html = _render(root, scratch, notebooks, executed)
            (html / STAMP).write_text(stamp)
            folders.replace_folder(html, out / "html", scratch)
    return out / "html" / "index.html"


def _fetch_data(required: bool) -> list[str]:
    """The hashes of the papers' files that are at hand. One failed download ends the attempts."""
    present, failure = [], None
    for name in sources.market_files():
        if failure is None or (sources.data_folder() / name).exists():
            try:
                present.append(sources.checked_hash(name))
            except DataUnavailable as error:
                failure = error
    if failure and required:
        raise DataUnavailable(f"{failure} {sources.HOW_TO_FETCH}")
    if failure:
        print(
            f"{failure} Chapters without their data run on the sample.\n{sources.HOW_TO_FETCH}",
            flush=True,
        )
    return present


def _settle_record(name: str, run: Path, rewrite: bool) -> None:
    """Rewrites data/replicated/ from a run on the paper's data, or fails if the two disagree."""
    if not (run / "run.json").exists() or not json.loads((run / "run.json").read_text())["graded"]:
        return
    folder = book_root() / "data" / "replicated"
    for fresh, recorded in (("results.csv", f"{name}.csv"), ("claims.csv", f"{name}-claims.csv")):
        if rewrite:
            shutil.copyfile(run / fresh, folder / recorded)
        elif not (folder / recorded).exists():
            raise NotebookFailed(f"data/replicated/{recorded} is missing: run `make record`.")
        elif found := disagreements(read_rows(run / fresh), read_rows(folder / recorded)):
            lines = "\n".join(found[:10])
            raise NotebookFailed(
                f"A fresh run disagrees with data/replicated/{recorded} in {len(found)} places:\n"
                f"{lines}\nIf the change is meant, run `make record`."
            )
    print(f"  {name}: {'recorded' if rewrite else 'agrees with the record'}", flush=True)


def _render(
    root: Path, scratch: Path, notebooks: dict[str, Path], executed: dict[str, Path]
) -> Path:
    """The pages of book/ go to the top of the staged book, so that index.html is the front page."""
    stage = scratch / "book"
    shutil.copytree(
        root / "book", stage, ignore=shutil.ignore_patterns("*.py", "*.ipynb", ".*", "__*")
    )
    for name in ("_config.yml", "_toc.yml"):
        shutil.copyfile(root / name, stage / name)
    for name, source in notebooks.items():
        base = root / "book" if source.is_relative_to(root / "book") else root
        page = stage / source.relative_to(base).with_suffix(".ipynb")
        page.parent.mkdir(exist_ok=True)
        if name in executed:
            shutil.copyfile(executed[name], page)
        else:
            notebook = fold_solutions(read_notebook(source))
            notebook.cells.insert(1, nbformat.v4.new_markdown_cell(NOT_EXECUTED))
            nbformat.write(notebook, page)
    entry = "from jupyter_book.cli.main import main; main()"
    command = [sys.executable, "-P", "-c", entry, "build", str(stage), "-W", "--keep-going", "-q"]
    result = subprocess.run(command, capture_output=True, text=True, stdin=subprocess.DEVNULL)
    if result.returncode:
        lines = (result.stdout + result.stderr).replace(f"{stage}/", "").splitlines()
        problems = [line for line in lines if "WARNING" in line or "ERROR" in line] or lines[-15:]
        raise NotebookFailed("Jupyter Book could not make the pages:\n" + "\n".join(problems))
    html = stage / "_build" / "html"
    # Added only now: Jupyter Book would load a script in _static a second time, on every page.
    shutil.copyfile(mathjax(), html / "_static" / "mathjax.js")
    return html


def _stamp(folder: Path) -> str | None:
    return (folder / STAMP).read_text() if (folder / STAMP).exists() else None


def _digest(files: Iterable[Path], *texts: str) -> str:
    digest = hashlib.sha256("\n".join(texts).encode())
    for path in sorted(files):
        digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()
