"""`run`: the command `malsbench run`, from Python."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from malsbench.api.comparing import load
from malsbench.api.keywords import as_flags, interruptible, plain
from malsbench.api.types import Named, Numbers, Place, Places, Searches, SuiteMaker
from malsbench.lists import as_list, by_name, parse_settings
from malsbench.study.start import debug_run, run_study


def run(
    alg: Searches | None = None,
    *,
    program: Named | None = None,
    suite: SuiteMaker | None = None,
    dim: Numbers | None = None,
    func: Numbers | None = None,
    runs: int | None = None,
    seed: int | None = None,
    evals_per_dim: int | None = None,
    evals: int | None = None,
    no_early_stop: bool = False,
    set: Named | None = None,
    grid: Named | None = None,
    shifts: Place | None = None,
    depends_on: Places | None = None,
    keep_points: bool = False,
    timeout: float | None = None,
    config: Place | None = None,
    out: Place | None = None,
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
    alg : one algorithm or a list of them. Each is a name such as "de", "minion.jSO" or
        "file.py:search", or a function of `(problem, rng)`. A dict gives functions their names,
        as in `{"wide": f, "narrow": g}`. The default is "ma-ssw".
    program : algorithms in other languages, as a dict from each name to its command.
    suite : a name of `malsbench list`, such as "cec2013", or "file.py:suite", or a function of the
        dimension that returns a list of `Function`s. The default is "soco".
    dim : one dimension or a list of them. The default is the suite's.
    func : the functions to run, by name, number or range. The default is all.
    runs : the runs of each algorithm on each function. The default is the suite's.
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
        early_stop=False if no_early_stop else None,
        set=dict(set) if isinstance(set, Mapping) else parse_settings(as_list(set or ())),
        grid=dict(grid) if isinstance(grid, Mapping) else by_name(as_list(grid or ()), "a=1,2"),
        shifts=shifts,
        depends_on=depends_on,
        timeout=timeout,
        keep_points=True if keep_points else None,
    )
    if debug:
        debug_run(flags, plain(config))
        return pd.DataFrame()
    folder = None if out is None else Path(out).expanduser()
    with interruptible():
        folder = run_study(flags, plain(config), folder, plain(jobs), scheduler, harmless, dry_run)
    return pd.DataFrame() if dry_run else load(folder)
