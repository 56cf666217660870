"""`malsbench tune`: search for a setting on some functions, and judge it on others."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from malsbench.api.comparing import compare
from malsbench.api.results import Results
from malsbench.errors import InputError, listed
from malsbench.experiments.ranges import parse_ranges
from malsbench.experiments.trials import TrialSearch
from malsbench.options import option
from malsbench.report.conclusions import paragraph
from malsbench.stats.comparison import ALL, Options
from malsbench.stats.nonparametric import functions_needed
from malsbench.stats.verdict import Verdict, verdict_of
from malsbench.store.labels import Label
from malsbench.study.config import load_parts
from malsbench.study.part import Part, check_size
from malsbench.study.plan import Study, plan
from malsbench.study.remarks import remarks_on_calls
from malsbench.study.start import complete, start_runner
from malsbench.suites.selection import parse_functions
from malsbench.system.terminal import remark, say

TRIALS_FILE = "trials.csv"
_TRIALS_FOLDER = ".trials"  # `stats` skips hidden folders, so it never judges by these runs
_SEED_BIT = 2**32  # the trials' seed is the study's with this bit flipped
_HELD_OUT_EVERY = 3


class TuningOutcome(NamedTuple):
    """The outcome of a tuning."""

    best: dict[str, Any]  # the value of each tuned parameter
    table: list[list[Any]]  # the header and the rows of trials.csv
    results: Results  # of the held-out runs


def search_and_judge(
    flags: Mapping[str, Any],
    range_texts: dict[str, str],
    test_functions: Sequence[str],
    trials: int,
    out: Path,
    jobs: int | None,
    scheduler: str | None,
    harmless: bool,
) -> TuningOutcome:
    """Make the trials, run the start and the best on the held-out functions, and give a verdict."""
    tuning, testing = _parts(flags, test_functions)
    (start,) = tuning.variants
    ranges = parse_ranges(range_texts, start)
    check_size(trials * tuning.size)
    (of_trials,), (of_test,) = plan([tuning], out / _TRIALS_FOLDER), plan([testing], out)
    _check_held_out(of_test, of_trials, harmless)
    remark(f"Tuning {start.label} on {_names(tuning)}. Held out for the test: {_names(testing)}.")
    for name, allowed in ranges.items():
        remark(f"  {name}: {allowed}")
    if len(testing.functions) < (needed := functions_needed(1, Options().alpha)):
        remark(
            f"Note: a verdict takes {needed} held-out functions. Give more with "
            f"{option('test-func')}."
        )
    with start_runner(jobs, scheduler) as runner:
        search = TrialSearch(of_trials, ranges, runner, harmless)
        best = search.best(trials, out / TRIALS_FILE)
        say(f"The best of {trials} trials is {best.label}. {out / TRIALS_FILE} lists them all.")
        runner.endings.clear()  # a setting that fails is just a poor trial
        complete(plan([replace(testing, variants=(start, best))], out), runner, harmless)
        for line in remarks_on_calls([of_test], runner):
            remark(line)
        results = compare(out, alg=list(dict.fromkeys([str(start.label), str(best.label)])))
        say(f"\n{_conclusion(results, start.label, best.label)}")
        runner.check_none_failed()
    values = best.algorithm.settings()
    return TuningOutcome({name: values.get(name) for name in ranges}, search.table(), results)


def _parts(flags: Mapping[str, Any], test_functions: Sequence[str]) -> tuple[Part, Part]:
    """The start's runs on the functions to tune on, and on those that are held out."""
    (part,) = load_parts(None, flags)
    if len(part.variants) > 1:
        names = listed(one.label for one in part.variants)
        raise InputError(f"tune takes one algorithm, and got {names}. Tune them one at a time.")
    if "dim" not in flags:
        part = replace(part, dims=part.dims[:1])
    held_out = tuple(sorted(part.functions[::-_HELD_OUT_EVERY]))
    if test_functions:
        orders = part.own_suite.orders() if part.own_suite else ()
        held_out = tuple(parse_functions(test_functions, part.protocol.suite, orders))
        both = replace(part, functions=tuple(x for x in part.functions if x in held_out))
        if both.functions and "func" in flags:
            raise InputError(
                f"{option('func')} and {option('test-func')} both have {_names(both)}. A setting "
                "cannot be judged on the functions that it was tuned on, so give each to only one "
                "of them."
            )
    others = tuple(number for number in part.functions if number not in held_out)
    if not others or not held_out:
        raise InputError(
            "tune needs some functions to tune on, and others to test on. Give both, as in "
            f"{option('func', '1-6')} and {option('test-func', '7-14')}."
        )
    protocol = replace(part.protocol, seed=part.protocol.seed ^ _SEED_BIT)
    tuning = replace(part, functions=others, protocol=protocol, keep_curves=False)
    return tuning, replace(part, functions=held_out)


def _names(part: Part) -> str:
    return listed(map(part.protocol.suite.label, part.functions))


def _check_held_out(of_test: Study, of_trials: Study, harmless: bool) -> None:
    """Refuse a folder that the test's runs cannot join, or that has runs on a tuning function."""
    stored = {key.function for key in of_test.load(harmless).rows}
    if both := list(dict.fromkeys(x.function for x in of_trials.runs if x.function in stored)):
        raise InputError(
            f"{of_test.folder} has runs on {listed(both)}, which you now want to tune on. Choose "
            f"another folder with {option('out')}, so that it holds only the test."
        )


def _conclusion(results: Results, start: Label, best: Label) -> str:
    """The verdict of the held-out runs, and what it means for the tuning."""
    if best == start:
        return f"No gain: no trial did better than the start, {start}."
    verdicts = [verdict_of(one) for one in results.analysis.main if one.group == ALL]
    gains = [one.comparison.stage for one in verdicts if _is_won_by(str(best), one)]
    if len(gains) == len(verdicts):
        meaning = f"Gain: on the held-out functions, {best} is significantly better than the start."
    elif gains:
        meaning = f"Gain at {listed(gains)} only: there, {best} is significantly better."
    elif all(one.functions_needed for one in verdicts):
        meaning = "No gain can be shown on so few held-out functions."
    else:
        meaning = "No gain: the held-out functions do not show that it is better than the start."
    return "\n\n".join([*map(paragraph, verdicts), meaning])


def _is_won_by(label: str, verdict: Verdict) -> bool:
    return bool(verdict.beaten if verdict.comparison.control == label else verdict.better)
