"""HTML in which users' text stays text."""

from collections.abc import Iterable, Sequence
from html import escape


def tag(name: str, text: str, role: str = "") -> str:
    return f"<{name}{f' class={role}' * bool(role)}>{escape(text)}</{name}>" if text else ""


def table(rows: Iterable[Sequence[str]], cell_style: str = "") -> str:
    opening = f'<td style="{cell_style}">' if cell_style else "<td>"
    lines = ("".join(f"{opening}{escape(cell)}</td>" for cell in row) for row in rows)
    return f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"


def card(title: str, paragraphs: Iterable[str], rows: Iterable[Sequence[str]]) -> str:
    """For a notebook, which would read text between dollar signs as mathematics."""
    words = "".join(tag("p", each) for each in paragraphs)
    return f'<div class="tex2jax_ignore mathjax_ignore">{tag("b", title)}{words}{table(rows, "text-align:left")}</div>'
