"""Picks the mean or the median among a table's statistics, and never the best or the deviation."""

from collections import defaultdict
from collections.abc import Sequence

from malsbench.errors import InputError, listed
from malsbench.sources.hints import Choices, question
from malsbench.sources.layouts import words
from malsbench.sources.layouts.words import Kind

_ERRORS = ("error", "err", "errors", "finalerror")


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
    wanted, other = (Kind.MEAN, Kind.MEDIAN)[:: 1 if measure == "mean" else -1]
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
