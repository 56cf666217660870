"""CEC 2013 beside the organisers' C++, which this builds in a temporary folder with g++."""

import io
import os
import subprocess
import tarfile
import tempfile
from pathlib import Path
from statistics import mean, median

from benchmarks.jobs import one_variable_at_a_time, our_function, our_search
from benchmarks.timing import Line, microseconds_each
from malsbench import cec2013_function, run
from malsbench.suites.cec2013.definition import CEC2013
from malsbench.suites.cec2013.download import download_archive

_MA_DE_BUDGET = 160_000  # two whole cycles
HERE = Path(__file__).parent


def build(folder: Path, driver: Path, *flags: str) -> list[str]:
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
    """The C++ example, one point at a time: as a library, by pipes, and on their functions."""
    search, theirs = HERE.parent / "examples" / "programs" / "search.cpp", []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        program, data = build(folder, search, "-std=c++17", "-include", str(HERE / "in_process.h"))
        for number, entry in CEC2013.functions.items():
            given = {"FUNCTION": str(number), "DATA": data, "HALF_WIDTH": str(entry.half_width)}
            given |= {"EVALUATIONS": "3000"}
            printed = subprocess.check_output(program, env=os.environ | given, cwd=folder)
            theirs.append(1e6 * float(printed.split()[-1]))
        pipes = _microseconds_of(search, folder / "search", evals=10_000)
        library = _microseconds_of(search, folder / "search.so", 200_000, "-shared", "-fPIC")
    jobs = {n: one_variable_at_a_time(cec2013_function(n), 50_000) for n in CEC2013.functions}
    alone, what = mean(microseconds_each(jobs, 3).values()), "the C++ library on CEC 2013"
    return [
        Line(what, library, "itself through the pipes", pipes, "µs", at_least=20),
        Line(what, library, "the functions alone", alone, "µs", at_most=1.2),
        Line(what, library, "itself on the organisers' C++", mean(theirs), "µs", at_least=20),
    ]


def _microseconds_of(source: Path, built: Path, evals: int, *flags: str) -> float:
    """The mean time of an evaluation in a study of a C++ program."""
    subprocess.run(["g++", "-O3", "-std=c++17", *flags, source, "-o", built], check=True)
    out, program = f"{built}-study", {"search": str(built)}
    runs = run(program=program, suite="cec2013", runs=1, evals=evals, jobs=1, out=out)
    return 1e6 * float((runs["seconds"] / runs["evaluations"]).mean())


def beside_the_organisers() -> list[Line]:
    theirs, new, ma_de = list[float](), list[float](), list[float]()
    with tempfile.TemporaryDirectory() as folder:
        command = build(Path(folder), HERE / "organisers.cpp")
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
