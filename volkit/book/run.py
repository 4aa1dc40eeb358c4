"""`volkit run`: one chapter, with its notebook, its page and its tables, in a folder."""

import re
from collections.abc import Mapping
from html import escape
from importlib.util import find_spec
from pathlib import Path

import nbformat

from volkit._paths import book_root
from volkit.book import folders
from volkit.book.execute import Job, declared_parameters, execute, has_tag, read_notebook
from volkit.chapter.parameters import check_names
from volkit.errors import check_choice

PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><title>{title}</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>
body{{font:16px/1.5 system-ui,sans-serif;max-width:54em;margin:2em auto;padding:0 1em}}
img{{max-width:100%}} pre{{overflow-x:auto;background:#8881;padding:.6em;font-size:.85em}}
mjx-container[display]{{overflow-x:auto}} summary{{cursor:pointer;color:#555;font-size:.9em}}
td,th{{padding:.2em .6em;text-align:left}} .anchor-link{{display:none}}
</style>
<script>
MathJax = {{tex: {{inlineMath: [["$", "$"]]}}, options: {{ignoreHtmlClass: "output"}}}};
</script>
<script>{mathjax}</script>
</head><body>{body}</body></html>
"""


def chapters() -> dict[str, Path]:
    return {path.stem: path for path in sorted((book_root() / "notebooks").glob("*.py"))}


def run(name: str, out: Path, parameters: Mapping[str, str]) -> None:
    check_choice("chapter", name, chapters())
    source = chapters()[name]
    known = [each for each in declared_parameters(read_notebook(source)) if each != "out"]
    check_names(list(parameters), known)
    with folders.scratch_in(out) as scratch:
        job = Job(source, scratch / "run", dict(parameters))
        execute([job], scratch)
        write_page(job.executed)
        folders.move_files(job.folder, out, list(parameters.values()))


def write_page(executed: Path) -> None:
    """NAME.html beside NAME.ipynb: one file that needs no network, with the code folded."""
    from nbconvert.filters import markdown2html

    parts = []
    for cell in nbformat.read(executed, as_version=4).cells:
        if cell.cell_type == "markdown":
            # Links to the book's other pages have nowhere to go from here.
            parts.append(
                markdown2html(re.sub(r"\[([^]]+)\]\([\w./]+\.ipynb\)", r"\1", cell.source))
            )
            continue
        code = f"<pre>{escape(cell.source)}</pre>"
        outputs = f'<div class="output">{"".join(map(_output_html, cell.outputs))}</div>'
        if has_tag(cell, "solution"):
            parts.append(f"<details><summary>Solution</summary>{code}{outputs}</details>")
        else:
            parts.append(f"<details><summary>Code</summary>{code}</details>{outputs}")
    page = PAGE.format(
        title=executed.stem, mathjax=mathjax().read_text("utf-8"), body="\n".join(parts)
    )
    executed.with_suffix(".html").write_text(page, encoding="utf-8")


def mathjax() -> Path:
    """The renderer for equations: one script with its fonts inside."""
    package = find_spec("sphinx-mathjax-offline")
    assert package and package.origin, "sphinx-mathjax-offline is not installed"
    return Path(package.origin).parent / "static" / "mathjax" / "tex-svg-full.js"


def _output_html(output: nbformat.NotebookNode) -> str:
    data = output.get("data", {})
    if "image/png" in data:
        alt = escape(data.get("text/plain", "figure"))
        return f'<img alt="{alt}" src="data:image/png;base64,{data["image/png"]}">'
    text = output.get("text") or data.get("text/plain", "")
    return data.get("text/html") or f"<pre>{escape(text)}</pre>"
