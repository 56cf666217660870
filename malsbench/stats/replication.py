"""How well two studies agree that hold runs of the same seed, such as a user's and ours."""

import numpy as np
from numpy.typing import NDArray

from malsbench.errors import listed
from malsbench.sources.observations import CELL, RUN, Pool, single_runs
from malsbench.stats.rank_sum import can_reach, rank_sum
from malsbench.stats.uncertainty import USUAL_FLOOR

Errors = NDArray[np.float64]  # of one cell's runs


def replication(pool: Pool, alpha: float) -> list[str]:
    """A sentence for each pair of studies."""
    sentences = []
    kept = pool.runs.merge(pool.replicas[[*CELL, "seed"]].drop_duplicates())
    for source, replicas in pool.replicas.groupby("source"):
        for other, runs in kept.groupby("source"):
            theirs, ours = single_runs(replicas), single_runs(runs)
            pairs = [(theirs[cell], ours[cell]) for cell in theirs if cell in ours]
            if not pairs:
                continue
            twins = replicas.merge(runs, on=RUN)
            same = (twins["error_x"] == twins["error_y"]).sum()
            medians = np.array([[np.median(a), np.median(b)] for a, b in pairs]).clip(USUAL_FLOOR)
            close = (medians.max(axis=1) <= 10 * medians.min(axis=1)).sum()
            sentences.append(
                f"Replication: {source} and {other} both have {len(pairs)} cells of "
                f"{listed(twins['algorithm'].unique(), 4)}, which are taken from the latter. "
                f"{same} of their {len(twins)} shared runs have the same error. The medians are "
                f"within 10× in {close} cells. {_rank_sum_verdicts(pairs, alpha)}"
            )
    return sentences


def _rank_sum_verdicts(pairs: list[tuple[Errors, Errors]], alpha: float) -> str:
    """Say how many cells differ, among those with enough runs for a verdict."""
    tested = [(a, b) for a, b in pairs if can_reach(alpha, len(a), len(b))]
    if not tested:
        return "The runs are too few for a rank-sum test."
    differing = sum(rank_sum(a, b).p <= alpha for a, b in tested)
    return (
        f"The rank-sum test finds a difference in {differing} of the {len(tested)} that have "
        f"enough runs; by chance it would in up to {100 * alpha:g}%."
    )
