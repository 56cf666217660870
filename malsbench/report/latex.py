"""A table as a LaTeX file. TeX itself fits it to the page, with the macros of templates/fit.tex."""

import re
import unicodedata
from functools import lru_cache

from malsbench.report.document import Cell, Table
from malsbench.report.names import as_shown
from malsbench.report.templating import render, source

_COMMANDS = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*`"},  # these can join what precedes
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "±": r"$\pm$",
    "²": "$^2$",
    "−": "$-$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "µ": r"$\mu$",
}
_PDFLATEX_KNOWS = "ßæÆœŒøØłŁ±×·–—‘’“”…°"
_ACCENTS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_LONGEST_WORD = 14  # characters: a longer one may be broken, or it could overflow its column
_GREEK_CAPITALS = "ΓΔΘΛΞΠΣΥΦΨΩ"


def _character(character: str) -> str:
    if character in _COMMANDS:
        return _COMMANDS[character]
    if character.isascii():
        return character if character.isprintable() else " "
    accent = unicodedata.normalize("NFD", character)[1:]
    if character in _PDFLATEX_KNOWS or (character <= "ž" and accent and accent in _ACCENTS):
        return character
    if character in _GREEK_CAPITALS or ("α" <= character <= "ω" and character not in "ος"):
        name = unicodedata.name(character).split()[-1].replace("LAMDA", "LAMBDA")
        return f"$\\{name.lower() if character.islower() else name.title()}$"
    return f"{{[}}U+{ord(character):04X}{{]}}"  # pdflatex would stop at it


def escape(text: str) -> str:
    """The text as LaTeX that prints it unchanged."""
    return re.sub("-(?=-)", "-{}", "".join(map(_character, text)))


@lru_cache(maxsize=4096)
def _breakable(text: str) -> str:
    """The text escaped, with places to break inside its long words."""
    words = []
    for word in as_shown(text).split():
        escaped = escape(word)
        if len(word) > _LONGEST_WORD or "U+" in escaped:
            escaped = r"\allowbreak{}".join(map(escape, re.findall(r"[a-z0-9.]{1,6}|.", word)))
        words.append(escaped)
    return " ".join(words)


def _cell(cell: Cell) -> str:
    text = _breakable(cell.text)
    if cell.spread:
        text += rf" $\pm$ {escape(cell.spread)}"
    if cell.marked:
        text = rf"\textbf{{{text}}}"
    if cell.aside:
        text += rf" {{\scriptsize({escape(cell.aside)})}}"
    if cell.sign:
        text += f" {escape(cell.sign)}"
    return text


def latex_table(table: Table, label: str) -> str:
    """The text of the table's file. It is referred to as tab:`label`."""
    return render(
        "table.tex",
        macros=source("fit.tex"),
        label=label,
        caption=_breakable(table.caption),
        keys=table.text_columns,
        header=list(map(_breakable, table.header)),
        rows=[list(map(_cell, row)) for row in table.cells()],
        footer=table.footer,
    )
