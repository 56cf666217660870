"""A table as a LaTeX file."""

import re
import unicodedata

from malsbench.report.document import Cell, Table
from malsbench.report.latex_layout import column_widths, parts_of, width_of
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
    "±": r"$\pm$",
    "²": "$^2$",
    "−": "$-$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "µ": r"$\mu$",
}
_PDFLATEX_KNOWS = "ßæÆœŒøØłŁ±×·–—‘’“”…°"
_ACCENTS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_SENTENCE_END = r"(?<!Table \d)(?<!Table \d\d)\.(?: |$)"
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


def _breakable(text: str, longest: float = 48) -> str:
    """Escaped, with places to break inside each word of over `longest` points."""
    words = []
    for word in text.split():
        pieces = [word] if width_of(Cell(word)) < longest else re.findall(r"[a-z0-9.]{1,6}|.", word)
        words.append(r"\hspace{0pt}".join(map(escape, pieces)))
    return " ".join(words)


def _cell(cell: Cell, width: float, left: bool, top: bool = True) -> str:
    wraps = width_of(cell) > width
    text = (_breakable if wraps else escape)(cell.text)
    text = rf"\textbf{{{text}}}" if cell.marked else text
    text += rf" {{\scriptsize({escape(cell.aside)})}}" * bool(cell.aside)
    text += f" {escape(cell.sign)}" * bool(cell.sign)
    if wraps:
        side = "right" if left else "left"
        return rf"\parbox[{'t' if top else 'b'}]{{{width:.0f}pt}}{{\ragged{side} {text}\strut}}"
    return text


def latex_table(table: Table, label: str) -> str:
    """As one or more floats. The second has the label `label`-2, and so on."""
    widths, cells, keys = column_widths(table), table.cells(), table.text_columns
    parts = []
    for number, (columns, rows) in enumerate(parts_of(table, widths), 1):
        caption = (
            table.caption
            if number == 1
            else f"{re.split(_SENTENCE_END, table.caption)[0]} (continued)."
        )
        parts.append(
            {
                "caption": _breakable(caption, 150),
                "label": label + f"-{number}" * (number > 1),
                "columns": "l" * keys + "r" * (len(columns) - keys),
                "header": [
                    _cell(Cell(table.header[i]), widths[i], i < keys, False) for i in columns
                ],
                "rows": [[_cell(cells[r][i], widths[i], i < keys) for i in columns] for r in rows],
                "footer_at": len(cells) - table.footer - rows.start,
            }
        )
    return render("table.tex", parts=parts)
