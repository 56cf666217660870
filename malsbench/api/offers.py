"""Turns a doubt about a table into answers that settle it. Each is tried before it is offered."""

import time
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from malsbench.errors import Answer, InputError, Question

Result = TypeVar("Result")

_MOST_OFFERS = 8
_MOST_QUESTIONS = 3  # in a row, where one answer leads to the next question
_SECONDS = 20.0  # after which no further answer is tried


class Offer(NamedTuple):
    """An answer that settles a doubt."""

    answer: Answer
    effect: str  # what it would rank, in a few words


class OpenQuestion(InputError):
    """A doubt with its offers. Its text spells them for Python; the command spells its own."""

    def __init__(self, doubt: str, offers: Sequence[Offer]) -> None:
        self.doubt, self.offers = doubt, offers
        super().__init__(self.spelled(_as_keywords))

    def spelled(self, spell: Callable[[Answer], str]) -> str:
        how = "Settle it with" if len(self.offers) == 1 else "Settle it with one of"
        lines = "".join(f"\n  {spell(one.answer)}\n      {one.effect}" for one in self.offers)
        return f"{self.doubt}{'' if self.doubt.endswith(chr(10)) else ' '}{how}:{lines}"


def _as_keywords(answer: Answer) -> str:
    columns = [value for name, value in answer if name == "column"]
    others = [f"{name}={True if x is None else x!r}" for name, x in answer if name != "column"]
    return ", ".join([f"column={columns!r}", *others] if columns else others)


def ask_if_in_doubt(
    attempt: Callable[[Answer], Result], effect_of: Callable[[Result], str]
) -> Result:
    """The result of `attempt` with no answer. If that raises a Question, raise it with offers."""
    try:
        return attempt([])
    except Question as doubt:
        deadline, offers = time.monotonic() + _SECONDS, []
        for answer, result in _working(doubt, [], attempt, _MOST_QUESTIONS, deadline):
            offers.append(Offer(answer, effect_of(result)))
            if len(offers) == _MOST_OFFERS:
                break
        if offers:
            raise OpenQuestion(str(doubt), offers) from None
        remedy = "Save the results with the columns algorithm, function, run and error."
        raise InputError(f"{doubt} {remedy}") from None


def _working(
    doubt: Question, given: Answer, attempt: Callable[[Answer], Result], depth: int, deadline: float
) -> Iterator[tuple[Answer, Result]]:
    """The answers that work, with their results. One that raises a new doubt is completed."""
    for more in doubt.answers:
        if time.monotonic() < deadline and not set(more) <= set(given):
            try:
                yield given + more, attempt(given + more)
            except Question as next_doubt:
                if depth > 1:
                    yield from _working(next_doubt, given + more, attempt, depth - 1, deadline)
            except InputError:
                continue
