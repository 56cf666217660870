"""Markdown's tables as rows of plain cells. markdown-it-py splits the rows and parses the cells.

Its own rule for tables is not used: that drops the cells beyond the header's width without a word.
"""

import re
from collections.abc import Iterator
from functools import cache
from typing import Any

from malsbench.files.latex import Line, plain_latex

_RULE = re.compile(r"^[ \t]*\|?[ \t]*:?-+:?[ \t]*(\|[ \t]*:?-+:?[ \t]*)+\|?[ \t]*$", re.MULTILINE)
_MARKUP, _LATEX = re.compile(r"[*_`<&\[\\]"), re.compile(r"\$|\\[A-Za-z]")
_TAGS = {"br": " ", "sup": "^"}  # what an opening tag leaves. Those that only style leave nothing.
_STYLES = {"b", "i", "u", "em", "strong", "ins", "mark", "sub", "span", "font", "small"}


def is_markdown(text: str) -> bool:
    return "|" in text[:100_000] and bool(_RULE.search(text, 0, 100_000))


def markdown_tables(text: str) -> Iterator[list[Line]]:
    """Each table's rows. The text above a table comes first, as rows of one cell."""
    from markdown_it.rules_block.table import escapedSplit

    rows: list[Line] = []
    rules = 0
    for number, line in enumerate(text.split("\n"), 1):
        if not _RULE.match(line):
            cells = escapedSplit(re.sub(r"^\s*(\||#+ )|(?<!\\)\|\s*$", "", line))
            rows.append((number, list(map(plain_cell, cells))))
            continue
        rules += 1
        start = len(rows) - 1  # the header, and the lines of text above it
        while start > 0 and len(rows[start - 1][1]) == 1:
            start -= 1
        if rules > 1 and start < len(rows) - 1:
            yield rows[:start]
            rows = rows[start:]
    yield rows


def plain_cell(cell: str) -> str:
    """A cell without its bold type, links and the like, in Markdown, HTML or LaTeX."""
    has_latex = _LATEX.search(cell)
    if _MARKUP.search(cell):
        protected = cell.replace("\\", "\\\\") if has_latex else cell
        (inline,) = _parser().parseInline(protected)
        cell = "".join(map(_shown, inline.children))
    return plain_latex(cell) if has_latex else cell.strip()


@cache
def _parser() -> Any:
    from markdown_it import MarkdownIt

    return MarkdownIt("commonmark")


def _shown(token: Any) -> str:
    if token.type != "html_inline":
        return str(token.content)
    tag = re.match(r"<(/?)(\w*)", token.content)
    closing, name = tag.groups() if tag else ("", "")
    if name.lower() in _TAGS:
        return "" if closing else _TAGS[name.lower()]
    return "" if name.lower() in _STYLES else str(token.content)
