"""Runs every command and code sample of the README and the manual, and the installed wheel."""

import ast
import importlib
import inspect
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from volkit.data import sources

ROOT = Path(__file__).parents[2]
GUIDE = [*sorted(ROOT.glob("book/guide/*.md")), ROOT / "book/course/instructors.md"]
PUBLIC = [
    "volkit",
    "volkit.data",
    "volkit.models",
    "volkit.models.terms",
    "volkit.evaluation",
    "volkit.report",
    "volkit.book",
]


def samples(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


def shell(script, folder, **variables):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    inherited = {
        key: value for key, value in os.environ.items() if not key.startswith(("MAKE", "PYTEST"))
    }
    environment = inherited | {"PATH": path, "VOLKIT_OFFLINE": "1"} | variables
    result = subprocess.run(
        ["bash", "-ec", script], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert result.returncode == 0, f"{script}\n{result.stdout[-3000:]}\n{result.stderr[-3000:]}"
    return result.stdout


@pytest.fixture
def checkout(tmp_path):
    """A copy of the tracked files."""
    for name in shell("git ls-files", ROOT).splitlines():
        (tmp_path / "checkout" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / "checkout" / name)
    return tmp_path / "checkout"


def check_sample_book(html):
    assert "built without all of the papers" in (html / "index.html").read_text()
    assert "1,615 numbers" in (html / "scorecard.html").read_text()
    chapters = list(html.glob("notebooks/*.html"))
    assert len(chapters) == 6
    for chapter in chapters:
        page = chapter.read_text()
        assert "run on the sample data" in page and 'class="vk-paper"' not in page


def test_the_api_page_lists_exactly_the_public_names():
    page = (ROOT / "book/guide/api.md").read_text(encoding="utf-8")
    listed = {module: set() for module in PUBLIC}
    for module, names in re.findall(r"^\| `(volkit[\w.]*)`[^|]*\|(.*)\|$", page, re.M):
        listed[module] |= set(re.findall(r"`(\w+)`", names))
    assert listed == {module: set(importlib.import_module(module).__all__) for module in PUBLIC}


@pytest.mark.parametrize("module", PUBLIC)
def test_every_public_name_has_help_of_its_own(module):
    package = importlib.import_module(module)
    named = [getattr(package, name) for name in package.__all__]
    owners = [each for each in named if inspect.isclass(each) or inspect.isfunction(each)]
    assert owners and [each.__name__ for each in owners if not each.__doc__] == []


def test_the_books_own_pages_import_public_names_only():
    """Readers keep copies of these pages, which must run on later releases."""
    pages = [*ROOT.glob("notebooks/*.py"), *ROOT.glob("book/**/*.py")]
    assert len(pages) >= 14
    for page in pages:
        for node in ast.walk(ast.parse(page.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("volkit"):
                assert node.module in PUBLIC, page.name
                modules = [name.rpartition(".")[2] for name in PUBLIC]
                allowed = {*importlib.import_module(node.module).__all__, *modules}
                assert {each.name for each in node.names} <= allowed, page.name


@pytest.mark.book
def test_the_readme_in_a_fresh_checkout_with_the_data_out_of_reach(
    checkout, out_of_reach, write_own_files
):
    write_own_files(checkout)
    for script in samples(ROOT / "README.md", "bash"):
        shell(script, checkout, **out_of_reach, VOLKIT_NO_SKIPS="")
    check_sample_book(checkout / "_build/html")
    for target in re.findall(
        r"`(make [\w-]+)`", "".join(page.read_text() for page in [ROOT / "README.md", *GUIDE])
    ):
        shell(f"{target} --dry-run", checkout)


@pytest.mark.book
@pytest.mark.parametrize("page", GUIDE, ids=lambda page: page.stem)
def test_the_samples_of_a_page(page, checkout, pinned, write_own_files):
    for name in sources.catalogue():
        pinned(name)
    write_own_files(checkout)
    (checkout / "samples.py").write_text("\n".join(samples(page, "python")))
    scripts = [*samples(page, "bash"), "python -P samples.py"]
    assert len(scripts) > 1 or samples(page, "python")
    for script in scripts:
        shell(script, checkout)


@pytest.mark.book
def test_the_wheel_builds_the_book_outside_the_checkout(checkout, tmp_path, out_of_reach):
    script = f"""
        pip wheel --quiet --no-deps --wheel-dir dist {checkout}
        python -m venv fresh
        fresh/bin/pip install --quiet --constraint {ROOT}/constraints.txt dist/*.whl
        rm -r {checkout}
        fresh/bin/volkit build
        fresh/bin/volkit init copy
    """
    shell(script, tmp_path, **out_of_reach)
    check_sample_book(tmp_path / "_build/html")
    assert (tmp_path / "copy/notebooks/shi2019.py").exists()
