"""Turns a doubt about a table into commands that settle it. Each is tried before it is offered."""

import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextvars import ContextVar
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from malsbench.api.request import texts
from malsbench.api.results import Results
from malsbench.errors import Answer, InputError, Question, listed
from malsbench.sources.gathering import Reading, Source
from malsbench.system.shell import command_text

Result = TypeVar("Result")

_MOST_OFFERS = 8
_MOST_QUESTIONS = 3  # in a row, where one answer leads to the next question
_SECONDS = 20.0  # after which no further answer is tried
# The flags of the running command that `compare` does not know, such as --out
OTHER_FLAGS: ContextVar[Sequence[object]] = ContextVar("OTHER_FLAGS", default=())


class Offer(NamedTuple):
    """A command that would settle a doubt about a table."""

    answer: Answer
    effect: str  # what it would rank, in a few words
    compares: bool  # it gives two algorithms to compare


def settled(
    attempt: Callable[[Answer], Result],
    judge: Callable[[Result], tuple[str, bool]],
    spell: Callable[[Answer], str],
) -> Result:
    """The result of `attempt` with no answer. If that raises a Question, raise it with offers.

    `judge` gives a result's effect, and whether it compares. `spell` writes an answer's command.
    """
    try:
        return attempt([])
    except Question as doubt:
        offers = list(_working(doubt, attempt, judge))
        offers = ([one for one in offers if one.compares] or offers)[:_MOST_OFFERS]
        if not offers:
            remedy = "Save the results with the columns algorithm, function, run and error."
            raise InputError(f"{doubt} {remedy}") from None
        how = "Settle it with" if len(offers) == 1 else "Settle it with one of"
        lines = "".join(f"\n  {spell(one.answer)}\n      {one.effect}" for one in offers)
        raise InputError(f"{doubt} {how}:{lines}") from None


def _working(
    doubt: Question,
    attempt: Callable[[Answer], Result],
    judge: Callable[[Result], tuple[str, bool]],
) -> Iterator[Offer]:
    waiting, deadline = deque((answer, 1) for answer in doubt.answers), time.monotonic() + _SECONDS
    while waiting and time.monotonic() < deadline:
        answer, questions = waiting.popleft()
        try:
            yield Offer(answer, *judge(attempt(answer)))
        except Question as next_doubt:
            if questions < _MOST_QUESTIONS:
                new = [more for more in next_doubt.answers if not set(more) <= set(answer)]
                waiting.extendleft((answer + more, questions + 1) for more in reversed(new))
        except InputError:
            pass


def effect_of_reading(reading: Reading) -> tuple[str, bool]:
    frame = reading.observations
    names, functions = frame["algorithm"].unique(), frame["function"].unique()
    return f"reads {_scope(names, functions)}{_scores_from(reading.sources)}", len(names) > 1


def effect_of_results(results: Results) -> tuple[str, bool]:
    analysis = results._analysis
    scope = _scope(analysis.labels, analysis.pool.functions)
    verb = "ranks" if analysis.main else "reads"
    return f"{verb} {scope}{_scores_from(analysis.sources)}", bool(analysis.main)


def _scope(algorithms: Sequence[str], functions: Sequence[str]) -> str:
    return f"{listed(algorithms, most=4)} on {listed(functions, most=3)}"


def _scores_from(sources: Sequence[str]) -> str:
    """As in ", by 'Mean'", from the line on how the first table was read."""
    remarks = (remark for source in sources[:1] for remark in source.split("; "))
    chosen = next((x for x in remarks if x.startswith("scores from ")), "")
    return chosen and f", by {chosen.removeprefix('scores from ')}"


def spelled(sources: Sequence[Source], flags: Mapping[str, Any], answer: Answer) -> str:
    """The user's own command, with an answer added."""
    if not all(isinstance(source.given, Path) for source in sources):
        return spelled_for_python(answer)
    words: list[object] = ["malsbench", "stats"]
    words += [f"{source.tag}={source.given}" if source.tag else source.given for source in sources]
    for flag, value in answer:
        words += [f"--{flag}", value]
    for flag, given in flags.items():
        if given is True:
            words.append(f"--{flag}")
        elif given is not False:
            words += [word for text in texts(given) for word in (f"--{flag}", text)]
    return command_text([*words, *OTHER_FLAGS.get()])


def spelled_for_python(answer: Answer) -> str:
    """An answer as keywords to add."""
    columns = [value for flag, value in answer if flag == "column"]
    others = [f"{flag}={value!r}" for flag, value in answer if flag != "column"]
    return ", ".join([f"column={columns!r}", *others] if columns else others)
