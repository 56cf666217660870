"""python -m benchmarks [SECTION ...]"""

import io
import sys
from contextlib import redirect_stdout

from threadpoolctl import threadpool_limits

from benchmarks import (
    blocks,
    cec2013,
    commands,
    grouping,
    late_phase,
    on_suite,
    peers,
    rivals,
    user_calls,
)
from benchmarks.timing import print_table
from malsbench.system.environment import environment

SECTIONS = {
    "functions": on_suite.functions,
    "algorithms": on_suite.algorithms,
    "rivals": rivals.rivals,
    "curves": rivals.curves,
    "program": cec2013.a_program_beside_the_organisers,
    "cec2013": cec2013.beside_the_organisers,
    "dg2": grouping.dg2,
    "coevolve": grouping.coevolution,
    "blocks": blocks.blocks,
    "batches": blocks.borrowed_batches,
    "objectives": blocks.ways_to_an_objective,
    "user": user_calls.user_calls,
    "njit": user_calls.compiled_de,
    "sphere": user_calls.calls_on_the_sphere,
    "late": late_phase.late_phase,
    "de": peers.de,
    "cma": peers.cma_es,
    "jobs": commands.two_jobs,
    "start": commands.start_up,
}


def main(names: list[str]) -> None:
    if not set(names) <= set(SECTIONS):
        sys.exit(f"The sections are {', '.join(SECTIONS)}.")
    threadpool_limits(1)
    print(", ".join(f"{name} {value}" for name, value in environment().items()), end="\n\n")
    lines = []
    for name in names or SECTIONS:
        print(f"Measuring: {name}", file=sys.stderr, flush=True)
        with redirect_stdout(io.StringIO()):  # some sections make studies, which print tables
            lines += SECTIONS[name]()
    header = ["what (D = 1000 unless stated)", "ours", "beside", "its time", "ratio", "target"]
    print_table(header, [line.cells() for line in lines])


if __name__ == "__main__":
    main(sys.argv[1:])
