"""Finds the header of somebody's result table, and which of the three layouts it has."""

import re
from dataclasses import dataclass, field

from malsbench.errors import InputError
from malsbench.files.grid import Grid, is_comment
from malsbench.files.numbers import is_number
from malsbench.suites.suite import function_number

LONG, BY_FUNCTION, BY_ALGORITHM = "a row per result", "a row per function", "a row per algorithm"
_HEADER_WITHIN = 50  # rows
_SPELLINGS = {
    "algorithm": "algorithm algorithms algorithmname alg algs algo method optimizer optimiser "
    "solver classifier model",
    "function": "function functions functionname functionid func fun fn f fid problem benchmark "
    "dataset datasets data instance",
    "dim": "dim dims dimension dimensions dimensionality d",
    "milestone": "milestone milestones fes maxfes maxevals budget checkpoint",
    "run": "run runid runno seed trial rep repeat repetition replicate fold",
}
_ROLES = {word: role for role, words in _SPELLINGS.items() for word in words.split()}
_ERRORS = ("error", "err", "errors", "finalerror", "besterror")
_SCORES = (*_ERRORS, "score", "fitness", "value", "result")
_MEANS = ("mean", "meanerror", "average", "avg", "averageerror")
_MEDIANS = ("median", "medianerror")
_OTHER_SCORES = ("accuracy", "loss", "cost", "objective", "bestfitness", "best")
_EVALUATIONS = ("evaluations", "evals", "nfe", "nfev", "fe")
_SPREADS = ("std", "sd", "stddev", "min", "max", "worst", "runs", "seconds", "time")
_MEASURES = {*_SCORES, *_MEANS, *_MEDIANS, *_OTHER_SCORES, *_EVALUATIONS, *_SPREADS}
_REMARKS = ("", "note", "notes", "comment", "comments", "remark", "remarks", "index", "unnamed0")
_SUMMARY = re.compile(r"(mean|average|avg|median|sum|totals?|overall|wins|wtl|ranks?|ranking)+")


@dataclass
class Layout:
    kind: str
    header: int  # the row
    keys: dict[str, int]  # the column of each role
    scores: dict[int, str]  # columns of scores, with the algorithm or function that each is for
    ignored: list[int] = field(default_factory=list)
    counts: int | None = None  # a column that says how many runs a score sums up


def bare(title: str) -> str:
    """Lower case, without units in brackets, spaces or punctuation."""
    return re.sub(r"[\W_]", "", re.sub(r"\(.*\)|\[.*\]", "", title).lower())


def is_summary(title: str) -> bool:
    """Whether a row or column is called Mean, Average rank, Total or the like."""
    return bool(_SUMMARY.fullmatch(bare(title)))


def find_layout(grid: Grid, measure: str) -> Layout:
    """The header is the first row that names its columns, or else the last one above numbers."""
    top = range(min(len(grid.rows) - 1, _HEADER_WITHIN))
    candidates = [
        i for i in top if sum(map(bool, grid.rows[i])) > 1 and not is_comment(grid.rows[i])
    ]
    for i in candidates:
        if layout := _named_layout(grid, i, measure):
            return layout
        if _heads_numbers(grid, i):
            return _by_function(grid, i)
    raise InputError(
        f"Cannot find a result table in {grid.name}. It needs a header and rows below it: the "
        "columns algorithm, function and error; or a row per function and a column per "
        "algorithm; or a row per algorithm and columns f1, f2, …"
    )


def _keys(grid: Grid, header: int, roles: tuple[str, ...]) -> dict[str, int]:
    keys: dict[str, int] = {}
    for column, title in enumerate(grid.rows[header]):
        role = _ROLES.get(bare(title))
        if role in keys:
            raise InputError(
                f"{grid.place(header)}: both {grid.rows[header][keys[role]]!r} and {title!r} "
                f"could be the {role} column. Rename or remove one."
            )
        if role in roles:
            keys[role] = column
    return keys


def _named_layout(grid: Grid, header: int, measure: str) -> Layout | None:
    titles = grid.rows[header]
    words = [bare(title) for title in titles]
    functions = {i: f"f{n}" for i, t in enumerate(titles) if (n := function_number(t)) is not None}
    roles = {_ROLES.get(word) for word in words}
    measures = {word for word in words if word and word not in _ROLES}
    of_one_algorithm = measures & {*_SCORES, *_MEANS, *_MEDIANS} and measures <= _MEASURES
    if "function" in roles and ("algorithm" in roles or of_one_algorithm):
        keys = _keys(grid, header, tuple(_SPELLINGS))
        others = [i for i in range(len(titles)) if i not in keys.values() and titles[i]]
        summaries = _MEDIANS + _MEANS if measure == "median" else _MEANS + _MEDIANS
        named = [words.index(w) for w in (*_SCORES, *summaries, *_OTHER_SCORES) if w in words]
        if not named and len(others) != 1:
            raise InputError(f"{grid.place(header)} has no column of scores. Call it error.")
        score = (named or others)[0]
        if words.count(words[score]) > 1:
            raise InputError(f"{grid.place(header)} has two columns {titles[score]!r}. Keep one.")
        counts = words.index("runs") if "runs" in words else None
        ignored = [i for i in others if i not in (score, counts)]
        return Layout(LONG, header, keys, {score: ""}, ignored, counts)
    if functions and ("algorithm" in roles or (len(functions) > 1 and "function" not in roles)):
        keys = _keys(grid, header, ("algorithm", "dim", "milestone", "run"))
        for i in (i for i, word in enumerate(words) if word in _EVALUATIONS):
            keys.setdefault("milestone", i)
        others = [i for i in range(len(titles)) if i not in (*keys.values(), *functions)]
        if "algorithm" not in keys:
            if not others:
                raise InputError(f"{grid.place(header)} has no column that names the algorithms.")
            keys["algorithm"] = others.pop(0)
        return Layout(BY_ALGORITHM, header, keys, functions, [i for i in others if titles[i]])
    return None


def _heads_numbers(grid: Grid, header: int) -> bool:
    """A title may span several cells too, but the row below it has no numbers."""
    titles, below = grid.rows[header], grid.rows[header + 1]
    if any(_ROLES.get(bare(title)) == "function" for title in titles):
        return not any(_ROLES.get(bare(cell)) == "function" for cell in below)
    return not all(map(is_number, filter(None, titles[1:]))) and any(map(is_number, below[1:]))


def _by_function(grid: Grid, header: int) -> Layout:
    titles, body = grid.rows[header], grid.rows[header + 1 : header + 1000]

    def cells(column: int) -> list[str]:
        return [row[column] for row in body if column < len(row) and row[column]]

    words = [bare(title) for title in titles]
    keys = _keys(grid, header, ("function", "dim", "milestone", "run"))
    # A lone D or F after the first columns is an algorithm, as in A, B, C, D.
    for role, column in list(keys.items()):
        if len(words[column]) == 1 and column > 1:
            del keys[role]
    filled = [i for i in range(len(titles)) if cells(i) and i not in keys.values()]
    if "function" not in keys and filled:
        texts = [i for i in filled[:2] if not any(map(is_number, cells(i)))]
        first = (texts or filled)[0]
        if _ROLES.get(words[first]) == "algorithm":  # the table lies on its side
            keys["algorithm"] = first
        elif texts or not words[first] or all(cell.isdecimal() for cell in cells(first)):
            keys["function"] = first
        else:
            raise InputError(
                f"{grid.place(header)}: no column names the functions. Add one, headed function."
            )
    layout = Layout(BY_ALGORITHM if "algorithm" in keys else BY_FUNCTION, header, keys, {})
    for i, title in enumerate(titles):
        if i in keys.values() or not (title or cells(i)):
            continue
        numeric = any(map(is_number, cells(i)))
        if not title and numeric and i > min(keys.values(), default=0):
            raise InputError(f"{grid.place(header)}: column {i + 1} has no title. Give it one.")
        remark = not title or (words[i] and words[i] in _REMARKS)
        if remark or is_summary(title) or not numeric:
            layout.ignored.append(i)
        else:
            layout.scores[i] = title
    if not layout.scores:
        raise InputError(f"{grid.name} has no column of numbers below line {grid.lines[header]}.")
    return layout
