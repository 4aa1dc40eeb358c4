"""Putting sentences and HTML on a notebook's page. All text is escaped on the way."""

import re
from collections.abc import Iterable
from html import escape, unescape
from pathlib import Path

STYLE = f"<style>{Path(__file__).with_name('style.css').read_text(encoding='utf-8')}</style>"


def show_html(html: str, display_id: str | None = None, update: bool = False) -> None:
    from IPython.display import display

    plain = unescape(re.sub(r"\s*<[^>]+>\s*", " ", html)).strip()
    bundle = {"text/html": STYLE + html, "text/plain": re.sub(r" +", " ", plain)}
    display(bundle, raw=True, display_id=display_id, update=update)


def say(*sentences: str) -> None:
    """A paragraph."""
    show_html(f"<p>{escape(' '.join(filter(None, sentences)))}</p>")


def box(text: str, kind: str = "") -> str:
    return f'<p class="vk-box {kind}">{escape(text)}</p>'


def bullets(lines: Iterable[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(line)}</li>' for line in lines)}</ul>"


def listed(names: Iterable[object]) -> str:
    """'a, b and c', or 'none'."""
    words = [str(name) for name in names] or ["none"]
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
