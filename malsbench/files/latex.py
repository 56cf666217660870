"""LaTeX's tables as rows of plain cells. pylatexenc parses, and this file knows the macros."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

from malsbench.files.emphasis import as_marked_up

Line = tuple[int, list[str]]  # its number in the file, and its cells

# Arguments are written as pylatexenc takes them: { is a group, [ an option and * a star.
_TABULARS = {
    **dict.fromkeys(("tabular", "longtable", "tabu", "tblr", "NiceTabular", "array"), "[{"),
    **dict.fromkeys(("tabular*", "tabularx", "tabulary"), "{[{"),
}
_ROW_ENDS = {"\\": "*[", "tabularnewline": "["}
_SHOW_LAST_ARGUMENT = {
    **{"multicolumn": "{{{", "multirow": "[{[{[{", "textcolor": "[{{", "colorbox": "[{{"},
    **{"rotatebox": "[{{", "parbox": "[{{", "scalebox": "{[{", "raisebox": "{[[{", "href": "{{"},
    **{"shortstack": "[{", "makecell": "*[{", "thead": "[{", "num": "[{", "caption": "*[{"},
    **dict.fromkeys(("textbf", "textit", "textsc", "texttt", "textrm", "textsf", "text"), "{"),
    **dict.fromkeys(("mathbf", "mathrm", "mathit", "mathsf", "boldsymbol", "bm", "pmb"), "{"),
    **dict.fromkeys(("emph", "underline", "uline", "hl", "mbox", "textsuperscript"), "{"),
    "textsubscript": "{",
}
_SHOW_NOTHING = {
    **dict.fromkeys(("toprule", "midrule", "bottomrule", "addlinespace"), "["),
    **dict.fromkeys(("cmidrule", "cellcolor", "rowcolor", "color", "footnote"), "[{"),
    **dict.fromkeys(("cline", "hhline", "Xhline", "noalign", "label", "ref", "tnote"), "{"),
    **dict.fromkeys(("phantom", "hphantom", "vphantom", "arrayrulecolor"), "{"),
    **dict.fromkeys(("cite", "citep", "citet"), "*[[{"),
    **{"hspace": "*{", "vspace": "*{", "rule": "[{{", "specialrule": "{{{", "setlength": "{{"},
    **dict.fromkeys(("hline", "bf", "bfseries", "it", "em", "boldmath", "centering"), ""),
    **dict.fromkeys(("endhead", "endfirsthead", "endfoot", "endlastfoot", ",", "!", ";", ":"), ""),
}
_SYMBOLS = {
    **{"pm": "±", "times": "×", "cdot": "·", "approx": "≈", "sim": "≈", "simeq": "≈", "ast": "*"},
    **{"dagger": "†", "dag": "†", "ddagger": "‡", "ddag": "‡", "star": "*", "bullet": "•"},
    **{"circ": "○", "uparrow": "↑", "downarrow": "↓", "mu": "μ", "sigma": "σ", "lambda": "λ"},
    **{"alpha": "α", "beta": "β", "le": "≤", "leq": "≤", "ge": "≥", "geq": "≥", "infty": "∞"},
    **dict.fromkeys((*_ROW_ENDS, "newline", "quad", "tiny", "scriptsize", "footnotesize"), " "),
}
_SCRIPTS = {"textsuperscript": "^", "textsubscript": "_"}
_BEGIN = re.compile(rf"\\begin\{{({'|'.join(map(re.escape, _TABULARS))})\}}")
_MOST_SPANNED = 999  # columns


def is_latex(text: str) -> bool:
    head = text[:100_000]
    return (
        bool(_BEGIN.search(text, 0, 10**6))
        or len(re.findall(r"&.*\\\\", head)) > head.count("\n") / 3
    )


def latex_tables(text: str, name: str) -> Iterator[tuple[str, list[Line], str]]:
    """Each tabular's caption or else its section's title, its rows, and why they may be wrong."""
    text = re.sub(r"(?<!\\)%.*", "", text)
    text = re.sub(r"(\\cmidrule(\[[^\]]*\])?)\(\w*\)", r"\1", text)  # the parser knows no (lr)
    walker, done = _walker(text), 0
    for begin in _BEGIN.finditer(text):
        if begin.start() >= done:
            table, start, length = walker.get_latex_environment(begin.start())
            done = start + length
            yield _caption_around(walker, text, start, done), *_rows(walker, table.nodelist, name)
    if not done:
        yield "", *_rows(walker, walker.get_latex_nodes()[0], name)


def plain_latex(cell: str) -> str:
    """A cell's text. One with a macro that cannot be understood stays as it is."""
    try:
        return _tidy(_text(_walker(re.sub(r"(?<!\\)%", r"\\%", cell)).get_latex_nodes()[0]))
    except _UnknownMacro:
        return cell


class _UnknownMacro(Exception):
    """Guessing what it does with its arguments could change a number."""


def _walker(text: str) -> Any:
    from pylatexenc.latexwalker import LatexWalker

    return LatexWalker(text, latex_context=_context(), tolerant_parsing=True)


@cache
def _context() -> Any:
    from pylatexenc import macrospec

    context, macros = macrospec.LatexContextDb(), _ROW_ENDS | _SHOW_LAST_ARGUMENT | _SHOW_NOTHING
    context.add_context_category(
        "tables",
        macros=[macrospec.MacroSpec(name, arguments) for name, arguments in macros.items()],
        environments=[macrospec.EnvironmentSpec(name, x) for name, x in _TABULARS.items()],
        specials=[macrospec.SpecialsSpec("&")],
    )
    context.set_unknown_macro_spec(macrospec.MacroSpec(""))
    context.set_unknown_environment_spec(macrospec.EnvironmentSpec(""))
    return context


def _caption_around(walker: Any, text: str, start: int, end: int) -> str:
    opening, closing = text.rfind("\\begin{table", 0, start), text.find("\\end{table", start)
    inside = 0 <= opening < closing and "\\end{table" not in text[opening:start]
    place = text.find("\\caption", *((opening, closing) if inside else (start, end)))
    if place < 0:
        sections = re.findall(r"\\(?:sub)*section\*?\{([^{}]*)\}", text[:start])
        return plain_latex(sections[-1]) if sections else ""
    nodes = walker.get_latex_nodes(place, read_max_nodes=1)[0]
    return _tidy(_text(nodes, strict=False))


def _rows(walker: Any, nodes: Sequence[Any], name: str) -> tuple[list[Line], str]:
    """The rows among a tabular's nodes, each with its line, and the first fault in them."""
    rows, fault = [], ""
    row: list[list[Any]] = [[]]
    for node in [*nodes, None]:
        macro = getattr(node, "macroname", "")
        if node is None or macro in _ROW_ENDS:
            last = node or (nodes[-1] if nodes else None)
            line = walker.pos_to_lineno_colno(last.pos)[0] if last else 1
            try:
                rows.append((line, [text for cell in row for text in _cells(cell)]))
            except _UnknownMacro as unknown:
                rows.append((line, [_tidy(_text(cell, strict=False)) for cell in row]))
                fault = fault or (
                    f"{name}, line {line}: malsbench does not know what the macro \\{unknown} does "
                    "with its arguments. Write those cells as plain numbers, such as 1.2e+01 (17)."
                )
            row = [[]]
        elif getattr(node, "specials_chars", "") == "&":
            row.append([])
        elif macro != "caption":
            row[-1].append(node)
    return rows, fault


def _cells(nodes: list[Any]) -> list[str]:
    """A cell's text, and then a blank for each further column that it spans."""
    text = as_marked_up(_tidy(_text(nodes)), "".join(node.latex_verbatim() for node in nodes))
    for node in nodes:
        if getattr(node, "macroname", "") == "multicolumn" and _arguments(node):
            span = _tidy(_text(_arguments(node)[:1]))
            blanks = min(int(span), _MOST_SPANNED) - 1 if span.isdecimal() else 0
            return [text, *[""] * blanks]
    return [text]


def _arguments(macro: Any) -> list[Any]:
    return [node for node in getattr(macro.nodeargd, "argnlist", None) or [] if node]


def _text(nodes: Sequence[Any], strict: bool = True) -> str:
    """What the nodes print. Groups keep their braces until `_tidy` has seen them."""
    text = ""
    for i, node in enumerate(nodes):
        macro = getattr(node, "macroname", None)
        if macro is None and hasattr(node, "nodelist"):
            inner = _text(node.nodelist, strict)
            text += f"\x01{inner}\x02" if _is_group(node) else inner
        elif macro is None:
            text += getattr(node, "chars", " ")
        elif macro in _SHOW_LAST_ARGUMENT:
            text += _SCRIPTS.get(macro, "") + _text(_arguments(node)[-1:], strict)
        elif macro in _SYMBOLS or not macro.isalpha():
            text += "" if macro in _SHOW_NOTHING else _SYMBOLS.get(macro, macro)
        elif macro not in _SHOW_NOTHING:
            text += _unknown(macro, text, nodes, i, strict)
    return text


def _unknown(macro: str, before: str, nodes: Sequence[Any], place: int, strict: bool) -> str:
    r"""An author's own macro. \best{1.5} is harmless, but \res{1.5}{17} and 1.5\e{3} are not."""
    after = [node for node in nodes[place + 1 :] if getattr(node, "chars", "x").strip()]
    groups = [_is_group(node) for node in after[:2]]
    joins_digits = re.search(r"\d", before) and re.search(r"\d", _text(after[:1], False))
    if strict and (groups == [True, True] or (groups[:1] == [True] and joins_digits)):
        raise _UnknownMacro(macro)
    is_a_name = not before.strip() and not _tidy(_text(after, False))  # as \ours is
    return macro if is_a_name and len(nodes) - place <= 2 and not macro.endswith("rule") else ""


def _is_group(node: Any) -> bool:
    return getattr(node, "delimiters", None) == ("{", "}")


def _tidy(text: str) -> str:
    """Plain text, with a subscript after a number, which is its spread, put in brackets."""
    text = re.sub("(?<=\\d)\x02*_\x01([^\x01\x02]*[.e][^\x01\x02]*)\x02", r" (\1)", text)
    return " ".join(re.sub("[\x01\x02]", "", text).replace("~", " ").replace("--", "-").split())
