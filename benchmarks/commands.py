"""Whole commands, as a user types them."""

import os
import subprocess
import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.timing import Line, seconds_each

_ONE_RUN = "--alg ma-ssw --dim 50 --func 1 --runs 1"
_STUDY = "--alg ma-ssw --dim 200 --func 1-11 --no-early-stop"


def _python(*commands: list[str], **variables: str) -> int:
    """Run Python on each list of arguments, side by side."""
    processes = [
        subprocess.Popen(
            [sys.executable, *command],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=os.environ | variables,
        )
        for command in commands
    ]
    for process in processes:
        if process.wait():
            raise subprocess.CalledProcessError(process.returncode, process.args)
    return 1


def _studies(*flags: str, **variables: str) -> int:
    with TemporaryDirectory() as folder:
        commands = [
            ["-m", "malsbench", "run", *one.split(), "--out", str(Path(folder, str(i)))]
            for i, one in enumerate(flags)
        ]
        return _python(*commands, **variables)


def start_up() -> list[Line]:
    with TemporaryDirectory() as cache:
        study = partial(_studies, _ONE_RUN, NUMBA_CACHE_DIR=cache)
        cold = seconds_each({"cold": study}, repeats=1)["cold"]
        jobs = {
            "pandas": partial(_python, ["-c", "import pandas"]),
            "help": partial(_python, ["-m", "malsbench", "--help"]),
            "warm": study,
        }
        time = seconds_each(jobs, repeats=5)
    return [
        Line("malsbench --help", time["help"], "import pandas", time["pandas"], "s", at_most=0.5),
        Line("one run, D = 50", time["warm"], "import pandas", time["pandas"], "s", at_most=6),
        Line("the same, compiling first", cold, "the limit", 30, "s", at_most=1),
    ]


def two_jobs() -> list[Line]:
    jobs = {
        "together": partial(_studies, f"{_STUDY} --runs 2 --jobs 2"),
        "apart": partial(_studies, *(f"{_STUDY} --runs 1 --jobs 1 --seed {n}" for n in (1, 2))),
    }
    time = seconds_each(jobs, repeats=3)
    return [Line("run --jobs 2", time["together"], "two processes", time["apart"], "s", 0.95)]
