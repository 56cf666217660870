"""Markdown tables and LaTeX's tabular, as rows of plain cells. Other text becomes rows of one."""

import re
from collections.abc import Iterator

Line = tuple[int, list[str]]  # its number in the file, and its cells

_RULE = re.compile(r"^[ \t]*\|?[ \t]*:?-+:?[ \t]*(\|[ \t]*:?-+:?[ \t]*)+\|?[ \t]*$", re.MULTILINE)
_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_OPTION = r"(?:\[[^\]]*\])?"
_TABULAR = re.compile(
    rf"\\begin\{{(?:tabular\*|tabularx|tabulary)\}}{_GROUP}{_OPTION}\s*{_GROUP}"
    rf"|\\begin\{{(?:tabular|longtable|tabu|tblr|NiceTabular)\}}{_OPTION}\s*{_GROUP}"
)
_END = re.compile(r"\\end\{(?:tabular[*xy]?|longtable|tabu|tblr|NiceTabular)\}")
_CAPTION = re.compile(rf"\\caption\*?{_OPTION}\s*({_GROUP})")
_SPAN = re.compile(rf"\\multicolumn\s*\{{\s*(\d{{1,3}})\s*\}}\s*{_GROUP}")
_LAYOUT = re.compile(
    rf"\\(?:c?midrule|cline|toprule|bottomrule|hhline|addlinespace){_OPTION}(?:\(\w*\))?(?:\{{[-\d=~|]+\}})?"
    rf"|\\multirow{_OPTION}\s*{_GROUP}{_OPTION}\s*(?:{_GROUP}|\*){_OPTION}"
    rf"|\\(?:specialrule){_GROUP}{_GROUP}{_GROUP}|\\rule{_OPTION}{_GROUP}{_GROUP}"
    r"|\\(?:(?:cell|row|text)?color|rotatebox|label|cite\w*|ref|[hv]space\*?|[hv]?phantom|tnote"
    rf"|footnote|noalign|Xhline|parbox){_OPTION}\s*{_GROUP}"
)
_SYMBOLS = {
    **{"pm": "±", "times": "×", "cdot": "·", "approx": "≈", "sim": "≈", "simeq": "≈", "ast": "*"},
    **{"dagger": "†", "dag": "†", "ddagger": "‡", "ddag": "‡", "star": "*", "bullet": "•"},
    **{"circ": "○", "uparrow": "↑", "downarrow": "↓", "mu": "μ", "sigma": "σ", "lambda": "λ"},
    **{"alpha": "α", "beta": "β", "le": "≤", "leq": "≤", "ge": "≥", "geq": "≥", "infty": "∞"},
}
_EMPHASIS = re.compile(r"(?<![\w*])(\*{1,3}|_{1,3}|`)(?=\S)(.+?)(?<=\S)\1(?![^\W_])")


def is_markdown(text: str) -> bool:
    return "|" in text[:100_000] and bool(_RULE.search(text, 0, 100_000))


def is_latex(text: str) -> bool:
    head = text[:100_000]
    return bool(_TABULAR.search(head)) or len(re.findall(r"&.*\\\\", head)) > head.count("\n") / 3


def markdown_rows(text: str) -> Iterator[Line]:
    for number, line in enumerate(text.split("\n"), 1):
        if not _RULE.match(line):
            cells = re.split(r"(?<!\\)\|", re.sub(r"^\s*(\||#+ )|(?<!\\)\|\s*$", "", line))
            yield number, [plain_cell(cell.replace("\\|", "|")) for cell in cells]


def plain_cell(cell: str) -> str:
    """Without bold type and the like, in Markdown, HTML or LaTeX."""
    cell = re.sub(r"</?(b|i|u|em|strong|ins|mark|sub)>", "", re.sub(r"<br ?/?>", " ", cell))
    cell = re.sub(r"<sup>(.*?)</sup>", r"^\1", cell).replace("&plusmn;", "±")
    cell = _EMPHASIS.sub(r"\2", cell).replace("\\*", "*")
    return _plain_latex(cell) if re.search(r"[\\$]", cell) else cell.strip()


def _plain_latex(cell: str) -> str:
    cell = re.sub(r"(?<=\d)\}*_\{([^{}]*[.e][^{}]*)\}", r" (\1)", _LAYOUT.sub("", cell))  # a spread
    cell = re.sub(r"\\([a-zA-Z]+)\s*", lambda match: _SYMBOLS.get(match[1], ""), cell)
    cell = re.sub(r"(?<!\\)[{}$]|\\[,!;:]", "", cell).replace("~", " ").replace("--", "-")
    return " ".join(re.sub(r"\\(.)", r"\1", cell).split())


def latex_rows(text: str) -> Iterator[Line]:
    """Each tabular comes after its caption, wherever in its table that stands."""
    text = re.sub(r"(?<!\\)%.*", "", text)
    starts = [match.end() for match in _TABULAR.finditer(text)] or [0]
    done = 0
    for start in (start for start in starts if start >= done):
        end = _END.search(text, start)
        done = end.start() if end else len(text)
        opening, closing = text.rfind("\\begin{table", 0, start), text.find("\\end{table", start)
        around = text[opening:closing] if 0 <= opening < closing else text[start:done]
        line, body = text.count("\n", 0, start) + 1, text[start:done]
        if _TABULAR.search(body):  # one inside a cell. Its rows would be taken for ours.
            return
        if caption := _CAPTION.search(around):
            yield line, [_plain_latex(caption[1])]
        for row in re.split(r"(?:\\\\|\\tabularnewline)\*?(?:\[-?[\d.]+\w\w\])?", body):
            line += row.count("\n")
            yield line, list(_latex_cells(_CAPTION.sub("", row)))


def _latex_cells(row: str) -> Iterator[str]:
    for cell in re.split(r"(?<!\\)&", row):
        yield _plain_latex(_SPAN.sub("", cell))
        if span := _SPAN.search(cell):
            yield from [""] * (int(span[1]) - 1)  # as a spreadsheet saves merged cells
