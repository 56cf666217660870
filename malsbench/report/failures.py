"""How the tables and the figures of a report show the runs that have failed."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from malsbench.errors import listed
from malsbench.numerics.summary import FAILED_MARK
from malsbench.report.conclusions import on_true_groups
from malsbench.report.document import Picture, Section, Table
from malsbench.stats.analysis import Analysis

EXPLANATION = (
    f" {FAILED_MARK} marks a result with failed runs, which count with the best error that they "
    "reached."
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


def with_caveats(blocks: list[Any], analysis: Analysis) -> list[Any]:
    """The blocks, with failed runs and given true groups named in every caption."""
    words = failures_in_words(analysis, analysis.labels)
    words += "".join(f" {sentence}" for sentence in on_true_groups(analysis.informed))
    return [_with_words(block, words) for block in blocks]


def _with_words(block: Any, words: str) -> Any:
    if isinstance(block, Section):
        return Section(block.title, [_with_words(x, words) for x in block.blocks], block.folded)
    if isinstance(block, Picture):
        return block._replace(caption=block.caption + words)
    return replace(block, wording=block.wording + words) if isinstance(block, Table) else block
