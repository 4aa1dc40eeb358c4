"""The build's mechanics, on a book of two tiny pages."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time

import pytest

NOTEBOOK = "# %% [markdown]\n# # {}\n\n# %%\nimport sys\n\n# %%\n{}\n"


@pytest.fixture
def book(tmp_path, root):
    for folder in ("book", "notebooks", "data/published", "data/replicated"):
        (tmp_path / folder).mkdir(parents=True)
    shutil.copy(root / "data/sources.csv", tmp_path / "data")
    (tmp_path / "_config.yml").write_text('execute:\n  execute_notebooks: "off"\n')
    (tmp_path / "_toc.yml").write_text(
        "format: jb-book\nroot: index\nchapters:\n- glob: notebooks/*\n"
    )
    (tmp_path / "book/index.md").write_text("# Front\n")
    write(tmp_path, "one", "print('python is', sys.prefix)")
    return tmp_path


def write(book, name, code):
    (book / "notebooks" / f"{name}.py").write_text(NOTEBOOK.format(name, code))


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_only_what_changed_runs_again_in_our_own_environment(book, command, out_of_reach):
    foreign = book / "jupyter/kernels/python3"
    foreign.mkdir(parents=True)
    (foreign / "kernel.json").write_text(
        json.dumps({"argv": ["false"], "display_name": "", "language": "python"})
    )
    variables = out_of_reach | {
        "JUPYTER_PATH": str(book / "jupyter"),
        "JUPYTER_DATA_DIR": str(book / "jupyter"),
    }
    write(book, "two", "print(2)")
    first = command("build", cwd=book, **variables)
    assert first.returncode == 0, first.stderr
    assert "could not be reached" in first.stdout and "volkit fetch" in first.stdout
    assert f"python is {sys.prefix}" in (book / "_build/html/notebooks/one.html").read_text()
    assert "executed" not in command("build", cwd=book, **variables).stdout
    write(book, "two", "print(6 * 7111)")
    again = command("build", cwd=book, **variables).stdout
    assert "two: executed" in again and "one: executed" not in again
    assert "42666" in (book / "_build/html/notebooks/two.html").read_text()
    assert command("build", "--check", cwd=book, **variables).returncode == 2


def test_a_failure_or_interruption_leaves_the_previous_book(book, command):
    assert command("build", cwd=book).returncode == 0
    before = contents(book / "_build")

    write(book, "two", "1 / 0")
    failed = command("build", cwd=book)
    assert (
        failed.returncode == 1
        and "two.py, cell 3" in failed.stderr
        and "ZeroDivision" in failed.stderr
    )
    assert contents(book / "_build") == before

    write(book, "two", "open('started', 'w').close(); import time; time.sleep(60)")
    options = dict(
        cwd=book, env=os.environ | {"VOLKIT_OFFLINE": "1"}, stderr=subprocess.PIPE, text=True
    )
    with subprocess.Popen([sys.executable, "-m", "volkit", "build"], **options) as process:
        while not (book / "started").exists() and process.poll() is None:
            time.sleep(0.1)
        process.send_signal(signal.SIGINT)
        assert "Interrupted in two.py, cell 3" in process.communicate()[1]
    assert process.returncode == 130 and contents(book / "_build") == before

    (book / "notebooks/two.py").unlink()
    (book / "book/index.md").write_text("# Front\n\n[a broken link](nowhere.md)\n")
    warned = command("build", cwd=book)
    assert warned.returncode == 1 and "nowhere" in warned.stderr
    assert contents(book / "_build") == before


def test_a_strangers_html_folder_is_not_replaced(book, command):
    (book / "site/html").mkdir(parents=True)
    assert "is not a built book" in command("build", "--out", "site", cwd=book).stderr
