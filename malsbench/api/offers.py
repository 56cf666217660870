"""Turns a doubt about a table into answers that settle it. Each is tried before it is offered."""

import textwrap
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple, TypeVar

import pandas as pd

from malsbench.errors import DATA, Answer, Flag, InputError, Question, Unfair, Way, listed
from malsbench.files.text import MEGABYTE
from malsbench.report.corner import corner_table
from malsbench.sources.layouts import words
from malsbench.system.terminal import columns

Result = TypeVar("Result")

_MOST_OFFERS = 3
_MOST_QUESTIONS = 3  # in a row, where one answer leads to the next question
_MOST_FOLLOW_UPS = 3  # answers that are tried for such a later question
# Each try reads the tables again. So large ones get fewer, and no clock decides what is offered.
_MOST_TRIES, _FEWEST_TRIES, _MOST_BYTES_READ = 40, 3, 100 * MEGABYTE
_FEWEST_TO_BE_CONSTANT = 3  # scores. Fewer may be equal by chance.
_FOUR_COLUMNS = """Save the results as CSV with these four columns, and a row for each run:
  algorithm,function,run,error
  DE,f1,1,0.5"""


class Preview(NamedTuple):
    """What an answer would rank."""

    scores: pd.DataFrame  # a row for each function, and a column for each algorithm
    score_titles: list[str]  # of the columns or rows that were chosen among several


class Offer(NamedTuple):
    """An answer that settles a doubt."""

    answer: Answer
    preview: Preview

    @property
    def effect(self) -> str:
        """What it would rank, in a few words and with a corner of the scores."""
        scores, titles = self.preview
        verb = "ranks" if scores.shape[1] > 1 else "reads only"
        scope = f"{verb} {listed(scores.columns, 4)} on {listed(scores.index, 3)}"
        if titles:
            scope += f", by {listed(map(repr, titles), 2)}"
        for flag, end in (("maximize", "highest"), ("minimize", "lowest")):
            scope += f", with the {end} first" if Flag(flag) in self.answer else ""
        corner = corner_table(scores, "")
        rows = [[cell.text for cell in row] for row in corner.cells()]
        return f"{scope}\n{columns([corner.header, *rows])}"


class OpenQuestion(InputError):
    """A doubt with its offers. Its text spells them for Python; the command spells its own."""

    def __init__(self, doubt: str, offers: Sequence[Offer | Way], advice: str = "") -> None:
        self.doubt, self.offers, self._advice = doubt, offers, advice
        super().__init__(self.spelled(_as_keywords))

    def spelled(self, spell: Callable[[Answer], str]) -> str:
        """The whole question, with each answer as `spell` writes it."""
        how = "Settle it with:" if len(self.offers) == 1 else "Settle it with one of:"
        lines = [self.doubt + how if self.doubt.endswith("\n") else f"{self.doubt} {how}"]
        for offer in self.offers:
            lines += [f"  {spell(offer.answer)}", textwrap.indent(offer.effect, " " * 6)]
        return "\n".join(filter(None, [*lines, self._advice]))


def _as_keywords(answer: Answer) -> str:
    roles = [value for name, value in answer if name == "column"]
    others = [(name, x) for name, x in answer if name not in ("column", DATA)]
    parts = [repr(value) for name, value in answer if name == DATA]
    parts += [f"column={roles!r}"] if roles else []
    return ", ".join([*parts, *(f"{name}={True if x is None else x!r}" for name, x in others)])


def ask_if_in_doubt(
    attempt: Callable[[Answer], Result], preview_of: Callable[[Result], Preview]
) -> Result:
    """The result of `attempt` with no answer. If that raises a Question, raise it with offers."""
    try:
        return attempt([])
    except Unfair as refusal:
        raise OpenQuestion(str(refusal), refusal.ways) from None
    except Question as doubt:
        tries = min(_MOST_TRIES, max(_FEWEST_TRIES, _MOST_BYTES_READ // (doubt.size + 1)))
        tried = islice(_tried(doubt, [], attempt, _MOST_QUESTIONS), tries)
        working = (
            Offer(answer, preview_of(result)) for answer, result in tried if result is not None
        )
        if offers := _best_offers(working):
            raise OpenQuestion(str(doubt), offers, doubt.advice) from None
        raise InputError(f"{doubt} {_FOUR_COLUMNS}\n{doubt.advice}".rstrip()) from None


def _tried(
    doubt: Question, given: Answer, attempt: Callable[[Answer], Result], depth: int
) -> Iterator[tuple[Answer, Result | None]]:
    """Each answer with its result, or with None. One that raises a new doubt is then completed."""
    answers = doubt.answers[:_MOST_FOLLOW_UPS] if given else doubt.answers
    for more in answers:
        if not set(more) <= set(given) and _names_are_sound(more):
            try:
                yield given + more, attempt(given + more)
            except InputError as fault:
                yield given + more, None
                if isinstance(fault, Question) and depth > 1:
                    yield from _tried(fault, given + more, attempt, depth - 1)


def _best_offers(candidates: Iterator[Offer]) -> list[Offer]:
    """The first few that a careful person might take. One that ranks nothing is a last resort."""
    ranking, others = list[Offer](), list[Offer]()
    for offer in candidates:
        scores, titles = offer.preview
        has_measure = any(map(words.is_measure, [*scores.columns, *scores.index, *titles]))
        if has_measure or _is_constant(scores):
            continue
        offers = ranking if scores.shape[1] > 1 else others
        if not any(_have_same_effect(offer, earlier) for earlier in offers):
            offers.append(offer)
        if len(ranking) == _MOST_OFFERS:
            break
    return ranking or others[:_MOST_OFFERS]


def _is_constant(scores: pd.DataFrame) -> bool:
    """Whether the scores are one number throughout, as those of a column of settings are."""
    values = scores.stack().dropna()
    return len(values) >= _FEWEST_TO_BE_CONSTANT and values.nunique() == 1


def _have_same_effect(first: Offer, second: Offer) -> bool:
    """Whether they give the same scores, and differ at most in the roles that they state."""
    differing = set(first.answer) ^ set(second.answer)
    only_in_roles = all(flag.name == "column" for flag in differing)
    return only_in_roles and first.preview.scores.equals(second.preview.scores)


def _names_are_sound(answer: Answer) -> bool:
    """Whether an answer takes no time, count or setting alone for an algorithm or a function."""
    for flag in answer:
        role, _, name = (flag.value or "").partition("=")
        is_naming = flag.name == "column" and role in ("algorithm", "function")
        if is_naming and "+" not in name and (words.is_measure(name) or words.is_setting(name)):
            return False
    return True
