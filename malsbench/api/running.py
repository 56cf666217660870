"""`run`: the command `malsbench run`, from Python."""

import numbers
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from malsbench.api.comparing import load
from malsbench.api.request import Several
from malsbench.errors import Stopped
from malsbench.lists import as_list, by_name, parse_settings
from malsbench.study.start import debug_run, run_study


def run(
    alg: Several = None,
    *,
    program: Several = None,
    suite: str | Callable[[int], Any] | None = None,
    dim: Several = None,
    func: Several = None,
    runs: int | None = None,
    seed: int | None = None,
    evals_per_dim: int | None = None,
    evals: int | None = None,
    no_early_stop: bool = False,
    set: Several = None,
    grid: Several = None,
    shifts: str | os.PathLike[str] | None = None,
    depends_on: Several = None,
    keep_points: bool = False,
    timeout: float | None = None,
    config: str | os.PathLike[str] | None = None,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    harmless: bool = False,
    dry_run: bool = False,
    debug: bool = False,
) -> pd.DataFrame:
    """Run algorithms on a suite, in parallel, and return a row for each run.

    Each run is saved as it ends, so the same call again makes only the runs that are missing. That
    also holds after an interrupt. A script needs no `if __name__ == "__main__"`.

    Parameters
    ----------
    alg : one algorithm or a list of them. Each is a name such as "de" or "file.py:search", or a
        function of `(problem, rng)`. A dict gives functions their names, as in
        `{"wide": f, "narrow": g}`. The default is "ma-ssw".
    program : algorithms in other languages, as a dict from each name to its command.
    suite : "soco", "cec2010", "cec2013", "real", "file.py:suite", or a function of the dimension
        that returns a list of `Function`s. The default is "soco".
    dim : one dimension or a list of them. The default is the suite's.
    func : the functions to run, by name, number or range. The default is all.
    runs : the runs of each algorithm on each function. The default is 25.
    seed : the study's seed. The default is 0.
    evals_per_dim : a run's budget, divided by the dimension. The default is the suite's.
    evals : a run's budget at every dimension, in place of `evals_per_dim`.
    no_early_stop : go on below an error of 1e-14.
    set : parameters for every algorithm that has them, as a dict.
    grid : several values for each of some parameters, as a dict. Every combination is a variant.
    shifts : a file or folder with the data of one of our suites.
    depends_on : further files that your code needs. A change in one makes a new revision.
    keep_points : also store each run's best point.
    timeout : the seconds after which a run is ended, and stored as failed.
    config : a TOML study, or the name of one that we ship. The other arguments narrow it.
    out : the study's folder. The default is under results/.
    jobs : the number of runs at a time. The default is one for each core.
    scheduler : the address of a Dask cluster to run on.
    harmless : your last change of code changed no result, so the stored runs count on, unless
        a replay shows otherwise.
    dry_run : only print what is left to do, with an estimate of its time.
    debug : only make the first run, in this process, so that a debugger works. Nothing is stored.

    Returns
    -------
    What `load` gives for the folder. After a dry run or debugging, an empty DataFrame.
    """
    flags = {
        "alg": alg,
        "program": program,
        "suite": suite,
        "dim": dim,
        "func": func,
        "runs": _plain(runs),
        "seed": _plain(seed),
        "evals_per_dim": _plain(evals_per_dim),
        "evals": _plain(evals),
        "early_stop": False if no_early_stop else None,
        "set": dict(set) if isinstance(set, Mapping) else parse_settings(as_list(set or ())),
        "grid": dict(grid) if isinstance(grid, Mapping) else by_name(as_list(grid or ()), "a=1,2"),
        "shifts": shifts and os.fspath(shifts),
        "depends_on": depends_on,
        "timeout": timeout,
        "keep_points": True if keep_points else None,
    }
    given = {key: value for key, value in flags.items() if value is not None}
    config = None if config is None else os.fspath(config)
    if debug:
        debug_run(given, config)
        return pd.DataFrame()
    folder = None if out is None else Path(out).expanduser()
    try:
        folder = run_study(given, config, folder, _plain(jobs), scheduler, harmless, dry_run)
    except Stopped as stop:
        raise KeyboardInterrupt(str(stop)) from None
    return pd.DataFrame() if dry_run else load(folder)


def _plain(number: Any) -> Any:
    """A whole number of NumPy's as one of Python's."""
    is_whole = isinstance(number, numbers.Integral) and not isinstance(number, bool)
    return int(number) if is_whole else number
