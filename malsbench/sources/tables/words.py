"""What a title or a label may mean. A word is only evidence: the other stages weigh it."""

import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache
from typing import TypeVar

from malsbench.files.numbers import whole_number
from malsbench.suites.suite import function_number


class Kind(Enum):
    """Of a number that is reported for an algorithm on a function."""

    MEAN = auto()
    MEDIAN = auto()
    PLAIN = auto()  # a score that says no more, such as "error"
    BEST = auto()
    SPREAD = auto()  # the deviation, the worst, a quartile
    ASIDE = auto()  # no score at all: a time, a rank, a p-value


Meaning = TypeVar("Meaning")


def _index(spellings: dict[Meaning, str]) -> dict[str, Meaning]:
    return {word: meaning for meaning, words in spellings.items() for word in words.split()}


KEY_ROLES = ("algorithm", "function", "dim", "run", "milestone")
_ROLES: dict[str, str] = _index(
    {
        "algorithm": "algorithm algorithms alg algs algo method methods optimizer optimiser solver "
        "classifier model approach technique heuristic metaheuristic learner",
        "function": "function functions func funcs fun fn f fid problem problems prob benchmark "
        "dataset datasets data instance instances task",
        "dim": "dim dims dimension dimensions dimensionality ndim ndims nvar d",
        "milestone": "milestone milestones maxfes maxevals budget checkpoint",
        "run": "run seed trial rep repeat repetition replicate replication fold execution",
        "indicator": "indicator metric metrics measure statistic statistics stat stats criterion",
    }
)
_KINDS: dict[str, Kind] = _index(
    {
        Kind.MEAN: "mean means average averages avg ave aver μ",
        Kind.MEDIAN: "median medians med",
        Kind.PLAIN: "error errors err score fitness fit value values val result results outcome "
        "accuracy acc loss cost objective obj fval",
        Kind.BEST: "best min minimum",
        Kind.SPREAD: "std sd stdev stddev stdv dev deviation deviations var variance σ se sem "
        "stderr iqr mad ci worst max maximum quartile",
        Kind.ASIDE: "time times seconds secs sec runtime cpu elapsed duration rank ranks ranking "
        "place position evaluations evals nfe nfes nfev fe fes iterations generations runs count "
        "pvalue pval sig significance wilcoxon ttest success sr memory wins winner",
    }
)
_QUALIFIERS = {"name", "names", "id", "no", "nr", "num", "number", "index", "idx", "label", "test"}
_FILLERS = {"of", "the", "final", "standard", "st", "function", "rate", "total", "n", "s", "ms"}
_EVALUATIONS = {"evaluations", "evals", "nfe", "nfes", "nfev", "fe", "fes", "functionevaluations"}
_ITERATIONS = "(?:iter(?:ation)?|it|gen(?:eration)?|epoch|step)s?"
_INDICES = {"", "index", "idx", "id", "no", "nr", "sno", "slno", "row", "unnamed0"}
_DESCRIPTIONS = re.compile(
    r"(global|known|true|theoretical)?(optimum|optima|optimal|opt|bias)(value|solution|cost)?"
    r"|f(min|opt|star|bias)|fx?\*|bks|bestknown\w*|(lower|upper)(bound)?|[lu]b|bounds?|range|target"
    r"|(n|num|no|numberof|noof|problem|pop|population)?(nodes|vertices|edges|density|size|cities"
    r"|classes|features|attributes|samples|examples|variables|vars|constraints|jobs|machines|items)"
    r"|notes?|comments?|remarks?|year"
)
_SUMMARY = re.compile(
    r"(no|number|num|of|the|all|final|and|test|times|functions)*"
    r"((mean|average|avg|ave|median|sum|totals?|overall|wins?|ties?|draws?|loss(es)?|lose|wtl|wdl|wlt"
    r"|bsw|ranks?|rankings?|friedman|wilcoxon|holm|best|worst|better|worse|similar|equal|same|count"
    r"|pvalues?|score|std|stdev|sd|deviation|min|max|geomean|summary|first)"
    r"(no|number|of|the|all|final|and|test|times|functions|results?|errors?|values?|s)*)+"
    r"|(standard|geometric)(deviation|mean)|(mean|average|avg|total|cpu|run)+time|1st"
)
_KNOWN_FUNCTIONS = re.compile(
    r"sphere|rosenbrock|rastrigin|ackley|griewank?|schwefel|schaffer|ellip|levy|zakharov|cigar|"
    r"discus|weierstrass|bohachevsky|michalewicz|^(zdt|dtlz|wfg|uf|cec\w*)[ _-]?f?\d|^(iris|wine)$",
    re.IGNORECASE,
)
_KNOWN_ALGORITHMS = re.compile(
    r"PSO|CMA|SHADE|NSGA|MOEA|(?<![A-Z]{3})(DE|GA|ES)(?![A-Za-z])|\b(ABC|GWO|WOA|ACO|SA|MOS|SVM|CHC)\b"
)
_DIM_IN = re.compile(
    r"(?<![a-z\d])d(?:ims?|imensions?|imensionality)?(?: of)?\s*[=:_-]?\s*"
    r"(\d{1,3}(?:,\d{3})+|\d{1,6})(?![\da-z]|\.\d)"
    r"|(?<![a-z\d.])(\d{1,3}(?:,\d{3})+|\d{1,6})[ _-]?(?:d|dims?|dimensions?|dimensional|variables)"
    r"(?![a-z\d])(?!\s*=)",
    re.IGNORECASE,
)
_COUNT = r"(\d[\d.,]*(?:e\+?\d+)?)"
_EVALS = r"(?:max)?(?:n?fes?|evals|evaluations|function evaluations|milestone|budget)"
_MILESTONE_IN = re.compile(
    rf"(?<![a-z]){_EVALS}\s*[=:_]?\s*{_COUNT}|{_COUNT}[ _]?{_EVALS}(?![a-z])", re.IGNORECASE
)
_RUN_IN = re.compile(
    r"(?<![a-z])(?:run|seed|trial|rep|fold)[ _#.-]*(\d+)(?![\da-z])", re.IGNORECASE
)
_TOKEN = re.compile(r"[A-Z]{2,}s?(?![a-z])|[A-Z]?[a-z]+|[A-Z]+|\d+|[^\W\d_]")


def bare(title: str) -> str:
    """Lower case, without units in brackets, spaces or punctuation."""
    title = unicodedata.normalize("NFKC", title).lower()
    return re.sub(r"[\W_]", "", re.sub(r"\(.*\)|\[.*\]", "", title))


def _tokens(title: str) -> list[str]:
    joined = re.sub(r"(?i)\b(p)[ _.-]?(?=val)|\b(t)[ _-](?=test)", r"\1\2", title)
    return [token.lower() for token in _TOKEN.findall(joined)]


def role_of(title: str) -> str | None:
    word = bare(title)
    words = [token for token in _tokens(title) if token not in _QUALIFIERS]
    for spelling in (word, "".join(words), *map(word.removesuffix, _QUALIFIERS)):
        if spelling in _ROLES and (len(spelling) > 1 or spelling in (word, "".join(words))):
            return _ROLES[spelling]
    roles = {_ROLES.get(token) for token in words if token not in ("n", "of", "random")}
    if roles == {"function", "dim"}:
        return "dim"
    return roles.pop() if len(roles) == 1 and len("".join(words)) > 2 else None


@lru_cache(maxsize=4096)
def kind_of(title: str, loosely: bool = False) -> Kind | None:
    """`loosely` allows other words beside the telling ones."""
    tokens = [bare(title)] if bare(title) in _KINDS and "(" not in title else _tokens(title)
    if not loosely and not all(token in _KINDS or token in _FILLERS for token in tokens):
        return None
    kinds = [_KINDS[token] for token in tokens if token in _KINDS]
    rank_in_brackets = kinds[:1] != [Kind.ASIDE] and "(rank" in title.lower()
    if Kind.ASIDE in kinds and not rank_in_brackets:
        return Kind.ASIDE
    return next((kind for kind in kinds if kind is not Kind.PLAIN), Kind.PLAIN if kinds else None)


def split_statistic(title: str) -> tuple[str, str]:
    """Heron_mean, "Heron (mean)" and mean_Heron as ("Heron", "mean"). Else (title, "")."""
    edges = [match.start() for match in _TOKEN.finditer(title)][1:]
    splits = [(title[:i], title[i:]) for i in edges] + [(title[i:], title[:i]) for i in edges[::-1]]
    for name, statistic in splits:
        tokens = _tokens(statistic)
        if kind_of(statistic) and len(tokens[0]) > 1 and not kind_of(name):
            return trimmed(name), trimmed(statistic)
    return title, ""


def trimmed(text: str) -> str:
    """Without the separators, and the half or empty brackets, that cutting a title leaves."""
    text = re.sub(r"\(\s*\)|\[\s*\]", "", text).strip(" _-.,:;/([")
    return text.rstrip(")]") if not re.search(r"[(\[]", text) else text


def split_setting(role: str, text: str) -> tuple[str, int | None]:
    """The text without the one dim, milestone or run that it names, and that number."""
    pattern = {"dim": _DIM_IN, "milestone": _MILESTONE_IN, "run": _RUN_IN}[role]
    found = list(pattern.finditer(text))
    if role == "dim" and len(text) < 12:  # in a longer text, n may count the runs
        found = found or list(re.finditer(r"^[nN]\s*=\s*(\d+)$", text))
    numbers = {whole_number(match[match.lastindex or 0].rstrip(".,")) for match in found}
    if len(numbers) != 1 or re.match(r"\s*(,|and|&|to)\s*\d", text[found[0].end() :]):
        return text, None
    return trimmed(text[: found[0].start()] + text[found[0].end() :]), numbers.pop()


def counts_evaluations(title: str) -> bool:
    return bare(title) in _EVALUATIONS


def counts_iterations(title: str) -> bool:
    return bool(re.fullmatch(f"{_ITERATIONS}(no|number|index)?", bare(title)))


def iteration_in(title: str) -> int | None:
    """12 for Iter12 or "generation 12". None for any other kind of title."""
    match = re.fullmatch(rf"(?i){_ITERATIONS}[ _#.=-]*(\d+)", title)
    return int(match[1]) if match else None


def is_index_title(title: str) -> bool:
    return bare(title) in _INDICES and (not title or title == "#" or bool(bare(title)))


def describes_problem(title: str) -> bool:
    starred = re.sub(r"[\s()_^]", "", title.lower())
    return any(_DESCRIPTIONS.fullmatch(text) for text in (bare(title), starred))


def is_summary(label: str) -> bool:
    """Whether a row or column is called Mean, Friedman rank, No. of best, +/=/− or the like."""
    marks = re.fullmatch(r"[-+−–=≈~/|\\ ()#†]+", label)
    return bool(marks or (len(label) < 50 and _SUMMARY.fullmatch(bare(label))))


def may_be_name(statistic: str) -> bool:
    """SD is also steepest descent, and Min-Max an algorithm."""
    return len(statistic) <= 2 or bare(statistic) in ("minmax", "maxmin", "minmin")


def like_function(label: str) -> bool:
    numbered = function_number(re.split(r"[:(]|(?<=\d)\s", label)[0].strip()) is not None
    return numbered or bool(_KNOWN_FUNCTIONS.search(label))


def names_function(text: str) -> bool:
    """Whether a title or a file's name has a function in it, as convergence_F1 has."""
    return any(map(like_function, [text, *re.split(r"[ _-]", text)]))


def like_algorithm(label: str) -> bool:
    return bool(_KNOWN_ALGORITHMS.search(label))


def is_missing(cell: str) -> bool:
    return bare(cell) in ("nan", "na", "inf", "null", "none") or bool(
        re.fullmatch(r"#[A-Z/0]+[!?]?|#+", cell)
    )
