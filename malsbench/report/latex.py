"""A table as a LaTeX file. TeX itself fits it to the page, with macros that all tables share."""

import re
from collections.abc import Mapping
from functools import lru_cache

from pylatexenc.latexencode import (
    RULE_DICT,
    UnicodeToLatexConversionRule,
    UnicodeToLatexEncoder,
    get_builtin_uni2latex_dict,
)

from malsbench.report.document import CONTROL, Cell, Table
from malsbench.report.names import as_shown
from malsbench.report.templating import render

MACROS = "malsbench-macros.tex"
_LONGEST_WORD = 14  # characters: a longer one may be broken, or it could overflow its column
# Many of pylatexenc's commands need further packages or fonts. These need none.
_NEEDS_NO_PACKAGE = re.compile(r"""\\(?:[&%$#_{}]|[`'^"~=.uvHcr]\{?\\?\w\}?|ss|ae|AE|oe|OE|[oOlL]
    |text(?:backslash|ascii(?:tilde|circum)|e[mn]dash|quote(?:dbl)?(?:left|right)|ellipsis|degree|times|periodcentered)
    |ensuremath\{(?:[<>-]|\\(?:[a-z]+|[A-Z][a-z]+))\})""", re.VERBOSE)  # fmt: skip
_CYRILLIC, _PUNCTUATION = 0x400, range(0x2010, 0x2030)  # Latin and Greek letters come before it
_COMMANDS = {
    **{
        c: x
        for c, x in get_builtin_uni2latex_dict().items()
        if (c < _CYRILLIC or c in _PUNCTUATION) and _NEEDS_NO_PACKAGE.fullmatch(x)
    },
    **{ord(character): f"{{{character}}}" for character in "[]*`"},  # these can join what precedes
    **{ord(a): b for a, b in {"|": r"\textbar", '"': r"\texttt{\char34}", "²": "$^2$"}.items()},
    **{ord(lowered): f"$_{digit}$" for digit, lowered in enumerate("₀₁₂₃")},
    **{
        ord(a): f"${b}$"
        for a, b in {"†": r"\dagger", "−": "-", "≤": r"\le", "≥": r"\ge", "µ": r"\mu"}.items()
    },
}
_ENCODER = UnicodeToLatexEncoder(
    conversion_rules=[UnicodeToLatexConversionRule(RULE_DICT, _COMMANDS)],
    unknown_char_policy=lambda c: f"{{[}}U+{ord(c):04X}{{]}}" if c.isprintable() else " ",
    unknown_char_warning=False,
)


def escape(text: str) -> str:
    """The text as LaTeX that prints it unchanged. A letter that pdflatex lacks shows its number."""
    return re.sub("-(?=-)", "-{}", _ENCODER.unicode_to_latex(text))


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


def _cell(cell: Cell, tex: Mapping[str, str]) -> str:
    """A cell with its emphasis and its additions."""
    text = tex.get(cell.text) or _breakable(cell.text)
    if cell.spread:
        text += rf" $\pm$ {escape(cell.spread)}"
    if cell.marked:
        text = rf"\textbf{{{text}}}"
    if cell.aside:
        text += rf" {{\scriptsize({escape(cell.aside)})}}"
    if cell.sign:
        text += f" {escape(cell.sign)}"
    return text


def latex_table(table: Table, label: str, tex: Mapping[str, str]) -> str:
    """The text of the table's file. It is referred to as tab:`label`. `tex` has LaTeX for names."""
    caption = _breakable(table.caption)
    if table.control in tex:
        caption = _breakable(table.wording).replace(escape(CONTROL), tex[table.control])
    names = [[_cell(x, tex) for x in row[: table.text_columns]] for row in table.cells()]
    numbers = [[_cell(x, {}) for x in row[table.text_columns :]] for row in table.cells()]
    return render(
        "table.tex",
        macros=MACROS,
        label=label,
        caption=caption,
        keys=table.text_columns,
        header=[tex.get(title) or _breakable(title) for title in table.header],
        rows=[first + rest for first, rest in zip(names, numbers, strict=True)],
        footer=table.footer,
    )
