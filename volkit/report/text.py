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
    """Shows the sentences as a paragraph."""
    show_html(paragraph(*sentences))


def paragraph(*sentences: str) -> str:
    text = re.sub(r"(?<=[ (])-(?=\d)", "−", " ".join(filter(None, sentences)))
    return f"<p>{escape(text)}</p>" if text else ""


def box(text: str, kind: str = "") -> str:
    """A notice, with `commands` set as code."""
    html = re.sub(r"`([^`]+)`", r"<code>\1</code>", escape(text))
    return f'<p class="vk-box {kind}">{html}</p>'


def bullets(lines: Iterable[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(line)}</li>' for line in lines)}</ul>"


def listed(names: Iterable[object]) -> str:
    """'a, b and c', or 'none'."""
    words = [str(name) for name in names] or ["none"]
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
