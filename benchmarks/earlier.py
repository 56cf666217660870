"""Our code beside an earlier commit's. Both run through the command line."""

import csv
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from time import perf_counter

from benchmarks.timing import Line

COMMIT = os.environ.get("BESIDE", "9e16dcb")  # version 0.2.0
_ROOT = Path(__file__).parent.parent
_NO_SLOWER = 0.95  # allows for the noise of a shared machine


@contextmanager
def _both_sides() -> Iterator[tuple[Path, dict[str, Path]]]:
    """A scratch folder, and the folders of the earlier code and of ours."""
    with tempfile.TemporaryDirectory() as name:
        archive = subprocess.check_output(["git", "archive", COMMIT], cwd=_ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=name, check=True)
        yield Path(name), {"theirs": Path(name), "ours": _ROOT}


def _malsbench(code: Path, *arguments: object, **variables: str) -> float:
    """Run a command with the code in this folder, and return the seconds that it took."""
    command, started = [sys.executable, "-m", "malsbench", *map(str, arguments)], perf_counter()
    subprocess.run(command, cwd=code, env=os.environ | variables, check=True, capture_output=True)
    return perf_counter() - started


def _line(what: str, times: dict[str, float], unit: str, target: float) -> Line:
    return Line(what, times["ours"], f"itself at {COMMIT}", times["theirs"], unit, at_least=target)


def users_calls() -> list[Line]:
    """A user's algorithm that evaluates one point at a time."""
    search = f"{_ROOT / 'examples' / 'programs' / 'search.py'}:search"
    flags = (
        "--alg",
        search,
        "--dim",
        1000,
        "--func",
        1,
        "--runs",
        9,
        "--evals-per-dim",
        40,
        "--jobs",
        1,
    )
    times = {}
    with _both_sides() as (scratch, sides):
        for side, code in sides.items():
            _malsbench(code, "run", *flags, "--no-early-stop", "--out", scratch / side)
            rows = csv.DictReader((scratch / side / "runs.csv").read_text().splitlines())
            times[side] = median(1e6 * float(x["seconds"]) / int(x["evaluations"]) for x in rows)
    return [_line("a Python search, one point at a time", times, "µs", _NO_SLOWER)]


def first_study() -> list[Line]:
    """A study with an empty cache and two workers."""
    flags = "run", "--alg", "ma-ssw,de", "--dim", 50, "--runs", 1, "--jobs", 2, "--out"
    with _both_sides() as (scratch, sides):
        times = {
            side: _malsbench(
                code, *flags, scratch / side, NUMBA_CACHE_DIR=f"{scratch / side}-cache"
            )
            for side, code in sides.items()
        }
    return [_line("a first study, compiling", times, "s", 1.7)]


def report() -> list[Line]:
    """The report on the study that the earlier commit shipped."""
    with _both_sides() as (scratch, sides):
        study = scratch / "results" / "reference"
        times = {
            side: _malsbench(code, "stats", study, "--out", scratch / side)
            for side, code in sides.items()
        }
    return [_line("stats results/reference", times, "s", 1.5)]
