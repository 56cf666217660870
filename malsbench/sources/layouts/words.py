"""What a title or a label may mean. Nothing here looks at a number."""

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


_ROLES: dict[str, str] = _index(
    {
        "algorithm": "algorithm algorithms alg algs algo method methods optimizer optimiser solver "
        "classifier model approach technique heuristic metaheuristic learner algoritmo algorithme",
        "function": "function functions func funcs fun fn f fid problem problems prob benchmark "
        "dataset datasets data set case instance instances inst iid task objfname problema "
        "función fonction",
        "dim": "dim dims dimension dimensions dimensionality ndim ndims nvar d",
        "milestone": "milestone milestones maxfes maxevals budget checkpoint",
        "run": "run seed trial rep repeat repetition replicate replication "
        "fold folds resample execution",
        "iteration": "iteration iterations iter iters it generation generations gen epoch epochs "
        "evaluations evals nfe nfes nfev fe fes functionevaluations",
        "statistic": "indicator metric metrics measure statistic statistics stat stats criterion",
    }
)
_KINDS: dict[str, Kind] = _index(
    {
        Kind.MEAN: "mean means average averages avg ave aver μ media moyenne",
        Kind.MEDIAN: "median medians med",
        Kind.PLAIN: "error errors err score fitness fit value values val result results outcome "
        "accuracy acc loss cost objective obj fval",
        Kind.BEST: "best min minimum",
        Kind.SPREAD: "std sd stdev stddev stdv dev deviation deviations var variance σ se sem "
        "stderr iqr mad ci worst max maximum quartile",
        Kind.ASIDE: "time times seconds secs sec runtime cpu elapsed duration rank ranks ranking "
        "place position evaluations evals nfe nfes nfev fe fes iterations generations runs count "
        "pvalue pval sig significance wilcoxon ttest success sr memory wins winner tiempo "
        "failed",
    }
)
_QUALIFIERS = {"name", "names", "id", "no", "nr", "num", "number", "index", "idx", "label", "test"}
_FILLERS = {"of", "the", "final", "standard", "st", "function", "rate", "total", "n", "s", "ms"}
_FILLERS |= {"number"}
_MEASURES = {
    *("time", "times", "seconds", "secs", "sec", "runtime", "cpu", "elapsed", "duration", "hit"),
    *("evaluations", "evals", "nfe", "nfes", "nfev", "fes", "iterations", "generations"),
    *("success", "successes", "failed"),
}
_LONE_SETTINGS = {
    "seed",
    "randomseed",
    "randomstate",
    "budget",
    "dim",
    "dimension",
    "sr",
    "ert",
    "t0",
    "t1",
    "t2",
}
_UNIT_OF_TIME = re.compile(r"(?i)[(\[](?:[mµ]?s|secs?|seconds)[)\]]")
_ITERATIONS = "(?:iter(?:ation)?|it|gen(?:eration)?|epoch|step)s?"
_INDICES = {"", "index", "idx", "id", "no", "nr", "sno", "slno", "row", "unnamed0"}
_DESCRIPTIONS = re.compile(
    r"(global|known|true|theoretical)?(optimum|optima|optimal|opt|bias)(value|solution|cost)?"
    r"|f(min|opt|star|bias)|fx?\*|bks|bestknown\w*|(lower|upper)(bound)?|[lu]b|bounds?|range|target"
    r"|(n|num|no|numberof|noof|problem|pop|population)?(nodes|vertices|edges|density|size|cities"
    r"|classes|features|attributes|samples|examples|variables|vars|constraints|jobs|machines|items)"
    r"|notes?|comments?|remarks?|year|individual|solution|position"
)
_SETTINGS = {"m", "n", "np", "ps", "pop", "population", "trials", "runs", "cr"}
_DEVIATIONS = {"std", "sd", "stdev", "stddev", "stdv", "dev", "deviation", "deviations", "σ"}
# PlatEMO's indicators for which larger is better
_MAXIMISED = re.compile(r"(?<![A-Za-z])(HV|CPF|DM|PD|Feasible_rate|[Hh]ypervolume)(?![A-Za-z])")
_OFTEN_MAXIMISED = {
    *("accuracy", "accuracies", "acc", "auc", "auroc", "precision", "recall", "reward", "rewards"),
    *("return", "returns", "profit", "psnr", "ssim", "throughput"),
}
_NO_SCORES = {
    "time",
    "times",
    "runtime",
    "seconds",
    "clock",
    "rank",
    "ranks",
    "ranking",
    "pvalue",
    "pvalues",
}
OTHER_STATISTIC = 1  # what `heading_rank` gives a table of medians where means are wanted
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
    """The key that a column with this title holds, such as "function" for `func_id`."""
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


def split_statistic(title: str, shortest: bool = False) -> tuple[str, str]:
    """Heron_mean, "Heron (mean)" and mean_Heron as ("Heron", "mean"). Else (title, "").

    The statistic of DE_best_mean is best_mean, or the `shortest` one.
    """
    edges = [match.start() for match in _TOKEN.finditer(title)][1:][:: -1 if shortest else 1]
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


def is_measure(label: str) -> bool:
    """Whether a label names a time, a count of evaluations, a rate of success or a setting."""
    if (
        _UNIT_OF_TIME.search(label)
        or (is_setting(label) and len(label) > 1)
        or bare(label) in _LONE_SETTINGS
    ):
        return True
    if re.fullmatch(r"(?i)(d|dim|m|n|np|pop|seed|budget)\s*=\s*[\d.]+", label):
        return True
    tokens = [token for token in _tokens(label) if not token.isdecimal() and token not in _FILLERS]
    tokens = [token for token in tokens if _KINDS.get(token) in (None, Kind.ASIDE)]
    return bool(tokens) and tokens[-1] in _MEASURES and not like_function(label)


def may_count_repetitions(title: str) -> bool:
    return bare(title).startswith("it")


def number_in(role: str, title: str) -> int | None:
    """The number of a title that is just a dim, milestone, run or iteration, such as `run 3`."""
    if role == "iteration":
        return iteration_in(title)
    rest, number = split_setting(role, title)
    return None if rest else number


def plain_run(label: str) -> str:
    """A run's label, with 3.0 and `run 3` both as 3."""
    numbers = (whole_number(label), number_in("run", label))
    return next((str(number) for number in numbers if number is not None), label)


def is_setting(title: str) -> bool:
    return bare(title) in _SETTINGS


def is_of_one_run(title: str) -> bool:
    """Whether a column differs from run to run without being a key, as the solution does."""
    is_point = bare(title) in ("individual", "solution", "position", "x")
    return is_point or iteration_in(title) is not None


def is_deviation(title: str) -> bool:
    return kind_of(title) is Kind.SPREAD and bool({bare(title), *_tokens(title)} & _DEVIATIONS)


def is_maximised(text: str) -> bool:
    return bool(_MAXIMISED.search(text))


def maximised_word(title: str) -> str | None:
    """A word in a title, such as accuracy, that is mostly said of scores where higher is better."""
    return next((token for token in _tokens(title) if token in _OFTEN_MAXIMISED), None)


def wanted_and_other(measure: str) -> tuple[Kind, Kind]:
    """The kind of statistic that --measure asks for, and the one that may stand in for it."""
    return (Kind.MEAN, Kind.MEDIAN) if measure == "mean" else (Kind.MEDIAN, Kind.MEAN)


def heading_rank(heading: str, measure: str) -> int:
    """0 if a heading may be that of the scores, 1 for the other measure, and else more."""
    tokens = _tokens(re.split(r"\.\s", heading)[0])
    kinds = {_KINDS.get(token) for token in tokens}
    if _NO_SCORES.intersection(tokens) and not {"error", "errors", "fitness"}.intersection(tokens):
        return 3
    wanted, other = wanted_and_other(measure)
    if wanted in kinds:
        return 0
    if other in kinds:
        return OTHER_STATISTIC
    return 2 if kinds & {Kind.SPREAD, Kind.BEST} else 0


def without_score_words(name: str) -> str:
    """Heron for Heron_accuracy or results_Heron. A name that is only such words stays."""
    parts = re.split(r"([ _-])", name)
    kept = [part for part in parts if _KINDS.get(part.lower()) is not Kind.PLAIN]
    return trimmed("".join(kept)) or name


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
    return is_mark(label) or bool(len(label) < 50 and _SUMMARY.fullmatch(bare(label)))


def is_mark(cell: str) -> bool:
    """Whether a cell has nothing but the marks of a test, such as + or ≈."""
    return bool(re.fullmatch(r"[-+−–=≈~/|\\ ()#†]+", cell))


def may_be_name(statistic: str) -> bool:
    """SD is also steepest descent, and Min-Max an algorithm."""
    return len(statistic) <= 2 or bare(statistic) in ("minmax", "maxmin", "minmin")


def like_function(label: str) -> bool:
    numbered = function_number(re.split(r"[:(]|(?<=\d)\s", label)[0].strip()) is not None
    return numbered or bool(_KNOWN_FUNCTIONS.search(label))


def function_in(text: str) -> str:
    """F1 for convergence_F1. A text that has no such number is itself the function's name."""
    numbered = [part for part in re.split(r"[ _-]", text) if function_number(part) is not None]
    return numbered[0] if len(numbered) == 1 else text


def like_algorithm(label: str) -> bool:
    return bool(_KNOWN_ALGORITHMS.search(label))


def is_missing(cell: str) -> bool:
    return bare(cell) in ("nan", "na", "null", "none") or bool(
        re.fullmatch(r"#[A-Z/0]+[!?]?|#+", cell)
    )
