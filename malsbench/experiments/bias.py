"""`malsbench bias`: Kudela's test for a bias towards the centre of the domain.

Kudela, Nature Machine Intelligence 4 (2022) 1238. An algorithm runs on functions whose optimum
is at the centre, and on the same functions shifted. A biased one does far worse on those.
"""

import math
import tempfile
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from malsbench.files.writing import csv_text, write_file
from malsbench.store.protocol import OK
from malsbench.store.stored import read_study
from malsbench.study.config import load_parts
from malsbench.study.part import Part
from malsbench.study.plan import Study, plan
from malsbench.study.start import complete, start_runner
from malsbench.system.terminal import columns, say

BIAS_FILE = "bias.csv"
_FUNCTIONS = "1-11"  # SOCO's basic functions. The others are made of these.
# These three are Kudela's.
_SHIFTS = {"centred": 0.0, "shifted": 0.1}  # of the range, in every variable
_FLOOR = 1e-8  # of a mean error
_BIASED_ABOVE = 10


class Bias(NamedTuple):
    """A line of bias.csv."""

    algorithm: str
    ratio: float  # NaN if runs have failed
    biased: bool | None


def measure_bias(
    flags: Mapping[str, Any], out: Path, jobs: int | None, scheduler: str | None, harmless: bool
) -> list[Bias]:
    """Make the centred and the shifted study, and write and show each algorithm's ratio."""
    (part,) = load_parts(None, {**flags, "func": _FUNCTIONS})
    with tempfile.TemporaryDirectory(prefix="malsbench-") as scratch:
        centred, shifted = plan([_with_shifts(part, x, Path(scratch)) for x in _SHIFTS], out)
    with start_runner(jobs, scheduler) as runner:
        complete([centred, shifted], runner, harmless)
        before, after = _mean_logarithms(centred), _mean_logarithms(shifted)
        found = [_bias(label, 10 ** (after[label] - before[label])) for label in before]
        write_file(out / BIAS_FILE, csv_text([Bias._fields, *found]))
        say(f"\n{_text(found)}\n\nWrote {out / BIAS_FILE}.")
        runner.check_none_failed()
    return found


def _with_shifts(part: Part, name: str, scratch: Path) -> Part:
    """The part in a folder of this name, with a file that gives it the shifts of this name."""
    suite, path = part.protocol.suite, scratch / f"{name}.csv"
    shifts = [_SHIFTS[name] * 2 * suite.functions[number].half_width for number in part.functions]
    write_file(path, csv_text([list(map(suite.label, part.functions)), *[shifts] * max(part.dims)]))
    return replace(part, folder=name, shifts=path)


def _mean_logarithms(study: Study) -> dict[str, float]:
    """For each algorithm, the logarithm of the geometric mean of its floored mean errors."""
    rows, errors = read_study(study.folder).rows, dict[str, dict[str, list[float]]]()
    for key in study.runs:
        error = rows[key].error if rows[key].status == OK else math.nan
        errors.setdefault(key.algorithm, {}).setdefault(key.function, []).append(error)
    return {
        label: fmean(math.log10(max(sum(runs) / len(runs), _FLOOR)) for runs in own.values())
        for label, own in errors.items()
    }


def _bias(label: str, ratio: float) -> Bias:
    return Bias(label, ratio, None if math.isnan(ratio) else ratio > _BIASED_ABOVE)


def _text(found: list[Bias]) -> str:
    words = {True: "biased", False: "not biased", None: "no verdict, since runs have failed"}
    rows = [
        [one.algorithm, words[one.biased], "-" if one.biased is None else f"{one.ratio:.3g}"]
        for one in found
    ]
    return (
        "The geometric mean of the ratios of the errors, shifted to centred. Above "
        f"{_BIASED_ABOVE}, an algorithm is biased towards the centre.\n"
        + columns([["algorithm", "verdict", "ratio"], *rows], left=2)
    )
