"""Markdown's tables as rows of plain cells. markdown-it-py splits the rows and parses the cells.

Its own rule for tables is not used: that drops the cells beyond the header's width without a word.
"""

import re
from collections.abc import Iterator
from functools import cache
from itertools import takewhile
from typing import Any

from malsbench.files.emphasis import as_marked_up
from malsbench.files.latex import Line, plain_latex

_RULE = re.compile(r"^[ \t]*\|?[ \t]*:?-+:?[ \t]*(\|[ \t]*:?-+:?[ \t]*)+\|?[ \t]*$", re.MULTILINE)
_MARKUP, _LATEX = re.compile(r"[*_`<&\[\\]"), re.compile(r"\$|\\[A-Za-z]")
_TAGS = {"br": " ", "sup": "^"}  # what an opening tag leaves. Those that only style leave nothing.
_STYLES = {"b", "i", "u", "em", "strong", "ins", "mark", "sub", "span", "font", "small"}


def is_markdown(text: str) -> bool:
    return "|" in text[: 10**6] and bool(_RULE.search(text, 0, 10**6))


def markdown_tables(text: str) -> Iterator[tuple[str, list[Line]]]:
    """Each table's caption and its rows. The caption is its heading, and the text just above it."""
    lines, heading, above, row = text.split("\n"), "", "", 0
    while row < len(lines):
        line, row = lines[row].strip(), row + 1
        if "|" in line and row < len(lines) and _RULE.match(lines[row]):
            body = list(takewhile(lambda x: "|" in x[1], enumerate(lines[row + 1 :], row + 2)))
            rows = [(number, _cells(x)) for number, x in [(row, line), *body] if not _RULE.match(x)]
            yield ": ".join(filter(None, [heading, above])), rows
            row, above = row + 1 + len(body), ""
        elif re.match(r"#+ ", line):
            heading, above = plain_cell(line.lstrip("# ")), ""
        elif line.strip("-=*_"):
            above = plain_cell(re.sub(r"^[-*+] ", "", line))


def _cells(line: str) -> list[str]:
    from markdown_it.rules_block.table import escapedSplit

    cells = escapedSplit(re.sub(r"^\s*\||(?<!\\)\|\s*$", "", line))
    return [as_marked_up(plain_cell(cell), cell) for cell in cells]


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
    """What a token of inline Markdown prints."""
    if token.type != "html_inline":
        return str(token.content)
    tag = re.match(r"<(/?)(\w*)", token.content)
    closing, name = tag.groups() if tag else ("", "")
    if name.lower() in _TAGS:
        return "" if closing else _TAGS[name.lower()]
    return "" if name.lower() in _STYLES else str(token.content)
