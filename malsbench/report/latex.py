"""A table as a LaTeX file."""

import re
import unicodedata

from malsbench.report.document import Cell, Table
from malsbench.report.templating import render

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
    "²": "$^2$",
    "−": "$-$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "µ": r"$\mu$",
}
_PDFLATEX_KNOWS = "ßæÆœŒøØłŁ±×·–—‘’“”…°"
_ACCENTS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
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
    return re.sub("-(?=-)", "-{}", "".join(map(_character, text)))


def _cell(cell: Cell) -> str:
    text = rf"\textbf{{{escape(cell.text)}}}" if cell.marked else escape(cell.text)
    return rf"{text} {{\scriptsize({escape(cell.aside)})}}" if cell.aside else text


def latex_table(table: Table) -> str:
    text_column = "p{7cm}" if table.prose else "l"
    return render(
        "table.tex",
        caption=escape(table.caption),
        columns=text_column * table.text_columns + "r" * (len(table.header) - table.text_columns),
        header=[escape(title) for title in table.header],
        rows=[[_cell(cell) for cell in row] for row in table.cells()],
    )
