"""`tune` and `bias`: the commands of these names, from Python."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from malsbench.api.keywords import as_flags, interruptible, plain
from malsbench.api.request import texts
from malsbench.api.results import Results
from malsbench.api.types import Named, Numbers, Place, Places, Search, Searches, SuiteMaker
from malsbench.experiments.bias import Bias, measure_bias
from malsbench.experiments.defaults import BIAS_DIM, BIAS_EVALS, MAX_TRIALS, RUNS, TRIALS
from malsbench.experiments.tune import search_and_judge
from malsbench.validation import checked, whole_number


@dataclass(frozen=True)
class Tuned:
    """What `tune` has found."""

    best: dict[str, Any]  # the value of each tuned parameter
    trials: pd.DataFrame  # the rows of trials.csv
    results: Results  # the start and the best setting, compared on the held-out functions


def tune(
    alg: Search | Mapping[str, Search] | None = None,
    *,
    ranges: Mapping[str, str | list[Any]],
    trials: int = TRIALS,
    func: Numbers | None = None,
    test_func: Numbers | None = None,
    runs: int = RUNS,
    program: Named | None = None,
    suite: SuiteMaker | None = None,
    dim: Numbers | None = None,
    seed: int | None = None,
    evals_per_dim: int | None = None,
    evals: int | None = None,
    shifts: Place | None = None,
    depends_on: Places | None = None,
    timeout: float | None = None,
    out: Place = "tuned",
    jobs: int | None = None,
    scheduler: str | None = None,
    harmless: bool = False,
) -> Tuned:
    """Search for an algorithm's best parameters on some functions, and judge them on others.

    The same call again goes on from where it was stopped.

    Parameters
    ----------
    alg : one algorithm, as `run` takes it.
    ranges : for each parameter a text such as "0:1" or "0.001:0.3:log", or a list of values.
    trials : the number of settings to try.
    func : the functions to tune on. The default is all that are not held out.
    test_func : the functions to judge on. The default is every third.
    runs : the runs of each setting on each function.
    dim : one dimension or a list of them. The default is the suite's smallest.
    program, suite, seed, evals_per_dim, evals, shifts, depends_on, timeout : as in `run`.
    out, jobs, scheduler, harmless : as in `run`.

    Returns
    -------
    An object whose `best` is a dict of the tuned parameters, whose `trials` is a DataFrame with a
    row for each trial, and whose `results` is what `compare` gives for the held-out runs.
    """
    flags = as_flags(
        alg=alg,
        program=program,
        suite=suite,
        dim=dim,
        func=func,
        runs=runs,
        seed=seed,
        evals_per_dim=evals_per_dim,
        evals=evals,
        shifts=shifts,
        depends_on=depends_on,
        timeout=timeout,
    )
    range_texts = {name: ",".join(texts(allowed)) for name, allowed in ranges.items()}
    trials = checked("trials", plain(trials), whole_number(1, MAX_TRIALS))
    folder = Path(out).expanduser()
    with interruptible():
        found = search_and_judge(
            flags, range_texts, texts(test_func), trials, folder, plain(jobs), scheduler, harmless
        )
    header, *rows = found.table
    return Tuned(found.best, pd.DataFrame(rows, columns=header), found.results)


def bias(
    alg: Searches | None = None,
    *,
    program: Named | None = None,
    dim: int = BIAS_DIM,
    evals: int = BIAS_EVALS,
    runs: int = RUNS,
    seed: int | None = None,
    depends_on: Places | None = None,
    timeout: float | None = None,
    out: Place = "bias",
    jobs: int | None = None,
    scheduler: str | None = None,
    harmless: bool = False,
) -> pd.DataFrame:
    """Test whether algorithms only do well when the optimum is at the centre of the domain.

    Parameters
    ----------
    alg, program : the algorithms, as `run` takes them.
    dim : the dimension.
    evals : a run's budget.
    runs : the runs of each algorithm on each function, both centred and shifted.
    seed, depends_on, timeout, out, jobs, scheduler, harmless : as in `run`.

    Returns
    -------
    The rows of bias.csv: `algorithm`, the `ratio` of its shifted to its centred errors, and
    whether it is `biased`.
    """
    flags = as_flags(
        alg=alg,
        program=program,
        dim=dim,
        evals=evals,
        runs=runs,
        seed=seed,
        depends_on=depends_on,
        timeout=timeout,
    )
    with interruptible():
        found = measure_bias(flags, Path(out).expanduser(), plain(jobs), scheduler, harmless)
    return pd.DataFrame(found, columns=list(Bias._fields))
