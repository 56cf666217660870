"""CEC 2013 beside the organisers' C++, which this builds in a temporary folder with g++."""

import io
import os
import subprocess
import tarfile
import tempfile
from pathlib import Path
from statistics import mean, median

from benchmarks.jobs import our_function, our_search
from benchmarks.timing import Line, microseconds_each
from malsbench import cec2013_function, run
from malsbench.suites.cec2013.definition import CEC2013
from malsbench.suites.cec2013.download import download_archive

_MA_DE_BUDGET = 160_000  # two whole cycles
_HERE = Path(__file__).parent


def _build(folder: Path, driver: Path, *flags: str) -> list[str]:
    """Build a driver with the organisers' code. Returns the program and their data's folder."""
    with tarfile.open(fileobj=io.BytesIO(download_archive())) as archive:
        archive.extractall(folder, filter="data")
    (code,) = folder.glob("*/cec2013lsgo")
    sources = [*code.glob("F*.cpp"), code / "Benchmarks.cpp", code / "eval_func.cpp"]
    program = folder / "organisers"
    subprocess.run(
        ["g++", "-O3", "-w", *flags, "-I", code, "-o", program, driver, *sources], check=True
    )
    return [str(program), str(code / "cdatafiles")]


def a_program_beside_the_organisers() -> list[Line]:
    """The C++ example, one point at a time: through our pipes, and linked to their functions."""
    search, theirs = _HERE.parent / "examples" / "programs" / "search.cpp", []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        program, data = _build(
            folder, search, "-std=c++17", "-include", str(_HERE / "in_process.h")
        )
        subprocess.run(["g++", "-O3", "-std=c++17", search, "-o", folder / "search"], check=True)
        for number, entry in CEC2013.functions.items():
            given = {"FUNCTION": str(number), "DATA": data, "HALF_WIDTH": str(entry.half_width)}
            given |= {"EVALUATIONS": "3000"}
            printed = subprocess.check_output(program, env=os.environ | given, cwd=folder)
            theirs.append(1e6 * float(printed.split()[-1]))
        runs = run(
            program={"search": str(folder / "search")},
            suite="cec2013",
            runs=1,
            evals_per_dim=10,
            jobs=1,
            out=folder / "study",
        )
    ours = 1e6 * (runs["seconds"] / runs["evaluations"]).mean()
    peer = "itself on the organisers' C++", mean(theirs), "µs"
    return [Line("the C++ example on CEC 2013", ours, *peer, at_least=3)]


def beside_the_organisers() -> list[Line]:
    theirs, new, ma_de = list[float](), list[float](), list[float]()
    with tempfile.TemporaryDirectory() as folder:
        command = _build(Path(folder), _HERE / "organisers.cpp")
        for number in CEC2013.functions:
            f, turns = cec2013_function(number), []
            jobs = {"new": our_function(f, 3000), "ma-de": our_search("ma-de", f, _MA_DE_BUDGET)}
            for _ in range(3):
                printed = subprocess.check_output([*command, str(number), "300"], cwd=folder)
                turns.append(
                    [1e6 * float(printed.split()[-1]), *microseconds_each(jobs, 1).values()]
                )
            for times, column in zip((theirs, new, ma_de), zip(*turns, strict=True), strict=True):
                times.append(median(column))
    peer = "the organisers' C++", mean(theirs), "µs"
    return [
        Line("CEC 2013, a wholly new point", mean(new), *peer, at_least=12),
        Line("ma-de on CEC 2013", mean(ma_de), *peer, at_least=40),
    ]
