"""CEC 2013 beside the organisers' C++, which this builds in a temporary folder with g++."""

import io
import subprocess
import tarfile
import tempfile
from pathlib import Path
from statistics import mean, median

from benchmarks.jobs import our_function, our_search
from benchmarks.timing import Line, microseconds_each
from malsbench import cec2013_function
from malsbench.suites.cec2013.definition import CEC2013
from malsbench.suites.cec2013.download import download_archive

_MA_DE_BUDGET = 160_000  # two whole cycles


def _build(folder: Path) -> list[str]:
    with tarfile.open(fileobj=io.BytesIO(download_archive())) as archive:
        archive.extractall(folder, filter="data")
    (code,) = folder.glob("*/cec2013lsgo")
    sources = [*code.glob("F*.cpp"), code / "Benchmarks.cpp", code / "eval_func.cpp"]
    driver, program = Path(__file__).with_name("organisers.cpp"), folder / "organisers"
    subprocess.run(["g++", "-O3", "-w", "-I", code, "-o", program, driver, *sources], check=True)
    return [str(program), str(code / "cdatafiles")]


def beside_the_organisers() -> list[Line]:
    theirs, new, ma_de = list[float](), list[float](), list[float]()
    with tempfile.TemporaryDirectory() as folder:
        command = _build(Path(folder))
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
