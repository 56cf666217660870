"""From paths to an analysis."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from malsbench.sources import choosing, pooling
from malsbench.sources.paths import read_paths
from malsbench.stats.analysis import Analysis, analyse
from malsbench.stats.comparison import Options


def analyse_paths(
    paths: Sequence[Path],
    options: Options,
    algorithms: Sequence[str] = (),
    dims: Sequence[str] = (),
    functions: Sequence[str] = (),
    columns: Sequence[str] = (),
) -> Analysis:
    """The last three arguments are as --alg, --dim and --func give them."""
    reading = read_paths(paths, options.measure, columns)
    everything, notes = reading.observations, reading.notes
    named = choosing.named_algorithms(everything, algorithms)
    chosen = choosing.select(everything, named, dims, functions, notes)
    if options.control is not None:
        labels = list(chosen["algorithm"].unique())
        options = replace(options, control=choosing.match_label(options.control, labels)[0])
    suite = None if options.maximize else pooling.suite_of(everything)
    pool = pooling.pool(chosen, suite, named, notes)
    return replace(analyse(pool, options, named, notes), sources=reading.sources)
