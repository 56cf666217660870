"""Picks the mean or the median among a table's statistics, and never the best or the deviation."""

from collections import defaultdict
from collections.abc import Sequence

from malsbench.errors import InputError, listed
from malsbench.sources.hints import Choices, question
from malsbench.sources.layouts import words
from malsbench.sources.layouts.columns import Column
from malsbench.sources.layouts.matchers import Header
from malsbench.sources.layouts.reading import ScoreColumn, StatisticRows
from malsbench.sources.layouts.words import Kind

_ERRORS = ("error", "err", "errors", "finalerror")


def score_columns(
    header: Header, choices: Choices, has_runs: bool, place: str
) -> tuple[tuple[ScoreColumn, ...], str]:
    """The column of scores for each name in the header, and the title by which they were chosen."""
    groups: dict[tuple[tuple[str, str], ...], list[Column]] = defaultdict(list)
    for column, roles in header.items():
        groups[tuple(x for x in roles.items() if x[0] != "statistic")].append(column)
    chosen, score_title = [], ""
    for labels, own in groups.items():
        titles = [header[column].get("statistic", "") for column in own]
        if len(groups) > 1 and all(words.kind_of(title) is Kind.ASIDE for title in titles):
            continue  # such as the columns of a test
        title = score_among(titles, choices, has_runs, place)
        first, *namesakes = (column for column, x in zip(own, titles, strict=True) if x == title)
        if namesakes:
            raise InputError(
                f"{place}: columns {first.number} and {namesakes[0].number} are both called "
                f"{first.title!r}. Rename one."
            )
        deviation = deviation_among(titles, choices)
        deviations = None if deviation is None else own[titles.index(deviation)]
        chosen.append(ScoreColumn(dict(labels), first, deviations))
        score_title = title or score_title
    return tuple(chosen), score_title


def statistic_rows(column: Column, choices: Choices, has_runs: bool, place: str) -> StatisticRows:
    """Which labels in a column of statistics are those of the scores, the deviations and ranks."""
    by_spelling: dict[str, list[str]] = defaultdict(list)
    for label in column.distinct:
        plus = "+" if label.endswith("+") else ""  # IGD+ is not IGD
        by_spelling[words.bare(label.replace("(", " ")) + plus].append(label)
    spellings = {labels[0]: tuple(labels) for labels in by_spelling.values()}
    titles = list(spellings)
    deviation = deviation_among(titles, choices)
    return StatisticRows(
        column=column,
        scores=spellings[score_among(titles, choices, has_runs, place)],
        deviations=() if deviation is None else spellings[deviation],
        ranks=tuple(by_spelling.get("rank", ())),
    )


def score_among(titles: Sequence[str], choices: Choices, has_runs: bool, place: str) -> str:
    """The title that is known as the score, or is the only candidate. A doubt is a question."""
    titles = list(dict.fromkeys(titles))
    stated = {title: choices.hints.role(title) for title in titles}
    if scores := [title for title in titles if stated[title] == "score"]:
        if len(scores) > 1:
            raise InputError(f"{place}: only one of {listed(scores)} can be the score. Name one.")
        return scores[0]
    if "" in titles:  # as in `DE,DE std`
        return ""
    by_kind: dict[Kind | None, list[str]] = defaultdict(list)
    for title in (title for title in titles if stated[title] is None):
        by_kind[words.kind_of(title, loosely=True)].append(title)
    found = _candidates(by_kind, choices.measure, has_runs)
    for preferred in (
        found,
        [title for title in found if words.bare(title) in _ERRORS],
        [title for title in found if words.kind_of(title) and "err" in title.lower()],
        [title for title in found if words.kind_of(title)],
    ):
        if len(preferred) == 1:
            return preferred[0]
    likely = [x for x in titles if x not in by_kind[Kind.ASIDE] + by_kind[Kind.SPREAD]]
    raise question(
        place,
        f"there is no column of scores that is plainly the one to rank, among {listed(titles, 8)}.",
        *(
            f"score={title}"
            for title in dict.fromkeys([*found, *by_kind[None], *(likely or titles)])
        ),
    )


def _candidates(by_kind: dict[Kind | None, list[str]], measure: str, of_runs: bool) -> list[str]:
    """The titles that could be the score: Mean among Best, Mean and Std. None on an equal claim."""
    wanted, other = words.wanted_and_other(measure)
    summaries = by_kind[wanted] or by_kind[other]
    plain, best, spreads = by_kind[Kind.PLAIN], by_kind[Kind.BEST], by_kind[Kind.SPREAD]
    errors = [title for title in plain if words.bare(title) in _ERRORS]
    if not (summaries or plain or best or spreads):
        return by_kind[None]
    if of_runs:  # a run's best is its score, but a mean may be of its population or of several runs
        errors = errors or [title for title in best if words.bare(title) == "besterror"]
        return [] if best and summaries and not plain else errors or plain or best or summaries
    if summaries:
        return [] if errors else summaries  # beside a mean, "error" may be its standard error
    return plain or ([] if spreads else best)


def deviation_among(titles: Sequence[str], choices: Choices) -> str | None:
    """The title of the standard deviation, if just one is."""
    stated = [title for title in titles if choices.hints.role(title) == "std"]
    found = set(stated or filter(words.is_deviation, titles))
    return found.pop() if len(found) == 1 else None
