"""How the tables and the figures of a report show the runs that have failed."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from malsbench.errors import listed
from malsbench.report.document import Picture, Section, Table
from malsbench.stats.analysis import Analysis

MARK = "†"
EXPLANATION = (
    f" {MARK} marks a result with failed runs, which count with the best error that they reached."
)


def failures_in_words(analysis: Analysis, labels: Iterable[str]) -> str:
    """A sentence on the failed runs of these algorithms, after a space. Empty if there are none."""
    shares = analysis.failed_shares
    counted = [
        f"{shares[label].runs} of {shares[label].of} runs of {label}"
        for label in dict.fromkeys(labels)
        if label in shares
    ]
    return f" In all, {listed(counted, 8)} failed." if counted else ""


def with_failures_named(blocks: list[Any], analysis: Analysis) -> list[Any]:
    """The blocks, with the failed runs named in the caption of each table and figure."""
    return [_named(block, analysis) for block in blocks]


def _named(block: Any, analysis: Analysis) -> Any:
    if isinstance(block, Section):
        return Section(block.title, with_failures_named(block.blocks, analysis), block.folded)
    if isinstance(block, Picture):
        return block._replace(caption=block.caption + failures_in_words(analysis, analysis.labels))
    if isinstance(block, Table):
        words = failures_in_words(analysis, analysis.labels)
        return replace(block, wording=block.wording + words)
    return block
