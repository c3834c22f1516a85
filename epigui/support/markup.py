"""HTML in which users' text stays text."""

from collections.abc import Iterable, Sequence
from html import escape


def tag(name: str, text: str, role: str = "") -> str:
    """Empty if the text is."""
    if not text:
        return ""
    opening = f"<{name} class={role}>" if role else f"<{name}>"
    return f"{opening}{escape(text)}</{name}>"


def table(rows: Iterable[Sequence[str]], cell_style: str = "") -> str:
    opening = f'<td style="{cell_style}">' if cell_style else "<td>"
    lines = []
    for row in rows:
        cells = "".join(f"{opening}{escape(cell)}</td>" for cell in row)
        lines.append(f"<tr>{cells}</tr>")
    return f"<table>{''.join(lines)}</table>"


def card(title: str, paragraphs: Iterable[str], rows: Iterable[Sequence[str]]) -> str:
    """For a notebook, which would read text between dollar signs as mathematics."""
    words = "".join(tag("p", paragraph) for paragraph in paragraphs)
    content = tag("b", title) + words + table(rows, "text-align:left")
    return f'<div class="tex2jax_ignore mathjax_ignore">{content}</div>'
