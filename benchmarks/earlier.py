"""Our algorithms beside an earlier commit's, in turns. Both run through the command line."""

import csv
import os
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import mean, median

from benchmarks.timing import Line

COMMIT = os.environ.get("BESIDE", "5aadd2a")  # version 0.1.0
_TARGETS = {"ma-ssw": 1.2, "de": 2.5, "ma-de": 2.5}
_ROOT = Path(__file__).parent.parent


def _microseconds(code: Path, out: Path) -> dict[str, float]:
    flags = f"--alg {','.join(_TARGETS)} --dim 1000 --runs 1 --evals-per-dim 160 --no-early-stop"
    command = [sys.executable, "-m", "malsbench", "run", *flags.split(), "--jobs", "1"]
    subprocess.run([*command, "--out", out], cwd=code, check=True, capture_output=True)
    costs = defaultdict(list)
    for row in csv.DictReader((out / "runs.csv").read_text().splitlines()):
        costs[row["algorithm"]].append(1e6 * float(row["seconds"]) / int(row["evaluations"]))
    return {name: mean(values) for name, values in costs.items()}


def beside_an_earlier_commit() -> list[Line]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        archive = subprocess.check_output(["git", "archive", COMMIT, "malsbench"], cwd=_ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
        sides = [folder, _ROOT] * 3
        turns = [_microseconds(code, folder / f"out-{i}") for i, code in enumerate(sides)]
    lines = []
    for name, target in _TARGETS.items():
        theirs, ours = (median(turn[name] for turn in turns[side::2]) for side in (0, 1))
        lines.append(Line(name, ours, f"itself at {COMMIT}", theirs, "µs", at_least=target))
    return lines
