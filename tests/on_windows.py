"""What `make check-windows` runs: a first study, as a user of Windows makes it."""

import csv
import os
import shutil
import subprocess
import sys
from pathlib import Path

EXAMPLES = Path(__file__).parent.parent / "examples"
STUDY = "run --dim 10 --func 1,4 --evals-per-dim 200 --out study --jobs 2"
# A program that speaks the protocol of docs/programs.md, and asks for three points
PROGRAM = """
import os, struct
requests = open(os.environ["MALSBENCH_REQUESTS"], "wb", 0)
replies = open(os.environ["MALSBENCH_REPLIES"], "rb")
requests.write(struct.pack("<d", 1))
replies.read(8 * (3 + 2 * 10))
requests.write(struct.pack("<31d", 3, *[0.5] * 30))
replies.read(8 * 4)
"""
# It would count its runs if they shared a process. The second one crashes.
LEAKY = """
import os
CALLS = []
def go(problem, rng):
    CALLS.append(1)
    problem([len(CALLS) * float(os.environ["VALUE"])] * 10)
    if problem.name.endswith("run2"):
        os._exit(3)
"""
# It leaves a file open, and its third run hangs. The suite's noise has a seed of its own.
UNTIDY = """
import time
import numba, numpy as np
import malsbench
NOISE = np.random.default_rng(1)
def suite(dim):
    return [malsbench.Function("noise", lambda x: NOISE.normal(), [(0, 1)])]
@numba.njit
def half(x):
    return x / 2
def go(problem, rng):
    file, x = open(problem.name, "w"), half(1.0)
    file.write("compiled" if half.stats.cache_misses else "loaded")
    time.sleep(999 * problem.name.endswith("run3"))
    while True:
        file.write("x")
        problem([x])
"""


def malsbench(arguments, code=0):
    """Run a command as cmd.exe does, and return all that it printed into a pipe."""
    done = subprocess.run(f"python -m malsbench {arguments}", shell=True, capture_output=True)
    said = (done.stdout + done.stderr).decode("utf-8")
    assert done.returncode == code, said
    return said


def stored(folder="study"):
    with Path(folder, "runs.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


assert sys.platform == "win32"
said = malsbench(f"{STUDY} --alg de --runs 2")
assert "lock" not in said and "harmless" not in said, said
first = stored()
assert len(first) == 4 and all(float(row["seconds"]) > 0 for row in first)
print("A study works.", flush=True)

assert "4 already done" in malsbench(f"{STUDY} --alg de --runs 3")
assert len(stored()) == 6 and all(row in stored() for row in first)
print("A resume works.", flush=True)

shutil.copy(EXAMPLES / "programs" / "search.py", "search.py")
Path("my program.py").write_text(PROGRAM, "utf-8")
malsbench(f'{STUDY} --runs 3 --alg search.py:search --program "Mine=python \\"my program.py\\""')
assert [row["evaluations"] for row in stored() if row["algorithm"] == "Mine"] == ["3"] * 6
assert len(stored()) == 18
print("A user's algorithm and a program work.", flush=True)

Path("leaky.py").write_text(LEAKY, "utf-8")
for value in ("1", "2"):
    os.environ["VALUE"] = value
    said = malsbench(
        "run --alg leaky.py:go --dim 10 --func 1 --runs 2 --out study --jobs 1 --evals-per-dim 200",
        code=1,
    )
assert "this is a new revision" in said and "1 runs failed" in said, said
leaky = [row for row in stored() if row["algorithm"] == "leaky:go"]
assert [row["status"] for row in leaky] == ["ok", "failed"]
assert leaky[0]["error"] == leaky[1]["error"] != "inf"
print("Runs start afresh, a crash is stored, and a replay finds a change.", flush=True)

Path("untidy.py").write_text(UNTIDY, "utf-8")
flags = "run --alg untidy.py:go --suite untidy.py:suite --dim 1 --evals 5 --runs 3 --out own"
said = malsbench(f"{flags} --timeout 20 --jobs 1", code=1)
assert "stopped by the timeout" in said and "1 runs failed" in said, said
assert Path("noise-d1-run1").read_text() == "compiled" + "x" * 6
assert Path("noise-d1-run2").read_text() == "loaded" + "x" * 6
assert len({row["error"] for row in stored("own")}) == 3
print("Files are whole, numba compiles once, noise differs, and a timeout works.", flush=True)

assert "α = 0.05" in malsbench("stats study")
assert Path("study/report/report.html").stat().st_size
print("A report works.", flush=True)
